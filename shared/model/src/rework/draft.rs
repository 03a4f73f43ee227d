//! Tilts faces about a neutral plane.

use std::collections::HashMap;
use std::sync::Arc;

use billet_document::part::{Plane, Selector};
use billet_document::{Problem, Result, Units, quoted};
use billet_kernel::{Error, Shape, Surface, draft};
use nalgebra::{Unit, Vector3};

use crate::origin::Maker;
use crate::{Body, Origin, Topology};

type Way = Unit<Vector3<f64>>;

pub(super) fn tilted(
    body: &Body,
    faces: &[Selector],
    neutral: &Plane,
    pull: Way,
    angle: f64,
    maker: &Maker,
    units: Units,
) -> Result<Body> {
    let topology = Topology::unnamed(body, true)?;
    let mut pieces = Vec::new();
    for face in topology.select_faces(faces, units)?.into_iter().map(|face| &topology.faces[face]) {
        let can_tilt = match face.surface {
            Surface::Plane { normal, .. } => normal.cross(&neutral.normal).norm() > 1e-6,
            Surface::Cylinder { axis, .. } | Surface::Cone { axis, .. } => {
                axis.is_parallel_to(&pull) && axis.is_parallel_to(&neutral.normal)
            }
            _ => false,
        };
        if !can_tilt {
            let rule = "a drafted face is flat and crosses the neutral plane, or is round about the pull";
            let detail = format!("the face {} cannot be tilted: {rule}", quoted(&face.origins[0].label));
            return Err(Problem::failed(detail).at("/faces"));
        }
        pieces.extend(face.pieces.iter().cloned());
    }
    let refusal =
        |cause| Problem::failed(format!("a draft of {:.4}° cannot be made: {cause}", angle.to_degrees())).at("/angle");
    let after = body.drafted(&pieces, neutral, pull, angle).map_err(refusal)?;
    // A tilted face keeps its name, and is the draft's work too.
    let moved = |face: &crate::Face| !body.faces().iter().any(|old| old.surface.coincides_with(&face.surface));
    Ok(Body::labelled(after.shape()?, body.datum(), |shape, bounds| {
        let face =
            after.faces().iter().find(|face| face.shape() == shape).ok_or_else(|| Error::new("a face is lost"))?;
        let credit = if face.surface.is_analytic() && moved(face) { &maker.features[..] } else { &[] };
        let origin = |old: &Arc<Origin>| {
            Arc::new(Origin { features: [&old.features, credit].concat(), bounds, ..(**old).clone() })
        };
        Ok(face.origins.iter().map(origin).collect())
    })?)
}

impl Body {
    /// A positive angle narrows it along `pull`.
    pub(crate) fn drafted(
        &self,
        faces: &[Shape],
        neutral: &Plane,
        pull: Way,
        angle: f64,
    ) -> billet_kernel::Result<Self> {
        let shape = self.shape()?;
        let made = draft(&shape, faces, neutral, pull, angle)?;
        if !made.shape.is_valid() || made.shape.crosses_itself()? {
            return Err(Error::new("a face would vanish, or run into another"));
        }
        let images: HashMap<Shape, &Vec<Shape>> = shape.faces().into_iter().zip(&made.images).collect();
        let lineage = self.faces().iter().map(|face| (face, images[face.shape()]));
        let after =
            Self::derived(made.shape.clone(), self.datum(), lineage, |_, _| Err(Error::new("a face has no source")))?;
        after.check_closed()?;
        for face in after.faces().iter().filter(|face| faces.iter().any(|chosen| images[chosen].contains(face.shape())))
        {
            let lean = face.moments.opening().dot(&pull) / face.moments.area();
            if face.moments.area() <= 0.0 || (lean - angle.sin()).abs() > 1e-6 {
                return Err(Error::new("a face did not come out at the angle"));
            }
        }
        Ok(after)
    }
}
