//! Builds a history stage by stage, from the longest prefix that a cache holds.

mod dead_end;
mod detours;
mod schedule;
mod stage;

use std::sync::Arc;
use std::time::Instant;

use billet_document::part::Op;
use billet_document::{Code, Key, Part, Problem, Result, Store, Warning, quoted};
use billet_kernel::{Shape, until};
use nalgebra::Point3;
use serde::Serialize;

use self::dead_end::DeadEnd;
use self::schedule::stages;
use self::stage::Stage;
use crate::body::StoredBody;
use crate::cache::Prefix;
use crate::history::lower;
use crate::{Action, Body, Cache, History, Model};

/// A longer history keeps only every so many of its prefixes.
const MOST_PREFIXES: usize = 256;
/// With fewer stages than this to build, that is quicker than reading or writing a prefix.
const STAGES_WORTH_SHARING: usize = 12;
/// About so many prefixes of a long history go to the store.
const MOST_SHARED: usize = 8;
/// A tool that fails is tried before at most so many stages.
const MOST_PASSED: usize = 2;
const LAYER: &str = "prefix";

/// Turns parts into models. The result never depends on what its caches hold.
#[derive(Clone)]
pub struct Builder<'a> {
    cache: Cache,
    store: Option<&'a dyn Store>,
    strategy: Strategy,
    deadline: Option<Instant>,
}

/// Which shortcuts a build takes.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
enum Strategy {
    /// Tools that do not meet go together out of turn, isolated ones need no Boolean, and only the faces that
    /// remain are checked.
    Quick,
    /// The last resort of a quick build. Features keep their order, each face is checked when it is made, and what
    /// is free to choose is chosen otherwise.
    Careful,
    /// As `Quick`, but checks each face when it is made, and gives up where only a Boolean on whole solids would help.
    LocalOnly,
    /// The kernel's own Booleans on whole solids.
    Plain,
}

impl Default for Builder<'_> {
    /// With a cache of its own.
    fn default() -> Self {
        Self::new(Cache::new(256 << 20), None)
    }
}

impl<'a> Builder<'a> {
    pub fn new(cache: Cache, store: Option<&'a dyn Store>) -> Self {
        Self { cache, store, strategy: Strategy::Quick, deadline: None }
    }

    /// Takes no shortcut: one Boolean on whole solids for each tool. The shortcuts are tested against this.
    pub fn plain() -> Self {
        Self { strategy: Strategy::Plain, ..Self::default() }
    }

    /// Refuses a feature at once where a Boolean on whole solids would be needed. That suits a caller who tries
    /// features out on a large part, and can do without some.
    #[must_use]
    pub fn local_only(&self) -> Self {
        Self { strategy: Strategy::LocalOnly, ..self.clone() }
    }

    /// Begins no stage after the deadline, and fails instead, with no feature to blame. A stage that takes half of
    /// the time that is left is given up, with [`Code::TimeLimit`], so that the caller can go on without it.
    #[must_use]
    pub fn until(&self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self.clone() }
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    /// Where a feature refers to a face or an edge, the part so far is built to find it.
    pub fn history(&self, part: &Part) -> Result<History> {
        lower(self, &part.features, part.units)
    }

    pub fn build(&self, part: &Part) -> Result<Model> {
        self.build_all(&self.history(part)?)
    }

    pub(crate) fn build_all(&self, history: &History) -> Result<Model> {
        let nothing = || history.steps[0].blame(Problem::failed("no feature adds material, so there is no solid"));
        self.build_prefix(history, history.steps.len())?.ok_or_else(nothing)
    }

    /// The part after the first `steps` steps of a history; none while no material has been added.
    pub fn build_prefix(&self, history: &History, steps: usize) -> Result<Option<Model>> {
        let dead_end = &mut DeadEnd::default();
        match self.build_with_strategy(history, steps, dead_end) {
            Err(problem) if self.strategy == Strategy::Quick && problem.code == Code::FeatureFailed => {
                tracing::debug!(%problem, "the quick build failed");
                let mut at = |strategy| Self { strategy, ..self.clone() }.build_with_strategy(history, steps, dead_end);
                at(Strategy::LocalOnly).or_else(|_| at(Strategy::Careful))
            }
            built => built,
        }
    }

    fn build_with_strategy(&self, history: &History, steps: usize, dead_end: &mut DeadEnd) -> Result<Option<Model>> {
        let stages = stages(history, steps, self.strategy.takes_shortcuts());
        let last = self.after_stages(history, &stages, dead_end)?;
        if last.body.is_empty() {
            return Ok(None);
        }
        last.body
            .check_closed()
            .and_then(|()| last.body.check_new_faces())
            .and_then(|()| last.body.check_solids())
            .map_err(|error| history.steps[steps - 1].blame(error.into()))?;
        let mut model = Model::new(last.body.clone(), history.units, last.warnings(history, steps));
        model.changes = (0..steps).map(|i| last.effects.get(i).copied().flatten().unwrap_or_default()).collect();
        Ok(Some(model))
    }

    fn after_stages(&self, history: &History, stages: &[Stage<'_>], dead_end: &mut DeadEnd) -> Result<Arc<Prefix>> {
        let chain = |key: &mut Key, stage: &Stage<'_>| {
            *key = key.then(stage);
            Some(*key)
        };
        let keys: Vec<Key> = stages.iter().scan(Key::of(LAYER, &self.strategy), chain).collect();
        let mut found = self.cache.find(&keys);
        found.extend(self.fetch(&keys, found.last().map_or(0, |(index, _)| index + 1)));
        let done = found.last().map_or(0, |(index, _)| index + 1);

        let mut trail: Vec<(Key, Arc<Prefix>)> =
            found.into_iter().map(|(index, prefix)| (keys[index], prefix)).collect();
        let built = self.advance(history, stages, &keys, done, &mut trail, dead_end);
        self.cache.keep(&trail);
        built
    }

    /// For the last of some stages, which has failed. Tools of one `op` commute, so it may go before a few others.
    fn by_detours(&self, history: &History, stages: &[Stage<'_>], before: &Prefix) -> Option<Prefix> {
        let (last, done) = stages.split_last()?;
        let op = |stage: &Stage<'_>| stage.commuting_tools().map(|tools| tools[0].op);
        let alike = done
            .iter()
            .skip(1)
            .rev()
            .take(MOST_PASSED)
            .take_while(|stage| op(stage).is_some_and(|own| Some(own) == op(last)));
        let start = |passed: usize| {
            let (kept, passed) = done.split_at(done.len() - passed);
            let body = self.after_stages(history, kept, &mut DeadEnd::default()).ok()?.body.clone();
            Some((body, passed.iter().filter_map(Stage::commuting_tools).flatten().copied().collect()))
        };
        last.apply_by_detours(before, &(1..=alike.count()).filter_map(start).collect::<Vec<_>>())
    }

    /// The solids that a step adds, cuts or intersects with. Those of a blend or a rework are what it changed in the
    /// part so far, and only they need that part built.
    pub fn volumes(&self, history: &History, step: usize) -> Result<Vec<(Op, Shape)>> {
        let entry = &history.steps[step];
        if let Action::Tools(tools) = &entry.action {
            return tools
                .iter()
                .map(|tool| Ok((tool.op, tool.solid().map_err(|problem| entry.blame(problem))?)))
                .collect();
        }
        let (Some(after), Some(before)) = (self.build_prefix(history, step + 1)?, self.build_prefix(history, step)?)
        else {
            return Ok(Vec::new());
        };
        if matches!(&entry.action, Action::Rework(rework) if rework.replaces_the_part()) {
            let solids =
                |op: Op, model: &Model| model.shape().map(|shape| shape.solids().into_iter().map(move |own| (op, own)));
            return Ok(solids(Op::Cut, before.merged()?)?.chain(solids(Op::Add, &after)?).collect());
        }
        before.merged()?.body().changes_to(after.body()).map_err(|error| entry.blame(error.into()))
    }

    /// Applies the stages from `done` on to the last prefix of the trail, and adds theirs to it.
    fn advance(
        &self,
        history: &History,
        stages: &[Stage<'_>],
        keys: &[Key],
        done: usize,
        trail: &mut Vec<(Key, Arc<Prefix>)>,
        dead_end: &mut DeadEnd,
    ) -> Result<Arc<Prefix>> {
        let first_tool = history.steps.iter().flat_map(|step| step.tools()).next();
        let datum = first_tool.map_or(Point3::origin(), |tool| tool.form.bounds().center());
        let body = Body::empty(datum).checked_by(self.cache.checker());
        let start = || Arc::new(Prefix { body, effects: Vec::new(), deviations: Vec::new() });
        let mut prefix = trail.last().map_or_else(start, |(_, prefix)| prefix.clone());
        let stride = (stages.len() - done).div_ceil(MOST_PREFIXES);
        let shared_stride = STAGES_WORTH_SHARING.max(stages.len() / MOST_SHARED);
        for (i, (stage, key)) in stages.iter().zip(keys).enumerate().skip(done) {
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Problem::failed("building it takes too long"));
            }
            let apply = || stage.apply(&prefix, history, self.strategy);
            let halfway = self.deadline.map(|end| end - end.saturating_duration_since(Instant::now()) / 2);
            let applied = until(halfway, || dead_end.guard(stage, &prefix.body, self.strategy, apply));
            let applied = applied.ok_or_else(|| stage.too_slow(history))?;
            prefix = Arc::new(match applied {
                Err(problem) if self.strategy == Strategy::Careful && problem.code == Code::FeatureFailed => {
                    self.cache.keep(trail);
                    self.by_detours(history, &stages[..=i], &prefix).ok_or(problem)?
                }
                applied => applied?,
            });
            tracing::info!(target: "billet::progress", done = prefix.effects.len(), total = history.steps.len());
            let left = stages.len() - 1 - i;
            if left.is_multiple_of(stride) {
                trail.push((*key, prefix.clone()));
            }
            // What an edit has left alone is in the store already, and someone is waiting for the rest.
            if (i + 1).is_multiple_of(shared_stride) && (done == 0 || left < shared_stride) {
                self.store(*key, &prefix);
            }
        }
        Ok(prefix)
    }

    /// The longest prefix in the store, if it saves enough of the stages from `done` on.
    fn fetch(&self, keys: &[Key], done: usize) -> Option<(usize, Arc<Prefix>)> {
        let longest_first: Vec<Key> = keys.iter().skip(done + STAGES_WORTH_SHARING - 1).rev().copied().collect();
        let (from_end, bytes) = self.store.filter(|_| !longest_first.is_empty())?.first(LAYER, &longest_first)?;
        let (body, effects, deviations): (StoredBody, _, _) = postcard::from_bytes(&bytes).ok()?;
        let body = body.restore().ok()?.checked_by(self.cache.checker());
        Some((keys.len() - 1 - from_end, Arc::new(Prefix { body, effects, deviations })))
    }

    fn store(&self, key: Key, prefix: &Prefix) -> Option<()> {
        let store = self.store.filter(|_| prefix.body.check_new_faces().is_ok())?;
        let stored = (StoredBody::of(&prefix.body).ok()?, &prefix.effects, &prefix.deviations);
        store.put(LAYER, key, postcard::to_stdvec(&stored).ok()?);
        Some(())
    }
}

impl Prefix {
    /// Those of the first `steps` steps, which it is the result of.
    fn warnings(&self, history: &History, steps: usize) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (i, step) in history.steps[..steps].iter().enumerate() {
            warnings.extend(step.warnings.iter().cloned());
            let inexact = self.deviations.iter().filter(|(blend, _)| *blend == i);
            warnings.extend(inexact.map(|(_, deviation)| deviation.warning(&step.id, history.units)));
            if self.effects.get(i).is_none_or(Option::is_none) {
                let detail = format!("the feature {} changes nothing", quoted(&step.id));
                warnings.push(Warning::new("no_effect", Some(&step.id), detail));
            }
        }
        warnings
    }
}
