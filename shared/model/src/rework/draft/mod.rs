//! Tilts faces about a neutral plane.

mod wedges;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use billet_brep::{KernelFace, Origin};
use billet_document::part::{Plane, Selector};
use billet_document::{Problem, Result, Units, quoted};
use billet_geometry::{Direction, Surface};
use billet_kernel::{Error, ErrorKind, Shape, draft};

use self::wedges::Draft;
use super::telling;
use crate::body::{check_gaps, touching};
use crate::origin::Maker;
use crate::topology::require_at_marks;
use crate::{Body, NamedFace, Topology};

/// Two leans whose sines differ by less are the same.
const SAME_LEAN: f64 = 1e-6;
/// So many faces are drafted alone, to find the one that a refusal names.
const MOST_SUSPECTS: usize = 12;

pub(super) fn tilted(
    body: &Body,
    faces: &[Selector],
    neutral: &Plane,
    pull: Direction,
    angle: f64,
    maker: &Maker,
    units: Units,
) -> Result<Body> {
    let topology = Topology::unnamed(body)?;
    if maker.is_copy() {
        require_at_marks(faces, "face", |point| Ok(topology.nearest_faces(point, |_| true)?.0), units)?;
    }
    let (chosen, mut pieces) = (topology.select_faces(faces, units)?, Vec::new());
    for face in chosen.iter().map(|&face| &topology.faces[face]) {
        if !can_tilt(&face.surface, neutral, pull) {
            let rule = "a drafted face is flat and crosses the neutral plane, or is round about the pull";
            let detail = format!("the face {} cannot be tilted: {rule}", quoted(&face.origins[0].label));
            return Err(Problem::failed(detail).at("/faces"));
        }
        pieces.extend(face.pieces.iter().cloned());
    }
    let refusal = |cause: Error| {
        cause.refusal(&format!("a draft of {}° cannot be made", Units::rounded(angle.to_degrees()))).at("/angle")
    };
    let placed = |cause: Error| {
        let fails_alone = |face: &&NamedFace| body.drafted(&face.pieces, neutral, pull, angle).is_err();
        let mut faces = chosen.iter().map(|&face| &topology.faces[face]);
        let culprit = faces.clone().take(MOST_SUSPECTS).find(fails_alone).or_else(|| faces.next());
        let Some(face) = culprit.filter(|_| cause.kind() != ErrorKind::OutOfMemory) else { return cause };
        let (label, at) = (quoted(&face.origins[0].label), units.show_point(face.centroid.coords.as_slice()));
        Error::new(format!("{cause}, beside the face {label} at {at}"))
    };
    let by_wedges = |first: Error| {
        let made = Draft::new(body, chosen.clone(), (neutral, pull, angle), units).and_then(|draft| draft.by_wedges());
        made.map_err(|later| telling(placed(first), later))
    };
    let after = body.drafted(&pieces, neutral, pull, angle).or_else(by_wedges).map_err(refusal)?;
    // A tilted face keeps its name, and is the draft's work too.
    let moved = |face: &KernelFace| !body.faces().iter().any(|old| old.surface.coincides_with(&face.surface));
    Ok(Body::labelled(after.shape()?, body.datum(), |shape, bounds| {
        let face =
            after.faces().iter().find(|face| face.shape() == shape).ok_or_else(|| Error::new("a face is lost"))?;
        let credit = if face.surface.is_analytic() && moved(face) { &maker.features[..] } else { &[] };
        let origin = |old: &Arc<Origin>| {
            Arc::new(Origin::new(old.label.clone(), [&old.features, credit].concat(), old.step, bounds, old.frame))
        };
        Ok(face.origins.iter().map(origin).collect())
    })?)
}

fn can_tilt(surface: &Surface, neutral: &Plane, pull: Direction) -> bool {
    match surface {
        Surface::Plane { normal, .. } => normal.cross(&neutral.normal).norm() > SAME_LEAN,
        Surface::Cylinder { axis, .. } | Surface::Cone { axis, .. } => {
            axis.is_parallel_to(&pull) && axis.is_parallel_to(&neutral.normal)
        }
        _ => false,
    }
}

impl Body {
    /// A positive angle narrows it along `pull`.
    pub(crate) fn drafted(
        &self,
        faces: &[Shape],
        neutral: &Plane,
        pull: Direction,
        angle: f64,
    ) -> billet_kernel::Result<Self> {
        let shape = self.shape()?;
        let made = draft(&shape, faces, neutral, pull, angle)?;
        if !made.shape.is_valid() || made.shape.crosses_itself()? {
            return Err(Error::new("a face would vanish, or run into another"));
        }
        check_gaps(&shape, &made.shape)?;
        let images: HashMap<Shape, &Vec<Shape>> = shape.faces().into_iter().zip(&made.images).collect();
        let lineage = self.faces().iter().map(|face| (face, images[face.shape()]));
        let after = self.derived(made.shape.clone(), lineage, |_, _| Err(Error::new("a face has no source")))?;
        after.check_closed()?;
        let by_shape: HashMap<&Shape, &KernelFace> = after.faces().iter().map(|face| (face.shape(), &**face)).collect();
        let mut pairs = Vec::new();
        for old in self.faces() {
            let image = images[old.shape()].first().and_then(|image| by_shape.get(image));
            let new = image.filter(|new| new.moments.area() > 0.0);
            pairs.push([&**old, *new.ok_or_else(|| Error::new("a face would vanish"))?]);
        }
        let is_tilted = |[old, new]: &[&KernelFace; 2]| {
            faces.contains(old.shape()) || (old.surface.is_analytic() && !old.surface.coincides_with(&new.surface))
        };
        let (tilted, others): (Vec<_>, Vec<_>) = pairs.into_iter().partition(is_tilted);
        tilted.iter().try_for_each(|&pair| check_tilt(pair, neutral, pull, angle))?;
        check_untouched(&others, &tilted)?;
        after.check_nesting(&tilted.iter().flatten().map(|face| face.bounds).collect())?;
        Ok(after)
    }
}

/// A tilted face leans by the angle, and has turned about its line in the neutral plane.
fn check_tilt([old, new]: [&KernelFace; 2], neutral: &Plane, pull: Direction, angle: f64) -> billet_kernel::Result<()> {
    let lean = new.moments.opening().dot(&pull) / new.moments.area();
    if (lean - angle.sin()).abs() > SAME_LEAN {
        return Err(Error::new("a face did not come out at the angle"));
    }
    let offset = |vertex: &Shape| {
        let foot = old.surface.foot(vertex.position().ok()?)?;
        let ruling = *neutral.normal - foot.normal.scale(foot.normal.dot(&neutral.normal));
        let hinge = foot.point - ruling * neutral.height_of(foot.point) / ruling.dot(&neutral.normal);
        Some(new.surface.foot(hinge)?.height.abs())
    };
    match old.shape().vertices().iter().find_map(offset) {
        Some(offset) if offset <= touching(new.shape()) => Ok(()),
        _ => Err(Error::new("a face did not turn about its line in the neutral plane")),
    }
}

/// A face that has no vertex of a tilted one stays as it was.
fn check_untouched(others: &[[&KernelFace; 2]], tilted: &[[&KernelFace; 2]]) -> billet_kernel::Result<()> {
    let moved: HashSet<Shape> = tilted.iter().flat_map(|[old, _]| old.shape().vertices()).collect();
    for [old, new] in others {
        let (was, is) = (old.moments, new.moments);
        let is_same = (was.area() - is.area()).abs() <= touching(new.shape()) * old.bounds.diagonal()
            && (was.area_centroid() - is.area_centroid()).norm() <= touching(new.shape());
        if !is_same && !old.shape().vertices().iter().any(|vertex| moved.contains(vertex)) {
            return Err(Error::new(format!("it would change the face {}", quoted(&old.origins[0].label))));
        }
    }
    Ok(())
}
