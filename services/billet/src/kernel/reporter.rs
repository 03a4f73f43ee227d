//! Turns the engine's spans and events into reports to the parent.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::registry::LookupSpan;

use super::child::Parent;
use super::feature::OpenFeatures;
use super::protocol::{Progress, Report};

const STAGE: &str = "billet::stage";
const FEATURE: &str = "billet::feature";
const PROGRESS: &str = "billet::progress";
const PROGRESS_EVERY: Duration = Duration::from_millis(50);
/// Keeps the last report of a job small.
const MOST_STAGES: usize = 10_000;

#[derive(Clone)]
pub(super) struct Reporter {
    parent: Arc<Parent>,
    job: Arc<Mutex<Current>>,
}

#[derive(Default)]
struct Current {
    stages: Vec<(String, f64)>,
    /// When the next count may be sent; `None` if nobody watches.
    next_count: Option<Instant>,
    features: OpenFeatures,
}

impl Reporter {
    pub fn new(parent: Arc<Parent>) -> Self {
        Self { parent, job: Arc::default() }
    }

    pub fn begin(&self, wants_progress: bool) {
        self.job.lock().next_count = wants_progress.then(Instant::now);
    }

    pub fn finish(&self) -> Vec<(String, f64)> {
        std::mem::take(&mut *self.job.lock()).stages
    }

    fn change_features(&self, change: impl FnOnce(&mut OpenFeatures)) {
        let features = &mut self.job.lock().features;
        let before = features.current();
        change(features);
        if features.current() != before {
            self.parent.tell(&Report::Feature(features.current()), &[]);
        }
    }

    fn show_stage(&self, name: &str) {
        if self.job.lock().next_count.is_some() {
            self.parent.tell(&Report::Progress(Progress::Stage(name.into())), &[]);
        }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Reporter {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        if metadata.is_span() { [STAGE, FEATURE].contains(&metadata.target()) } else { metadata.target() == PROGRESS }
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        if attributes.metadata().target() == FEATURE {
            return self.change_features(|features| features.open(id, attributes));
        }
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(Instant::now());
        }
        self.show_stage(attributes.metadata().name());
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        let Some(span) = context.span(&id) else { return };
        if span.metadata().target() == FEATURE {
            return self.change_features(|features| features.close(&id));
        }
        if let Some(outer) = span.scope().skip(1).find(|outer| outer.metadata().target() == STAGE) {
            self.show_stage(outer.name());
        }
        let seconds = span.extensions().get::<Instant>().map_or(0.0, |began| began.elapsed().as_secs_f64());
        let stages = &mut self.job.lock().stages;
        if stages.len() < MOST_STAGES {
            stages.push((span.name().into(), seconds));
        }
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let now = Instant::now();
        match &mut self.job.lock().next_count {
            Some(next) if *next <= now => *next = now + PROGRESS_EVERY,
            _ => return,
        }
        let mut count = Count::default();
        event.record(&mut count);
        self.parent.tell(&Report::Progress(Progress::Count { done: count.done, total: count.total }), &[]);
    }
}

#[derive(Default)]
struct Count {
    done: u64,
    total: u64,
}

impl Visit for Count {
    fn record_u64(&mut self, field: &Field, value: u64) {
        match field.name() {
            "done" => self.done = value,
            "total" => self.total = value,
            _ => {}
        }
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.record_u64(field, value.try_into().unwrap_or(0));
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}
