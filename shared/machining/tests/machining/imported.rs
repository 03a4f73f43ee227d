//! Parts without their history.

use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn recognised(part: &Value) -> Value {
    let plan = checked(answer(&step_job(part)), part);
    assert!(is_complete(&plan), "{}", plan["unmachinable"]);
    plan
}

#[test]
fn holes_of_each_kind() {
    let bore = json!({"counterbore": {"diameter": 12, "depth": 4}});
    let plan = recognised(&block([
        with(hole("blind", [10.0, 10.0], 4.0), json!({"depth": 10, "tip_angle": 118})),
        with(hole("bored", [30.0, 10.0], 5.0), bore.clone()),
        with(hole("sunk", [50.0, 10.0], 6.0), json!({"countersink": {"diameter": 11, "angle": 90}})),
        with(hole("stepped", [30.0, 35.0], 7.0), with(bore, json!({"depth": 12}))),
        hole("pilot", [30.0, 35.0], 3.0),
    ]));
    let sized = |diameter: f64| rows(&plan["features"]).iter().find(|hole| hole["diameter"] == diameter).unwrap();
    assert_eq!(column(&plan["features"], "type"), ["hole"; 5]);
    assert_eq!(
        (&sized(4.0)["kind"], &sized(4.0)["depth"], &sized(4.0)["tip_angle"]),
        (&json!("blind"), &json!(10.0), &json!(118.0))
    );
    assert_eq!(
        (&sized(5.0)["kind"], &sized(5.0)["counterbore"]),
        (&json!("through"), &json!({"diameter": 12.0, "depth": 4.0}))
    );
    assert_eq!(sized(6.0)["countersink"], json!({"diameter": 11.0, "angle": 90.0}));
    assert_eq!(rows(&sized(3.0)["stepped_with"]).len(), 1);
}

#[test]
fn a_hole_that_a_slot_and_another_hole_cross_stays_one() {
    let along = with(hole("along", [0.0; 2], 6.0), json!({"at": [0, 25, 10], "direction": [1, 0, 0]}));
    let plan = recognised(&block([
        along,
        hole("down", [60.0, 25.0], 6.0),
        pocket("slot", [20.0, 25.0], [8.0, 60.0], 0.0, 15.0),
    ]));
    assert_eq!(column(&plan["features"], "kind"), ["slot", "through", "through"]);
}

#[test]
fn pockets_of_each_kind_with_an_island() {
    let plan = recognised(&block([
        pocket("tray", [20.0, 25.0], [24.0, 30.0], 3.0, 6.0),
        json!({"id": "post", "type": "cylinder", "at": [20, 25, 10], "radius": 4, "height": 10}),
        pocket("slot", [40.0, 25.0], [6.0, 60.0], 0.0, 4.0),
        pocket("window", [55.0, 25.0], [10.0, 20.0], 2.0, 20.0),
        pocket("ledge", [80.0, 25.0], [20.0, 60.0], 0.0, 8.0),
    ]));
    assert_eq!(column(&plan["features"], "kind"), ["closed", "slot", "step", "through"]);
    assert_eq!(feature(&plan, "kind", "closed")["islands"], 1);
}

#[test]
fn blends_and_a_bolt_circle() {
    let plan = recognised(&block([
        pocket("tray", [20.0, 25.0], [20.0, 30.0], 5.0, 10.0),
        json!({"id": "floor", "type": "fillet", "radius": 2, "edges": [{"near": [20, 10, 10]}]}),
        json!({"id": "bevel", "type": "chamfer", "distance": 3, "edges": [{"near": [0, 25, 20]}]}),
        json!({"id": "nose", "type": "fillet", "radius": 4, "edges": [{"near": [80, 25, 20]}]}),
        hole("bolt", [67.0, 25.0], 4.0),
        json!({"id": "bolts", "type": "circular_pattern", "features": ["bolt"], "count": 5, "axis": {"origin": [55, 25, 0], "direction": [0, 0, 1]}}),
    ]));
    let sizes = [("pocket", "floor_radius"), ("chamfer", "distance"), ("round", "radius")];
    assert_eq!(sizes.map(|(class, size)| number(&feature(&plan, "type", class)[size])), [2.0, 3.0, 4.0]);
    assert_eq!(["count", "radius", "step"].map(|field| number(&plan["patterns"][0][field])), [5.0, 12.0, 72.0]);
}
