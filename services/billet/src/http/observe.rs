//! Gives each request an id, a line in the log and its place in the metrics.

use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{RequestHead, ServiceRequest, ServiceResponse};
use actix_web::http::Method;
use actix_web::http::header::{HeaderName, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use actix_web::middleware::Next;
use actix_web::{Error, HttpMessage, HttpResponse};
use billet_engine::Code;
use tracing::field::Empty;
use tracing::{Instrument, Span};

use crate::jobs::Origin;
use crate::metrics::METRICS;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// What logs and metrics show for a caller who hung up, as proxies do.
const HUNG_UP: u16 = 499;

pub async fn observe(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> Result<ServiceResponse<impl MessageBody>, Error> {
    // Only patterns become labels, so that callers cannot make series.
    let route = request.match_pattern().map_or("other".into(), |pattern| pattern.replace(":[0-9a-f]+", ""));
    let record = Record::begin(request.head(), route);
    request.extensions_mut().insert(record.origin.clone());
    let mut response = next.call(request).instrument(record.span.clone()).await?;
    record.end(response.response_mut());
    Ok(response)
}

/// Written when dropped, so that a request whose caller hung up counts too.
pub struct Record {
    pub span: Span,
    origin: Origin,
    method: Method,
    route: String,
    began: Instant,
    status: u16,
    code: Option<Code>,
}

impl Record {
    pub fn begin(request: &RequestHead, route: String) -> Self {
        let header = |name: &str| request.headers.get(name)?.to_str().ok();
        let given = header(REQUEST_ID.as_str()).filter(|id| is_plain(id));
        let request_id = given.map_or_else(|| uuid::Uuid::new_v4().simple().to_string(), str::to_owned);
        let (trace_id, parent_id) = header("traceparent").and_then(trace_parent).unzip();
        let span = tracing::error_span!("request", request_id, trace_id, parent_id, key = Empty);
        let (origin, method) = (Origin { request_id, trace_id: trace_id.map(Into::into) }, request.method.clone());
        Self { span, origin, method, route, began: Instant::now(), status: HUNG_UP, code: None }
    }

    pub fn end<B>(mut self, response: &mut HttpResponse<B>) {
        self.status = response.status().as_u16();
        self.code = response.extensions().get().copied();
        let id = HeaderValue::from_str(&self.origin.request_id).expect("the id is plain");
        response.headers_mut().insert(REQUEST_ID, id);
        response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    }
}

fn is_plain(id: &str) -> bool {
    (1..=128).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:=/+".contains(&byte))
}

/// The ids of the trace and of the caller's span, from a valid header of W3C Trace Context.
fn trace_parent(header: &str) -> Option<(&str, &str)> {
    let mut fields = header.split('-');
    let mut hex = |digits| {
        fields
            .next()
            .filter(|it| it.len() == digits && it.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')))
    };
    let (version, trace, parent, _flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
    // Later versions may add fields.
    let fits_version = version != "ff" && (version != "00" || fields.next().is_none());
    let is_set = |id: &str| id.bytes().any(|digit| digit != b'0');
    (fits_version && is_set(trace) && is_set(parent)).then_some((trace, parent))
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
