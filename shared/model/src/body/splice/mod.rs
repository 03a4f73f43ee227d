//! Adds or cuts tools by changing only the faces that they meet.
//!
//! The kernel only cuts the nearby faces and the tools' faces by each other. A piece of the body goes if the
//! tool's form holds it. The pieces of the tool that come are then those that close the opening: see [`balance`].
//! Far more edges must balance than there are pieces to choose, so a wrong cut by the kernel has no solution.

mod rebuild;
mod sorting;

use std::collections::HashMap;
use std::sync::Arc;

use billet_brep::{InnerLoop, KernelFace};
use billet_document::part::Op;
use billet_geometry::Bounds;
use billet_kernel::{Error, Moments, Result, Shape, imprint, imprint_quadrics, parallel};

use super::{Balance, Body, Choice, balance, check_gaps};
use crate::Form;
use crate::tolerance::ADDS_UP;

/// A tool, as a form and as faces.
pub(crate) struct Operand<'a> {
    pub form: &'a Form,
    pub body: Body,
}

/// How a splice goes about its work.
#[derive(Clone, Copy, Default)]
pub(crate) struct SpliceOptions {
    /// Intersects the faces in closed form, and not by the kernel's general fuse.
    pub closed_form: bool,
    /// Faces this close count as touching.
    pub fuzz: f64,
    /// First rids the faces of the internal edges and vertices that touches have left, which the kernel can stumble
    /// over.
    pub without_internals: bool,
    /// Leaves the kernel's check of each new face to [`Body::check_new_faces`]. Most are cut again before then.
    pub deferring: bool,
}

/// A face of the body that a tool may meet, without the holes that none meets.
struct Nearby<'a> {
    index: usize,
    face: &'a Arc<KernelFace>,
    shape: Shape,
    far_holes: Vec<Arc<InnerLoop>>,
}

/// A piece of a tool's face, oriented as it would be in the result.
struct Piece<'a> {
    operand: usize,
    source: &'a Arc<KernelFace>,
    shape: Shape,
    /// Whether it is all of its face.
    whole: bool,
}

/// What becomes of a piece of the body.
#[derive(Clone, Copy)]
enum Fate {
    Stays,
    Goes { operand: usize, moments: Moments },
}

struct Splice<'a> {
    body: &'a Body,
    op: Op,
    operands: &'a [Operand<'a>],
    places: Vec<Bounds>,
    options: SpliceOptions,
    /// For each operand, the moments of what comes less those of what goes; none while nothing has.
    change: Vec<Option<Moments>>,
}

impl Body {
    /// Adds or cuts operands that do not meet each other. Also tells by how much each changed the volume, if at all.
    pub(crate) fn spliced(
        &self,
        op: Op,
        operands: &[Operand<'_>],
        options: SpliceOptions,
    ) -> Result<(Self, Vec<Option<f64>>)> {
        let places: Vec<Bounds> = operands.iter().map(|operand| operand.form.bounds().grown(Self::MARGIN)).collect();
        Splice { body: self, op, operands, places, options, change: vec![None; operands.len()] }.run()
    }

    /// Things further apart than this do not meet. It is well beyond the fuzz of any Boolean.
    pub(crate) const MARGIN: f64 = 1e-3;
}

impl<'a> Splice<'a> {
    fn run(mut self) -> Result<(Body, Vec<Option<f64>>)> {
        let nearby = self.nearby()?;
        let (images, pieces) = self.cut_up(&nearby)?;
        let mut balance = Balance::new(pieces.iter().map(|piece| &piece.shape));
        balance::check_border(nearby.iter().map(|near| &near.shape), images.iter().flatten())?;

        let fates = self.sort(&images, &pieces, &mut balance)?;
        let comes = balance.solve(|index| self.probe(&pieces[index]))?;
        self.confirm(&nearby, &pieces, &comes)?;

        let arrivals: Vec<&Piece<'_>> =
            pieces.iter().zip(&comes).filter(|(_, c)| **c == Choice::In).map(|(p, _)| p).collect();
        let parted: Vec<_> = nearby.iter().zip(&images).zip(&fates).collect();
        let rebuilt = parallel::try_map(&parted, |((near, image), fates)| self.rebuild(near, image, fates))?;
        let arrive = |piece: &&Piece<'_>| {
            Ok(self.face(&piece.shape, self.options.deferring)?.descending_from(&piece.source.origins))
        };
        let arrived = parallel::try_map::<_, _, Error>(&arrivals, arrive)?;
        for (piece, face) in arrivals.iter().zip(&arrived) {
            self.record(piece.operand, face.moments);
        }
        let effects = self.check_volumes(&arrived)?;
        if effects.iter().all(Option::is_none) {
            return Ok((self.body.clone(), effects));
        }
        Ok((self.assemble(nearby.iter().map(|near| near.index).zip(rebuilt).collect(), arrived), effects))
    }

    /// The body with some faces replaced by their pieces, and with those that the tools bring.
    fn assemble(&self, mut replaced: HashMap<usize, Vec<Arc<KernelFace>>>, arrived: Vec<KernelFace>) -> Body {
        let mut faces = Vec::with_capacity(self.body.faces.len() + arrived.len() + replaced.len());
        for (index, face) in self.body.faces.iter().enumerate() {
            match replaced.remove(&index) {
                Some(pieces) => faces.extend(pieces),
                None => faces.push(face.clone()),
            }
        }
        faces.extend(arrived.into_iter().map(Arc::new));
        Body { faces, ..Body::empty(self.body.datum) }.checked_by(&self.body.checker)
    }

    fn nearby(&self) -> Result<Vec<Nearby<'a>>> {
        let all: Bounds = self.places.iter().copied().collect();
        let meets =
            |face: &KernelFace| all.meets(&face.bounds) && self.places.iter().any(|place| place.meets(&face.bounds));
        let near = self.body.faces.iter().enumerate().filter(|(_, face)| meets(face));
        near.map(|(index, face)| {
            let (shape, far_holes) = face.around(&self.places);
            let shape = if self.options.without_internals { without_internals(&shape)? } else { shape };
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
        } else if self.options.closed_form {
            imprint_quadrics(&own, &tools)?
        } else {
            let images = imprint(&own, &tools, self.options.fuzz)?;
            check_gaps(&Shape::compound(own.iter().chain(&tools)), &Shape::compound(images.iter().flatten()))?;
            images
        };
        let mut pieces = Vec::new();
        for ((operand, source), shapes) in sources().zip(images.split_off(nearby.len())) {
            let whole = shapes.len() == 1;
            let oriented = shapes.into_iter().map(|shape| if self.op == Op::Cut { shape.reversed() } else { shape });
            pieces.extend(oriented.map(|shape| Piece { operand, source, shape, whole }));
        }
        Ok((images, pieces))
    }

    /// The fate of each piece of each nearby face. Those that go are entered in the balance.
    fn sort(&mut self, images: &[Vec<Shape>], pieces: &[Piece<'_>], balance: &mut Balance) -> Result<Vec<Vec<Fate>>> {
        let twinned: Vec<_> = images.iter().flatten().map(|shape| (shape, balance.exclude(shape))).collect();
        let fates = parallel::try_map(&twinned, |&(shape, twin)| self.fate(shape, twin.map(|index| &pieces[index])))?;
        for ((shape, _), fate) in twinned.iter().zip(&fates) {
            if let Fate::Goes { operand, moments } = *fate {
                balance.open(shape);
                self.record(operand, -moments);
            }
        }
        let mut fates = fates.into_iter();
        Ok(images.iter().map(|image| fates.by_ref().take(image.len()).collect()).collect())
    }

    /// `twin` is the same piece in a tool.
    fn fate(&self, shape: &Shape, twin: Option<&Piece<'_>>) -> Result<Fate> {
        let taker = match twin {
            // Where both have a face, it stays if both would have it point to the same side.
            Some(twin) => (twin.shape.sense() != shape.sense()).then_some(twin.operand),
            None => self.holder(shape)?,
        };
        let Some(operand) = taker else { return Ok(Fate::Stays) };
        Ok(Fate::Goes { operand, moments: shape.moments(self.body.datum)? })
    }

    fn face(&self, piece: &Shape, deferring: bool) -> Result<KernelFace> {
        KernelFace::cut(piece, self.body.datum, &self.body.checker, deferring)
    }

    fn record(&mut self, operand: usize, moments: Moments) {
        self.change[operand] = Some(self.change[operand].unwrap_or_default() + moments);
    }

    /// What each tool adds or removes must close, and be no more than the tool.
    fn check_volumes(&self, arrived: &[KernelFace]) -> Result<Vec<Option<f64>>> {
        for (index, (operand, change)) in self.operands.iter().zip(&self.change).enumerate() {
            let Some(change) = change else { continue };
            let (area, whole) = (operand.body.moments().area(), operand.body.volume());
            let gap = change.opening().norm();
            let reach = (self.places[index].center() - self.body.datum).norm();
            let allowed = ADDS_UP * whole + gap * reach + operand.body.volume_noise();
            let volume = if self.op == Op::Cut { -change.volume() } else { change.volume() };
            let bridged = || {
                arrived.iter().filter(|face| face.bounds.meets(&self.places[index])).map(KernelFace::bridged_area).sum()
            };
            if (gap > ADDS_UP * area && gap > bridged()) || !(-allowed..=whole + allowed).contains(&volume) {
                return Err(Error::new(format!("a tool of {whole} mm³ changed the volume by {volume} mm³")));
            }
        }
        Ok(self.change.iter().map(|change| change.map(|moments| moments.volume())).collect())
    }
}

/// A face without the edges and vertices in it that bound nothing.
fn without_internals(face: &Shape) -> Result<Shape> {
    let (mut loops, all) = (face.children(), face.children().len());
    loops.retain(|wire| wire.edge_uses().iter().any(|edge| edge.sense() != 0));
    if loops.len() == all { Ok(face.clone()) } else { face.with_children(&loops) }
}
