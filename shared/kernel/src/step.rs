//! Reads and writes STEP.
