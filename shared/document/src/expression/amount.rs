//! Arithmetic on numbers that may carry units.
//!
//! A bare number is in the document's unit wherever a length is due, so it may stand for a length or for a plain
//! factor. Units are therefore checked only as far as they are certain.

use std::f64::consts::PI;

use super::unit::{Dimension, Unit};
use super::{ExpressionError, Function};
use crate::Units;

type Computed = Result<Amount, ExpressionError>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Amount {
    /// In the document's unit, degrees and kg/m³.
    pub value: f64,
    pub dimension: Dimension,
    /// A bare number is among its factors.
    loose: bool,
    /// The power of pi among its factors.
    pub pi: f64,
}

fn undefined(cause: String) -> ExpressionError {
    ExpressionError::Undefined(cause)
}

impl Amount {
    pub const PI: Self = Self { value: PI, dimension: Dimension::NONE, loose: true, pi: 1.0 };

    pub fn bare(value: f64) -> Self {
        Self { value, loose: true, ..Self::default() }
    }

    pub fn is_bare(self) -> bool {
        self.dimension == Dimension::NONE
    }

    /// The same amount for a document in another unit. A bare number stays as it is.
    pub fn converted(self, from: Units, to: Units) -> Self {
        Self { value: self.value * (from.millimetres() / to.millimetres()).powf(self.dimension.length), ..self }
    }

    /// Whether it can be what is `wanted`.
    pub fn can_be(self, wanted: Dimension) -> bool {
        let Dimension { length, angle, density } = self.dimension;
        // Degrees times pi are on their way to radians, as in the length of an arc.
        let angle = if angle == self.pi { 0.0 } else { angle };
        let loosely = match wanted {
            Dimension::NONE => true,
            Dimension::ANGLE => angle >= 0.0 && density == 0.0,
            Dimension::DENSITY => false,
            _ => length >= 0.0 && angle == 0.0 && density == 0.0,
        };
        self.is_bare() || self.dimension == wanted || (self.loose && loosely)
    }

    pub(super) fn with_unit(self, unit: Unit, units: Units) -> Computed {
        if !self.is_bare() {
            return Err(undefined(format!("it gives a unit to what is {} already", self.dimension.name())));
        }
        Ok(Self { value: self.value * unit.size_in(units), dimension: unit.dimension, loose: false, pi: 0.0 })
    }

    pub(super) fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    pub(super) fn operate(self, operator: char, other: Self) -> Computed {
        let (a, b) = (self.value, other.value);
        match operator {
            '+' => self.alike(other, a + b),
            '-' => self.alike(other, a - b),
            '*' => Ok(self.product(other, 1.0, a * b)),
            '/' if b == 0.0 => Err(undefined(format!("it divides {a} by zero"))),
            '/' => Ok(self.product(other, -1.0, a / b)),
            _ if !other.is_bare() => Err(undefined(format!("a power is {}", other.dimension.name()))),
            _ if a.powf(b).is_nan() => Err(undefined(format!("{a} has no real power {b}"))),
            _ => Ok(Self::default().product(self, b, a.powf(b))),
        }
    }

    pub(super) fn call(function: Function, operands: &[Self]) -> Computed {
        let (first, x) = (operands[0], operands[0].value);
        let (sin, cos) = sin_cos_degrees(x);
        match function {
            Function::Min => operands.iter().try_fold(first, |a, b| a.alike(*b, a.value.min(b.value))),
            Function::Max => operands.iter().try_fold(first, |a, b| a.alike(*b, a.value.max(b.value))),
            Function::Abs => Ok(Self { value: x.abs(), ..first }),
            Function::Sqrt if x < 0.0 => Err(undefined(format!("{x} has no square root"))),
            Function::Sqrt => Ok(Self::default().product(first, 0.5, x.sqrt())),
            _ if !first.can_be(Dimension::ANGLE) => {
                Err(undefined(format!("sin, cos and tan take an angle, not {}", first.dimension.name())))
            }
            Function::Sin => Ok(Self::bare(sin)),
            Function::Cos => Ok(Self::bare(cos)),
            Function::Tan if cos == 0.0 => Err(undefined(format!("{x}° has no tangent"))),
            Function::Tan => Ok(Self::bare(sin / cos)),
        }
    }

    fn product(self, other: Self, power: f64, value: f64) -> Self {
        let dimension = self.dimension.times(other.dimension, power);
        Self { value, dimension, loose: self.loose || other.loose, pi: self.pi + other.pi * power }
    }

    /// A `value` of the kind that both are, as a sum is.
    fn alike(self, other: Self, value: f64) -> Computed {
        let leading = match (self.is_bare(), other.is_bare()) {
            (true, true) => Self { pi: if self.pi == 0.0 { other.pi } else { self.pi }, ..self },
            (_, true) => self,
            (true, _) => other,
            _ if other.can_be(self.dimension) => self,
            _ if self.can_be(other.dimension) => other,
            _ => return Err(undefined(format!("it mixes {} with {}", self.dimension.name(), other.dimension.name()))),
        };
        Ok(Self { value, ..leading })
    }
}

/// Exact at right angles, so that `cos(90)` leaves no 6e-17 behind.
fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sin, cos) = (degrees % 360.0).to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
