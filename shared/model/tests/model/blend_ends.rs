//! Blends that run out, narrow to nothing or outgrow a corner. Volumes are sums over sections.

use std::f64::consts::{PI, TAU};

use billet_geometry::Surface;
use billet_kernel::Place;
use nalgebra::{Isometry3, Point3, Vector3};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::blends::{CORNER, around};
use crate::parts::*;

#[derive(Clone, Copy)]
enum Kind {
    Fillet,
    Chamfer,
}

impl Kind {
    fn of(self, size: f64, points: &[[f64; 3]]) -> Value {
        match self {
            Self::Fillet => fillet(size, points),
            Self::Chamfer => chamfer(size, points),
        }
    }

    /// How far the blend of a square edge reaches along one face, at a distance from that face.
    fn reach(self, size: f64, distance: f64) -> f64 {
        match self {
            Self::Fillet => size - (size * size - (size - distance).powi(2)).sqrt(),
            Self::Chamfer => size - distance,
        }
    }

    /// Sums an area, which depends on that reach, over the blend's depth.
    fn sum(self, size: f64, area: impl Fn(f64) -> f64) -> f64 {
        let steps = 20_000;
        let layer = |step: i32| {
            let t = (f64::from(step) + 0.5) / f64::from(steps);
            area(self.reach(size, size * t * t)) * 2.0 * t
        };
        (0..steps).map(layer).sum::<f64>() * size / f64::from(steps)
    }
}

const KINDS: [Kind; 2] = [Kind::Fillet, Kind::Chamfer];

/// The area of a disc beyond a chord at a distance from its centre.
fn segment(radius: f64, distance: f64) -> f64 {
    let cosine = (distance / radius).min(1.0);
    radius * radius * (cosine.acos() - cosine * (1.0 - cosine * cosine).sqrt())
}

fn arm_on_boss(radius: f64) -> ([Value; 2], f64) {
    let features = [rod("boss", radius, 15.0, [0.0; 3]), block("arm", [40.0, 2.0 * radius, 6.0], [0.0, -radius, 0.0])];
    (features, PI * radius * radius * 12.0 + 480.0 * radius)
}

/// What a blend at the root of that boss adds.
fn neck(kind: Kind, radius: f64, size: f64) -> f64 {
    kind.sum(size, |reach| PI / 2.0 * ((radius + reach).powi(2) - radius * radius) - segment(radius + reach, radius))
}

/// What a blend of one upper edge of that arm takes, beside the boss.
fn flank(kind: Kind, radius: f64, size: f64) -> f64 {
    kind.sum(size, |reach| 40.0 * reach - segment(radius, radius - reach) / 2.0)
}

#[test]
fn a_boss_meets_an_arm_of_its_own_width() {
    let ([boss, arm], volume) = arm_on_boss(10.0);
    for kind in KINDS {
        let features = [boss.clone(), arm.clone(), kind.of(3.0, &[[10.0, 0.0, 6.0]])];
        assert_eq!(counts(&assert_volume(&features, volume + neck(kind, 10.0, 3.0)))[..2], [1, 8]);
    }
}

#[test]
fn a_trimmed_fillet_is_a_torus_and_is_named_for_its_edge() {
    let ([boss, arm], _) = arm_on_boss(10.0);
    let neck = json!({"id": "neck", "type": "fillet", "radius": 3, "edges": [{"name": "arm/+z|boss/side"}]});
    let model = build(&[boss, arm, neck]);
    let faces = &model.topology().unwrap().faces;
    let made: Vec<_> = faces.iter().filter(|face| face.features().contains(&"neck")).collect();
    assert!(matches!(made[..], [face] if matches!(face.surface, Surface::Torus { .. })));
    assert_eq!(made[0].name, "neck/(boss/side&arm/+z)");
}

#[test]
fn a_web_that_is_tangent_to_a_boss() {
    let ([boss, arm], volume) = arm_on_boss(10.0);
    for kind in KINDS {
        assert_volume(
            &[boss.clone(), arm.clone(), kind.of(2.0, &[[20.0, 10.0, 6.0]])],
            volume - flank(kind, 10.0, 2.0),
        );
    }
}

#[test]
fn runs_that_need_different_methods_go_in_one_feature() {
    let ([boss, arm], volume) = arm_on_boss(10.0);
    let both = fillet(2.0, &[[10.0, 0.0, 6.0], [-10.0, 0.0, 15.0]]);
    let rim = Kind::Fillet.sum(2.0, |reach| PI * (100.0 - (10.0 - reach).powi(2)));
    assert_volume(&[boss, arm, both], volume + neck(Kind::Fillet, 10.0, 2.0) - rim);
}

#[test]
fn a_boss_that_touches_the_rim_of_its_plate() {
    let root = |reach: f64| PI * ((8.0 + reach).powi(2) - 64.0) - segment(8.0 + reach, 8.0);
    for kind in KINDS {
        let features =
            [base(40.0, 30.0, 5.0), rod("boss", 8.0, 15.0, [20.0, 8.0, 0.0]), kind.of(2.0, &[[20.0, 16.0, 5.0]])];
        assert_volume(&features, 6000.0 + 640.0 * PI + kind.sum(2.0, root));
    }
}

#[test]
fn the_end_of_a_shaft_with_a_flat() {
    let face = |radius: f64, flat: f64| PI * radius * radius - segment(radius, flat);
    for (kind, flat, size) in [(Kind::Chamfer, 9.0, 2.0), (Kind::Chamfer, 8.5, 1.0), (Kind::Fillet, 9.5, 3.0)] {
        let features = [
            rod("shaft", 10.0, 30.0, [0.0; 3]),
            block("flat", [5.0, 20.0, 21.0], [flat, -10.0, 10.0]).cut(),
            kind.of(size, &[[-10.0, 0.0, 30.0]]),
        ];
        let taken = kind.sum(size, |reach| face(10.0, flat) - face(10.0 - reach, flat));
        assert!(assert_volume(&features, 1000.0 * PI + 20.0 * face(10.0, flat) - taken).warnings.is_empty());
    }
}

#[test]
fn a_blend_over_a_flat_does_not_go_on_along_an_edge_that_was_not_chosen() {
    let flat = |id, x| block(id, [5.0, 20.0, 21.0], [x, -10.0, 10.0]).cut();
    let shaft = [rod("shaft", 10.0, 30.0, [0.0; 3]), flat("right", 9.0), flat("left", -14.0)];
    let one = build(&[&shaft[..], &[chamfer(2.0, &[[0.0, 10.0, 30.0]])]].concat());
    assert_eq!(one.body().place(Point3::new(0.0, -9.9, 29.9)), Ok(Place::Inside));
    assert_eq!(one.warnings[0].code, "approximate_blend");
    let face = |radius: f64| PI * radius * radius - 2.0 * segment(radius, 9.0);
    let taken = Kind::Chamfer.sum(2.0, |reach| face(10.0) - face(10.0 - reach));
    let both = chamfer(2.0, &[[0.0, 10.0, 30.0], [0.0, -10.0, 30.0]]);
    assert_volume(&[&shaft[..], &[both]].concat(), 1000.0 * PI + 20.0 * face(10.0) - taken);
}

#[test]
fn a_blend_that_is_wider_than_the_corners_radius() {
    let outline = json!([{"outer": {"type": "rect", "size": [60, 40], "corner_radius": 3}}]);
    let area = |inset: f64| (60.0 - 2.0 * inset) * (40.0 - 2.0 * inset) - 4.0 * CORNER * (3.0 - inset).max(0.0).powi(2);
    for kind in KINDS {
        let features = [extrude("pad", outline.clone(), 10.0), kind.of(4.0, &[[0.0, 20.0, 10.0]])];
        let taken = kind.sum(4.0, |reach| area(0.0) - area(reach));
        assert!(assert_volume(&features, 10.0 * area(0.0) - taken).warnings.is_empty());
    }
}

#[test]
fn an_upright_edge_after_the_top_rim() {
    let rounded = [base(30.0, 20.0, 10.0), fillet(2.0, &around([0.0, 30.0], [0.0, 20.0], 10.0))];
    let volume = 6000.0 - Kind::Fillet.sum(2.0, |reach| 600.0 - (30.0 - 2.0 * reach) * (20.0 - 2.0 * reach));
    // In the corner's cube, an eighth of a ball takes the place of two quarter cylinders' common part.
    let taken = 8.0 * 4.0 * CORNER + 8.0 * (2.0 / 3.0 - PI / 6.0);
    let model = assert_volume(&[&rounded[..], &[fillet(2.0, &[[0.0, 0.0, 4.0]])]].concat(), volume - taken);
    assert!(model.warnings.is_empty());

    let taken = 8.0 * 0.5 + Kind::Fillet.sum(2.0, |reach| (1.0 - 2.0 * reach).max(0.0).powi(2) / 2.0);
    let model = assert_volume(&[&rounded[..], &[chamfer(1.0, &[[0.0, 0.0, 4.0]])]].concat(), volume - taken);
    assert_eq!(model.warnings[0].code, "approximate_blend");
}

#[test]
fn a_blend_ends_square_at_a_slight_kink() {
    let plate =
        extrude("plate", json!([{"outer": polygon(json!([[0, 0], [40, 0], [40, 20], [20, 19.8], [0, 20]]))}]), 10.0);
    // Its other end is on a face that leans by 1 in 100 from square, which shortens each layer's middle.
    let taken = Kind::Chamfer.sum(1.0, |reach| reach * (0.2f64.hypot(20.0) - reach / 200.0));
    assert_volume(&[plate, chamfer(1.0, &[[30.0, 19.9, 10.0]])], 7960.0 - taken);
}

#[test]
fn a_line_and_an_arc_meet_round_a_jutting_corner() {
    let parts = [rod("boss", 10.0, 15.0, [0.0; 3]), block("arm", [40.0, 12.0, 6.0], [0.0, -6.0, 0.0])];
    let area = |inset: f64| {
        let (radius, half) = (10.0 - inset, 6.0 - inset);
        PI * radius * radius / 2.0 + segment(radius, half) + (40.0 - inset) * 2.0 * half
    };
    let edges = [[-10.0, 0.0, 0.0], [25.0, 6.0, 0.0], [25.0, -6.0, 0.0], [40.0, 0.0, 0.0]];
    let volume = 900.0 * PI + 6.0 * area(0.0) - Kind::Chamfer.sum(2.0, |reach| area(0.0) - area(reach));
    assert_volume(&[&parts[..], &[chamfer(2.0, &edges)]].concat(), volume);
}

#[test]
fn convex_and_concave_chamfers_on_one_face() {
    let ([boss, arm], volume) = arm_on_boss(10.0);
    let edges = [[10.0, 0.0, 6.0], [20.0, 10.0, 6.0], [20.0, -10.0, 6.0]];
    // The outer chamfers' planes go on through the inner one.
    let strip = |radius: f64, half: f64| PI * radius * radius / 2.0 - segment(radius, half);
    let added = Kind::Chamfer.sum(1.0, |reach| strip(10.0 + reach, 8.0 + reach) - strip(10.0, 8.0 + reach));
    assert_volume(&[boss, arm, chamfer(1.0, &edges)], volume + added - 2.0 * flank(Kind::Chamfer, 10.0, 1.0));
}

#[test]
fn the_toe_of_a_gusset_is_blended_without_the_edges_in_line_with_it() {
    let outline = json!([{"outer": polygon(json!([[0, 5], [40, 5], [0, 45]]))}]);
    let gusset = json!({"id": "gusset", "type": "extrude", "start": -17, "distance": 4,
        "sketch": {"plane": "xz", "profiles": outline}});
    let taken = 4.0 * 0.5 * (0.75 * PI).sin();
    assert_volume(&[base(40.0, 30.0, 5.0), gusset, chamfer(1.0, &[[40.0, 15.0, 5.0]])], 9200.0 - taken);
}

#[test]
fn a_fillet_round_a_slanted_cross_hole_whose_strip_a_seam_parts() {
    let shaft = rod("shaft", 12.0, 60.0, [116.894017, 81.738652, 12.682618]);
    let bore = rod("bore", 3.436794, 30.0, [98.080588, 85.689314, 35.714057]).cut();
    let features = [
        shaft.with(json!({"direction": [-0.62711428, 0.13168875, 0.76771463]})),
        bore.with(json!({"direction": [0.45213851, -0.15122452, 0.87903465]})),
        fillet(1.206179, &[[102.195941, 85.695418, 49.569911]]),
    ];
    // Summed over sections square to the ball's path.
    assert!(assert_volume(&features, 26_654.632_6).warnings.is_empty());
}

#[test]
fn a_blend_of_one_piece_of_an_edge_ends_at_a_shallow_notch_or_a_low_rib() {
    let notched = [base(40.0, 20.0, 15.0), block("notch", [4.0, 1.0, 1.0], [18.0, 0.0, 14.0]).cut()];
    assert_volume(&[&notched[..], &[fillet(6.0, &[[9.0, 0.0, 15.0]])]].concat(), 11_996.0 - 18.0 * 36.0 * CORNER);
    let wall = block("wall", [40.0, 5.0, 30.0], [0.0; 3]);
    let ribbed = [base(40.0, 30.0, 5.0), wall, block("rib", [4.0, 25.0, 2.0], [18.0, 5.0, 5.0])];
    assert_volume(&[&ribbed[..], &[chamfer(8.0, &[[9.0, 5.0, 5.0]])]].concat(), 11_200.0 + 18.0 * 32.0);
}

#[test]
fn arms_and_webs_of_any_size_in_any_pose() {
    for seed in 0..4 {
        let mut dice = StdRng::seed_from_u64(seed);
        let (radius, size, kind) =
            (dice.random_range(6.0..14.0), dice.random_range(0.5..4.0), KINDS[seed as usize % 2]);
        let mut vector = |most: f64| Vector3::from_fn(|_, _| dice.random_range(-most..most));
        let (shift, turn) = (vector(100.0), vector(2.0));
        let (features, volume) = arm_on_boss(radius);
        let rotate =
            json!({"axis": {"origin": [0, 0, 0], "direction": turn.data.0[0]}, "angle": turn.norm() * 360.0 / TAU});
        let posed =
            json!({"id": "lever", "type": "body", "features": features, "rotate": rotate, "move": shift.data.0[0]});
        let at = |point: [f64; 3]| [(Isometry3::new(shift, turn) * Point3::from(point)).into()];
        assert_volume(&[posed.clone(), kind.of(size, &at([radius, 0.0, 6.0]))], volume + neck(kind, radius, size));
        assert_volume(&[posed, kind.of(size, &at([20.0, radius, 6.0]))], volume - flank(kind, radius, size));
    }
}

#[test]
fn a_fillet_that_goes_on_from_an_equal_one_leaves_no_face_between_them() {
    let features = [
        base(30.0, 20.0, 10.0),
        fillet(3.0, &[[15.0, 0.0, 10.0]]).with(serde_json::json!({"id": "first"})),
        block("more", [30.0, 20.0, 10.0], [30.0, 0.0, 0.0]),
        fillet(3.0, &[[45.0, 0.0, 10.0]]),
    ];
    let model = assert_volume(&features, 60.0 * (200.0 - 9.0 * (1.0 - std::f64::consts::FRAC_PI_4)));
    assert_eq!(model.measures().unwrap().faces, 7);
}
