use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::*;

fn shaft(machining: Value) -> Value {
    json!({"machining": machining, "features": [
        {"id": "head", "type": "cylinder", "direction": [1, 0, 0], "radius": 10, "height": 20},
        {"id": "pin", "type": "cylinder", "direction": [1, 0, 0], "radius": 6, "height": 50}]})
}

#[test]
fn an_oversize_block_takes_two_setups() {
    let plan = complete(&with(block([]), json!({"machining": {"stock": {"min": [-2, -2, -1], "max": [82, 52, 21]}}})));
    assert_eq!(rows(&plan["setups"]).len(), 2);
}

#[test]
fn a_bar_is_fitted_to_a_round_part() {
    let plan = complete(&shaft(json!({"stock": {"bar": {}}})));
    assert_eq!(
        plan["stock"]["bar"],
        json!({"at": [0.0, 0.0, 0.0], "direction": [1.0, 0.0, 0.0], "diameter": 20.0, "length": 50.0})
    );
    assert_near(&plan["features"][0]["volume"], PI * 64.0 * 30.0, 1e-2);
    assert_eq!(rows(&complete(&shaft(json!({"stock": {"bar": {"diameter": 25, "length": 54}}})))["setups"]).len(), 2);
}

#[test]
fn inches_stay_inches() {
    let plan = complete(&with(block([hole("bolt", [40.0, 25.0], 0.201)]), json!({"units": "in"})));
    let bolt = feature(&plan, "id", "bolt");
    assert_eq!(
        (&bolt["diameter"], &bolt["standard"], &plan["replay"]["units"]),
        (&json!(0.201), &json!(["1/4-20 tap drill"]), &json!("in"))
    );
}

#[test]
fn bad_options_are_refused_with_their_place() {
    for (options, pointer, words) in [
        (json!({"stock": {"min": [0, 0, 0], "max": [50, 10, 10]}}), "/machining/stock", "does not hold the part"),
        (json!({"stock": {"min": [0, 0, 0]}}), "/machining/stock", "both `min` and `max`"),
        (json!({"stock": {"bar": {"diameter": 18}}}), "/machining/stock/bar/diameter", "needs 20 mm"),
        (json!({"limits": {"deep_hole": -1}}), "/machining/limits/deep_hole", "negative"),
        (
            json!({"tools": [{"type": "end_mill", "diameter": 4, "corner_radius": 3}]}),
            "/machining/tools/0/corner_radius",
            "3 mm",
        ),
    ] {
        let problem = run(&job("machining", &shaft(options))).unwrap_err();
        assert!(problem.pointer.as_deref() == Some(pointer) && problem.detail.contains(words), "{problem:?}");
    }
}

#[test]
fn a_step_body_takes_its_options_from_a_switch() {
    let job = step_job(&shaft(json!({})));
    assert_eq!(
        answer(&job.clone().with("options", r#"{"stock": {"bar": {"diameter": 22}}}"#))["stock"]["bar"]["diameter"],
        22.0
    );
    assert!(run(&job.with("options", r#"{"stok": {}}"#)).unwrap_err().detail.contains("in the switch options"));
}
