//! A plan as a part document.

mod check;

use std::collections::HashSet;

use billet_document::Units;
use billet_document::part::Op;
use billet_document::write::{self, Feature, Rounding, Writer};
use billet_kernel::BlendKind;
use nalgebra::Vector3;
use serde_json::Value;

pub use self::check::{Built, EFFORT, check};
use crate::cover::Catalogue;
use crate::operation::Operation;
use crate::removal::{DrilledHole, Head, Pocket, RemovalVolume};
use crate::view::View;

/// The id of the first feature.
pub const STOCK: &str = "stock";
/// Its numbers are this much finer than those of other documents. An arc through three rounded points misses the walls
/// that it should touch by far more than the rounding, and then only the kernel can cut it.
const FINER: f64 = 100.0;

/// A feature of the replay.
pub struct Step {
    pub operation: usize,
    /// The faces of the part that it must make, if it blends edges and does not cut.
    pub blends: Option<Vec<usize>>,
    pub feature: Value,
}

impl Step {
    pub fn id(&self) -> &str {
        self.feature["id"].as_str().unwrap_or_default()
    }
}

pub struct Replay<'a> {
    catalogue: &'a Catalogue<'a>,
    writer: Writer,
    /// How far a cut starts before the stock and runs out beyond it: a round number of the unit.
    lead: f64,
}

impl<'a> Replay<'a> {
    pub fn new(catalogue: &'a Catalogue<'a>, units: Units) -> Self {
        let (size, unit) = (catalogue.graph.size(), units.millimetres());
        let lead = 10f64.powf((size / unit / 20.0).log10().floor()) * unit;
        Self { catalogue, writer: Writer::new(units, Rounding::Beside(size / FINER)), lead }
    }

    pub fn document(&self, features: impl Iterator<Item = Value>) -> Value {
        self.writer.part(None, [self.stock().named(STOCK)].into_iter().chain(features))
    }

    /// Cuts in machining order, then floor fillets, then the blends of chains: those need their sharp edges made.
    pub fn steps(&self, operations: &[Operation]) -> Vec<Step> {
        let (mut cuts, mut fillets, mut chains) = (Vec::new(), Vec::new(), Vec::new());
        let mut filleted = HashSet::new();
        for (index, operation) in operations.iter().enumerate() {
            let view = &self.catalogue.views[operation.view()];
            let step =
                |id: &str, blends, feature: Feature| Step { operation: index, blends, feature: feature.named(id) };
            match operation.removal() {
                RemovalVolume::Pocket(pocket) => {
                    cuts.push(step(&operation.id, None, self.pocket(view, pocket, &operation.pick.candidate.cells)));
                    let mut own = pocket.fillets.clone();
                    own.retain(|fillet| filleted.insert(fillet.face));
                    own.sort_by(|a, b| b.radius.total_cmp(&a.radius));
                    for (count, equal) in (1..).zip(own.chunk_by(|a, b| a.radius - b.radius < view.tolerance)) {
                        let feature =
                            self.writer.fillet(equal[0].radius, equal.iter().filter_map(|fillet| fillet.near));
                        let id = unused(format!("{}:floor{count}", operation.id), operations);
                        fillets.push(step(&id, Some(equal.iter().map(|fillet| fillet.face).collect()), feature));
                    }
                }
                RemovalVolume::Hole(drill) => cuts.push(step(&operation.id, None, self.hole(view, drill))),
                RemovalVolume::EdgeBreak(single) if single.edges.is_empty() => {
                    cuts.push(step(
                        &operation.id,
                        None,
                        single.forms[0]
                            .written(&self.writer, Op::Cut)
                            .expect("an edge break is a prism or a revolution"),
                    ));
                }
                RemovalVolume::EdgeBreak(chain) => {
                    let feature = match chain.kind {
                        BlendKind::Fillet => self.writer.fillet(chain.size, chain.edges.iter().copied()),
                        BlendKind::Chamfer => self.writer.chamfer(chain.size, chain.edges.iter().copied()),
                    };
                    chains.push(step(&operation.id, Some(chain.faces.clone()), feature));
                }
            }
        }
        cuts.into_iter().chain(fillets).chain(chains).collect()
    }

    fn stock(&self) -> Feature {
        let stock = &self.catalogue.stock;
        if stock.is_bar {
            self.writer.cylinder(stock.point(-Vector3::z()), &stock.frame.normal, stock.half.x, 2.0 * stock.half.z)
        } else {
            self.writer.block(stock.bounds().min, stock.half * 2.0)
        }
    }

    fn pocket(&self, view: &View, pocket: &Pocket, cells: &[usize]) -> Feature {
        let (start, end) = (view.top + self.lead, pocket.floor - if pocket.through { self.lead } else { 0.0 });
        let sketch = self
            .writer
            .sketch(&view.plane, view.map.unpinched_regions(cells).iter().map(|own| self.writer.profile(own)));
        self.writer.extrude(Some(Op::Cut), sketch, Some(start), end - start)
    }

    fn hole(&self, view: &View, drill: &DrilledHole) -> Feature {
        let start = drill.start(view.top);
        let depth = (!drill.through).then_some(start - drill.shoulder);
        let mut hole = write::Hole::new(view.lift(drill.center, start), -*view.up(), 2.0 * drill.radius, depth);
        hole.tip_angle = drill.tip.map(|half| 2.0 * half);
        hole.head = drill.head.map(|head| match head {
            Head::Bore { radius, floor } => write::Head::Counterbore { diameter: 2.0 * radius, depth: start - floor },
            Head::Sink { radius, half_angle, .. } => {
                write::Head::Countersink { diameter: 2.0 * radius, angle: 2.0 * half_angle }
            }
        });
        self.writer.hole(&hole)
    }
}

/// With primes added until no operation has it.
fn unused(mut id: String, operations: &[Operation]) -> String {
    while operations.iter().any(|other| other.id == id) {
        id.push('\'');
    }
    id
}
