//! Rounds off a number that is a little beside a much rounder one, such as 24.97.

use std::cmp::Ordering;

use super::near_miss;
use crate::edit::{Role, decimals, roundest};
use crate::fit::Site;
use crate::repair::{Rank, Repair, Rule};

/// How far an angle, or a part of a direction, may be rounded.
const TURN: f64 = 0.05;

/// Those that bring the defect's faces closer together. They go after a snap that needs no more digits.
pub(super) fn closing(site: &Site<'_>) -> Vec<Repair> {
    let later = |repair: Repair| Repair {
        rank: Rank { digits: Ordering::Equal, numbers: usize::MAX, ..repair.rank },
        ..repair
    };
    propose(site, true).into_iter().map(later).collect()
}

pub(super) fn others(site: &Site<'_>) -> Vec<Repair> {
    propose(site, false)
}

fn propose(site: &Site<'_>, closing: bool) -> Vec<Repair> {
    let goals = near_miss::goals(site);
    let round = |index: usize| {
        let knob = &site.knobs[index];
        let reach =
            if knob.role == Role::Turn { TURN } else { site.limits.reach() / site.state.scope.units.millimetres() };
        let value = roundest(knob.value, knob.value - reach, knob.value + reach);
        let volume = (decimals(value) + 2 <= decimals(knob.value)).then(|| site.sweep(index, value))??;
        let closes = goals.iter().any(|goal| site.is_neared(goal, &knob.set(value)));
        (closes == closing).then(|| site.turning(Rule::RoundOff, &[(index, value)], volume, "round it off"))
    };
    (0..site.knobs.len()).filter_map(round).collect()
}
