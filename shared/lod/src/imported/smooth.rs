//! Smooth-out: fillets and chamfers go, and the faces beside them grow until they meet.

use std::collections::HashMap;
use std::sync::Arc;

use billet_brep::{FaceGraph, KernelFace, Origin};
use billet_document::Result;
use billet_geometry::tolerance::{LINEAR, NEGLIGIBLE};
use billet_kernel::{Shape, defeature};
use billet_model::Body;
use billet_recognise::blends::{Blend, details};
use billet_recognise::peeling::{Host, Labelled};
use nalgebra::Point3;

use super::sharpen::Sharpening;

/// The kernel's work grows with the square of the faces, and with it the chance that it never ends.
const MOST_FACES: usize = 120;

pub(super) struct Smoothed {
    /// It shares the faces that did not change with the core.
    pub body: Body,
    pub new_faces: Vec<Shape>,
    /// The radius or width of each blend face, by its label.
    pub sizes: HashMap<String, f64>,
}

/// None if the core has no blend that can be taken away.
pub(super) fn smooth(core: &[Host], datum: Point3<f64>) -> Result<Option<Smoothed>> {
    if core.len() > MOST_FACES {
        return Ok(None);
    }
    let whole = Body::of_faces(core.iter().map(Host::whole).collect::<Result<_, _>>()?, datum)?;
    let graph = FaceGraph::of(whole.faces())?;
    let sizes = details(&graph, whole.loose_bounds().diagonal());
    let blends: Vec<_> = graph.faces.iter().zip(&sizes).filter_map(|(face, size)| Some((face, (*size)?))).collect();
    if blends.is_empty() {
        return Ok(None);
    }
    let going = (0..sizes.len()).filter(|&face| sizes[face].is_some());
    let sharpening = Sharpening::of(&graph, going.map(|face| (face, Blend::detail(&graph, face))).collect());
    let room: f64 = blends.iter().map(|(face, size)| face.area * size).sum();
    let is_near = |body: &Body| (body.volume() - whole.volume()).abs() < room && body.faces().len() < core.len();
    let sharpened = unnamed(sharpening.faces(), datum)?;
    let by_kernel = without_the_rest(&sharpened, &sharpening).ok().flatten();
    let Some(plain) = by_kernel.into_iter().chain([sharpened]).find(is_near) else { return Ok(None) };
    let (body, new_faces) = with_origins(&plain, &whole, core)?;
    let labelled =
        blends.iter().flat_map(|(face, size)| face.attributes.origins.iter().map(|it| (it.label.clone(), *size)));
    Ok(Some(Smoothed { body, new_faces, sizes: labelled.collect() }))
}

fn unnamed<'a>(faces: impl IntoIterator<Item = &'a Shape>, datum: Point3<f64>) -> Result<Body> {
    Ok(Body::of_faces(faces.into_iter().map(|face| (face.clone(), Vec::new())).collect(), datum)?)
}

/// The kernel takes off the blends that are left. None if there are none, or its result is unsound.
fn without_the_rest(sharpened: &Body, sharpening: &Sharpening<'_>) -> Result<Option<Body>> {
    let shape = sharpened.shape()?;
    let left = shape.faces().into_iter().enumerate().filter(|(_, face)| sharpening.is_left(face));
    let places: Vec<usize> = left.map(|(place, _)| place).collect();
    if places.is_empty() {
        return Ok(None);
    }
    let plain = defeature(&shape, &places)?;
    (plain.solids().len() == 1 && plain.is_valid()).then(|| unnamed(&plain.faces(), sharpened.datum())).transpose()
}

/// The smoothed body with the core's own faces where they did not change, and its other faces. `whole` has the core's
/// faces, place for place.
fn with_origins(smoothed: &Body, whole: &Body, core: &[Host]) -> Result<(Body, Vec<Shape>)> {
    let (mut faces, mut new_faces) = (Vec::<Labelled>::new(), Vec::new());
    for face in smoothed.faces() {
        if let Some(twin) = whole.faces().iter().position(|old| are_twins(old, face)) {
            faces.extend(core[twin].pieces());
            continue;
        }
        let grew = |old: &&Arc<KernelFace>| old.surface.coincides_with(&face.surface) && old.bounds.meets(&face.bounds);
        let invented = || vec![Origin::invented("smoothed", &format!("face{}", new_faces.len() + 1), 1, face.bounds)];
        let origins = whole.faces().iter().find(grew).map_or_else(invented, |old| old.origins.clone());
        faces.push((face.shape().clone(), origins));
        new_faces.push(face.shape().clone());
    }
    Ok((Body::of_faces(faces, whole.datum())?, new_faces))
}

fn are_twins(a: &KernelFace, b: &KernelFace) -> bool {
    (a.moments.area() - b.moments.area()).abs() <= 10.0 * NEGLIGIBLE * a.moments.area()
        && a.surface.name() == b.surface.name()
        && (a.moments.area_centroid() - b.moments.area_centroid()).norm() < LINEAR
}
