//! What is asked of a model's faces, by its file or by its history.

mod drawn;

use std::collections::HashMap;
use std::sync::Arc;

use billet_brep::{FaceGraph, KernelFace};
use billet_document::Part;
use billet_document::tolerances::{Dimension, Measure, Tolerances};
use billet_geometry::Surface;
use billet_kernel::Shape;

pub(crate) use self::drawn::{IGNORED, warning_of_body};
use crate::Model;

/// The annotations of a file. Their faces are places in `faces`.
#[derive(Clone, Default)]
pub(crate) struct Annotated {
    pub faces: Vec<Shape>,
    pub tolerances: Tolerances,
}

impl Model {
    /// Its tolerances, whose faces are places in a graph of it. `part` is the document that it was built from, if any.
    pub fn tolerances(&self, part: Option<&Part>, graph: &FaceGraph) -> Tolerances {
        self.tolerances_of(part, &graph.faces.iter().map(|face| &face.pieces[..]).collect::<Vec<_>>())
    }

    /// Whether anything is asked of it beyond its shape.
    pub fn has_tolerances(&self, part: Option<&Part>) -> bool {
        !self.tolerances_of(part, &self.body().faces().chunks(1).collect::<Vec<_>>()).is_empty()
    }

    /// Gives each face of a graph of it half the band of each tolerance of size that is asked of that face.
    pub fn annotate(&self, part: Option<&Part>, graph: &mut FaceGraph) {
        let faces = graph.faces.iter().enumerate();
        let pieces = faces.flat_map(|(place, face)| face.pieces.chunks(1).map(move |piece| (piece, place)));
        let (pieces, owners): (Vec<&[Arc<KernelFace>]>, Vec<usize>) = pieces.unzip();
        let tolerances = self.tolerances_of(part, &pieces);
        let mut asked: Vec<Vec<(f64, &Dimension)>> = vec![Vec::new(); pieces.len()];
        for dimension in tolerances.dimensions.iter().filter(|dimension| dimension.measure != Measure::Angle) {
            let Some(band) = dimension.band() else { continue };
            dimension.faces.iter().for_each(|&piece| asked[piece].push((band / 2.0, dimension)));
        }
        if part.is_none() {
            asked.iter_mut().zip(&pieces).for_each(|(asked, piece)| keep_own(asked, &piece[0].surface));
        }
        graph.faces.iter_mut().for_each(|face| face.attributes.tolerances.clear());
        for (asked, face) in asked.into_iter().zip(owners) {
            let known = &mut graph.faces[face].attributes.tolerances;
            for entry in asked.into_iter().map(|(tolerance, dimension)| (tolerance, dimension.source.clone())) {
                if !known.contains(&entry) {
                    known.push(entry);
                }
            }
        }
    }

    /// Each face is given by its pieces.
    fn tolerances_of(&self, part: Option<&Part>, faces: &[&[Arc<KernelFace>]]) -> Tolerances {
        if let Some(part) = part {
            return drawn::tolerances(part, faces, &self.warnings);
        }
        let pieces =
            faces.iter().enumerate().flat_map(|(place, own)| own.iter().map(move |piece| (piece.shape(), place)));
        let places: HashMap<&Shape, usize> = pieces.collect();
        self.annotated.tolerances.clone().renumbered(|face| places.get(&self.annotated.faces[face]).copied())
    }
}

/// A file dimensions one face from many others. For a cylinder only its diameter counts, since a distance places its
/// axis. For another face the tightest dimension does, and the looser ones are no conflict.
fn keep_own(asked: &mut Vec<(f64, &Dimension)>, surface: &Surface) {
    if let Surface::Cylinder { radius, .. } = surface {
        asked.retain(|(_, dimension)| dimension.diameters(2.0 * radius).is_some());
    } else {
        asked.sort_by(|a, b| a.0.total_cmp(&b.0));
        asked.truncate(1);
    }
}
