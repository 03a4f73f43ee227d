use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::parts::*;
use crate::support::*;

fn effective(answer: &Value, id: &str) -> f64 {
    let feature = list(&answer["features"]).iter().find(|feature| feature["id"] == id);
    feature.unwrap_or_else(|| panic!("no {id} in {answer}"))["effective_volume"].as_f64().unwrap()
}

#[test]
fn holes_and_bosses_are_features_and_equal_ones_are_one() {
    let file = as_step(&plate());
    let answer = ask("", &file);
    assert_eq!(arrivals(&answer), ["envelope1", "boss1", "hole1", "hole2"]);
    let boss = 1440.0 * PI + root_fillet_volume(12.0, 2.0);
    assert_close(&numbers(&answer["features"], "effective_volume"), &[40_000.0, boss, -500.0 * PI, -30.0 * PI]);
    assert_eq!(answer["features"][2]["faces"], json!(["bore/wall"]));
    assert_close(&[effective(&ask("order=envelope1,hole1", &file), "hole1")], &[-250.0 * PI]);
    assert_eq!(ask("min_size=3", &file)["chosen"], 2);
    for level in 0..4 {
        assert_same_solid(&evaluate(fetch(&format!("level={level}&format=step"), &file)), &answer["levels"][level]);
    }
    assert!(refusal("format=document", &file).detail.contains("STEP"));
}

#[test]
fn blends_are_smoothed_out_and_a_step_is_wrapped() {
    let bevel = json!({"id": "bevel", "type": "chamfer", "distance": 2, "edges": [{"near": [60, 20, 10]}]});
    let step = block("step", "cut", [20, 0, 10], [40, 40, 20]);
    let file =
        as_step(&part([block("base", "add", [0; 3], [60, 40, 30]), step, fillet("root", [20, 20, 10], 4), bevel]));
    let answer = ask("", &file);
    assert_eq!(arrivals(&answer), ["envelope1", "recess1", "blend1", "blend2"]);
    let volumes = ["envelope1", "recess1", "blend1", "blend2"].map(|id| effective(&answer, id));
    assert_close(&volumes, &[72_000.0, -32_000.0, 640.0 * (1.0 - PI / 4.0), -80.0]);
    assert_close(&numbers(&answer["levels"], "faces"), &[6.0, 8.0, 9.0, 10.0]);
    assert_eq!(ask("min_size=3", &file)["chosen"], 2);
}

#[test]
fn a_chamfer_in_an_inner_corner_is_a_blend_of_its_leg() {
    let root = json!({"id": "root", "type": "chamfer", "distance": 3, "edges": [{"near": [20, 20, 10]}]});
    let step = block("step", "cut", [20, 0, 10], [40, 40, 20]);
    let file = as_step(&part([block("base", "add", [0; 3], [60, 40, 30]), step, root]));
    assert_close(&[effective(&ask("", &file), "blend1")], &[180.0]);
    assert_eq!(["min_size=2.9", "min_size=3.1"].map(|query| ask(query, &file)["chosen"].clone()), [2, 1]);
}

#[test]
fn a_slanted_wall_that_is_wider_than_long_is_no_chamfer() {
    let wedge = json!({"id": "wedge", "type": "extrude", "op": "cut", "distance": 4,
        "sketch": {"profiles": [{"outer": {"type": "polygon", "points": [[0, 0], [7, 0], [0, 7]]}}]}});
    let answer = ask("", &as_step(&part([block("base", "add", [0; 3], [60, 40, 30]), wedge])));
    assert_close(&[effective(&answer, "recess1")], &[-98.0]);
}

#[test]
fn a_shaft_is_wrapped_in_a_round_bar() {
    let file = as_step(&part([rod("shaft", [0; 3], 10, 50), block("flat", "cut", [8, -10, 20], [5, 20, 10])]));
    let answer = ask("", &file);
    assert_close(&numbers(&answer["levels"], "volume"), &[5000.0 * PI, 5000.0 * PI - 1000.0 * 0.8_f64.acos() + 480.0]);
    assert_eq!(answer["levels"][0]["faces"], 3);
}

#[test]
fn each_of_several_solids_has_its_own_envelope_and_cavities_are_filled() {
    let file = as_step(&part([
        block("large", "add", [0; 3], [30; 3]),
        block("void", "cut", [5; 3], [4; 3]),
        block("small", "add", [50, 0, 0], [10; 3]),
        hole("bore", [55, 5, 10], 2),
    ]));
    let volumes = numbers(&ask("", &file)["levels"], "volume");
    assert_close(&volumes, &[27_000.0, 28_000.0, 27_936.0, 27_936.0 - 10.0 * PI]);
}

#[test]
fn a_bore_with_a_pin_through_it_is_not_filled_over_the_pin() {
    let document = part([
        block("base", "add", [0; 3], [60, 40, 30]),
        block("gap", "cut", [10, 0, 10], [50, 40, 10]),
        json!({"id": "bore", "type": "hole", "at": [40, 20, 30], "diameter": 12, "depth": 10}),
        rod("pin", [40, 20, 10], 3, 25),
    ]);
    let answer = ask("", &as_step(&document));
    assert!(!codes(&answer).contains(&"no_features"));
    assert_same_solid(list(&answer["levels"]).last().unwrap(), &evaluate(document.to_string()));
}

#[test]
fn a_blend_that_runs_over_others_is_smoothed_out_with_them() {
    let corners = [[0, 0], [60, 0], [60, 40], [0, 40]].map(|[x, y]| json!({"near": [x, y, 10]}));
    let corners = json!({"id": "corners", "type": "fillet", "radius": 8, "edges": corners});
    let file = as_step(&part([block("base", "add", [0; 3], [60, 40, 20]), corners, fillet("rim", [30, 0, 20], 2)]));
    let answer = ask("", &file);
    assert_eq!(arrivals(&answer), ["envelope1", "blend1"]);
    // By Pappus, the rim's section goes along the straight sides and round a circle within the corners.
    let (section, inset) = (4.0 - PI, 2.0 * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI));
    let rim = section * (136.0 + 2.0 * PI * (8.0 - inset));
    assert_close(&[effective(&answer, "blend1")], &[-64.0 * section * 20.0 - rim]);
}

#[test]
fn a_fillet_on_a_round_wall_is_smoothed_out_to_where_its_faces_meet() {
    let roots = json!([{"near": [25, 40, 5]}, {"near": [35, 40, 5]}]);
    let roots = json!({"id": "roots", "type": "fillet", "radius": 2, "edges": roots});
    let file = as_step(&part([block("base", "add", [0; 3], [60, 40, 10]), rod("lug", [30, 40, 0], 5, 10), roots]));
    let answer = ask("", &file);
    // The fillet's centre is 7 from the lug's and 2 from the wall: a right triangle less two sectors.
    let angle = (2.0_f64 / 7.0).asin();
    let section = 45_f64.sqrt() - 12.5 * angle - 2.0 * (PI / 2.0 - angle);
    assert_close(&[effective(&answer, "blend1")], &[2.0 * section * 10.0]);
}
