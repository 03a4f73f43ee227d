//! Checked triangle meshes, grouped by face.

use billet_document::{Problem, Result, Units};
use billet_kernel::mesh::{FaceMesh, Method, triangulate};
use billet_kernel::{Bounds, Shape, Surface};
use nalgebra::{Point3, Vector3};

use crate::Welded;

/// The default tolerance and the least one, as shares of a shape's diagonal.
const USUAL: f64 = 2e-4;
const FINEST: f64 = 1e-5;
/// The most that one piece of an edge turns: 15°.
const TURN: f64 = 0.2618;
/// On spheres and tori the mesher strays up to this many times as far as it is asked to.
const BULGE: f64 = 2.5;

/// On a face with more loops than this, Watson's method takes far more time and memory than the other.
const MANY_LOOPS: usize = 150;

/// Each try's share of the tolerance and of the turn, and its method. Odd shares move every point.
const TRIES: [(f64, f64, Method); 5] = [
    (1.0, 1.0, Method::Watson),
    (0.83, 0.87, Method::Delabella),
    (0.47, 0.61, Method::Watson),
    (0.23, 0.41, Method::Delabella),
    (0.11, 0.29, Method::Watson),
];

/// Triangles and edge lines in millimetres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub faces: Vec<FaceMesh>,
}

impl Mesh {
    /// One [`FaceMesh`] for each of the shape's faces, in their order. A mesh of solids is checked against their
    /// volume, and made again another way if it is open.
    pub fn of(shape: &Shape, tolerance: Option<f64>) -> Result<Self> {
        let _stage = tracing::info_span!(target: "billet::stage", "mesh").entered();
        if shape.faces().is_empty() {
            return Ok(Self::default());
        }
        let bounds = shape.loose_bounds()?;
        let tolerance = Self::tolerance_for(&bounds, tolerance, Units::Mm)?;
        let exact = (!shape.solids().is_empty()).then(|| shape.moments(bounds.center())).transpose()?;
        let bulges = |face: &Shape| matches!(face.surface(), Ok(Surface::Sphere { .. } | Surface::Torus { .. }));
        let asked = if shape.faces().iter().any(bulges) { tolerance / BULGE } else { tolerance };
        let (mut cracked, mut cause) = (None, String::new());
        let mut tries = TRIES;
        if shape.faces().iter().any(|face| face.children().len() > MANY_LOOPS) {
            tries.sort_by_key(|(_, _, method)| matches!(method, Method::Watson));
        }
        for (finer, smoother, method) in tries {
            let mesh = match triangulate(shape, asked * finer, TURN * smoother, method) {
                Ok(faces) => Self { faces },
                Err(error) => {
                    cause = error.to_string();
                    continue;
                }
            };
            let bare = mesh.faces.iter().filter(|face| face.triangles.is_empty()).count();
            let fits = exact.map_or(bare == 0, |exact| {
                (mesh.volume() - exact.volume()).abs() <= exact.area() * (tolerance + shape.tolerance())
            });
            if fits && (exact.is_none() || mesh.welded().open_edges() == 0) {
                return Ok(mesh);
            }
            cause = if bare > 0 { format!("{bare} faces get no triangles") } else { "its volume is wrong".into() };
            // It will do for a picture, though not for STL.
            if fits && bare == 0 {
                cracked.get_or_insert(mesh);
            }
        }
        cracked.ok_or_else(|| Problem::failed(format!("the shape cannot be meshed: {cause}")))
    }

    /// The tolerance in millimetres for a shape in these bounds. A refusal speaks in `units`.
    pub fn tolerance_for(bounds: &Bounds, asked: Option<f64>, units: Units) -> Result<f64> {
        let size = bounds.diagonal();
        // A power of ten, so that the limit in the message can be asked for as it is printed.
        let least = 10f64.powf((size * FINEST / units.millimetres()).log10().floor()) * units.millimetres();
        match asked {
            Some(asked) if asked < least * (1.0 - 1e-9) && asked < size * FINEST => Err(Problem::over_limit(format!(
                "a tolerance of {:e} {} is too fine for a part {} across; the least is {}",
                asked / units.millimetres(),
                units.name(),
                units.show(size),
                units.show(least)
            ))),
            _ => Ok(asked.unwrap_or(size * USUAL).min(size)),
        }
    }

    /// One face of flat triangles, each anticlockwise as seen from outside.
    pub fn from_triangles(triangles: impl IntoIterator<Item = [Point3<f64>; 3]>) -> Self {
        let mut face = FaceMesh::default();
        for [a, b, c] in triangles {
            let first = face.points.len() as u32;
            face.points.extend([a, b, c]);
            face.normals.extend([(b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or(Vector3::z()); 3]);
            face.triangles.push([first, first + 1, first + 2]);
        }
        Self { faces: vec![face] }
    }

    /// Lines alone, which are drawn in their node's colour.
    pub fn from_polylines(polylines: impl IntoIterator<Item = Vec<Point3<f64>>>) -> Self {
        let face = |points: Vec<Point3<f64>>| FaceMesh {
            normals: vec![Vector3::z(); points.len()],
            lines: (1..points.len() as u32).map(|end| [end - 1, end]).collect(),
            triangles: Vec::new(),
            points,
        };
        Self { faces: polylines.into_iter().map(face).collect() }
    }

    /// Some of its faces, by their places.
    #[must_use]
    pub fn select(&self, faces: impl IntoIterator<Item = usize>) -> Self {
        Self { faces: faces.into_iter().map(|face| self.faces[face].clone()).collect() }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.faces.iter().flat_map(|face| face.points.iter().copied()))
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Point3<f64>; 3]> {
        self.faces.iter().flat_map(|face| face.triangles.iter().map(|triangle| face.corners(triangle)))
    }

    pub fn triangle_count(&self) -> usize {
        self.faces.iter().map(|face| face.triangles.len()).sum()
    }

    /// What it encloses, if it is closed.
    pub fn volume(&self) -> f64 {
        let hub = self.bounds().center();
        self.triangles().map(|[a, b, c]| (a - hub).dot(&(b - hub).cross(&(c - hub)))).sum::<f64>() / 6.0
    }

    /// With equal points made one.
    pub fn welded(&self) -> Welded {
        Welded::new(self.triangles())
    }

    /// All faces as one.
    pub fn joined(&self) -> FaceMesh {
        let mut all = FaceMesh::default();
        for face in &self.faces {
            let offset = all.points.len() as u32;
            all.points.extend(&face.points);
            all.normals.extend(&face.normals);
            all.triangles.extend(face.triangles.iter().map(|triangle| triangle.map(|corner| corner + offset)));
            all.lines.extend(face.lines.iter().map(|line| line.map(|end| end + offset)));
        }
        all
    }
}
