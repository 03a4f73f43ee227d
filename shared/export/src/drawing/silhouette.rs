//! Silhouettes of doubly curved faces. Along the sides of their triangles they would zigzag, so they are traced
//! across those, where the surface's normal is square to the line of sight.

use std::collections::HashSet;

use nalgebra::Point3;

use super::creases::EDGE_ON;
use super::view::View;
use crate::FaceMesh;

/// The middle of a triangle sags up to a third more than its sides.
const MIDDLE_SAG: f64 = 1.4;

/// Whether it has points inside its outline. The sides of other faces' triangles run along their silhouettes.
pub fn is_traced(face: &FaceMesh) -> bool {
    let sides: HashSet<[u32; 2]> = face.triangles.iter().flat_map(sides).collect();
    let outline = sides.iter().filter(|&&[from, to]| !sides.contains(&[to, from]));
    let on_outline: HashSet<u32> = outline.flatten().copied().collect();
    face.triangles.iter().flatten().any(|corner| !on_outline.contains(corner))
}

fn sides(&[a, b, c]: &[u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Pieces that lie just off the face, so that its own triangles do not hide them.
pub fn silhouette(face: &FaceMesh, view: &View) -> Vec<[Point3<f64>; 2]> {
    let facing: Vec<f64> = face.normals.iter().map(|normal| view.direction(normal).z).collect();
    let turns_away =
        facing.iter().any(|&towards| towards > EDGE_ON) && facing.iter().any(|&towards| towards < -EDGE_ON);
    if !turns_away || !is_traced(face) {
        return Vec::new();
    }
    let ends = |side: [u32; 2]| side.map(|end| (face.points[end as usize], face.normals[end as usize]));
    let sag = |side: [u32; 2]| {
        let [(from, first), (to, second)] = ends(side);
        (second - first).dot(&(to - from)) / 8.0
    };
    let lift = MIDDLE_SAG * face.triangles.iter().flat_map(sides).map(|side| sag(side).abs()).fold(0.0, f64::max);
    let crossing = |side: [u32; 2]| {
        let ([before, after], [(from, first), (to, second)]) =
            (side.map(|end| facing[end as usize] - EDGE_ON), ends(side));
        let share = before / (before - after);
        let rise = lift + 4.0 * share * (1.0 - share) * sag(side);
        ((before > 0.0) != (after > 0.0)).then(|| from.lerp(&to, share) + first.lerp(&second, share) * rise)
    };
    let piece = |triangle| {
        let mut crossings = sides(triangle).into_iter().filter_map(crossing);
        Some([crossings.next()?, crossings.next()?])
    };
    face.triangles.iter().filter_map(piece).collect()
}
