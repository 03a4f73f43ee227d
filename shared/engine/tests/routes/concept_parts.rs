//! Detailing, motion analysis and pictures of a concept.

use std::f64::consts::PI;

use billet_browser::Browser;
use serde_json::{Value, json};

use crate::concept_layout::{concept, constrain};
use crate::support::{
    HOSTILE, ask, assert_near, column, example, fetch, gltf, push, row, row_mut, switched, text, xml_elements,
};

/// An element that stays at its guess.
fn at(mut element: Value, part: &str, center: [i32; 3], direction: [i32; 3]) -> Value {
    (element["part"], element["guess"]) = (part.into(), json!({"center": center, "direction": direction}));
    element
}

fn wall(id: &str, thickness: Value) -> Value {
    json!({"id": id, "type": "wall", "width": 60, "depth": 40, "thickness": thickness})
}

fn hole(id: &str, radius: u8) -> Value {
    json!({"id": id, "type": "hole", "radius": radius})
}

const UP: [i32; 3] = [0, 0, 1];

/// The first part's measures, from its document.
fn measured(elements: Value) -> Value {
    let part = ask("concept", &concept(elements, &[]))["parts"][0].take();
    let measures = ask("evaluate", &part["document"]);
    assert_eq!(measures["volume"], part["volume"]);
    measures
}

fn young(mut document: Value) -> Value {
    for element in document["elements"].as_array_mut().unwrap() {
        let detail = if element["type"] == "hole" || element["type"] == "shaft" { "radius" } else { "thickness" };
        element.as_object_mut().unwrap().remove(detail);
    }
    document
}

#[test]
fn thickness_goes_to_either_side_or_both() {
    for (thickness, low, high) in [(json!(6), 7.0, 13.0), (json!([6, 0]), 10.0, 16.0), (json!([1, "2 + 3"]), 5.0, 11.0)]
    {
        let bounds = &measured(json!([at(wall("w", thickness), "p", [0, 0, 10], [0, 0, -1])]))["bounds"];
        assert_near(&json!([bounds["min"][2], bounds["max"][2]]), &[low, high], 1e-9);
    }
}

#[test]
fn a_slanted_hole_goes_through_the_walls_that_hold_it_and_spares_one_that_it_meets() {
    let (upper, lower) =
        (at(wall("upper", json!([0, 5])), "p", [0; 3], UP), at(wall("lower", json!([5, 0])), "p", [0; 3], UP));
    let pierced = |height: i32| {
        measured(json!([lower, at(hole("h", 4), "p", [0, 0, height], [3, 0, 4]), upper]))["volume"].take()
    };
    let bore = 16.0 * PI * 5.0 / 0.8;
    assert_near(&json!([pierced(0), pierced(2)]), &[24000.0 - 2.0 * bore, 24000.0 - bore], 1e-4);
}

#[test]
fn radii_pass_through_fits_to_and_from_tubes() {
    let sleeve = json!({"id": "sleeve", "type": "tube", "radius": 10, "length": 30, "thickness": [2, 3]});
    let elements = [
        sleeve,
        json!({"id": "pin", "type": "shaft", "length": 50}),
        json!({"id": "seat", "type": "hole"}),
        json!({"id": "eye", "type": "hole"}),
    ];
    let mut document =
        concept(json!(elements.map(|element| at(element.clone(), element["id"].as_str().unwrap(), [0; 3], UP))), &[]);
    document["connections"] = json!(
        [["eye", "pin"], ["pin", "sleeve"], ["seat", "sleeve"]].map(|pair| json!({"type": "fits", "between": pair}))
    );
    let answer = ask("concept", &document);
    assert_near(
        &json!(["pin", "seat", "eye"].map(|id| &row(&answer["elements"], id)["radius"])),
        &[8.0, 13.0, 8.0],
        0.0,
    );
    assert_near(&row(&answer["parts"], "sleeve")["volume"], &[30.0 * PI * (169.0 - 64.0)], 1e-5);
}

#[test]
fn a_part_goes_to_the_other_routes_as_it_is() {
    let bracket = ask("concept", &example("gear-shaft"))["parts"][0].take();
    let (document, volume) = (&bracket["document"], 8.0 * (6400.0 + 2.0 * 3840.0 - PI * (4.0 * 3.3 * 3.3 + 72.0)));
    assert_near(&ask("lod", document)["levels"][8]["volume"], &[volume], 1e-3);
    assert_eq!([&ask("heal", document)["remaining"], &ask("machining", document)["unmachinable"]], [&json!([]); 2]);
}

fn with_shoulder(radius: f64, inset: f64) -> Value {
    let mut document = example("gear-shaft");
    push(
        &mut document["elements"],
        json!({"id": "collar", "type": "shaft", "part": "shaft", "length": 6, "radius": radius}),
    );
    constrain(&mut document, &["collar.axis on axle.axis", &format!("collar.start distance left.plane {inset}")]);
    document
}

#[test]
fn only_a_shoulder_that_bears_on_the_wall_stops_the_slide() {
    for (radius, inset, found) in
        [(9.0, 8.0, "revolute"), (6.05, 8.0, "revolute"), (6.0, 8.0, "cylindrical"), (9.0, 8.001, "cylindrical")]
    {
        let answer = ask("concept", &with_shoulder(radius, inset));
        let extra =
            if found == "revolute" { json!([]) } else { json!([{"moves": "along", "direction": [1.0, 0.0, 0.0]}]) };
        assert_eq!(
            (&answer["intents"][0]["found"], &answer["intents"][0]["extra"]),
            (&json!(found), &extra),
            "{radius} at {inset}"
        );
        let assembly = ask("assembly", &answer["assembly"]);
        assert_eq!(
            (column(&assembly["joints"], "type"), &assembly["interferences"]),
            (vec!["cylindrical", found], &json!([]))
        );
    }
}

#[test]
fn a_freedom_that_is_missing_is_named_also_between_parts_that_do_not_touch() {
    let mut document = with_shoulder(9.0, 8.0);
    document["intents"] = json!([{"between": ["shaft", "bracket"], "joint": "prismatic"}, {"between": ["gear", "bracket"], "joint": "cylindrical"}]);
    let intents = &ask("concept", &document)["intents"];
    assert!(
        intents[0]["detail"]
            .as_str()
            .unwrap()
            .ends_with("revolute, not prismatic; it can also turn about x; it cannot slide along x")
    );
    assert_eq!(intents[1]["met"], true);
}

#[test]
fn bare_sheets_that_lie_on_each_other_make_a_planar_joint() {
    for (x, found) in [(50, "planar"), (60, "other")] {
        let sheets = [("table", 0), ("tray", x)].map(|(id, x)| at(wall(id, Value::Null), id, [x, 0, 0], UP));
        let mut document = concept(json!(sheets), &[]);
        document["intents"] = json!([{"between": ["table", "tray"], "joint": "planar"}]);
        assert_eq!(ask("concept", &document)["intents"][0]["found"], found);
    }
}

#[test]
fn a_design_that_cannot_work_as_written_is_warned_of() {
    let warned = |change: fn(&mut Value), code: &str| {
        let mut document = example("gear-shaft");
        change(&mut document);
        let answer = ask("concept", &document);
        assert_eq!(column(&answer["warnings"], "code").first(), Some(&code));
    };
    warned(|it| it["parameters"]["bolt_y"] = 50.into(), "hole_in_nothing");
    warned(|it| it["parameters"]["span"] = 200.into(), "fit_out_of_reach");
    warned(|it| row_mut(&mut it["elements"], "hub")["radius"] = 5.into(), "fit_too_tight");
    warned(|it| row_mut(&mut it["elements"], "wheel")["part"] = "bracket".into(), "loose_pieces");
    warned(|it| it["connections"][0]["between"][1] = "bolt0".into(), "fit_misaligned");
}

#[test]
fn a_young_design_is_drawn_with_what_is_free_and_what_conflicts() {
    let mut document = young(example("gear-shaft"));
    push(&mut document["elements"], json!({"id": HOSTILE, "type": "tube", "radius": 9}));
    constrain(&mut document, &["wheel.plane on floor"]);
    let svg = xml_elements(&text("concept", "svg", &document));
    let count = |class: &str| svg.iter().filter(|element| element["class"] == class).count();
    assert_eq!(["placed", "free", "conflicting"].map(count), [13, 1, 2]);
    assert!(column(&gltf(&fetch("concept", "glb", &document).unwrap())["nodes"], "name").contains(&HOSTILE));
    assert!(fetch("concept", "step", &document).unwrap_err().detail.contains("radius or thickness"));
}

#[test]
fn files_show_either_level() {
    let shown = |format: &str, level: &str| {
        switched("concept", &[("format", format), ("level", level)], &example("gear-shaft")).unwrap()
    };
    assert_eq!(column(&gltf(&shown("glb", "detailed"))["nodes"], "name"), ["bracket", "shaft", "gear"]);
    assert!(column(&gltf(&shown("glb", "abstract"))["nodes"], "name").contains(&"left_bore"));
    let pictures = xml_elements(str::from_utf8(&shown("svg", "detailed")).unwrap());
    assert_eq!(pictures.iter().filter(|element| element["tag"] == "image").count(), 4);
    assert_eq!(text("concept", "step", &example("gear-shaft")).matches("NEXT_ASSEMBLY_USAGE_OCCURRENCE").count(), 3);

    let mut browser = Browser::open(shown("html", "detailed"));
    browser.click_model([50.0, -20.0, 10.0]);
    assert_eq!(browser.text("#picked"), "bracket");
    browser.screenshot("concept-detailed");
    browser.load(shown("html", "abstract"));
    browser.click_model([50.0, 25.0, 55.0]);
    assert_eq!(browser.text("#picked"), "right");
    browser.screenshot("concept-abstract");
}

#[test]
fn parts_that_overlap_are_warned_of_and_parts_that_touch_are_not() {
    let crossing = |apart: f64| {
        let shaft = |id: &str| json!({"id": id, "type": "shaft", "length": 100, "radius": 3});
        let shafts = [at(shaft("a"), "first", [0, 0, 0], UP), at(shaft("b"), "second", [0, 0, 90], UP)];
        let document = concept(json!(shafts), &["a.center on z", &format!("b.center distance z {apart}")]);
        ask("concept", &document)["warnings"].clone()
    };
    assert_eq!(crossing(100.0), json!([]));
    // 10 mm of a cylinder of radius 3.
    assert_eq!(column(&crossing(90.0), "detail"), ["\"first\" and \"second\" overlap by 283 mm³ at [0, 0, 45]"]);
    assert_eq!(column(&crossing(90.0), "code"), ["interference"]);
}
