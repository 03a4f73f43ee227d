//! The edges of a mesh that a drawing may show.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector3};

use super::silhouette::is_traced;
use super::view::View;
use crate::Mesh;
use crate::weld::bits;

/// Faces that meet at less than this angle, 1.5°, are tangent.
const SMOOTH: f64 = 0.026;
/// A triangle that faces the eye less than this is seen edge on.
pub const EDGE_ON: f64 = 1e-4;

pub struct Crease {
    pub ends: [Point3<f64>; 2],
    sharp: bool,
    between_faces: bool,
    /// Of its two triangles.
    normals: [Vector3<f64>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A sharp edge or a silhouette.
    Outline,
    Tangent,
}

struct Side {
    face: usize,
    ends: [Point3<f64>; 2],
    of_triangle: Vector3<f64>,
    of_surface: [Vector3<f64>; 2],
}

impl Crease {
    pub fn all(mesh: &Mesh) -> Vec<Self> {
        let mut sides: BTreeMap<_, Vec<Side>> = BTreeMap::new();
        for (index, face) in mesh.faces.iter().enumerate() {
            for triangle in &face.triangles {
                let [a, b, c] = face.corners(triangle);
                if a == b || b == c || c == a {
                    continue;
                }
                let normal = (b - a).cross(&(c - a)).try_normalize(1e-9 * (b - a).norm_squared());
                let of_triangle = normal.unwrap_or(face.normals[triangle[0] as usize]);
                for corner in 0..3 {
                    let mut pair = [corner, (corner + 1) % 3].map(|corner| triangle[corner] as usize);
                    pair.sort_by_key(|&end| bits(&face.points[end]));
                    let (ends, of_surface) = (pair.map(|end| face.points[end]), pair.map(|end| face.normals[end]));
                    let side = Side { face: index, ends, of_triangle, of_surface };
                    sides.entry(ends.each_ref().map(bits)).or_default().push(side);
                }
            }
        }
        let traced: Vec<bool> = mesh.faces.iter().map(is_traced).collect();
        let crease = |sides: &Vec<Side>| {
            Some(Self::between(sides)).filter(|own| own.sharp || own.between_faces || !traced[sides[0].face])
        };
        sides.values().filter_map(crease).collect()
    }

    fn between(sides: &[Side]) -> Self {
        let (first, last) = (&sides[0], &sides[sides.len() - 1]);
        let between_faces = first.face != last.face;
        let bends = |end: usize| (first.of_surface[end] - last.of_surface[end]).norm() > SMOOTH;
        let sharp = sides.len() != 2 || (between_faces && bends(0) && bends(1));
        Self { ends: first.ends, sharp, between_faces, normals: [first.of_triangle, last.of_triangle] }
    }

    pub fn role(&self, view: &View) -> Option<Role> {
        let facing = |normal| {
            let towards = view.direction(normal).z;
            (towards > EDGE_ON, towards < -EDGE_ON)
        };
        if self.sharp || facing(&self.normals[0]) != facing(&self.normals[1]) {
            Some(Role::Outline)
        } else {
            self.between_faces.then_some(Role::Tangent)
        }
    }
}
