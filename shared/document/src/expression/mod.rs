//! Arithmetic over parameters.

mod amount;
mod parser;
pub(crate) mod slip;
mod unit;

pub(crate) use self::amount::Amount;
use self::slip::Slip;
pub(crate) use self::unit::Dimension;
use self::unit::Unit;
use crate::Units;

/// A parsed expression. It is kept in postfix order, so neither evaluating nor dropping it recurses.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    terms: Vec<Term>,
    slips: Vec<Slip>,
}

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Number(f64),
    Name(String),
    Negate,
    Unit(Unit),
    Operator(char),
    Call(Function, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Min,
    Max,
    Abs,
    Sqrt,
    Sin,
    Cos,
    Tan,
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("min", Function::Min),
    ("max", Function::Max),
    ("abs", Function::Abs),
    ("sqrt", Function::Sqrt),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
];

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExpressionError {
    #[error("{0}")]
    Syntax(String),
    #[error("it is nested more than {} levels deep", crate::limits::EXPRESSION_DEPTH)]
    TooDeep,
    #[error("there is no parameter {}", crate::quoted(.0))]
    UnknownName(String),
    #[error("{0}")]
    Undefined(String),
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, ExpressionError> {
        parser::parse(text)
    }

    /// The names that it uses, with repeats. `pi` is among them, since a parameter may take that name.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().filter_map(|term| if let Term::Name(name) = term { Some(name.as_str()) } else { None })
    }

    /// A number that carries a unit counts in millimetres, degrees or kg/m³.
    pub fn evaluate(&self, parameter: impl Fn(&str) -> Option<f64>) -> Result<f64, ExpressionError> {
        Ok(self.amount(Units::Mm, |name| parameter(name).map(Amount::bare), &mut Vec::new())?.value)
    }

    /// Its value in a document of some `units`. What was probably meant otherwise is put in `slips`.
    pub(crate) fn amount(
        &self,
        units: Units,
        parameter: impl Fn(&str) -> Option<Amount>,
        slips: &mut Vec<String>,
    ) -> Result<Amount, ExpressionError> {
        slips.extend(self.slips.iter().find_map(|slip| slip.words(units, &parameter)));
        let mut stack: Vec<Amount> = Vec::new();
        for term in &self.terms {
            let taken = match term {
                Term::Number(_) | Term::Name(_) => 0,
                Term::Negate | Term::Unit(_) => 1,
                Term::Operator(_) => 2,
                Term::Call(_, count) => *count,
            };
            let rest = stack.len() - taken;
            let operands = &stack[rest..];
            if matches!(term, Term::Call(Function::Sin | Function::Cos | Function::Tan, _)) && slips.is_empty() {
                slips.extend(slip::as_angle(operands[0]));
            }
            let amount = match term {
                Term::Number(value) => Amount::bare(*value),
                Term::Name(name) => parameter(name)
                    .or(is_pi(name).then_some(Amount::PI))
                    .ok_or_else(|| ExpressionError::UnknownName(name.clone()))?,
                Term::Negate => operands[0].negated(),
                Term::Unit(unit) => operands[0].with_unit(*unit, units)?,
                Term::Operator(operator) => operands[0].operate(*operator, operands[1])?,
                Term::Call(function, _) => Amount::call(*function, operands)?,
            };
            if !amount.value.is_finite() {
                return Err(ExpressionError::Undefined("a value in it is too large to hold".into()));
            }
            stack.truncate(rest);
            stack.push(amount);
        }
        Ok(stack[0])
    }
}

pub(crate) fn is_pi(name: &str) -> bool {
    name.eq_ignore_ascii_case("pi") || name == "π"
}
