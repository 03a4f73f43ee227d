//! The route that lays out a concept.

use billet_concept::{Concept, ConceptReport, Level};
use billet_document::Result;
use billet_document::concept::ConceptDocument;

use crate::{Answer, Format, Request, Route, Switch, Values};

pub(super) const ROUTES: &[Route] = &[Route {
    name: "concept",
    summary: "Place a design's lines and sheets, make parts of them, and check that they move as intended",
    takes_step: false,
    formats: &[Format::JSON, Format::SVG, Format::GLB, Format::HTML, Format::STEP],
    switches: &[Switch {
        name: "level",
        help: "What a picture shows: lines and sheets, or solids wherever they are detailed (the default)",
        values: Values::OneOf(&["abstract", "detailed"]),
    }],
    gate: Some(("fail-on-fault", "Exit non-zero if a constraint is conflicting or an intent is not met")),
    usage: &[
        "billet concept examples/gear-shaft.json",
        "billet concept examples/gear-shaft.json --level abstract -o concept.svg",
        "billet concept examples/gear-shaft.json -o assembly.step",
    ],
    example: r#"{"elements": [
  {"id": "floor", "type": "datum", "plane": "xy"},
  {"id": "post", "type": "shaft", "part": "post", "length": 80, "radius": 5}], "constraints": [
  {"id": "foot", "type": "on", "a": "post.start", "b": "floor"},
  {"id": "upright", "type": "perpendicular", "a": "post.axis", "b": "floor"}]}"#,
    body_schema: |generator| generator.subschema_for::<ConceptDocument>(),
    answer_schema: Some(|generator| generator.subschema_for::<ConceptReport>()),
    run,
}];

fn run(request: &Request<'_>) -> Result<Answer> {
    let (concept, format) = (Concept::solve(&request.json()?, &request.builder)?, request.format());
    let level = match request.switch::<String>("level").as_deref() {
        Some("abstract") => Level::Abstract,
        _ => Level::Detailed,
    };
    let answer = match *format {
        Format::SVG => format.answer(concept.svg(level)?),
        Format::GLB => format.answer(concept.glb(level)?),
        Format::HTML => format.answer(concept.html(level)?),
        Format::STEP => super::export::step(concept.step_file()?),
        _ => Answer::json(concept.report()),
    };
    let (report, mut notes) = (concept.report(), concept.report().notes());
    notes.retain(|note| report.warnings.iter().all(|warning| warning.detail != *note));
    Ok(Answer { summary: Some(notes.join("\n")), flagged: report.has_faults(), ..answer.warning_of(&report.warnings) })
}
