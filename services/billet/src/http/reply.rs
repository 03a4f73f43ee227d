//! Outcomes as HTTP responses.

use std::collections::BTreeSet;
use std::fmt;

use actix_web::http::StatusCode;
use actix_web::http::header::{ALLOW, CONTENT_SECURITY_POLICY, RETRY_AFTER, WWW_AUTHENTICATE};
use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::{HttpRequest, HttpResponse, ResponseError};
use billet_engine::{Code, Problem, Warning};

use crate::dispatcher::Served;
use crate::outcome::Refusal;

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

pub fn served(served: Served) -> HttpResponse {
    let warnings = served.outcome.as_ref().ok().and_then(|output| warning_codes(&output.warnings));
    let mut response = match served.outcome {
        // A report holds users' text, so a browser gets it as a page with no origin.
        Ok(output) => HttpResponse::Ok()
            .content_type(output.content_type)
            .insert_header((CONTENT_SECURITY_POLICY, "sandbox allow-scripts allow-downloads"))
            .body(output.body),
        Err(problem) => refusal(&problem),
    };
    let status = HeaderValue::from_static(if served.hit { "billet; hit" } else { "billet; fwd=miss" });
    response.headers_mut().insert(HeaderName::from_static("cache-status"), status);
    if let Some(codes) = warnings {
        response.headers_mut().insert(HeaderName::from_static("billet-warnings"), codes);
    }
    response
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
