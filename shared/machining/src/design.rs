//! What a history or a file tells beyond its solid: the cuts as they were drawn, blends, tolerances and threads.

use std::collections::HashMap;
use std::sync::Arc;

use billet_brep::{Face, FaceGraph};
use billet_document::part::{Hole, Op};
use billet_document::tolerances::Tolerances;
use billet_document::{Key, Part};
use billet_geometry::Bounds;
use billet_geometry::tolerance::LINEAR;
use billet_model::{Action, Form, History};

/// A part without a history has only `asked`.
#[derive(Default)]
pub struct Design {
    pub cuts: Vec<Cut>,
    /// For each step, whether it blends edges or reworks faces.
    blends: Arc<[bool]>,
    /// By the features' ids.
    tolerances: Arc<HashMap<String, f64>>,
    /// On the faces of the whole part's graph. An excerpt has none.
    pub asked: Tolerances,
}

/// A depression: one solid that the history removes.
#[derive(Clone)]
pub struct Cut {
    /// The feature's id, numbered if the feature has several solids.
    pub name: String,
    /// The feature that drew it, and the patterns that copied it.
    pub features: Vec<String>,
    /// Its place in the history.
    pub step: usize,
    pub form: Form,
    pub hole: Option<Hole>,
    /// Nothing later adds material near it, so all of it is air.
    pub is_empty: bool,
}

impl Design {
    pub fn of(part: &Part, history: &History) -> Self {
        let (mut cuts, mut added_later) = (Vec::new(), Vec::<Bounds>::new());
        let mut reworked_later = false;
        for (place, step) in history.steps.iter().enumerate().rev() {
            reworked_later |= !matches!(step.action, Action::Tools(_));
            for (index, tool) in step.tools().iter().enumerate().rev() {
                let bounds = tool.form.bounds();
                match tool.op {
                    Op::Add => added_later.push(bounds.grown(-LINEAR)),
                    Op::Cut => cuts.push(Cut {
                        name: if step.tools().len() > 1 {
                            format!("{}.{}", step.id, index + 1)
                        } else {
                            step.id.clone()
                        },
                        features: tool.features().to_vec(),
                        step: place,
                        form: tool.form.clone(),
                        // No drill makes a tapered one, so it is known by its faces.
                        hole: tool.hole.clone().filter(|hole| hole.taper.is_none_or(|taper| *taper == 0.0)),
                        is_empty: !reworked_later && !added_later.iter().any(|added| added.meets(&bounds)),
                    }),
                    Op::Intersect => {}
                }
            }
        }
        cuts.reverse();
        let tolerances = part.active().filter_map(|(_, feature)| Some((feature.id.to_string(), *feature.tolerance?)));
        let blends = history.steps.iter().map(|step| !matches!(step.action, Action::Tools(_))).collect();
        Self { cuts, blends, tolerances: Arc::new(tolerances.collect()), asked: Tolerances::default() }
    }

    /// With only some of its cuts.
    pub fn excerpt(&self, cuts: &[usize]) -> Self {
        let cuts = cuts.iter().map(|&cut| self.cuts[cut].clone()).collect();
        Self { cuts, blends: self.blends.clone(), tolerances: self.tolerances.clone(), asked: Tolerances::default() }
    }

    /// Of all that the rules read from it and from a solid. Names are no part of that.
    pub fn key(&self, graph: &FaceGraph) -> Key {
        let cuts: Vec<_> =
            self.cuts.iter().map(|cut| (&cut.form, &cut.hole, cut.is_empty, self.tolerance(&cut.features))).collect();
        let blends: Vec<bool> = graph.faces.iter().map(|face| self.is_blend(face)).collect();
        graph.key().then(&(self.has_history(), cuts, blends))
    }

    pub fn threaded(&self) -> impl Iterator<Item = &Cut> {
        self.cuts.iter().filter(|cut| cut.hole.as_ref().is_some_and(|hole| hole.thread.is_some()))
    }

    pub fn has_history(&self) -> bool {
        !self.blends.is_empty()
    }

    pub fn is_blend(&self, face: &Face) -> bool {
        face.attributes.origins.iter().any(|origin| self.blends.get(origin.step) == Some(&true))
    }

    /// The tightest that any of these features asks for.
    pub fn tolerance<'a>(&self, features: impl IntoIterator<Item = &'a String>) -> Option<f64> {
        features.into_iter().filter_map(|id| self.tolerances.get(id).copied()).reduce(f64::min)
    }
}
