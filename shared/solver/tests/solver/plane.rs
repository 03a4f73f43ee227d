//! Points in a plane, at distances from each other.

use billet_solver::{Rank, Search, Selection, System, Unknown, Verdict, span};
use nalgebra::Vector2;

type Point = [Unknown; 2];

fn apart(system: &mut System, [a, b]: [Point; 2], distance: f64) -> usize {
    system.add::<4>(Rank::Required, &[a, b].concat(), move |now, rows| {
        let [x, y] = [0, 1].map(|k| now.number(a[k]) - now.number(b[k]));
        rows.lengths([x.hypot(y) - distance]);
    })
}

/// A point at two distances from the ends of a fixed base along x.
fn apex(system: &mut System, base: f64, sides: [f64; 2], guess: [f64; 2]) -> Point {
    let point = guess.map(|value| system.length(value));
    for (x, side) in [0.0, base].into_iter().zip(sides) {
        let end = [x, 0.0].map(|value| system.parameter(value));
        apart(system, [point, end], side);
    }
    point
}

fn at(selection: &Selection, point: Point) -> Vector2<f64> {
    point.map(|unknown| selection.state.number(unknown)).into()
}

#[test]
fn a_watch_and_a_ship_get_the_same_verdicts() {
    for scale in [1e-4, 1.0, 1e5] {
        let mut system = System::new(5.0 * scale);
        let point = apex(&mut system, 3.0 * scale, [4.0 * scale, 5.0 * scale], [scale, 3.0 * scale]);
        let below = [0.0, -scale].map(|value| system.parameter(value));
        apart(&mut system, [point, below], 5.0 * scale);
        apart(&mut system, [point, below], 4.9999 * scale);
        let selection = system.select(Search::Nearby);
        assert_eq!(selection.verdicts[2..], [Verdict::Redundant, Verdict::Conflicting(vec![2])]);
        assert!((at(&selection, point) / scale - Vector2::new(0.0, 4.0)).norm() < 5e-11);
    }
}

#[test]
fn a_triangle_keeps_its_side_through_a_large_change() {
    for side in [1.0, -1.0] {
        let mut system = System::new(10.0);
        let point = apex(&mut system, 10.0, [500.0, 500.0], [9.0, 0.2 * side]);
        let height = (500.0_f64.powi(2) - 25.0).sqrt();
        assert!((at(&system.select(Search::Nearby), point) - Vector2::new(5.0, side * height)).norm() < 1e-8);
    }
}

#[test]
fn a_flat_triangle_is_rigid_and_needs_both_its_sides() {
    let mut system = System::new(10.0);
    apex(&mut system, 10.0, [4.0, 6.0], [4.0, 0.0]);
    let selection = system.select(Search::Nearby);
    assert_eq!((selection.verdicts, selection.freedom.count), (vec![Verdict::Used; 2], 0));
}

#[test]
fn a_conflict_stays_in_its_piece_and_freedom_is_located() {
    let mut system = System::new(10.0);
    let sound = apex(&mut system, 6.0, [5.0, 5.0], [2.0, 2.0]);
    let broken = apex(&mut system, 10.0, [5.0, 1.0], [6.0, 8.0]);
    let selection = system.select(Search::Nearby);
    assert_eq!((&selection.verdicts[3], selection.freedom.count), (&Verdict::Conflicting(vec![2]), 1));
    let motions = |[x, y]: Point| {
        let rates = selection.freedom.rates(x).iter().zip(selection.freedom.rates(y));
        span(rates.map(|(x, y)| Vector2::new(x.velocity.x, y.velocity.x)))
    };
    assert!(motions(sound).is_empty());
    assert!((at(&selection, broken) - Vector2::new(3.0, 4.0)).norm() < 1e-9);
    assert!(matches!(motions(broken)[..], [way] if way.dot(&Vector2::new(0.6, 0.8)).abs() < 1e-9));
}

#[test]
fn a_truss_of_two_thousand_joints_is_solved_to_the_last_digits() {
    let (mut system, height) = (System::new(1.0), 0.75_f64.sqrt());
    let place = |k: usize| [k as f64 / 2.0, height * (k % 2) as f64];
    let mut joints: Vec<Point> = (0..2).map(|k| place(k).map(|value| system.parameter(value))).collect();
    for k in 2..2000 {
        joints.push(place(k).map(|value| system.length(value + 0.01 * (k as f64).sin())));
        (1..=2).for_each(|back| _ = apart(&mut system, [joints[k], joints[k - back]], 1.0));
    }
    let selection = system.select(Search::Nearby);
    assert!(selection.verdicts.iter().all(|verdict| *verdict == Verdict::Used) && selection.freedom.count == 0);
    assert!((at(&selection, joints[1999]) - Vector2::from(place(1999))).norm() < 1e-6);
}
