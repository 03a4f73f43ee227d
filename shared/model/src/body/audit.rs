//! Checks a whole Boolean by rays, since two Booleans can miss the same crossing.

use billet_document::part::Op;
use billet_kernel::{Error, Place, Result};
use nalgebra::{Point2, Point3, Vector2};

use super::{Body, FUZZ, Face};

/// How many of the tool's faces are probed.
const PROBES: usize = 12;
/// About how many points are spread over the curved faces of an operand.
const SPREAD: usize = 200;

impl Body {
    /// Refuses a result that is not what its operands make.
    pub(super) fn audit(&self, before: &Self, op: Op, tool: &Self) -> Result<()> {
        self.check_by_probes(before, op, tool)?;
        self.check_edges(before, op, tool)?;
        let [own_stay, tool_stay] = staying(op);
        self.check_curved_faces(before, tool, own_stay)?;
        self.check_curved_faces(tool, before, tool_stay)
    }

    /// A closed crossing that the kernel misses cuts no edge, and one of its two faces is curved.
    fn check_curved_faces(&self, operand: &Self, other: &Self, stays: Place) -> Result<()> {
        let reach = other.loose_bounds();
        let faces: Vec<_> =
            operand.faces.iter().filter(|face| !face.surface.is_plane() && face.bounds.meets(&reach)).collect();
        for face in &faces {
            let (patch, slack) = (face.shape().patch()?, 10.0 * (FUZZ + face.shape().tolerance()));
            let [low, high] = patch.range()?;
            let count = if face.surface.is_ruled() { 16 } else { 100 }.min(SPREAD.div_ceil(faces.len()));
            let uvs: Vec<Point2<f64>> = (0..count).map(|i| low + (high - low).component_mul(&spread(i))).collect();
            for point in face.shape().those_inside(&uvs)?.into_iter().map(|uv| patch.at(uv).0) {
                let (Ok(there), Ok(now)) = (other.place(point), self.place(point)) else { continue };
                if there != Place::Border
                    && (there == stays) != (now == Place::Border)
                    && !other.has_face_within(point, slack)
                    && (there == stays) != self.has_face_within(point, slack)
                {
                    return Err(Error::new("the kernel lost a crossing of two faces"));
                }
            }
        }
        Ok(())
    }

    fn has_face_within(&self, point: Point3<f64>, slack: f64) -> bool {
        let near = |face: &Face| face.shape().distance_to(point).is_ok_and(|gap| gap < slack);
        self.faces.iter().any(|face| face.bounds.distance_to(point) < slack && near(face))
    }

    /// Where the kernel loses a crossing it leaves a sliver standing, with edges on the wrong side of an operand.
    fn check_edges(&self, before: &Self, op: Op, tool: &Self) -> Result<()> {
        let shared = [before.loose_bounds(), tool.loose_bounds()];
        for edge in self.edge_uses().into_iter().map(|uses| uses[0].edge.clone()) {
            let point = edge.path()?.point(0.4321);
            for (operand, stays) in [tool, before].into_iter().zip(staying(op)) {
                if shared.iter().all(|bounds| bounds.distance_to(point) == 0.0)
                    && operand.place(point).is_ok_and(|place| place != stays && place != Place::Border)
                    && !operand.has_face_within(point, 10.0 * (FUZZ + edge.tolerance()))
                {
                    return Err(Error::new("the kernel lost a crossing of two faces"));
                }
            }
        }
        Ok(())
    }

    /// Classifies points just inside the tool.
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

/// Where in the other operand the faces of the body, and those of the tool, stay in the result.
fn staying(op: Op) -> [Place; 2] {
    match op {
        Op::Add => [Place::Outside, Place::Outside],
        Op::Cut => [Place::Outside, Place::Inside],
        Op::Intersect => [Place::Inside, Place::Inside],
    }
}

/// Points that fill the unit square evenly, however many of them are taken.
pub(super) fn spread(index: usize) -> Vector2<f64> {
    Vector2::new(0.754_877_666_2, 0.569_840_291).map(|step: f64| (0.4321 + step * index as f64).fract())
}
