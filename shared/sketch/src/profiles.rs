//! A solved sketch as the profiles of a feature.

use billet_document::part::{Loop, Profile, Segment};
use billet_document::{Code, Point2d, Problem, Result, Size, Warning, quoted};
use billet_solver::Verdict;

use crate::Solved;
use crate::loops::{Ring, rings};

/// Ids that a message lists.
const LISTED: usize = 12;

impl Solved<'_> {
    /// The closed loops as profiles, a loop inside another being a hole in it. Each segment and circle is named by
    /// its curve's id. The warnings name no feature.
    ///
    /// # Errors
    /// `conflict` if a constraint was set aside, and `invalid_document` if there is no loop or one is ambiguous.
    /// Pointers start at the sketch.
    pub fn profiles(&self) -> Result<(Vec<Profile>, Vec<Warning>)> {
        self.refuse_conflict()?;
        let drawn: Vec<usize> =
            (0..self.drawing.curves.len()).filter(|&c| !self.drawing.curves[c].construction).collect();
        let (rings, open) = rings(&self.figure, &drawn).map_err(|fork| {
            let curves = self.curve_list(&fork);
            let detail = format!("the outline forks where {curves} meet; mark the curves that are no part of it with \"construction\": true");
            Problem::invalid(detail).at(format!("/curves/{}", fork[fork.len() - 1]))
        })?;
        if rings.is_empty() {
            let loose =
                if open.is_empty() { String::new() } else { format!(": {} leave a gap", self.curve_list(&open)) };
            return Err(Problem::invalid(format!("the sketch has no closed loop{loose}")).at("/curves"));
        }
        let mut warnings = self.warnings.clone();
        if !open.is_empty() {
            let detail = format!("these curves are in no closed loop, and are left out: {}", self.curve_list(&open));
            warnings.push(Warning::new("open_curves", None, detail));
        }
        let around = self.nesting(&rings, &mut warnings);
        let mut holes = vec![Vec::new(); rings.len()];
        let mut outer = vec![true; rings.len()];
        let mut by_depth: Vec<usize> = (0..rings.len()).collect();
        by_depth.sort_by_key(|&ring| around[ring].len());
        for ring in by_depth {
            // Where overlapping outlines both hold it, it is a hole in each.
            let nearest = |&parent: &usize| !around[ring].iter().any(|&other| around[other].contains(&parent));
            for parent in around[ring].iter().copied().filter(nearest) {
                if outer[parent] {
                    outer[ring] = false;
                    holes[parent].push(self.outline(&rings[ring]));
                }
            }
        }
        let profiles = rings.iter().zip(holes).zip(outer).filter(|(_, outer)| *outer);
        Ok((profiles.map(|((ring, holes), _)| Profile { outer: self.outline(ring), holes }).collect(), warnings))
    }

    /// For each loop, those that lie round it.
    fn nesting(&self, rings: &[Ring], warnings: &mut Vec<Warning>) -> Vec<Vec<usize>> {
        let (mut around, mut crossing) = (vec![Vec::new(); rings.len()], None);
        for (inner, outer) in
            (0..rings.len()).flat_map(|a| (0..rings.len()).map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            match rings[outer].covers(&self.figure, &rings[inner]) {
                (_, true) if !around[outer].contains(&inner) => around[inner].push(outer),
                (true, _) => _ = crossing.get_or_insert([inner, outer].map(|ring| rings[ring].legs[0].curve)),
                _ => {}
            }
        }
        warnings.extend(crossing.map(|curves| {
            let detail =
                format!("the loops of {} overlap, so neither is a hole in the other", self.curve_list(&curves));
            Warning::new("overlapping_loops", None, detail)
        }));
        around
    }

    fn refuse_conflict(&self) -> Result<()> {
        for (index, verdict) in self.verdicts.iter().enumerate() {
            let Verdict::Conflicting(others) = verdict else { continue };
            let id = |&index: &usize| self.drawing.constraints[index].id.as_str();
            let cause = if others.is_empty() {
                String::new()
            } else {
                format!(" together with {}", list(others.iter().map(id)))
            };
            let problem =
                Problem::new(Code::Conflict, format!("the constraint {} cannot hold{cause}", quoted(id(&index))));
            return Err(problem.with_ids(others.iter().chain([&index]).map(id)).at(format!("/constraints/{index}")));
        }
        Ok(())
    }

    fn outline(&self, ring: &Ring) -> Loop {
        let name = |curve: usize| Some(self.drawing.curves[curve].id.clone());
        if let ([leg], Some(round)) = (&ring.legs[..], self.figure.round(ring.legs[0].curve)) {
            return Loop::Circle { radius: Size(round.radius), center: Point2d(round.center), name: name(leg.curve) };
        }
        let segments = ring.legs.iter().map(|leg| {
            let through = self.figure.round(leg.curve).map(|_| Point2d(self.figure.along(leg.curve, 0.5)));
            Segment::new(Point2d(leg.to), through, name(leg.curve))
        });
        Loop::Path { start: Point2d(ring.legs[ring.legs.len() - 1].to), segments: segments.collect(), name: None }
    }

    fn curve_list(&self, curves: &[usize]) -> String {
        list(curves.iter().map(|&curve| self.drawing.curves[curve].id.as_str()))
    }
}

fn list<'a>(ids: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = if ids.len() > LISTED { format!(" and {} more", ids.len() - LISTED) } else { String::new() };
    ids.take(LISTED).map(quoted).collect::<Vec<_>>().join(", ") + &more
}
