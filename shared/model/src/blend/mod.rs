//! Fillets and chamfers: by the kernel where it gives a sound result, and otherwise carved with Booleans.

mod carve;
mod rolled;
mod section;
mod select;

use billet_document::part::Selector;
use billet_document::{Problem, Result, Units};
use billet_kernel::BlendKind;
use nalgebra::{Point3, Vector3};
use serde::Serialize;

pub(crate) use self::select::Corners;
use self::select::Crease;
use crate::origin::bracketed;
use crate::{Blend, Body, Topology};

/// The second size of a blend that has two.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum Uneven {
    EndRadius {
        radius: f64,
        from: Point3<f64>,
    },
    /// The first distance is along the face.
    SecondDistance {
        distance: f64,
        face: Selector,
    },
}

/// One blend on one body.
struct Task<'a> {
    blend: &'a Blend,
    uneven: Option<&'a Uneven>,
    body: &'a Body,
    topology: &'a Topology,
    corners: Corners<'a>,
    /// The chosen edges, with those that continue them.
    edges: Vec<usize>,
    units: Units,
}

impl Blend {
    /// A problem's pointer starts at the feature.
    pub(crate) fn apply(&self, body: &Body, uneven: Option<&Uneven>, units: Units) -> Result<Body> {
        if body.is_empty() {
            return Err(Problem::failed("there is no solid yet whose edges could be blended"));
        }
        let body = body.merged()?;
        let topology = Topology::unnamed(&body, true)?;
        let corners = Corners::of(&topology)?;
        let edges = corners.select(&self.edges, units)?;
        let task = Task { blend: self, uneven, body: &body, topology: &topology, corners, edges, units };
        task.rolled(&task.leading_faces()?).or_else(|error| {
            tracing::debug!(%error, "the kernel's blend failed");
            let (what, field) = match self.kind {
                BlendKind::Fillet => ("fillet of radius", "/radius"),
                BlendKind::Chamfer => ("chamfer of", "/distance"),
            };
            let refusal =
                |cause| Problem::failed(format!("a {what} {} cannot be made: {cause}", units.show(self.size)));
            (if uneven.is_some() { Err(error) } else { task.carved() }).map_err(|cause| refusal(cause).at(field))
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
        bracketed(&origins.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join("&"))
    }

    /// For a chamfer of two distances: each edge's face that the first is along. Where a run of edges leaves the
    /// chosen face, those edges have none.
    fn leading_faces(&self) -> Result<Vec<Option<usize>>> {
        let Some(Uneven::SecondDistance { face, .. }) = self.uneven else { return Ok(Vec::new()) };
        let chosen = self.topology.select_face(face, self.units).map_err(|problem| problem.at("/face"))?;
        let leading = |edge: usize| self.topology.edges[edge].faces.iter().copied().find(|face| chosen.contains(face));
        for &edge in &self.edges {
            if self.corners.chain(edge)?.into_iter().all(|other| leading(other).is_none()) {
                let detail = format!("the edge at {} does not border this face", self.corners.show(edge, self.units));
                return Err(Problem::failed(detail).at("/face"));
            }
        }
        Ok(self.edges.iter().map(|&edge| leading(edge)).collect())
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
