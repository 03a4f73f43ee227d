//! Makes the kernel's edges and faces of fragments and regions.

use std::collections::HashMap;

use super::fragments::{Fragment, Fragments, Run};
use super::loops::{Link, Region, regions};
use super::net::Net;
use super::{AMID, at_share};
use crate::{Kind, Result, Shape, stitch};

/// Ends at one vertex that are further apart than this angle lie on different sides of a seam, or apart on a tip.
const ONE_PLACE: f64 = 3e-3;

/// A face's runs, each with its link, and the regions between them.
struct Parted {
    links: Vec<Link>,
    regions: Vec<Region>,
    is_changed: bool,
}

/// The pieces of each face. `twins` are the pairs of faces that lie on one surface.
pub fn make(net: &mut Net, fragments: &Fragments, twins: &[[usize; 2]]) -> Result<Vec<Vec<Shape>>> {
    let is_new = new_edges(net, fragments);
    let part = |(face, runs): (usize, &Vec<Run>)| {
        let is_changed = runs.iter().any(|run| run.is_foreign || is_new[run.fragment]);
        let has_twin = twins.iter().any(|pair| pair.contains(&face));
        (is_changed || has_twin).then(|| Parted::of(net, fragments, face, is_changed)).transpose()
    };
    let parted = fragments.runs.iter().enumerate().map(part).collect::<Result<Vec<_>>>()?;

    let mut edges = Vec::new();
    for (&Fragment { edge, range: [first, last], ends, .. }, &is_new) in fragments.all.iter().zip(&is_new) {
        let whole = &net.edges[edge].shape;
        edges.push(if is_new {
            let [from, to] = [net.vertices.shape(ends[0])?, net.vertices.shape(ends[1])?];
            Shape(stitch::part_of_edge(&whole.0, first, last, &from.0, &to.0)?)
        } else {
            whole.clone()
        });
    }
    for (face, parted) in parted.iter().enumerate().filter_map(|(face, parted)| Some((face, parted.as_ref()?))) {
        add_traces(net, face, &fragments.runs[face], &parted.links, &is_new, &mut edges)?;
    }

    let (mut images, mut shared) = (Vec::<Vec<Shape>>::new(), HashMap::<Vec<usize>, Vec<(usize, Shape)>>::new());
    for (face, parted) in parted.iter().enumerate() {
        let (record, runs) = (&net.faces[face], &fragments.runs[face]);
        let oriented = |shape: Shape| if record.is_reversed { shape.reversed() } else { shape };
        let Some(parted) = parted else {
            images.push(vec![oriented(record.shape.clone())]);
            continue;
        };
        let mut pieces = Vec::new();
        for region in &parted.regions {
            let border = border(net, fragments, runs, region);
            let Fragment { edge, range, .. } = fragments.all[border[0]];
            let alike = shared.entry(border).or_default();
            if let Some((own, piece)) = alike.iter().find(|(own, _)| twins.contains(&[*own, face])) {
                let point = net.edges[edge].course.at(at_share(range, AMID)).0;
                let [a, b] = [net.faces[*own].chart()?, record.chart()?].map(|chart| chart.surface.normal(point));
                pieces.push(oriented(if a.dot(&b) > 0.0 { piece.clone() } else { piece.reversed() }));
                continue;
            }
            let piece =
                if parted.is_changed { piece(&record.shape, runs, region, &edges)? } else { record.shape.clone() };
            alike.push((face, piece.clone()));
            pieces.push(oriented(piece));
        }
        images.push(pieces);
    }
    Ok(images)
}

impl Parted {
    fn of(net: &Net, fragments: &Fragments, face: usize, is_changed: bool) -> Result<Self> {
        let link = |run: &Run| {
            Ok(Link {
                strand: fragments.strand(net, face, run)?,
                ends: fragments.all[run.fragment].ends,
                sense: run.sense,
            })
        };
        let (links, chart) =
            (fragments.runs[face].iter().map(link).collect::<Result<Vec<_>>>()?, net.faces[face].chart()?);
        let regions = regions(&links, chart.period().map_or(f64::MAX, |_| ONE_PLACE * chart.scale))?;
        Ok(Self { links, is_changed: is_changed || regions.len() > 1, regions })
    }
}

/// For each fragment, whether it is used and cannot be its edge as that is. No given shape may be changed.
fn new_edges(net: &Net, fragments: &Fragments) -> Vec<bool> {
    let mut is_new = vec![false; fragments.all.len()];
    for (face, runs) in net.faces.iter().zip(&fragments.runs) {
        // An edge needs no curve on a plane.
        let is_round = face.chart().is_ok_and(|chart| chart.period().is_some());
        for run in runs {
            let edge = &net.edges[fragments.all[run.fragment].edge];
            let keeps_ends = |old: &[Shape; 2]| (0..2).all(|end| net.vertices.is(edge.ends[end], &old[end]));
            is_new[run.fragment] |= (run.is_foreign && is_round)
                || !edge.stops.is_empty()
                || !edge.old_ends.as_ref().is_some_and(keeps_ends);
        }
    }
    is_new
}

fn add_traces(
    net: &Net,
    face: usize,
    runs: &[Run],
    links: &[Link],
    is_new: &[bool],
    edges: &mut [Shape],
) -> Result<()> {
    let (shape, chart) = (&net.faces[face].shape, net.faces[face].chart()?);
    for (run, link) in runs.iter().zip(links).filter(|(run, _)| run.is_foreign && is_new[run.fragment]) {
        let edge = edges[run.fragment].0.pin_mut();
        if chart.period().is_none() {
            stitch::add_flat_trace(edge, &shape.0)?;
            continue;
        }
        let opposite = runs.iter().position(|other| other.fragment == run.fragment && other.sense * run.sense < 0);
        let shift = opposite.map_or(0.0, |other| (links[other].strand.ends()[0] - link.strand.ends()[0]).x);
        if opposite.is_none() || run.sense > 0 {
            stitch::add_trace(edge, &shape.0, &link.strand.trace()?, shift / chart.scale)?;
        }
    }
    Ok(())
}

/// The fragments round a region, in rising order. Each cone has a tip of its own, so those do not count.
fn border(net: &Net, fragments: &Fragments, runs: &[Run], region: &Region) -> Vec<usize> {
    let mut border: Vec<usize> = region.loops.iter().flatten().map(|&(link, _)| runs[link].fragment).collect();
    border.retain(|&fragment| !net.edges[fragments.all[fragment].edge].course.is_tip());
    border.sort_unstable();
    border
}

fn piece(face: &Shape, runs: &[Run], region: &Region, edges: &[Shape]) -> Result<Shape> {
    let edge = |link: usize| &edges[runs[link].fragment];
    let directed = |&(link, sense): &(usize, i8)| if sense > 0 { edge(link).clone() } else { edge(link).reversed() };
    let loops =
        region.loops.iter().map(|steps| Shape::container(Kind::Wire, &steps.iter().map(directed).collect::<Vec<_>>()));
    let marks = region.marks.iter().map(|&link| Ok(Shape(stitch::inner_wire(&edge(link).0)?)));
    face.with_children(&loops.chain(marks).collect::<Result<Vec<_>>>()?)
}
