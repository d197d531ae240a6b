//! Helper variables, by which a view states quotients, roots, maxima and kept sums as polynomial
//! conditions.
//!
//! Each is paired with a function that leaves it exactly one value where its expression has one, and
//! none elsewhere. `docs/proofs/expressions.md` has the argument.

use malachite::Rational;

use super::elementary::slope_of_power;
use super::{Elementary, Extremum, Node};
use crate::Polynomial;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Helper {
    pub operation: Operation,
    /// In the variables before the helper.
    pub argument: Polynomial,
}

/// A function of one number b.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    /// b itself.
    Sum,
    /// 1/b, for b ≠ 0.
    Reciprocal,
    /// b^(1/q), for b ≥ 0.
    Root(u32),
    /// b^(−1/q), for b > 0.
    InverseRoot(u32),
    /// max(b, 0).
    PositivePart,
    Elementary(Elementary),
}

impl Operation {
    /// Its value in doubles, which is not finite where it has none.
    pub fn estimate(&self, b: f64) -> f64 {
        match self {
            Self::Reciprocal => b.recip(),
            Self::Root(q) => b.powf(f64::from(*q).recip()),
            Self::InverseRoot(q) => b.powf(-f64::from(*q).recip()),
            Self::PositivePart if b < 0.0 => 0.0,
            Self::PositivePart | Self::Sum => b,
            Self::Elementary(function) => function.estimate(b),
        }
    }

    /// Its derivative in doubles.
    pub fn slope(&self, b: f64) -> f64 {
        match self {
            Self::Sum => 1.0,
            Self::Reciprocal => -(b * b).recip(),
            Self::Root(q) => slope_of_power(b, f64::from(*q).recip()),
            Self::InverseRoot(q) => slope_of_power(b, -f64::from(*q).recip()),
            Self::PositivePart => f64::from(b >= 0.0),
            Self::Elementary(function) => function.slope(b),
        }
    }
}

impl Helper {
    /// The function that is paired with it, if it is this `variable`. An elementary function
    /// is left out of it, and has to be put in by whoever reads it.
    pub fn function(&self, variable: usize) -> Polynomial {
        let (y, b) = (Polynomial::variable(variable), &self.argument);
        match self.operation {
            Operation::Reciprocal => y * b - 1,
            Operation::Root(q) => y.pow(q) - b,
            Operation::InverseRoot(q) => y.pow(q) * b - 1,
            Operation::PositivePart | Operation::Sum | Operation::Elementary(_) => y - b,
        }
    }

    /// The node that it is a view of.
    pub fn node(&self) -> Node {
        let argument = self.argument.clone();
        match self.operation {
            Operation::Sum => Node::Sum(argument),
            Operation::Elementary(Elementary::Power(ref exponent)) => {
                Node::Power(argument, (*exponent.exact).clone())
            }
            Operation::Elementary(ref function) => Node::Call(function.clone(), argument),
            Operation::Reciprocal => Node::Power(argument, Rational::from(-1)),
            Operation::Root(q) => Node::Power(argument, Rational::from_unsigneds(1, q)),
            Operation::InverseRoot(q) => Node::Power(argument, -Rational::from_unsigneds(1, q)),
            Operation::PositivePart => {
                Node::Extremum(Extremum::Max, vec![argument, Polynomial::default()])
            }
        }
    }
}
