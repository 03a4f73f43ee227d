//! Turns a goal into repairs: the few numbers that reach it, and their new values.

use std::collections::BTreeMap;

use nalgebra::{DVector, Point3};

use super::Goal;
use super::site::{Near, Pose, Site};
use super::sparse::{Solution, System};
use crate::carrier::Carrier;
use crate::edit::{Change, Knob, Role, roundest};
use crate::repair::{Repair, Rule};

/// How far a length is turned to see what it does, in millimetres. Other numbers are turned by a tenth of it.
const NUDGE: f64 = 1e-3;
/// A goal is reached when it is missed by less, in millimetres.
const EXACT: f64 = 2e-9;
/// No face may move more than this many times as far as the goal is missed.
const LEVERAGE: f64 = 5.0;
/// Of one goal.
const MOST_REPAIRS: usize = 6;

/// A point of a face that a source makes.
struct Sample<'a> {
    source: usize,
    label: &'a str,
    point: Point3<f64>,
    /// Its share of the area that the face has on the part.
    area: f64,
    /// It lies on a flat face that the goal is not about.
    stays: bool,
}

/// How each knob changes the misses of a goal, and moves the samples.
struct Slopes<'a> {
    sources: Vec<usize>,
    samples: Vec<Sample<'a>>,
    of_knob: BTreeMap<usize, (DVector<f64>, DVector<f64>)>,
}

impl Slopes<'_> {
    fn drift(&self, solution: &Solution) -> DVector<f64> {
        solution.iter().fold(DVector::zeros(self.samples.len()), |sum, (knob, by)| sum + &self.of_knob[knob].1 * *by)
    }

    fn volume(&self, drift: &DVector<f64>) -> f64 {
        self.samples.iter().zip(drift).map(|(sample, by)| sample.area * by.abs()).sum()
    }
}

impl Site<'_> {
    /// The best ways to reach a goal with the knobs that a rule allows.
    pub fn reach_goal(&self, rule: Rule, goal: &Goal, allows: impl Fn(&Knob) -> bool) -> Vec<Repair> {
        let Some(misses) = self.misses(goal, &self.rest).map(DVector::from_vec).filter(|misses| misses.amax() > 1e-7)
        else {
            return Vec::new();
        };
        let usable = |knob: &Knob| allows(knob) && (goal.turns() || knob.role != Role::Turn);
        let slopes = self.slopes(goal, &misses, usable);
        let helpful = slopes.of_knob.iter().filter(|(_, (misses, _))| misses.amax() > 1e-3);
        let free = System { columns: helpful.map(|(&knob, (misses, _))| (knob, misses.clone())).collect(), misses };
        let held = holding_still(&free, &slopes);

        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &knob in slopes.of_knob.keys() {
            groups.entry(Some(&self.knobs[knob].holder)).or_default().push(knob);
            groups.entry(None).or_default().push(knob);
        }
        let groups: Vec<Vec<usize>> = groups.into_values().collect();
        let mut drafts = Vec::new();
        for (system, solution) in
            [&free, &held].into_iter().flat_map(|s| s.solutions(&groups).into_iter().map(move |x| (s, x)))
        {
            let drift = slopes.drift(&solution);
            if drift.amax() <= LEVERAGE * free.misses.amax() {
                let guess = self.rounded(&solution, goal, 1e-3);
                drafts.push((self.turning(rule, &guess, slopes.volume(&drift), "").rank, drift, system, solution));
            }
        }
        drafts.sort_by_key(|(rank, ..)| *rank);

        let mut taken: Vec<(Vec<_>, DVector<f64>)> = Vec::new();
        let mut repairs = Vec::new();
        for (_, drift, system, solution) in drafts {
            // A parameter reaches further than the site, so it is no twin of a number that does the same here.
            let holders: Vec<_> = solution.iter().map(|(knob, _)| &self.knobs[*knob].holder).collect();
            let is_twin = |(own, other): &(Vec<_>, DVector<f64>)| {
                own[0] == holders[0] && (other - &drift).amax() < 0.01 * drift.amax()
            };
            if repairs.len() < MOST_REPAIRS && taken.len() < 3 * MOST_REPAIRS && !taken.iter().any(is_twin) {
                let values = self.settle(goal, &slopes, system, solution);
                repairs.extend(
                    values.map(|values| self.turning(rule, &values, slopes.volume(&drift), &self.purpose(goal))),
                );
                taken.push((holders, drift));
            }
        }
        repairs
    }

    /// About the volume that the site's faces sweep if a knob is set to a value. None if they stay.
    pub fn sweep(&self, knob: usize, value: f64) -> Option<f64> {
        let pose = self.pose(&self.knobs[knob].set(value), &Vec::from_iter(0..self.sources.len()))?;
        let swept = |face: &Near<'_>| {
            let (source, origin) = face.makers.first()?;
            let (made, points) = (pose[*source].get(&origin.label), face.carrier.samples());
            let moved = |made: &Carrier| points.iter().map(|&point| made.foot(point).height.abs()).sum::<f64>();
            let mean = made.map_or(self.reach(), |made| moved(made) / points.len() as f64);
            (mean > 1e-7).then_some(mean * face.face.area)
        };
        self.faces.iter().filter_map(swept).reduce(|sum, volume| sum + volume)
    }

    fn slopes(&self, goal: &Goal, misses: &DVector<f64>, usable: impl Fn(&Knob) -> bool) -> Slopes<'_> {
        let sources = self.sources_of(goal);
        let mut slopes = Slopes { samples: self.spread(goal, &sources), sources, of_knob: BTreeMap::new() };
        for (index, knob) in self.knobs.iter().enumerate().filter(|(_, knob)| usable(knob)) {
            let nudge =
                if knob.role == Role::Turn { NUDGE / 10.0 } else { NUDGE / self.state.scope.units.millimetres() };
            let slope = |by: f64| {
                let pose = self.pose(&knob.set(knob.value + by), &slopes.sources)?;
                let nudged = self.misses(goal, &pose)?;
                Some(((DVector::from_vec(nudged) - misses) / by, heights(&slopes.samples, &pose) / by))
            };
            let found = slope(nudge).or_else(|| slope(-nudge));
            slopes.of_knob.extend(found.filter(|(_, drift)| drift.amax() > 1e-4).map(|found| (index, found)));
        }
        slopes
    }

    /// Points on the faces that the sources make, those near the defect if there are many.
    fn spread(&self, goal: &Goal, sources: &[usize]) -> Vec<Sample<'_>> {
        let moving = self.faces_of(goal).into_iter().flat_map(|face| &self.faces[face].makers);
        let moving: Vec<&str> = moving.map(|(_, origin)| origin.label.as_str()).collect();
        let mut samples = Vec::new();
        for &source in sources {
            let mut faces: Vec<_> = self.rest[source].iter().collect();
            faces.sort_by_cached_key(|(_, face)| (face.bounds.distance_to(self.defect.at()) * 1e6) as u64);
            for (label, face) in faces.into_iter().take(32) {
                let (points, size) = (face.samples(), face.bounds.size());
                let shown: f64 =
                    self.topology.find_face(label).into_iter().flatten().map(|i| self.topology.faces[i].area).sum();
                let at_most = 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x);
                let area =
                    shown.min(if face.surface.is_plane() { at_most / 2.0 } else { at_most }) / points.len() as f64;
                let stays = face.surface.is_plane() && !moving.contains(&label.as_str());
                samples.extend(points.iter().map(|&point| Sample {
                    source,
                    label,
                    point: face.foot(point).point,
                    area,
                    stays,
                }));
            }
        }
        samples
    }

    /// The knobs' new values, each with as few digits as lie within a share of its change.
    fn rounded(&self, solution: &Solution, goal: &Goal, share: f64) -> Solution {
        let round = |&(knob, by): &(usize, f64)| {
            let value = self.knobs[knob].value + by;
            let slack = (share * by.abs()).max(1e-10 / self.state.scope.units.millimetres());
            let beyond = if goal.is_loose() && solution.len() == 1 { 0.25 * by } else { 0.0 };
            (knob, roundest(value, value - slack + beyond.min(0.0), value + slack + beyond.max(0.0)))
        };
        solution.iter().map(round).collect()
    }

    /// Follows a linear guess to the knobs' exact values. A face may vanish on the way, which then ends.
    fn settle(&self, goal: &Goal, slopes: &Slopes<'_>, system: &System, mut solution: Solution) -> Option<Solution> {
        if goal.is_loose() {
            return Some(self.rounded(&solution, goal, 1e-6));
        }
        let measure = |values: &Solution| {
            let changes: Vec<Change> = values.iter().flat_map(|&(knob, value)| self.knobs[knob].set(value)).collect();
            let pose = self.pose(&changes, &slopes.sources)?;
            let (mut misses, drift) = (self.misses(goal, &pose)?, heights(&slopes.samples, &pose));
            misses.extend(slopes.samples.iter().zip(&drift).filter(|(sample, _)| sample.stays).map(|(_, by)| by));
            misses.truncate(system.misses.len());
            Some(DVector::from_vec(misses))
        };
        let mut least = f64::INFINITY;
        for share in [0.03, 1e-4, 1e-6].into_iter().chain([0.0; 12]) {
            let values = self.rounded(&solution, goal, share);
            let Some(misses) = measure(&values) else { if share > 1e-3 { continue } else { return Some(values) } };
            let worst = misses.amax();
            if worst < EXACT || (share == 0.0 && worst > 0.7 * least) {
                return (worst < 20.0 * EXACT).then_some(values);
            }
            least = if share == 0.0 { worst } else { least };
            let correction = system.correction(&solution, &misses)?;
            for (((knob, by), (_, value)), more) in solution.iter_mut().zip(values).zip(&correction) {
                *by = value - self.knobs[*knob].value + more;
            }
        }
        None
    }
}

/// The same equations, and more that keep the other flat faces where they are.
fn holding_still(free: &System, slopes: &Slopes<'_>) -> System {
    let rows: Vec<usize> = (0..slopes.samples.len()).filter(|&row| slopes.samples[row].stays).collect();
    let stacked = |misses: &DVector<f64>, drift: &DVector<f64>| {
        DVector::from_iterator(
            misses.len() + rows.len(),
            misses.iter().copied().chain(rows.iter().map(|&row| drift[row])),
        )
    };
    let columns = slopes.of_knob.iter().map(|(&knob, (misses, drift))| (knob, stacked(misses, drift)));
    System { columns: columns.collect(), misses: stacked(&free.misses, &DVector::zeros(slopes.samples.len())) }
}

fn heights(samples: &[Sample<'_>], pose: &Pose) -> DVector<f64> {
    let height = |sample: &Sample<'_>| {
        let height = pose[sample.source].get(sample.label).map(|face| face.foot(sample.point).height);
        height.filter(|height| height.is_finite()).unwrap_or_default()
    };
    DVector::from_iterator(samples.len(), samples.iter().map(height))
}
