//! Blunts a knife edge, or fills the tip of a crack, with a chamfer or a fillet.

use serde_json::json;

use crate::DefectKind;
use crate::edit::{Change, number, roundest};
use crate::fit::Site;
use crate::repair::{Rank, Repair, Rule};

pub(super) fn propose(site: &Site<'_>) -> Vec<Repair> {
    if site.defect.kind != DefectKind::SharpAngle {
        return Vec::new();
    }
    let width = least_width(site);
    // Faces that part as a cusp have no angle to go by.
    let distance = width / (2.0 * (site.defect.value.max(2.0) / 2.0).to_radians().sin());
    let sizes =
        [("chamfer", "distance", distance), ("fillet", "radius", width), ("chamfer", "distance", distance / 2.0)];
    (0..).zip(sizes).map(|(attempt, size)| blend(site, Rule::Blunt, attempt, size, "blunt the edge")).collect()
}

/// Of a new face along the defect's edge that is no defect itself, with some to spare.
pub(super) fn least_width(site: &Site<'_>) -> f64 {
    let length = site.defect.extent.diagonal().max(1e-3);
    1.25 * site.limits.reach().max(site.limits.of_kind(DefectKind::TinyFace) / length)
}

/// Adds a blend of the defect's edge at the end of the history, where that edge is known to exist.
pub(super) fn blend(site: &Site<'_>, rule: Rule, attempt: u8, size: (&str, &str, f64), purpose: &str) -> Repair {
    let ((kind, field, size), units) = (size, site.state.scope.units);
    let size = size / units.millimetres();
    let size = roundest(size, size, 1.2 * size);
    let near = site.defect.at().map(|c| c / units.millimetres());
    let near: Vec<_> = near.iter().map(|&c| number(roundest(c, c - 1e-6, c + 1e-6))).collect();
    let culprit: String = site.defect.introduced_by.iter().flat_map(|id| id.chars()).take(100).collect();
    let id = format!("{culprit}_{kind}");
    let feature = json!({"id": id, "type": kind, field: number(size), "edges": [{"near": near}]});
    let at = units.show_point(site.defect.at().coords.as_slice());
    let note = format!("add a {kind} with {field} {size} at {at}, to {purpose}");
    Repair::of(rule, Change::Append(feature), &id, note, Rank { attempt, ..Rank::of(0, 0.0) })
}
