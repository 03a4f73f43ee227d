//! Seeded parts.

use serde_json::{Value, json};

struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    /// On a grid, so that faces often coincide or touch.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        ((low + (high - low) * self.below(1000) as f64 / 999.0) / 2.5).round() * 2.5
    }
}

/// The plane square to an axis at a height, with x along the next axis.
fn plane(axis: usize, height: f64) -> Value {
    let along = |axis: usize, length: f64| [0, 1, 2].map(|i| if i == axis % 3 { length } else { 0.0 });
    json!({"origin": along(axis, height), "normal": along(axis, 1.0), "x_axis": along(axis + 1, 1.0)})
}

/// Profiles within a rectangle: round ones, arcs, inner loops, and pairs that touch or stand apart.
fn profiles(dice: &mut Dice, [x, y]: [f64; 2], [a, b]: [f64; 2], may_be_hollow: bool) -> Value {
    let radius = a.min(b);
    let circle = |x: f64, radius: f64| json!({"type": "circle", "center": [x, y], "radius": radius});
    let rect = |x: f64, a: f64, b: f64, corner: f64| json!({"type": "rect", "center": [x, y], "size": [2.0 * a, 2.0 * b], "corner_radius": corner});
    let polygon = |corners: &[[f64; 2]]| json!({"type": "polygon", "points": corners.iter().map(|[u, v]| [x + u * a, y + v * b]).collect::<Vec<_>>()});
    let arch = json!({"type": "path", "start": [x - a, y - b], "segments": [
        {"to": [x + a, y - b]}, {"to": [x + a, y + b - radius / 2.0]},
        {"to": [x - a, y + b - radius / 2.0], "through": [x, y + b]}]});
    let mut drawn = match dice.below(12) {
        0 | 1 => json!([{"outer": circle(x, radius)}]),
        2 => json!([{"outer": circle(x, radius), "holes": [circle(x, radius / 2.0)]}]),
        3 | 4 => json!([{"outer": rect(x, a, b, 0.0)}]),
        5 => json!([{"outer": rect(x, a, b, radius / 2.0), "holes": [circle(x, radius / 3.0)]}]),
        6 => json!([{"outer": rect(x, a, b, 0.0), "holes": [rect(x, a / 2.0, b / 2.0, radius / 4.0)]}]),
        7 => json!([{"outer": polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]])}]),
        8 => json!([{"outer": polygon(&[[-1.0, -1.0], [1.0, -1.0], [0.5, 1.0], [-0.5, 1.0]])}]),
        9 => json!([{"outer": arch, "holes": [circle(x, radius / 3.0)]}]),
        10 => {
            json!([{"outer": rect(x - a / 2.0, a / 2.0, b, 0.0)}, {"outer": rect(x + a / 2.0, a / 2.0, b / 2.0, 0.0)}])
        }
        _ => json!([{"outer": circle(x - 0.6 * a, radius / 3.0)}, {"outer": circle(x + 0.6 * a, radius / 3.0)}]),
    };
    if !may_be_hollow {
        drawn[0] = json!({"outer": drawn[0]["outer"]});
    }
    drawn
}

/// One to five added extrusions. Each later one starts on a side of the box round an earlier one, on any axis.
///
/// As in parts that are meant to be made, none grows into another, and none has an inner loop that is shut at both
/// ends. Nothing else keeps them machinable.
pub fn added(seed: u64) -> Value {
    pads(seed, false)
}

/// As [`added`], but the extrusions may grow into each other, which often leaves an undercut.
pub fn tangled(seed: u64) -> Value {
    pads(seed, true)
}

fn pads(seed: u64, may_overlap: bool) -> Value {
    let mut dice = Dice(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let mut boxes = vec![[[0.0; 3], [dice.between(30.0, 90.0), dice.between(30.0, 60.0), dice.between(5.0, 30.0)]]];
    let mut axes = vec![2];
    for _ in 0..[0, 1, 1, 2, 2, 3, 4][dice.below(7)] {
        let (parent, is_far) = (dice.below(boxes.len()), dice.below(3) > 0);
        let axis = if dice.below(2) == 0 { axes[parent] } else { dice.below(3) };
        let [mut low, mut high] = boxes[parent];
        for i in [(axis + 1) % 3, (axis + 2) % 3] {
            let (middle, width) = ((low[i] + high[i]) / 2.0, high[i] - low[i]);
            let half = dice.between(0.2 * width, 0.6 * width).max(5.0);
            let middle = [middle, middle, low[i] + half, dice.between(low[i], high[i])][dice.below(4)];
            (low[i], high[i]) = (middle - half, middle + half);
        }
        let length = dice.between(5.0, 30.0);
        (low[axis], high[axis]) =
            if is_far { (high[axis], high[axis] + length) } else { (low[axis] - length, low[axis]) };
        if may_overlap || boxes.iter().all(|[from, to]| (0..3).any(|i| high[i] <= from[i] || to[i] <= low[i])) {
            boxes.push([low, high]);
            axes.push(axis);
        }
    }
    let feature = |(index, (&[low, high], axis)): (usize, (&[[f64; 3]; 2], usize))| {
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let is_shut = |height: f64, end: usize| boxes.iter().any(|other| other[end][axis] == height);
        let profiles = profiles(
            &mut dice,
            across.map(|i| (low[i] + high[i]) / 2.0),
            across.map(|i| (high[i] - low[i]) / 2.0),
            !(is_shut(low[axis], 1) && is_shut(high[axis], 0)),
        );
        json!({"id": format!("pad{index}"), "type": "extrude", "distance": high[axis] - low[axis],
               "sketch": {"plane": plane(axis, low[axis]), "profiles": profiles}})
    };
    json!({"features": boxes.iter().zip(axes).enumerate().map(feature).collect::<Value>()})
}

/// A block with eleven pockets and holes, each entered from one of its sides.
pub fn milled(seed: u64) -> Value {
    let mut dice = Dice(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let size = [100.0, 70.0, 40.0];
    let cut = |index: usize| {
        let (axis, sign) = [(2, 1.0), (2, 1.0), (2, -1.0), (0, 1.0), (1, -1.0)][dice.below(5)];
        let (side, depth) = (if sign > 0.0 { size[axis] } else { 0.0 }, dice.between(5.0, 20.0));
        let center = [1, 2].map(|i| dice.between(5.0, size[(axis + i) % 3] - 5.0));
        if dice.below(2) == 0 {
            let outer = json!({"type": "rect", "center": center, "corner_radius": 3, "size": [dice.between(10.0, 40.0), dice.between(10.0, 30.0)]});
            return json!({"id": format!("pocket{index}"), "type": "extrude", "op": "cut", "distance": -sign * depth,
                          "sketch": {"plane": plane(axis, side), "profiles": [{"outer": outer}]}});
        }
        let (mut at, mut direction) = ([side; 3], [0.0; 3]);
        (at[(axis + 1) % 3], at[(axis + 2) % 3], direction[axis]) = (center[0], center[1], -sign);
        let depth = if dice.below(2) == 0 { json!("through") } else { json!(depth) };
        json!({"id": format!("hole{index}"), "type": "hole", "at": at, "direction": direction, "diameter": 4 + dice.below(5),
               "depth": depth, "tip_angle": 118})
    };
    json!({"features": std::iter::once(json!({"id": "block", "type": "box", "size": size})).chain((1..12).map(cut)).collect::<Value>()})
}
