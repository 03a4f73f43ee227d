//! An HTTP request becomes a job, within the limits on one body and on all bodies together.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use actix_web::http::header::{CACHE_CONTROL, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE, HeaderName};
use actix_web::{HttpRequest, web};
use billet_document::quoted;
use billet_engine::{Code, Job, Media, Problem, Result, Route};
use futures_util::StreamExt;

use super::access::Caller;

/// A caller who sends nothing for this long loses the memory that the body holds.
const SILENCE: Duration = Duration::from_secs(30);
/// Enough of a body to tell what it is, though a STEP file may begin with long comments.
const TELLING_BYTES: usize = 64 << 10;

pub struct Intake {
    budget: u64,
    held: AtomicU64,
}

/// The share of the budget that one body takes, until it is dropped.
pub struct Held<'a> {
    intake: &'a Intake,
    bytes: u64,
}

impl Intake {
    pub fn new(budget: u64) -> Self {
        Self { budget, held: AtomicU64::new(0) }
    }

    pub async fn job(
        &self,
        route: &Route,
        caller: &Caller,
        request: &HttpRequest,
        mut stream: web::Payload,
    ) -> Result<(Job, Held<'_>)> {
        let switches = switches(request.query_string())?;
        if let Some(coding) =
            header(request, CONTENT_ENCODING).filter(|coding| !coding.eq_ignore_ascii_case("identity"))
        {
            return Err(unreadable(format!("Content-Encoding {} is not supported", quoted(coding))));
        }
        let declared_step = header(request, CONTENT_TYPE).is_some_and(is_step);
        let declared_size = header(request, CONTENT_LENGTH).and_then(|length| length.parse().ok()).unwrap_or(0);
        let media_of = |body: &[u8]| if declared_step { Media::Step } else { Media::sniff(body) };

        let mut limit = if route.takes_step { Media::Step } else { Media::Json }.byte_limit();
        let (mut body, mut held) = (Vec::new(), Held { intake: self, bytes: 0 });
        loop {
            check_size(declared_size, body.len(), limit)?;
            let silent = |_| unreadable(format!("the body stopped arriving after {} bytes", body.len()));
            let Some(chunk) = tokio::time::timeout(SILENCE, stream.next()).await.map_err(silent)? else { break };
            let chunk = chunk.map_err(|error| unreadable(format!("the body cannot be read: {error}")))?;
            held.grow(chunk.len() as u64)?;
            body.extend_from_slice(&chunk);
            if body.len() >= TELLING_BYTES {
                limit = limit.min(media_of(&body).byte_limit());
            }
        }

        let mut job = Job::new(route.name, body);
        (job.media, job.switches, job.cached) = (media_of(&job.body), switches, !forbids_storing(request));
        job.level_cap = caller.level_cap;
        job.check()?;
        Ok((job, held))
    }
}

impl Held<'_> {
    fn grow(&mut self, bytes: u64) -> Result<()> {
        let budget = self.intake.budget;
        self.bytes += bytes;
        let all = self.intake.held.fetch_add(bytes, Ordering::Relaxed) + bytes;
        if self.bytes > budget {
            Err(Problem::new(
                Code::TooLarge,
                format!("the body has more than the {budget} bytes that this server holds"),
            ))
        } else if all > budget {
            Err(Problem::new(Code::Busy, format!("the server holds its limit of {budget} bytes of requests")))
        } else {
            Ok(())
        }
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.intake.held.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

fn check_size(declared: usize, arrived: usize, limit: usize) -> Result<()> {
    if declared.max(arrived) <= limit {
        return Ok(());
    }
    let size = if declared > limit { declared.to_string() } else { format!("at least {arrived}") };
    Err(Problem::new(Code::TooLarge, format!("the body has {size} bytes; the limit is {limit}")))
}

fn switches(query: &str) -> Result<BTreeMap<String, String>> {
    let pairs = web::Query::<Vec<(String, String)>>::from_query(query)
        .map_err(|error| Problem::invalid(format!("the query string cannot be read: {error}")))?;
    let mut switches = BTreeMap::new();
    for (name, value) in pairs.into_inner() {
        if switches.contains_key(&name) {
            return Err(Problem::invalid(format!("the switch {} is given twice", quoted(&name))));
        }
        switches.insert(name, value);
    }
    Ok(switches)
}

fn is_step(content_type: &str) -> bool {
    let essence = content_type.split(';').next().unwrap_or_default().trim();
    ["model/step", "application/step"].iter().any(|step| essence.eq_ignore_ascii_case(step))
}

fn forbids_storing(request: &HttpRequest) -> bool {
    let values = request.headers().get_all(CACHE_CONTROL).filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).any(|directive| directive.trim().eq_ignore_ascii_case("no-store"))
}

fn header(request: &HttpRequest, name: HeaderName) -> Option<&str> {
    request.headers().get(name)?.to_str().ok()
}

fn unreadable(detail: String) -> Problem {
    Problem::new(Code::Unreadable, detail)
}
