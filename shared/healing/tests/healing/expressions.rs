use billet_healing::Rule::*;
use serde_json::{Value, json};

use crate::parts::*;

/// A rib whose distance from the slab's side is written thus.
fn rib_at(place: &str, parameters: Value) -> Value {
    with(edited(&ledge(0.0), [("/features/1/corner/0", json!(place))]), json!({"parameters": parameters}))
}

#[test]
fn the_parameter_at_the_root_is_changed_and_its_uses_stay() {
    let broken = rib_at("inset * 2", json!({"inset": "(width - 50) / 4", "width": 50.08}));
    assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/parameters/width", json!(50))]));
}

#[test]
fn a_slip_inside_an_expression_is_mended_there() {
    for (written, mended) in
        [("w - 39.96", "w - 40"), ("4e-2 + w - w", "w - w"), ("w * 0 + 0.04 - (w - w)", "w * 0 - (w - w)")]
    {
        let broken = rib_at(written, json!({"w": 40}));
        assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/features/1/corner/0", json!(mended))]));
    }
}

#[test]
fn an_edit_lists_the_features_that_share_its_parameter() {
    let mut broken = rib_at("inset", json!({"inset": 0.04}));
    let hole = with(bore("hole", 4.0, [0.0; 3]), json!({"at": ["inset + 20", 15, 8]}));
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["hole"], "count": 2, "step": [10, 0, 0]});
    broken["features"].as_array_mut().unwrap().extend([hole, row]);
    let report = heal(&broken);
    assert_eq!(report.document, edited(&broken, [("/parameters/inset", json!(0))]));
    assert_eq!(
        (report.edits[0].feature.as_str(), &report.edits[0].affects[..]),
        ("rib", &["hole".to_owned(), "row".to_owned()][..])
    );

    let held = locked(broken, &["hole", "slab"]);
    assert_eq!(healed_by(&[Snap], &held), edited(&held, [("/features/1/corner/0", json!("inset - 0.04"))]));
}

#[test]
fn a_parameter_that_sets_a_limit_stays() {
    let quality = json!({"quality": {"thresholds": {"narrow_step": "inset * 2"}}});
    let healed = healed_by(&[Snap], &with(rib_at("inset", json!({"inset": 0.04})), quality));
    assert_eq!(healed["parameters"]["inset"], 0.04);
}

#[test]
fn numbers_are_written_in_the_unit_of_the_document() {
    let plate = block("plate", [2.0, 1.0, 0.375], [0.0; 3]);
    let pocket = cut(block("pocket", [0.5, 0.5, 0.5], [0.75, 0.25, 0.002]));
    let broken = with(part([plate, pocket]), json!({"units": "in"}));
    assert_eq!(healed_by(&[ExtendCut], &broken), edited(&broken, [("/features/1/corner/2", json!(0))]));
}

#[test]
fn a_default_is_written_out_when_it_must_change() {
    let rib = json!({"id": "rib", "type": "box", "size": [10, 30, 14]});
    let broken = locked(part([block("slab", [50.0, 30.0, 8.0], [-0.04, 0.0, 0.0]), rib]), &["slab"]);
    assert_eq!(healed_by(&[Snap], &broken)["features"][1]["corner"], json!([-0.04, 0, 0]));
}
