//! Merges neighbouring faces that lie on one surface.

use std::collections::{HashMap, HashSet};

use billet_brep::{EdgeChain, Incidence, Merging};
use billet_kernel::{Error, Result, Shape, join, unify};

use super::Body;
use crate::tolerance::ANALYTIC;

/// Where a bore touches a wall along an edge, joining the bore's pieces dissolves that edge, and the two faces of the
/// wall become one.
#[derive(Clone, Copy, PartialEq)]
enum Pinches {
    Dissolved,
    Kept,
}

/// The edges to keep. The kernel's idea of one plane is not ours, and it must not merge what is counted apart.
fn borders(incidence: &Incidence, chains: &[EdgeChain]) -> Vec<Shape> {
    chains.iter().flat_map(|chain| &chain.pieces).chain(incidence.pinches()).cloned().collect()
}

impl Body {
    /// The same solid with as few faces and edges as the kernel can merge without spoiling it.
    pub fn merged(&self) -> Result<Self> {
        self.merged_up_to(Pinches::Dissolved)
    }

    /// As [`Body::merged`], but every face that is counted and named stays one of its own.
    pub(crate) fn merged_with_same_names(&self) -> Result<Self> {
        self.merged_up_to(Pinches::Kept)
    }

    fn merged_up_to(&self, pinches: Pinches) -> Result<Self> {
        let mut incidence = Incidence::of(&self.faces, Merging::Exact);
        let mut whole = Self { solids: Some(self.shape()?), ..self.clone() };
        if let Ok(Some(joined)) = whole.with_curved_faces_joined(&incidence, pinches) {
            (incidence, whole) = (Incidence::of(&joined.faces, Merging::Exact), joined);
        }
        let chains = incidence.chains()?;
        if incidence.faces.iter().all(|pieces| pieces.len() == 1) && chains.iter().all(|edge| edge.pieces.len() == 1) {
            return Ok(whole);
        }
        let kept_anyway = borders(&incidence, &chains);
        whole.unified(&kept_anyway, true).or_else(|_| whole.unified_by_bisection(&incidence, &kept_anyway))
    }

    /// Halves the set of faces to merge until those that the kernel spoils are found and left as they are.
    fn unified_by_bisection(&self, incidence: &Incidence, kept_anyway: &[Shape]) -> Result<Self> {
        let split: Vec<Vec<Shape>> = incidence.cuts().into_iter().filter(|cuts| !cuts.is_empty()).collect();
        let (mut best, mut taken) = (self.clone(), vec![false; split.len()]);
        let mut pending = vec![(0, split.len())];
        for _ in 0..24 {
            let Some((from, to)) = pending.pop() else { break };
            let left = (0..split.len()).filter(|&i| !taken[i] && !(from..to).contains(&i));
            let kept: Vec<Shape> = left.flat_map(|i| &split[i]).chain(kept_anyway).cloned().collect();
            match self.unified(&kept, false) {
                Ok(merged) => {
                    taken[from..to].fill(true);
                    best = merged;
                }
                Err(_) if to - from > 1 => pending.extend([((from + to) / 2, to), (from, (from + to) / 2)]),
                Err(_) => {}
            }
        }
        let remaining = Incidence::of(&best.faces, Merging::Exact);
        let kept = [remaining.cuts().concat(), borders(&remaining, &remaining.chains()?)].concat();
        Ok(best.unified(&kept, true).unwrap_or(best))
    }

    /// None if no curved face is in pieces.
    fn with_curved_faces_joined(&self, incidence: &Incidence, pinches: Pinches) -> Result<Option<Self>> {
        let kept: HashSet<&Shape> = incidence.pinches().filter(|_| pinches == Pinches::Kept).collect();
        let is_free = |pieces: &Vec<Shape>| pieces.iter().flat_map(Shape::edges).all(|edge| !kept.contains(&edge));
        let curved = |pieces: &&Vec<usize>| {
            let surface = self.faces[pieces[0]].surface;
            pieces.len() > 1 && surface.is_analytic() && !surface.is_plane()
        };
        let shapes = |pieces: &Vec<usize>| pieces.iter().map(|&i| self.faces[i].shape().clone()).collect();
        let groups: Vec<Vec<Shape>> = incidence.faces.iter().filter(curved).map(shapes).filter(is_free).collect();
        if groups.is_empty() {
            return Ok(None);
        }
        let shape = self.shape()?;
        let images = join(&shape, &groups)?;
        let solids = shape.with_faces(&images)?;
        self.checked_twin(solids, &images.into_iter().map(|image| vec![image]).collect::<Vec<_>>()).map(Some)
    }

    fn unified(&self, kept: &[Shape], edges: bool) -> Result<Self> {
        let made = unify(&self.shape()?, kept, edges)?;
        self.checked_twin(made.shape, &made.images)
    }

    /// The same solid in other faces. `images` are those of the faces of [`Body::shape`].
    pub(super) fn checked_twin(&self, solids: Shape, images: &[Vec<Shape>]) -> Result<Self> {
        let shape = self.shape()?;
        let images: HashMap<Shape, &Vec<Shape>> = shape.faces().into_iter().zip(images).collect();
        let spoilt = || Error::new("merging faces spoilt the solid");
        if !self.checker.is_valid(&solids) {
            return Err(spoilt());
        }
        let lineage = self.faces.iter().map(|face| (face, images[face.shape()]));
        let merged = self.derived(solids, lineage, |_, _| Err(spoilt()))?;
        let (before, after) = (self.moments(), merged.moments());
        let same = (after.volume() - before.volume()).abs() <= ANALYTIC * before.volume() + self.volume_noise()
            && (after.area() - before.area()).abs() <= ANALYTIC * before.area()
            && merged.solid_count()? == shape.solids().len();
        if same { Ok(merged) } else { Err(spoilt()) }
    }
}
