//! A level as a part document that evaluates to it.

use std::collections::{HashMap, HashSet};

use billet_document::part::{Op, Plane};
use billet_document::{Part, Problem, Result, quoted};
use billet_export::{Product, write_step};
use billet_kernel::Shape;
use billet_model::{Builder, Form, History, Outline, Region, Side, Tool};
use nalgebra::{Point2, Point3};
use serde_json::{Value, json};

use crate::{Figures, Levels};

impl Levels {
    /// Features stay as `document` has them where that gives the level. One that leans on a feature which the
    /// level lacks, such as a pattern without its original, is spelt out. The result is built and checked.
    pub fn document(&self, level: usize, document: &Value, builder: &Builder<'_>) -> Result<Value> {
        self.require_solid(level)?;
        let part = Part::read(document)?;
        let history = builder.history(&part)?;
        let mut writer = Writer::new(document, &history, builder);
        let step_of: HashMap<usize, usize> = history.steps.iter().map(|step| step.index).zip(0..).collect();
        let kept = self.kept(level);
        let wanted = part.active().map(|(index, _)| index).filter(|index| step_of.get(index).is_none_or(|&i| kept[i]));
        let features: Vec<(usize, &Value)> = wanted.map(|index| (index, &writer.written[index])).collect();
        let all = features.iter().map(|(_, feature)| (*feature).clone()).collect();
        if writer.try_adding(all, &self.list[level].figures) {
            return Ok(writer.result);
        }
        let mut so_far = vec![false; kept.len()];
        for (index, feature) in features {
            let Some(&step) = step_of.get(&index) else {
                writer.try_datum(feature);
                continue;
            };
            so_far[step] = true;
            let due = self.merged.source.figures(&so_far)?;
            if due.faces == 0 {
                writer.result["features"] = json!([]);
            } else if !writer.try_adding(vec![feature.clone()], &due)
                && !writer.try_adding(Vec::new(), &due)
                && !writer.try_spelling_out(step, &due)
            {
                let id = quoted(&history.steps[step].id);
                let detail = format!("{id} cannot be written without features that level {level} lacks; keep those");
                return Err(history.steps[step].blame(Problem::failed(detail)));
            }
        }
        Ok(writer.result)
    }
}

struct Writer<'a> {
    result: Value,
    written: &'a [Value],
    history: &'a History,
    builder: &'a Builder<'a>,
    ids: HashSet<&'a str>,
}

impl<'a> Writer<'a> {
    fn new(document: &'a Value, history: &'a History, builder: &'a Builder<'a>) -> Self {
        let mut result = document.clone();
        result["features"] = json!([]);
        // These sections name features.
        if let Some(fields) = result.as_object_mut() {
            fields.shift_remove("lod");
        }
        if let Some(quality) = result.get_mut("quality").and_then(Value::as_object_mut) {
            quality.shift_remove("locked");
        }
        let written = document["features"].as_array().map_or(&[][..], Vec::as_slice);
        Self { result, written, history, builder, ids: written.iter().filter_map(|x| x["id"].as_str()).collect() }
    }

    /// Adds features if the document then has the figures that are due.
    fn try_adding(&mut self, features: Vec<Value>, due: &Figures) -> bool {
        let mut longer = self.result.clone();
        longer["features"].as_array_mut().expect("a list").extend(features);
        let model = Part::read(&longer).and_then(|part| self.builder.build(&part));
        let fits = model.is_ok_and(|model| due.describe(model.body()));
        if fits {
            self.result = longer;
        }
        fits
    }

    /// Adds a datum if the faces that it stands on are there.
    fn try_datum(&mut self, datum: &Value) {
        let mut longer = self.result.clone();
        longer["features"].as_array_mut().expect("a list").push(datum.clone());
        if Part::read(&longer).and_then(|part| self.builder.history(&part)).is_ok() {
            self.result = longer;
        }
    }

    fn try_spelling_out(&mut self, step: usize, due: &Figures) -> bool {
        let tools = self.history.steps[step].tools();
        let holes: Option<Vec<Value>> = tools.iter().map(|tool| self.hole(tool).or_else(|| self.sweep(tool))).collect();
        let sweeps: Option<Vec<Value>> = tools.iter().map(|tool| self.sweep(tool)).collect();
        let mut fits =
            |features: Vec<Value>| !features.is_empty() && self.try_adding(self.numbered(step, features), due);
        [holes, sweeps].into_iter().flatten().any(&mut fits)
            || self.imports(step).is_ok_and(|features| self.try_adding(self.numbered(step, features), due))
    }

    /// The volumes of a step as STEP files, which can hold any shape.
    fn imports(&self, step: usize) -> Result<Vec<Value>> {
        let import = |(op, shape): (Op, Shape)| {
            let file = write_step(&Product { name: &self.history.steps[step].id, shape: &shape, face_names: &[] })?;
            Ok(json!({"type": "import", "op": op, "step": String::from_utf8_lossy(&file)}))
        };
        self.builder.volumes(self.history, step)?.into_iter().map(import).collect()
    }

    /// Gives each feature the step's id, and a number if there are several.
    fn numbered(&self, step: usize, features: Vec<Value>) -> Vec<Value> {
        let (id, several) = (&self.history.steps[step].id, features.len() > 1);
        let mut free = (1..).map(|number| format!("{id}.{number}")).filter(|id| !self.ids.contains(id.as_str()));
        let named = |feature: Value| {
            let mut named = json!({"id": if several { free.next() } else { Some(id.clone()) }});
            let fields = feature.as_object().into_iter().flatten().filter(|(field, _)| *field != "id");
            fields.for_each(|(field, value)| named[field] = value.clone());
            named
        };
        features.into_iter().map(named).collect()
    }

    /// The hole that a tool is a copy of, moved to its place.
    fn hole(&self, tool: &Tool) -> Option<Value> {
        let (Some(_), Form::Revolution { axis, .. }) = (&tool.hole, &tool.form) else { return None };
        let mut hole = self.written.iter().find(|feature| feature["id"] == tool.features()[0])?.clone();
        hole.as_object_mut()?.shift_remove("on");
        (hole["at"], hole["direction"]) = (self.point(axis.origin), tidy(axis.direction.iter().copied()));
        Some(hole)
    }

    fn sweep(&self, tool: &Tool) -> Option<Value> {
        Some(match &tool.form {
            Form::Prism { plane, region, length } => {
                json!({"type": "extrude", "op": tool.op, "sketch": self.sketch(plane, region), "distance": self.length(*length)})
            }
            Form::Revolution { plane, region, axis, angle } => json!({
                "type": "revolve", "op": tool.op, "sketch": self.sketch(plane, region), "angle": angle.to_degrees(),
                "axis": {"origin": self.point(axis.origin), "direction": tidy(axis.direction.iter().copied())},
            }),
            Form::Ball { plane, radius } => {
                json!({"type": "sphere", "op": tool.op, "center": self.point(plane.origin), "radius": self.length(*radius)})
            }
            _ => return None,
        })
    }

    fn sketch(&self, plane: &Plane, region: &Region) -> Value {
        let written = |outline: &Outline| written_loop(outline.sides(), self.history.units.millimetres());
        let (normal, x_axis) = (tidy(plane.normal.iter().copied()), tidy(plane.x_axis.iter().copied()));
        json!({
            "plane": {"origin": self.point(plane.origin), "normal": normal, "x_axis": x_axis},
            "profiles": [{"outer": written(&region.outer), "holes": region.holes.iter().map(written).collect::<Value>()}],
        })
    }

    fn length(&self, length: f64) -> f64 {
        tidied(length / self.history.units.millimetres())
    }

    fn point(&self, point: Point3<f64>) -> Value {
        point.iter().map(|&c| self.length(c)).collect()
    }
}

/// Lines and arcs as a loop of a sketch whose unit has so many millimetres.
pub(crate) fn written_loop(sides: &[Side], unit: f64) -> Value {
    let point = |point: Point2<f64>| tidy(point.iter().map(|c| c / unit));
    if let [Side { bend: Some(bend), .. }] = sides {
        return json!({"type": "circle", "center": point(bend.center), "radius": tidied(bend.radius / unit)});
    }
    if sides.iter().all(|side| side.bend.is_none()) {
        return json!({"type": "polygon", "points": sides.iter().map(|side| point(side.from)).collect::<Value>()});
    }
    let segment = |side: &Side| match side.bend {
        Some(_) => json!({"to": point(side.to), "through": point(side.point(0.5))}),
        None => json!({"to": point(side.to)}),
    };
    json!({"type": "path", "start": point(sides[0].from), "segments": sides.iter().map(segment).collect::<Value>()})
}

/// Without the noise of turns and mirrors, and still far finer than the kernel sees.
fn tidied(value: f64) -> f64 {
    (value * 1e13).round() / 1e13 + 0.0
}

fn tidy(values: impl Iterator<Item = f64>) -> Value {
    values.map(tidied).collect()
}
