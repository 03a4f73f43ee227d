//! Snaps a feature to a nearby face, axis or size.

use super::near_miss;
use crate::edit::Role;
use crate::fit::{Goal, Site};
use crate::repair::{Repair, Rule};

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    let goals = near_miss::goals(site);
    let solved = goals.iter().flat_map(|goal| site.reach_goal(Rule::Snap, goal, |_| true));
    solved.chain((0..site.knobs.len()).flat_map(|knob| borrowed(site, &goals, knob))).collect()
}

/// Gives a length the value of another at the defect that is almost the same. This also finds slips that move a
/// face too little to be solved for, such as the end of an arc that has slid along its tangent.
fn borrowed(site: &Site<'_>, goals: &[Goal], index: usize) -> Option<Repair> {
    let (knob, reach) = (&site.knobs[index], site.limits.reach() / site.state.scope.units.millimetres());
    let lengths =
        site.knobs.iter().filter(|other| other.role != Role::Turn && knob.role != Role::Turn && knob.intrusion() == 0);
    let values = lengths.map(|other| other.value.copysign(knob.value));
    let near = values.filter(|value| *value != 0.0 && (1e-9..reach).contains(&(value - knob.value).abs()));
    let value = near.min_by(|a, b| (a - knob.value).abs().total_cmp(&(b - knob.value).abs()))?;
    let goal = goals.iter().find(|goal| site.is_neared(goal, &knob.set(value)))?;
    Some(site.turning(Rule::Snap, &[(index, value)], site.sweep(index, value)?, &site.purpose(goal)))
}
