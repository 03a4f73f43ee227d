//! Tries ways of meshing until one passes its checks.

use billet_document::{Code, Problem, Result, Units};
use billet_kernel::{Moments, Shape};

use super::mesher::{Measured, Mesher, SAMPLE_SAG};
use super::{MOST_TRIANGLES, Mesh, fallback};

/// The kernel's mesher takes minutes and gigabytes for more triangles than this on one face.
const MOST_FOR_KERNEL: usize = 50_000;

/// A mesh whose volume is right.
#[derive(Default)]
pub(super) struct Candidate {
    pub mesh: Mesh,
    /// The most that it lies from its faces.
    deviation: f64,
    tolerance: f64,
    /// The most that the faces lie from their edges.
    gap: f64,
    /// An open one will do for a picture, though not for STL.
    is_open: bool,
}

impl Candidate {
    /// No mesh is nearer to two faces than those are to each other.
    pub fn is_near(&self) -> bool {
        self.deviation <= self.tolerance + self.gap / SAMPLE_SAG
    }

    /// How it misses the tolerance, if it does.
    pub fn shortfall(&self, units: Units) -> Option<String> {
        (self.deviation > self.tolerance).then(|| {
            let [deviation, tolerance, gap] = [self.deviation, self.tolerance, self.gap].map(|own| units.show(own));
            format!(
                "triangles lie up to {deviation} from their faces, for a tolerance of {tolerance}; \
                 the faces themselves miss each other by up to {gap}"
            )
        })
    }
}

/// The first mesh that is closed and near, or else the best of all.
pub(super) fn best(shape: &Shape, tolerance: Option<f64>, units: Units) -> Result<Candidate> {
    let _stage = tracing::info_span!(target: "billet::stage", "mesh").entered();
    if shape.faces().is_empty() {
        return Ok(Candidate::default());
    }
    let tolerance = Mesh::tolerance_for(&shape.loose_bounds()?, tolerance, Units::Mm)?;
    let exact = (!shape.solids().is_empty()).then(|| shape.moments(shape.loose_bounds()?.center())).transpose()?;
    let mesher = Mesher::new(shape, tolerance)?;
    let estimates = mesher.estimates()?;
    check_count(estimates.iter().fold(0, |sum, &own| own.saturating_add(sum)), tolerance, units)?;
    let is_small = estimates.iter().all(|&estimate| estimate <= MOST_FOR_KERNEL);
    let own = std::iter::once_with(|| mesher.run(&estimates));
    let (mut best, mut cause) = (None::<Candidate>, None);
    for faces in own.chain(fallback::meshes(shape, tolerance).take(if is_small { usize::MAX } else { 0 })) {
        let candidate = match faces.map_err(Problem::from).and_then(|faces| checked(faces, exact, shape, tolerance)) {
            Ok(candidate) => candidate,
            Err(problem) if problem.code == Code::MemoryLimit => return Err(problem),
            Err(problem) => {
                cause.get_or_insert(problem.detail);
                continue;
            }
        };
        check_count(candidate.mesh.triangle_count(), tolerance, units)?;
        if !candidate.is_open && candidate.is_near() {
            return Ok(candidate);
        }
        if best.as_ref().is_none_or(|best| (candidate.is_open, candidate.deviation) < (best.is_open, best.deviation)) {
            best = Some(candidate);
        }
    }
    let refusal = || Problem::failed(format!("the shape cannot be meshed: {}", cause.unwrap_or_default()));
    best.ok_or_else(refusal)
}

fn check_count(triangles: usize, tolerance: f64, units: Units) -> Result<()> {
    if triangles <= MOST_TRIANGLES {
        return Ok(());
    }
    Err(Problem::over_limit(format!(
        "a mesh within {} would have about {triangles} triangles; the limit is {MOST_TRIANGLES}. \
         Ask for a coarser tolerance, or for STEP",
        units.show(tolerance)
    )))
}

fn checked(faces: Vec<Measured>, exact: Option<Moments>, shape: &Shape, tolerance: f64) -> Result<Candidate> {
    /// Between its samples, a triangle strays up to this many times as far.
    const BETWEEN_SAMPLES: f64 = 1.05;
    let deviation = BETWEEN_SAMPLES * faces.iter().map(|face| face.deviation).fold(0.0, f64::max);
    let mesh = Mesh { faces: faces.into_iter().map(|face| face.mesh).collect() };
    if !deviation.is_finite() {
        return Err(Problem::failed("the distance of its triangles from a face cannot be measured"));
    }
    let is_open = exact.is_some() && mesh.welded().open_edges() > 0;
    let bare = mesh.faces.iter().filter(|face| face.triangles.is_empty()).count();
    // A closed mesh can lack only faces that have no width.
    if bare > 0 && (is_open || exact.is_none()) {
        return Err(Problem::failed(format!("{bare} faces get no triangles")));
    }
    let fits =
        |exact: Moments| (mesh.volume() - exact.volume()).abs() <= exact.area() * (tolerance + shape.tolerance());
    if exact.is_none_or(fits) {
        Ok(Candidate { mesh, deviation, tolerance, gap: shape.tolerance(), is_open })
    } else {
        Err(Problem::failed("its volume is wrong"))
    }
}
