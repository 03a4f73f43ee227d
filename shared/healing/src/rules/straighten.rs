//! Makes two faces that almost continue each other do so.

use super::near_miss;
use crate::DefectKind;
use crate::fit::{Goal, Site};
use crate::repair::{Repair, Rule};

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    if site.defect.kind != DefectKind::NonTangent {
        return Vec::new();
    }
    let goals = [Goal::Tangent { faces: [0, 1] }].into_iter().chain(near_miss::goals(site));
    goals.flat_map(|goal| site.reach_goal(Rule::Straighten, &goal, |_| true)).collect()
}
