//! Visible and hidden lines of a view.
