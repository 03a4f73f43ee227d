//! A thin wall bends away from the tool, or breaks.

use std::collections::BTreeMap;

use billet_recognise::walls::Wall;

use super::{Finding, exceeds};
use crate::study::Study;

const QUESTION: &str = "whether a wall is thin";

pub fn find(study: &Study<'_>) -> Vec<Finding> {
    let (graph, limit, units) = (study.catalogue.graph, study.limits.thin_wall, study.units);
    let mut makers = vec![None; graph.faces.len()];
    for (place, tooling) in study.toolings.iter().enumerate() {
        tooling.operation.faces.iter().for_each(|&face| makers[face] = Some(place));
    }
    let unproven = &study.proven.unproven;
    let walls = unproven.settle(QUESTION, graph.bounds.center(), study.thin_walls().as_ref());
    let Some(walls) = walls else { return Vec::new() };
    for [a, b] in walls.untold.iter().map(|faces| faces.map(|face| &graph.faces[face])) {
        unproven.note(QUESTION, if a.area < b.area { a } else { b }.bounds.center());
    }
    // A wall gets thin when the later of its faces is cut.
    let mut thinnest: BTreeMap<Option<usize>, &Wall> = BTreeMap::new();
    for wall in &walls.found {
        let maker = makers[wall.faces[0]].max(makers[wall.faces[1]]);
        if exceeds(thinnest.get(&maker).map_or(limit, |known| known.thickness), wall.thickness) {
            thinnest.insert(maker, wall);
        }
    }
    let finding = |(maker, &Wall { thickness, ends: [from, to], .. }): (Option<usize>, &Wall)| {
        let detail = format!("a wall is {} thick, under the limit of {}", units.show(thickness), units.show(limit));
        let found = Finding::new("thin_wall", maker.map(|place| study.toolings[place].operation.id.as_str()), detail);
        found.measured(units.length(thickness), units.length(limit)).placed(study, nalgebra::center(&from, &to))
    };
    thinnest.into_iter().map(finding).collect()
}
