//! The warning `not_proven`.

use billet_document::{Units, Unproven, Warning};
use nalgebra::Point3;

#[test]
fn an_answered_question_leaves_no_warning() {
    let unproven = Unproven::default();
    assert_eq!(unproven.settle("whether it holds", Point3::origin(), Ok::<_, ()>(7)), Some(7));
    assert_eq!(unproven.warnings(Units::Mm), []);
    assert!(!Unproven::is_among(&[Warning::new("no_effect", None, "")]));
}

#[test]
fn an_open_question_is_one_warning_with_its_first_places() {
    let unproven = Unproven::default();
    for x in [4.0, 2.0, 5.0, 1.0, 3.0, 2.0] {
        assert_eq!(unproven.settle("whether a wall is thin", Point3::new(x, 0.0, 0.0), Err::<bool, _>(())), None);
    }
    let detail = "it could not be told whether a wall is thin, near [1, 0, 0], [2, 0, 0], [3, 0, 0] and 2 more";
    let warnings = unproven.warnings(Units::Mm);
    assert_eq!(warnings, [Warning::new("not_proven", None, detail)]);
    assert!(Unproven::is_among(&warnings));
}
