//! Jobs in Redis: a hash for each job, a stream of the unfinished ones, and a sorted set of results by expiry.
//!
//! None of these keys has a time to live, so a `volatile-*` eviction policy never takes one. Each change of a job
//! is one script, so that a worker may die between any two commands.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use billet_engine::{Code, Job, Problem, Result};
use redis::streams::{StreamAutoClaimReply, StreamId, StreamReadReply};
use redis::{Script, ScriptInvocation};

use super::{Owner, Status, Submission, backlog_full, key_reused, no_such_job};
use crate::dispatcher::Served;
use crate::link::{Link, millis};
use crate::outcome::{self, JobHead};
use crate::seal;
use crate::settings::JobSettings;

const STREAM: &str = "billet:jobs";
const EXPIRY: &str = "billet:jobs:expiry";
const JOB_PREFIX: &str = "billet:job:";
const GROUP: &str = "workers";
/// One name for all workers, so that none is left behind by a pod. A job's count of tries says who holds it.
const CONSUMER: &str = "billet";

const PATIENCE: Duration = Duration::from_secs(2);
const BLOCK: Duration = Duration::from_millis(500);
/// For a reply of unknown size.
const LARGE: usize = 100 << 20;

/// A script that may run when Redis is full, since work that ends frees memory.
macro_rules! script {
    ($name:literal) => {{
        static SCRIPT: LazyLock<Script> = LazyLock::new(|| {
            let flags = if $name == "submit" { "" } else { " flags=allow-oom" };
            let names = format!("local group, consumer = '{GROUP}', '{CONSUMER}'");
            let keys = "local stream, expiry, job = KEYS[1], KEYS[2], KEYS[3]";
            Script::new(&format!("#!lua{flags}\n{names}\n{keys}\n{}", include_str!(concat!("scripts/", $name, ".lua"))))
        });
        &*SCRIPT
    }};
}

pub struct StreamJobs {
    pub settings: JobSettings,
    link: Arc<Link>,
    /// A blocking read would hold up everything else on its connection.
    reader: Arc<Link>,
}

/// An entry of the stream.
pub struct Ticket {
    pub id: String,
    entry: String,
}

pub struct Started {
    /// Counting this one.
    pub tries: usize,
    /// The job and the id of the request that submitted it, unless they are spoilt.
    pub request: Option<(Job, String)>,
}

impl StreamJobs {
    pub async fn open(url: &str, settings: JobSettings) -> Result<Self, String> {
        let links = tokio::try_join!(Link::open("jobs", url, PATIENCE), Link::open("stream", url, PATIENCE + BLOCK))?;
        Ok(Self { settings, link: links.0, reader: links.1 })
    }

    /// Gives the job's status if it was submitted before.
    pub async fn submit(&self, submission: Submission) -> Result<Option<Status>> {
        let Submission { id, owner, job, fingerprint, request_id } = submission;
        let request = seal::seal(seal_key(&id), outcome::pack(&(JobHead::of(&job), request_id), &job.body)).await;
        let mut script = about(script!("submit"), &id);
        script.arg(&id).arg(owner.0).arg(fingerprint.to_string()).arg(self.settings.backlog).arg(&request);
        match self.link.invoke::<String>(request.len(), &script).await.ok_or_else(unavailable)?.as_str() {
            "differs" => Err(key_reused()),
            "full" => Err(backlog_full(self.settings.backlog)),
            status => Ok(Status::named(status)),
        }
    }

    pub async fn status(&self, id: &str, owner: &Owner) -> Result<Status> {
        let status = self.field(id, owner, "status", 0).await?.unwrap_or_default();
        Status::named(&String::from_utf8_lossy(&status)).ok_or_else(|| no_such_job(id))
    }

    pub async fn result(&self, id: &str, owner: &Owner) -> Result<Option<Served>> {
        let Some(sealed) = self.field(id, owner, "result", LARGE).await? else { return Ok(None) };
        let (hit, encoded) = seal::open(seal_key(id), sealed).await.as_ref().and_then(outcome::unpack).unzip();
        let served = hit.zip(encoded.as_ref().and_then(outcome::decode)).map(|(hit, outcome)| Served { outcome, hit });
        served.map(Some).ok_or_else(spoilt)
    }

    pub async fn remove(&self, id: &str, owner: &Owner) -> Result<()> {
        let removed = self.link.invoke(0, about(script!("remove"), id).arg(id).arg(&owner.0)).await;
        if removed.ok_or_else(unavailable)? { Ok(()) } else { Err(no_such_job(id)) }
    }

    async fn field(&self, id: &str, owner: &Owner, field: &str, bytes: usize) -> Result<Option<Vec<u8>>> {
        let reply = self.link.query(bytes, redis::cmd("HMGET").arg(job_name(id)).arg("owner").arg(field)).await;
        let (holder, value): (Option<String>, _) = reply.ok_or_else(unavailable)?;
        if holder.as_ref() == Some(&owner.0) { Ok(value) } else { Err(no_such_job(id)) }
    }

    /// A job whose lease has run out, or else a new one, waiting a little for it. The outer `None` is a failure.
    /// `cursor` is the place from which to go on looking through the leases.
    pub async fn next(&self, cursor: &mut String) -> Option<Option<Ticket>> {
        let mut lapsed = redis::cmd("XAUTOCLAIM");
        lapsed.arg(&[STREAM, GROUP, CONSUMER]).arg(millis(self.settings.lease)).arg(&*cursor).arg("COUNT").arg(1);
        let claim = |mut redis| async move {
            match lapsed.query_async::<StreamAutoClaimReply>(&mut redis).await {
                Err(error) if error.code() == Some("NOGROUP") => {
                    // Another worker may be first. Any other failure shows at the next command.
                    let create = ["CREATE", STREAM, GROUP, "0", "MKSTREAM"];
                    redis::cmd("XGROUP").arg(&create).exec_async(&mut redis).await.ok();
                    lapsed.query_async(&mut redis).await
                }
                reply => reply,
            }
        };
        let lapsed = self.reader.run(0, claim).await?;
        *cursor = lapsed.next_stream_id;
        if let Some(entry) = lapsed.claimed.first() {
            return Some(Some(Ticket::of(entry)));
        }
        let mut read = redis::cmd("XREADGROUP");
        read.arg(&["GROUP", GROUP, CONSUMER, "COUNT", "1", "BLOCK"]).arg(millis(BLOCK)).arg(&["STREAMS", STREAM, ">"]);
        let new: Option<StreamReadReply> = self.reader.query(0, &read).await?;
        Some(new.iter().flat_map(|reply| &reply.keys).flat_map(|stream| &stream.ids).next().map(Ticket::of))
    }

    /// `None` if the job is gone, or if Redis is; then the lease runs out and the job comes round again.
    pub async fn start(&self, ticket: &Ticket) -> Option<Started> {
        let reply = self.link.invoke(LARGE, about(script!("start"), &ticket.id).arg(&ticket.entry)).await;
        let (tries, sealed): (usize, Vec<u8>) = Option::flatten(reply)?;
        let request = seal::open(seal_key(&ticket.id), sealed).await.as_ref().and_then(outcome::unpack);
        let request = request.map(|((head, request_id), body)| (JobHead::with_body(head, body.into()), request_id));
        Some(Started { tries, request })
    }

    /// `Some(false)` if the job was removed or another worker has taken it over.
    pub async fn renew(&self, ticket: &Ticket, tries: usize) -> Option<bool> {
        self.link.invoke(0, about(script!("renew"), &ticket.id).arg(&ticket.entry).arg(tries)).await
    }

    /// Lets any worker take the job at once. `counted` says whether this try counts against it.
    pub async fn release(&self, ticket: &Ticket, tries: usize, counted: bool) {
        let mut script = about(script!("release"), &ticket.id);
        self.link.invoke::<()>(0, script.arg(&ticket.entry).arg(tries).arg(tries - usize::from(!counted))).await;
    }

    /// Keeps trying while Redis is down.
    pub async fn finish(&self, ticket: &Ticket, served: &Served) {
        let result = outcome::pack(&served.hit, &outcome::encode(&served.outcome));
        let result = seal::seal(seal_key(&ticket.id), result).await;
        let mut script = about(script!("finish"), &ticket.id);
        script.arg(&ticket.entry).arg(&ticket.id).arg(Status::after(&served.outcome).name());
        script.arg(millis(self.settings.keep)).arg(&result);
        while self.link.invoke::<()>(result.len(), &script).await.is_none() {
            tokio::time::sleep(BLOCK).await;
        }
    }

    /// Removes expired results, and gives the number of unfinished jobs.
    pub async fn sweep(&self) -> Option<i64> {
        self.link.invoke(0, script!("sweep").key(STREAM).key(EXPIRY).arg(JOB_PREFIX)).await
    }

    pub async fn server_facts(&self) -> Option<redis::InfoDict> {
        self.link.query(0, redis::cmd("INFO").arg("memory").arg("persistence")).await
    }
}

impl Ticket {
    fn of(entry: &StreamId) -> Self {
        Self { id: entry.get("id").unwrap_or_default(), entry: entry.id.clone() }
    }
}

fn about<'a>(script: &'a Script, id: &str) -> ScriptInvocation<'a> {
    let mut invocation = script.prepare_invoke();
    invocation.key(STREAM).key(EXPIRY).key(job_name(id));
    invocation
}

fn job_name(id: &str) -> String {
    format!("{JOB_PREFIX}{id}")
}

/// Unlike a cache entry, a job outlives an upgrade, so the product's version must be no part of this key.
fn seal_key(id: &str) -> [u8; 32] {
    blake3::derive_key("billet job", id.as_bytes())
}

fn unavailable() -> Problem {
    Problem::new(Code::Unavailable, "the job store is down or full; direct routes still work")
}

pub fn spoilt() -> Problem {
    Problem::new(Code::NotFound, "the job's data is damaged in the store; submit it again")
}
