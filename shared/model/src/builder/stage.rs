//! Applies one stage of a history to a body, in the first way that passes its checks.

use billet_document::part::Op;
use billet_document::{Problem, Result};
use serde::Serialize;

use super::Pace;
use crate::blend::Blended;
use crate::body::{FUZZ, Manner, Operand};
use crate::cache::Prefix;
use crate::history::working_on;
use crate::{Blend, Body, Form, History, Rework, Tool};

impl Pace {
    pub fn takes_shortcuts(self) -> bool {
        matches!(self, Self::Quick | Self::Hasty)
    }

    /// Where seams and poles go at first, and on a second try, in radians. Those of earlier tools may be what the
    /// kernel stumbles over, so a careful build puts them all where nobody draws.
    fn seams(self) -> [f64; 2] {
        if self == Self::Careful { [0.3719, 1.9133] } else { [0.0, 0.6137] }
    }
}

/// The unit of work and of caching. Stages depend on the history alone, and so does the result.
#[derive(Serialize)]
pub(super) enum Stage<'a> {
    /// Tools of one `op`: those of an intersection, or some that do not meet each other.
    Tools(Vec<&'a Tool>),
    Blend(&'a Blend),
    Rework(&'a Rework),
}

impl Stage<'_> {
    /// The steps that it does, or does a part of.
    fn steps(&self) -> Vec<usize> {
        let mut steps = match self {
            Self::Tools(tools) => tools.iter().map(|tool| tool.maker.step).collect(),
            Self::Blend(blend) => vec![blend.maker.step],
            Self::Rework(rework) => vec![rework.maker.step],
        };
        steps.dedup();
        steps
    }

    pub fn apply(&self, before: &Prefix, history: &History, pace: Pace) -> Result<Prefix> {
        let mut after = before.clone();
        let blame = |step: usize| move |problem| history.steps[step].blame(problem);
        let _feature = working_on(self.steps().into_iter().map(|step| history.steps[step].id.as_str()));
        match self {
            Self::Blend(blend) => {
                let _stage = tracing::info_span!(target: "billet::stage", "blend").entered();
                let step = blend.maker.step;
                let Blended { body, deviation } =
                    blend.apply(&before.body, None, history.units).map_err(blame(step))?;
                after.deviations.extend(deviation.map(|deviation| (step, deviation)));
                after.take(step, Some(body));
            }
            Self::Rework(rework) => {
                let _stage = tracing::info_span!(target: "billet::stage", "rework").entered();
                let step = rework.maker.step;
                let Blended { body, deviation } = rework.apply(&before.body, history.units).map_err(blame(step))?;
                after.deviations.extend(deviation.map(|deviation| (step, deviation)));
                after.take(step, changed(&before.body, body));
            }
            Self::Tools(tools) if tools[0].op == Op::Intersect => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                let step = tools[0].maker.step;
                after.take(step, intersect(&before.body, tools, pace.seams()).map_err(blame(step))?);
            }
            Self::Tools(tools) => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                let mut rest = Vec::new();
                for &tool in tools {
                    let inlaid = pace.takes_shortcuts().then(|| after.body.inlay(tool.op, &tool.form, &tool.maker));
                    match inlaid {
                        Some(Ok(Some(change))) => after.record(tool.maker.step, Some(change)),
                        _ => rest.push(tool),
                    }
                }
                if pace.takes_shortcuts() {
                    rest = after.apply_in_closed_form(&rest, pace);
                }
                if !rest.is_empty() {
                    after.apply_tools(&rest, history, pace)?;
                }
            }
        }
        Ok(after)
    }
}

impl Prefix {
    fn record(&mut self, step: usize, change: Option<f64>) {
        self.effects.resize(self.effects.len().max(step + 1), None);
        if let Some(change) = change {
            *self.effects[step].get_or_insert_default() += change;
        }
    }

    /// Goes on with what a step made of the body, if it changed it.
    fn take(&mut self, step: usize, body: Option<Body>) {
        self.record(step, body.as_ref().map(|body| body.volume() - self.body.volume()));
        if let Some(body) = body {
            self.body = body;
        }
    }

    /// Tells whether the tools could be spliced at once.
    fn splice(&mut self, tools: &[&Tool], seam: f64, manner: Manner) -> bool {
        let Some((body, changes)) = splice(&self.body, tools, seam, manner).ok().filter(|(body, _)| !body.is_empty())
        else {
            return false;
        };
        tools.iter().zip(changes).for_each(|(tool, change)| self.record(tool.maker.step, change));
        self.body = body;
        true
    }

    /// Gives the tools that are left for the kernel.
    fn apply_in_closed_form<'t>(&mut self, tools: &[&'t Tool], pace: Pace) -> Vec<&'t Tool> {
        let manner = Manner { closed_form: true, deferring: pace == Pace::Quick, ..Manner::default() };
        if tools.is_empty() || self.splice(tools, pace.seams()[0], manner) {
            return Vec::new();
        } else if tools.len() == 1 {
            return tools.to_vec();
        }
        tools.chunks(tools.len().div_ceil(2)).flat_map(|half| self.apply_in_closed_form(half, pace)).collect()
    }

    /// All at once, or else in halves, so that one awkward tool does not slow the others down.
    fn apply_tools(&mut self, tools: &[&Tool], history: &History, pace: Pace) -> Result<()> {
        let _feature =
            working_on(Stage::Tools(tools.to_vec()).steps().into_iter().map(|step| history.steps[step].id.as_str()));
        if let [tool] = tools {
            let step = tool.maker.step;
            self.take(step, apply_tool(&self.body, tool, pace).map_err(|problem| history.steps[step].blame(problem))?);
            return Ok(());
        }
        let manner = Manner { deferring: pace == Pace::Quick, ..Manner::default() };
        if pace != Pace::Plain && self.splice(tools, pace.seams()[0], manner) {
            return Ok(());
        }
        tools.chunks(tools.len().div_ceil(2)).try_for_each(|half| self.apply_tools(half, history, pace))
    }
}

fn splice(body: &Body, tools: &[&Tool], seam: f64, manner: Manner) -> billet_kernel::Result<(Body, Vec<Option<f64>>)> {
    if tools.iter().any(|tool| matches!(tool.form, Form::Solid { .. })) {
        return Err(billet_kernel::Error::new("a tool has no simple form"));
    }
    let operand = |tool: &&'_ Tool| tool.form.body(&tool.maker, body.datum(), seam);
    let bodies = tools.iter().map(operand).collect::<billet_kernel::Result<Vec<_>>>()?;
    let operands: Vec<Operand<'_>> =
        tools.iter().zip(bodies).map(|(tool, body)| Operand { form: &tool.form, body }).collect();
    body.spliced(tools[0].op, &operands, manner)
        .inspect_err(|error| tracing::debug!(%error, tools = tools.len(), step = tools[0].maker.step, manner.closed_form, "splice failed"))
}

/// Where a torus touches a face at a saddle, they meet in a figure of eight, which the kernel cannot follow round.
fn splice_in_halves(body: &Body, tool: &Tool, seam: f64) -> Option<Body> {
    tool.form.halves(seam)?.into_iter().try_fold(body.clone(), |body, form| {
        let half = Operand { body: form.body(&tool.maker, body.datum(), 0.0).ok()?, form: &form };
        Some(body.spliced(tool.op, &[half], Manner::default()).ok()?.0)
    })
}

/// None if the tool changes nothing.
fn apply_tool(body: &Body, tool: &Tool, pace: Pace) -> Result<Option<Body>> {
    let spliced = |(seam, manner)| {
        let (changed, effects) = splice(body, &[tool], seam, manner).ok()?;
        Some(effects[0].map(|_| changed))
    };
    let (usual, [seam, other_seam]) = (Manner::default(), pace.seams());
    let tries = [
        (seam, Manner { deferring: pace == Pace::Quick, ..usual }),
        (other_seam, usual),
        (seam, Manner { unmarked: true, ..usual }),
        (seam, Manner { fuzz: FUZZ, ..usual }),
        (other_seam, Manner { fuzz: FUZZ, unmarked: true, ..usual }),
    ];
    let whole = |seam| -> billet_kernel::Result<_> {
        Ok(changed(body, body.combined(tool.op, &tool.form.body(&tool.maker, body.datum(), seam)?)?))
    };
    let in_halves = |seam| Some(changed(body, splice_in_halves(body, tool, seam)?));
    let shortcut = || tries.into_iter().find_map(spliced).or_else(|| pace.seams().into_iter().find_map(in_halves));
    let quick = (pace != Pace::Plain).then(shortcut).flatten();
    if quick.is_none() && pace == Pace::Hasty && !matches!(tool.form, Form::Solid { .. }) {
        return Err(Problem::failed("the feature's faces do not cut the part's soundly"));
    }
    let result =
        quick.map_or_else(|| whole(seam).or_else(|first| whole(other_seam).map_err(|later| first.before(later))), Ok);
    something_left(result.map_err(gave_up)?, "removes all of the part")
}

/// None if the tools hold all of the body.
fn intersect(body: &Body, tools: &[&Tool], [seam, other_seam]: [f64; 2]) -> Result<Option<Body>> {
    let attempt = |seam| {
        let add = |all: Body, tool: &&Tool| all.combined(Op::Add, &tool.form.body(&tool.maker, body.datum(), seam)?);
        body.combined(Op::Intersect, &tools.iter().try_fold(Body::empty(body.datum()), add)?)
    };
    let result =
        attempt(seam).or_else(|first| attempt(other_seam).map_err(|later| first.before(later))).map_err(gave_up)?;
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
    error.refusal("the feature gives no sound solid")
}
