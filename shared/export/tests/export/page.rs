use billet_browser::Browser;
use billet_export::{Animation, Color, Frame, Marker, Mesh, Node, Page, Row, Scene, Table};
use nalgebra::{Isometry3, Point3};
use serde_json::json;

use crate::shapes::{HOSTILE, ball, block, plate};

const BLUE: &str = "a == 255 && b > 1.8 * r";

/// A plate, a blue ball above it, a second ball that is hidden, and translucent stock around the plate.
fn page() -> Page {
    let mut scene = Scene::default();
    scene.add(HOSTILE, Mesh::of(&plate(), None).unwrap(), Color::STEEL);
    scene.add("ball", Mesh::of(&ball([60.0, 25.0, 30.0], 10.0), None).unwrap(), Color::palette(0));
    scene.nodes.push(Node { pose: Isometry3::translation(-50.0, 0.0, 0.0), visible: false, ..scene.nodes[1].clone() });
    scene.add("stock", Mesh::of(&block([0.0; 3], [80.0, 50.0, 15.0]), None).unwrap(), Color::STEEL.translucent(0.15));
    scene.markers.push(Marker { label: HOSTILE.into(), at: Point3::new(80.0, 0.0, 0.0), color: Color::RED });
    let rows = [
        Row { nodes: vec![0], ..Row::new([HOSTILE, "plate"]) },
        Row { nodes: vec![1], color: Some(Color::palette(0)), ..Row::new(["ball", "shown"]) },
        Row { nodes: vec![2], ..Row::new(["ball", "hidden"]) },
        Row { marker: Some(0), ..Row::new(["corner", "marked"]) },
    ];
    let tables = vec![Table::new(HOSTILE, &["Name", "Note"], rows)];
    Page { title: HOSTILE.into(), summary: "Two balls".into(), scene, tables, data: json!(HOSTILE), ..Page::default() }
}

#[test]
fn a_page_shows_its_scene_and_keeps_text_as_text() {
    let mut browser = Browser::open(page().html());
    for selector in ["h1", "caption", "td", ".marker span"] {
        assert_eq!(browser.text(selector), HOSTILE);
    }
    assert_eq!((browser.eval("data"), browser.count("img")), (json!(HOSTILE), 0));

    // The ball is a disk of known size.
    let scale = browser.eval("viewer.camera.scale()").as_f64().unwrap();
    let disk = std::f64::consts::PI * (10.0 * scale).powi(2);
    crate::shapes::assert_close(browser.pixels(BLUE) as f64, disk, 0.03);
    browser.scroll([370.0, 400.0], 500.0 * 2_f64.ln());
    crate::shapes::assert_close(browser.pixels(BLUE) as f64, disk / 4.0, 0.06);
    browser.click("#fit");
    browser.eval("viewer.show(1, false)");
    assert_eq!(browser.pixels(BLUE), 0);
    browser.eval("viewer.show(1)");

    assert_eq!(browser.highlighted_pixels(), 0);
    browser.click("tbody tr:nth-child(3)");
    crate::shapes::assert_close(browser.highlighted_pixels() as f64, disk, 0.03);
    browser.screenshot("viewer");

    // The plate is picked through the stock.
    browser.click_model([50.0, 5.0, 12.0]);
    assert_eq!((browser.text("tr.chosen td + td").as_str(), browser.text("#picked").as_str()), ("plate", HOSTILE));
    browser.click(".marker");
    assert_eq!(browser.text("tr.chosen td"), "corner");
    browser.click_at([20.0, 700.0]);
    assert_eq!(browser.count(".chosen"), 0);

    // From below, the plate hides the ball.
    browser.click("[data-view=front]");
    browser.drag([300.0, 600.0], [300.0, 200.0]);
    assert_eq!(browser.pixels(BLUE), 0);
}

#[test]
fn a_page_plays_its_animation() {
    let mut page = page();
    let frame = |step: u8| Frame {
        label: format!("step {step}"),
        poses: vec![Isometry3::identity(), Isometry3::translation(0.0, 0.0, 30.0 * f64::from(step))],
    };
    page.scene.animation = Some(Animation { seconds_per_frame: 0.05, frames: (0..3).map(frame).collect() });
    let mut browser = Browser::open(page.html());
    browser.set("#frame", 2);
    assert_eq!(browser.text("#frame-label"), "step 2");
    browser.click_model([60.0, 25.0, 90.0]);
    assert_eq!(browser.text("#picked"), "ball");
    browser.click("#play");
    let reaches_the_start = "new Promise(done => setInterval(() => element('frame').value == 0 && done(true), 5))";
    assert_eq!(browser.eval(reaches_the_start), true);
}
