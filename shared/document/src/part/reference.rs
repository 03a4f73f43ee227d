//! References to faces, edges and datums, by which a feature follows its parents.

use super::{Axis, Plane};
use crate::{Direction, Id, Length, Number, Offset, Point};

fields! {
    /// Chooses a face or an edge of the part so far, by one of its two fields.
    pub struct Selector {
        /// The one nearest this point.
        pub near: Option<Point>,
        /// A name from an earlier answer.
        pub name: Option<String>,
    }

    /// A face, an edge or a datum, by one of its fields.
    pub struct Reference {
        /// The face nearest this point.
        pub near: Option<Point>,
        /// A face's name from an earlier answer.
        pub name: Option<String>,
        pub edge: Option<Selector>,
        /// The id of an earlier datum.
        pub datum: Option<Id>,
    }

    /// A point for later features to refer to.
    pub struct DatumPoint {
        /// The centre of this; the origin by default.
        pub on: Option<Reference>,
        /// From there.
        pub offset: Option<Offset>,
    }

    /// A line for later features to refer to, by one of its fields.
    pub struct DatumAxis {
        pub axis: Option<Axis>,
        /// The axis of a round face or edge, or a straight edge.
        pub on: Option<Reference>,
        /// From the centre of the first to that of the second.
        pub through: Option<[Reference; 2]>,
    }

    /// A plane for later features to refer to, from one of `plane`, `on` and `between`.
    pub struct DatumPlane {
        pub plane: Option<Plane>,
        /// A flat face, or another datum plane.
        pub on: Option<Reference>,
        /// Halfway between two parallel ones, facing as the first.
        pub between: Option<[Reference; 2]>,
        /// Along its normal.
        #[serde(default)]
        pub offset: Length,
        /// An axis to turn it about, by `angle`.
        pub about: Option<Reference>,
        /// In degrees.
        pub angle: Option<Number>,
        /// Its origin is its point nearest the centre of this.
        pub origin: Option<Reference>,
        pub x_axis: Option<Direction>,
    }
}

impl Reference {
    /// The face that it chooses, if it is one.
    pub fn face(&self) -> Option<Selector> {
        (self.near.is_some() || self.name.is_some()).then(|| Selector { near: self.near, name: self.name.clone() })
    }
}
