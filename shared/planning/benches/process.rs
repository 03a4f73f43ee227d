//! The time of a process plan beside that of evaluating the same part, and how it grows with the holes of a plate.

use std::time::Instant;

use billet_engine::{Engine, Job};
use serde_json::json;

/// The least of three runs with nothing cached, in seconds. None if it is refused.
fn cold(route: &str, body: &[u8]) -> Option<f64> {
    let once = || {
        let (engine, job, began) = (Engine::new(256 << 20), Job::new(route, body), Instant::now());
        engine.run(&job, None).ok().map(|_| began.elapsed().as_secs_f64())
    };
    Some(once()?.min(once()?).min(once()?))
}

fn drilled_plate(columns: u32, rows: u32) -> Vec<u8> {
    let second = json!({"count": rows, "step": [0, 10, 0]});
    let features = json!([
        {"id": "plate", "type": "box", "size": [10 * columns, 10 * rows, 8]},
        {"id": "hole", "type": "hole", "at": [5, 5, 8], "diameter": 4, "depth": "through"},
        {"id": "holes", "type": "linear_pattern", "features": ["hole"], "count": columns, "step": [10, 0, 0], "second": second}]);
    json!({"features": features}).to_string().into()
}

fn main() {
    let [few, many] = [drilled_plate(10, 10), drilled_plate(40, 25)].map(|plate| cold("plan", &plate).expect("a plan"));
    println!("100 holes: {:.0} ms; 1,000 holes: {:.1} times as long", 1e3 * few, many / few);

    let clamp = include_bytes!("../../../examples/clamp-plate.json");
    let [plan, solid] = ["plan", "evaluate"].map(|route| cold(route, clamp).expect("an answer"));
    println!("the clamp plate: {:.0} ms, {:.1} times as long as evaluating", 1e3 * plan, plan / solid);
}
