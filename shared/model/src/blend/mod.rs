//! Fillets and chamfers: by the kernel where it gives a sound result, and otherwise carved with Booleans.

mod carve;
mod rolled;
mod section;
mod select;

use billet_document::{Problem, Result, Units};
use billet_kernel::BlendKind;
use nalgebra::Vector3;

use self::select::{Corners, Crease};
use crate::{Blend, Body, Topology};

/// A longer role is replaced by its hash, or blends on blends would double the length of names each time.
const LONGEST_ROLE: usize = 100;

/// One blend on one body.
struct Task<'a> {
    blend: &'a Blend,
    body: &'a Body,
    topology: &'a Topology,
    corners: Corners<'a>,
    /// The chosen edges, with those that continue them.
    edges: Vec<usize>,
    units: Units,
}

impl Blend {
    /// A problem's pointer starts at the feature.
    pub(crate) fn apply(&self, body: &Body, units: Units) -> Result<Body> {
        if body.is_empty() {
            return Err(Problem::failed("there is no solid yet whose edges could be blended"));
        }
        let body = body.merged()?;
        let topology = Topology::unnamed(&body, true)?;
        let corners = Corners::of(&topology)?;
        let edges = corners.select(&self.edges, units)?;
        let task = Task { blend: self, body: &body, topology: &topology, corners, edges, units };
        task.rolled().or_else(|error| {
            tracing::debug!(%error, "the kernel's blend failed");
            let (what, field) = match self.kind {
                BlendKind::Fillet => ("fillet of radius", "/radius"),
                BlendKind::Chamfer => ("chamfer of", "/distance"),
            };
            let refusal =
                |cause| Problem::failed(format!("a {what} {} cannot be made: {cause}", units.show(self.size)));
            task.carved().map_err(|cause| refusal(cause).at(field))
        })
    }
}

impl Task<'_> {
    /// The role of the faces along an edge, or at the corner of several: the faces that met there.
    fn role(&self, edges: &[usize]) -> String {
        let mut origins: Vec<_> =
            edges.iter().flat_map(|&edge| self.topology.edge_origins(edge)).map(|o| o.seniority()).collect();
        origins.sort_unstable();
        origins.dedup();
        let role = origins.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join("&");
        format!(
            "({})",
            if role.len() > LONGEST_ROLE { blake3::hash(role.as_bytes()).to_hex()[..12].to_owned() } else { role }
        )
    }

    /// Along the edge with its older face on the left, and that face's normal.
    fn frame(&self, edge: usize) -> billet_kernel::Result<[Vector3<f64>; 2]> {
        let (crease, [older, _]) = (Crease::midway(self.topology, edge)?, self.topology.edge_origins(edge));
        let left = &self.topology.faces[self.topology.edges[edge].faces[0]];
        let on_left = left.origins.iter().any(|origin| origin.label == older.label);
        Ok(if on_left { [*crease.tangent, *crease.normals[0]] } else { [-*crease.tangent, *crease.normals[1]] })
    }

    /// The chosen edges that meet at a vertex.
    fn chosen_at(&self, vertex: &billet_kernel::Shape) -> Vec<select::Departure> {
        self.corners.at(vertex).iter().filter(|(edge, _)| self.edges.contains(edge)).copied().collect()
    }
}
