//! STEP files, in and out.

mod compare;
mod departures;
mod file;
mod forms;
mod named;
mod read;
mod recognise;
mod text;
mod write;

pub use self::read::{Imported, read_step};
pub use self::text::begins_as_step;
pub use self::write::{Instance, Product, StepFile, Strut, write_step, write_step_assembly, write_step_sheets};
