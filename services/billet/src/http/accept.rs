//! The format that a request's `Accept` header asks for.

use std::cmp::Reverse;

use actix_web::HttpRequest;
use actix_web::http::header::{ACCEPT, Accept, Header, Quality, QualityItem};
use actix_web::mime::{self, Mime};
use billet_engine::{Format, Job, Route};

/// The switch `format` goes before the header.
pub fn choose_format(job: &mut Job, route: &Route, request: &HttpRequest) {
    if let Some(format) = format(route, request) {
        job.switches.entry("format".into()).or_insert_with(|| format.name.into());
    }
}

/// `None` for the route's default, which is also what a caller gets who accepts none of its formats.
fn format(route: &Route, request: &HttpRequest) -> Option<&'static Format> {
    // Browsers and Java send such a list with every request, whatever their user wants. Java's is not even valid, so
    // this looks at the text.
    let lines = || request.headers().get_all(ACCEPT).filter_map(|line| line.to_str().ok());
    if ["text/html", "*/*"].iter().all(|range| lines().any(|line| line.contains(range))) {
        return None;
    }
    let Accept(ranges) = Accept::parse(request).ok()?;
    let rated = route.formats.iter().filter_map(|format| Some((format, rating(format, &ranges)?)));
    let (best, _) = rated.min_by_key(|(_, rating)| Reverse(*rating))?;
    Some(best).filter(|best| **best != route.formats[0])
}

/// The weight of the most specific range that holds the format, and how specific that is (RFC 9110, 12.5.1).
fn rating(format: &Format, ranges: &[QualityItem<Mime>]) -> Option<(Quality, u8)> {
    let own: Mime = format.content_type.parse().ok()?;
    let specificity = |range: &Mime| match (range.type_(), range.subtype()) {
        (mime::STAR, mime::STAR) => Some(0),
        (kind, mime::STAR) => (kind == own.type_()).then_some(1),
        _ => (range.essence_str() == own.essence_str()).then_some(2),
    };
    let (specificity, weight) = ranges.iter().filter_map(|it| Some((specificity(&it.item)?, it.quality))).max()?;
    (weight > Quality::ZERO).then_some((weight, specificity))
}
