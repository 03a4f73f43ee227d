//! Chooses features that together remove all that can be removed.
//!
//! *Samples* are points of the stock: some before each face, some in each cell of each view, and a
//! grid. A plan must cover every sample that any candidate covers. The replay adds those that it finds left over.

mod choose;
mod conversion;
mod holes;
mod portions;
mod reduce;
mod samples;
mod setups;

use billet_brep::{FaceGraph, SurfacePoint};
use billet_geometry::Direction;
use billet_kernel::parallel;
use billet_model::Cache;

pub use self::choose::Pick;
pub use self::samples::Sample;
pub use self::setups::fewest;
use crate::contact::Skin;
use crate::design::Design;
use crate::probes::Probes;
use crate::removal::{Candidate, RemovalVolume};
use crate::stock::Stock;
use crate::view::View;

/// Every feature that a plan may use.
pub struct Catalogue<'a> {
    pub graph: &'a FaceGraph,
    pub stock: Stock,
    pub design: &'a Design,
    pub probes: Probes,
    /// None if the part cannot be meshed.
    pub skin: Option<Skin>,
    pub views: Vec<View>,
    pub samples: Vec<Sample>,
    candidates: Vec<Entry>,
}

struct Entry {
    candidate: Candidate,
    /// How many samples it has been tested against.
    tested: usize,
    standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Good,
    /// It failed the proof once it had been reduced, so it is only used whole.
    Whole,
    Banned,
}

impl<'a> Catalogue<'a> {
    /// What the cache holds of the part is not converted again.
    pub fn new(graph: &'a FaceGraph, stock: Stock, design: &'a Design, cache: &Cache) -> Self {
        let converted = || portions::convert(graph, stock, design, cache, None);
        let (converted, skin) = parallel::beside(converted, || Skin::of(graph).ok());
        Self::sampled(graph, stock, design, converted, skin)
    }

    /// From `only` these directions, if they are given.
    pub fn seen(
        graph: &'a FaceGraph,
        stock: Stock,
        design: &'a Design,
        cache: &Cache,
        skin: Option<Skin>,
        only: Option<&[Direction]>,
    ) -> Self {
        Self::sampled(graph, stock, design, portions::convert(graph, stock, design, cache, only), skin)
    }

    fn sampled(
        graph: &'a FaceGraph,
        stock: Stock,
        design: &'a Design,
        (views, candidates): (Vec<View>, Vec<Candidate>),
        skin: Option<Skin>,
    ) -> Self {
        let mut made = Self { views, skin, ..Self::empty(graph, stock, design, &graph.surface_points()) };
        made.sample_insides_of_faces();
        made.samples.extend(samples::of_stock(&stock));
        made.samples.extend(made.views.iter().flat_map(|view| samples::of_view(view, &stock)));
        made.offer(candidates);
        made.test();
        made
    }

    fn empty(graph: &'a FaceGraph, stock: Stock, design: &'a Design, points: &[SurfacePoint]) -> Self {
        let (probes, samples) = (Probes::of(graph, points), samples::of_faces(points, &stock));
        Self { graph, stock, design, probes, skin: None, views: Vec::new(), samples, candidates: Vec::new() }
    }

    fn offer(&mut self, found: Vec<Candidate>) {
        self.candidates.extend(found.into_iter().map(|candidate| Entry {
            candidate,
            tested: 0,
            standing: Standing::Good,
        }));
    }

    /// Keeps a feature that failed the proof out of later plans, at least in the form that it had.
    pub fn distrust(&mut self, pick: &Pick) {
        let Entry { candidate, standing, .. } = &mut self.candidates[pick.entry];
        let failed = candidate.removal.clone();
        let is_sharp = failed.pocket().is_some_and(|pocket| pocket.fillets.is_empty());
        let was_changed = *standing == Standing::Good && candidate.cells != pick.candidate.cells;
        *standing = if is_sharp && was_changed { Standing::Whole } else { Standing::Banned };
        // A blend is the same from every direction.
        let is_alike = |other: &RemovalVolume| match (&failed, other) {
            (RemovalVolume::EdgeBreak(a), RemovalVolume::EdgeBreak(b)) => a.faces == b.faces && a.edges == b.edges,
            (RemovalVolume::Pocket(a), RemovalVolume::Pocket(b)) => {
                a.fillets.iter().any(|a| b.fillets.iter().any(|b| a.face == b.face))
            }
            (RemovalVolume::Pocket(_) | RemovalVolume::Hole(_) | RemovalVolume::EdgeBreak(_), _) => false,
        };
        for entry in self.candidates.iter_mut().filter(|entry| is_alike(&entry.candidate.removal)) {
            entry.standing = Standing::Banned;
        }
    }
}
