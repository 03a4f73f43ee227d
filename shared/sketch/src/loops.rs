//! The closed loops that a solved sketch's curves make.

use std::collections::{BTreeMap, HashMap};

use billet_solver::blocks;
use nalgebra::Point2;

use crate::figure::{Figure, bounds};

/// A curve in a loop, and the corner at which the loop leaves it.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    pub curve: usize,
    pub to: Point2<f64>,
}

pub(crate) struct Ring {
    pub legs: Vec<Leg>,
    pub bounds: [Point2<f64>; 2],
}

/// Loops in the order of their first curves, and the curves that are in none.
///
/// # Errors
/// The curves that meet at a corner where a loop could go on in more than one way.
pub(crate) fn rings(figure: &Figure, curves: &[usize]) -> Result<(Vec<Ring>, Vec<usize>), Vec<usize>> {
    let corner = corners(figure);
    let (circles, strokes): (Vec<usize>, Vec<usize>) = curves.iter().partition(|&&c| figure.curves[c].ends().is_none());
    let edges: Vec<[usize; 2]> =
        strokes.iter().filter_map(|&curve| Some(figure.curves[curve].ends()?.map(|end| corner[end]))).collect();
    let mut loops: Vec<Vec<Leg>> =
        circles.iter().map(|&curve| vec![Leg { curve, to: figure.along(curve, 0.0) }]).collect();
    let mut open = vec![true; strokes.len()];
    for block in blocks(figure.points.len(), &edges).iter().filter(|block| block.edges.len() > 1) {
        let mut meeting: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &edge in &block.edges {
            edges[edge].iter().for_each(|&end| meeting.entry(end).or_default().push(edge));
            open[edge] = false;
        }
        if let Some(fork) = meeting.values().find(|edges| edges.len() > 2) {
            return Err(fork.iter().map(|&edge| strokes[edge]).collect());
        }
        let (mut edge, mut at) = (block.edges[0], edges[block.edges[0]][0]);
        let walk = block.edges.iter().map(|_| {
            at = edges[edge][0] + edges[edge][1] - at;
            let leg = Leg { curve: strokes[edge], to: figure.points[at] };
            edge = meeting[&at][0] + meeting[&at][1] - edge;
            leg
        });
        loops.push(walk.collect());
    }
    loops.sort_by_key(|legs| legs[0].curve);
    let ring =
        |legs: Vec<Leg>| Ring { bounds: bounds(legs.iter().flat_map(|leg| turning_points(figure, leg.curve))), legs };
    Ok((loops.into_iter().map(ring).collect(), strokes.iter().zip(open).filter(|s| s.1).map(|s| *s.0).collect()))
}

/// For each point, the first point at the same place.
pub(crate) fn corners(figure: &Figure) -> Vec<usize> {
    let cell = (figure.extent() * 1e-8).max(1e-12);
    let mut taken: HashMap<[i64; 2], usize> = HashMap::new();
    let corner = |(index, point): (usize, &Point2<f64>)| {
        let [x, y] = [point.x, point.y].map(|c| ((c - figure.points[0].x) / cell).round() as i64);
        let mut nearby = (-1..=1).flat_map(|i| (-1..=1).map(move |j| [x.saturating_add(i), y.saturating_add(j)]));
        nearby.find_map(|key| taken.get(&key).copied()).unwrap_or_else(|| *taken.entry([x, y]).or_insert(index))
    };
    figure.points.iter().enumerate().map(corner).collect()
}

/// A curve's ends, and between them the points where it is furthest along x or y.
fn turning_points(figure: &Figure, curve: usize) -> Vec<Point2<f64>> {
    let ends =
        figure.curves[curve].ends().map_or([figure.along(curve, 0.0); 2], |ends| ends.map(|end| figure.points[end]));
    let between = figure.round(curve).into_iter().flat_map(|round| round.extremes().map(move |angle| round.at(angle)));
    [ends[0]].into_iter().chain(between).chain([ends[1]]).collect()
}

impl Ring {
    /// Counts the crossings of a ray along x. Arcs are exact, so a thin wall is told right.
    fn contains(&self, figure: &Figure, point: Point2<f64>) -> bool {
        let crossings = self.legs.iter().map(|leg| {
            let crosses = |piece: &&[Point2<f64>]| {
                let (a, b) = (piece[0], piece[1]);
                let x = figure.round(leg.curve).map_or(a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x), |round| {
                    let half = (round.radius.powi(2) - (point.y - round.center.y).powi(2)).max(0.0).sqrt();
                    round.center.x + half.copysign(a.x + b.x - 2.0 * round.center.x)
                });
                (a.y > point.y) != (b.y > point.y) && x > point.x
            };
            turning_points(figure, leg.curve).windows(2).filter(crosses).count()
        });
        crossings.sum::<usize>() % 2 == 1
    }

    /// Whether some of `other` lies inside, and whether all of it does.
    pub fn covers(&self, figure: &Figure, other: &Self) -> (bool, bool) {
        if (0..2).any(|k| other.bounds[0][k] >= self.bounds[1][k] || other.bounds[1][k] <= self.bounds[0][k]) {
            return (false, false);
        }
        // Odd shares, so that no probe falls where loops merely touch.
        let per_curve = (32 / other.legs.len()).max(2) as u32;
        let shares = (0..per_curve).map(|k| (f64::from(k) + 0.381_966) / f64::from(per_curve));
        let legs = other.legs.iter().step_by(other.legs.len().div_ceil(128));
        let probes = legs.flat_map(|leg| shares.clone().map(|share| figure.along(leg.curve, share)));
        probes.map(|probe| self.contains(figure, probe)).fold((false, true), |(some, all), is| (some || is, all && is))
    }
}
