mod abstraction;
mod choosing;
mod formats;
mod imported;
mod levels;
mod parts;
mod sketches;
mod support;
