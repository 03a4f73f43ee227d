//! Numbers that carry their derivatives.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value and its derivatives by up to `N` unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Dual<const N: usize> {
    pub value: f64,
    pub(crate) slope: [f64; N],
}

impl<const N: usize> Dual<N> {
    pub const fn constant(value: f64) -> Self {
        Self { value, slope: [0.0; N] }
    }

    /// A function of this number, given its value and derivative.
    pub(crate) fn chain(mut self, value: f64, by_self: f64) -> Self {
        for slope in &mut self.slope {
            *slope *= by_self;
        }
        Self { value, ..self }
    }

    fn chain2(mut self, other: &Self, value: f64, by_self: f64, by_other: f64) -> Self {
        for k in 0..N {
            self.slope[k] = self.slope[k] * by_self + other.slope[k] * by_other;
        }
        Self { value, ..self }
    }

    #[must_use]
    pub fn abs(self) -> Self {
        if self.value < 0.0 { -self } else { self }
    }

    /// The length of (`self`, `other`). At zero it grows along `self`, so that a solver can leave.
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        match self.value.hypot(other.value) {
            0.0 => self,
            length => self.chain2(&other, length, self.value / length, other.value / length),
        }
    }

    /// The angle of the point (`x`, `self`).
    #[must_use]
    pub fn atan2(self, x: Self) -> Self {
        let square = (self.value * self.value + x.value * x.value).max(f64::MIN_POSITIVE);
        self.chain2(&x, self.value.atan2(x.value), x.value / square, -self.value / square)
    }

    /// Less the nearest multiple of `period`.
    #[must_use]
    pub fn wrapped(self, period: f64) -> Self {
        self - (self.value / period).round() * period
    }
}

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;

    fn neg(self) -> Self {
        self.chain(-self.value, -1.0)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $value:expr, $by_a:expr, $by_b:expr) => {
        impl<const N: usize> $name for Dual<N> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.value, other.value);
                self.chain2(&other, $value, $by_a, $by_b)
            }
        }

        impl<const N: usize> $name<f64> for Dual<N> {
            type Output = Self;

            fn $method(self, $b: f64) -> Self {
                let $a = self.value;
                self.chain($value, $by_a)
            }
        }
    };
}

operator!(Add, add, |a, b| a + b, 1.0, 1.0);
operator!(Sub, sub, |a, b| a - b, 1.0, -1.0);
operator!(Mul, mul, |a, b| a * b, b, a);
operator!(Div, div, |a, b| a / b, 1.0 / b, -a / (b * b));
