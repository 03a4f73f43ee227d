//! The kernel's own Boolean on whole solids, checked. It is slow on large parts, but takes any operands.

use billet_document::part::Op;
use billet_kernel::{Error, Place, Result, boolean};

use super::Body;

/// Faces this close count as one on a second try. It is a hundredth of a micrometre.
pub(crate) const FUZZ: f64 = 1e-5;
/// How many of the tool's faces are probed.
const PROBES: usize = 12;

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
            let merged = self.merged().map_err(|_| first.clone())?;
            merged.combined_once(op, tool, 0.0).or_else(|_| merged.combined_once(op, tool, FUZZ)).map_err(|_| first)
        })
    }

    fn combined_once(&self, op: Op, tool: &Self, fuzz: f64) -> Result<Self> {
        let faces = || self.faces.iter().chain(&tool.faces);
        let tracked: Vec<_> = faces().map(|face| face.shape().clone()).collect();
        let (own, other) = (self.shape()?, [tool.shape()?]);
        let made = boolean(op, &own, &other, &tracked, fuzz)?;
        if !made.shape.is_valid() {
            return Err(Error::new("the result is not a valid solid"));
        }
        let stray = |_: &_, _| Err(Error::new("the result has a face from nowhere"));
        let result = Self::derived(made.shape, self.datum, faces().zip(&made.images), stray)?;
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
        let allowed = 1e-5 * a.min(b) + (self.volume_noise() + tool.volume_noise()) * (10.0 + fuzz * 1e7);
        if (result.volume() - due).abs() > allowed || !(-allowed..=a.min(b) + allowed).contains(&shared) {
            return Err(Error::new(format!("the result has {} mm³ where {due} mm³ is due", result.volume())));
        }
        result.check_by_probes(self, op, tool)?;
        result.check_edges(self, op, tool)?;
        Ok(result)
    }

    /// Where the kernel loses a crossing it leaves a sliver standing, with edges on the wrong side of an operand.
    fn check_edges(&self, before: &Self, op: Op, tool: &Self) -> Result<()> {
        let wrong = match op {
            Op::Add => [Place::Inside, Place::Inside],
            Op::Cut => [Place::Outside, Place::Inside],
            Op::Intersect => [Place::Outside, Place::Outside],
        };
        let shared = [before.loose_bounds(), tool.loose_bounds()];
        for edge in self.edge_uses().into_iter().map(|uses| uses[0].edge.clone()) {
            let point = edge.path()?.point(0.4321);
            for (operand, wrong) in [before, tool].into_iter().zip(wrong) {
                if shared.iter().all(|bounds| bounds.distance_to(point) == 0.0) && operand.place(point) == Ok(wrong) {
                    let slack = 10.0 * (FUZZ + edge.tolerance());
                    let mut near = operand.faces.iter().filter(|face| face.bounds.distance_to(point) < slack);
                    if !near.any(|face| face.shape().distance_to(point).is_ok_and(|gap| gap < slack)) {
                        return Err(Error::new("the kernel lost a crossing of two faces"));
                    }
                }
            }
        }
        Ok(())
    }

    /// Two Booleans can miss the same crossing, so points just inside the tool are classified without any.
    fn check_by_probes(&self, before: &Self, op: Op, tool: &Self) -> Result<()> {
        for face in tool.faces.iter().step_by(tool.faces.len().div_ceil(PROBES)) {
            let Some(uv) = face.shape().inner_parameters().next() else { continue };
            let patch = face.shape().patch()?;
            let Some(normal) = patch.normal(uv) else { continue };
            let point = patch.at(uv).0 - normal.scale((1e-3 * face.bounds.diagonal()).max(10.0 * FUZZ));
            let places = [before, tool, self].map(|body| body.place(point).unwrap_or(Place::Border));
            let [was, in_tool, is] = places.map(|place| place == Place::Inside);
            let due = match op {
                Op::Add => was || in_tool,
                Op::Cut => was && !in_tool,
                Op::Intersect => was && in_tool,
            };
            if is != due && !places.contains(&Place::Border) {
                return Err(Error::new("the result has material in the wrong place"));
            }
        }
        Ok(())
    }
}
