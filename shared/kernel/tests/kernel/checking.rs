//! The check of a shape face by face, its memory, and work that is shared among threads.

use billet_kernel::{Checker, parallel};

use super::intersection::{bar, flat};
use super::*;

fn solid_of(faces: &[Shape]) -> Shape {
    Shape::container(Kind::Solid, [&Shape::container(Kind::Shell, faces).unwrap()]).unwrap()
}

#[test]
fn sound_faces_are_no_sound_solid_unless_they_close_and_look_one_way() {
    let faces = bar(Point3::origin(), Vector3::z() * 5.0, 3.0).faces();
    let flipped = [&[faces[0].reversed()], &faces[1..]].concat();
    for checker in [Checker::default(), Checker::remembering(1 << 20)] {
        let verdicts = [&faces[..], &faces[1..], &flipped].map(|faces| checker.is_valid(&solid_of(faces)));
        assert_eq!(verdicts, [true, false, false]);
        assert!(!checker.is_valid(&Shape::compound(&[solid_of(&faces), solid_of(&faces[1..])])));
    }
}

#[test]
fn a_remembered_verdict_is_not_taken_for_that_of_a_face_just_like_it() {
    // The fourth corner stops short of the first side, or crosses it.
    let notched = |y: f64| flat(&Plane::default(), &[[0.0, 0.0], [8.0, 0.0], [8.0, 5.0], [4.0, y], [0.0, 5.0]]);
    // The second forgets all the time.
    for checker in [Checker::remembering(1 << 20), Checker::remembering(200)] {
        for y in [0.01, -0.01, 0.02, 0.01, -0.01] {
            assert_eq!(checker.is_valid(&notched(y)), y > 0.0);
            assert_eq!(checker.is_valid(&notched(y).extruded(Vector3::z()).unwrap().solid), y > 0.0);
        }
    }
}

#[test]
fn shared_work_keeps_its_order_and_reports_its_first_error() {
    let numbers = Vec::from_iter(0..2000_u64);
    let nested = |&n: &u64| parallel::map(&[n, n], |n| n * n).into_iter().sum::<u64>();
    assert_eq!(parallel::map(&numbers, nested), Vec::from_iter((0..2000).map(|n| 2 * n * n)));
    for _ in 0..20 {
        assert_eq!(parallel::try_map(&numbers, |&n| if n < 1500 { Ok(n) } else { Err(n) }), Err(1500));
    }
    assert_eq!([1999, 2000].map(|end| parallel::all(&numbers, |&n| n < end)), [false, true]);
}

#[test]
fn a_boolean_gives_up_after_a_deadline_and_only_there() {
    let (a, b) = (rod(Point3::origin(), Vector3::z() * 9.0, 2.0), rod(point![-5.0, 0.0, 4.0], Vector3::x() * 9.0, 1.0));
    let works = || boolean(Op::Cut, &a, std::slice::from_ref(&b), &[], 0.0).is_ok();
    let (now, mut has_worked) = (std::time::Instant::now(), true);
    assert_eq!(billet_kernel::until(Some(now), || has_worked = works()), None);
    assert!(!has_worked && works());
    assert_eq!(billet_kernel::until(Some(now + std::time::Duration::from_secs(3600)), works), Some(true));
}
