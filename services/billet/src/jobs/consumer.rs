//! A worker's side of the stream: take a job, hold its lease while it runs, store its result.

use std::sync::Arc;
use std::time::Duration;

use billet_engine::{Code, Job, Problem};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::stream::{Started, StreamJobs, Ticket, spoilt};
use super::{attempt, count, record_end, span};
use crate::dispatcher::{Dispatcher, Served};
use crate::metrics::METRICS;
use crate::outcome::failed_with;

const SWEEP_EVERY: Duration = Duration::from_secs(1);
const SWEEPS_PER_AUDIT: u32 = 30;
/// Renewing the lease is also how a worker learns that a job was cancelled.
const RENEW_AT_LEAST_EVERY: Duration = Duration::from_secs(1);
const RETRY_AFTER: Duration = Duration::from_millis(250);
/// What a stopping worker still grants Redis. After that the job is left to its lease.
const LAST_WORDS: Duration = Duration::from_secs(3);

pub struct Consumer {
    stream: Arc<StreamJobs>,
    workers: usize,
    dispatcher: Arc<Dispatcher>,
}

impl Consumer {
    pub fn new(stream: Arc<StreamJobs>, workers: usize, dispatcher: Arc<Dispatcher>) -> Self {
        Self { stream, workers, dispatcher }
    }

    pub async fn work(self: &Arc<Self>, stopping: &CancellationToken, drain: Duration) {
        let (places, out_of_time) = (Arc::new(Semaphore::new(self.workers)), CancellationToken::new());
        let take_jobs = async {
            let mut cursor = "0".to_owned();
            while let Some(Ok(place)) = stopping.run_until_cancelled(places.clone().acquire_owned()).await {
                // The read is never cut short: a job in its reply would wait for a whole lease.
                match self.stream.next(&mut cursor).await {
                    Some(Some(ticket)) => {
                        let (this, stopping, out_of_time) = (self.clone(), stopping.clone(), out_of_time.clone());
                        tokio::spawn(async move {
                            this.handle(&ticket, &stopping, &out_of_time).await;
                            drop(place);
                        });
                    }
                    Some(None) => {}
                    None => sleep(RETRY_AFTER).await,
                }
            }
        };
        tokio::join!(take_jobs, stopping.run_until_cancelled(self.keep_house()));

        let all_done = || places.acquire_many(self.workers as u32);
        if timeout(drain, all_done()).await.is_err() {
            out_of_time.cancel();
            timeout(LAST_WORDS, all_done()).await.ok();
        }
    }

    async fn handle(&self, ticket: &Ticket, stopping: &CancellationToken, out_of_time: &CancellationToken) {
        let Some(Started { tries, request }) = self.stream.start(ticket).await else { return };
        let (job, request_id) = request.unzip();
        let conclude = async {
            if tries > 1 && tries <= self.stream.settings.tries {
                count("retried");
            }
            let served = tokio::select! {
                served = self.compute(job, tries) => served,
                () = self.hold_lease(ticket, tries) => return tracing::info!("job removed or taken over"),
                () = out_of_time.cancelled() => return self.stream.release(ticket, tries, false).await,
            };
            if failed_with(&served.outcome, Code::KernelCrash) && tries < self.stream.settings.tries {
                return self.stream.release(ticket, tries, true).await;
            }
            let give_up = async {
                stopping.cancelled().await;
                sleep(LAST_WORDS).await;
            };
            tokio::select! {
                () = self.stream.finish(ticket, &served) => record_end(&served.outcome, tries),
                () = give_up => tracing::warn!("the result cannot be stored; another worker will run the job"),
            }
        };
        conclude.instrument(span(&ticket.id, &request_id.unwrap_or_default())).await;
    }

    async fn compute(&self, job: Option<Job>, tries: usize) -> Served {
        let allowed = self.stream.settings.tries;
        let problem = match job {
            Some(job) if tries <= allowed => return attempt(&self.dispatcher, &Arc::new(job)).await,
            Some(_) => {
                let detail = format!("the job was started {allowed} times, and lost its worker each time");
                Problem::new(Code::KernelCrash, detail)
            }
            None => spoilt(),
        };
        Served { outcome: Err(problem), hit: false }
    }

    /// Returns if the job is no longer this worker's. While Redis is down, the work goes on.
    async fn hold_lease(&self, ticket: &Ticket, tries: usize) {
        loop {
            sleep((self.stream.settings.lease / 4).min(RENEW_AT_LEAST_EVERY)).await;
            if self.stream.renew(ticket, tries).await == Some(false) {
                return;
            }
        }
    }

    async fn keep_house(&self) {
        let mut since_audit = SWEEPS_PER_AUDIT;
        loop {
            let unfinished = self.stream.sweep().await;
            unfinished.inspect(|unfinished| METRICS.jobs_unfinished.set(*unfinished));
            since_audit += 1;
            if unfinished.is_some() && since_audit >= SWEEPS_PER_AUDIT {
                self.stream.server_facts().await.inspect(audit);
                since_audit = 0;
            }
            sleep(SWEEP_EVERY).await;
        }
    }
}

/// Warns of a Redis that can lose jobs.
fn audit(facts: &redis::InfoDict) {
    let evicts = facts.get::<String>("maxmemory_policy").is_some_and(|policy| policy.starts_with("allkeys"));
    let forgets = facts.get::<u8>("aof_enabled") == Some(0);
    for (cause, at_risk, advice) in [
        ("eviction", evicts, "Redis may evict jobs; set maxmemory-policy to volatile-lru"),
        ("persistence", forgets, "Redis loses jobs when it restarts; set appendonly to yes"),
    ] {
        let gauge = METRICS.jobs_at_risk.with_label_values(&[cause]);
        if at_risk && gauge.get() == 0 {
            tracing::warn!("{advice}");
        }
        gauge.set(at_risk.into());
    }
}
