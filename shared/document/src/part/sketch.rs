//! Sketches: closed profiles on a plane.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Plane;
use crate::{Id, Length, Point2d, Size};

/// Closed profiles on a plane. They may touch or overlap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sketch {
    /// `xy` by default.
    #[serde(default)]
    #[schemars(transform = super::feature::without_default)]
    pub plane: Plane,
    pub profiles: Vec<Profile>,
}

/// A region: an outline, less its holes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub outer: Loop,
    #[serde(default)]
    pub holes: Vec<Loop>,
}

/// A closed curve. It may run either way round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[schemars(tag = "type")]
pub enum Loop {
    Rect {
        size: [Size; 2],
        #[serde(default)]
        center: Point2d,
        #[serde(default)]
        corner_radius: Length,
        /// Stands for the loop's position in the names of its faces.
        name: Option<Id>,
    },
    Circle {
        radius: Size,
        #[serde(default)]
        center: Point2d,
        /// Stands for the loop's position in the name of its face.
        name: Option<Id>,
    },
    Polygon {
        points: Vec<Point2d>,
        /// Stands for the loop's position in the names of its faces.
        name: Option<Id>,
    },
    /// Lines and arcs. A line closes it if it ends away from its start.
    Path {
        start: Point2d,
        segments: Vec<Segment>,
        /// Stands for the loop's position in the names of its faces.
        name: Option<Id>,
    },
}

/// A line, or with `through` an arc.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Segment {
    pub to: Point2d,
    /// Any point of the arc between its ends.
    pub through: Option<Point2d>,
    /// Names its face, which then keeps that name when the sketch gains or loses segments.
    pub name: Option<Id>,
}

impl Profile {
    /// The outline, then the holes.
    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        std::iter::once(&self.outer).chain(&self.holes)
    }
}

impl Loop {
    pub fn name(&self) -> Option<&Id> {
        let (Self::Rect { name, .. }
        | Self::Circle { name, .. }
        | Self::Polygon { name, .. }
        | Self::Path { name, .. }) = self;
        name.as_ref()
    }

    /// How many lines and arcs it has at most.
    pub fn segment_count(&self) -> usize {
        match self {
            Self::Rect { .. } => 8,
            Self::Circle { .. } => 1,
            Self::Polygon { points, .. } => points.len(),
            Self::Path { segments, .. } => segments.len() + 1,
        }
    }
}
