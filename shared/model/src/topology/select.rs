//! The faces that a selector stands for.

use billet_document::part::Selector;
use billet_document::{Problem, Result, Units, quoted};
use nalgebra::Point3;

use super::Topology;

/// Distances closer than this are equal.
const TIE: f64 = 1e-7;

impl Topology {
    /// One face; or its pieces, if it has been split since it was named. A problem's pointer starts at the selector.
    pub fn select_face(&self, selector: &Selector, units: Units) -> Result<Vec<usize>> {
        if let Some(name) = &selector.name {
            return self.find_face(name).map_err(|problem| problem.at("/name"));
        }
        let (distance, found) = self.nearest_faces(selector.near.unwrap_or_default().0, |_| true)?;
        let [first, second] = match found[..] {
            [_] => return Ok(found),
            [first, second, ..] => [first, second].map(|face| quoted(&self.faces[face].origins[0].label)),
            [] => return Err(Problem::failed("the part has no faces")),
        };
        let away = units.show(if distance < TIE { 0.0 } else { distance });
        let detail =
            format!("the faces {first} and {second} are equally near, {away} away; move the point towards one");
        Err(Problem::failed(detail).at("/near"))
    }

    /// The faces of a list of selectors, each once. A problem's pointer starts at the feature's `faces`.
    pub(crate) fn select_faces(&self, selectors: &[Selector], units: Units) -> Result<Vec<usize>> {
        let mut chosen = Vec::new();
        for (index, selector) in selectors.iter().enumerate() {
            chosen.extend(self.select_face(selector, units).map_err(|problem| problem.at(format!("/faces/{index}")))?);
        }
        chosen.sort_unstable();
        chosen.dedup();
        Ok(chosen)
    }

    /// Among the faces that count: the least distance to a point, and those at that distance, oldest first.
    pub(crate) fn nearest_faces(
        &self,
        point: Point3<f64>,
        counts: impl Fn(usize) -> bool,
    ) -> billet_kernel::Result<(f64, Vec<usize>)> {
        let at_least = |face: usize| (self.faces[face].bounds.distance_to(point), face);
        let mut candidates: Vec<(f64, usize)> =
            (0..self.faces.len()).filter(|&face| counts(face)).map(at_least).collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut least, mut measured) = (f64::INFINITY, Vec::new());
        for (at_least, face) in candidates {
            for piece in &self.faces[face].pieces {
                if at_least <= least + TIE {
                    let distance = piece.distance_to(point)?;
                    least = least.min(distance);
                    measured.push((distance, face));
                }
            }
        }
        let mut found: Vec<usize> = measured.iter().filter(|(d, _)| *d <= least + TIE).map(|(_, face)| *face).collect();
        found.sort_by_key(|&face| (self.faces[face].origins[0].seniority(), face));
        found.dedup();
        Ok((least, found))
    }
}
