//! A thin, safe face on Open CASCADE: the only crate with C++ or unsafe code.
//!
//! `cpp/NAME.cpp` wraps calls for the bridge in `src/NAME.rs`, and turns every exception into an [`Error`].
//! `intersection` does without Open CASCADE's algorithms, and uses only its structures.
//! Lengths are millimetres and angles radians.

#[cfg(feature = "mimalloc")]
mod allocator;
mod build;
mod carry;
mod collapse;
mod compat;
mod deadline;
mod defeature;
mod divide;
mod domain;
mod error;
mod extent;
mod freeform;
mod geometry;
mod imprint;
mod intersection;
mod join;
pub mod mesh;
mod moments;
mod nurbs;
mod offset;
mod operations;
pub mod parallel;
pub mod process;
mod projection;
mod quadrature;
mod query;
mod rays;
mod rework;
mod shape;
mod sheets;
pub mod step;
mod stitch;
mod traversal;
mod twin;
mod validity;

pub use self::build::Sweep;
pub use self::carry::{Carried, Motion, ProfileCurve, carry};
pub use self::collapse::{Strip, collapse};
pub use self::compat::*;
pub use self::deadline::until;
pub use self::defeature::defeature;
pub use self::divide::{Division, as_splines, divide};
pub use self::domain::Domain;
pub use self::error::{Error, ErrorKind};
pub use self::extent::tight_bounds;
pub use self::geometry::{CurveAdaptor, Pcurve, SurfaceAdaptor};
pub use self::imprint::imprint;
pub use self::intersection::imprint_quadrics;
pub use self::join::{join, join_for_exchange};
pub use self::moments::Moments;
pub use self::offset::{offset_faces, offset_sheets};
pub use self::operations::{Outcome, boolean, enclose, glue, split, unify};
pub use self::projection::{EdgeProjector, FaceProjector};
pub use self::query::{Caster, Classifier, Gap, Hit, Place};
pub use self::rework::{BlendKind, Rounding, blend, draft, hollow, offset_walls};
pub use self::shape::{Kind, Shape};
pub use self::sheets::split_sheets;
pub use self::validity::Checker;

pub type Result<T, E = Error> = std::result::Result<T, E>;
