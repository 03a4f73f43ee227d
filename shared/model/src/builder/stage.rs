//! Applies one stage of a history to a body, by the first method that passes its checks.

use billet_document::part::Op;
use billet_document::{Code, Problem, Result, quoted};
use billet_geometry::tolerance::FUZZ;
use billet_kernel::parallel;
use serde::Serialize;

use super::Strategy;
use super::detours::{by_detour, combined_somehow};
use crate::blend::Blended;
use crate::body::{Operand, SpliceOptions};
use crate::cache::Prefix;
use crate::history::working_on;
use crate::origin::Maker;
use crate::tolerance::REMEASURED;
use crate::{Blend, Body, Form, History, Rework, Tool};

impl Strategy {
    pub fn takes_shortcuts(self) -> bool {
        matches!(self, Self::Quick | Self::LocalOnly)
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

    pub fn apply(&self, before: &Prefix, history: &History, strategy: Strategy) -> Result<Prefix> {
        let mut after = before.clone();
        let blame = |step: usize| move |problem| history.steps[step].blame(problem);
        let _feature = working_on(self.steps().into_iter().map(|step| history.steps[step].id.as_str()));
        match self {
            Self::Blend(blend) => {
                let _stage = tracing::info_span!(target: "billet::stage", "blend").entered();
                let step = blend.maker.step;
                let Blended { body, deviation } = blend
                    .apply(&before.body, None, history.units, strategy != Strategy::LocalOnly)
                    .map_err(of_maker(&blend.maker))
                    .map_err(blame(step))?;
                after.deviations.extend(deviation.map(|deviation| (step, deviation)));
                after.take(step, Some(body));
            }
            Self::Rework(rework) => {
                let _stage = tracing::info_span!(target: "billet::stage", "rework").entered();
                let step = rework.maker.step;
                let Blended { body, deviation } =
                    rework.apply(&before.body, history.units).map_err(of_maker(&rework.maker)).map_err(blame(step))?;
                after.deviations.extend(deviation.map(|deviation| (step, deviation)));
                after.take(step, changed(&before.body, body));
            }
            Self::Tools(tools) if tools[0].op == Op::Intersect => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                let step = tools[0].maker.step;
                after.take(step, intersect(&before.body, tools, strategy.seams()).map_err(blame(step))?);
            }
            Self::Tools(tools) => {
                let _stage = tracing::info_span!(target: "billet::stage", "boolean").entered();
                let rest =
                    if strategy.takes_shortcuts() { after.apply_shortcuts(tools, strategy) } else { tools.clone() };
                if !rest.is_empty() {
                    after.apply_tools(&rest, history, strategy)?;
                }
            }
        }
        Ok(after)
    }

    /// It blames a feature only if that is all of the stage.
    pub fn too_slow(&self, history: &History) -> Problem {
        let problem = Problem::new(Code::TimeLimit, "building it takes too long");
        if let [step] = self.steps()[..] { history.steps[step].blame(problem) } else { problem }
    }

    /// Its tools, if they add or cut.
    pub fn commuting_tools(&self) -> Option<&[&Tool]> {
        match self {
            Self::Tools(tools) if tools[0].op != Op::Intersect => Some(tools),
            Self::Tools(_) | Self::Blend(_) | Self::Rework(_) => None,
        }
    }

    /// For a stage that has failed. `earlier` is as [`by_detour`] takes it.
    pub fn apply_by_detours(&self, before: &Prefix, earlier: &[(Body, Vec<&Tool>)]) -> Option<Prefix> {
        let (Self::Tools(tools), mut after) = (self, before.clone()) else { return None };
        if tools[0].op == Op::Intersect {
            let common = combined_somehow(&before.body, Op::Intersect, &united(tools, &before.body, 0.0).ok()?).ok()?;
            after.take(tools[0].maker.step, changed(&before.body, common));
        }
        for (index, tool) in self.commuting_tools().unwrap_or_default().iter().enumerate() {
            let earlier = earlier.iter().map(|(body, since)| (body.clone(), [since, &tools[..index]].concat()));
            let usual = (tools.len() > 1).then(|| splice_somehow(&after.body, tool, Strategy::Careful)).flatten();
            let made = usual.or_else(|| Some(changed(&after.body, by_detour(&after.body, tool, earlier)?)))?;
            after.take(tool.maker.step, made);
        }
        (!after.body.is_empty()).then_some(after)
    }
}

/// The fields that a copy's problem points at are its original's, and not the pattern's.
fn of_maker(maker: &Maker) -> impl Fn(Problem) -> Problem {
    |problem| {
        if !maker.is_copy() {
            return problem;
        }
        Problem::new(problem.code, format!("in a copy of {}, {problem}", quoted(&maker.features[0]))).at("/features")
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
            self.body = body.checked_by(self.body.checker());
        }
    }

    /// Tells whether the tools could be spliced at once.
    fn splice(&mut self, tools: &[&Tool], seam: f64, options: SpliceOptions) -> bool {
        let Some((body, changes)) = splice(&self.body, tools, seam, options).ok().filter(|(body, _)| !body.is_empty())
        else {
            return false;
        };
        tools.iter().zip(changes).for_each(|(tool, change)| self.record(tool.maker.step, change));
        self.body = body;
        true
    }

    /// Inlays tools, or else splices them in closed form. Gives those that are left for the kernel.
    fn apply_shortcuts<'t>(&mut self, tools: &[&'t Tool], strategy: Strategy) -> Vec<&'t Tool> {
        let mut rest = Vec::new();
        for &tool in tools {
            match self.body.inlay(tool.op, &tool.form, &tool.maker) {
                Ok(Some(change)) => self.record(tool.maker.step, Some(change)),
                Ok(None) | Err(_) => rest.push(tool),
            }
        }
        self.apply_in_closed_form(&rest, strategy)
    }

    /// Gives the tools that are left for the kernel.
    fn apply_in_closed_form<'t>(&mut self, tools: &[&'t Tool], strategy: Strategy) -> Vec<&'t Tool> {
        let options =
            SpliceOptions { closed_form: true, deferring: strategy == Strategy::Quick, ..SpliceOptions::default() };
        if tools.is_empty() || self.splice(tools, strategy.seams()[0], options) {
            return Vec::new();
        } else if tools.len() == 1 {
            return tools.to_vec();
        }
        tools.chunks(tools.len().div_ceil(2)).flat_map(|half| self.apply_in_closed_form(half, strategy)).collect()
    }

    /// All at once, or else in halves, so that one awkward tool does not slow the others down.
    fn apply_tools(&mut self, tools: &[&Tool], history: &History, strategy: Strategy) -> Result<()> {
        let _feature =
            working_on(Stage::Tools(tools.to_vec()).steps().into_iter().map(|step| history.steps[step].id.as_str()));
        if let [tool] = tools {
            let step = tool.maker.step;
            self.take(
                step,
                apply_tool(&self.body, tool, strategy).map_err(|problem| history.steps[step].blame(problem))?,
            );
            return Ok(());
        }
        let options = SpliceOptions { deferring: strategy == Strategy::Quick, ..SpliceOptions::default() };
        if strategy != Strategy::Plain && self.splice(tools, strategy.seams()[0], options) {
            return Ok(());
        }
        tools.chunks(tools.len().div_ceil(2)).try_for_each(|half| self.apply_tools(half, history, strategy))
    }
}

pub(super) fn splice(
    body: &Body,
    tools: &[&Tool],
    seam: f64,
    options: SpliceOptions,
) -> billet_kernel::Result<(Body, Vec<Option<f64>>)> {
    if tools.iter().any(|tool| matches!(tool.form, Form::Solid { .. }) && tool.form.depth(body.datum()).is_none()) {
        return Err(billet_kernel::Error::new("a tool has no simple form"));
    }
    let operand = |tool: &&'_ Tool| tool.form.body(&tool.maker, body.datum(), seam);
    let bodies = parallel::try_map(tools, operand)?;
    let operands: Vec<Operand<'_>> =
        tools.iter().zip(bodies).map(|(tool, body)| Operand { form: &tool.form, body }).collect();
    body.spliced(tools[0].op, &operands, options)
        .inspect_err(|error| tracing::debug!(%error, tools = tools.len(), step = tools[0].maker.step, options.closed_form, "splice failed"))
}

/// Where a torus touches a face at a saddle, they meet in a figure of eight, which the kernel cannot follow round.
fn splice_in_halves(body: &Body, tool: &Tool, seam: f64) -> Option<Body> {
    tool.form.halves(seam)?.into_iter().try_fold(body.clone(), |body, form| {
        let half = Operand { body: form.body(&tool.maker, body.datum(), 0.0).ok()?, form: &form };
        Some(body.spliced(tool.op, &[half], SpliceOptions::default()).ok()?.0)
    })
}

/// The outer none if no splice works, and the inner if the tool changes nothing.
pub(super) fn splice_somehow(body: &Body, tool: &Tool, strategy: Strategy) -> Option<Option<Body>> {
    let spliced = |(seam, options)| {
        let (changed, effects) = splice(body, &[tool], seam, options).ok()?;
        Some(effects[0].map(|_| changed))
    };
    let (usual, [seam, other_seam]) = (SpliceOptions::default(), strategy.seams());
    let tries = [
        (seam, SpliceOptions { deferring: strategy == Strategy::Quick, ..usual }),
        (other_seam, usual),
        (seam, SpliceOptions { without_internals: true, ..usual }),
        (seam, SpliceOptions { fuzz: FUZZ, ..usual }),
        (other_seam, SpliceOptions { fuzz: FUZZ, without_internals: true, ..usual }),
    ];
    let in_halves = |seam| Some(changed(body, splice_in_halves(body, tool, seam)?));
    tries.into_iter().find_map(spliced).or_else(|| strategy.seams().into_iter().find_map(in_halves))
}

/// None if the tool changes nothing.
fn apply_tool(body: &Body, tool: &Tool, strategy: Strategy) -> Result<Option<Body>> {
    let whole = |seam| body.combined(tool.op, &tool.form.body(&tool.maker, body.datum(), seam)?);
    let result = match (strategy != Strategy::Plain).then(|| splice_somehow(body, tool, strategy)).flatten() {
        Some(spliced) => spliced,
        None if strategy == Strategy::LocalOnly && !matches!(tool.form, Form::Solid { .. }) => {
            return Err(Problem::failed("the feature's faces do not cut the part's soundly"));
        }
        None => changed(body, with_either_seam(strategy.seams(), whole)?),
    };
    something_left(result, "removes all of the part")
}

/// None if the tools hold all of the body.
fn intersect(body: &Body, tools: &[&Tool], seams: [f64; 2]) -> Result<Option<Body>> {
    let attempt = |seam| body.combined(Op::Intersect, &united(tools, body, seam)?);
    something_left(changed(body, with_either_seam(seams, attempt)?), "has no volume in common with the part")
}

/// Measured from the datum of a body.
fn united(tools: &[&Tool], body: &Body, seam: f64) -> billet_kernel::Result<Body> {
    let add = |all: Body, tool: &&Tool| all.combined(Op::Add, &tool.form.body(&tool.maker, body.datum(), seam)?);
    tools.iter().try_fold(Body::empty(body.datum()), add)
}

fn changed(before: &Body, after: Body) -> Option<Body> {
    let (old, new) = (before.moments(), after.moments());
    let same = |a: f64, b: f64| (a - b).abs() <= REMEASURED * a;
    (!same(old.volume(), new.volume()) || !same(old.area(), new.area())).then_some(after)
}

fn something_left(result: Option<Body>, cause: &str) -> Result<Option<Body>> {
    if result.as_ref().is_some_and(Body::is_empty) {
        return Err(Problem::failed(format!("the feature {cause}, and leaves no solid")));
    }
    Ok(result)
}

fn with_either_seam([seam, other]: [f64; 2], attempt: impl Fn(f64) -> billet_kernel::Result<Body>) -> Result<Body> {
    let made = attempt(seam).or_else(|first| attempt(other).map_err(|later| first.before(later)));
    made.map_err(|error| error.refusal("the feature gives no sound solid"))
}
