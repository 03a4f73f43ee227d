//! Converts each group of a part and the rest of it apart, or recalls them, and puts the results together.

use std::sync::Arc;

use billet_brep::{FaceGraph, Lid};
use billet_document::Key;
use billet_geometry::{Direction, are_same_direction};
use billet_kernel::parallel;
use billet_model::Cache;
use nalgebra::Vector3;

use super::conversion::Conversion;
use crate::convert::depressions;
use crate::convert::groups::{self, Group};
use crate::design::Design;
use crate::removal::{Candidate, RemovalVolume};
use crate::stock::Stock;
use crate::view::{Ground, View};

/// A conversion, and which of the part's faces and cuts its own are.
struct Portion {
    key: Key,
    conversion: Arc<Conversion>,
    /// The cache did not have it.
    is_new: bool,
    faces: Vec<usize>,
    cuts: Vec<usize>,
}

struct Assembler<'a> {
    graph: &'a FaceGraph,
    stock: Stock,
    design: &'a Design,
    cache: &'a Cache,
    /// The directions that are always tried.
    ups: Vec<Direction>,
    looks_further: bool,
}

/// The views of the whole part, and the features that they offer.
pub fn convert(
    graph: &FaceGraph,
    stock: Stock,
    design: &Design,
    cache: &Cache,
    only: Option<&[Direction]>,
) -> (Vec<View>, Vec<Candidate>) {
    let [x, y, z] = stock.axes();
    let drawn = design.cuts.iter().filter_map(depressions::direction).map(|direction| -*direction);
    let mut ups: Vec<Direction> = Vec::new();
    for up in [z, -z, -y, y, x, -x, Vector3::z(), -Vector3::z()].into_iter().chain(drawn).map(Direction::new_normalize)
    {
        if !ups.iter().any(|known| are_same_direction(known, &up)) {
            ups.push(up);
        }
    }
    let assembler =
        Assembler { graph, stock, design, cache, ups: only.map_or(ups, Vec::from), looks_further: only.is_none() };
    let whole = assembler.with_apart(&groups::all(graph, design)).or_else(|| assembler.with_apart(&[]));
    whole.expect("without groups there is nothing to nest")
}

impl Assembler<'_> {
    /// None if a group turns out to lie across the map of the rest.
    fn with_apart(&self, groups: &[Group]) -> Option<(Vec<View>, Vec<Candidate>)> {
        let (mut is_left, mut is_cut_left) = (vec![true; self.graph.faces.len()], vec![true; self.design.cuts.len()]);
        let (mut portions, mut unfinished) = (Vec::new(), Vec::new());
        let converted = parallel::map(groups, |group| self.portion(&group.faces, &group.cuts, &group.lids));
        for (group, portion) in groups.iter().zip(converted) {
            if portion.conversion.views.is_empty() {
                unfinished.push(portion);
                continue;
            }
            group.faces.iter().for_each(|&face| is_left[face] = false);
            group.cuts.iter().for_each(|&cut| is_cut_left[cut] = false);
            portions.push(portion);
        }
        let left = |flags: &[bool]| (0..flags.len()).filter(|&index| flags[index]).collect::<Vec<_>>();
        let rest = self.portion(&left(&is_left), &left(&is_cut_left), &[]);
        let all = portions.iter().chain(&unfinished).chain([&rest]);
        for portion in all.clone().filter(|portion| portion.is_new) {
            let cuts: Vec<_> = portion.cuts.iter().map(|&cut| &self.design.cuts[cut].name).collect();
            tracing::debug!(?cuts, "converting");
        }
        self.cache.retain(all.map(|portion| (portion.key, portion.conversion.clone(), portion.conversion.bytes())));

        let (mut views, mut candidates) = (Vec::new(), Vec::new());
        for index in 0..rest.conversion.views.len() {
            views.push(self.nest(&rest, &portions, index, &mut candidates)?);
        }
        // Features that are otherwise alike are machined in the order in which they were drawn.
        candidates.sort_by_key(|candidate| candidate.drawn.first().copied());
        Some((views, candidates))
    }

    fn portion(&self, faces: &[usize], cuts: &[usize], lids: &[Lid]) -> Portion {
        let (graph, design) = (self.graph.subgraph(faces, lids), self.design.excerpt(cuts));
        let opens = |up: &Direction| lids.iter().any(|lid| self.graph.faces[lid.face].level(up).is_some());
        let ups: Vec<Direction> = self.ups.iter().copied().filter(|up| lids.is_empty() || opens(up)).collect();
        let key = design.key(&graph).then(&(self.stock, &ups, lids.len(), self.looks_further));
        let recalled = self.cache.recall(key);
        let is_new = recalled.is_none();
        let conversion = recalled.unwrap_or_else(|| {
            Arc::new(match lids.len() {
                0 => Conversion::of_part(&graph, self.stock, &design, &ups, self.looks_further),
                count => Conversion::of_group(&graph, self.stock, &design, &ups, count),
            })
        });
        let faces = faces.iter().copied().chain(lids.iter().map(|lid| lid.face)).collect();
        Portion { key, conversion, is_new, faces, cuts: cuts.to_vec() }
    }

    /// A view of the rest with the groups that open towards it, whose candidates are added.
    fn nest(
        &self,
        rest: &Portion,
        portions: &[Portion],
        index: usize,
        candidates: &mut Vec<Candidate>,
    ) -> Option<View> {
        let outer = &rest.conversion.views[index];
        let facing = |portion| Some((portion, Portion::view_from(portion, outer.up())?));
        let inner: Vec<(&Portion, usize)> = portions.iter().filter_map(facing).collect();
        let maps: Vec<_> = inner.iter().map(|(portion, view)| &portion.conversion.views[*view].map).collect();
        let (map, hosts) = outer.map.nested(&maps)?;

        let (mut ground, mut nested) = (Vec::new(), vec![Vec::new(); outer.ground.len()]);
        for (&(portion, view), host) in inner.iter().zip(hosts) {
            let first = ground.len();
            candidates.extend(portion.candidates(view, index, first));
            ground.extend(portion.ground(view));
            nested[host].extend(first..ground.len());
        }
        let first = ground.len();
        for mut candidate in rest.candidates(index, index, first) {
            let under: Vec<usize> = candidate.cells.iter().flat_map(|cell| &nested[cell - first]).copied().collect();
            candidate.cells.extend(under);
            candidate.cells.sort_unstable();
            candidates.push(candidate);
        }
        ground.extend(rest.ground(index));
        let is_wall = self.graph.faces.iter().map(|face| face.is_wall(&outer.up())).collect();
        let deviations = inner.iter().map(|(portion, view)| portion.conversion.views[*view].deviation);
        Some(View { map, ground, is_wall, deviation: deviations.fold(outer.deviation, f64::max), ..*outer })
    }
}

impl Portion {
    fn view_from(&self, up: Direction) -> Option<usize> {
        self.conversion.views.iter().position(|view| view.up() == up)
    }

    fn ground(&self, view: usize) -> impl Iterator<Item = Ground> {
        let in_part = |ground: &Ground| Ground { face: ground.face.map(|face| self.faces[face]), ..*ground };
        self.conversion.views[view].ground.iter().map(in_part)
    }

    /// Those of one of its views, for a view of the part in which its cells start at `first`.
    fn candidates(&self, own_view: usize, view: usize, first: usize) -> impl Iterator<Item = Candidate> {
        self.conversion.candidates.iter().filter(move |own| own.view == own_view).map(move |own| {
            let mut candidate = Candidate { view, ..own.clone() };
            candidate.cells.iter_mut().for_each(|cell| *cell += first);
            candidate.drawn.iter_mut().for_each(|cut| *cut = self.cuts[*cut]);
            match &mut candidate.removal {
                RemovalVolume::Pocket(pocket) => {
                    pocket.fillets.iter_mut().for_each(|fillet| fillet.face = self.faces[fillet.face])
                }
                RemovalVolume::EdgeBreak(edge_break) => {
                    edge_break.faces.iter_mut().for_each(|face| *face = self.faces[*face])
                }
                RemovalVolume::Hole(_) => {}
            }
            candidate
        })
    }
}
