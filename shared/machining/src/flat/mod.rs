//! Exact plane geometry on lines and arcs.

mod arrangement;
mod nest;
mod network;
mod outline;
mod side;

use std::ops::ControlFlow;

use billet_model::Side;
use nalgebra::Point2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

pub use self::arrangement::{Arrangement, Cell};
pub use self::side::{SideExt, arc_about, encloses, polygon};

/// A curve that parts the plane.
#[derive(Clone)]
pub struct Stroke {
    pub side: Side,
    /// It only approximates a curve that is no line or arc, so no tool may follow it.
    pub rough: bool,
}

/// The least and the greatest corner of a rectangle.
pub type Span = [Point2<f64>; 2];

pub fn span_of(points: impl IntoIterator<Item = Point2<f64>>) -> Span {
    let nothing = [Point2::new(f64::MAX, f64::MAX), Point2::new(f64::MIN, f64::MIN)];
    points.into_iter().fold(nothing, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

pub fn widened([low, high]: Span, margin: f64) -> Span {
    [low.map(|c| c - margin), high.map(|c| c + margin)]
}

/// Finds numbered rectangles by place.
pub struct Finder(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl Finder {
    pub fn new(spans: impl IntoIterator<Item = (usize, Span)>) -> Self {
        let entry = |(index, [low, high]): (usize, Span)| {
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), index)
        };
        Self(RTree::bulk_load(spans.into_iter().map(entry).collect()))
    }

    /// The lowest of those that hold a point and pass a test.
    pub fn first_at(&self, point: Point2<f64>, passes: impl Fn(usize) -> bool) -> Option<usize> {
        let mut first = None;
        let _ = self.0.locate_all_at_point_int(point.into(), |entry| {
            if first.is_none_or(|first| entry.data < first) && passes(entry.data) {
                first = Some(entry.data);
            }
            ControlFlow::<()>::Continue(())
        });
        first
    }

    /// Those that meet a rectangle, in rising order.
    pub fn meeting(&self, [low, high]: Span) -> Vec<usize> {
        let place = AABB::from_corners(low.into(), high.into());
        let mut found: Vec<usize> = self.0.locate_in_envelope_intersecting(place).map(|entry| entry.data).collect();
        found.sort_unstable();
        found
    }
}
