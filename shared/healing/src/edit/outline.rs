//! The corners of polygons and paths, as they are written.

use billet_document::Scope;
use nalgebra::Point2;
use serde_json::Value;

use crate::graph::{has_type, values};

/// The start of a side.
pub(crate) struct Corner {
    /// From the outline.
    pub pointer: String,
    /// In millimetres.
    pub at: Point2<f64>,
    /// Whether the side that starts here is a line.
    pub is_straight: bool,
}

/// None for other outlines. The end of a path that is back at its start is no corner of its own.
pub(crate) fn corners(outline: &Value, scope: &Scope) -> Vec<Corner> {
    let count = |field: &str| outline[field].as_array().map_or(0, Vec::len);
    let pointers: Vec<String> = match ["polygon", "path"].into_iter().find(|word| has_type(outline, word)) {
        Some("polygon") => (0..count("points")).map(|i| format!("/points/{i}")).collect(),
        Some("path") => {
            ["/start".into()].into_iter().chain((0..count("segments")).map(|i| format!("/segments/{i}/to"))).collect()
        }
        _ => return Vec::new(),
    };
    let corner = |(index, pointer): (usize, String)| {
        let (point, side) = (outline.pointer(&pointer)?, &outline["segments"][index]);
        let at = Point2::new(scope.number(&point[0]).ok()?, scope.number(&point[1]).ok()?) * scope.units.millimetres();
        Some(Corner { pointer, at, is_straight: side["through"].is_null() && side["spline"].is_null() })
    };
    let mut found: Vec<Corner> = pointers.into_iter().enumerate().filter_map(corner).collect();
    if found.len() > 1 && coincide(&found[0], &found[found.len() - 1]) {
        found.pop();
    }
    found
}

fn coincide(a: &Corner, b: &Corner) -> bool {
    (a.at - b.at).norm() < 1e-6
}

/// The outline without the side that starts at a corner. The sides around it then meet at `point`.
pub(crate) fn drop_corner(outline: &Value, corners: &[Corner], side: usize, point: &Value) -> Option<Value> {
    let mut outline = outline.clone();
    let (list, first) = if has_type(&outline, "polygon") { ("points", 0) } else { ("segments", 1) };
    let written = outline[list].as_array()?.len() + first;
    let end = (side + 1) % corners.len();
    for index in [side, end] {
        *outline.pointer_mut(&corners[index].pointer)? = point.clone();
    }
    if written > corners.len() && (side == 0 || end == 0) {
        let last = outline[list].as_array_mut()?.last_mut()?;
        *(if first == 0 { last } else { &mut last["to"] }) = point.clone();
    }
    // A side that closes a path by itself is not written.
    if side < outline[list].as_array()?.len() {
        outline[list].as_array_mut()?.remove(side);
    }
    Some(outline)
}

/// The outlines of a feature that have sides of no length, each with its pointer and without those sides.
pub(crate) fn without_repeats(feature: &Value, scope: &Scope) -> Vec<(String, Value)> {
    let once = |outline: &Value| {
        let all = corners(outline, scope);
        let side = (0..all.len()).find(|&i| all.len() > 3 && coincide(&all[i], &all[(i + 1) % all.len()]))?;
        drop_corner(outline, &all, side, outline.pointer(&all[side].pointer)?)
    };
    let tidied = |(pointer, outline)| Some((pointer, std::iter::successors(once(outline), once).last()?));
    values(feature).into_iter().filter(|(_, value)| value.is_object()).filter_map(tidied).collect()
}
