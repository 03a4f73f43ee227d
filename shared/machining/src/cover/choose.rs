//! Picks few directions, and then few features from them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::witness::GRID;
use super::{Catalogue, Standing, setups};
use crate::cutter::{Candidate, Cutter};

/// In a part that cannot be finished, a pocket that only clears bulk must clear this share of the stock.
const WORTH_ROUGHING: f64 = 0.015;

/// A candidate in a plan, perhaps reduced or merged with others.
#[derive(Clone)]
pub struct Pick {
    pub candidate: Candidate,
    pub(super) entry: usize,
}

/// Picks, and how many of them cover each witness.
pub(super) struct Cover {
    pub picks: Vec<Pick>,
    pub counts: Vec<u32>,
}

/// The order of preference: a face is made by a hole if it can be, and so on.
fn rank(candidate: &Candidate) -> usize {
    match (&candidate.cutter, candidate.drawn.is_empty()) {
        (Cutter::Hole(_), false) => 0,
        (Cutter::Hole(_), true) => 1,
        (Cutter::Bevel(_), _) => 2,
        (Cutter::Pocket(_), false) => 3,
        (Cutter::Pocket(_), true) => 4,
    }
}

impl Cover {
    fn add(&mut self, entry: usize, candidate: &Candidate) {
        candidate.covers.iter().for_each(|&witness| self.counts[witness] += 1);
        self.picks.push(Pick { candidate: candidate.clone(), entry });
    }

    /// Drops the picks that add nothing, least wanted first.
    fn prune(&mut self, may_go: impl Fn(&Candidate) -> bool) {
        self.picks.sort_by_key(|pick| (Reverse(rank(&pick.candidate)), pick.candidate.covers.len(), pick.entry));
        self.picks.retain(|Pick { candidate, .. }| {
            let goes = may_go(candidate) && candidate.covers.iter().all(|&witness| self.counts[witness] > 1);
            if goes {
                candidate.covers.iter().for_each(|&witness| self.counts[witness] -= 1);
            }
            !goes
        });
    }
}

impl Catalogue<'_> {
    pub fn choose(&self) -> Vec<Pick> {
        let _stage = tracing::info_span!(target: "billet::stage", "choose").entered();
        let usable = (0..self.candidates.len()).filter(|&entry| self.candidates[entry].standing != Standing::Banned);
        let finishes = |&entry: &usize| {
            let candidate = self.candidate(entry);
            !candidate.roughs && (!candidate.drawn.is_empty() || self.faces_touched(candidate).next().is_some())
        };
        let (finishing, roughing): (Vec<usize>, Vec<usize>) = usable.partition(finishes);
        let plan = |views: Vec<usize>| {
            let mut cover = Cover { picks: Vec::new(), counts: vec![0; self.witnesses.len()] };
            for wanted in 0..5 {
                let is_due = |entry: &usize| {
                    rank(self.candidate(*entry)) == wanted && views.contains(&self.candidate(*entry).view)
                };
                self.fill(&mut cover, finishing.iter().copied().filter(is_due), 1, |witness| {
                    self.weight(witness, wanted)
                });
            }
            cover.prune(|candidate| candidate.cutter.drill().is_none());
            (cover.picks.iter().map(|pick| self.cost(&pick.candidate)).sum::<f64>(), cover)
        };
        let plans = setups::fewest(self.needs(&finishing)).into_iter().map(plan);
        let (_, mut cover) = plans.min_by(|a, b| a.0.total_cmp(&b.0)).expect("some set of views meets every need");
        self.rough_out(&mut cover, &roughing);
        cover.prune(|candidate| candidate.cutter.drill().is_none());
        self.reduce(&mut cover);
        self.trim_chains(&mut cover);
        cover.prune(|_| true);
        self.merge(&mut cover);
        cover.picks.sort_by_key(|pick| pick.entry);
        cover.picks
    }

    fn candidate(&self, entry: usize) -> &Candidate {
        &self.candidates[entry].candidate
    }

    /// A hole that was not drawn, or a bevel, is only taken for its faces.
    fn weight(&self, witness: usize, rank: usize) -> usize {
        if self.witnesses[witness].face.is_some() { 4 } else { usize::from(!matches!(rank, 1 | 2)) }
    }

    /// For each witness, the views that can remove it. What a hole can make, only a hole may.
    fn needs(&self, entries: &[usize]) -> BTreeSet<Vec<usize>> {
        let mut views = vec![[Vec::new(), Vec::new()]; self.witnesses.len()];
        for candidate in entries.iter().map(|&entry| self.candidate(entry)) {
            let drills = |face: usize| candidate.cutter.drills(self.solid, &self.views[candidate.view], face);
            for &witness in &candidate.covers {
                let list = &mut views[witness][usize::from(self.witnesses[witness].face.is_some_and(drills))];
                if !list.contains(&candidate.view) {
                    list.insert(list.partition_point(|&view| view < candidate.view), candidate.view);
                }
            }
        }
        views
            .into_iter()
            .map(|[any, holes]| if holes.is_empty() { any } else { holes })
            .filter(|need| !need.is_empty())
            .collect()
    }

    /// Again and again takes the candidate that covers most that is new, while that is at least `least`.
    fn fill(
        &self,
        cover: &mut Cover,
        entries: impl Iterator<Item = usize>,
        least: usize,
        weight: impl Fn(usize) -> usize,
    ) {
        let gain = |cover: &Cover, entry: usize| -> usize {
            self.candidate(entry)
                .covers
                .iter()
                .filter(|&&witness| cover.counts[witness] == 0)
                .map(|&witness| weight(witness))
                .sum()
        };
        let mut queue: BinaryHeap<_> = entries.map(|entry| (gain(cover, entry), Reverse(entry))).collect();
        while let Some((known, Reverse(entry))) = queue.pop().filter(|(known, _)| *known >= least) {
            match gain(cover, entry) {
                now if now == known => cover.add(entry, self.candidate(entry)),
                now => queue.push((now, Reverse(entry))),
            }
        }
    }

    /// Clears what finishing features leave: all of it if every face is made, and else only large lumps.
    fn rough_out(&self, cover: &mut Cover, entries: &[usize]) {
        let unmade = self.uncovered(cover.picks.iter().map(|pick| &pick.candidate));
        let can_finish = unmade.iter().flat_map(|(_, points)| points).all(|&point| self.solid.holds(point));
        let first = self.witnesses.partition_point(|witness| witness.face.is_some());
        let least = if can_finish { 1 } else { (WORTH_ROUGHING * GRID as f64) as usize };
        let weight = |witness: usize| usize::from(can_finish || (first..first + GRID).contains(&witness));
        let in_use: BTreeSet<usize> = cover.picks.iter().map(|pick| pick.candidate.view).collect();
        self.fill(
            cover,
            entries.iter().copied().filter(|&entry| in_use.contains(&self.candidate(entry).view)),
            least,
            weight,
        );
        self.fill(cover, entries.iter().copied(), if can_finish { 1 } else { 2 * least }, weight);
    }

    /// About one for each feature, and a little more for what is deep, awkward or not as it was drawn.
    fn cost(&self, candidate: &Candidate) -> f64 {
        let view = &self.views[candidate.view];
        let own = match &candidate.cutter {
            Cutter::Pocket(pocket) => {
                let kind = if candidate.drawn.is_empty() { 0.3 } else { 0.0 }
                    + if pocket.fillets.is_empty() { 0.0 } else { 0.4 };
                kind + 0.3 * (view.top - pocket.floor) / self.solid.size()
            }
            _ => 0.0,
        };
        1.0 + own + 1e-3 * candidate.view.min(10) as f64
    }

    /// For each pick, the other views from which one feature of its type would do its share of the work.
    pub fn alternatives(&self, picks: &[Pick]) -> Vec<Vec<usize>> {
        let (mut counts, mut holders) = (vec![0; self.witnesses.len()], vec![Vec::new(); self.witnesses.len()]);
        picks.iter().flat_map(|pick| &pick.candidate.covers).for_each(|&witness| counts[witness] += 1);
        for entry in self.candidates.iter().filter(|entry| entry.standing != Standing::Banned) {
            entry
                .candidate
                .covers
                .iter()
                .filter(|&&w| counts[w] == 1)
                .for_each(|&witness| holders[witness].push(&entry.candidate));
        }
        let others = |Pick { candidate, .. }: &Pick| {
            let own: Vec<usize> = candidate.covers.iter().copied().filter(|&witness| counts[witness] == 1).collect();
            let would_do = |other: &&&Candidate| {
                other.view != candidate.view
                    && std::mem::discriminant(&other.cutter) == std::mem::discriminant(&candidate.cutter)
                    && own.iter().all(|witness| other.covers.binary_search(witness).is_ok())
            };
            let rivals = own.first().into_iter().flat_map(|&witness| &holders[witness]);
            rivals.filter(would_do).map(|other| other.view).collect::<BTreeSet<_>>().into_iter().collect()
        };
        picks.iter().map(others).collect()
    }
}
