//! Asking the engine, and comparing numbers.

use billet_engine::{Engine, Job, Problem};
use serde_json::Value;

pub fn fetch(route: &str, format: &str, body: &Value) -> Result<Vec<u8>, Problem> {
    Engine::new(64 << 20).run(&Job::new(route, body.to_string()).with("format", format), None).map(|answer| answer.body)
}

#[track_caller]
pub fn ask(route: &str, body: &Value) -> Value {
    serde_json::from_slice(&fetch(route, "json", body).unwrap()).unwrap()
}

#[track_caller]
pub fn text(route: &str, format: &str, body: &Value) -> String {
    String::from_utf8(fetch(route, format, body).unwrap()).unwrap()
}

#[track_caller]
pub fn refusal(route: &str, body: &Value) -> Problem {
    fetch(route, "json", body).map(String::from_utf8).unwrap_err()
}

/// All numbers in a value, however deep.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        _ => vec![value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))],
    }
}

#[track_caller]
pub fn assert_near(value: &Value, expected: &[f64], tolerance: f64) {
    let found = numbers(value);
    let close = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "found {found:?}, expected {expected:?}");
}

/// One text field of each row.
pub fn column<'a>(rows: &'a Value, field: &str) -> Vec<&'a str> {
    rows.as_array().unwrap().iter().map(|row| row[field].as_str().unwrap()).collect()
}

pub fn push(list: &mut Value, item: Value) {
    list.as_array_mut().unwrap().push(item);
}

/// A repeatable number from `low` to `high` at each call.
pub fn dice(seed: u64) -> impl FnMut(f64, f64) -> f64 {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    move |low, high| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (state >> 11) as f64 / (1u64 << 53) as f64
    }
}
