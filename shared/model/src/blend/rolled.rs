//! The kernel's own blend.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use billet_geometry::Bounds;
use billet_kernel::{Error, Outcome, Result, Rounding, Shape, blend};

use super::audit::Rolled;
use super::obstacles::{FLANKS, is_flank};
use super::stages::corners_of;
use super::wedge::Wedge;
use super::{Blended, Task, Uneven};
use crate::{NamedEdge, Topology};

/// The kernel's blend has crashed while another thread was blending, so one runs at a time.
static BLENDING: Mutex<()> = Mutex::new(());

impl Task<'_> {
    /// Each kernel edge and each vertex of the chosen edges, with those that it stands for.
    fn sources(&self) -> Result<Vec<(Shape, Vec<usize>)>> {
        let mut sources = Vec::new();
        for &edge in &self.edges {
            sources.extend(self.topology.edges[edge].pieces.iter().map(|piece| (piece.clone(), vec![edge])));
        }
        for &edge in &self.edges {
            for (vertex, _) in self.corners.ends(edge)? {
                sources.push((vertex.clone(), self.chosen_at(&vertex).iter().map(|(edge, _)| *edge).collect()));
            }
        }
        Ok(sources)
    }

    fn kernel_blend(&self, shape: &Shape, tracked: &[Shape]) -> Result<Outcome> {
        let pieces: Vec<Shape> = self.edges.iter().flat_map(|&edge| self.topology.edges[edge].pieces.clone()).collect();
        let _alone = BLENDING.lock().unwrap_or_else(PoisonError::into_inner);
        match self.uneven {
            None => blend(shape, &Rounding::Even(self.blend.kind, self.blend.size), &pieces, tracked)
                .map_err(|error| self.too_hard(self.edges[0]).before(error)),
            Some(&Uneven::EndRadius { radius, from }) => {
                blend(shape, &Rounding::Graded([self.blend.size, radius], from), &pieces, tracked)
            }
            Some(&Uneven::SecondDistance { distance, .. }) => {
                let with_face = |(&edge, face): (&usize, &Option<usize>)| {
                    let piece = &self.topology.edges[edge].pieces[0];
                    let face = self.topology.faces[(*face)?].pieces.iter().find(|face| face.edges().contains(piece))?;
                    Some((piece.clone(), face.clone()))
                };
                let (pieces, leading): (Vec<_>, Vec<_>) =
                    self.edges.iter().zip(&self.leading_faces).filter_map(with_face).unzip();
                blend(shape, &Rounding::Lopsided([self.blend.size, distance], &leading), &pieces, tracked)
            }
        }
    }

    pub(super) fn rolled(&self, wedges: &[Wedge]) -> Result<Blended> {
        let (sources, shape) = (self.sources()?, self.body.shape()?);
        let made = self.kernel_blend(&shape, &Vec::from_iter(sources.iter().map(|(source, _)| source.clone())))?;
        if !self.body.checker().is_valid(&made.shape) || made.shape.solids().len() != shape.solids().len() {
            return Err(self.too_hard(self.edges[0]));
        }

        let faces = shape.faces();
        let (modified, generated) = made.images.split_at(faces.len());
        let images: HashMap<Shape, &Vec<Shape>> = faces.into_iter().zip(modified).collect();
        let mut source_of: HashMap<&Shape, &[usize]> = HashMap::new();
        for ((_, edges), faces) in sources.iter().zip(generated).rev() {
            source_of.extend(faces.iter().map(|face| (face, &edges[..])));
        }
        let lineage = self.body.faces().iter().map(|face| (face, images[face.shape()]));
        let result = self.body.derived(made.shape.clone(), lineage, |face, bounds| {
            let distance = |edge: &usize| bounds.distance_to(self.topology.edges[*edge].midpoint);
            let nearest =
                || self.edges.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).map(std::slice::from_ref);
            let edges = source_of.get(face).copied().or_else(nearest).unwrap_or_default();
            Ok(self.blend.maker.origin(&self.role(edges), bounds, self.frame(edges[0])?))
        })?;
        let rolled = Rolled { body: result, images, sources: source_of };
        Ok(Blended { deviation: self.audit(&rolled, wedges)?, body: rolled.body })
    }

    /// The kernel's blend of the body without the holes, bosses and other solids near it, which are then put back.
    pub(super) fn rolled_around(&self, wedges: &[Wedge]) -> Result<Blended> {
        let is_near = |bounds: &Bounds| {
            let gap = |wedge: &Wedge| (wedge.nearest(bounds.center()).2 - bounds.center()).norm() - wedge.width();
            !bounds.is_empty() && wedges.iter().any(|wedge| gap(wedge) < bounds.diagonal() / 2.0)
        };
        let chosen = self.edges.iter().map(|&edge| &self.topology.edges[edge]);
        let own: HashSet<&Shape> =
            chosen.clone().flat_map(|edge| &edge.faces).flat_map(|&face| &self.topology.faces[face].pieces).collect();
        let role = format!("{}{}", self.role(&self.edges[..1]), FLANKS[0]);
        let cap = self.blend.maker.origin(&role, self.body.loose_bounds(), self.frame(self.edges[0])?);
        let (bare, appendages) = self.body.detached(is_near, |face| own.contains(face.shape()), &cap)?;
        if appendages.is_empty() {
            return Err(self.too_hard(self.edges[0]));
        }

        let topology = Topology::unnamed(&bare)?;
        let place = |edge: &NamedEdge| topology.edges.iter().position(|other| other.pieces.contains(&edge.pieces[0]));
        let edges: Vec<usize> = chosen.map(place).collect::<Option<_>>().ok_or_else(|| self.too_hard(self.edges[0]))?;
        let counterpart = |(index, face): (usize, &Option<usize>)| {
            let side = self.topology.edges[self.edges[index]].faces.iter().position(|own| Some(*own) == *face)?;
            Some(topology.edges[edges[index]].faces[side])
        };
        let leading_faces = self.leading_faces.iter().enumerate().map(counterpart).collect();
        let corners = corners_of(&topology)?;
        let task = Task { body: &bare, topology: &topology, corners, edges, leading_faces, ..*self };
        let mut blended = task.rolled(&task.wedges()?)?;
        for appendage in appendages {
            blended.body = blended.body.combined(appendage.op, &appendage.body)?;
        }
        if blended.body.faces().iter().any(|face| is_flank(face, self.blend.maker.step)) {
            return Err(Error::new("the blend would roof a hole over, or undercut a boss"));
        }
        Ok(blended)
    }
}
