//! Adds or cuts tools by changing only the faces that they meet.
//!
//! The kernel only cuts the nearby faces and the tools' faces by each other. A piece of the body goes if the
//! tool's form holds it. The pieces of the tool that come are then those that close the opening: see [`balance`].
//! Far more edges must balance than there are pieces to choose, so a wrong cut by the kernel has no solution.

mod balance;

use std::collections::HashMap;
use std::sync::Arc;

use billet_document::part::Op;
use billet_kernel::{Bounds, Error, Moments, Place, Result, Shape, split};
use nalgebra::Point3;
use rayon::prelude::*;

use self::balance::{Balance, Choice};
use super::face::Hole;
use super::{Body, Face};
use crate::Form;

/// A point deeper in a form than this is inside it.
const CLEARLY: f64 = 2e-7;
/// How many faces of a tool are probed where it meets curved faces.
const PROBES: usize = 3;

/// A tool, as a form and as faces.
pub(crate) struct Operand<'a> {
    pub form: &'a Form,
    pub body: Body,
}

/// A face of the body that a tool may meet, without the holes that none meets.
struct Nearby<'a> {
    index: usize,
    face: &'a Arc<Face>,
    shape: Shape,
    far_holes: Vec<Arc<Hole>>,
}

/// A piece of a tool's face, oriented as it would be in the result.
struct Piece<'a> {
    operand: usize,
    source: &'a Arc<Face>,
    shape: Shape,
    /// Whether it is all of its face.
    whole: bool,
}

struct Splice<'a> {
    body: &'a Body,
    op: Op,
    operands: &'a [Operand<'a>],
    places: Vec<Bounds>,
    /// For each operand, the moments of what comes less those of what goes; none while nothing has.
    change: Vec<Option<Moments>>,
}

impl Body {
    /// Adds or cuts operands that do not meet each other. Also tells for each whether it changed anything.
    pub(crate) fn spliced(&self, op: Op, operands: &[Operand<'_>]) -> Result<(Self, Vec<bool>)> {
        let places: Vec<Bounds> = operands.iter().map(|operand| operand.form.bounds().grown(Self::MARGIN)).collect();
        Splice { body: self, op, operands, places, change: vec![None; operands.len()] }.run()
    }

    /// Things further apart than this do not meet.
    pub(crate) const MARGIN: f64 = 1e-3;
}

impl<'a> Splice<'a> {
    fn run(mut self) -> Result<(Body, Vec<bool>)> {
        let nearby = self.nearby();
        let (images, pieces) = self.cut_up(&nearby)?;
        let mut balance = Balance::new(pieces.iter().map(|piece| &piece.shape));
        balance::check_border(nearby.iter().map(|near| &near.shape), images.iter().flatten())?;

        let mut stays = Vec::new();
        for image in &images {
            stays.push(image.iter().map(|shape| self.sort(shape, &pieces, &mut balance)).collect::<Result<Vec<_>>>()?);
        }
        let comes = balance.solve(|index| self.probe(&pieces[index]))?;
        self.confirm(&nearby, &pieces, &comes)?;

        let arrivals: Vec<&Piece<'_>> =
            pieces.iter().zip(&comes).filter(|(_, c)| **c == Choice::In).map(|(p, _)| p).collect();
        let datum = self.body.datum;
        let (rebuilt, arrived) = rayon::join(
            || {
                nearby
                    .par_iter()
                    .zip(&images)
                    .zip(&stays)
                    .map(|((near, image), stays)| rebuild(near, image, stays, datum))
                    .collect()
            },
            || {
                arrivals
                    .par_iter()
                    .map(|piece| Ok(checked(&piece.shape, datum)?.descending_from(&piece.source.origins)))
                    .collect()
            },
        );
        let (rebuilt, arrived): (Result<Vec<_>>, Result<Vec<_>>) = (rebuilt, arrived);
        let (rebuilt, arrived) = (rebuilt?, arrived?);
        for (piece, face) in arrivals.iter().zip(&arrived) {
            self.record(piece.operand, face.moments);
        }
        let effects = self.check_volumes(&pieces)?;
        if !effects.contains(&true) {
            return Ok((self.body.clone(), effects));
        }

        let mut replaced: HashMap<usize, Vec<Arc<Face>>> = nearby.iter().map(|near| near.index).zip(rebuilt).collect();
        let mut faces = Vec::with_capacity(self.body.faces.len() + arrived.len() + nearby.len());
        for (index, face) in self.body.faces.iter().enumerate() {
            match replaced.remove(&index) {
                Some(pieces) => faces.extend(pieces),
                None => faces.push(face.clone()),
            }
        }
        faces.extend(arrived.into_iter().map(Arc::new));
        Ok((Body { faces, datum, solids: None }, effects))
    }

    fn nearby(&self) -> Vec<Nearby<'a>> {
        let all: Bounds = self.places.iter().copied().collect();
        let meets = |face: &Face| all.meets(&face.bounds) && self.places.iter().any(|place| place.meets(&face.bounds));
        let near = self.body.faces.iter().enumerate().filter(|(_, face)| meets(face));
        near.map(|(index, face)| {
            let (shape, far_holes) = face.around(&self.places);
            Nearby { index, face, shape, far_holes }
        })
        .collect()
    }

    /// The pieces of each nearby face, and those of the tools.
    fn cut_up(&self, nearby: &[Nearby<'_>]) -> Result<(Vec<Vec<Shape>>, Vec<Piece<'a>>)> {
        let sources = || {
            self.operands
                .iter()
                .enumerate()
                .flat_map(|(i, operand)| operand.body.faces.iter().map(move |face| (i, face)))
        };
        let tool_faces = || sources().map(|(_, face)| face.shape());
        let own_faces = || nearby.iter().map(|near| &near.shape);
        let tracked: Vec<Shape> = own_faces().chain(tool_faces()).cloned().collect();
        let mut images = if nearby.is_empty() {
            tracked.into_iter().map(|face| vec![face]).collect()
        } else {
            split(&[Shape::compound(own_faces()), Shape::compound(tool_faces())], &tracked, 0.0)?.images
        };
        let mut pieces = Vec::new();
        for ((operand, source), shapes) in sources().zip(images.split_off(nearby.len())) {
            let whole = shapes.len() == 1;
            let oriented = shapes.into_iter().map(|shape| if self.op == Op::Cut { shape.reversed() } else { shape });
            pieces.extend(oriented.map(|shape| Piece { operand, source, shape, whole }));
        }
        Ok((images, pieces))
    }

    /// Whether a piece of the body stays. One that goes is entered in the balance.
    fn sort(&mut self, shape: &Shape, pieces: &[Piece<'_>], balance: &mut Balance) -> Result<bool> {
        let taker = match balance.exclude(shape) {
            // Where both have a face, it stays if both would have it look the same way.
            Some(index) => (pieces[index].shape.sense() != shape.sense()).then_some(pieces[index].operand),
            None => self.holder(shape)?,
        };
        if let Some(operand) = taker {
            balance.open(shape);
            self.record(operand, -shape.moments(self.body.datum)?);
        }
        Ok(taker.is_none())
    }

    /// The operand that a piece of the body lies in. Its edges mostly tell, and must all agree.
    fn holder(&self, shape: &Shape) -> Result<Option<usize>> {
        let mut verdict = None;
        let slack = CLEARLY + 2.0 * shape.tolerance();
        for edge in shape.edges().iter().filter(|edge| !edge.is_degenerate()) {
            match self.locate(edge.path()?.point(0.4321), 10.0 * slack)? {
                Some(found) if *verdict.get_or_insert(found) != found => {
                    return Err(Error::new("a crossing was missed"));
                }
                _ => {}
            }
        }
        if let Some(found) = verdict {
            return Ok(found);
        }
        let patch = shape.patch()?;
        for uv in shape.inner_parameters() {
            if let Some(found) = self.locate(patch.at(uv).0, CLEARLY)? {
                return Ok(found);
            }
        }
        Err(Error::new("a face lies too close to the tool to be sorted"))
    }

    /// The operand that holds a point, if any; or nothing if the point is within `slack` of one's faces.
    fn locate(&self, point: Point3<f64>, slack: f64) -> Result<Option<Option<usize>>> {
        let Some(index) = self.places.iter().position(|place| place.distance_to(point) == 0.0) else {
            return Ok((slack < Body::MARGIN).then_some(None));
        };
        let depth = self.operands[index].form.depth(point).ok_or_else(|| Error::new("the tool has no simple form"))?;
        Ok((depth.abs() > slack).then_some((depth > 0.0).then_some(index)))
    }

    /// Whether a piece of a tool comes, by a ray through the body.
    fn probe(&self, piece: &Piece<'_>) -> Result<bool> {
        let patch = piece.shape.patch()?;
        for uv in piece.shape.inner_parameters() {
            match self.body.place(patch.at(uv).0)? {
                Place::Border => {}
                place => return Ok((place == Place::Inside) == (self.op == Op::Cut)),
            }
        }
        Err(Error::new("a face of the tool lies too close to the part to be sorted"))
    }

    /// A closed crossing of two faces that the kernel misses leaves the balance whole. That happens on curved
    /// faces, and puts whole faces of the tool on the wrong side.
    fn confirm(&self, nearby: &[Nearby<'_>], pieces: &[Piece<'_>], comes: &[Choice]) -> Result<()> {
        for (operand, place) in self.places.iter().enumerate() {
            if !nearby.iter().any(|near| !near.face.surface.is_plane() && near.face.bounds.meets(place)) {
                continue;
            }
            let whole =
                pieces.iter().zip(comes).filter(|(p, c)| p.operand == operand && p.whole && **c != Choice::Shared);
            for (piece, choice) in whole.rev().take(PROBES) {
                if self.probe(piece)? != (*choice == Choice::In) {
                    return Err(Error::new("a face of the tool came out on the wrong side"));
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, operand: usize, moments: Moments) {
        self.change[operand] = Some(self.change[operand].unwrap_or_default() + moments);
    }

    /// What each tool adds or removes must close, and be no more than the tool.
    fn check_volumes(&self, pieces: &[Piece<'_>]) -> Result<Vec<bool>> {
        for (index, (operand, change)) in self.operands.iter().zip(&self.change).enumerate() {
            let Some(change) = change else {
                // A tool that only touches has still cut up faces, which the others must not keep.
                let touched = pieces.iter().any(|piece| piece.operand == index && piece.shape != *piece.source.shape());
                if touched && self.change.iter().any(Option::is_some) {
                    return Err(Error::new("a tool only touches the part"));
                }
                continue;
            };
            let (area, whole) = (operand.body.moments().area(), operand.body.volume());
            let gap = change.opening().norm();
            let reach = (self.places[index].center() - self.body.datum).norm();
            let allowed = 1e-5 * whole + gap * reach + operand.body.volume_noise();
            let volume = if self.op == Op::Cut { -change.volume() } else { change.volume() };
            if gap > 1e-5 * area || !(-allowed..=whole + allowed).contains(&volume) {
                return Err(Error::new(format!("a tool of {whole} mm³ changed the volume by {volume} mm³")));
            }
        }
        Ok(self.change.iter().map(Option::is_some).collect())
    }
}

fn checked(shape: &Shape, datum: Point3<f64>) -> Result<Face> {
    let face = Face::new(shape.clone(), datum)?;
    if face.moments.area() > 0.0 && shape.is_valid() {
        Ok(face)
    } else {
        Err(Error::new("a face of the result is not valid"))
    }
}

/// The faces that take a nearby face's place, with its far holes put back.
fn rebuild(near: &Nearby<'_>, image: &[Shape], stays: &[bool], datum: Point3<f64>) -> Result<Vec<Arc<Face>>> {
    if image == [near.shape.clone()] && stays[0] {
        return Ok(vec![near.face.clone()]);
    }
    let kept: Vec<&Shape> = image.iter().zip(stays).filter(|(_, stays)| **stays).map(|(shape, _)| shape).collect();
    let mut faces = kept.iter().map(|shape| checked(shape, datum)).collect::<Result<Vec<_>>>()?;
    let gone =
        image.iter().zip(stays).filter(|(_, stays)| !**stays).map(|(shape, _)| shape.area()).sum::<Result<f64>>()?;
    let found = gone + faces.iter().map(|face| face.moments.area()).sum::<f64>();
    let due = near.face.moments.area() - near.far_holes.iter().map(|hole| hole.moments.area()).sum::<f64>();
    if (found - due).abs() > 1e-6 * due + 1e-5 * near.face.bounds.diagonal() {
        return Err(Error::new(format!("a face of {due} mm² was cut into pieces of {found} mm²")));
    }
    for hole in &near.far_holes {
        let mut hosts: Vec<usize> = (0..faces.len()).filter(|&i| faces[i].bounds.meets(&hole.bounds)).collect();
        if hosts.len() > 1 {
            let point = hole.wire.edges()[0].path()?.point(0.4321);
            hosts.retain(|&i| kept[i].place_on_face(point) == Ok(Place::Inside));
        }
        let [host] = hosts[..] else { return Err(Error::new("a hole has lost its face")) };
        faces[host].add_hole(hole.clone());
    }
    Ok(faces.into_iter().map(|face| Arc::new(face.descending_from(&near.face.origins))).collect())
}
