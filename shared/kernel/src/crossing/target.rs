//! Where lines meet one face, and which points it holds.

use std::cell::OnceCell;
use std::ops::Range;

use nalgebra::{Point2, Point3};

use super::SAME;
use super::net::{Net, Spot};
use super::quadric::Quadric;
use crate::{Hit, Line, Result, Shape};

pub struct Target {
    face: Shape,
    surface: Quadric,
    /// Read when a line first meets the surface.
    net: OnceCell<Result<Net>>,
}

impl Target {
    /// None for a face that is no plane, cylinder or cone.
    pub fn of(face: &Shape) -> Result<Option<Self>> {
        Ok(Quadric::of(face)?.map(|surface| Self { face: face.clone(), surface, net: OnceCell::new() }))
    }

    fn net(&self) -> Result<&Net> {
        self.net.get_or_init(|| Net::of(std::slice::from_ref(&self.face), &[])).as_ref().map_err(Clone::clone)
    }

    /// Whether a point of the surface lies inside the face. Fails very near an edge.
    pub fn holds(&self, point: Point3<f64>) -> Result<bool> {
        Ok(matches!(self.net()?.spot(0, point, SAME)?, Spot::Inside(_)))
    }

    /// Fails where a line nearly meets an edge.
    pub fn hits(&self, line: &Line, within: &Range<f64>) -> Result<Vec<Hit>> {
        let mut hits = Vec::new();
        for distance in self.surface.meetings(line).into_iter().filter(|distance| within.contains(distance)) {
            let (net, point) = (self.net()?, line.at(distance));
            let (parameters, on_border) = match net.spot(0, point, SAME)? {
                Spot::Inside(place) => (Point2::new(place.x / net.faces[0].chart()?.scale, place.y), false),
                Spot::Border(_) => (self.surface.parameters(point), true),
                Spot::Outside => continue,
            };
            hits.push(Hit { distance, parameters, on_border });
        }
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(hits)
    }
}
