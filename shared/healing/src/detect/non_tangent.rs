//! An edge whose faces almost continue each other.

use crate::DefectKind::NonTangent;
use crate::defect::Defect;
use crate::survey::{Crease, Survey};

pub(super) fn find(survey: &Survey<'_>, creases: &[Crease]) -> impl Iterator<Item = Defect> {
    creases.iter().filter_map(|crease| {
        let rim = Some(&survey.rims[crease.rim]).filter(|rim| !rim.is_pinch)?;
        let (turn, at) = crease.turn_within(survey.limits.tangent, survey.limits.of_kind(NonTangent))?;
        survey.defect(NonTangent, turn, [at; 2], rim.bounds, &rim.faces)
    })
}
