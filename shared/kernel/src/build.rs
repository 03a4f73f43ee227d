//! Makes edges, flat faces and swept solids.

use billet_document::part::Plane;
use nalgebra::{Point3, Vector3};

use crate::{Kind, Line, Result, Shape};

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("build.hpp");

        type RawShape = crate::shape::RawShape;

        fn make_vertex(at: &[f64; 3]) -> Result<UniquePtr<RawShape>>;
        fn make_line(from: &RawShape, to: &RawShape) -> Result<UniquePtr<RawShape>>;
        fn make_arc(from: &RawShape, through: &[f64; 3], to: &RawShape) -> Result<UniquePtr<RawShape>>;
        fn make_circle(center: &[f64; 3], normal: &[f64; 3], x: &[f64; 3], radius: f64) -> Result<UniquePtr<RawShape>>;
        fn make_plane(origin: &[f64; 3], normal: &[f64; 3], x_axis: &[f64; 3]) -> Result<UniquePtr<RawShape>>;
        fn make_sphere(center: &[f64; 3], pole: &[f64; 3], seam: &[f64; 3], radius: f64)
        -> Result<UniquePtr<RawShape>>;
        fn make_prism(face: &RawShape, along: &[f64; 3]) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn make_revolution(
            face: &RawShape,
            origin: &[f64; 3],
            axis: &[f64; 3],
            angle: f64,
        ) -> Result<UniquePtr<CxxVector<RawShape>>>;
    }
}

/// A solid swept from a face.
pub struct Sweep {
    pub solid: Shape,
    /// The faces at its start and its end. After a full turn they are not in the solid.
    pub ends: [Shape; 2],
    /// For each of the face's [`Shape::edges`], the face that it swept, where the kernel tells.
    pub sides: Vec<Option<Shape>>,
}

impl Sweep {
    fn from_list(mut shapes: Vec<Shape>) -> Self {
        let sides = shapes.drain(3..).map(|side| (side.kind() == Kind::Face).then_some(side)).collect();
        let [solid, start, end] = shapes.try_into().expect("a sweep starts with its solid and two ends");
        Self { solid, ends: [start, end], sides }
    }
}

impl Shape {
    pub fn vertex(at: Point3<f64>) -> Result<Self> {
        Ok(Self(ffi::make_vertex(&at.into())?))
    }

    /// A straight edge between two vertices.
    pub fn line(from: &Self, to: &Self) -> Result<Self> {
        Ok(Self(ffi::make_line(&from.0, &to.0)?))
    }

    /// A circular edge between two vertices.
    pub fn arc(from: &Self, through: Point3<f64>, to: &Self) -> Result<Self> {
        Ok(Self(ffi::make_arc(&from.0, &through.into(), &to.0)?))
    }

    /// A closed edge about the plane's origin, anticlockwise from its x axis.
    pub fn circle(plane: &Plane, radius: f64) -> Result<Self> {
        Ok(Self(ffi::make_circle(&plane.origin.into(), &(*plane.normal).into(), &(*plane.x_axis).into(), radius)?))
    }

    /// The outer wire runs anticlockwise about the normal, and the holes clockwise.
    pub fn flat_face(plane: &Plane, wires: &[Self]) -> Result<Self> {
        let whole = ffi::make_plane(&plane.origin.into(), &(*plane.normal).into(), &(*plane.x_axis).into())?;
        Self(whole).with_children(wires)
    }

    /// About the line's origin, with its poles on the line.
    pub fn sphere(axis: &Line, radius: f64) -> Result<Self> {
        Self::sphere_with_seam(&Plane::facing(axis.origin, axis.direction), radius)
    }

    /// About the plane's origin, with its poles on the normal and its seam towards the x axis.
    pub fn sphere_with_seam(plane: &Plane, radius: f64) -> Result<Self> {
        Ok(Self(ffi::make_sphere(&plane.origin.into(), &(*plane.normal).into(), &(*plane.x_axis).into(), radius)?))
    }

    /// Sweeps a face along a vector.
    pub fn extruded(&self, along: Vector3<f64>) -> Result<Sweep> {
        Ok(Sweep::from_list(Self::list(&*ffi::make_prism(&self.0, &along.into())?)))
    }

    /// Turns a face about an axis, by an angle in radians.
    pub fn revolved(&self, axis: &Line, angle: f64) -> Result<Sweep> {
        let made = ffi::make_revolution(&self.0, &axis.origin.into(), &(*axis.direction).into(), angle)?;
        Ok(Sweep::from_list(Self::list(&made)))
    }
}
