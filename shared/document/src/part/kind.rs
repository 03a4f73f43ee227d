//! The types of feature.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::*;
use crate::Id;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(tag = "type")]
#[non_exhaustive]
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
    Sweep(Sweep),
    Loft(Loft),
    Shell(Shell),
    Draft(Draft),
    Rib(Rib),
    Body(SubPart),
    Import(Import),
    DatumPoint(DatumPoint),
    DatumAxis(DatumAxis),
    DatumPlane(Box<DatumPlane>),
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
            Self::Fillet(Fillet { edges, radius: size, .. }) | Self::Chamfer(Chamfer { edges, distance: size, .. }) => {
                Some((edges, size.0))
            }
            _ => None,
        }
    }

    /// A datum has no volume, and is no step of the history.
    pub fn is_datum(&self) -> bool {
        matches!(self, Self::DatumPoint(_) | Self::DatumAxis(_) | Self::DatumPlane(_))
    }

    /// Its field `sketch`.
    pub fn sketch(&self) -> Option<&Sketch> {
        match self {
            Self::Extrude(Extrude { sketch, .. })
            | Self::Revolve(Revolve { sketch, .. })
            | Self::Sweep(Sweep { sketch, .. }) => Some(sketch),
            _ => None,
        }
    }

    /// All its sketches, each with its pointer from the feature.
    pub fn sketches(&self) -> Vec<(String, &Sketch)> {
        match self {
            Self::Loft(loft) => listed("sketches", &loft.sketches).collect(),
            _ => self.sketch().map(|sketch| ("/sketch".to_owned(), sketch)).into_iter().collect(),
        }
    }

    /// Its lists of edges or faces, each item with its pointer from the feature.
    pub fn selectors(&self) -> Vec<(String, &Selector)> {
        match self {
            Self::Fillet(fillet) => listed("edges", &fillet.edges).collect(),
            Self::Chamfer(chamfer) => {
                listed("edges", &chamfer.edges).chain(chamfer.face.iter().map(|face| ("/face".into(), face))).collect()
            }
            Self::Shell(Shell { faces, .. }) | Self::Draft(Draft { faces, .. }) => listed("faces", faces).collect(),
            _ => Vec::new(),
        }
    }

    /// What it is placed by, each with its pointer from the feature.
    pub fn references(&self) -> Vec<(String, &Reference)> {
        let (singles, pair) = match self {
            Self::Extrude(extrude) => (vec![("up_to", &extrude.up_to)], None),
            Self::Revolve(Revolve { about, .. })
            | Self::CircularPattern(CircularPattern { about, .. })
            | Self::Mirror(Mirror { about, .. }) => (vec![("about", about)], None),
            Self::Hole(Hole { on, .. })
            | Self::Draft(Draft { on, .. })
            | Self::Rib(Rib { on, .. })
            | Self::DatumPoint(DatumPoint { on, .. }) => (vec![("on", on)], None),
            Self::DatumAxis(axis) => (vec![("on", &axis.on)], Some(("through", &axis.through))),
            Self::DatumPlane(plane) => (
                vec![("on", &plane.on), ("about", &plane.about), ("origin", &plane.origin)],
                Some(("between", &plane.between)),
            ),
            _ => (Vec::new(), None),
        };
        let drawn = self.sketches().into_iter().filter_map(|(at, sketch)| Some((at + "/on", sketch.on.as_ref()?)));
        let singles = singles.into_iter().filter_map(|(field, single)| Some((format!("/{field}"), single.as_ref()?)));
        let pairs = pair.and_then(|(field, pair)| Some(listed(field, pair.as_ref()?))).into_iter().flatten();
        drawn.chain(singles).chain(pairs).collect()
    }
}

fn listed<'a, T>(field: &'static str, items: &'a [T]) -> impl Iterator<Item = (String, &'a T)> {
    items.iter().enumerate().map(move |(index, item)| (format!("/{field}/{index}"), item))
}
