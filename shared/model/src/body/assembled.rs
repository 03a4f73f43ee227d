//! Bodies for methods that cut and choose faces by themselves.

use std::sync::Arc;

use billet_brep::{KernelFace, Origin};
use billet_kernel::{Result, Shape, parallel};
use nalgebra::Point3;

use super::Body;
use crate::Tool;

impl Body {
    /// The faces must look out of the material and close. Only a body whose faces all have an origin has names.
    pub fn of_faces(faces: Vec<(Shape, Vec<Arc<Origin>>)>, datum: Point3<f64>) -> Result<Self> {
        let face = |(shape, origins): &(Shape, Vec<_>)| {
            KernelFace::new(shape.clone(), datum).map(|face| Arc::new(face.descending_from(origins)))
        };
        let faces = parallel::try_map(&faces, face)?;
        Ok(Self { faces, ..Self::empty(datum) })
    }
}

impl Tool {
    /// Its solid, with the names that its faces have in a part. `seam` turns the seams of closed faces, in radians.
    pub fn named_body(&self, datum: Point3<f64>, seam: f64) -> Result<Body> {
        self.form.body(&self.maker, datum, seam)
    }
}
