//! Makes faces of the pieces of a face that stay.

use std::sync::Arc;

use billet_brep::KernelFace;
use billet_geometry::Bounds;
use billet_geometry::tolerance::{FUZZ, LINEAR};
use billet_kernel::{Error, Place, Result, Shape};

use super::{Fate, Nearby, Splice};
use crate::body::SAMPLE_FRACTION;
use crate::tolerance::FREE_FORM;

impl Splice<'_> {
    /// The faces that take a nearby face's place, with its far holes put back.
    pub(super) fn rebuild(&self, near: &Nearby<'_>, image: &[Shape], fates: &[Fate]) -> Result<Vec<Arc<KernelFace>>> {
        let (mut kept, mut gone) = (Vec::new(), 0.0);
        for (shape, fate) in image.iter().zip(fates) {
            match fate {
                Fate::Stays => kept.push(shape),
                Fate::Goes { moments, .. } => gone += moments.area(),
            }
        }
        if image == [near.shape.clone()] && !kept.is_empty() {
            return Ok(vec![near.face.clone()]);
        }
        let boxes =
            if image.len() > 1 { image.iter().map(Shape::loose_bounds).collect::<Result<_>>()? } else { Vec::new() };
        let face = |shape: &&Shape| {
            let face = self.face(shape, self.options.deferring)?;
            // Only now can it be seen whether the kernel gave a hole to the wrong one of two pieces that could hold it.
            let disputed = |hole: Bounds| boxes.iter().filter(|piece| piece.holds(&hole.grown(LINEAR))).count() != 1;
            if !boxes.is_empty() && face.hole_bounds().any(disputed) { self.face(shape, false) } else { Ok(face) }
        };
        let mut faces = kept.iter().map(face).collect::<Result<Vec<_>>>()?;
        check_area(near, &faces, gone)?;
        for hole in &near.far_holes {
            let mut hosts: Vec<usize> = (0..faces.len()).filter(|&i| faces[i].bounds.meets(&hole.bounds)).collect();
            if hosts.len() > 1 {
                let point = hole.wire.edges()[0].curve_adaptor()?.point(SAMPLE_FRACTION);
                hosts.retain(|&i| kept[i].place_on_face(point) == Ok(Place::Inside));
            }
            let [host] = hosts[..] else { return Err(Error::new("a hole has lost its face")) };
            faces[host].add_hole(hole.clone());
        }
        Ok(faces.into_iter().map(|face| Arc::new(face.descending_from(&near.face.origins))).collect())
    }
}

/// The pieces that stay and the area that has gone must add up to the face.
fn check_area(near: &Nearby<'_>, faces: &[KernelFace], gone: f64) -> Result<()> {
    let found = gone + faces.iter().map(|face| face.moments.area()).sum::<f64>();
    let due = near.face.moments.area() - near.far_holes.iter().map(|hole| hole.moments.area()).sum::<f64>();
    let excess = (found - due).abs() - FREE_FORM * due - FUZZ * near.face.bounds.diagonal();
    if excess > 0.0 && excess > faces.iter().chain([&**near.face]).map(KernelFace::bridged_area).sum() {
        return Err(Error::new(format!("a face of {due} mm² was cut into pieces of {found} mm²")));
    }
    Ok(())
}
