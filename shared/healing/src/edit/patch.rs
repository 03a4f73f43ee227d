//! The JSON Patch between a document and its healed form.

use serde_json::{Value, json};

/// Features are moved and added whole, so that the patch reads as the edits do.
pub(crate) fn patch(before: &Value, after: &Value) -> Vec<Value> {
    let (mut shuffled, mut operations) = (before.clone(), Vec::new());
    let wanted = after["features"].as_array().into_iter().flatten();
    if let Some(list) = shuffled["features"].as_array_mut() {
        for (index, feature) in wanted.enumerate() {
            let path = format!("/features/{index}");
            match (index..list.len()).find(|&from| list[from]["id"] == feature["id"]) {
                Some(from) if from == index => {}
                Some(from) => {
                    list[index..=from].rotate_right(1);
                    operations.push(json!({"op": "move", "from": format!("/features/{from}"), "path": path}));
                }
                None => {
                    list.insert(index, feature.clone());
                    operations.push(json!({"op": "add", "path": path, "value": feature}));
                }
            }
        }
    }
    operations.extend(json_patch::diff(&shuffled, after).0.iter().map(|operation| json!(operation)));
    operations
}
