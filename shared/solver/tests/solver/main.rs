//! The solver on its own, against paper and against dense linear algebra.

mod blocks;
mod bodies;
mod linear;
mod plane;
