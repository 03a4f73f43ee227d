//! The sketch routes.

use crate::Route;

pub(super) const ROUTES: &[Route] = &[];
