//! A copy for an algorithm that changes its input.

use std::collections::HashMap;

use crate::{Kind, Result, Shape};

pub(crate) struct Twin {
    pub shape: Shape,
    counterpart: HashMap<Shape, Shape>,
}

impl Twin {
    pub fn of(original: &Shape) -> Result<Self> {
        let shape = original.deep_copy()?;
        let pairs = |kind| original.subshapes(kind).into_iter().zip(shape.subshapes(kind));
        Ok(Self { counterpart: [Kind::Face, Kind::Edge, Kind::Vertex].into_iter().flat_map(pairs).collect(), shape })
    }

    /// The copies of some faces, edges or vertices, as a compound.
    pub fn counterparts(&self, originals: &[Shape]) -> Shape {
        Shape::compound(originals.iter().map(|original| &self.counterpart[original]))
    }
}
