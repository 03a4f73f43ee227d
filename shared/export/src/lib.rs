//! Meshes, drawings, exchange files and pages.
