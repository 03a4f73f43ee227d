//! Many defects in one part, and slips anywhere.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::parts::*;

#[test]
fn sixty_defects_are_healed_in_one_request() {
    let mut features = vec![block("plate", [400.0, 60.0, 8.0], [0.0; 3])];
    for i in 0..20 {
        let (x, slip) = (20.0 * f64::from(i) + 10.0, 0.02 + 0.003 * f64::from(i));
        features.push(pocket(&format!("pocket{i}"), [x, 30.0], [8.0, 8.0], 8.0 - slip));
        features.push(block(&format!("tab{i}"), [6.0, 6.0, 4.0], [x, slip, 8.0]));
        features.push(bore(&format!("hole{i}"), 4.0, [x, 58.0 - slip, 8.0]));
    }
    let report = heal(&part(features));
    assert_eq!((report.edits.len(), report.remaining.len()), (60, 0), "{}", report.summary());
}

#[test]
fn one_edit_heals_all_copies_of_a_pattern() {
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["pocket"], "count": 5, "step": [9, 0, 0]});
    let broken = part([slab(), pocket("pocket", [7.0, 15.0], [6.0, 6.0], 7.95), row]);
    let report = heal(&broken);
    assert_eq!(report.document, edited(&broken, [("/features/1/distance", json!(-8))]));
    assert_eq!((report.fixed.len(), &report.edits[0].affects[..]), (5, &["row".to_owned()][..]));
}

#[test]
fn the_end_of_an_arc_that_has_slid_is_put_back_for_all_its_defects() {
    let segments = json!([{"to": [40.125, 0]}, {"to": [40.175, 16], "through": [48.125, 8]}, {"to": [0, 16]}]);
    let link = prism("link", json!({"type": "path", "start": [0, 0], "segments": segments}), 5.0);
    let broken = part([link, rod("boss", 8.0, 3.0, [40.125, 8.0, 5.0])]);
    let end = "/features/0/sketch/profiles/0/outer/segments/1/to/0";
    assert!(defects(&broken).len() > 1);
    assert_eq!(heal(&broken).document, edited(&broken, [(end, json!(40.125))]));
}

/// A bracket whose faces are flush wherever they can be.
fn bracket() -> Value {
    part([
        block("foot", [60.0, 40.0, 10.0], [0.0; 3]),
        block("wall", [10.0, 40.0, 30.0], [0.0, 0.0, 10.0]),
        block("gusset", [20.0, 8.0, 12.0], [10.0, 0.0, 10.0]),
        cut(block("window", [10.0, 12.0, 10.0], [0.0, 20.0, 10.0])),
        cut(block("slot", [15.0, 12.0, 10.0], [45.0, 20.0, 0.0])),
    ])
}

proptest! {
    #![proptest_config(Config { cases: 30, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_slip_in_any_number_is_healed(
        feature in 1..5_usize, field in prop::sample::select(&["size", "corner"][..]), axis in 0..3_usize,
        thousandths in prop_oneof![-80..-10, 10..80],
    ) {
        let mut broken = bracket();
        let number = &mut broken["features"][feature][field][axis];
        *number = json!((number.as_f64().unwrap() * 1e3 + f64::from(thousandths)) / 1e3);
        let report = heal(&broken);
        prop_assert!(report.remaining.is_empty() && report.edits.len() <= 1, "{}", report.summary());
        prop_assert_eq!(report.fixed.len(), defects(&broken).len());
    }
}
