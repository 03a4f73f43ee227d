use billet_model::Model;
use nalgebra::Point3;
use serde_json::{Value, json};

use crate::parts::*;

fn name_at(model: &Model, point: [f64; 3]) -> String {
    let distance = |edge: &&billet_model::NamedEdge| (edge.midpoint - Point3::from(point)).norm();
    model.topology().unwrap().edges.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap().name.clone()
}

/// The midpoints that a name stands for, to a millimetre.
fn found(features: &[Value], name: &str) -> Option<Vec<[i32; 3]>> {
    let model = build(features);
    let topology = model.topology().unwrap();
    let midpoint = |edge: usize| topology.edges[edge].midpoint.map(|c| c.round() as i32).into();
    let mut points: Vec<[i32; 3]> = topology.find_edge(name).ok()?.into_iter().map(midpoint).collect();
    points.sort_unstable();
    Some(points)
}

fn bar() -> Value {
    base(100.0, 40.0, 20.0)
}

fn slot(id: &str, x: f64) -> Value {
    block(id, [10.0, 40.0, 5.0], [x, 0.0, 15.0]).cut()
}

#[test]
fn names_say_where_faces_come_from() {
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["a/b"], "count": 2, "step": [9, 0, 0]});
    let model = build(&[bar(), slot("slot", 30.0), hole("a/b", 4.0, [9.0, 9.0, 20.0]), row]);
    let names: Vec<&str> = model.topology().unwrap().faces.iter().map(|face| face.name.as_str()).collect();
    for name in ["base/-z", "base/+z~base/-x", "base/+z~base/+x", "slot/-z", "a%2Fb/wall", "row[1]/a%2Fb/wall"] {
        assert!(names.contains(&name), "{name} is not in {names:?}");
    }
    assert_eq!(name_at(&model, [70.0, 0.0, 20.0]), "base/+z|base/-y~slot/+x~base/+x");
}

#[test]
fn a_piece_of_a_split_edge_survives_edits() {
    let name = name_at(&build(&[bar(), slot("slot", 30.0)]), [70.0, 0.0, 20.0]);
    let moved = [base(160.0, 40.0, 20.0), hole("new", 6.0, [20.0, 20.0, 20.0]), slot("slot", 110.0)];
    assert_eq!(found(&moved, &name), Some(vec![[140, 0, 20]]));
    assert_eq!(found(&[bar(), slot("new", 10.0), slot("slot", 30.0)], &name), Some(vec![[70, 0, 20]]));
    assert_eq!(found(&[bar(), slot("slot", 30.0), slot("new", 60.0)], &name), Some(vec![[50, 0, 20], [85, 0, 20]]));
    let corner = chamfer(4.0, &[[100.0, 0.0, 10.0]]);
    assert_eq!(found(&[bar(), corner, slot("slot", 30.0)], &name), Some(vec![[68, 0, 20]]));
}

#[test]
fn an_edge_that_is_split_later_stands_for_its_pieces() {
    let name = name_at(&build(&[bar()]), [50.0, 0.0, 20.0]);
    assert_eq!(found(&[bar(), slot("slot", 30.0)], &name), Some(vec![[15, 0, 20], [70, 0, 20]]));
    assert_eq!(build(&[bar(), slot("slot", 30.0)]).topology().unwrap().find_face("base/+z").unwrap().len(), 2);
}

#[test]
fn an_edge_that_is_gone_is_no_other() {
    let middle = name_at(&build(&[bar(), slot("a", 20.0), slot("b", 60.0)]), [45.0, 0.0, 20.0]);
    assert_eq!(found(&[bar(), slot("a", 60.0), slot("b", 20.0)], &middle), None);
    assert_eq!(found(&[bar(), slot("a", 20.0)], &middle), None);
    let last = name_at(&build(&[bar(), slot("a", 20.0)]), [65.0, 0.0, 20.0]);
    assert_eq!(found(&[bar(), slot("a", 90.0)], &last), None);
}

#[test]
fn the_two_lines_of_a_flat_do_not_swap() {
    let notched = |x: f64| [rod("shaft", 10.0, 20.0, [0.0; 3]), block("notch", [20.0, 9.0, 20.0], [x, 6.0, 0.0]).cut()];
    let right = name_at(&build(&notched(0.0)), [8.0, 6.0, 10.0]);
    assert_eq!(found(&notched(-10.0), &right), Some(vec![[8, 6, 10]]));
    assert_eq!(found(&notched(-20.0), &right), None);
}

#[test]
fn where_a_hole_enters_is_not_where_it_leaves() {
    let drilled = |x: f64, depth: f64| {
        [
            rod("shaft", 10.0, 20.0, [0.0; 3]),
            hole("h", 4.0, [x, 0.0, 10.0]).with(json!({"direction": [1, 0, 0], "depth": depth})),
        ]
    };
    let entry = name_at(&build(&drilled(-10.0, 5.0)), [-10.0, 0.0, 12.0]);
    assert_eq!(found(&drilled(-10.0, 30.0), &entry).unwrap()[0][0], -10);
    assert_eq!(found(&drilled(0.0, 30.0), &entry), None);
}

#[test]
fn a_side_does_not_slip_when_its_polygon_gains_a_corner() {
    let prism = |points: Value| [extrude("e", json!([{"outer": polygon(points)}]), 2.0)];
    let name = name_at(&build(&prism(json!([[0, 0], [8, 0], [8, 8], [0, 8]]))), [8.0, 4.0, 2.0]);
    assert_eq!(found(&prism(json!([[0, 0], [20, 0], [20, 8], [0, 8]])), &name), Some(vec![[20, 4, 2]]));
    assert_eq!(found(&prism(json!([[0, 0], [4, -2], [8, 0], [8, 8], [0, 8]])), &name), None);
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let round = json!({"id": "round", "type": "fillet", "radius": 1, "edges": [{"name": "bsae/+z|base/-y"}]});
    let problem = refusal(&[bar(), round]);
    assert_eq!(problem.pointer.as_deref(), Some("/features/1/edges/0/name"));
    assert!(problem.detail.ends_with("did you mean \"base/+z\"?"), "{problem}");
}

#[test]
fn an_edge_of_no_thickness_has_no_direction() {
    let tangent = [bar(), hole("h", 10.0, [30.0, 5.0, 20.0])];
    // The two halves of the side are the oldest faces there.
    let listed = "base/-y|base/-y";
    assert_eq!(name_at(&build(&tangent), [30.0, 0.0, 10.0]), listed);
    let directed = ["|+", "|-", "~base/+z~base/-z", "~base/-z~base/+z"].map(|way| format!("base/-y|h/wall{way}"));
    for name in directed.iter().map(String::as_str).chain([listed]) {
        assert_eq!(found(&tangent, name), Some(vec![[30, 0, 10]]), "{name}");
    }
}
