//! The same solid in smaller or plainer faces, for programs that cannot read it as it is. Neither result is checked.

pub use self::ffi::Division;
use crate::{Outcome, Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    /// Into how many strips a face is cut along each of its parameters.
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Division {
        /// A place among the shape's faces.
        face: usize,
        along_u: i32,
        along_v: i32,
    }

    unsafe extern "C++" {
        include!("divide.hpp");

        type RawShape = crate::shape::RawShape;

        fn divide(shape: &RawShape, divisions: &[Division], skew: f64) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn as_splines(shape: &RawShape) -> Result<UniquePtr<CxxVector<RawShape>>>;
    }
}

/// Each cut is moved from its even place by `skew` times a strip's width. The images are those of [`Shape::faces`].
pub fn divide(shape: &Shape, divisions: &[Division], skew: f64) -> Result<Outcome> {
    Ok(Outcome::from_list(&*ffi::divide(&shape.deep_copy()?.0, divisions, skew)?))
}

/// With every surface and curve a rational B-spline. The images are those of [`Shape::faces`].
pub fn as_splines(shape: &Shape) -> Result<Outcome> {
    Ok(Outcome::from_list(&*ffi::as_splines(&shape.deep_copy()?.0)?))
}
