//! The lod routes.

use crate::Route;

pub(super) const ROUTES: &[Route] = &[];
