use serde_json::{Value, json};

use crate::parts::*;

fn culprits(document: &Value) -> Vec<String> {
    defects(document).into_iter().map(|defect| defect.introduced_by.unwrap()).collect()
}

#[test]
fn a_later_cut_through_a_defect_is_not_blamed() {
    let mut document = ledge(0.04);
    document["features"].as_array_mut().unwrap().push(cut(block("notch", [20.0, 4.0, 20.0], [-5.0, 13.0, 4.0])));
    assert_eq!(culprits(&document), ["rib", "rib"]);
}

#[test]
fn the_feature_that_shrinks_a_face_is_blamed() {
    let pin = block("pin", [1.0, 0.3, 3.0], [10.0, 10.0, 8.0]);
    let shave = cut(block("shave", [2.0, 2.0, 3.0], [10.3, 9.0, 8.0]));
    assert_eq!(culprits(&part([slab(), pin, shave, bore("hole", 4.0, [30.0, 15.0, 8.0])])), ["shave"]);
}

#[test]
fn a_pattern_is_blamed_for_its_own_copy() {
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["hole"], "count": 3, "step": [19, 0, 0]});
    assert_eq!(culprits(&part([slab(), bore("hole", 4.0, [9.95, 15.0, 8.0]), row])), ["row"; 3]);
}
