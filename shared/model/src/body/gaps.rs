//! The gaps that the kernel declares at vertices. Every check excuses those, so they must not grow.

use billet_kernel::{Error, Result, Shape};

use super::FUZZ;

/// The widest gap, in millimetres, that an operation may leave. Where faces are tangent, honest results have up to a few
/// hundredths; one that hides a missed intersection has a gap as wide as that.
const WIDEST: f64 = 0.05;
/// Likewise as a share of the result's size, for very large parts.
const WIDEST_SHARE: f64 = 1e-5;
/// Checks excuse ten times a gap, but no more than this, in millimetres, beyond the gap itself.
const MOST_EXCUSED: f64 = 5e-3;

/// The kernel makes any result valid by widening its vertices. It swallows a whole intersection curve through a
/// sphere's pole that way.
pub(crate) fn check_gaps(operands: &Shape, result: &Shape) -> Result<()> {
    let gap = result.tolerance();
    if gap > WIDEST && gap > 2.0 * operands.tolerance() && gap > WIDEST_SHARE * result.loose_bounds()?.diagonal() {
        return Err(Error::new(format!("the kernel left a gap of {gap:.3} mm")));
    }
    Ok(())
}

/// An overlap no deeper than this may have been taken for a touch of this shape.
pub(crate) fn touching(shape: &Shape) -> f64 {
    let gap = FUZZ + shape.tolerance();
    (10.0 * gap).min(gap + MOST_EXCUSED)
}
