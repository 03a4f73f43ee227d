//! An assembly to look at: GLB, and a page that plays its motion.

use std::collections::BTreeMap;

use billet_document::{Result, Units};
use billet_export::{Animation, Color, Frame, Marker, Mesh, Node, Page, Row, Scene, Table};
use nalgebra::{Point3, Vector3};

use crate::mechanism::Pose;
use crate::{Assembly, AssemblyReport};

/// How long a motion plays.
const SECONDS: f64 = 4.0;

impl Assembly {
    /// With the sweep, if there is one, as an animation.
    pub fn glb(&self) -> Result<Vec<u8>> {
        self.scene()?.glb()
    }

    /// A page that needs no network.
    pub fn html(&self, report: &AssemblyReport) -> Result<String> {
        let mut scene = self.scene()?;
        let nodes: BTreeMap<&str, usize> =
            report.components.iter().enumerate().map(|(i, c)| (c.id.as_str(), i)).collect();
        let row = |ids: &[String], cells: Vec<String>| Row {
            nodes: ids.iter().map(|id| nodes[id.as_str()]).collect(),
            ..Row::new(cells)
        };
        let number = |value: Option<f64>| {
            value.map(|value| Units::rounded_beside(value, value * 1e6).to_string()).unwrap_or_default()
        };
        let joints = report
            .joints
            .iter()
            .map(|j| row(&j.between, vec![j.between.join(" – "), j.own.name().into(), j.effective.name().into()]));
        let bill = report
            .bill
            .iter()
            .map(|r| row(&r.components, vec![r.part.clone(), r.quantity.to_string(), number(r.total_mass)]));
        let mut overlaps = Vec::new();
        for found in report.interferences.iter().flatten() {
            let (pair, at) = (found.between.join(" – "), Point3::from(found.at) * report.units.millimetres());
            let cells = vec![pair.clone(), "at rest".into(), number(Some(found.volume))];
            overlaps.push(Row { marker: Some(scene.markers.len()), ..row(&found.between, cells) });
            scene.markers.push(Marker { label: pair, at, color: Color::RED });
        }
        for step in report.motion.iter().flat_map(|motion| &motion.steps) {
            overlaps.extend(step.interferences.iter().flatten().map(|found| {
                row(&found.between, vec![found.between.join(" – "), step.value.to_string(), number(Some(found.volume))])
            }));
        }
        let order = report.order.iter().flatten().map(|step| {
            let direction = step.direction.map(|c| Units::rounded_beside(c, 1e6).to_string()).join(", ");
            row(std::slice::from_ref(&step.component), vec![step.component.clone(), direction])
        });
        let limits = report
            .motion
            .iter()
            .flat_map(|m| m.limits.iter().map(|limit| Row::new([m.mate.clone(), limit.value.to_string()])));
        let tables = [
            Table::of_warnings(&report.warnings),
            Table::new("Interference", &["Between", "When", &format!("Volume, {}³", report.units.name())], overlaps),
            Table::new("Limit positions", &["Mate", "Value"], limits),
            Table::new("Joints", &["Between", "Type", "In its loops"], joints),
            Table::new("Bill of materials", &["Part", "Quantity", "Mass, kg"], bill),
            Table::new("Order of assembly", &["Component", "Direction"], order),
        ];
        let tables = tables.into_iter().filter(|table| !table.rows.is_empty()).collect();
        Ok(Page { title: "Assembly".into(), summary: self.summary(), scene, tables, ..Page::default() }.html())
    }

    /// Its first nodes are the components. One with no part is drawn as lines to its mates.
    pub(crate) fn scene(&self) -> Result<Scene> {
        let meshes = self.solids.iter().map(|solid| solid.mesh().cloned()).collect::<Result<_>>()?;
        let mut scene = Scene { meshes, ..Scene::default() };
        let mut ends = vec![Vec::new(); self.mechanism.components.len()];
        for mate in self.mechanism.mates.iter().filter(|mate| !mate.drive) {
            mate.between.into_iter().zip(mate.ends).for_each(|(component, end)| ends[component].push(end));
        }
        for (index, component) in self.mechanism.components.iter().enumerate() {
            let mesh = component.part.unwrap_or_else(|| {
                scene.meshes.push(if component.dropped {
                    Mesh::default()
                } else {
                    skeleton(&ends[index], self.mechanism.size)
                });
                scene.meshes.len() - 1
            });
            let color = if component.fixed { Color::STEEL } else { Color::palette(index) };
            scene.nodes.push(Node { pose: self.solution.poses[index], ..Node::new(&component.id, mesh, color) });
        }
        let Some(motion) = self.solution.motion.as_ref().filter(|motion| motion.frames.len() > 1) else {
            return Ok(scene);
        };
        for (id, component, point) in &motion.sweep.traces {
            let path = motion.frames.iter().map(|frame| frame.poses[*component] * point).collect();
            scene.add(id, Mesh::from_polylines([path]), Color::RED);
        }
        let mate = motion.sweep.mate;
        let label = |value| format!("{} = {}", self.mechanism.mates[mate].id, self.mechanism.show(mate, value));
        let frames = motion.frames.iter().map(|frame| Frame { label: label(frame.value), poses: frame.poses.clone() });
        scene.animation =
            Some(Animation { seconds_per_frame: SECONDS / motion.frames.len() as f64, frames: frames.collect() });
        Ok(scene)
    }
}

fn skeleton(ends: &[Pose], size: f64) -> Mesh {
    let origin = [Pose::identity()];
    let ends = if ends.is_empty() { &origin } else { ends };
    let hub = Point3::from(ends.iter().map(|end| end.translation.vector).sum::<Vector3<f64>>() / ends.len() as f64);
    let along = |end: &Pose, share: f64| end * Point3::new(0.0, 0.0, share * size);
    Mesh::from_polylines(
        ends.iter().flat_map(|end| [vec![hub, along(end, 0.0)], vec![along(end, -0.08), along(end, 0.08)]]),
    )
}
