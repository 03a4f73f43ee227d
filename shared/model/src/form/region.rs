//! Closed outlines, and the regions that they bound.

use std::f64::consts::PI;

use billet_document::part::Plane;
use billet_kernel::{Kind, Result, Shape};
use nalgebra::{Point2, Unit, Vector2};
use serde::Serialize;

use super::Side;

/// A closed chain of sides that runs anticlockwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Outline(Vec<Side>);

/// An outline less its holes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Region {
    pub outer: Outline,
    pub holes: Vec<Outline>,
    /// The last parts of the names of the faces where its sweep starts and ends.
    pub(crate) caps: [String; 2],
}

/// A place where two sides that are not neighbours meet.
pub(crate) struct Contact {
    pub at: Point2<f64>,
    pub outlines: [usize; 2],
}

impl Outline {
    /// Each side must start where the one before it ends. They may run either way round.
    pub fn new(sides: Vec<Side>) -> Self {
        let outline = Self(sides);
        if outline.area() < 0.0 { Self(outline.0.into_iter().rev().map(Side::reversed).collect()) } else { outline }
    }

    pub fn sides(&self) -> &[Side] {
        &self.0
    }

    pub fn area(&self) -> f64 {
        self.0.iter().map(|side| side.swept_from(self.0[0].from).0).sum()
    }

    pub fn holds(&self, point: Point2<f64>) -> bool {
        self.0.iter().map(|side| side.angle_from(point)).sum::<f64>() > PI
    }

    /// The greatest value of `direction · point` on it.
    pub fn reach(&self, direction: Vector2<f64>) -> f64 {
        self.0.iter().map(|side| side.reach(direction)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// One edge for each side. A circle starts `seam` radians from a direction that all parallel circles share,
    /// however their sketches are turned, so that coaxial faces have their seams in line.
    pub(super) fn wire(&self, plane: &Plane, seam: f64) -> Result<Shape> {
        if let [Side { bend: Some(bend), .. }] = self.0[..] {
            let level = Plane::facing(plane.origin, plane.normal);
            let x_axis = Unit::new_normalize(level.x_axis.scale(seam.cos()) + level.y_axis() * seam.sin());
            let circle = Shape::circle(&Plane { origin: plane.lift(bend.center), x_axis, ..*plane }, bend.radius)?;
            return Shape::container(Kind::Wire, [&circle]);
        }
        let corners = self.0.iter().map(|side| Shape::vertex(plane.lift(side.from))).collect::<Result<Vec<_>>>()?;
        let edge = |(i, side): (usize, &Side)| side.edge(plane, [&corners[i], &corners[(i + 1) % corners.len()]]);
        Shape::container(Kind::Wire, &self.0.iter().enumerate().map(edge).collect::<Result<Vec<_>>>()?)
    }
}

impl Region {
    pub fn new(outer: Outline, holes: Vec<Outline>) -> Self {
        Self { outer, holes, caps: ["start".into(), "end".into()] }
    }

    pub fn outlines(&self) -> impl Iterator<Item = &Outline> {
        std::iter::once(&self.outer).chain(&self.holes)
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        self.outlines().flat_map(Outline::sides)
    }

    pub fn area(&self) -> f64 {
        self.outer.area() - self.holes.iter().map(Outline::area).sum::<f64>()
    }

    pub fn centroid(&self) -> Point2<f64> {
        let hub = self.outer.0[0].from;
        let moment = |outline: &Outline| outline.0.iter().map(|side| side.swept_from(hub).1).sum::<Vector2<f64>>();
        hub + (moment(&self.outer) - self.holes.iter().map(moment).sum::<Vector2<f64>>()) / self.area()
    }

    pub fn holds(&self, point: Point2<f64>) -> bool {
        self.outer.holds(point) && !self.holes.iter().any(|hole| hole.holds(point))
    }

    /// Its edges come in the order of [`Region::sides`].
    pub fn face(&self, plane: &Plane) -> Result<Shape> {
        self.face_with_seam(plane, 0.0)
    }

    pub(super) fn face_with_seam(&self, plane: &Plane, seam: f64) -> Result<Shape> {
        let holes = self.holes.iter().map(|hole| Ok(hole.wire(plane, seam)?.reversed()));
        Shape::flat_face(plane, &[self.outer.wire(plane, seam)].into_iter().chain(holes).collect::<Result<Vec<_>>>()?)
    }

    /// The first place where outlines meet for which `counts` holds, found by a sweep from left to right.
    pub(crate) fn contact(&self, counts: impl Fn([usize; 2]) -> bool) -> Option<Contact> {
        struct Entry<'a> {
            outline: usize,
            index: usize,
            side: &'a Side,
            span: [[f64; 2]; 2],
        }
        let span = |side: &Side, way: Vector2<f64>| [-side.reach(-way) - 1e-6, side.reach(way) + 1e-6];
        let outlines: Vec<&Outline> = self.outlines().collect();
        let mut entries = Vec::new();
        for (outline, sides) in outlines.iter().enumerate() {
            let entry = |(index, side)| Entry {
                outline,
                index,
                side,
                span: [Vector2::x(), Vector2::y()].map(|way| span(side, way)),
            };
            entries.extend(sides.0.iter().enumerate().map(entry));
        }
        entries.sort_by(|a, b| a.span[0][0].total_cmp(&b.span[0][0]));
        let meet = |a: &Entry<'_>, b: &Entry<'_>| {
            let follows = |a: &Entry<'_>, b: &Entry<'_>| {
                a.outline == b.outline && (a.index + 1) % outlines[a.outline].0.len() == b.index
            };
            // Neighbours that leave their corner as a cusp stay close for a while.
            let corner_zone = 1e-6 + 1e-3 * a.side.length().min(b.side.length());
            let at_corner = |at: &Point2<f64>| {
                [(a, b), (b, a)].iter().any(|(a, b)| follows(a, b) && (at - a.side.to).norm() < corner_zone)
            };
            let at = a.side.contacts(b.side).find(|at| !at_corner(at))?;
            Some(Contact { at, outlines: [a.outline.min(b.outline), a.outline.max(b.outline)] })
        };
        entries.iter().enumerate().find_map(|(i, a)| {
            (entries[i + 1..].iter().take_while(|b| b.span[0][0] <= a.span[0][1]))
                .filter(|b| {
                    a.span[1][0] <= b.span[1][1] && b.span[1][0] <= a.span[1][1] && counts([a.outline, b.outline])
                })
                .find_map(|b| meet(a, b))
        })
    }
}
