use std::collections::HashMap;
use std::f64::consts::PI;

use billet_document::Code;
use billet_document::part::Op;
use billet_export::Mesh;
use billet_kernel::{BlendKind, Rounding, Shape, blend};
use nalgebra::{Point3, Vector3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::shapes::{PLATE_VOLUME, assert_close, ball, block, combined, plate, ring, rod};

fn triangles(stl: &[u8]) -> Vec<[Point3<f64>; 3]> {
    let numbers: Vec<f64> = if stl.starts_with(b"solid") {
        let corners = str::from_utf8(stl).unwrap().lines().filter_map(|line| line.strip_prefix("vertex "));
        corners.flat_map(|corner| corner.split(' ')).map(|number| number.parse().unwrap()).collect()
    } else {
        assert_eq!(stl.len(), 84 + 50 * u32::from_le_bytes(stl[80..84].try_into().unwrap()) as usize);
        let words = stl[84..].chunks(50).flat_map(|facet| facet[12..48].as_chunks().0);
        words.map(|&word| f32::from_le_bytes(word).into()).collect()
    };
    numbers.chunks(9).map(|facet| [0, 3, 6].map(|at| Point3::from_slice(&facet[at..at + 3]))).collect()
}

/// The volume in a shape's STL file, each of whose edges must be used once in each direction.
#[track_caller]
fn watertight_volume(shape: &Shape) -> f64 {
    let triangles = triangles(&Mesh::of(shape, None).unwrap().stl().unwrap());
    let mut uses = HashMap::new();
    for corners in &triangles {
        let [a, b, c] = corners.map(|corner| corner.map(f64::to_bits));
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *uses.entry(edge).or_insert(0) += 1);
    }
    assert!(uses.iter().all(|(&(from, to), &count)| count == 1 && from != to && uses.contains_key(&(to, from))));
    let hub = triangles[0][0];
    triangles.iter().map(|[a, b, c]| (a - hub).dot(&(b - hub).cross(&(c - hub))) / 6.0).sum()
}

#[test]
fn curved_and_blended_solids_are_watertight() {
    let cube = block([0.0; 3], [40.0; 3]);
    let drills = [rod([0.0, 20.0, 20.0], Vector3::x() * 40.0, 10.0), rod([20.0, 0.0, 20.0], Vector3::y() * 40.0, 10.0)];
    let rounded = blend(&cube, &Rounding::Even(BlendKind::Fillet, 5.0), &cube.edges(), &[]).unwrap().shape;
    let cases = [
        (plate(), PLATE_VOLUME),
        (ball([1.0, 2.0, 3.0], 3.0), 36.0 * PI),
        (ring(10.0, 4.0), 320.0 * PI * PI),
        (combined(Op::Cut, &cube, &drills), 64_000.0 - 8000.0 * PI + 16_000.0 / 3.0),
        (rounded, 27_000.0 + 6.0 * 900.0 * 5.0 + 90.0 * 25.0 * PI + 500.0 * PI / 3.0),
    ];
    for (shape, volume) in cases {
        assert_close(watertight_volume(&shape), volume, 4e-3);
    }
}

#[test]
fn material_that_meets_along_an_edge_is_watertight() {
    let checkers = combined(Op::Add, &block([0.0; 3], [10.0; 3]), &[block([10.0, 10.0, 0.0], [10.0; 3])]);
    assert_close(watertight_volume(&checkers), 2000.0, 1e-7);
    let grazed = combined(Op::Cut, &block([0.0; 3], [20.0; 3]), &[rod([5.0, 10.0, 0.0], Vector3::z() * 20.0, 5.0)]);
    assert_close(watertight_volume(&grazed), 8000.0 - 500.0 * PI, 2e-3);
}

#[test]
fn a_small_part_far_from_the_origin_keeps_its_shape() {
    assert_close(watertight_volume(&block([5e6 + 0.1; 3], [0.3, 0.7, 1.1])), 0.231, 1e-7);
}

#[test]
fn an_open_mesh_gives_no_stl() {
    let problem = Mesh::of(&plate(), None).unwrap().select(1..7).stl().unwrap_err();
    assert!(problem.detail.contains("edges stay open"), "{problem}");
}

#[test]
fn triangles_stay_within_the_tolerance() {
    let from_ball: fn(Point3<f64>) -> f64 = |point| point.coords.norm() - 50.0;
    let from_ring: fn(Point3<f64>) -> f64 = |point| (point.coords.xy().norm() - 40.0).hypot(point.z) - 15.0;
    let from_rod: fn(Point3<f64>) -> f64 = |point| (point.coords.xy().norm() - 50.0).max((point.z - 5.0).abs() - 5.0);
    let shapes = [
        (ball([0.0; 3], 50.0), from_ball),
        (ring(40.0, 15.0), from_ring),
        (rod([0.0; 3], Vector3::z() * 10.0, 50.0), from_rod),
    ];
    for ((shape, distance), tolerance) in shapes.iter().flat_map(|case| [(case, 0.2), (case, 0.04)]) {
        let mesh = Mesh::of(shape, Some(tolerance)).unwrap();
        let probes = mesh.triangles().flat_map(|[a, b, c]| {
            [a.lerp(&b, 0.5), b.lerp(&c, 0.5), c.lerp(&a, 0.5), a.lerp(&b, 0.5).lerp(&c, 1.0 / 3.0)]
        });
        let worst = probes.map(|point| distance(point).abs()).fold(0.0, f64::max);
        assert!(worst <= tolerance && worst > tolerance / 10.0, "{worst} for {tolerance}");
    }
}

#[test]
fn an_absurd_tolerance_is_refused_and_the_least_is_named() {
    let problem = Mesh::of(&plate(), Some(1e-9)).unwrap_err();
    assert!(problem.code == Code::OverLimit && problem.detail.ends_with("the least is 0.0001 mm"), "{problem}");
    assert!(Mesh::of(&plate(), Some(0.0001)).is_ok() && Mesh::of(&plate(), Some(1e300)).unwrap().stl().is_ok());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Cubes on a grid touch along edges and at corners in every way.
    #[test]
    fn a_block_less_any_cells_is_watertight(cells in prop::collection::btree_set([0..3_u8, 0..3, 0..2], 2..9)) {
        let tools: Vec<Shape> = cells.iter().map(|cell| block(cell.map(f64::from), [1.0; 3])).collect();
        let rest = combined(Op::Cut, &block([0.0; 3], [3.0, 3.0, 2.0]), &tools);
        assert_close(watertight_volume(&rest), 18.0 - cells.len() as f64, 1e-6);
    }
}

#[test]
fn a_sieve_of_many_holes_is_watertight() {
    let hole = |i: u32| rod([f64::from(i % 16 * 10 + 5), f64::from(i / 16 * 10 + 5), -1.0], Vector3::z() * 4.0, 2.0);
    let sieve = combined(Op::Cut, &block([0.0; 3], [160.0, 100.0, 2.0]), &(0..160).map(hole).collect::<Vec<_>>());
    // A circle of 24 sides or more lacks at most 1.2 % of its area.
    let share = (32000.0 - watertight_volume(&sieve)) / (160.0 * 8.0 * PI);
    assert!((0.988..1.0).contains(&share), "{share}");
}
