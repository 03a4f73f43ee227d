//! A body as bytes, for caches that other processes read.

use std::sync::Arc;

use billet_brep::{KernelFace, Origin};
use billet_kernel::{Result, Shape};
use nalgebra::Point3;
use serde::{Deserialize, Serialize};

use super::Body;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredBody {
    faces: Vec<u8>,
    origins: Vec<Vec<Arc<Origin>>>,
    datum: Point3<f64>,
}

impl StoredBody {
    pub fn of(body: &Body) -> Result<Self> {
        let faces = Shape::compound(body.faces.iter().map(|face| face.shape())).to_bytes()?;
        Ok(Self { faces, origins: body.faces.iter().map(|face| face.origins.clone()).collect(), datum: body.datum })
    }

    pub fn restore(self) -> Result<Body> {
        let face = |(shape, origins)| {
            let mut face = KernelFace::new(shape, self.datum)?;
            face.origins = origins;
            Ok(Arc::new(face))
        };
        let shapes = Shape::from_bytes(&self.faces)?.children();
        let faces = shapes.into_iter().zip(self.origins).map(face).collect::<Result<_>>()?;
        Ok(Body { faces, ..Body::empty(self.datum) })
    }
}
