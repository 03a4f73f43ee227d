//! Faces intersected in closed form, against paper and against the kernel's own Boolean.

use billet_kernel::imprint_quadrics;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::*;

pub fn flat(plane: &Plane, corners: &[[f64; 2]]) -> Shape {
    let vertices: Vec<Shape> = corners.iter().map(|&at| Shape::vertex(plane.lift(at.into())).unwrap()).collect();
    let side = |i: usize| Shape::line(&vertices[i], &vertices[(i + 1) % corners.len()]).unwrap();
    let wire = Shape::container(Kind::Wire, &(0..corners.len()).map(side).collect::<Vec<_>>()).unwrap();
    Shape::flat_face(plane, &[wire]).unwrap()
}

/// A square of this width about a point, swept along a vector.
pub fn bar(from: Point3<f64>, along: Vector3<f64>, width: f64) -> Shape {
    let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|corner| corner.map(|c| c * width));
    flat(&Plane::facing(from, Unit::new_normalize(along)), &corners).extruded(along).unwrap().solid
}

pub fn cone(base: Point3<f64>, to_tip: Vector3<f64>, radius: f64) -> Shape {
    let axis = Line { origin: base, direction: Unit::new_normalize(to_tip) };
    let x_axis = Plane::facing(base, axis.direction).x_axis;
    let plane = Plane { origin: base, normal: Unit::new_normalize(x_axis.cross(&to_tip)), x_axis };
    flat(&plane, &[[0.0, 0.0], [radius, 0.0], [0.0, to_tip.norm()]]).revolved(&axis, TAU).unwrap().solid
}

/// The volume within the pieces of each solid that lie in the other. The pieces must add up to their faces.
fn common(a: &Shape, b: &Shape) -> billet_kernel::Result<f64> {
    let (own, other) = (a.faces(), b.faces());
    let images = imprint_quadrics(&own, &other)?;
    for (face, pieces) in own.iter().chain(&other).zip(&images) {
        assert_close(pieces.iter().map(|piece| piece.area().unwrap()).sum(), face.area()?);
    }
    let (own, other) = (images[..own.len()].concat(), images[own.len()..].concat());
    let is_in = |piece: &Shape, solid: &Shape| {
        let point = piece.surface_adaptor().unwrap().at(piece.inner_parameters().next().unwrap()).0;
        Classifier::new(solid).unwrap().place(point, 1e-9).unwrap() == Place::Inside
    };
    let is_shared = |piece: &Shape| other.iter().any(|twin| twin == piece && twin.sense() == piece.sense());
    let inner = own.iter().filter(|piece| is_shared(piece) || is_in(piece, b));
    let inner = inner.chain(other.iter().filter(|piece| is_in(piece, a)));
    Ok(inner.map(|piece| piece.moments(Point3::origin()).unwrap().volume()).sum())
}

#[test]
fn equal_rods_cross_in_two_ellipses_at_any_angle() {
    for angle in [PI / 2.0, 0.7] {
        let along = vector![angle.cos(), angle.sin(), 0.0] * 80.0;
        let a = rod(point![-40.0, 0.0, 0.0], vector![80.0, 0.0, 0.0], 5.0);
        assert_close(common(&a, &rod((-along / 2.0).into(), along, 5.0)).unwrap(), 16.0 / 3.0 * 125.0 / angle.sin());
    }
}

#[test]
fn a_thin_rod_that_touches_a_thick_one_from_inside_crosses_it_in_a_figure_of_eight() {
    let thick = rod(point![-20.0, 0.0, 0.0], vector![40.0, 0.0, 0.0], 4.0);
    let thin = rod(point![0.0, 2.0, -20.0], vector![0.0, 0.0, 40.0], 2.0);
    // The integral of 4 (4 - y) √(y (4 + y)) from 0 to 4.
    assert_close(common(&thick, &thin).unwrap(), 352.0 * 2f64.sqrt() / 3.0 - 48.0 * 3f64.acosh());
}

#[test]
fn a_plane_cuts_a_cone_through_its_tip_and_in_a_parabola() {
    let cone = cone(Point3::origin(), vector![0.0, 0.0, 6.0], 6.0);
    let beyond = |normal: Vector3<f64>| bar(Point3::origin(), normal * 40.0, 80.0);
    assert_close(common(&cone, &beyond(vector![0.6, 0.8, 0.0])).unwrap(), 36.0 * PI);
    // A hoof on half of the base, whose top runs along the cone's side.
    assert_close(common(&cone, &beyond(vector![1.0, 0.0, -1.0])).unwrap(), 216.0 * (PI / 6.0 - 2.0 / 9.0));
}

#[test]
fn faces_on_one_surface_share_their_pieces() {
    let up = vector![0.0, 0.0, 10.0];
    assert_close(common(&bar(Point3::origin(), up, 10.0), &bar(point![4.0, 0.0, 0.0], up, 10.0)).unwrap(), 600.0);
    assert_close(common(&rod(Point3::origin(), up, 3.0), &rod(point![0.0, 0.0, 14.0], -up, 3.0)).unwrap(), 54.0 * PI);
    assert_close(common(&bar(Point3::origin(), up, 10.0), &rod(Point3::origin(), up, 5.0)).unwrap(), 250.0 * PI);
}

#[test]
fn near_misses_and_other_surfaces_are_left_to_the_kernel() {
    let (up, ball) = (vector![0.0, 0.0, 10.0], Shape::sphere(&z_axis(), 3.0).unwrap());
    let block = bar(Point3::origin(), up, 10.0);
    assert!(common(&block, &rod(point![0.0, 0.0, 5.0], up, 5.0 - 4e-7)).is_err());
    assert!(common(&block, &ball).is_err());
}

#[test]
fn bars_rods_and_cones_in_any_position_agree_with_the_kernel() {
    let mut crossed = 0;
    for seed in 0..54 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let [a, b] = [seed % 3, seed / 3 % 2].map(|kind| {
            let [middle, along] = [2.0, 9.0].map(|most| Vector3::from_fn(|_, _| rng.random_range(-most..most)));
            [bar, rod, cone][kind as usize]((middle - along / 2.0).into(), along, rng.random_range(2.0..6.0))
        });
        let Ok(found) = common(&a, &b) else { continue };
        let expected = boolean(Op::Intersect, &a, &[b], &[], 0.0).unwrap().shape.volume().unwrap();
        assert!((found - expected).abs() < 1e-5 * expected + 1e-6, "seed {seed}: {found} against {expected}");
        crossed += 1;
    }
    assert!(crossed >= 50, "{crossed}");
}

#[test]
fn a_curve_that_touches_a_seam_or_a_rim_leaves_valid_pieces() {
    for (place, radius) in [(12.5, 2.5), (85.0, 2.0), (155.0, 3.0), (220.0, 2.5), (277.5, 2.0), (297.0, 3.0)] {
        // The thick rod's seam is on one of its four sides, and the thin one's bore reaches just that far round.
        for (across, along) in [(Vector3::x(), Vector3::y()), (Vector3::y(), Vector3::x())] {
            for side in [1.0, -1.0] {
                let thick = rod(Point3::origin(), Vector3::z() * 300.0, 5.0);
                let from = Point3::from(Vector3::z() * place + across * side * radius - along * 20.0);
                let pieces = imprint_quadrics(&thick.faces(), &rod(from, along * 40.0, radius).faces()).unwrap();
                assert!(pieces.concat().iter().all(Shape::is_valid), "at {place}, {side} {across:?}");
            }
        }
    }
}
