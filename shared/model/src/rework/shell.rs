//! Hollows a solid, and measures the walls that the kernel gives.

use billet_document::part::{Op, Selector};
use billet_document::{Problem, Result, Units};
use billet_kernel::{Error, Kind, Place, Shape, Surface, hollow};
use nalgebra::{Point3, Unit, Vector3};

use crate::origin::{Maker, bracketed};
use crate::{Body, NamedFace, Topology};

/// By what share a wall may miss its thickness. Offsets of splines are approximate.
const SLACK: f64 = 1e-3;

struct Task<'a> {
    body: &'a Body,
    topology: Topology,
    open: Vec<usize>,
    thickness: f64,
    maker: &'a Maker,
}

pub(super) fn hollowed(body: &Body, open: &[Selector], thickness: f64, maker: &Maker, units: Units) -> Result<Body> {
    let (topology, solids) = (Topology::unnamed(body, true)?, body.solid_count()?);
    if solids > 1 {
        return Err(Problem::failed(format!(
            "a shell hollows one solid, not {solids}; shell each in a body of its own"
        )));
    }
    let task = Task { body, open: topology.select_faces(open, units)?, topology, thickness, maker };
    task.attempt(false)
        .or_else(|first| task.attempt(true).or_else(|_| task.with_sharp_cavity()).map_err(|_| first))
        .map_err(|cause| {
            let advice = "try thinner walls, or add small fillets and details after the shell";
            Problem::failed(format!("walls of {} cannot be made: {cause}; {advice}", units.show(thickness)))
                .at("/thickness")
        })
}

impl Task<'_> {
    fn attempt(&self, thorough: bool) -> billet_kernel::Result<Body> {
        let open: Vec<Shape> = self.open.iter().flat_map(|&face| self.topology.faces[face].pieces.clone()).collect();
        let mut made = hollow(&self.body.shape()?, &open, self.thickness, thorough)?;
        if open.is_empty() {
            let inward = made.volume()? < 0.0;
            let shells =
                made.subshapes(Kind::Shell).into_iter().map(|shell| if inward { shell.reversed() } else { shell });
            made = Shape::container(Kind::Solid, &shells.collect::<Vec<_>>())?;
        }
        if made.solids().is_empty() || !made.is_valid() || made.crosses_itself()? {
            return Err(Error::new("the inner faces run into each other"));
        }
        let mut walls = self.named(made, if open.is_empty() { -1.0 } else { 1.0 })?;
        walls.check_closed()?;
        if open.is_empty() {
            walls = self.body.combined(Op::Cut, &walls)?;
        }
        self.check_walls(&walls)?;
        Ok(walls)
    }

    /// A round or a bevel that the walls outgrow has no inner face, which the kernel cannot cope with. So the cavity
    /// is that of the part without them.
    fn with_sharp_cavity(&self) -> billet_kernel::Result<Body> {
        let outgrown = |face: &&NamedFace| match face.surface {
            Surface::Cylinder { radius, convex, .. }
            | Surface::Sphere { radius, convex, .. }
            | Surface::Torus { minor_radius: radius, convex, .. } => convex && radius < self.thickness + 1e-6,
            _ => {
                let perimeter: f64 = face.edges.iter().map(|&edge| self.topology.edges[edge].length).sum();
                face.origins[0].label.ends_with(')') && 2.0 * face.area / perimeter < 0.83 * self.thickness
            }
        };
        let small: Vec<Shape> =
            self.topology.faces.iter().filter(outgrown).flat_map(|face| face.pieces.clone()).collect();
        if small.is_empty() {
            return Err(Error::new("no face is outgrown"));
        }
        let sharp = Body::of_solids(&self.body.shape()?.without_faces(&small)?)?;
        let (topology, mut open) = (Topology::unnamed(&sharp, true)?, Vec::new());
        for &face in &self.open {
            for (point, _) in samples(&self.topology.faces[face].pieces[0])?.take(1) {
                open.extend(topology.nearest_faces(point, |_| true)?.1);
            }
        }
        let hollowed = Task { body: &sharp, topology, open, ..*self }.attempt(false)?;
        let walls = self.named(self.body.combined(Op::Cut, &sharp.combined(Op::Cut, &hollowed)?)?.shape()?, 1.0)?;
        self.check_walls(&walls)?;
        Ok(walls)
    }

    fn is_wall(&self, face: usize) -> bool {
        !self.open.contains(&face)
    }

    /// An inner face is named after the outer one behind it. `sense` is -1 for a cavity, whose faces look outward.
    fn named(&self, solid: Shape, sense: f64) -> billet_kernel::Result<Body> {
        Body::labelled(solid, self.body.datum(), |face, bounds| {
            let (point, normal) = samples(face)?.next().ok_or_else(|| Error::new("a face has no area"))?;
            let (distance, on) = self.topology.nearest_faces(point, |_| true)?;
            if distance < 1e-5 {
                return Ok(self.topology.faces[on[0]].origins.clone());
            }
            for (point, _) in samples(face)? {
                if self.topology.nearest_faces(point, |face| self.is_wall(face))?.0 < self.thickness * (1.0 - SLACK) {
                    return Err(Error::new("a wall comes out too thin"));
                }
            }
            let (_, behind) =
                self.topology.nearest_faces(point - normal.scale(sense * self.thickness), |face| self.is_wall(face))?;
            let origin =
                &self.topology.faces[*behind.first().ok_or_else(|| Error::new("every face is open"))?].origins[0];
            Ok(vec![self.maker.origin(&bracketed(&origin.label), bounds, origin.frame)])
        })
    }

    /// Behind each outer face there is material, and air beyond it unless another wall is near.
    fn check_walls(&self, walls: &Body) -> billet_kernel::Result<()> {
        if walls.volume() > self.body.volume() * (1.0 - 1e-9) {
            return Err(Error::new("no room is left inside"));
        }
        for (index, face) in self.topology.faces.iter().enumerate().filter(|(index, _)| self.is_wall(*index)) {
            for (point, normal) in samples(&face.pieces[0])?.take(2) {
                let [within, beyond] =
                    [1.0 - 10.0 * SLACK, 1.0 + 10.0 * SLACK].map(|share| point - normal.scale(share * self.thickness));
                if self.body.place(within)? == Place::Inside && walls.place(within)? == Place::Outside {
                    return Err(Error::new("a wall is missing"));
                }
                let (others, _) = self.topology.nearest_faces(beyond, |other| other != index && self.is_wall(other))?;
                let (own, _) = self.topology.nearest_faces(beyond, |other| other == index)?;
                if others > 2.0 * self.thickness && own > self.thickness && walls.place(beyond)? == Place::Inside {
                    return Err(Error::new("a wall comes out too thick"));
                }
            }
        }
        Ok(())
    }
}

/// A few points of a face, each with its outward normal.
fn samples(face: &Shape) -> billet_kernel::Result<impl Iterator<Item = (Point3<f64>, Unit<Vector3<f64>>)>> {
    let patch = face.patch()?;
    Ok(face.inner_parameters().filter_map(move |uv| Some((patch.at(uv).0, patch.normal(uv)?))))
}
