//! Machining features from a design.
