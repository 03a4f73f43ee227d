//! Plans until the proof holds.

use billet_document::{Problem, Result, Units};
use billet_model::Builder;

use crate::cover::Catalogue;
use crate::leftover::{Leftover, leftovers};
use crate::operation::Operation;
use crate::proof::{Doubt, Proof, prove};
use crate::schedule::schedule;
use crate::solid::Solid;

/// How many plans may fail their proof, and how many may be improved on.
const MOST_FAILURES: usize = 12;
const MOST_IMPROVEMENTS: usize = 3;

pub struct Proven {
    /// In machining order.
    pub operations: Vec<Operation>,
    pub proof: Proof,
    pub leftovers: Vec<Leftover>,
}

/// A drill counts as slanted from `slanted` radians.
pub fn proven(catalogue: &mut Catalogue<'_>, builder: &Builder<'_>, units: Units, slanted: f64) -> Result<Proven> {
    let (mut failures, mut improvements) = (0, 0);
    loop {
        let picks = tracing::info_span!(target: "billet::stage", "choose").in_scope(|| catalogue.choose());
        let operations = schedule(catalogue, Operation::all(catalogue, picks.clone()), slanted);
        let doubt = match tracing::info_span!(target: "billet::stage", "prove")
            .in_scope(|| prove(catalogue, &operations, builder, units))?
        {
            Ok(proof) => {
                if proof.left > 0.0 && improvements < MOST_IMPROVEMENTS {
                    let spots = Solid::of(proof.made.body())?.spots();
                    if catalogue.learn(&picks, spots.iter().map(|spot| spot.lifted(-1.0))) {
                        improvements += 1;
                        tracing::debug!(proof.left, "the plan left what can be reached");
                        continue;
                    }
                }
                match leftovers(catalogue, &operations, &proof) {
                    Ok(leftovers) => return Ok(Proven { operations, proof, leftovers }),
                    Err(places) => {
                        let cuts = |&index: &usize| {
                            places.iter().any(|&place| catalogue.holds(&operations[index].pick.candidate, place))
                        };
                        Doubt {
                            operations: (0..operations.len()).filter(cuts).collect(),
                            cause: "the replay cuts the part".into(),
                        }
                    }
                }
            }
            Err(doubt) => doubt,
        };
        let ids: Vec<&str> = doubt.operations.iter().map(|&index| operations[index].id.as_str()).collect();
        tracing::debug!(?ids, doubt.cause, "the plan failed its proof");
        failures += 1;
        if failures > MOST_FAILURES || ids.is_empty() {
            return Err(Problem::failed(format!("no plan could be proven: {}", doubt.cause)));
        }
        doubt.operations.iter().for_each(|&index| catalogue.distrust(&operations[index].pick));
    }
}
