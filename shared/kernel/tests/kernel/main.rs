//! Measures and queries against values from paper.

mod checking;
mod collapse;
mod intersection;

use std::f64::consts::{PI, TAU};

use billet_document::part::{Op, Plane};
use billet_kernel::{Caster, Classifier, Kind, Line, Place, Shape, Surface, boolean};
use nalgebra::{Matrix3, Matrix4, Point3, Unit, Vector3, point, vector};

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-8 * expected.abs().max(1.0), "found {found}, expected {expected}");
}

fn disc(center: Point3<f64>, normal: Vector3<f64>, radius: f64) -> Shape {
    let plane = Plane::facing(center, Unit::new_normalize(normal));
    let wire = Shape::container(Kind::Wire, [&Shape::circle(&plane, radius).unwrap()]).unwrap();
    Shape::flat_face(&plane, &[wire]).unwrap()
}

fn rod(from: Point3<f64>, along: Vector3<f64>, radius: f64) -> Shape {
    disc(from, along, radius).extruded(along).unwrap().solid
}

fn z_axis() -> Line {
    Line { origin: Point3::origin(), direction: Vector3::z_axis() }
}

#[test]
fn a_rod_far_from_its_datum() {
    let moments = rod(point![1000.0, 0.0, 0.0], vector![0.0, 0.0, 10.0], 3.0).moments(Point3::origin()).unwrap();
    assert_close(moments.volume(), 90.0 * PI);
    assert_close(moments.area(), 78.0 * PI);
    assert!((moments.centroid() - vector![1000.0, 0.0, 5.0]).norm() < 1e-8);
    let expected = Matrix3::from_diagonal(&vector![127.0 / 12.0, 127.0 / 12.0, 4.5]) * 90.0 * PI;
    assert!((moments.inertia() - expected).norm() < 1e-6 * expected.norm());
}

#[test]
fn a_mirrored_ring_obeys_pappus() {
    let ring = disc(point![20.0, 0.0, 0.0], Vector3::y(), 4.0).revolved(&z_axis(), TAU * 0.75).unwrap().solid;
    let mirrored = ring.transformed(&Matrix4::from_diagonal(&vector![1.0, -1.0, 1.0, 1.0])).unwrap();
    assert_close(mirrored.volume().unwrap(), 0.75 * TAU * 20.0 * 16.0 * PI);
    assert_close(mirrored.area().unwrap(), 0.75 * TAU * 20.0 * 8.0 * PI + 32.0 * PI);
    let surfaces: Vec<Surface> = mirrored.faces().iter().map(|face| face.surface().unwrap()).collect();
    assert!(surfaces.iter().any(|surface| matches!(surface, Surface::Torus { convex: true, .. })));
}

#[test]
fn equal_rods_that_cross_share_a_steinmetz_solid() {
    let a = rod(point![-20.0, 0.0, 0.0], vector![40.0, 0.0, 0.0], 10.0);
    let b = rod(point![0.0, -20.0, 0.0], vector![0.0, 40.0, 0.0], 10.0);
    let shared = boolean(Op::Intersect, &a, &[b], &[], 0.0).unwrap().shape;
    assert_close(shared.volume().unwrap(), 16_000.0 / 3.0);
    assert_close(shared.area().unwrap(), 1600.0);
}

#[test]
fn the_bounds_of_a_tilted_ring_are_tight() {
    let axis = Line { origin: Point3::origin(), direction: Unit::new_normalize(vector![0.0, 3.0, 4.0]) };
    let ring = disc(point![20.0, 0.0, 0.0], vector![0.0, 4.0, -3.0], 4.0).revolved(&axis, TAU).unwrap().solid;
    assert!((ring.tight_bounds().unwrap().max - point![24.0, 20.0, 16.0]).norm() < 1e-9);
}

#[test]
fn a_summit_that_is_cut_away_does_not_count() {
    let ball = Shape::sphere(&z_axis(), 5.0).unwrap();
    let bead =
        boolean(Op::Cut, &ball, &[rod(point![0.0, -9.0, 0.0], Vector3::y() * 18.0, 3.0)], &[], 0.0).unwrap().shape;
    assert!((bead.tight_bounds().unwrap().min - point![-5.0, -4.0, -5.0]).norm() < 1e-5);
    assert!((bead.volume().unwrap() - PI * 512.0 / 6.0).abs() < 1e-4);
}

#[test]
fn points_and_rays_find_a_rod() {
    let solid = rod(Point3::origin(), vector![0.0, 0.0, 10.0], 5.0);
    let mut classifier = Classifier::new(&solid).unwrap();
    let places = [1.0, 5.0, 6.0].map(|x| classifier.place(point![0.0, x, 3.0], 1e-7).unwrap());
    assert_eq!(places, [Place::Inside, Place::Border, Place::Outside]);
    let wall = solid.faces().into_iter().find(|face| !face.surface().unwrap().is_plane()).unwrap();
    let ray = Line { origin: point![3.0, 0.0, 5.0], direction: Vector3::y_axis() };
    let hits = Caster::new(&wall).unwrap().hits(&ray, 0.0..100.0).unwrap();
    assert_eq!(hits.len(), 1);
    assert_close(hits[0].distance, 4.0);
}

#[test]
fn bytes_give_the_shape_back() {
    let solid = rod(Point3::origin(), vector![1.0, 2.0, 2.0], 2.0);
    assert_close(Shape::from_bytes(&solid.to_bytes().unwrap()).unwrap().volume().unwrap(), 12.0 * PI);
}

#[test]
fn an_exception_becomes_an_error() {
    let vertex = Shape::vertex(Point3::origin()).unwrap();
    assert!(Shape::line(&vertex, &vertex).is_err());
    assert!(vertex.surface().is_err());
}
