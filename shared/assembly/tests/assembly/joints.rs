//! Poses, joints, mobility and conflicts.

use billet_document::Code;
use billet_document::assembly::JointType;
use nalgebra::Vector3;
use serde_json::{Value, json};

use crate::linkage::{Linkage, Pose, X, Xyz, Y, Z, pose};
use crate::support::{ask, assert_refused, column, refusal, solved};

const O: Xyz = [0.0; 3];
const PAIR: [&str; 2] = ["ground", "mover"];

/// Its hinges are the normals of a tetrahedron's faces, whose opposite edges are equal.
pub fn bennett() -> Linkage {
    let corners =
        [[50.0, 0.0, 20.0], [10.0, 35.0, -20.0], [-50.0, 0.0, 20.0], [-10.0, -35.0, -20.0]].map(Vector3::from);
    let axis = |k: usize| (corners[(k + 1) % 4] - corners[k]).cross(&(corners[(k + 3) % 4] - corners[k]));
    Linkage::ring(&[0, 1, 2, 3].map(|k| (corners[k].into(), axis(k).normalize().into())))
}

pub fn sarrus() -> Linkage {
    let knee = |direction: Xyz, axis: Xyz| {
        [(30.0, 0.0), (55.0, 25.0), (30.0, 50.0)].map(|(r, z)| ([direction[0] * r, direction[1] * r, z], axis))
    };
    Linkage::ring(&knee(X, Y).into_iter().chain(knee(Y, X).into_iter().rev()).collect::<Vec<_>>())
}

pub fn parallel_arms() -> Linkage {
    ["first", "second", "third"].into_iter().zip([0.0, 45.0, 110.0]).fold(Linkage::default(), |made, (arm, x)| {
        made.hinge(["frame", arm], [x, 0.0, 0.0], Z).hinge([arm, "bar"], [x + 15.0, 25.0, 0.0], Z)
    })
}

pub fn scissors(stages: u8) -> Linkage {
    (1..=stages).fold(Linkage::default().hinge(["a0", "b0"], O, Z), |made, stage| {
        let (name, y) = (|bar: &str, back: u8| format!("{bar}{}", stage - back), 40.0 * f64::from(stage));
        made.hinge([&name("a", 1), &name("b", 0)], [35.0, y - 20.0, 0.0], Z)
            .hinge([&name("b", 1), &name("a", 0)], [-35.0, y - 20.0, 0.0], Z)
            .hinge([&name("a", 0), &name("b", 0)], [0.0, y, 0.0], Z)
    })
}

#[test]
fn over_constrained_linkages_move_with_guesses_or_without() {
    for (name, linkage) in
        [("Bennett", bennett()), ("Sarrus", sarrus()), ("arms", parallel_arms()), ("lift", scissors(6))]
    {
        for (seed, off) in (0..4).flat_map(|seed| [(seed, Some(3.0)), (seed, None)]) {
            let solved = linkage.solve(seed, off);
            assert_eq!(solved.answer["mobility"], 1, "{name}, seed {seed}, guesses off by {off:?}");
            assert_eq!(solved.answer["warnings"], json!([]), "{name}, seed {seed}, guesses off by {off:?}");
            assert_eq!(solved.answer["groups"].as_array().unwrap().len(), 1);
        }
    }
}

#[test]
fn a_long_lift_without_guesses_has_one_motion_and_no_hint_of_another() {
    for seed in 0..6 {
        let answer = scissors(10).solve(seed, None).answer;
        assert_eq!((&answer["mobility"], &answer["warnings"]), (&json!(1), &json!([])), "seed {seed}");
    }
}

#[test]
fn four_hinges_in_general_position_are_rigid() {
    let solved =
        Linkage::ring(&[(O, Z), ([50.0, 0.0, 10.0], Y), ([40.0, 60.0, 0.0], [1.0, 0.0, 2.0]), ([0.0, 45.0, 20.0], X)])
            .solve(1, Some(1.0));
    assert_eq!((&solved.answer["mobility"], solved.joints()), (&json!(0), vec![["revolute", "fixed"]; 4]));
}

#[test]
fn a_joint_is_what_all_its_mates_allow() {
    let at = [10.0, 20.0, 30.0];
    let cases: [(&[_], _, u64); 9] = [
        (&[("fits", at, Z)], "cylindrical", 2),
        (&[("against", at, Z)], "planar", 3),
        (&[("spherical", at, Z)], "spherical", 3),
        (&[("fits", at, Z), ("against", O, Z)], "revolute", 1),
        (&[("spherical", at, X), ("spherical", [10.0, 20.0, 0.0], X)], "revolute", 1),
        (&[("fits", at, Z), ("fits", O, Z)], "prismatic", 1),
        (&[("against", at, X), ("against", O, [1.0, 2.0, 0.0])], "prismatic", 1),
        (&[("fits", at, Z), ("fits", O, X)], "fixed", 0),
        (&[("fits", at, Z), ("against", O, X)], "prismatic", 1),
    ];
    for (seed, (mates, joint, mobility)) in (0..).zip(cases) {
        let linkage =
            mates.iter().fold(Linkage::default(), |made, &(kind, at, direction)| made.join(kind, PAIR, at, direction));
        let Value::Object(answer) = linkage.solve(seed, None).answer else { panic!() };
        assert_eq!((&answer["joints"][0]["type"], &answer["mobility"]), (&json!(joint), &json!(mobility)), "{mates:?}");
        let world =
            |side: usize| pose(&answer["components"][side]["pose"]) * pose(&answer["joints"][0]["frames"][side]);
        assert!((world(0).to_homogeneous() - world(1).to_homogeneous()).amax() < 1e-9);
    }
}

#[test]
fn a_hinge_has_its_frame_on_the_axis_nearest_the_second_origin() {
    let answer = ask(&Linkage::default().hinge(PAIR, [7.0, 50.0, 3.0], Y).plain());
    let frame: Pose = pose(&answer["joints"][0]["frames"][0]);
    assert!(
        (frame.translation.vector - Vector3::new(7.0, 0.0, 3.0)).norm() < 1e-9
            && (frame * Vector3::z()).y > 1.0 - 1e-12
    );
}

#[test]
fn a_slider_at_dead_centre_is_still_prismatic() {
    let linkage = Linkage::default().hinge(["frame", "crank"], O, Z).hinge(["crank", "rod"], [20.0, 0.0, 0.0], Z);
    let linkage = linkage.hinge(["rod", "slider"], [90.0, 0.0, 0.0], Z).join("against", ["frame", "slider"], O, Y);
    assert_eq!(linkage.solve(0, Some(0.0)).joints()[3], ["planar", "prismatic"]);
}

#[test]
fn a_conflict_names_only_the_mates_of_the_loop_that_cannot_close() {
    let mut linkage = scissors(5);
    linkage.mates[17]["offset"] = 1.into();
    let problem = refusal(&linkage.plain());
    assert_eq!((problem.code, problem.ids.len()), (Code::Conflict, 4));
    linkage.mates.retain(|mate| problem.ids.iter().any(|id| mate["id"] == **id));
    assert_eq!(refusal(&linkage.plain()).ids, problem.ids);
    for spared in 0..4 {
        let mut fewer = linkage.clone();
        fewer.mates.remove(spared);
        ask(&fewer.plain());
    }
}

#[test]
fn what_no_mate_ties_down_floats() {
    let answer = ask(&Linkage::default().hinge(PAIR, O, Z).hinge(["nut", "bolt"], O, Z).plain());
    assert_eq!((&answer["mobility"], column(&answer["warnings"], "code")), (&json!(8), vec!["floating"]));
}

#[test]
fn bad_input_is_refused_at_its_place() {
    let refused = |change: fn(&mut Value), pointer: &str, words: &str| {
        assert_refused(Linkage::default().hinge(PAIR, O, Z).turn(PAIR, 10.0).plain(), change, pointer, words);
    };
    refused(|it| it["mates"][0]["b"]["component"] = "movre".into(), "/mates/0/b/component", "did you mean \"mover\"");
    refused(|it| it["mates"][0]["b"]["component"] = "ground".into(), "/mates/0/b/component", "two components");
    refused(|it| it["mates"][1]["a"]["direction"] = Value::Null, "/mates/1/a", "needs a \"direction\"");
    refused(|it| it["mates"][1]["a"] = json!({"component": "ground", "face": "top"}), "/mates/1/a/face", "has no part");
    refused(|it| it["mates"][2]["axis"] = json!(X), "/mates/2/axis", "across");
    refused(|it| it["components"][1]["pose"]["rotation"] = json!([Y, X, Z]), "/components/1/pose", "mirror image");
    refused(|it| it["components"][1]["part"] = "lid".into(), "/components/1/part", "no part \"lid\"");
    refused(|it| it["motion"] = json!({"mate": "m0", "from": 0, "to": 1}), "/motion/mate", "\"drive\": true");
    refused(
        |it| it["motion"] = json!({"mate": "m2", "from": 0, "to": 1, "steps": 1e9}),
        "/motion/steps",
        "the limit is",
    );
}

#[test]
fn components_that_are_not_mated_to_each_other_still_have_a_play() {
    let linkage = Linkage::default().hinge(["frame", "arm"], O, Z).join("fits", ["arm", "sleeve"], O, Z);
    let play = &solved(&linkage.plain()).plays(&[[0, 2]]).unwrap()[0];
    assert_eq!((play.joint, play.turns.len(), play.slides.len()), (JointType::Cylindrical, 1, 1));
    assert!(play.turns[0].z.abs().min(play.slides[0].z.abs()) > 1.0 - 1e-9);
}
