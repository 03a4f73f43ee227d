//! Arithmetic over parameters.

mod parser;

use std::f64::consts::PI;

/// A parsed expression. It is kept in postfix order, so neither evaluating nor dropping it recurses.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression(Vec<Term>);

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Number(f64),
    Name(String),
    Negate,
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
        parser::parse(text).map(Self)
    }

    /// The names that it uses, with repeats. `pi` is among them, since a parameter may take that name.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|term| if let Term::Name(name) = term { Some(name.as_str()) } else { None })
    }

    pub fn evaluate(&self, parameter: impl Fn(&str) -> Option<f64>) -> Result<f64, ExpressionError> {
        let mut stack: Vec<f64> = Vec::new();
        for term in &self.0 {
            let taken = match term {
                Term::Number(_) | Term::Name(_) => 0,
                Term::Negate => 1,
                Term::Operator(_) => 2,
                Term::Call(_, count) => *count,
            };
            let rest = stack.len() - taken;
            let operands = &stack[rest..];
            let value = match term {
                Term::Number(value) => *value,
                Term::Name(name) => parameter(name)
                    .or((name == "pi").then_some(PI))
                    .ok_or_else(|| ExpressionError::UnknownName(name.clone()))?,
                Term::Negate => -operands[0],
                Term::Operator(operator) => operate(*operator, operands[0], operands[1])?,
                Term::Call(function, _) => call(*function, operands)?,
            };
            if !value.is_finite() {
                return Err(ExpressionError::Undefined("a value in it is too large to hold".into()));
            }
            stack.truncate(rest);
            stack.push(value);
        }
        Ok(stack[0])
    }
}

fn operate(operator: char, a: f64, b: f64) -> Result<f64, ExpressionError> {
    Ok(match operator {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        '/' if b == 0.0 => return Err(ExpressionError::Undefined(format!("it divides {a} by zero"))),
        '/' => a / b,
        _ if a.powf(b).is_nan() => return Err(ExpressionError::Undefined(format!("{a} has no real power {b}"))),
        _ => a.powf(b),
    })
}

fn call(function: Function, operands: &[f64]) -> Result<f64, ExpressionError> {
    let x = operands[0];
    let (sin, cos) = sin_cos_degrees(x);
    Ok(match function {
        Function::Min => operands.iter().copied().fold(x, f64::min),
        Function::Max => operands.iter().copied().fold(x, f64::max),
        Function::Abs => x.abs(),
        Function::Sqrt if x < 0.0 => return Err(ExpressionError::Undefined(format!("{x} has no square root"))),
        Function::Sqrt => x.sqrt(),
        Function::Sin => sin,
        Function::Cos => cos,
        Function::Tan if cos == 0.0 => return Err(ExpressionError::Undefined(format!("{x}° has no tangent"))),
        Function::Tan => sin / cos,
    })
}

/// Exact at right angles, so that `cos(90)` leaves no 6e-17 behind.
fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sin, cos) = (degrees % 360.0).to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
