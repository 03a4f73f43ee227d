//! The section `lod` of a part.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Id;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LodOptions {
    /// `order` if that field is given, and otherwise `volume`.
    pub criterion: Option<Criterion>,
    /// Feature ids, the most important first. Those left out follow by volume.
    pub order: Option<Vec<Id>>,
    /// The ids of features that every level has.
    #[serde(default)]
    pub keep: Vec<Id>,
}

/// What decides the order in which features arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Criterion {
    /// The feature whose absence changes the part least comes last.
    Volume,
    /// Level 0 has every feature that adds. Cuts follow by falling volume.
    Subtractive,
    /// The field `order`.
    Order,
}
