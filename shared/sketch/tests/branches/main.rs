//! A sketch keeps its shape when its dimensions change. `BILLET_SEEDS` sets how many of each kind are tried.

mod designs;

use billet_document::constrained::{SketchDocument, Status};
use billet_document::{Units, read};
use billet_sketch::{SketchReport, solve};
use billet_solver::Noise;
use nalgebra::Vector2;
use serde_json::{Map, Value, json};

use self::designs::{Design, FAMILIES, Family};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("BILLET_SEEDS").map_or(30, |count| count.parse().unwrap())
}

fn within(noise: &mut Noise, [low, high]: [f64; 2]) -> f64 {
    low + (high - low) * (noise.draw() + 1.0) / 2.0
}

/// The points of `guess` with three decimals, under the rules of `wanted`. Both are moved by `shift`.
fn document(guess: &Design, wanted: &Design, shift: Vector2<f64>) -> Value {
    let axes = [('o', [0.0, 0.0]), ('x', [14.0, 0.0]), ('y', [0.0, 14.0])].map(|(id, at)| (id, Vector2::from(at)));
    let point = |(id, at): &(char, Vector2<f64>)| (id.to_string(), json!((at * 1e3).map(f64::round) / 1e3 + shift));
    let curve = |id: &str| match id.len() {
        2 => json!({"id": id, "type": "line", "from": id[..1], "to": id[1..]}),
        _ => json!({"id": id, "type": "arc", "from": id[..1], "to": id[1..2], "center": id[2..]}),
    };
    let constraint = |(index, text): (usize, &str)| {
        let (values, words): (Vec<&str>, Vec<&str>) = text.split_whitespace().partition(|w| w.parse::<f64>().is_ok());
        let mut constraint = json!({"id": format!("c{index}"), "type": words[0], "of": words[1..]});
        values.into_iter().for_each(|value| constraint["value"] = value.into());
        constraint
    };
    let rules = ["fixed ox", "fixed y"].into_iter().chain(wanted.rules.split(','));
    json!({
        "points": guess.points.iter().chain(&axes).map(point).collect::<Map<_, _>>(),
        "curves": wanted.curves.split(' ').chain(["ox", "oy"]).map(curve).collect::<Value>(),
        "constraints": rules.enumerate().map(constraint).collect::<Value>(),
    })
}

fn solved(document: &Value) -> SketchReport {
    solve(read::<SketchDocument>(document).unwrap().drawing()).unwrap().report(Units::Mm)
}

fn conflicts(report: &SketchReport) -> Vec<&str> {
    report.constraints.iter().filter(|row| row.status == Status::Conflicting).map(|row| row.id.as_str()).collect()
}

fn is_drawn(report: &SketchReport, wanted: &Design, shift: Vector2<f64>) -> bool {
    let mut pairs = wanted.points.iter().zip(&report.points);
    pairs.all(|((_, at), (_, found))| (at + shift - Vector2::from(*found)).norm() < 1e-6) && report.warnings.is_empty()
}

/// Tries each family with each seed. `holds` gets a family, sizes within its ranges, and more random numbers.
#[track_caller]
fn for_all(holds: impl Fn(&Family, Vec<f64>, &mut Noise) -> bool) {
    let mut failed = Vec::new();
    for (family, seed) in FAMILIES.iter().flat_map(|family| seeds().map(move |seed| (family, seed))) {
        let mut noise = Noise::new(seed);
        // Often at the end of a range, where the branches are closest.
        let size = |range: &[f64; 2]| {
            let margin = (range[1] - range[0]) / 4.0;
            within(&mut noise, [range[0] - margin, range[1] + margin]).clamp(range[0], range[1])
        };
        if !holds(family, family.ranges.iter().map(size).collect(), &mut noise) {
            failed.push((family.name, seed));
        }
    }
    assert_eq!(failed, []);
}

/// By 0.1 to 10.
fn scaled(sizes: &[f64], noise: &mut Noise) -> Vec<f64> {
    let scale = 10f64.powf(noise.draw());
    sizes.iter().map(|size| size * scale).collect()
}

fn edited(family: &Family, mut sizes: Vec<f64>, noise: &mut Noise) -> Vec<f64> {
    let index = within(noise, [0.0, sizes.len() as f64]) as usize;
    sizes[index] = family.ranges[index][usize::from(noise.draw() > 0.0)];
    sizes
}

fn follows(family: &Family, before: &[f64], after: &[f64], noise: &mut Noise) -> bool {
    let (wanted, shift) = ((family.draw)(after), Vector2::from_fn(|_, _| (200.0 * noise.draw()).round()));
    let report = solved(&document(&(family.draw)(before), &wanted, shift));
    is_drawn(&report, &wanted, shift) && conflicts(&report).is_empty() && report.free == 0
}

#[test]
fn all_dimensions_scaled_give_the_same_shape() {
    for_all(|family, sizes, noise| follows(family, &sizes, &scaled(&sizes, noise), noise));
}

#[test]
fn one_dimension_edited_keeps_the_branch() {
    for_all(|family, sizes, noise| follows(family, &sizes, &edited(family, sizes.clone(), noise), noise));
}

#[test]
fn an_edit_and_a_scaling_together_keep_the_branch() {
    for_all(|family, sizes, noise| {
        follows(family, &sizes, &scaled(&edited(family, sizes.clone(), noise), noise), noise)
    });
}

#[test]
fn a_conflict_that_is_set_aside_does_not_change_the_branch() {
    for_all(|family, sizes, noise| {
        let mut wanted = (family.draw)(&scaled(&sizes, noise));
        let (last, value) = wanted.rules.rsplit(',').next().unwrap().rsplit_once(' ').unwrap();
        wanted.rules += &format!(",{last} {}", 1.5 * value.parse::<f64>().unwrap());
        let report = solved(&document(&(family.draw)(&sizes), &wanted, Vector2::zeros()));
        is_drawn(&report, &wanted, Vector2::zeros()) && conflicts(&report) == [&report.constraints.last().unwrap().id]
    });
}

#[test]
fn a_sketch_that_is_partly_free_has_no_false_conflict() {
    for_all(|family, sizes, noise| {
        let mut wanted = (family.draw)(&scaled(&sizes, noise));
        wanted.rules =
            wanted.rules.split(',').filter(|_| noise.draw() > -0.6).chain(["fixed o"]).collect::<Vec<_>>().join(",");
        let report = solved(&document(&(family.draw)(&sizes), &wanted, Vector2::zeros()));
        conflicts(&report).is_empty() && report.warnings.is_empty()
    });
}

#[test]
fn a_sketch_that_floats_keeps_its_shape() {
    for_all(|family, sizes, noise| {
        let wanted = (family.draw)(&scaled(&edited(family, sizes.clone(), noise), noise));
        let mut document = document(&(family.draw)(&sizes), &wanted, Vector2::zeros());
        document["constraints"][0] = json!({"id": "level", "type": "horizontal", "of": ["ox"]});
        document["constraints"][1] = json!({"id": "upright", "type": "vertical", "of": ["oy"]});
        let report = solved(&document);
        is_drawn(&report, &wanted, report.points[wanted.points.len()].1.into())
    });
}

#[test]
fn a_drawing_with_loose_ends_shrinks_to_a_tenth() {
    let report = solved(&serde_json::from_str(include_str!("tabs-at-a-tenth.json")).unwrap());
    assert_eq!((conflicts(&report), &report.warnings[..]), (Vec::new(), &[][..]));
}

#[test]
fn dimensions_that_only_another_shape_has_are_warned_of() {
    let plate = FAMILIES.iter().find(|family| family.name == "rounded plate").unwrap().draw;
    let mut wanted = plate(&[100.0, 40.0, 25.0]);
    wanted.rules.truncate(wanted.rules.rfind(',').unwrap());
    let report = solved(&document(&plate(&[100.0, 40.0, 5.0]), &wanted, Vector2::zeros()));
    let is_warned = report.warnings.iter().any(|warning| warning.code == "other_branch");
    assert!(is_warned || !conflicts(&report).is_empty(), "{report:?}");
}
