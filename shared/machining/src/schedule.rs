//! Precedence, and the order of setups and of the features in them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use nalgebra::{Point3, Vector2};

use crate::cover::Catalogue;
use crate::cutter::{Cutter, Drill, Head};
use crate::operation::{Operation, Timing};
use crate::solid::{normal_at, parallel};

/// How much it matters that one feature comes before another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The later one is then shorter.
    Helps = 1,
    /// A drill would otherwise start on a slope.
    Should = 100,
    /// The later one's tool cannot get there otherwise.
    Must = 10_000,
}

/// Where a hole meets the finished part.
struct Mouth {
    height: f64,
    tilt: f64,
    /// The faces around it.
    faces: Vec<usize>,
    /// For some points of the stock above it, the other operations that remove them.
    above: Vec<Vec<usize>>,
}

/// Puts the operations in machining order. A drill counts as slanted from `slanted` radians.
pub fn schedule(catalogue: &Catalogue<'_>, mut operations: Vec<Operation>, slanted: f64) -> Vec<Operation> {
    let count = operations.len();
    let mut makers: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, operation) in operations.iter().enumerate() {
        operation.faces.iter().for_each(|&face| makers.entry(face).or_default().push(index));
    }
    let makers_of =
        |faces: &[usize]| faces.iter().filter_map(|face| makers.get(face)).flatten().copied().collect::<BTreeSet<_>>();
    let mouths: Vec<Option<Mouth>> = (0..count)
        .map(|index| Some(mouth(catalogue, &operations, index, operations[index].cutter().drill()?)))
        .collect();

    let mut earlier: Vec<Vec<(usize, Need)>> = vec![Vec::new(); count];
    for (index, operation) in operations.iter().enumerate() {
        let up = catalogue.views[operation.view()].up();
        match (operation.cutter(), &mouths[index]) {
            (Cutter::Hole(drill), Some(mouth)) => {
                let is_sunk = matches!(drill.head, Some(Head::Sink { .. }));
                let is_flat = catalogue.stock.is_flat_towards(&up);
                let openers = makers_of(&mouth.faces).into_iter().chain(mouth.above.iter().flatten().copied());
                for opener in openers.filter(|&opener| opener != index).collect::<BTreeSet<_>>() {
                    match (is_sunk, mouth.tilt > slanted, is_flat) {
                        (false, true, true) => earlier[opener].push((index, Need::Should)),
                        (true, ..) => earlier[index].push((opener, Need::Must)),
                        (_, false, false) => earlier[index].push((opener, Need::Should)),
                        _ => earlier[index].push((opener, Need::Helps)),
                    }
                }
            }
            (Cutter::Bevel(bevel), _) => {
                let rims = bevel.faces.iter().flat_map(|&face| &catalogue.solid.faces[face].rims);
                let around = makers_of(&rims.filter_map(|rim| rim.neighbour).collect::<Vec<_>>()).into_iter();
                earlier[index]
                    .extend(around.filter(|&other| !is_bevel(&operations[other])).map(|other| (other, Need::Must)));
            }
            _ => earlier[index].extend(
                (0..count).filter(|&other| opens(&operations[other], operation)).map(|other| (other, Need::Helps)),
            ),
        }
    }

    let setups = setups(&mut operations, &earlier);
    let order: Vec<(usize, usize)> = (setups.into_iter().enumerate())
        .flat_map(|(setup, members)| {
            within_setup(&operations, &earlier, members).into_iter().map(move |index| (index, setup))
        })
        .collect();
    let mut places = vec![0; count];
    order.iter().enumerate().for_each(|(place, (index, _))| places[*index] = place);
    for &(index, setup) in &order {
        let is_before = |other: &usize| places[*other] < places[index];
        let before: BTreeSet<usize> = earlier[index].iter().map(|(other, _)| *other).filter(is_before).collect();
        let view = &catalogue.views[operations[index].view()];
        let (entry, slant) = match (operations[index].cutter(), &mouths[index]) {
            (Cutter::Hole(drill), Some(mouth)) => {
                let is_bared = makers_of(&mouth.faces).iter().all(|maker| is_before(maker) || *maker == index);
                let is_open = is_bared && mouth.above.iter().all(|removers| removers.iter().any(is_before));
                let passage = catalogue.stock.passage(view.plane.lift(drill.center), view.up());
                let skin = drill.start(passage.map_or(view.top, |passage| passage.end));
                let tilt = catalogue.stock.normal_near(view.lift(drill.center, skin)).angle(&view.up());
                let tilt = if catalogue.stock.is_flat_towards(&view.up()) { 0.0 } else { tilt };
                (if is_open { mouth.height } else { skin.max(mouth.height) }, if is_bared { mouth.tilt } else { tilt })
            }
            _ => {
                let floors = before.iter().filter(|&&other| opens(&operations[other], &operations[index]));
                (
                    floors
                        .filter_map(|&other| operations[other].cutter().pocket())
                        .map(|p| p.floor)
                        .fold(view.top, f64::min),
                    0.0,
                )
            }
        };
        let after: BTreeSet<usize> = before.into_iter().map(|other| places[other]).collect();
        operations[index].timing = Timing { setup, after: after.into_iter().collect(), entry, slant };
    }
    let mut placed: Vec<(usize, Operation)> = places.into_iter().zip(operations).collect();
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, operation)| operation).collect()
}

fn is_bevel(operation: &Operation) -> bool {
    matches!(operation.cutter(), Cutter::Bevel(_))
}

/// Whether one pocket starts in the floor of another.
fn opens(upper: &Operation, lower: &Operation) -> bool {
    let (Some(a), Some(b)) = (upper.cutter().pocket(), lower.cutter().pocket()) else { return false };
    upper.view() == lower.view()
        && a.floor > b.floor
        && lower.pick.candidate.cells.iter().all(|&cell| upper.pick.candidate.has_cell(cell))
}

fn mouth(catalogue: &Catalogue<'_>, operations: &[Operation], index: usize, drill: &Drill) -> Mouth {
    let (solid, own) = (catalogue.solid, &operations[index].pick.candidate);
    let (view, mut walls) = (&catalogue.views[own.view], catalogue.faces_made(own));
    walls.retain(|&face| own.cutter.drills(solid, view, face));
    let top = drill.start(view.top).min(view.top);
    let height =
        walls.iter().map(|&face| solid.reach(face, &view.up())).reduce(f64::max).map_or(top, |height| height.min(top));
    let rims = walls.iter().flat_map(|&face| &solid.faces[face].rims);
    let highest = rims.filter(|rim| solid.edges[rim.edge].reach(&view.up()) > height - 4.0 * view.slack);
    let faces: Vec<usize> =
        highest.filter_map(|rim| rim.neighbour).filter(|face| !walls.contains(face) && !view.is_wall[*face]).collect();
    let tilt = |&face: &usize| {
        let (surface, center) = (&solid.faces[face].surface, view.lift(drill.center, height));
        let is_coaxial = surface
            .axis()
            .is_some_and(|axis| parallel(&axis.direction, &view.up()) && axis.offset_to(center).norm() < view.slack);
        if is_coaxial {
            Some(0.0)
        } else {
            Some(normal_at(surface, center)?.angle(&view.up())).filter(|tilt| *tilt < 1.55)
        }
    };

    let feet = [(0.013, 0.007), (0.83, 0.29), (-0.31, 0.87), (-0.79, -0.37), (0.27, -0.89)];
    let columns = feet.map(|(x, y)| drill.center + Vector2::new(x, y) * drill.widest());
    let points = columns
        .into_iter()
        .flat_map(|foot| [0.02, 0.51, 0.98].map(|share| view.lift(foot, height + share * (view.top - height))));
    let removers = |point: Point3<f64>| {
        let removes = |&other: &usize| {
            other != index && !is_bevel(&operations[other]) && catalogue.holds(&operations[other].pick.candidate, point)
        };
        (0..operations.len()).filter(removes).collect()
    };
    let is_buried = view.top - height > 4.0 * view.slack;
    let above = points.filter(|&point| is_buried && catalogue.stock.holds(point)).map(removers).collect();
    Mouth { height, tilt: faces.iter().filter_map(tilt).reduce(f64::min).unwrap_or(0.0), faces, above }
}

/// One setup for each view, in the order that goes against the fewest needs. What must wait gets a later one.
fn setups(operations: &mut [Operation], earlier: &[Vec<(usize, Need)>]) -> Vec<Vec<usize>> {
    let (mut waiting, mut setups): (BTreeSet<usize>, Vec<Vec<usize>>) = ((0..operations.len()).collect(), Vec::new());
    while !waiting.is_empty() {
        let views: BTreeSet<usize> = waiting.iter().map(|&index| operations[index].view()).collect();
        let members =
            |view: usize| waiting.iter().copied().filter(|&index| operations[index].view() == view).collect::<Vec<_>>();
        let unmet = |index: usize| {
            let is_elsewhere =
                |other: usize| waiting.contains(&other) && operations[other].view() != operations[index].view();
            earlier[index].iter().filter(|(other, _)| is_elsewhere(*other)).map(|(_, need)| *need).collect::<Vec<_>>()
        };
        let harm = |&view: &usize| {
            let members = members(view);
            let is_stuck = members.iter().all(|&index| unmet(index).contains(&Need::Must));
            (
                is_stuck,
                members.iter().flat_map(|&index| unmet(index)).map(|need| need as usize).sum::<usize>(),
                Reverse(members.len()),
            )
        };
        let view = views.iter().copied().min_by_key(harm).expect("something is waiting");
        let (mut ready, blocked): (Vec<usize>, Vec<usize>) =
            members(view).into_iter().partition(|&index| !unmet(index).contains(&Need::Must));
        if ready.is_empty() {
            ready.clone_from(&blocked);
        }
        for index in blocked.into_iter().filter(|index| !ready.contains(index)) {
            let operation = &mut operations[index];
            if let Some(place) =
                operation.alternatives.iter().position(|other| views.contains(other)).filter(|_| is_bevel(operation))
            {
                std::mem::swap(&mut operation.pick.candidate.view, &mut operation.alternatives[place]);
            }
        }
        waiting.retain(|index| ready.binary_search(index).is_err());
        setups.push(ready);
    }
    setups
}

/// Pockets from the top down, then holes by size, then edges; but each after those that it needs.
fn within_setup(operations: &[Operation], earlier: &[Vec<(usize, Need)>], mut members: Vec<usize>) -> Vec<usize> {
    let key = |index: usize| match operations[index].cutter() {
        Cutter::Pocket(pocket) => (0, -pocket.floor),
        Cutter::Hole(drill) => (1, drill.radius),
        Cutter::Bevel(bevel) => (2, bevel.size),
    };
    members.sort_by(|&a, &b| key(a).0.cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
    let (mut left, mut order) = (members.iter().copied().collect::<BTreeSet<_>>(), Vec::new());
    for first in members {
        let mut trail: Vec<usize> = left.take(&first).into_iter().collect();
        while let Some(&index) = trail.last() {
            match earlier[index].iter().find_map(|(other, _)| left.take(other)) {
                Some(other) => trail.push(other),
                None => order.extend(trail.pop()),
            }
        }
    }
    order
}
