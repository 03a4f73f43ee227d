//! A stretch of a curve in the parameters of a face.

use std::f64::consts::TAU;
use std::rc::Rc;

use nalgebra::{Point2, Point3, Vector2};

use super::course::{Course, Kind};
use super::fit::fit;
use super::quadric::Quadric;
use super::{SAME, at_share};
use crate::stitch::Spline;
use crate::{Error, Result};

const MOST_KNOTS: usize = 500;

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
pub struct Strand {
    course: Rc<Course>,
    chart: Chart,
    /// Parameters and places. It turns little between two, and is straight if it has only two.
    knots: Vec<(f64, Point2<f64>)>,
}

impl Strand {
    /// `anchor` is a parameter, and about the x that it has.
    pub fn new(course: &Rc<Course>, chart: Chart, range: [f64; 2], anchor: (f64, f64)) -> Result<Self> {
        let (point, velocity) = course.at(anchor.0);
        let (surface, pinned) = (&chart.surface, chart.place(point, anchor.1));
        let pace = match (&course.kind, surface.round) {
            (Kind::Line(..), None) => Some(Vector2::new(velocity.dot(&surface.x_axis), velocity.dot(&surface.y_axis))),
            (Kind::Line(..), Some(_)) => Some(Vector2::y() * velocity.dot(&surface.z_axis).signum()),
            (Kind::Ellipse(conic), Some(_)) if conic.is_circle() && surface.offset_to(conic.center).norm() < SAME => {
                Some(Vector2::x() * chart.scale * conic.normal().dot(&surface.x_axis.cross(&surface.y_axis)).signum())
            }
            _ => None,
        };
        if let Some(pace) = pace {
            return Ok(Self::straight(course, chart, range.map(|t| (t, pinned + pace * (t - anchor.0)))));
        }
        let mut strand = Self { course: course.clone(), chart, knots: vec![(anchor.0, pinned)] };
        strand.extend_to(range[0])?;
        strand.knots.reverse();
        strand.extend_to(range[1])?;
        Ok(strand)
    }

    pub fn straight(course: &Rc<Course>, chart: Chart, ends: [(f64, Point2<f64>); 2]) -> Self {
        Self { course: course.clone(), chart, knots: ends.into() }
    }

    fn extend_to(&mut self, end: f64) -> Result<()> {
        let start = self.knots[self.knots.len() - 1].0;
        let steps = if matches!(self.course.kind, Kind::Ellipse(_)) { 1 + (end - start).abs() as u32 } else { 4 };
        let mut ahead: Vec<f64> = (0..steps).map(|i| at_share([end, start], f64::from(i) / f64::from(steps))).collect();
        while let Some(&to) = ahead.last() {
            let (from, a) = self.knots[self.knots.len() - 1];
            let halfway = (from + to) / 2.0;
            let middle = self.chart.place(self.course.at(halfway).0, a.x);
            let b = self.chart.place(self.course.at(to).0, middle.x);
            let is_short = self.chart.period().is_none_or(|period| (b.x - a.x).abs() < period / 6.0);
            if is_short && (middle - nalgebra::center(&a, &b)).norm() <= 0.13 * (b - a).norm() {
                self.knots.push((to, b));
                ahead.pop();
            } else if ahead.len() < 40 && self.knots.len() < MOST_KNOTS {
                ahead.push(halfway);
            } else {
                return Err(Error::new("an edge has a kink on its face"));
            }
        }
        Ok(())
    }

    fn is_straight(&self) -> bool {
        self.knots.len() == 2
    }

    pub fn range(&self) -> [f64; 2] {
        [self.knots[0].0, self.knots[self.knots.len() - 1].0]
    }

    pub fn ends(&self) -> [Point2<f64>; 2] {
        [self.knots[0].1, self.knots[self.knots.len() - 1].1]
    }

    pub fn at(&self, t: f64) -> Point2<f64> {
        if let [(first, a), (last, b)] = self.knots[..] {
            return a + (b - a) * ((t - first) / (last - first));
        }
        let near = self.knots[self.knots.partition_point(|knot| knot.0 < t).min(self.knots.len() - 1)].1;
        self.chart.place(self.course.at(t).0, near.x)
    }

    pub fn length(&self) -> f64 {
        self.knots.windows(2).map(|ends| (ends[1].1 - ends[0].1).norm()).sum()
    }

    /// The angle of the way from an end to the place about `far` along it.
    pub fn bearing(&self, is_last: bool, far: f64) -> f64 {
        let [(t, from), (next, to)] =
            if is_last { [1, 2].map(|i| self.knots[self.knots.len() - i]) } else { [self.knots[0], self.knots[1]] };
        let guess = (next - t) * (far / (to - from).norm()).min(0.5);
        let step = guess * (far / (self.at(t + guess) - from).norm()).min(2.0);
        let way = self.at(t + step) - from;
        way.y.atan2(way.x)
    }

    /// The area that it sweeps about a place, to three digits of each bulge.
    pub fn area(&self, hub: Point2<f64>) -> f64 {
        let swept = |ends: &[(f64, Point2<f64>)]| {
            let [(first, a), (last, b)] = [ends[0], ends[1]];
            (a - hub).perp(&(b - hub)) / 2.0 + (self.at((first + last) / 2.0) - a).perp(&(b - a)) * 2.0 / 3.0
        };
        self.knots.windows(2).map(swept).sum()
    }

    /// The angle that it turns through about a place that is not on it.
    pub fn turn(&self, hub: Point2<f64>) -> f64 {
        let depth = if self.is_straight() { 0 } else { 40 };
        self.knots.windows(2).map(|ends| self.turn_between(ends[0], ends[1], hub, depth)).sum()
    }

    fn turn_between(&self, from: (f64, Point2<f64>), to: (f64, Point2<f64>), hub: Point2<f64>, depth: u32) -> f64 {
        let (a, b) = (from.1 - hub, to.1 - hub);
        // Outside the circle on the chord, the chord will do.
        if depth == 0 || a.dot(&b) > 0.0 {
            return a.perp(&b).atan2(a.dot(&b));
        }
        let halfway = (from.0 + to.0) / 2.0;
        let middle = (halfway, self.at(halfway));
        self.turn_between(from, middle, hub, depth - 1) + self.turn_between(middle, to, hub, depth - 1)
    }

    /// It in the surface's own parameters.
    pub fn trace(&self) -> Result<Spline> {
        let unscaled = |place: Point2<f64>| Vector2::new(place.x / self.chart.scale, place.y);
        if self.is_straight() {
            let poles = self.ends().map(unscaled).iter().flatten().copied().collect();
            return Ok(Spline { breaks: self.range().into(), poles });
        }
        fit(|t| unscaled(self.at(t)), self.range(), unscaled([self.course.tolerance / 10.0; 2].into()))
    }
}

/// Whether strands that close, each with its sense, run round a place anticlockwise.
pub fn surround<'a>(strands: impl Iterator<Item = (&'a Strand, i8)>, place: Point2<f64>) -> bool {
    strands.map(|(strand, sense)| strand.turn(place) * f64::from(sense)).sum::<f64>() > TAU / 2.0
}
