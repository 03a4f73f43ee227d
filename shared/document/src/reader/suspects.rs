//! The numbers of a document that were probably meant otherwise.

use serde_json::Value;

use crate::{Warning, quoted};

/// The numbers that get a warning each. A generated document can repeat one slip thousands of times.
const LISTED: usize = 20;

/// Numbers that were probably meant otherwise, with their places.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// A pointer, and what is amiss there.
    listed: Vec<(String, String)>,
    others: usize,
}

impl Suspects {
    pub(super) fn count(&self) -> usize {
        self.listed.len()
    }

    pub(super) fn note(&mut self, written: &Value, slip: &str) {
        if self.listed.len() == LISTED {
            self.others += 1;
            return;
        }
        let written = written.as_str().map_or_else(|| written.to_string(), quoted);
        self.listed.push((String::new(), format!("is {written}: {slip}")));
    }

    /// Puts a step before the pointers of all but the `first` few.
    pub(super) fn locate_from(&mut self, first: usize, step: impl Fn() -> String) {
        self.listed[first..].iter_mut().for_each(|(pointer, _)| pointer.insert_str(0, &step()));
    }

    /// As `suspect_number`. The `document` that was read gives each the id of its feature or element.
    pub fn warnings(self, document: &Value) -> Vec<Warning> {
        let warning = |feature: Option<&str>, detail: String| Warning::new("suspect_number", feature, detail);
        let listed =
            self.listed.iter().map(|(pointer, slip)| warning(owner(document, pointer), format!("{pointer} {slip}")));
        let others = (self.others > 0).then(|| warning(None, format!("{} more numbers are suspect", self.others)));
        listed.chain(others).collect()
    }
}

fn owner<'a>(document: &'a Value, pointer: &str) -> Option<&'a str> {
    let mut steps = pointer.split('/').skip(1);
    let list = steps.next().filter(|list| ["features", "elements"].contains(list))?;
    document[list][steps.next()?.parse::<usize>().ok()?]["id"].as_str()
}
