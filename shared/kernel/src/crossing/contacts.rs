//! Where the edges of each set meet the faces of the other.

use std::collections::BTreeSet;

use super::course::Kind;
use super::net::{Net, Spot};
use super::zeros::Zero;
use super::{doubt, is_closed};
use crate::{Error, Result};

/// An edge, and a face in whose surface it lies.
pub type Lying = (usize, usize);

/// Puts a vertex on edge and face wherever they meet.
pub fn find(net: &mut Net, pairs: &[[usize; 2]]) -> Result<Vec<Lying>> {
    let mut near = BTreeSet::new();
    for (a, b) in pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        for edge in net.faces[a].uses.iter().map(|used| used.edge) {
            if net.edges[edge].bounds.meets(&net.faces[b].bounds) && !net.edges[edge].course.is_tip() {
                // Fitted curves come last, so that an exact one places the vertex if it can.
                near.insert((matches!(net.edges[edge].course.kind, Kind::Other(..)), edge, b));
            }
        }
    }
    let mut lying = Vec::new();
    for (_, edge, face) in near {
        let course = net.edges[edge].course.clone();
        if let Some(zeros) = course.meetings(&net.faces[face].chart()?.surface) {
            zeros.into_iter().try_for_each(|zero| touch(net, edge, zero, face))?;
            continue;
        }
        let ends = course.range.map(|at| Zero { at, gap: 0.0, touches: true });
        ends.into_iter().chain(border_crossings(net, edge, face)?).try_for_each(|zero| touch(net, edge, zero, face))?;
        lying.push((edge, face));
    }
    Ok(lying)
}

/// Where an edge that lies in a face's surface meets the face's edges. If neither has a fence, the faces beyond tell.
fn border_crossings(net: &Net, edge: usize, face: usize) -> Result<Vec<Zero>> {
    let (own, surface, mut found) = (&net.edges[edge], net.faces[face].chart()?.surface, Vec::new());
    for other in net.faces[face].uses.iter().map(|used| &net.edges[used.edge]) {
        if !other.bounds.meets(&own.bounds) {
            continue;
        }
        let (a, b, near) = (&own.course, &other.course, doubt(own.course.tolerance.max(other.course.tolerance)));
        if let Some(fence) = b.fence(&surface) {
            found.extend(a.meetings(&fence).into_iter().flatten().filter(|zero| b.nearest(a.at(zero.at).0).1 < near));
        } else if let Some(fence) = a.fence(&surface) {
            let nearest = |zero: Zero| (a.nearest(b.at(zero.at).0), zero);
            let on_both = b.meetings(&fence).into_iter().flatten().map(nearest).filter(|((_, gap), _)| *gap < near);
            found.extend(on_both.map(|((at, _), zero)| Zero { at, gap: 0.0, ..zero }));
        }
    }
    Ok(found)
}

fn touch(net: &mut Net, edge: usize, zero: Zero, face: usize) -> Result<()> {
    let (course, ends) = (net.edges[edge].course.clone(), net.edges[edge].ends);
    let end = course.range.iter().position(|&t| t == zero.at).map(|end| &net.vertices[ends[end]]);
    let (point, tolerance) = end.map_or((course.at(zero.at).0, course.tolerance), |end| (end.at, end.tolerance));
    let borders = match net.spot(face, point, tolerance)? {
        Spot::Outside => return Ok(()),
        Spot::Inside(_) => Vec::new(),
        Spot::Border(borders) => borders,
    };
    if !is_closed(zero.gap, course.tolerance)? {
        return Err(Error::new("an edge nearly touches a face"));
    }
    let vertex = net.vertices.at(point, tolerance)?;
    for (edge, t) in borders.into_iter().chain([(edge, zero.at)]) {
        net.vertices.widen(vertex, net.edges[edge].course.tolerance)?;
        net.edges[edge].stop(t, vertex);
    }
    if !net.faces[face].points.contains(&vertex) {
        net.faces[face].points.push(vertex);
    }
    Ok(())
}
