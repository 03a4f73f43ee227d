//! Whether a point is in a body, by the nearest face along a ray. It looks at few faces however many there are.

use billet_kernel::{Bounds, Caster, Error, Line, Place, Result, Surface};
use nalgebra::{Point3, Unit, Vector3};

use super::{Body, Face};

/// Skew, so that they graze nothing that was drawn square.
const RAYS: [[f64; 3]; 5] =
    [[0.31, 0.17, 0.93], [-0.83, 0.41, -0.29], [0.23, -0.89, -0.37], [0.67, 0.59, -0.43], [-0.47, -0.53, 0.71]];

/// A point this near a face is on it.
const BORDER: f64 = 1e-6;

struct Crossing {
    distance: f64,
    /// Of the ray and the outward normal; none at a face's edge, where it tells nothing.
    cosine: Option<f64>,
}

impl Body {
    pub fn place(&self, point: Point3<f64>) -> Result<Place> {
        for ray in RAYS {
            match self.first_crossing(&Line { origin: point, direction: Unit::new_normalize(Vector3::from(ray)) })? {
                None => return Ok(Place::Outside),
                Some(Crossing { distance, cosine }) if distance * cosine.map_or(1.0, f64::abs) < BORDER => {
                    return Ok(Place::Border);
                }
                Some(Crossing { cosine: Some(cosine), .. }) if cosine.abs() > 0.02 => {
                    return Ok(if cosine > 0.0 { Place::Inside } else { Place::Outside });
                }
                Some(_) => {}
            }
        }
        Err(Error::new("a point could not be told to lie inside or outside"))
    }

    fn first_crossing(&self, ray: &Line) -> Result<Option<Crossing>> {
        let mut ahead: Vec<(f64, &Face)> =
            self.faces.iter().filter_map(|face| Some((earliest(face, ray)?, &**face))).collect();
        ahead.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut first: Option<Crossing> = None;
        for (earliest, face) in ahead {
            if first.as_ref().is_some_and(|first| first.distance + BORDER < earliest) {
                break;
            }
            let (shape, _) = face.around(&[Bounds::around([ray.at(earliest)]).grown(1e-4)]);
            let end = face.bounds.distance_to(ray.origin) + face.bounds.diagonal() + 1.0;
            for hit in Caster::new(&shape)?.hits(ray, -BORDER..end)? {
                let normal = shape.patch()?.normal(hit.parameters).filter(|_| !hit.on_border);
                let tied = first.as_ref().is_some_and(|first| (first.distance - hit.distance).abs() < BORDER);
                if tied || first.as_ref().is_none_or(|first| hit.distance < first.distance) {
                    let cosine = normal.filter(|_| !tied).map(|normal| normal.dot(&ray.direction));
                    first = Some(Crossing { distance: hit.distance, cosine });
                }
            }
        }
        Ok(first)
    }
}

/// The least distance at which the ray can meet the face; exact for a flat one.
fn earliest(face: &Face, ray: &Line) -> Option<f64> {
    let bounds = face.bounds.grown(2.0 * BORDER);
    match face.surface {
        Surface::Plane { origin, normal } => {
            let distance = (origin - ray.origin).dot(&normal) / ray.direction.dot(&normal);
            (distance > -BORDER && bounds.distance_to(ray.at(distance)) == 0.0).then_some(distance)
        }
        _ => bounds.is_hit(ray.origin, &ray.direction).then(|| bounds.distance_to(ray.origin)),
    }
}
