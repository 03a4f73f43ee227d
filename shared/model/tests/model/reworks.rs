use std::f64::consts::PI;

use billet_document::part::Op;
use billet_model::{Builder, History};
use serde_json::{Value, json};

use crate::parts::*;

fn named(names: &[&str]) -> Vec<Value> {
    names.iter().map(|name| json!({"name": name})).collect()
}

fn shell(thickness: f64, open: &[&str]) -> Value {
    json!({"id": "shell", "type": "shell", "thickness": thickness, "faces": named(open)})
}

fn draft(angle: f64, faces: &[&str]) -> Value {
    json!({"id": "draft", "type": "draft", "angle": angle, "faces": named(faces)})
}

#[test]
fn a_box_becomes_a_tray_a_tube_or_a_tank() {
    let boxed = |open: &[&str]| [base(40.0, 30.0, 20.0), shell(2.0, open)];
    let tray = assert_volume(&boxed(&["base/+z"]), 24000.0 - 36.0 * 26.0 * 18.0);
    assert_eq!(counts(&tray), [1, 11, 24]);
    assert!(tray.topology().unwrap().find_edge("base/+z|shell/(base/+x)").is_ok());
    assert_volume(&boxed(&["base/+z", "base/-z"]), 24000.0 - 36.0 * 26.0 * 20.0);
    assert_volume(&boxed(&["base/+z", "base/+x"]), 24000.0 - 38.0 * 26.0 * 18.0);
    assert_eq!(counts(&assert_volume(&boxed(&[]), 24000.0 - 36.0 * 26.0 * 16.0)), [1, 12, 24]);
}

#[test]
fn a_shell_follows_round_faces_and_inner_corners() {
    assert_volume(&[rod("can", 10.0, 20.0, [0.0; 3]), shell(1.0, &["can/end"])], PI * (2000.0 - 81.0 * 19.0));
    assert_volume(&[json!({"id": "ball", "type": "sphere", "radius": 10}), shell(1.0, &[])], 4.0 / 3.0 * PI * 271.0);
    let notched =
        [base(40.0, 30.0, 20.0), block("notch", [20.0, 10.0, 20.0], [20.0, 20.0, 0.0]).cut(), shell(2.0, &["base/+z"])];
    assert_volume(&notched, 20000.0 - (36.0 * 26.0 - 200.0) * 18.0);
    let bored = [base(40.0, 30.0, 20.0), hole("bore", 6.0, [20.0, 15.0, 20.0]), shell(2.0, &["base/+z"])];
    assert_volume(&bored, 24000.0 - 180.0 * PI - (36.0 * 26.0 - 25.0 * PI) * 18.0);
}

#[test]
fn corners_shrink_in_a_shell_or_come_out_sharp() {
    let rounded = |radius: f64| {
        let outline = json!({"type": "rect", "size": [40, 30], "corner_radius": radius});
        [extrude("pad", json!([{"outer": outline}]), 20.0), shell(3.0, &["pad/end"])]
    };
    let area = |x: f64, y: f64, radius: f64| x * y - (4.0 - PI) * radius * radius;
    for radius in [5.0, 3.0, 2.0] {
        assert_volume(
            &rounded(radius),
            20.0 * area(40.0, 30.0, radius) - 17.0 * area(34.0, 24.0, (radius - 3.0).max(0.0)),
        );
    }
}

#[test]
fn small_blends_leave_no_trace_inside_a_shell() {
    let edge = [[0.0, 15.0, 0.0]];
    for (blend, lost) in [(chamfer(1.0, &edge), 15.0), (fillet(1.0, &edge), 30.0 - 7.5 * PI)] {
        assert_volume(&[base(40.0, 30.0, 20.0), blend, shell(3.0, &["base/+z"])], 24000.0 - 34.0 * 24.0 * 17.0 - lost);
    }
}

#[test]
fn walls_that_leave_no_room_are_refused() {
    for thickness in [15.0, 16.0, 25.0] {
        let problem = refusal(&[base(40.0, 30.0, 20.0), shell(thickness, &["base/+z"])]);
        assert_eq!(problem.pointer.as_deref(), Some("/features/1/thickness"));
    }
}

#[test]
fn a_shell_has_the_volume_of_its_cavity() {
    let history = History::of(&part(&[base(40.0, 30.0, 20.0), shell(2.0, &["base/+z"])])).unwrap();
    let [(Op::Cut, cavity)] = &Builder::default().volumes(&history, 1).unwrap()[..] else { panic!("not one cut") };
    assert_close(cavity.volume().unwrap(), 36.0 * 26.0 * 18.0);
}

#[test]
fn drafted_faces_lean_from_the_neutral_plane_and_keep_their_names() {
    let lean = 20.0 * 5_f64.to_radians().tan();
    let model = assert_volume(&[base(40.0, 30.0, 20.0), draft(5.0, &["base/+x"])], 24000.0 - 300.0 * lean);
    let topology = model.topology().unwrap();
    assert_eq!(topology.faces[topology.find_face("base/+x").unwrap()[0]].features(), ["base", "draft"]);
    assert_volume(&[base(40.0, 30.0, 20.0), draft(-5.0, &["base/+x"])], 24000.0 + 300.0 * lean);

    let all = draft(5.0, &["base/+x", "base/-x", "base/+y", "base/-y"]).with(json!({"on": {"name": "base/+z"}}));
    let model = assert_volume(&[base(40.0, 30.0, 20.0), all], 20.0 * (1200.0 - 70.0 * lean + 4.0 * lean * lean / 3.0));
    assert!(model.measures().unwrap().centroid.z > 10.1);
    let top = 10.0 - lean;
    assert_volume(
        &[rod("pin", 10.0, 20.0, [0.0; 3]), draft(5.0, &["pin/side"])],
        PI * 20.0 / 3.0 * (100.0 + 10.0 * top + top * top),
    );
}

#[test]
fn drafts_that_cannot_be_are_refused() {
    assert!(refusal(&[base(4.0, 30.0, 20.0), draft(30.0, &["base/+x"])]).detail.contains("cannot be made"));
    assert!(refusal(&[base(40.0, 30.0, 20.0), draft(5.0, &["base/+z"])]).detail.contains("cannot be tilted"));
}

#[test]
fn a_chamfer_has_its_first_distance_along_its_face() {
    let bevel =
        |face: &str| chamfer(5.0, &[[0.0, 15.0, 20.0]]).with(json!({"second_distance": 2, "face": {"name": face}}));
    for (face, top) in [("base/+z", 35.0 * 30.0), ("base/-x", 38.0 * 30.0)] {
        let model = assert_volume(&[base(40.0, 30.0, 20.0), bevel(face)], 24000.0 - 150.0);
        let topology = model.topology().unwrap();
        assert_close(topology.faces[topology.find_face("base/+z").unwrap()[0]].area, top);
    }
    assert!(refusal(&[base(40.0, 30.0, 20.0), bevel("base/+x")]).detail.contains("does not border"));
}

#[test]
fn a_fillet_grows_evenly_from_the_chosen_end() {
    for (from, lighter_end) in [(0.0, 1.0), (30.0, -1.0)] {
        let graded = fillet(2.0, &[[0.0, 15.0, 20.0]]).with(json!({"end_radius": 6, "from": [0, from, 20]}));
        let measures = build(&[base(40.0, 30.0, 20.0), graded]).measures().unwrap();
        let due = (1.0 - PI / 4.0) * 10.0 * (4.0 + 12.0 + 36.0);
        assert!((24000.0 - measures.volume - due).abs() < 1e-3 * due, "{}", 24000.0 - measures.volume);
        assert!((15.0 - measures.centroid.y) * lighter_end > 0.01);
    }
}
