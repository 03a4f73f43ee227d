use crate::generate::{added, milled};
use crate::support::*;

#[test]
fn added_material_is_wholly_machined_in_nineteen_parts_of_twenty() {
    let unfinished: Vec<u64> = (0..20).filter(|&seed| !is_complete(&plan(&added(seed)))).collect();
    assert!(unfinished.len() <= 1, "{unfinished:?}");
}

#[test]
fn milled_blocks_are_wholly_machined_with_their_history_and_without() {
    for part in (0..3).map(milled) {
        assert!(rows(&complete(&part)["features"]).len() <= 13, "{part}");
        assert!(is_complete(&checked(answer(&step_job(&part)), &part)), "{part}");
    }
}
