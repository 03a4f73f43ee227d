//! The cells into which strokes part the plane.

use std::f64::consts::TAU;

use billet_model::Side;
use nalgebra::Point2;
use petgraph::unionfind::UnionFind;

use super::network::Network;
use super::{Finder, SideExt, Span, Stroke, encloses, span_of};

/// A *border* is a link in one of its two senses, with its cell on the left: `2 × link`, or one more if reversed.
pub struct Arrangement {
    /// Each comes before those round it, so the first that holds a point is the one that it is in.
    pub cells: Vec<Cell>,
    pub(super) network: Network,
    pub(super) slack: f64,
    /// For each border, the next one round its cell.
    pub(super) next: Vec<usize>,
    pub(super) sides: Vec<Side>,
    pub(super) owners: Vec<Option<usize>>,
    pub(super) finder: Finder,
}

#[derive(Clone)]
pub struct Cell {
    pub borders: Vec<usize>,
    /// How many of the first borders form the outer loop.
    pub(super) outer: usize,
    pub area: f64,
    /// Points inside it, the one with most room first.
    pub samples: Vec<Point2<f64>>,
}

impl Arrangement {
    pub fn new(strokes: Vec<Stroke>, slack: f64) -> Self {
        let network = Network::new(strokes, slack);
        let sides: Vec<Side> =
            network.links.iter().flat_map(|link| [link.side.clone(), link.side.clone().reversed()]).collect();
        let next = successors(&network, &sides);
        let (owners, finder) = (vec![None; sides.len()], Finder::new([]));
        let mut made = Self { cells: Vec::new(), network, slack, next, sides, owners, finder };
        made.find_cells();
        made
    }

    fn find_cells(&mut self) {
        let mut joined = UnionFind::new(self.network.knots.len());
        for link in &self.network.links {
            joined.union(link.knots[0], link.knots[1]);
        }
        let mut seen = vec![false; self.sides.len()];
        let mut loops = Vec::new();
        for first in 0..self.sides.len() {
            let (mut borders, mut border) = (Vec::new(), first);
            while !std::mem::replace(&mut seen[border], true) {
                borders.push(border);
                border = self.next[border];
            }
            if !borders.is_empty() {
                loops.push((area_of(borders.iter().map(|&border| &self.sides[border])), borders));
            }
        }
        loops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let outers = loops.split_off(loops.partition_point(|(area, _)| *area < 0.01 * self.slack.powi(2)));
        let cell =
            |(area, borders): (f64, Vec<usize>)| Cell { outer: borders.len(), borders, area, samples: Vec::new() };
        self.cells = outers.into_iter().map(cell).collect();
        self.finder = Finder::new((0..self.cells.len()).map(|cell| (cell, self.span(cell))));
        for (area, borders) in loops {
            let (knot, point) = (self.start(borders[0]), self.sides[borders[0]].from);
            let apart = |cell: usize| !joined.equiv(knot, self.start(self.cells[cell].borders[0]));
            let around = self.finder.meeting([point, point]);
            if let Some(cell) = around.into_iter().find(|&cell| apart(cell) && self.surrounds(cell, point)) {
                self.cells[cell].borders.extend(borders);
                self.cells[cell].area += area;
            }
        }
        for cell in 0..self.cells.len() {
            self.cells[cell].samples = self.samples(cell);
            self.cells[cell].borders.iter().for_each(|&border| self.owners[border] = Some(cell));
        }
    }

    /// Halfway across the cell from its longest borders.
    pub(super) fn samples(&self, cell: usize) -> Vec<Point2<f64>> {
        let mut longest: Vec<&Side> = self.sides_of(cell).collect();
        longest.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let across = |side: &&Side| {
            let (from, way) = (side.point(0.4621), side.normal(0.4621));
            let ray = Side::line(from, from + way, "");
            let hits = self.sides_of(cell).flat_map(|other| {
                let on_it = |point: &Point2<f64>| other.distance_to(*point) < 2.0 * self.slack;
                ray.meetings(other, 0.0).into_iter().filter(on_it).map(|point| ray.share_of(point))
            });
            let width = hits.filter(|&distance| distance > self.slack).fold(f64::INFINITY, f64::min);
            let point = from + way * if width.is_finite() { 0.4877 * width } else { self.slack / 2.0 };
            let room = self.sides_of(cell).map(|other| other.distance_to(point)).fold(f64::INFINITY, f64::min);
            (if encloses(self.sides_of(cell), point) { room } else { 0.0 }, point)
        };
        let mut found: Vec<_> = longest.iter().take(3).map(across).collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let roomy = found.iter().filter(|(room, _)| *room > 0.1 * found[0].0).count().max(1);
        found[..roomy].iter().map(|(_, point)| *point).collect()
    }

    fn surrounds(&self, cell: usize, point: Point2<f64>) -> bool {
        encloses(self.sides_of(cell).take(self.cells[cell].outer), point)
    }

    pub fn cell_at(&self, point: Point2<f64>) -> Option<usize> {
        self.finder.first_at(point, |cell| self.surrounds(cell, point))
    }

    /// The cells inside closed loops that were among the strokes.
    pub fn cells_within(&self, loops: &[Side]) -> Vec<usize> {
        let mut found = self.finder.meeting(span_of(loops.iter().flat_map(Side::span)));
        found.retain(|&cell| encloses(loops, self.cells[cell].samples[0]));
        found
    }

    pub fn span(&self, cell: usize) -> Span {
        span_of(self.sides_of(cell).take(self.cells[cell].outer).flat_map(Side::span))
    }

    pub fn side(&self, border: usize) -> &Side {
        &self.sides[border]
    }

    pub fn sides_of(&self, cell: usize) -> impl Iterator<Item = &Side> {
        self.cells[cell].borders.iter().map(|&border| &self.sides[border])
    }

    /// The cell on a border's right.
    pub fn beyond(&self, border: usize) -> Option<usize> {
        self.owners[border ^ 1]
    }

    pub fn is_rough(&self, border: usize) -> bool {
        self.network.strokes[self.network.links[border / 2].stroke].rough
    }

    /// The knot where a border starts.
    pub fn start(&self, border: usize) -> usize {
        self.network.links[border / 2].knots[border % 2]
    }

    /// The cells that can be reached from one through those that are `open`, in rising order.
    pub fn flood(&self, seed: usize, open: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut found, mut pending) = (std::collections::BTreeSet::from([seed]), vec![seed]);
        while let Some(cell) = pending.pop() {
            let around = self.cells[cell].borders.iter().filter_map(|&border| self.beyond(border));
            pending.extend(around.filter(|&other| open(other) && found.insert(other)));
        }
        found.into_iter().collect()
    }

    /// The borders round some cells, which are given in rising order.
    pub fn rim(&self, cells: &[usize]) -> Vec<usize> {
        let borders = cells.iter().flat_map(|&cell| &self.cells[cell].borders).copied();
        borders.filter(|&border| self.beyond(border).is_none_or(|other| cells.binary_search(&other).is_err())).collect()
    }
}

/// Positive for a loop that runs anticlockwise.
pub(super) fn area_of<'a>(sides: impl Iterator<Item = &'a Side>) -> f64 {
    let mut hub = None;
    let swept = |side: &Side| {
        let hub = *hub.get_or_insert(side.from);
        let cap = side.bend.map_or(0.0, |bend| bend.radius.powi(2) * (bend.turn - bend.turn.sin()));
        ((side.from - hub).perp(&(side.to - hub)) + cap) / 2.0
    };
    sides.map(swept).sum()
}

fn successors(network: &Network, sides: &[Side]) -> Vec<usize> {
    let mut leaving = vec![Vec::new(); network.knots.len()];
    (0..sides.len()).for_each(|border| leaving[network.links[border / 2].knots[border % 2]].push(border));
    let mut next = vec![0; sides.len()];
    for borders in leaving {
        // Borders that leave along one tangent have parted by then, and none has met another.
        let radius = borders.iter().map(|&border| sides[border].length()).fold(f64::INFINITY, f64::min) / 2.0;
        let bearing = |border: usize| {
            let (side, chord) = (&sides[border], sides[border].to - sides[border].from);
            let lag = side.bend.map_or(0.0, |bend| bend.turn * (1.0 - radius / side.length()) / 2.0);
            ((chord.y.atan2(chord.x) - lag).rem_euclid(TAU), border)
        };
        let mut fan: Vec<(f64, usize)> = borders.into_iter().map(bearing).collect();
        fan.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (_, border)) in fan.iter().enumerate() {
            next[border ^ 1] = fan[(index + fan.len() - 1) % fan.len()].1;
        }
    }
    next
}
