//! Points spread over the faces.

use nalgebra::{Point3, Vector3};

use super::surface::nearest;
use super::{Solid, normal_at};

/// A place on a face, a little in from one of its edges.
#[derive(Clone, Copy)]
pub struct Spot {
    pub face: usize,
    pub at: Point3<f64>,
    pub normal: Vector3<f64>,
    /// A step this long off the face stays clear of the faces next to it.
    pub step: f64,
}

impl Spot {
    pub fn lifted(&self, steps: f64) -> Point3<f64> {
        self.at + self.normal * self.step * steps
    }
}

impl Solid<'_> {
    pub fn spots(&self) -> Vec<Spot> {
        let mut spots = Vec::new();
        for (index, face) in self.faces.iter().enumerate() {
            let perimeter: f64 = face.rims.iter().map(|rim| self.edges[rim.edge].length()).sum();
            let most = (0.19 * face.area / perimeter).min(1.7e-3 * self.size());
            for rim in &face.rims {
                let inset = most.min(0.023 * self.edges[rim.edge].length());
                for station in &rim.stations {
                    let at = nearest(&face.surface, station.at + station.inward * inset);
                    let normal = normal_at(&face.surface, at).unwrap_or(station.normal);
                    spots.push(Spot { face: index, at, normal, step: (inset / 9.0).max(3.0 * self.slack) });
                }
            }
        }
        spots
    }

    /// Points on the edges, with none far from the next.
    pub fn edge_points(&self) -> impl Iterator<Item = Point3<f64>> {
        self.edges.iter().flat_map(|edge| {
            let more = if edge.points.len() == 2 { (48.0 * edge.length() / self.size()) as u32 } else { 0 };
            let between = (1..=more).map(move |step| edge.point(f64::from(step) / f64::from(more + 1)));
            edge.points.iter().copied().chain(between)
        })
    }
}
