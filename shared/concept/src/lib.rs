//! Top-down design from lines and sheets.
