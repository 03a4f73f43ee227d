//! Surfaces and curves as plain values.

use nalgebra::{Point3, Unit, Vector3};

/// Lengths that differ by less than this, in millimetres, are the same.
const SAME_LENGTH: f64 = 1e-6;
/// Likewise in radians.
const SAME_ANGLE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Line {
    pub origin: Point3<f64>,
    pub direction: Unit<Vector3<f64>>,
}

impl Line {
    pub fn at(&self, distance: f64) -> Point3<f64> {
        self.origin + self.direction.scale(distance)
    }

    /// How far along the line a point lies.
    pub fn height_of(&self, point: Point3<f64>) -> f64 {
        (point - self.origin).dot(&self.direction)
    }

    /// The shortest way from the line to a point.
    pub fn offset_to(&self, point: Point3<f64>) -> Vector3<f64> {
        point - self.at(self.height_of(point))
    }

    /// In either sense.
    pub fn is_parallel_to(&self, direction: &Unit<Vector3<f64>>) -> bool {
        self.direction.cross(direction).norm() < SAME_ANGLE
    }

    /// In either sense.
    pub fn coincides_with(&self, other: &Self) -> bool {
        self.is_parallel_to(&other.direction) && self.offset_to(other.origin).norm() < SAME_LENGTH
    }

    fn has_same_center(&self, other: &Self) -> bool {
        self.is_parallel_to(&other.direction) && (self.origin - other.origin).norm() < SAME_LENGTH
    }
}

/// What a face lies on. A `convex` one has its material on the side of its axis or centre.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub enum Surface {
    /// The normal points out of the material.
    Plane {
        origin: Point3<f64>,
        normal: Unit<Vector3<f64>>,
    },
    Cylinder {
        axis: Line,
        radius: f64,
        convex: bool,
    },
    /// The axis starts at the tip and points the way that it widens. The angle is in radians.
    Cone {
        axis: Line,
        half_angle: f64,
        convex: bool,
    },
    Sphere {
        center: Point3<f64>,
        radius: f64,
        convex: bool,
    },
    /// The axis starts at the centre. A `convex` one has its material inside the tube.
    Torus {
        axis: Line,
        major_radius: f64,
        minor_radius: f64,
        convex: bool,
    },
    Spline,
    Revolution,
    Extrusion,
    Other,
}

impl Surface {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Plane { .. } => "plane",
            Self::Cylinder { .. } => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Sphere { .. } => "sphere",
            Self::Torus { .. } => "torus",
            Self::Spline => "spline",
            Self::Revolution => "revolution",
            Self::Extrusion => "extrusion",
            Self::Other => "other",
        }
    }

    /// The same with the material on its other side.
    #[must_use]
    pub fn inside_out(mut self) -> Self {
        match &mut self {
            Self::Plane { normal, .. } => *normal = -*normal,
            Self::Cylinder { convex, .. }
            | Self::Cone { convex, .. }
            | Self::Sphere { convex, .. }
            | Self::Torus { convex, .. } => {
                *convex = !*convex;
            }
            _ => {}
        }
        self
    }

    pub const fn is_plane(&self) -> bool {
        matches!(self, Self::Plane { .. })
    }

    /// Whether it is made of straight lines.
    pub const fn is_ruled(&self) -> bool {
        matches!(self, Self::Plane { .. } | Self::Cylinder { .. } | Self::Cone { .. } | Self::Extrusion)
    }

    /// Whether its fields describe it wholly.
    pub const fn is_analytic(&self) -> bool {
        !matches!(self, Self::Spline | Self::Revolution | Self::Extrusion | Self::Other)
    }

    pub const fn axis(&self) -> Option<Line> {
        match self {
            Self::Cylinder { axis, .. } | Self::Cone { axis, .. } | Self::Torus { axis, .. } => Some(*axis),
            _ => None,
        }
    }

    /// Whether both are one analytic surface, with the material on the same side.
    pub fn coincides_with(&self, other: &Self) -> bool {
        let same = |a: f64, b: f64| (a - b).abs() < SAME_LENGTH;
        match (*self, *other) {
            (Self::Plane { origin: p, normal: n }, Self::Plane { origin: q, normal: m }) => {
                (*n - *m).norm() < SAME_ANGLE && same((q - p).dot(&n), 0.0)
            }
            (Self::Cylinder { axis: a, radius: r, convex: c }, Self::Cylinder { axis, radius, convex }) => {
                c == convex && same(r, radius) && a.coincides_with(&axis)
            }
            (Self::Cone { axis: a, half_angle: h, convex: c }, Self::Cone { axis, half_angle, convex }) => {
                let same_way = a.direction.dot(&axis.direction) > 0.0;
                c == convex && same_way && (h - half_angle).abs() < SAME_ANGLE && a.has_same_center(&axis)
            }
            (Self::Sphere { center: p, radius: r, convex: c }, Self::Sphere { center, radius, convex }) => {
                c == convex && same(r, radius) && same((center - p).norm(), 0.0)
            }
            (
                Self::Torus { axis: a, major_radius: major, minor_radius: minor, convex: c },
                Self::Torus { axis, major_radius, minor_radius, convex },
            ) => c == convex && same(major, major_radius) && same(minor, minor_radius) && a.has_same_center(&axis),
            _ => false,
        }
    }
}

/// What an edge lies on. The axis of a circle or an ellipse starts at its centre.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub enum Curve {
    Line(Line),
    Circle { axis: Line, radius: f64 },
    Ellipse { axis: Line, major_radius: f64, minor_radius: f64 },
    Hyperbola,
    Parabola,
    Spline,
    Other,
}

impl Curve {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Line(_) => "line",
            Self::Circle { .. } => "circle",
            Self::Ellipse { .. } => "ellipse",
            Self::Hyperbola => "hyperbola",
            Self::Parabola => "parabola",
            Self::Spline => "spline",
            Self::Other => "other",
        }
    }

    /// Whether both are one line or one circle.
    pub fn coincides_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Line(a), Self::Line(b)) => a.coincides_with(b),
            (Self::Circle { axis: a, radius: r }, Self::Circle { axis, radius }) => {
                (r - radius).abs() < SAME_LENGTH && a.has_same_center(axis)
            }
            _ => false,
        }
    }
}
