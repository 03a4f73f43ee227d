//! The pcurve of an edge, found by projecting its curve into the parameters of a face.

use std::f64::consts::TAU;
use std::rc::Rc;

use billet_geometry::planar::signed_angle;
use billet_geometry::tolerance::CONFUSION;
use nalgebra::{Point2, Point3, Vector2};

use super::at_fraction;
use super::edge_curve::{EdgeCurve, Kind};
use super::fit::{DEGREE, fit};
use super::quadric::Quadric;
use crate::stitch::Spline;
use crate::{Error, Result};

const MOST_SAMPLES: usize = 500;

/// A surface laid flat. Its places are its parameters, with the angle scaled to about a length.
#[derive(Clone, Copy)]
pub struct Chart {
    pub surface: Quadric,
    pub scale: f64,
}

impl Chart {
    pub fn period(&self) -> Option<f64> {
        self.surface.round.map(|_| TAU * self.scale)
    }

    /// Of the places of a point, the one whose x is nearest to `near`.
    pub fn place(&self, point: Point3<f64>, near: f64) -> Point2<f64> {
        let uv = self.surface.parameters(point);
        let x = uv.x * self.scale;
        Point2::new(self.period().map_or(x, |period| x - ((x - near) / period).round() * period), uv.y)
    }
}

#[derive(Clone)]
pub struct ChartCurve {
    curve: Rc<EdgeCurve>,
    chart: Chart,
    /// Parameters and places. It turns little between two, and is straight if it has only two.
    samples: Vec<(f64, Point2<f64>)>,
}

impl ChartCurve {
    /// `anchor` is a parameter, and about the x that it has.
    pub fn new(curve: &Rc<EdgeCurve>, chart: Chart, range: [f64; 2], anchor: (f64, f64)) -> Result<Self> {
        let (point, velocity) = curve.at(anchor.0);
        let (surface, pinned) = (&chart.surface, chart.place(point, anchor.1));
        let rate = match (&curve.kind, surface.round) {
            (Kind::Line(..), None) => Some(Vector2::new(velocity.dot(&surface.x_axis), velocity.dot(&surface.y_axis))),
            (Kind::Line(..), Some(_)) => Some(Vector2::y() * velocity.dot(&surface.z_axis).signum()),
            (Kind::Ellipse(conic), Some(_))
                if conic.is_circle() && surface.offset_to(conic.center).norm() < CONFUSION =>
            {
                Some(Vector2::x() * chart.scale * conic.normal().dot(&surface.x_axis.cross(&surface.y_axis)).signum())
            }
            _ => None,
        };
        if let Some(rate) = rate {
            return Ok(Self::straight(curve, chart, range.map(|t| (t, pinned + rate * (t - anchor.0)))));
        }
        let mut pcurve = Self { curve: curve.clone(), chart, samples: vec![(anchor.0, pinned)] };
        pcurve.extend_to(range[0])?;
        pcurve.samples.reverse();
        pcurve.extend_to(range[1])?;
        Ok(pcurve)
    }

    pub fn straight(curve: &Rc<EdgeCurve>, chart: Chart, ends: [(f64, Point2<f64>); 2]) -> Self {
        Self { curve: curve.clone(), chart, samples: ends.into() }
    }

    fn extend_to(&mut self, end: f64) -> Result<()> {
        let start = self.samples[self.samples.len() - 1].0;
        let steps = if matches!(self.curve.kind, Kind::Ellipse(_)) { 1 + (end - start).abs() as u32 } else { 4 };
        let mut ahead: Vec<f64> =
            (0..steps).map(|i| at_fraction([end, start], f64::from(i) / f64::from(steps))).collect();
        while let Some(&to) = ahead.last() {
            let (from, a) = self.samples[self.samples.len() - 1];
            let halfway = (from + to) / 2.0;
            let middle = self.chart.place(self.curve.at(halfway).0, a.x);
            let b = self.chart.place(self.curve.at(to).0, middle.x);
            let is_short = self.chart.period().is_none_or(|period| (b.x - a.x).abs() < period / 6.0);
            if is_short && (middle - nalgebra::center(&a, &b)).norm() <= 0.13 * (b - a).norm() {
                self.samples.push((to, b));
                ahead.pop();
            } else if ahead.len() < 40 && self.samples.len() < MOST_SAMPLES {
                ahead.push(halfway);
            } else {
                return Err(Error::new("an edge has a kink on its face"));
            }
        }
        Ok(())
    }

    fn is_straight(&self) -> bool {
        self.samples.len() == 2
    }

    pub fn range(&self) -> [f64; 2] {
        [self.samples[0].0, self.samples[self.samples.len() - 1].0]
    }

    pub fn ends(&self) -> [Point2<f64>; 2] {
        [self.samples[0].1, self.samples[self.samples.len() - 1].1]
    }

    pub fn at(&self, t: f64) -> Point2<f64> {
        if let [(first, a), (last, b)] = self.samples[..] {
            return a + (b - a) * ((t - first) / (last - first));
        }
        let near = self.samples[self.samples.partition_point(|sample| sample.0 < t).min(self.samples.len() - 1)].1;
        self.chart.place(self.curve.at(t).0, near.x)
    }

    pub fn length(&self) -> f64 {
        self.samples.windows(2).map(|ends| (ends[1].1 - ends[0].1).norm()).sum()
    }

    /// The angle of the chord from an end to the place about a distance along it.
    pub fn bearing(&self, is_last: bool, distance: f64) -> f64 {
        let [(t, from), (next, to)] = if is_last {
            [1, 2].map(|i| self.samples[self.samples.len() - i])
        } else {
            [self.samples[0], self.samples[1]]
        };
        let guess = (next - t) * (distance / (to - from).norm()).min(0.5);
        let step = guess * (distance / (self.at(t + guess) - from).norm()).min(2.0);
        let chord = self.at(t + step) - from;
        chord.y.atan2(chord.x)
    }

    /// The area that it sweeps about a place, to three digits of each bulge.
    pub fn area(&self, pole: Point2<f64>) -> f64 {
        let swept = |ends: &[(f64, Point2<f64>)]| {
            let [(first, a), (last, b)] = [ends[0], ends[1]];
            (a - pole).perp(&(b - pole)) / 2.0 + (self.at((first + last) / 2.0) - a).perp(&(b - a)) * 2.0 / 3.0
        };
        self.samples.windows(2).map(swept).sum()
    }

    /// The angle that it covers as seen from a place that is not on it.
    pub fn subtended_angle(&self, pole: Point2<f64>) -> f64 {
        let depth = if self.is_straight() { 0 } else { 40 };
        self.samples.windows(2).map(|ends| self.angle_between(ends[0], ends[1], pole, depth)).sum()
    }

    fn angle_between(&self, from: (f64, Point2<f64>), to: (f64, Point2<f64>), pole: Point2<f64>, depth: u32) -> f64 {
        let (a, b) = (from.1 - pole, to.1 - pole);
        // Outside the circle on the chord, the chord will do.
        if depth == 0 || a.dot(&b) > 0.0 {
            return signed_angle(a, b);
        }
        let halfway = (from.0 + to.0) / 2.0;
        let middle = (halfway, self.at(halfway));
        self.angle_between(from, middle, pole, depth - 1) + self.angle_between(middle, to, pole, depth - 1)
    }

    /// It in the surface's own parameters.
    pub fn spline(&self) -> Result<Spline> {
        let unscaled = |place: Point2<f64>| Vector2::new(place.x / self.chart.scale, place.y);
        if self.is_straight() {
            let poles = self.ends().map(unscaled).iter().flatten().copied().collect();
            return Ok(Spline { breaks: self.range().into(), poles });
        }
        let allowed = unscaled([self.curve.tolerance / 10.0; 2].into());
        let mut spline = fit(|t| unscaled(self.at(t)), self.range(), allowed)?;
        for axis in 0..2 {
            lean_away(spline.poles[axis..].iter_mut().step_by(2).collect(), allowed[axis]);
            lean_away(spline.poles[axis..].iter_mut().step_by(2).rev().collect(), allowed[axis]);
        }
        Ok(spline)
    }
}

/// Takes one coordinate of a fitted spline's poles, from one of its ends on.
///
/// A curve that leaves its vertex along a seam or a circle is fitted with a wobble across that, which the kernel's check
/// takes for a crossing. So the poles that are level with the first, within the error of the fit, are put on the side to
/// which the curve then turns. A spline keeps within the hull of its poles.
fn lean_away(mut poles: Vec<&mut f64>, allowed: f64) {
    /// Poles stray further than their curve does, by up to this factor.
    const POLE_ERROR: f64 = 10.0;
    /// The first pole only has to be clear of the rounding, and a gap there would count in the face's area.
    const FIRST_SHARE: f64 = 0.03;
    let start = *poles[0];
    let level = poles.iter().take(DEGREE + 1).position(|pole| (**pole - start).abs() > POLE_ERROR * allowed);
    let Some(level) = level.filter(|&count| count > 1) else { return };
    let lean = allowed.copysign(*poles[level] - start);
    poles[1..level].iter_mut().for_each(|pole| **pole = start + lean);
    *poles[0] = start + FIRST_SHARE * lean;
}

/// Whether pcurves that close, each with its sense, run round a place anticlockwise.
pub fn winds_round<'a>(pcurves: impl Iterator<Item = (&'a ChartCurve, i8)>, place: Point2<f64>) -> bool {
    pcurves.map(|(pcurve, sense)| pcurve.subtended_angle(place) * f64::from(sense)).sum::<f64>() > TAU / 2.0
}
