use billet_browser::Browser;
use serde_json::Value;

use crate::support::*;

const HOSTILE: &str = "=1+1<img src=x>";

fn file(part: &Value, format: &str) -> Vec<u8> {
    run(&job("machining", part).with("format", format)).unwrap()
}

fn part() -> Value {
    block([pocket(HOSTILE, [30.0, 25.0], [40.0, 30.0], 4.0, 8.0), hole("bolt", [70.0, 25.0], 4.0)])
}

#[test]
fn choosing_a_row_of_the_sheet_lights_its_volume() {
    let mut browser = Browser::open(file(&part(), "html"));
    assert_eq!(
        (browser.text("tbody td").as_str(), browser.count("img"), browser.highlighted_pixels()),
        (HOSTILE, 0, 0)
    );
    browser.click("[data-view=top]");
    let scale = browser.eval("viewer.camera.scale()").as_f64().unwrap();
    browser.click("tbody tr");
    let lit = browser.highlighted_pixels() as f64 / (scale * scale);
    assert!((1100.0..1250.0).contains(&lit), "{lit} mm² are lit");
    browser.click("tbody tr + tr");
    assert!((browser.highlighted_pixels() as f64) < 20.0 * scale * scale);

    browser.load(file(&serde_json::from_str(include_str!("../../../../examples/bracket.json")).unwrap(), "html"));
    browser.click_model([10.0, 20.0, 5.0]);
    assert_eq!(browser.count("tr.chosen"), 1);
    browser.screenshot("setup-sheet");
}

#[test]
fn text_stays_text_in_the_csv_and_the_glb_names_its_nodes() {
    let csv = String::from_utf8(file(&part(), "csv")).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert!(lines.len() == 3 && lines[1].starts_with(&format!("1,'{HOSTILE},pocket,closed,0,0,-1,")), "{csv}");
    let glb = file(&part(), "glb");
    assert!(glb.starts_with(b"glTF") && String::from_utf8_lossy(&glb).contains("\"bolt (volume)\""));
}
