//! What lies between a hole or a bevel and the outside of the stock.

use std::collections::{BTreeMap, HashMap};

use nalgebra::{Point3, Vector2};

use super::is_bevel;
use crate::cover::Catalogue;
use crate::cutter::{Candidate, Cutter, Drill};
use crate::operation::Operation;
use crate::solid::{Rim, Solid, normal_at, parallel};

#[derive(Default)]
pub struct Access {
    /// The height at which a hole meets the finished part, and the tilt of the face there.
    pub mouth: f64,
    pub tilt: f64,
    /// For some points of the stock in the tool's way, the other operations that remove each.
    pub lids: Vec<Vec<usize>>,
}

impl Access {
    pub fn of_all(catalogue: &Catalogue<'_>, operations: &[Operation]) -> Vec<Self> {
        let mut over: BTreeMap<usize, HashMap<usize, Vec<usize>>> = BTreeMap::new();
        for (index, operation) in operations.iter().enumerate().filter(|(_, operation)| !is_bevel(operation)) {
            let cells = over.entry(operation.view()).or_default();
            operation.pick.candidate.cells.iter().for_each(|&cell| cells.entry(cell).or_default().push(index));
        }
        let removers = |own: usize, point: Point3<f64>| -> Vec<usize> {
            let in_view = |(&view, cells): (&usize, &HashMap<usize, Vec<usize>>)| {
                let view = &catalogue.views[view];
                let near = view.cell_under(point).and_then(|cell| cells.get(&cell)).into_iter().flatten().copied();
                near.filter(|&other| other != own && operations[other].cutter().holds(view, point)).collect::<Vec<_>>()
            };
            over.iter().flat_map(in_view).collect()
        };
        let access = |(index, operation): (usize, &Operation)| {
            let (mut access, points) = match operation.cutter() {
                Cutter::Pocket(_) => (Self::default(), Vec::new()),
                Cutter::Hole(drill) => Self::of_hole(catalogue, &operation.pick.candidate, drill),
                Cutter::Bevel(bevel) => {
                    let rims = bevel.faces.iter().flat_map(|&face| &catalogue.solid.faces[face].rims);
                    let longest = rims.clone().map(|rim| catalogue.solid.edges[rim.edge].length()).fold(0.0, f64::max);
                    let rails = rims.filter(|rim| catalogue.solid.edges[rim.edge].length() > 0.3 * longest);
                    (
                        Self::default(),
                        rails.flat_map(|rim| before_neighbour(catalogue.solid, rim, 0.1 * bevel.size)).collect(),
                    )
                }
            };
            let in_stock = points.into_iter().filter(|&point| catalogue.stock.holds(point));
            access.lids = in_stock.map(|point| removers(index, point)).collect();
            access
        };
        operations.iter().enumerate().map(access).collect()
    }

    fn of_hole(catalogue: &Catalogue<'_>, own: &Candidate, drill: &Drill) -> (Self, Vec<Point3<f64>>) {
        let (solid, view, mut walls) = (catalogue.solid, &catalogue.views[own.view], catalogue.faces_made(own));
        walls.retain(|&face| own.cutter.drills(solid, view, face));
        let top = drill.start(view.top).min(view.top);
        let mouth =
            walls.iter().map(|&face| solid.reach(face, &view.up())).reduce(f64::max).map_or(top, |most| most.min(top));
        let center = view.lift(drill.center, mouth);
        let tilt = |rim: &Rim| {
            let is_highest = solid.edges[rim.edge].reach(&view.up()) > mouth - 4.0 * view.slack;
            let face = rim.neighbour.filter(|face| is_highest && !walls.contains(face) && !view.is_wall[*face])?;
            let surface = &solid.faces[face].surface;
            match surface.axis() {
                Some(axis) if parallel(&axis.direction, &view.up()) && axis.offset_to(center).norm() < view.slack => {
                    Some(0.0)
                }
                _ => Some(normal_at(surface, center)?.angle(&view.up())).filter(|tilt| *tilt < 1.55),
            }
        };
        let rims = walls.iter().flat_map(|&face| &solid.faces[face].rims);
        let flattest = rims.filter_map(|rim| Some((tilt(rim)?, rim))).min_by(|a, b| a.0.total_cmp(&b.0));

        let feet = [(0.013, 0.007), (0.83, 0.29), (-0.31, 0.87), (-0.79, -0.37), (0.27, -0.89)];
        let column = |(x, y): (f64, f64)| {
            [0.02, 0.51, 0.98].map(|share| {
                view.lift(drill.center + Vector2::new(x, y) * drill.widest(), mouth + share * (view.top - mouth))
            })
        };
        let mut points: Vec<Point3<f64>> =
            feet.into_iter().filter(|_| view.top - mouth > 4.0 * view.slack).flat_map(column).collect();
        if let Some((_, rim)) = flattest.filter(|(tilt, _)| *tilt > 1e-3) {
            points.extend(before_neighbour(solid, rim, 0.1 * drill.radius));
        }
        (Self { mouth, tilt: flattest.map_or(0.0, |(tilt, _)| tilt), lids: Vec::new() }, points)
    }
}

/// Points along a rim, a step off the face on its other side.
fn before_neighbour<'a>(solid: &'a Solid<'_>, rim: &'a Rim, step: f64) -> impl Iterator<Item = Point3<f64>> + 'a {
    let lifted = move |at: Point3<f64>| Some(at + normal_at(&solid.faces[rim.neighbour?].surface, at)? * step);
    rim.stations.iter().filter_map(move |station| lifted(station.at))
}
