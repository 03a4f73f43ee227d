//! Points of the part that no cut may hold.

use billet_model::Form;
use nalgebra::Point3;

use crate::solid::{Solid, Spot};

pub struct Probes {
    /// First those on edges, then those just under faces.
    pub points: Vec<Point3<f64>>,
    on_edges: usize,
}

impl Probes {
    pub fn of(solid: &Solid<'_>, spots: &[Spot]) -> Self {
        let mut points: Vec<_> = solid.edge_points().collect();
        let on_edges = points.len();
        points.extend(spots.iter().map(|spot| spot.lifted(-1.5)));
        Self { points, on_edges }
    }

    /// Next to a thin wall, a point that was meant to lie under a face can lie in the air. In doubt it counts.
    pub fn is_of_part(&self, solid: &Solid<'_>, probe: usize) -> bool {
        probe < self.on_edges || solid.may_hold(self.points[probe])
    }

    pub fn under_faces(&self) -> &[Point3<f64>] {
        &self.points[self.on_edges..]
    }

    /// Also true of a form that cannot tell whether it holds a point.
    pub fn is_cut_by(&self, solid: &Solid<'_>, form: &Form) -> bool {
        let bounds = form.bounds();
        let is_in = |point: Point3<f64>| {
            bounds.distance_to(point) == 0.0 && form.depth(point).is_none_or(|depth| depth > 2.0 * solid.slack)
        };
        (0..self.points.len()).any(|probe| is_in(self.points[probe]) && self.is_of_part(solid, probe))
    }
}
