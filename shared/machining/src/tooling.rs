//! An operation's depth, and the tools that make it.

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

use billet_brep::{Convexity, Face};
use billet_document::machining::{CuttingTool, ToolKind};
use billet_geometry::Surface;
use billet_geometry::planar::Cell;
use billet_kernel::BlendKind;

use crate::contact::{HeightMap, SamplePoint};
use crate::cover::Catalogue;
use crate::operation::{Operation, size};
use crate::removal::{DrilledHole, EdgeBreak, Head, Pocket, RemovalVolume};
use crate::stock::Stock;
use crate::tools::clearance::Clearance;
use crate::tools::fit::{Fitting, Rest, Target};
use crate::tools::{Demand, Tool, WIDEST_DRILL, standard};
use crate::view::View;

/// A mill may be this much wider than twice the width that it cuts, in millimetres.
const AMPLE_MARGIN: f64 = 6.0;

pub struct Tooling<'a> {
    pub operation: &'a Operation,
    pub view: &'a View,
    /// From where the tool meets material to the floor or the shoulder, or to where its walls end.
    pub depth: f64,
    /// How far the tool must stick out.
    pub reach: f64,
    pub clearance: Option<Clearance>,
    /// A hole's counterbore or countersink has a second.
    pub tools: Vec<(Demand, Option<Tool>)>,
    /// They finish what the first cannot.
    pub rest_tools: Vec<Tool>,
    pub rest: Rest,
}

/// The tools at hand, and the part as each setup's spindle sees it.
pub struct Crib<'a> {
    catalogue: &'a Catalogue<'a>,
    given: Option<&'a [CuttingTool]>,
    maps: Vec<OnceLock<HeightMap>>,
}

impl<'a> Tooling<'a> {
    /// With its sizes, and no tool yet.
    pub fn of(catalogue: &'a Catalogue<'a>, operation: &'a Operation) -> Self {
        let (graph, candidate, timing) = (catalogue.graph, &operation.pick.candidate, &operation.timing);
        let view = &catalogue.views[candidate.view];
        let (depth, reach, clearance) = match operation.removal() {
            RemovalVolume::Pocket(pocket) => {
                let walls = catalogue.faces_made(candidate).into_iter().filter(|&face| view.is_wall[face]);
                let clearance =
                    Clearance::of(view, candidate, pocket, &walls.map(|face| &graph.faces[face]).collect::<Vec<_>>());
                let span = span_over(&catalogue.stock, view, &candidate.cells);
                let (entry, floor) = (timing.entry.min(span.end), timing.exit.unwrap_or(pocket.floor).max(span.start));
                (entry - floor, entry.max(clearance.wall_top) - floor, Some(clearance))
            }
            RemovalVolume::Hole(drill) => {
                let lowest = span_over(&catalogue.stock, view, &candidate.cells).start;
                let depth = timing.entry - timing.exit.unwrap_or(if drill.through { lowest } else { drill.shoulder });
                (depth, depth + drill.shoulder - drill.floor_at(0.0), None)
            }
            RemovalVolume::EdgeBreak(EdgeBreak { faces, .. }) => {
                let highest = faces.iter().map(|&face| graph.reach(face, &view.up())).fold(f64::MIN, f64::max);
                let lowest = faces.iter().map(|&face| graph.bottom(face, &view.up())).fold(f64::MAX, f64::min);
                (highest - lowest, highest - lowest, None)
            }
        };
        Self {
            operation,
            view,
            depth,
            reach,
            clearance,
            tools: Vec::new(),
            rest_tools: Vec::new(),
            rest: Rest::default(),
        }
    }

    pub fn all_tools(&self) -> impl Iterator<Item = &Tool> {
        self.tools.iter().filter_map(|(_, tool)| tool.as_ref()).chain(&self.rest_tools)
    }

    fn take(&mut self, demand: Demand, (mut tools, rest): (Vec<Tool>, Rest)) {
        self.tools = vec![(demand, (!tools.is_empty()).then(|| tools.remove(0)))];
        (self.rest_tools, self.rest) = (tools, rest);
    }
}

impl<'a> Crib<'a> {
    /// Without a list, the default one serves.
    pub fn new(catalogue: &'a Catalogue<'a>, given: Option<&'a [CuttingTool]>) -> Self {
        Self { catalogue, given, maps: catalogue.views.iter().map(|_| OnceLock::new()).collect() }
    }

    /// Gives an operation its tools. Tells whether they are proven to fit, which takes the part's skin.
    pub fn equip(&self, tooling: &mut Tooling<'_>) -> bool {
        match tooling.operation.removal() {
            RemovalVolume::Pocket(pocket) => self.mill(tooling, pocket),
            RemovalVolume::Hole(drill) => tooling.tools = self.drill(tooling, drill),
            RemovalVolume::EdgeBreak(edge_break) => self.break_edge(tooling, edge_break),
        }
        self.catalogue.skin.is_some() || tooling.operation.removal().drill().is_some()
    }

    fn chosen(&self, demand: Demand) -> (Demand, Option<Tool>) {
        (demand, demand.tools(self.given).into_iter().next())
    }

    /// For the points of its faces that are in the stock, and that it bares.
    fn fitting(&self, operation: &Operation, corner_radius: impl Fn(usize) -> Option<f64>) -> Option<Fitting<'_>> {
        let (catalogue, skin) = (self.catalogue, self.catalogue.skin.as_ref()?);
        let (view, mut targets) = (&catalogue.views[operation.view()], Vec::new());
        for &face in &operation.faces {
            let is_own = |sample: &&SamplePoint| {
                let before = catalogue.before(face, sample);
                catalogue.stock.holds(before)
                    && (operation.removal().pocket().is_none() || catalogue.holds(&operation.pick.candidate, before))
            };
            let corner_radius = corner_radius(face);
            targets.extend(skin.samples(face).iter().filter(is_own).map(|&sample| Target { sample, corner_radius }));
        }
        if let Some(pocket) = operation.removal().pocket().filter(|_| targets.is_empty()) {
            // It only clears bulk, so its tool must get to its floor.
            let cells = operation.pick.candidate.cells.iter().map(|&cell| &view.map.cells[cell]);
            let floor = pocket.floor + pocket.floor_radius().unwrap_or(0.0);
            let on_floor = |cell: &Cell| SamplePoint {
                point: view.lift(cell.samples[0], floor),
                normal: *view.up(),
                area: cell.area,
            };
            targets.extend(cells.map(|cell| Target { sample: on_floor(cell), corner_radius: None }));
        }
        let map = self.maps[operation.view()].get_or_init(|| HeightMap::new(skin, view.up()));
        Some(Fitting::new(catalogue.graph, &operation.faces, map, targets))
    }

    fn mill(&self, tooling: &mut Tooling<'_>, pocket: &Pocket) {
        let widest = tooling.clearance.as_ref().and_then(|clearance| clearance.widest).unwrap_or(f64::MAX);
        let least_radius = pocket.fillets.iter().map(|fillet| fillet.radius).reduce(f64::min);
        let corner_radius = least_radius.or((!pocket.through).then_some(0.0));
        let demand = Demand::end_mill(widest, corner_radius, tooling.reach);
        let radius_of = |face: usize| Some(pocket.fillets.iter().find(|fillet| fillet.face == face)?.radius);
        let Some(fitting) = self.fitting(tooling.operation, radius_of) else {
            return tooling.tools = vec![self.chosen(demand)];
        };
        let any_width = |corner_radius| Demand::end_mill(f64::MAX, corner_radius, tooling.reach).tools(self.given);
        let mut radii: Vec<f64> = pocket.fillets.iter().map(|fillet| fillet.radius).chain([0.0]).collect();
        radii.sort_by(f64::total_cmp);
        radii.dedup_by(|a, b| *a - *b < tooling.view.tolerance);
        let mut first = any_width(corner_radius);
        let ample = self.ample_diameter(tooling);
        first.drain(..first.iter().position(|tool| tool.diameter <= ample).unwrap_or(first.len().saturating_sub(1)));
        let mut others: Vec<Tool> = radii.into_iter().flat_map(|radius| any_width(Some(radius))).collect();
        // A mill of the fillet's radius may be too wide for the pocket, which a sharp one can still clear.
        let mut found = fitting.mills(&first, if corner_radius.is_none() { &first } else { &others }, widest);
        if found.0.is_empty() && self.given.is_none() {
            others.retain(|tool| tool.corner_radius == 0.0);
            found = fitting.mills(&others, &others, widest);
        }
        tooling.take(demand, found);
    }

    /// Beyond about twice the width of a pocket or of its narrowest floor, a mill's size gains nothing but stiffness.
    fn ample_diameter(&self, tooling: &Tooling<'_>) -> f64 {
        let (graph, operation) = (self.catalogue.graph, tooling.operation);
        let width = |floor: &Face| {
            let at_walls = floor.coedges.iter().filter(|coedge| coedge.convexity() == Some(Convexity::Concave));
            floor.area / at_walls.map(|coedge| graph.edges[coedge.edge].length()).sum::<f64>().abs()
        };
        let floors = operation
            .faces
            .iter()
            .map(|&face| &graph.faces[face])
            .filter(|face| face.level(&tooling.view.up()).is_some());
        (2.0 * floors.map(width).fold(size(&operation.regions)[1], f64::min) + AMPLE_MARGIN).max(tooling.reach / 2.0)
    }

    /// A drill of its size or of its thread's, or else an end mill that circles in the hole.
    fn drill(&self, tooling: &Tooling<'_>, drill: &DrilledHole) -> Vec<(Demand, Option<Tool>)> {
        let (diameter, reach) = (2.0 * drill.radius, tooling.reach);
        let tap_drill = standard::likely_thread(diameter).filter(|_| tooling.operation.tolerance.is_none());
        let sizes = tap_drill.map(|thread| thread.tap_drill).into_iter().chain([diameter]);
        let mut drills = sizes.map(|size| {
            self.chosen(Demand::drill(size, tooling.operation.tolerance, reach).within(tooling.operation.limits))
        });
        let drilled = drills.find(|(_, tool)| tool.is_some()).unwrap_or((Demand::drill(diameter, None, reach), None));
        let has_flat_bottom = drill.tip.is_none() && tooling.operation.has_bottom(tooling.view);
        let milled = self.chosen(Demand::end_mill(diameter, has_flat_bottom.then_some(0.0), reach));
        let is_milled = has_flat_bottom || (drill.tip.is_none() && drilled.1.is_none() && milled.1.is_some());
        let second = drill.head.map(|head| match head {
            Head::Bore { radius, floor } => {
                Demand::end_mill(2.0 * radius, Some(0.0), tooling.operation.timing.entry - floor)
            }
            Head::Sink { radius, top, half_angle } => {
                // A wide one is milled round, as any chamfer is.
                let width = if radius < WIDEST_DRILL / 2.0 { radius } else { radius - drill.radius };
                Demand::chamfer_mill(2.0 * width, 2.0 * half_angle, top - drill.floor_at(drill.radius))
            }
        });
        [if is_milled { milled } else { drilled }].into_iter().chain(second.map(|demand| self.chosen(demand))).collect()
    }

    /// With a tool of its form. Seen along its edge it is a wall, and along a rising edge it takes a ball mill.
    fn break_edge(&self, tooling: &mut Tooling<'_>, edge_break: &EdgeBreak) {
        let (faces, view) = (&self.catalogue.graph.faces, tooling.view);
        let sloping = edge_break.faces.iter().filter(|&&face| !view.is_wall[face]).map(|&face| &faces[face]);
        let demand = match (sloping.max_by(|a, b| a.area.total_cmp(&b.area)), edge_break.kind) {
            (None, _) => Demand::end_mill(f64::MAX, None, tooling.reach),
            (_, BlendKind::Fillet) => Demand::rounder(edge_break.size, tooling.reach),
            (Some(face), BlendKind::Chamfer) => {
                let tilt = face.normals.first().map_or(0.0, |normal| normal.angle(&view.up()));
                let is_level = matches!(face.surface, Surface::Plane { .. }) && tilt < view.tolerance;
                if is_level {
                    Demand::end_mill(f64::MAX, Some(0.0), tooling.reach)
                } else {
                    Demand::chamfer_mill(2.0 * edge_break.size, 2.0 * (FRAC_PI_2 - tilt), tooling.reach)
                }
            }
        };
        let (tools, Some(fitting)) = (demand.tools(self.given), self.fitting(tooling.operation, |_| None)) else {
            return tooling.tools = vec![self.chosen(demand)];
        };
        let found = if demand.kind == ToolKind::EndMill {
            fitting.mills(&tools, &tools, f64::MAX)
        } else {
            let formed = tools.into_iter().find_map(|tool| fitting.rest_of(&tool).map(|rest| (vec![tool], rest)));
            formed.unwrap_or_else(|| {
                let balls = Demand::ball_mills(self.given, tooling.reach);
                fitting.mills(&balls, &balls, f64::MAX)
            })
        };
        tooling.take(demand, found);
    }
}

/// About between which heights the stock lies over some cells.
fn span_over(stock: &Stock, view: &View, cells: &[usize]) -> std::ops::Range<f64> {
    if stock.is_flat_towards(&view.up()) {
        return view.bottom..view.top;
    }
    let corners = cells.iter().flat_map(|&cell| view.map.segments_of(cell));
    let feet = corners.flat_map(|segment| (0..8).map(|step| segment.point(f64::from(step) / 8.0)));
    let feet = feet.chain(cells.iter().map(|&cell| view.map.cells[cell].samples[0]));
    let passages = feet.filter_map(|foot| stock.passage(view.plane.lift(foot), view.up()));
    passages.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(view.bottom..view.top)
}
