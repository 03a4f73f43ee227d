//! The kernel's own blend, and the checks that its result must pass.

use std::collections::{HashMap, HashSet};
use std::f64::consts::PI;

use billet_kernel::{BlendKind, Error, Result, Rounding, Shape, blend, split};
use rayon::prelude::*;

use super::{Crease, Task, Uneven};
use crate::{Body, Face};

impl Task<'_> {
    pub(super) fn rolled(&self, leading_faces: &[Option<usize>]) -> Result<Body> {
        // Each kernel edge and each corner, with the chosen edges that it stands for.
        let mut sources: Vec<(Shape, Vec<usize>)> = Vec::new();
        for &edge in &self.edges {
            sources.extend(self.topology.edges[edge].pieces.iter().map(|piece| (piece.clone(), vec![edge])));
        }
        let mut pieces: Vec<Shape> = sources.iter().map(|(piece, _)| piece.clone()).collect();
        for &edge in &self.edges {
            let with_edges = |(vertex, _)| (self.chosen_at(&vertex).iter().map(|(edge, _)| *edge).collect(), vertex);
            sources.extend(self.corners.ends(edge)?.map(with_edges).map(|(edges, vertex)| (vertex, edges)));
        }
        let (shape, tracked): (_, Vec<Shape>) = (self.body.shape()?, sources.iter().map(|(s, _)| s.clone()).collect());
        let (size, leading): (f64, Vec<Shape>);
        let rounding = match self.uneven {
            None => {
                size = self.blend.size;
                Rounding::Even(self.blend.kind, size)
            }
            Some(&Uneven::EndRadius { radius, from }) => {
                size = ((self.blend.size.powi(2) + self.blend.size * radius + radius.powi(2)) / 3.0).sqrt();
                Rounding::Graded([self.blend.size, radius], from)
            }
            Some(&Uneven::SecondDistance { distance, .. }) => {
                size = (self.blend.size * distance).sqrt();
                let with_face = |(&edge, face): (&usize, &Option<usize>)| {
                    let piece = &self.topology.edges[edge].pieces[0];
                    let face = self.topology.faces[(*face)?].pieces.iter().find(|face| face.edges().contains(piece))?;
                    Some((piece.clone(), face.clone()))
                };
                (pieces, leading) = self.edges.iter().zip(leading_faces).filter_map(with_face).unzip();
                Rounding::Lopsided([self.blend.size, distance], &leading)
            }
        };
        let made = blend(&shape, &rounding, &pieces, &tracked)?;
        if !made.shape.is_valid() || made.shape.solids().len() != shape.solids().len() {
            return Err(Error::new("the result is not a valid solid"));
        }

        let faces = shape.faces();
        let (modified, generated) = made.images.split_at(faces.len());
        let images: HashMap<Shape, &Vec<Shape>> = faces.into_iter().zip(modified).collect();
        let mut source_of: HashMap<&Shape, &[usize]> = HashMap::new();
        for ((_, edges), faces) in sources.iter().zip(generated).rev() {
            source_of.extend(faces.iter().map(|face| (face, &edges[..])));
        }
        let lineage = self.body.faces().iter().map(|face| (face, images[face.shape()]));
        let result = Body::derived(made.shape.clone(), self.body.datum(), lineage, |face, bounds| {
            let distance = |edge: &usize| bounds.distance_to(self.topology.edges[*edge].midpoint);
            let nearest =
                || self.edges.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).map(std::slice::from_ref);
            let edges = source_of.get(face).copied().or_else(nearest).unwrap_or_default();
            Ok(self.blend.maker.origin(&self.role(edges), bounds, self.frame(edges[0])?))
        })?;
        result.check_closed()?;
        self.check_volume(&result, size)?;
        self.check_crossings(&result)?;
        Ok(result)
    }

    /// Compares the change of volume with that of flat wedges along the edges. Curved faces, bends and corners
    /// make that only an estimate, so this catches a blend that went elsewhere, not one that is slightly off.
    fn check_volume(&self, result: &Body, size: f64) -> Result<()> {
        const SHARES: [f64; 4] = [0.125, 0.375, 0.625, 0.875];
        let (mut due, mut allowed) = (0.0, 10.0 * self.body.volume_noise());
        for &edge in &self.edges {
            let named = &self.topology.edges[edge];
            for (piece, share) in named.pieces.iter().flat_map(|piece| SHARES.map(|share| (piece, share))) {
                let turn = Crease::at(self.topology, edge, piece, share)?.turn();
                let area = match self.blend.kind {
                    BlendKind::Fillet => size.powi(2) * ((turn / 2.0).tan() - turn / 2.0),
                    BlendKind::Chamfer => size.powi(2) * turn.sin() / 2.0,
                };
                let length = piece.length()? / SHARES.len() as f64;
                due -= area * length;
                allowed += area.abs() * (0.6 * length + PI * size / (SHARES.len() * named.pieces.len()) as f64);
            }
        }
        let change = result.volume() - self.body.volume();
        if (change - due).abs() > allowed {
            return Err(Error::new(format!("the volume changed by {change} mm³ where about {due} mm³ is due")));
        }
        Ok(())
    }

    /// The kernel blends without a look at the faces behind, and its check of validity does not see them either.
    fn check_crossings(&self, result: &Body) -> Result<()> {
        let is_new = |face: &Face| face.origins[0].step == self.blend.maker.step;
        result.faces().par_iter().enumerate().filter(|(_, face)| is_new(face)).try_for_each(|(i, face)| {
            let own: HashSet<Shape> = face.shape().vertices().into_iter().collect();
            let near = result
                .faces()
                .iter()
                .enumerate()
                .filter(|(j, other)| (!is_new(other) || *j > i) && other.bounds.meets(&face.bounds));
            let strangers: Vec<&Shape> = near
                .map(|(_, other)| other.shape())
                .filter(|other| !other.vertices().iter().any(|v| own.contains(v)))
                .collect();
            if strangers.is_empty() {
                return Ok(());
            }
            let tracked = [face.shape().clone()];
            let made = split(&[face.shape().clone(), Shape::compound(strangers)], &tracked, 0.0)?;
            match &made.images[0][..] {
                [only] if only.edges().len() == face.shape().edges().len() => Ok(()),
                _ => Err(Error::new("the blend runs into another face")),
            }
        })
    }
}
