//! Finds defects, and heals them in the history.
