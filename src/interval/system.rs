//! Sparse polynomials laid out for evaluation in doubles and in intervals.

use std::ops::{Mul, Neg, Range};
use std::sync::Arc;

use super::{Ball, Interval};
use crate::expr::Elementary;
use crate::matrix::Matrix;
use crate::poly::Arithmetic;
use crate::problem::Problem;
use crate::{Bounds, Polynomial, Side};
use std::collections::BTreeMap;

/// A function for each variable, and after them any polynomials that must not be negative.
pub(crate) struct System {
    /// That of an elementary row is zero, so whoever reads only these sees fewer conditions, and no false one.
    pub functions: Arc<[Polynomial]>,
    pub elementary: BTreeMap<usize, ElementaryRow>,
    pub bounds: Arc<[Bounds]>,
    /// Where the Jacobian of the paired functions has entries. Each row starts with its diagonal.
    pub pattern: Matrix,
    /// The terms of each row, and those of its argument if it is elementary.
    rows: Vec<[Range<usize>; 2]>,
    terms: Vec<EnclosedTerm>,
    factors: Vec<VariablePower>,
}

/// The function `value` − `function`(`argument`).
#[derive(Clone, PartialEq)]
pub(crate) struct ElementaryRow {
    pub value: Polynomial,
    pub function: Elementary,
    pub argument: Polynomial,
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
    pub fn of(problem: &Problem) -> Self {
        Self::with(
            problem.functions.clone(),
            problem.bounds[..].into(),
            ElementaryRow::all_of(problem),
        )
    }

    /// Each of the `elementary` rows takes the place of a function.
    pub fn with(
        mut functions: Vec<Polynomial>,
        bounds: Arc<[Bounds]>,
        elementary: BTreeMap<usize, ElementaryRow>,
    ) -> Self {
        elementary.keys().for_each(|&row| functions[row] = Polynomial::default());
        Self::laid_out(functions.into(), bounds, elementary)
    }

    pub fn new(functions: Arc<[Polynomial]>, bounds: Arc<[Bounds]>) -> Self {
        Self::laid_out(functions, bounds, BTreeMap::new())
    }

    fn laid_out(
        functions: Arc<[Polynomial]>,
        bounds: Arc<[Bounds]>,
        elementary: BTreeMap<usize, ElementaryRow>,
    ) -> Self {
        let (mut rows, mut terms, mut factors, none) =
            (Vec::new(), Vec::new(), Vec::new(), Polynomial::default());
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
            let [outer, inner] =
                elementary.get(&i).map_or([function, &none], |row| [&row.value, &row.argument]);
            let middle = terms.len() + outer.terms().len();
            rows.push([terms.len()..middle, middle..middle + inner.terms().len()]);
            for (monomial, coefficient) in outer.terms().chain(inner.terms()) {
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
        Self { functions, elementary, bounds, pattern, rows, terms, factors }
    }

    pub fn size(&self) -> usize {
        self.bounds.len()
    }

    /// The variables of one function. Some may be repeated.
    pub fn occurring(&self, row: usize) -> Vec<usize> {
        self.elementary
            .get(&row)
            .map_or_else(|| self.functions[row].occurring(), ElementaryRow::occurring)
    }

    /// Doubles around a variable's bound on `side`, unless that is the inside.
    pub fn bound(&self, variable: usize, side: Side) -> Option<Interval> {
        self.bounds[variable].value(side).map(Interval::of)
    }

    /// About the value of one function.
    pub fn value(&self, row: usize, point: &[f64]) -> f64 {
        self.evaluate(row, point)
    }

    /// About the summed sizes of one function's terms, to which its rounding is proportional.
    pub fn magnitude(&self, row: usize, point: &[f64]) -> f64 {
        let sizes =
            |part: usize| self.term_values(&self.rows[row][part], point).map(f64::abs).sum::<f64>();
        let inner = self
            .outer(row, point)
            .map(|(function, b)| function.estimate(b).abs() + function.slope(b).abs() * sizes(1));
        sizes(0) + inner.unwrap_or(0.0)
    }

    /// About the most that a polynomial row changes, to first order, if each variable moves so far.
    pub fn movement(&self, row: usize, point: &[f64], moves: &[f64]) -> f64 {
        let mut gradient = vec![0.0; self.pattern.span(row).len()];
        self.add_gradient(row, point, &mut gradient);
        self.pattern
            .row(row)
            .zip(gradient)
            .filter(|(_, slope)| *slope != 0.0)
            .map(|((j, _), slope)| slope.abs() * moves[j])
            .sum()
    }

    /// The range of one function on a box. It is everything, unless the function has values throughout.
    pub fn enclose(&self, row: usize, region: &[Interval]) -> Interval {
        self.evaluate(row, region)
    }

    /// `None` where an elementary function is not smooth.
    pub fn ball(&self, row: usize, point: &[Ball], bits: u64) -> Option<Ball> {
        let Some(ElementaryRow { value, function, argument }) = self.elementary.get(&row) else {
            return Some(self.functions[row].value(point, bits));
        };
        Some(
            value
                .value(point, bits)
                .sub(&function.on_ball(&argument.value(point, bits), bits)?, bits),
        )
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
    fn evaluate<D: Double>(&self, row: usize, point: &[D]) -> D {
        let sum = self.sum(&self.rows[row][0], point);
        self.outer(row, point).map_or(sum, |(function, b)| sum.plus(&-b.apply(function), 0))
    }

    /// The function of an elementary row, and its argument.
    #[inline]
    fn outer<D: Double>(&self, row: usize, point: &[D]) -> Option<(&Elementary, D)> {
        Some((&self.elementary.get(&row)?.function, self.sum(&self.rows[row][1], point)))
    }

    #[inline]
    fn add_gradient<D: Double>(&self, row: usize, point: &[D], entries: &mut [D]) {
        let inner = self
            .outer(row, point)
            .map(|(function, b)| (&self.rows[row][1], Some(-b.slope(function))));
        for (terms, weight) in [(&self.rows[row][0], None)].into_iter().chain(inner) {
            for term in &self.terms[terms.clone()] {
                let factors = &self.factors[term.factors.clone()];
                for (k, own) in factors.iter().enumerate() {
                    let lowered = factors
                        .iter()
                        .enumerate()
                        .map(|(j, f)| (point[f.variable], f.exponent - u32::from(j == k)));
                    let slope =
                        (D::coefficient(term) * f64::from(own.exponent)).times_powers(lowered, 0);
                    let slope = weight.map_or(slope, |weight| slope.times_power(&weight, 1, 0));
                    entries[own.entry as usize] = slope.plus(&entries[own.entry as usize], 0);
                }
            }
        }
    }

    #[inline]
    fn sum<D: Double>(&self, terms: &Range<usize>, point: &[D]) -> D {
        self.term_values(terms, point).fold(D::ZERO, |sum, term| sum.plus(&term, 0))
    }

    /// On a face of the orthant most terms have a factor of zero, and those are left out.
    #[inline]
    fn term_values<D: Double>(&self, terms: &Range<usize>, point: &[D]) -> impl Iterator<Item = D> {
        self.terms[terms.clone()].iter().filter_map(|term| {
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

impl ElementaryRow {
    pub fn all_of(problem: &Problem) -> BTreeMap<usize, Self> {
        let row = |(&i, function): (&usize, &Elementary)| {
            let value = Polynomial::variable(i);
            (
                i,
                Self {
                    argument: &value - &problem.functions[i],
                    value,
                    function: function.clone(),
                },
            )
        };
        problem.elementary.iter().map(row).collect()
    }

    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        Self {
            value: change(&self.value),
            function: self.function.clone(),
            argument: change(&self.argument),
        }
    }

    /// Whether no variable occurs, and it is seen to be zero.
    pub fn is_zero(&self) -> bool {
        let value = self.argument.to_constant().and_then(|b| self.function.exactly(&b));
        value.is_some() && value == self.value.to_constant()
    }

    pub fn occurring(&self) -> Vec<usize> {
        [self.value.occurring(), self.argument.occurring()].concat()
    }
}

/// The kinds of number for which coefficients are kept ready.
trait Double: Arithmetic + Copy + PartialEq + Mul<f64, Output = Self> + Neg<Output = Self> {
    const ZERO: Self;
    fn coefficient(term: &EnclosedTerm) -> Self;
    fn apply(self, function: &Elementary) -> Self;
    fn slope(self, function: &Elementary) -> Self;
}

impl Double for f64 {
    const ZERO: Self = 0.0;
    fn coefficient(term: &EnclosedTerm) -> Self {
        term.near
    }
    fn apply(self, function: &Elementary) -> Self {
        function.estimate(self)
    }
    fn slope(self, function: &Elementary) -> Self {
        function.slope(self)
    }
}

impl Double for Interval {
    const ZERO: Self = Self::ZERO;
    fn coefficient(term: &EnclosedTerm) -> Self {
        term.coefficient
    }
    fn apply(self, function: &Elementary) -> Self {
        if function.is_defined_on(self) { function.range(self) } else { Self::ALL }
    }
    fn slope(self, function: &Elementary) -> Self {
        if function.is_defined_on(self) { function.slopes(self) } else { Self::ALL }
    }
}
