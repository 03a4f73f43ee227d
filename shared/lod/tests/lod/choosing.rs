use billet_engine::Code;
use serde_json::{Value, json};

use crate::parts::*;
use crate::support::*;

fn chosen(query: &str, document: &Value) -> Value {
    let answer = ask(query, document);
    answer["levels"][answer["chosen"].as_u64().unwrap() as usize]["features"].clone()
}

#[test]
fn a_budget_gives_the_finest_level_within_it() {
    assert_close(&numbers(&ask("", &plate())["levels"], "faces"), &[6.0, 8.0, 9.0, 10.0, 12.0, 13.0]);
    assert_eq!(ask("max_faces=11", &plate())["chosen"], 3);
    assert!(refusal("max_faces=5", &plate()).detail.ends_with("the simplest has 6"));

    let triangles = |query: &str| (fetch(&format!("{query}&format=stl"), &plate()).len() - 84) / 50;
    let second = triangles("level=2");
    assert_eq!(triangles(&format!("max_triangles={second}")), second);
    assert_eq!(triangles(&format!("max_triangles={}", second - 1)), triangles("level=1"));
    assert!(refusal("max_triangles=11", &plate()).detail.ends_with("the simplest has 12"));
}

#[test]
fn an_error_gives_the_coarsest_level_within_it() {
    // Without the fillet and the pins, 161 of 42,926 mm³ are wrong, though the two nearly cancel.
    assert_eq!(chosen("max_error=0.004", &plate()), json!(["plate", "boss", "bore"]));
    assert_eq!(chosen("max_error=0.003", &plate()), json!(["plate", "boss", "root", "bore"]));
    assert!(refusal("max_error=0.003&max_faces=9", &plate()).detail.contains("that is fine enough"));
}

#[test]
fn a_least_size_leaves_out_what_is_small_whatever_its_volume() {
    let mut document = plate();
    let dimple = json!({"id": "dimple", "type": "hole", "at": [70, 40, 10], "diameter": 4, "depth": 0.5});
    let graze = block("graze", "cut", [-99, -99, -50], [100, 100, 100]);
    document["features"].as_array_mut().unwrap().extend([dimple, graze]);
    assert_eq!(chosen("min_size=3", &document), json!(["plate", "boss", "bore", "dimple"]));
    assert_eq!(chosen("min_size=3&keep=pin", &document), json!(["plate", "boss", "bore", "pin", "dimple"]));
    assert_eq!(list(&chosen("min_size=2", &document)).len(), 7);
    assert_eq!(chosen("min_size=1000&criterion=subtractive", &document), json!(["plate"]));
    document["units"] = "in".into();
    assert_eq!(chosen("min_size=5", &document), json!(["plate", "boss", "bore"]));
}

#[test]
fn a_level_that_does_not_exist_is_refused() {
    assert!(refusal("level=6", &plate()).detail.ends_with("from 0 to 5"));
    assert!(refusal("level=1&max_faces=9", &plate()).detail.starts_with("give either"));
}

#[test]
fn a_cap_hides_everything_of_later_levels() {
    let capped = |query: &str| {
        let mut job = job("lod", query, plate().to_string());
        job.level_cap = Some(1);
        run(&job)
    };
    for format in ["json", "ndjson", "document", "step"] {
        let text = String::from_utf8(capped(&format!("format={format}")).unwrap()).unwrap();
        assert!(text.contains("boss") && !text.contains("bore") && !text.contains("pin"), "{format}");
    }
    for query in ["keep=bore", "order=plate,bore", "criterion=subtractive", "min_size=1", "level=2"] {
        assert_eq!(capped(query).unwrap_err().code, Code::Forbidden, "{query}");
    }
}
