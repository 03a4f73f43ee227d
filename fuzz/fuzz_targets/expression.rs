//! Any text is refused or has a finite value, which it keeps as a parameter and in brackets.
#![no_main]

use billet_document::{Expression, Scope};
use libfuzzer_sys::fuzz_target;
use serde_json::json;

fuzz_target!(|text: &str| {
    let parameters = json!({"parameters": {"a": 3, "t": "a / 4", "höhe": -12.5}});
    let scope = Scope::of(&parameters).unwrap();
    let Ok(value) = scope.number(&json!(text)) else { return };
    assert!(value.is_finite());

    let inner = scope.nested(&json!({"parameters": {"fuzzed": text}})).unwrap();
    assert_eq!(inner.parameter("fuzzed"), Some(value));
    // One more level may pass the limit on nesting.
    let bracketed = format!("({text})");
    if Expression::parse(&bracketed).is_ok() {
        assert_eq!(scope.number(&json!(bracketed)), Ok(value));
    }
});
