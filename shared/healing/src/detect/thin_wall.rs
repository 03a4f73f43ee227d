//! Two faces that nearly touch across material, or an edge along which the part has no thickness at all.

use crate::DefectKind::ThinWall;
use crate::defect::Defect;
use crate::survey::{Crease, Gap, Survey};

pub(super) fn find(survey: &Survey<'_>, gaps: &[Gap], creases: &[Crease]) -> impl Iterator<Item = Defect> {
    let walls = gaps.iter().filter(|gap| !gap.is_air);
    let pinches = creases.iter().filter_map(|crease| {
        let rim = Some(&survey.rims[crease.rim]).filter(|rim| rim.is_pinch)?;
        survey.defect(ThinWall, 0.0, [crease.middle(); 2], rim.bounds, &rim.faces)
    });
    walls.filter_map(|wall| survey.defect(ThinWall, wall.width, wall.ends, wall.extent, &wall.faces)).chain(pinches)
}
