//! Whether a point is in a solid, by the nearest face along a ray. It looks at few faces however many there are.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Deref;
use std::sync::Mutex;

use billet_geometry::tolerance::LINEAR;
use billet_geometry::{Bounds, Line, Surface};
use billet_kernel::{Caster, Error, Hit, Place, Result};
use nalgebra::{Point3, Unit, Vector3};

use crate::{KernelFace, locked};

/// Skew, so that they graze nothing that was drawn square.
const RAYS: [[f64; 3]; 9] = [
    [0.31, 0.17, 0.93],
    [-0.83, 0.41, -0.29],
    [0.23, -0.89, -0.37],
    [0.67, 0.59, -0.43],
    [-0.47, -0.53, 0.71],
    [0.91, -0.33, 0.19],
    [-0.13, 0.79, 0.61],
    [-0.39, -0.21, -0.87],
    [-0.73, -0.63, -0.11],
];

/// A ray that meets a face with a smaller cosine than this tells nothing.
const GRAZING: f64 = 0.02;
/// A face with more holes is read anew for each ray, with only the holes near it.
const FEW_HOLES: usize = 8;
/// Holes within this of the ray are near it, which is far more than any gap at their edges.
const HOLES_NEAR: f64 = 1e-3;

struct NearestHit {
    distance: f64,
    /// Of the ray and the outward normal; none at a face's edge, where it tells nothing.
    cosine: Option<f64>,
}

/// Places points in a solid, and reads each face once. `F` lends or shares a face.
pub struct Locator<F> {
    faces: Vec<F>,
    casters: Mutex<HashMap<usize, Caster>>,
}

impl<F: Deref<Target = KernelFace>> Locator<F> {
    /// The faces must close.
    pub fn of(faces: impl Iterator<Item = F>) -> Self {
        Self { faces: faces.collect(), casters: Mutex::default() }
    }

    /// By the first ray that can tell. An error if none can.
    pub fn place(&self, point: Point3<f64>) -> Result<Place> {
        self.by_lead(point, 1)
    }

    /// The slow and sure way, for a point whose place is surprising. Within the tolerance of a face it is on the border.
    pub fn place_surely(&self, point: Point3<f64>, tolerance: f64) -> Result<Place> {
        if self.has_face_within(point, tolerance)? { Ok(Place::Border) } else { self.by_lead(point, 3) }
    }

    /// Casts rays until one side has so many more of them than the other.
    fn by_lead(&self, point: Point3<f64>, lead: i32) -> Result<Place> {
        let (mut inside, mut error) = (0, Error::new("a point could not be told to lie inside or outside"));
        for ray in RAYS {
            match self.nearest_hit(&Line { origin: point, direction: Unit::new_normalize(Vector3::from(ray)) }) {
                Ok(None) => inside -= 1,
                Ok(Some(NearestHit { distance, cosine })) if distance * cosine.map_or(1.0, f64::abs) < LINEAR => {
                    return Ok(Place::Border);
                }
                Ok(Some(NearestHit { cosine: Some(cosine), .. })) if cosine.abs() > GRAZING => {
                    inside += if cosine > 0.0 { 1 } else { -1 };
                }
                Ok(Some(_)) => {}
                Err(later) => error = error.before(later),
            }
            if i32::abs(inside) >= lead {
                return Ok(if inside > 0 { Place::Inside } else { Place::Outside });
            }
        }
        Err(error)
    }

    fn has_face_within(&self, point: Point3<f64>, tolerance: f64) -> Result<bool> {
        let mut found = Ok(false);
        for face in self.faces.iter().filter(|face| face.bounds.distance_to(point) < tolerance) {
            match face.is_within(point, tolerance) {
                Ok(false) => {}
                Ok(true) => return Ok(true),
                Err(error) => found = Err(error),
            }
        }
        found
    }

    fn nearest_hit(&self, ray: &Line) -> Result<Option<NearestHit>> {
        let mut ahead: Vec<(f64, usize)> =
            self.faces.iter().enumerate().filter_map(|(index, face)| Some((earliest(face, ray)?, index))).collect();
        ahead.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut first: Option<NearestHit> = None;
        for (earliest, index) in ahead {
            if first.as_ref().is_some_and(|first| first.distance + LINEAR < earliest) {
                break;
            }
            for hit in self.hits(index, ray, earliest)? {
                let tied = first.as_ref().is_some_and(|first| (first.distance - hit.distance).abs() < LINEAR);
                if tied || first.as_ref().is_none_or(|first| hit.distance < first.distance) {
                    let normal = match self.faces[index].surface {
                        _ if tied || hit.on_border => None,
                        Surface::Plane { normal, .. } => Some(normal),
                        _ => self.faces[index].shape().surface_adaptor()?.normal(hit.parameters),
                    };
                    first = Some(NearestHit { distance: hit.distance, cosine: normal.map(|n| n.dot(&ray.direction)) });
                }
            }
        }
        Ok(first)
    }

    fn hits(&self, index: usize, ray: &Line, earliest: f64) -> Result<Vec<Hit>> {
        let face = &self.faces[index];
        let within = -LINEAR..face.bounds.distance_to(ray.origin) + face.bounds.diagonal() + 1.0;
        if face.holes().nth(FEW_HOLES).is_some() {
            let (shape, _) = face.around(&[Bounds::around([ray.at(earliest)]).grown(HOLES_NEAR)]);
            return Caster::new(&shape)?.hits(ray, within);
        }
        match locked(&self.casters).entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(room) => room.insert(Caster::new(face.shape())?),
        }
        .hits(ray, within)
    }
}

/// The least distance at which the ray can meet the face; exact for a flat one.
fn earliest(face: &KernelFace, ray: &Line) -> Option<f64> {
    let bounds = face.bounds.grown(2.0 * LINEAR);
    match face.surface {
        Surface::Plane { origin, normal } => {
            let distance = (origin - ray.origin).dot(&normal) / ray.direction.dot(&normal);
            (distance > -LINEAR && bounds.distance_to(ray.at(distance)) == 0.0).then_some(distance)
        }
        _ => bounds.is_hit(ray.origin, &ray.direction).then(|| bounds.distance_to(ray.origin)),
    }
}
