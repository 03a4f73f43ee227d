use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::parts::*;

fn plate(outer: Value, holes: Value) -> [Value; 1] {
    [extrude("plate", json!([{"outer": outer, "holes": holes}]), 2.0)]
}

fn square() -> Value {
    json!({"type": "rect", "size": [20, 20]})
}

#[track_caller]
fn assert_refused(features: &[Value], pointer: &str, words: &str) {
    let problem = refusal(features);
    assert_eq!(problem.pointer.as_deref(), Some(format!("/features/0{pointer}").as_str()), "{problem}");
    assert!(problem.detail.contains(words), "{problem}");
}

#[test]
fn loops_run_either_way_round() {
    let clockwise = json!({"type": "path", "start": [-10, 0], "segments": [{"to": [10, 0], "through": [0, 10]}]});
    assert_volume(&plate(clockwise, json!([polygon(json!([[0, 1], [4, 1], [0, 4]]))])), 100.0 * PI - 12.0);
}

#[test]
fn corner_radii_may_use_up_sides() {
    let rounded = |size: [f64; 2]| plate(json!({"type": "rect", "size": size, "corner_radius": 3}), json!([]));
    assert_eq!(counts(&assert_volume(&rounded([16.0, 6.0]), 120.0 + 18.0 * PI)), [1, 6, 12]);
    assert_eq!(counts(&assert_volume(&rounded([6.0, 6.0]), 18.0 * PI)), [1, 3, 2]);
}

#[test]
fn repeated_points_and_a_loose_closure_are_one_point() {
    let points = json!([[0, 0], [4, 0], [4, 0], [4, 3], [3e-7, 0]]);
    assert_eq!(counts(&assert_volume(&plate(polygon(points), json!([])), 12.0))[1], 5);
}

#[test]
fn profiles_touch_and_overlap() {
    let at = |x: f64| json!({"outer": {"type": "rect", "size": [10, 10], "center": [x, 0]}});
    assert_eq!(counts(&assert_volume(&[extrude("e", json!([at(0.0), at(10.0), at(15.0)]), -1.0)], 250.0)), [1, 6, 12]);
    let washer =
        json!([{"outer": circle(5.0, [0.0; 2]), "holes": [circle(3.0, [0.0; 2])]}, {"outer": circle(3.0, [0.0; 2])}]);
    assert_eq!(counts(&assert_volume(&[extrude("e", washer, 1.0)], 25.0 * PI)), [1, 3, 2]);
}

#[test]
fn holes_may_touch() {
    assert_volume(&plate(square(), json!([circle(2.0, [0.0, 8.0])])), 800.0 - 8.0 * PI);
    let half = |x: f64| json!({"type": "rect", "size": [4, 4], "center": [x, 0]});
    assert_volume(&plate(square(), json!([half(-2.0), half(2.0)])), 736.0);
}

#[test]
fn impossible_loops_are_located() {
    let outer = "/sketch/profiles/0/outer";
    assert_refused(&plate(polygon(json!([[0, 0], [10, 10], [10, 0], [0, 10]])), json!([])), outer, "[5, 5]");
    assert_refused(&plate(polygon(json!([[0, 0], [9, 9], [9, 0], [0, 3]])), json!([])), outer, "[2.25, 2.25]");
    assert_refused(&plate(polygon(json!([[0, 0], [1, 1], [2, 2]])), json!([])), outer, "no area");
    assert_refused(&plate(square(), json!([circle(1.0, [30.0, 0.0])])), "/sketch/profiles/0/holes/0", "outside");
    let nested = json!([circle(1.0, [0.0; 2]), circle(4.0, [0.0; 2])]);
    assert_refused(&plate(square(), nested), "/sketch/profiles/0/holes/0", "in hole 1");
    assert_refused(&plate(square(), json!([circle(2.0, [0.0, -8.1])])), "", "cross its outline");
    let ring = json!({"type": "path", "start": [0, 0], "segments": [{"to": [0, 0], "through": [5, 0]}]});
    assert_refused(&plate(ring, json!([])), "/sketch/profiles/0/outer/segments/0/through", "draw a circle");
}

#[test]
fn revolutions_obey_pappus() {
    let ring = |angle: f64| [revolve("ring", circle(2.0, [10.0, 0.0])).with(json!({"angle": angle}))];
    assert_volume(&ring(360.0), 80.0 * PI * PI);
    assert!(assert_volume(&ring(-90.0), 20.0 * PI * PI).measures().unwrap().centroid.y < 0.0);
    assert_volume(&[revolve("cone", polygon(json!([[0, 0], [-3, 0], [0, 4]])))], 12.0 * PI);
    assert_refused(&[revolve("r", circle(2.0, [1.0, 0.0]))], "/axis", "3 mm to one side and 1 mm to the other");
}

#[test]
fn a_constrained_sketch_becomes_a_solid() {
    let sketch = json!({
        "points": {"o": [1, 1]},
        "curves": [{"id": "rim", "type": "circle", "center": "o", "radius": 3}],
        "constraints": [{"id": "r", "type": "radius", "of": ["rim"], "value": 5}],
    });
    assert_volume(&[json!({"id": "disc", "type": "extrude", "sketch": sketch, "distance": 2})], 50.0 * PI);
}
