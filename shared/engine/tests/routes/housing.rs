//! The example housing, which uses most commands, through every route that takes a part.

use billet_engine::{Engine, Job};
use serde_json::{Value, json};

use crate::support::*;

fn volume(document: &Value) -> f64 {
    ask("evaluate", document)["volume"].as_f64().unwrap()
}

#[test]
fn it_follows_its_parameters_and_keeps_its_names() {
    let names = |housing: &Value| {
        let answer: Value =
            serde_json::from_slice(&switched("evaluate", &[("detail", "all")], housing).unwrap()).unwrap();
        assert_eq!((&answer["solids"], &answer["warnings"]), (&json!(1), &json!([])));
        let faces = answer["topology"]["faces"].as_array().unwrap();
        let post = faces.iter().find(|face| face["name"] == "post/end").unwrap();
        let size = |name: &str| housing["parameters"][name].as_f64().unwrap();
        assert_near(&post["centroid"], &[size("length") / 2.0 - 15.0, 0.0, size("height")], 1e-6);
        column(&answer["topology"]["faces"], "name").join(" ")
    };
    let mut larger = example("housing");
    larger["parameters"] = json!({"length": 120, "width": 70, "height": 34, "wall": 3.5, "flange": 6});
    assert_eq!(names(&larger), names(&example("housing")));
}

#[test]
fn its_files_hold_the_same_solid() {
    let housing = example("housing");
    let mut job = Job::new("evaluate", fetch("export", "step", &housing).unwrap());
    job.media = billet_engine::Media::Step;
    let read: Value = serde_json::from_slice(&Engine::new(0).run(&job, None).unwrap().body).unwrap();
    assert_near(&read["volume"], &[volume(&housing)], 0.01);

    let stl = fetch("export", "stl", &housing).unwrap();
    let tetrahedron = |facet: &[u8]| {
        let number = |at: usize| f64::from(f32::from_le_bytes(facet[at..at + 4].try_into().unwrap()));
        nalgebra::Matrix3::from_fn(|row, corner| number(12 + 12 * corner + 4 * row)).determinant() / 6.0
    };
    assert_near(&read["volume"], &[stl[84..].chunks(50).map(tetrahedron).sum()], 50.0);
    assert!(gltf(&fetch("export", "glb", &housing).unwrap())["meshes"][0].is_object());
    assert_eq!(xml_elements(&text("export", "svg", &housing))[0]["tag"], "svg");
}

#[test]
fn its_plan_accounts_for_all_material_and_taps_the_post() {
    let housing = example("housing");
    let plan = ask("machining", &housing);
    let left: f64 = plan["unmachinable"].as_array().unwrap().iter().map(|rest| rest["volume"].as_f64().unwrap()).sum();
    assert_near(&json!(volume(&plan["replay"]) - left), &[volume(&housing)], 2.5);
    let tapped =
        plan["features"].as_array().unwrap().iter().find(|feature| feature["sources"] == json!(["lid_screw"])).unwrap();
    assert_near(&tapped["diameter"], &[3.3], 1e-9);
    assert!(tapped.to_string().contains("M4"), "{tapped}");
}

#[test]
fn it_is_clean_and_is_healed_when_a_reference_is_off() {
    let mut housing = example("housing");
    assert_eq!(ask("check", &housing)["defects"], json!([]));
    let clean = volume(&housing);
    row_mut(&mut housing["features"], "post_top")["offset"] = json!([0, 0, -0.04]);
    let healed = ask("heal", &housing);
    assert!(!healed["fixed"].as_array().unwrap().is_empty());
    assert_eq!(healed["remaining"], json!([]));
    assert_near(&json!(volume(&healed["document"])), &[clean], 1.0);
}

#[test]
fn its_levels_run_from_the_tapered_block_to_the_part() {
    let housing = example("housing");
    let answer = ask("lod", &housing);
    let levels = answer["levels"].as_array().unwrap();
    let (pi, out) = (std::f64::consts::PI, 30.0 * 2_f64.to_radians().tan());
    let block = 30.0 * (5600.0 + 100.0 * pi + (240.0 + 20.0 * pi) * out / 2.0 + pi * out * out / 3.0);
    assert_near(&levels[0]["volume"], &[block], 1e-3);
    assert_near(&levels[levels.len() - 1]["volume"], &[volume(&housing)], 1e-2);
}

#[test]
fn a_lid_is_mated_to_it_by_the_names_of_its_faces() {
    let lid = json!({"features": [
        {"id": "plate", "type": "box", "corner": [-85, -30, 0], "size": [100, 60, 2]},
        {"id": "screw", "type": "hole", "at": [0, 0, 2], "diameter": 4.5, "depth": "through"}]});
    let mate = |id: &str, kind: &str, a: &str, b: &str| json!({"id": id, "type": kind, "a": {"component": "housing", "face": a}, "b": {"component": "lid", "face": b}});
    let answer = ask(
        "assembly",
        &json!({
        "components": [{"id": "housing", "fixed": true, "part": example("housing")}, {"id": "lid", "part": lid}],
        "mates": [mate("rim", "against", "case/end", "plate/-z"), mate("screw", "fits", "lid_screw/wall", "screw/wall")]}),
    );
    assert_near(&row(&answer["components"], "lid")["pose"]["position"], &[35.0, 0.0, 30.0], 1e-6);
    assert_eq!((&answer["joints"][0]["type"], &answer["interferences"]), (&json!("revolute"), &json!([])));
}
