//! The numbers of a feature that a repair may turn.

use std::collections::BTreeMap;

use billet_document::{Scope, quoted};
use nalgebra::Point2;
use serde_json::{Value, json};

use super::sum::Sum;
use super::{Change, Holder, number};
use crate::graph::{field, has_type, leaves, names_in, values};
use crate::state::State;

/// Fields that give no shape, or that only choose among faces.
const NO_SHAPE: [&str; 11] =
    ["id", "type", "op", "name", "features", "count", "tolerance", "near", "thread", "thread_depth", "of"];
const TURNS: [&str; 6] = ["normal", "direction", "x_axis", "angle", "tip_angle", "taper"];

/// A number as it is written, in the document's unit.
#[derive(Clone, Debug)]
pub(crate) struct Knob {
    pub holder: Holder,
    pub value: f64,
    pub role: Role,
    /// Where it is written. Points of a sketch that coincide, or share a coordinate, move as one.
    pub pointers: Vec<String>,
    /// The circles in its sketch, as centre and radius, that hold what it shapes; none if it shapes all.
    pub places: Vec<(Point2<f64>, f64)>,
    /// The expression that it is a term of.
    sum: Option<Sum>,
    /// The absent field that it is part of, with that field's default.
    default: Option<(String, Value)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Dimension,
    /// Of a point of an outline.
    Coordinate,
    /// It places a plane, an axis or a datum.
    Reference,
    /// An angle, or part of a direction.
    Turn,
}

impl Knob {
    fn new(holder: &Holder, pointer: &str, value: f64, role: Role) -> Self {
        let pointers = vec![pointer.to_owned()];
        Self { holder: holder.clone(), value, role, pointers, places: Vec::new(), sum: None, default: None }
    }

    fn written(holder: &Holder, pointer: &str, written: &Value, role: Role, scope: &Scope) -> Self {
        let sum = written.as_str().map(|text| Sum::of(text, scope));
        let value = sum.as_ref().map_or(written.as_f64(), |sum| sum.constant).unwrap_or_default();
        Self { sum, ..Self::new(holder, pointer, value, role) }
    }

    /// 0 for a plain number, 1 for a term of an expression, and 2 for a term that would be added to one.
    pub fn intrusion(&self) -> u8 {
        self.sum.as_ref().map_or(0, |sum| if sum.constant.is_some() { 1 } else { 2 })
    }

    fn text(&self, value: f64) -> Value {
        self.sum.as_ref().map_or_else(|| number(value), |sum| sum.with(value).into())
    }

    pub fn set(&self, value: f64) -> Vec<Change> {
        let holder = || self.holder.clone();
        let spelt = self.default.clone().map(|(pointer, value)| Change::Spell { holder: holder(), pointer, value });
        let set =
            |pointer: &String| Change::Set { holder: holder(), pointer: pointer.clone(), value: self.text(value) };
        spelt.into_iter().chain(self.pointers.iter().map(set)).collect()
    }

    pub fn describe(&self, value: f64) -> String {
        let subject = match (&self.holder, self.pointers.len()) {
            (Holder::Parameter(name), _) => format!("the parameter {}", quoted(name)),
            (_, 1) => self.pointers[0][1..].to_owned(),
            (_, count) => format!("{} and {} more", &self.pointers[0][1..], count - 1),
        };
        format!("{subject} from {} to {}", self.text(self.value), self.text(value))
    }
}

/// Those of the feature at a place in the document, and of the parameters that it uses.
pub(crate) fn knobs(state: &State, place: usize) -> Vec<Knob> {
    let (feature, holder) = (state.feature(place), Holder::Feature(state.graph.id(place).to_owned()));
    let (mut found, mut coordinates) = (Vec::new(), Vec::new());
    for (pointer, value) in leaves(feature) {
        if NO_SHAPE.contains(&field(&pointer)) || state.scope.number(value).is_err() {
            continue;
        }
        let role = role(feature, &pointer);
        let places: Vec<_> = place_in_sketch(state, feature, &pointer, role).into_iter().collect();
        let knob = Knob { places: places.clone(), ..Knob::written(&holder, &pointer, value, role, &state.scope) };
        if role == Role::Coordinate && value.is_number() && !places.is_empty() {
            coordinates.push(knob);
            continue;
        }
        for name in state.graph.causes(names_in(value)) {
            let cause = Knob::written(
                &Holder::Parameter(name.clone()),
                "",
                &state.document["parameters"][&name],
                role,
                &state.scope,
            );
            found.extend((cause.intrusion() < 2).then(|| Knob { places: places.clone(), ..cause }));
        }
        found.push(knob);
    }
    found.extend(defaults(state, feature, &holder));
    found.extend(tied(&coordinates));
    found
}

fn role(feature: &Value, pointer: &str) -> Role {
    let field = field(pointer);
    let is_datum = ["datum_point", "datum_axis", "datum_plane"].iter().any(|word| has_type(feature, word));
    let siblings = pointer.rsplit_once('/').and_then(|(parent, _)| feature.pointer(parent)?.as_array());
    let is_point = pointer.contains("/points/") || ["start", "to", "through", "spline"].contains(&field);
    if TURNS.contains(&field)
        || (has_type(feature, "circular_pattern") && field == "step")
        || is_angle(feature, pointer)
    {
        Role::Turn
    } else if field == "origin" || is_datum {
        Role::Reference
    } else if is_point && siblings.is_some_and(|siblings| siblings.len() == 2) {
        Role::Coordinate
    } else {
        Role::Dimension
    }
}

/// Whether it is the value of an angle constraint.
fn is_angle(feature: &Value, pointer: &str) -> bool {
    let constraint = pointer.strip_suffix("/value").and_then(|constraint| feature.pointer(constraint));
    constraint.is_some_and(|constraint| has_type(constraint, "angle"))
}

fn place_in_sketch(state: &State, feature: &Value, pointer: &str, role: Role) -> Option<(Point2<f64>, f64)> {
    let length = |value: &Value| state.scope.number(value).unwrap_or_default() * state.scope.units.millimetres();
    let point = |value: &Value| Point2::new(length(&value[0]), length(&value[1]));
    if role == Role::Coordinate {
        return Some((point(feature.pointer(pointer.rsplit_once('/')?.0)?), 0.0));
    }
    let outline = feature.pointer(&pointer[..pointer.rfind(field(pointer))? - 1])?;
    let radius = length(&outline["radius"]) + point(&outline["size"]).coords.norm() / 2.0;
    (pointer.contains("/profiles/") && radius > 0.0).then(|| (point(&outline["center"]), radius))
}

/// The positions that the feature leaves at zero by not giving them.
fn defaults(state: &State, feature: &Value, holder: &Holder) -> Vec<Knob> {
    let mut found = Vec::new();
    for (pointer, object) in values(feature).into_iter().filter(|(_, value)| value.is_object()) {
        let kind = object["type"].as_str().map(|kind| kind.trim().to_ascii_lowercase());
        let (name, count) = match (kind.as_deref(), field(&pointer)) {
            (Some("box"), _) => ("corner", 3),
            (Some("cylinder"), _) => ("at", 3),
            (Some("sphere"), _) => ("center", 3),
            (Some("body"), _) => ("move", 3),
            (Some("rect" | "circle" | "ellipse"), _) => ("center", 2),
            (Some("extrude"), _) => ("start", 1),
            (None, "axis" | "plane") => ("origin", 3),
            _ => continue,
        };
        let whole = format!("{pointer}/{name}");
        for index in (0..count).filter(|_| object.get(name).is_none()) {
            let (part, zero) = if count == 1 {
                (whole.clone(), json!(0))
            } else {
                (format!("{whole}/{index}"), json!(vec![0; count]))
            };
            let role = role(feature, &part);
            let places = place_in_sketch(state, feature, &part, role).into_iter().collect();
            found.push(Knob { default: Some((whole.clone(), zero)), places, ..Knob::new(holder, &part, 0.0, role) });
        }
    }
    found
}

/// One knob for each coordinate of each distinct point, and one for all points in line along an axis.
fn tied(coordinates: &[Knob]) -> Vec<Knob> {
    let mut groups: BTreeMap<_, Knob> = BTreeMap::new();
    for knob in coordinates {
        let (pointer, point) = (&knob.pointers[0], knob.places[0].0);
        let sketch = pointer.split("/profiles/").next().and_then(|rest| rest.split("/points/").next());
        let axis = usize::from(pointer.ends_with('1'));
        let [own, other] = [point[axis], point[1 - axis]].map(|coordinate| (coordinate * 1e6).round() as i64);
        for key in [(sketch, axis, own, Some(other)), (sketch, axis, own, None)] {
            let group = groups.entry(key).or_insert(Knob { pointers: Vec::new(), places: Vec::new(), ..knob.clone() });
            group.pointers.push(pointer.clone());
            group.places.push((point, 0.0));
        }
    }
    let mut found: Vec<Knob> = groups.into_values().collect();
    found.dedup_by(|a, b| a.pointers == b.pointers);
    found
}
