//! Solutions of linear equations that use few of their unknowns.

use nalgebra::{DMatrix, DVector};

/// The columns come from differences, so a solution may leave this share of the miss.
const SLACK: f64 = 0.03;
const MOST_UNKNOWNS: usize = 8;

/// Unknowns, each with its value.
pub(super) type Solution = Vec<(usize, f64)>;

pub(super) struct System {
    /// What a unit of each unknown adds to the misses.
    pub columns: Vec<(usize, DVector<f64>)>,
    pub misses: DVector<f64>,
}

impl System {
    /// The values of some columns that leave the least of the misses, and what they leave.
    fn fit(&self, chosen: &[usize], misses: &DVector<f64>) -> Option<(DVector<f64>, f64)> {
        let matrix = DMatrix::from_fn(misses.len(), chosen.len(), |row, i| self.columns[chosen[i]].1[row]);
        let gram = matrix.tr_mul(&matrix);
        let scale: f64 = gram.diagonal().product();
        let factors = gram.cholesky().filter(|factors| factors.determinant() > 1e-7 * scale)?;
        let values = -factors.solve(&matrix.tr_mul(misses));
        let left = (&matrix * &values + misses).norm();
        Some((values, left))
    }

    fn solution(&self, chosen: &[usize]) -> Option<Solution> {
        let (values, _) = self.fit(chosen, &self.misses).filter(|(_, left)| *left <= SLACK * self.misses.norm())?;
        Some(chosen.iter().map(|&column| self.columns[column].0).zip(values.iter().copied()).collect())
    }

    /// How a solution's values must change to take away other misses.
    pub fn correction(&self, solution: &Solution, misses: &DVector<f64>) -> Option<DVector<f64>> {
        let column = |(unknown, _): &(usize, f64)| self.columns.iter().position(|(own, _)| own == unknown);
        Some(self.fit(&solution.iter().map(column).collect::<Option<Vec<_>>>()?, misses)?.0)
    }

    /// Those with one unknown, those with two of which neither does alone, and one more for each group of unknowns.
    pub fn solutions(&self, groups: &[Vec<usize>]) -> Vec<Solution> {
        let (mut found, mut others) = (Vec::new(), Vec::new());
        for column in 0..self.columns.len() {
            match self.solution(&[column]) {
                Some(solution) => found.push(solution),
                None => others.push(column),
            }
        }
        let pairs = others.iter().enumerate().flat_map(|(i, &b)| others[..i].iter().map(move |&a| [a, b]));
        found.extend(pairs.filter_map(|pair| self.solution(&pair)));
        for group in groups {
            let allowed: Vec<usize> = others.iter().copied().filter(|&i| group.contains(&self.columns[i].0)).collect();
            found.extend(self.greedy(&allowed).filter(|solution| solution.len() > 2));
        }
        found
    }

    /// Takes the most helpful column until the misses are gone, then drops those that it can do without.
    fn greedy(&self, allowed: &[usize]) -> Option<Solution> {
        let mut chosen: Vec<usize> = Vec::new();
        loop {
            let left = |&column: &usize| {
                let (_, left) = self.fit(&[&chosen[..], &[column]].concat(), &self.misses)?;
                Some(((left / self.misses.norm() * 1e4) as u64, column))
            };
            let (left, best) = allowed.iter().filter(|column| !chosen.contains(column)).filter_map(left).min()?;
            chosen.push(best);
            if left < 10 || chosen.len() == MOST_UNKNOWNS {
                break;
            }
        }
        for column in chosen.clone() {
            let rest: Vec<usize> = chosen.iter().copied().filter(|&other| other != column).collect();
            if !rest.is_empty() && self.fit(&rest, &self.misses).is_some_and(|fit| fit.1 < 1e-3 * self.misses.norm()) {
                chosen = rest;
            }
        }
        self.solution(&chosen)
    }
}
