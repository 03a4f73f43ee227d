//! What is converted again after an edit.

use std::sync::{Arc, Mutex};

use billet_engine::Engine;
use serde_json::{Value, json};
use tracing::field::Field;
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::generate::milled;
use crate::support::*;

/// Notes the cuts of each conversion.
#[derive(Clone, Default)]
struct Conversions(Arc<Mutex<Vec<String>>>);

impl<S: Subscriber> Layer<S> for Conversions {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut |field: &Field, value: &dyn std::fmt::Debug| {
            if field.name() == "cuts" {
                self.0.lock().unwrap().push(format!("{value:?}").replace(['[', ']', '"', ','], ""));
            }
        });
    }
}

/// The conversions that the second part needs after the first. Its plan must be the one that it gets alone.
#[track_caller]
fn converted_again(before: &Value, after: &Value) -> Vec<String> {
    let (engine, conversions) = (Engine::new(64 << 20), Conversions::default());
    let _listening = tracing::subscriber::set_default(tracing_subscriber::registry().with(conversions.clone()));
    engine.run(&job("machining", before), None).unwrap();
    conversions.0.lock().unwrap().clear();
    let warm = engine.run(&job("machining", after), None).unwrap().body;
    let mut again = conversions.0.lock().unwrap().clone();
    assert!(warm == run(&job("machining", after)).unwrap(), "{after}");
    again.sort();
    again
}

fn plate() -> Value {
    block([
        pocket("tray", [20.0, 25.0], [20.0, 20.0], 3.0, 5.0),
        hole("drain", [20.0, 25.0], 4.0),
        hole("bolt", [45.0, 25.0], 6.0),
        pocket("ledge", [80.0, 25.0], [30.0, 60.0], 0.0, 8.0),
        hole("dowel", [72.0, 10.0], 4.0),
        json!({"id": "pin", "type": "cylinder", "at": [72, 40, 12], "radius": 3, "height": 5}),
    ])
}

fn edited(place: usize, change: Value) -> Value {
    let mut part = plate();
    part["features"][place] = with(part["features"][place].clone(), change);
    part
}

#[test]
fn only_the_features_that_an_edit_interacts_with_are_converted_again() {
    assert_eq!(converted_again(&plate(), &edited(3, json!({"diameter": 7}))), ["bolt"]);
    assert_eq!(converted_again(&plate(), &edited(1, json!({"distance": -7}))), ["tray drain"]);
    assert_eq!(converted_again(&plate(), &edited(6, json!({"radius": 4}))), ["ledge"]);
    assert_eq!(converted_again(&plate(), &edited(4, json!({"distance": -7}))), ["dowel", "ledge"]);
    assert_eq!(converted_again(&plate(), &edited(3, json!({"at": [30, 25, 20]}))), ["tray drain bolt"]);
    assert!(converted_again(&plate(), &edited(3, json!({"id": "screw"}))).is_empty());
}

#[test]
fn a_protrusion_that_grows_the_stock_or_roofs_a_hole_changes_its_plan() {
    assert_eq!(converted_again(&plate(), &edited(6, json!({"height": 15}))).len(), 4);
    let mut roofed = plate();
    let roof = json!({"id": "roof", "type": "box", "corner": [38, 18, -4], "size": [14, 14, 4]});
    roofed["features"].as_array_mut().unwrap().push(roof);
    converted_again(&plate(), &roofed);
    assert_eq!(feature(&complete(&roofed), "id", "bolt")["kind"], "blind");
}

#[test]
fn a_plan_does_not_depend_on_the_plans_before_it() {
    for seed in 0..6 {
        let (before, mut after) = (milled(seed), milled(seed));
        after["features"].as_array_mut().unwrap().remove(1 + 2 * seed as usize);
        converted_again(&before, &after);
    }
}

#[test]
fn an_edit_leaves_the_other_features_as_they_were() {
    let cuts = |depth| [pocket("tray", [20.0, 25.0], [20.0, 20.0], 3.0, depth), hole("bolt", [60.0, 25.0], 6.0)];
    let before = complete(&block(cuts(5.0)));
    let after = complete(&block([hole("first", [70.0, 10.0], 3.0)].into_iter().chain(cuts(8.0))));
    assert_eq!(feature(&before, "id", "bolt"), feature(&after, "id", "bolt"));
    assert_eq!(feature(&after, "id", "tray")["depth"], 8.0);
}

#[test]
fn pockets_on_one_floor_keep_their_ids_when_the_wall_between_them_moves() {
    let walled = |x: f64| {
        let plan = complete(&block([json!({"id": "wall", "type": "box", "corner": [x, 0, 20], "size": [10, 50, 10]})]));
        let beside = |face: &str| rows(&plan["features"]).iter().find(|row| rows(&row["faces"]).contains(&face.into()));
        ["wall/-x", "wall/+x"].map(|face| beside(face).unwrap()["id"].clone())
    };
    assert_eq!(walled(10.0), walled(60.0));
}
