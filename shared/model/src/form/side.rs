//! A line or an arc in a plane.

use std::f64::consts::{PI, TAU};

use billet_document::part::Plane;
use billet_kernel::{Result, Shape};
use nalgebra::{Point2, Rotation2, Vector2};
use serde::Serialize;

/// One side of an outline. A whole circle is one side that ends where it starts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Side {
    pub from: Point2<f64>,
    pub to: Point2<f64>,
    pub bend: Option<Bend>,
    /// The last part of the name of the face that it sweeps.
    pub role: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bend {
    pub center: Point2<f64>,
    pub radius: f64,
    /// Positive is anticlockwise.
    pub turn: f64,
}

impl Side {
    pub fn line(from: Point2<f64>, to: Point2<f64>, role: impl Into<String>) -> Self {
        Self { from, to, bend: None, role: role.into() }
    }

    pub fn circle(center: Point2<f64>, radius: f64, role: impl Into<String>) -> Self {
        let from = center + Vector2::x() * radius;
        Self { from, to: from, bend: Some(Bend { center, radius, turn: TAU }), role: role.into() }
    }

    /// The arc through three points, or the line if they are in a row. None if `through` is then not between.
    pub fn arc(from: Point2<f64>, through: Point2<f64>, to: Point2<f64>, role: impl Into<String>) -> Option<Self> {
        let (a, b) = (through - from, to - from);
        let twice_area = a.perp(&b);
        if twice_area.abs() <= 1e-7 * b.norm() {
            return (a.dot(&(to - through)) > 0.0).then(|| Self::line(from, to, role));
        }
        let reach = b * a.norm_squared() - a * b.norm_squared();
        let center = from + Vector2::new(reach.y, -reach.x) / (2.0 * twice_area);
        let turn = turning(from - center, to - center, twice_area);
        Some(Self { from, to, bend: Some(Bend { center, radius: (from - center).norm(), turn }), role: role.into() })
    }

    pub fn is_circle(&self) -> bool {
        self.bend.is_some() && self.from == self.to
    }

    #[must_use]
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, bend: self.bend.map(|bend| Bend { turn: -bend.turn, ..bend }), ..self }
    }

    /// The point at a share of the way along.
    pub fn point(&self, share: f64) -> Point2<f64> {
        match self.bend {
            Some(bend) => bend.center + Rotation2::new(bend.turn * share) * (self.from - bend.center),
            None => self.from + (self.to - self.from) * share,
        }
    }

    pub fn length(&self) -> f64 {
        self.bend.map_or((self.to - self.from).norm(), |bend| bend.radius * bend.turn.abs())
    }

    /// Between the vertices at its ends.
    pub(crate) fn edge(&self, plane: &Plane, [from, to]: [&Shape; 2]) -> Result<Shape> {
        if self.bend.is_some() { Shape::arc(from, plane.lift(self.point(0.5)), to) } else { Shape::line(from, to) }
    }

    /// The point of the arc that lies this way from its centre, if it goes that far round.
    fn point_towards(&self, way: Vector2<f64>) -> Option<Point2<f64>> {
        let (bend, way) = (self.bend?, way.try_normalize(0.0)?);
        let covered = turning(self.from - bend.center, way, bend.turn).abs() <= bend.turn.abs();
        covered.then(|| bend.center + way * bend.radius)
    }

    pub fn distance_to(&self, point: Point2<f64>) -> f64 {
        let nearest = match self.bend {
            Some(bend) => self.point_towards(point - bend.center).unwrap_or(self.from),
            None => {
                let way = self.to - self.from;
                self.point(((point - self.from).dot(&way) / way.norm_squared()).clamp(0.0, 1.0))
            }
        };
        (nearest - point).norm().min((self.to - point).norm())
    }

    /// The greatest value of `direction · point` on it.
    pub fn reach(&self, direction: Vector2<f64>) -> f64 {
        let points = [self.from, self.to].into_iter().chain(self.point_towards(direction));
        points.map(|point| point.coords.dot(&direction)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The angle that it covers as seen from a point.
    pub(super) fn angle_from(&self, point: Point2<f64>) -> f64 {
        let (a, b) = (self.from - point, self.to - point);
        match self.bend {
            Some(bend) if (point - bend.center).norm() < bend.radius => turning(a, b, bend.turn),
            _ => a.perp(&b).atan2(a.dot(&b)),
        }
    }

    /// The signed area that a line from `hub` sweeps along it, and that area's first moment about the hub.
    pub(super) fn swept_from(&self, hub: Point2<f64>) -> (f64, Vector2<f64>) {
        let (a, b) = (self.from - hub, self.to - hub);
        let triangle = a.perp(&b) / 2.0;
        let Some(Bend { center, radius, turn }) = self.bend else { return (triangle, (a + b) * triangle / 3.0) };
        let cap = radius.powi(2) * (turn - turn.sin()) / 2.0;
        let about_center = (self.point(0.5) - center) * (2.0 / 3.0 * radius.powi(2) * (turn / 2.0).sin().powi(3));
        (triangle + cap, (a + b) * triangle / 3.0 + (center - hub) * cap + about_center)
    }

    /// The points where two sides touch or cross.
    pub(super) fn contacts<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Point2<f64>> + 'a {
        let ends = [self.from, self.to, self.point(0.5), other.from, other.to];
        let on_both = move |point: &Point2<f64>| self.distance_to(*point) < 2e-7 && other.distance_to(*point) < 2e-7;
        self.carrier_crossings(other).into_iter().chain(ends).filter(on_both)
    }

    /// Where the whole lines or circles cross, or else come closest.
    pub(super) fn carrier_crossings(&self, other: &Self) -> Vec<Point2<f64>> {
        let chord = |bend: Bend, foot: Point2<f64>, way: Vector2<f64>| {
            let half = (bend.radius.powi(2) - (foot - bend.center).norm_squared()).max(0.0).sqrt();
            vec![foot + way * half, foot - way * half]
        };
        let way = (self.to - self.from).normalize();
        match (self.bend, other.bend) {
            (None, None) => {
                let other_way = other.to - other.from;
                vec![self.from + way * (other.from - self.from).perp(&other_way) / way.perp(&other_way)]
            }
            (None, Some(bend)) => chord(bend, self.from + way * (bend.center - self.from).dot(&way), way),
            (Some(_), None) => other.carrier_crossings(self),
            (Some(a), Some(b)) => {
                let apart = b.center - a.center;
                let share = 0.5 + (a.radius.powi(2) - b.radius.powi(2)) / (2.0 * apart.norm_squared());
                chord(a, a.center + apart * share, Vector2::new(-apart.y, apart.x).normalize())
            }
        }
        .into_iter()
        .filter(|point| point.iter().all(|c| c.is_finite()))
        .collect()
    }
}

/// The angle from `a` to `b`, going the way of `sense`: more than nothing, and up to a whole turn.
pub(super) fn turning(a: Vector2<f64>, b: Vector2<f64>, sense: f64) -> f64 {
    let angle = a.perp(&b).atan2(a.dot(&b)) * sense.signum();
    (if angle > 0.0 { angle } else { angle + 2.0 * PI }) * sense.signum()
}
