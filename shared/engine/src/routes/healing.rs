//! The healing routes.

use crate::Route;

pub(super) const ROUTES: &[Route] = &[];
