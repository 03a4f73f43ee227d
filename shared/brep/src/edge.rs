//! One of the kernel's edges, with points along it.

use std::sync::{Arc, Mutex, MutexGuard};

use billet_geometry::Curve;
use billet_geometry::tolerance::ROUNDING;
use billet_kernel::{CurveAdaptor, Error, Result};
use nalgebra::{Point3, Vector3};

use crate::{EdgeUse, locked};

/// The points of a circle or an ellipse are at most this many radians apart.
const ARC_STEP: f64 = 0.25;
const SPLINE_STEPS: u32 = 24;

/// An edge of a [`FaceGraph`](crate::FaceGraph). It runs as its curve does, whichever face uses it.
#[derive(Clone)]
pub struct Edge {
    /// What it lies on.
    pub curve: Curve,
    /// From end to end, close enough to follow it.
    pub points: Vec<Point3<f64>>,
    /// Two of one face for a seam.
    pub uses: Vec<EdgeUse>,
    adaptor: Arc<Mutex<CurveAdaptor>>,
}

impl Edge {
    pub(crate) fn of(uses: Vec<EdgeUse>) -> Result<Self> {
        let adaptor = uses[0].edge.forward().curve_adaptor()?;
        let curve = adaptor.curve()?;
        let steps = match curve {
            Curve::Line(_) => 1,
            Curve::Circle { .. } | Curve::Ellipse { .. } => {
                ((adaptor.parameter(1.0) - adaptor.parameter(0.0)).abs() / ARC_STEP).ceil().max(4.0) as u32
            }
            _ => SPLINE_STEPS,
        };
        let points: Vec<_> = (0..=steps).map(|step| adaptor.point(f64::from(step) / f64::from(steps))).collect();
        // A point that is not a number lies in no volume, and so would pass every check.
        if !points.iter().all(|point| point.coords.sum().is_finite()) {
            return Err(Error::new("an edge cannot be evaluated"));
        }
        Ok(Self { curve, points, uses, adaptor: Arc::new(Mutex::new(adaptor)) })
    }

    pub(crate) fn adaptor(&self) -> MutexGuard<'_, CurveAdaptor> {
        locked(&self.adaptor)
    }

    /// One for each use.
    pub fn faces(&self) -> impl Iterator<Item = usize> + Clone {
        self.uses.iter().map(|using| using.face)
    }

    /// Whether it parts two faces.
    pub fn is_border(&self) -> bool {
        self.faces().any(|face| face != self.uses[0].face)
    }

    /// Its start and its end.
    pub fn ends(&self) -> [Point3<f64>; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// Along its points, so a little short if it is curved.
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum()
    }

    /// At a fraction of its range of parameters.
    pub fn point(&self, fraction: f64) -> Point3<f64> {
        self.adaptor().point(fraction)
    }

    /// The greatest value of `direction · point` on it.
    pub fn reach(&self, direction: &Vector3<f64>) -> f64 {
        let summit = match self.curve {
            Curve::Line(_) => None,
            Curve::Circle { axis, .. } if axis.direction.cross(direction).norm() < ROUNDING => None,
            Curve::Circle { axis, radius } => {
                let summit = axis.origin + axis.offset_to(axis.origin + direction).normalize() * radius;
                let passes = |ends: &[Point3<f64>]| (ends[0] - summit).dot(&(ends[1] - summit)) < 0.0;
                self.points.windows(2).any(passes).then_some(summit)
            }
            _ => self.adaptor().summit(direction).ok(),
        };
        self.points.iter().chain(&summit).map(|point| point.coords.dot(direction)).fold(f64::MIN, f64::max)
    }
}
