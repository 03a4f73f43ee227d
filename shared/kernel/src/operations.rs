//! Booleans and merging of faces. None checks its result: the kernel can be wrong without an error.

use billet_document::part::Op;
use cxx::CxxVector;

use crate::shape::RawShape;
use crate::twin::Twin;
use crate::{Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("operations.hpp");

        type RawShape = crate::shape::RawShape;

        fn split(operands: &RawShape, tracked: &RawShape, fuzz: f64) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn glue(operands: &RawShape, tracked: &RawShape, fuzz: f64) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn boolean(
            operation: u8,
            body: &RawShape,
            tools: &RawShape,
            tracked: &RawShape,
            fuzz: f64,
        ) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn unify(
            shape: &RawShape,
            tracked: &RawShape,
            kept: &RawShape,
            edges: bool,
        ) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn enclose(faces: &RawShape) -> Result<UniquePtr<RawShape>>;
    }
}

/// The result of an operation, and what became of the shapes that the caller asked to track.
pub struct Outcome {
    pub shape: Shape,
    /// For each tracked shape its pieces, or itself if it did not change. Some may not be in the result.
    pub images: Vec<Vec<Shape>>,
}

impl Outcome {
    pub(crate) fn from_list(list: &CxxVector<RawShape>) -> Self {
        let shapes = Shape::list(list);
        Self { images: shapes[1..].iter().map(Shape::children).collect(), shape: shapes[0].clone() }
    }
}

/// Cuts two or more operands by each other, and keeps every piece: the general fuse. Solids become cells.
///
/// Where operands coincide they share a piece. A face's pieces look the way that it does. Features closer than
/// `fuzz`, or than the kernel's tolerance, count as touching.
pub fn split(operands: &[Shape], tracked: &[Shape], fuzz: f64) -> Result<Outcome> {
    Ok(Outcome::from_list(&*ffi::split(&Shape::compound(operands).0, &Shape::compound(tracked).0, fuzz)?))
}

/// As [`split`], for operands whose faces do not cross: each is only cut by the edges of the others that lie on it.
pub fn glue(operands: &[Shape], tracked: &[Shape], fuzz: f64) -> Result<Outcome> {
    Ok(Outcome::from_list(&*ffi::glue(&Shape::compound(operands).0, &Shape::compound(tracked).0, fuzz)?))
}

/// Combines a body with the union of the tools.
pub fn boolean(op: Op, body: &Shape, tools: &[Shape], tracked: &[Shape], fuzz: f64) -> Result<Outcome> {
    let made = ffi::boolean(op as u8, &body.0, &Shape::compound(tools).0, &Shape::compound(tracked).0, fuzz)?;
    Ok(Outcome::from_list(&made))
}

/// Merges neighbouring flat faces in one plane, but not across the edges `kept`; with `edges`, also edges on one
/// curve. The images are those of the shape's [`Shape::faces`]. For curved faces see [`crate::join`].
pub fn unify(shape: &Shape, kept: &[Shape], edges: bool) -> Result<Outcome> {
    let copy = Twin::of(shape)?;
    let (faces, mut kept) = (copy.shape.faces(), copy.counterparts(kept).children());
    for face in &faces {
        if !face.surface()?.is_plane() {
            kept.extend(face.edges());
        }
    }
    let (faces, kept) = (Shape::compound(&faces), Shape::compound(&kept));
    Ok(Outcome::from_list(&*ffi::unify(&copy.shape.0, &faces.0, &kept.0, edges)?))
}

/// The solids that oriented faces bound, cavities included, as a compound. The faces must share their edges.
pub fn enclose<'a>(faces: impl IntoIterator<Item = &'a Shape>) -> Result<Shape> {
    Ok(Shape(ffi::enclose(&Shape::compound(faces).0)?))
}
