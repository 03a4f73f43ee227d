//! Builds a plan's replay, and holds it against the part.
//!
//! It is a second opinion, and gives exact volumes. The plan does not wait on it: the kernel gets no Boolean on whole
//! solids to do.

use std::collections::BTreeSet;

use billet_brep::KernelFace;
use billet_document::{Code, Part, Result, quoted};
use billet_geometry::tolerance::{FILE_ANGULAR, LINEAR, NEGLIGIBLE};
use billet_model::{Builder, Model};

use super::{Replay, Step};
use crate::cover::Catalogue;

/// A replay within this fraction of the stock's volume of the part can be the part. The wire format allows twice that.
const WHOLE_OF_STOCK: f64 = 5e-6;
/// A blend has made its faces if their areas agree to this fraction. Free-form corners are measured no better.
const SAME_AREA: f64 = 1e-3;

/// What failures may cost in all, in faces that the kernel works on: some seconds. A blend merges and checks all faces,
/// and a cut about so many.
pub const EFFORT: usize = 1500;
const CUT_COST: usize = 50;

/// What has been built of a replay.
pub struct Built {
    pub model: Model,
    /// What each step removes. Nothing for one that has failed.
    pub volumes: Vec<f64>,
    /// The places of the steps that were left out, and why the first was.
    pub failed: BTreeSet<usize>,
    pub cause: Option<String>,
    /// Its volume less the part's; nothing if it is the part to within the kernel's own noise.
    pub excess: f64,
}

/// Builds the steps, and leaves out each that fails, removes nothing, or blends otherwise than the part is blended.
/// Once failures have used up `effort`, a blend takes all later ones with it, and a cut is an error.
pub fn check(
    replay: &Replay<'_>,
    part: &Model,
    steps: &[Step],
    builder: &Builder<'_>,
    effort: &mut usize,
) -> Result<Built> {
    let _stage = tracing::info_span!(target: "billet::stage", "prove").entered();
    let (mut failed, mut cause) = (BTreeSet::new(), None);
    // The builder has cached what comes before each failure.
    loop {
        let kept: Vec<usize> = (0..steps.len()).filter(|place| !failed.contains(place)).collect();
        let document = replay.document(kept.iter().map(|&place| steps[place].feature.clone()));
        let (culprits, why) = match Part::read(&document).and_then(|part| builder.local_only().build(&part)) {
            Ok(model) => {
                let built = Built::of(replay.catalogue, part, model, steps.len(), &kept);
                let culprits = built.misfits(replay.catalogue, steps, &kept);
                if culprits.is_empty() {
                    return Ok(Built { failed, cause, ..built });
                }
                (culprits, "does not come out as it is on the part".into())
            }
            Err(problem) => {
                let is_blamed = |place: &usize| {
                    problem.code != Code::MemoryLimit && problem.feature.as_deref() == Some(steps[*place].id())
                };
                let Some(place) = kept.iter().copied().find(is_blamed) else { return Err(problem) };
                let is_cut = steps[place].blends.is_none();
                *effort = effort.saturating_sub(if problem.code == Code::TimeLimit {
                    EFFORT
                } else if is_cut {
                    CUT_COST
                } else {
                    replay.catalogue.graph.faces.len().max(2 * CUT_COST)
                });
                let last = match (*effort, is_cut) {
                    (0, true) => return Err(problem),
                    (0, false) => steps.len(),
                    _ => place + 1,
                };
                ((place..last).collect(), format!("could not be built ({})", problem.detail))
            }
        };
        cause.get_or_insert(format!("its feature {} {why}", quoted(steps[culprits[0]].id())));
        failed.extend(culprits);
    }
}

impl Built {
    /// `kept` are the places of the steps that the model has, among `count`.
    fn of(catalogue: &Catalogue<'_>, part: &Model, model: Model, count: usize, kept: &[usize]) -> Self {
        let (wanted, got) = (part.body().moments(), model.body().moments());
        let excess = got.volume() - wanted.volume();
        let drift = (model.body().datum() + got.centroid() - (part.body().datum() + wanted.centroid())).norm();
        let noise = noise(catalogue) + NEGLIGIBLE * wanted.volume();
        let is_centred = drift * wanted.volume() <= noise * catalogue.graph.size();
        let is_whole = is_centred && (-noise..=noise.min(WHOLE_OF_STOCK * catalogue.stock.volume())).contains(&excess);
        let mut volumes = vec![0.0; count];
        kept.iter().zip(model.changes.iter().skip(1)).for_each(|(&place, change)| volumes[place] = -change);
        Self { model, volumes, failed: BTreeSet::new(), cause: None, excess: if is_whole { 0.0 } else { excess } }
    }

    /// The places of the steps that remove nothing, and of the blends that have not made their faces of the part.
    fn misfits(&self, catalogue: &Catalogue<'_>, steps: &[Step], kept: &[usize]) -> Vec<usize> {
        let is_misfit = |&(number, &place): &(usize, &usize)| match &steps[place].blends {
            Some(faces) => self.excess != 0.0 && !blends_as_due(catalogue, &self.model, number, faces),
            None => self.volumes[place].abs() < LINEAR,
        };
        (1..).zip(kept).filter(is_misfit).map(|(_, &place)| place).collect()
    }
}

/// The volume that the part's gaps, and arcs in place of its free-form walls, leave open.
fn noise(catalogue: &Catalogue<'_>) -> f64 {
    let deviation = catalogue.views.iter().map(|view| view.deviation).fold(0.0, f64::max);
    let open =
        |face: &billet_brep::Face| catalogue.graph.tolerance + if face.surface.is_analytic() { 0.0 } else { deviation };
    catalogue.graph.faces.iter().map(|face| 0.25 * face.area * open(face)).sum()
}

/// Whether a step of the replay has made these faces of the part, and nothing that the part does not have.
fn blends_as_due(catalogue: &Catalogue<'_>, made: &Model, step: usize, faces: &[usize]) -> bool {
    let graph = catalogue.graph;
    let is_on = |own: &KernelFace, face: usize| {
        graph.faces[face].surface.coincides_within(&own.surface, 4.0 * graph.tolerance, FILE_ANGULAR)
            || !(own.surface.is_analytic() && graph.faces[face].surface.is_analytic())
                && own.bounds.meets(&graph.faces[face].bounds)
    };
    let own = || made.body().faces().iter().filter(|face| face.origins.iter().any(|origin| origin.step == step));
    let area_made: f64 =
        own().filter(|own| faces.iter().any(|&face| is_on(own, face))).map(|own| own.moments.area()).sum();
    let area_due: f64 = faces.iter().map(|&face| graph.faces[face].area).sum();
    (area_made - area_due).abs() < SAME_AREA * area_due
        && own().all(|own| (0..graph.faces.len()).any(|face| is_on(own, face)))
}
