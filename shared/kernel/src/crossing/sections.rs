//! The new edges along which faces cross, away from the edges of both.

use std::f64::consts::TAU;

use super::net::{Edge, Net, Spot};
use super::track::Track;
use super::{AMID, APART, SAME, at_share, is_closed};
use crate::{Error, Result};

/// A parameter of a track, and the vertex there if there is one yet.
type Stop = (f64, Option<usize>);

/// Adds the sections to the net. Gives the pairs of faces that lie on one surface.
pub fn add(net: &mut Net, pairs: &[[usize; 2]]) -> Result<Vec<[usize; 2]>> {
    let mut twins = Vec::new();
    for &pair in pairs {
        let [a, b] = pair.map(|face| &net.faces[face]);
        let Some(tracks) = Track::all(&a.chart()?.surface, &b.chart()?.surface)? else {
            twins.push(pair);
            continue;
        };
        for track in tracks {
            for ends in stops(net, pair, &track)?.windows(2) {
                add_if_inside(net, pair, &track, [ends[0], ends[1]])?;
            }
        }
    }
    Ok(twins)
}

/// In rising order. On a closed track the first comes again a turn later.
fn stops(net: &Net, pair: [usize; 2], track: &Track) -> Result<Vec<Stop>> {
    let faces = pair.map(|face| &net.faces[face]);
    let mut points: Vec<usize> = faces.iter().flat_map(|face| &face.points).copied().collect();
    points.retain(|&vertex| faces.iter().all(|face| face.bounds.distance_to(net.vertices[vertex].at) == 0.0));
    points.sort_unstable();
    points.dedup();
    let (pins, mut stops) = (track.pins(), Vec::new());
    for index in points {
        let vertex = &net.vertices[index];
        let is_at = |t: f64| is_closed((track.point(t) - vertex.at).norm(), vertex.tolerance);
        let t = track.parameter(vertex.at);
        if !pins.iter().try_fold(false, |found, &pin| is_at(pin).map(|is_at| found || is_at))? && is_at(t)? {
            stops.push((t, Some(index)));
        }
    }
    stops.extend(pins.into_iter().map(|pin| (pin, None)));
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    if track.is_periodic() {
        stops.extend(stops.is_empty().then_some((0.0, None)));
        stops.push((stops[0].0 + TAU, stops[0].1));
    }
    Ok(stops)
}

fn add_if_inside(net: &mut Net, pair: [usize; 2], track: &Track, ends: [Stop; 2]) -> Result<()> {
    let range = ends.map(|(t, _)| t);
    let (point, mut xs) = (track.point(at_share(range, AMID)), [0.0; 2]);
    if pair.iter().any(|&face| net.faces[face].bounds.distance_to(point) > 0.0) {
        return Ok(());
    }
    // The tool's face first, which has fewer edges.
    for (face, x) in pair.into_iter().zip(&mut xs).rev() {
        // A track also runs on the half of a cone beyond its tip.
        if net.faces[face].chart()?.surface.distance(point).0.abs() > APART {
            return Ok(());
        }
        let Spot::Inside(place) = net.spot(face, point, SAME)? else { return Ok(()) };
        *x = place.x;
    }
    if (track.point(range[0]) - point).norm() < APART {
        return Err(Error::new("a crossing is too short"));
    }
    let [from, to] = ends.map(|(t, vertex)| vertex.map_or_else(|| net.vertices.at(track.point(t), SAME), Ok));
    let edge = Edge::new(track.edge(range)?, [from?, to?], &net.vertices)?;
    for (face, x) in pair.into_iter().zip(xs) {
        net.faces[face].sections.push((net.edges.len(), x));
    }
    net.edges.push(edge);
    Ok(())
}
