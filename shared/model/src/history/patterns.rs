//! Where patterns and mirrors put their copies.

use billet_document::part::Kind;
use nalgebra::{Matrix3, Matrix4, Vector3};

use super::forms::line;
use crate::form::turn_about;

/// Each copy's place in its name, and its motion. The original is left out.
pub(super) fn placements(kind: &Kind) -> Vec<(String, Matrix4<f64>)> {
    match kind {
        Kind::LinearPattern(row) => {
            let (rows, across) =
                row.second.as_ref().map_or((1, Vector3::zeros()), |second| (*second.count, *second.step));
            let grid = (0..*row.count).flat_map(|i| (0..rows).map(move |j| (i, j))).skip(1);
            // The first row has no second index, so its names outlive the adding of a second direction.
            let place = |i, j| if j == 0 { format!("[{i}]") } else { format!("[{i},{j}]") };
            grid.map(|(i, j)| (place(i, j), Matrix4::new_translation(&(*row.step * i as f64 + across * j as f64))))
                .collect()
        }
        Kind::CircularPattern(ring) => {
            let step = ring.step.map_or(360.0 / *ring.count as f64, |step| *step % 360.0);
            let turn = |i: u64| turn_about(&line(&ring.axis), (step * i as f64).to_radians()).to_homogeneous();
            (1..*ring.count).map(|i| (format!("[{i}]"), turn(i))).collect()
        }
        Kind::Mirror(mirror) => {
            let normal = mirror.plane.normal.into_inner();
            let flip = (Matrix3::identity() - 2.0 * normal * normal.transpose()).to_homogeneous();
            vec![(String::new(), flip.append_translation(&(2.0 * normal * normal.dot(&mirror.plane.origin.coords))))]
        }
        _ => Vec::new(),
    }
}
