//! A hole that is many diameters deep needs pecking or a gun drill.

use super::{Finding, exceeds};
use crate::report::{Job, Study};

pub fn find(study: &Study<'_>, job: &Job<'_>) -> Option<Finding> {
    let diameter = 2.0 * job.operation.cutter().drill()?.radius;
    let (ratio, limit) = (job.depth / diameter, study.limits.deep_hole);
    exceeds(ratio, limit).then(|| {
        let (depth, diameter) = (study.units.show(job.depth), study.units.show(diameter));
        let detail = format!(
            "the hole is {depth} deep, which is {ratio:.1} times its diameter of {diameter}; the limit is {limit}"
        );
        Finding::new("deep_hole", Some(&job.operation.id), detail).measured(ratio, limit)
    })
}
