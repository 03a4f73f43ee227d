//! Short spellings of features.

use billet_document::{Part, Problem};
use billet_model::{Builder, Model};
use serde_json::{Value, json};

pub trait With {
    fn with(self, more: Value) -> Value;

    fn cut(self) -> Value
    where
        Self: Sized,
    {
        self.with(json!({"op": "cut"}))
    }
}

impl With for Value {
    fn with(mut self, more: Value) -> Value {
        self.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        self
    }
}

pub fn block(id: &str, size: [f64; 3], corner: [f64; 3]) -> Value {
    json!({"id": id, "type": "box", "size": size, "corner": corner})
}

pub fn base(x: f64, y: f64, z: f64) -> Value {
    block("base", [x, y, z], [0.0; 3])
}

pub fn rod(id: &str, radius: f64, height: f64, at: [f64; 3]) -> Value {
    json!({"id": id, "type": "cylinder", "radius": radius, "height": height, "at": at})
}

pub fn hole(id: &str, diameter: f64, at: [f64; 3]) -> Value {
    json!({"id": id, "type": "hole", "diameter": diameter, "at": at, "depth": "through"})
}

pub fn extrude(id: &str, profiles: Value, distance: f64) -> Value {
    json!({"id": id, "type": "extrude", "sketch": {"profiles": profiles}, "distance": distance})
}

pub fn revolve(id: &str, outer: Value) -> Value {
    let sketch = json!({"plane": "xz", "profiles": [{"outer": outer}]});
    json!({"id": id, "type": "revolve", "sketch": sketch, "axis": {"direction": [0, 0, 1]}})
}

pub fn polygon(points: Value) -> Value {
    json!({"type": "polygon", "points": points})
}

pub fn circle(radius: f64, center: [f64; 2]) -> Value {
    json!({"type": "circle", "radius": radius, "center": center})
}

fn near(points: &[[f64; 3]]) -> Vec<Value> {
    points.iter().map(|point| json!({"near": point})).collect()
}

pub fn fillet(radius: f64, points: &[[f64; 3]]) -> Value {
    json!({"id": format!("fillet{points:?}"), "type": "fillet", "radius": radius, "edges": near(points)})
}

pub fn chamfer(distance: f64, points: &[[f64; 3]]) -> Value {
    json!({"id": format!("chamfer{points:?}"), "type": "chamfer", "distance": distance, "edges": near(points)})
}

pub fn part(features: &[Value]) -> Part {
    Part::read(&json!({"features": features})).unwrap()
}

#[track_caller]
pub fn build(features: &[Value]) -> Model {
    Builder::default().build(&part(features)).unwrap()
}

#[track_caller]
pub fn refusal(features: &[Value]) -> Problem {
    match Part::read(&json!({"features": features})).and_then(|part| Builder::default().build(&part)) {
        Ok(model) => panic!("built with a volume of {}", model.body().volume()),
        Err(problem) => problem,
    }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs() + 1e-12, "found {found}, expected {expected}");
}

/// Checks the volume, and that the merged solid is valid and has it too.
#[track_caller]
pub fn assert_volume(features: &[Value], expected: f64) -> Model {
    let model = build(features);
    assert_close(model.measures().unwrap().volume, expected);
    let solid = model.merged().unwrap().shape().unwrap();
    assert!(solid.is_valid());
    assert_close(solid.volume().unwrap(), expected);
    model
}

pub fn counts(model: &Model) -> [usize; 3] {
    let measures = model.measures().unwrap();
    [measures.solids, measures.faces, measures.edges]
}
