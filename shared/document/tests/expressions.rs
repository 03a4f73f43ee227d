use billet_document::{Code, Problem, Scope, Units};
use serde_json::{Map, json};

fn value(text: &str) -> Result<f64, Problem> {
    Scope::of(&json!({"parameters": {"höhe": "a * 2", "a": 3}}))?.number(&json!(text))
}

#[test]
fn precedence_is_that_of_paper() {
    let cases = [
        ("1 + 2 * 3", 7.0),
        ("10 - 4 - 3", 3.0),
        ("24 / 4 / 2", 3.0),
        ("-2 ^ 2", -4.0),
        ("2 ^ -1", 0.5),
        ("2 ^ 3 ^ 2", 512.0),
        ("−(1 - höhe)", 5.0),
        ("max(1, a, 2) + min(4, 5) + abs(-1) + sqrt(16)", 12.0),
        ("cos(90) + sin(-270) + tan(180)", 1.0),
        ("+1.5e1 + .5", 15.5),
        ("pi", std::f64::consts::PI),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), Ok(expected), "{text}");
    }
}

#[test]
fn what_has_no_value_is_refused() {
    for text in
        ["", "1 / 0", "sqrt(-1)", "tan(90)", "10 ^ 400", "(-8) ^ 0.5", "1 2", "12 mmm", "1.2.3", "(1", "abs(1, 2)"]
    {
        assert_eq!(value(text).unwrap_err().code, Code::InvalidDocument, "{text}");
    }
}

#[test]
fn depth_is_limited_but_length_is_not() {
    assert_eq!(value(&"(".repeat(100_000)).unwrap_err().code, Code::OverLimit);
    assert_eq!(value(&"-".repeat(100_000)).unwrap_err().code, Code::OverLimit);
    assert_eq!(value(&["1"; 100_000].join("+")), Ok(100_000.0));
}

#[test]
fn a_long_chain_of_parameters_is_evaluated_once() {
    let mut chain: Map<_, _> =
        (0..20_000).map(|i| (format!("p{i}"), json!(format!("(p{0} + p{0}) / 2", i + 1)))).collect();
    chain.insert("p20000".into(), json!(7));
    assert_eq!(Scope::of(&json!({"parameters": chain})).unwrap().parameter("p0"), Some(7.0));
}

#[test]
fn a_circle_is_spelt_out() {
    let problem = Scope::of(&json!({"parameters": {"user": "p", "p": "q", "q": "p + 1"}})).unwrap_err();
    assert!(problem.detail.ends_with(r#""p" → "q" → "p""#), "{problem}");
    assert_eq!(problem.pointer.as_deref(), Some("/parameters/p"));
}

#[test]
fn rounding_removes_noise_and_keeps_the_value() {
    assert_eq!(Units::rounded(0.1 + 0.2), 0.3);
    assert_eq!(Units::Mm.point([-1e-15, 12.500_000_000_01, 1e5 + 0.25], 50.0), [0.0, 12.5, 100_000.25]);
    assert_eq!(Units::In.volume(25.4f64.powi(3) * 6.0), 6.0);
}
