//! The whole line, circle or ellipse that an edge lies on.

use std::f64::consts::TAU;

use billet_document::part::Plane;
use billet_geometry::tolerance::CONFUSION;
use nalgebra::{Point3, Vector3};

use crate::intersection::Conic;
use crate::stitch::{self, EdgeFacts, EdgeKind};
use crate::{Curve, Error, Result, Shape};

#[derive(Clone, Copy)]
pub(super) struct Carrier {
    kind: EdgeKind,
    /// A line passes through its centre, along its major axis.
    conic: Conic,
    /// That of the edge.
    pub range: [f64; 2],
}

fn free_form() -> Error {
    Error::declined("an edge at the blend is no line, circle or ellipse")
}

impl Carrier {
    pub fn of_edge(edge: &Shape) -> Result<Self> {
        let EdgeFacts { kind, origin, major, minor, range, .. } = stitch::edge_facts(&edge.0)?;
        let conic = Conic { center: origin.into(), major: major.into(), minor: minor.into() };
        let is_simple = matches!(kind, EdgeKind::Line | EdgeKind::Circle | EdgeKind::Ellipse);
        is_simple.then_some(Self { kind, conic, range }).ok_or_else(free_form)
    }

    pub fn of_curve(curve: &Curve) -> Result<Self> {
        let (kind, conic) = match *curve {
            Curve::Line(line) => {
                (EdgeKind::Line, Conic { center: line.origin, major: *line.direction, minor: Vector3::zeros() })
            }
            Curve::Circle { axis, radius } => {
                let plane = Plane::facing(axis.origin, axis.direction);
                let (major, minor) = (plane.x_axis.scale(radius), plane.y_axis() * radius);
                (EdgeKind::Circle, Conic { center: axis.origin, major, minor })
            }
            _ => return Err(free_form()),
        };
        Ok(Self { kind, conic, range: [0.0; 2] })
    }

    pub fn is_closed(&self) -> bool {
        self.kind != EdgeKind::Line
    }

    /// The most millimetres for a unit of its parameter.
    pub fn speed(&self) -> f64 {
        self.conic.major.norm()
    }

    /// The point, and its derivative.
    pub fn at(&self, t: f64) -> (Point3<f64>, Vector3<f64>) {
        if self.is_closed() { self.conic.at(t) } else { (self.conic.center + self.conic.major * t, self.conic.major) }
    }

    /// Of a point on or beside it. On a closed one it is within half a turn of `near`.
    pub fn parameter(&self, point: Point3<f64>, near: f64) -> f64 {
        if !self.is_closed() {
            return (point - self.conic.center).dot(&self.conic.major);
        }
        let angle = self.conic.angle_of(point);
        angle - ((angle - near) / TAU).round() * TAU
    }

    /// A new edge with no curves on faces.
    pub fn edge(&self, range: [f64; 2], [from, to]: &[Shape; 2], tolerance: f64) -> Result<Shape> {
        let Conic { center, major, minor } = self.conic;
        let (origin, major, minor) = (center.into(), major.into(), minor.into());
        let facts = EdgeFacts { kind: self.kind, origin, major, minor, range, tolerance: CONFUSION };
        let mut bare = stitch::conic_edge(&facts)?;
        // While it has no vertices, which may be old ones.
        stitch::widen_with_ends(bare.pin_mut(), tolerance)?;
        Ok(Shape(stitch::part_of_edge(&bare, range[0], range[1], &from.0, &to.0)?))
    }
}
