//! Areas, volumes and their moments.
//!
//! The divergence theorem turns a volume integral into a sum over faces, and Green's theorem turns each of those
//! into a sum over edges. So each face, and each loop of a flat face, is integrated once and then only added.
//! Mirtich does the same for flat faces in "Fast and accurate computation of polyhedral mass properties" (1996).

use std::f64::consts::FRAC_PI_2;
use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use billet_geometry::tolerance::NEGLIGIBLE;
use nalgebra::{Matrix3, Point2, Point3, SVector, Unit, Vector1, Vector3};
use serde::{Deserialize, Serialize};

use crate::quadrature::{Estimate, GAUSS_3, adaptive, fixed, gauss_7, kronrod_15, pieces};
use crate::{Curve, CurveAdaptor, Error, Result, Shape, Surface, SurfaceAdaptor, parallel};

type Integrals = SVector<f64, 17>;

/// The fraction by which a finer rule may change a strip's area, for the coarser one to do.
const STRIP_SETTLED: f64 = 1e-7;
/// Likewise for the finest rule to do. A fold in a file's surface keeps it from settling.
const STRIP_USABLE: f64 = 1e-5;
const FINEST_REFINEMENT: f64 = 32.0;
/// The error allowed on one interval, in millimetres or their square, beside a relative one.
const ALLOWED: f64 = 1e-10;
/// A strip that spans no more of v than this is all rounding.
const NARROWEST: f64 = 1e-14;

/// Integrals over faces, about a datum. Only those about one datum may be added. The volume and what follows
/// from it mean something once the faces close.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments(Integrals);

impl Moments {
    pub fn area(&self) -> f64 {
        self.0[0]
    }

    pub fn volume(&self) -> f64 {
        self.0[7]
    }

    /// The integral of the normal. It is zero for faces that close.
    pub fn opening(&self) -> Vector3<f64> {
        self.0.fixed_rows::<3>(4).into()
    }

    /// The centre of the area, from the datum.
    pub fn area_centroid(&self) -> Vector3<f64> {
        self.0.fixed_rows::<3>(1) / self.area()
    }

    /// The centre of the volume, from the datum.
    pub fn centroid(&self) -> Vector3<f64> {
        self.0.fixed_rows::<3>(8) / self.volume()
    }

    /// The inertia tensor about the centroid, for a density of 1.
    pub fn inertia(&self) -> Matrix3<f64> {
        let [xx, yy, zz, xy, xz, yz]: [f64; 6] = self.0.fixed_rows::<6>(11).into_owned().into();
        let centroid = self.centroid();
        let spread = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz) - centroid * centroid.transpose() * self.volume();
        Matrix3::identity() * spread.trace() - spread
    }

    /// The same faces with the material on their other side.
    #[must_use]
    pub fn inside_out(&self) -> Self {
        Self(Integrals::from_fn(|i, _| if i < 4 { self.0[i] } else { -self.0[i] }))
    }

    /// The flat region to the left of a wire, as seen against `normal`. A hole's area is negative.
    pub fn of_flat_loop(wire: &Shape, normal: &Unit<Vector3<f64>>, datum: Point3<f64>) -> Result<Self> {
        let (mut parts, mut pole) = (Vec::new(), None);
        for edge in wire.coedges().filter(|edge| !edge.is_degenerate()) {
            let curve = edge.curve_adaptor()?;
            let pole = *pole.get_or_insert_with(|| curve.point(0.0));
            // The thin triangle between the pole and each piece of the edge.
            let sweep = |t| {
                let (point, velocity) = curve.at(t);
                let (spoke, from) = (point - pole, pole - datum);
                let growth = spoke.cross(&velocity).dot(normal);
                fixed(&GAUSS_3, 0.0, 1.0, |s| element(from + spoke * s, normal.into_inner(), 1.0) * (s * growth))
            };
            parts.push(along(&curve, &sweep)?.scaled(f64::from(edge.sense())));
        }
        total(parts)
    }

    fn of_face(face: &Shape, datum: Point3<f64>) -> Result<Self> {
        let surface = face.surface()?;
        if let Surface::Plane { normal, .. } = surface {
            return face.children().iter().map(|wire| Self::of_flat_loop(wire, &normal, datum)).sum();
        }
        let forward = face.forward();
        let strips = Strips::new(forward.surface_adaptor()?, surface, datum)?;
        let (mut parts, mut base) = (Vec::new(), None);
        for edge in forward.coedges() {
            let pcurve = edge.pcurve_on(&forward)?;
            let base = *base.get_or_insert_with(|| pcurve.at(pcurve.breaks[0]).0.y);
            let strip = |t| match pcurve.at(t) {
                (_, velocity) if velocity.x == 0.0 => Integrals::zeros(),
                (uv, velocity) => strips.up_to(uv, base) * -velocity.x,
            };
            for span in pcurve.breaks.windows(2) {
                let count = strips.pieces_between(|fraction| pcurve.at(span[0] + (span[1] - span[0]) * fraction).0);
                let sum: Estimate<17> =
                    pieces(span[0], span[1], count).map(|(a, b)| adaptive(a, b, ALLOWED, &strip)).sum();
                parts.push(sum.scaled(f64::from(edge.sense())));
            }
        }
        total(parts).map(|moments| if face.sense() < 0 { moments.inside_out() } else { moments })
    }
}

impl Shape {
    /// The integrals over its faces. A datum near the shape keeps the most digits.
    pub fn moments(&self, datum: Point3<f64>) -> Result<Moments> {
        // Solid by solid, since two may share a face.
        let solids = self.solids();
        let faces = if solids.len() > 1 { solids.iter().flat_map(Self::faces).collect() } else { self.faces() };
        Ok(parallel::try_map(&faces, |face| Moments::of_face(face, datum))?.into_iter().sum())
    }

    /// Zero for an empty shape.
    pub fn volume(&self) -> Result<f64> {
        Ok(self.moments(self.any_point()?)?.volume())
    }

    pub fn area(&self) -> Result<f64> {
        Ok(self.moments(self.any_point()?)?.area())
    }

    /// The length of its edges.
    pub fn length(&self) -> Result<f64> {
        self.proper_edges().map(|edge| edge.curve_adaptor()?.length()).sum()
    }

    fn any_point(&self) -> Result<Point3<f64>> {
        self.vertices().first().map_or(Ok(Point3::origin()), Self::position)
    }
}

impl CurveAdaptor {
    pub fn length(&self) -> Result<f64> {
        Ok(along(self, &|t| Vector1::new(self.at(t).1.norm()))?.converged("an edge")?.x)
    }

    /// The point at a distance along the edge, as it is oriented.
    pub fn point_at_length(&self, distance: f64) -> Result<Point3<f64>> {
        let whole = self.length()?;
        let mut fraction = distance / whole;
        if matches!(self.curve()?, Curve::Line(_) | Curve::Circle { .. }) {
            return Ok(self.point(fraction));
        }
        let speed =
            |s| Vector1::new(self.at(self.parameter(s)).1.norm() * (self.parameter(1.0) - self.parameter(0.0)).abs());
        let (mut reached, mut covered) = (0.0, 0.0);
        for _ in 0..8 {
            let stretches = pieces(reached, fraction, (fraction - reached).abs() * 16.0);
            covered += stretches
                .map(|(a, b)| adaptive(a, b, ALLOWED / 10.0, &speed))
                .sum::<Estimate<1>>()
                .converged("an edge")?
                .x;
            reached = fraction;
            fraction = (fraction + (distance - covered) / speed(fraction).x).clamp(0.0, 1.0);
        }
        Ok(self.point(fraction))
    }
}

fn total(parts: Vec<Estimate<17>>) -> Result<Moments> {
    parts.into_iter().sum::<Estimate<17>>().converged("a face").map(Moments)
}

/// Integrates over an edge's parameter, from its first to its last.
fn along<const N: usize>(curve: &CurveAdaptor, f: &impl Fn(f64) -> SVector<f64, N>) -> Result<Estimate<N>> {
    let spans = curve.breaks.windows(2);
    let quarters = |span: &[f64]| pieces(span[0], span[1], (span[1] - span[0]) / FRAC_PI_2 - NEGLIGIBLE);
    Ok(match curve.curve()? {
        Curve::Line(_) => Estimate::exact(spans.map(|span| fixed(&GAUSS_3, span[0], span[1], f)).sum()),
        Curve::Circle { .. } | Curve::Ellipse { .. } => {
            spans.flat_map(quarters).map(|(a, b)| adaptive(a, b, ALLOWED, f)).sum()
        }
        _ => spans.map(|span| adaptive(span[0], span[1], ALLOWED, f)).sum(),
    })
}

/// The integrands for a piece of surface at `p` whose normal `n` is as long as the piece is large.
fn element(p: Vector3<f64>, n: Vector3<f64>, area: f64) -> Integrals {
    let cone = p.dot(&n);
    let (a, first, second) = (p * area, p * (cone / 4.0), p * (cone / 5.0));
    let (diagonal, mixed) = (second.component_mul(&p), [second.x * p.y, second.x * p.z, second.y * p.z]);
    let parts: [&[f64]; 7] =
        [&[area], a.as_slice(), n.as_slice(), &[cone / 3.0], first.as_slice(), diagonal.as_slice(), &mixed];
    let mut all = [0.0; 17];
    let mut at = 0;
    for part in parts {
        all[at..at + part.len()].copy_from_slice(part);
        at += part.len();
    }
    all.into()
}

/// Integrates a curved surface along v.
struct Strips {
    adaptor: SurfaceAdaptor,
    datum: Point3<f64>,
    rule: Vec<(f64, f64)>,
    /// Where the surface is not smooth, in u and in v.
    knots: [Vec<f64>; 2],
    /// Whether u, and v, are or may be angles.
    turns: [bool; 2],
    /// Into how many more pieces each stretch along v is cut.
    refinement: f64,
}

impl Strips {
    fn new(adaptor: SurfaceAdaptor, surface: Surface, datum: Point3<f64>) -> Result<Self> {
        let mut knots = if surface.is_analytic() { Default::default() } else { adaptor.breaks()? };
        for breaks in knots.iter_mut().filter(|breaks| breaks.len() >= 2) {
            *breaks = breaks[1..breaks.len() - 1].to_vec();
        }
        let ruled = surface.is_ruled();
        let rule = match knots[1].len() {
            _ if ruled => GAUSS_3.to_vec(),
            0..4 => kronrod_15(),
            _ => gauss_7(),
        };
        let turns = [!matches!(surface, Surface::Spline | Surface::Extrusion), !ruled && surface != Surface::Spline];
        let strips = Self { adaptor, datum, rule, knots, turns, refinement: 1.0 };
        if ruled || surface.is_analytic() { Ok(strips) } else { strips.refined() }
    }

    /// The rule along v is fixed, so that the integrand along the edges is smooth. On a free-form surface it is made
    /// finer until that no longer changes the area of a few strips across the face.
    fn refined(mut self) -> Result<Self> {
        let [low, high] = self.adaptor.range()?;
        let areas = |strips: &Self| {
            Vector3::new(0.11, 0.47, 0.86)
                .map(|x| strips.up_to(Point2::new(low.x + (high.x - low.x) * x, high.y), low.y)[0])
        };
        let mut coarse = areas(&self);
        loop {
            self.refinement *= 2.0;
            let fine = areas(&self);
            let change = (fine - coarse).abs().sum() / fine.abs().sum().max(f64::MIN_POSITIVE);
            if change <= STRIP_SETTLED {
                self.refinement /= 2.0;
                return Ok(self);
            } else if self.refinement >= FINEST_REFINEMENT {
                let unsettled = || Error::new("a face cannot be measured: its integral does not converge");
                return if change <= STRIP_USABLE { Ok(self) } else { Err(unsettled()) };
            }
            coarse = fine;
        }
    }

    fn up_to(&self, end: Point2<f64>, base: f64) -> Integrals {
        let (low, high) = (base.min(end.y), base.max(end.y));
        let inner = self.knots[1].iter().copied().filter(|&knot| low < knot && knot < high);
        let (mut total, mut from) = (Integrals::zeros(), low);
        for to in inner.chain([high]).filter(|_| high - low > NARROWEST) {
            let count = if self.turns[1] { ((to - from) / FRAC_PI_2 - NEGLIGIBLE).min(4.0) } else { 1.0 };
            for (a, b) in pieces(from, to, count.ceil().max(1.0) * self.refinement) {
                total += fixed(&self.rule, a, b, |v| {
                    let (point, du, dv) = self.adaptor.at(Point2::new(end.x, v));
                    let normal = du.cross(&dv);
                    element(point - self.datum, normal, normal.norm())
                });
            }
            from = to;
        }
        if end.y < base { -total } else { total }
    }

    /// Into how many pieces to cut a span of an edge, so that none turns far or crosses many knots.
    fn pieces_between(&self, at: impl Fn(f64) -> Point2<f64>) -> f64 {
        let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(at);
        let needed = |i: usize| -> f64 {
            let steps = points.windows(2).map(|pair| (pair[0][i].min(pair[1][i]), pair[0][i].max(pair[1][i])));
            let cost = |(low, high): (f64, f64)| {
                let knots = self.knots[i].iter().filter(|&&knot| low < knot && knot < high).count();
                knots as f64 + if self.turns[i] { ((high - low) / FRAC_PI_2).min(2.0) } else { 0.0 }
            };
            steps.map(cost).sum()
        };
        needed(0).max(needed(1)) - NEGLIGIBLE
    }
}

impl Add for Moments {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Neg for Moments {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Sub for Moments {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Sum for Moments {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Add::add)
    }
}
