//! Bounds on the height of a number, and the gap around zero that they leave. docs/proofs/ties.md has
//! the proofs.

use std::collections::HashMap;

use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

use super::Real;
use super::formula::Arithmetic;
use super::number::Repr;
use super::point::{Effort, address};
use crate::poly::arithmetic::over_common_denominator;
use crate::{Control, Polynomial, Result, limits};

/// The work that a glance may take. A unit is under ten nanoseconds.
const GLANCE_WORK: f64 = (1u64 << 22) as f64;

/// Past this work, the algebra of a face is likely to be the cheaper way.
const WORK_BEFORE_ALGEBRA: f64 = (1u64 << 29) as f64;

/// The work that is spent where the algebra may be past its limit.
const MOST_WORK: f64 = (1u64 << 34) as f64;

/// One division of numbers this long takes tenths of a second, and cannot be interrupted.
const MOST_BITS: f64 = (1u64 << 23) as f64;

/// A number lies in a field K of degree at most `degree`, and \[K : Q\] times its absolute
/// logarithmic height is at most `degree · weight`. Logarithms are to base 2.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Height {
    pub degree: f64,
    pub weight: f64,
}

impl Height {
    /// The bound for each coordinate of a regular root of `equations`, less the weight of the
    /// coordinate as a function.
    pub fn of_system(equations: &[Polynomial]) -> Self {
        let degree = |f: &Polynomial| f64::from(f.degree().max(1));
        let weights = equations.iter().map(|f| log_length(&f.primitive()) / degree(f));
        Self { degree: equations.iter().map(degree).product(), weight: weights.sum() }
    }

    /// From [`of_system`](Self::of_system), the bound for the value of `function` at such a root.
    pub fn of_value(self, function: &Polynomial) -> Self {
        Self { weight: f64::from(function.degree()) * self.weight + log_length(function), ..self }
    }

    /// A B such that the number is zero or at least 2^-B in size, and if it is rational, has a
    /// denominator of at most 2^B. The margin covers the rounding of the doubles many times over.
    fn bits(self) -> f64 {
        (self.degree * self.weight * 1.001).ceil() + 1.0
    }
}

/// The logarithm of the common denominator plus the sizes of the numerators over it.
fn log_length(polynomial: &Polynomial) -> f64 {
    let (above, below) = over_common_denominator(polynomial.terms().map(|term| term.1.clone()));
    logarithm(&(length(&above) + below))
}

fn length(coefficients: &[Integer]) -> Natural {
    coefficients.iter().map(Integer::unsigned_abs_ref).sum()
}

/// At least log2, up to the rounding of a double.
fn logarithm(number: &Natural) -> f64 {
    u32::try_from(number).map_or(number.significant_bits() as f64, |n| f64::from(n.max(1)).log2())
}

fn rational_weight(value: &Rational) -> f64 {
    logarithm(value.numerator_ref().max(value.denominator_ref()))
}

/// What a number's height says about the precision that decides a question.
pub(super) enum ZeroGap {
    /// The B of [`Height::bits`].
    Bits(u64),
    /// It would cost more than the question is worth.
    TooFine,
    /// No bound is at hand, since the number comes from a point whose algebra is done already, or from an
    /// elementary function.
    Unknown,
}

impl Real {
    /// The gap, for a question that needs `multiple` times its bits.
    pub(super) fn gap(&self, multiple: f64, effort: Effort, control: &Control) -> Result<ZeroGap> {
        // Each point, root and radical enlarges the field once, however often it is used.
        let mut sources: HashMap<usize, (f64, &Self)> = HashMap::new();
        let (mut nodes, mut indices, mut is_known, mut is_algebraic) = (0.0, 1.0, true, true);
        let weight = self.fold(
            |leaf| {
                let (source, height) = match &leaf.0 {
                    Repr::Root(root) => {
                        let coefficients = root.polynomial().coefficients_asc();
                        let degree = (coefficients.len() - 1) as f64;
                        let weight = logarithm(&length(coefficients)) / degree;
                        (address(root), Some(Height { degree, weight }))
                    }
                    Repr::Value(value) => {
                        (address(&value.point), value.point.height(&value.function))
                    }
                    _ => return Ok(leaf.known_rational().map_or(0.0, rational_weight)),
                };
                is_known &= height.is_some();
                sources.extend(height.map(|height| (source, (height.degree, leaf))));
                Ok(height.map_or(0.0, |height| height.weight))
            },
            |formula, weights| {
                let total: f64 = weights.iter().sum();
                nodes += weights.len() as f64;
                Ok(match formula.operation {
                    Arithmetic::Sum => total + (weights.len() as f64).log2(),
                    Arithmetic::Product | Arithmetic::Reciprocal(_) => total,
                    Arithmetic::SquareRoot(_) | Arithmetic::Call(..) => {
                        let index = formula.operation.root_index();
                        is_algebraic &= index.is_some();
                        let index = f64::from(index.unwrap_or(1));
                        indices *= index;
                        total / index
                    }
                })
            },
            control,
        )?;
        if !is_known || !is_algebraic {
            return Ok(ZeroGap::Unknown);
        }
        let degree = sources.values().map(|source| source.0).product::<f64>();
        let height = Height { degree: degree * indices, weight };
        let bits = multiple * height.bits();
        let work = sources.values().map(|&(degree, leaf)| match &leaf.0 {
            Repr::Value(value) => value.point.work(bits),
            _ => 4.0 * degree * bits,
        });
        let allowed = match effort {
            Effort::Glance => GLANCE_WORK,
            Effort::Full if control.lifts_limits => f64::INFINITY,
            Effort::Full if height.degree > limits::ROOTS.maximum() as f64 => MOST_WORK,
            _ => WORK_BEFORE_ALGEBRA,
        };
        let is_affordable = bits <= MOST_BITS && work.sum::<f64>() + nodes * bits <= allowed;
        Ok(if is_affordable { ZeroGap::Bits(height.bits() as u64) } else { ZeroGap::TooFine })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::variables;

    /// Repeated squaring makes about the least coordinate that a system of its size can have.
    #[test]
    fn the_bound_holds_where_it_is_nearly_reached() {
        let x = variables::<6>();
        let squares = (1..6).map(|i| &x[i] - x[i - 1].pow(2));
        let system: Vec<_> = squares.chain([(1i64 << 30) * &x[0] - 1]).collect();
        let bits = Height::of_system(&system).of_value(&x[5]).bits();
        assert!((960.0..1200.0).contains(&bits), "{bits}");
    }

    #[test]
    fn a_formula_is_no_smaller_than_its_gap() {
        // (√2 − 1)^100 is a unit of about 2^-127, here written as a difference that cancels.
        let (mut whole, mut irrational) = (Integer::from(1), Integer::from(0));
        for _ in 0..100 {
            (whole, irrational) = (&whole + Integer::from(2) * &irrational, whole + irrational);
        }
        let unit = whole - Real::from(2).sqrt().unwrap() * irrational;
        let Ok(ZeroGap::Bits(bits)) = unit.gap(1.0, Effort::Full, &Control::new()) else {
            panic!("a gap")
        };
        assert!(unit > Rational::from(1) >> bits && unit < Rational::from(1) >> 127u32);
    }
}
