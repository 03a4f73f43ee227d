//! What each path does.

use std::sync::Arc;

use actix_web::http::header::LOCATION;
use actix_web::web::{Data, Path, Payload};
use actix_web::{HttpMessage, HttpRequest, HttpResponse};
use billet_document::{did_you_mean, quoted};
use billet_engine::{Code, Problem, Route, routes};
use serde_json::json;

use super::Service;
use super::observe::RequestId;
use super::reply::{self, RETRY_SOON, Reply};
use crate::jobs::{JobState, Submission};
use crate::kernel::Class;
use crate::metrics::METRICS;

const LONGEST_IDEMPOTENCY_KEY: usize = 255;

pub async fn direct(route: &Route, service: Data<Service>, request: HttpRequest, body: Payload) -> Reply {
    let caller = service.keys.admit(&request)?;
    let (job, _held) = service.intake.job(route, &caller, &request, body).await?;
    Ok(reply::served(service.dispatcher.serve(Arc::new(job), Class::Direct).await))
}

pub async fn submit(route: &Route, service: Data<Service>, request: HttpRequest, body: Payload) -> Reply {
    let caller = service.keys.admit(&request)?;
    let idempotency_key = request.headers().get("idempotency-key").map(|key| key.as_bytes());
    if let Some(length) = idempotency_key.map(<[u8]>::len).filter(|n| !(1..=LONGEST_IDEMPOTENCY_KEY).contains(n)) {
        let detail = format!("the Idempotency-Key has {length} bytes, but must have 1 to {LONGEST_IDEMPOTENCY_KEY}");
        return Err(Problem::invalid(detail).into());
    }
    let (job, _held) = service.intake.job(route, &caller, &request, body).await?;
    let request_id = request.extensions().get::<RequestId>().map(|id| id.0.clone()).unwrap_or_default();
    let state = service.jobs.submit(Submission::new(job, caller.owner, idempotency_key, request_id).await).await?;
    Ok(HttpResponse::Accepted().insert_header((LOCATION, format!("/v1/jobs/{}", state.id))).json(state))
}

pub async fn job_status(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    let status = service.jobs.status(&id, &service.keys.admit(&request)?.owner).await?;
    Ok(HttpResponse::Ok().json(JobState { id: id.into_inner(), status }))
}

pub async fn job_result(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    let result = service.jobs.result(&id, &service.keys.admit(&request)?.owner).await?;
    // Not a 2xx: a caller who does not look would save it as the answer.
    Ok(result.map(reply::served).unwrap_or_else(|| {
        let mut response = reply::refusal(&Problem::new(Code::NotFound, format!("job {id} has not finished yet")));
        response.headers_mut().insert(RETRY_SOON.0, RETRY_SOON.1);
        response
    }))
}

pub async fn remove_job(service: Data<Service>, request: HttpRequest, id: Path<String>) -> Reply {
    service.jobs.remove(&id, &service.keys.admit(&request)?.owner).await?;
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
        service.keys.admit(&request)?;
    }
    let known: Vec<String> =
        routes().flat_map(|route| ["/v1/", "/v1/jobs/"].map(|at| at.to_owned() + route.name)).collect();
    let hint = did_you_mean(path, known.iter().map(String::as_str));
    Err(Problem::new(Code::NotFound, format!("there is nothing at {}{hint}", quoted(path))).into())
}
