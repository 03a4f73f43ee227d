//! Parts in few words, and plans that are checked again from outside.

use billet_engine::{Engine, Job, Media, Problem};
use serde_json::{Value, json};

pub fn run(job: &Job) -> Result<Vec<u8>, Problem> {
    Engine::new(64 << 20).run(job, None).map(|answer| answer.body)
}

#[track_caller]
pub fn answer(job: &Job) -> Value {
    serde_json::from_slice(&run(job).unwrap()).unwrap()
}

pub fn job(route: &str, part: &Value) -> Job {
    Job::new(route, part.to_string())
}

/// The part as a STEP body, with no history.
pub fn step_job(part: &Value) -> Job {
    let mut job = Job::new("machining", run(&job("export", part).with("format", "step")).unwrap());
    job.media = Media::Step;
    job
}

/// A plan whose replay makes the part and what it admits to leaving, and whose volumes add up.
#[track_caller]
pub fn checked(plan: Value, part: &Value) -> Value {
    let [made, wanted] = [&plan["replay"], part].map(|document| answer(&job("evaluate", document)));
    assert!(rows(&plan["warnings"]).iter().all(|warning| warning["code"] != "not_proven"), "{}", plan["warnings"]);
    let total = |list: &str| rows(&plan[list]).iter().map(|row| number(&row["volume"])).sum::<f64>();
    let stock = number(&plan["stock"]["volume"]);
    assert_near(&made["volume"], number(&wanted["volume"]) + total("unmachinable"), 1e-5 * stock);
    assert_near(&made["volume"], stock - total("features"), 1e-5 * stock);
    for axis in (0..3).filter(|_| is_complete(&plan)) {
        assert_near(&made["centroid"][axis], number(&wanted["centroid"][axis]), 1e-4);
    }
    let order: Vec<&Value> = rows(&plan["setups"]).iter().flat_map(|setup| rows(&setup["features"])).collect();
    assert_eq!(order, rows(&plan["features"]).iter().map(|feature| &feature["id"]).collect::<Vec<_>>());
    for (place, feature) in rows(&plan["features"]).iter().enumerate() {
        assert!(rows(&feature["after"]).iter().all(|earlier| order[..place].contains(&earlier)), "{feature}");
        assert!(number(&feature["volume"]) > 0.0, "{feature}");
    }
    plan
}

#[track_caller]
pub fn plan(part: &Value) -> Value {
    checked(answer(&job("machining", part)), part)
}

#[track_caller]
pub fn complete(part: &Value) -> Value {
    let plan = plan(part);
    assert!(is_complete(&plan), "{}", plan["unmachinable"]);
    plan
}

pub fn is_complete(plan: &Value) -> bool {
    rows(&plan["unmachinable"]).is_empty()
}

#[track_caller]
pub fn rows(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// One text field of each row, sorted.
pub fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    let mut texts: Vec<&str> = rows(list).iter().filter_map(|row| row[field].as_str()).collect();
    texts.sort_unstable();
    texts
}

/// The first feature with this text in a field.
#[track_caller]
pub fn feature<'a>(plan: &'a Value, field: &str, text: &str) -> &'a Value {
    rows(&plan["features"])
        .iter()
        .find(|row| row[field] == text)
        .unwrap_or_else(|| panic!("no {text} in {}", plan["features"]))
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!((number(value) - expected).abs() <= tolerance, "found {value}, expected {expected}");
}

/// A block of 80 × 50 × 20 with more features.
pub fn block(more: impl IntoIterator<Item = Value>) -> Value {
    let block = json!({"id": "block", "type": "box", "size": [80, 50, 20]});
    json!({"features": std::iter::once(block).chain(more).collect::<Value>()})
}

/// From the top of the block.
pub fn pocket(id: &str, center: [f64; 2], size: [f64; 2], radius: f64, depth: f64) -> Value {
    let outer = json!({"type": "rect", "center": center, "size": size, "corner_radius": radius});
    json!({"id": id, "type": "extrude", "op": "cut", "start": 20, "distance": -depth, "sketch": {"profiles": [{"outer": outer}]}})
}

/// Through, from the top of the block.
pub fn hole(id: &str, [x, y]: [f64; 2], diameter: f64) -> Value {
    json!({"id": id, "type": "hole", "at": [x, y, 20], "diameter": diameter, "depth": "through"})
}

pub fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap());
    object
}

/// 80 long and 50 wide, and falling from 40 to 10 over its second half.
pub fn ramp() -> Value {
    let outer = json!({"type": "polygon", "points": [[0, 0], [80, 0], [80, 10], [40, 40], [0, 40]]});
    json!({"id": "ramp", "type": "extrude", "distance": -50, "sketch": {"plane": "xz", "profiles": [{"outer": outer}]}})
}
