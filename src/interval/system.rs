//! Sparse polynomials laid out for evaluation in doubles and in intervals.

use std::ops::{Mul, Range};
use std::sync::Arc;

use super::Interval;
use crate::matrix::Matrix;
use crate::poly::Arithmetic;
use crate::{Bounds, Polynomial, Side};

/// A function for each variable, and after them any polynomials that must not be negative.
pub(crate) struct System {
    pub functions: Arc<[Polynomial]>,
    pub bounds: Arc<[Bounds]>,
    /// Where the Jacobian of the paired functions has entries. Each row starts with its diagonal.
    pub pattern: Matrix,
    rows: Vec<Range<usize>>,
    terms: Vec<EnclosedTerm>,
    factors: Vec<VariablePower>,
}

struct EnclosedTerm {
    coefficient: Interval,
    /// A double in `coefficient`.
    near: f64,
    factors: Range<usize>,
}

struct VariablePower {
    variable: usize,
    exponent: u32,
    /// Its derivative's place in its row of the Jacobian.
    entry: u32,
}

impl System {
    pub fn new(functions: Arc<[Polynomial]>, bounds: Arc<[Bounds]>) -> Self {
        let (mut rows, mut terms, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        let (mut pattern, mut places) = (Matrix::new(bounds.len()), vec![None; bounds.len()]);
        for (i, function) in functions.iter().enumerate() {
            let mut columns = Vec::new();
            let mut place = |j: usize| {
                *places[j].get_or_insert_with(|| {
                    columns.push(j);
                    columns.len() as u32 - 1
                })
            };
            if i < bounds.len() {
                place(i);
            }
            rows.push(terms.len()..terms.len() + function.terms().len());
            for (monomial, coefficient) in function.terms() {
                let start = factors.len();
                let factor = |(variable, exponent)| VariablePower {
                    variable,
                    exponent,
                    entry: place(variable),
                };
                factors.extend(monomial.powers().map(factor));
                let coefficient = Interval::of(coefficient);
                terms.push(EnclosedTerm {
                    coefficient,
                    near: coefficient.middle(),
                    factors: start..factors.len(),
                });
            }
            columns.iter().for_each(|&j| places[j] = None);
            if i < bounds.len() {
                pattern.push(columns.into_iter().map(|j| (j, 0.0)));
            }
        }
        Self { functions, bounds, pattern, rows, terms, factors }
    }

    pub fn size(&self) -> usize {
        self.bounds.len()
    }

    /// Doubles around a variable's bound on `side`, unless that is the inside.
    pub fn bound(&self, variable: usize, side: Side) -> Option<Interval> {
        self.bounds[variable].value(side).map(Interval::of)
    }

    /// About the value of one function.
    pub fn value(&self, row: usize, point: &[f64]) -> f64 {
        self.term_values(row, point).sum()
    }

    /// About the summed sizes of one function's terms, to which its rounding is proportional.
    pub fn magnitude(&self, row: usize, point: &[f64]) -> f64 {
        self.term_values(row, point).map(f64::abs).sum()
    }

    /// The range of one function on a box.
    pub fn enclose(&self, row: usize, region: &[Interval]) -> Interval {
        self.term_values(row, region).fold(Interval::ZERO, |sum, term| sum + term)
    }

    /// About the entries of the Jacobian, in the order of `pattern`.
    pub fn jacobian(&self, point: &[f64], entries: &mut [f64]) {
        entries.fill(0.0);
        (0..self.size())
            .for_each(|row| self.add_gradient(row, point, &mut entries[self.pattern.span(row)]));
    }

    /// The ranges on a box of one row of the Jacobian, in the order of `pattern`.
    pub fn enclose_gradient(&self, row: usize, region: &[Interval]) -> Vec<Interval> {
        let mut gradient = vec![Interval::ZERO; self.pattern.span(row).len()];
        self.add_gradient(row, region, &mut gradient);
        gradient
    }

    #[inline]
    fn add_gradient<D: Double>(&self, row: usize, point: &[D], entries: &mut [D]) {
        for term in &self.terms[self.rows[row].clone()] {
            let factors = &self.factors[term.factors.clone()];
            for (k, own) in factors.iter().enumerate() {
                let lowered = factors
                    .iter()
                    .enumerate()
                    .map(|(j, f)| (point[f.variable], f.exponent - u32::from(j == k)));
                let slope =
                    (D::coefficient(term) * f64::from(own.exponent)).times_powers(lowered, 0);
                entries[own.entry as usize] = slope.plus(&entries[own.entry as usize], 0);
            }
        }
    }

    /// On a face of the orthant most terms have a factor of zero, and those are left out.
    #[inline]
    fn term_values<D: Double>(&self, row: usize, point: &[D]) -> impl Iterator<Item = D> {
        self.terms[self.rows[row].clone()].iter().filter_map(|term| {
            self.factors[term.factors.clone()].iter().try_fold(
                D::coefficient(term),
                |product, f| {
                    (point[f.variable] != D::ZERO)
                        .then(|| product.times_power(&point[f.variable], f.exponent, 0))
                },
            )
        })
    }
}

/// The kinds of number for which coefficients are kept ready.
trait Double: Arithmetic + Copy + PartialEq + Mul<f64, Output = Self> {
    const ZERO: Self;
    fn coefficient(term: &EnclosedTerm) -> Self;
}

impl Double for f64 {
    const ZERO: Self = 0.0;
    fn coefficient(term: &EnclosedTerm) -> Self {
        term.near
    }
}

impl Double for Interval {
    const ZERO: Self = Self::ZERO;
    fn coefficient(term: &EnclosedTerm) -> Self {
        term.coefficient
    }
}
