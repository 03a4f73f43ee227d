//! Cuts two sets of faces by each other. It is the kernel's general fuse, less what faces do not need.

use crate::{Outcome, Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("imprint.hpp");

        type RawShape = crate::shape::RawShape;

        fn imprint(own: &RawShape, tools: &RawShape, fuzz: f64) -> Result<UniquePtr<CxxVector<RawShape>>>;
    }
}

/// The pieces of each face, as [`crate::split`] gives them: first those of `own`.
pub fn imprint(own: &[Shape], tools: &[Shape], fuzz: f64) -> Result<Vec<Vec<Shape>>> {
    Ok(Outcome::from_list(&*ffi::imprint(&Shape::compound(own).0, &Shape::compound(tools).0, fuzz)?).images)
}
