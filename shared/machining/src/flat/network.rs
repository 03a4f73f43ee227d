//! Cuts strokes by each other into links that meet only at their ends.

use std::collections::HashMap;

use billet_model::Side;
use nalgebra::Point2;

use super::{Finder, SideExt, Stroke, widened};

pub struct Link {
    pub knots: [usize; 2],
    pub side: Side,
    /// The stroke that it is part of, whose geometry no snapping has touched.
    pub stroke: usize,
}

pub struct Network {
    pub strokes: Vec<Stroke>,
    pub knots: Vec<Point2<f64>>,
    pub links: Vec<Link>,
}

struct Knotter<'a> {
    strokes: &'a [Stroke],
    finder: Finder,
    slack: f64,
    knots: Vec<Point2<f64>>,
    grid: HashMap<[i64; 2], Vec<usize>>,
    /// For each stroke, the knots that lie on it.
    tied: Vec<Vec<usize>>,
}

impl Network {
    /// Points closer than `slack` are one.
    pub fn new(strokes: Vec<Stroke>, slack: f64) -> Self {
        let strokes = distinct(strokes.into_iter().flat_map(opened).filter(|s| s.side.length() > slack), slack);
        let spans: Vec<_> = strokes.iter().map(|stroke| widened(stroke.side.span(), slack)).collect();
        let mut knotter = Knotter {
            strokes: &strokes,
            finder: Finder::new(spans.iter().copied().enumerate()),
            slack,
            knots: Vec::new(),
            grid: HashMap::new(),
            tied: vec![Vec::new(); strokes.len()],
        };
        for (index, stroke) in strokes.iter().enumerate() {
            knotter.tie(stroke.side.from, &[index]);
            knotter.tie(stroke.side.to, &[index]);
        }
        for (index, span) in spans.iter().enumerate() {
            for other in knotter.finder.meeting(*span).into_iter().take_while(|&other| other < index) {
                knotter.cross(index, other);
            }
        }
        let (links, knots) = (knotter.links(), knotter.knots);
        Self { strokes, knots, links }
    }
}

/// No piece of an arc may close on itself. Odd shares keep the new ends off the places where circles touch.
fn opened(stroke: Stroke) -> Vec<Stroke> {
    if stroke.side.bend.is_none_or(|bend| bend.turn.abs() < 3.5) {
        return vec![stroke];
    }
    let side = &stroke.side;
    let corners = [(0.0, side.from), (0.317, side.point(0.317)), (0.691, side.point(0.691)), (1.0, side.to)];
    let piece = |ends: &[(f64, Point2<f64>)]| side.piece(ends[0].1, ends[1].1, ends[1].0 - ends[0].0);
    corners.windows(2).map(|ends| Stroke { side: piece(ends), rough: stroke.rough }).collect()
}

/// Without most repeats, and with the exact strokes first.
fn distinct(strokes: impl Iterator<Item = Stroke>, slack: f64) -> Vec<Stroke> {
    let mut strokes: Vec<Stroke> = strokes.collect();
    strokes.sort_by_key(|stroke| stroke.rough);
    let mut seen = std::collections::HashSet::new();
    strokes.retain(|Stroke { side, .. }| {
        let mut key = [side.from, side.to, side.point(0.5)].map(|point| square(point, slack / 8.0));
        key[..2].sort_unstable();
        seen.insert(key)
    });
    strokes
}

fn square(point: Point2<f64>, size: f64) -> [i64; 2] {
    [(point.x / size).round() as i64, (point.y / size).round() as i64]
}

impl Knotter<'_> {
    /// Finds or makes the knot at a point, which lies on the strokes `owners` and perhaps on more.
    fn tie(&mut self, point: Point2<f64>, owners: &[usize]) {
        let [low, high] = widened([point, point], self.slack).map(|corner| square(corner, 16.0 * self.slack));
        let squares = (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y]));
        let near = squares.filter_map(|square| self.grid.get(&square)).flatten().copied();
        let known = near.filter(|&knot| (self.knots[knot] - point).norm() < self.slack).min();
        let knot = known.unwrap_or(self.knots.len());
        let mut owners = owners.to_vec();
        if known.is_none() {
            self.knots.push(point);
            self.grid.entry(square(point, 16.0 * self.slack)).or_default().push(knot);
            owners.extend(self.finder.meeting([point, point]).into_iter().filter(|&stroke| self.is_on(stroke, point)));
        }
        for owner in owners {
            if !self.tied[owner].contains(&knot) {
                self.tied[owner].push(knot);
            }
        }
    }

    fn is_on(&self, stroke: usize, point: Point2<f64>) -> bool {
        self.strokes[stroke].side.distance_to(point) < self.slack
    }

    fn cross(&mut self, a: usize, b: usize) {
        let (first, second) = (&self.strokes[a].side, &self.strokes[b].side);
        if first.has_carrier_of(second, self.slack) {
            return;
        }
        for point in first.meetings(second, self.slack) {
            let on_both = |point| self.is_on(a, point) && self.is_on(b, point);
            // Strokes that meet at a small angle stay together for a while, and have still met only once.
            let is_this =
                |knot: &usize| self.tied[b].contains(knot) && on_both(nalgebra::center(&self.knots[*knot], &point));
            if on_both(point) && !self.tied[a].iter().any(is_this) {
                self.tie(point, &[a, b]);
            }
        }
    }

    fn links(&self) -> Vec<Link> {
        let (mut links, mut between) = (Vec::<Link>::new(), HashMap::<[usize; 2], Vec<usize>>::new());
        for (stroke, tied) in self.tied.iter().enumerate() {
            let whole = &self.strokes[stroke].side;
            let mut stops: Vec<(f64, usize)> = tied.iter().map(|&k| (whole.share_of(self.knots[k]), k)).collect();
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            for pair in stops.windows(2) {
                let [(start, from), (end, to)] = [pair[0], pair[1]];
                let side = whole.piece(self.knots[from], self.knots[to], end - start);
                let twins = between.entry([from.min(to), from.max(to)]).or_default();
                if !twins.iter().any(|&twin| (links[twin].side.point(0.5) - side.point(0.5)).norm() < 2.0 * self.slack)
                {
                    twins.push(links.len());
                    links.push(Link { knots: [from, to], side, stroke });
                }
            }
        }
        links
    }
}
