//! Levels of detail of an assembly.

use billet_browser::Browser;
use billet_engine::{Engine, Job};
use serde_json::{Value, json};

use crate::linkage::{Linkage, Z};
use crate::support::{ask, assert_near, column, dice, example, gltf, push, switched};

fn simplified(document: &Value, switches: &[(&str, &str)]) -> Value {
    serde_json::from_slice(&switched("assembly-lod", switches, document).unwrap()).unwrap()
}

fn block(id: &str, op: &str, corner: [f64; 3], size: [f64; 3]) -> Value {
    json!({"id": id, "type": "box", "op": op, "corner": corner, "size": size})
}

/// Parts that are drawn in place.
fn pile<const N: usize>(parts: [(&str, Vec<Value>); N]) -> Value {
    let component = |(id, features)| json!({"id": id, "fixed": true, "part": {"features": features}});
    json!({"components": parts.into_iter().map(component).collect::<Value>()})
}

fn part<'a>(answer: &'a Value, name: &str) -> &'a Value {
    answer["parts"].as_array().unwrap().iter().find(|part| part["part"] == name).unwrap()
}

fn pinned<'a>(answer: &'a Value, name: &str, reason: &str) -> Vec<&'a str> {
    let pins = part(answer, name)["pinned"].as_array().unwrap().iter();
    pins.filter(|pin| pin["reason"] == reason).map(|pin| pin["feature"].as_str().unwrap()).collect()
}

#[test]
fn a_gearbox_loses_its_gears_and_trimmings_and_keeps_its_bores() {
    let answer = simplified(&example("gearbox"), &[("level", "0")]);
    assert_eq!(answer["dropped"], json!(["pinion", "wheel"]));
    assert_eq!(pinned(&answer, "lid", "mate"), ["plate", "boss", "input", "output"]);
    assert_eq!(pinned(&answer, "lid", "clearance"), ["screw", "screws"]);
    assert_eq!(part(&answer, "case")["features"], json!(["block", "room", "input", "output", "screw", "screws"]));
    assert_eq!((&part(&answer, "shaft")["features"], &answer["levels"][0]["part"]), (&json!(["rod"]), &Value::Null));
}

#[test]
fn the_page_shows_what_is_left_and_lists_what_is_dropped() {
    let page = switched("assembly-lod", &[("max_faces", "80"), ("format", "html")], &example("gearbox"));
    let mut browser = Browser::open(page.unwrap());
    browser.click_model([0.0, -20.0, 45.0]);
    assert_eq!([browser.text("#picked"), browser.text("table + table td")], ["lid", "pinion"]);
    browser.screenshot("gearbox");
}

#[test]
fn one_budget_goes_to_what_shows_most_and_counts_every_use() {
    let plate = json!({"features": [block("plate", "add", [0.0; 3], [50.0, 50.0, 10.0]), block("dent", "cut", [5.0, 5.0, 9.0], [2.0; 3])]});
    let peg =
        json!({"features": [block("peg", "add", [0.0; 3], [10.0; 3]), block("cup", "cut", [2.0; 3], [6.0, 6.0, 8.0])]});
    let mut document =
        json!({"parts": {"plate": plate, "peg": peg}, "components": [{"id": "plate", "part": "plate", "fixed": true}]});
    for x in [10, 30] {
        push(
            &mut document["components"],
            json!({"id": format!("peg{x}"), "part": "peg", "fixed": true, "pose": {"position": [x, 20, 10]}}),
        );
    }
    let (answer, whole) = (simplified(&document, &[]), 24996.0 + 2.0 * 712.0);
    let levels = answer["levels"].as_array().unwrap().iter().map(|level| json!([level["faces"], level["error"]]));
    assert_near(&levels.collect(), &[18.0, 580.0 / whole, 28.0, 4.0 / whole, 33.0, 0.0], 1e-9);
    for (switch, value, level) in
        [("max_faces", "27", 0), ("max_faces", "32", 1), ("max_error", "0.001", 1), ("max_triangles", "70", 1)]
    {
        assert_eq!(simplified(&document, &[(switch, value)])["level"], level, "{switch} {value}");
    }
    assert!(
        switched("assembly-lod", &[("max_faces", "17")], &document)
            .unwrap_err()
            .detail
            .contains("18 faces and 36 triangles")
    );

    let file = |format| switched("assembly-lod", &[("level", "1"), ("format", format)], &document).unwrap();
    let read = Engine::new(1 << 20).run(&Job::new("evaluate", file("step")), None).unwrap();
    assert_near(&serde_json::from_slice::<Value>(&read.body).unwrap()["volume"], &[whole + 4.0], 1e-6);
    assert_eq!(column(&gltf(&file("glb"))["nodes"], "name"), ["plate", "peg10", "peg30"]);
}

#[test]
fn a_pinhole_shows_what_is_behind_it() {
    let tin = vec![block("tin", "add", [0.0; 3], [100.0; 3]), block("room", "cut", [10.0; 3], [80.0; 3])];
    let mut document = pile([("tin", tin), ("die", vec![block("die", "add", [40.0, 40.0, 10.0], [20.0; 3])])]);
    assert_eq!(simplified(&document, &[])["dropped"], json!(["die"]));
    assert_eq!(pinned(&simplified(&document, &[("hidden", "keep")]), "tin", "clearance"), ["room"]);
    let pinhole =
        |x: u8| json!({"id": format!("at{x}"), "type": "hole", "at": [x, 50, 100], "diameter": 0.5, "depth": 10});
    for (x, dropped) in [(20, json!(["die"])), (50, json!([]))] {
        push(&mut document["components"][0]["part"]["features"], pinhole(x));
        assert_eq!(simplified(&document, &[])["dropped"], dropped);
    }
}

#[test]
fn a_notch_that_an_arm_swings_through_is_kept() {
    let mut document = Linkage::default().hinge(["post", "arm"], [0.0; 3], Z).turn(["post", "arm"], 0.0).plain();
    let notches = [("low", -1.0), ("high", 10.0)].map(|(id, z)| block(id, "cut", [-2.0, 30.0, z], [4.0, 6.0, 7.0]));
    document["components"][0]["part"] =
        json!({"features": [block("post", "add", [-2.0, 30.0, -5.0], [4.0, 10.0, 30.0]), notches[0], notches[1]]});
    document["components"][1]["part"] = json!({"features": [block("arm", "add", [0.0, -3.0, 0.0], [35.0, 6.0, 5.0])]});
    assert!(pinned(&simplified(&document, &[]), "post", "clearance").is_empty());
    document["motion"] = json!({"mate": "m2", "from": 0, "to": 180, "steps": 4});
    assert_eq!(pinned(&simplified(&document, &[]), "post", "clearance"), ["low"]);
}

#[test]
fn a_mate_by_coordinates_pins_its_bore_and_the_lug_around_it() {
    let mut document = Linkage::default().join("fits", ["base", "pin"], [60.0, 10.0, 0.0], Z).plain();
    let bores = [10, 60].map(
        |x| json!({"id": format!("bore{x}"), "type": "hole", "at": [x, 10, 20], "diameter": 4, "depth": "through"}),
    );
    let solids =
        [block("base", "add", [0.0; 3], [50.0, 50.0, 20.0]), block("lug", "add", [50.0, 5.0, 0.0], [15.0, 10.0, 5.0])];
    document["components"][0]["part"] = json!({"features": ([solids, bores].concat())});
    assert_eq!(pinned(&simplified(&document, &[]), "base", "mate"), ["lug", "bore60"]);
}

#[test]
fn no_level_of_random_parts_overlaps_more_than_the_whole() {
    let overlap = |document: &Value| ask("assembly", document)["interferences"][0]["volume"].as_f64().unwrap_or(0.0);
    let mut pins = 0;
    for seed in 0..4 {
        let mut dice = dice(seed);
        let mut features = |x: f64| {
            let mut detail = |k: usize| {
                let (corner, size) = (
                    [dice(12.0, 18.0), dice(-2.0, 14.0), dice(-2.0, 14.0)],
                    [dice(4.0, 9.0), dice(4.0, 14.0), dice(4.0, 14.0)],
                );
                block(
                    &format!("f{k}"),
                    if k == 2 { "add" } else { "cut" },
                    corner.map(f64::round),
                    size.map(f64::round),
                )
            };
            [block("body", "add", [x, 0.0, 0.0], [20.0; 3])].into_iter().chain((0..4).map(&mut detail)).collect()
        };
        let document = pile([("a", features(0.0)), ("b", features(17.0))]);
        let (answer, allowed) = (simplified(&document, &[("level", "0")]), overlap(&document));
        let mut kept: Vec<(Value, Value)> = ["a", "b"]
            .iter()
            .flat_map(|&id| {
                part(&answer, id)["features"].as_array().unwrap().iter().map(move |f| (id.into(), f.clone()))
            })
            .collect();
        pins += pinned(&answer, "a", "clearance").len();
        for level in answer["levels"].as_array().unwrap() {
            kept.extend(
                level["features"].as_array().unwrap().iter().map(|feature| (level["part"].clone(), feature.clone())),
            );
            let mut coarse = document.clone();
            for component in coarse["components"].as_array_mut().unwrap() {
                let id = component["id"].clone();
                component["part"]["features"]
                    .as_array_mut()
                    .unwrap()
                    .retain(|own| kept.contains(&(id.clone(), own["id"].clone())));
            }
            assert!(overlap(&coarse) <= allowed + 1e-6, "seed {seed}, {level}");
        }
    }
    assert!(pins > 0);
}
