//! The kernel's own Boolean on whole solids, checked. It is slow on large parts, but takes any operands.

use billet_document::part::Op;
use billet_geometry::tolerance::{CONFUSION, FUZZ};
use billet_kernel::{Error, Result, Shape, boolean};

use super::{Body, check_gaps};
use crate::tolerance::ADDS_UP;

impl Body {
    /// Adds, cuts or intersects with another body. A result that fails a check is tried again in other ways.
    pub fn combined(&self, op: Op, tool: &Self) -> Result<Self> {
        match op {
            Op::Add if self.is_empty() => return Ok(tool.clone()),
            Op::Intersect if tool.is_empty() => return Ok(tool.clone()),
            _ if self.is_empty() || tool.is_empty() => return Ok(self.clone()),
            _ => {}
        }
        self.combined_once(op, tool, 0.0).or_else(|first| {
            let merged = self.merged().map_err(|later| first.clone().before(later))?;
            let is_changed =
                merged.faces.len() != self.faces.len() || merged.edge_uses().len() != self.edge_uses().len();
            let again = if is_changed { merged.combined_once(op, tool, 0.0) } else { Err(first.clone()) };
            again.or_else(|_| merged.combined_once(op, tool, FUZZ)).map_err(|later| first.before(later))
        })
    }

    fn combined_once(&self, op: Op, tool: &Self, fuzz: f64) -> Result<Self> {
        let faces = || self.faces.iter().chain(&tool.faces);
        let tracked: Vec<_> = faces().map(|face| face.shape().clone()).collect();
        let (own, other) = (self.shape()?, [tool.shape()?]);
        let made = boolean(op, &own, &other, &tracked, fuzz)?;
        if !self.checker.is_valid(&made.shape) {
            return Err(Error::new("the result is not a valid solid"));
        }
        check_gaps(&Shape::compound(&tracked), &made.shape)?;
        let stray = |_: &_, _| Err(Error::new("the result has a face from nowhere"));
        let result = self.derived(made.shape, faces().zip(&made.images), stray)?;
        result.check_closed()?;

        // The volume that both hold, by a second Boolean.
        let (a, b) = (self.volume(), tool.volume());
        let second = boolean(if op == Op::Intersect { Op::Cut } else { Op::Intersect }, &own, &other, &[], fuzz)?;
        let second = second.shape.volume()?;
        let (shared, due) = match op {
            Op::Add => (second, a + b - second),
            Op::Cut => (second, a - second),
            Op::Intersect => (a - second, a - second),
        };
        let allowed = ADDS_UP * a.min(b) + (self.volume_noise() + tool.volume_noise()) * (10.0 + fuzz / CONFUSION);
        if (result.volume() - due).abs() > allowed || !(-allowed..=a.min(b) + allowed).contains(&shared) {
            return Err(Error::new(format!("the result has {} mm³ where {due} mm³ is due", result.volume())));
        }
        result.audit(self, op, tool)?;
        Ok(result)
    }
}
