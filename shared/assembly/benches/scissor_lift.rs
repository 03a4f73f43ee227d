//! A chain of loops that are all one group. Ten times the stages should take about ten times as long.

use std::time::Duration;

use billet_assembly::{Assembly, Checks};
use billet_model::Builder;
use billet_solver::Noise;
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use serde_json::{Value, json};

/// Every pose is guessed a little wrong, in all six ways.
fn scissor_lift(stages: usize) -> Value {
    let (mut noise, mut components, mut mates) = (Noise::new(1), Vec::new(), Vec::new());
    for stage in 0..=stages {
        for bar in ["up", "down"] {
            let [x, y, z, roll, pitch, yaw] = [(); 6].map(|()| 0.1 * noise.draw());
            let turn = nalgebra::Rotation3::from_euler_angles(roll.to_radians(), pitch.to_radians(), yaw.to_radians());
            let rotation = [0, 1, 2].map(|i| [0, 1, 2].map(|j| turn[(i, j)]));
            let pose = json!({"position": [x, y + 30.0 * stage as f64, z], "rotation": rotation});
            components.push(json!({"id": format!("{bar}{stage}"), "fixed": components.is_empty(), "pose": pose}));
        }
        let mut hinge = |a: String, b: String, x: i32, y: i32| {
            for (kind, z) in [("fits", 1), ("against", -1)] {
                let a = json!({"component": a, "point": [x, y, 0], "direction": [0, 0, 1]});
                let b = json!({"component": b, "point": [x, -y, 0], "direction": [0, 0, z]});
                mates.push(json!({"id": format!("m{}", mates.len()), "type": kind, "a": a, "b": b}));
            }
        };
        hinge(format!("up{stage}"), format!("down{stage}"), 0, 0);
        if stage > 0 {
            hinge(format!("up{}", stage - 1), format!("down{stage}"), 40, 15);
            hinge(format!("down{}", stage - 1), format!("up{stage}"), -40, 15);
        }
    }
    json!({"components": components, "mates": mates})
}

fn stages(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scissor_lift");
    group.warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    let mut unguessed = scissor_lift(10);
    unguessed["components"].as_array_mut().expect("a list")[1..]
        .iter_mut()
        .for_each(|bar| *bar = json!({"id": bar["id"]}));
    let guessed = [20, 200, 2000].map(|stages| (stages.to_string(), scissor_lift(stages)));
    for (name, document) in guessed.into_iter().chain([("10 without guesses".into(), unguessed)]) {
        group.sample_size(10).bench_function(BenchmarkId::from_parameter(name), |bencher| {
            bencher.iter(|| {
                let assembly = Assembly::solve(&document, &Builder::default()).expect("the lift assembles");
                assert_eq!(assembly.report(Checks::All).expect("it has no parts to fail").mobility, 1);
            });
        });
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
