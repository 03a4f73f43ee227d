//! Whether points are on a face.

use billet_kernel::{Place, Result, Shape};
use nalgebra::Point3;

use super::{Spot, Survey, TOUCH};

impl Survey<'_> {
    /// Where a point of a face's surface lies.
    pub(super) fn place(&self, face: usize, point: Point3<f64>) -> Place {
        let skin = &self.skins[face];
        if skin.face.bounds.distance_to(point) > TOUCH {
            return Place::Outside;
        }
        // The kernel reads all of a face's loops for each point, which is slow on a plate full of holes.
        if skin.face.surface.is_plane() {
            let mut nearest: Option<(f64, usize, Spot)> = None;
            for &rim in &skin.rims {
                let known = nearest.map_or(f64::INFINITY, |(distance, ..)| distance);
                if self.rims[rim].bounds.distance_to(point) < known {
                    let spot = self.rims[rim].nearest(point);
                    nearest = Some(((spot.point - point).norm(), rim, spot)).filter(|new| new.0 < known).or(nearest);
                }
            }
            match nearest {
                Some((distance, ..)) if distance < TOUCH => return Place::Border,
                Some((_, rim, spot)) if !self.rims[rim].is_pinch && self.rims[rim].corner_at(spot.point).is_none() => {
                    let inside = self.inward(face, rim, spot).dot(&(point - spot.point)) > 0.0;
                    return if inside { Place::Inside } else { Place::Outside };
                }
                _ => {}
            }
        }
        let by_distance = |piece: &Shape| -> Result<Place> {
            let is_on = piece.distance_to(point)? < TOUCH + piece.tolerance();
            Ok(if is_on { Place::Inside } else { Place::Outside })
        };
        let on_piece = |piece: &Shape| piece.place_on_face(point).or_else(|_| by_distance(piece)).ok();
        let mut places = skin.face.pieces.iter().filter_map(|piece| skin.carrier.noting_failure(on_piece(piece)));
        places.find(|place| *place != Place::Outside).unwrap_or(Place::Outside)
    }

    /// The point of a face that is nearest its centroid.
    pub fn middle(&self, face: usize) -> Point3<f64> {
        let skin = &self.skins[face];
        let foot = skin.carrier.foot(skin.face.centroid).point;
        let border = skin.rims.iter().map(|&rim| self.rims[rim].nearest(foot).point);
        let nearest = border.min_by_key(|point| ((point - foot).norm() * 1e6).round() as i64);
        nearest.filter(|_| self.place(face, foot) == Place::Outside).unwrap_or(foot)
    }
}
