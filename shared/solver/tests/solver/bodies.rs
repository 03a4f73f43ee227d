//! Poses in space.

use billet_solver::{Frame, Rank, Search, System, span};
use nalgebra::{Isometry3, Point3, Vector3, Vector6};

#[test]
fn a_hinged_body_turns_about_the_hinge_and_in_no_other_way() {
    let hinge = Isometry3::new(Vector3::new(10.0, 20.0, 30.0), Vector3::new(0.3, -0.8, 0.5));
    let own = Isometry3::new(Vector3::new(40.0, 0.0, 5.0), Vector3::new(1.0, 0.2, 0.0));
    let mut system = System::new(40.0);
    let door = system.body(Isometry3::identity());
    system.add::<6>(Rank::Required, &[door], move |now, rows| {
        let (post, leaf) = (Frame::constant(&hinge), now.frame(door, &own));
        rows.angles(post.tilt(&leaf.z));
        rows.lengths((leaf.origin - post.origin).0);
    });
    let selection = system.select(Search::Nearby);
    let (pose, axis) = (selection.state.pose(door), hinge * Vector3::z());
    assert!((pose * own * Point3::origin() - hinge * Point3::origin()).norm() < 1e-11);
    assert!((pose * own * Vector3::z() - axis).norm() < 1e-13);

    // Finite differences would leave errors a million times as large.
    let lever = (pose.translation.vector - hinge.translation.vector) / 40.0;
    let twist =
        |spin: Vector3<f64>, velocity: Vector3<f64>| Vector6::from_iterator(spin.iter().chain(&velocity).copied());
    let expected = twist(axis, axis.cross(&lever)).normalize();
    let found = span(selection.freedom.rates(door).iter().map(|rate| twist(rate.spin, rate.velocity)));
    assert_eq!((selection.freedom.count, found.len()), (1, 1));
    assert!((found[0] - expected * expected.dot(&found[0])).norm() < 1e-12);
}
