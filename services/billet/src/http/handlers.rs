//! What each path does.

use std::sync::Arc;

use actix_http::{ConnectionType, Request, Response};
use actix_web::body::BoxBody;
use actix_web::http::header::{HeaderValue, LOCATION, VARY};
use actix_web::web::{Data, Path, Payload};
use actix_web::{HttpMessage, HttpRequest, HttpResponse};
use billet_document::{did_you_mean, quoted};
use billet_engine::{Code, Problem, Route, route, routes};
use serde_json::json;

use super::Service;
use super::accept::choose_format;
use super::observe::Record;
use super::reply::{self, RETRY_SOON, Reply};
use crate::jobs::{JobState, Origin, Submission};
use crate::kernel::Class;
use crate::metrics::METRICS;

const LONGEST_IDEMPOTENCY_KEY: usize = 255;

/// Answers `Expect: 100-continue`, so that a caller does not send a body that is refused unread.
pub fn expect(service: &Service, request: Request) -> Result<Request, Response<BoxBody>> {
    let head = request.head();
    let Some(name) = head.uri.path().strip_prefix("/v1/") else { return Ok(request) };
    let route = route(name.strip_prefix("jobs/").unwrap_or(name));
    let check_size = |_| route.map_or(Ok(()), |route| service.intake.check_head(route, head));
    let Err(problem) = service.keys.admit(head).and_then(check_size) else { return Ok(request) };

    let record = Record::begin(head, route.map_or("other", |_| head.uri.path()).into());
    record.span.in_scope(|| service.keys.admit(head).ok());
    let mut response = reply::refusal(&problem);
    response.head_mut().set_connection_type(ConnectionType::Close);
    record.end(&mut response);
    Err(response.into())
}

pub async fn direct(route: &Route, service: Data<Service>, request: HttpRequest, body: Payload) -> Reply {
    let caller = service.keys.admit(request.head())?;
    let mut held = service.intake.job(route, &caller, &request, body).await?;
    choose_format(&mut held.job, route, &request);
    let served = service.dispatcher.serve(Arc::new(held), Class::Direct).await;
    let mut response = reply::served(served, &service.dispatcher.budgets)?;
    response.headers_mut().insert(VARY, HeaderValue::from_static("Accept"));
    Ok(response)
}

pub async fn submit(route: &Route, service: Data<Service>, request: HttpRequest, body: Payload) -> Reply {
    let caller = service.keys.admit(request.head())?;
    let idempotency_key = request.headers().get("idempotency-key").map(|key| key.as_bytes());
    if let Some(length) = idempotency_key.map(<[u8]>::len).filter(|n| !(1..=LONGEST_IDEMPOTENCY_KEY).contains(n)) {
        let detail = format!("the Idempotency-Key has {length} bytes, but must have 1 to {LONGEST_IDEMPOTENCY_KEY}");
        return Err(Problem::invalid(detail).into());
    }
    let held = service.intake.job(route, &caller, &request, body).await?;
    let origin = request.extensions().get::<Origin>().cloned().unwrap_or_default();
    let mut submission = Submission::new(held, caller.owner, idempotency_key, origin).await;
    // After the fingerprint is taken: that of a job from before an upgrade knows nothing of `Accept`.
    choose_format(submission.job_mut(), route, &request);
    let state = service.jobs.submit(submission).await?;
    Ok(HttpResponse::Accepted().insert_header((LOCATION, format!("/v1/jobs/{}", state.id))).json(state))
}

pub async fn job_status(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    let status = service.jobs.status(&id, &service.keys.admit(request.head())?.owner).await?;
    Ok(HttpResponse::Ok().json(JobState { id: id.into_inner(), status }))
}

pub async fn job_result(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    let result = service.jobs.result(&id, &service.keys.admit(request.head())?.owner).await?;
    let Some(served) = result else {
        // Not a 2xx: a caller who does not look would save it as the answer.
        let mut response = reply::refusal(&Problem::new(Code::NotFound, format!("job {id} has not finished yet")));
        response.headers_mut().insert(RETRY_SOON.0, RETRY_SOON.1);
        return Ok(response);
    };
    reply::served(served, &service.dispatcher.budgets).map(|response| reply::unless_known(&request, response))
}

pub async fn remove_job(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    service.jobs.remove(&id, &service.keys.admit(request.head())?.owner).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn health() -> HttpResponse {
    HttpResponse::Ok().json(json!({"status": "ok"}))
}

pub async fn readiness(service: Data<Service>) -> Reply {
    if service.stopping.is_cancelled() {
        return Err(Problem::new(Code::Unavailable, "the server is stopping").into());
    }
    Ok(health().await)
}

pub async fn metrics(service: Data<Service>) -> HttpResponse {
    service.dispatcher.pool.weigh();
    service.dispatcher.budgets.weigh();
    HttpResponse::Ok().content_type(prometheus::TEXT_FORMAT).body(METRICS.render())
}

pub async fn openapi(service: Data<Service>) -> HttpResponse {
    static DOCUMENT: std::sync::OnceLock<String> = std::sync::OnceLock::new();
    let document = DOCUMENT.get_or_init(|| super::openapi::document(service.keys.are_needed()).to_string());
    HttpResponse::Ok().content_type("application/json").body(document.as_str())
}

pub async fn not_found(service: Data<Service>, request: HttpRequest) -> Reply {
    let path = request.path();
    if path.starts_with("/v1/") {
        service.keys.admit(request.head())?;
    }
    let known: Vec<String> =
        routes().flat_map(|route| ["/v1/", "/v1/jobs/"].map(|at| at.to_owned() + route.name)).collect();
    let hint = did_you_mean(path, known.iter().map(String::as_str));
    Err(Problem::new(Code::NotFound, format!("there is nothing at {}{hint}", quoted(path))).into())
}
