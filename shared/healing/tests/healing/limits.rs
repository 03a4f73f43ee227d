//! What a repair may not do.

use billet_healing::Rule::*;
use serde_json::{Value, json};

use crate::parts::*;

#[track_caller]
fn reason(document: &Value) -> String {
    let report = heal(document);
    assert!(report.document == *document && report.fixed.is_empty(), "{}", report.summary());
    report.remaining[0].reason.clone().unwrap()
}

#[test]
fn a_sound_part_is_left_alone() {
    let report = heal(&ledge(2.0));
    assert_eq!((report.patch.len(), report.volume_change, report.summary().as_str()), (0, 0.0, "No defects"));
}

#[test]
fn a_locked_feature_stays_and_its_neighbour_gives_way() {
    let broken = locked(ledge(0.04), &["rib"]);
    assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/features/0/corner/0", json!(0.04))]));
    assert!(reason(&locked(ledge(0.04), &["rib", "slab"])).ends_with(r#"(locked: "rib", "slab")"#));
}

#[test]
fn volume_that_only_moves_counts_twice() {
    // The rib's two ends each sweep 0.04 · 30 · 6, of 50 · 30 · 8 + 10 · 30 · 6.
    let share = 2.0 * 7.2 / 13_800.0;
    assert!((heal(&ledge(0.04)).volume_change / share - 1.0).abs() < 0.05);
    let within = |share: f64| with(ledge(0.04), json!({"quality": {"max_volume_change": share}}));
    let one_end = [("/features/1/corner/0", json!(0)), ("/features/1/size/0", json!(10.04))];
    assert_eq!(heal(&within(0.7 * share)).document, edited(&within(0.7 * share), one_end));
    assert!(reason(&within(0.45 * share)).contains("max_volume_change"));
}

#[test]
fn a_cut_that_only_skims_the_part_is_not_emptied() {
    let broken = part([slab(), pocket("skim", [25.0, 15.0], [10.0, 10.0], 0.06)]);
    assert_eq!(healed_by(&[Widen], &broken), edited(&broken, [("/features/1/distance", json!(-0.1))]));
}

#[test]
fn a_countersink_is_not_sunk_under_its_face_to_clear_a_side() {
    let hole = with(bore("hole", 3.0, [3.0, 15.0, 8.0]), json!({"countersink": {"diameter": 6, "angle": 90}}));
    assert_eq!(healed_by(&[Widen], &part([slab(), hole]))["features"][1]["at"][2], 8.0);
}

#[test]
fn a_skin_that_holds_the_part_together_is_thickened() {
    let broken = part([slab(), cut(block("slot", [4.0, 30.0, 9.0], [20.0, 0.0, 0.06]))]);
    assert_eq!(healed_by(&[Widen], &broken), edited(&broken, [("/features/1/corner/2", json!(0.1))]));
}

#[test]
fn a_stub_stays_in_the_count_of_sides_that_a_name_relies_on() {
    let outline = polygon(&[[0.0, 0.0], [20.0, 0.0], [20.0, 0.04], [40.0, 0.04], [40.0, 20.0], [0.0, 20.0]]);
    let edges = json!([{"name": "plate/side4of6|plate/side5of6"}]);
    let round = json!({"id": "round", "type": "fillet", "radius": 3, "edges": edges});
    let report = heal(&part([prism("plate", outline, 5.0), round.clone()]));
    assert!(report.remaining.is_empty(), "{}", report.summary());
    assert_eq!(report.document["features"][1], round);
}
