//! Shapes and their structure.

use std::fmt;
use std::hash::{Hash, Hasher};

use cxx::{CxxVector, UniquePtr};
use nalgebra::{Matrix4, Point3};

pub(crate) use self::ffi::RawShape;
use crate::{Bounds, Result};

#[cxx::bridge(namespace = "billet")]
pub(crate) mod ffi {
    unsafe extern "C++" {
        include!("shape.hpp");

        type RawShape;

        fn share(shape: &RawShape) -> UniquePtr<RawShape>;
        fn kind(shape: &RawShape) -> u8;
        fn sense(shape: &RawShape) -> i8;
        fn identity(shape: &RawShape) -> usize;
        fn is_same(a: &RawShape, b: &RawShape) -> bool;
        fn oriented(shape: &RawShape, forward: bool) -> UniquePtr<RawShape>;
        fn children(shape: &RawShape) -> UniquePtr<CxxVector<RawShape>>;
        fn subshapes(shape: &RawShape, kind: u8, once: bool) -> UniquePtr<CxxVector<RawShape>>;
        fn container(kind: u8) -> UniquePtr<RawShape>;
        fn emptied(shape: &RawShape) -> UniquePtr<RawShape>;
        fn add(parent: Pin<&mut RawShape>, child: &RawShape) -> Result<()>;
        fn mark_closed(shape: Pin<&mut RawShape>);
        fn copied(shape: &RawShape) -> Result<UniquePtr<RawShape>>;
        fn transformed(shape: &RawShape, rows: &[f64; 12]) -> Result<UniquePtr<RawShape>>;
        fn loose_bounds(shape: &RawShape) -> Result<[f64; 6]>;
        fn tolerance(shape: &RawShape) -> f64;
        fn to_bytes(shape: &RawShape) -> Result<UniquePtr<CxxString>>;
        fn from_bytes(bytes: &[u8]) -> Result<UniquePtr<RawShape>>;
        fn from_text(text: &[u8]) -> Result<UniquePtr<RawShape>>;
    }
}

/// In the order of Open CASCADE's `TopAbs_ShapeEnum`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Compound,
    CompSolid,
    Solid,
    Shell,
    Face,
    Wire,
    Edge,
    Vertex,
}

/// A shared handle on a piece of boundary representation, in millimetres. Clones are cheap.
///
/// Two handles are equal if they stand for the same piece, whichever way each is oriented. The hash is an
/// address, so never let the order of a hash map of shapes reach a result.
pub struct Shape(pub(crate) UniquePtr<RawShape>);

// SAFETY: Open CASCADE counts references atomically, and no function of this crate changes a shape that it is
// given: those algorithms that would are run on a copy.
unsafe impl Send for Shape {}
unsafe impl Sync for Shape {}

impl Shape {
    pub(crate) fn list(raw: &CxxVector<RawShape>) -> Vec<Self> {
        raw.iter().map(|shape| Self(ffi::share(shape))).collect()
    }

    pub fn compound<'a>(children: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::container(Kind::Compound, children).expect("a compound holds anything")
    }

    /// A wire of edges, a shell of faces or a solid of shells. The children must already share their borders.
    pub fn container<'a>(kind: Kind, children: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let mut made = Self(ffi::container(kind as u8)).filled(children)?;
        if matches!(kind, Kind::Wire | Kind::Shell) {
            ffi::mark_closed(made.0.pin_mut());
        }
        Ok(made)
    }

    /// A new shape on the same geometry with other children, such as a face with other wires.
    pub fn with_children<'a>(&self, children: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        Self(ffi::emptied(&self.0)).filled(children)
    }

    fn filled<'a>(mut self, children: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        for child in children {
            ffi::add(self.0.pin_mut(), &child.0)?;
        }
        Ok(self)
    }

    pub fn kind(&self) -> Kind {
        use Kind::*;
        [Compound, CompSolid, Solid, Shell, Face, Wire, Edge, Vertex][usize::from(ffi::kind(&self.0))]
    }

    /// 1 if it runs with its geometry, -1 if against it, and 0 if it lies inside its parent and bounds nothing.
    pub fn sense(&self) -> i8 {
        ffi::sense(&self.0)
    }

    #[must_use]
    pub fn reversed(&self) -> Self {
        Self(ffi::oriented(&self.0, self.sense() < 0))
    }

    #[must_use]
    pub fn forward(&self) -> Self {
        Self(ffi::oriented(&self.0, true))
    }

    pub fn children(&self) -> Vec<Self> {
        Self::list(&ffi::children(&self.0))
    }

    /// Each piece of that kind once, in a fixed order that copies and transformed shapes keep.
    pub fn subshapes(&self, kind: Kind) -> Vec<Self> {
        Self::list(&ffi::subshapes(&self.0, kind as u8, true))
    }

    pub fn solids(&self) -> Vec<Self> {
        self.subshapes(Kind::Solid)
    }

    pub fn faces(&self) -> Vec<Self> {
        self.subshapes(Kind::Face)
    }

    pub fn edges(&self) -> Vec<Self> {
        self.subshapes(Kind::Edge)
    }

    pub fn vertices(&self) -> Vec<Self> {
        self.subshapes(Kind::Vertex)
    }

    /// Every use of an edge, oriented with its face on the left as seen from outside. A seam comes twice.
    pub fn edge_uses(&self) -> Vec<Self> {
        Self::list(&ffi::subshapes(&self.0, Kind::Edge as u8, false))
    }

    /// An equal shape that shares nothing with this one.
    pub fn deep_copy(&self) -> Result<Self> {
        Ok(Self(ffi::copied(&self.0)?))
    }

    /// A copy under a rigid motion, a mirror or a uniform scale.
    pub fn transformed(&self, matrix: &Matrix4<f64>) -> Result<Self> {
        Ok(Self(ffi::transformed(&self.0, &std::array::from_fn(|i| matrix[(i / 4, i % 4)]))?))
    }

    /// A box that holds it, quickly. See [`Shape::tight_bounds`] for the smallest one.
    pub fn loose_bounds(&self) -> Result<Bounds> {
        let [a, b, c, d, e, f] = ffi::loose_bounds(&self.0)?;
        Ok(Bounds { min: Point3::new(a, b, c), max: Point3::new(d, e, f) })
    }

    /// The largest gap that its vertices are declared to bridge.
    pub fn tolerance(&self) -> f64 {
        ffi::tolerance(&self.0)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(ffi::to_bytes(&self.0)?.as_bytes().to_vec())
    }

    /// Reads the text of a BREP file. The shape is not checked, and damaged text may crash the kernel.
    pub fn from_text(text: &[u8]) -> Result<Self> {
        Ok(Self(ffi::from_text(text)?))
    }

    /// Reads what [`Shape::to_bytes`] wrote. Other bytes may crash the kernel.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self(ffi::from_bytes(bytes)?))
    }
}

impl Clone for Shape {
    fn clone(&self) -> Self {
        Self(ffi::share(&self.0))
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        ffi::is_same(&self.0, &other.0)
    }
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ffi::identity(&self.0).hash(state);
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}@{:x}", self.kind(), ffi::identity(&self.0))
    }
}
