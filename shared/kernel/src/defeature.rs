//! Removes faces from a solid by extending their neighbours.

use crate::twin::Twin;
use crate::{Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("defeature.hpp");

        type RawShape = crate::shape::RawShape;

        fn defeature(solid: &RawShape, faces: &RawShape, every: bool) -> Result<UniquePtr<RawShape>>;
    }
}

/// A copy without the faces at these places in [`Shape::faces`], but for those whose gap cannot be closed. The
/// result is not checked.
pub fn defeature(solid: &Shape, faces: &[usize]) -> Result<Shape> {
    let copy = solid.deep_copy()?;
    let all = copy.faces();
    Ok(Shape(ffi::defeature(&copy.0, &Shape::compound(faces.iter().map(|&face| &all[face])).0, false)?))
}

impl Shape {
    /// As [`defeature`], but an error unless the gap of every face is closed.
    pub fn without_faces(&self, faces: &[Self]) -> Result<Self> {
        let copy = Twin::of(self)?;
        Ok(Self(ffi::defeature(&copy.shape.0, &copy.counterparts(faces).0, true)?))
    }
}
