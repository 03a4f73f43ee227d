//! Distances, rays, and where a point lies.

use std::ops::Range;

use cxx::UniquePtr;
use nalgebra::{Point2, Point3};

use crate::intersection::Target;
use crate::rays::RoundTarget;
use crate::{Domain, Error, Line, Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("query.hpp");

        type RawShape = crate::shape::RawShape;
        type RawClassifier;
        type RawCaster;

        fn nearest(a: &RawShape, b: &RawShape) -> Result<[f64; 7]>;
        fn place_on_face(face: &RawShape, at: &[f64; 3]) -> Result<u8>;
        fn those_inside(face: &RawShape, uvs: &[f64]) -> Result<Vec<f64>>;
        fn inner_parameters(face: &RawShape, fraction: f64) -> Result<[f64; 2]>;
        fn classifier(solid: &RawShape) -> Result<UniquePtr<RawClassifier>>;
        fn classify(classifier: Pin<&mut RawClassifier>, at: &[f64; 3], tolerance: f64) -> Result<u8>;
        fn caster(face: &RawShape) -> Result<UniquePtr<RawCaster>>;
        fn cast(
            caster: Pin<&mut RawCaster>,
            from: &[f64; 3],
            along: &[f64; 3],
            start: f64,
            end: f64,
        ) -> Result<Vec<f64>>;
    }
}

/// Where a point lies in relation to a face or a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Inside,
    Outside,
    Border,
}

impl Place {
    fn from_state(state: u8) -> Result<Self> {
        match state {
            0 => Ok(Self::Inside),
            1 => Ok(Self::Outside),
            2 => Ok(Self::Border),
            _ => Err(Error::declined("a point could not be classified")),
        }
    }
}

/// The shortest line between two shapes.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub distance: f64,
    pub from: Point3<f64>,
    pub to: Point3<f64>,
}

impl Shape {
    /// A solid counts with its inside.
    pub fn gap_to(&self, other: &Self) -> Result<Gap> {
        let [distance, a, b, c, d, e, f] = ffi::nearest(&self.0, &other.0)?;
        Ok(Gap { distance, from: Point3::new(a, b, c), to: Point3::new(d, e, f) })
    }

    pub fn distance_to(&self, point: Point3<f64>) -> Result<f64> {
        Ok(self.gap_to(&Self::vertex(point)?)?.distance)
    }

    /// A point off the face's surface is outside.
    pub fn place_on_face(&self, point: Point3<f64>) -> Result<Place> {
        Place::from_state(ffi::place_on_face(&self.0, &point.into())?)
    }

    /// Those of the parameters that lie inside a face.
    pub fn those_inside(&self, parameters: &[Point2<f64>]) -> Result<Vec<Point2<f64>>> {
        if parameters.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(target) = Target::of(self)? {
            let surface = self.surface_adaptor()?;
            let inside =
                |&uv: &Point2<f64>| target.holds(surface.at(uv).0).map(|holds| holds.then_some(uv)).transpose();
            if let Ok(inside) = parameters.iter().filter_map(inside).collect() {
                return Ok(inside);
            }
        }
        let own = |domain: Domain| {
            let inside = |&uv: &Point2<f64>| domain.place(uv).map(|at| (at == Place::Inside).then_some(uv)).transpose();
            parameters.iter().filter_map(inside).collect()
        };
        if let Ok(inside) = Domain::of(self).and_then(own) {
            return Ok(inside);
        }
        let flat: Vec<f64> = parameters.iter().flat_map(|uv| [uv.x, uv.y]).collect();
        Ok(ffi::those_inside(&self.0, &flat)?.as_chunks().0.iter().map(|&uv| Point2::from(uv)).collect())
    }

    /// The parameters of a few points inside a face, found as they are asked for.
    pub fn inner_parameters(&self) -> impl Iterator<Item = Point2<f64>> {
        // Odd fractions, which miss the axes of symmetry where faces touch.
        let fractions = [0.4321, 0.6873, 0.2139, 0.8647, 0.0917];
        fractions.into_iter().filter_map(|fraction| ffi::inner_parameters(&self.0, fraction).ok()).map(Point2::from)
    }
}

/// Tells whether points are in a solid.
pub struct Classifier(UniquePtr<ffi::RawClassifier>);

impl Classifier {
    pub fn new(solid: &Shape) -> Result<Self> {
        Ok(Self(ffi::classifier(&solid.0)?))
    }

    pub fn place(&mut self, point: Point3<f64>, tolerance: f64) -> Result<Place> {
        Place::from_state(ffi::classify(self.0.pin_mut(), &point.into(), tolerance)?)
    }
}

/// Finds where lines cross a face.
pub struct Caster {
    face: Shape,
    closed_form: Option<Target>,
    round: Option<RoundTarget>,
    /// The kernel's, made when the closed form first fails.
    general: Option<UniquePtr<ffi::RawCaster>>,
}

// SAFETY: it owns what it changes, and only reads the face that it shares.
unsafe impl Send for Caster {}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// From the line's origin.
    pub distance: f64,
    pub parameters: Point2<f64>,
    pub on_border: bool,
}

impl Caster {
    pub fn new(face: &Shape) -> Result<Self> {
        let closed_form = Target::of(face)?;
        let round = if closed_form.is_none() { RoundTarget::of(face)? } else { None };
        Ok(Self { face: face.clone(), closed_form, round, general: None })
    }

    pub fn hits(&mut self, line: &Line, within: Range<f64>) -> Result<Vec<Hit>> {
        if let Some(Ok(hits)) = self.closed_form.as_ref().map(|target| target.hits(line, &within)) {
            return Ok(hits);
        }
        if let Some(Ok(hits)) = self.round.as_ref().map(|target| target.hits(line, &within)) {
            return Ok(hits);
        }
        let general = match &mut self.general {
            Some(general) => general,
            none => none.insert(ffi::caster(&self.face.0)?),
        };
        let (from, along) = (line.origin.into(), (*line.direction).into());
        let found = ffi::cast(general.pin_mut(), &from, &along, within.start, within.end)?;
        let hit = |&[distance, u, v, border]: &[f64; 4]| Hit {
            distance,
            parameters: Point2::new(u, v),
            on_border: border > 0.0,
        };
        Ok(found.as_chunks().0.iter().map(hit).collect())
    }
}
