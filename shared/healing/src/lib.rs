//! Finds defects in a solid, traces them to their features, and heals them in the history.
//!
//! `survey` measures where a solid comes close to itself, and `detect` holds that against the [`Limits`]. For each
//! defect, `rules` propose changes of the document, which `edit` works out without the kernel. `heal` builds them,
//! least first, and keeps the first that passes. Lengths are millimetres until `report`.

mod carrier;
mod check;
mod defect;
mod detect;
mod limits;
mod page;
mod report;
mod survey;
mod trace;

pub use self::check::{Checked, check};
pub use self::defect::DefectKind;
pub use self::limits::Limits;
pub use self::report::{CheckReport, DefectReport};
