//! What a repair must leave as it is.

use std::collections::{BTreeMap, HashSet};

use billet_document::{Result, quoted};
use billet_kernel::Bounds;

use crate::Limits;
use crate::state::State;

/// The features that came to harm, each with what happened to it.
pub(super) fn harmed(before: &State, after: &State, limits: &Limits) -> Result<Vec<(String, String)>> {
    let mut found = Vec::new();
    for feature in before.part.features.iter().filter(|feature| limits.locks(&feature.id)) {
        if after.graph.place(&feature.id).is_none_or(|place| after.part.features[place] != *feature) {
            found.push((feature.id.to_string(), format!("changes the locked feature {}", quoted(&feature.id))));
        }
    }
    let known: HashSet<_> = before.model.warnings.iter().map(|warning| (&warning.code, &warning.feature)).collect();
    for warning in after.model.warnings.iter().filter(|warning| !known.contains(&(&warning.code, &warning.feature))) {
        found.push((warning.feature.clone().unwrap_or_default(), format!("has the result that {}", warning.detail)));
    }
    let (old, new) = (faces_by_feature(before)?, faces_by_feature(after)?);
    let flawed: HashSet<usize> = before.defects.iter().map(|defect| defect.faces[0].index).collect();
    for (id, faces) in old {
        let Some(kept) = new.get(id) else {
            found.push((id.to_owned(), format!("leaves nothing of the feature {}", quoted(id))));
            continue;
        };
        // A selector that goes by nearness may have come to choose something else.
        let has_moved = |(face, bounds): &(usize, Bounds)| {
            !flawed.contains(face) && !kept.iter().any(|(_, own)| own.meets(&bounds.grown(15.0 * limits.reach())))
        };
        if before.graph.place(id).is_some_and(|place| before.graph.selects(place)) && faces.iter().any(has_moved) {
            found.push((id.to_owned(), format!("makes {} refer to another face or edge", quoted(id))));
        }
    }
    Ok(found)
}

fn faces_by_feature(state: &State) -> Result<BTreeMap<&str, Vec<(usize, Bounds)>>> {
    let mut found: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (index, face) in state.model.topology()?.faces.iter().enumerate() {
        face.features().into_iter().for_each(|id| found.entry(id).or_default().push((index, face.bounds)));
    }
    Ok(found)
}
