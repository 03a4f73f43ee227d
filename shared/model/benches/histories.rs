//! Times builds beside what a script would do: one Boolean a feature on the whole solid, then one merging of faces,
//! the measures and a check of validity.

use std::time::Instant;

use billet_document::Part;
use billet_kernel::{boolean, unify};
use billet_model::{Builder, History};
use nalgebra::Vector3;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

/// A block with pockets and holes from five sides. It grows with their number.
fn milled(seed: u64, count: usize) -> Vec<Value> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let scale = (count as f64 / 12.0).sqrt().round().max(1.0);
    let size = [100.0 * scale, 70.0 * scale, 35.0];
    let mut features = vec![json!({"id": "block", "type": "box", "size": size})];
    for index in 1..count {
        let (axis, sign) =
            [(2, 1.0), (2, 1.0), (2, 1.0), (0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)][rng.random_range(0..7)];
        let (mut at, mut normal) = (size.map(|side| rng.random_range(4.0..side - 4.0)), [0.0; 3]);
        (at[axis], normal[axis]) = (size[axis] * f64::max(sign, 0.0), sign);
        let id = format!("f{index}");
        features.push(if index % 2 == 0 {
            let extent = [rng.random_range(12.0..40.0), rng.random_range(12.0..28.0)];
            let outline = json!({"type": "rect", "size": extent, "corner_radius": 3});
            let sketch = json!({"plane": {"origin": at, "normal": normal}, "profiles": [{"outer": outline}]});
            json!({"id": id, "type": "extrude", "op": "cut", "sketch": sketch, "distance": rng.random_range(-15.0..-5.0)})
        } else {
            let depth = if rng.random_bool(0.3) { json!("through") } else { json!(rng.random_range(10.0..25.0)) };
            json!({"id": id, "type": "hole", "at": at, "direction": normal.map(|c| -c), "diameter": 6, "depth": depth, "tip_angle": 118})
        });
    }
    features
}

fn plate(columns: usize, rows: usize) -> Vec<Value> {
    vec![
        json!({"id": "plate", "type": "box", "size": [10 * columns, 10 * rows, 10]}),
        json!({"id": "hole", "type": "hole", "at": [5, 5, 10], "diameter": 5, "depth": "through"}),
        json!({"id": "grid", "type": "linear_pattern", "features": ["hole"], "count": columns, "step": [10, 0, 0],
               "second": {"count": rows, "step": [0, 10, 0]}}),
    ]
}

fn read(features: &[Value]) -> Part {
    Part::read(&json!({"features": features})).expect("a valid part")
}

/// The volume, and the seconds that it took.
fn timed(work: impl FnOnce() -> f64) -> (f64, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64())
}

fn ours(builder: &Builder<'_>, features: &[Value]) -> (f64, f64) {
    timed(|| builder.build(&read(features)).and_then(|model| model.measures()).expect("a solid").volume)
}

fn scripted(features: &[Value]) -> (f64, f64) {
    timed(|| {
        let history = History::of(&read(features)).expect("a history");
        let mut tools =
            history.steps.iter().flat_map(|step| step.tools()).map(|tool| (tool.op, tool.solid().expect("a tool")));
        let (_, base) = tools.next().expect("a base");
        let solid =
            tools.fold(base, |solid, (op, tool)| boolean(op, &solid, &[tool], &[], 0.0).expect("a Boolean").shape);
        let solid = unify(&solid, &[], true).expect("merged faces").shape;
        std::hint::black_box(solid.is_valid());
        solid.volume().expect("a volume")
    })
}

/// The volume of a block with cuts by evenly spread points, which tells who is right where the two differ.
fn sampled(features: &[Value]) -> f64 {
    const POINTS: u32 = 2_000_000;
    let history = History::of(&read(features)).expect("a history");
    let tools = history.steps.iter().flat_map(|step| step.tools());
    let forms: Vec<_> = tools.map(|tool| (tool.form.bounds(), &tool.form)).collect();
    let (block, steps) = (forms[0].0, Vector3::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902));
    let is_solid = |index: &u32| {
        let point = block.min + block.size().component_mul(&steps.map(|step| (step * f64::from(*index)).fract()));
        !forms[1..].iter().any(|(bounds, cut)| bounds.distance_to(point) == 0.0 && cut.depth(point) > Some(0.0))
    };
    block.size().product() * (1..=POINTS).filter(is_solid).count() as f64 / f64::from(POINTS)
}

/// Each part comes with the one that was built before it, if any.
fn race(what: &str, parts: impl Iterator<Item = (Option<Vec<Value>>, Vec<Value>)>) {
    let (mut quick, mut slow, mut count) = (0.0, 0.0, 0.0);
    for (before, features) in parts {
        let builder = Builder::default();
        before.inspect(|before| _ = ours(&builder, before));
        let (found, expected) = (ours(&builder, &features), scripted(&features));
        if (found.0 / expected.0 - 1.0).abs() > 1e-5 {
            let sampled = sampled(&features);
            let verdict = format!("billet has {:.0} mm³, the script {:.0}, sampling {sampled:.0}", found.0, expected.0);
            assert!(3.0 * (found.0 - sampled).abs() < (expected.0 - sampled).abs(), "{what}: {verdict}");
            println!("(the script's solid is wrong: {verdict})");
        }
        (quick, slow, count) = (quick + found.1, slow + expected.1, count + 1e-3);
    }
    println!("{what:<34}{:>9.0} ms{:>9.0} ms{:>8.1}", quick / count, slow / count, slow / quick);
}

fn main() {
    println!("{:<34}{:>12}{:>12}{:>8}", "", "billet", "script", "ratio");
    race("10 features, cold", (0..20).map(|seed| (None, milled(seed, 10))));
    race("100 features, cold", (0..3).map(|seed| (None, milled(seed, 100))));
    for place in [96, 70, 10] {
        let edited = |seed| {
            let (before, mut after) = (milled(seed, 100), milled(seed, 100));
            after[place]["distance"] = json!(-16);
            (Some(before), after)
        };
        race(&format!("an edit at feature {place} of 100"), (0..3).map(edited));
    }
    race("a plate with 100 holes", [(None, plate(10, 10))].into_iter());
    let [small, large] = [plate(10, 10), plate(40, 25)].map(|features| ours(&Builder::default(), &features).1);
    println!("1,000 holes take {:.1} times as long as 100", large / small);
}
