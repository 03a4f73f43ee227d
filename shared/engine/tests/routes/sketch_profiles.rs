//! The loops of a solved sketch, as a feature gets them.

use billet_document::constrained::SketchDocument;
use billet_document::part::Loop;
use billet_document::{Code, Problem, read};
use serde_json::{Value, json};

use crate::sketch::{sketch, triangle};

/// Each profile as its loops' curve names, such as `ab bc ca - O`, and then the codes of the warnings.
fn profiles(document: &Value) -> Result<Vec<String>, Problem> {
    let document: SketchDocument = read(document)?;
    let (profiles, warnings) = billet_sketch::solve(document.drawing())?.profiles()?;
    let names = |outline: &Loop| match outline {
        Loop::Path { segments, .. } => {
            segments.iter().map(|s| s.name.as_deref().unwrap()).collect::<Vec<_>>().join(" ")
        }
        _ => outline.name().unwrap().to_string(),
    };
    let profiles = profiles.iter().map(|profile| profile.loops().map(names).collect::<Vec<_>>().join(" - "));
    Ok(profiles.chain(warnings.into_iter().map(|warning| warning.code)).collect())
}

fn square(curves: &str) -> Value {
    let points =
        json!({"a": [0, 0], "b": [20, 0], "c": [20, 20], "d": [0, 20], "o": [10, 10], "p": [10, 10], "q": [20, 9]});
    sketch(points, curves, "")
}

#[test]
fn loops_nest_as_holes_and_islands() {
    assert_eq!(profiles(&square("p=2 ab cd o=10 cb da")).unwrap(), ["P", "ab cb cd da - O"]);
}

#[test]
fn a_thin_ring_of_arcs_has_its_hole() {
    assert_eq!(profiles(&square("aco cao p=14.142")).unwrap(), ["aco cao - P"]);
}

#[test]
fn coincident_points_close_a_loop() {
    let points = json!({"a": [0, 0], "b": [9, 0], "c": [0, 9], "d": [1, 1]});
    assert_eq!(profiles(&sketch(points.clone(), "ab bc cd", "coincident d a")).unwrap(), ["ab bc cd"]);
    assert!(profiles(&sketch(points, "ab bc cd", "")).unwrap_err().detail.contains("no closed loop"));
}

#[test]
fn what_is_left_out_or_overlaps_is_said() {
    assert_eq!(
        profiles(&square("ab bc cd da ao q=3")).unwrap(),
        ["ab bc cd da", "Q", "open_curves", "overlapping_loops"]
    );
}

#[test]
fn a_diagonal_must_be_construction() {
    let mut document = square("ab bc cd da ac");
    assert_eq!(profiles(&document).unwrap_err().pointer.as_deref(), Some("/curves/4"));
    document["curves"][4]["construction"] = json!(true);
    assert_eq!(profiles(&document).unwrap(), ["ab bc cd da"]);
}

#[test]
fn a_conflict_stops_a_feature() {
    let problem = profiles(&triangle("length ca 26")).unwrap_err();
    assert_eq!((problem.code, problem.ids.join(" ").as_str()), (Code::Conflict, "c2 c3 c4"));
}
