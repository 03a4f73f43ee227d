//! Constrained sketches: [`solve`] one, then read its [`Solved::report`], [`Solved::svg`] or [`Solved::profiles`].

mod equations;
mod figure;
mod loops;
mod profiles;
mod report;
mod rule;
mod shape;
mod solve;
mod svg;

pub use report::{Loose, SketchReport};
pub use solve::{Solved, solve};
