//! What a history tells beyond its solid: the cuts as they were drawn, blends, tolerances and threads.

use std::collections::HashMap;

use billet_document::Part;
use billet_document::part::{Hole, Op};
use billet_kernel::Bounds;
use billet_model::{Action, Form, History};

use crate::solid::Face;

/// Empty for a part without a history.
#[derive(Default)]
pub struct Design {
    pub cuts: Vec<Cut>,
    /// For each step, whether it rounds or bevels edges.
    blends: Vec<bool>,
    tolerances: HashMap<String, f64>,
}

/// A depression: one solid that the history removes.
pub struct Cut {
    /// The feature's id, numbered if the feature has several solids.
    pub name: String,
    /// The feature that drew it, and the patterns that copied it.
    pub features: Vec<String>,
    pub form: Form,
    pub hole: Option<Hole>,
    /// Nothing later adds material near it, so all of it is air.
    pub is_empty: bool,
}

impl Design {
    pub fn of(part: &Part, history: &History) -> Self {
        let (mut cuts, mut added_later) = (Vec::new(), Vec::<Bounds>::new());
        let mut reworked_later = false;
        for step in history.steps.iter().rev() {
            reworked_later |= !matches!(step.action, Action::Tools(_));
            for (index, tool) in step.tools().iter().enumerate().rev() {
                let bounds = tool.form.bounds();
                match tool.op {
                    Op::Add => added_later.push(bounds.grown(-1e-6)),
                    Op::Cut => cuts.push(Cut {
                        name: if step.tools().len() > 1 {
                            format!("{}.{}", step.id, index + 1)
                        } else {
                            step.id.clone()
                        },
                        features: tool.features().to_vec(),
                        form: tool.form.clone(),
                        hole: tool.hole.clone(),
                        is_empty: !reworked_later && !added_later.iter().any(|added| added.meets(&bounds)),
                    }),
                    Op::Intersect => {}
                }
            }
        }
        cuts.reverse();
        let tolerances = part.active().filter_map(|(_, feature)| Some((feature.id.to_string(), *feature.tolerance?)));
        let blends = history.steps.iter().map(|step| !matches!(step.action, Action::Tools(_))).collect();
        Self { cuts, blends, tolerances: tolerances.collect() }
    }

    pub fn threaded(&self) -> impl Iterator<Item = &Cut> {
        self.cuts.iter().filter(|cut| cut.hole.as_ref().is_some_and(|hole| hole.thread.is_some()))
    }

    pub fn has_history(&self) -> bool {
        !self.blends.is_empty()
    }

    pub fn is_blend(&self, face: &Face) -> bool {
        face.origins.iter().any(|origin| self.blends.get(origin.step) == Some(&true))
    }

    /// The tightest that any of these features asks for.
    pub fn tolerance<'a>(&self, features: impl IntoIterator<Item = &'a String>) -> Option<f64> {
        features.into_iter().filter_map(|id| self.tolerances.get(id).copied()).reduce(f64::min)
    }
}
