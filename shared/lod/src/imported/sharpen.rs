//! Takes off the blends whose sharp edges are lines and circles, which is far quicker than the kernel's way.

use std::collections::HashMap;

use billet_brep::{FaceGraph, connected_sets};
use billet_kernel::{Result, Shape, Strip, collapse};
use billet_recognise::blends::Blend;

/// A solid on its way to sharp edges.
pub(super) struct Sharpening<'a> {
    graph: &'a FaceGraph,
    /// For each face of the graph, its pieces as they are now; none once it is gone.
    pieces: Vec<Vec<Shape>>,
    /// The faces that are still to go: each a blend of an edge, or else one at a corner.
    waiting: HashMap<usize, Option<Blend>>,
}

impl<'a> Sharpening<'a> {
    /// Takes off what it can of `details`. A blend that runs over another goes before it.
    pub fn of(graph: &'a FaceGraph, details: HashMap<usize, Option<Blend>>) -> Self {
        let pieces = graph.faces.iter().map(|face| face.shapes().cloned().collect()).collect();
        let (mut made, mut refused) = (Self { graph, pieces, waiting: details }, Vec::new());
        loop {
            let mut chains = made.free_chains();
            chains.retain(|chain| !refused.contains(chain));
            if chains.is_empty() {
                return made;
            }
            if chains.len() > 1 && made.take_off(&chains.concat()).is_ok() {
                continue;
            }
            for chain in chains {
                if let Err(error) = made.take_off(&chain) {
                    tracing::debug!(%error, faces = chain.len(), "blends are left to the kernel");
                    refused.push(chain);
                }
            }
        }
    }

    /// The solid's faces.
    pub fn faces(&self) -> impl Iterator<Item = &Shape> {
        self.pieces.iter().flatten()
    }

    /// Whether one of its faces is a blend that could not be taken off.
    pub fn is_left(&self, face: &Shape) -> bool {
        self.waiting.keys().any(|&blend| self.pieces[blend].contains(face))
    }

    /// The connected sets of the blends that support no other.
    fn free_chains(&self) -> Vec<Vec<usize>> {
        let supports = |face: usize| {
            self.waiting.values().flatten().flat_map(|blend| &blend.springs).any(|spring| spring.support == face)
        };
        let is_free: Vec<bool> =
            (0..self.pieces.len()).map(|face| self.waiting.contains_key(&face) && !supports(face)).collect();
        let links = |face: usize| self.graph.faces[face].neighbours().map(move |other| [face, other]);
        let pairs = (0..is_free.len()).flat_map(links).filter(|pair| pair.iter().all(|&face| is_free[face]));
        let mut chains = connected_sets(is_free.len(), pairs);
        chains.retain(|chain| is_free[chain[0]] && chain.iter().any(|face| self.waiting[face].is_some()));
        chains
    }

    fn take_off(&mut self, faces: &[usize]) -> Result<()> {
        let (mut strips, mut corners) = (Vec::new(), Vec::new());
        for &face in faces {
            match &self.waiting[&face] {
                Some(blend) => {
                    strips.push(Strip { faces: self.pieces[face].clone(), sharp: blend.sharp_edge(self.graph) })
                }
                None => corners.extend(self.pieces[face].iter().cloned()),
            }
        }
        let others = self.pieces.iter().enumerate().filter(|(face, _)| !faces.contains(face));
        let staying: Vec<Shape> = others.flat_map(|(_, pieces)| pieces).cloned().collect();
        let made = collapse(&staying, &strips, &corners, self.graph.tolerance)?;
        for face in faces {
            self.pieces[*face].clear();
            self.waiting.remove(face);
        }
        self.pieces.iter_mut().flatten().zip(made).for_each(|(piece, new)| *piece = new);
        Ok(())
    }
}
