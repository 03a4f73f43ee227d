//! STEP files and meshes hold the part.

use std::collections::HashMap;

use billet_engine::{Answer, Code, Engine, Job};
use nalgebra::{Point3, Vector3};
use serde_json::{Value, json};

use crate::support::{ask, dice, switched};

fn case(name: &str) -> Value {
    let path = format!("{}/tests/data/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("BILLET_SEEDS").map_or(8, |count| count.parse().unwrap())
}

#[track_caller]
fn run(job: &Job) -> Answer {
    Engine::new(1 << 20).run(job, None).unwrap()
}

/// Gives the volume in the part's STEP file, whose solids and faces must be the part's.
#[track_caller]
fn volume_in_step(part: &Value) -> f64 {
    let (file, due) = (run(&Job::new("export", part.to_string())), ask("evaluate", part));
    let written = String::from_utf8_lossy(&file.body).matches("ADVANCED_FACE").count();
    let is_warned = file.warnings.iter().any(|warning| warning.code.ends_with("_faces"));
    assert_eq!(is_warned, due["faces"] != written, "{written} faces for {} in {part}", due["faces"]);
    let found: Value = serde_json::from_slice(&run(&Job::new("evaluate", file.body)).body).unwrap();
    assert_eq!(found["solids"], due["solids"], "{part}");
    for measure in ["volume", "area"] {
        let share = found[measure].as_f64().unwrap() / due[measure].as_f64().unwrap();
        assert!((share - 1.0).abs() < 1e-5, "{measure} is off by {share} in {part}");
    }
    found["volume"].as_f64().unwrap()
}

/// The triangles of a binary STL file, each of whose sides must be used as often one way as the other.
#[track_caller]
fn closed_triangles(part: &Value, tolerance: f64) -> Vec<[Point3<f64>; 3]> {
    let job = Job::new("export", part.to_string()).with("format", "stl").with("tolerance", tolerance.to_string());
    let stl = run(&job);
    assert!(stl.warnings.iter().all(|warning| warning.code != "coarse_mesh"), "{:?}", stl.warnings);
    let corner = |bytes: &[u8]| Point3::from([0, 1, 2].map(|i| f64::from(f32::from_le_bytes(bytes.as_chunks().0[i]))));
    let triangles: Vec<_> =
        stl.body[84..].chunks(50).map(|facet| [12, 24, 36].map(|at| corner(&facet[at..]))).collect();
    let mut uses = HashMap::new();
    for [a, b, c] in triangles.iter().map(|corners| corners.map(|point| point.map(f64::to_bits))) {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|side| *uses.entry(side).or_insert(0) += 1);
    }
    assert!(uses.iter().all(|(&(from, to), count)| uses.get(&(to, from)) == Some(count)), "{part}");
    triangles
}

/// A solid whose distance from any point is known on paper.
enum Primitive {
    Ball { center: Point3<f64>, radius: f64 },
    Rod { center: Point3<f64>, axis: Vector3<f64>, radius: f64, half_length: f64 },
    Ring { center: Point3<f64>, axis: Vector3<f64>, major: f64, minor: f64 },
}

impl Primitive {
    fn any(roll: &mut impl FnMut(f64, f64) -> f64) -> Self {
        let center = Point3::from([(); 3].map(|()| roll(-11.0, 11.0)));
        let axis = Vector3::from([(); 3].map(|()| roll(-1.0, 1.0))).normalize();
        match roll(0.0, 3.0) as u8 {
            0 => Self::Ball { center, radius: roll(5.0, 12.0) },
            1 => Self::Rod { center, axis, radius: roll(2.0, 8.0), half_length: roll(10.0, 20.0) },
            _ => Self::Ring { center, axis, major: roll(9.0, 16.0), minor: roll(1.5, 5.0) },
        }
    }

    fn feature(&self) -> Value {
        match *self {
            Self::Ball { center, radius } => json!({"type": "sphere", "center": center, "radius": radius}),
            Self::Rod { center, axis, radius, half_length } => json!({"type": "cylinder", "radius": radius,
                "at": center - axis * half_length, "direction": axis, "height": 2.0 * half_length}),
            Self::Ring { center, axis, major, minor } => {
                let spoke = axis.cross(&Vector3::x()).normalize();
                json!({"type": "revolve", "axis": {"origin": center, "direction": axis}, "sketch": {
                    "plane": {"origin": center, "normal": spoke.cross(&axis), "x_axis": spoke},
                    "profiles": [{"outer": {"type": "circle", "center": [major, 0], "radius": minor}}]}})
            }
        }
    }

    /// Negative inside.
    fn distance(&self, point: Point3<f64>) -> f64 {
        let about = |center: Point3<f64>, axis: Vector3<f64>| {
            ((point - center).cross(&axis).norm(), (point - center).dot(&axis))
        };
        match *self {
            Self::Ball { center, radius } => (point - center).norm() - radius,
            Self::Rod { center, axis, radius, half_length } => {
                let (out, along) = about(center, axis);
                (out - radius).max(along.abs() - half_length)
            }
            Self::Ring { center, axis, major, minor } => {
                let (out, along) = about(center, axis);
                (out - major).hypot(along) - minor
            }
        }
    }
}

/// A shaft with three skew balls, rods or rings, each with whether it is added.
fn skew_part(seed: u64) -> (Value, Vec<(Primitive, bool)>) {
    let mut roll = dice(seed);
    let shaft = Primitive::Rod { center: Point3::origin(), axis: Vector3::z(), radius: 16.0, half_length: 18.0 };
    let tools = (0..3).map(|_| (Primitive::any(&mut roll), roll(0.0, 3.0) < 1.0));
    let solids: Vec<_> = [(shaft, true)].into_iter().chain(tools).collect();
    let feature = |(index, (solid, adds)): (usize, &(Primitive, bool))| {
        let mut feature = solid.feature();
        (feature["id"], feature["op"]) = (format!("f{index}").into(), if *adds { "add" } else { "cut" }.into());
        feature
    };
    (json!({"features": solids.iter().enumerate().map(feature).collect::<Value>()}), solids)
}

#[test]
fn skew_balls_rods_and_rings_come_back_from_step() {
    for seed in seeds() {
        volume_in_step(&skew_part(seed).0);
    }
}

/// The volumes are by rays.
#[test]
fn grooves_and_fillets_that_cross_their_seams_come_back_from_step() {
    let cases = [
        ("step-torus-groove-unreadable", 24_007.398_96),
        ("step-torus-other-reader", 31_651.250_8),
        ("step-cross-hole-fillet-other-reader", 26_570.418_86),
    ];
    for (name, volume) in cases {
        assert!((volume_in_step(&case(name)) / volume - 1.0).abs() < 1e-5, "{name}");
    }
}

#[test]
fn faces_that_are_counted_as_one_are_one_in_the_file() {
    // The second block's sides are off the first's by a rounding error.
    let part = json!({"features": [{"id": "a", "type": "box", "size": [20, 10, 5]},
        {"id": "b", "type": "extrude", "distance": 5, "sketch": {
            "plane": {"origin": [10, 5, 5], "normal": [0, 0, 1], "x_axis": [1, 1e-9, 0]},
            "profiles": [{"outer": {"type": "rect", "size": [20, 10]}}]}}]});
    let file = run(&Job::new("export", part.to_string()));
    assert_eq!((String::from_utf8_lossy(&file.body).matches("ADVANCED_FACE").count(), file.warnings), (6, vec![]));
    assert!((volume_in_step(&part) - 2000.0).abs() < 1e-4);
}

#[test]
fn every_triangle_of_a_skew_part_lies_within_the_tolerance_of_its_skin() {
    for seed in seeds() {
        let ((part, solids), tolerance) = (skew_part(seed), [0.2, 0.03, 0.008][seed as usize % 3]);
        // It is zero only on the skin, and never more than the distance to it.
        let distance = |point| {
            let combine = |so_far: f64, (solid, adds): &(Primitive, bool)| {
                if *adds { so_far.min(solid.distance(point)) } else { so_far.max(-solid.distance(point)) }
            };
            solids.iter().fold(f64::INFINITY, combine).abs()
        };
        let mut roll = dice(seed);
        let mut probe = |[a, b, c]: &[Point3<f64>; 3]| a.lerp(b, roll(0.0, 1.0)).lerp(c, roll(0.0, 0.6));
        let triangles = closed_triangles(&part, tolerance);
        let worst = triangles.iter().chain(&triangles).map(|corners| distance(probe(corners))).fold(0.0, f64::max);
        assert!(worst <= tolerance, "seed {seed}: {worst} for {tolerance}");
    }
}

/// The volumes are by rays.
#[test]
fn a_tilted_bore_and_two_elbows_are_meshed_finely() {
    for (name, volume) in [("stl-refused-tilted-bore", 22_429.203_67), ("two-elbows-from-one-stem-90", 4_866.313_068)] {
        let cones =
            closed_triangles(&case(name), 0.002).into_iter().map(|[a, b, c]| a.coords.dot(&b.coords.cross(&c.coords)));
        let area = ask("evaluate", &case(name))["area"].as_f64().unwrap();
        assert!((cones.sum::<f64>() / 6.0 - volume).abs() < area * 0.002, "{name}");
    }
}

#[test]
fn a_mesh_with_too_many_triangles_is_refused_before_it_is_made() {
    // Concentric shells, each of which is within the limit.
    let ball = |step: u32| {
        let op = if step.is_multiple_of(2) { "add" } else { "cut" };
        json!({"id": format!("b{step}"), "type": "sphere", "op": op, "radius": 50.0 - f64::from(step) / 4.0})
    };
    let onion = json!({"features": (0..12).map(ball).collect::<Value>()});
    let problem = switched("export", &[("format", "stl"), ("tolerance", "0.001")], &onion).unwrap_err();
    assert!(problem.code == Code::OverLimit && problem.detail.contains("the limit is 4000000"), "{problem}");
}

#[test]
fn a_cavity_that_touches_the_outside_stays_a_cavity() {
    let part = json!({"features": [{"id": "block", "type": "box", "size": [40, 30, 20]},
        {"id": "void", "type": "cylinder", "op": "cut", "at": [5, 25, 15], "direction": [1, 0, 0], "radius": 5, "height": 20}]});
    assert!((volume_in_step(&part) - (24_000.0 - 500.0 * std::f64::consts::PI)).abs() < 1e-3);
}

#[test]
fn a_file_that_is_too_slow_to_read_back_whole_says_so() {
    let sieve = json!({"features": [{"id": "plate", "type": "box", "size": [260, 210, 5]},
        {"id": "hole", "type": "hole", "at": [5, 5, 5], "diameter": 4, "depth": "through"},
        {"id": "holes", "type": "linear_pattern", "features": ["hole"], "count": 25, "step": [10, 0, 0],
         "second": {"count": 21, "step": [0, 10, 0]}}]});
    let file = run(&Job::new("export", sieve.to_string()));
    assert_eq!(String::from_utf8_lossy(&file.body).matches("ADVANCED_FACE").count(), 6 + 525);
    assert_eq!(file.warnings.iter().map(|warning| &warning.code).collect::<Vec<_>>(), ["partly_read_back"]);
}
