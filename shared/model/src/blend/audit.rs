//! The checks that the kernel's blend must pass. The kernel drops a face that it runs into and reports success.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use billet_brep::{KernelFace, Origin};
use billet_geometry::tolerance::NEGLIGIBLE;
use billet_geometry::{Bounds, BoxIndex, Surface};
use billet_kernel::{BlendKind, Domain, Error, FaceProjector, Place, Result, Shape, split};
use nalgebra::{Point3, Unit, Vector3};
use rayon::prelude::*;

use super::support::{Support, off_ball};
use super::wedge::{LONGEST_OVERRUN, Wedge};
use super::{Deviation, Task};
use crate::Body;
use crate::body::{FaceSampler, Grid, check_gaps, scattered, touching};

/// A blend that stays this near the true one, in millimetres, is exact.
const EXACT: f64 = 1e-3;
/// Edges may change up to this many widths from a chosen edge. Rolling on to a neighbouring face, and the setback of a
/// corner, take a blend further than its own two faces would.
const REACH: f64 = 2.5;
/// A gap up to this fraction of a blend's size makes it approximate, and a wider one wrong.
const WIDEST_GAP: f64 = 0.2;
/// How many points are tried on a new face that is analytic, and on a free-form one.
const SAMPLES: [usize; 2] = [4, 160];

/// A point of a face, and its outward normal.
type Sample = (Point3<f64>, Unit<Vector3<f64>>);

/// What the kernel made of a body.
pub(super) struct Rolled<'a> {
    pub body: Body,
    /// For each face of the body before, its pieces. Some may not be in the result.
    pub images: HashMap<Shape, &'a Vec<Shape>>,
    /// For a new face, the chosen edge that it runs along, or those of the corner that it fills.
    pub sources: HashMap<&'a Shape, &'a [usize]>,
}

impl Task<'_> {
    /// Gives the place where the blend departs most from the true one, if that is not exact.
    pub(super) fn audit(&self, rolled: &Rolled<'_>, wedges: &[Wedge]) -> Result<Option<Deviation>> {
        let (after, new) = (&rolled.body, self.new_faces(&rolled.body));
        let mut worst = self.widest_gap(after)?;
        after.check_closed()?;
        // Where a blend uses up the face at its end, the kernel leaves that as two edges that lie on each other.
        if collapsed_faces(after) > collapsed_faces(self.body) {
            return Err(Error::new("the blend leaves a face with no area"));
        }
        self.check_lost_faces(rolled, wedges)?;
        self.check_edges(after, wedges)?;
        after.check_nesting(&new.iter().map(|face| face.bounds).collect())?;
        for face in &new {
            let found = self.deviation(face, rolled, wedges)?;
            worst = worst.into_iter().chain(found).max_by(|a, b| a.distance.total_cmp(&b.distance));
        }
        check_self_intersections(after, self.blend.maker.step)?;
        Ok(worst)
    }

    /// Where blends of both kinds meet in a corner, the kernel fills it with a patch that may miss its neighbours.
    fn widest_gap(&self, after: &Body) -> Result<Option<Deviation>> {
        let solid = after.shape()?;
        let Err(error) = check_gaps(&self.body.shape()?, &solid) else { return Ok(None) };
        let vertices = solid.vertices().into_iter().map(|vertex| (vertex.tolerance(), vertex));
        match vertices.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, vertex)) if distance < WIDEST_GAP * self.blend.size => {
                Ok(Some(Deviation { at: vertex.position()?, distance }))
            }
            _ => Err(error),
        }
    }

    /// Those of an earlier stage of the same blend are not new.
    pub(super) fn new_faces<'b>(&self, after: &'b Body) -> Vec<&'b KernelFace> {
        let origins = self.body.faces().iter().flat_map(|face| &face.origins);
        let old: HashSet<_> = origins.filter(|origin| origin.step == self.blend.maker.step).map(Arc::as_ptr).collect();
        let is_new = |origin: &Arc<Origin>| origin.step == self.blend.maker.step && !old.contains(&Arc::as_ptr(origin));
        after.faces().iter().map(|face| &**face).filter(|face| is_new(&face.origins[0])).collect()
    }

    /// A face may go only if all of it lay in the wedges.
    fn check_lost_faces(&self, rolled: &Rolled<'_>, wedges: &[Wedge]) -> Result<()> {
        let present: HashSet<&Shape> = rolled.body.faces().iter().map(|face| face.shape()).collect();
        let is_lost = |face: &&KernelFace| !rolled.images[face.shape()].iter().any(|image| present.contains(image));
        for face in self.body.faces().iter().map(|face| &**face).filter(is_lost) {
            let near: Vec<&Wedge> = wedges.iter().filter(|wedge| may_reach(wedge, face)).collect();
            let excess = |point| near.iter().map(|wedge| wedge.excess(point)).fold(f64::INFINITY, f64::min);
            if FaceSampler::of(face.shape())?.rises_above(&face.bounds, touching(face.shape()).max(EXACT), excess)? {
                let label = billet_document::quoted(&face.origins[0].label);
                return Err(Error::new(format!("the blend runs into the face {label}, and would lose it")));
            }
        }
        Ok(())
    }

    /// Edges change only near the chosen ones, and those go.
    fn check_edges(&self, after: &Body, wedges: &[Wedge]) -> Result<()> {
        let zones: Vec<(Bounds, f64)> = wedges.iter().map(|wedge| (wedge.edge_bounds(), wedge.width())).collect();
        let near = |point: Point3<f64>| {
            let around = |widths: f64| {
                wedges.iter().zip(&zones).filter(move |(_, (bounds, width))| bounds.distance_to(point) < widths * width)
            };
            around(REACH).any(|(wedge, (_, width))| (wedge.nearest(point).2 - point).norm() < REACH * width)
                || around(LONGEST_OVERRUN).any(|(wedge, (_, width))| wedge.excess(point) < *width)
        };
        let changes = self.body.changed_edges(after)?;
        if changes.strays(near)? {
            return Err(Error::new("the blend changes the part away from its edges"));
        }
        for wedge in wedges {
            if wedge.sections().is_empty() || wedge.sections().iter().all(|section| changes.keeps(section.corner)) {
                return Err(self.at_edge(wedge.edge, "the kernel left it sharp"));
            }
        }
        Ok(())
    }

    /// The kernel runs a blend on over a low rib or a shallow notch, and along the next piece of its edge.
    pub(super) fn check_other_pieces(&self, after: &Body, wedges: &[Wedge]) -> Result<()> {
        let edges = &self.topology.edges;
        let is_piece_of = |other: usize, edge: usize| {
            let has = |surface: &Surface| self.surfaces(other).iter().any(|its| its.coincides_with(surface));
            edges[other].curve.coincides_with(&edges[edge].curve) && self.surfaces(edge).iter().all(has)
        };
        let locator = LazyCell::new(|| after.locator());
        for other in (0..edges.len()).filter(|other| !self.edges.contains(other)) {
            let Some(&edge) = self.edges.iter().find(|&&edge| is_piece_of(other, edge)) else { continue };
            let point = edges[other].midpoint;
            let may_take = |wedge: &Wedge| {
                !is_piece_of(other, wedge.edge) && (wedge.nearest(point).2 - point).norm() < REACH * wedge.width()
            };
            if !wedges.iter().any(may_take)
                && locator.place_surely(point, touching(&edges[other].pieces[0]))? != Place::Border
            {
                let cause = format!(
                    "it would run on along the edge at {}; choose that too",
                    self.corners.show(other, self.units)
                );
                return Err(self.at_edge(edge, &cause));
            }
        }
        Ok(())
    }

    /// None if the face is exact.
    fn deviation(&self, face: &KernelFace, rolled: &Rolled<'_>, wedges: &[Wedge]) -> Result<Option<Deviation>> {
        let sources = rolled.sources.get(face.shape()).copied().unwrap_or_default();
        // Three chamfers meet in a flat triangle.
        if self.blend.kind == BlendKind::Chamfer && sources.len() > 2 && face.surface.is_plane() {
            return Ok(None);
        }
        let (mut candidates, others): (Vec<&Wedge>, Vec<_>) = wedges.iter().partition(|w| sources.contains(&w.edge));
        candidates.extend(others.into_iter().filter(|wedge| may_reach(wedge, face)));
        let (mut neighbours, mut worst) = (None, None::<Deviation>);
        for (point, normal) in samples(face)? {
            let mut least = least_of(candidates.iter().filter_map(|wedge| wedge.deviation(point, normal)));
            if least > EXACT && self.blend.kind == BlendKind::Fillet && self.uneven.is_none() {
                let neighbours = match &neighbours {
                    Some(known) => known,
                    None => neighbours.insert(self.supports_around(face, &rolled.body)?),
                };
                least = least.min(off_any_ball(neighbours, self.blend.size, point, normal));
            }
            if least > worst.map_or(EXACT, |worst| worst.distance) {
                worst = Some(Deviation { at: point, distance: least });
            }
        }
        Ok(worst)
    }

    /// The faces that a ball may have rolled on: those next to its own, but for free-form ones of the same blend.
    fn supports_around(&self, face: &KernelFace, after: &Body) -> Result<Vec<Support>> {
        let own: HashSet<Shape> = face.shape().vertices().into_iter().collect();
        let counts = |other: &&KernelFace| {
            (other.surface.is_analytic() || other.origins[0].step != self.blend.maker.step)
                && other.shape() != face.shape()
                && other.bounds.meets(&face.bounds)
                && has_any(other, &own)
        };
        let faces = after.faces().iter().map(|other| &**other).filter(counts);
        faces.map(|other| Support::of(std::slice::from_ref(other.shape()))).collect()
    }
}

fn collapsed_faces(body: &Body) -> usize {
    body.faces().iter().filter(|face| face.moments.area() <= NEGLIGIBLE * face.bounds.diagonal()).count()
}

fn may_reach(wedge: &Wedge, face: &KernelFace) -> bool {
    wedge.edge_bounds().grown(REACH * wedge.width()).meets(&face.bounds)
}

fn has_any(face: &KernelFace, vertices: &HashSet<Shape>) -> bool {
    face.shape().vertices().iter().any(|vertex| vertices.contains(vertex))
}

/// Stops at the first that is exact. Infinite if there is none.
fn least_of(deviations: impl Iterator<Item = f64>) -> f64 {
    let mut least = f64::INFINITY;
    for deviation in deviations {
        least = least.min(deviation);
        if least <= EXACT {
            break;
        }
    }
    least
}

fn off_any_ball(supports: &[Support], radius: f64, point: Point3<f64>, normal: Unit<Vector3<f64>>) -> f64 {
    let pairs = supports.iter().enumerate().flat_map(|(index, a)| supports[..index].iter().map(move |b| [a, b]));
    least_of(pairs.flat_map(|pair| [radius, -radius].map(|height| off_ball(pair, height, point, normal))).flatten())
}

/// Points inside a new face, each with its normal.
fn samples(face: &KernelFace) -> Result<Vec<Sample>> {
    let surface = face.shape().surface_adaptor()?;
    let count = SAMPLES[usize::from(!face.surface.is_analytic())];
    let mut inside = face.shape().those_inside(&Vec::from_iter(scattered(surface.range()?, count)))?;
    if inside.len() < SAMPLES[0] / 2 {
        inside.extend(face.shape().inner_parameters());
    }
    let found: Vec<_> = inside.into_iter().filter_map(|uv| Some((surface.at(uv).0, surface.normal(uv)?))).collect();
    // A sliver within the kernel's tolerance has no inside, and cannot be off by more than that.
    if found.is_empty() && face.moments.area() > EXACT * face.bounds.diagonal() {
        return Err(Error::new("a face of the blend cannot be checked"));
    }
    Ok(found)
}

/// The kernel blends without a look at the faces behind, and its check of validity does not see them either.
fn check_self_intersections(after: &Body, step: usize) -> Result<()> {
    let is_new = |face: &KernelFace| face.origins[0].step == step;
    let boxes = BoxIndex::of(after.faces().iter().map(|face| face.bounds));
    after.faces().par_iter().enumerate().filter(|(_, face)| is_new(face)).try_for_each(|(i, face)| {
        let own: HashSet<Shape> = face.shape().vertices().into_iter().collect();
        let near = boxes.meeting(face.bounds).into_iter().filter(|&j| j > i || !is_new(&after.faces()[j]));
        let strangers: Vec<_> = near.map(|j| &*after.faces()[j]).filter(|other| !has_any(other, &own)).collect();
        if strangers.is_empty() { Ok(()) } else { check_apart(face, &strangers) }
    })
}

fn check_apart(face: &KernelFace, others: &[&KernelFace]) -> Result<()> {
    let operands = [face.shape().clone(), Shape::compound(others.iter().map(|other| other.shape()))];
    let made = split(&operands, &operands[..1], 0.0)?;
    let is_whole = matches!(&made.images[0][..], [only] if only.edges().len() == face.shape().edges().len());
    for other in others {
        if !is_whole || pierces(face, other)? {
            return Err(Error::new("the blend runs into another face"));
        }
    }
    Ok(())
}

/// Whether two faces pass through each other, of which one bulges. The kernel's own search can miss that.
fn pierces(a: &KernelFace, b: &KernelFace) -> Result<bool> {
    if a.surface.is_ruled() && b.surface.is_ruled() {
        return Ok(false);
    }
    let [face, base] = KernelFace::sampled_and_base(a, b);
    let (surface, tolerance) = (face.shape().surface_adaptor()?, touching(face.shape()).max(EXACT));
    let Some(grid) = Grid::near(&surface, &base.bounds)? else { return Ok(false) };
    let projector = FaceProjector::new(base.shape())?;
    let mut zeros = grid.zeros(tolerance, |point| projector.foot(point).map_or(f64::NAN, |foot| foot.height));
    zeros.retain(|uv| base.bounds.distance_to(surface.at(*uv).0) == 0.0);
    let inside = face.shape().those_inside(&zeros)?;
    if inside.is_empty() {
        return Ok(false);
    }
    let domain = Domain::of(base.shape())?;
    for uv in inside {
        if domain.locate(surface.at(uv).0)?.0 == Place::Inside {
            return Ok(true);
        }
    }
    Ok(false)
}
