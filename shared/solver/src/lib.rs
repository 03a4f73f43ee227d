//! Selective solving of ranked equations.
