//! Parts a face into regions along the strands in its chart.

use std::collections::HashMap;

use super::strand::{Strand, surround};
use super::{AMID, at_share};
use crate::{Error, Result};

/// A strand in a face, with its vertices and the sense of its run.
pub struct Link {
    pub strand: Strand,
    pub ends: [usize; 2],
    pub sense: i8,
}

/// A link, and the sense in which it is followed.
pub type Step = (usize, i8);

pub struct Region {
    /// The outer one first.
    pub loops: Vec<Vec<Step>>,
    /// The links in it that part nothing.
    pub marks: Vec<usize>,
}

/// A link's start, or with the sense -1 its end.
fn slot((link, sense): Step) -> usize {
    2 * link + usize::from(sense < 0)
}

/// A vertex has several nodes if it lies on a seam or a tip. Ends further apart in x than `spread` are at different ones.
pub fn regions(links: &[Link], spread: f64) -> Result<Vec<Region>> {
    let nodes = nodes(links, spread);
    let mut cycles = follow(links, &nodes, &[])?;
    // A link that has one region on both sides is followed both ways in one cycle.
    let (mut holder, mut marks) = (vec![usize::MAX; links.len()], Vec::new());
    for (index, cycle) in cycles.iter().enumerate() {
        let again = |&link: &usize| std::mem::replace(&mut holder[link], index) == index;
        marks.extend(cycle.iter().map(|&(link, _)| link).filter(again));
    }
    if !marks.is_empty() {
        cycles = follow(links, &nodes, &marks)?;
    }
    let area = |steps: &[Step]| {
        let hub = links[steps[0].0].strand.ends()[0];
        steps.iter().map(|&(link, sense)| links[link].strand.area(hub) * f64::from(sense)).sum::<f64>()
    };
    let loops = cycles.into_iter().flat_map(|cycle| simple_loops(cycle, &nodes)).map(|steps| (area(&steps), steps));
    let (outers, holes): (Vec<_>, Vec<_>) = loops.partition(|(area, _)| *area > 0.0);

    let host = |link: usize| {
        let strand = &links[link].strand;
        let place = strand.at(at_share(strand.range(), AMID));
        let holds = |steps: &[Step]| {
            steps.iter().all(|step| step.0 != link)
                && surround(steps.iter().map(|&(link, sense)| (&links[link].strand, sense)), place)
        };
        let hosts = (0..outers.len()).filter(|&index| holds(&outers[index].1));
        hosts.min_by(|&a, &b| outers[a].0.total_cmp(&outers[b].0)).ok_or_else(|| Error::new("a loop lies in no face"))
    };
    let mut regions: Vec<Region> =
        outers.iter().map(|(_, steps)| Region { loops: vec![steps.clone()], marks: Vec::new() }).collect();
    for (_, steps) in holes {
        regions[host(steps[0].0)?].loops.push(steps);
    }
    for link in marks {
        regions[host(link)?].marks.push(link);
    }
    Ok(regions)
}

/// For each slot, the first slot in the same place.
fn nodes(links: &[Link], spread: f64) -> Vec<usize> {
    let mut known: HashMap<usize, Vec<(f64, usize)>> = HashMap::new();
    let ends = links.iter().flat_map(|link| link.ends.into_iter().zip(link.strand.ends()));
    let node = |(slot, (vertex, place)): (usize, (usize, nalgebra::Point2<f64>))| {
        let alike = known.entry(vertex).or_default();
        alike.iter().find(|(x, _)| (x - place.x).abs() < spread).map(|(_, node)| *node).unwrap_or_else(|| {
            alike.push((place.x, slot));
            slot
        })
    };
    ends.enumerate().map(node).collect()
}

/// The cycles that keep a region on their left.
fn follow(links: &[Link], nodes: &[usize], left_out: &[usize]) -> Result<Vec<Vec<Step>>> {
    let steps = || (0..links.len()).filter(|link| !left_out.contains(link)).flat_map(|link| [(link, 1), (link, -1)]);
    let mut fans: Vec<Vec<Step>> = vec![Vec::new(); nodes.len()];
    steps().for_each(|step| fans[nodes[slot(step)]].push(step));
    let mut next = vec![(0, 0); nodes.len()];
    for fan in &mut fans {
        if fan.len() > 2 {
            // Links cross nowhere, so a little way out even those that leave along one tangent have their order.
            let far = fan.iter().map(|step| links[step.0].strand.length()).fold(f64::MAX, f64::min) / 50.0;
            let mut bearings: Vec<_> =
                fan.iter().map(|&step| (links[step.0].strand.bearing(step.1 < 0, far), step)).collect();
            bearings.sort_by(|a, b| a.0.total_cmp(&b.0));
            *fan = bearings.into_iter().map(|(_, step)| step).collect();
        }
        for (i, &(link, sense)) in fan.iter().enumerate() {
            next[slot((link, -sense))] = fan[(i + fan.len() - 1) % fan.len()];
        }
    }
    let is_allowed = |(link, sense): Step| links[link].sense != -sense;
    let (mut cycles, mut is_taken) = (Vec::new(), vec![false; nodes.len()]);
    for mut step in steps().filter(|&step| is_allowed(step)) {
        let mut cycle = Vec::new();
        while !std::mem::replace(&mut is_taken[slot(step)], true) {
            if !is_allowed(step) {
                return Err(Error::new("the edges in a face do not close"));
            }
            cycle.push(step);
            step = next[slot(step)];
        }
        cycles.extend((!cycle.is_empty()).then_some(cycle));
    }
    Ok(cycles)
}

/// Parts a cycle wherever it touches itself.
fn simple_loops(cycle: Vec<Step>, nodes: &[usize]) -> Vec<Vec<Step>> {
    let (mut loops, mut open, mut starts) = (Vec::new(), Vec::new(), HashMap::new());
    for (link, sense) in cycle {
        starts.insert(nodes[slot((link, sense))], open.len());
        open.push((link, sense));
        if let Some(&start) = starts.get(&nodes[slot((link, -sense))]) {
            let closed = open.split_off(start);
            closed.iter().for_each(|&step| _ = starts.remove(&nodes[slot(step)]));
            loops.push(closed);
        }
    }
    loops
}
