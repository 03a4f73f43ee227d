//! A solved assembly.

use billet_document::Result;
use billet_model::Builder;
use serde_json::Value;

use crate::Play;
use crate::kinematics::Solution;
use crate::mechanism::Mechanism;
use crate::read::{Reading, read};
use crate::solids::Solid;

/// An assembly with its parts built and its poses, joints and motion solved.
pub struct Assembly {
    pub(crate) mechanism: Mechanism,
    pub(crate) solids: Vec<Solid>,
    pub(crate) solution: Solution,
}

impl Assembly {
    /// # Errors
    /// `invalid_document`, a part's own errors, or `conflict` with the mates at fault.
    pub fn solve(document: &Value, builder: &Builder<'_>) -> Result<Self> {
        let Reading { mechanism, solids, sweep, warnings } = read(document, builder)?;
        let mut solution = Solution::of(&mechanism, sweep)?;
        solution.warnings.splice(..0, warnings);
        Ok(Self { mechanism, solids, solution })
    }

    /// How the second of each pair of components, given by their places, can move against the first. They need not
    /// be mated to each other.
    pub fn plays(&self, pairs: &[[usize; 2]]) -> Result<Vec<Play>> {
        self.solution.plays(&self.mechanism, pairs)
    }

    /// A few lines for a person.
    pub fn summary(&self) -> String {
        let Solution { poses, joints, groups, mobility, .. } = &self.solution;
        format!("Components: {}, joints: {}, groups: {}, mobility: {mobility}", poses.len(), joints.len(), groups.len())
    }

    /// The components that have a part, each with the place of that part.
    pub(crate) fn solid_components(&self) -> impl Iterator<Item = (usize, usize)> {
        self.mechanism.components.iter().enumerate().filter_map(|(index, component)| Some((index, component.part?)))
    }
}
