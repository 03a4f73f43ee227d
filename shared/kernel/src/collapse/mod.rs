//! Takes blends off a solid by changing its topology, with no Boolean.
//!
//! The idea is that of Slyadnev and Turlapov, "Simplification of CAD models by automatic recognition and suppression of
//! blend chains" (2020), here for blends whose sharp edge is a line or a circle. A blend's *spring* edges run along that
//! sharp edge, and are replaced by it. Its other edges shrink to points, and so do the faces at corners. The vertices
//! that thereby become one are a *joint*, which lies where the sharp edges and the other edges that end in it meet.
//! Those others are drawn out to it, each on its own curve.

mod carrier;
mod joints;
mod refit;

use std::collections::{HashMap, HashSet};
use std::f64::consts::{PI, TAU};

use billet_geometry::are_parallel;

use self::carrier::Carrier;
use self::joints::Joints;
use self::refit::{Replacement, refit};
use crate::{Curve, Error, Result, Shape};

/// A blend along an edge.
pub struct Strip {
    pub faces: Vec<Shape>,
    /// The edge that it has replaced: a line or a circle.
    pub sharp: Curve,
}

/// What the `staying` faces become when the strips and the faces at their corners are gone. No strip may be a support of
/// another. The faces that change are checked, but not whether they run into others.
///
/// Declines where an edge would have to vanish or is free-form, or the edges at a joint miss it by over `tolerance`.
pub fn collapse(staying: &[Shape], strips: &[Strip], corners: &[Shape], tolerance: f64) -> Result<Vec<Shape>> {
    let edges = Edges::of(staying, strips, corners, tolerance)?;
    let sharps = strips.iter().map(|strip| Carrier::of_curve(&strip.sharp)).collect::<Result<Vec<_>>>()?;
    let joints = Joints::of(&edges, &sharps, staying, tolerance)?;
    let mut replacements = HashMap::new();
    for edge in &edges.drawn_out {
        replacements.insert(edge.clone(), drawn_out(edge, &joints)?);
    }
    for (springs, sharp) in edges.springs.iter().zip(&sharps) {
        replacements.extend(sharpened(springs, sharp, &joints)?);
    }
    replacements.extend(edges.shrinking.iter().map(|edge| (edge.clone(), Vec::new())));
    refit(staying, &replacements)
}

/// The edges that change, all forward.
struct Edges {
    /// For each strip.
    springs: Vec<Vec<Shape>>,
    shrinking: Vec<Shape>,
    /// Those of the faces that stay, which end at one of the others.
    drawn_out: Vec<Shape>,
}

impl Edges {
    fn of(staying: &[Shape], strips: &[Strip], corners: &[Shape], tolerance: f64) -> Result<Self> {
        let of_faces = |faces: &[Shape]| Shape::compound(faces).edges().into_iter().map(|edge| edge.forward());
        let kept: Vec<Shape> = of_faces(staying).collect();
        let (borders, mut springs) = (HashSet::<&Shape>::from_iter(&kept), Vec::new());
        let mut shrinking: Vec<Shape> = of_faces(corners).collect();
        for strip in strips {
            let is_spring = |edge: &Shape| borders.contains(edge) && follows(edge, &strip.sharp, tolerance);
            let (along, across): (Vec<Shape>, Vec<Shape>) = of_faces(&strip.faces).partition(is_spring);
            springs.push(along);
            shrinking.extend(across);
        }
        let going: HashSet<&Shape> = springs.iter().flatten().chain(&shrinking).collect();
        let moving: HashSet<Shape> = going.iter().flat_map(|edge| edge.vertices()).collect();
        let is_drawn_out =
            |edge: &&Shape| !going.contains(edge) && edge.vertices().iter().any(|end| moving.contains(end));
        let drawn_out = kept.iter().filter(is_drawn_out).cloned().collect();
        Ok(Self { springs, shrinking, drawn_out })
    }
}

fn follows(edge: &Shape, sharp: &Curve, tolerance: f64) -> bool {
    match (edge.curve(), sharp) {
        _ if edge.is_degenerate() => false,
        (Ok(Curve::Line(own)), Curve::Line(line)) => are_parallel(&own.direction, &line.direction),
        (Ok(Curve::Circle { axis: own, .. }), Curve::Circle { axis, .. }) => {
            are_parallel(&own.direction, &axis.direction) && axis.offset_to(own.origin).norm() < tolerance
        }
        _ => false,
    }
}

fn vanishes() -> Error {
    Error::declined("an edge beside the blend would vanish")
}

/// The same edge between the joints at its ends.
fn drawn_out(edge: &Shape, joints: &Joints) -> Result<Vec<Replacement>> {
    let (carrier, old_ends) = (Carrier::of_edge(edge)?, edge.ends()?);
    let ends = [0, 1].map(|end| joints.successor(&old_ends[end]));
    let mut range = carrier.range;
    for end in (0..2).filter(|&end| ends[end] != old_ends[end]) {
        range[end] = carrier.parameter(ends[end].position()?, range[end]);
    }
    if carrier.speed() * (range[1] - range[0]) <= joints.tolerance {
        return Err(vanishes());
    }
    Ok(vec![Replacement { edge: carrier.edge(range, &ends, joints.tolerance)?, fraction: 0.5 }])
}

/// For each spring edge of a strip, the parts of the sharp edge that take its place. The two sides may be in different
/// pieces, so the sharp edge is parted at the joints of both.
fn sharpened(springs: &[Shape], sharp: &Carrier, joints: &Joints) -> Result<Vec<(Shape, Vec<Replacement>)>> {
    let mut stations: Vec<(f64, Shape)> = Vec::new();
    for vertex in springs.iter().flat_map(Shape::vertices).map(|vertex| joints.successor(&vertex)) {
        if stations.iter().all(|(_, known)| *known != vertex) {
            stations.push((sharp.parameter(vertex.position()?, 0.0), vertex));
        }
    }
    stations.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = stations.len();
    let range = |part: usize| [stations[part].0, stations.get(part + 1).map_or(stations[0].0 + TAU, |next| next.0)];
    let ends = |part: usize| [stations[part].1.clone(), stations[(part + 1) % count].1.clone()];
    let part = |part: usize| sharp.edge(range(part), &ends(part), joints.tolerance);
    let parts = (0..count.saturating_sub(usize::from(!sharp.is_closed()))).map(part).collect::<Result<Vec<_>>>()?;

    let replaced = |spring: &Shape| {
        let (own, [first, last]) = (Carrier::of_edge(spring)?, spring.ends()?);
        let (point, tangent) = own.at((own.range[0] + own.range[1]) / 2.0);
        let runs_with = sharp.at(sharp.parameter(point, 0.0)).1.dot(&tangent) > 0.0;
        let station = |end: &Shape| stations.iter().position(|(_, known)| *known == joints.successor(end));
        let (from, to) = station(&first).zip(station(&last)).ok_or_else(vanishes)?;
        let (from, to) = if runs_with { (from, to) } else { (to, from) };
        let length = match sharp.is_closed() {
            true if first == last => count,
            true => (to + count - from) % count,
            false => to.checked_sub(from).ok_or_else(vanishes)?,
        };
        let run = (from..from + length).map(|part| part % count);
        let sweep: f64 = run.clone().map(|part| range(part)[1] - range(part)[0]).sum();
        if sharp.is_closed() && (sweep - (own.range[1] - own.range[0])).abs() > PI {
            return Err(vanishes());
        }
        let (mut behind, mut found) = (0.0, Vec::new());
        for part in run {
            let share = (range(part)[1] - range(part)[0]) / sweep;
            let (edge, fraction) = (parts[part].clone(), behind + share / 2.0);
            found.push(if runs_with {
                Replacement { edge, fraction }
            } else {
                Replacement { edge: edge.reversed(), fraction: 1.0 - fraction }
            });
            behind += share;
        }
        if !runs_with {
            found.reverse();
        }
        Ok((spring.clone(), found))
    };
    springs.iter().map(replaced).collect()
}
