//! Evaluates the surfaces and curves that faces and edges lie on.

use cxx::UniquePtr;
use nalgebra::{Point2, Point3, Unit, Vector2, Vector3};

use crate::{Curve, Error, Line, Result, Shape, Surface, stitch};

/// A surface has no normal where the area of its derivatives is below this fraction of the shorter one's square.
const SINGULAR: f64 = 1e-11;
/// That square counts as at least this, since one derivative vanishes at a pole.
const LEAST_SQUARE: f64 = 1e-3;

#[cxx::bridge(namespace = "billet")]
mod ffi {
    struct Analytic {
        kind: u8,
        origin: [f64; 3],
        axis: [f64; 3],
        right_handed: bool,
        first: f64,
        second: f64,
    }

    unsafe extern "C++" {
        include!("geometry.hpp");

        type RawShape = crate::shape::RawShape;
        type RawSurface;
        type RawCurve;
        type RawPcurve;

        fn vertex_position(vertex: &RawShape) -> Result<[f64; 3]>;
        fn is_degenerate(edge: &RawShape) -> Result<bool>;
        fn edge_ends(edge: &RawShape) -> Result<UniquePtr<CxxVector<RawShape>>>;
        fn uv_bounds(face: &RawShape) -> Result<[f64; 4]>;

        fn surface_of(face: &RawShape) -> Result<UniquePtr<RawSurface>>;
        fn describe_surface(surface: &RawSurface) -> Result<Analytic>;
        fn surface_at(surface: &RawSurface, u: f64, v: f64) -> Result<[f64; 9]>;
        fn surface_breaks(surface: &RawSurface, along_u: bool) -> Result<Vec<f64>>;
        fn surface_parameters(face: &RawShape, at: &[f64; 3]) -> Result<[f64; 2]>;

        fn curve_of(edge: &RawShape) -> Result<UniquePtr<RawCurve>>;
        fn describe_curve(curve: &RawCurve) -> Result<Analytic>;
        fn curve_at(curve: &RawCurve, t: f64) -> Result<[f64; 6]>;
        fn curve_breaks(curve: &RawCurve) -> Result<Vec<f64>>;

        fn pcurve_of(edge: &RawShape, face: &RawShape) -> Result<UniquePtr<RawPcurve>>;
        fn pcurve_at(pcurve: &RawPcurve, t: f64) -> Result<[f64; 4]>;
        fn pcurve_breaks(pcurve: &RawPcurve) -> Result<Vec<f64>>;
    }
}

impl ffi::Analytic {
    fn line(&self) -> Line {
        Line { origin: self.origin.into(), direction: Unit::new_unchecked(self.axis.into()) }
    }
}

impl Shape {
    /// Where a vertex is.
    pub fn position(&self) -> Result<Point3<f64>> {
        Ok(ffi::vertex_position(&self.0)?.into())
    }

    /// Whether an edge is a single point, such as a cone's apex.
    pub fn is_degenerate(&self) -> bool {
        ffi::is_degenerate(&self.0).unwrap_or(false)
    }

    /// The largest gap that its edges are declared to bridge. That of its vertices is mostly larger.
    pub fn edge_tolerance(&self) -> f64 {
        let tolerance =
            |edge: Self| stitch::edge_facts(&edge.0).map_or_else(|_| edge.tolerance(), |facts| facts.tolerance);
        self.proper_edges().map(tolerance).fold(0.0, f64::max)
    }

    /// An edge's first and last vertex, as it is oriented.
    pub fn ends(&self) -> Result<[Self; 2]> {
        Self::list(&*ffi::edge_ends(&self.0)?).try_into().map_err(|_| Error::new("an edge has no end"))
    }

    /// What a face lies on.
    pub fn surface(&self) -> Result<Surface> {
        self.surface_adaptor()?.surface()
    }

    /// A face as a function of two parameters.
    pub fn surface_adaptor(&self) -> Result<SurfaceAdaptor> {
        Ok(SurfaceAdaptor { raw: ffi::surface_of(&self.0)?, face: self.clone() })
    }

    /// What an edge lies on.
    pub fn curve(&self) -> Result<Curve> {
        self.curve_adaptor()?.curve()
    }

    /// An edge as a function of one parameter.
    pub fn curve_adaptor(&self) -> Result<CurveAdaptor> {
        let raw = ffi::curve_of(&self.0)?;
        Ok(CurveAdaptor { breaks: ffi::curve_breaks(&raw)?, raw, backwards: self.sense() < 0 })
    }

    /// An edge in the parameters of one of its faces. Its parameter is that of the edge's [`CurveAdaptor`].
    pub fn pcurve_on(&self, face: &Self) -> Result<Pcurve> {
        let raw = ffi::pcurve_of(&self.0, &face.0)?;
        Ok(Pcurve { breaks: ffi::pcurve_breaks(&raw)?, raw })
    }
}

/// The surface of a face. Where it cannot be evaluated, its values are not numbers.
pub struct SurfaceAdaptor {
    raw: UniquePtr<ffi::RawSurface>,
    face: Shape,
}

impl SurfaceAdaptor {
    pub fn surface(&self) -> Result<Surface> {
        let found = ffi::describe_surface(&self.raw)?;
        let (axis, radius) = (found.line(), found.first);
        let convex = found.right_handed == (self.face.sense() >= 0);
        Ok(match found.kind {
            0 => Surface::Plane { origin: axis.origin, normal: if convex { axis.direction } else { -axis.direction } },
            1 => Surface::Cylinder { axis, radius, convex },
            2 => {
                let origin = axis.at(-radius / found.second.tan());
                let direction = if found.second > 0.0 { axis.direction } else { -axis.direction };
                Surface::Cone { axis: Line { origin, direction }, half_angle: found.second.abs(), convex }
            }
            3 => Surface::Sphere { center: axis.origin, radius, convex },
            4 => Surface::Torus { axis, major_radius: radius, minor_radius: found.second, convex },
            5 | 6 => Surface::Spline,
            7 => Surface::Revolution,
            8 => Surface::Extrusion,
            _ => Surface::Other,
        })
    }

    /// The point, and its derivatives by u and by v.
    pub fn at(&self, uv: Point2<f64>) -> (Point3<f64>, Vector3<f64>, Vector3<f64>) {
        let d = ffi::surface_at(&self.raw, uv.x, uv.y).unwrap_or([f64::NAN; 9]);
        (Point3::new(d[0], d[1], d[2]), Vector3::new(d[3], d[4], d[5]), Vector3::new(d[6], d[7], d[8]))
    }

    /// The normal that points out of the material; none at a pole or an apex.
    pub fn normal(&self, uv: Point2<f64>) -> Option<Unit<Vector3<f64>>> {
        let (_, du, dv) = self.at(uv);
        let normal = du.cross(&dv) * if self.face.sense() < 0 { -1.0 } else { 1.0 };
        (normal.norm() > SINGULAR * du.norm_squared().min(dv.norm_squared()).max(LEAST_SQUARE))
            .then(|| Unit::new_normalize(normal))
    }

    /// The parameters of the surface's point nearest `point`.
    pub fn parameters(&self, point: Point3<f64>) -> Result<Point2<f64>> {
        Ok(ffi::surface_parameters(&self.face.0, &point.into())?.into())
    }

    /// The least and the greatest parameters of the face.
    pub fn range(&self) -> Result<[Point2<f64>; 2]> {
        let [u0, u1, v0, v1] = ffi::uv_bounds(&self.face.0)?;
        Ok([Point2::new(u0, v0), Point2::new(u1, v1)])
    }

    /// The ends of the smooth spans in u and in v.
    pub(crate) fn breaks(&self) -> Result<[Vec<f64>; 2]> {
        Ok([ffi::surface_breaks(&self.raw, true)?, ffi::surface_breaks(&self.raw, false)?])
    }
}

/// The curve of an edge. Where it cannot be evaluated, its values are not numbers.
pub struct CurveAdaptor {
    raw: UniquePtr<ffi::RawCurve>,
    /// The ends of the smooth spans, from the edge's first parameter to its last.
    pub(crate) breaks: Vec<f64>,
    backwards: bool,
}

// SAFETY: it owns its cache, and only reads the curve that it shares.
unsafe impl Send for CurveAdaptor {}

impl CurveAdaptor {
    pub fn curve(&self) -> Result<Curve> {
        let found = ffi::describe_curve(&self.raw)?;
        Ok(match found.kind {
            0 => Curve::Line(found.line()),
            1 => Curve::Circle { axis: found.line(), radius: found.first },
            2 => Curve::Ellipse { axis: found.line(), major_radius: found.first, minor_radius: found.second },
            3 => Curve::Hyperbola,
            4 => Curve::Parabola,
            5 | 6 => Curve::Spline,
            _ => Curve::Other,
        })
    }

    /// The point, and its derivative by the parameter.
    pub fn at(&self, t: f64) -> (Point3<f64>, Vector3<f64>) {
        let d = ffi::curve_at(&self.raw, t).unwrap_or([f64::NAN; 6]);
        (Point3::new(d[0], d[1], d[2]), Vector3::new(d[3], d[4], d[5]))
    }

    /// The parameter at a fraction along the edge, as it is oriented.
    pub fn parameter(&self, fraction: f64) -> f64 {
        let (first, last) = (self.breaks[0], self.breaks[self.breaks.len() - 1]);
        first + (last - first) * if self.backwards { 1.0 - fraction } else { fraction }
    }

    pub fn point(&self, fraction: f64) -> Point3<f64> {
        self.at(self.parameter(fraction)).0
    }

    /// The direction of travel at a fraction along the edge, as it is oriented.
    pub fn tangent(&self, fraction: f64) -> Unit<Vector3<f64>> {
        Unit::new_normalize(self.at(self.parameter(fraction)).1 * if self.backwards { -1.0 } else { 1.0 })
    }
}

/// An edge in the parameters of a face.
pub struct Pcurve {
    raw: UniquePtr<ffi::RawPcurve>,
    pub(crate) breaks: Vec<f64>,
}

impl Pcurve {
    /// The parameters, and their derivative.
    pub fn at(&self, t: f64) -> (Point2<f64>, Vector2<f64>) {
        let d = ffi::pcurve_at(&self.raw, t).unwrap_or([f64::NAN; 4]);
        (Point2::new(d[0], d[1]), Vector2::new(d[2], d[3]))
    }
}
