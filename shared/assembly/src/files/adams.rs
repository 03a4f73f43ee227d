//! An ADAMS/Solver dataset, in millimetres, kilograms and seconds.

use nalgebra::{Point3, Vector3};

use super::multibody::{
    CYLINDRICAL, Dof, FIXED, IN_PLANE, Multibody, PLANAR, PRISMATIC, REVOLUTE, SPHERICAL, UNIVERSAL,
};
use super::numbers;
use crate::Assembly;
use crate::mechanism::{Pose, frame};

const GROUND: usize = 1;

/// Statements, and the count of markers among them.
struct Dataset {
    text: String,
    markers: usize,
}

impl Assembly {
    /// A part for each component that moves, two markers and a joint for each connection. Drives are left out.
    pub fn adams(&self) -> String {
        let (multibody, poses) = (Multibody::of(self), &self.solution.poses);
        let components = &self.mechanism.components;
        let mut set = Dataset { text: "Assembly\n".to_owned(), markers: 0 };
        multibody.notes.iter().for_each(|note| set.remark(note));
        set.text += "UNITS/FORCE=NEWTON, MASS=KILOGRAM, LENGTH=MILLIMETER, TIME=SECOND\n";
        set.text += &format!("PART/{GROUND}, GROUND\n");
        for (index, inertial) in multibody.inertials.iter().enumerate().filter(|(index, _)| !components[*index].fixed) {
            // Principal axes need no products of inertia, whose sign is a matter of convention.
            let principal = inertial.tensor.symmetric_eigen();
            let [x, z] = [0, 2].map(|column| principal.eigenvectors.column(column).into_owned());
            let (mass, moments) = (numbers([inertial.mass], ""), numbers(principal.eigenvalues.iter().copied(), ", "));
            let (part, center, placement) = (index + 2, set.markers + 1, placement(&poses[index], 'G'));
            set.remark(&components[index].id);
            set.text += &format!("PART/{part}, MASS={mass}, CM={center}\n, IP={moments}\n{placement}");
            set.marker(part, &frame(inertial.center.coords, z, x));
        }
        for (index, connection) in multibody.connections.iter().enumerate() {
            if connection.between.iter().all(|&component| components[component].fixed) {
                continue;
            }
            let (statement, kind) = match connection.dofs {
                FIXED => ("JOINT", "FIXED"),
                REVOLUTE => ("JOINT", "REVOLUTE"),
                PRISMATIC => ("JOINT", "TRANSLATIONAL"),
                CYLINDRICAL => ("JOINT", "CYLINDRICAL"),
                UNIVERSAL => ("JOINT", "UNIVERSAL"),
                PLANAR => ("JOINT", "PLANAR"),
                SPHERICAL => ("JOINT", "SPHERICAL"),
                IN_PLANE => ("JPRIM", "INPLANE"),
                _ => ("JPRIM", "PERPENDICULAR"),
            };
            // I is on the child, so that a joint's motion has the sign that a gearing takes it to have.
            let reversed = multibody.parents[connection.between[0]].is_some_and(|(_, own)| own == index);
            let (crossed, at) = (connection.dofs.contains(&Dof::Turn(1)), connection.frame.translation.vector);
            set.remark(&connection.name);
            let [j, i] = (if reversed && connection.dofs != IN_PLANE { [1, 0] } else { [0, 1] }).map(|side| {
                let world =
                    if crossed { frame(at, connection.axis(side), connection.axis(2)) } else { connection.frame };
                match connection.between[side] {
                    component if components[component].fixed => set.marker(GROUND, &world),
                    component => set.marker(component + 2, &poses[component].inv_mul(&world)),
                }
            });
            set.text += &format!("{statement}/{}, I={i}, J={j}, {kind}\n", index + 1);
        }
        for (index, gearing) in multibody.gearings.iter().enumerate() {
            let terms = || gearing.terms.iter();
            let simple =
                terms().all(|term| [REVOLUTE, PRISMATIC, CYLINDRICAL].contains(&multibody.connections[term.0].dofs));
            if !simple || !(2..=3).contains(&gearing.terms.len()) {
                set.remark(&format!("Left out: the mate {}, which no COUPLER can state.", gearing.name));
                continue;
            }
            let joints: Vec<String> = terms().map(|term| (term.0 + 1).to_string()).collect();
            let kinds: Vec<&str> =
                terms().map(|term| if matches!(term.1, Dof::Slide(_)) { "T" } else { "R" }).collect();
            let (joints, kinds, scales) =
                (joints.join(", "), kinds.join(":"), numbers(terms().map(|term| term.2), ", "));
            set.remark(&gearing.name);
            set.text += &format!("COUPLER/{}, JOINTS={joints}, TYPE={kinds}\n, SCALES={scales}\n", index + 1);
        }
        set.text + "ACCGRAV/KGRAV=-9806.65\nEND\n"
    }
}

impl Dataset {
    /// One line of printable ASCII, so that no name can start a statement.
    fn remark(&mut self, text: &str) {
        let printable = text.chars().take(200).map(|c| if c == ' ' || c.is_ascii_graphic() { c } else { '?' });
        self.text += &format!("! {}\n", printable.collect::<String>());
    }

    fn marker(&mut self, part: usize, pose: &Pose) -> usize {
        self.markers += 1;
        self.text += &format!("MARKER/{}, PART={part}\n{}", self.markers, placement(pose, 'P'));
        self.markers
    }
}

/// A frame as its origin, a point on its z axis and one on its x axis. `letter` is P in a part and G on the ground.
fn placement(pose: &Pose, letter: char) -> String {
    let line = |(name, offset): (char, Vector3<f64>)| {
        let point = pose * Point3::from(offset * 1000.0);
        format!(", {name}{letter}={}\n", numbers(point.iter().map(|c| (c * 1e10).round() / 1e10), ", "))
    };
    [('Q', Vector3::zeros()), ('Z', Vector3::z()), ('X', Vector3::x())].map(line).concat()
}
