//! Joins the pieces of one cylinder, cone, sphere or torus into one face.
//!
//! The kernel's own merging can loop for ever on them. Here the pieces are laid side by side in the parameters of
//! the first; an edge that two have in one place goes, and one that they have a turn apart becomes a seam.

use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

use nalgebra::{Point2, Vector2};

use crate::twin::Twin;
use crate::{Error, Kind, Patch, Result, Shape, Surface};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("join.hpp");

        type RawShape = crate::shape::RawShape;

        fn bare_face(like: &RawShape) -> Result<UniquePtr<RawShape>>;
        fn retrace(edge: &RawShape, from: &RawShape, to: &RawShape, map: &[f64; 4], seam: bool) -> Result<()>;
    }
}

/// Parameters this close stand for one place, given that the vertex or edge is the same.
const SAME_PLACE: f64 = 1e-3;
/// Points along each edge. The count is odd, so that one is its middle.
const SAMPLES: usize = 9;

/// A copy of each of the shape's [`Shape::faces`], where those of a group have one face in common. A group stays
/// apart if its pieces have different poles, or no seam runs between them all.
pub fn join(shape: &Shape, groups: &[Vec<Shape>]) -> Result<Vec<Shape>> {
    let copy = Twin::of(shape)?;
    let mut joined = HashMap::new();
    for pieces in groups.iter().map(|group| copy.counterparts(group).children()) {
        if let Ok(face) = one_face(&pieces) {
            joined.extend(pieces.into_iter().map(|piece| (piece, face.clone())));
        }
    }
    Ok(copy.shape.faces().into_iter().map(|face| joined.get(&face).cloned().unwrap_or(face)).collect())
}

/// A piece, and where its parameters lie in those of the joined face: `signs * uv + shift`.
struct Piece<'a> {
    face: &'a Shape,
    signs: Vector2<f64>,
    shift: Vector2<f64>,
    /// Each use of an edge, with points along it in the piece's own parameters.
    uses: Vec<(Shape, [Point2<f64>; SAMPLES])>,
}

struct Use<'a> {
    piece: &'a Piece<'a>,
    edge: &'a Shape,
    points: [Point2<f64>; SAMPLES],
}

impl<'a> Piece<'a> {
    fn on(face: &'a Shape, target: &Patch) -> Result<Self> {
        let patch = face.patch()?;
        let [low, high] = patch.range()?;
        let middle = nalgebra::center(&low, &high);
        let (point, du, dv) = patch.at(middle);
        let there = target.parameters(point)?;
        let (_, target_du, target_dv) = target.at(there);
        let signs = Vector2::new(du.dot(&target_du).signum(), dv.dot(&target_dv).signum());
        let sample = |edge: Shape| {
            let trace = edge.trace_on(face)?;
            let (first, last) = (trace.breaks[0], trace.breaks[trace.breaks.len() - 1]);
            let mut points: [_; SAMPLES] =
                std::array::from_fn(|i| trace.at(first + (last - first) * i as f64 / (SAMPLES - 1) as f64).0);
            if edge.sense() < 0 {
                points.reverse();
            }
            Ok((edge, points))
        };
        let uses = face.edge_uses().into_iter().filter(|edge| edge.sense() != 0).map(sample).collect::<Result<_>>()?;
        let piece = Self { face, signs, shift: there.coords - signs.component_mul(&middle.coords), uses };
        let fits = |uv: Point2<f64>| (target.at(piece.place(uv)).0 - patch.at(uv).0).norm() < 1e-7;
        if piece.points().all(fits) { Ok(piece) } else { Err(Error::new("the pieces have different poles")) }
    }

    fn points(&self) -> impl Iterator<Item = Point2<f64>> {
        self.uses.iter().flat_map(|(_, points)| *points)
    }

    fn place(&self, uv: Point2<f64>) -> Point2<f64> {
        (self.signs.component_mul(&uv.coords) + self.shift).into()
    }

    fn span(&self, axis: usize) -> (f64, f64) {
        let values = self.points().map(|uv| self.place(uv)[axis]);
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    }
}

fn one_face(faces: &[Shape]) -> Result<Shape> {
    let target = faces[0].patch()?;
    let mut pieces = faces.iter().map(|face| Piece::on(face, &target)).collect::<Result<Vec<_>>>()?;
    unroll(&mut pieces, 0)?;
    if matches!(target.surface()?, Surface::Torus { .. }) {
        unroll(&mut pieces, 1)?;
    }
    let (border, joined) = (border(&pieces), Shape(ffi::bare_face(&faces[0].0)?));
    let wires = wires(&border)?;
    let mut traced = HashSet::new();
    for Use { piece, edge, .. } in &border {
        let map = [piece.signs.x, piece.signs.y, piece.shift.x, piece.shift.y];
        ffi::retrace(&edge.0, &piece.face.0, &joined.0, &map, !traced.insert(*edge))?;
    }
    let joined = joined.with_children(&wires)?;
    if joined.is_valid() { Ok(joined) } else { Err(Error::new("the joined face is not valid")) }
}

/// Shifts the pieces by whole turns, so that together they span as little as they can.
fn unroll(pieces: &mut [Piece<'_>], axis: usize) -> Result<()> {
    let spans: Vec<(f64, f64)> = pieces.iter().map(|piece| piece.span(axis)).collect();
    let turns = |low: f64, start: f64| ((low - start + SAME_PLACE) / TAU).floor() * TAU;
    let width = |start: f64| spans.iter().map(|(low, high)| high - turns(*low, start) - start).fold(0.0, f64::max);
    let starts = spans.iter().map(|(low, _)| (width(*low), low - turns(*low, 0.0)));
    let narrowest = starts.reduce(|best, next| if next.0 < best.0 - SAME_PLACE { next } else { best });
    let (_, start) = narrowest.filter(|(width, _)| *width < TAU + SAME_PLACE).ok_or_else(|| Error::new("no seam"))?;
    pieces.iter_mut().zip(&spans).for_each(|(piece, (low, _))| piece.shift[axis] -= turns(*low, start));
    Ok(())
}

fn border<'a>(pieces: &'a [Piece<'a>]) -> Vec<Use<'a>> {
    let placed = |piece: &'a Piece<'a>| {
        piece.uses.iter().map(move |(edge, points)| Use { piece, edge, points: points.map(|uv| piece.place(uv)) })
    };
    let mut uses: Vec<Use<'a>> = pieces.iter().flat_map(placed).collect();
    let mut middles: HashMap<&Shape, Vec<Point2<f64>>> = HashMap::new();
    uses.iter().for_each(|using| middles.entry(using.edge).or_default().push(using.points[SAMPLES / 2]));
    uses.retain(|using| !matches!(middles[using.edge][..], [a, b] if (a - b).norm() < SAME_PLACE));
    uses
}

fn wires(border: &[Use<'_>]) -> Result<Vec<Shape>> {
    let ends = border.iter().map(|using| using.edge.ends()).collect::<Result<Vec<_>>>()?;
    let mut leaving: HashMap<&Shape, Vec<usize>> = HashMap::new();
    ends.iter().enumerate().for_each(|(i, [start, _])| leaving.entry(start).or_default().push(i));
    let next = |i: usize| {
        let adjoins = |j: &&usize| (border[**j].points[0] - border[i].points[SAMPLES - 1]).norm() < SAME_PLACE;
        match leaving.get(&ends[i][1]).into_iter().flatten().filter(adjoins).collect::<Vec<_>>()[..] {
            [&only] => Ok(only),
            _ => Err(Error::new("the joined face would touch itself")),
        }
    };
    let (mut wires, mut taken) = (Vec::new(), vec![false; border.len()]);
    for mut at in 0..border.len() {
        let mut edges = Vec::new();
        while !std::mem::replace(&mut taken[at], true) {
            edges.push(border[at].edge);
            at = next(at)?;
        }
        if !edges.is_empty() {
            wires.push(Shape::container(Kind::Wire, edges)?);
        }
    }
    Ok(wires)
}
