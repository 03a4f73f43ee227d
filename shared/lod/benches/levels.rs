//! All levels of a part of 40 features: from one merged model, and by building each level from nothing.

use std::time::Duration;

use billet_document::Part;
use billet_lod::Levels;
use billet_model::Builder;
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use serde_json::{Value, json};

/// Pockets, bosses and holes that overlap each other on a block.
fn document() -> Value {
    let feature = |n: u32| {
        let (id, [x, y]) = (format!("f{n}"), [15 + n * 37 % 170, 15 + n * 53 % 110]);
        let outline = json!({"type": "rect", "center": [x, y], "size": [20 + n % 3 * 10, 20], "corner_radius": 3});
        match n % 4 {
            _ if n == 0 => json!({"id": id, "type": "box", "size": [200, 140, 30]}),
            0 => json!({"id": id, "type": "cylinder", "at": [x, y, 0], "radius": 8, "height": 40}),
            1 => json!({"id": id, "type": "hole", "at": [x, y, 30], "diameter": 6, "depth": "through"}),
            _ => json!({"id": id, "type": "extrude", "op": "cut", "start": 30, "distance": -5.0 - f64::from(n % 7),
                        "sketch": {"profiles": [{"outer": outline}]}}),
        }
    };
    json!({"features": (0..40).map(feature).collect::<Value>()})
}

fn levels(criterion: &mut Criterion) {
    let part = Part::read(&document()).unwrap();
    let merged = || Levels::of_part(&part, &[], &Builder::default(), None).unwrap();
    let levels = merged();
    let level = |level: usize| {
        let mut own = part.clone();
        own.features.retain(|feature| levels.features(level).any(|(detail, _)| detail.id == feature.id.as_str()));
        own
    };
    let parts: Vec<Part> = (0..=levels.last()).map(level).collect();
    let mut group = criterion.benchmark_group("all 40 levels");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(1)).measurement_time(Duration::from_secs(1));
    group.bench_function("merged once", |bencher| bencher.iter(merged));
    group.bench_function("each rebuilt", |bencher| {
        bencher.iter(|| {
            parts.iter().map(|part| Builder::default().build(part).unwrap().measures().unwrap().faces).sum::<usize>()
        });
    });
}

criterion_group!(benches, levels);
criterion_main!(benches);
