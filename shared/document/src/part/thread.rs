//! Metric and unified screw threads, and their tap drills.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::quoted;

const INCH: f64 = 25.4;

/// Major diameter, coarse pitch and tap drill, in millimetres (ISO 261 and ISO 2306).
#[rustfmt::skip]
const METRIC: [(f64, f64, f64); 33] = [
    (1.0, 0.25, 0.75), (1.2, 0.25, 0.95), (1.4, 0.3, 1.1), (1.6, 0.35, 1.25), (1.8, 0.35, 1.45), (2.0, 0.4, 1.6),
    (2.5, 0.45, 2.05), (3.0, 0.5, 2.5), (3.5, 0.6, 2.9), (4.0, 0.7, 3.3), (5.0, 0.8, 4.2), (6.0, 1.0, 5.0),
    (7.0, 1.0, 6.0), (8.0, 1.25, 6.8), (10.0, 1.5, 8.5), (12.0, 1.75, 10.2), (14.0, 2.0, 12.0), (16.0, 2.0, 14.0),
    (18.0, 2.5, 15.5), (20.0, 2.5, 17.5), (22.0, 2.5, 19.5), (24.0, 3.0, 21.0), (27.0, 3.0, 24.0), (30.0, 3.5, 26.5),
    (33.0, 3.5, 29.5), (36.0, 4.0, 32.0), (39.0, 4.0, 35.0), (42.0, 4.5, 37.5), (45.0, 4.5, 40.5), (48.0, 5.0, 43.0),
    (52.0, 5.0, 47.0), (56.0, 5.5, 50.5), (64.0, 6.0, 58.0),
];

/// Fine threads whose usual drill is not the diameter less the pitch.
const METRIC_FINE: [(f64, f64, f64); 5] =
    [(6.0, 0.75, 5.2), (7.0, 0.75, 6.2), (8.0, 0.75, 7.2), (10.0, 1.25, 8.8), (12.0, 1.25, 10.8)];

/// The coarse and fine series, with major diameter and tap drill in inches.
#[rustfmt::skip]
const UNIFIED: [(&str, f64, f64); 39] = [
    ("0-80", 0.060, 3.0 / 64.0), ("1-64", 0.073, 0.0595), ("1-72", 0.073, 0.0595), ("2-56", 0.086, 0.070),
    ("2-64", 0.086, 0.070), ("3-48", 0.099, 0.0785), ("3-56", 0.099, 0.082), ("4-40", 0.112, 0.089),
    ("4-48", 0.112, 0.0935), ("5-40", 0.125, 0.1015), ("5-44", 0.125, 0.104), ("6-32", 0.138, 0.1065),
    ("6-40", 0.138, 0.113), ("8-32", 0.164, 0.136), ("8-36", 0.164, 0.136), ("10-24", 0.190, 0.1495),
    ("10-32", 0.190, 0.159), ("12-24", 0.216, 0.177), ("12-28", 0.216, 0.182), ("1/4-20", 0.25, 0.201),
    ("1/4-28", 0.25, 0.213), ("5/16-18", 0.3125, 0.257), ("5/16-24", 0.3125, 0.272), ("3/8-16", 0.375, 0.3125),
    ("3/8-24", 0.375, 0.332), ("7/16-14", 0.4375, 0.368), ("7/16-20", 0.4375, 25.0 / 64.0),
    ("1/2-13", 0.5, 27.0 / 64.0), ("1/2-20", 0.5, 29.0 / 64.0), ("9/16-12", 0.5625, 31.0 / 64.0),
    ("9/16-18", 0.5625, 33.0 / 64.0), ("5/8-11", 0.625, 17.0 / 32.0), ("5/8-18", 0.625, 37.0 / 64.0),
    ("3/4-10", 0.75, 21.0 / 32.0), ("3/4-16", 0.75, 11.0 / 16.0), ("7/8-9", 0.875, 49.0 / 64.0),
    ("7/8-14", 0.875, 13.0 / 16.0), ("1-8", 1.0, 0.875), ("1-12", 1.0, 59.0 / 64.0),
];

/// An internal thread. Lengths are in millimetres, whatever the document's unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub struct Thread {
    /// As it was written.
    pub name: String,
    pub major_diameter: f64,
    pub pitch: f64,
    pub tap_drill: f64,
}

impl TryFrom<String> for Thread {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let plain = name.to_lowercase().replace([' ', '#'], "").replace('×', "x");
        let Some((major_diameter, pitch, tap_drill)) = plain.strip_prefix('m').map_or_else(|| unified(&plain), metric)
        else {
            let known = "a metric one such as \"M8\" or \"M8x1\", or a unified coarse or fine one such as \"1/4-20\"";
            return Err(format!("the thread {} is not known; write {known}", quoted(&name)));
        };
        Ok(Self { name, major_diameter, pitch, tap_drill })
    }
}

fn metric(size: &str) -> Option<(f64, f64, f64)> {
    let (diameter, pitch) = size.split_once('x').map_or((size, None), |(diameter, pitch)| (diameter, Some(pitch)));
    let (diameter, pitch): (f64, Option<f64>) = (diameter.parse().ok()?, pitch.map(str::parse).transpose().ok()?);
    let listed = METRIC.iter().chain(&METRIC_FINE).find(|row| row.0 == diameter && pitch.is_none_or(|p| p == row.1));
    let plausible = |pitch: &f64| diameter <= 300.0 && (0.1..=diameter / 4.0).contains(pitch);
    listed.copied().or_else(|| pitch.filter(plausible).map(|pitch| (diameter, pitch, diameter - pitch)))
}

fn unified(size: &str) -> Option<(f64, f64, f64)> {
    let size = size.trim_end_matches("unc").trim_end_matches("unf").replace('"', "");
    let (_, major, drill) = UNIFIED.iter().find(|row| row.0 == size)?;
    let per_inch: f64 = size.split_once('-')?.1.parse().ok()?;
    Some((major * INCH, INCH / per_inch, drill * INCH))
}

impl JsonSchema for Thread {
    fn schema_name() -> Cow<'static, str> {
        "Thread".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "description": "A metric or unified thread.", "examples": ["M8", "M8x1", "1/4-20"]})
    }
}
