//! The features that go beyond prisms, revolutions and holes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::feature::without_default;
use super::{Axis, Feature, Plane, Reference, Segment, Selector, Sketch};
use crate::{Direction, Id, Number, Offset, Point, Point2d, Size};

fields! {
    /// A sketch carried along a path.
    pub struct Sweep {
        pub sketch: Sketch,
        pub path: Rail,
    }

    /// Lines and arcs in space. Lines may meet at corners, which are mitred; arcs join tangentially.
    pub struct Rail {
        /// In the sketch's plane.
        pub start: Point,
        pub segments: Vec<Leg>,
    }

    /// A line, or with `through` an arc.
    pub struct Leg {
        pub to: Point,
        /// Any point of the arc between its ends.
        pub through: Option<Point>,
        /// Stands for the segment's position in the names of its faces.
        pub name: Option<Id>,
    }

    /// A solid through two or more sketches of one profile each.
    pub struct Loft {
        pub sketches: Vec<Sketch>,
        /// Straight from each sketch to the next, and not smooth through all.
        #[serde(default)]
        pub ruled: bool,
    }

    /// Hollows the part.
    pub struct Shell {
        /// Of the walls, inward.
        pub thickness: Size,
        /// The faces to open. Without any the cavity is closed.
        #[serde(default)]
        pub faces: Vec<Selector>,
    }

    /// Tilts faces about the line where they cross a neutral plane.
    pub struct Draft {
        pub faces: Vec<Selector>,
        /// In degrees. Positive narrows the part along `direction`.
        pub angle: Number,
        /// The neutral plane; `xy` by default.
        #[serde(default)]
        #[schemars(transform = without_default)]
        pub plane: Plane,
        /// In place of `plane`: a flat face or a datum plane.
        pub on: Option<Reference>,
        /// The pull. By default the plane's normal, or into the part from a face.
        pub direction: Option<Direction>,
    }

    /// A wall that fills the space between an open path and the part.
    pub struct Rib {
        /// The wall's middle; `xy` by default.
        #[serde(default)]
        #[schemars(transform = without_default)]
        pub plane: Plane,
        /// In place of `plane`: a flat face or a datum plane.
        pub on: Option<Reference>,
        pub path: OpenPath,
        pub thickness: Size,
        /// Needed only where the part closes both sides of the path.
        pub side: Option<Hand>,
    }

    /// Lines and arcs in a plane. Its ends go straight on until they meet the part.
    pub struct OpenPath {
        pub start: Point2d,
        pub segments: Vec<Segment>,
    }

    /// A history of its own, whose solid is scaled, turned and moved, in that order, and then applied by `op`.
    pub struct SubPart {
        pub features: Vec<Feature>,
        /// About the origin.
        pub scale: Option<Number>,
        pub rotate: Option<Rotation>,
        #[serde(rename = "move")]
        pub shift: Option<Offset>,
    }

    pub struct Rotation {
        pub axis: Axis,
        /// In degrees, anticlockwise about the axis.
        pub angle: Number,
    }

    /// The solids of a STEP file.
    pub struct Import {
        /// The file's text; or the file, plain or gzipped, in Base64.
        pub step: String,
    }
}

/// A side of a path, looking along it from above its plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Hand {
    Left,
    Right,
}
