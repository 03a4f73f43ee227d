//! Merges neighbouring faces that lie on one surface.

use billet_kernel::{Error, Result, Shape, unify};

use super::Body;
use crate::topology::Skeleton;

impl Body {
    /// The same solid with as few faces and edges as the kernel can merge without spoiling it.
    pub fn merged(&self) -> Result<Self> {
        let skeleton = Skeleton::of(self, true)?;
        let shape = self.shape()?;
        let whole = Self { solids: Some(shape.clone()), ..self.clone() };
        if skeleton.is_minimal() {
            return Ok(whole);
        }
        if let Ok(merged) = whole.unified(&skeleton.pinches, true) {
            return Ok(merged);
        }
        // Halves the set of faces to merge until those that the kernel spoils are found and left as they are.
        let split: Vec<&[Shape]> =
            skeleton.faces.iter().map(|face| &face.cuts[..]).filter(|cuts| !cuts.is_empty()).collect();
        let (mut best, mut taken) = (whole.clone(), vec![false; split.len()]);
        let mut pending = vec![(0, split.len())];
        for _ in 0..24 {
            let Some((from, to)) = pending.pop() else { break };
            let left = (0..split.len()).filter(|&i| !taken[i] && !(from..to).contains(&i));
            let kept: Vec<Shape> = left.flat_map(|i| split[i]).chain(&skeleton.pinches).cloned().collect();
            match whole.unified(&kept, false) {
                Ok(merged) => {
                    taken[from..to].fill(true);
                    best = merged;
                }
                Err(_) if to - from > 1 => pending.extend([((from + to) / 2, to), (from, (from + to) / 2)]),
                Err(_) => {}
            }
        }
        let remaining = Skeleton::of(&best, true)?;
        let kept: Vec<Shape> =
            remaining.faces.iter().flat_map(|face| &face.cuts).chain(&remaining.pinches).cloned().collect();
        Ok(best.unified(&kept, true).unwrap_or(best))
    }

    fn unified(&self, kept: &[Shape], edges: bool) -> Result<Self> {
        let shape = self.shape()?;
        let made = unify(&shape, kept, edges)?;
        let images: std::collections::HashMap<Shape, &Vec<Shape>> =
            shape.faces().into_iter().zip(&made.images).collect();
        let spoilt = || Error::new("merging faces spoilt the solid");
        if !made.shape.is_valid() {
            return Err(spoilt());
        }
        let lineage = self.faces.iter().map(|face| (face, images[face.shape()]));
        let merged = Self::derived(made.shape, self.datum, lineage, |_, _| Err(spoilt()))?;
        let (before, after) = (self.moments(), merged.moments());
        let same = (after.volume() - before.volume()).abs() <= 1e-7 * before.volume() + self.volume_noise()
            && (after.area() - before.area()).abs() <= 1e-7 * before.area()
            && merged.solid_count()? == shape.solids().len();
        if same { Ok(merged) } else { Err(spoilt()) }
    }
}
