use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::process::Command;

use nalgebra::Point3;
use petgraph::unionfind::UnionFind;
use serde_json::{Value, json};

use crate::parts::*;
use crate::support::*;

fn l_bracket() -> Value {
    part([
        block("foot", "add", [0; 3], [60, 40, 4]),
        block("leg", "add", [0; 3], [2, 40, 50]),
        hole("bolt", [40, 20, 4], 8),
    ])
}

fn t_joint() -> Value {
    part([block("flange", "add", [0; 3], [80, 50, 4]), block("web", "add", [39, 10, 4], [2, 30, 36])])
}

/// Checks that it is one piece, and that its sheets have these thicknesses and areas.
#[track_caller]
fn assert_sheets(body: &impl ToString, expected: &[[f64; 2]]) -> Value {
    let answer = ask("abstraction=all", body);
    let mut found: Vec<[f64; 2]> =
        list(&answer["sheets"]).iter().map(|x| ["thickness", "area"].map(|key| x[key].as_f64().unwrap())).collect();
    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_close(found.as_flattened(), expected.as_flattened());
    assert_eq!((&answer["pieces"], codes(&answer)), (&json!(1), vec![]));
    answer
}

/// The area of Gmsh's triangles, and how many pieces they fall into when joined by their sides.
fn meshed_by_gmsh(step: &[u8]) -> (f64, usize) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shell.step"), step).unwrap();
    let arguments = ["shell.step", "-2", "-clmax", "5", "-format", "msh22", "-o", "shell.msh"];
    let ran = Command::new("gmsh").args(arguments).current_dir(&folder).output().expect("gmsh is installed");
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
    let text = std::fs::read_to_string(folder.path().join("shell.msh")).unwrap();
    let rows = |section: &str| -> Vec<Vec<f64>> {
        let lines = text.lines().skip_while(|line| *line != section).skip(2).take_while(|line| !line.starts_with('$'));
        lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
    };
    let (nodes, elements) = (rows("$Nodes"), rows("$Elements"));
    let triangles =
        elements.iter().filter(|row| row[1] == 2.0).map(|row| [3, 2, 1].map(|i| row[row.len() - i] as usize));
    let (mut area, mut sides) = (0.0, Vec::new());
    for (place, [a, b, c]) in triangles.enumerate() {
        let [p, q, r] = [a, b, c].map(|node| Point3::from_slice(&nodes[node - 1][1..]));
        area += (q - p).cross(&(r - p)).norm() / 2.0;
        sides.extend([[a, b], [b, c], [c, a]].map(|[from, to]| (from.min(to), from.max(to), place)));
    }
    sides.sort_unstable();
    let mut joined = UnionFind::new(sides.len() / 3);
    sides.windows(2).filter(|x| (x[0].0, x[0].1) == (x[1].0, x[1].1)).for_each(|x| _ = joined.union(x[0].2, x[1].2));
    (area, joined.into_labeling().into_iter().collect::<BTreeSet<_>>().len())
}

#[test]
fn gmsh_gets_one_connected_shell_from_an_l_bracket_and_a_t_joint() {
    for (document, area) in [(l_bracket(), 59.0 * 40.0 + 48.0 * 40.0 - 16.0 * PI), (t_joint(), 4000.0 + 30.0 * 38.0)] {
        for body in [document.to_string(), as_step(&document)] {
            let (found, pieces) = meshed_by_gmsh(&fetch("abstraction=all&format=step", &body));
            assert!(pieces == 1 && (found / area - 1.0).abs() < 2e-3, "{pieces} pieces of {found} mm², not {area}");
        }
    }
    let apart = part([block("one", "add", [0; 3], [40, 40, 2]), block("other", "add", [0, 0, 9], [40, 40, 2])]);
    assert_eq!(meshed_by_gmsh(&fetch("abstraction=all&format=step", &apart)).1, 2);
}

#[test]
fn walls_end_on_each_others_middles_at_any_level() {
    let answer = assert_sheets(&l_bracket(), &[[2.0, 1920.0], [4.0, 2360.0 - 16.0 * PI]]);
    assert_eq!(answer["joints"], json!([{"between": ["sheet1", "sheet2"], "length": 40.0}]));
    assert_close(&[numbers(&ask("abstraction=all&level=1", &l_bracket())["sheets"], "area").iter().sum()], &[4280.0]);
    assert_sheets(&t_joint(), &[[2.0, 1140.0], [4.0, 4000.0]]);
    let mut filleted = l_bracket();
    filleted["features"][2] = fillet("root", [2, 20, 4], 5);
    assert_sheets(&filleted, &[[2.0, 1920.0], [4.0, 2360.0]]);
}

#[test]
fn a_box_closes_at_its_corners() {
    let document = part([block("box", "add", [0; 3], [60, 40, 30]), block("room", "cut", [2; 3], [56, 36, 28])]);
    let areas = [38.0 * 29.0, 38.0 * 29.0, 58.0 * 29.0, 58.0 * 29.0, 58.0 * 38.0];
    assert_eq!(list(&assert_sheets(&as_step(&document), &areas.map(|area| [2.0, area]))["joints"]).len(), 8);
}

#[test]
fn a_bend_a_cup_and_a_step_in_thickness_are_joined() {
    let flat = [block("foot", "add", [0; 3], [60, 40, 2]), block("leg", "add", [0; 3], [2, 40, 50])];
    let bent = part(flat.into_iter().chain([fillet("inner", [2, 20, 2], 1), fillet("outer", [0, 20, 0], 3)]));
    assert_sheets(&bent, &[[2.0, 40.0 * PI], [2.0, 47.0 * 40.0], [2.0, 57.0 * 40.0]]);
    let mut bore = rod("bore", [0, 0, 2], 19, 40);
    bore["op"] = "cut".into();
    assert_sheets(&part([rod("cup", [0; 3], 21, 31), bore]), &[[2.0, 400.0 * PI], [2.0, 1200.0 * PI]]);
    let stepped = part([block("thin", "add", [0; 3], [80, 40, 2]), block("thick", "add", [0; 3], [30, 40, 6])]);
    assert_sheets(&stepped, &[[2.0, 80.0], [2.0, 2000.0], [6.0, 1200.0]]);
}

#[test]
fn the_floor_of_a_filleted_pocket_hangs_on_the_plate_around_it() {
    let answer = ask("abstraction=sheets", &BRACKET);
    let thin: Vec<Value> = list(&answer["sheets"]).iter().filter(|sheet| sheet["thickness"] == 5.0).cloned().collect();
    let (floor, rim) = (38.0 * 42.0 - 36.0 * (4.0 - PI) - 160.0 - 25.0 * PI, 3.5 * (112.0 + 12.0 * PI));
    assert_close(&numbers(&thin.into(), "area"), &[floor, rim]);
    assert_eq!(answer["pieces"], 1);
}

#[test]
fn a_rod_is_an_axis_that_ends_on_the_middle_of_its_plate() {
    let document = part([block("plate", "add", [0; 3], [60, 60, 4]), rod("mast", [30, 30, 4], 3, 80)]);
    let answer = assert_sheets(&document, &[[4.0, 3600.0]]);
    let (beam, polar) = (&answer["beams"][0], 81.0 * PI / 4.0);
    let mut ends = [&beam["from"], &beam["to"]].map(|end| end[2].as_f64().unwrap());
    ends.sort_by(f64::total_cmp);
    assert_eq!((ends, &beam["section"]["shape"], &beam["features"]), ([2.0, 84.0], &json!("circle"), &json!(["mast"])));
    assert_close(
        &list(&beam["section"]["second_moments"]).iter().flat_map(Value::as_f64).collect::<Vec<_>>(),
        &[polar, polar, 0.0],
    );
    assert!(
        String::from_utf8(fetch("abstraction=all&format=step", &document)).unwrap().contains("beam1 circle area=28.27")
    );
}

#[test]
fn the_bars_of_a_frame_meet_at_their_axes() {
    let document = part([
        block("post", "add", [0; 3], [10, 6, 100]),
        block("top", "add", [0, 0, 90], [80, 6, 10]),
        block("rung", "add", [0, 0, 40], [70, 6, 10]),
    ]);
    let answer = ask("abstraction=all", &document);
    let length = |beam: &Value| {
        (0..3).map(|i| (beam["to"][i].as_f64().unwrap() - beam["from"][i].as_f64().unwrap()).abs()).sum()
    };
    assert_close(&list(&answer["beams"]).iter().map(length).collect::<Vec<f64>>(), &[95.0, 75.0, 65.0]);
    assert_eq!((&answer["pieces"], list(&answer["joints"]).len(), &answer["sheets"]), (&json!(1), 2, &json!([])));
    assert_eq!(answer["beams"][0]["section"]["second_moments"], json!([180.0, 500.0, 0.0]));
}

#[test]
fn a_bulky_solid_is_said_to_have_no_abstraction() {
    let cube = part([block("cube", "add", [0; 3], [20; 3])]);
    assert_eq!(codes(&ask("abstraction=all", &cube)), ["partly_abstracted"]);
    assert!(refusal("abstraction=all&format=step", &cube).detail.contains("no thin wall"));
    assert!(refusal("abstraction=all&format=stl", &cube).detail.contains("json or step"));
}

/// A profile in the plane xz, turned about z.
fn turned(profile: &Value, angle: f64) -> Value {
    let axis = json!({"origin": [0, 0, 0], "direction": [0, 0, 1]});
    let sketch = json!({"plane": "xz", "profiles": [profile]});
    part([json!({"id": "turned", "type": "revolve", "sketch": sketch, "axis": axis, "angle": angle})])
}

#[test]
fn a_bent_tube_is_a_sheet() {
    let circle = |radius: f64| json!({"type": "circle", "radius": radius, "center": [30, 0]});
    let elbow = turned(&json!({"outer": circle(10.0), "holes": [circle(9.0)]}), 90.0);
    assert_sheets(&elbow, &[[1.0, 2.0 * PI * 9.5 * 30.0 * PI / 2.0]]);
}

#[test]
fn a_hollow_cone_with_a_tip_is_a_sheet() {
    // The sides rise 3 in 4, so a wall 1.2 thick is 2 wide and 1.5 high. The middle has the radius 39.
    let cap = turned(&json!({"outer": {"type": "polygon", "points": [[38, 0], [40, 0], [0, 30], [0, 28.5]]}}), 360.0);
    assert_sheets(&cap, &[[1.2, PI * 39.0 * 39.0 * 1.25]]);
}
