//! Maps an excerpt of the part from some directions, and lets the rules propose features on the maps.

use billet_brep::{Convexity, Face, FaceGraph, connected_sets};
use billet_document::part::Plane;
use billet_geometry::planar::{Segment, bounds_of};
use billet_geometry::{Direction, Surface};
use billet_kernel::parallel;
use billet_recognise::blends::Blend;
use billet_recognise::holes::{Hole, holes_except_chamfers};
use nalgebra::Point3;

use super::{Catalogue, Entry, Sample};
use crate::convert::chains::{self, Link};
use crate::convert::fillets::Fillets;
use crate::convert::{depressions, directions, edge_breaks, holes, slices};
use crate::design::Design;
use crate::probes::surely_holds;
use crate::removal::{Candidate, EdgeBreak, RemovalVolume};
use crate::stock::Stock;
use crate::view::{TURNED_AWAY, View};

/// How many directions are tried beyond the stock's sides and those that were drawn, and how large their maps may be.
const MORE_VIEWS: usize = 60;
const MORE_CELLS: usize = 20_000;
/// A pocket's outline is ragged if it has this many segments beyond two for each face that it makes. The first is for
/// one that only meets faces that take surface milling anyway.
const SPARE_SEGMENTS: [usize; 2] = [8, 48];

/// What an excerpt was converted to. Faces and cuts are numbered as in the excerpt.
#[derive(Default)]
pub struct Conversion {
    pub views: Vec<View>,
    pub candidates: Vec<Candidate>,
}

/// What the rules have found in the solid, whichever way it is seen.
struct Rules {
    holes: Vec<Hole>,
    blends: Vec<Blend>,
    /// Those that are cuts.
    edge_breaks: Vec<EdgeBreak>,
    links: Vec<Link>,
}

impl Conversion {
    pub fn of_part(graph: &FaceGraph, stock: Stock, design: &Design, ups: &[Direction], looks_further: bool) -> Self {
        let (mut catalogue, rules) = Catalogue::converted(graph, stock, design, ups, 0);
        if looks_further {
            catalogue.look_further(&rules);
        }
        Self::of(catalogue)
    }

    /// The last faces are lids. Empty unless the group is wholly made from these directions, within its lids.
    pub fn of_group(graph: &FaceGraph, stock: Stock, design: &Design, ups: &[Direction], lids: usize) -> Self {
        let (mut catalogue, _) = Catalogue::converted(graph, stock, design, ups, lids);
        let lids = &graph.faces[graph.faces.len() - lids..];
        let is_within = |view: &View| {
            let window = bounds_of(lids[0].bounds.corners().map(|corner| view.plane.project(corner)));
            bounds_of(window.into_iter().chain(view.map.extent())) == window
        };
        if !catalogue.unreached().is_empty() || !catalogue.views.iter().all(is_within) {
            return Self::default();
        }
        // The level of a lid is for the rest of the part to reach.
        let levels: Vec<f64> =
            ups.iter().map(|up| lids.iter().find_map(|lid| lid.level(up)).unwrap_or(f64::MIN)).collect();
        catalogue.candidates.retain(|Entry { candidate, .. }| {
            candidate.removal.pocket().is_none_or(|pocket| pocket.floor < levels[candidate.view] - graph.tolerance)
        });
        Self::of(catalogue)
    }

    fn of(catalogue: Catalogue<'_>) -> Self {
        let untested = |entry: Entry| Candidate { covers: Vec::new(), ..entry.candidate };
        Self { views: catalogue.views, candidates: catalogue.candidates.into_iter().map(untested).collect() }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> u64 {
        let borders = self.views.iter().flat_map(|view| &view.map.cells).map(|cell| 400 + 300 * cell.half_edges.len());
        let candidates = self.candidates.iter().map(|candidate| 400 + 8 * candidate.cells.len());
        borders.chain(candidates).chain(self.views.iter().map(|view| view.is_wall.len())).sum::<usize>() as u64 + 200
    }
}

impl<'a> Catalogue<'a> {
    /// Its only samples are those before faces, and of those none before the last `lids`.
    fn converted(
        graph: &'a FaceGraph,
        stock: Stock,
        design: &'a Design,
        ups: &[Direction],
        lids: usize,
    ) -> (Self, Rules) {
        let mut points = graph.surface_points();
        points.retain(|point| point.face < graph.faces.len() - lids);
        let (mut made, holes) = (
            Self::empty(graph, stock, design, &points),
            holes_except_chamfers(graph, |face| design.is_blend(&graph.faces[face])),
        );
        parallel::map(ups, |&up| made.view(up, &holes, lids > 0)).into_iter().for_each(|view| made.add_view(view));
        made.test();
        // Samples lie beside edges, where pockets come close to a round face that is tangent to their walls.
        let is_round = |face: &Face| !face.surface.is_ruled() && !ups.iter().any(|up| face.is_wall(up));
        let mut is_stubborn: Vec<bool> = graph.faces.iter().map(is_round).collect();
        made.unreached().into_iter().for_each(|(face, _)| is_stubborn[face] = true);
        let blends = edge_breaks::blends(graph, &stock, design, &is_stubborn);
        let (mut edge_breaks, links) = edge_breaks::edge_breaks(graph, &made.probes, &blends);
        edge_breaks.extend(edge_breaks::on_steps(graph, &made.probes, &is_stubborn, &blends));
        // A history says which faces are blends.
        is_stubborn
            .iter_mut()
            .zip(&graph.faces)
            .for_each(|(is_so, face)| *is_so &= !design.has_history() || design.is_blend(face));
        let rules =
            Rules { holes, edge_breaks, links: chains::with_strips_and_patches(graph, links, &is_stubborn), blends };
        let found = parallel::map(&Vec::from_iter(0..made.views.len()), |&view| made.proposals(view, &rules));
        found.into_iter().for_each(|found| made.offer(found));
        made.test();
        (made, rules)
    }

    /// Adds views for the faces that no candidate makes yet.
    fn look_further(&mut self, rules: &Rules) {
        let (graph, first) = (self.graph, self.views.len());
        let is_surfaced = self.surfaced_faces(rules);
        for entry in 0..self.candidates.len() {
            let candidate = &self.candidates[entry].candidate;
            let only_clears = || self.faces_made(candidate).iter().all(|&face| is_surfaced[face]);
            let roughs = candidate.is_slice() && only_clears() && self.is_ragged(candidate, SPARE_SEGMENTS[0]);
            self.candidates[entry].candidate.roughs |= roughs;
        }
        let worth: Vec<f64> =
            graph.faces.iter().zip(is_surfaced).map(|(face, is_so)| if is_so { 0.0 } else { face.area }).collect();
        while self.views.len() < first + MORE_VIEWS
            && self.views[first..].iter().map(|view| view.ground.len()).sum::<usize>() < MORE_CELLS
        {
            let tried: Vec<Direction> = self.views.iter().map(View::up).collect();
            let Some(up) = directions::most_promising(graph, &self.unreached(), &tried, &worth) else { break };
            self.add_view(self.view(up, &rules.holes, false));
            self.offer(self.proposals(tried.len(), rules));
            self.test();
            let is_wanted = |Entry { candidate, .. }: &Entry| {
                candidate.view != tried.len() || !candidate.is_slice() || !self.is_ragged(candidate, SPARE_SEGMENTS[1])
            };
            let mut wanted = self.candidates.iter().map(is_wanted).collect::<Vec<_>>().into_iter();
            self.candidates.retain(|_| wanted.next() == Some(true));
        }
    }

    /// The faces that run smoothly into one that no feature can make, as the drafted walls of a casting do. A ball mill
    /// has to pass over them anyway, so none is worth a direction of its own. A hole always is.
    fn surfaced_faces(&self, rules: &Rules) -> Vec<bool> {
        let graph = self.graph;
        let mut is_open = vec![false; graph.faces.len()];
        self.unreached().into_iter().for_each(|(face, _)| is_open[face] = true);
        rules
            .holes
            .iter()
            .flat_map(|hole| &hole.cylinders)
            .flat_map(|own| &own.faces)
            .for_each(|&face| is_open[face] = false);
        let is_hopeless = |&face: &usize| match graph.faces[face].surface {
            Surface::Plane { .. }
            | Surface::Cylinder { .. }
            | Surface::Cone { convex: false, .. }
            | Surface::Extrusion => false,
            _ => {
                is_open[face]
                    && rules.blends.iter().all(|blend| blend.face != face)
                    && rules.links.iter().all(|link| link.face != face)
                    && directions::suggested(graph, face).iter().all(|up| !graph.faces[face].is_wall(up))
            }
        };
        let smooth = (0..graph.faces.len()).filter(|&face| is_open[face]).flat_map(|face| {
            let coedges = graph.faces[face].coedges.iter().filter(|own| own.convexity() == Some(Convexity::Smooth));
            coedges.filter_map(move |own| Some([face, own.neighbour?]))
        });
        let mut is_surfaced = vec![false; graph.faces.len()];
        for set in connected_sets(graph.faces.len(), smooth.filter(|[_, other]| is_open[*other])) {
            let is_so = set.iter().any(is_hopeless);
            set.into_iter().for_each(|face| is_surfaced[face] = is_so);
        }
        is_surfaced
    }

    /// Whether a pocket's outline mostly follows the shadows of faces that it does not make.
    fn is_ragged(&self, pocket: &Candidate, spare_segments: usize) -> bool {
        let (map, most) = (&self.views[pocket.view].map, spare_segments + 2 * self.faces_made(pocket).len());
        map.boundary(&pocket.cells).len() > most
            && map.regions(&pocket.cells).iter().flat_map(|region| region.segments()).count() > most
    }

    fn view(&self, up: Direction, holes: &[Hole], is_group: bool) -> View {
        let plane = Plane::facing(Point3::origin(), up);
        let drawn = self.design.cuts.iter().flat_map(|cut| depressions::guides(cut, &plane));
        let guides: Vec<Segment> =
            drawn.chain(holes.iter().flat_map(|hole| holes::guides(hole, &plane, self.graph.tolerance))).collect();
        let outline = (!is_group).then(|| self.stock.outline(&plane));
        View::new(self.graph, &self.stock, plane, outline, guides)
    }

    fn add_view(&mut self, view: View) {
        self.offer(slices::plain(self.graph, &view, self.views.len()));
        self.views.push(view);
    }

    fn proposals(&self, index: usize, Rules { holes, blends, edge_breaks, links }: &Rules) -> Vec<Candidate> {
        let (graph, view) = (self.graph, &self.views[index]);
        let fillets = Fillets::of(graph, view, blends);
        let mut found = depressions::candidates(graph, self.design, view, index, &fillets);
        found.extend(holes.iter().flat_map(|hole| holes::candidates(graph, hole, blends, view, index)));
        found.extend(slices::filleted(view, index, &fillets));
        let cuts = edge_breaks.iter().filter(|own| own.faces.iter().all(|&face| self.sees(view, face))).cloned();
        let seen = cuts.chain(chains::seen_from(graph, view, links, |face| self.sees(view, face)));
        found.extend(seen.map(|own| Candidate::new(index, RemovalVolume::EdgeBreak(own), Vec::new())));
        found
    }

    /// Whether nothing hides a face from a view. In a pointed corner, a sample can lie in the part.
    fn sees(&self, view: &View, face: usize) -> bool {
        let is_seen = |sample: &Sample| {
            view.cell_under(sample.at).map(|cell| view.ground[cell]).is_some_and(|ground| {
                ground.face == Some(face)
                    || ground.height < view.height_of(sample.at)
                    || self.graph.is_clear(sample.at, view.up()) == Ok(true)
                    || surely_holds(self.graph, sample.at)
            })
        };
        // A free-form face's own normals also come from beyond its edges.
        let own = &self.graph.faces[face];
        let at_edges = own.coedges.iter().flat_map(|coedge| &coedge.points).map(|point| &point.normal);
        let mut normals = at_edges.chain(own.normals.iter().filter(|_| own.surface.is_ruled()));
        let looks_down = normals.any(|normal| normal.dot(&view.up()) < -TURNED_AWAY);
        !looks_down && self.samples[self.samples_of(face)].iter().all(is_seen)
    }

    /// The faces with samples that no candidate covers, and those samples.
    fn unreached(&self) -> Vec<(usize, Vec<Point3<f64>>)> {
        self.uncovered(self.candidates.iter().map(|entry| &entry.candidate))
    }
}
