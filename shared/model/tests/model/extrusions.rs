use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::parts::*;

fn rect(x: f64, y: f64) -> Value {
    json!({"type": "rect", "size": [x, y]})
}

fn pad(outer: Value, distance: f64) -> Value {
    extrude("pad", json!([{"outer": outer}]), distance)
}

fn at_height(z: f64, outer: Value) -> Value {
    json!({"plane": {"origin": [0, 0, z], "normal": [0, 0, 1]}, "profiles": [{"outer": outer}]})
}

/// The volume of a taper whose section has area `a - p·d + k·d²` when it has moved in by `d`.
fn tapering(a: f64, p: f64, k: f64, height: f64, degrees: f64) -> f64 {
    let d = height * degrees.to_radians().tan();
    height * (a - p * d / 2.0 + k * d * d / 3.0)
}

#[test]
fn a_taper_narrows_along_the_sweep() {
    for (distance, degrees) in [(10.0, 5.0), (-10.0, 5.0), (10.0, -20.0)] {
        let taper = json!({"taper": degrees});
        let block = assert_volume(
            &[pad(rect(40.0, 20.0), distance).with(taper.clone())],
            tapering(800.0, 120.0, 4.0, 10.0, degrees),
        );
        assert_eq!(counts(&block), [1, 6, 12]);
        assert_volume(
            &[pad(circle(9.0, [1.0, 2.0]), distance).with(taper)],
            tapering(81.0 * PI, 18.0 * PI, PI, 10.0, degrees),
        );
    }
}

#[test]
fn a_taper_keeps_round_corners_and_widens_holes() {
    let profile =
        json!([{"outer": rect(40.0, 20.0).with(json!({"corner_radius": 4})), "holes": [circle(3.0, [5.0, 0.0])]}]);
    let (area, perimeter) = (800.0 - 64.0 + 16.0 * PI - 9.0 * PI, 88.0 + 8.0 * PI + 6.0 * PI);
    assert_volume(
        &[extrude("pad", profile, 10.0).with(json!({"taper": 8}))],
        tapering(area, perimeter, 0.0, 10.0, 8.0),
    );
    let ell = polygon(json!([[0, 0], [30, 0], [30, 10], [10, 10], [10, 30], [0, 30]]));
    assert_volume(&[pad(ell, 10.0).with(json!({"taper": 8}))], tapering(500.0, 120.0, 4.0, 10.0, 8.0));
}

#[test]
fn a_tapered_pocket_and_its_mirror_image() {
    let sketch = at_height(20.0, rect(20.0, 10.0).with(json!({"center": [15, 15]})));
    let pocket = json!({"id": "pocket", "type": "extrude", "op": "cut", "sketch": sketch, "distance": -8, "taper": 10});
    let twin = json!({"id": "twin", "type": "mirror", "features": ["pocket"], "plane": {"origin": [30, 0, 0], "normal": [1, 0, 0]}});
    let model =
        assert_volume(&[base(60.0, 30.0, 20.0), pocket, twin], 36000.0 - 2.0 * tapering(200.0, 60.0, 4.0, 8.0, 10.0));
    assert!(model.topology().unwrap().find_face("twin/pocket/end").is_ok());
}

#[test]
fn a_taper_that_closes_the_profile_is_refused() {
    let problem = refusal(&[pad(rect(40.0, 4.0), 10.0).with(json!({"taper": 20}))]);
    assert_eq!(problem.pointer.as_deref(), Some("/features/0/taper"));
}

#[test]
fn symmetric_sweeps_half_to_each_side() {
    let both = pad(rect(40.0, 20.0), 10.0).with(json!({"symmetric": true}));
    assert_close(assert_volume(std::slice::from_ref(&both), 8000.0).measures().unwrap().bounds.min.z, -5.0);
    assert_volume(&[both.with(json!({"taper": 10}))], 2.0 * tapering(800.0, 120.0, 4.0, 5.0, 10.0));
}

#[test]
fn through_goes_both_ways_unless_one_is_named() {
    let cut = |z: f64, distance: &str| {
        let sketch = at_height(z, circle(2.0, [10.0, 10.0]));
        [
            base(20.0, 20.0, 10.0),
            json!({"id": "cut", "type": "extrude", "op": "cut", "sketch": sketch, "distance": distance}),
        ]
    };
    for (z, distance, depth) in
        [(0.0, "through", 10.0), (10.0, "through", 10.0), (3.0, "through_ahead", 7.0), (3.0, "through_behind", 3.0)]
    {
        assert_volume(&cut(z, distance), 4000.0 - 4.0 * PI * depth);
    }
    assert!(refusal(&cut(10.0, "through_ahead")).detail.contains("no material"));
}

#[test]
fn a_copy_of_a_through_cut_goes_through_in_its_own_place() {
    let sketch = json!({"profiles": [{"outer": circle(1.0, [3.0, 0.0])}]});
    let cut = json!({"id": "cut", "type": "extrude", "op": "cut", "sketch": sketch, "distance": "through_ahead"});
    let turn = json!({"id": "turn", "type": "circular_pattern", "features": ["cut"], "axis": {"direction": [0, 1, 0]}, "count": 2, "step": 90});
    assert_volume(&[block("bar", [60.0, 10.0, 10.0], [-5.0; 3]), cut, turn], 6000.0 - PI * (5.0 + 55.0));
}

#[test]
fn up_to_a_level_a_slanted_and_a_round_face() {
    let post = |target: Value| json!({"id": "post", "type": "extrude", "sketch": {"profiles": [{"outer": rect(4.0, 6.0)}]}, "up_to": target});
    let roof = block("roof", [20.0, 20.0, 2.0], [-10.0, -10.0, 15.0]);
    assert_volume(&[roof, post(json!({"name": "roof/-z"}))], 800.0 + 24.0 * 15.0);

    let slope = json!({"id": "slope", "type": "datum_plane", "plane": {"origin": [0, 0, 9], "normal": [1, 2, 3]}});
    assert_volume(&[slope, post(json!({"datum": "slope"}))], 24.0 * 9.0);

    let bar = rod("bar", 5.0, 20.0, [-10.0, 0.0, 20.0]).with(json!({"direction": [1, 0, 0]}));
    let under_bar = 6.0 * 20.0 - (3.0 * 4.0 + 25.0 * 0.6_f64.asin());
    let model = assert_volume(&[bar.clone(), post(json!({"name": "bar/side"}))], 500.0 * PI + 4.0 * under_bar);
    assert_eq!(counts(&model)[0], 1);
    let thin = bar.with(json!({"radius": 2}));
    assert!(refusal(&[thin, post(json!({"name": "bar/side"}))]).detail.contains("passes this face by"));
}

#[test]
fn ellipses_and_slots() {
    let ellipse = json!({"type": "ellipse", "radii": [5, 12], "angle": 90});
    assert_close(assert_volume(&[pad(ellipse.clone(), 3.0)], 180.0 * PI).measures().unwrap().bounds.max.x, 12.0);
    assert_volume(
        &[extrude("pad", json!([{"outer": rect(40.0, 20.0), "holes": [ellipse]}]), -3.0)],
        2400.0 - 180.0 * PI,
    );
    assert_volume(
        &[revolve("ring", json!({"type": "ellipse", "radii": [3, 2], "center": [10, 0]}))],
        6.0 * PI * 20.0 * PI,
    );
    let slot = json!({"type": "slot", "from": [0, 0], "to": [6, 8], "width": 4});
    assert_eq!(counts(&assert_volume(&[pad(slot, 2.0)], 80.0 + 8.0 * PI)), [1, 6, 12]);
}

#[test]
fn splines_are_natural_cubics_either_way_round() {
    // Through (0, 0), (10, 5) and (20, 0), x is even and y = 5·(3t − t³)/2 up to the middle, with a mean of 25/8.
    for y in [5, -5] {
        let arch = json!({"type": "path", "start": [0, 0], "segments": [{"to": [20, 0], "spline": [[10, y]]}]});
        assert_eq!(counts(&assert_volume(&[pad(arch, 2.0)], 125.0)), [1, 4, 6]);
    }
    // Through the corners of a diamond, each span is the Bézier curve (1, 0), (1, ½), (½, 1), (0, 1), of area 61/80.
    for turn in [10, -10] {
        let oval = json!({"type": "spline", "points": [[10, 0], [0, turn], [-10, 0], [0, -turn]]});
        assert_volume(
            &[base(40.0, 40.0, 2.0).with(json!({"corner": [-20, -20, 0]})), pad(oval, 2.0).cut()],
            3200.0 - 610.0,
        );
    }
    let eight = json!({"type": "spline", "points": [[0, 0], [10, 12], [10, 0], [0, 5]]});
    assert!(refusal(&[pad(eight, 1.0)]).detail.contains("itself"));
}
