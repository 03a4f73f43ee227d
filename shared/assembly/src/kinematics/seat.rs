//! Bringing a group's components together, with or without first guesses.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::f64::consts::PI;

use billet_document::Result;
use billet_solver::{Equations, Noise, Search, State};
use nalgebra::{UnitQuaternion, Vector3};

use super::Group;
use super::rig::{Rig, Role};
use crate::mechanism::{Kind, Mate, Mechanism, Pose, z_of};

/// Assemblies of a loop with no guesses that are compared.
const CANDIDATES: usize = 16;

/// Finds a state at which the `wanted` constraints hold, as near `start` as it can.
pub(crate) fn seat(rig: &Rig<'_>, group: &Group, start: &State, wanted: fn(Role) -> bool) -> Result<State> {
    let mechanism = rig.mechanism;
    let equations = rig.equations(|_, role| wanted(role));
    let guessed = group.moving(mechanism).all(|component| mechanism.components[component].guess.is_some());
    // Parts that were drawn in place need no poses.
    if (guessed || equations.hold(start))
        && let Some(state) = solve(rig, &equations, start, Search::Nearby, wanted)
    {
        return Ok(state);
    }
    let has_loop = mechanism.links(group.mates.iter().copied()).len() > group.moving(mechanism).count();
    let (mut closest, mut found) = (start.clone(), Vec::new());
    for attempt in 0..(400 / group.components.len()).clamp(2, 32) {
        let laid = lay_out(rig, group, start, (attempt > 0).then(|| Noise::new(attempt as u64)));
        match solve(rig, &equations, &laid, Search::Downhill, wanted) {
            Some(state) if guessed || !has_loop => return Ok(state),
            Some(state) => found.extend([equations.wander(&state, 0.5), Some(state)].into_iter().rev().flatten()),
            None if attempt == 0 => {
                check_links(rig, group, &laid)?;
                closest = if guessed { closest } else { laid };
            }
            None => {}
        }
        if found.len() >= CANDIDATES {
            break;
        }
    }
    // A loop can also close flat or folded, where it has freedoms that it lacks elsewhere.
    if let Some(state) = found.into_iter().min_by_key(|state| equations.freedom(state).count) {
        return Ok(state);
    }
    let in_turn = rig.system.solve_in_turn(&rig.chosen(|_, role| wanted(role)), &closest, Search::Anywhere);
    in_turn.map_err(|conflict| rig.refusal(&conflict))
}

/// Fits between faces take the sense that the other mates call for, so those go first if the guessed sense fails.
fn solve(rig: &Rig<'_>, all: &Equations<'_>, start: &State, search: Search, wanted: fn(Role) -> bool) -> Option<State> {
    if rig.chosen(|mate, _| rig.mechanism.mates[mate].either_way()).is_empty() {
        return all.solve(start, search);
    }
    let sensed = rig.equations(|mate, role| wanted(role) && !rig.mechanism.mates[mate].either_way());
    (all.solve(start, Search::Branch))
        .or_else(|| all.solve(&sensed.solve(start, search)?, search))
        .or_else(|| all.solve(start, search))
}

/// A conflict within one pair is quick to find, and as small as conflicts come.
fn check_links(rig: &Rig<'_>, group: &Group, state: &State) -> Result<()> {
    let mechanism = rig.mechanism;
    for link in mechanism.links(group.mates.iter().copied().filter(|&mate| mechanism.mates[mate].seats())) {
        let pair = one_moving(rig, state, link.between[1], rig.pose(state, link.between[1]), &link.mates);
        if settle(&pair, Search::Anywhere).is_none() {
            let seats = pair.chosen(|_, role| role == Role::Seat);
            pair.system.solve_in_turn(&seats, pair.system.guess(), Search::Anywhere).map_err(|c| pair.refusal(&c))?;
        }
    }
    Ok(())
}

fn settle(rig: &Rig<'_>, search: Search) -> Option<State> {
    solve(rig, &rig.equations(|_, role| role == Role::Seat), rig.system.guess(), search, |role| role == Role::Seat)
}

/// A rig in which only `component` moves, from `start`.
fn one_moving<'a>(rig: &Rig<'a>, state: &State, component: usize, start: Pose, mates: &[usize]) -> Rig<'a> {
    let others: BTreeSet<usize> = mates.iter().map(|&mate| other(&rig.mechanism.mates[mate], component)).collect();
    let held = others.into_iter().map(|other| (other, rig.pose(state, other), true));
    Rig::new(rig.mechanism, held.chain([(component, start, false)]), mates)
}

fn other(mate: &Mate, component: usize) -> usize {
    mate.between[0] + mate.between[1] - component
}

/// Places the components one by one, each against those before it, and leaves open the loops that will not close
/// so. With `noise`, guesses are ignored and joints take random values.
fn lay_out(rig: &Rig<'_>, group: &Group, start: &State, mut noise: Option<Noise>) -> State {
    let (mechanism, mut state) = (rig.mechanism, start.clone());
    let mut mates_of: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &mate in group.mates.iter().filter(|&&mate| mechanism.mates[mate].seats()) {
        mechanism.mates[mate].between.iter().for_each(|&component| mates_of.entry(component).or_default().push(mate));
    }
    let is_guessed = |component: usize| mechanism.components[component].guess.is_some();
    let priority =
        |component, mates| (group.holds(mechanism, component), mates, is_guessed(component), Reverse(component));
    let mut queue: BinaryHeap<_> = group.components.iter().map(|&component| priority(component, 0)).collect();
    let (mut placed, mut ready) = (BTreeSet::new(), BTreeMap::<usize, Vec<usize>>::new());
    let mut ties: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    while let Some((held, _, guessed, Reverse(component))) = queue.pop() {
        if !placed.insert(component) {
            continue;
        }
        if let Some(mates) = ready.remove(&component).filter(|_| !held) {
            let (pose, closed) = place(rig, &state, component, &mates, guessed && noise.is_none(), noise.as_mut());
            rig.set_pose(&mut state, component, pose);
            if !closed {
                close_loops(rig, group, &mut state, (component, &mates), &ties);
            }
            for &mate in &mates {
                mechanism.mates[mate].between.iter().for_each(|&end| ties.entry(end).or_default().push(mate));
            }
        }
        for &mate in mates_of.get(&component).into_iter().flatten() {
            let next = other(&mechanism.mates[mate], component);
            let mates = ready.entry(next).or_default();
            mates.push(mate);
            queue.push(priority(next, mates.len()));
        }
    }
    state
}

/// Closes a component's loops by also swinging those of its neighbours that hang on only one other. `ties` are each
/// component's mates to those placed so far.
fn close_loops(
    rig: &Rig<'_>,
    group: &Group,
    state: &mut State,
    (component, own): (usize, &[usize]),
    ties: &BTreeMap<usize, Vec<usize>>,
) {
    let mechanism = rig.mechanism;
    let swings = |neighbour: &usize| {
        let links = ties.get(neighbour).map(|ties| mechanism.links(ties.iter().copied()).len());
        links == Some(1) && !group.holds(mechanism, *neighbour)
    };
    let neighbours: BTreeSet<usize> =
        own.iter().map(|&mate| other(&mechanism.mates[mate], component)).filter(swings).collect();
    let mates: BTreeSet<usize> = neighbours.iter().flat_map(|neighbour| &ties[neighbour]).chain(own).copied().collect();
    let members: BTreeSet<usize> = mates.iter().flat_map(|&mate| mechanism.mates[mate].between).collect();
    let member =
        |&member: &usize| (member, rig.pose(state, member), member != component && !neighbours.contains(&member));
    let local = Rig::new(mechanism, members.iter().map(member), &Vec::from_iter(mates));
    if let Some(closed) = settle(&local, Search::Nearby) {
        neighbours
            .into_iter()
            .chain([component])
            .for_each(|moved| rig.set_pose(state, moved, local.pose(&closed, moved)));
    }
}

/// Where `component` meets all of `mates`; or else false, and where it meets those to its first neighbour.
fn place(
    rig: &Rig<'_>,
    state: &State,
    component: usize,
    mates: &[usize],
    guessed: bool,
    noise: Option<&mut Noise>,
) -> (Pose, bool) {
    let mechanism = rig.mechanism;
    let parent = other(&mechanism.mates[mates[0]], component);
    let link: Vec<usize> = mates.iter().copied().filter(|&m| other(&mechanism.mates[m], component) == parent).collect();
    let start = if guessed {
        rig.pose(state, component)
    } else {
        aligned(mechanism, &link, component, rig.pose(state, parent), noise)
    };
    let settled = |start: Pose, mates: &[usize], search: Search| {
        let alone = one_moving(rig, state, component, start, mates);
        settle(&alone, search).map(|state| alone.pose(&state, component))
    };
    let on_parent = settled(start, &link, Search::Anywhere).unwrap_or(start);
    let on_all = if link.len() == mates.len() { Some(on_parent) } else { settled(on_parent, mates, Search::Nearby) };
    (on_all.unwrap_or(on_parent), on_all.is_some())
}

/// The parent's pose, changed as little as lets the link's strongest mate hold, then turned by any `noise`.
fn aligned(mechanism: &Mechanism, link: &[usize], component: usize, parent: Pose, noise: Option<&mut Noise>) -> Pose {
    let strength = |mate: &&Mate| match mate.kind {
        Kind::Fits { .. } | Kind::Screw { .. } => 0,
        Kind::Against(_) => 1,
        _ => 2,
    };
    let mate = link.iter().map(|&mate| &mechanism.mates[mate]).min_by_key(strength).expect("a link has a mate");
    let side = usize::from(mate.between[1] == component);
    let (own, target) = (mate.ends[side], mate.ends[1 - side]);
    let [spin, swing, sense] = noise.map_or([0.0; 3], |noise| [noise.draw(), noise.draw(), noise.draw()]);
    let reversed = match mate.kind {
        Kind::Against(_) => true,
        _ => mate.either_way() && z_of(&own).dot(&z_of(&target)) + 3.0 * sense < -1e-9,
    };
    let (from, to) = (z_of(&own), if reversed { -z_of(&target) } else { z_of(&target) });
    let across = own * Vector3::x();
    let turn = match strength(&mate) {
        2 => UnitQuaternion::from_scaled_axis(across * swing * PI),
        _ => UnitQuaternion::rotation_between(&from, &to).unwrap_or(UnitQuaternion::from_scaled_axis(across * PI)),
    };
    let rotation = UnitQuaternion::from_scaled_axis(to * spin * PI) * turn;
    parent * Pose::from_parts((target.translation.vector - rotation * own.translation.vector).into(), rotation)
}
