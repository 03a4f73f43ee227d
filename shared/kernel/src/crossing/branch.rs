//! The crossing of two round surfaces whose axes differ.
//!
//! Each straight line of one of them meets the other where a quadratic is zero. Going round the first, each root of
//! that quadratic draws a branch for as long as it is real.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Vector3};

use super::course::slide;
use super::quadric::{Quadric, Round};
use super::zeros::{Zero, zeros};
use super::{SAME, at_share, is_closed};
use crate::{Error, Result};

/// At the parameter `t`, it is on the line at the angle `middle - half · cos t`. That is smooth where the roots meet.
#[derive(Clone, Copy)]
pub struct Branch {
    lines: Lines,
    middle: f64,
    half: f64,
    sign: f64,
    pub range: [f64; 2],
    /// Whether the two roots are one at its ends.
    is_joined: bool,
}

/// The lines of a carrier, and a target on which `|q|² - spread · (q · axis)²` is `radius²`, for `q` from `center`.
#[derive(Clone, Copy)]
struct Lines {
    carrier: Quadric,
    round: Round,
    center: Point3<f64>,
    axis: Vector3<f64>,
    spread: f64,
    radius: f64,
}

struct Chord {
    middle: Point3<f64>,
    direction: Vector3<f64>,
    /// The square of half its length; negative if the line misses the target.
    reach: f64,
    /// About how far the middle is from the target.
    gap: f64,
}

/// A line that runs more nearly along the target than this meets it too far away.
const LEAST_STEEPNESS: f64 = 1e-3;

impl Lines {
    fn line(&self, angle: f64) -> (Point3<f64>, Vector3<f64>) {
        let outward = self.carrier.x_axis * angle.cos() + self.carrier.y_axis * angle.sin();
        let direction = outward * self.round.sine + self.carrier.z_axis * self.round.cosine;
        (self.carrier.origin + outward * self.round.radius, direction)
    }

    fn product(&self, a: Vector3<f64>, b: Vector3<f64>) -> f64 {
        a.dot(&b) - self.spread * a.dot(&self.axis) * b.dot(&self.axis)
    }

    fn chord(&self, angle: f64) -> Chord {
        let (start, direction) = self.line(angle);
        let steepness = self.product(direction, direction);
        let middle = start - direction * (self.product(start - self.center, direction) / steepness);
        let way = middle - self.center;
        let excess = self.product(way, way) - self.radius.powi(2);
        let gradient = 2.0 * (way - self.axis * (self.spread * way.dot(&self.axis)));
        Chord { middle, direction, reach: -excess / steepness, gap: excess / gradient.norm().max(1e-3) }
    }

    /// The angles at which the lines begin or cease to meet the target, or touch it.
    fn turning_points(&self) -> Result<Vec<Zero>> {
        const STEP: f64 = 1e-5;
        const START: f64 = 0.1234;
        let reach = |angle: f64| self.chord(angle).reach;
        let sloped = |angle: f64| (reach(angle), (reach(angle + STEP) - reach(angle - STEP)) / (2.0 * STEP));
        let found = zeros(sloped, [START, START + TAU], 24, 100.0 * SAME);
        let found = found.ok_or_else(|| Error::new("two surfaces touch along a curve"))?;
        for zero in found.iter().filter(|zero| zero.touches) {
            if !is_closed(self.chord(zero.at).gap, SAME / 100.0)? {
                return Err(Error::new("two surfaces nearly touch"));
            }
        }
        Ok(found)
    }
}

impl Branch {
    pub fn all(a: &Quadric, b: &Quadric) -> Result<Vec<Self>> {
        // The lines of a thin cylinder are the likeliest to go right through.
        let width = |surface: &Quadric| surface.round.filter(|round| round.sine == 0.0).map_or(f64::MAX, |r| r.radius);
        let order = if width(a) <= width(b) { [(a, b), (b, a)] } else { [(b, a), (a, b)] };
        let lines = order.into_iter().find_map(|(carrier, target)| steep_lines(carrier, target));
        let lines = lines.ok_or_else(|| Error::new("two surfaces cross along their lines"))?;
        let turns = lines.turning_points()?;
        let whole = [Zero { at: 0.0, gap: 0.0, touches: true }];
        let (ends, mut found) = (if turns.is_empty() { &whole[..] } else { &turns }, Vec::new());
        for (i, from) in ends.iter().enumerate() {
            let to = ends.get(i + 1).copied().unwrap_or(Zero { at: ends[0].at + TAU, ..ends[0] });
            if lines.chord(at_share([from.at, to.at], 0.5)).reach > 0.0 {
                let range = [if from.touches { 1.0 } else { 0.0 }, if to.touches { PI - 1.0 } else { PI }];
                let half = (to.at - from.at) / (f64::cos(range[0]) - range[1].cos());
                let (middle, is_joined) = (from.at + half * range[0].cos(), !turns.is_empty());
                found.extend([1.0, -1.0].map(|sign| Self { lines, middle, half, sign, range, is_joined }));
            }
        }
        Ok(found)
    }

    pub fn point(&self, t: f64) -> Point3<f64> {
        let chord = self.lines.chord(self.middle - self.half * t.cos());
        let is_at_joint = self.is_joined && (t <= self.range[0] || t >= self.range[1]);
        chord.middle + chord.direction * if is_at_joint { 0.0 } else { self.sign * chord.reach.max(0.0).sqrt() }
    }

    /// The parameter nearest a point, if that is near the branch.
    pub fn parameter(&self, point: Point3<f64>) -> f64 {
        let [first, last] = self.range;
        let turn = self.lines.carrier.parameters(point).x - self.middle;
        let around = -self.half * (first.cos() + last.cos()) / 2.0;
        let guess = (-(turn - ((turn - around) / TAU).round() * TAU) / self.half).clamp(-1.0, 1.0).acos();
        let sloped = |t: f64| {
            let (before, after) = ((t - 1e-4).max(first), (t + 1e-4).min(last));
            (self.point(t), (self.point(after) - self.point(before)) / (after - before))
        };
        slide(sloped, self.range, guess, point).0
    }
}

/// None if some line of the carrier runs along the target.
fn steep_lines(carrier: &Quadric, target: &Quadric) -> Option<Lines> {
    let Round { radius, cosine, .. } = target.round?;
    let (center, radius) = target.tip().map_or((target.origin, radius), |(tip, _)| (tip, 0.0));
    let lines = Lines {
        carrier: *carrier,
        round: carrier.round?,
        center,
        axis: target.z_axis,
        spread: cosine.powi(-2),
        radius,
    };
    let along = lines.round.cosine * carrier.z_axis.dot(&lines.axis).abs();
    let across = lines.round.sine.abs() * carrier.z_axis.cross(&lines.axis).norm();
    let [least, most] = [along + across, (along - across).max(0.0)].map(|lean| 1.0 - lines.spread * lean * lean);
    (least > LEAST_STEEPNESS || most < -LEAST_STEEPNESS).then_some(lines)
}
