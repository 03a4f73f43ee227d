//! Sketches: closed profiles on a plane.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Plane, Reference};
use crate::constrained::{Constraint, Curve, Drawing, Points};
use crate::{Id, Length, Number, Point2d, Size};

/// Closed profiles on a plane. They may touch or overlap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sketch {
    /// `xy` by default.
    #[serde(default)]
    #[schemars(transform = super::feature::without_default)]
    pub plane: Plane,
    /// In place of `plane`: a flat face or a datum plane.
    pub on: Option<Reference>,
    #[serde(default)]
    pub profiles: Vec<Profile>,
    /// In place of `profiles`: first guesses of the points of a constrained sketch.
    pub points: Option<Points>,
    /// Between `points`. Their closed loops are the profiles.
    #[serde(default)]
    pub curves: Vec<Curve>,
    #[serde(default)]
    pub constraints: Vec<Constraint>,
}

impl Sketch {
    /// None if it has its profiles drawn.
    pub fn drawing(&self) -> Option<Drawing<'_>> {
        Some(Drawing { points: self.points.as_ref()?, curves: &self.curves, constraints: &self.constraints })
    }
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
#[non_exhaustive]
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
    Ellipse {
        /// Along its own x and y.
        radii: [Size; 2],
        #[serde(default)]
        center: Point2d,
        /// In degrees, anticlockwise from the sketch's x axis.
        angle: Option<Number>,
        /// Stands for the loop's position in the name of its face.
        name: Option<Id>,
    },
    /// Two half circles, and the lines between them.
    Slot {
        /// The centre of one end.
        from: Point2d,
        /// The centre of the other.
        to: Point2d,
        width: Size,
        /// Stands for the loop's position in the names of its faces.
        name: Option<Id>,
    },
    /// A smooth closed curve through points.
    Spline {
        points: Vec<Point2d>,
        /// Stands for the loop's position in the name of its face.
        name: Option<Id>,
    },
    /// Lines, arcs and splines. A line closes it if it ends away from its start.
    Path {
        start: Point2d,
        segments: Vec<Segment>,
        /// Stands for the loop's position in the names of its faces.
        name: Option<Id>,
    },
}

/// A line, with `through` an arc, or with `spline` a smooth curve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    pub to: Point2d,
    /// Any point of the arc between its ends.
    pub through: Option<Point2d>,
    /// The points that a spline passes through between its ends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spline: Vec<Point2d>,
    /// Names its face, which then keeps that name when the sketch gains or loses segments.
    pub name: Option<Id>,
}

impl Segment {
    /// A line, or with `through` an arc.
    pub fn new(to: Point2d, through: Option<Point2d>, name: Option<Id>) -> Self {
        Self { to, through, spline: Vec::new(), name }
    }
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
        | Self::Ellipse { name, .. }
        | Self::Slot { name, .. }
        | Self::Spline { name, .. }
        | Self::Path { name, .. }) = self;
        name.as_ref()
    }

    /// How many lines, arcs and spans of splines it has at most.
    pub fn segment_count(&self) -> usize {
        match self {
            Self::Rect { .. } | Self::Ellipse { .. } => 8,
            Self::Circle { .. } => 1,
            Self::Slot { .. } => 4,
            Self::Polygon { points, .. } | Self::Spline { points, .. } => points.len(),
            Self::Path { segments, .. } => segments.iter().map(|segment| 1 + segment.spline.len()).sum::<usize>() + 1,
        }
    }
}
