//! A region with its outlines moved inward, and mitred at their corners.

use nalgebra::{Point2, Vector2};

use super::side::turning;
use super::{Bend, Outline, Region, Side};

/// What is left of a side must be longer than this.
const SHORTEST: f64 = 1e-5;

impl Region {
    /// A negative distance moves outward. None if a side would vanish, or outlines would meet.
    pub(crate) fn inset(&self, distance: f64) -> Option<Self> {
        let holes = self.holes.iter().map(|hole| inset(hole, -distance)).collect::<Option<_>>()?;
        let region = Self { outer: inset(&self.outer, distance)?, holes, caps: self.caps.clone() };
        let inside = region.holes.iter().all(|hole| region.outer.holds(hole.sides()[0].from));
        (inside && region.contact(|_| true).is_none()).then_some(region)
    }
}

fn inset(outline: &Outline, distance: f64) -> Option<Outline> {
    let moved = outline.sides().iter().map(|side| shifted(side, distance)).collect::<Option<Vec<_>>>()?;
    if moved.len() == 1 {
        return Some(Outline::new(moved));
    }
    let corner = |i: usize| -> Option<Point2<f64>> {
        let (before, after) = (&moved[(i + moved.len() - 1) % moved.len()], &moved[i]);
        if (before.to - after.from).norm() < 1e-6 {
            return Some(after.from);
        }
        let near = |point: &Point2<f64>| (point - before.to).norm() + (point - after.from).norm();
        before.carrier_crossings(after).into_iter().min_by(|a, b| near(a).total_cmp(&near(b)))
    };
    let corners = (0..moved.len()).map(corner).collect::<Option<Vec<_>>>()?;
    let trimmed = moved.iter().enumerate().map(|(i, side)| between(side, corners[i], corners[(i + 1) % moved.len()]));
    Some(Outline::new(trimmed.collect::<Option<_>>()?))
}

/// To its left.
fn shifted(side: &Side, distance: f64) -> Option<Side> {
    let Some(bend) = side.bend else {
        let way = (side.to - side.from).normalize();
        let shift = Vector2::new(-way.y, way.x) * distance;
        return Some(Side::line(side.from + shift, side.to + shift, &side.role));
    };
    let radius = bend.radius - distance * bend.turn.signum();
    let [from, to] = [side.from, side.to].map(|end| bend.center + (end - bend.center) * (radius / bend.radius));
    (radius > SHORTEST).then(|| Side { from, to, bend: Some(Bend { radius, ..bend }), role: side.role.clone() })
}

/// The part of the side's line or circle between new ends, if it still runs the same way.
fn between(side: &Side, from: Point2<f64>, to: Point2<f64>) -> Option<Side> {
    let Some(bend) = side.bend else {
        return ((to - from).dot(&(side.to - side.from).normalize()) > SHORTEST)
            .then(|| Side::line(from, to, &side.role));
    };
    let turn = turning(from - bend.center, to - bend.center, bend.turn);
    let on_circle = [from, to].iter().all(|end| ((end - bend.center).norm() - bend.radius).abs() < 1e-6);
    (on_circle && (turn - bend.turn).abs() < 3.0).then(|| Side {
        from,
        to,
        bend: Some(Bend { turn, ..bend }),
        role: side.role.clone(),
    })
}
