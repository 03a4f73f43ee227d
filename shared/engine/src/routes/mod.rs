//! The table of routes.

mod sketch;

mod assembly;

mod concept;

mod export;

use crate::Route;

/// In the order that help lists them.
const METHODS: &[&[Route]] = &[sketch::ROUTES, assembly::ROUTES, concept::ROUTES, export::ROUTES];

pub fn routes() -> impl Iterator<Item = &'static Route> {
    METHODS.iter().copied().flatten()
}

pub fn route(name: &str) -> Option<&'static Route> {
    routes().find(|route| route.name == name)
}
