//! What the parts' shapes say: masses, interference, and an order of assembly.

mod blocking;
mod interference;
mod order;

use std::sync::OnceLock;

use billet_document::{Part, Result};
use billet_export::Mesh;
use billet_kernel::{Bounds, Shape};
use billet_model::{Builder, Measures, Model};

pub(crate) use self::interference::Inspector;
pub(crate) use self::order::order;
use crate::mechanism::Pose;

/// A part that one or more components use.
pub(crate) struct Solid {
    pub name: String,
    pub material: Option<String>,
    /// In kg/mm³.
    pub density: Option<f64>,
    pub model: Model,
    pub measures: Measures,
    shape: OnceLock<Result<Shape>>,
    mesh: OnceLock<Result<Mesh>>,
}

impl Solid {
    pub fn build(name: &str, part: &Part, builder: &Builder<'_>) -> Result<Self> {
        let model = builder.build(part)?;
        Ok(Self {
            name: name.to_owned(),
            material: part.material.as_ref().and_then(|material| material.name.clone()),
            density: part.density().map(|density| density * 1e-9),
            measures: model.measures()?,
            model,
            shape: OnceLock::new(),
            mesh: OnceLock::new(),
        })
    }

    pub fn shape(&self) -> Result<&Shape> {
        self.shape.get_or_init(|| self.model.merged()?.shape()).as_ref().map_err(Clone::clone)
    }

    pub fn mesh(&self) -> Result<&Mesh> {
        self.mesh.get_or_init(|| Mesh::of(self.shape()?, None)).as_ref().map_err(Clone::clone)
    }

    pub fn mass(&self) -> Option<f64> {
        self.density.map(|density| density * self.measures.volume)
    }

    /// A box that holds it at `pose`.
    pub fn bounds_at(&self, pose: &Pose) -> Bounds {
        Bounds::around(self.measures.bounds.corners().map(|corner| pose * corner))
    }
}

/// Boxes that overlap by less than this many millimetres only touch.
const TOUCH: f64 = 1e-6;
