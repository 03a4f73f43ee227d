//! The features of a part.

use nalgebra::Vector3;
use schemars::{JsonSchema, Schema};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Axis, Plane, Sketch};
use crate::{Count, Direction, Id, Length, Number, Offset, Point, Size};

/// One step of a part's history.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[schemars(transform = share_common_fields)]
#[non_exhaustive]
pub struct Feature {
    /// Unique in the part. The names of the feature's faces start with it.
    pub id: Id,
    /// For a box, cylinder, sphere, extrude or revolve: `add` by default.
    pub op: Option<Op>,
    /// Skips the feature.
    #[serde(default)]
    pub suppressed: bool,
    /// How exactly its faces must be made.
    pub tolerance: Option<Size>,
    /// Free-form. It is not read.
    pub metadata: Option<Value>,
    #[serde(rename = "{rest}")]
    #[schemars(flatten)]
    pub kind: Kind,
}

/// How a feature's volume combines with the part so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Op {
    Add,
    Cut,
    Intersect,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(tag = "type")]
pub enum Kind {
    Box(Block),
    Cylinder(Cylinder),
    Sphere(Sphere),
    Extrude(Extrude),
    Revolve(Revolve),
    Hole(Hole),
    Fillet(Fillet),
    Chamfer(Chamfer),
    LinearPattern(LinearPattern),
    CircularPattern(CircularPattern),
    Mirror(Mirror),
}

macro_rules! fields {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        $item
    )*};
}

fields! {
    /// A box along the axes.
    pub struct Block {
        pub size: [Size; 3],
        /// The corner with the least coordinates.
        #[serde(default)]
        pub corner: Point,
    }

    /// A cylinder.
    pub struct Cylinder {
        pub radius: Size,
        pub height: Size,
        /// The centre of its base.
        #[serde(default)]
        pub at: Point,
        #[serde(default = "up")]
        pub direction: Direction,
    }

    /// A sphere.
    pub struct Sphere {
        pub radius: Size,
        #[serde(default)]
        pub center: Point,
    }

    /// A sketch swept along its normal.
    pub struct Extrude {
        pub sketch: Sketch,
        /// Signed, along the sketch's normal.
        pub distance: Length,
        /// How far from the sketch's plane the sweep starts.
        #[serde(default)]
        pub start: Length,
    }

    /// A sketch turned about an axis.
    pub struct Revolve {
        pub sketch: Sketch,
        pub axis: Axis,
        /// In degrees, anticlockwise about the axis.
        #[serde(default = "full_turn")]
        pub angle: Number,
    }

    /// A drilled hole. It always cuts.
    pub struct Hole {
        /// The centre of its mouth.
        pub at: Point,
        #[serde(default = "down")]
        pub direction: Direction,
        pub diameter: Size,
        pub depth: Depth,
        /// The drill's point angle in degrees. Without it the bottom is flat.
        pub tip_angle: Option<Number>,
        pub counterbore: Option<Counterbore>,
        pub countersink: Option<Countersink>,
    }

    pub struct Counterbore {
        pub diameter: Size,
        pub depth: Size,
    }

    pub struct Countersink {
        /// At the mouth.
        pub diameter: Size,
        /// The cone's full angle in degrees.
        pub angle: Number,
    }

    /// Rounds edges, and those that continue them tangentially.
    pub struct Fillet {
        pub edges: Vec<Selector>,
        pub radius: Size,
    }

    /// Bevels edges, and those that continue them tangentially.
    pub struct Chamfer {
        pub edges: Vec<Selector>,
        /// From the edge, along each of its faces.
        pub distance: Size,
    }

    /// Copies of earlier features in a row or a grid.
    pub struct LinearPattern {
        pub features: Vec<Id>,
        /// With the original.
        pub count: Count,
        pub step: Offset,
        /// A second direction, which makes a grid.
        pub second: Option<Row>,
    }

    pub struct Row {
        pub count: Count,
        pub step: Offset,
    }

    /// Copies of earlier features about an axis.
    pub struct CircularPattern {
        pub features: Vec<Id>,
        pub axis: Axis,
        /// With the original.
        pub count: Count,
        /// Degrees between copies; 360 / count by default.
        pub step: Option<Number>,
    }

    /// A mirror image of earlier features.
    pub struct Mirror {
        pub features: Vec<Id>,
        pub plane: Plane,
    }

    /// Chooses an edge, by one of its two fields.
    pub struct Selector {
        /// The edge nearest this point.
        pub near: Option<Point>,
        /// A name from an earlier answer.
        pub name: Option<String>,
    }
}

/// The depth to the shoulder, or `through`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Depth {
    Through,
    #[serde(rename = "{number}")]
    #[schemars(untagged)]
    Blind(Size),
}

impl Feature {
    /// How it combines with the part. Blends and patterns have no `op` of their own.
    pub fn operation(&self) -> Option<Op> {
        match self.kind {
            Kind::Box(_) | Kind::Cylinder(_) | Kind::Sphere(_) | Kind::Extrude(_) | Kind::Revolve(_) => {
                Some(self.op.unwrap_or(Op::Add))
            }
            Kind::Hole(_) => Some(Op::Cut),
            _ => None,
        }
    }
}

impl Kind {
    /// The features that a pattern or mirror copies; none for other kinds.
    pub fn copied(&self) -> &[Id] {
        match self {
            Self::LinearPattern(LinearPattern { features, .. })
            | Self::CircularPattern(CircularPattern { features, .. })
            | Self::Mirror(Mirror { features, .. }) => features,
            _ => &[],
        }
    }

    /// The edges and the radius or distance of a fillet or chamfer.
    pub fn blend(&self) -> Option<(&[Selector], f64)> {
        match self {
            Self::Fillet(Fillet { edges, radius: size }) | Self::Chamfer(Chamfer { edges, distance: size }) => {
                Some((edges, size.0))
            }
            _ => None,
        }
    }

    pub fn sketch(&self) -> Option<&Sketch> {
        match self {
            Self::Extrude(Extrude { sketch, .. }) | Self::Revolve(Revolve { sketch, .. }) => Some(sketch),
            _ => None,
        }
    }
}

fn up() -> Direction {
    Direction(Vector3::z_axis())
}

fn down() -> Direction {
    Direction(nalgebra::Unit::new_unchecked(Vector3::new(0.0, 0.0, -1.0)))
}

fn full_turn() -> Number {
    Number(360.0)
}

/// For a field whose default does not serialise as it is written.
pub(super) fn without_default(schema: &mut Schema) {
    schema.remove("default");
}

/// Lists the common fields in each type's branch, so that editors flag an unknown field and complete the rest.
fn share_common_fields(schema: &mut Schema) {
    let Some(Value::Object(common)) = schema.get("properties").cloned() else { return };
    for branch in schema.get_mut("oneOf").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(own) = branch["properties"].as_object_mut() {
            own.extend(common.keys().map(|field| (field.clone(), Value::Bool(true))));
        }
        branch["additionalProperties"] = false.into();
    }
}
