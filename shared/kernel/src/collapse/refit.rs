//! Faces on their old surfaces, with other edges.

use std::collections::HashMap;
use std::f64::consts::TAU;

use nalgebra::{Point2, Vector2};

use super::carrier::Carrier;
use crate::stitch::{self, Spline};
use crate::{Error, Kind, Result, Shape, Surface};

/// A step along an edge that shows how it runs on a face, as a fraction of the edge.
const STEP: f64 = 0.1;
/// A ruling or a circle of a surface has the parameter of the surface, to this fraction.
const UNIT_SPEED: f64 = 1e-3;

/// A new edge in the place of a part of an old one.
pub(super) struct Replacement {
    /// It runs as the old one does when that is forward.
    pub edge: Shape,
    /// About where its middle is along the old one.
    pub fraction: f64,
}

/// Gives the new edges their curves on the faces. A face with no edge to replace stays as it is.
pub(super) fn refit(faces: &[Shape], replacements: &HashMap<Shape, Vec<Replacement>>) -> Result<Vec<Shape>> {
    let (mut made, mut changed) = (faces.to_vec(), Vec::new());
    for face in made.iter_mut().filter(|face| face.edges().iter().any(|edge| replacements.contains_key(edge))) {
        let forward = face.forward();
        if !forward.surface()?.is_plane() {
            add_pcurves(&forward, replacements)?;
        }
        let wires = forward.children().iter().map(|wire| rewired(wire, replacements)).collect::<Result<Vec<_>>>()?;
        let new = forward.with_children(&wires)?;
        *face = if face.sense() < 0 { new.reversed() } else { new };
        changed.push(face.clone());
    }
    if Shape::compound(&changed).is_valid() {
        Ok(made)
    } else {
        Err(Error::new("a face beside the blend is not valid"))
    }
}

fn rewired(wire: &Shape, replacements: &HashMap<Shape, Vec<Replacement>>) -> Result<Shape> {
    let edges = wire.children();
    if !edges.iter().any(|edge| replacements.contains_key(edge)) {
        return Ok(wire.clone());
    }
    let replaced = |used: &Shape| match replacements.get(used) {
        Some(run) if used.sense() < 0 => run.iter().rev().map(|new| new.edge.reversed()).collect(),
        Some(run) => run.iter().map(|new| new.edge.clone()).collect(),
        None => vec![used.clone()],
    };
    let edges: Vec<Shape> = edges.iter().flat_map(replaced).collect();
    if edges.is_empty() {
        Err(Error::declined("a loop beside the blend would vanish"))
    } else {
        Shape::container(Kind::Wire, &edges)
    }
}

fn add_pcurves(face: &Shape, replacements: &HashMap<Shape, Vec<Replacement>>) -> Result<()> {
    // A seam has two, of which the forward one comes first.
    let mut pcurves: Vec<(Shape, Vec<Spline>)> = Vec::new();
    for used in face.edge_uses() {
        for new in replacements.get(&used).into_iter().flatten() {
            let old = used.pcurve_on(face)?;
            let (first, last) = (old.breaks[0], old.breaks[old.breaks.len() - 1]);
            let pcurve = straight_pcurve(&new.edge, face, old.at(first + (last - first) * new.fraction).0)?;
            match pcurves.iter_mut().find(|(known, _)| *known == new.edge) {
                Some((_, both)) => both.insert(usize::from(used.sense() * new.edge.sense() < 0), pcurve),
                None => pcurves.push((new.edge.forward(), vec![pcurve])),
            }
        }
    }
    for (mut edge, own) in pcurves {
        match &own[..] {
            [only] => stitch::add_pcurve(edge.0.pin_mut(), &face.0, only, 0.0)?,
            [forward, backward] => stitch::add_seam_pcurves(edge.0.pin_mut(), &face.0, forward, backward)?,
            _ => return Err(Error::new("a face has an edge more than twice")),
        }
    }
    Ok(())
}

/// Of a ruling or a circle of a curved face. Its middle is on the same turn as `near`.
fn straight_pcurve(edge: &Shape, face: &Shape, near: Point2<f64>) -> Result<Spline> {
    let (carrier, surface) = (Carrier::of_edge(edge)?, face.surface_adaptor()?);
    let is_torus = matches!(surface.surface()?, Surface::Torus { .. });
    let place = |t: f64, near: Point2<f64>| -> Result<Point2<f64>> {
        let found = surface.parameters(carrier.at(t).0)?;
        let turns = ((found - near) / TAU).map(f64::round);
        Ok(found - Vector2::new(turns.x, if is_torus { turns.y } else { 0.0 }) * TAU)
    };
    let [first, last] = carrier.range;
    let (middle, step) = ((first + last) / 2.0, (last - first) * STEP);
    let at = place(middle, near)?;
    let velocity = (place(middle + step, at)? - at) / step;
    let direction = velocity.map(f64::round);
    if direction.norm_squared() != 1.0 || (velocity - direction).norm() > UNIT_SPEED {
        return Err(Error::declined("an edge beside the blend runs askew on its face"));
    }
    let poles = [first, last].map(|t| at + direction * (t - middle));
    Ok(Spline { breaks: vec![first, last], poles: poles.iter().flat_map(|pole| [pole.x, pole.y]).collect() })
}
