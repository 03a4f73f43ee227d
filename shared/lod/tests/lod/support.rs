//! Asking the engine, and comparing numbers.

use billet_engine::{Engine, Job, Problem};
use serde_json::Value;

/// `query` is a query string.
pub fn job(route: &str, query: &str, body: impl Into<Vec<u8>>) -> Job {
    let switches = query.split('&').filter_map(|pair| pair.split_once('='));
    switches.fold(Job::new(route, body), |job, (name, value)| job.with(name, value))
}

pub fn run(job: &Job) -> Result<Vec<u8>, Problem> {
    Engine::new(64 << 20).run(job, None).map(|answer| answer.body)
}

#[track_caller]
pub fn fetch(query: &str, body: &impl ToString) -> Vec<u8> {
    run(&job("lod", query, body.to_string())).unwrap()
}

#[track_caller]
pub fn ask(query: &str, body: &impl ToString) -> Value {
    serde_json::from_slice(&fetch(query, body)).unwrap()
}

#[track_caller]
pub fn refusal(query: &str, body: &impl ToString) -> Problem {
    run(&job("lod", query, body.to_string())).map(String::from_utf8).unwrap_err()
}

#[track_caller]
pub fn evaluate(body: impl Into<Vec<u8>>) -> Value {
    serde_json::from_slice(&run(&job("evaluate", "detail=topology", body)).unwrap()).unwrap()
}

/// The part without its history.
pub fn as_step(document: &Value) -> String {
    String::from_utf8(run(&job("export", "format=step", document.to_string())).unwrap()).unwrap()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

pub fn numbers(rows: &Value, field: &str) -> Vec<f64> {
    list(rows).iter().map(|row| row[field].as_f64().unwrap()).collect()
}

/// The ids of the features in the order in which they arrive.
pub fn arrivals(answer: &Value) -> Vec<&str> {
    let mut features: Vec<&Value> = list(&answer["features"]).iter().collect();
    features.sort_by_key(|feature| feature["level"].as_u64());
    features.iter().map(|feature| feature["id"].as_str().unwrap()).collect()
}

pub fn codes(answer: &Value) -> Vec<&str> {
    list(&answer["warnings"]).iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * b.abs().max(1.0);
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(close), "{found:?} is not {expected:?}");
}

/// Equal volume, area and number of faces.
#[track_caller]
pub fn assert_same_solid(found: &Value, expected: &Value) {
    let [found, expected] = [found, expected].map(|x| ["volume", "area", "faces"].map(|key| x[key].as_f64().unwrap()));
    assert_close(&found, &expected);
}
