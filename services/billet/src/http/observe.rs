//! Gives each request an id, a line in the log and its place in the metrics.

use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::{HeaderName, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use actix_web::middleware::Next;
use actix_web::{Error, HttpMessage};
use billet_engine::Code;
use tracing::{Instrument, Span};

use crate::metrics::METRICS;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// What logs and metrics show for a caller who hung up, as proxies do.
const HUNG_UP: u16 = 499;

#[derive(Clone)]
pub struct RequestId(pub String);

pub async fn observe(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> Result<ServiceResponse<impl MessageBody>, Error> {
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(|id| is_plain(id));
    let id = given.map_or_else(|| uuid::Uuid::new_v4().simple().to_string(), str::to_owned);
    let header = HeaderValue::from_str(&id)?;
    let span = tracing::error_span!("request", request_id = id);
    request.extensions_mut().insert(RequestId(id));
    // Only patterns become labels, so that callers cannot make series.
    let route = request.match_pattern().map_or("other".into(), |pattern| pattern.replace(":[0-9a-f]+", ""));
    let method = request.method().clone();
    let mut record = Record { span: span.clone(), method, route, began: Instant::now(), status: HUNG_UP, code: None };

    let mut response = next.call(request).instrument(span).await?;
    record.status = response.status().as_u16();
    record.code = response.response().extensions().get().copied();
    response.headers_mut().insert(REQUEST_ID, header);
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

fn is_plain(id: &str) -> bool {
    (1..=128).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:=/+".contains(&byte))
}

/// Written when dropped, so that a request whose caller hung up counts too.
struct Record {
    span: Span,
    method: actix_web::http::Method,
    route: String,
    began: Instant,
    status: u16,
    code: Option<Code>,
}

impl Drop for Record {
    fn drop(&mut self) {
        let (route, status, code) = (self.route.as_str(), self.status, self.code.map(Code::name));
        let (method, seconds) = (self.method.as_str(), self.began.elapsed().as_secs_f64());
        METRICS.requests.with_label_values(&[route, &status.to_string()]).inc();
        METRICS.request_seconds.with_label_values(&[route]).observe(seconds);
        code.inspect(|code| METRICS.refusals.with_label_values(&[code]).inc());
        let _entered = self.span.enter();
        if matches!(route, "/healthz" | "/readyz" | "/metrics") {
            tracing::debug!(method, route, status, code, seconds, "request");
        } else {
            tracing::info!(method, route, status, code, seconds, "request");
        }
    }
}
