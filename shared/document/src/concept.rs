//! A design of lines and sheets, with constraints among them.
