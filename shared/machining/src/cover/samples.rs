//! The samples, and which candidates hold them.

use std::ops::Range;

use billet_brep::{Coedge, Convexity, Face, SurfacePoint};
use billet_geometry::{Bounds, distance_to_chord, spread};
use billet_kernel::parallel;
use nalgebra::{Point3, Vector3};

use super::{Catalogue, Entry, Pick, Standing};
use crate::contact::{SamplePoint, Skin};
use crate::probes::surely_holds;
use crate::removal::{Candidate, EdgeBreak, RemovalVolume};
use crate::stock::Stock;
use crate::view::View;

/// Samples spread through the stock.
pub(super) const GRID: usize = 1000;
/// Of each view, this many of the largest cells get samples.
const CELLS: usize = 400;
/// Where in a column they stand. Odd fractions miss the planes that people draw on.
pub(super) const HEIGHTS: [f64; 3] = [0.0137, 0.5219, 0.9871];

/// A sample inside a face stands this far before it, in millimetres: clear of the arcs that stand for free-form walls.
const LIFT: f64 = 2e-3;

pub struct Sample {
    pub at: Point3<f64>,
    /// The face that it lies just before. Such samples come first, by face.
    pub face: Option<usize>,
}

pub(super) fn of_faces(points: &[SurfacePoint], stock: &Stock) -> Vec<Sample> {
    let before_faces = points.iter().map(|point| Sample { at: point.lifted(1.0), face: Some(point.face) });
    before_faces.filter(|sample| stock.holds(sample.at)).collect()
}

pub(super) fn of_stock(stock: &Stock) -> impl Iterator<Item = Sample> {
    let points =
        spread::<3>().take(GRID).map(|fractions| stock.point(Vector3::from(fractions).map(|own| 2.0 * own - 1.0)));
    points.filter(|&at| stock.holds(at)).map(|at| Sample { at, face: None })
}

pub(super) fn of_view(view: &View, stock: &Stock) -> Vec<Sample> {
    let open = (0..view.ground.len()).rev().filter(|&cell| view.ground[cell].height < view.top - view.tolerance);
    let column = |cell: usize| {
        let sample = view.map.cells[cell].samples[0];
        let passage = stock.passage(view.plane.lift(sample), view.up())?;
        let low = passage.start.max(view.ground[cell].height);
        (passage.end - low > 100.0 * view.tolerance)
            .then(|| HEIGHTS.map(|fraction| view.lift(sample, low + fraction * (passage.end - low))))
    };
    open.take(CELLS).filter_map(column).flatten().map(|at| Sample { at, face: None }).collect()
}

impl Catalogue<'_> {
    /// Just in the air before a point of a face. A free-form face's lie on its triangles, which may be inside the part.
    pub fn before(&self, face: usize, sample: &SamplePoint) -> Point3<f64> {
        let is_exact = self.graph.faces[face].surface.has_closed_form();
        let rough = self.skin.as_ref().filter(|_| !is_exact).map_or(0.0, Skin::play);
        sample.point + sample.normal * (rough + (8.0 * self.graph.tolerance).max(LIFT))
    }

    /// Samples beside edges would miss what stands on the middle of a face.
    pub(super) fn sample_insides_of_faces(&mut self) {
        let Some(skin) = &self.skin else { return };
        let inner = |face: usize| skin.samples(face).iter().filter(|own| own.area > 0.0).map(move |own| (face, own));
        let points = (0..self.graph.faces.len()).flat_map(inner);
        let samples = points.map(|(face, own)| Sample { at: self.before(face, own), face: Some(face) });
        let in_stock: Vec<Sample> = samples.filter(|sample| self.stock.holds(sample.at)).collect();
        self.samples.extend(in_stock);
        self.samples.sort_by_key(|sample| sample.face);
    }

    /// The samples away from faces that none of these candidates covers. Many are in the part.
    pub fn unremoved<'c>(&self, candidates: impl Iterator<Item = &'c Candidate>) -> impl Iterator<Item = Point3<f64>> {
        let left = self.samples.iter().zip(self.coverage(candidates));
        left.filter(|(sample, is_covered)| !is_covered && sample.face.is_none()).map(|(sample, _)| sample.at)
    }

    fn coverage<'c>(&self, candidates: impl Iterator<Item = &'c Candidate>) -> Vec<bool> {
        let mut is_covered = vec![false; self.samples.len()];
        candidates.flat_map(|candidate| &candidate.covers).for_each(|&sample| is_covered[sample] = true);
        is_covered
    }

    pub fn samples_of(&self, face: usize) -> Range<usize> {
        let from = |face: usize| self.samples.partition_point(|sample| sample.face.is_some_and(|own| own < face));
        from(face)..from(face + 1)
    }

    /// Tests each candidate against the samples that it has not met.
    pub(super) fn test(&mut self) {
        let (count, views) = (self.samples.len(), Vec::from_iter(0..self.views.len()));
        for (entry, found) in parallel::map(&views, |&view| self.newly_held(view)).into_iter().flatten() {
            self.candidates[entry].candidate.covers.extend(found);
            self.candidates[entry].tested = count;
        }
    }

    /// Each candidate of a view, with the samples that it holds among those that it has not met.
    fn newly_held(&self, index: usize) -> Vec<(usize, Vec<usize>)> {
        let (view, count) = (&self.views[index], self.samples.len());
        let own = self.candidates.iter().enumerate().filter(|(_, entry)| entry.candidate.view == index);
        let Some(first) = own.clone().map(|(_, entry)| entry.tested).min() else { return Vec::new() };
        let mut over = vec![Vec::new(); view.ground.len()];
        for sample in first..count {
            view.cell_under(self.samples[sample].at).into_iter().for_each(|cell| over[cell].push(sample));
        }
        let held = |(place, &Entry { ref candidate, tested, .. }): (usize, &Entry)| {
            let holds = |&sample: &usize| sample >= tested && candidate.removal.holds(view, self.samples[sample].at);
            let mut found: Vec<usize> = match &candidate.removal {
                RemovalVolume::EdgeBreak(edge_break) => self.samples_in(edge_break, tested..count),
                RemovalVolume::Pocket(_) | RemovalVolume::Hole(_) => {
                    candidate.cells.iter().flat_map(|&cell| &over[cell]).copied().filter(holds).collect()
                }
            };
            found.sort_unstable();
            (place, found)
        };
        own.map(held).collect()
    }

    /// Those before its faces and in its forms. A chain also takes what lies between its forms, before the faces that it
    /// runs into, and off its corners.
    fn samples_in(&self, edge_break: &EdgeBreak, range: Range<usize>) -> Vec<usize> {
        let (graph, size) = (self.graph, edge_break.size);
        let forms: Vec<_> = edge_break.forms.iter().map(|form| (form.bounds(), form)).collect();
        let links: Vec<&Face> =
            edge_break.faces.iter().map(|&face| &graph.faces[face]).filter(|_| !edge_break.edges.is_empty()).collect();
        let bounds: Bounds =
            forms.iter().map(|(own, _)| *own).chain(links.iter().map(|link| link.bounds.grown(size))).collect();
        let is_beside = |link: &Face, Sample { at, face }: &Sample| {
            let counts = |coedge: &&Coedge| {
                face.is_none() || (coedge.neighbour == *face && coedge.convexity() == Some(Convexity::Concave))
            };
            link.bounds.distance_to(*at) < size
                && link.coedges.iter().filter(counts).any(|coedge| {
                    graph.edges[coedge.edge].points.array_windows().any(|&ends| distance_to_chord(*at, ends) < size)
                })
        };
        let holds = |sample: &Sample| {
            forms.iter().any(|(own, form)| own.distance_to(sample.at) == 0.0 && form.depth(sample.at) > Some(0.0))
                || links.iter().any(|link| is_beside(link, sample))
        };
        let is_own = |sample: &Sample| sample.face.is_some_and(|face| edge_break.faces.contains(&face));
        range
            .filter(|&place| {
                is_own(&self.samples[place])
                    || (bounds.distance_to(self.samples[place].at) == 0.0 && holds(&self.samples[place]))
            })
            .collect()
    }

    pub fn holds(&self, candidate: &Candidate, point: Point3<f64>) -> bool {
        let view = &self.views[candidate.view];
        candidate.removal.holds(view, point)
            && (candidate.cells.is_empty() || view.cell_under(point).is_some_and(|cell| candidate.has_cell(cell)))
    }

    /// The faces on a candidate's surface, in rising order, with a repeat for each sample.
    pub fn faces_touched(&self, candidate: &Candidate) -> impl Iterator<Item = (usize, usize)> {
        let before_faces = candidate.covers.iter().map_while(|&sample| Some((self.samples[sample].face?, sample)));
        before_faces.filter(|(face, _)| candidate.removal.shapes(self.graph, &self.views[candidate.view], *face))
    }

    pub fn faces_made(&self, candidate: &Candidate) -> Vec<usize> {
        let mut faces: Vec<usize> = self.faces_touched(candidate).map(|(face, _)| face).collect();
        faces.dedup();
        faces
    }

    /// The faces with samples that none of these candidates covers, and those samples.
    pub fn uncovered<'c>(&self, candidates: impl Iterator<Item = &'c Candidate>) -> Vec<(usize, Vec<Point3<f64>>)> {
        let mut found: Vec<(usize, Vec<Point3<f64>>)> = Vec::new();
        for (sample, _) in self.samples.iter().zip(self.coverage(candidates)).filter(|(_, is_covered)| !is_covered) {
            match (sample.face, found.last_mut()) {
                (None, _) => break,
                (Some(face), Some((last, points))) if *last == face => points.push(sample.at),
                (Some(face), _) => found.push((face, vec![sample.at])),
            }
        }
        found
    }

    /// Takes points of what a plan has left as samples. Tells whether a better plan could remove any.
    pub fn learn(&mut self, picks: &[&Pick], points: impl Iterator<Item = Point3<f64>>) -> bool {
        let first = self.samples.len();
        self.samples.extend(points.filter(|&at| self.stock.holds(at)).map(|at| Sample { at, face: None }));
        self.test();
        let usable =
            self.candidates.iter().filter(|entry| entry.standing != Standing::Banned && !entry.candidate.roughs);
        let mut news =
            usable.flat_map(|entry| entry.candidate.covers.iter().rev().take_while(|&&sample| sample >= first));
        let mut asked = std::collections::HashSet::new();
        news.any(|&sample| {
            let at = self.samples[sample].at;
            asked.insert(sample)
                && !picks.iter().any(|pick| self.holds(&pick.candidate, at))
                && !surely_holds(self.graph, at)
        })
    }
}
