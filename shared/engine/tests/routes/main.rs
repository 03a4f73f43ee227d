//! Routes through the engine's door.

mod assembly_files;
mod assembly_joints;
mod assembly_levels;
mod assembly_motion;
mod assembly_rounding;
mod assembly_solids;
mod concept_layout;
mod concept_parts;
mod files;
mod housing;
mod linkage;
mod sketch;
mod sketch_profiles;
mod support;
mod typed_input;
mod warnings;
