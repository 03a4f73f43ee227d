//! Short spellings of parts, and of what is asked about them.

use billet_document::Part;
use billet_healing::{Checked, DefectKind, DefectReport, HealReport, Healed, Limits, Rule};
use billet_model::Builder;
use serde_json::{Value, json};

pub fn part(features: impl IntoIterator<Item = Value>) -> Value {
    json!({"features": features.into_iter().collect::<Value>()})
}

/// The object with more fields.
pub fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

pub fn cut(feature: Value) -> Value {
    with(feature, json!({"op": "cut"}))
}

pub fn block(id: &str, size: [f64; 3], corner: [f64; 3]) -> Value {
    json!({"id": id, "type": "box", "size": size, "corner": corner})
}

/// 50 by 30 by 8, from the origin.
pub fn slab() -> Value {
    block("slab", [50.0, 30.0, 8.0], [0.0; 3])
}

pub fn rod(id: &str, radius: f64, height: f64, at: [f64; 3]) -> Value {
    json!({"id": id, "type": "cylinder", "radius": radius, "height": height, "at": at})
}

pub fn bore(id: &str, diameter: f64, at: [f64; 3]) -> Value {
    json!({"id": id, "type": "hole", "diameter": diameter, "at": at, "depth": "through"})
}

pub fn prism(id: &str, outer: Value, distance: f64) -> Value {
    json!({"id": id, "type": "extrude", "sketch": {"profiles": [{"outer": outer}]}, "distance": distance})
}

pub fn polygon(points: &[[f64; 2]]) -> Value {
    json!({"type": "polygon", "points": points})
}

/// From the top of the slab.
pub fn pocket(id: &str, center: [f64; 2], size: [f64; 2], depth: f64) -> Value {
    let outline = json!({"type": "rect", "center": center, "size": size, "corner_radius": 2});
    cut(with(prism(id, outline, -depth), json!({"start": 8})))
}

pub fn fillet(id: &str, radius: f64, near: &[[f64; 3]]) -> Value {
    let edges: Value = near.iter().map(|point| json!({"near": point})).collect();
    json!({"id": id, "type": "fillet", "radius": radius, "edges": edges})
}

/// A rib that stops short of the slab's side.
pub fn ledge(width: f64) -> Value {
    part([slab(), block("rib", [10.0, 30.0, 6.0], [width, 0.0, 8.0])])
}

pub fn checked(document: &Value) -> Checked {
    let (part, builder) = (Part::read(document).unwrap(), Builder::default());
    billet_healing::check(builder.build(&part).unwrap(), Some(&part), &builder, &Limits::of(&part).unwrap()).unwrap()
}

pub fn defects(document: &Value) -> Vec<DefectReport> {
    let report = checked(document).report();
    assert!(report.warnings.iter().all(|warning| warning.code != "not_proven"), "{:?}", report.warnings);
    report.defects
}

#[track_caller]
pub fn assert_defects(found: &[DefectReport], expected: &[(DefectKind, f64)]) {
    let fits = |(defect, (kind, value)): (&DefectReport, &(DefectKind, f64))| {
        defect.kind == *kind && (defect.value - value).abs() < 1e-5
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(fits), "{expected:?} is not {found:#?}");
}

pub fn healing(document: &Value) -> Healed {
    let limits = Limits::of(&Part::read(document).unwrap()).unwrap();
    billet_healing::heal(document.clone(), &Builder::default(), &limits).unwrap()
}

/// The answer, checked for what holds of every answer.
#[track_caller]
pub fn heal(document: &Value) -> HealReport {
    let report = healing(document).report();
    let mut patched = document.clone();
    json_patch::patch(&mut patched, &serde_json::from_value::<json_patch::Patch>(json!(report.patch)).unwrap())
        .unwrap();
    assert_eq!(patched, report.document);
    assert_eq!(defects(&report.document).len(), report.remaining.len());
    assert_eq!(healing(&report.document).report().document, report.document);
    report
}

/// The healed document, which has no defect left and was made by these rules.
#[track_caller]
pub fn healed_by(rules: &[Rule], document: &Value) -> Value {
    let report = heal(document);
    let used: Vec<Rule> = report.edits.iter().map(|edit| edit.rule).collect();
    assert!(used == rules && report.remaining.is_empty(), "{}", report.summary());
    report.document
}

/// The document with other values at some pointers.
pub fn edited<const N: usize>(document: &Value, values: [(&str, Value); N]) -> Value {
    let mut document = document.clone();
    for (pointer, value) in values {
        *document.pointer_mut(pointer).unwrap() = value;
    }
    document
}

pub fn locked(document: Value, ids: &[&str]) -> Value {
    with(document, json!({"quality": {"locked": ids}}))
}

pub fn ids(document: &Value) -> Vec<&str> {
    document["features"].as_array().unwrap().iter().map(|feature| feature["id"].as_str().unwrap()).collect()
}
