//! Which components can be seen from outside.
//!
//! A component is seen if a ray from its surface gets away. Random rays would miss a small opening, so lines are also
//! run along the walls of all parts, and rays are aimed at the places from which those get away.

use billet_document::Result;
use billet_export::Mesh;
use billet_solver::Noise;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use super::tracer::{Facets, Ray, Tracer, Triangle};
use crate::Assembly;
use crate::mechanism::Pose;

/// Rays from a component at rest, and in each other position.
const RAYS: [usize; 2] = [4096, 512];
/// Positions of a motion that are looked at.
const POSITIONS: usize = 48;
/// Triangles of each face beside which lines are run.
const GRAZED: usize = 4;

/// A part's triangles, and the area up to each.
struct Surface {
    triangles: Vec<Triangle>,
    areas: Vec<f64>,
    size: f64,
    /// Lines that run along its faces, just clear of them.
    grazing: Vec<Ray>,
}

/// The components that are not seen, at rest or in motion.
pub(super) fn hidden(assembly: &Assembly) -> Result<Vec<usize>> {
    let _stage = tracing::info_span!(target: "billet::stage", "visibility").entered();
    let meshes = assembly.solids.iter().map(|solid| solid.mesh()).collect::<Result<Vec<_>>>()?;
    let (facets, surfaces): (Vec<Facets>, Vec<Surface>) =
        meshes.par_iter().map(|mesh| (Facets::new(mesh), Surface::new(mesh))).unzip();
    let (all, positions): (Vec<(usize, usize)>, _) = (assembly.solid_components().collect(), assembly.positions());
    let mut unseen = all.clone();
    for (index, poses) in positions.iter().enumerate().step_by(positions.len().div_ceil(POSITIONS)) {
        let tracer = Tracer::new(all.iter().map(|&(component, part)| (component, &facets[part], poses[component])));
        let still_unseen = |unseen: Vec<(usize, usize)>, windows: &[Point3<f64>]| -> Vec<(usize, usize)> {
            let is_seen = |&(component, part): &(usize, usize)| {
                let rays = surfaces[part].rays(&poses[component], windows, Noise::new(index as u64));
                rays.take(RAYS[index.min(1)]).any(|ray| tracer.escapes(ray))
            };
            unseen.into_par_iter().filter(|entry| !is_seen(entry)).collect()
        };
        unseen = still_unseen(unseen, &[]);
        if unseen.is_empty() {
            break;
        }
        let grazing = all.par_iter().flat_map_iter(|&(component, part)| {
            surfaces[part]
                .grazing
                .iter()
                .map(move |ray| Ray { from: poses[component] * ray.from, along: poses[component] * ray.along })
        });
        let looks_in =
            |ray: Ray| Some((ray.from, tracer.escapes(ray).then(|| tracer.first(Ray { along: -ray.along, ..ray }))??));
        let (windows, mut seen): (Vec<Point3<f64>>, Vec<usize>) = grazing.filter_map(looks_in).unzip();
        seen.sort_unstable();
        unseen.retain(|(component, _)| seen.binary_search(component).is_err());
        if !windows.is_empty() {
            unseen = still_unseen(unseen, &windows);
        }
    }
    Ok(unseen.into_iter().map(|(component, _)| component).collect())
}

fn normal([a, b, c]: &Triangle) -> Vector3<f64> {
    (b - a).cross(&(c - a))
}

impl Surface {
    fn new(mesh: &Mesh) -> Self {
        let (triangles, size): (Vec<Triangle>, _) = (mesh.triangles().collect(), mesh.bounds().diagonal());
        let areas = triangles.iter().scan(0.0, |sum, triangle| {
            *sum += normal(triangle).norm();
            Some(*sum)
        });
        let grazed = mesh.faces.iter().flat_map(|face| {
            face.triangles
                .iter()
                .step_by(face.triangles.len().div_ceil(GRAZED).max(1))
                .map(|triangle| face.corners(triangle))
        });
        // They keep further off than the facets of a pin stray from those of its hole.
        let beside = |triangle @ [a, b, c]: Triangle| {
            let from = Point3::from((a.coords + b.coords + c.coords) / 3.0)
                + normal(&triangle).try_normalize(0.0)? * 1e-3 * size;
            Some([b - a, a - b, c - b, b - c, a - c, c - a].map(|along| Ray { from, along }))
        };
        Self { areas: areas.collect(), size, grazing: grazed.filter_map(beside).flatten().collect(), triangles }
    }

    /// Rays from random places on it: towards random `windows`, or with none any way outwards.
    fn rays(&self, pose: &Pose, windows: &[Point3<f64>], mut noise: Noise) -> impl Iterator<Item = Ray> {
        std::iter::repeat_with(move || {
            let [area, u, v, window] = [(); 4].map(|()| (noise.draw() + 1.0) / 2.0);
            let index = self.areas.partition_point(|&sum| sum < area * self.areas[self.areas.len() - 1]);
            let ([a, b, c], out) = (self.triangles[index], pose * normal(&self.triangles[index]).normalize());
            let from = pose * a.lerp(&b.lerp(&c, v), u.sqrt()) + out * 1e-7 * self.size;
            let any = Vector3::from_fn(|_, _| noise.draw());
            let aimed = windows.get((window * windows.len() as f64) as usize).map(|window| window - from);
            Ray { from, along: aimed.unwrap_or(any * any.dot(&out).signum()) }
        })
    }
}
