//! Sketches as designers constrain them, each with the place of every point worked out on paper.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector2;

/// Curves are named by their points: `ab` is a line, and `abo` an arc about `o`. A rule is `type items [value]`.
/// Every design also has the fixed axes `ox` and `oy`.
pub struct Design {
    pub points: Vec<(char, Vector2<f64>)>,
    pub curves: String,
    pub rules: String,
}

/// Designs of one shape. Any lengths within the ranges give that shape, as does any multiple of them.
pub struct Family {
    pub name: &'static str,
    pub ranges: &'static [[f64; 2]],
    pub draw: fn(&[f64]) -> Design,
}

pub const FAMILIES: [Family; 9] = [
    Family { name: "hexagon", ranges: &[[5.0, 60.0]], draw: hexagon },
    Family { name: "heptagon", ranges: &[[5.0, 60.0]], draw: heptagon },
    Family { name: "rounded plate", ranges: &[[21.0, 200.0], [21.0, 90.0], [0.5, 10.0]], draw: rounded_plate },
    Family { name: "belt", ranges: &[[2.0, 30.0], [2.0, 30.0], [28.2, 150.0]], draw: belt },
    Family { name: "shaft with a flat", ranges: &[[13.0, 13.1], [12.9, 12.998]], draw: shaft_with_flat },
    Family {
        name: "toggle",
        ranges: &[[99.0, 99.98], [60.0, 61.0], [40.0, 41.0], [30.0, 70.0], [31.1, 69.0]],
        draw: toggle,
    },
    Family { name: "idler", ranges: &[[10.0, 20.0], [10.0, 20.0], [41.0, 60.0], [20.02, 60.0]], draw: idler },
    Family { name: "ogee", ranges: &[[5.0, 40.0], [5.0, 40.0], [0.2, 9.9]], draw: ogee },
    Family { name: "gusset", ranges: &[[60.0, 150.0], [0.5, 12.0], [30.0, 150.0]], draw: gusset },
];

fn at(x: f64, y: f64) -> Vector2<f64> {
    Vector2::new(x, y)
}

fn polar(radius: f64, angle: f64) -> Vector2<f64> {
    at(angle.cos(), angle.sin()) * radius
}

/// The point to the left of the way from `a` to `b`, at these distances from them.
fn apex(a: Vector2<f64>, from_a: f64, b: Vector2<f64>, from_b: f64) -> Vector2<f64> {
    let (base, way) = ((b - a).norm(), (b - a).normalize());
    let along = (base * base + from_a * from_a - from_b * from_b) / (2.0 * base);
    a + way * along + at(-way.y, way.x) * (from_a * from_a - along * along).sqrt()
}

fn design(points: impl IntoIterator<Item = Vector2<f64>>, curves: &str, rules: String) -> Design {
    Design { points: ('a'..).zip(points).collect(), curves: curves.to_owned(), rules }
}

fn hexagon(size: &[f64]) -> Design {
    let corners = (0..6).map(|k| polar(size[0] / 3f64.sqrt(), (150.0 - 60.0 * f64::from(k)).to_radians()));
    let equal = "equal ab bc, equal bc cd, equal cd de, equal de ef, equal ef fa";
    let rules = format!(
        "on b oy, vertical cd, vertical fa, {equal}, symmetric b e ox, distance d fa {}, angle oy oa 60",
        size[0]
    );
    design(corners, "ab bc cd de ef fa oa", rules)
}

fn heptagon(side: &[f64]) -> Design {
    let corners = (0..7).map(|k| polar(side[0] / 2.0 / (PI / 7.0).sin(), TAU * f64::from(k) / 7.0));
    let on = "on c abo, on d abo, on e abo, on f abo, on g abo";
    let equal = "equal ab bc, equal ab cd, equal ab de, equal ab ef, equal ab fg, equal ab ga";
    design(corners, "ab bc cd de ef fg ga abo", format!("on a ox, {on}, {equal}, length ab {}", side[0]))
}

fn rounded_plate(sizes: &[f64]) -> Design {
    let [w, h, r] = sizes.try_into().unwrap();
    let ends = [[r, 0.0], [w - r, 0.0], [w, r], [w, h - r], [w - r, h], [r, h], [0.0, h - r], [0.0, r]];
    let centers = [[w - r, r], [w - r, h - r], [r, h - r], [r, r]];
    let rules = format!(
        "on a ox, on h oy, horizontal ab, vertical cd, horizontal ef, vertical gh, parallel ab ef, tangent ab bci, \
         tangent cd bci, tangent cd dej, tangent ef dej, tangent ef fgk, tangent gh fgk, tangent gh hal, tangent ab hal, \
         equal bci dej, equal dej fgk, equal fgk hal, radius hal {r}, distance c gh {w}, distance e ab {h}, length ab {}",
        w - 2.0 * r
    );
    design(ends.into_iter().chain(centers).map(Vector2::from), "ab bci cd dej ef fgk gh hal", rules)
}

fn belt(sizes: &[f64]) -> Design {
    let [first, second, apart] = sizes.try_into().unwrap();
    let (angle, center) = (((first - second) / apart).acos(), at(apart, 0.0));
    let points = [
        polar(first, angle),
        polar(first, -angle),
        center + polar(second, -angle),
        center + polar(second, angle),
        center,
    ];
    let rules = format!(
        "on e ox, tangent bc abo, tangent bc cde, tangent da cde, tangent da abo, radius abo {first}, radius cde {second}, distance o e {apart}"
    );
    design(points, "abo bc cde da", rules)
}

/// The flat is only just inside the shaft, and a keyway's floor lies beside it.
fn shaft_with_flat(sizes: &[f64]) -> Design {
    let [radius, flat] = sizes.try_into().unwrap();
    let half = (radius * radius - flat * flat).sqrt();
    let rules =
        format!("radius abo {radius}, distance a oy {flat}, vertical ba, on c ox, distance c ba {}", flat / 3.0);
    design([at(flat, half), at(flat, -half), at(flat * 2.0 / 3.0, 0.0)], "abo ba", rules)
}

/// A knee that is nearly straight, and carries a triangle.
fn toggle(sizes: &[f64]) -> Design {
    let [base, thigh, shin, stay, strut] = sizes.try_into().unwrap();
    let (foot, origin) = (at(base, 0.0), at(0.0, 0.0));
    let knee = apex(origin, thigh, foot, shin);
    let rules = format!(
        "on a ox, distance o a {base}, length ob {thigh}, length ba {shin}, length oc {stay}, length cb {strut}"
    );
    design([foot, knee, apex(origin, stay, knee, strut)], "ob ba oc cb", rules)
}

/// An arc that blends two circles.
fn idler(sizes: &[f64]) -> Design {
    let [first, second, apart, blend] = sizes.try_into().unwrap();
    let other = at(apart, 0.0);
    let center = apex(at(0.0, 0.0), first + blend, other, second + blend);
    let touches = [center.normalize() * first, other + (center - other).normalize() * second];
    let rules = format!(
        "on a ox, on e ox, on f ox, tangent cdb ceo, tangent cdb fda, radius ceo {first}, radius fda {second}, distance o a {apart}, radius cdb {blend}"
    );
    design([other, center, touches[0], touches[1], at(-first, 0.0), at(apart + second, 0.0)], "cdb ceo fda", rules)
}

/// Two arcs that step from one level to another.
fn ogee(sizes: &[f64]) -> Design {
    let [lower, upper, rise] = sizes.try_into().unwrap();
    let (first, sweep) = (at(0.0, lower), (1.0 - rise / (lower + upper)).acos());
    let [joint, second] = [lower, lower + upper].map(|reach| first + polar(reach, sweep - PI / 2.0));
    let rules = format!(
        "tangent ox oba, tangent oba dbc, vertical c d, radius oba {lower}, radius dbc {upper}, distance d ox {rise}"
    );
    design([first, joint, second, second + at(0.0, upper)], "oba dbc", rules)
}

/// A right triangle whose tip is rounded.
fn gusset(sizes: &[f64]) -> Design {
    let [base, radius, height] = sizes.try_into().unwrap();
    let (center, top) = (at(base, radius), at(0.0, height));
    let touch = apex(top, ((center - top).norm_squared() - radius * radius).sqrt(), center, radius);
    let rules = format!(
        "horizontal oa, perpendicular oa do, tangent oa abc, tangent bd abc, length oa {base}, radius abc {radius}, length do {height}"
    );
    design([at(base, 0.0), touch, center, top], "oa abc bd do", rules)
}
