//! A part as a list of tools and blends, with patterns spelt out. This needs no kernel.

mod forms;
mod patterns;
mod profile;

use std::collections::HashMap;

use billet_document::part::{Feature, Hole, Kind, Op, Selector};
use billet_document::{Part, Problem, Result, Units, limits};
use billet_kernel::{BlendKind, Bounds, Line, Shape};
use serde::Serialize;

use crate::Form;
use crate::origin::Maker;

/// The features that are not suppressed, in order.
#[derive(Clone, Debug)]
pub struct History {
    pub steps: Vec<Step>,
    pub units: Units,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    pub id: String,
    /// The feature's place in the document.
    pub index: usize,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// They apply in order; but those that intersect and share a `group` are united first.
    Tools(Vec<Tool>),
    Blend(Blend),
}

/// One solid that a feature adds, removes or intersects with.
#[derive(Clone, Debug, Serialize)]
pub struct Tool {
    pub op: Op,
    pub form: Form,
    /// Counts the features that a pattern copies.
    pub group: usize,
    /// The hole that it was drawn as. The form's axis, not the hole's own fields, says where this copy is.
    #[serde(skip)]
    pub hole: Option<Hole>,
    pub(crate) maker: Maker,
}

#[derive(Clone, Debug, Serialize)]
pub struct Blend {
    pub kind: BlendKind,
    /// The radius or the distance.
    pub size: f64,
    pub edges: Vec<Selector>,
    pub(crate) maker: Maker,
}

impl Tool {
    /// The ids of the feature that drew it, and of the patterns that copied it.
    pub fn features(&self) -> &[String] {
        &self.maker.features
    }

    pub fn solid(&self) -> Result<Shape> {
        Ok(self.form.solid()?)
    }
}

impl Step {
    /// None for a blend.
    pub fn tools(&self) -> &[Tool] {
        match &self.action {
            Action::Tools(tools) => tools,
            Action::Blend(_) => &[],
        }
    }

    /// Places a problem in this step's feature.
    pub fn blame(&self, problem: Problem) -> Problem {
        problem.at(format!("/features/{}", self.index)).in_feature(&self.id)
    }
}

impl History {
    pub fn of(part: &Part) -> Result<Self> {
        let mut lowering = Lowering { steps: Vec::new(), step_of: HashMap::new(), material: Bounds::EMPTY };
        for (index, feature) in part.active() {
            let action = lowering.action(feature, part.units).map_err(|problem| part.blame(index, problem))?;
            lowering.step_of.insert(&feature.id, lowering.steps.len());
            lowering.steps.push(Step { id: feature.id.to_string(), index, action });
        }
        Ok(Self { steps: lowering.steps, units: part.units })
    }
}

struct Lowering<'a> {
    steps: Vec<Step>,
    step_of: HashMap<&'a str, usize>,
    /// Holds all that was added so far, and so tells how deep `through` is.
    material: Bounds,
}

impl Lowering<'_> {
    fn action(&mut self, feature: &Feature, units: Units) -> Result<Action> {
        let maker = Maker::new(&feature.id, self.steps.len());
        if let Some((edges, size)) = feature.kind.blend() {
            let kind = if matches!(feature.kind, Kind::Fillet(_)) { BlendKind::Fillet } else { BlendKind::Chamfer };
            return Ok(Action::Blend(Blend { kind, size, edges: edges.to_vec(), maker }));
        }
        let Some(op) = feature.operation() else { return self.copies(feature, units).map(Action::Tools) };
        let hole = if let Kind::Hole(hole) = &feature.kind { Some(hole) } else { None };
        let tool = |form| Tool { op, form, group: 0, hole: hole.cloned(), maker: maker.clone() };
        let tools: Vec<Tool> = forms::forms(&feature.kind, &self.material, units)?.into_iter().map(tool).collect();
        tools.iter().for_each(|tool| grow(&mut self.material, tool));
        Ok(Action::Tools(tools))
    }

    fn copies(&mut self, pattern: &Feature, units: Units) -> Result<Vec<Tool>> {
        let placements = patterns::placements(&pattern.kind);
        // The copies of a suppressed feature are suppressed with it.
        let sources = pattern.kind.copied().iter().filter_map(|id| self.step_of.get(id.as_str()));
        let groups = sources.flat_map(|&step| self.steps[step].tools().chunk_by(|a, b| a.group == b.group));
        let mut copies = Vec::new();
        for (group, originals) in groups.enumerate() {
            for ((place, motion), original) in
                placements.iter().flat_map(|at| originals.iter().map(move |tool| (at, tool)))
            {
                let mut form = original.form.moved(motion);
                let origin = form.plane().origin;
                if origin.coords.amax() > limits::COORDINATE {
                    let (at, limit) = (units.show_point(origin.coords.as_slice()), units.show(limits::COORDINATE));
                    return Err(Problem::over_limit(format!("a copy lies at {at}, beyond the limit of {limit}")));
                }
                if let (Some(hole), Form::Revolution { plane, .. }) = (&original.hole, &form) {
                    let axis = Line { origin, direction: nalgebra::Unit::new_normalize(plane.y_axis()) };
                    form = forms::drilling(hole, &axis, &self.material);
                }
                let maker = original.maker.copied_by(&pattern.id, place, self.steps.len());
                let copy = Tool { op: original.op, form, group, hole: original.hole.clone(), maker };
                grow(&mut self.material, &copy);
                copies.push(copy);
            }
        }
        Ok(copies)
    }
}

fn grow(material: &mut Bounds, tool: &Tool) {
    if tool.op == Op::Add {
        *material = material.union(&tool.form.bounds());
    }
}
