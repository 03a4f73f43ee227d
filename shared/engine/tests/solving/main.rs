//! The routes that rest on the constraint solver, through the engine's door.

mod sketch;
mod sketch_profiles;
mod support;
