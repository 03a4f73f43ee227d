//! Groups a history into stages, and applies one stage to a body in the first way that passes its checks.

use billet_document::part::Op;
use billet_document::{Problem, Result};
use billet_kernel::Bounds;
use rayon::prelude::*;
use serde::Serialize;

use crate::body::Operand;
use crate::cache::Prefix;
use crate::{Action, Blend, Body, Form, History, Rework, Tool};

/// The kernel's work on a face grows faster than the number of tools that meet it.
const LARGEST_BATCH: usize = 24;
/// Where a seam goes on a second try, in radians: somewhere that nobody draws.
const ODD_SEAM: f64 = 0.6137;

/// The unit of work and of caching. Stages depend on the history alone, and so does the result.
#[derive(Serialize)]
pub(super) enum Stage<'a> {
    /// Tools of one `op`: those of an intersection, or some that do not meet each other.
    Tools(Vec<&'a Tool>),
    Blend(&'a Blend),
    Rework(&'a Rework),
}

pub(super) fn stages(history: &History, steps: usize) -> Vec<Stage<'_>> {
    let (mut stages, mut places) = (Vec::new(), Vec::<Bounds>::new());
    for step in &history.steps[..steps] {
        match &step.action {
            Action::Blend(blend) => stages.push(Stage::Blend(blend)),
            Action::Rework(rework) => stages.push(Stage::Rework(rework)),
            Action::Tools(_) => {}
        }
        for tool in step.tools() {
            let place = tool.form.bounds().grown(2.0 * Body::MARGIN);
            let joins = |batch: &[&Tool]| match tool.op {
                op if op != batch[0].op => false,
                Op::Intersect => (batch[0].maker.step, batch[0].group) == (tool.maker.step, tool.group),
                _ => batch.len() < LARGEST_BATCH && !places.iter().any(|other| other.meets(&place)),
            };
            match stages.last_mut() {
                Some(Stage::Tools(batch)) if joins(batch) => batch.push(tool),
                _ => {
                    stages.push(Stage::Tools(vec![tool]));
                    places.clear();
                }
            }
            places.push(place);
        }
    }
    stages
}

impl Stage<'_> {
    /// The step that its last part belongs to.
    pub fn step(&self) -> usize {
        match self {
            Self::Tools(tools) => tools[tools.len() - 1].maker.step,
            Self::Blend(blend) => blend.maker.step,
            Self::Rework(rework) => rework.maker.step,
        }
    }

    /// With `plain`, only the kernel's own Booleans on whole solids are used.
    pub fn apply(&self, before: &Prefix, history: &History, plain: bool) -> Result<Prefix> {
        let mut effects = before.effects.clone();
        effects.resize(self.step() + 1, false);
        let blame = |step: usize| move |problem| history.steps[step].blame(problem);
        let mut body = before.body.clone();
        match self {
            Self::Blend(blend) => {
                let _stage = tracing::info_span!(target: "billet::stage", "blend").entered();
                body = blend.apply(&body, None, history.units).map_err(blame(self.step()))?;
                effects[self.step()] = true;
            }
            Self::Rework(rework) => {
                let _stage = tracing::info_span!(target: "billet::stage", "rework").entered();
                if let Some(after) = changed(&body, rework.apply(&body, history.units).map_err(blame(self.step()))?) {
                    (body, effects[self.step()]) = (after, true);
                }
            }
            Self::Tools(tools) if tools[0].op == Op::Intersect => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                if let Some(changed) = intersect(&body, tools).map_err(blame(self.step()))? {
                    (body, effects[self.step()]) = (changed, true);
                }
            }
            Self::Tools(tools) => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                let batch = (tools.len() > 1 && !plain).then(|| splice(&body, tools, 0.0).ok()).flatten();
                if let Some((changed, each)) = batch.filter(|(changed, _)| !changed.is_empty()) {
                    tools.iter().zip(each).for_each(|(tool, effect)| effects[tool.maker.step] |= effect);
                    return Ok(Prefix { body: changed, effects });
                }
                for tool in tools {
                    if let Some(changed) = apply_tool(&body, tool, plain).map_err(blame(tool.maker.step))? {
                        (body, effects[tool.maker.step]) = (changed, true);
                    }
                }
            }
        }
        Ok(Prefix { body, effects })
    }
}

fn splice(body: &Body, tools: &[&Tool], seam: f64) -> billet_kernel::Result<(Body, Vec<bool>)> {
    if tools.iter().any(|tool| matches!(tool.form, Form::Solid { .. })) {
        return Err(billet_kernel::Error::new("a tool has no simple form"));
    }
    let operand = |tool: &'_ &Tool| tool.form.body(&tool.maker, body.datum(), seam);
    let bodies = tools.par_iter().map(operand).collect::<billet_kernel::Result<Vec<_>>>()?;
    let operands: Vec<Operand<'_>> =
        tools.iter().zip(bodies).map(|(tool, body)| Operand { form: &tool.form, body }).collect();
    body.spliced(tools[0].op, &operands)
        .inspect_err(|error| tracing::debug!(%error, tools = tools.len(), "splice failed"))
}

/// None if the tool changes nothing.
fn apply_tool(body: &Body, tool: &Tool, plain: bool) -> Result<Option<Body>> {
    let spliced = |seam| splice(body, &[tool], seam).map(|(changed, effects)| effects[0].then_some(changed));
    let whole = |seam| Ok(changed(body, body.combined(tool.op, &tool.form.body(&tool.maker, body.datum(), seam)?)?));
    let quick = (!plain).then(|| spliced(0.0).or_else(|_| spliced(ODD_SEAM)).ok()).flatten();
    let result = quick.map_or_else(|| whole(0.0).or_else(|first| whole(ODD_SEAM).map_err(|_| first)), Ok);
    something_left(result.map_err(gave_up)?, "removes all of the part")
}

/// None if the tools hold all of the body.
fn intersect(body: &Body, tools: &[&Tool]) -> Result<Option<Body>> {
    let attempt = |seam| {
        let add = |all: Body, tool: &&Tool| all.combined(Op::Add, &tool.form.body(&tool.maker, body.datum(), seam)?);
        body.combined(Op::Intersect, &tools.iter().try_fold(Body::empty(body.datum()), add)?)
    };
    let result = attempt(0.0).or_else(|first| attempt(ODD_SEAM).map_err(|_| first)).map_err(gave_up)?;
    something_left(changed(body, result), "has no volume in common with the part")
}

fn changed(before: &Body, after: Body) -> Option<Body> {
    let (old, new) = (before.moments(), after.moments());
    let same = |a: f64, b: f64| (a - b).abs() <= 1e-10 * a;
    (!same(old.volume(), new.volume()) || !same(old.area(), new.area())).then_some(after)
}

fn something_left(result: Option<Body>, cause: &str) -> Result<Option<Body>> {
    if result.as_ref().is_some_and(Body::is_empty) {
        return Err(Problem::failed(format!("the feature {cause}, and leaves no solid")));
    }
    Ok(result)
}

fn gave_up(error: billet_kernel::Error) -> Problem {
    let mut problem = Problem::from(error.clone());
    if problem.code == billet_document::Code::FeatureFailed {
        problem.detail = format!("the feature gives no sound solid: {error}");
    }
    problem
}
