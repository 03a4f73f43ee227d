//! More that a line or an arc can tell.

use std::f64::consts::{PI, TAU};

use billet_model::{Bend, Side};
use nalgebra::{Point2, Vector2};

use super::{Span, span_of};

/// A side's *carrier* is the whole line or circle that it lies on.
pub trait SideExt {
    /// The direction of travel at a share of the way along.
    fn tangent(&self, share: f64) -> Vector2<f64>;
    /// To the left of the direction of travel.
    fn normal(&self, share: f64) -> Vector2<f64>;
    /// The share of the way along at which the carrier comes nearest a point. It may lie beyond the ends.
    fn share_of(&self, point: Point2<f64>) -> f64;
    fn span(&self) -> Span;
    fn has_carrier_of(&self, other: &Self, slack: f64) -> bool;
    /// Where the carriers cross; or touch, if they miss that by less than `slack`.
    fn meetings(&self, other: &Self, slack: f64) -> Vec<Point2<f64>>;
    /// The part of its carrier between two points, which are `share` of its length apart.
    fn piece(&self, from: Point2<f64>, to: Point2<f64>, share: f64) -> Self;
}

impl SideExt for Side {
    fn tangent(&self, share: f64) -> Vector2<f64> {
        match self.bend {
            Some(bend) => left(self.point(share) - bend.center).normalize() * bend.turn.signum(),
            None => (self.to - self.from).normalize(),
        }
    }

    fn normal(&self, share: f64) -> Vector2<f64> {
        left(self.tangent(share))
    }

    fn share_of(&self, point: Point2<f64>) -> f64 {
        let Some(bend) = self.bend else {
            return (point - self.from).dot(&(self.to - self.from)) / (self.to - self.from).norm_squared();
        };
        let (start, way) = (self.from - bend.center, point - bend.center);
        let from_middle = (start.perp(&way).atan2(start.dot(&way)) - bend.turn / 2.0 + PI).rem_euclid(TAU) - PI;
        0.5 + from_middle / bend.turn
    }

    fn span(&self) -> Span {
        if self.bend.is_none() {
            return span_of([self.from, self.to]);
        }
        [-1.0, 1.0].map(|sign| Point2::new(self.reach(Vector2::x() * sign), self.reach(Vector2::y() * sign)) * sign)
    }

    fn has_carrier_of(&self, other: &Self, slack: f64) -> bool {
        match (self.bend, other.bend) {
            (Some(a), Some(b)) => (a.center - b.center).norm() < slack && (a.radius - b.radius).abs() < slack,
            (None, None) => {
                let (long, short) = if self.length() > other.length() { (self, other) } else { (other, self) };
                [short.from, short.to].iter().all(|end| long.normal(0.0).dot(&(end - long.from)).abs() < slack)
            }
            _ => false,
        }
    }

    fn meetings(&self, other: &Self, slack: f64) -> Vec<Point2<f64>> {
        // `overlap` is how far the carriers reach into each other.
        let chord = |bend: Bend, foot: Point2<f64>, way: Vector2<f64>, overlap: f64| match overlap {
            _ if overlap < -slack => Vec::new(),
            _ if overlap < slack => vec![foot],
            _ => {
                let half = (bend.radius.powi(2) - (foot - bend.center).norm_squared()).max(0.0).sqrt();
                vec![foot + way * half, foot - way * half]
            }
        };
        match (self.bend, other.bend) {
            (None, None) => {
                let (way, other_way) = (self.tangent(0.0), other.tangent(0.0));
                let sine = way.perp(&other_way);
                let at = self.from + way * (other.from - self.from).perp(&other_way) / sine;
                if sine.abs() > 1e-12 { vec![at] } else { Vec::new() }
            }
            (None, Some(bend)) => {
                let foot = self.point(self.share_of(bend.center));
                chord(bend, foot, self.tangent(0.0), bend.radius - (foot - bend.center).norm())
            }
            (Some(_), None) => other.meetings(self, slack),
            (Some(a), Some(b)) => {
                let distance = (b.center - a.center).norm();
                if distance < slack {
                    return Vec::new();
                }
                let way = (b.center - a.center) / distance;
                let overlap = (a.radius + b.radius - distance).min(distance - (a.radius - b.radius).abs());
                let along = (distance.powi(2) + a.radius.powi(2) - b.radius.powi(2)) / (2.0 * distance);
                let along = if overlap < slack { a.radius.copysign(along) } else { along };
                chord(a, a.center + way * along, left(way), overlap)
            }
        }
    }

    fn piece(&self, from: Point2<f64>, to: Point2<f64>, share: f64) -> Self {
        let bend = self.bend.map(|bend| Bend { turn: bend.turn * share, ..bend });
        Self { from, to, bend, role: String::new() }
    }
}

fn left(way: Vector2<f64>) -> Vector2<f64> {
    Vector2::new(-way.y, way.x)
}

/// The arc that starts at an angle from the x axis and turns anticlockwise.
pub fn arc_about(center: Point2<f64>, radius: f64, start: f64, turn: f64) -> Side {
    let at = |angle: f64| center + Vector2::new(angle.cos(), angle.sin()) * radius;
    let to = if turn.abs() >= TAU { at(start) } else { at(start + turn) };
    Side { from: at(start), to, bend: Some(Bend { center, radius, turn }), role: String::new() }
}

pub fn polygon(corners: &[Point2<f64>]) -> Vec<Side> {
    (0..corners.len()).map(|i| Side::line(corners[i], corners[(i + 1) % corners.len()], "")).collect()
}

/// Whether closed loops hold a point an odd number of times. The sides may come in any order and sense.
pub fn encloses<'a>(sides: impl IntoIterator<Item = &'a Side>, point: Point2<f64>) -> bool {
    let flips = |side: &&Side| {
        let straddles = (side.from.y <= point.y) != (side.to.y <= point.y);
        let in_circle = side.bend.filter(|bend| (point - bend.center).norm_squared() < bend.radius.powi(2));
        if side.is_circle() || !(straddles || in_circle.is_some()) {
            return in_circle.is_some();
        }
        // An arc is its chord and the cap beyond it. Both use one verdict on a point that lies on the chord.
        let chord = side.to - side.from;
        let area = chord.perp(&(point - side.from));
        let on_left = area > 0.0 || (area == 0.0 && (chord.y < 0.0 || (chord.y == 0.0 && chord.x > 0.0)));
        (straddles && on_left == (chord.y > 0.0)) != in_circle.is_some_and(|bend| on_left == (bend.turn < 0.0))
    };
    sides.into_iter().filter(flips).count() % 2 == 1
}
