//! A knife edge, or a crack of air that closes to an edge.

use crate::DefectKind::SharpAngle;
use crate::defect::Defect;
use crate::survey::{Crease, Survey};

pub(super) fn find(survey: &Survey<'_>, creases: &[Crease]) -> impl Iterator<Item = Defect> {
    creases.iter().filter_map(|crease| {
        let rim = Some(&survey.rims[crease.rim]).filter(|rim| !rim.is_pinch)?;
        let (turn, at) = crease.turn_within(180.0 - survey.limits.of_kind(SharpAngle), f64::INFINITY)?;
        survey.defect(SharpAngle, 180.0 - turn, [at; 2], rim.bounds, &rim.faces)
    })
}
