//! A thin, safe face on Open CASCADE: the only crate with C++ or unsafe code.
//!
//! `cpp/NAME.cpp` wraps calls for the bridge in `src/NAME.rs`, and turns every exception into an [`Error`].
//! `crossing` does without Open CASCADE's algorithms, and uses only its structures.
//! Lengths are millimetres and angles radians.

mod analytic;
mod bounds;
mod build;
mod crossing;
mod defeature;
mod divide;
mod extent;
mod freeform;
mod geometry;
mod imprint;
mod join;
pub mod mesh;
mod moments;
mod operations;
pub mod process;
mod quadrature;
mod query;
mod rework;
mod shape;
pub mod step;
mod stitch;
mod twin;

use billet_document::{Code, Problem};

pub use self::analytic::{Curve, Line, Surface};
pub use self::bounds::Bounds;
pub use self::build::Sweep;
pub use self::crossing::cross;
pub use self::defeature::defeature;
pub use self::divide::{Division, as_splines, divide};
pub use self::extent::tight_bounds;
pub use self::geometry::{Patch, Path, Trace};
pub use self::imprint::imprint;
pub use self::join::{join, join_for_exchange};
pub use self::moments::Moments;
pub use self::operations::{Outcome, boolean, enclose, split, unify};
pub use self::query::{Caster, Classifier, Gap, Hit, Place};
pub use self::rework::{BlendKind, Rounding, blend, draft, hollow};
pub use self::shape::{Kind, Shape};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kernel could not do what was asked, or did it wrongly.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }
}

impl From<cxx::Exception> for Error {
    fn from(exception: cxx::Exception) -> Self {
        Self::new(exception.what().trim())
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        if error.0.contains("bad_alloc") || error.0.contains("malloc failed") {
            return Self::new(Code::MemoryLimit, "the geometry kernel ran out of memory");
        }
        Self::failed(format!("the geometry kernel failed: {error}"))
    }
}
