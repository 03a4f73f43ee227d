//! A whole face: its coedges, how far it reaches, and where rays meet it.

use std::sync::{Arc, Mutex, OnceLock};

use billet_document::part::Plane;
use billet_geometry::planar::{Segment, encloses};
use billet_geometry::tolerance::{FILE_ANGULAR, LINEAR};
use billet_geometry::{Bounds, Curve, Line, Surface, are_parallel, are_same_direction};
use billet_kernel::{Caster, Result, Shape};
use nalgebra::{Point3, Vector2, Vector3};

use crate::{Coedge, Edge, KernelFace, Origin, locked};

/// The normals of a doubly curved face are sampled on a grid with this many nodes each way.
const GRID: u32 = 7;
/// A face may have a summit away from its edges if one of its sampled normals has this cosine with the direction.
const NEAR_SUMMIT: f64 = 0.7;

/// Neighbouring faces of the kernel that lie on one surface.
#[derive(Clone)]
pub struct Face {
    /// What it lies on.
    pub surface: Surface,
    /// The kernel's faces.
    pub pieces: Vec<Arc<KernelFace>>,
    /// What it carries beside its shape.
    pub attributes: Attributes,
    /// Those of all its pieces.
    pub coedges: Vec<Coedge>,
    /// Loose.
    pub bounds: Bounds,
    /// In square millimetres.
    pub area: f64,
    /// Out of the material, at places all over it.
    pub normals: Vec<Vector3<f64>>,
    /// The outline of a flat face that has only lines and arcs.
    pub(crate) outline: Option<(Plane, Vec<Segment>)>,
    casters: Arc<OnceLock<Result<Mutex<Vec<Caster>>>>>,
    /// Known reaches, which are slow to find where the face bulges.
    summits: Arc<Mutex<Vec<Summit>>>,
}

/// A direction, and how far a face reaches in it.
type Summit = (Vector3<f64>, f64);

/// What a face carries beside its shape.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Attributes {
    /// Those that answers give its pieces, sorted: one for a built part, and each that a file has.
    pub names: Vec<String>,
    /// Oldest first.
    pub origins: Vec<Arc<Origin>>,
    /// The tolerances that are asked of it, in millimetres, each with the id of what asks for it.
    pub tolerances: Vec<(f64, String)>,
}

impl Face {
    pub(crate) fn of(pieces: Vec<Arc<KernelFace>>, coedges: Vec<Coedge>, edges: &[Edge]) -> Result<Self> {
        let surface = pieces[0].surface;
        let mut normals = Vec::new();
        for coedge in &coedges {
            normals.extend(coedge.points.iter().map(|point| point.normal));
            if !surface.is_plane() {
                normals
                    .extend(edges[coedge.edge].points.iter().filter_map(|&point| Some(*surface.foot(point)?.normal)));
            }
        }
        for piece in pieces.iter().filter(|_| !is_quadric_with_rulings(&surface)) {
            let adaptor = piece.shape().surface_adaptor()?;
            let [low, high] = adaptor.range()?;
            let nodes = (0..GRID * GRID).map(|n| Vector2::new(n % GRID, n / GRID).cast() / f64::from(GRID - 1));
            normals.extend(nodes.filter_map(|at| Some(*adaptor.normal(low + at.component_mul(&(high - low)))?)));
        }
        let origins = Origin::distinct(pieces.iter().flat_map(|piece| &piece.origins));
        Ok(Self {
            surface,
            attributes: Attributes { origins, ..Attributes::default() },
            outline: flat_outline(&surface, &coedges, edges),
            coedges,
            bounds: pieces.iter().map(|piece| piece.bounds).collect(),
            area: pieces.iter().map(|piece| piece.moments.area()).sum(),
            pieces,
            normals,
            casters: Arc::default(),
            summits: Arc::default(),
        })
    }

    /// A copy with other coedges.
    pub(crate) fn with_coedges(&self, coedges: Vec<Coedge>, edges: &[Edge]) -> Self {
        Self {
            pieces: self.pieces.clone(),
            attributes: self.attributes.clone(),
            outline: flat_outline(&self.surface, &coedges, edges),
            coedges,
            normals: self.normals.iter().take(if self.surface.is_plane() { 1 } else { usize::MAX }).copied().collect(),
            casters: self.casters.clone(),
            summits: self.summits.clone(),
            ..*self
        }
    }

    /// What it adds to the volume of its solid. Those of a cavity add up to less than zero.
    pub fn volume(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.moments.volume()).sum()
    }

    /// Those of its pieces.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.pieces.iter().map(|piece| piece.shape())
    }

    /// The faces beyond its coedges, with repeats.
    pub fn neighbours(&self) -> impl Iterator<Item = usize> + Clone {
        self.coedges.iter().filter_map(|coedge| coedge.neighbour)
    }

    /// Whether it is flat, with only lines and arcs.
    pub fn has_plain_outline(&self) -> bool {
        self.outline.is_some()
    }

    /// Whether it is swept along a direction, so that it is seen edge on from there.
    pub fn is_wall(&self, up: &Vector3<f64>) -> bool {
        match self.surface {
            Surface::Plane { normal, .. } => normal.dot(up).abs() < FILE_ANGULAR,
            Surface::Cylinder { axis, .. } => are_parallel(&axis.direction, up),
            _ => self.normals.iter().all(|normal| normal.dot(up).abs() < FILE_ANGULAR),
        }
    }

    /// Its height along `up`, if it is flat and has that normal.
    pub fn level(&self, up: &Vector3<f64>) -> Option<f64> {
        let Surface::Plane { normal, .. } = self.surface else { return None };
        let on_it = self.surface.foot(self.coedges.first()?.points.first()?.at)?;
        are_same_direction(&normal, up).then(|| on_it.point.coords.dot(up))
    }

    pub(crate) fn reach(&self, direction: &Vector3<f64>, edges: &[Edge]) -> f64 {
        let may_bulge = |normal: &Vector3<f64>| normal.dot(direction).abs() > NEAR_SUMMIT;
        if !is_quadric_with_rulings(&self.surface) && self.normals.iter().any(may_bulge) {
            return self.summit(direction);
        }
        let tip = match self.surface {
            Surface::Cone { axis, .. } if self.shapes().flat_map(Shape::edges).any(|edge| edge.is_degenerate()) => {
                axis.origin.coords.dot(direction)
            }
            _ => f64::MIN,
        };
        self.coedges.iter().map(|coedge| edges[coedge.edge].reach(direction)).fold(tip, f64::max)
    }

    fn summit(&self, direction: &Vector3<f64>) -> f64 {
        if let Some(&(_, known)) = locked(&self.summits).iter().find(|(other, _)| other == direction) {
            return known;
        }
        let reaches = self.shapes().map(|shape| shape.reach(direction).unwrap_or(self.bounds.reach(direction)));
        let reach = reaches.fold(f64::MIN, f64::max);
        locked(&self.summits).push((*direction, reach));
        reach
    }

    /// How far along a line it meets the face, in no order and on both sides of its origin. A wall is never met.
    pub fn hits(&self, line: &Line) -> Result<Vec<f64>> {
        if let Some((plane, segments)) = &self.outline {
            let slope = plane.normal.dot(&line.direction);
            let distance = -plane.height_of(line.origin) / slope;
            let is_hit = slope.abs() > FILE_ANGULAR && encloses(segments, plane.project(line.at(distance)));
            return Ok(Vec::from_iter(is_hit.then_some(distance)));
        }
        if self.is_wall(&line.direction) {
            return Ok(Vec::new());
        }
        let made = || self.shapes().map(Caster::new).collect::<Result<_>>().map(Mutex::new);
        let mut casters = locked(self.casters.get_or_init(made).as_ref().map_err(Clone::clone)?);
        let (middle, half) = (line.height_of(self.bounds.center()), self.bounds.diagonal());
        // A line that the kernel cannot follow is moved aside, by less than the tolerance of any graph.
        let beside =
            || Line { origin: line.origin + Plane::facing(line.origin, line.direction).x_axis.scale(LINEAR), ..*line };
        let mut distances = Vec::new();
        for caster in casters.iter_mut() {
            let mut hits = |line: &Line| caster.hits(line, middle - half..middle + half);
            distances.extend(hits(line).or_else(|_| hits(&beside()))?.iter().map(|hit| hit.distance));
        }
        Ok(distances)
    }

    /// The furthest of its [hits](Self::hits).
    pub fn last_hit(&self, line: &Line) -> Result<Option<f64>> {
        Ok(self.hits(line)?.into_iter().reduce(f64::max))
    }

    /// How far a point is from its surface, or zero if that has no closed form.
    pub fn distance_from_surface(&self, point: Point3<f64>) -> f64 {
        self.surface.foot(point).map_or(0.0, |foot| foot.height.abs())
    }
}

/// Such a face has its extremes and all its normals on its edges, or at its tip.
fn is_quadric_with_rulings(surface: &Surface) -> bool {
    surface.is_ruled() && surface.is_analytic()
}

fn flat_outline(surface: &Surface, coedges: &[Coedge], edges: &[Edge]) -> Option<(Plane, Vec<Segment>)> {
    let Surface::Plane { origin, normal } = *surface else { return None };
    let plane = Plane::facing(origin, normal);
    let segment = |coedge: &Coedge| {
        let edge = &edges[coedge.edge];
        let [from, to] = edge.ends().map(|end| plane.project(end));
        match edge.curve {
            Curve::Line(_) => Some(Segment::line(from, to)),
            Curve::Circle { axis, radius } if (to - from).norm() < LINEAR => {
                Some(Segment::circle(plane.project(axis.origin), radius))
            }
            Curve::Circle { .. } => Segment::through(from, plane.project(edge.point(0.5)), to),
            _ => None,
        }
    };
    Some((plane, coedges.iter().filter(|coedge| coedge.neighbour.is_some()).map(segment).collect::<Option<_>>()?))
}
