//! A sketch's points and curves, by number.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use billet_document::constrained::{CONSTRAINTS, CurveKind, Drawing, POINTS, at_most, index_ids, look_up};
use billet_document::{Problem, Result, limits, quoted};
use nalgebra::{Point2, Vector2};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    Line([usize; 2]),
    Arc { center: usize, ends: [usize; 2] },
    Circle { center: usize, radius: f64 },
}

impl Curve {
    pub fn ends(self) -> Option<[usize; 2]> {
        match self {
            Self::Line(ends) | Self::Arc { ends, .. } => Some(ends),
            Self::Circle { .. } => None,
        }
    }

    pub fn center(self) -> Option<usize> {
        match self {
            Self::Arc { center, .. } | Self::Circle { center, .. } => Some(center),
            Self::Line(_) => None,
        }
    }

    pub fn points(self) -> impl Iterator<Item = usize> {
        self.ends().into_iter().flatten().chain(self.center())
    }
}

/// An arc or a circle as it lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub center: Point2<f64>,
    pub radius: f64,
    pub start: f64,
    /// Anticlockwise, in radians.
    pub sweep: f64,
}

/// Points and curves, as guessed or as solved.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub points: Vec<Point2<f64>>,
    pub curves: Vec<Curve>,
}

pub(crate) struct Names<'a> {
    pub points: BTreeMap<&'a str, usize>,
    pub curves: BTreeMap<&'a str, usize>,
}

impl Figure {
    pub fn read(drawing: Drawing<'_>) -> Result<(Self, Names<'_>)> {
        at_most("points", drawing.points.0.len(), POINTS)?;
        at_most("curves", drawing.curves.len(), limits::SKETCH_SEGMENTS)?;
        at_most("constraints", drawing.constraints.len(), CONSTRAINTS)?;
        index_ids("constraint", drawing.constraints.iter().map(|c| &c.id)).map_err(|p| p.at("/constraints"))?;
        let names = Names {
            points: index_ids("point", drawing.points.0.iter().map(|(id, _)| id))?,
            curves: index_ids("curve", drawing.curves.iter().map(|curve| &curve.id)).map_err(|p| p.at("/curves"))?,
        };
        let mut figure = Self { points: drawing.points.0.iter().map(|(_, at)| at.0).collect(), curves: Vec::new() };
        for (index, curve) in drawing.curves.iter().enumerate() {
            let curve = figure.read_curve(&curve.kind, &names).map_err(|p| p.at(format!("/curves/{index}")))?;
            figure.curves.push(curve);
        }
        Ok((figure, names))
    }

    fn read_curve(&self, kind: &CurveKind, names: &Names<'_>) -> Result<Curve> {
        let point = |id: &str, field: &str| look_up("point", &names.points, id).map_err(|problem| problem.at(field));
        let apart = |first: &str, first_field: &str, second: &str, field: &str| {
            let pair = [point(first, first_field)?, point(second, field)?];
            if (self.points[pair[0]] - self.points[pair[1]]).norm() >= limits::SMALLEST_SIZE {
                return Ok(pair);
            }
            let (first, second) = (quoted(first), quoted(second));
            let detail = format!("{first} and {second} are at one place, so the curve has no shape; guess them apart");
            Err(Problem::invalid(detail).at(field))
        };
        Ok(match kind {
            CurveKind::Line { from, to } => Curve::Line(apart(from, "/from", to, "/to")?),
            CurveKind::Arc { from, to, center } => {
                let ends = apart(from, "/from", to, "/to")?;
                apart(to, "/to", center, "/center")?;
                Curve::Arc { ends, center: apart(from, "/from", center, "/center")?[1] }
            }
            CurveKind::Circle { center, radius } => {
                Curve::Circle { center: point(center, "/center")?, radius: radius.0 }
            }
        })
    }

    pub fn round(&self, curve: usize) -> Option<Round> {
        match self.curves[curve] {
            Curve::Line(_) => None,
            Curve::Circle { center, radius } => {
                Some(Round { center: self.points[center], radius, start: 0.0, sweep: TAU })
            }
            Curve::Arc { center, ends } => {
                let [from, to] = ends.map(|end| self.points[end] - self.points[center]);
                let (start, sweep) = (from.y.atan2(from.x), from.perp(&to).atan2(from.dot(&to)).rem_euclid(TAU));
                Some(Round { center: self.points[center], radius: from.norm(), start, sweep })
            }
        }
    }

    /// The point that lies a `share` of the way along a curve.
    pub fn along(&self, curve: usize, share: f64) -> Point2<f64> {
        match (self.round(curve), self.curves[curve].ends()) {
            (Some(round), _) => round.at(round.start + share * round.sweep),
            (None, ends) => ends.map_or(Point2::origin(), |[a, b]| self.points[a].lerp(&self.points[b], share)),
        }
    }

    /// The corners of the box round all points and curves.
    pub fn bounds(&self) -> [Point2<f64>; 2] {
        let rounds = (0..self.curves.len()).filter_map(|curve| self.round(curve));
        bounds(self.points.iter().copied().chain(rounds.flat_map(|round| round.extremes().map(move |a| round.at(a)))))
    }

    /// The longer side of the bounds.
    pub fn extent(&self) -> f64 {
        let [low, high] = self.bounds();
        (high - low).amax()
    }
}

impl Round {
    pub fn at(self, angle: f64) -> Point2<f64> {
        self.center + Vector2::new(angle.cos(), angle.sin()) * self.radius
    }

    /// The angles, in order, at which it is furthest along x or y.
    pub fn extremes(self) -> impl Iterator<Item = f64> {
        let quarters = (-2..=6).map(|quarter| f64::from(quarter) * TAU / 4.0);
        quarters.filter(move |angle| (self.start..=self.start + self.sweep).contains(angle))
    }
}

pub(crate) fn bounds(points: impl Iterator<Item = Point2<f64>>) -> [Point2<f64>; 2] {
    let boxes = points.map(|point| [point; 2]);
    boxes.reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])]).unwrap_or([Point2::origin(); 2])
}
