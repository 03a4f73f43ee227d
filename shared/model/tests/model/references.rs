use std::f64::consts::PI;

use base64::prelude::{BASE64_STANDARD, Engine};
use billet_document::Code;
use billet_model::Model;
use nalgebra::Point3;
use serde_json::{Value, json};

use crate::parts::*;

#[track_caller]
fn assert_face_at(model: &Model, name: &str, expected: [f64; 3]) {
    let topology = model.topology().unwrap();
    let found = topology.faces[topology.find_face(name).unwrap()[0]].centroid;
    assert!((found - Point3::from(expected)).norm() < 1e-6, "{name} is at {found}");
}

fn pad_on(reference: Value, center: [f64; 2]) -> Value {
    json!({"id": "pad", "type": "extrude", "sketch": {"on": reference, "profiles": [{"outer": circle(2.0, center)}]}, "distance": 4})
}

fn blind(on: Value) -> Value {
    json!({"id": "hole", "type": "hole", "on": on, "diameter": 4, "depth": 3})
}

#[test]
fn a_sketch_and_a_hole_follow_their_faces() {
    for (length, height) in [(40.0, 10.0), (55.0, 17.0)] {
        let hole = blind(json!({"name": "base/+x"})).with(json!({"at": [0, 15, 5]}));
        let features = [base(length, 30.0, height), pad_on(json!({"name": "base/+z"}), [10.0, 12.0]), hole];
        let model = assert_volume(&features, length * 30.0 * height + 16.0 * PI - 12.0 * PI);
        assert_face_at(&model, "pad/end", [10.0, 12.0, height + 4.0]);
        assert_face_at(&model, "hole/bottom", [length - 3.0, 15.0, 5.0]);
    }
}

#[test]
fn a_hole_enters_a_round_face_along_its_normal() {
    let hole = blind(json!({"near": [0, 11, 9]})).with(json!({"at": [30, 40, 9]}));
    assert_face_at(&build(&[rod("pin", 10.0, 20.0, [0.0; 3]), hole]), "hole/bottom", [4.2, 5.6, 9.0]);
}

#[test]
fn datums_come_from_faces_edges_and_each_other() {
    let with =
        |more: &[Value]| build(&[&[base(40.0, 30.0, 10.0), rod("boss", 6.0, 15.0, [12.0, 14.0, 0.0])], more].concat());
    let rim = json!({"edge": {"name": "boss/end|boss/side"}});
    let point = json!({"id": "d", "type": "datum_point", "on": rim, "offset": [1, 0, 0]});
    assert_face_at(&with(&[point.clone(), blind(json!({"datum": "d"}))]), "hole/bottom", [13.0, 14.0, 12.0]);

    let above =
        json!({"id": "p", "type": "datum_plane", "on": {"name": "base/+z"}, "offset": 9, "origin": {"datum": "d"}});
    assert_face_at(&with(&[point, above, pad_on(json!({"datum": "p"}), [0.0, 1.0])]), "pad/start", [13.0, 15.0, 19.0]);

    let middle = json!({"id": "m", "type": "datum_plane", "between": [{"name": "base/+x"}, {"name": "base/-x"}]});
    let twin = json!({"id": "twin", "type": "mirror", "features": ["boss"], "about": {"datum": "m"}});
    assert_face_at(&with(&[middle, twin]), "twin/boss/end", [28.0, 14.0, 15.0]);

    let axis = json!({"id": "a", "type": "datum_axis", "on": {"name": "boss/side"}});
    let hole = blind(json!({"name": "base/+z"})).with(json!({"at": [22, 14, 0]}));
    let ring = json!({"id": "ring", "type": "circular_pattern", "features": ["hole"], "about": {"datum": "a"}, "count": 2, "step": 90});
    assert_face_at(&with(&[axis, hole, ring]), "ring[1]/hole/bottom", [12.0, 24.0, 7.0]);

    let hinge = json!({"edge": {"near": [20, 0, 10]}});
    let lid = json!({"id": "lid", "type": "datum_plane", "on": {"name": "base/+z"}, "about": hinge, "angle": 90});
    assert_face_at(&with(&[lid, pad_on(json!({"datum": "lid"}), [30.0, -5.0])]), "pad/end", [30.0, -4.0, 5.0]);
}

#[test]
fn a_reference_that_does_not_fit_names_its_place() {
    let pointer =
        |reference: Value| refusal(&[rod("pin", 5.0, 9.0, [0.0; 3]), pad_on(reference, [0.0; 2])]).pointer.unwrap();
    assert_eq!(pointer(json!({"name": "pin/side"})), "/features/1/sketch/on");
    assert_eq!(pointer(json!({"name": "pin/top"})), "/features/1/sketch/on/name");
    assert_eq!(pointer(json!({"near": [5, 0, 9]})), "/features/1/sketch/on/near");
    assert_eq!(pointer(json!({"datum": "pin"})), "/features/1/sketch/on/datum");
}

#[test]
fn a_threaded_hole_is_cut_at_its_tap_drill() {
    let tapped = |thread: &str| {
        [
            base(30.0, 30.0, 10.0),
            json!({"id": "h", "type": "hole", "at": [15, 15, 10], "thread": thread, "depth": "through"}),
        ]
    };
    for (thread, drill) in [("M8", 6.8), ("M8x1", 7.0), ("m10 × 1.25", 8.8), ("1/4-20", 5.1054), ("#10-32 UNF", 4.0386)]
    {
        assert_volume(&tapped(thread), 9000.0 - 2.5 * PI * drill * drill);
    }
    for thread in ["M8.5", "M8x9", "1/4-21", "Mnanxinf", ""] {
        assert_eq!(refusal(&tapped(thread)).pointer.as_deref(), Some("/features/1/thread"));
    }
}

#[test]
fn a_body_is_scaled_turned_moved_and_combined() {
    let key = [block("key", [2.0, 3.0, 4.0], [0.0; 3]), chamfer(1.0, &[[0.0, 0.0, 2.0]])];
    let turn = json!({"axis": {"direction": [0, 0, 1]}, "angle": 90});
    let body = json!({"id": "b", "type": "body", "features": key, "scale": 2, "rotate": turn, "move": [20, 10, 6]});
    assert_face_at(
        &assert_volume(&[base(40.0, 30.0, 10.0), body.clone().cut()], 12000.0 - 88.0),
        "b/key/+x",
        [17.0, 14.0, 8.0],
    );
    assert_volume(&[base(40.0, 30.0, 10.0), body.clone().with(json!({"op": "intersect"}))], 88.0);
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["b"], "count": 3, "step": [50, 0, 0]});
    assert_eq!(counts(&assert_volume(&[body, row], 3.0 * 176.0))[0], 3);

    let broken = json!({"id": "b", "type": "body", "features": [base(1.0, 1.0, 1.0), fillet(5.0, &[[0.0, 0.0, 0.5]])]});
    assert_eq!(refusal(&[broken]).pointer.as_deref(), Some("/features/0/features/1/radius"));
}

#[test]
fn a_step_file_is_the_base_of_a_history() {
    let file = step_file(&build(&[base(40.0, 30.0, 10.0), hole("bore", 6.0, [10.0, 10.0, 10.0])]));
    for step in [String::from_utf8(file.clone()).unwrap(), BASE64_STANDARD.encode(&file)] {
        let import = json!({"id": "cast", "type": "import", "step": step});
        let hole = blind(json!({"name": "cast/base/+z"})).with(json!({"at": [30, 20, 0]}));
        assert_volume(&[import, hole, chamfer(1.0, &[[40.0, 15.0, 0.0]])], 12000.0 - 102.0 * PI - 15.0);
    }
    let problem = refusal(&[json!({"id": "cast", "type": "import", "step": "not a file"})]);
    assert_eq!((problem.code, problem.pointer.as_deref()), (Code::InvalidDocument, Some("/features/0/step")));
}

fn step_file(model: &Model) -> Vec<u8> {
    let (shape, names) = (model.shape().unwrap(), model.face_names().unwrap());
    let face_names: Vec<String> = shape.faces().iter().map(|face| names[face].clone()).collect();
    billet_export::write_step(&billet_export::Product { name: "casting", shape: &shape, face_names: &face_names })
        .unwrap()
}
