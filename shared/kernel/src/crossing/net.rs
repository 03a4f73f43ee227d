//! The faces of both sets with their edges and vertices, and what has been found on them.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use nalgebra::{Point2, Point3};

use super::course::Course;
use super::quadric::Quadric;
use super::strand::{Chart, Strand, surround};
use super::vertices::Vertices;
use super::{at_share, doubt, is_closed};
use crate::{Bounds, Error, Result, Shape, stitch};

#[derive(Default)]
pub struct Net {
    pub vertices: Vertices,
    /// Those of the first set, of the second, and then the sections.
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    /// How many faces and edges the first set has.
    pub own_faces: usize,
    pub own_edges: usize,
}

pub struct Edge {
    /// Forward.
    pub shape: Shape,
    pub course: Rc<Course>,
    pub bounds: Bounds,
    pub ends: [usize; 2],
    /// The vertices that its shape has; none for a section.
    pub old_ends: Option<[Shape; 2]>,
    /// The vertices between its ends, with their parameters.
    pub stops: Vec<(f64, usize)>,
}

pub struct Face {
    /// Forward.
    pub shape: Shape,
    pub is_reversed: bool,
    chart: Option<Chart>,
    pub bounds: Bounds,
    pub uses: Vec<Use>,
    /// One for each use.
    strands: OnceCell<Result<Vec<Strand>>>,
    /// The vertices of the other set, or on its edges, that lie on it.
    pub points: Vec<usize>,
    /// The sections that run in it, each with the x that it has in the chart at its [`super::AMID`].
    pub sections: Vec<(usize, f64)>,
}

pub struct Use {
    pub edge: usize,
    /// As [`Shape::sense`].
    pub sense: i8,
    shape: Shape,
}

pub enum Spot {
    /// At this place in the chart.
    Inside(Point2<f64>),
    /// On these edges, at these parameters.
    Border(Vec<(usize, f64)>),
    Outside,
}

impl Edge {
    pub fn new(shape: Shape, ends: [usize; 2], vertices: &Vertices) -> Result<Self> {
        let course = Rc::new(Course::of(&shape, vertices[ends[0]].at)?);
        let bounds = course.bounds().grown(doubt(vertices[ends[0]].tolerance.max(vertices[ends[1]].tolerance)));
        Ok(Self { shape, course, bounds, ends, old_ends: None, stops: Vec::new() })
    }

    pub fn stop(&mut self, t: f64, vertex: usize) {
        if !self.ends.contains(&vertex) && self.stops.iter().all(|stop| stop.1 != vertex) {
            self.stops.push((t, vertex));
        }
    }
}

impl Face {
    pub fn chart(&self) -> Result<Chart> {
        self.chart.ok_or_else(|| Error::new("a face is no plane, cylinder or cone"))
    }
}

impl Net {
    pub fn of(own: &[Shape], tools: &[Shape]) -> Result<Self> {
        let (mut net, mut known) = (Self { own_faces: own.len(), ..Self::default() }, HashMap::new());
        own.iter().try_for_each(|face| net.read(face, true, &mut known))?;
        net.own_edges = net.edges.len();
        tools.iter().try_for_each(|face| net.read(face, false, &mut known))?;
        Ok(net)
    }

    fn read(&mut self, face: &Shape, is_own: bool, known: &mut HashMap<Shape, usize>) -> Result<()> {
        let (shape, mut uses) = (face.forward(), Vec::new());
        for used in shape.edge_uses() {
            let edge = known.get(&used).copied().unwrap_or(self.edges.len());
            if edge == self.edges.len() {
                let forward = used.forward();
                let [from, to] = forward.ends()?;
                let ends = [self.vertices.read(&from, is_own)?, self.vertices.read(&to, is_own)?];
                self.edges.push(Edge { old_ends: Some([from, to]), ..Edge::new(forward, ends, &self.vertices)? });
                known.insert(used.clone(), edge);
            }
            uses.push(Use { edge, sense: used.sense(), shape: used });
        }
        let surface = Quadric::of(&shape)?;
        let bounds: Bounds = match surface {
            Some(_) => uses.iter().map(|used| self.edges[used.edge].bounds).collect(),
            None => shape.loose_bounds()?.grown(doubt(0.0)),
        };
        let chart = surface.map(|surface| {
            let middles = uses.iter().map(|used| &self.edges[used.edge].course).map(|c| c.at(at_share(c.range, 0.5)).0);
            let widest = || middles.map(|point| surface.offset_to(point).norm()).fold(1e-3, f64::max);
            Chart { surface, scale: if surface.round.is_some() { widest() } else { 1.0 } }
        });
        let (is_reversed, (strands, points, sections)) = (face.sense() < 0, Default::default());
        self.faces.push(Face { shape, is_reversed, chart, bounds, uses, strands, points, sections });
        Ok(())
    }

    /// The faces of the first set and of the second that may meet.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let all = (0..self.own_faces).flat_map(|a| (self.own_faces..self.faces.len()).map(move |b| [a, b]));
        all.filter(|&[a, b]| self.faces[a].bounds.meets(&self.faces[b].bounds)).collect()
    }

    /// One for each use.
    pub fn strands(&self, face: usize) -> Result<&[Strand]> {
        let face = &self.faces[face];
        let strand = |used: &Use| {
            let (chart, course) = (face.chart()?, &self.edges[used.edge].course);
            let middle = at_share(course.range, 0.5);
            if chart.period().is_none() {
                return Strand::new(course, chart, course.range, (middle, 0.0));
            }
            let uvs = stitch::trace_points(&used.shape.0, &face.shape.0)?;
            let [first, halfway, last] = [0, 2, 4].map(|i| Point2::new(uvs[i] * chart.scale, uvs[i + 1]));
            if course.is_tip() {
                return Ok(Strand::straight(course, chart, [(course.range[0], first), (course.range[1], last)]));
            } else if (chart.place(course.at(middle).0, halfway.x) - halfway).norm() > 1e-2 * chart.scale {
                return Err(Error::new("an edge strays from its curve on a face"));
            }
            Strand::new(course, chart, course.range, (middle, halfway.x))
        };
        face.strands.get_or_init(|| face.uses.iter().map(strand).collect()).as_deref().map_err(Clone::clone)
    }

    /// Where a point of a face's surface lies.
    pub fn spot(&self, face: usize, point: Point3<f64>, tolerance: f64) -> Result<Spot> {
        let (record, mut borders) = (&self.faces[face], Vec::new());
        let is_in = |bounds: &Bounds| bounds.meets(&Bounds { min: point, max: point });
        if !is_in(&record.bounds) {
            return Ok(Spot::Outside);
        }
        for edge in record.uses.iter().map(|used| used.edge).filter(|&edge| is_in(&self.edges[edge].bounds)) {
            let course = &self.edges[edge].course;
            let (t, distance) = course.nearest(point);
            if is_closed(distance, tolerance.max(course.tolerance))? {
                borders.push((edge, t));
            }
        }
        if !borders.is_empty() {
            return Ok(Spot::Border(borders));
        }
        let (chart, strands) = (record.chart()?, self.strands(face)?);
        let xs = strands.iter().flat_map(Strand::ends).map(|end| end.x);
        let (least, most) = xs.fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)));
        if chart.period().is_some_and(|period| most - least > 1.0001 * period) {
            return Err(Error::new("a face has a crooked seam"));
        }
        let place = chart.place(point, (least + most) / 2.0);
        let is_inside = surround(strands.iter().zip(record.uses.iter().map(|used| used.sense)), place);
        Ok(if is_inside { Spot::Inside(place) } else { Spot::Outside })
    }
}
