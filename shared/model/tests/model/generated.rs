//! Seeded parts on a coarse grid, where faces often coincide or touch.

use billet_kernel::Place;
use billet_model::{Builder, Model};
use nalgebra::Point3;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::parts::*;

/// A block along the axes, or the largest rod in one.
#[derive(Clone, Copy)]
pub struct Simple {
    low: [f64; 3],
    size: [f64; 3],
    rod_axis: Option<usize>,
    adds: bool,
}

impl Simple {
    fn random(rng: &mut SmallRng) -> Self {
        let mut grid = |range: std::ops::Range<i32>| 5.0 * f64::from(rng.random_range(range));
        let (low, mut size) = ([grid(-1..8), grid(-1..6), grid(-1..4)], [grid(1..5), grid(1..5), grid(1..5)]);
        let rod_axis = rng.random_bool(0.45).then(|| rng.random_range(0..3));
        if let Some(axis) = rod_axis {
            size[(axis + 1) % 3] = size[(axis + 2) % 3];
        }
        Self { low, size, rod_axis, adds: rng.random_bool(0.35) }
    }

    fn center(&self) -> [f64; 3] {
        [0, 1, 2].map(|i| self.low[i] + self.size[i] / 2.0)
    }

    fn feature(&self, id: &str) -> Value {
        let solid = match self.rod_axis {
            None => block(id, self.size, self.low),
            Some(axis) => {
                let (mut at, mut direction) = (self.center(), [0; 3]);
                (at[axis], direction[axis]) = (self.low[axis], 1);
                rod(id, self.size[(axis + 1) % 3] / 2.0, self.size[axis], at).with(json!({"direction": direction}))
            }
        };
        if self.adds { solid } else { solid.cut() }
    }

    fn holds(&self, point: [f64; 3]) -> bool {
        let offset = [0, 1, 2].map(|i| (point[i] - self.center()[i]) / self.size[i] * 2.0);
        let round = self.rod_axis.is_none_or(|axis| offset[(axis + 1) % 3].hypot(offset[(axis + 2) % 3]) < 1.0);
        round && offset.iter().all(|c| c.abs() < 1.0)
    }
}

pub fn generate(seed: u64, count: usize) -> (Vec<Simple>, Vec<Value>) {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut solids = vec![Simple { low: [0.0; 3], size: [40.0, 30.0, 20.0], rod_axis: None, adds: true }];
    solids.extend((1..count).map(|_| Simple::random(&mut rng)));
    let features = solids.iter().enumerate().map(|(i, solid)| solid.feature(&format!("f{i}"))).collect();
    (solids, features)
}

/// Set `BILLET_SEEDS` to try more.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("BILLET_SEEDS").map_or(12, |count| count.parse().unwrap())
}

pub fn names(model: &Model) -> Vec<String> {
    let topology = model.topology().unwrap();
    let faces = topology.faces.iter().map(|face| format!("{} {:.3}", face.name, face.area + 1e-5));
    let mut all: Vec<String> =
        faces.chain(topology.edges.iter().map(|edge| format!("{} {:.3}", edge.name, edge.length + 1e-5))).collect();
    all.sort();
    all
}

#[test]
fn points_are_where_the_last_feature_that_holds_them_says() {
    for seed in seeds() {
        let (solids, features) = generate(seed, 10);
        let model = Builder::default()
            .build(&part(&features))
            .unwrap_or_else(|problem| panic!("seed {seed}: {problem}\n{}", json!({"features": features})));
        let mut rng = SmallRng::seed_from_u64(seed);
        for _ in 0..40 {
            let point = [50.0, 40.0, 30.0].map(|most| rng.random_range(-5.0..most));
            let inside = solids.iter().rev().find(|solid| solid.holds(point)).is_some_and(|solid| solid.adds);
            assert_eq!(
                model.body().place(Point3::from(point)).unwrap() == Place::Inside,
                inside,
                "seed {seed} at {point:?}"
            );
        }
    }
}

#[test]
fn splicing_agrees_with_whole_booleans() {
    let mut compared = 0;
    for seed in seeds() {
        let part = part(&generate(seed, 10).1);
        // The kernel's own Boolean fails on some of these.
        let Ok(plain) = Builder::plain().build(&part) else { continue };
        let quick = Builder::default().build(&part).unwrap();
        let (a, b) = (quick.measures().unwrap(), plain.measures().unwrap());
        assert_close(a.volume, b.volume);
        assert_close(a.area, b.area);
        assert_eq!((a.solids, &quick.warnings), (b.solids, &plain.warnings), "seed {seed}");
        for (quick, plain) in quick.changes.iter().zip(&plain.changes) {
            assert!((quick - plain).abs() < 1e-3, "seed {seed}: a step changed {quick} or {plain} mm³");
        }
        compared += 1;
    }
    assert!(compared * 4 >= seeds().end * 3);
}

#[test]
fn every_name_stands_for_its_own_face_or_edge_also_after_merging() {
    for seed in seeds() {
        let model = build(&generate(seed, 10).1);
        let topology = model.topology().unwrap();
        for (index, face) in topology.faces.iter().enumerate() {
            assert_eq!(topology.find_face(&face.name), Ok(vec![index]), "seed {seed}: {}", face.name);
        }
        for (index, edge) in topology.edges.iter().enumerate() {
            assert_eq!(topology.find_edge(&edge.name), Ok(vec![index]), "seed {seed}: {}", edge.name);
        }
        let face_names =
            |model: &Model| names(model).into_iter().filter(|name| !name.contains('|')).collect::<Vec<_>>();
        assert_eq!(face_names(model.merged().unwrap()), face_names(&model), "seed {seed}");
    }
}

/// Holes, pockets and bosses on either side of a plate. Most meet nothing else.
fn scattered(seed: u64) -> Vec<Value> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut features = vec![base(120.0, 80.0, 10.0)];
    for i in 0..8 {
        let (z, out) = if rng.random_bool(0.7) { (10.0, 1.0) } else { (0.0, -1.0) };
        let at = [rng.random_range(0.0..120.0), rng.random_range(0.0..80.0), z];
        let depth = f64::from(rng.random_range(4..13));
        let drilled = hole(&format!("f{i}"), 4.0, at).with(json!({"direction": [0.0, 0.0, -out]}));
        let outline = json!({"type": "rect", "size": [12, 8], "corner_radius": 2});
        let sketch = json!({"plane": {"origin": at, "normal": [0.0, 0.0, out]}, "profiles": [{"outer": outline}]});
        let pad = json!({"id": format!("f{i}"), "type": "extrude", "sketch": sketch, "distance": depth});
        features.push(match rng.random_range(0..6) {
            0 => drilled.with(json!({"counterbore": {"diameter": 8, "depth": depth}})),
            1 => drilled.with(json!({"depth": depth, "countersink": {"diameter": 8, "angle": 90}})),
            2 => drilled.with(json!({"depth": depth, "tip_angle": 118})),
            3 => pad,
            _ => pad.with(json!({"distance": -depth})).cut(),
        });
    }
    features
}

#[test]
fn inlaying_agrees_with_whole_booleans() {
    for seed in seeds() {
        let part = part(&scattered(seed));
        let [quick, plain] = [Builder::default(), Builder::plain()].map(|builder| builder.build(&part).unwrap());
        assert_eq!(names(&quick), names(&plain), "seed {seed}");
        assert!(quick.shape().unwrap().is_valid(), "seed {seed}");
        let (a, b) = (quick.measures().unwrap(), plain.measures().unwrap());
        assert_close(quick.changes.iter().sum(), b.volume);
        assert!((a.inertia - b.inertia).norm() < 1e-8 * b.inertia.norm(), "seed {seed}");
    }
}
