//! Constrained sketches.
