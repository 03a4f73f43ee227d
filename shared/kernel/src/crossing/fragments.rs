//! The edges between their stops, and how they lie in each face.

use std::collections::HashMap;
use std::ops::Range;

use super::contacts::Lying;
use super::net::{Net, Spot};
use super::strand::Strand;
use super::{AMID, at_share, is_closed};
use crate::{Error, Result};

pub struct Fragment {
    pub edge: usize,
    pub range: [f64; 2],
    pub ends: [usize; 2],
    twin: Option<Twin>,
}

/// The fragment of the first set that stands for one of the second.
#[derive(Clone, Copy)]
struct Twin {
    fragment: usize,
    /// -1 if it runs the other way.
    sense: i8,
    /// Its parameter at the other's [`AMID`].
    amid: f64,
}

/// A fragment in a face.
pub struct Run {
    pub fragment: usize,
    /// 1 if the face lies to its left, -1 if to its right, and 0 if on both sides.
    pub sense: i8,
    /// Whether its edge has no curve on this face yet.
    pub is_foreign: bool,
    /// The face's use of an edge that it is all of, if any.
    whole_use: Option<usize>,
    /// A parameter, and the x that it has in the face's chart.
    anchor: (f64, f64),
}

pub struct Fragments {
    pub all: Vec<Fragment>,
    /// For each face.
    pub runs: Vec<Vec<Run>>,
    of_edge: Vec<Range<usize>>,
}

impl Fragments {
    pub fn of(net: &mut Net, lying: &[Lying]) -> Result<Self> {
        let mut made = Self { all: Vec::new(), runs: Vec::new(), of_edge: vec![0..0; net.edges.len()] };
        let real: Vec<usize> = (0..net.edges.len()).filter(|&edge| !net.edges[edge].course.is_tip()).collect();
        real.into_iter().for_each(|edge| made.cut(net, edge));
        made.pair_up(net)?;
        made.runs = (0..net.faces.len()).map(|face| made.own_runs(net, face)).collect::<Result<_>>()?;
        lying.iter().try_for_each(|&(edge, face)| made.lay(net, edge, face))?;
        (0..net.faces.len()).try_for_each(|face| made.cut_tips(net, face))?;
        Ok(made)
    }

    fn cut(&mut self, net: &mut Net, edge: usize) {
        let (record, first) = (&mut net.edges[edge], self.all.len());
        record.stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut from = (record.course.range[0], record.ends[0]);
        for to in record.stops.iter().copied().chain([(record.course.range[1], record.ends[1])]) {
            self.all.push(Fragment { edge, range: [from.0, to.0], ends: [from.1, to.1], twin: None });
            from = to;
        }
        self.of_edge[edge] = first..self.all.len();
    }

    fn pair_up(&mut self, net: &Net) -> Result<()> {
        let mut between: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        for index in 0..self.all.len() {
            let Fragment { edge, range, ends: [from, to], .. } = self.all[index];
            let alike = between.entry([from.min(to), from.max(to)]).or_default();
            if edge < net.own_edges {
                alike.push(index);
                continue;
            }
            let (point, way) = net.edges[edge].course.at(at_share(range, AMID));
            for &fragment in alike.iter() {
                let (course, [first, last]) = (&net.edges[self.all[fragment].edge].course, self.all[fragment].range);
                let (amid, gap) = course.nearest(point);
                if (first..last).contains(&amid) && is_closed(gap, course.tolerance)? {
                    let sense = if course.at(amid).1.dot(&way) > 0.0 { 1 } else { -1 };
                    self.all[index].twin = Some(Twin { fragment, sense, amid });
                }
            }
        }
        Ok(())
    }

    /// The run of a fragment, or of its twin, that has `x` at its [`AMID`].
    fn run(&self, fragment: usize, sense: i8, x: f64) -> Run {
        let own = Twin { fragment, sense: 1, amid: at_share(self.all[fragment].range, AMID) };
        let twin = self.all[fragment].twin.unwrap_or(own);
        let is_foreign = twin.fragment != fragment;
        Run { fragment: twin.fragment, sense: sense * twin.sense, is_foreign, whole_use: None, anchor: (twin.amid, x) }
    }

    /// Those along the face's edges, but for tips, and its sections.
    fn own_runs(&self, net: &Net, face: usize) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        for (index, used) in net.faces[face].uses.iter().enumerate() {
            for fragment in self.of_edge[used.edge].clone() {
                if self.of_edge[used.edge].len() == 1 && self.all[fragment].twin.is_none() {
                    runs.push(Run { whole_use: Some(index), ..self.run(fragment, used.sense, 0.0) });
                } else {
                    let place = net.strands(face)?[index].at(at_share(self.all[fragment].range, AMID));
                    runs.push(self.run(fragment, used.sense, place.x));
                }
            }
        }
        for &(edge, x) in &net.faces[face].sections {
            runs.push(Run { is_foreign: true, ..self.run(self.of_edge[edge].start, 0, x) });
        }
        Ok(runs)
    }

    /// Adds to a face the fragments of an edge that run inside it.
    fn lay(&mut self, net: &Net, edge: usize, face: usize) -> Result<()> {
        let course = &net.edges[edge].course;
        for index in self.of_edge[edge].clone() {
            let fragment = self.run(index, 0, 0.0).fragment;
            if self.runs[face].iter().any(|run| run.fragment == fragment) {
                continue;
            }
            match net.spot(face, course.at(at_share(self.all[index].range, AMID)).0, course.tolerance)? {
                Spot::Inside(place) => {
                    let run = Run { is_foreign: true, ..self.run(index, 0, place.x) };
                    self.runs[face].push(run);
                }
                Spot::Border(_) => return Err(Error::new("two edges run together without common ends")),
                Spot::Outside => {}
            }
        }
        Ok(())
    }

    /// In the chart a cone's tip is a line, and each run that ends at the tip cuts that line.
    fn cut_tips(&mut self, net: &mut Net, face: usize) -> Result<()> {
        for index in 0..net.faces[face].uses.len() {
            let (edge, sense) = (net.faces[face].uses[index].edge, net.faces[face].uses[index].sense);
            if !net.edges[edge].course.is_tip() {
                continue;
            }
            let (tip, range) = (net.edges[edge].ends[0], net.edges[edge].course.range);
            let arriving = |run: &&Run| run.sense == 0 && self.all[run.fragment].ends.contains(&tip);
            for x in self.runs[face].iter().filter(arriving).map(|run| run.anchor.1).collect::<Vec<_>>() {
                let [from, to] = net.strands(face)?[index].ends();
                net.edges[edge].stops.push((at_share(range, (x - from.x) / (to.x - from.x)), tip));
            }
            self.cut(net, edge);
            for fragment in self.of_edge[edge].clone() {
                let run = Run { whole_use: Some(index), ..self.run(fragment, sense, 0.0) };
                self.runs[face].push(run);
            }
        }
        Ok(())
    }

    pub fn strand(&self, net: &Net, face: usize, run: &Run) -> Result<Strand> {
        let Fragment { edge, range, .. } = self.all[run.fragment];
        let (course, chart) = (&net.edges[edge].course, net.faces[face].chart()?);
        let Some(index) = run.whole_use else { return Strand::new(course, chart, range, run.anchor) };
        let whole = &net.strands(face)?[index];
        Ok(if course.is_tip() {
            Strand::straight(course, chart, range.map(|t| (t, whole.at(t))))
        } else {
            whole.clone()
        })
    }
}
