//! The machining routes.

use crate::Route;

pub(super) const ROUTES: &[Route] = &[];
