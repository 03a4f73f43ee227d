//! Meshes of many levels from one meshing of the walls. They have more triangles than merged faces would need.

use std::collections::{BTreeSet, HashMap};

use billet_document::Result;
use billet_export::{FaceMesh, Mesh};
use billet_kernel::Shape;

use super::{Cells, groups};

pub(crate) struct Patchwork<'a> {
    cells: &'a Cells,
    meshes: HashMap<usize, FaceMesh>,
}

impl<'a> Patchwork<'a> {
    /// For these choices of features.
    pub fn new(cells: &'a Cells, choices: impl Iterator<Item = Vec<bool>>, tolerance: f64) -> Result<Self> {
        let (mut walls, faces) = (BTreeSet::new(), cells.faces()?);
        choices.for_each(|kept| walls.extend(cells.boundary(&cells.material(&kept)).map(|(place, ..)| place)));
        let mesh = Mesh::of(&Shape::compound(walls.iter().map(|&wall| &faces[wall])), Some(tolerance))?;
        Ok(Self { cells, meshes: walls.into_iter().zip(mesh.faces).collect() })
    }

    /// One of those choices, with one mesh for each merged face. None if it is not watertight.
    pub fn mesh(&self, kept: &[bool]) -> Option<Mesh> {
        let (cells, material) = (self.cells, self.cells.material(kept));
        let walls: Vec<usize> = cells.boundary(&material).map(|(place, ..)| place).collect();
        let pairs: Vec<Vec<usize>> = cells.continuations(&material).map(Vec::from).collect();
        let face = |group: Vec<usize>| {
            let piece = |wall: usize| facing(&self.meshes[&wall], material[cells.walls[wall].cells[0]]);
            without_inner_lines(Mesh { faces: group.into_iter().map(piece).collect() }.joined())
        };
        let mesh = Mesh { faces: groups(cells.walls.len(), &walls, pairs.iter()).into_iter().map(face).collect() };
        (mesh.welded().open_edges() == 0).then_some(mesh)
    }
}

fn facing(mesh: &FaceMesh, forward: bool) -> FaceMesh {
    let mut mesh = mesh.clone();
    if !forward {
        mesh.normals.iter_mut().for_each(|normal| *normal = -*normal);
        mesh.triangles.iter_mut().for_each(|triangle| triangle.reverse());
    }
    mesh
}

/// A line between two pieces of one face is in both.
fn without_inner_lines(mut face: FaceMesh) -> FaceMesh {
    let place = |line: &[u32; 2]| {
        let [a, b] = line.map(|end| <[f64; 3]>::from(face.points[end as usize]).map(|c| (c + 0.0).to_bits()));
        (a.min(b), a.max(b))
    };
    let mut counts = HashMap::new();
    face.lines.iter().for_each(|line| *counts.entry(place(line)).or_insert(0) += 1);
    face.lines.retain(|line| counts[&place(line)] == 1);
    face
}
