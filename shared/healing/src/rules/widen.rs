//! Opens a gap, thickens a wall or enlarges a face until it meets its limit.

use std::cmp::Ordering;

use nalgebra::Point3;

use super::near_miss;
use crate::DefectKind;
use crate::fit::{Goal, Site};
use crate::repair::{Rank, Repair, Rule};

/// Multiples of the limit. The least may leave a face beside the gap too small.
const ATTEMPTS: [f64; 4] = [1.0, 2.0, 5.0, 12.0];

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    let (defect, widths) = (site.defect, near_miss::widths(site));
    let mut found = Vec::new();
    for (attempt, times) in (0..).zip(ATTEMPTS) {
        let least = times * site.limits.reach();
        let wider = |&ends: &[Point3<f64>; 2]| match defect.kind {
            DefectKind::TinyFace => {
                Goal::Width { ends, width: (ends[1] - ends[0]).norm() * times * defect.limit / defect.value }
            }
            _ => Goal::Width { ends, width: if attempt == 0 { defect.limit } else { least } },
        };
        let mut goals: Vec<Goal> = widths.iter().map(wider).collect();
        // Faces that touch or cross have no width between them.
        if goals.is_empty() {
            let faces = 0..defect.faces.len().min(site.faces.len());
            goals.extend(faces.flat_map(|face| [least, -least].map(|by| Goal::Shift { face, by })));
        }
        for goal in &goals {
            // To add material is safer than to break through it.
            let attempt = 2 * attempt + u8::from(matches!(goal, Goal::Shift { by, .. } if *by < 0.0));
            // Neither number is the one that was meant, so their digits tell nothing.
            let ranked =
                |repair: Repair| Repair { rank: Rank { attempt, digits: Ordering::Equal, ..repair.rank }, ..repair };
            found.extend(site.reach_goal(Rule::Widen, goal, |_| true).into_iter().map(ranked));
        }
    }
    found
}
