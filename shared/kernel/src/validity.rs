//! Open CASCADE's check of a shape, face by face, so that faces are checked side by side and only once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Kind, Result, Shape, parallel};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("validity.hpp");

        type RawShape = crate::shape::RawShape;

        fn is_valid(shape: &RawShape) -> Result<bool>;
        fn has_valid_shells(solid: &RawShape) -> Result<bool>;
    }
}

/// Checks shapes, and may remember its verdicts on faces. Clones share one memory, and the default has none.
///
/// A face is known by a hash of all that it consists of, so one that was made anew, or copied, is known again, and a
/// remembered verdict is always the one that the check would give.
#[derive(Clone, Default)]
pub struct Checker(Option<Arc<Mutex<Verdicts>>>);

/// When the newer ones are full, the older ones are forgotten.
#[derive(Default)]
struct Verdicts {
    capacity: usize,
    newer: HashMap<blake3::Hash, bool>,
    older: HashMap<blake3::Hash, bool>,
}

impl Checker {
    /// With a memory of about so many bytes at most.
    pub fn remembering(bytes: u64) -> Self {
        // Two tables, each of which may be under half full.
        let capacity = bytes as usize / (5 * size_of::<(blake3::Hash, bool)>());
        Self((capacity > 0).then(|| Arc::new(Mutex::new(Verdicts { capacity, ..Verdicts::default() }))))
    }

    /// As [`Shape::is_valid`].
    pub fn is_valid(&self, shape: &Shape) -> bool {
        let parts = parts(shape);
        parallel::all(&parts, |part| self.passes(part).unwrap_or(false))
    }

    fn passes(&self, part: &Part) -> Result<bool> {
        match part {
            Part::Shells(solid) => Ok(ffi::has_valid_shells(&solid.0)?),
            Part::Face(face) => self.verdict_on(face),
            Part::Other(shape) => Ok(ffi::is_valid(&shape.0)?),
        }
    }

    fn verdict_on(&self, face: &Shape) -> Result<bool> {
        let Some(verdicts) = &self.0 else { return Ok(ffi::is_valid(&face.0)?) };
        let content = blake3::hash(&face.to_bytes()?);
        let known = lock(verdicts).recall(&content);
        let verdict = known.map_or_else(|| ffi::is_valid(&face.0), Ok)?;
        lock(verdicts).remember(content, verdict);
        Ok(verdict)
    }
}

fn lock(verdicts: &Mutex<Verdicts>) -> MutexGuard<'_, Verdicts> {
    verdicts.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Verdicts {
    fn recall(&self, content: &blake3::Hash) -> Option<bool> {
        self.newer.get(content).or_else(|| self.older.get(content)).copied()
    }

    fn remember(&mut self, content: blake3::Hash, verdict: bool) {
        if self.newer.len() >= self.capacity {
            self.older = std::mem::take(&mut self.newer);
        }
        self.newer.insert(content, verdict);
    }
}

/// What can be checked apart from the rest of a shape.
enum Part {
    /// How the faces of a solid hang together.
    Shells(Shape),
    Face(Shape),
    Other(Shape),
}

fn parts(shape: &Shape) -> Vec<Part> {
    let holds_only = |parent: &Shape, kind: Kind| parent.children().iter().all(|child| child.kind() == kind);
    match shape.kind() {
        Kind::Compound => shape.children().iter().flat_map(parts).collect(),
        Kind::Solid
            if holds_only(shape, Kind::Shell) && shape.children().iter().all(|own| holds_only(own, Kind::Face)) =>
        {
            [Part::Shells(shape.clone())].into_iter().chain(shape.faces().into_iter().map(Part::Face)).collect()
        }
        Kind::Face => vec![Part::Face(shape.clone())],
        _ => vec![Part::Other(shape.clone())],
    }
}

impl Shape {
    /// Open CASCADE's check of structure and geometry. It does not see faces that cross each other.
    pub fn is_valid(&self) -> bool {
        Checker::default().is_valid(self)
    }
}
