use billet_browser::Browser;
use billet_healing::DefectKind::*;
use billet_healing::Rule::*;
use serde_json::{Value, json};

use crate::parts::*;

fn crankshaft() -> Value {
    serde_json::from_str(include_str!("../../../../examples/crankshaft.json")).unwrap()
}

#[test]
fn it_has_a_tiny_face_from_the_relief_and_steps_from_the_scallops() {
    let found = defects(&crankshaft());
    // The crescent between two circles of radius 36 that are 0.0013 apart.
    let crescent = [(NarrowRegion, 0.0013), (TinyFace, 2.0 * 36.0 * 0.0013)];
    assert_defects(&found, &[&[(NarrowStep, 0.09); 3][..], &crescent].concat());
    let culprits: Vec<_> = found.iter().map(|defect| defect.introduced_by.as_deref().unwrap()).collect();
    assert_eq!(culprits, ["scallop", "scallops", "scallops", "relief", "relief"]);
}

#[test]
fn its_axis_is_moved_and_its_cut_goes_before_the_web() {
    let healed = healed_by(&[Reorder, Reorder, MoveReference], &crankshaft());
    assert_eq!(ids(&healed)[..5], ["nose", "flange", "scallop", "scallops", "front_web"]);
    assert_eq!(healed["features"][7]["axis"]["origin"], json!([0, 0, 0]));
}

#[test]
fn the_pages_mark_defects_and_list_edits() {
    const HOSTILE: &str = "<img src=x onerror=alert(1)>";
    let document = edited(&crankshaft(), [("/features/9/id", json!(HOSTILE))]);
    let mut browser = Browser::open(checked(&document).page().unwrap());
    assert_eq!(
        (browser.text("#summary").as_str(), browser.count(".marker"), browser.count("img")),
        ("5 defects", 5, 0)
    );
    assert_eq!(
        (browser.text("tbody tr:last-child td:last-child").as_str(), browser.highlighted_pixels()),
        (HOSTILE, 0)
    );
    browser.click("tbody tr");
    assert!(browser.highlighted_pixels() > 0);
    browser.screenshot("check");

    browser.load(healing(&document).page().unwrap());
    assert_eq!((browser.text("caption").as_str(), browser.count(".marker"), browser.count("img")), ("Edits", 5, 0));
    browser.click("tbody tr");
    assert!(browser.highlighted_pixels() > 100);
    browser.screenshot("heal");
}
