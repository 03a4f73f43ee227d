//! Which feature a kernel process is building, so that its crash or time-out can name it.

use billet_document::quoted;
use billet_engine::Problem;
use serde::{Deserialize, Serialize};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};

/// A feature, and how many others are applied in the same call to the kernel.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Building {
    id: String,
    others: u64,
}

impl Building {
    pub fn blame(&self, mut problem: Problem) -> Problem {
        let with = if self.others == 0 { String::new() } else { format!(", together with {} more", self.others) };
        problem.detail += &format!(", while the feature {} was being built{with}", quoted(&self.id));
        problem.in_feature(&self.id)
    }
}

impl Visit for Building {
    fn record_str(&mut self, _: &Field, id: &str) {
        self.id = id.into();
    }

    fn record_u64(&mut self, _: &Field, others: u64) {
        self.others = others;
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}

/// The engine's spans of features that are open, outermost first.
#[derive(Default)]
pub struct OpenFeatures(Vec<(Id, Building)>);

impl OpenFeatures {
    /// The outermost span of one feature, so that a body is blamed for its own history; or else the smallest batch.
    pub fn current(&self) -> Option<Building> {
        let single = self.0.iter().find(|(_, building)| building.others == 0);
        single.or(self.0.last()).map(|(_, building)| building.clone())
    }

    pub fn open(&mut self, id: &Id, attributes: &Attributes<'_>) {
        let mut building = Building::default();
        attributes.record(&mut building);
        self.0.push((id.clone(), building));
    }

    pub fn close(&mut self, id: &Id) {
        self.0.retain(|(open, _)| open != id);
    }
}
