//! The time of a plan against that of evaluating the same document cold, and the share of added-material parts
//! that are wholly machined. `PARTS` sets how many of each kind are generated.

#[path = "../tests/machining/generate.rs"]
mod generate;

use std::time::Instant;

use billet_engine::{Engine, Job};
use serde_json::Value;

/// The answer, and the seconds that it took with nothing cached.
fn cold(route: &str, part: &Value) -> (Option<Value>, f64) {
    let (engine, job, began) = (Engine::new(256 << 20), Job::new(route, part.to_string()), Instant::now());
    let answer = engine.run(&job, None);
    let seconds = began.elapsed().as_secs_f64();
    (answer.ok().and_then(|answer| serde_json::from_slice(&answer.body).ok()), seconds)
}

fn main() {
    let count = std::env::var("PARTS").ok().and_then(|count| count.parse().ok()).unwrap_or(60);
    let bracket: Value = serde_json::from_str(include_str!("../../../examples/bracket.json")).expect("an example");
    let sets = [
        ("bracket", vec![bracket]),
        ("milled blocks", (0..count / 3).map(generate::milled).collect()),
        ("added material", (0..count).map(generate::added).collect()),
        ("overlapping added material", (0..count).map(generate::tangled).collect()),
    ];
    for (name, parts) in sets {
        let (mut evaluating, mut planning, mut unfinished) = (0.0, 0.0, Vec::new());
        for (seed, part) in parts.iter().enumerate() {
            let (plan, seconds) = cold("machining", part);
            (planning, evaluating) = (planning + seconds, evaluating + cold("evaluate", part).1);
            if plan.is_none_or(|plan| plan["unmachinable"] != Value::Array(Vec::new())) {
                unfinished.push(seed);
            }
        }
        let (total, each) = (parts.len(), 1e3 * planning / parts.len() as f64);
        println!("{name}: {each:.0} ms a plan, {:.1} times as long as evaluating", planning / evaluating);
        println!("{name}: {} of {total} wholly machined; not the seeds {unfinished:?}", total - unfinished.len());
    }
}
