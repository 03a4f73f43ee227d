//! A candidate repair, and its rank among others.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Serialize;

use crate::edit::{Change, Holder, Role, decimals, without_repeats};
use crate::fit::Site;
use crate::graph::Graph;

/// The rule that an edit follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    Reorder,
    DropStub,
    ExtendCut,
    Straighten,
    MoveReference,
    Snap,
    RoundOff,
    Blunt,
    Widen,
    EaseKink,
}

impl Rule {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Reorder => "reorder",
            Self::DropStub => "drop_stub",
            Self::ExtendCut => "extend_cut",
            Self::Straighten => "straighten",
            Self::MoveReference => "move_reference",
            Self::Snap => "snap",
            Self::RoundOff => "round_off",
            Self::Blunt => "blunt",
            Self::Widen => "widen",
            Self::EaseKink => "ease_kink",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub rule: Rule,
    pub changes: Vec<Change>,
    /// Each feature that it changes or adds, with what it does there.
    pub notes: Vec<(String, String)>,
    pub rank: Rank,
    /// About how much it adds and removes.
    pub volume: f64,
    /// If it changes more volume than this, it does something else than it was meant to.
    pub ceiling: Option<f64>,
}

/// The least is tried first. The fields count in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    /// Among a rule's bolder attempts.
    pub attempt: u8,
    /// It adds a term to an expression.
    pub adds_term: bool,
    /// How many other defects call for it too. One slip often shows as several.
    pub support: Reverse<usize>,
    /// How many digits the new numbers have, against the old. A slip has more digits than what was meant.
    pub digits: Ordering,
    pub numbers: usize,
    pub edits_expression: bool,
    /// In mm³ / 1000, and more where it leaves alone the feature that brought the defect in.
    pub weight: u64,
    pub moves_reference: bool,
}

impl Rank {
    pub fn of(numbers: usize, volume: f64) -> Self {
        let weight = (volume * 1e3).round() as u64;
        let (support, digits) = (Reverse(0), Ordering::Less);
        Self {
            attempt: 0,
            adds_term: false,
            support,
            digits,
            numbers,
            edits_expression: false,
            weight,
            moves_reference: false,
        }
    }
}

impl Repair {
    /// One that rewrites or adds one feature.
    pub fn of(rule: Rule, change: Change, feature: &str, note: String, rank: Rank) -> Self {
        Self { rule, changes: vec![change], notes: vec![(feature.to_owned(), note)], rank, volume: 0.0, ceiling: None }
    }

    /// Equal for repairs that are the same but for the last digits.
    pub fn key(&self) -> String {
        let text = |change: &Change| match change {
            Change::Set { holder, pointer, value } if value.is_number() => {
                format!("{holder:?}{pointer}={:.7};", value.as_f64().unwrap_or_default())
            }
            _ => format!("{change:?}"),
        };
        self.changes.iter().map(text).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The places of the features that it changes, and of those that follow them.
    pub fn touches(&self, graph: &Graph) -> BTreeSet<usize> {
        graph.descendants(self.changes.iter().flat_map(|change| change.features(graph)).collect())
    }
}

impl Site<'_> {
    /// The repair that gives knobs new values.
    pub fn turning(&self, rule: Rule, values: &[(usize, f64)], volume: f64, purpose: &str) -> Repair {
        let graph = &self.state.graph;
        let turned = || values.iter().map(|&(knob, value)| (&self.knobs[knob], value));
        let mut notes: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        let mut changed = BTreeSet::new();
        for (knob, value) in turned() {
            let features = knob.holder.features(graph);
            let here = self.editable().into_iter().rfind(|feature| features.contains(feature));
            notes.entry(here.unwrap_or_default()).or_default().push(knob.describe(value));
            changed.extend(features);
        }
        let culprit = self.defect.introduced_by.as_ref().and_then(|id| graph.place(id));
        let at_fault = culprit.is_some_and(|culprit| !graph.ancestors(culprit).is_disjoint(&changed));
        let digits = turned().map(|(knob, new)| decimals(new).cmp(&decimals(knob.value))).max();
        let intrusion = turned().map(|(knob, _)| knob.intrusion()).max();
        let rank = Rank {
            adds_term: intrusion == Some(2),
            digits: digits.unwrap_or(Ordering::Equal),
            edits_expression: intrusion > Some(0),
            moves_reference: turned().any(|(knob, _)| knob.role == Role::Reference),
            ..Rank::of(values.len(), volume * changed.len() as f64 * if at_fault { 1.0 } else { 4.0 })
        };
        let note = |(feature, steps): (usize, Vec<String>)| {
            (graph.id(feature).to_owned(), format!("set {}, to {purpose}", steps.join(" and ")))
        };
        let changes = turned().flat_map(|(knob, value)| knob.set(value)).collect();
        Repair { rule, changes, notes: notes.into_iter().map(note).collect(), rank, volume, ceiling: None }
    }

    /// Takes out of a repair's outlines the sides that it shrinks to nothing. Where a later feature names one of
    /// their faces they stay, since names count the sides.
    pub fn tidied(&self, mut repair: Repair) -> Repair {
        let (graph, scope) = (&self.state.graph, &self.state.scope);
        for (id, note) in &mut repair.notes {
            let Some(place) = graph.place(id) else { continue };
            let is_own =
                |change: &Change| matches!(change, Change::Set { holder: Holder::Feature(own), .. } if own == id);
            let is_named =
                graph.descendants([place].into()).into_iter().any(|later| later != place && graph.selects(later));
            let mut alone = serde_json::json!({"features": [self.state.feature(place)]});
            if is_named || !repair.changes.iter().any(is_own) {
                continue;
            }
            for change in &repair.changes {
                change.apply(&mut alone);
            }
            let before = without_repeats(self.state.feature(place), scope);
            for (pointer, outline) in without_repeats(&alone["features"][0], scope) {
                if !before.iter().any(|(known, _)| *known == pointer) {
                    repair.changes.push(Change::set(id, pointer, outline));
                    repair.rule = Rule::DropStub;
                    note.push_str(", and drop the side between");
                }
            }
        }
        repair
    }
}
