//! An order in which the components go together, each by one straight move.
//!
//! It takes the assembly apart and reads that backwards. Taking a component away never traps another, so if any
//! order exists, taking whichever is free finds one.

use std::collections::VecDeque;

use billet_document::Result;
use nalgebra::Vector3;

use super::blocking::blocks;
use crate::Assembly;
use crate::mechanism::{Pose, frame, z_of};

/// Directions that are tried for one component.
const DIRECTIONS: usize = 24;

/// Components in the order of assembly, each with the direction in which it moves in, and those that no straight
/// move parts from each other.
pub(crate) struct Order {
    pub steps: Vec<(usize, Vector3<f64>)>,
    pub locked: Vec<usize>,
}

/// A way out, and how far the search for something in that way has come.
struct Exit {
    direction: Vector3<f64>,
    /// From the world to coordinates whose z is the direction.
    view: Pose,
    /// No member before this place is in the way.
    next: usize,
    /// The member at `next` is.
    blocked: bool,
}

pub(crate) fn order(assembly: &Assembly) -> Result<Order> {
    let (depths, poses) = (depths(assembly), &assembly.solution.poses);
    let mut members: Vec<(usize, usize)> = assembly.solid_components().collect();
    members.sort_by_key(|&(component, _)| std::cmp::Reverse((depths[component], component)));
    let _stage = (members.len() > 1).then(|| tracing::info_span!(target: "billet::stage", "assembly_order").entered());
    let mut exits = exits(assembly);
    let (mut present, mut steps) = (vec![true; members.len()], Vec::new());
    let mut way_out = |mover: usize, present: &[bool]| -> Result<Option<Vector3<f64>>> {
        for exit in &mut exits[members[mover].0] {
            let seen = |member: usize| (&assembly.solids[members[member].1], exit.view * poses[members[member].0]);
            while exit.next < members.len() {
                let there = exit.next != mover && present[exit.next];
                exit.blocked = there && (exit.blocked || blocks(seen(mover), seen(exit.next))?);
                if exit.blocked {
                    break;
                }
                exit.next += 1;
            }
            if !exit.blocked {
                return Ok(Some(exit.direction));
            }
        }
        Ok(None)
    };
    'apart: loop {
        for mover in 0..members.len() {
            if present[mover]
                && let Some(direction) = way_out(mover, &present)?
            {
                present[mover] = false;
                steps.push((members[mover].0, -direction));
                continue 'apart;
            }
        }
        break;
    }
    steps.reverse();
    let mut locked: Vec<usize> = members.iter().zip(present).filter(|(_, there)| *there).map(|(m, _)| m.0).collect();
    locked.sort_unstable();
    Ok(Order { steps, locked })
}

/// For each component: both ways along its mates, upwards first, and then along its own axes.
fn exits(assembly: &Assembly) -> Vec<Vec<Exit>> {
    let poses = &assembly.solution.poses;
    let mut lines = vec![Vec::new(); poses.len()];
    for mate in assembly.mechanism.mates.iter().filter(|mate| mate.seats()) {
        mate.between.iter().zip(mate.placed(poses)).for_each(|(&component, end)| lines[component].push(z_of(&end)));
    }
    for joint in &assembly.solution.joints {
        let axis = z_of(&(poses[joint.link.between[0]] * joint.frame));
        joint.link.between.iter().for_each(|&component| lines[component].push(axis));
    }
    let of_component = |(lines, pose): (Vec<Vector3<f64>>, &Pose)| {
        let mut exits: Vec<Exit> = Vec::new();
        for line in lines.into_iter().chain([Vector3::z(), Vector3::y(), Vector3::x()].map(|axis| pose * axis)) {
            let upwards = line * line.dot(&Vector3::new(0.01, 0.1, 1.0)).signum();
            for direction in [upwards, -upwards] {
                if exits.len() < DIRECTIONS && exits.iter().all(|exit| (exit.direction - direction).norm() > 1e-6) {
                    let view = frame(pose.translation.vector, direction, pose * Vector3::x()).inverse();
                    exits.push(Exit { direction, view, next: 0, blocked: false });
                }
            }
        }
        exits
    };
    lines.into_iter().zip(poses).map(of_component).collect()
}

/// How many mates lie between each component and a fixed one. The furthest come off first, so that what goes on
/// has something to hold it.
fn depths(assembly: &Assembly) -> Vec<usize> {
    let components = &assembly.mechanism.components;
    let mut neighbours = vec![Vec::new(); components.len()];
    for [a, b] in assembly.mechanism.mates.iter().filter(|mate| mate.seats()).map(|mate| mate.between) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let mut depths = vec![usize::MAX; components.len()];
    let mut queue: VecDeque<_> = (0..components.len()).filter(|&c| components[c].fixed).map(|c| (c, 0)).collect();
    while let Some((component, depth)) = queue.pop_front() {
        if depths[component] == usize::MAX {
            depths[component] = depth;
            queue.extend(neighbours[component].iter().map(|&next| (next, depth + 1)));
        }
    }
    depths
}
