//! Adds or cuts tools by changing only the faces that they meet.
//!
//! The kernel only cuts the nearby faces and the tools' faces by each other. A piece of the body goes if the
//! tool's form holds it. The pieces of the tool that come are then those that close the opening: see [`balance`].
//! Far more edges must balance than there are pieces to choose, so a wrong cut by the kernel has no solution.

mod balance;

use std::collections::HashMap;
use std::sync::Arc;

use billet_document::part::Op;
use billet_kernel::{Bounds, Error, Moments, Place, Result, Shape, imprint};
use nalgebra::Point3;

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

/// How a splice goes about its work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner {
    /// Faces this close count as touching.
    pub fuzz: f64,
    /// First rids the faces of the marks that mere touches have left, which the kernel can stumble over.
    pub unmarked: bool,
    /// Leaves the kernel's check of each new face to [`Body::check_new_faces`]. Most are cut again before then.
    pub deferring: bool,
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
    manner: Manner,
    /// For each operand, the moments of what comes less those of what goes; none while nothing has.
    change: Vec<Option<Moments>>,
}

impl Body {
    /// Adds or cuts operands that do not meet each other. Also tells by how much each changed the volume, if at all.
    pub(crate) fn spliced(&self, op: Op, operands: &[Operand<'_>], manner: Manner) -> Result<(Self, Vec<Option<f64>>)> {
        let places: Vec<Bounds> = operands.iter().map(|operand| operand.form.bounds().grown(Self::MARGIN)).collect();
        Splice { body: self, op, operands, places, manner, change: vec![None; operands.len()] }.run()
    }

    /// Things further apart than this do not meet.
    pub(crate) const MARGIN: f64 = 1e-3;
}

impl<'a> Splice<'a> {
    fn run(mut self) -> Result<(Body, Vec<Option<f64>>)> {
        let nearby = self.nearby()?;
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
        let (datum, deferring) = (self.body.datum, self.manner.deferring);
        let rebuild = |((near, image), stays): ((_, &Vec<_>), &Vec<_>)| rebuild(near, image, stays, datum, deferring);
        let rebuilt = nearby.iter().zip(&images).zip(&stays).map(rebuild).collect::<Result<Vec<_>>>()?;
        let arrive =
            |piece: &&Piece<'_>| Ok(Face::cut(&piece.shape, datum, deferring)?.descending_from(&piece.source.origins));
        let arrived = arrivals.iter().map(arrive).collect::<Result<Vec<_>>>()?;
        for (piece, face) in arrivals.iter().zip(&arrived) {
            self.record(piece.operand, face.moments);
        }
        let effects = self.check_volumes()?;
        if effects.iter().all(Option::is_none) {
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

    fn nearby(&self) -> Result<Vec<Nearby<'a>>> {
        let all: Bounds = self.places.iter().copied().collect();
        let meets = |face: &Face| all.meets(&face.bounds) && self.places.iter().any(|place| place.meets(&face.bounds));
        let near = self.body.faces.iter().enumerate().filter(|(_, face)| meets(face));
        near.map(|(index, face)| {
            let (shape, far_holes) = face.around(&self.places);
            let shape = if self.manner.unmarked { without_marks(&shape)? } else { shape };
            Ok(Nearby { index, face, shape, far_holes })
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
        let tools: Vec<Shape> = sources().map(|(_, face)| face.shape().clone()).collect();
        let own: Vec<Shape> = nearby.iter().map(|near| near.shape.clone()).collect();
        let mut images = if own.is_empty() {
            tools.into_iter().map(|face| vec![face]).collect()
        } else {
            imprint(&own, &tools, self.manner.fuzz)?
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
    fn check_volumes(&self) -> Result<Vec<Option<f64>>> {
        for (index, (operand, change)) in self.operands.iter().zip(&self.change).enumerate() {
            let Some(change) = change else { continue };
            let (area, whole) = (operand.body.moments().area(), operand.body.volume());
            let gap = change.opening().norm();
            let reach = (self.places[index].center() - self.body.datum).norm();
            let allowed = 1e-5 * whole + gap * reach + operand.body.volume_noise();
            let volume = if self.op == Op::Cut { -change.volume() } else { change.volume() };
            if gap > 1e-5 * area || !(-allowed..=whole + allowed).contains(&volume) {
                return Err(Error::new(format!("a tool of {whole} mm³ changed the volume by {volume} mm³")));
            }
        }
        Ok(self.change.iter().map(|change| change.map(|moments| moments.volume())).collect())
    }
}

/// A face without the edges and vertices in it that bound nothing.
fn without_marks(face: &Shape) -> Result<Shape> {
    let (mut loops, all) = (face.children(), face.children().len());
    loops.retain(|wire| wire.edge_uses().iter().any(|edge| edge.sense() != 0));
    if loops.len() == all { Ok(face.clone()) } else { face.with_children(&loops) }
}

/// The faces that take a nearby face's place, with its far holes put back.
fn rebuild(
    near: &Nearby<'_>,
    image: &[Shape],
    stays: &[bool],
    datum: Point3<f64>,
    deferring: bool,
) -> Result<Vec<Arc<Face>>> {
    if image == [near.shape.clone()] && stays[0] {
        return Ok(vec![near.face.clone()]);
    }
    let kept: Vec<&Shape> = image.iter().zip(stays).filter(|(_, stays)| **stays).map(|(shape, _)| shape).collect();
    let boxes =
        if image.len() > 1 { image.iter().map(Shape::loose_bounds).collect::<Result<_>>()? } else { Vec::new() };
    let face = |shape: &&Shape| {
        let face = Face::cut(shape, datum, deferring)?;
        // Only now can it be seen whether the kernel gave a hole to the wrong one of two pieces that could hold it.
        let disputed = |hole: Bounds| boxes.iter().filter(|piece| piece.holds(&hole.grown(1e-6))).count() != 1;
        if !boxes.is_empty() && face.hole_bounds().any(disputed) { Face::cut(shape, datum, false) } else { Ok(face) }
    };
    let mut faces = kept.iter().map(face).collect::<Result<Vec<_>>>()?;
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
