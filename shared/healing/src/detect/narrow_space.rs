//! Two faces that nearly touch across air.

use crate::DefectKind::NarrowSpace;
use crate::defect::Defect;
use crate::survey::{Gap, Survey};

pub(super) fn find(survey: &Survey<'_>, gaps: &[Gap]) -> impl Iterator<Item = Defect> {
    let spaces = gaps.iter().filter(|gap| gap.is_air);
    spaces.filter_map(|space| survey.defect(NarrowSpace, space.width, space.ends, space.extent, &space.faces))
}
