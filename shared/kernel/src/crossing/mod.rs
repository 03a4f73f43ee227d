//! Cuts faces on planes, cylinders and cones by each other, with their crossings in closed form.
//!
//! It does what [`crate::imprint`] does, many times as fast, and declines whatever is in doubt:
//!
//! 1. `net` reads the faces, and makes the vertices that both sets have in one place one.
//! 2. `contacts` finds where the edges of each set meet the faces of the other.
//! 3. `sections` runs the `track` that two surfaces share between those points.
//! 4. `fragments` cuts the edges at them, and makes those that coincide one.
//! 5. `loops` follows the fragments round each face, and `pieces` makes faces of the loops.

mod branch;
mod contacts;
mod course;
mod fit;
mod fragments;
mod loops;
mod net;
mod pieces;
mod quadric;
mod sections;
mod strand;
mod target;
mod track;
mod vertices;
mod zeros;

pub(crate) use self::course::Course;
pub(crate) use self::fit::fit_in_spans;
use self::fragments::Fragments;
use self::net::Net;
pub(crate) use self::target::Target;
use crate::{Error, Result, Shape};

/// Places this close are one, as they are to the kernel.
const SAME: f64 = 1e-7;
/// Places this far apart are two. What lies between is left to the kernel.
const APART: f64 = 1e-6;
/// Where a curve is tried, as a share of its range. It is odd, to miss axes of symmetry.
const AMID: f64 = 0.4713;

/// The pieces of each face, first those of `own`. A piece that both sets have is one shape, and a face that nothing
/// meets is its own piece. The faces of one set must not cross each other.
///
/// Fails on other surfaces, on most cones that cross cones, and where things nearly touch.
pub fn cross(own: &[Shape], tools: &[Shape]) -> Result<Vec<Vec<Shape>>> {
    let mut net = Net::of(own, tools)?;
    let pairs = net.pairs();
    let lying = contacts::find(&mut net, &pairs)?;
    let twins = sections::add(&mut net, &pairs)?;
    let fragments = Fragments::of(&mut net, &lying)?;
    pieces::make(&mut net, &fragments, &twins)
}

/// Whether a gap is none, given the tolerance of what it lies between.
fn is_closed(gap: f64, tolerance: f64) -> Result<bool> {
    match gap.abs() {
        gap if gap <= tolerance => Ok(true),
        gap if gap >= doubt(tolerance) => Ok(false),
        gap => Err(Error::declined(format!("two things are {gap:.1e} mm apart"))),
    }
}

/// Up to where a gap is in doubt.
fn doubt(tolerance: f64) -> f64 {
    APART.max(3.0 * tolerance)
}

fn at_share([first, last]: [f64; 2], share: f64) -> f64 {
    first + (last - first) * share
}
