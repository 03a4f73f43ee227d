//! Files for other programs, read back.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use billet_browser::Browser;
use billet_engine::{Engine, Job};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use serde_json::{Value, json};

use crate::assembly_motion::gears;
use crate::linkage::{Linkage, Pose, Z, pose};
use crate::support::{HOSTILE, assert_near, example, fetch, gltf, row, switched, text, xml_elements};

fn figures(attribute: &Value) -> Vec<f64> {
    attribute.as_str().unwrap().split(' ').map(|number| number.parse().unwrap()).collect()
}

fn tagged<'a>(elements: &'a [Value], tag: &str) -> Vec<&'a Value> {
    elements.iter().filter(|element| element["tag"] == tag).collect()
}

fn unchecked(document: &Value) -> Value {
    serde_json::from_slice(&switched("assembly", &[("checks", "none")], document).unwrap()).unwrap()
}

fn unzipped(document: &Value) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(fetch("assembly", "urdf", document).unwrap())).unwrap();
    let count = archive.len();
    let file = |index| {
        let (mut file, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        (file.enclosed_name().unwrap().display().to_string(), bytes)
    };
    (0..count).map(file).collect()
}

#[test]
fn mjcf_has_each_body_in_place_and_closes_the_loop() {
    let (document, answer) = (example("slider-crank"), unchecked(&example("slider-crank")));
    let elements = xml_elements(&text("assembly", "mjcf", &document));
    let own = |name: &str| {
        let body = elements.iter().find(|element| element["tag"] == "body" && element["name"] == name).unwrap();
        let [w, i, j, k] = figures(&body["quat"])[..] else { panic!() };
        Pose::from_parts(
            (Vector3::from_vec(figures(&body["pos"])) * 1000.0).into(),
            UnitQuaternion::new_normalize(Quaternion::new(w, i, j, k)),
        )
    };
    let rod = pose(&row(&answer["components"], "rod")["pose"]);
    assert!(((own("frame") * own("crank") * own("rod")).to_homogeneous() - rod.to_homogeneous()).amax() < 1e-8);
    let mass: f64 = tagged(&elements, "inertial").iter().map(|inertial| figures(&inertial["mass"])[0]).sum();
    assert_near(&answer["mass"], &[mass], 1e-9);
    assert_eq!(["mesh", "connect"].map(|tag| tagged(&elements, tag).len()), [4, 2]);
}

#[test]
fn urdf_has_its_meshes_and_tells_of_the_loop() {
    let (files, answer) = (unzipped(&example("robot")), unchecked(&example("robot")));
    let urdf = str::from_utf8(&files["assembly.urdf"]).unwrap();
    let elements = xml_elements(urdf);
    assert!(tagged(&elements, "mesh").iter().all(|mesh| files[mesh["filename"].as_str().unwrap()].len() > 1000));
    assert_eq!(
        (files.len(), urdf.matches("Loop left open").count(), urdf.matches("\"continuous\"").count()),
        (8, 1, 6)
    );

    // Each link's place follows from its parent's, and its mesh must then lie as the component does.
    let origin = |origin: &Value| {
        let [roll, pitch, yaw] = figures(&origin["rpy"])[..] else { panic!() };
        Pose::from_parts(
            (Vector3::from_vec(figures(&origin["xyz"])) * 1000.0).into(),
            UnitQuaternion::from_euler_angles(roll, pitch, yaw),
        )
    };
    let mut links = BTreeMap::from([("world", Pose::identity())]);
    for joint in elements.windows(4).filter(|joint| joint[0]["tag"] == "joint") {
        links.insert(joint[2]["link"].as_str().unwrap(), links[joint[1]["link"].as_str().unwrap()] * origin(&joint[3]));
    }
    for component in answer["components"].as_array().unwrap() {
        let from_link =
            elements.iter().skip_while(|element| element["tag"] != "link" || element["name"] != component["id"]);
        let mesh = origin(from_link.skip_while(|element| element["tag"] != "visual").nth(1).unwrap());
        let found = links[component["id"].as_str().unwrap()] * mesh;
        assert!((found.to_homogeneous() - pose(&component["pose"]).to_homogeneous()).amax() < 1e-7, "{component}");
    }
}

#[test]
fn a_gear_ratio_reaches_all_three_multibody_formats() {
    let document = gears(0.0).plain();
    let mjcf = xml_elements(&text("assembly", "mjcf", &document));
    let factors: Vec<f64> = mjcf.iter().filter_map(|element| Some(figures(element.get("coef")?)[0])).collect();
    assert!((factors[0] / factors[1] - 0.25).abs() < 1e-7, "{factors:?}");
    let urdf = xml_elements(str::from_utf8(&unzipped(&document)["assembly.urdf"]).unwrap());
    assert!((figures(&tagged(&urdf, "mimic")[0]["multiplier"])[0] + 0.25).abs() < 1e-7);
    assert!(text("assembly", "adams", &document).contains("COUPLER/1, JOINTS=1, 2, TYPE=R:R\n, SCALES=-1, -4\n"));
}

#[test]
fn the_two_markers_of_each_adams_joint_coincide() {
    let dataset = text("assembly", "adams", &example("robot")).replace("\n, ", ", ");
    let value = |line: &str, key: &str| -> Vec<f64> {
        line.split_once(key).map_or("", |(_, rest)| rest).split(", ").map_while(|number| number.parse().ok()).collect()
    };
    let statement =
        |name: &str, id: f64| dataset.lines().find(|line| line.starts_with(&format!("{name}/{id},"))).unwrap();
    let frame = |line: &str, letter: char| {
        let [q, z, x] = ['Q', 'Z', 'X'].map(|name| value(line, &format!(" {name}{letter}=")));
        let [q, z, x] = [q, z, x].map(Vector3::from_vec);
        Pose::from_parts(q.into(), UnitQuaternion::face_towards(&(z - q), &(z - q).cross(&(x - q))))
    };
    let joints: Vec<&str> =
        dataset.lines().filter(|line| line.starts_with("JOINT/") && line.ends_with("REVOLUTE")).collect();
    assert_eq!((joints.len(), dataset.lines().last()), (7, Some("END")));
    for joint in joints {
        let [i, j] = [" I=", " J="].map(|key| {
            let marker = statement("MARKER", value(joint, key)[0]);
            let part = statement("PART", value(marker, "PART=")[0]);
            (if part.ends_with("GROUND") { Pose::identity() } else { frame(part, 'G') }) * frame(marker, 'P')
        });
        assert!((i.to_homogeneous() - j.to_homogeneous()).amax() < 1e-6, "{joint}");
    }
}

#[test]
fn step_holds_every_solid_in_place() {
    let step = fetch("assembly", "step", &example("slider-crank")).unwrap();
    let read = Engine::new(1 << 20).run(&Job::new("evaluate", step), None).unwrap();
    let (read, answer): (Value, _) = (serde_json::from_slice(&read.body).unwrap(), unchecked(&example("slider-crank")));
    let volume = answer["bill"].as_array().unwrap().iter().map(|row| row["volume"].as_f64().unwrap()).sum();
    assert_near(&json!([read["solids"], read["volume"]]), &[4.0, volume], 0.01);
    // The crank's web, of radius 38, and the rod's big end are within the plate; the pins stand 12 high.
    assert_near(
        &json!([read["bounds"]["min"], read["bounds"]["max"]]),
        &[-50.0, -45.0, -10.0, 160.0, 45.0, 12.0],
        1e-5,
    );
}

#[test]
fn glb_animates_the_parts_that_move() {
    let file = gltf(&fetch("assembly", "glb", &example("slider-crank")).unwrap());
    let channels = file["animations"][0]["channels"].as_array().unwrap().iter();
    let mut moving: Vec<&Value> =
        channels.map(|channel| &file["nodes"][channel["target"]["node"].as_u64().unwrap() as usize]["name"]).collect();
    moving.dedup();
    assert_eq!(moving, ["crank", "rod", "slider"]);
}

#[test]
fn names_stay_text() {
    let document =
        Linkage::default().hinge(["world", HOSTILE], [0.0; 3], Z).hinge([HOSTILE, "a\nEND"], [9.0; 3], Z).plain();
    let mjcf = xml_elements(&text("assembly", "mjcf", &document));
    let urdf = xml_elements(str::from_utf8(&unzipped(&document)["assembly.urdf"]).unwrap());
    assert_eq!([&tagged(&mjcf, "body")[1]["name"], &tagged(&urdf, "link")[2]["name"]], [HOSTILE; 2]);
    assert_eq!(text("assembly", "adams", &document).matches("\nEND").count(), 1);
}

#[test]
fn the_page_plays_the_sweep() {
    let page = |name: &str| switched("assembly", &[("format", "html"), ("checks", "rest")], &example(name)).unwrap();
    let mut browser = Browser::open(page("slider-crank"));
    for (frame, label, x) in [(0, "turn = 0°", 130.0), (18, "turn = 180°", 70.0)] {
        browser.set("#frame", frame);
        browser.click_model([x + 12.0, -10.0, 6.0]);
        assert_eq!([browser.text("#frame-label"), browser.text("#picked")], [label, "slider"]);
    }
    browser.screenshot("slider-crank");
    browser.load(page("robot"));
    assert!(browser.text("#summary").contains("mobility: 4"));
    browser.screenshot("robot");
}
