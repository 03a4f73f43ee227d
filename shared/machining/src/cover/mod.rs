//! Chooses features that together remove all that can be removed.
//!
//! *Witnesses* are points of the stock: one before each edge of each face, some in each cell of each view, and a
//! grid. A plan must cover every witness that any candidate covers. The proof adds those that it finds left over.

mod choose;
mod reduce;
mod setups;
mod witness;

use billet_document::part::Plane;
use billet_kernel::Surface;
use billet_model::Side;
use nalgebra::{Point3, Vector3};

pub use self::choose::Pick;
pub use self::witness::Witness;
use crate::convert::bores::Bore;
use crate::convert::fillets::Fillets;
use crate::convert::section::Section;
use crate::convert::{bevels, depressions, directions, slices};
use crate::cutter::{Bevel, Candidate, Cutter};
use crate::design::Design;
use crate::probes::Probes;
use crate::solid::{Solid, Way, same_way};
use crate::stock::Stock;
use crate::view::View;

/// How many directions are tried beyond the stock's sides and those that were drawn, and how large their maps may be.
const MORE_VIEWS: usize = 60;
const MORE_CELLS: usize = 20_000;
/// In a part with more curved faces than this that no feature can make, further directions are only for holes.
const MOST_HOPELESS_FACES: usize = 8;
/// In a part with many faces, a further direction must serve a hole or this share of its area.
const MANY_FACES: usize = 300;
const WORTH_A_SETUP: f64 = 0.04;

/// Every feature that a plan may use.
pub struct Catalogue<'a> {
    pub solid: &'a Solid<'a>,
    pub stock: Stock,
    pub design: &'a Design,
    pub probes: Probes,
    pub views: Vec<View>,
    pub witnesses: Vec<Witness>,
    candidates: Vec<Entry>,
    bores: Vec<Bore>,
}

struct Entry {
    candidate: Candidate,
    /// How many witnesses it has been tested against.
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
    pub fn new(solid: &'a Solid<'a>, stock: Stock, design: &'a Design) -> Self {
        let spots = solid.spots();
        let (probes, witnesses) = (Probes::of(solid, &spots), witness::of_part(&spots, &stock));
        let (views, candidates, bores) = (Vec::new(), Vec::new(), Bore::all(solid, design));
        let mut made = Self { solid, stock, design, probes, views, witnesses, candidates, bores };

        let [x, y, z] = stock.axes();
        let drawn = design.cuts.iter().filter_map(depressions::direction).map(|way| -*way);
        let square = [z, -z, -y, y, x, -x].into_iter().chain([Vector3::z(), -Vector3::z()]);
        for up in square.chain(drawn).map(Way::new_normalize) {
            if !made.views.iter().any(|view| same_way(&view.up(), &up)) {
                made.add_view(up);
            }
        }
        made.test();
        let mut is_stubborn = vec![false; solid.faces.len()];
        made.unreached().into_iter().for_each(|(face, _)| is_stubborn[face] = true);
        let sections = bevels::sections(solid, &stock, design, &is_stubborn);
        let bevels = bevels::bevels(solid, &made.probes, &sections);
        (0..made.views.len()).for_each(|view| made.convert(view, &sections, &bevels));

        made.test();
        made.look_further(&sections, &bevels);
        made
    }

    /// Adds views for the faces that no candidate makes yet.
    fn look_further(&mut self, sections: &[Section], bevels: &[Bevel]) {
        let (solid, first) = (self.solid, self.views.len());
        let is_blend = |face: usize| sections.iter().any(|section| section.face == face);
        let is_hopeless = |&face: &usize| match solid.faces[face].surface {
            Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Cone { convex: false, .. } => false,
            _ => !is_blend(face),
        };
        let hopeless = self.unreached().into_iter().map(|(face, _)| face).filter(is_hopeless).count();
        // A casting has a direction for each drafted wall, and is not finished by any number of them.
        let (is_cast, area) = (hopeless > MOST_HOPELESS_FACES, solid.faces.iter().map(|face| face.area).sum::<f64>());
        let least = match () {
            () if is_cast => area,
            () if solid.faces.len() > MANY_FACES => WORTH_A_SETUP * area,
            () => 0.0,
        };
        if is_cast || (hopeless > 0 && solid.faces.len() > MANY_FACES) {
            // Such a pocket grazes many curved faces, which is slow in the kernel and of use only for its bulk.
            for entry in 0..self.candidates.len() {
                let candidate = &self.candidates[entry].candidate;
                let is_ragged = candidate.is_slice() && self.is_ragged(candidate, 8);
                self.candidates[entry].candidate.roughs |= is_ragged;
            }
        }
        let mut worth: Vec<f64> = solid.faces.iter().map(|face| face.area).collect();
        self.bores.iter().flat_map(Bore::barrel_faces).for_each(|face| worth[face] += 2.0 * least);
        while self.views.len() < first + MORE_VIEWS
            && self.views[first..].iter().map(|view| view.ground.len()).sum::<usize>() < MORE_CELLS
        {
            let tried: Vec<Way> = self.views.iter().map(View::up).collect();
            let Some(up) = directions::most_promising(solid, &self.unreached(), &tried, &worth, least) else { break };
            self.add_view(up);
            self.convert(tried.len(), sections, bevels);
            self.test();
            let is_wanted = |Entry { candidate, .. }: &Entry| {
                candidate.view != tried.len() || !candidate.is_slice() || !(is_cast || self.is_ragged(candidate, 48))
            };
            let mut wanted = self.candidates.iter().map(is_wanted).collect::<Vec<_>>().into_iter();
            self.candidates.retain(|_| wanted.next() == Some(true));
        }
    }

    /// Whether a pocket's outline mostly follows the shadows of faces that it does not make.
    fn is_ragged(&self, pocket: &Candidate, spare_sides: usize) -> bool {
        let (map, most) = (&self.views[pocket.view].map, spare_sides + 2 * self.faces_made(pocket).len());
        map.rim(&pocket.cells).len() > most
            && map.regions(&pocket.cells).iter().flat_map(|region| region.sides()).count() > most
    }

    fn add_view(&mut self, up: Way) {
        let plane = Plane::facing(Point3::origin(), up);
        let drawn = self.design.cuts.iter().flat_map(|cut| depressions::guides(cut, &plane));
        let guides: Vec<Side> =
            drawn.chain(self.bores.iter().flat_map(|bore| bore.guides(&plane, self.solid.slack))).collect();
        let view = View::new(self.solid, &self.stock, plane, guides);
        self.witnesses.extend(witness::of_view(&view, &self.stock));
        self.offer(slices::plain(self.solid, &view, self.views.len()));
        self.views.push(view);
    }

    fn convert(&mut self, index: usize, sections: &[Section], bevels: &[Bevel]) {
        let (solid, view) = (self.solid, &self.views[index]);
        let fillets = Fillets::of(solid, view, sections);
        let mut found = depressions::candidates(solid, self.design, view, index, &fillets);
        found.extend(self.bores.iter().flat_map(|bore| bore.candidates(solid, view, index)));
        found.extend(slices::filleted(view, index, &fillets));
        let is_seen = |bevel: &&Bevel| bevel.faces.iter().all(|&face| self.sees(view, face));
        found.extend(
            bevels.iter().filter(is_seen).map(|bevel| Candidate::new(index, Cutter::Bevel(bevel.clone()), Vec::new())),
        );
        self.offer(found);
    }

    fn offer(&mut self, found: Vec<Candidate>) {
        self.candidates.extend(found.into_iter().map(|candidate| Entry {
            candidate,
            tested: 0,
            standing: Standing::Good,
        }));
    }

    /// Whether nothing hides a face from a view.
    fn sees(&self, view: &View, face: usize) -> bool {
        let is_seen = |witness: &Witness| {
            view.cell_under(witness.at).map(|cell| view.ground[cell]).is_some_and(|ground| {
                ground.face == Some(face)
                    || ground.height < view.height_of(witness.at)
                    || self.solid.is_clear(witness.at, view.up())
            })
        };
        let looks_down = self.solid.faces[face].normals.iter().any(|normal| normal.dot(&view.up()) < -1e-3);
        !looks_down && self.witnesses[self.witnesses_of(face)].iter().all(is_seen)
    }

    /// The faces with witnesses that no candidate covers, and those witnesses.
    fn unreached(&self) -> Vec<(usize, Vec<Point3<f64>>)> {
        self.uncovered(self.candidates.iter().map(|entry| &entry.candidate))
    }

    /// Keeps a feature that failed the proof out of later plans, at least in the form that it had.
    pub fn distrust(&mut self, pick: &Pick) {
        let Entry { candidate, standing, .. } = &mut self.candidates[pick.entry];
        let failed = candidate.cutter.clone();
        let is_sharp = failed.pocket().is_some_and(|pocket| pocket.fillets.is_empty());
        let was_changed = *standing == Standing::Good && candidate.cells != pick.candidate.cells;
        *standing = if is_sharp && was_changed { Standing::Whole } else { Standing::Banned };
        // A blend is the same from every direction.
        let is_alike = |other: &Cutter| match (&failed, other) {
            (Cutter::Bevel(a), Cutter::Bevel(b)) => a.faces == b.faces && a.edges == b.edges,
            (Cutter::Pocket(a), Cutter::Pocket(b)) => {
                a.fillets.iter().any(|a| b.fillets.iter().any(|b| a.face == b.face))
            }
            _ => false,
        };
        for entry in self.candidates.iter_mut().filter(|entry| is_alike(&entry.candidate.cutter)) {
            entry.standing = Standing::Banned;
        }
    }

    /// Whether a feature that failed the proof would have made a face.
    pub fn was_given_up(&self, face: usize) -> bool {
        let banned = self.candidates.iter().filter(|entry| entry.standing == Standing::Banned);
        banned.into_iter().any(|entry| self.faces_made(&entry.candidate).contains(&face))
    }
}
