//! Rounds off a number that is a little beside a much rounder one, such as 24.97.

use crate::edit::{Role, decimals, roundest};
use crate::fit::Site;
use crate::repair::{Repair, Rule};

/// How far a part of a direction may be rounded. An angle goes as far as a kink does.
const TILT: f64 = 0.05;

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    let round = |index: usize| {
        let knob = &site.knobs[index];
        let reach =
            if knob.role == Role::Turn { TILT } else { site.limits.reach() / site.state.scope.units.millimetres() };
        let value = roundest(knob.value, knob.value - reach, knob.value + reach);
        let volume = (decimals(value) + 2 <= decimals(knob.value)).then(|| site.sweep(index, value))??;
        Some(site.turning(Rule::RoundOff, &[(index, value)], volume, "round it off"))
    };
    (0..site.knobs.len()).filter_map(round).collect()
}
