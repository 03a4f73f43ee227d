//! All that is known about a plan. Findings and reports are made from this.

use std::sync::OnceLock;

use billet_document::Units;
use billet_kernel::parallel;
use billet_recognise::walls::{Walls, thin_walls};
use nalgebra::{Point3, Vector3};

use crate::Workpiece;
use crate::cover::Catalogue;
use crate::limits::Limits;
use crate::plan::Proven;
use crate::tooling::{Crib, Tooling};

pub struct Study<'a> {
    pub workpiece: Workpiece<'a>,
    pub catalogue: &'a Catalogue<'a>,
    pub proven: &'a Proven,
    /// One for each operation.
    pub toolings: Vec<Tooling<'a>>,
    pub limits: Limits,
    pub units: Units,
    thin_walls: OnceLock<billet_kernel::Result<Walls>>,
}

impl<'a> Study<'a> {
    pub fn new(workpiece: Workpiece<'a>, catalogue: &'a Catalogue<'a>, proven: &'a Proven, limits: Limits) -> Self {
        let toolings = parallel::map(&proven.operations, |operation| Tooling::of(catalogue, operation));
        Self {
            workpiece,
            catalogue,
            proven,
            toolings,
            limits,
            units: workpiece.model.units,
            thin_walls: OnceLock::new(),
        }
    }

    /// For a caller that has found them meanwhile.
    pub fn with_thin_walls(self, found: billet_kernel::Result<Walls>) -> Self {
        Self { thin_walls: found.into(), ..self }
    }

    pub fn thin_walls(&self) -> &billet_kernel::Result<Walls> {
        self.thin_walls.get_or_init(|| thin_walls(self.catalogue.graph, self.limits.thin_wall))
    }

    /// With the tools of the workpiece's options, or the default ones.
    pub fn with_tools(mut self) -> Self {
        let crib = Crib::new(self.catalogue, self.workpiece.options.tools.as_deref());
        for _ in parallel::map_mut(&mut self.toolings, |tooling| crib.equip(tooling)).into_iter().filter(|fits| !fits) {
            self.proven.unproven.note("whether the tools fit", self.catalogue.graph.bounds.center());
        }
        self
    }

    pub fn point(&self, point: Point3<f64>) -> [f64; 3] {
        self.units.point(point, self.catalogue.graph.size())
    }

    pub fn length(&self, millimetres: f64) -> f64 {
        let unit = self.units.millimetres();
        Units::rounded_beside(millimetres / unit, self.catalogue.graph.size() / unit)
    }

    pub fn approach(&self, view: usize) -> [f64; 3] {
        cosines(&-*self.catalogue.views[view].up())
    }

    pub fn face_names(&self, faces: &[usize]) -> Vec<String> {
        let names = faces.iter().flat_map(|&face| &self.catalogue.graph.faces[face].attributes.names);
        let mut names: Vec<String> = names.cloned().collect();
        names.sort();
        names.dedup();
        names
    }
}

/// A direction as answers give it.
pub fn cosines(direction: &Vector3<f64>) -> [f64; 3] {
    direction.map(|c| Units::rounded_beside(c, 0.1)).into()
}
