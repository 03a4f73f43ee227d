//! Triangles on faces.
