//! Blends that the kernel has made are taken off again, which must give the solid that they were made on.

use billet_kernel::{BlendKind, Curve, ErrorKind, Rounding, Strip, blend, collapse};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::intersection::{bar, cone};
use super::*;

/// The faces that stay, a strip for each edge, and the faces at corners.
fn blended(solid: &Shape, kind: BlendKind, size: f64, edges: &[Shape]) -> (Vec<Shape>, Vec<Strip>, Vec<Shape>) {
    let made = blend(solid, &Rounding::Even(kind, size), edges, edges).unwrap();
    let (staying, along) = made.images.split_at(solid.faces().len());
    let among = |wanted: &[Shape]| Vec::from_iter(made.shape.faces().into_iter().filter(|face| wanted.contains(face)));
    let strip = |(faces, edge): (&Vec<Shape>, &Shape)| Strip { faces: among(faces), sharp: edge.curve().unwrap() };
    let corners = made.shape.faces().into_iter().filter(|face| !made.images.concat().contains(face));
    (among(&staying.concat()), along.iter().zip(edges).map(strip).collect(), corners.collect())
}

#[track_caller]
fn assert_restores(solid: &Shape, kind: BlendKind, size: f64, edges: &[Shape], [volume, area]: [f64; 2]) {
    let (staying, strips, corners) = blended(solid, kind, size, edges);
    let faces = collapse(&staying, &strips, &corners, 1e-3).unwrap();
    let sharp = Shape::container(Kind::Solid, [&Shape::container(Kind::Shell, &faces).unwrap()]).unwrap();
    assert!(sharp.is_valid());
    assert_close(sharp.volume().unwrap(), volume);
    assert_close(sharp.area().unwrap(), area);
}

fn circles(solid: &Shape) -> Vec<Shape> {
    solid.proper_edges().filter(|edge| matches!(edge.curve(), Ok(Curve::Circle { .. }))).collect()
}

#[test]
fn a_bar_gets_any_of_its_edges_back_with_their_mitres_and_corners() {
    let mut random = SmallRng::seed_from_u64(1);
    for round in 0..24 {
        let along = vector![random.random_range(-9.0..9.0), random.random_range(-9.0..9.0), 12.0];
        let solid = bar(point![3.0, -40.0, 7.0], along, 10.0);
        let mut edges = solid.edges();
        edges.retain(|_| round < 2 || random.random_bool(0.4));
        let (kind, length) = ([BlendKind::Fillet, BlendKind::Chamfer][round % 2], along.norm());
        if !edges.is_empty() {
            assert_restores(&solid, kind, 2.0, &edges, [100.0 * length, 200.0 + 40.0 * length]);
        }
    }
}

#[test]
fn a_rod_and_a_cone_get_their_rims_back() {
    let (rod, cone) =
        (rod(point![1.0, 2.0, 3.0], vector![6.0, 0.0, 8.0], 4.0), cone(Point3::origin(), Vector3::z() * 8.0, 6.0));
    for kind in [BlendKind::Fillet, BlendKind::Chamfer] {
        assert_restores(&rod, kind, 1.5, &circles(&rod), [160.0 * PI, 112.0 * PI]);
        assert_restores(&cone, kind, 0.5, &circles(&cone), [96.0 * PI, 96.0 * PI]);
    }
}

#[test]
fn a_sharp_edge_that_misses_its_supports_is_declined() {
    let solid = rod(Point3::origin(), Vector3::z() * 10.0, 4.0);
    let (staying, mut strips, _) = blended(&solid, BlendKind::Fillet, 1.0, &circles(&solid)[..1]);
    let Curve::Circle { radius, .. } = &mut strips[0].sharp else { panic!("a rim is a circle") };
    *radius += 0.01;
    assert_eq!(collapse(&staying, &strips, &[], 1e-3).unwrap_err().kind(), ErrorKind::Declined);
}
