//! A face's use of an edge, and the angle at which the face meets its neighbour there.

use std::f64::consts::PI;

use billet_geometry::tolerance::SMOOTH_COSINE;
use billet_kernel::Shape;
use nalgebra::{Point3, Vector3};

use crate::{Edge, KernelFace};

/// Where an edge is sampled. Odd fractions miss the places where people put things.
const FEW: [f64; 3] = [0.083, 0.471, 0.923];
/// Likewise for an edge that goes most of the way round, or is free-form.
const MANY: [f64; 5] = [0.07, 0.29, 0.47, 0.71, 0.91];

/// A face's use of an edge.
#[derive(Clone)]
#[non_exhaustive]
pub struct Coedge {
    /// An index in [`FaceGraph::edges`](crate::FaceGraph::edges).
    pub edge: usize,
    /// The face on the other side. None for a seam, and between the pieces of one face.
    pub neighbour: Option<usize>,
    /// If it is part of an inner loop of a flat face, its part of the area within that loop.
    pub inner_area: Option<f64>,
    /// Along it. One is left out where the face has no normal.
    pub points: Vec<CoedgePoint>,
    /// The angle through the material between the two faces, near its middle: a right angle at the edge of a block,
    /// and three in the corner of a pocket. None without a neighbour, or where it cannot be told.
    pub dihedral_angle: Option<f64>,
}

/// A point of a coedge.
#[derive(Clone)]
#[non_exhaustive]
pub struct CoedgePoint {
    /// On the edge.
    pub at: Point3<f64>,
    /// Of its own face, out of the material.
    pub normal: Vector3<f64>,
    /// Along the face, away from the edge.
    pub inward: Vector3<f64>,
}

/// How two faces meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convexity {
    /// As at the edge of a block.
    Convex,
    /// As a fillet meets its supports.
    Smooth,
    /// As in the corner of a pocket.
    Concave,
}

impl Coedge {
    /// Its point nearest the middle of the edge.
    pub fn middle(&self) -> Option<&CoedgePoint> {
        self.points.get(self.points.len() / 2)
    }

    /// None where there is no dihedral angle.
    pub fn convexity(&self) -> Option<Convexity> {
        Some(match self.dihedral_angle? - PI {
            turn if turn.cos() > SMOOTH_COSINE => Convexity::Smooth,
            ..0.0 => Convexity::Convex,
            _ => Convexity::Concave,
        })
    }

    /// Whether it is smooth, or that cannot be told.
    pub fn may_be_smooth(&self) -> bool {
        self.convexity().is_none_or(|convexity| convexity == Convexity::Smooth)
    }
}

impl CoedgePoint {
    /// `used` is the edge as the piece uses it.
    pub(crate) fn along(edge: &Edge, used: &Shape, piece: &KernelFace) -> Vec<Self> {
        let fractions: &[f64] = if edge.points.len() > 16 { &MANY } else { &FEW };
        let free_form = (!piece.surface.has_closed_form())
            .then(|| used.pcurve_on(piece.shape()).ok().zip(piece.shape().surface_adaptor().ok()));
        let point = |&fraction: &f64| {
            let at = edge.point(fraction);
            let normal = match &free_form {
                Some(found) => {
                    let (pcurve, surface) = found.as_ref()?;
                    *surface.normal(pcurve.at(edge.adaptor().parameter(fraction)).0)?
                }
                None => piece.surface.normal_at(at)?,
            };
            let inward = normal.cross(&edge.adaptor().tangent(fraction)) * f64::from(used.sense());
            (inward.norm() > 0.5).then_some(Self { at, normal, inward })
        };
        fractions.iter().filter_map(point).collect()
    }

    /// The dihedral angle, if the face beyond has this normal here.
    pub(crate) fn dihedral_angle(&self, beyond: &Vector3<f64>) -> f64 {
        PI + self.inward.dot(beyond).atan2(self.normal.dot(beyond))
    }
}
