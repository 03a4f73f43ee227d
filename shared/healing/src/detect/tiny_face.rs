//! A face too small to mesh or machine.

use crate::DefectKind::TinyFace;
use crate::defect::Defect;
use crate::survey::Survey;

pub(super) fn find(survey: &Survey<'_>) -> impl Iterator<Item = Defect> {
    let faces = survey.skins.iter().map(|skin| skin.face).enumerate();
    faces.filter_map(|(index, face)| survey.defect(TinyFace, face.area, [face.centroid; 2], face.bounds, &[index]))
}
