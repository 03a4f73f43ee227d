//! Outcomes as HTTP responses.

use std::collections::BTreeSet;
use std::fmt;

use actix_web::http::StatusCode;
use actix_web::http::header::{ALLOW, CONTENT_SECURITY_POLICY, RETRY_AFTER, WWW_AUTHENTICATE};
use actix_web::http::header::{CONTENT_DISPOSITION, ETAG, EntityTag, Header, HeaderName, HeaderValue, IfNoneMatch};
use actix_web::{HttpRequest, HttpResponse, ResponseError};
use billet_engine::{Code, Problem, Warning};

use crate::budget::Budgets;
use crate::dispatcher::Served;
use crate::outcome::{Label, Output, Refusal};

pub const PROBLEM_JSON: &str = "application/problem+json";
pub const RETRY_SOON: (HeaderName, HeaderValue) = (RETRY_AFTER, HeaderValue::from_static("1"));

pub type Reply = Result<HttpResponse, Refused>;

#[derive(Debug)]
pub struct Refused(Problem);

impl From<Problem> for Refused {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl fmt::Display for Refused {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl ResponseError for Refused {
    fn error_response(&self) -> HttpResponse {
        refusal(&self.0)
    }
}

pub fn served(served: Served, budgets: &Budgets) -> Reply {
    let warnings = served.outcome.as_ref().ok().and_then(|output| warning_codes(&output.warnings));
    let mut response = match served.outcome {
        Ok(output) => answer(output, budgets)?,
        Err(problem) => refusal(&problem),
    };
    let status = HeaderValue::from_static(if served.hit { "billet; hit" } else { "billet; fwd=miss" });
    response.headers_mut().insert(HeaderName::from_static("cache-status"), status);
    if let Some(codes) = warnings {
        response.headers_mut().insert(HeaderName::from_static("billet-warnings"), codes);
    }
    Ok(response)
}

fn answer(output: Output, budgets: &Budgets) -> Reply {
    let body = budgets.lend(&output.body)?.into_bytes();
    let Label { digest, file_name } = output.label.unwrap_or_else(|| Label::of(&body));
    let mut response = HttpResponse::Ok();
    if let Some(name) = file_name {
        // Without `attachment`, so that a browser still shows a report or a drawing.
        response.insert_header((CONTENT_DISPOSITION, format!("inline; filename=\"{name}\"")));
    }
    // A report holds users' text, so a browser gets it as a page with no origin.
    response.insert_header((CONTENT_SECURITY_POLICY, "sandbox allow-scripts allow-downloads"));
    Ok(response.content_type(output.content_type).insert_header((ETAG, format!("\"{digest}\""))).body(body))
}

/// 304, if the caller says with `If-None-Match` that it has this answer.
pub fn unless_known(request: &HttpRequest, response: HttpResponse) -> HttpResponse {
    let tag = response.headers().get(ETAG).and_then(|tag| tag.to_str().ok()?.parse::<EntityTag>().ok());
    let is_known = |tag: &EntityTag| match IfNoneMatch::parse(request) {
        Ok(IfNoneMatch::Any) => true,
        Ok(IfNoneMatch::Items(known)) => known.iter().any(|known| known.weak_eq(tag)),
        Err(_) => false,
    };
    tag.filter(is_known).map_or(response, |tag| HttpResponse::NotModified().insert_header((ETAG, tag)).finish())
}

/// Each code once, in the order of the alphabet.
fn warning_codes(warnings: &[Warning]) -> Option<HeaderValue> {
    let codes: BTreeSet<&str> = warnings.iter().map(|warning| warning.code.as_str()).collect();
    HeaderValue::from_str(&Vec::from_iter(codes).join(",")).ok().filter(|codes| !codes.is_empty())
}

/// The code goes along as an extension, for the log and the metrics.
pub fn refusal(problem: &Problem) -> HttpResponse {
    let mut response = HttpResponse::build(StatusCode::from_u16(problem.code.status()).expect("codes have a status"));
    response.extensions_mut().insert(problem.code);
    match problem.code {
        Code::Busy | Code::Unavailable => response.insert_header(RETRY_SOON),
        Code::Unauthorized => response.insert_header((WWW_AUTHENTICATE, "Bearer")),
        _ => &mut response,
    }
    .content_type(PROBLEM_JSON)
    .body(Refusal::of(problem).to_json())
}

pub fn wrong_method(request: &HttpRequest, allowed: &'static str) -> HttpResponse {
    let detail = format!("{} takes {allowed}, not {}", request.path(), request.method());
    let body =
        serde_json::json!({"title": "Method not allowed", "status": 405, "code": Code::NotFound, "detail": detail});
    HttpResponse::MethodNotAllowed().insert_header((ALLOW, allowed)).content_type(PROBLEM_JSON).body(body.to_string())
}
