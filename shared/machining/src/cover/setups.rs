//! The smallest sets of directions that meet every need.

use std::collections::BTreeSet;

/// How many equally small sets are compared.
const RIVALS: usize = 12;
/// The search settles for the best so far after this many steps.
const STEPS: usize = 20_000;

struct Search {
    best: BTreeSet<Vec<usize>>,
    size: usize,
    steps: usize,
}

/// Each need lists the views that would meet it. Earlier views are tried first.
pub fn fewest(needs: BTreeSet<Vec<usize>>) -> Vec<Vec<usize>> {
    let forced: BTreeSet<usize> = needs.iter().filter(|need| need.len() == 1).map(|need| need[0]).collect();
    let mut open: Vec<&Vec<usize>> =
        needs.iter().filter(|need| !need.iter().any(|view| forced.contains(view))).collect();
    open.sort_by_key(|need| need.len());
    let mut search = Search { best: BTreeSet::new(), size: usize::MAX, steps: 0 };
    search.extend(&mut forced.into_iter().collect(), &open);
    search.best.into_iter().take(RIVALS).collect()
}

impl Search {
    fn extend(&mut self, chosen: &mut Vec<usize>, open: &[&Vec<usize>]) {
        self.steps += 1;
        let Some(hardest) = open.first() else {
            if chosen.len() < self.size {
                (self.size, self.best) = (chosen.len(), BTreeSet::new());
            }
            self.best.insert(chosen.iter().copied().collect::<BTreeSet<_>>().into_iter().collect());
            return;
        };
        for &view in *hardest {
            if chosen.len() >= self.size || (self.steps > STEPS && !self.best.is_empty()) {
                return;
            }
            chosen.push(view);
            self.extend(chosen, &open.iter().copied().filter(|need| !need.contains(&view)).collect::<Vec<_>>());
            chosen.pop();
        }
    }
}
