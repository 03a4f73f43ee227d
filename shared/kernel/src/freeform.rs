//! Makes ellipses, splines and lofts.

use billet_document::part::Plane;
use nalgebra::Point3;

use crate::{Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("freeform.hpp");

        type RawShape = crate::shape::RawShape;

        fn make_ellipse(
            center: &[f64; 3],
            normal: &[f64; 3],
            x: &[f64; 3],
            a: f64,
            b: f64,
        ) -> Result<UniquePtr<RawShape>>;
        fn make_spline(from: &RawShape, to: &RawShape, poles: &[f64], knots: &[f64]) -> Result<UniquePtr<RawShape>>;
        fn make_loft(wires: &RawShape, ruled: bool) -> Result<UniquePtr<RawShape>>;
        fn untrimmed(face: &RawShape) -> Result<UniquePtr<RawShape>>;
    }
}

impl Shape {
    /// A closed edge about the plane's origin, anticlockwise from its major axis, which is the plane's x axis.
    pub fn ellipse(plane: &Plane, major: f64, minor: f64) -> Result<Self> {
        let (normal, x_axis) = ((*plane.normal).into(), (*plane.x_axis).into());
        Ok(Self(ffi::make_ellipse(&plane.origin.into(), &normal, &x_axis, major, minor)?))
    }

    /// An edge of cubic Bézier spans, one between each two knots. Neighbouring spans share a pole.
    pub fn spline(from: &Self, to: &Self, poles: &[Point3<f64>], knots: &[f64]) -> Result<Self> {
        assert!(knots.len() > 1 && poles.len() == 3 * knots.len() - 2);
        let coordinates: Vec<f64> = poles.iter().flat_map(|pole| [pole.x, pole.y, pole.z]).collect();
        Ok(Self(ffi::make_spline(&from.0, &to.0, &coordinates, knots)?))
    }

    /// A solid through closed flat wires.
    pub fn loft(wires: &[Self], ruled: bool) -> Result<Self> {
        Ok(Self(ffi::make_loft(&Self::compound(wires).deep_copy()?.0, ruled)?))
    }

    /// A face's surface over the whole range of its parameters, with no holes or notches.
    pub fn untrimmed(&self) -> Result<Self> {
        Ok(Self(ffi::untrimmed(&self.0)?))
    }
}
