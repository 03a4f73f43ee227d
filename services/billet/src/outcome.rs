//! Jobs and what comes of them, as bytes for pipes, caches and queues.

use std::collections::BTreeMap;

use billet_engine::{Answer, Code, Job, Media, Problem, Warning};
use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub type Outcome = Result<Output, Problem>;

/// An [`Answer`] that is cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    pub content_type: String,
    pub summary: Option<String>,
    pub flagged: bool,
    /// Results that the first release stored have none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub body: Bytes,
}

impl From<Answer> for Output {
    fn from(answer: Answer) -> Self {
        let Answer { content_type, summary, flagged, warnings, body, .. } = answer;
        Self { content_type, summary, flagged, warnings, body: body.into() }
    }
}

/// Whether the same job would end the same way on another day or machine.
pub fn is_repeatable(outcome: &Outcome) -> bool {
    use Code::{Conflict, FeatureFailed, InvalidDocument, OverLimit, Unreadable};
    outcome.as_ref().err().is_none_or(|problem| {
        matches!(problem.code, Unreadable | InvalidDocument | OverLimit | FeatureFailed | Conflict)
    })
}

pub fn failed_with(outcome: &Outcome, code: Code) -> bool {
    outcome.as_ref().is_err_and(|problem| problem.code == code)
}

pub fn encode(outcome: &Outcome) -> Bytes {
    pack(outcome, outcome.as_ref().map_or(&[], |output| &output.body))
}

pub fn decode(bytes: &Bytes) -> Option<Outcome> {
    let (outcome, body): (Outcome, _) = unpack(bytes)?;
    Some(outcome.map(|output| Output { body, ..output }))
}

/// A [`Job`] without its body.
#[derive(Debug, Serialize, Deserialize)]
pub struct JobHead {
    route: String,
    switches: BTreeMap<String, String>,
    media: Media,
    cached: bool,
    level_cap: Option<usize>,
}

impl JobHead {
    pub fn of(job: &Job) -> Self {
        Self {
            route: job.route.clone(),
            switches: job.switches.clone(),
            media: job.media,
            cached: job.cached,
            level_cap: job.level_cap,
        }
    }

    pub fn with_body(self, body: Vec<u8>) -> Job {
        let mut job = Job::new(self.route, body);
        (job.switches, job.media, job.cached, job.level_cap) = (self.switches, self.media, self.cached, self.level_cap);
        job
    }
}

/// One line of JSON, then the body as it is.
pub fn pack(head: &impl Serialize, body: &[u8]) -> Bytes {
    let head = serde_json::to_vec(head).expect("heads have only text keys");
    [&head[..], b"\n", body].concat().into()
}

pub fn unpack<T: DeserializeOwned>(bytes: &Bytes) -> Option<(T, Bytes)> {
    let end = bytes.iter().position(|&byte| byte == b'\n')?;
    Some((serde_json::from_slice(&bytes[..end]).ok()?, bytes.slice(end + 1..)))
}

/// A refusal as `application/problem+json` (RFC 9457).
#[derive(Serialize, schemars::JsonSchema)]
#[schemars(rename = "Refusal")]
pub struct Refusal<'a> {
    /// What the code means.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    #[serde(flatten)]
    problem: &'a Problem,
}

impl<'a> Refusal<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        Self { title: problem.code.title(), status: problem.code.status(), problem }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a refusal has only text keys")
    }
}
