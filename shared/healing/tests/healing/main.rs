mod culprits;
mod detectors;
mod imported;
mod parts;
