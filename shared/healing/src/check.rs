//! The method `check`.

use billet_document::{Part, Result, Unproven};
use billet_model::{Builder, Model};

use crate::defect::Defect;
use crate::trace::trace;
use crate::{Limits, detect};

/// A model and its defects.
pub struct Checked {
    pub(crate) model: Model,
    pub(crate) defects: Vec<Defect>,
    pub(crate) unproven: Unproven,
}

/// Finds a model's defects. With the part that it was built from, each is traced to its feature.
pub fn check(model: Model, part: Option<&Part>, builder: &Builder<'_>, limits: &Limits) -> Result<Checked> {
    let (mut defects, unproven) = detect::defects(&model, limits)?;
    if let Some(part) = part.filter(|_| !defects.is_empty()) {
        trace(&mut defects, &builder.history(part)?, builder, limits)?;
    }
    Ok(Checked { model, defects, unproven })
}
