//! Documents whose levels are known on paper.

use serde_json::{Value, json};

pub const BRACKET: &str = include_str!("../../../../examples/bracket.json");

pub fn part(features: impl IntoIterator<Item = Value>) -> Value {
    json!({"features": features.into_iter().collect::<Value>()})
}

pub fn block(id: &str, op: &str, corner: [i32; 3], size: [i32; 3]) -> Value {
    json!({"id": id, "type": "box", "op": op, "corner": corner, "size": size})
}

pub fn rod(id: &str, at: [i32; 3], radius: i32, height: i32) -> Value {
    json!({"id": id, "type": "cylinder", "at": at, "radius": radius, "height": height})
}

pub fn hole(id: &str, at: [i32; 3], diameter: i32) -> Value {
    json!({"id": id, "type": "hole", "at": at, "diameter": diameter, "depth": "through"})
}

pub fn fillet(id: &str, near: [i32; 3], radius: i32) -> Value {
    json!({"id": id, "type": "fillet", "radius": radius, "edges": [{"near": near}]})
}

/// A pocket, a post in it, and a slot across the post: no two neighbours commute.
pub fn nested() -> Value {
    part([
        block("base", "add", [0, 0, 0], [50, 40, 20]),
        block("pocket", "cut", [10, 10, 10], [30, 20, 10]),
        block("post", "add", [20, 15, 10], [10, 10, 20]),
        block("slot", "cut", [24, 15, 15], [2, 10, 15]),
    ])
}

/// 80 by 50 by 10, with a boss, its root fillet, a bore through both, and a row of three pin holes.
pub fn plate() -> Value {
    part([
        block("plate", "add", [0, 0, 0], [80, 50, 10]),
        rod("boss", [40, 30, 10], 12, 10),
        fillet("root", [52, 30, 10], 2),
        hole("bore", [40, 30, 20], 10),
        hole("pin", [10, 6, 10], 2),
        json!({"id": "pins", "type": "linear_pattern", "features": ["pin"], "count": 3, "step": [30, 0, 0]}),
    ])
}

/// By Pappus: the area of a fillet's section times the way of its centroid about a boss.
pub fn root_fillet_volume(boss: f64, radius: f64) -> f64 {
    use std::f64::consts::PI;
    2.0 * PI * (boss + radius * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI)) * radius * radius * (1.0 - PI / 4.0)
}
