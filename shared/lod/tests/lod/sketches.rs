use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::parts::*;
use crate::support::*;

fn slab(profile: &Value) -> Value {
    part([json!({"id": "slab", "type": "extrude", "distance": 1, "sketch": {"profiles": [profile]}})])
}

fn simplified(profile: &Value, tolerance: f64) -> Value {
    let document = ask(&format!("sketch_tolerance={tolerance}&format=document"), &slab(profile));
    document["features"][0]["sketch"]["profiles"][0].clone()
}

fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Value {
    json!({"type": "polygon", "points": points.into_iter().collect::<Vec<_>>()})
}

fn arc(center: f64, radius: f64, from: f64, turn: f64, count: u32) -> impl Iterator<Item = [f64; 2]> {
    let angle = move |step| from + turn * f64::from(step) / f64::from(count);
    (0..=count).map(move |step| [center + radius * angle(step).cos(), radius * angle(step).sin()])
}

#[test]
fn teeth_and_small_rounds_go_and_the_sides_keep_their_places() {
    let teeth = (1..20).map(|step| [2.0 * f64::from(step), 0.3 * f64::from(step % 2)]);
    let comb = json!({"outer": polygon([[0.0, 0.0]].into_iter().chain(teeth).chain([[40.0, 0.0], [40.0, 20.0], [0.0, 20.0]]))});
    let rounded = json!({"outer": {"type": "rect", "size": [40, 20], "corner_radius": 1}});
    for profile in [&comb, &rounded] {
        let answer = ask("sketch_tolerance=0.5", &slab(profile));
        assert_same_solid(&answer["levels"][0], &json!({"volume": 800, "area": 1720, "faces": 6}));
        assert_eq!(codes(&answer), ["sketch_simplified"]);
    }
    assert_eq!(simplified(&rounded, 0.01), rounded);
}

#[test]
fn many_short_lines_become_arcs_and_circles_and_specks_go() {
    let outer = polygon(arc(30.0, 10.0, -PI / 2.0, PI, 40).chain(arc(0.0, 10.0, PI / 2.0, PI, 40)));
    let speck = json!({"type": "circle", "center": [15, 0], "radius": 0.04});
    let found =
        simplified(&json!({"outer": outer, "holes": [speck, polygon(arc(0.0, 5.0, 0.0, TAU, 60).skip(1))]}), 0.05);
    assert!(list(&found["outer"]["segments"]).len() <= 6, "{found}");
    assert_eq!((list(&found["holes"]).len(), &found["holes"][0]["type"]), (1, &json!("circle")));
    let volume = evaluate(slab(&found).to_string())["volume"].as_f64().unwrap();
    assert!((volume - 600.0 - 75.0 * PI).abs() < 0.05 * (60.0 + 30.0 * PI));
}

#[test]
fn a_sketch_stays_if_a_later_feature_needs_its_detail() {
    let mut document = slab(&json!({"outer": {"type": "rect", "size": [40, 20], "corner_radius": 1}}));
    let rim = json!({"id": "rim", "type": "chamfer", "distance": 0.2, "edges": [{"name": "slab/+x+y|slab/end"}]});
    document["features"].as_array_mut().unwrap().push(rim);
    let answer = ask("sketch_tolerance=0.5", &document);
    assert_eq!((codes(&answer), &answer["levels"]), (vec!["sketch_kept"], &ask("", &document)["levels"]));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    /// The kernel measures the distances, which the simplification does not use.
    #[test]
    fn every_corner_stays_within_the_tolerance(noise in prop::collection::vec(0.0..1.0, 60), tolerance in 0.4..1.5) {
        let corner = |(step, noise): (u32, &f64)| {
            let angle = TAU * f64::from(step) / 60.0;
            [angle.cos(), angle.sin()].map(|c| c * (20.0 + 4.0 * (3.0 * angle).sin() + noise))
        };
        let corners: Vec<[f64; 2]> = (0..).zip(&noise).map(corner).collect();
        let document = slab(&simplified(&json!({"outer": polygon(corners.clone())}), tolerance));
        let model = billet_model::Builder::default().build(&billet_document::Part::read(&document).unwrap()).unwrap();
        let edges = billet_kernel::Shape::compound(&model.shape().unwrap().edges());
        prop_assert!(model.body().faces().len() < 45);
        for [x, y] in corners {
            prop_assert!(edges.distance_to([x, y, 0.0].into()).unwrap() <= tolerance);
        }
    }
}
