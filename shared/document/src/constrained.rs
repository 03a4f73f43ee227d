//! A sketch whose points are found from constraints.
