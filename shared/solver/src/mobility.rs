//! Where the freedom to first order is not the motion that a mechanism has.

use crate::equations::{dot, largest};
use crate::system::Sink;
use crate::{Equations, Noise, Search, State, System, Tolerance};

/// A motion this long, in radians or in the model's extent, is a real one and no play.
const FINITE: f64 = 0.3;
/// How far from a position the rows that were left out are tested.
const PERTURBATION: f64 = 0.1;
/// From there, the step back to where all hold is about as long at a singular position. Rounding makes it far shorter
/// than this.
const STEP_BACK: f64 = PERTURBATION / 30.0;

impl System {
    /// Whether `state`, where `chosen` hold, has freedoms that are lost as soon as it moves.
    ///
    /// Where the rank is constant, the independent rows alone keep the others holding. At a singular position, such
    /// as a flat parallelogram, they do not.
    pub fn is_singular(&self, chosen: &[usize], state: &State) -> bool {
        let (all, mut independent) = (Equations::new(self, chosen), Equations::new(self, chosen));
        let basis = all.basis(state, false);
        independent.ignored = basis.dependent();
        let start = all.nudged(state, &basis, PERTURBATION).filter(|_| independent.ignored.contains(&true));
        let aside = start.and_then(|start| independent.solve(&start, Search::Branch));
        aside.filter(|aside| !all.hold(aside)).is_some_and(|aside| {
            let back = all.solve(&aside, Search::Downhill);
            back.is_none_or(|back| largest(&all.step_between(&aside, &back)) > STEP_BACK)
        })
    }

    /// The end of a finite motion from `state` that `chosen` allow within a `looser` tolerance, but not within the
    /// system's own. None if no such motion is found.
    pub fn motion_within(&self, looser: Tolerance, chosen: &[usize], state: &State) -> Option<State> {
        let loosened = Self { tolerance: looser, ..self.clone() };
        let (own, loose) = (Equations::new(self, chosen), Equations::new(&loosened, chosen));
        let wide = loose.basis(state, false);
        if wide.free == 0 || !wide.independent.contains(&false) {
            return None;
        }
        let (narrow, mut motion) =
            (own.basis(state, false), wide.factor.null_part(loose.random_step(&mut Noise::new(6))));
        let is_new = wide.free > narrow.free;
        if is_new {
            let known = narrow.factor.null_part(motion.clone());
            motion.iter_mut().zip(known).for_each(|(entry, known)| *entry -= known);
        }
        let shift = largest(&motion) / self.extent(state);
        let length = FINITE / shift.max(loose.turn(&motion));
        let progress = |to: &State| dot(&loose.step_between(state, to), &motion) / dot(&motion, &motion);
        [length, -length].into_iter().find_map(|length| {
            let (start, is_far) = (loose.stepped(state, &motion, length), |end: &State| progress(end) / length > 0.5);
            // A long chain of loops closes far sooner without the damping that a loose tolerance needs.
            if !is_new && own.solve(&start, Search::Branch).as_ref().is_some_and(is_far) {
                return None;
            }
            let end = loose.solve(&start, Search::Downhill).filter(|end| is_far(end) && !own.hold(end))?;
            let exact = || own.solve(&end, Search::Downhill).filter(|exact| progress(exact) / length > 0.4);
            let has_more_freedom = is_new && loose.basis(&end, false).free > narrow.free;
            (has_more_freedom || exact().is_none()).then_some(end)
        })
    }

    /// The largest length, and the largest angle, by which one of `chosen` is off.
    pub fn miss(&self, chosen: &[usize], state: &State) -> [f64; 2] {
        let mut sink = Sink::default();
        for constraint in chosen.iter().map(|&index| &self.constraints[index]) {
            (constraint.function)(self, &constraint.uses, state, &mut sink);
        }
        sink.largest
    }

    /// How far apart the poses that can move are, in sizes; at least 1.
    fn extent(&self, state: &State) -> f64 {
        let poses = self.slots.iter().zip(&state.0).filter(|(slot, _)| slot.width > 1);
        let places: Vec<_> = poses.map(|(_, pose)| pose.translation.vector).collect();
        places.iter().map(|place| (place - places[0]).norm() / self.size).fold(1.0, f64::max)
    }
}
