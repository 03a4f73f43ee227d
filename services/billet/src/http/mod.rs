//! The HTTP service.

mod access;
mod handlers;
mod intake;
mod observe;
pub mod openapi;
mod page;
mod reply;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use actix_web::dev::Server;
use actix_web::http::Method;
use actix_web::middleware::from_fn;
use actix_web::{App, FromRequest, Handler, HttpServer, Resource, Responder, web};
use billet_engine::{Code, routes};
use tokio_util::sync::CancellationToken;

use self::access::Keys;
use self::intake::Intake;
use crate::dispatcher::Dispatcher;
use crate::jobs::Jobs;
use crate::metrics::{METRICS, start_at_zero};
use crate::settings::{self, Settings};

/// Longer than the idle time of common load balancers, so that they are the ones to close a connection.
const KEEP_ALIVE: Duration = Duration::from_secs(75);
/// For a request's headers to arrive, and for a refused caller to stop sending.
const CALLER_TIMEOUT: Duration = Duration::from_secs(10);

struct Service {
    dispatcher: Arc<Dispatcher>,
    jobs: Jobs,
    keys: Keys,
    intake: Intake,
    stopping: CancellationToken,
}

/// The server ends when `stopping` is cancelled and its requests are answered.
pub fn listen(
    settings: &Settings,
    dispatcher: Arc<Dispatcher>,
    jobs: Jobs,
    stopping: CancellationToken,
) -> io::Result<Server> {
    start_at_zero(&METRICS.refusals, &[Code::Busy.name(), Code::Unavailable.name()]);
    let (keys, intake) = (Keys::new(&settings.api_keys), Intake::new(settings.bodies_bytes));
    let service = web::Data::new(Service { dispatcher, jobs, keys, intake, stopping: stopping.clone() });
    let server = HttpServer::new(move || {
        App::new()
            .app_data(service.clone())
            .configure(resources)
            .default_service(web::to(handlers::not_found))
            .wrap(from_fn(observe::observe))
    })
    // These threads only move bytes; the cores are for the kernel processes.
    .workers(settings::cores().div_ceil(4).clamp(2, 8))
    // So that a caller who hangs up has the handler dropped, and with it the work.
    .h1_allow_half_closed(false)
    .tcp_nodelay(true)
    .keep_alive(KEEP_ALIVE)
    .client_request_timeout(CALLER_TIMEOUT)
    .client_disconnect_timeout(CALLER_TIMEOUT)
    .shutdown_signal(stopping.cancelled_owned())
    .shutdown_timeout(settings.drain.as_secs().max(1))
    .bind(&settings.bind)?;

    for address in server.addrs() {
        let version = env!("CARGO_PKG_VERSION");
        tracing::info!(url = %format_args!("http://{address}"), version, workers = settings.workers, "listening");
        if !address.ip().to_canonical().is_loopback() && settings.api_keys.is_empty() {
            tracing::warn!(%address, "listening beyond loopback without API keys; set BILLET_API_KEYS");
        }
    }
    Ok(server.run())
}

fn resources(app: &mut web::ServiceConfig) {
    app.service(get("/healthz", handlers::health)).service(get("/readyz", handlers::readiness));
    for route in routes() {
        let direct = move |service, request, body| handlers::direct(route, service, request, body);
        let submit = move |service, request, body| handlers::submit(route, service, request, body);
        app.service(resource(&format!("/v1/{}", route.name), "POST").post(direct));
        app.service(resource(&format!("/v1/jobs/{}", route.name), "POST").post(submit));
    }
    let job = resource("/v1/jobs/{id:[0-9a-f]+}", "GET, DELETE");
    app.service(job.get(handlers::job_status).delete(handlers::remove_job))
        .service(get("/v1/jobs/{id:[0-9a-f]+}/result", handlers::job_result))
        .service(get("/", page::page))
        .service(get("/metrics", handlers::metrics))
        .service(get("/openapi.json", handlers::openapi));
}

fn get<Arguments: FromRequest + 'static>(
    path: &str,
    handler: impl Handler<Arguments, Output: Responder + 'static>,
) -> Resource {
    resource(path, "GET, HEAD").route(web::method(Method::HEAD).to(handler.clone())).get(handler)
}

fn resource(path: &str, allowed: &'static str) -> Resource {
    let wrong_method = move |request| std::future::ready(reply::wrong_method(&request, allowed));
    web::resource(path).default_service(web::to(wrong_method))
}
