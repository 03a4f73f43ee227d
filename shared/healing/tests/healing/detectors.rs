use billet_document::Part;
use billet_healing::DefectKind::*;
use billet_healing::Limits;
use serde_json::{Value, json};

use crate::parts::*;

fn ball(radius: f64, center: [f64; 3]) -> Value {
    json!({"id": "ball", "type": "sphere", "radius": radius, "center": center})
}

fn cross_bore(id: &str, diameter: f64, at: [f64; 3], direction: [f64; 3]) -> Value {
    with(bore(id, diameter, at), json!({"direction": direction}))
}

#[test]
fn corners_blends_and_crossed_bores_are_no_defects() {
    let rounded = fillet("top", 2.0, &[[25.0, 0.0, 8.0], [0.0, 15.0, 8.0], [0.0, 0.0, 4.0]]);
    let floor = fillet("floor", 1.0, &[[25.0, 10.0, 3.0]]);
    let crossed = [cross_bore("x", 4.0, [0.0, 15.0, 4.0], [1.0, 0.0, 0.0]), bore("z", 4.0, [25.0, 15.0, 8.0])];
    for document in [
        part([slab(), rounded, pocket("pocket", [25.0, 15.0], [20.0, 10.0], 5.0), floor]),
        part([slab()].into_iter().chain(crossed)),
        part([prism("wedge", polygon(&[[0.0, 0.0], [40.0, 0.0], [0.0, 4.0]]), 5.0)]),
        part([slab(), ball(5.0, [25.0, 15.0, 8.0])]),
        ledge(0.1),
    ] {
        assert_defects(&defects(&document), &[]);
    }
}

#[test]
fn a_step_is_one_defect_with_its_place_and_faces() {
    let found = defects(&ledge(0.04));
    assert_defects(&found, &[(NarrowStep, 0.04)]);
    assert_eq!((found[0].at, found[0].limit), ([0.02, 15.0, 8.0], 0.1));
    assert!(found[0].faces[0].starts_with("slab/+z"));
    assert_eq!(found[0].faces[1..], ["rib/-x", "slab/-x"]);
}

#[test]
fn a_step_may_be_round() {
    let shaft = part([rod("lower", 10.0, 5.0, [0.0; 3]), rod("upper", 9.94, 5.0, [0.0, 0.0, 5.0])]);
    assert_defects(&defects(&shaft), &[(NarrowStep, 0.06)]);
}

#[test]
fn a_hole_near_a_side_leaves_a_wall_and_two_necks() {
    let found = defects(&part([slab(), bore("hole", 6.0, [3.02, 15.0, 8.0])]));
    assert_defects(&found, &[(ThinWall, 0.02), (NarrowRegion, 0.02), (NarrowRegion, 0.02)]);
}

#[test]
fn a_hole_that_touches_a_side_leaves_no_wall_at_all() {
    let found = defects(&part([slab(), bore("hole", 6.0, [3.0, 15.0, 8.0])]));
    assert!(
        found.iter().any(|defect| matches!(defect.kind, ThinWall | SharpAngle) && defect.value == 0.0),
        "{found:?}"
    );
}

#[test]
fn a_blind_hole_that_touches_a_side_pinches_the_top_but_a_boss_does_not() {
    let blind = with(bore("hole", 6.0, [3.0, 15.0, 8.0]), json!({"depth": 5}));
    assert_defects(&defects(&part([slab(), blind])), &[(ThinWall, 0.0), (NarrowRegion, 0.0)]);
    assert_defects(&defects(&part([slab(), rod("boss", 3.0, 4.0, [3.0, 15.0, 8.0])])), &[]);
}

#[test]
fn an_edge_that_touches_the_inside_of_a_face_leaves_no_wall() {
    let buried = json!({"direction": [0, 1, 0], "countersink": {"diameter": 6, "angle": 90}});
    let found = defects(&part([slab(), with(bore("hole", 3.0, [25.0, 2.0, 3.0]), buried)]));
    assert!(
        found.iter().any(|defect| (defect.kind, defect.value, defect.at) == (ThinWall, 0.0, [25.0, 2.0, 0.0])),
        "{found:?}"
    );
}

#[test]
fn a_floor_near_the_bottom_is_a_thin_wall() {
    assert_defects(&defects(&part([slab(), pocket("pocket", [25.0, 15.0], [20.0, 10.0], 7.93)])), &[(ThinWall, 0.07)]);
}

#[test]
fn skew_bores_are_measured_between_their_insides() {
    let cube = block("cube", [30.0; 3], [0.0; 3]);
    let lower = cross_bore("x", 8.0, [0.0, 15.0, 10.0], [1.0, 0.0, 0.0]);
    let upper = cross_bore("y", 6.0, [13.0, 0.0, 17.05], [0.0, 1.0, 0.0]);
    let found = defects(&part([cube, lower, upper]));
    assert_defects(&found, &[(ThinWall, 0.05)]);
    assert!(found[0].at.iter().zip([13.0, 15.0, 14.025]).all(|(a, b)| (a - b).abs() < 1e-2), "{found:?}");
}

#[test]
fn a_drill_tip_near_the_far_side_is_a_thin_wall() {
    let blind = with(bore("hole", 4.0, [25.0, 15.0, 8.0]), json!({"depth": 5.97, "tip_angle": 90}));
    assert_defects(&defects(&part([slab(), blind])), &[(ThinWall, 0.03)]);
}

#[test]
fn a_ball_over_a_face_leaves_a_narrow_space() {
    assert_defects(&defects(&part([slab(), ball(5.0, [20.0, 12.0, 13.06])])), &[(NarrowSpace, 0.06)]);
}

#[test]
fn a_slit_is_a_narrow_space_with_a_narrow_floor() {
    let slit = cut(block("slit", [0.05, 30.0, 4.0], [20.0, 0.0, 4.0]));
    let found = defects(&part([slab(), slit]));
    assert_defects(&found, &[(NarrowSpace, 0.05), (NarrowRegion, 0.05)]);
}

#[test]
fn a_pinhole_is_as_narrow_as_its_diameter() {
    assert_defects(&defects(&part([slab(), bore("hole", 0.06, [25.0, 15.0, 8.0])])), &[(NarrowRegion, 0.06)]);
}

#[test]
fn a_nicked_corner_has_a_tiny_face() {
    let nick = cut(block("nick", [5.0; 3], [49.8, 29.6, 5.0]));
    assert_defects(&defects(&part([slab(), nick])), &[(TinyFace, 0.08)]);
}

#[test]
fn a_kink_and_a_knife_edge_have_their_angles() {
    let kinked = prism("plate", polygon(&[[0.0, 0.0], [40.0, 0.0], [40.0, 20.0], [20.0, 20.2], [0.0, 20.0]]), 5.0);
    assert_defects(&defects(&part([kinked])), &[(NonTangent, 2.0 * 0.01_f64.atan().to_degrees())]);
    let knife = prism("blade", polygon(&[[0.0, 0.0], [40.0, 0.0], [0.0, 2.0]]), 5.0);
    assert_defects(&defects(&part([knife])), &[(SharpAngle, 0.05_f64.atan().to_degrees())]);
    let crack = cut(prism("crack", polygon(&[[10.0, 15.0], [50.0, 14.0], [50.0, 16.0]]), 8.0));
    assert_defects(&defects(&part([slab(), crack])), &[(SharpAngle, 2.0 * 0.025_f64.atan().to_degrees())]);
}

#[test]
fn limits_and_values_are_in_the_unit_of_the_document() {
    let inches = |thresholds| with(ledge(0.01), json!({"units": "in", "quality": {"thresholds": thresholds}}));
    assert_defects(&defects(&inches(json!({}))), &[]);
    let found = defects(&inches(json!({"narrow_step": 0.02})));
    assert_defects(&found, &[(NarrowStep, 0.01)]);
    assert_eq!(found[0].limit, 0.02);
    assert_defects(&defects(&with(ledge(0.04), json!({"quality": {"thresholds": {"narrow_step": 0}}}))), &[]);
}

#[test]
fn limits_that_make_no_sense_are_refused_at_their_place() {
    for (quality, pointer) in [
        (json!({"thresholds": {"thin_wall": -1}}), "/quality/thresholds/thin_wall"),
        (json!({"thresholds": {"sharp_angle": 120}}), "/quality/thresholds/sharp_angle"),
        (json!({"thresholds": {"non_tangent": [4, 3]}}), "/quality/thresholds/non_tangent/0"),
        (json!({"max_volume_change": 5}), "/quality/max_volume_change"),
        (json!({"locked": ["slab", "ribs"]}), "/quality/locked/1"),
    ] {
        let part = Part::read(&with(ledge(0.04), json!({"quality": quality}))).unwrap();
        assert_eq!(Limits::of(&part).unwrap_err().pointer.as_deref(), Some(pointer));
    }
}

#[test]
fn pins_are_measured_from_further_than_their_radius() {
    for degrees in [7.0_f64, 41.0, 103.0, 200.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let pins =
            [rod("a", 1.5, 5.0, [25.0, 15.0, 8.0]), rod("b", 1.5, 5.0, [25.0 + 7.0 * cos, 15.0 + 7.0 * sin, 8.0])];
        let quality = json!({"quality": {"thresholds": {"narrow_space": 4.5}}});
        assert_defects(&defects(&with(part([slab()].into_iter().chain(pins)), quality)), &[(NarrowSpace, 4.0)]);
    }
}

#[test]
fn a_gap_at_the_pole_of_a_free_form_face_is_a_space() {
    let half = json!({"type": "path", "start": [0, 8], "segments": [
        {"to": [6, 8]}, {"to": [0, 13], "spline": [[4, 11]]}]});
    let sketch = json!({"plane": {"origin": [25, 15, 0], "normal": [0, -1, 0]}, "profiles": [{"outer": half}]});
    let axis = json!({"origin": [25, 15, 0], "direction": [0, 0, 1]});
    let dome = json!({"id": "dome", "type": "revolve", "sketch": sketch, "axis": axis});
    let (post, roof) =
        (block("post", [5.0, 30.0, 6.0], [0.0, 0.0, 8.0]), block("roof", [50.0, 30.0, 4.0], [0.0, 0.0, 13.05]));
    assert_defects(&defects(&part([slab(), dome, post, roof])), &[(NarrowSpace, 0.05)]);
}
