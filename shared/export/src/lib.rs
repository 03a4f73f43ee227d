//! Meshes, drawings, exchange files and pages.
mod step;
pub use self::step::*;
