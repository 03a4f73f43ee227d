//! Machining features from a design or from a bare solid.
//!
//! A `view` maps the part from one direction, exactly. The rules in `convert` propose features on such maps, group by
//! group, and `cover` chooses few setups and few features among them. `schedule` orders those, `proof` shows on
//! the face graph that they spare the part, and [`contact`] that their tools fit. Their `replay` is built as a second
//! opinion. Lengths are millimetres and angles radians until `report`.

pub mod contact;
mod convert;
mod cover;
mod design;
pub mod features;
mod findings;
mod leftover;
mod limits;
mod operation;
mod plan;
mod probes;
mod proof;
mod removal;
mod removers;
mod replay;
mod report;
mod schedule;
mod stock;
mod study;
mod tooling;
mod tools;
mod turnable;
mod view;
mod volumes;

use billet_brep::FaceGraph;
use billet_document::machining::MachiningOptions;
use billet_document::{Part, Result};
use billet_kernel::parallel;
use billet_model::{Builder, Model};
use billet_recognise::walls::thin_walls;

use self::cover::Catalogue;
use self::design::Design;
use self::limits::Limits;
pub use self::report::{Plan, Sheet};
use self::stock::Stock;
use self::study::Study;

/// What is planned: a solid, and the document that it was built from unless it was imported.
#[derive(Clone, Copy)]
pub struct Workpiece<'a> {
    pub model: &'a Model,
    pub part: Option<&'a Part>,
    /// A problem's pointer takes them for the section `machining`.
    pub options: &'a MachiningOptions,
}

impl Workpiece<'_> {
    /// A plan that has passed its proof.
    pub fn plan(self, builder: &Builder<'_>) -> Result<Plan> {
        self.study(builder, |study| study.plan())
    }

    /// The plan with its picture.
    pub fn sheet(self, builder: &Builder<'_>) -> Result<Sheet> {
        self.study(builder, |study| study.sheet())
    }

    fn design(self, builder: &Builder<'_>, graph: &FaceGraph) -> Result<Design> {
        let mut design = match self.part {
            Some(part) => Design::of(part, &builder.history(part)?),
            None => Design::default(),
        };
        design.asked = self.model.tolerances(self.part, graph);
        Ok(design)
    }

    fn study<T>(self, builder: &Builder<'_>, report: impl FnOnce(&Study<'_>) -> Result<T>) -> Result<T> {
        let units = self.model.units;
        let limits = Limits::of(self.options.limits.as_ref()).map_err(|problem| problem.at("/machining/limits"))?;
        tools::check(self.options.tools.as_deref().unwrap_or_default(), units)
            .map_err(|problem| problem.at("/machining/tools"))?;
        let stage = tracing::info_span!(target: "billet::stage", "convert").entered();
        let mut graph = self.model.graph()?;
        self.model.annotate(self.part, &mut graph);
        let design = self.design(builder, &graph)?;
        let stock = Stock::around(&graph, self.options.stock.as_ref(), units)
            .map_err(|problem| problem.at("/machining/stock"))?;
        let mut catalogue = Catalogue::new(&graph, stock, &design, builder.cache());
        drop(stage);
        let checker = Some(builder).filter(|_| self.options.check_replay != Some(false));
        let prove = || plan::with_replay(&mut catalogue, self.model, checker, limits.slanted_entry.to_radians());
        let (proven, walls) = parallel::beside(prove, || thin_walls(&graph, limits.thin_wall));
        let _stage = tracing::info_span!(target: "billet::stage", "report").entered();
        report(&Study::new(self, &catalogue, &proven?, limits).with_thin_walls(walls).with_tools())
    }
}
