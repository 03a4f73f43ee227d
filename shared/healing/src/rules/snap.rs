//! Snaps a feature to a nearby face, axis or size.

use super::near_miss;
use crate::fit::Site;
use crate::repair::{Repair, Rule};

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    near_miss::goals(site).iter().flat_map(|goal| site.reach_goal(Rule::Snap, goal, |_| true)).collect()
}
