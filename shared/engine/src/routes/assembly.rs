//! The route that solves an assembly.

use billet_assembly::{Assembly, AssemblyReport, Checks};
use billet_document::Result;
use billet_document::assembly::AssemblyDocument;

use crate::{Answer, Format, Request, Route, Switch, Values};

const MJCF: Format = Format::new("mjcf", "application/xml", &["xml", "mjcf"]);
const URDF: Format = Format::new("urdf", "application/zip", &["zip"]);
const ADAMS: Format = Format::new("adams", "text/plain; charset=utf-8", &["adm"]);

pub(super) const ROUTES: &[Route] = &[Route {
    name: "assembly",
    summary: "Place components by their mates, derive the joints, and sweep a motion",
    takes_step: false,
    formats: &[Format::JSON, Format::CSV, MJCF, URDF, ADAMS, Format::STEP, Format::GLB, Format::HTML],
    switches: &[Switch {
        name: "checks",
        help: "Look for interference along the motion and at rest (the default), only at rest, or skip that and the order of assembly",
        values: Values::OneOf(&["all", "rest", "none"]),
    }],
    gate: Some(("fail-on-interference", "Exit non-zero if components overlap, or may")),
    usage: &[
        "billet assembly examples/slider-crank.json",
        "billet assembly examples/slider-crank.json -o motion.html",
        "billet assembly examples/robot.json --format mjcf -o robot.xml",
    ],
    example: r#"{"components": [{"id": "frame", "fixed": true}, {"id": "door"}], "mates": [
  {"id": "pin", "type": "fits",
   "a": {"component": "frame", "point": [0, 0, 0], "direction": [0, 0, 1]},
   "b": {"component": "door", "point": [-400, 0, 0], "direction": [0, 0, 1]}},
  {"id": "seat", "type": "against",
   "a": {"component": "frame", "point": [0, 0, 10], "direction": [0, 0, 1]},
   "b": {"component": "door", "point": [0, 0, 0], "direction": [0, 0, -1]}}]}"#,
    body_schema: |generator| generator.subschema_for::<AssemblyDocument>(),
    answer_schema: Some(|generator| generator.subschema_for::<AssemblyReport>()),
    run,
}];

fn run(request: &Request<'_>) -> Result<Answer> {
    let (assembly, format) = (Assembly::solve(&request.json()?, &request.builder)?, request.format());
    let checks = match request.switch::<String>("checks").as_deref() {
        Some("none") => Checks::None,
        Some("rest") => Checks::Rest,
        Some(_) => Checks::All,
        None if [Format::JSON, Format::HTML].contains(format) => Checks::All,
        None => Checks::None,
    };
    let report = assembly.report(checks)?;
    let mut notes = vec![assembly.summary()];
    notes.extend(report.interferes().then(|| "Components interfere".to_owned()));
    let answer = match *format {
        Format::CSV => format.answer(assembly.bill_csv()),
        MJCF => format.answer(assembly.mjcf()?),
        URDF => {
            let (archive, left_out) = assembly.urdf()?;
            notes.extend(left_out);
            format.answer(archive)
        }
        ADAMS => format.answer(assembly.adams()),
        Format::STEP => super::export::step(assembly.step_file()?),
        Format::GLB => format.answer(assembly.glb()?),
        Format::HTML => format.answer(assembly.html(&report)?),
        _ => Answer::json(&report),
    };
    Ok(Answer {
        summary: Some(notes.join("\n")),
        flagged: report.may_interfere(),
        ..answer.warning_of(&report.warnings)
    })
}
