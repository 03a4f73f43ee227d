//! URDF with its meshes, as a ZIP archive. URDF has no loops, so the joints that close them are listed in comments.

use std::collections::HashMap;
use std::io::{Cursor, Write};

use billet_document::{Problem, Result, quoted};
use nalgebra::{Point3, Rotation3, Vector3};
use zip::write::SimpleFileOptions;

use super::multibody::{Dof, Inertial, Multibody};
use super::{Names, comment, metres, numbers};
use crate::Assembly;
use crate::mechanism::Pose;

/// URDF demands limits of a slide. These are wide enough never to bind: metres, newtons and metres a second.
const NO_LIMIT: &str = r#"<limit lower="-1000" upper="1000" effort="1000000" velocity="1000"/>"#;

impl Assembly {
    /// The archive, and what the URDF in it leaves out or assumes.
    pub fn urdf(&self) -> Result<(Vec<u8>, Vec<String>)> {
        let (robot, notes) = self.robot();
        let mut files = vec![("assembly.urdf".to_owned(), robot.into_bytes())];
        for (index, solid) in self.solids.iter().enumerate() {
            files.push((self.mesh_file(index), solid.mesh()?.stl()?));
        }
        let zipped = || {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (name, content) in &files {
                archive.start_file(name, SimpleFileOptions::default().last_modified_time(zip::DateTime::default()))?;
                archive.write_all(content)?;
            }
            archive.finish().map(Cursor::into_inner)
        };
        Ok((zipped().map_err(|error| Problem::over_limit(format!("the archive cannot be written: {error}")))?, notes))
    }

    fn mesh_file(&self, part: usize) -> String {
        let name = self.solids[part].name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        format!("meshes/{part}_{}.stl", name.collect::<String>())
    }

    fn robot(&self) -> (String, Vec<String>) {
        let (multibody, poses) = (Multibody::of(self), &self.solution.poses);
        let (mut link_names, mut joint_names) = (Names::without(&["world"]), Names::without(&[]));
        let links: Vec<String> = self.mechanism.components.iter().map(|c| link_names.claim(&c.id)).collect();
        // A link's frame must be at its joint. It keeps its component's axes.
        let link_frame = |component: usize| match multibody.parents[component] {
            Some((_, joint)) => {
                Pose::from_parts(multibody.connections[joint].frame.translation, poses[component].rotation)
            }
            None => poses[component],
        };
        let (mut text, mut joints) = ("<link name=\"world\"/>\n".to_owned(), Vec::new());
        let mut by_dof: HashMap<usize, Vec<(Dof, usize)>> = HashMap::new();
        for &component in &multibody.order {
            let (own, frame) = (&self.mechanism.components[component], link_frame(component));
            let (inside, held) = (frame.inv_mul(&poses[component]), &multibody.inertials[component]);
            let shape = own.part.map(|part| {
                let mesh = format!(
                    "<geometry><mesh filename=\"{}\" scale=\"0.001 0.001 0.001\"/></geometry>",
                    self.mesh_file(part)
                );
                ["visual", "collision"].map(|tag| format!("<{tag}>{}{mesh}</{tag}>\n", origin(&inside))).concat()
            });
            text += &format!(
                "<link name=\"{}\">\n{}{}</link>\n",
                links[component],
                inertial(held, &inside),
                shape.unwrap_or_default()
            );
            let mut join = |name: &str, kind: &str, parent: &str, child: &str, inside: String| {
                let name = joint_names.claim(name);
                let head = format!(
                    "<joint name=\"{name}\" type=\"{kind}\"><parent link=\"{parent}\"/><child link=\"{child}\"/>"
                );
                joints.push((name, head + &inside));
                joints.len() - 1
            };
            let Some((parent, index)) = multibody.parents[component] else {
                let kind = if own.fixed { "fixed" } else { "floating" };
                join(&format!("world_{}", own.id), kind, "world", &links[component], origin(&frame));
                continue;
            };
            let connection = &multibody.connections[index];
            let spelt = |dof| if dof == Dof::Ball { (0..3).map(Dof::Turn).collect() } else { vec![dof] };
            let dofs: Vec<Dof> = connection.towards(component).into_iter().flat_map(spelt).collect();
            let (mut from, mut offset) = (links[parent].clone(), link_frame(parent).inv_mul(&frame));
            if dofs.is_empty() {
                join(&connection.name, "fixed", &from, &links[component], origin(&offset));
            }
            for (count, &dof) in dofs.iter().enumerate() {
                let mut to = links[component].clone();
                if count + 1 < dofs.len() {
                    to = link_names.claim(&format!("{}_carrier", own.id));
                    let light = Inertial::ball(held.mass / 1000.0, Point3::origin(), self.mechanism.size / 10.0);
                    text += &format!("<link name=\"{to}\">\n{}</link>\n", inertial(&light, &Pose::identity()));
                }
                let (kind, axis, limit) = match dof {
                    Dof::Slide(axis) => ("prismatic", axis, NO_LIMIT),
                    Dof::Turn(axis) => ("continuous", axis, ""),
                    Dof::Ball => continue,
                };
                let axis = numbers((frame.inverse() * connection.axis(axis)).iter().copied(), " ");
                let inside = format!("{}<axis xyz=\"{axis}\"/>{limit}", origin(&offset));
                by_dof.entry(index).or_default().push((dof, join(&connection.name, kind, &from, &to, inside)));
                (from, offset) = (to, Pose::identity());
            }
        }
        let mut notes = multibody.notes.clone();
        notes.extend(mimic(&multibody, &by_dof, &mut joints));
        notes.extend(multibody.closures.iter().map(|&index| {
            let connection = &multibody.connections[index];
            let [a, b] = connection.between.map(|component| quoted(self.mechanism.id(component)));
            let (at, axis) =
                (metres(connection.frame.translation.vector), numbers(connection.axis(2).iter().copied(), " "));
            format!("Loop left open: the joint between {a} and {b}, at {at} in the world with z along {axis}.")
        }));
        let comments: String = notes.iter().map(|note| comment(note)).collect();
        let joints: String = joints.into_iter().map(|(_, joint)| joint + "</joint>\n").collect();
        (format!("<?xml version=\"1.0\"?>\n<robot name=\"assembly\">\n{comments}{text}{joints}</robot>\n"), notes)
    }
}

/// Lets one joint follow another for each gearing of two, and names the gearings that cannot be written so.
/// `joints` are names and unfinished elements.
fn mimic(
    multibody: &Multibody<'_>,
    by_dof: &HashMap<usize, Vec<(Dof, usize)>>,
    joints: &mut [(String, String)],
) -> Vec<String> {
    // Each follower's leader and ratio. A leader never follows, since few readers resolve chains.
    let (mut follows, mut notes) = (HashMap::<usize, (usize, f64)>::new(), Vec::new());
    for gearing in &multibody.gearings {
        let term = |&(connection, dof, factor): &(usize, Dof, f64)| {
            let joint = by_dof[&connection].iter().find(|(own, _)| *own == dof).map_or(0, |(_, joint)| *joint);
            let (leader, ratio) = follows.get(&joint).copied().unwrap_or((joint, 1.0));
            (leader, ratio * if matches!(dof, Dof::Slide(_)) { factor * 1000.0 } else { factor })
        };
        match gearing.terms.iter().map(term).collect::<Vec<_>>()[..] {
            [(leader, first), (follower, second)] if leader != follower => {
                for entry in follows.values_mut().filter(|entry| entry.0 == follower) {
                    *entry = (leader, -entry.1 * first / second);
                }
                follows.insert(follower, (leader, -first / second));
            }
            _ => notes.push(format!(
                "Left out: the mate {}, which does not tie one joint to one other.",
                quoted(&gearing.name)
            )),
        }
    }
    for (follower, (leader, ratio)) in follows {
        let element = format!("<mimic joint=\"{}\" multiplier=\"{}\"/>", joints[leader].0, numbers([ratio], ""));
        joints[follower].1 += &element;
    }
    notes
}

fn origin(pose: &Pose) -> String {
    // Yaw is taken out first, so that the rest stays exact when the pitch is a right angle.
    let rotation = pose.rotation.to_rotation_matrix();
    let upright = rotation[(0, 0)].hypot(rotation[(1, 0)]) < 1e-12;
    let yaw = if upright { 0.0 } else { rotation[(1, 0)].atan2(rotation[(0, 0)]) };
    let rest = Rotation3::from_axis_angle(&Vector3::z_axis(), -yaw) * rotation;
    let angles = [(-rest[(1, 2)]).atan2(rest[(1, 1)]), (-rest[(2, 0)]).atan2(rest[(0, 0)]), yaw];
    let angles = numbers(angles.map(|angle| (angle * 1e12).round() / 1e12), " ");
    format!("<origin xyz=\"{}\" rpy=\"{angles}\"/>", metres(pose.translation.vector))
}

/// `inside` is the component's pose in its link, which does not turn it.
fn inertial(Inertial { mass, center, tensor }: &Inertial, inside: &Pose) -> String {
    let places = [("xx", 0, 0), ("xy", 0, 1), ("xz", 0, 2), ("yy", 1, 1), ("yz", 1, 2), ("zz", 2, 2)];
    let values = numbers(places.map(|(_, i, j)| tensor[(i, j)] * 1e-6), " ");
    let moments: String =
        places.iter().zip(values.split(' ')).map(|(place, value)| format!(" i{}=\"{value}\"", place.0)).collect();
    let (at, mass) = (metres((inside * center).coords), numbers([*mass], ""));
    format!("<inertial><origin xyz=\"{at}\"/><mass value=\"{mass}\"/><inertia{moments}/></inertial>\n")
}
