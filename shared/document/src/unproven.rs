//! Where checks could not tell, on the way to the warning `not_proven`.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use nalgebra::Point3;

use crate::{Units, Warning};

/// A warning names this many places, and counts the rest.
const PLACES_SHOWN: usize = 3;

type Places = BTreeMap<&'static str, Vec<[f64; 3]>>;

/// Questions that stayed open, each with its places in millimetres. Threads can share it.
#[derive(Debug, Default)]
pub struct Unproven(Mutex<Places>);

impl Unproven {
    /// The code of its warnings. No release gate passes an answer that has one.
    pub const CODE: &str = "not_proven";

    /// Whether one of the warnings says that something was not proven.
    pub fn is_among(warnings: &[Warning]) -> bool {
        warnings.iter().any(|warning| warning.code == Self::CODE)
    }

    /// The question reads on from "it could not be told", as in "whether a wall is thin".
    pub fn note(&self, question: &'static str, at: Point3<f64>) {
        self.places().entry(question).or_default().push(at.into());
    }

    /// The answer to a question, if there is one. Otherwise the question is noted.
    pub fn settle<T, E>(&self, question: &'static str, at: Point3<f64>, answer: Result<T, E>) -> Option<T> {
        answer.inspect_err(|_| self.note(question, at)).ok()
    }

    /// How many notes there are.
    pub fn count(&self) -> usize {
        self.places().values().map(Vec::len).sum()
    }

    /// One for each question. They do not depend on the order of the notes.
    pub fn warnings(&self, units: Units) -> Vec<Warning> {
        let warning = |(question, places): (&&str, &Vec<[f64; 3]>)| {
            let mut places: Vec<String> = places.iter().map(|place| units.show_point(place)).collect();
            places.sort();
            places.dedup();
            let shown = places[..places.len().min(PLACES_SHOWN)].join(", ");
            let rest = match places.len().saturating_sub(PLACES_SHOWN) {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            Warning::new(Self::CODE, None, format!("it could not be told {question}, near {shown}{rest}"))
        };
        self.places().iter().map(warning).collect()
    }

    fn places(&self) -> MutexGuard<'_, Places> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
