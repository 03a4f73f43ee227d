//! Levels of abstraction: thin walls as mid-surfaces, slender stretches as axes, joined where the solid joins them.
//!
//! It works on the solid alone, so it serves any level, and thins an imported part in the same way.

mod beams;
mod checks;
mod section;
mod sheets;
mod tabs;
mod walls;

use std::collections::BTreeSet;

use billet_document::{Problem, Result, Units, Unproven, Warning};
use billet_export::{Product, StepFile, Strut};
use billet_kernel::{Kind, Shape};
use billet_model::{Body, Model};
use nalgebra::Point3;

use self::checks::{OVERLAP, Subject, inner_points};
pub use self::section::Section;
use crate::cells::groups;

/// What stands for a solid in an analysis.
#[derive(Debug)]
#[non_exhaustive]
pub struct Abstraction {
    pub sheets: Vec<Sheet>,
    pub beams: Vec<Beam>,
    pub joints: Vec<Joint>,
    /// Where a member or a joint may be missing, because the kernel could not tell.
    pub warnings: Vec<Warning>,
}

/// The members to look for. With both, what is slender is a beam even if its walls are thin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Members {
    Sheets,
    Beams,
    All,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sheet {
    pub thickness: f64,
    /// They share their edges with each other, and with the sheets that they meet.
    pub faces: Vec<Shape>,
    /// The ids of the features that made its two sides.
    pub features: Vec<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Beam {
    pub ends: [Point3<f64>; 2],
    pub section: Section,
    pub features: Vec<String>,
}

/// A place among the sheets or the beams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Sheet(usize),
    Beam(usize),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    pub between: [Member; 2],
    /// Of the edges that two sheets share.
    pub length: Option<f64>,
    /// Where a beam ends, a point of each member. They differ where two axes pass each other.
    pub points: Option<[Point3<f64>; 2]>,
}

impl Member {
    pub fn id(self) -> String {
        match self {
            Self::Sheet(place) => format!("sheet{}", place + 1),
            Self::Beam(place) => format!("beam{}", place + 1),
        }
    }
}

impl Abstraction {
    /// The model's faces must be merged.
    pub fn of(model: &Model, members: Members) -> Result<Self> {
        let _stage = tracing::info_span!(target: "billet::stage", "abstraction").entered();
        let subject = Subject { body: model.body(), solid: &model.shape()?, unproven: Unproven::default() };
        let mut beams =
            if members == Members::Sheets { Vec::new() } else { beams::beams(model.topology()?, &subject)? };
        let mut walls = if members == Members::Beams { Vec::new() } else { walls::walls(&subject) };
        for wall in walls.iter_mut().filter(|_| !beams.is_empty()) {
            let in_beam = |core: &Shape| {
                let held = inner_points(core).find_map(|at| beams::any_holds(&beams, at).ok());
                subject.unproven.settle(OVERLAP, wall.bounds.center(), held.ok_or(())) == Some(true)
            };
            wall.cores.retain(|core| !in_beam(core));
        }
        walls.retain(|wall| !wall.cores.is_empty());
        let (sheets, shared) = sheets::join(&walls, &subject)?;
        let seam = |(pair, length): ([usize; 2], f64)| Joint {
            between: pair.map(Member::Sheet),
            length: Some(length),
            points: None,
        };
        let joints = shared.into_iter().map(seam).chain(beams::connect(&mut beams, &sheets, &subject)?).collect();
        Ok(Self { sheets, beams, joints, warnings: subject.unproven.warnings(model.units) })
    }

    /// Thickness times area and section times length, summed.
    pub fn volume(&self) -> Result<f64> {
        let sheets = self.sheets.iter().map(|sheet| Ok(sheet.thickness * Shape::compound(&sheet.faces).area()?));
        sheets.chain(self.beams.iter().map(|beam| Ok(beam.section.area * beam.length()))).sum::<Result<f64>>()
    }

    /// How many pieces it falls into.
    pub fn pieces(&self) -> usize {
        let faces: Vec<&Shape> = self.sheets.iter().flat_map(|sheet| &sheet.faces).collect();
        let edges: Vec<Vec<Shape>> = faces.iter().map(|face| face.edges()).collect();
        let users = |edge: &Shape| (0..faces.len()).filter(|&face| edges[face].contains(edge)).collect::<Vec<_>>();
        let mut links: Vec<Vec<usize>> = Shape::compound(faces.iter().copied()).edges().iter().map(users).collect();
        for (joint, [_, at]) in self.joints.iter().filter_map(|joint| Some((joint, joint.points?))) {
            let is_there = |&face: &usize| faces[face].distance_to(at).is_ok_and(|distance| distance < 1e-4);
            let place = |member: &Member| match *member {
                Member::Beam(beam) => Some(faces.len() + beam),
                Member::Sheet(_) => (0..faces.len()).find(is_there),
            };
            links.push(joint.between.iter().filter_map(place).collect());
        }
        let count = faces.len() + self.beams.len();
        groups(count, &(0..count).collect::<Vec<_>>(), links.iter()).len()
    }

    /// The bytes of [`Self::step_file`].
    pub fn step(&self, title: &str) -> Result<Vec<u8>> {
        Ok(self.step_file(title)?.bytes)
    }

    /// One shell and lines, in millimetres. Their names give each member's id, and its thickness or its section.
    pub fn step_file(&self, title: &str) -> Result<StepFile> {
        if self.sheets.is_empty() && self.beams.is_empty() {
            return Err(Problem::failed(match self.warnings.first() {
                Some(warning) => format!("no thin wall and no slender stretch was found, and {}", warning.detail),
                None => "the solid has no thin wall and no slender stretch, so nothing stands for it".into(),
            }));
        }
        let shape = Shape::container(Kind::Shell, self.sheets.iter().flat_map(|sheet| &sheet.faces))?;
        let names = self.sheets.iter().enumerate().flat_map(|(place, sheet)| {
            vec![
                format!("{} thickness={}", Member::Sheet(place).id(), Units::rounded(sheet.thickness));
                sheet.faces.len()
            ]
        });
        StepFile::of_sheets(
            &Product { name: title, shape: &shape, face_names: &names.collect::<Vec<_>>() },
            &self.struts(),
        )
    }

    /// Each beam from joint to joint, and a link wherever two axes pass each other.
    fn struts(&self) -> Vec<Strut> {
        let joints = || self.joints.iter().filter_map(|joint| Some((joint.between, joint.points?)));
        let mut struts: Vec<Strut> = joints().map(|(_, ends)| Strut { name: "link".into(), ends }).collect();
        for (place, beam) in self.beams.iter().enumerate() {
            let own = joints().filter(|(between, _)| between[1] == Member::Beam(place)).map(|(_, points)| points[1]);
            let mut points: Vec<Point3<f64>> = own.chain(beam.ends).collect();
            let along = |point: &Point3<f64>| (point - beam.ends[0]).dot(&(beam.ends[1] - beam.ends[0]));
            points.sort_by(|a, b| along(a).total_cmp(&along(b)));
            let name = format!(
                "{} {} area={}",
                Member::Beam(place).id(),
                beam.section.shape,
                Units::rounded(beam.section.area)
            );
            struts.extend(points.windows(2).map(|pair| Strut { name: name.clone(), ends: [pair[0], pair[1]] }));
        }
        struts.retain(|strut| (strut.ends[1] - strut.ends[0]).norm() > 1e-5);
        struts
    }
}

fn features_of(body: &Body, faces: &BTreeSet<usize>) -> Vec<String> {
    let origins = faces.iter().flat_map(|&face| &body.faces()[face].origins);
    origins.flat_map(|origin| origin.features.iter().cloned()).collect::<BTreeSet<_>>().into_iter().collect()
}
