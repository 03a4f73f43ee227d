//! Solids against values from paper, and the shortcuts against the plain way.

mod blends;
mod booleans;
mod caching;
mod extrusions;
mod generated;
mod names;
mod parts;
mod references;
mod reworks;
mod sketches;
mod sweeps;
mod trust;
