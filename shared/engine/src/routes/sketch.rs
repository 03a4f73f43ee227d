//! The route that solves a constrained sketch.

use billet_document::constrained::{SketchDocument, Status};
use billet_document::{Result, Scope, read_with_suspects};
use billet_sketch::SketchReport;

use crate::{Answer, Format, Request, Route};

pub(super) const ROUTES: &[Route] = &[Route {
    name: "sketch",
    summary: "Solve a constrained sketch, and say what is free, redundant or in conflict",
    takes_step: false,
    formats: &[Format::JSON, Format::SVG],
    switches: &[],
    gate: Some(("fail-on-conflict", "Exit non-zero if a constraint is conflicting")),
    usage: &["billet sketch examples/slot-sketch.json", "billet sketch examples/slot-sketch.json -o slot.svg"],
    example: include_str!("../../../../examples/slot-sketch.json"),
    body_schema: |generator| generator.subschema_for::<SketchDocument>(),
    answer_schema: Some(|generator| generator.subschema_for::<SketchReport>()),
    run,
}];

fn run(request: &Request<'_>) -> Result<Answer> {
    let body = request.json()?;
    let (document, suspects): (SketchDocument, _) = read_with_suspects(&body, &Scope::of(&body)?)?;
    let solved = billet_sketch::solve(document.drawing())?;
    let mut report = solved.report(document.units);
    report.warnings.splice(..0, suspects.warnings(&body));
    let count = |status| report.constraints.iter().filter(|constraint| constraint.status == status).count();
    let [used, redundant, conflicting] = [Status::Used, Status::Redundant, Status::Conflicting].map(count);
    let summary = format!(
        "Degrees of freedom left: {}\nConstraints: {used} used, {redundant} redundant, {conflicting} conflicting",
        report.free
    );
    let answer =
        if *request.format() == Format::SVG { Format::SVG.answer(solved.svg()) } else { Answer::json(&report) };
    Ok(Answer { summary: Some(summary), flagged: conflicting > 0, ..answer.warning_of(&report.warnings) })
}
