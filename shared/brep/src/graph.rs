//! The face graph.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use billet_geometry::tolerance::{LINEAR, TANGENT};
use billet_geometry::{Bounds, Direction, Line};
use billet_kernel::{Place, Result, Shape, tight_bounds};
use nalgebra::{Point3, Vector3};

use crate::{Coedge, CoedgePoint, Edge, EdgeChain, EdgeUse, Face, Incidence, KernelFace, Locator, Merging};

/// Gaps count up to this fraction of a solid's size. One wider than that is a fault at one vertex, and says nothing of
/// how exact the surfaces are.
const WIDEST_GAP: f64 = 2e-5;

/// The faces of a solid, the edges at which they meet, and the angles there.
///
/// ```
/// # use billet_brep::{Convexity, FaceGraph};
/// # use billet_kernel::{Place, Shape};
/// # use nalgebra::{Vector3, point};
/// # let corners = [[0.0, 0.0], [30.0, 0.0], [30.0, 20.0], [0.0, 20.0]].map(|[x, y]| Shape::vertex(point![x, y, 0.0]).unwrap());
/// # let edges: Vec<_> = (0..4).map(|i| Shape::line(&corners[i], &corners[(i + 1) % 4]).unwrap()).collect();
/// # let wire = Shape::container(billet_kernel::Kind::Wire, &edges)?;
/// # let block = Shape::flat_face(&Default::default(), &[wire])?.extruded(Vector3::z() * 10.0)?.solid;
/// let graph = FaceGraph::of_solid(&block)?;
/// assert_eq!((graph.faces.len(), graph.edges.len()), (6, 12));
/// assert!(graph.faces[0].coedges.iter().all(|coedge| coedge.convexity() == Some(Convexity::Convex)));
/// assert_eq!(graph.place(point![5.0, 5.0, 5.0])?, Place::Inside);
/// assert!(!graph.is_clear(point![5.0, 5.0, -1.0], Vector3::z_axis())?);
/// # Ok::<(), billet_kernel::Error>(())
/// ```
pub struct FaceGraph {
    /// In the order of their first pieces.
    pub faces: Vec<Face>,
    /// The kernel's.
    pub edges: Vec<Edge>,
    /// Tight.
    pub bounds: Bounds,
    /// Lengths closer than this are the same. It follows the gaps that the solid itself has.
    pub tolerance: f64,
    pub(crate) locator: Arc<Locator<Arc<KernelFace>>>,
}

impl FaceGraph {
    /// Of closed faces. Those on one surface to within the graph's tolerance, such as the halves of a bore, are one.
    pub fn of(pieces: &[Arc<KernelFace>]) -> Result<Self> {
        Self::build(pieces, None)
    }

    /// With another rule for which faces are one.
    pub fn with_merging(pieces: &[Arc<KernelFace>], merging: Merging) -> Result<Self> {
        Self::build(pieces, Some(merging))
    }

    /// Of a solid whose faces have no origins.
    pub fn of_solid(solid: &Shape) -> Result<Self> {
        let datum = solid.loose_bounds()?.center();
        let pieces = solid.faces().into_iter().map(|face| KernelFace::new(face, datum).map(Arc::new));
        Self::of(&pieces.collect::<Result<Vec<_>>>()?)
    }

    fn build(pieces: &[Arc<KernelFace>], merging: Option<Merging>) -> Result<Self> {
        let gap = pieces.iter().map(|piece| piece.shape().tolerance()).fold(0.0, f64::max);
        let bounds = tight_bounds(pieces.iter().map(|piece| (piece.shape(), piece.bounds)))?;
        let tolerance = (2.0 * gap).min(WIDEST_GAP * bounds.diagonal()).max(4.0 * LINEAR);
        let incidence = Incidence::of(pieces, merging.unwrap_or(Merging::Within(tolerance)));
        let edges = incidence.edges.into_iter().map(Edge::of).collect::<Result<Vec<_>>>()?;
        let places: HashMap<&Shape, usize> = edges.iter().map(|edge| &edge.uses[0].edge).zip(0..).collect();
        let face = |(face, own): (usize, &Vec<usize>)| {
            let own: Vec<_> = own.iter().map(|&piece| pieces[piece].clone()).collect();
            let coedges = own.iter().flat_map(|piece| coedges(face, piece, pieces, &edges, &places)).collect();
            Face::of(own, coedges, &edges)
        };
        let faces = incidence.faces.iter().enumerate().map(face).collect::<Result<_>>()?;
        Ok(Self { faces, edges, bounds, tolerance, locator: Arc::new(Locator::of(pieces.iter().cloned())) })
    }

    /// The diagonal of its bounds.
    pub fn size(&self) -> f64 {
        self.bounds.diagonal()
    }

    /// Of the solid.
    pub fn volume(&self) -> f64 {
        self.faces.iter().map(Face::volume).sum()
    }

    /// The edges between different faces, as a designer sees them.
    pub(crate) fn chains(&self) -> Result<Vec<EdgeChain>> {
        EdgeChain::all(self.edges.iter().map(|edge| &edge.uses[..]))
    }

    /// The greatest value of `direction · point` on a face.
    pub fn reach(&self, face: usize, direction: &Vector3<f64>) -> f64 {
        self.faces[face].reach(direction, &self.edges)
    }

    /// The least value of `direction · point` on a face.
    pub fn bottom(&self, face: usize, direction: &Vector3<f64>) -> f64 {
        -self.reach(face, &-direction)
    }

    /// The least and the greatest distance of a face along an axis.
    pub fn span_along(&self, face: usize, axis: &Line) -> [f64; 2] {
        [self.bottom(face, &axis.direction), self.reach(face, &axis.direction)]
            .map(|end| end - axis.origin.coords.dot(&axis.direction))
    }

    /// Points along a face's edges.
    pub fn outline(&self, face: usize) -> impl Iterator<Item = Point3<f64>> {
        self.faces[face].coedges.iter().flat_map(|coedge| self.edges[coedge.edge].points.iter().copied())
    }

    /// Whether a ray meets no face. An error if it meets none for sure, but could not be followed past one.
    pub fn is_clear(&self, origin: Point3<f64>, direction: Direction) -> Result<bool> {
        let mut verdict = Ok(true);
        for face in self.faces.iter().filter(|face| face.bounds.is_hit(origin, &direction)) {
            match face.last_hit(&Line { origin, direction }) {
                Ok(Some(distance)) if distance > 0.0 => return Ok(false),
                Ok(_) => {}
                Err(error) => verdict = Err(error),
            }
        }
        verdict
    }

    /// Where a point lies in the solid. An error where no ray can tell.
    pub fn place(&self, point: Point3<f64>) -> Result<Place> {
        self.locator.place(point)
    }
}

/// Those of one piece of a face, in the kernel's order.
fn coedges(
    face: usize,
    piece: &KernelFace,
    pieces: &[Arc<KernelFace>],
    edges: &[Edge],
    places: &HashMap<&Shape, usize>,
) -> Vec<Coedge> {
    let mut inner_areas = HashMap::new();
    for (wire, area) in piece.holes() {
        let own = wire.edges();
        inner_areas.extend(own.iter().map(|edge| (edge.clone(), area / own.len() as f64)));
    }
    let coedge = |used: Shape| {
        let place = *places.get(&used).filter(|_| used.sense() != 0)?;
        let (edge, points) = (&edges[place], CoedgePoint::along(&edges[place], &used, piece));
        let mate = edge.uses.iter().find(|using| using.face != face);
        let dihedral_angle = points.get(points.len() / 2).zip(mate).and_then(|(middle, mate)| {
            Some(middle.dihedral_angle(&normal_beyond(edge, mate, &pieces[mate.piece], middle.at)?))
        });
        // Where faces lie back to back, their normals do not say whether a knife or a crack is between them.
        let dihedral_angle = dihedral_angle.filter(|angle| (TANGENT..TAU - TANGENT).contains(angle));
        let (neighbour, inner_area) = (mate.map(|mate| mate.face), inner_areas.get(&used).copied());
        Some(Coedge { edge: place, neighbour, inner_area, points, dihedral_angle })
    };
    piece.shape().edge_uses().into_iter().filter_map(coedge).collect()
}

/// The normal of the face on an edge's other side, at one of the points at which the edge is sampled.
fn normal_beyond(edge: &Edge, mate: &EdgeUse, piece: &KernelFace, at: Point3<f64>) -> Option<Vector3<f64>> {
    let sampled = || CoedgePoint::along(edge, &mate.edge, piece).into_iter().find(|point| point.at == at);
    piece.surface.foot(at).map(|foot| *foot.normal).or_else(|| Some(sampled()?.normal))
}
