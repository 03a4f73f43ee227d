use std::f64::consts::PI;

use billet_document::Code;
use billet_model::{Adjacency, Builder, History};
use nalgebra::{Matrix3, point, vector};
use serde_json::json;

use crate::parts::*;

#[test]
fn equal_drillings_that_cross_at_any_scale_and_place() {
    for (scale, shift) in [(1.0, 0.0), (0.01, 0.0), (1000.0, 0.0), (1.0, 1e5)] {
        let at = |point: [f64; 3]| point.map(|c| c * scale + shift);
        let across = hole("across", 12.0 * scale, at([0.0, 15.0, 15.0])).with(json!({"direction": [1, 0, 0]}));
        let features = [
            block("cube", [30.0 * scale; 3], at([0.0; 3])),
            hole("down", 12.0 * scale, at([15.0, 15.0, 30.0])),
            across,
        ];
        assert_volume(&features, (27_000.0 - 2.0 * PI * 36.0 * 30.0 + 16.0 * 216.0 / 3.0) * scale.powi(3));
    }
}

#[test]
fn the_moments_of_two_cubes() {
    let measures = build(&[base(10.0, 10.0, 10.0), block("b", [10.0; 3], [20.0, 20.0, 0.0])]).measures().unwrap();
    let (own, moved) = (2000.0 * 200.0 / 12.0, 2000.0 * 100.0);
    let mut expected = Matrix3::from_diagonal(&vector![own + moved, own + moved, own + 2.0 * moved]);
    (expected[(0, 1)], expected[(1, 0)]) = (-moved, -moved);
    assert!((measures.inertia - expected).norm() < 1e-6);
    assert!((measures.centroid - point![15.0, 15.0, 5.0]).norm() < 1e-12);
    assert_eq!((measures.solids, measures.bounds.max), (2, point![30.0, 30.0, 10.0]));
}

#[test]
fn flush_faces_merge() {
    assert_eq!(counts(&build(&[base(10.0, 10.0, 10.0), block("b", [10.0; 3], [10.0, 0.0, 0.0])])), [1, 6, 12]);
    let plugged = [base(20.0, 20.0, 5.0), hole("h", 8.0, [10.0, 10.0, 5.0]), rod("plug", 4.0, 5.0, [10.0, 10.0, 0.0])];
    let model = assert_volume(&plugged, 2000.0);
    assert_eq!((counts(&model), model.merged().unwrap().shape().unwrap().faces().len()), ([1, 6, 12], 6));
}

#[test]
fn a_seam_is_no_edge() {
    assert_eq!(counts(&build(&[rod("a", 5.0, 10.0, [0.0; 3]), rod("b", 5.0, 10.0, [0.0, 0.0, 10.0])])), [1, 3, 2]);
}

#[test]
fn cubes_that_share_only_an_edge_are_two_solids() {
    assert_eq!(
        counts(&assert_volume(&[base(5.0, 5.0, 5.0), block("b", [5.0; 3], [5.0, 5.0, 0.0])], 250.0))[..2],
        [2, 12]
    );
}

#[test]
fn a_sealed_cavity_with_a_loose_ball_in_it() {
    let ball = |id: &str, radius: f64| json!({"id": id, "type": "sphere", "center": [10, 10, 10], "radius": radius});
    let hollow = [base(20.0, 20.0, 20.0), ball("void", 6.0).cut(), ball("pea", 3.0)];
    assert_eq!(counts(&assert_volume(&hollow[..2], 8000.0 - 288.0 * PI))[0], 1);
    assert_eq!(counts(&assert_volume(&hollow, 8000.0 - 252.0 * PI))[0], 2);
}

#[test]
fn a_hole_tangent_to_a_side() {
    assert_volume(&[base(20.0, 20.0, 5.0), hole("h", 8.0, [10.0, 4.0, 5.0])], 2000.0 - 80.0 * PI);
    assert_volume(&[base(20.0, 20.0, 5.0), hole("h", 8.0, [16.0, 10.0, 5.0])], 2000.0 - 80.0 * PI);
}

#[test]
fn every_kind_of_hole() {
    let features = [
        base(60.0, 20.0, 20.0),
        hole("a", 4.0, [10.0, 10.0, 20.0]).with(json!({"counterbore": {"diameter": 8, "depth": 5}})),
        hole("b", 4.0, [30.0, 10.0, 20.0]).with(json!({"countersink": {"diameter": 10, "angle": 90}})),
        hole("c", 6.0, [50.0, 10.0, 20.0]).with(json!({"depth": 8, "tip_angle": 90})),
    ];
    assert_volume(&features, 24_000.0 - PI * ((80.0 + 60.0) + (39.0 + 68.0) + (72.0 + 9.0)));
}

#[test]
fn a_copy_of_a_through_hole_goes_through_what_has_grown_since() {
    let row = json!({"id": "row", "type": "linear_pattern", "features": ["h"], "count": 2, "step": [10, 0, 0]});
    let leg = block("leg", [10.0, 10.0, 200.0], [10.0, 0.0, -200.0]);
    assert_volume(&[base(20.0, 10.0, 2.0), hole("h", 2.0, [5.0, 5.0, 2.0]), leg, row], 20_400.0 - 204.0 * PI);
}

#[test]
fn a_mirror_keeps_the_sense_of_a_turn() {
    let quarter = revolve("quarter", polygon(json!([[1, 0], [3, 0], [3, 2], [1, 2]]))).with(json!({"angle": 90}));
    let mirror = json!({"id": "m", "type": "mirror", "features": ["quarter"], "plane": "yz"});
    let model = assert_volume(&[quarter, mirror], 8.0 * PI);
    assert_eq!(counts(&model), [1, 6, 12]);
    assert!((model.measures().unwrap().bounds.min - point![-3.0, 0.0, 0.0]).norm() < 1e-9);
}

#[test]
fn a_ring_of_pins_tangent_to_their_hub() {
    let ring = json!({"id": "pins", "type": "circular_pattern", "features": ["pin"], "count": 3, "axis": {"direction": [0, 0, 1]}});
    assert_volume(&[rod("hub", 8.0, 4.0, [0.0; 3]), rod("pin", 2.0, 9.0, [6.0, 0.0, 0.0]), ring], PI * (256.0 + 60.0));
}

#[test]
fn an_intersection_is_with_all_its_profiles() {
    let discs = json!([{"outer": circle(2.0, [5.0, 5.0])}, {"outer": circle(3.0, [15.0, 5.0])}]);
    let cookies = extrude("cookies", discs, 9.0).with(json!({"op": "intersect"}));
    assert_eq!(counts(&assert_volume(&[base(20.0, 10.0, 4.0), cookies], 52.0 * PI))[0], 2);
}

#[test]
fn features_that_change_nothing_are_reported() {
    let features = [
        block("early", [1.0; 3], [0.0; 3]).cut(),
        base(10.0, 10.0, 10.0),
        block("touch", [5.0; 3], [10.0, 0.0, 0.0]).cut(),
        hole("real", 1.0, [2.0, 8.0, 10.0]),
        block("buried", [2.0; 3], [4.0, 4.0, 4.0]),
        block("around", [30.0; 3], [-5.0; 3]).with(json!({"op": "intersect"})),
        block("swallows", [4.0, 4.0, 10.0], [0.0, 6.0, 0.0]).cut(),
    ];
    let model = assert_volume(&features, 840.0);
    let idle: Vec<_> = model.warnings.iter().map(|warning| warning.feature.as_deref().unwrap()).collect();
    assert_eq!(idle, ["early", "touch", "buried", "around"]);
}

#[test]
fn a_feature_that_leaves_nothing_is_named() {
    for op in ["cut", "intersect"] {
        let corner = if op == "cut" { [0.0; 3] } else { [5.0; 3] };
        let problem = refusal(&[base(5.0, 5.0, 5.0), block("all", [5.0; 3], corner).with(json!({"op": op}))]);
        assert_eq!((problem.code, problem.feature.as_deref()), (Code::FeatureFailed, Some("all")));
        assert_eq!(problem.pointer.as_deref(), Some("/features/1"));
    }
}

#[test]
fn adjacency_follows_volumes_not_boxes() {
    let features = [
        base(40.0, 40.0, 10.0),
        rod("boss", 10.0, 5.0, [20.0, 20.0, 10.0]),
        hole("bore", 4.0, [20.0, 20.0, 15.0]),
        hole("beside", 2.0, [29.0, 29.0, 10.0]),
        fillet(1.0, &[[30.0, 20.0, 10.0]]),
    ];
    let links = Adjacency::of(&History::of(&part(&features)).unwrap(), &Builder::default()).unwrap().links;
    let found: Vec<_> = links.iter().map(|link| (link.parent, link.meets.clone())).collect();
    let expected =
        [(None, vec![]), (Some(0), vec![0]), (Some(1), vec![0, 1]), (Some(0), vec![0]), (Some(1), vec![0, 1])];
    assert_eq!(found, expected);
}

#[test]
fn a_countersink_that_grazes_the_round_corner_of_a_pocket() {
    // The kernel at first loses the 0.02 mm of their crossing that lies on the corner, and leaves a sliver standing.
    let plane = json!({"origin": [40, 0, 20], "normal": [0, -1, 0], "x_axis": [0, 0, 1]});
    let outline = json!({"type": "rect", "center": [1.768, -7.839], "size": [14.384, 20.716], "corner_radius": 3});
    let pocket = json!({"id": "pocket", "type": "extrude", "sketch": {"plane": plane, "profiles": [{"outer": outline}]}, "distance": -8.412});
    let sunk = json!({"direction": [0, 1, 0], "depth": 11.399, "countersink": {"diameter": 12, "angle": 90}});
    let part = part(&[base(80.0, 80.0, 40.0), pocket.cut(), hole("h", 6.0, [52.743, 0.0, 20.043]).with(sunk)]);
    for builder in [billet_model::Builder::default(), billet_model::Builder::plain()] {
        let in_sliver = nalgebra::Point3::new(52.743, 0.1, 14.476);
        assert_eq!(builder.build(&part).unwrap().body().place(in_sliver), Ok(billet_kernel::Place::Outside));
    }
}

#[test]
fn a_sphere_that_passes_through_the_pole_of_another() {
    let ball = |id: &str, radius: f64, center: [f64; 3]| json!({"id": id, "type": "sphere", "radius": radius, "center": center});
    let apart = 150_f64.sqrt();
    let lens = PI * (20.0 - apart).powi(2) * (150.0 + 40.0 * apart - 300.0) / (12.0 * apart);
    let (small, large) = (500.0 / 3.0 * PI, 4500.0 * PI);
    for (op, volume) in [("intersect", lens), ("cut", small - lens), ("add", small + large - lens)] {
        assert_volume(&[ball("a", 5.0, [-5.0, 0.0, 0.0]), ball("b", 15.0, [5.0; 3]).with(json!({"op": op}))], volume);
    }
}
