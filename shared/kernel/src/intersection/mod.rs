//! Cuts faces on planes, cylinders and cones by each other, with their intersection curves in closed form.
//!
//! It does what [`crate::imprint`] does, many times as fast, and declines whatever is ambiguous. The stages are those
//! of Open CASCADE's general fuse, as its user guide "Boolean Operations" describes them:
//!
//! 1. `graph` reads the faces, and merges the vertices that both sets have in one place.
//! 2. `edge_face` finds where the edges of each set meet the faces of the other. Such a vertex on a curve is a *pave*.
//! 3. `face_face` makes *section* edges between paves, along the intersection `curves` of two surfaces.
//! 4. `fragments` splits the edges at their paves, and merges the parts that coincide.
//! 5. `loops` follows the fragments round each face, and `pieces` makes faces of the loops.

mod branch;
mod chart;
mod curves;
mod edge_curve;
mod edge_face;
mod face_face;
mod fit;
mod fragments;
mod graph;
mod loops;
mod pieces;
mod quadric;
mod target;
mod vertices;
mod zeros;

pub(crate) use self::edge_curve::{Conic, EdgeCurve};
pub(crate) use self::fit::{fit_in_spans, fit_on_breaks, fit_surface};
use billet_geometry::tolerance::LINEAR;

use self::fragments::Fragments;
use self::graph::Graph;
pub(crate) use self::target::Target;
pub(crate) use self::zeros::zero_between;
use crate::{Error, Result, Shape};

/// Where a curve is sampled, as a fraction of its range. It is odd, to miss axes of symmetry.
const SAMPLE_FRACTION: f64 = 0.4713;

/// The pieces of each face, first those of `own`. A piece that both sets have is one shape, and a face that nothing
/// meets is its own piece. The faces of one set must not cross each other.
///
/// Fails on other surfaces, on most cones that cross cones, and where things nearly touch.
pub fn imprint_quadrics(own: &[Shape], tools: &[Shape]) -> Result<Vec<Vec<Shape>>> {
    let mut graph = Graph::of(own, tools)?;
    let pairs = graph.pairs();
    let lying = edge_face::add_vertices(&mut graph, &pairs)?;
    let twins = face_face::add_sections(&mut graph, &pairs)?;
    let fragments = Fragments::of(&mut graph, &lying)?;
    pieces::make(&mut graph, &fragments, &twins)
}

/// Whether a gap is none, given the tolerance of what it lies between.
fn is_coincident(gap: f64, tolerance: f64) -> Result<bool> {
    match gap.abs() {
        gap if gap <= tolerance => Ok(true),
        gap if gap >= least_clear_gap(tolerance) => Ok(false),
        gap => Err(Error::declined(format!("two things are {gap:.1e} mm apart"))),
    }
}

/// A gap between the tolerance and this is ambiguous, and is left to the kernel.
fn least_clear_gap(tolerance: f64) -> f64 {
    LINEAR.max(3.0 * tolerance)
}

fn at_fraction([first, last]: [f64; 2], fraction: f64) -> f64 {
    first + (last - first) * fraction
}
