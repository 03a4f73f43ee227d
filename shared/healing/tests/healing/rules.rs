//! Each test breaks a sound part in one way.

use billet_healing::Rule::*;
use serde_json::{Value, json};

use crate::parts::*;

fn plate(points: &[[f64; 2]]) -> Value {
    part([prism("plate", polygon(points), 5.0)])
}

const POINTS: &str = "/features/0/sketch/profiles/0/outer/points";

#[test]
fn snap_moves_a_rib_to_the_side() {
    let broken = ledge(0.04);
    assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/features/1/corner/0", json!(0))]));
}

#[test]
fn snap_moves_one_face_where_the_other_is_flush_already() {
    let broken = part([slab(), block("lid", [49.96, 30.0, 2.0], [0.04, 0.0, 8.0])]);
    let sound = edited(&broken, [("/features/1/corner/0", json!(0)), ("/features/1/size/0", json!(50))]);
    assert_eq!(healed_by(&[Snap], &broken), sound);
}

#[test]
fn snap_takes_a_nearby_size_or_axis() {
    let thin = part([rod("lower", 10.0, 5.0, [0.0; 3]), rod("upper", 9.98, 5.0, [0.0, 0.0, 5.0])]);
    assert_eq!(healed_by(&[Snap], &thin), edited(&thin, [("/features/1/radius", json!(10))]));
    let aside = part([rod("lower", 10.0, 20.0, [0.0; 3]), rod("upper", 10.0, 3.0, [0.03, -0.02, 20.0])]);
    assert_eq!(healed_by(&[Snap], &aside), edited(&aside, [("/features/1/at", json!([0, 0, 20.0]))]));
}

#[test]
fn snap_moves_a_long_boss_until_it_is_tangent_to_a_side() {
    let broken = part([slab(), rod("boss", 3.0, 60.0, [20.0, 26.96, 0.0])]);
    assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/features/1/at/1", json!(27))]));
}

#[test]
fn a_shoulder_in_a_turned_outline_is_taken_out() {
    let outline = polygon(&[[0.0, 0.0], [8.0, 0.0], [8.0, 20.0], [8.04, 20.0], [8.04, 30.0], [0.0, 30.0]]);
    let sketch = json!({"plane": "xz", "profiles": [{"outer": outline}]});
    let broken = part([json!({"id": "shaft", "type": "revolve", "sketch": sketch, "axis": {"direction": [0, 0, 1]}})]);
    let sound = json!([[0.0, 0.0], [8.0, 0.0], [8.0, 20.0], [8, 30.0], [0.0, 30.0]]);
    assert_eq!(healed_by(&[DropStub], &broken), edited(&broken, [(POINTS, sound)]));
}

#[test]
fn snap_mends_the_earlier_feature_if_that_has_slipped() {
    let broken =
        part([slab(), pocket("a", [20.0, 15.0], [20.0, 8.0], 3.03), pocket("b", [28.0, 15.0], [8.0, 20.0], 3.0)]);
    assert_eq!(healed_by(&[Snap], &broken), edited(&broken, [("/features/1/distance", json!(-3))]));
}

#[test]
fn snap_moves_a_slanted_side_by_its_corners() {
    let outline = |shift: f64| polygon(&[[0.0, 0.0], [40.0 - shift, 0.0], [10.0 - shift, 30.0], [0.0, 30.0]]);
    let upper = with(prism("upper", outline(0.05), 3.0), json!({"start": 5}));
    let healed = healed_by(&[Snap], &part([prism("lower", outline(0.0), 5.0), upper]));
    assert_eq!(
        healed["features"][1]["sketch"]["profiles"][0]["outer"]["points"],
        json!([[0.0, 0.0], [40, 0.0], [10, 30.0], [0.0, 30.0]])
    );
}

#[test]
fn extend_cut_takes_a_pocket_through_its_skin() {
    let broken = part([slab(), pocket("pocket", [25.0, 15.0], [20.0, 10.0], 7.93)]);
    assert_eq!(healed_by(&[ExtendCut], &broken), edited(&broken, [("/features/1/distance", json!(-8))]));
}

#[test]
fn extend_cut_drills_through_where_a_point_almost_breaks_out() {
    let broken = part([slab(), with(bore("hole", 4.0, [25.0, 15.0, 8.0]), json!({"depth": 5.97, "tip_angle": 90}))]);
    assert_eq!(healed_by(&[ExtendCut], &broken), edited(&broken, [("/features/1/depth", json!("through"))]));
}

#[test]
fn widen_thickens_the_wall_beside_a_hole() {
    let broken = part([slab(), bore("hole", 6.0, [3.02, 15.0, 8.0])]);
    assert_eq!(healed_by(&[Widen], &broken), edited(&broken, [("/features/1/at/0", json!(3.1))]));
}

#[test]
fn widen_opens_a_slit_rather_than_empty_its_feature() {
    let broken = part([slab(), cut(block("slit", [0.05, 30.0, 4.0], [20.0, 0.0, 4.0]))]);
    assert_eq!(healed_by(&[Widen], &broken), edited(&broken, [("/features/1/size/0", json!(0.1))]));
}

#[test]
fn widen_enlarges_a_tiny_face_and_parts_faces_that_touch() {
    healed_by(&[Widen], &part([slab(), cut(block("nick", [5.0; 3], [49.8, 29.6, 5.0]))]));
    healed_by(&[Widen], &part([slab(), bore("hole", 6.0, [3.0, 15.0, 8.0])]));
}

#[test]
fn straighten_puts_a_corner_back_in_line() {
    let broken = plate(&[[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [20.0, 20.07], [0.0, 20.0]]);
    assert_eq!(healed_by(&[Straighten], &broken), edited(&broken, [(&format!("{POINTS}/3/1"), json!(20))]));
}

#[test]
fn straighten_makes_an_arc_tangent_at_both_ends() {
    let segments = json!([{"to": [60, 0]}, {"to": [60, 16], "through": [67.9, 8]}, {"to": [0, 16]}]);
    let broken = part([prism("link", json!({"type": "path", "start": [0, 0], "segments": segments}), 5.0)]);
    let through = "/features/0/sketch/profiles/0/outer/segments/1/through/0";
    assert_eq!(healed_by(&[Straighten], &broken), edited(&broken, [(through, json!(68))]));
}

#[test]
fn ease_kink_rounds_what_is_locked() {
    let broken = locked(plate(&[[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [20.0, 20.2], [0.0, 20.0]]), &["plate"]);
    assert_eq!(ids(&healed_by(&[EaseKink], &broken)), ["plate", "plate_fillet"]);
}

#[test]
fn drop_stub_restores_a_corner() {
    let broken = plate(&[[0.0, 0.0], [39.96, 0.0], [40.0, 0.03], [40.0, 20.0], [0.0, 20.0]]);
    let sound = json!([[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [0.0, 20.0]]);
    assert_eq!(healed_by(&[DropStub], &broken), edited(&broken, [(POINTS, sound)]));
}

#[test]
fn drop_stub_takes_a_jog_out_of_a_path() {
    let path = |ends: &[Value]| {
        let segments: Value = ends.iter().map(|to| json!({"to": to})).collect();
        part([prism("plate", json!({"type": "path", "start": [0, 0], "segments": segments}), 5.0)])
    };
    let broken = path(&[json!([20, 0]), json!([20, 0.04]), json!([40, 0.04]), json!([40, 20]), json!([0, 20])]);
    let sound = path(&[json!([20, 0]), json!([40, 0]), json!([40, 20]), json!([0, 20])]);
    assert_eq!(healed_by(&[DropStub], &broken), sound);
}

#[test]
fn blunt_chamfers_each_knife_edge() {
    let broken = plate(&[[-60.0, 0.0], [60.0, 0.0], [10.0, 2.0], [10.0, 30.0], [-10.0, 30.0], [-10.0, 2.0]]);
    let healed = healed_by(&[Blunt, Blunt], &broken);
    assert_eq!(ids(&healed), ["plate", "plate_chamfer", "plate_chamfer2"]);
    assert_eq!(healed["features"][0], broken["features"][0]);
}

#[test]
fn move_reference_centres_a_turned_groove() {
    let profile = json!({"plane": "xz", "profiles": [{"outer": polygon(&[[12.0, 7.0], [16.0, 7.0], [16.0, 10.0], [12.0, 10.0]])}]});
    let axis = json!({"origin": [0.03, 0, 0], "direction": [0, 0, 1]});
    let groove = json!({"id": "groove", "type": "revolve", "op": "cut", "sketch": profile, "axis": axis});
    let broken = part([rod("web", 16.0, 10.0, [0.0; 3]), groove]);
    assert_eq!(healed_by(&[MoveReference], &broken), edited(&broken, [("/features/1/axis/origin/0", json!(0))]));
}

#[test]
fn move_reference_levels_a_tilted_plane() {
    let plane = json!({"origin": [25, 15, 6], "normal": [0, 0.01, 1]});
    let outline = json!([{"outer": {"type": "rect", "center": [0, 10], "size": [10, 20]}}]);
    let ramp = json!({"id": "ramp", "type": "extrude", "op": "cut", "distance": 5, "sketch": {"plane": plane, "profiles": outline}});
    let broken = part([slab(), cut(block("shelf", [10.0, 15.0, 2.0], [20.0, 0.0, 6.0])), ramp]);
    let healed = heal(&broken);
    assert_eq!(
        healed.document,
        edited(&broken, [("/features/2/sketch/plane/normal/1", json!(0))]),
        "{}",
        healed.summary()
    );
}

#[test]
fn reorder_moves_a_cut_before_the_pad_that_it_grazes() {
    let notch = cut(rod("notch", 3.0, 6.05, [10.0, 15.0, 7.95]));
    let broken = part([block("rib", [10.0, 30.0, 6.0], [10.0, 0.0, 8.0]), slab(), notch]);
    assert_eq!(ids(&healed_by(&[Reorder], &broken)), ["rib", "notch", "slab"]);
    let slab_first = part([slab(), broken["features"][0].clone(), broken["features"][2].clone()]);
    assert_eq!(ids(&healed_by(&[Reorder], &slab_first)), ["rib", "notch", "slab"]);
}

#[test]
fn round_off_mends_a_slip_that_was_meant_to_meet_nothing() {
    let broken = part([slab(), bore("hole", 6.084, [3.125, 15.0, 8.0])]);
    assert_eq!(healed_by(&[RoundOff], &broken), edited(&broken, [("/features/1/diameter", json!(6))]));
}
