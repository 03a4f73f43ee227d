//! The outline of some cells, with as few sides as it takes.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::TAU;

use billet_model::{Outline, Region, Side};
use nalgebra::Point2;

use super::arrangement::area_of;
use super::{Arrangement, SideExt, Stroke, arc_about, span_of, widened};

/// Borders in a row on one carrier.
struct Run<'a> {
    carrier: &'a Side,
    whole: Side,
}

impl Arrangement {
    /// The cells must come in rising order.
    pub fn regions(&self, cells: &[usize]) -> Vec<Region> {
        let loops = self.loops(cells).into_iter().filter_map(|borders| self.tidied(&borders));
        let (outers, holes): (Vec<_>, Vec<_>) = loops.partition(|sides| area_of(sides.iter()) > 0.0);
        let mut regions: Vec<Region> =
            outers.into_iter().map(|sides| Region::new(Outline::new(sides), Vec::new())).collect();
        regions.sort_by(|a, b| a.outer.area().total_cmp(&b.outer.area()));
        for hole in holes {
            let (point, hole) = (hole[0].point(0.4139), Outline::new(hole));
            if let Some(region) = regions.iter_mut().find(|r| r.outer.area() > hole.area() && r.outer.holds(point)) {
                region.holes.push(hole);
            }
        }
        regions
    }

    /// The same area in regions whose islands touch nothing, since kernels stumble over a face that pinches itself.
    pub fn unpinched_regions(&self, cells: &[usize]) -> Vec<Region> {
        let (loops, regions) = (self.loops(cells), self.regions(cells));
        let mut passes: HashMap<usize, usize> = HashMap::new();
        loops.iter().flatten().for_each(|&border| *passes.entry(self.start(border)).or_default() += 1);
        let outline: Vec<Side> = regions.iter().flat_map(Region::sides).cloned().collect();
        let [low, high] = widened(span_of(outline.iter().flat_map(Side::span)), 100.0 * self.slack);
        let across = |borders: &Vec<usize>| {
            let sides = || borders.iter().map(|&border| self.side(border));
            let [from, to] = span_of(sides().flat_map(Side::span));
            let y = from.y + 0.4375 * (to.y - from.y);
            let is_pinched = area_of(sides()) < 0.0 && borders.iter().any(|&border| passes[&self.start(border)] > 1);
            is_pinched.then(|| Side::line(Point2::new(low.x, y), Point2::new(high.x, y), ""))
        };
        let cuts: Vec<Side> = loops.iter().filter_map(across).collect();
        if cuts.is_empty() {
            return regions;
        }
        let strokes = outline.iter().cloned().chain(cuts).map(|side| Stroke { side, rough: false });
        let parted = Self::new(strokes.collect(), self.slack);
        parted.cells_within(&outline).into_iter().flat_map(|cell| parted.regions(&[cell])).collect()
    }

    /// Loops of borders round the cells. None passes a knot twice.
    fn loops(&self, cells: &[usize]) -> Vec<Vec<usize>> {
        let rim: BTreeSet<usize> = self.rim(cells).into_iter().collect();
        let (mut left, mut loops) = (rim.clone(), Vec::new());
        while let Some(&first) = left.first() {
            let (mut trail, mut places, mut border) = (Vec::new(), HashMap::new(), first);
            while left.remove(&border) {
                places.insert(self.start(border), trail.len());
                trail.push(border);
                if let Some(&place) = places.get(&self.start(border ^ 1)) {
                    let closed = trail.split_off(place);
                    for &border in &closed {
                        places.remove(&self.start(border));
                    }
                    loops.push(closed);
                }
                let fan = std::iter::successors(Some(self.next[border]), |&inner| Some(self.next[inner ^ 1]));
                border = fan.take(self.next.len()).find(|border| rim.contains(border)).unwrap_or(first);
            }
        }
        loops
    }

    /// The sides of a loop, with corners where their carriers meet. None for a loop with no width.
    fn tidied(&self, borders: &[usize]) -> Option<Vec<Side>> {
        let mut runs: Vec<Run<'_>> = Vec::new();
        for &border in borders.iter().filter(|&&border| self.side(border).length() > 2.0 * self.slack) {
            let carrier = &self.network.strokes[self.network.links[border / 2].stroke].side;
            let run = Run { carrier, whole: self.side(border).clone() };
            if !runs.last_mut().is_some_and(|last| last.absorbs(&run, self.slack)) {
                runs.push(run);
            }
        }
        if let [first, .., last] = &mut runs[..]
            && last.absorbs(first, self.slack)
        {
            runs.remove(0);
        }
        if let [Run { whole: Side { bend: Some(bend), .. }, .. }] = runs[..] {
            return (bend.turn.abs() > 6.0)
                .then(|| vec![arc_about(bend.center, bend.radius, 0.0, TAU.copysign(bend.turn))]);
        }
        let count = runs.len();
        let corners: Vec<_> = (0..count).map(|i| self.corner(&runs[(i + count - 1) % count], &runs[i])).collect();
        let side = |(index, run): (usize, &Run<'_>)| {
            let (from, to) = (corners[index], corners[(index + 1) % count]);
            run.whole.piece(from, to, run.whole.share_of(to) - run.whole.share_of(from))
        };
        let sides: Vec<Side> = runs.iter().enumerate().map(side).collect();
        (area_of(sides.iter()).abs() > self.slack * sides.iter().map(Side::length).sum::<f64>()).then_some(sides)
    }

    fn corner(&self, before: &Run<'_>, after: &Run<'_>) -> Point2<f64> {
        let knot = after.whole.from;
        let room = (0.2 * before.whole.length().min(after.whole.length())).min(1000.0 * self.slack);
        let meetings = |slack: f64| {
            before.carrier.meetings(after.carrier, slack).into_iter().filter(|point| (point - knot).norm() < room)
        };
        // Sides that leave a cusp and truly cross there must end where they last do, or the loop crosses itself.
        let onward = after.whole.tangent(0.0);
        let is_cusp = before.whole.tangent(1.0).dot(&onward) < -0.99;
        let last = meetings(1e-10).filter(|_| is_cusp).max_by(|a, b| (a - b).dot(&onward).total_cmp(&0.0));
        last.or_else(|| meetings(self.slack).min_by(|a, b| (a - knot).norm().total_cmp(&(b - knot).norm())))
            .unwrap_or(knot)
    }
}

impl Run<'_> {
    fn absorbs(&mut self, next: &Self, slack: f64) -> bool {
        let continues = self.carrier.has_carrier_of(next.carrier, slack)
            && self.whole.tangent(1.0).dot(&next.whole.tangent(0.0)) > 0.0;
        if continues {
            self.whole.to = next.whole.to;
            if let (Some(bend), Some(more)) = (&mut self.whole.bend, next.whole.bend) {
                bend.turn += more.turn;
            }
            if next.carrier.length() > self.carrier.length() {
                self.carrier = next.carrier;
            }
        }
        continues
    }
}
