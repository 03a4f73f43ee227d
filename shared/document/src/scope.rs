//! What the numbers of a document mean: its unit and the values of its parameters.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Map, Value};

use crate::expression::{Amount, is_pi};
use crate::reader::describe;
use crate::{Expression, ExpressionError, Problem, Result, Units, child_pointer, did_you_mean, quoted, read_in};

/// The unit and the parameters under which a value is read.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub units: Units,
    /// Each with the unit of the document that set it.
    parameters: BTreeMap<String, (Amount, Units)>,
}

impl Scope {
    /// The scope that a document's `units` and `parameters` make.
    pub fn of(document: &Value) -> Result<Self> {
        Self::default().nested(document)
    }

    /// The scope of a document inside this one. It inherits what it does not set itself.
    pub fn nested(&self, document: &Value) -> Result<Self> {
        let mut scope = self.clone();
        if let Some(units) = document.get("units").filter(|value| !value.is_null()) {
            scope.units = read_in(units, self).map_err(|problem| problem.at("/units"))?;
        }
        if let Some(Value::Object(given)) = document.get("parameters") {
            scope.define(given).map_err(|problem| problem.at("/parameters"))?;
        }
        Ok(scope)
    }

    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameter_amount(name).map(|amount| amount.value)
    }

    fn parameter_amount(&self, name: &str) -> Option<Amount> {
        self.parameters.get(name).map(|(amount, units)| amount.converted(*units, self.units))
    }

    /// A JSON number, or the value of an expression. A length is in this scope's unit, and an angle in degrees.
    pub fn number(&self, value: &Value) -> Result<f64> {
        self.amount(value, &mut Vec::new()).map(|amount| amount.value)
    }

    /// As [`Scope::number`]. What was probably meant otherwise is put in `slips`.
    pub(crate) fn amount(&self, value: &Value, slips: &mut Vec<String>) -> Result<Amount> {
        match value {
            Value::String(text) => Expression::parse(text)
                .and_then(|expression| expression.amount(self.units, |name| self.parameter_amount(name), slips))
                .map_err(|error| refusal(text, &error, self.parameters.keys())),
            _ => value.as_f64().map(Amount::bare).ok_or_else(|| {
                Problem::invalid(format!("expected a number or an expression, found {}", describe(value)))
            }),
        }
    }

    /// Evaluates each parameter once, after those that it uses. A loop, so a long chain cannot exhaust the stack.
    fn define(&mut self, given: &Map<String, Value>) -> Result<()> {
        let names: Vec<&String> = given.keys().collect();
        let index: HashMap<&str, usize> = names.iter().enumerate().map(|(i, name)| (name.as_str(), i)).collect();
        let mut needs = vec![Vec::new(); names.len()];
        let mut users = vec![Vec::new(); names.len()];
        for (i, (name, value)) in given.iter().enumerate() {
            let Value::String(text) = value else { continue };
            let refuse = |error| refusal(text, &error, given.keys()).at(child_pointer(name));
            for used in Expression::parse(text).map_err(refuse)?.names() {
                if let Some(&j) = index.get(used) {
                    needs[i].push(j);
                    users[j].push(i);
                } else if !is_pi(used) && self.parameter(used).is_none() {
                    return Err(refuse(ExpressionError::UnknownName(used.to_owned())));
                }
            }
        }
        let mut waiting: Vec<usize> = needs.iter().map(Vec::len).collect();
        let mut ready: Vec<usize> = (0..names.len()).rev().filter(|&i| waiting[i] == 0).collect();
        while let Some(i) = ready.pop() {
            let amount = self.amount(&given[names[i]], &mut Vec::new());
            let amount = amount.map_err(|problem| problem.at(child_pointer(names[i])))?;
            self.parameters.insert(names[i].clone(), (amount, self.units));
            for &user in &users[i] {
                waiting[user] -= 1;
                ready.extend((waiting[user] == 0).then_some(user));
            }
        }
        match waiting.iter().position(|&count| count > 0) {
            None => Ok(()),
            Some(stuck) => Err(circle(stuck, &names, |i| needs[i].iter().copied().find(|&j| waiting[j] > 0))),
        }
    }
}

fn circle(start: usize, names: &[&String], next: impl Fn(usize) -> Option<usize>) -> Problem {
    // After as many steps as there are parameters, the walk is inside the circle.
    let inside = (0..names.len()).fold(start, |i, _| next(i).unwrap_or(i));
    let others = std::iter::successors(next(inside), |&i| next(i)).take_while(|&i| i != inside).take(20);
    let path: Vec<String> = [inside].into_iter().chain(others).chain([inside]).map(|i| quoted(names[i])).collect();
    Problem::invalid(format!("parameters depend on each other in a circle: {}", path.join(" → ")))
        .at(child_pointer(names[inside]))
}

fn refusal<'a>(text: &str, error: &ExpressionError, known: impl Iterator<Item = &'a String>) -> Problem {
    let detail = format!("{} cannot be evaluated: {error}", quoted(text));
    match error {
        ExpressionError::TooDeep => Problem::over_limit(detail),
        ExpressionError::UnknownName(name) => Problem::invalid(detail + &did_you_mean(name, known.map(String::as_str))),
        _ => Problem::invalid(detail),
    }
}
