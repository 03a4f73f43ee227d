//! Tells on which side of the tool a piece of the body lies, and the other way round.

use billet_document::part::Op;
use billet_kernel::{Error, Place, Result, Shape};
use nalgebra::{Point2, Point3};

use super::{Choice, Nearby, Piece, Splice};
use crate::Body;
use crate::body::audit::spread;

/// A point deeper in a form than this is inside it.
const CLEARLY: f64 = 2e-7;
/// How many faces of a tool are probed where it meets curved faces.
const PROBES: usize = 3;

impl Splice<'_> {
    /// The operand that a piece of the body lies in.
    pub(super) fn holder(&self, shape: &Shape) -> Result<Option<usize>> {
        let holder = self.holder_of_edges(shape)?;
        // A closed crossing that the kernel misses cuts no edge. It takes a face that bulges.
        let (patch, slack) = (shape.patch()?, 10.0 * (CLEARLY + 2.0 * shape.tolerance()));
        let surface = patch.surface()?;
        let bulges = |operand: &super::Operand<'_>| operand.body.faces.iter().any(|face| !face.surface.is_ruled());
        let count = match (surface.is_plane(), !surface.is_ruled() || self.operands.iter().any(bulges)) {
            (_, true) => 400,
            (false, false) => 24,
            (true, false) => return Ok(holder),
        };
        let [low, high] = patch.range()?;
        let disagrees = |uv: &Point2<f64>| {
            self.locate(patch.at(*uv).0, slack).is_ok_and(|found| found.is_some_and(|found| found != holder))
        };
        let suspects: Vec<_> =
            (0..count).map(|i| low + (high - low).component_mul(&spread(i))).filter(disagrees).collect();
        if shape.those_inside(&suspects)?.is_empty() {
            Ok(holder)
        } else {
            Err(Error::new("a closed crossing was missed"))
        }
    }

    /// Its edges mostly tell, and must all agree.
    fn holder_of_edges(&self, shape: &Shape) -> Result<Option<usize>> {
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
    pub(super) fn probe(&self, piece: &Piece<'_>) -> Result<bool> {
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
    pub(super) fn confirm(&self, nearby: &[Nearby<'_>], pieces: &[Piece<'_>], comes: &[Choice]) -> Result<()> {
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
}
