//! One of the kernel's faces with what is known about it, so that an untouched face costs nothing again.

use std::sync::{Arc, OnceLock};

use billet_geometry::tolerance::SMOOTH_COSINE;
use billet_geometry::{Bounds, Curve, Foot, Surface};
use billet_kernel::{Checker, Domain, Error, FaceProjector, Kind, Moments, Place, Result, Shape};
use nalgebra::{Point3, Unit, Vector3};

use crate::Origin;

/// A wider gap along an edge is a badly fitted curve, and is not excused.
const WIDEST_BRIDGED: f64 = 5e-3;

/// One of the kernel's faces, with its measures and origins. A designer's [`Face`](crate::Face) may have several.
#[derive(Clone)]
pub struct KernelFace {
    /// What it lies on.
    pub surface: Surface,
    /// Loose.
    pub bounds: Bounds,
    /// About the body's datum.
    pub moments: Moments,
    /// Oldest first.
    pub origins: Vec<Arc<Origin>>,
    datum: Point3<f64>,
    /// The face with its holes filled, if it is flat; otherwise the face.
    frame: Shape,
    frame_edges: OnceLock<Arc<[Bounds]>>,
    holes: Vec<Arc<InnerLoop>>,
    whole: OnceLock<Shape>,
    /// The piece that it was cut as, if that has not passed the kernel's check yet, and the verdict once it is known.
    unchecked: Option<(Shape, OnceLock<bool>)>,
}

/// An inner loop of a face.
pub struct InnerLoop {
    /// As the face uses it.
    pub wire: Shape,
    /// Loose.
    pub bounds: Bounds,
    /// What it adds to those of the face.
    pub moments: Moments,
}

impl KernelFace {
    /// With no origin yet.
    pub fn new(shape: Shape, datum: Point3<f64>) -> Result<Self> {
        let surface = shape.surface()?;
        let (mut frame, mut holes, mut moments) = (shape.clone(), Vec::new(), Moments::default());
        if let Surface::Plane { normal, .. } = surface {
            let mut others = Vec::new();
            for wire in shape.children() {
                let own = Moments::of_flat_loop(&wire, &normal, datum)?;
                moments = moments + own;
                if wire.kind() == Kind::Wire && own.area() < 0.0 {
                    holes.push(Arc::new(InnerLoop { bounds: wire.loose_bounds()?, wire, moments: own }));
                } else {
                    others.push(wire);
                }
            }
            if !holes.is_empty() {
                frame = shape.with_children(&others)?;
            }
        } else {
            moments = shape.moments(datum)?;
        }
        Ok(Self {
            surface,
            bounds: frame.loose_bounds()?,
            moments,
            origins: Vec::new(),
            datum,
            frame,
            frame_edges: OnceLock::new(),
            holes,
            whole: shape.into(),
            unchecked: None,
        })
    }

    /// A piece that the kernel has cut. With `deferring`, its check may wait for [`Self::is_valid`].
    pub fn cut(shape: &Shape, datum: Point3<f64>, checker: &Checker, deferring: bool) -> Result<Self> {
        let face = Self { unchecked: Some((shape.clone(), OnceLock::new())), ..Self::new(shape.clone(), datum)? };
        // The check often takes a cusp for a crossing, and that must not come out late.
        let deferring = deferring && (face.surface.is_plane() || !has_cusp(shape)?);
        if face.moments.area() > 0.0 && (deferring || face.is_valid(checker)) {
            Ok(face)
        } else {
            Err(Error::new("a face of the result is not valid"))
        }
    }

    /// How much may be missing along its edges, where the kernel has taken faces that nearly touch as touching.
    pub fn bridged_area(&self) -> f64 {
        let tolerance = self.shape().tolerance();
        if tolerance > WIDEST_BRIDGED { 0.0 } else { tolerance * self.bounds.diagonal() }
    }

    /// Which of two faces is to be sampled for heights above the other. Heights above an analytic surface are quick,
    /// and a grid on the smaller face is finer.
    pub fn sampled_and_base<'a>(a: &'a Self, b: &'a Self) -> [&'a Self; 2] {
        let rank = |face: &Self| (face.surface.is_analytic(), face.bounds.diagonal());
        if rank(a) < rank(b) { [a, b] } else { [b, a] }
    }

    /// Whether a point is this near it. An error where the distance cannot be found.
    pub fn is_within(&self, point: Point3<f64>, tolerance: f64) -> Result<bool> {
        let is_off = |foot: Foot| foot.height.abs() > tolerance;
        if self.bounds.distance_to(point) > tolerance || self.surface.foot(point).is_some_and(is_off) {
            return Ok(false);
        }
        let (shape, _) = self.around(&[Bounds::around([point]).grown(tolerance)]);
        // The kernel's distance can miss the inside of a face that goes all the way round.
        let is_over = |foot: Foot| {
            !is_off(foot)
                && Domain::of(&shape)
                    .and_then(|domain| domain.locate(foot.point))
                    .is_ok_and(|(place, _)| place != Place::Outside)
        };
        Ok(FaceProjector::new(&shape)?.foot(point).is_some_and(is_over) || shape.distance_to(point)? < tolerance)
    }

    /// Whether it passes the kernel's check, if it was cut and has not yet.
    pub fn is_valid(&self, checker: &Checker) -> bool {
        self.unchecked.as_ref().is_none_or(|(piece, verdict)| *verdict.get_or_init(|| checker.is_valid(piece)))
    }

    /// Takes those of the origins that lay here. A piece of a merged face is thereby rid of most of the others.
    #[must_use]
    pub fn descending_from(self, origins: &[Arc<Origin>]) -> Self {
        let near = Origin::distinct(origins.iter().filter(|origin| origin.bounds.meets(&self.bounds)));
        Self { origins: if near.is_empty() { Origin::distinct(origins) } else { near }, ..self }
    }

    /// With all its holes.
    pub fn shape(&self) -> &Shape {
        self.whole.get_or_init(|| self.with_holes(self.holes.iter()))
    }

    /// The face without the holes that miss all of `places`, and those holes.
    pub fn around(&self, places: &[Bounds]) -> (Shape, Vec<Arc<InnerLoop>>) {
        let (near, far): (Vec<_>, Vec<_>) =
            self.holes.iter().partition(|hole| places.iter().any(|b| b.meets(&hole.bounds)));
        let shape = if far.is_empty() { self.shape().clone() } else { self.with_holes(near.into_iter()) };
        (shape, far.into_iter().cloned().collect())
    }

    fn with_holes<'a>(&self, holes: impl ExactSizeIterator<Item = &'a Arc<InnerLoop>>) -> Shape {
        if holes.len() == 0 {
            return self.frame.clone();
        }
        let wires: Vec<Shape> = self.frame.children().into_iter().chain(holes.map(|hole| hole.wire.clone())).collect();
        self.frame.with_children(&wires).expect("a face holds its own wires")
    }

    /// The inner loops of a flat face, each with the area within it.
    pub fn holes(&self) -> impl Iterator<Item = (&Shape, f64)> {
        self.holes.iter().map(|hole| (&hole.wire, -hole.moments.area()))
    }

    /// Those of a curved face too, which are found anew: they run clockwise, and so take from its area.
    pub fn inner_loops(&self) -> Result<Vec<Arc<InnerLoop>>> {
        let wires = if self.surface.is_plane() { Vec::new() } else { self.frame.children() };
        let mut found = self.holes.clone();
        for wire in wires.iter().filter(|wire| wires.len() > 1 && wire.kind() == Kind::Wire) {
            let moments = self.frame.with_children([wire])?.moments(self.datum)?;
            if moments.area() < 0.0 {
                found.push(Arc::new(InnerLoop { wire: wire.clone(), bounds: wire.loose_bounds()?, moments }));
            }
        }
        Ok(found)
    }

    /// Of each inner loop.
    pub fn hole_bounds(&self) -> impl Iterator<Item = Bounds> {
        self.holes.iter().map(|hole| hole.bounds)
    }

    /// Of each edge and lone vertex that is not in an inner loop.
    pub fn frame_edge_bounds(&self) -> &[Bounds] {
        let marks = || {
            self.frame.edges().into_iter().chain(self.frame.children().into_iter().filter(|c| c.kind() == Kind::Vertex))
        };
        self.frame_edges.get_or_init(|| marks().map(|edge| edge.loose_bounds().unwrap_or(self.bounds)).collect())
    }

    /// The same face with the material on its other side.
    pub fn inside_out(&self) -> Self {
        let hole = |hole: &Arc<InnerLoop>| {
            Arc::new(InnerLoop { wire: hole.wire.reversed(), bounds: hole.bounds, moments: hole.moments.inside_out() })
        };
        Self {
            surface: self.surface.inside_out(),
            moments: self.moments.inside_out(),
            frame: self.frame.reversed(),
            holes: self.holes.iter().map(hole).collect(),
            whole: self.shape().reversed().into(),
            ..self.clone()
        }
    }

    /// A copy with one more inner loop.
    pub fn with_hole(&self, hole: InnerLoop) -> Self {
        let mut face = self.clone();
        face.add_hole(Arc::new(hole));
        face
    }

    /// The loop must lie within the face, clear of the others.
    pub fn add_hole(&mut self, hole: Arc<InnerLoop>) {
        self.moments = self.moments + hole.moments;
        self.holes.push(hole);
        self.whole = OnceLock::new();
    }

    /// About how much memory it takes beside the loops that it shares with its forerunner.
    pub fn bytes(&self) -> u64 {
        2000 + 900 * self.frame.edges().len() as u64 + 80 * self.holes.len() as u64
    }
}

/// Whether a free-form edge leaves a vertex along another edge.
fn has_cusp(face: &Shape) -> Result<bool> {
    let edges: Vec<Shape> = face.proper_edges().collect();
    let mut departures = Vec::new();
    for edge in edges.iter().map(Shape::forward) {
        let (adaptor, [start, end]) = (edge.curve_adaptor()?, edge.ends()?);
        let is_plain = matches!(adaptor.curve()?, Curve::Line(_) | Curve::Circle { .. });
        departures.extend([(start, adaptor.tangent(0.0), is_plain), (end, -adaptor.tangent(1.0), is_plain)]);
    }
    let is_cusp = |(vertex, direction, _): &(Shape, Unit<Vector3<f64>>, bool)| {
        departures.iter().filter(|(other, own, _)| direction.dot(own) > SMOOTH_COSINE && other == vertex).count() > 1
    };
    Ok(departures.iter().filter(|(.., is_plain)| !is_plain).any(is_cusp))
}
