use std::f64::consts::PI;

use serde_json::json;

use crate::support::*;

#[test]
fn a_part_that_is_its_stock_needs_nothing() {
    assert_eq!(complete(&block([]))["setups"], json!([]));
}

#[test]
fn a_pocket_has_its_size_volume_and_largest_tool() {
    let plan = complete(&block([pocket("tray", [40.0, 25.0], [40.0, 20.0], 4.5, 5.0)]));
    let tray = feature(&plan, "id", "tray");
    assert_near(&tray["volume"], 5.0 * (800.0 - (4.0 - PI) * 4.5 * 4.5), 1e-3);
    assert_eq!((&tray["kind"], &tray["size"], &tray["depth"]), (&json!("closed"), &json!([40.0, 20.0]), &json!(5.0)));
    assert_eq!(
        (number(&tray["widest_tool"]), number(&tray["tool"]["diameter"]), rows(&tray["faces"]).len()),
        (9.0, 8.0, 9)
    );
}

#[test]
fn a_hole_in_a_floor_follows_its_pocket_and_may_pass_through_it() {
    let plan =
        complete(&block([pocket("tray", [40.0, 25.0], [40.0, 20.0], 4.0, 5.0), hole("drain", [40.0, 25.0], 6.0)]));
    let drain = feature(&plan, "id", "drain");
    assert_eq!(
        (&drain["after"], &drain["depth"], &drain["alternatives"]),
        (&json!(["tray"]), &json!(15.0), &json!([[0.0, 0.0, 1.0]]))
    );
    assert_near(&drain["optional_volume"], PI * 9.0 * 5.0, 1e-3);
}

#[test]
fn pockets_on_one_floor_merge_unless_their_tolerances_differ() {
    let crossing = |second: f64| {
        let a = with(pocket("a", [40.0, 25.0], [50.0, 12.0], 3.0, 6.0), json!({"tolerance": 0.1}));
        complete(&block([a, with(pocket("b", [40.0, 25.0], [12.0, 36.0], 3.0, 6.0), json!({"tolerance": second}))]))
    };
    assert_eq!(feature(&crossing(0.1), "id", "a")["sources"], json!(["a", "b"]));
    let apart = crossing(0.01);
    assert_eq!(
        (column(&apart["features"], "id"), column(&apart["findings"], "code")),
        (vec!["a", "b"], vec!["tolerance_conflict"])
    );
}

#[test]
fn a_slot_drawn_from_the_side_shares_the_setup_of_a_pocket() {
    let outer = json!({"type": "rect", "center": [10, 20], "size": [8, 10]});
    let slot = json!({"id": "slot", "type": "extrude", "op": "cut", "distance": -50, "sketch": {"plane": "xz", "profiles": [{"outer": outer}]}});
    let plan = complete(&block([slot, pocket("tray", [50.0, 25.0], [20.0, 20.0], 3.0, 5.0)]));
    assert_eq!((rows(&plan["setups"]).len(), column(&plan["features"], "kind")), (1, vec!["closed", "slot"]));
}

#[test]
fn a_post_that_touches_the_side_of_the_stock_is_an_island() {
    let plan =
        complete(&block([json!({"id": "post", "type": "cylinder", "at": [40, 5, 20], "radius": 5, "height": 10})]));
    assert_eq!(column(&plan["features"], "kind"), ["face"]);
    assert_near(&plan["features"][0]["volume"], 10.0 * (4000.0 - 25.0 * PI), 1e-2);
}

#[test]
fn a_spigot_on_a_slope_is_cleared_along_its_axis() {
    let spigot = json!({"id": "spigot", "type": "cylinder", "at": [60, 25, 25], "direction": [3, 0, 4], "radius": 8, "height": 25});
    let plan = complete(&json!({"features": [ramp(), spigot]}));
    assert!(rows(&plan["setups"]).iter().any(|setup| setup["approach"] == json!([-0.6, 0.0, -0.8])));
    assert!(rows(&plan["features"]).len() <= 5);
}

#[test]
fn a_hole_in_a_slope_is_drilled_first() {
    let bolt = json!({"id": "bolt", "type": "hole", "at": [60, 25, 40], "diameter": 6, "depth": 30, "tip_angle": 118});
    let plan = complete(&json!({"features": [ramp(), bolt]}));
    assert_eq!((&feature(&plan, "type", "pocket")["after"], &plan["findings"]), (&json!(["bolt"]), &json!([])));
}

#[test]
fn convex_blends_are_features_and_a_floor_fillet_picks_the_tool() {
    let blend = |id, kind, field: &str, size, near: [u8; 3]| json!({"id": id, "type": kind, field: size, "edges": [{"near": near}]});
    let plan = complete(&block([
        pocket("tray", [40.0, 25.0], [40.0, 24.0], 5.0, 10.0),
        blend("floor", "fillet", "radius", 2, [40, 13, 10]),
        blend("rim", "chamfer", "distance", 1, [40, 13, 20]),
        blend("nose", "fillet", "radius", 4, [80, 25, 20]),
    ]));
    assert_eq!(column(&plan["features"], "type"), ["chamfer", "pocket", "round"]);
    assert_eq!(feature(&plan, "id", "tray")["tool"]["corner_radius"], 2.0);
    assert_near(&feature(&plan, "id", "nose")["volume"], 50.0 * 16.0 * (1.0 - PI / 4.0), 1e-3);
}

#[test]
fn a_covered_pocket_is_unmachinable_and_its_lid_is_named() {
    let lid = json!({"id": "lid", "type": "box", "corner": [0, 0, 20], "size": [80, 50, 5]});
    let plan = plan(&block([pocket("tray", [40.0, 25.0], [20.0, 20.0], 0.0, 10.0), lid]));
    assert_near(&plan["unmachinable"][0]["volume"], 4000.0, 1e-3);
    assert_eq!(
        (&plan["unmachinable"][0]["cause"], &plan["findings"][0]["sources"]),
        (&json!("enclosed"), &json!(["tray", "lid"]))
    );
}

#[test]
fn a_bowl_gets_no_staircase() {
    let plan =
        plan(&block([json!({"id": "bowl", "type": "sphere", "op": "cut", "center": [40, 25, 20], "radius": 10})]));
    assert_eq!((&plan["features"], &plan["unmachinable"][0]["cause"]), (&json!([]), &json!("curved")));
    assert_near(&plan["unmachinable"][0]["volume"], 2000.0 * PI / 3.0, 1e-2);
}

#[test]
fn a_threaded_hole_is_tapped_and_standard_sizes_are_named() {
    let tapped = json!({"id": "screw", "type": "hole", "at": [20, 25, 20], "thread": "M8", "depth": 16, "thread_depth": 12, "tip_angle": 118});
    let plan = complete(&block([tapped, hole("bolt", [60.0, 25.0], 6.6)]));
    assert_eq!(feature(&plan, "id", "screw")["tapping"], json!({"thread": "M8", "pitch": 1.25, "depth": 12.0}));
    assert_eq!(feature(&plan, "id", "screw")["standard"], json!(["M8 tap drill"]));
    assert_eq!(feature(&plan, "id", "bolt")["standard"], json!(["M6 normal clearance"]));
}

#[test]
fn the_bracket_is_wholly_machined_with_its_patterns() {
    let plan = complete(&serde_json::from_str(include_str!("../../../../examples/bracket.json")).unwrap());
    assert_eq!(column(&plan["patterns"], "type"), ["circular", "grid", "linear"]);
    assert_eq!((number(&feature(&plan, "id", "bolt")["depth"]), rows(&plan["setups"]).len()), (12.0, 5));
}
