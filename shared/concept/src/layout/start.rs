//! Orientations to start from. An element with no guess follows those that it is constrained to.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Vector3;

use super::{Axes, axes};
use crate::design::{Design, Element, Form, Relation};
use crate::site::{Kind, Site};

/// A rule's wish that an element's site make an angle with another's, in either sense.
struct Wish {
    own: Site,
    other: Site,
    angle: f64,
}

pub(super) fn orientations(design: &Design) -> Vec<Axes> {
    let elements = &design.elements;
    let wishes = wishes(design);
    let guessed = |element: &Element| match (element.direction, element.x_axis) {
        (Some(z), Some(x)) => Some(axes(z, x)),
        (Some(z), None) if element.form != Form::Wall => Some(axes(z, Vector3::x())),
        _ => None,
    };
    let mut known: Vec<Option<Axes>> = elements.iter().map(guessed).collect();
    // By id, so that the order of the lists has no say.
    let mut open: Vec<usize> = (0..elements.len()).filter(|&index| known[index].is_none()).collect();
    open.sort_by_key(|&index| &elements[index].id);
    while !open.is_empty() {
        let certainty = |&index: &usize| {
            let heard = wishes[index].iter().filter(|wish| known[wish.other.element].is_some());
            (elements[index].direction.is_some(), heard.map(|wish| 1 + u8::from(wish.angle == 0.0)).max())
        };
        let best = open.iter().map(certainty).max().expect("some are open");
        let ready: Vec<usize> = open.iter().copied().filter(|index| certainty(index) == best).collect();
        for index in ready.into_iter().take(if best.1.is_some() { usize::MAX } else { 1 }) {
            known[index] = Some(choose(&elements[index], &wishes[index], &known));
        }
        open.retain(|&index| known[index].is_none());
    }
    known.into_iter().flatten().collect()
}

fn wishes(design: &Design) -> Vec<Vec<Wish>> {
    let mut wishes: Vec<Vec<Wish>> = design.elements.iter().map(|_| Vec::new()).collect();
    for rule in design.rules.iter().filter(|rule| rule.sites[0].kind != Kind::Point) {
        let [a, b] = rule.sites;
        let between = match rule.relation {
            Relation::Perpendicular => FRAC_PI_2,
            Relation::Angle(value) => value.sin().asin(),
            _ => 0.0,
        };
        let angle = if a.kind == b.kind { between } else { FRAC_PI_2 - between };
        wishes[a.element].push(Wish { own: a, other: b, angle });
        wishes[b.element].push(Wish { own: b, other: a, angle });
    }
    for own in &mut wishes {
        own.sort_by_key(|wish| (wish.angle != 0.0, &design.elements[wish.other.element].id));
    }
    wishes
}

/// Of the frames that lie along its neighbours' axes or the world's, the first that misses the wishes least.
fn choose(element: &Element, wishes: &[Wish], known: &[Option<Axes>]) -> Axes {
    let heard: Vec<(&Wish, Axes)> = wishes.iter().filter_map(|wish| Some((wish, known[wish.other.element]?))).collect();
    let along = |axis: usize| {
        let parallel = heard.iter().filter(move |(wish, _)| wish.angle == 0.0 && wish.own.axis == axis);
        parallel.map(|(wish, frame)| frame[wish.other.axis] * wish.other.sense * wish.own.sense).take(1)
    };
    let candidates = |guess: Option<Vector3<f64>>, axis: usize| -> Vec<Vector3<f64>> {
        let world = (0..3).map(|onward| Vector3::ith((axis + onward) % 3, 1.0));
        let others = along(axis).chain(world).chain(heard.iter().take(3).flat_map(|(_, frame)| *frame));
        guess.map_or_else(|| others.collect(), |guess| vec![guess])
    };
    let miss = |frame: &Axes| -> f64 {
        let one = |(wish, other): &(&Wish, Axes)| {
            let (own, other) = (frame[wish.own.axis], other[wish.other.axis]);
            (own.cross(&other).norm().atan2(own.dot(&other).abs()) - wish.angle).abs()
        };
        heard.iter().map(one).sum()
    };
    let mut best = (f64::INFINITY, axes(Vector3::z(), Vector3::x()));
    for z in candidates(element.direction, 2) {
        for x in candidates(element.x_axis, 0).into_iter().filter(|x| x.cross(&z).norm() > 1e-4) {
            let frame = axes(z, x);
            let miss = miss(&frame) + element.x_axis.map_or(0.0, |x| x.dot(&z).abs());
            if miss < best.0 - 1e-6 {
                best = (miss, frame);
            }
        }
    }
    best.1
}
