//! Linear equations, for which ranks and nearest points are known from the singular value decomposition.

use billet_solver::{Dual, Noise, Rank, Search, System, Unknown, Verdict};
use nalgebra::{DMatrix, DVector};

const WIDTH: usize = 8;

fn add(system: &mut System, rank: Rank, terms: &[(Unknown, f64)], sum: f64) -> usize {
    let (uses, terms): (Vec<Unknown>, _) = (terms.iter().map(|term| term.0).collect(), terms.to_vec());
    system.add::<WIDTH>(rank, &uses, move |now, rows| {
        rows.lengths([terms.iter().fold(Dual::constant(-sum), |all, &(x, factor)| all + now.number(x) * factor)]);
    })
}

/// Each row has its right side last.
fn rank(rows: &[Vec<f64>], columns: usize) -> usize {
    if rows.is_empty() { 0 } else { DMatrix::from_fn(rows.len(), columns, |i, j| rows[i][j]).rank(1e-9) }
}

fn solvable(rows: &[Vec<f64>]) -> bool {
    rank(rows, WIDTH) == rank(rows, WIDTH + 1)
}

#[test]
fn verdicts_freedom_and_the_nearest_point_agree_with_dense_algebra() {
    let mut seen = [0; 3];
    for seed in 0..60 {
        let (mut noise, mut system) = (Noise::new(seed), System::new(1.0));
        let guess = DVector::from_fn(WIDTH, |_, _| noise.draw());
        let unknowns: Vec<Unknown> = guess.iter().map(|&value| system.length(value)).collect();
        let mut rows = Vec::new();
        for _ in 0..4 + seed % 9 {
            let mut row = vec![0.0; WIDTH + 1];
            (0..2).for_each(|_| row[(noise.draw().abs() * WIDTH as f64) as usize] = noise.draw().signum());
            row[WIDTH] = (0.8 * noise.draw()).round();
            let terms: Vec<_> = unknowns.iter().copied().zip(row.clone()).filter(|term| term.1 != 0.0).collect();
            add(&mut system, Rank::Required, &terms, row[WIDTH]);
            rows.push(row);
        }
        let (selection, mut taken) = (system.select(Search::Nearby), Vec::new());
        for (row, verdict) in rows.iter().zip(&selection.verdicts) {
            let with = |others: Vec<Vec<f64>>| [others, vec![row.clone()]].concat();
            let longer = with(taken.clone());
            if let Verdict::Conflicting(others) = verdict {
                let without =
                    |spared| with(others.iter().filter(|&&i| i != spared).map(|&i| rows[i].clone()).collect());
                assert!(!solvable(&longer) && !solvable(&without(usize::MAX)), "seed {seed}");
                assert!(others.iter().all(|&spared| solvable(&without(spared))), "seed {seed}");
                seen[2] += 1;
            } else {
                let is_new = rank(&longer, WIDTH) > rank(&taken, WIDTH);
                assert_eq!((solvable(&longer), *verdict == Verdict::Used), (true, is_new), "seed {seed}");
                seen[usize::from(is_new)] += 1;
                taken = longer;
            }
        }
        assert_eq!(selection.freedom.count, WIDTH - rank(&taken, WIDTH));
        let matrix = DMatrix::from_fn(taken.len(), WIDTH, |i, j| taken[i][j]);
        let miss = DVector::from_fn(taken.len(), |i, _| taken[i][WIDTH]) - &matrix * &guess;
        let nearest = guess + matrix.pseudo_inverse(1e-9).unwrap() * miss;
        let found = DVector::from_fn(WIDTH, |i, _| selection.state.number(unknowns[i]));
        assert!((found - nearest).amax() < 1e-9, "seed {seed}");
    }
    assert!(seen.iter().all(|&count| count > 10), "{seen:?}");
}

#[test]
fn a_default_gives_way_to_a_later_requirement_and_to_an_earlier_default() {
    let mut system = System::new(10.0);
    let [a, b] = [0.0; 2].map(|guess| system.length(guess));
    add(&mut system, Rank::Default, &[(a, 1.0)], 3.0);
    add(&mut system, Rank::Default, &[(b, 1.0)], 4.0);
    add(&mut system, Rank::Required, &[(a, 1.0), (b, 1.0)], 10.0);
    let selection = system.select(Search::Nearby);
    assert_eq!(selection.verdicts, [Verdict::Used, Verdict::Conflicting(Vec::new()), Verdict::Used]);
    assert!((selection.state.number(b) - 7.0).abs() < 1e-12);
}

#[test]
fn a_guarded_length_is_not_given_up_to_meet_a_constraint() {
    let mut system = System::new(10.0);
    let length = system.length(5.0);
    add(&mut system, Rank::Guard, &[(length, 1.0)], 0.0);
    let vanish = add(&mut system, Rank::Required, &[(length, 1.0)], 0.0);
    let selection = system.select(Search::Nearby);
    assert_eq!((&selection.verdicts[vanish], selection.state.number(length)), (&Verdict::Conflicting(Vec::new()), 5.0));
}

#[test]
fn what_has_no_guess_follows_what_has_one() {
    let mut system = System::new(10.0);
    let [guessed, follower] = [7.0, 0.0].map(|guess| system.length(guess));
    system.release(follower, true, false, 4.0);
    add(&mut system, Rank::Required, &[(guessed, 1.0), (follower, -1.0)], 0.0);
    assert!((system.select(Search::Nearby).state.number(follower) - 7.0).abs() < 1e-9);
}

#[test]
fn a_conflict_through_a_long_chain_names_the_chain_and_none_of_its_branches() {
    let mut system = System::new(1.0);
    let mut last = system.length(0.0);
    let mut chain = vec![add(&mut system, Rank::Required, &[(last, 1.0)], 0.0)];
    for _ in 0..300 {
        let [next, branch] = [0.0; 2].map(|guess| system.length(guess));
        add(&mut system, Rank::Required, &[(branch, 1.0), (last, -1.0)], 2.0);
        chain.push(add(&mut system, Rank::Required, &[(next, 1.0), (last, -1.0)], 1.0));
        last = next;
    }
    let closing = add(&mut system, Rank::Required, &[(last, 1.0)], 299.0);
    assert_eq!(system.select(Search::Nearby).verdicts[closing], Verdict::Conflicting(chain));
}
