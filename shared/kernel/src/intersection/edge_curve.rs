//! The curve of an edge.

use std::f64::consts::TAU;

use billet_geometry::tolerance::ROUNDING;
use nalgebra::{Point3, Vector3};

use super::at_fraction;
use super::quadric::Quadric;
use super::zeros::{Zero, zeros};
use crate::stitch::{self, EdgeKind};
use crate::{Bounds, CurveAdaptor, Result, Shape};

/// A step along a curve ends the search for a foot if it is within rounding, in millimetres,
const SETTLED: f64 = 1e-13;
/// or within this fraction of the distance, which it then changes by less than a millionth.
const SQUARE: f64 = 1e-3;

pub struct EdgeCurve {
    pub kind: Kind,
    pub range: [f64; 2],
    pub tolerance: f64,
}

pub enum Kind {
    Line(Point3<f64>, Vector3<f64>),
    Ellipse(Conic),
    /// The degenerate edge at a cone's apex.
    Apex(Point3<f64>),
    /// With points at equal steps.
    Other(CurveAdaptor, Vec<Point3<f64>>),
}

/// A centre and two half-axes.
#[derive(Clone, Copy)]
pub struct Conic {
    pub center: Point3<f64>,
    pub major: Vector3<f64>,
    pub minor: Vector3<f64>,
}

impl Conic {
    pub fn is_circle(&self) -> bool {
        self.major.norm() - self.minor.norm() < ROUNDING * self.major.norm()
    }

    pub fn normal(&self) -> Vector3<f64> {
        self.major.cross(&self.minor).normalize()
    }

    /// The point of the ellipse at an angle, and its derivative.
    pub fn at(&self, angle: f64) -> (Point3<f64>, Vector3<f64>) {
        let (sine, cosine) = angle.sin_cos();
        (self.center + self.major * cosine + self.minor * sine, self.minor * cosine - self.major * sine)
    }

    /// The multiples of the half-axes that lead to a point.
    pub fn coordinates(&self, point: Point3<f64>) -> [f64; 2] {
        [self.major, self.minor].map(|axis| (point - self.center).dot(&axis) / axis.norm_squared())
    }

    pub fn angle_of(&self, point: Point3<f64>) -> f64 {
        let [cosine, sine] = self.coordinates(point);
        sine.atan2(cosine)
    }
}

impl EdgeCurve {
    /// Of a forward edge that starts at a point.
    pub fn of(edge: &Shape, start: Point3<f64>) -> Result<Self> {
        let facts = stitch::edge_facts(&edge.0)?;
        let conic = Conic { center: facts.origin.into(), major: facts.major.into(), minor: facts.minor.into() };
        let kind = match facts.kind {
            EdgeKind::Line => Kind::Line(conic.center, conic.major),
            EdgeKind::Circle | EdgeKind::Ellipse => Kind::Ellipse(conic),
            EdgeKind::Tip => Kind::Apex(start),
            _ => {
                let adaptor = edge.curve_adaptor()?;
                let steps = (2 * adaptor.breaks.len()).clamp(16, 128);
                let points = (0..=steps).map(|step| adaptor.point(step as f64 / steps as f64)).collect();
                Kind::Other(adaptor, points)
            }
        };
        Ok(Self { kind, range: facts.range, tolerance: facts.tolerance })
    }

    /// The point, and its derivative.
    pub fn at(&self, t: f64) -> (Point3<f64>, Vector3<f64>) {
        match &self.kind {
            Kind::Line(origin, direction) => (origin + direction * t, *direction),
            Kind::Ellipse(conic) => conic.at(t),
            Kind::Apex(point) => (*point, Vector3::zeros()),
            Kind::Other(adaptor, _) => adaptor.at(t),
        }
    }

    pub fn is_apex(&self) -> bool {
        matches!(self.kind, Kind::Apex(_))
    }

    pub fn bounds(&self) -> Bounds {
        let ends = Bounds::around(self.range.map(|t| self.at(t).0));
        match &self.kind {
            Kind::Line(..) | Kind::Apex(_) => ends,
            Kind::Ellipse(conic) => {
                let summits = (0..6).map(|i| conic.minor[i % 3].atan2(conic.major[i % 3]) + (i / 3) as f64 * TAU / 2.0);
                ends.union(&Bounds::around(summits.map(|angle| self.at(self.nearest_angle(angle)).0)))
            }
            Kind::Other(_, points) => {
                let longest = points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).fold(0.0, f64::max);
                Bounds::around(points.iter().copied()).grown(longest / 2.0)
            }
        }
    }

    /// The same angle within the range, or else the nearer end.
    fn nearest_angle(&self, angle: f64) -> f64 {
        let middle = at_fraction(self.range, 0.5);
        (angle - ((angle - middle) / TAU).round() * TAU).clamp(self.range[0], self.range[1])
    }

    /// The parameter nearest a point, and the distance. Only for points near the curve is that the least.
    pub fn nearest(&self, point: Point3<f64>) -> (f64, f64) {
        let t = match &self.kind {
            Kind::Line(origin, direction) => (point - origin).dot(direction),
            Kind::Ellipse(conic) => self.nearest_angle(conic.angle_of(point)),
            Kind::Apex(_) => self.range[0],
            Kind::Other(_, points) => {
                let on_chord = |(step, ends): (usize, &[Point3<f64>])| {
                    let chord = ends[1] - ends[0];
                    let fraction = ((point - ends[0]).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
                    (
                        (ends[0] + chord * fraction - point).norm_squared(),
                        (step as f64 + fraction) / (points.len() - 1) as f64,
                    )
                };
                let nearest = points.windows(2).enumerate().map(on_chord).min_by(|a, b| a.0.total_cmp(&b.0));
                at_fraction(self.range, nearest.map_or(0.0, |(_, fraction)| fraction))
            }
        };
        project(|t| self.at(t), self.range, t, point)
    }

    /// Where it meets a surface; none if it lies in it.
    pub fn intersections(&self, surface: &Quadric) -> Option<Vec<Zero>> {
        let steps = match &self.kind {
            Kind::Line(..) | Kind::Apex(_) => 2.0,
            Kind::Ellipse(conic) => {
                // A thin cylinder can pass twice through a short stretch of a wide circle.
                let thinness = surface.round.map_or(1.0, |round| conic.major.norm() / round.radius);
                (self.range[1] - self.range[0]) * 2.0 * thinness.clamp(1.0, 8.0) + 4.0
            }
            Kind::Other(_, points) => points.len() as f64,
        };
        let height = |t: f64| {
            let (point, velocity) = self.at(t);
            let (distance, gradient) = surface.distance(point);
            (distance, gradient.dot(&velocity))
        };
        zeros(height, self.range, steps as u32, self.tolerance)
    }

    /// A surface through it that stands across one that it lies in.
    pub fn transversal(&self, base: &Quadric) -> Option<Quadric> {
        match &self.kind {
            Kind::Line(_, direction) => {
                let middle = self.at(at_fraction(self.range, 0.5)).0;
                Some(Quadric::about(middle, direction.cross(&base.normal(middle)).normalize(), None))
            }
            Kind::Ellipse(conic) if base.round.is_some() => Some(Quadric::about(conic.center, conic.normal(), None)),
            Kind::Ellipse(conic) if conic.is_circle() => {
                Some(Quadric::about(conic.center, conic.normal(), Some(conic.major.norm())))
            }
            _ => None,
        }
    }
}

/// Point inversion by steps along the tangent (Piegl and Tiller, *The NURBS Book*, section 6.1).
/// Gives the parameter and the distance.
pub fn project(
    curve: impl Fn(f64) -> (Point3<f64>, Vector3<f64>),
    [first, last]: [f64; 2],
    start: f64,
    point: Point3<f64>,
) -> (f64, f64) {
    let (mut t, mut best) = (start.clamp(first, last), (start, f64::INFINITY));
    for _ in 0..12 {
        let (at, velocity) = curve(t);
        let (distance, ahead) = ((point - at).norm(), (point - at).dot(&velocity) / velocity.norm());
        if distance >= best.1 {
            break;
        }
        best = (t, distance);
        if ahead.is_nan() || ahead.abs() < SETTLED + SQUARE * distance {
            break;
        }
        t = (t + ahead / velocity.norm()).clamp(first, last);
    }
    best
}
