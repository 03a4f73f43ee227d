//! Some faces of a solid as a solid of their own, so that what is found on them depends on nothing else.

use std::collections::HashMap;

use billet_document::Key;
use nalgebra::Point3;

use super::{Edge, Face, Rim, Solid};

/// A flat face that a depression opens into.
pub struct Lid {
    pub face: usize,
    /// Places in its rims: those round the depression.
    pub rims: Vec<usize>,
    /// The corners of as much of it as matters.
    pub corners: [Point3<f64>; 4],
}

impl Solid<'_> {
    /// The faces, and then the lids. The mouths of the depressions that are left out are shut.
    pub fn excerpt(&self, faces: &[usize], lids: &[Lid]) -> Self {
        let all = faces.iter().copied().chain(lids.iter().map(|lid| lid.face));
        let places: HashMap<usize, usize> = all.enumerate().map(|(place, face)| (face, place)).collect();
        let (mut edges, mut known) = (Vec::new(), HashMap::new());
        let mut copy = |rim: &Rim| {
            let edge = *known.entry(rim.edge).or_insert_with(|| {
                let mut edge: Edge = self.edges[rim.edge].clone();
                edge.faces = edge.faces.iter().filter_map(|face| places.get(face).copied()).collect();
                edges.push(edge);
                edges.len() - 1
            });
            Rim { edge, neighbour: rim.neighbour.map(|face| places[&face]), ..rim.clone() }
        };
        let is_kept = |rim: &&Rim| rim.neighbour.is_none_or(|face| places.contains_key(&face));
        let mut rims: Vec<Vec<Rim>> =
            faces.iter().map(|&face| self.faces[face].rims.iter().filter(is_kept).map(&mut copy).collect()).collect();
        let lid_rims: Vec<Vec<Rim>> = lids
            .iter()
            .map(|lid| lid.rims.iter().map(|&rim| copy(&self.faces[lid.face].rims[rim])).collect())
            .collect();

        let shut = |(&face, rims): (&usize, Vec<Rim>)| {
            let face: &Face = &self.faces[face];
            face.with_rims(rims, &edges, face.rims.iter().filter(|rim| !is_kept(rim)).filter_map(|rim| rim.hole).sum())
        };
        let framed = |(lid, rims): (&Lid, Vec<Rim>)| self.faces[lid.face].within(lid.corners, rims, &edges);
        let faces = faces.iter().zip(rims.drain(..)).map(shut).chain(lids.iter().zip(lid_rims).map(framed)).collect();
        Self { faces, edges, ..*self }
    }

    /// The same for solids whose faces and edges have the same shapes in the same order.
    pub fn key(&self) -> Key {
        let rims = |face: &Face| face.rims.iter().map(|rim| (rim.edge, rim.neighbour)).collect::<Vec<_>>();
        let faces: Vec<_> =
            self.faces.iter().map(|face| (face.surface, face.bounds, face.area, &face.normals, rims(face))).collect();
        let edges: Vec<_> = self.edges.iter().map(|edge| (edge.curve, &edge.points)).collect();
        Key::of("faces", &(self.bounds, self.slack, faces, edges))
    }
}
