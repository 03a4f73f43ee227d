use std::collections::BTreeMap;

use billet_browser::Browser;
use billet_export::Mesh;
use nalgebra::Point3;
use serde_json::{Value, json};

use crate::parts::*;
use crate::support::*;

#[test]
fn an_exported_level_is_a_solid_with_merged_and_named_faces() {
    let levels = ask("", &BRACKET);
    assert_eq!(codes(&levels), [""; 0]);
    for level in [1, 9, 20] {
        let file = evaluate(fetch(&format!("level={level}&format=step"), &BRACKET));
        assert_same_solid(&file, &levels["levels"][level]);
    }
    let names =
        |answer: Value| list(&answer["topology"]["faces"]).iter().map(|x| x["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(evaluate(fetch("format=step", &plate()))), names(evaluate(as_step(&plate()))));
}

#[test]
fn a_document_keeps_what_it_can_as_written_and_spells_out_the_rest() {
    let written = |query: &str, level: usize| {
        let document = ask(&format!("{query}&level={level}&format=document"), &plate());
        assert_same_solid(&evaluate(document.to_string()), &ask(query, &plate())["levels"][level]);
        document["features"].clone()
    };
    assert_eq!(list(&written("", 3)), &list(&plate()["features"])[..4]);
    let spelt = written("order=plate,root,pins", 2);
    let column = |field: &str| list(&spelt).iter().map(|feature| feature[field].clone()).collect::<Value>();
    assert_eq!(column("id"), json!(["plate", "root", "pins.1", "pins.2"]));
    assert_eq!(column("type"), json!(["box", "import", "hole", "hole"]));
}

#[test]
fn a_feature_on_a_missing_face_keeps_its_place() {
    let sketch = json!({"on": {"name": "boss/end"}, "profiles": [{"outer": {"type": "rect", "size": [1, 2]}}]});
    let mut document = part([
        block("base", "add", [0; 3], [8, 8, 1]),
        rod("boss", [4, 4, 1], 2, 1),
        json!({"id": "key", "type": "extrude", "op": "cut", "sketch": sketch, "distance": -1.5}),
    ]);
    document["units"] = "in".into();
    let written = ask("order=base,key&level=1&format=document", &document);
    assert_same_solid(&evaluate(written.to_string()), &ask("order=base,key", &document)["levels"][1]);
    assert_eq!(written["features"][1]["type"], "extrude");
}

/// Checks each level as a client has it, and gives how many faces came with each.
fn follow_the_stream(document: &Value) -> Vec<usize> {
    let text = String::from_utf8(fetch("format=ndjson", document)).unwrap();
    let (mut shown, mut sent) = (BTreeMap::new(), Vec::new());
    for line in text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        list(&line["remove"]).iter().for_each(|id| assert!(shown.remove(&id.as_u64()).is_some()));
        for face in list(&line["add"]) {
            let point = |index: &Value| {
                Point3::from(
                    [0, 1, 2].map(|i| face["points"][3 * index.as_u64().unwrap() as usize + i].as_f64().unwrap()),
                )
            };
            let triangles = list(&face["triangles"]).chunks(3).map(|corners| [0, 1, 2].map(|i| point(&corners[i])));
            shown.insert(face["id"].as_u64(), triangles.collect::<Vec<_>>());
        }
        let mesh = Mesh::from_triangles(shown.values().flatten().copied());
        assert_eq!((mesh.welded().open_edges(), json!(shown.len())), (0, line["faces"].clone()));
        assert!((mesh.volume() / line["volume"].as_f64().unwrap() - 1.0).abs() < 1e-3);
        sent.push(list(&line["add"]).len());
    }
    sent
}

#[test]
fn a_long_stream_shares_its_meshes_and_still_sends_only_what_changes() {
    let cell = |n: i32| block(&format!("p{n}"), "cut", [2 + n % 6 * 10, 2 + n / 6 * 10, 5], [6, 6, 5]);
    let sent =
        follow_the_stream(&part([block("base", "add", [0; 3], [60, 50, 10])].into_iter().chain((0..30).map(cell))));
    assert_eq!(sent, [6; 31]);
}

#[test]
fn a_client_that_follows_the_stream_has_each_level_watertight() {
    let sent = follow_the_stream(&plate());
    // The boss brings its two faces and a new top; the bore its wall, the boss's end and the bottom.
    assert_eq!((sent.len(), &sent[..3]), (6, &[6, 3, 3][..]));
    assert_eq!(fetch("format=ndjson&level=1", &plate()).split(|&byte| byte == b'\n').count(), 3);
}

#[test]
fn one_glb_has_all_levels_and_shows_the_finest_to_a_plain_viewer() {
    let bytes = fetch("format=glb", &plate());
    let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let root: Value = serde_json::from_slice(&bytes[20..20 + length]).unwrap();
    assert_eq!((&root["scenes"][0]["nodes"], root.get("extensionsRequired")), (&json!([5]), None));
    assert_eq!(root["nodes"][5]["extensions"]["MSFT_lod"]["ids"], json!([4, 3, 2, 1, 0]));
    let coarsest = &root["meshes"][root["nodes"][0]["mesh"].as_u64().unwrap() as usize]["primitives"][0];
    assert_eq!(root["accessors"][coarsest["indices"].as_u64().unwrap() as usize]["count"], 36);
}

#[test]
fn the_slider_of_the_page_changes_the_model_and_its_figures() {
    const HOSTILE: &str = "</script><img src=x onerror=alert(1)>";
    const BLUE: &str = "a == 255 && b > 100 && b > 1.6 * r";
    let mut document = plate();
    document["features"][1]["id"] = HOSTILE.into();
    let mut browser = Browser::open(fetch("format=html&level=0", &document));
    let shown = "viewer.shown().length";
    assert_eq!((browser.eval(shown), browser.pixels(BLUE)), (json!(6), 0));
    let plain = browser.pixels("a == 255");
    browser.set("#level", 1);
    assert!(browser.pixels("a == 255") >= plain && browser.pixels(BLUE) > plain / 2);
    assert_eq!((browser.text("tr.chosen td + td").as_str(), browser.count("img")), (HOSTILE, 0));
    browser.click("tbody tr:nth-child(6)");
    assert_eq!(browser.text("#level-label"), "Level 5 of 5: 13 faces, 0 % off by volume");
    assert_eq!(browser.eval(shown), 13);
    browser.screenshot("levels");
}
