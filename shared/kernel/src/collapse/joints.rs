//! The vertices that take the place of those of the blends.

use std::collections::HashMap;

use billet_geometry::tolerance::{CONFUSION, ROUNDING};
use nalgebra::{Matrix3, Point3, Vector3};

use super::Edges;
use super::carrier::Carrier;
use crate::{Error, Result, Shape, stitch};

const MOST_STEPS: usize = 30;
/// Keeps a joint from sliding along curves that are tangent to each other. It is the square of an angle.
const DAMPING: f64 = 1e-6;

pub(super) struct Joints {
    successors: HashMap<Shape, Shape>,
    /// That of the new vertices and edges. It covers the gaps that were found at them.
    pub tolerance: f64,
}

/// Old vertices that become one, and the curves that it must lie on.
#[derive(Default)]
struct Joint {
    vertices: Vec<Shape>,
    carriers: Vec<Carrier>,
}

impl Joints {
    /// Declines if a joint is further than `widest_gap` from one of its edges or faces.
    pub fn of(edges: &Edges, sharps: &[Carrier], staying: &[Shape], widest_gap: f64) -> Result<Self> {
        let (joints, mut places) = (gather(edges, sharps)?, Vec::<Point3<f64>>::new());
        let (mut place_of, mut gap) = (HashMap::new(), 0.0_f64);
        for joint in &joints {
            let at = joint.meeting_point()?;
            // The seams of the two sides of a strip may end in one place.
            let place = places.iter().position(|known| (known - at).norm() < widest_gap).unwrap_or(places.len());
            places.extend((place == places.len()).then_some(at));
            place_of.extend(joint.vertices.iter().map(|vertex| (vertex.clone(), place)));
            gap = joint.carriers.iter().map(|carrier| offset(carrier, places[place]).0.norm()).fold(gap, f64::max);
        }
        for face in staying {
            for &place in face.vertices().iter().filter_map(|vertex| place_of.get(vertex)) {
                let foot = face.surface()?.foot(places[place]);
                gap =
                    gap.max(foot.ok_or_else(|| Error::declined("a face beside the blend is free-form"))?.height.abs());
            }
        }
        if gap > widest_gap {
            return Err(Error::declined("the edges at the end of a blend do not meet in a point"));
        }
        let old = edges.springs.iter().flatten().chain(&edges.drawn_out).map(Shape::edge_tolerance);
        let tolerance = old.fold(CONFUSION.max(2.0 * gap), f64::max);
        let vertex = |at: &Point3<f64>| Ok(Shape(stitch::tolerant_vertex(&(*at).into(), tolerance)?));
        let made = places.iter().map(vertex).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            successors: place_of.into_iter().map(|(old, place)| (old, made[place].clone())).collect(),
            tolerance,
        })
    }

    /// The vertex itself, if it stays.
    pub fn successor(&self, vertex: &Shape) -> Shape {
        self.successors.get(vertex).unwrap_or(vertex).clone()
    }
}

fn gather(edges: &Edges, sharps: &[Carrier]) -> Result<Vec<Joint>> {
    let mut joints: Vec<Joint> = Vec::new();
    let lone = edges.springs.iter().flatten().flat_map(Shape::vertices).map(|vertex| vec![vertex]);
    for vertices in edges.shrinking.iter().map(Shape::vertices).chain(lone) {
        let met = joints.extract_if(.., |joint| joint.vertices.iter().any(|known| vertices.contains(known)));
        let mut all: Vec<Shape> = met.flat_map(|joint| joint.vertices).collect();
        all.extend(Vec::from_iter(vertices.into_iter().filter(|vertex| !all.contains(vertex))));
        joints.push(Joint { vertices: all, carriers: Vec::new() });
    }
    let own = edges.drawn_out.iter().map(|edge| Ok((edge.vertices(), Carrier::of_edge(edge)?)));
    let sharp =
        edges.springs.iter().zip(sharps).map(|(springs, sharp)| Ok((Shape::compound(springs).vertices(), *sharp)));
    for (ends, carrier) in own.chain(sharp).collect::<Result<Vec<_>>>()? {
        let met = joints.iter_mut().filter(|joint| joint.vertices.iter().any(|vertex| ends.contains(vertex)));
        met.for_each(|joint| joint.carriers.push(carrier));
    }
    Ok(joints)
}

impl Joint {
    /// The point nearest all its curves, by Gauss-Newton steps from the middle of its vertices.
    fn meeting_point(&self) -> Result<Point3<f64>> {
        let sum = self.vertices.iter().map(|vertex| Ok(vertex.position()?.coords)).sum::<Result<Vector3<f64>>>()?;
        let mut point = Point3::from(sum / self.vertices.len() as f64);
        for _ in 0..MOST_STEPS {
            let (mut normal, mut pull) = (Matrix3::identity() * DAMPING, Vector3::zeros());
            for (offset, across) in self.carriers.iter().map(|carrier| offset(carrier, point)) {
                (normal, pull) = (normal + across, pull - offset);
            }
            let step = normal.lu().solve(&pull).filter(|step| step.sum().is_finite());
            let step = step.ok_or_else(|| Error::declined("the edges at the end of a blend do not meet"))?;
            point += step;
            if step.norm() < ROUNDING {
                break;
            }
        }
        Ok(point)
    }
}

/// From a curve to a point, and the projection onto the plane across the curve there.
fn offset(carrier: &Carrier, point: Point3<f64>) -> (Vector3<f64>, Matrix3<f64>) {
    let (foot, velocity) = carrier.at(carrier.parameter(point, 0.0));
    let across = Matrix3::identity() - velocity * velocity.transpose() / velocity.norm_squared();
    (across * (point - foot), across)
}
