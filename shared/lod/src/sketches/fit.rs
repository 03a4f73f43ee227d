//! An outline with fewer lines and arcs that stays within a tolerance of a busy one.

use billet_model::{Outline, Side};
use nalgebra::{Point2, Vector2};

/// The simplest that is found, if it has at most `most` sides. Each point of either is within `tolerance` of the
/// other.
pub(super) fn simplest(outline: &Outline, tolerance: f64, most: usize) -> Option<Vec<Side>> {
    let (sides, sharp) = (outline.sides(), sharpened(outline.sides(), tolerance));
    let reductions = [(&sharp[..], 1.0), (&sharp, 0.5), (sides, 0.95), (sides, 0.5)];
    let reductions = reductions.map(|(sides, share)| reduced(sides, share * tolerance));
    let mut candidates: Vec<Vec<Side>> = [vec![circle(sides)], sharp.clone()].into_iter().chain(reductions).collect();
    candidates.retain(|candidate| candidate.len() <= most);
    candidates.sort_by_key(Vec::len);
    candidates.into_iter().find(|candidate| {
        Outline::new(candidate.clone()).area() > 0.25 * outline.area()
            && stays_near(sides, candidate, tolerance)
            && stays_near(candidate, sides, tolerance)
    })
}

fn samples(side: &Side, count: u32) -> impl Iterator<Item = Point2<f64>> {
    (0..count).map(move |step| side.point(f64::from(step) / f64::from(count)))
}

pub(super) fn points(sides: &[Side]) -> impl Iterator<Item = Point2<f64>> {
    sides.iter().flat_map(|side| samples(side, if side.bend.is_some() { 32 } else { 2 }))
}

fn stays_near(sides: &[Side], others: &[Side], tolerance: f64) -> bool {
    // The next point is mostly near the same side, or the one after.
    let mut last = 0;
    sides.iter().flat_map(|side| samples(side, 64)).all(|point| {
        let near = (last..others.len()).chain(0..last).find(|&other| others[other].distance_to(point) <= tolerance);
        near.inspect(|&other| last = other).is_some()
    })
}

/// The middle of the box around them.
pub(super) fn center(sides: &[Side]) -> Point2<f64> {
    let reach = |way: Vector2<f64>| sides.iter().map(|side| side.reach(way)).fold(f64::MIN, f64::max);
    Point2::new(reach(Vector2::x()) - reach(-Vector2::x()), reach(Vector2::y()) - reach(-Vector2::y())) / 2.0
}

fn circle(sides: &[Side]) -> Side {
    let center = billet_model::Region::new(Outline::new(sides.to_vec()), Vec::new()).centroid();
    let radii = || points(sides).map(|point| (point - center).norm());
    Side::circle(center, (radii().fold(f64::MAX, f64::min) + radii().fold(0.0, f64::max)) / 2.0, "")
}

/// Small rounds and bevels between two lines go, and the lines grow to their corner, so that they keep their places.
fn sharpened(sides: &[Side], tolerance: f64) -> Vec<Side> {
    let (mut sides, mut place) = (sides.to_vec(), 0);
    while place < sides.len() && sides.len() > 3 {
        let (before, after) = ((place + sides.len() - 1) % sides.len(), (place + 1) % sides.len());
        let (a, small, b) = (&sides[before], &sides[place], &sides[after]);
        let (way, other) = (a.to - a.from, b.to - b.from);
        let share = (b.from - a.from).perp(&other) / way.perp(&other);
        let corner = a.from + way * share;
        let is_detail = a.bend.is_none() && b.bend.is_none() && small.length() < a.length().min(b.length());
        if is_detail && share >= 1.0 && (b.from - corner).dot(&other) >= 0.0 && small.distance_to(corner) <= tolerance {
            (sides[before].to, sides[after].from) = (corner, corner);
            sides.remove(place);
        } else {
            place += 1;
        }
    }
    sides
}

/// Splits the outline at its sharpest corners until one line or arc fits each run, then joins what still fits.
fn reduced(sides: &[Side], tolerance: f64) -> Vec<Side> {
    let count = sides.len();
    if count < 3 {
        return sides.to_vec();
    }
    let twice = [sides, sides].concat();
    let furthest = |range: std::ops::Range<usize>, distance: &dyn Fn(Point2<f64>) -> f64| {
        range.max_by(|&a, &b| distance(twice[a].from).total_cmp(&distance(twice[b].from))).expect("a corner")
    };
    let middle = center(sides);
    let start = furthest(0..count, &|point| (point - middle).norm());
    let opposite = furthest(start + 1..start + count, &|point| (point - twice[start].from).norm());
    let (mut pending, mut runs) = (vec![(opposite, start + count), (start, opposite)], Vec::new());
    while let Some((from, to)) = pending.pop() {
        if let Some(side) = fit(&twice[from..to], tolerance) {
            runs.push((from % count, to - from, side));
        } else {
            let chord = Side::line(twice[from].from, twice[to - 1].to, "");
            let corner = furthest(from + 1..to, &|point| chord.distance_to(point));
            pending.extend([(corner, to), (from, corner)]);
        }
    }
    let mut place = 0;
    while place < runs.len() && runs.len() > 2 {
        let next = (place + 1) % runs.len();
        let (from, length) = (runs[place].0, runs[place].1 + runs[next].1);
        match fit(&twice[from..from + length], tolerance) {
            Some(side) => {
                runs[place] = (from, length, side);
                runs.remove(next);
                place -= usize::from(next == 0);
            }
            None => place += 1,
        }
    }
    runs.into_iter().map(|(.., side)| side).collect()
}

/// One line, or else one arc, in place of a run of sides.
fn fit(run: &[Side], tolerance: f64) -> Option<Side> {
    let (from, to) = (run[0].from, run[run.len() - 1].to);
    let fits = |side: &Side| points(run).all(|point| side.distance_to(point) <= tolerance);
    let arc = || {
        let offside = |point: &Point2<f64>| ((point - from).norm() - (point - to).norm()).abs();
        Side::arc(from, points(run).min_by(|a, b| offside(a).total_cmp(&offside(b)))?, to, "").filter(fits)
    };
    match run {
        [only] => Some(only.clone()),
        _ => Some(Side::line(from, to, "")).filter(fits).or_else(arc),
    }
}
