use std::collections::HashMap;

use billet_document::Part;
use billet_healing::DefectKind::NarrowStep;
use billet_healing::{DefectReport, Limits, check};
use billet_kernel::Shape;
use billet_model::{Builder, Model};
use serde_json::Value;

use crate::parts::*;

fn solid(document: &Value) -> Shape {
    Builder::default().build(&Part::read(document).unwrap()).unwrap().shape().unwrap()
}

fn defects_of(solids: &[Shape]) -> Vec<DefectReport> {
    let model = Model::imported(&Shape::compound(solids), &HashMap::new(), Vec::new()).unwrap();
    check(model, None, &Builder::default(), &Limits::default()).unwrap().report().defects
}

#[test]
fn a_solid_without_a_history_has_defects_but_no_culprit() {
    let found = defects_of(&[solid(&ledge(0.04))]);
    assert_defects(&found, &[(NarrowStep, 0.04)]);
    assert_eq!(found[0].introduced_by, None);
}

#[test]
fn a_sliver_that_continues_its_neighbour_is_no_defect() {
    let layered = solid(&part([slab(), block("skin", [50.0, 30.0, 0.03], [0.0, 0.0, 8.0])]));
    assert!(layered.faces().len() > 6);
    assert_defects(&defects_of(&[layered]), &[]);
}

#[test]
fn the_clearance_between_two_solids_is_no_defect() {
    let lid = part([block("lid", [50.0, 30.0, 2.0], [0.0, 0.0, 8.05])]);
    assert_defects(&defects_of(&[solid(&part([slab()])), solid(&lid)]), &[]);
}
