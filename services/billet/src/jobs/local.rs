//! Jobs without Redis. Each is a task that waits its turn, runs, and keeps its result for a time.

use std::collections::HashMap;
use std::sync::Arc;

use billet_engine::{Code, Job, Key, Problem, Result};
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::Semaphore;
use tokio::task::AbortHandle;
use tracing::Instrument;

use super::{Owner, Status, Submission, attempt, backlog_full, count, key_reused, no_such_job, record_end, span};
use crate::dispatcher::{Dispatcher, Served};
use crate::metrics::METRICS;
use crate::outcome::failed_with;
use crate::settings::JobSettings;

/// What a job costs besides its body or result.
const ENTRY_BYTES: u64 = 2048;

pub struct LocalJobs {
    settings: JobSettings,
    dispatcher: Arc<Dispatcher>,
    places: Semaphore,
    table: Mutex<Table>,
    runtime: Handle,
}

#[derive(Default)]
struct Table {
    entries: HashMap<String, Entry>,
    bytes: u64,
    unfinished: usize,
}

struct Entry {
    owner: Owner,
    fingerprint: Key,
    status: Status,
    result: Option<Served>,
    bytes: u64,
    task: AbortHandle,
}

impl LocalJobs {
    pub fn new(settings: JobSettings, workers: usize, dispatcher: Arc<Dispatcher>) -> Self {
        let (places, runtime) = (Semaphore::new(workers), Handle::current());
        Self { settings, dispatcher, places, table: Mutex::default(), runtime }
    }

    /// Gives the job's status if it was submitted before.
    pub fn submit(self: &Arc<Self>, submission: Submission) -> Result<Option<Status>> {
        let Submission { id, owner, job, fingerprint, request_id } = submission;
        let mut table = self.table.lock();
        if let Some(known) = table.entries.get(&id) {
            return if known.fingerprint == fingerprint { Ok(Some(known.status)) } else { Err(key_reused()) };
        }
        if table.unfinished >= self.settings.backlog {
            return Err(backlog_full(self.settings.backlog));
        }
        let (bytes, limit) = (job.body.len() as u64 + ENTRY_BYTES, self.settings.store_bytes);
        if table.bytes + bytes > limit {
            let detail =
                format!("jobs and results hold {} bytes and this needs {bytes}; the limit is {limit}", table.bytes);
            return Err(Problem::new(if bytes > limit { Code::TooLarge } else { Code::Busy }, detail));
        }
        let life = self.clone().live(id.clone(), job).instrument(span(&id, &request_id));
        let task = self.runtime.spawn(life).abort_handle();
        table.insert(id, Entry { owner, fingerprint, status: Status::Queued, result: None, bytes, task });
        Ok(None)
    }

    pub fn status(&self, id: &str, owner: &Owner) -> Result<Status> {
        Ok(self.table.lock().owned(id, owner)?.status)
    }

    pub fn result(&self, id: &str, owner: &Owner) -> Result<Option<Served>> {
        Ok(self.table.lock().owned(id, owner)?.result.clone())
    }

    pub fn remove(&self, id: &str, owner: &Owner) -> Result<()> {
        let mut table = self.table.lock();
        table.owned(id, owner)?.task.abort();
        table.take(id);
        Ok(())
    }

    async fn live(self: Arc<Self>, id: String, job: Arc<Job>) {
        let place = self.places.acquire().await;
        self.change(&id, |entry| Some(Entry { status: Status::Running, ..entry }));
        let mut tries = 1;
        let mut served = attempt(&self.dispatcher, &job).await;
        while failed_with(&served.outcome, Code::KernelCrash) && tries < self.settings.tries {
            count("retried");
            (served, tries) = (attempt(&self.dispatcher, &job).await, tries + 1);
        }
        drop((place, job));

        record_end(&served.outcome, tries);
        let bytes = served.outcome.as_ref().map_or(0, |output| output.body.len() as u64) + ENTRY_BYTES;
        let status = Status::after(&served.outcome);
        self.change(&id, |entry| Some(Entry { status, result: Some(served), bytes, ..entry }));
        tokio::time::sleep(self.settings.keep).await;
        self.change(&id, |_| None);
    }

    /// Changes the calling task's own entry. After a removal, another job may have the same id.
    fn change(&self, id: &str, change: impl FnOnce(Entry) -> Option<Entry>) {
        let mut table = self.table.lock();
        if table.entries.get(id).is_some_and(|entry| entry.task.id() == tokio::task::id())
            && let Some(entry) = table.take(id).and_then(change)
        {
            table.insert(id.to_owned(), entry);
        }
    }
}

impl Table {
    fn owned(&self, id: &str, owner: &Owner) -> Result<&Entry> {
        self.entries.get(id).filter(|entry| entry.owner == *owner).ok_or_else(|| no_such_job(id))
    }

    fn insert(&mut self, id: String, entry: Entry) {
        self.bytes += entry.bytes;
        self.unfinished += usize::from(entry.result.is_none());
        METRICS.jobs_unfinished.set(self.unfinished as i64);
        self.entries.insert(id, entry);
    }

    fn take(&mut self, id: &str) -> Option<Entry> {
        let entry = self.entries.remove(id)?;
        self.bytes -= entry.bytes;
        self.unfinished -= usize::from(entry.result.is_none());
        METRICS.jobs_unfinished.set(self.unfinished as i64);
        Some(entry)
    }
}
