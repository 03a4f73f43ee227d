//! How `check` grows with the number of faces, and `heal` with the number of defects.

use std::time::Duration;

use billet_document::Part;
use billet_healing::{Limits, check, heal};
use billet_model::{Builder, Model};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use serde_json::{Value, json};

/// 10 thick, with rows of ten holes.
fn plate(holes: usize, depth: &Value) -> Value {
    let hole = |i: usize| {
        let at = [10 * (i / 10) + 5, 10 * (i % 10) + 5, 10];
        json!({"id": format!("hole{i}"), "type": "hole", "at": at, "diameter": 5, "depth": depth})
    };
    let plate = json!({"id": "plate", "type": "box", "size": [holes, 100, 10]});
    let features: Value = [plate].into_iter().chain((0..holes).map(hole)).collect();
    json!({"features": features})
}

fn benchmarks(criterion: &mut Criterion) {
    let (mut group, limits) = (criterion.benchmark_group("healing"), Limits::default());
    group.sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(2));
    for holes in [100, 1000] {
        let builder = Builder::default();
        let built = builder.build(&Part::read(&plate(holes, &json!("through"))).unwrap()).unwrap();
        let unnamed = || Model::new(built.body().clone(), built.units, Vec::new());
        group.bench_function(BenchmarkId::new("check holes", holes), |bencher| {
            bencher.iter(|| check(unnamed(), None, &builder, &limits).unwrap());
        });
    }
    for holes in [10, 50] {
        let skinned = plate(holes, &json!(9.95));
        group.bench_function(BenchmarkId::new("heal skins", holes), |bencher| {
            bencher.iter(|| {
                assert!(heal(skinned.clone(), &Builder::default(), &limits).unwrap().report().remaining.is_empty())
            });
        });
    }
    group.finish();
}

criterion_group!(benches, benchmarks);
criterion_main!(benches);
