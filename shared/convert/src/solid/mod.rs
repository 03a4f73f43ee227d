//! A history for a solid that has none, made up from its recognised features.
//!
//! Holes and blends are set aside first. What one sweep can make of the rest is its `hull`: a revolution, or extrusions
//! along one direction. `carving` finds the cuts from other directions, and then come the blends and the holes. All
//! this is planned from points and rays, so it is only a guess until a `trial` has built it and compared it with the
//! solid, face by face. If no guess passes, the features that can be taken off stand on an import of the `remainder`.

mod blends;
mod blocks;
mod carving;
mod holes;
mod hull;
mod pegs;
mod plan;
mod remainder;
mod step;
mod survey;
mod sweep;
mod trial;
mod typed;
mod whole;
mod work;
mod write;

use std::collections::HashMap;

use billet_brep::FaceGraph;
use billet_document::part::Op;
use billet_document::{Part, Result, Unproven, Warning};
use billet_geometry::tolerance::FUZZ;
use billet_model::{Builder, Model};
use serde_json::Value;

use self::remainder::{embedded, partial_history};
use self::step::Step;
use self::survey::Survey;
use self::trial::{Outcome, trial};
use self::whole::whole_history;
use self::work::Work;
use self::write::{HEIGHT, Written};
use crate::Converted;

/// The code of the warning that says what stayed an import.
const UNRECOGNISED: &str = "unrecognised_shape";

/// What becomes of a solid's fillets and chamfers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blending {
    /// They are features of their own, where those give the same faces.
    #[default]
    Features,
    /// They are cuts, or stay in an import. That never asks the kernel for a blend, in which it can crash.
    Cuts,
}

/// The steps for one solid.
struct History {
    steps: Vec<Step>,
    /// What stayed in their import, and why.
    stayed: Option<String>,
}

/// Gives the solids of a STEP file a history. The document was built, and found to be those solids.
pub fn convert_step(file: &[u8], blending: Blending, builder: &Builder<'_>) -> Result<Converted> {
    let model = Model::from_file_with(file, builder.cache())?;
    let _stage = tracing::info_span!(target: "billet::stage", "convert").entered();
    let (builder, work, solids) = (builder.local_only(), Work::default(), model.shape()?.solids());
    let mut warnings = model.warnings.clone();
    if model.has_tolerances(None) {
        let detail = "the document has the part's shape, but not the file's tolerances, finishes or notes";
        warnings.push(Warning::new("tolerances_not_converted", None, detail));
    }
    let graph = FaceGraph::of(model.body().faces())?;
    let is_same = |steps: &[Step]| matches!(trial(steps, &model, &graph, &builder), Outcome::Same(_));
    let mut histories = match &solids[..] {
        [_] => vec![history_of(&model, blending, &work, &builder, || Ok(billet_import::embed(file)))?],
        _ => {
            let of_solid = |solid| {
                history_of(&Model::imported(solid, &HashMap::new(), Vec::new())?, blending, &work, &builder, || {
                    embedded(solid)
                })
            };
            solids.iter().map(of_solid).collect::<Result<_>>().unwrap_or_default()
        }
    };
    let mut steps = joined(&histories);
    if solids.len() > 1 && (histories.is_empty() || !is_same(&steps)) {
        let stayed =
            format!("all {} solids stay as they are, since their histories together give other solids", solids.len());
        histories = vec![History { steps: vec![Step::Import(billet_import::embed(file))], stayed: Some(stayed) }];
        steps = joined(&histories);
    }
    if matches!(steps[..], [Step::Import(_)]) && !is_same(&steps) {
        let detail = "it could not be told whether the import of the file gives the file's own solids";
        warnings.push(Warning::new(Unproven::CODE, Some("remainder"), detail));
    }
    for (number, stayed) in (1..).zip(histories.into_iter().filter_map(|history| history.stayed)) {
        let id = if number == 1 { "remainder".to_owned() } else { format!("remainder{number}") };
        warnings.push(Warning::new(UNRECOGNISED, Some(&id), stayed));
    }
    let document = Written::of(&steps, graph.size()).document;
    if follows_height(&document, &model, &builder) == Some(false) {
        let detail =
            "later features do not follow the parameter height: a tenth more gives no larger solid of as many pieces";
        warnings.push(Warning::new("rigid_history", None, detail));
    }
    Ok(Converted { warnings, ..document.into() })
}

/// Whether the part grows with its parameter, if it has one. A cut that trims a boss may trim the growth too.
fn follows_height(document: &Value, solid: &Model, builder: &Builder<'_>) -> Option<bool> {
    let mut taller = document.clone();
    taller["parameters"][HEIGHT] = (1.1 * document["parameters"][HEIGHT].as_f64()?).into();
    let (grown, body) = (Part::read(&taller).and_then(|part| builder.build(&part)), solid.body());
    Some(grown.is_ok_and(|grown| {
        grown.body().volume() - body.volume() > FUZZ * body.moments().area()
            && grown.body().solid_count() == body.solid_count()
    }))
}

/// Each of several solids is a body, so that the cuts of one leave the others alone.
fn joined(histories: &[History]) -> Vec<Step> {
    match histories {
        [only] => only.steps.clone(),
        _ => histories.iter().map(|history| Step::Body("solid", Op::Add, history.steps.clone())).collect(),
    }
}

/// `file` gives the solid as an import holds it.
fn history_of(
    solid: &Model,
    blending: Blending,
    work: &Work,
    builder: &Builder<'_>,
    file: impl FnOnce() -> Result<String>,
) -> Result<History> {
    if work.is_spent() {
        return Ok(History {
            steps: vec![Step::Import(file()?)],
            stayed: Some(format!("all its faces stay as they are, since {SPENT}")),
        });
    }
    let survey = Survey::of(solid, blending, work)?;
    if let Some(steps) = whole_history(&survey, builder, true) {
        return Ok(History { steps, stayed: None });
    }
    let (cause, count) = (cause(&survey), survey.graph.faces.len());
    let (steps, kept) = match partial_history(&survey, builder) {
        Some((steps, kept)) => (steps, format!("{kept} of the solid's {count}")),
        None => (vec![Step::Import(file()?)], format!("all the solid's {count}")),
    };
    Ok(History { steps, stayed: Some(format!("{kept} faces stay in an import and cannot be edited, since {cause}")) })
}

const SPENT: &str = "the search for a history has met its bound";

/// Why a solid has no whole history.
fn cause(survey: &Survey<'_>) -> String {
    let free_form: Vec<_> = survey.graph.faces.iter().filter(|face| !face.surface.is_analytic()).collect();
    match free_form.iter().max_by(|a, b| a.area.total_cmp(&b.area)) {
        Some(largest) => {
            let place = survey.model.units.show_point(largest.bounds.center().coords.as_slice());
            format!("it has free-form faces: {}, the largest around {place}", free_form.len())
        }
        None if survey.work.is_spent() => SPENT.into(),
        None => "no extrusions, revolutions, holes and blends were found that give exactly this solid".into(),
    }
}
