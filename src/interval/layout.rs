//! Sparse functions laid out for evaluation in doubles and in intervals.

use malachite::Rational;
use std::collections::BTreeMap;
use std::ops::{Mul, Neg, Range};
use std::sync::Arc;
use std::sync::{Mutex, PoisonError};

use super::{ElementaryRow, Interval};
use crate::expr::Elementary;
use crate::matrix::Matrix;
use crate::matrix::Ordering;
use crate::poly::Arithmetic;
use crate::problem::AffineDoubles;
use crate::{Bounds, Polynomial, Side};

/// A function for each variable, and perhaps more after them. It holds no exact coefficient.
#[derive(Clone)]
pub(crate) struct Layout {
    pub bounds: Arc<[Bounds]>,
    /// Where the Jacobian of the paired functions has entries. Each row starts with its diagonal.
    pub pattern: Arc<Matrix>,
    /// Around the lower and the upper bound of each variable.
    ends: Vec<[Option<Interval>; 2]>,
    tables: Arc<Tables>,
    /// The last support whose Jacobian was ordered. Clones share it.
    ordered: Arc<Mutex<Option<Ordered>>>,
}

type Ordered = (Vec<usize>, Arc<Ordering>);

/// The functions, which layouts with other bounds share.
struct Tables {
    rows: Vec<Row>,
    linear: Vec<LinearTerm>,
    terms: Vec<EnclosedTerm>,
    factors: Vec<VariablePower>,
}

/// A sum, less an elementary function of another if there is one.
struct Row {
    sum: Sum,
    outer: Option<(Elementary, Sum)>,
}

/// Where the terms of a polynomial are. Most are linear, and those are quicker by themselves.
struct Sum {
    linear: Range<usize>,
    others: Range<usize>,
}

#[derive(Clone, Copy)]
struct Coefficient {
    range: Interval,
    /// A double in `range`.
    near: f64,
}

struct LinearTerm {
    coefficient: Coefficient,
    variable: u32,
    /// Its place in its row of the Jacobian.
    entry: u32,
}

struct EnclosedTerm {
    coefficient: Coefficient,
    factors: Range<usize>,
}

struct VariablePower {
    variable: usize,
    exponent: u32,
    /// Its derivative's place in its row of the Jacobian.
    entry: u32,
}

impl Layout {
    /// Each of the `elementary` rows takes the place of a function.
    pub fn new(
        functions: &[&Polynomial],
        bounds: Arc<[Bounds]>,
        elementary: &BTreeMap<usize, ElementaryRow>,
    ) -> Self {
        let count = functions.iter().map(|f| f.terms().len()).sum();
        let (mut rows, mut linear) =
            (Vec::with_capacity(functions.len()), Vec::with_capacity(count));
        let (mut terms, mut factors) = (Vec::new(), Vec::new());
        let mut pattern = Matrix::with_room(bounds.len(), bounds.len(), count + bounds.len());
        let (mut places, mut columns) = (vec![None; bounds.len()], Vec::new());
        for (i, &function) in functions.iter().enumerate() {
            let mut place = |j: usize| {
                *places[j].get_or_insert_with(|| {
                    columns.push(j);
                    columns.len() as u32 - 1
                })
            };
            if i < bounds.len() {
                place(i);
            }
            let mut lay_out = |part: &Polynomial| {
                let starts = (linear.len(), terms.len());
                for (monomial, coefficient) in part.terms() {
                    let (range, near) = Interval::with_nearest(coefficient);
                    let (coefficient, start) = (Coefficient { range, near }, factors.len());
                    if let Some(j) = monomial.to_variable() {
                        linear.push(LinearTerm {
                            coefficient,
                            variable: j as u32,
                            entry: place(j),
                        });
                        continue;
                    }
                    let factor = |(variable, exponent)| VariablePower {
                        variable,
                        exponent,
                        entry: place(variable),
                    };
                    factors.extend(monomial.powers().map(factor));
                    terms.push(EnclosedTerm { coefficient, factors: start..factors.len() });
                }
                Sum { linear: starts.0..linear.len(), others: starts.1..terms.len() }
            };
            let row = elementary.get(&i);
            rows.push(Row {
                sum: lay_out(row.map_or(function, |row| &row.value)),
                outer: row.map(|row| (row.function.clone(), lay_out(&row.argument))),
            });
            columns.iter().for_each(|&j| places[j] = None);
            if i < bounds.len() {
                pattern.push(columns.iter().map(|&j| (j, 0.0)));
            }
            columns.clear();
        }
        Self::of_tables(Tables { rows, linear, terms, factors }, pattern, bounds)
    }

    /// What [`new`](Self::new) makes of the same functions in fractions.
    pub fn of_doubles(doubles: &AffineDoubles, bounds: Arc<[Bounds]>) -> Self {
        let (size, count) = (bounds.len(), doubles.slopes.iter().filter(|a| **a != 0.0).count());
        let exactly = |near: f64| Coefficient { range: Interval::point(near), near };
        let (mut rows, mut terms) = (Vec::with_capacity(size), Vec::with_capacity(size));
        let mut linear = Vec::with_capacity(count);
        let mut pattern = Matrix::with_room(size, size, count + size);
        for (i, (slopes, constant)) in doubles.rows().enumerate() {
            let (starts, mut last) = ((linear.len(), terms.len()), 0);
            for (j, &slope) in slopes.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                last += u32::from(j != i);
                let entry = if j == i { 0 } else { last };
                linear.push(LinearTerm { coefficient: exactly(slope), variable: j as u32, entry });
            }
            if constant != 0.0 {
                terms.push(EnclosedTerm { coefficient: exactly(constant), factors: 0..0 });
            }
            let placed = linear[starts.0..].iter().map(|term| (term.entry, term.variable));
            pattern.push_pattern(last as usize + 1, placed.chain([(0, i as u32)]));
            let sum = Sum { linear: starts.0..linear.len(), others: starts.1..terms.len() };
            rows.push(Row { sum, outer: None });
        }
        Self::of_tables(Tables { rows, linear, terms, factors: Vec::new() }, pattern, bounds)
    }

    fn of_tables(tables: Tables, pattern: Matrix, bounds: Arc<[Bounds]>) -> Self {
        let ends = bounds
            .iter()
            .map(|range| [range.lower(), range.upper()].map(|end| end.map(Interval::of)))
            .collect();
        let (pattern, tables) = (Arc::new(pattern), Arc::new(tables));
        Self { bounds, pattern, ends, tables, ordered: Arc::default() }
    }

    /// With some variables fixed at other values.
    pub fn fixing(&self, values: &[(usize, Rational)]) -> Self {
        let mut layout = self.clone();
        let bounds = Arc::make_mut(&mut layout.bounds);
        for (i, value) in values {
            (bounds[*i], layout.ends[*i]) =
                (Bounds::fixed(value.clone()), [Some(Interval::of(value)); 2]);
        }
        layout
    }

    /// The order of elimination on a support, whose pattern `jacobian` gives.
    pub fn ordering(&self, support: &[usize], jacobian: impl FnOnce() -> Matrix) -> Arc<Ordering> {
        if let Some(natural) = Ordering::of_small(support.len()) {
            return Arc::new(natural);
        }
        let last = || self.ordered.lock().unwrap_or_else(PoisonError::into_inner);
        let known =
            last().as_ref().filter(|known| known.0 == support).map(|known| Arc::clone(&known.1));
        known.unwrap_or_else(|| {
            let ordering = Arc::new(Ordering::new(&jacobian()));
            *last() = Some((support.to_vec(), Arc::clone(&ordering)));
            ordering
        })
    }

    pub fn size(&self) -> usize {
        self.bounds.len()
    }

    /// Whether each of the first `count` functions is affine in the first `count` variables.
    pub fn is_affine(&self, count: usize) -> bool {
        let is_affine = |Row { sum, outer }: &Row| {
            outer.is_none()
                && self.tables.terms[sum.others.clone()].iter().all(|term| term.factors.is_empty())
                && (count == self.size()
                    || self.tables.linear[sum.linear.clone()]
                        .iter()
                        .all(|term| (term.variable as usize) < count))
        };
        self.tables.rows[..count].iter().all(is_affine)
    }

    /// Doubles around a variable's bound on `side`, unless that is the inside.
    pub fn bound(&self, variable: usize, side: Side) -> Option<Interval> {
        match side {
            Side::Lower => self.ends[variable][0],
            Side::Upper => self.ends[variable][1],
            _ => None,
        }
    }

    /// About the value of one function.
    pub fn value(&self, row: usize, point: &[f64]) -> f64 {
        self.evaluate(row, point)
    }

    /// About the summed sizes of one function's terms, to which its rounding is proportional.
    pub fn magnitude(&self, row: usize, point: &[f64]) -> f64 {
        let sizes = |sum: &Sum| self.term_values(sum, point).map(f64::abs).sum::<f64>();
        let inner = self.outer(row, point).map(|(function, argument, b)| {
            function.estimate(b).abs() + function.slope(b).abs() * sizes(argument)
        });
        sizes(&self.tables.rows[row].sum) + inner.unwrap_or(0.0)
    }

    /// About the most that a polynomial row changes, to first order, if each variable moves so far.
    pub fn movement(&self, row: usize, point: &[f64], moves: &[f64]) -> f64 {
        self.gradient(row, point)
            .into_iter()
            .filter(|(_, slope)| *slope != 0.0)
            .map(|(j, slope)| slope.abs() * moves[j])
            .sum()
    }

    /// The range of one function on a box. It is everything, unless the function has values throughout.
    pub fn enclose(&self, row: usize, region: &[Interval]) -> Interval {
        self.evaluate(row, region)
    }

    /// About the entries of the Jacobian, in the order of `pattern`.
    pub fn jacobian(&self, point: &[f64], entries: &mut [f64]) {
        entries.fill(0.0);
        (0..self.size())
            .for_each(|row| self.add_gradient(row, point, &mut entries[self.pattern.span(row)]));
    }

    /// The same as a matrix.
    pub fn jacobian_matrix(&self, point: &[f64]) -> Matrix {
        let mut matrix = Matrix::clone(&self.pattern);
        self.jacobian(point, &mut matrix.values);
        matrix
    }

    /// About one row of the Jacobian, with the variable of each entry.
    pub fn gradient(&self, row: usize, point: &[f64]) -> Vec<(usize, f64)> {
        let mut gradient = vec![0.0; self.pattern.span(row).len()];
        self.add_gradient(row, point, &mut gradient);
        self.pattern.row(row).zip(gradient).map(|((j, _), slope)| (j, slope)).collect()
    }

    /// Gives `add` about each second derivative of one function, in parts that are to be summed.
    pub fn hessian(&self, row: usize, point: &[f64], mut add: impl FnMut(usize, usize, f64)) {
        let mut add_terms = |sum: &Sum, weight: f64| {
            for term in &self.tables.terms[sum.others.clone()] {
                let factors = &self.tables.factors[term.factors.clone()];
                for (a, b) in
                    (0..factors.len()).flat_map(|a| (0..factors.len()).map(move |b| (a, b)))
                {
                    let count = factors[a].exponent * (factors[b].exponent - u32::from(a == b));
                    let lowered = factors.iter().enumerate().map(|(k, f)| {
                        (point[f.variable], f.exponent - u32::from(k == a) - u32::from(k == b))
                    });
                    if count > 0 {
                        add(
                            factors[a].variable,
                            factors[b].variable,
                            (weight * term.coefficient.near * f64::from(count))
                                .times_powers(lowered, 0),
                        );
                    }
                }
            }
        };
        add_terms(&self.tables.rows[row].sum, 1.0);
        let Some((function, argument, b)) = self.outer(row, point) else { return };
        let (slope, step) = (function.slope(b), 1e-7 * b.abs().max(1e-9));
        add_terms(argument, -slope);
        // The argument holds neither the row's own variable, which is first, nor any that the value holds.
        let (curvature, gradient) = (
            (function.slope(b + step) - slope) / (step * slope * slope),
            self.gradient(row, point),
        );
        for (&(i, p), &(j, q)) in gradient[1..]
            .iter()
            .flat_map(|p| gradient[1..].iter().map(move |q| (p, q)))
            .filter(|_| curvature.is_finite())
        {
            add(i, j, -curvature * p * q);
        }
    }

    /// The ranges on a box of one row of the Jacobian, in the order of `pattern`.
    pub fn enclose_gradient(&self, row: usize, region: &[Interval]) -> Vec<Interval> {
        let mut gradient = Vec::new();
        self.enclose_gradient_in(row, region, &mut gradient);
        gradient
    }

    /// The same, in the room of `gradient`.
    pub fn enclose_gradient_in(
        &self,
        row: usize,
        region: &[Interval],
        gradient: &mut Vec<Interval>,
    ) {
        gradient.clear();
        gradient.resize(self.pattern.span(row).len(), Interval::ZERO);
        self.add_gradient(row, region, gradient);
    }

    #[inline]
    fn evaluate<D: Double>(&self, row: usize, point: &[D]) -> D {
        let sum = self.sum(&self.tables.rows[row].sum, point);
        self.outer(row, point).map_or(sum, |(function, _, b)| sum.plus(&-b.apply(function), 0))
    }

    /// The function of an elementary row, its argument, and the value of that.
    #[inline]
    fn outer<D: Double>(&self, row: usize, point: &[D]) -> Option<(&Elementary, &Sum, D)> {
        let (function, argument) = self.tables.rows[row].outer.as_ref()?;
        Some((function, argument, self.sum(argument, point)))
    }

    #[inline]
    fn add_gradient<D: Double>(&self, row: usize, point: &[D], entries: &mut [D]) {
        let inner = self
            .outer(row, point)
            .map(|(function, argument, b)| (argument, Some(-b.slope(function))));
        for (sum, weight) in [(&self.tables.rows[row].sum, None)].into_iter().chain(inner) {
            let mut add = |slope: D, entry: u32| {
                let slope = weight.map_or(slope, |weight| slope.times_power(&weight, 1, 0));
                entries[entry as usize] = slope.plus(&entries[entry as usize], 0);
            };
            self.tables.linear[sum.linear.clone()]
                .iter()
                .for_each(|term| add(D::of(term.coefficient), term.entry));
            for term in &self.tables.terms[sum.others.clone()] {
                let factors = &self.tables.factors[term.factors.clone()];
                for (k, own) in factors.iter().enumerate() {
                    let lowered = factors
                        .iter()
                        .enumerate()
                        .map(|(j, f)| (point[f.variable], f.exponent - u32::from(j == k)));
                    add(
                        (D::of(term.coefficient) * f64::from(own.exponent))
                            .times_powers(lowered, 0),
                        own.entry,
                    );
                }
            }
        }
    }

    #[inline]
    fn sum<D: Double>(&self, terms: &Sum, point: &[D]) -> D {
        self.term_values(terms, point).fold(D::ZERO, |sum, term| sum.plus(&term, 0))
    }

    /// On a face of the orthant most terms have a factor of zero, and those are left out.
    #[inline]
    fn term_values<D: Double>(&self, sum: &Sum, point: &[D]) -> impl Iterator<Item = D> {
        let times = |product: D, variable: usize, exponent| {
            (point[variable] != D::ZERO).then(|| product.times_power(&point[variable], exponent, 0))
        };
        let linear = self.tables.linear[sum.linear.clone()]
            .iter()
            .filter_map(move |term| times(D::of(term.coefficient), term.variable as usize, 1));
        let others = self.tables.terms[sum.others.clone()].iter().filter_map(move |term| {
            self.tables.factors[term.factors.clone()]
                .iter()
                .try_fold(D::of(term.coefficient), |product, f| {
                    times(product, f.variable, f.exponent)
                })
        });
        linear.chain(others)
    }
}

/// The kinds of number for which coefficients are kept ready.
trait Double: Arithmetic + Copy + PartialEq + Mul<f64, Output = Self> + Neg<Output = Self> {
    const ZERO: Self;
    fn of(coefficient: Coefficient) -> Self;
    fn apply(self, function: &Elementary) -> Self;
    fn slope(self, function: &Elementary) -> Self;
}

impl Double for f64 {
    const ZERO: Self = 0.0;
    fn of(coefficient: Coefficient) -> Self {
        coefficient.near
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
    fn of(coefficient: Coefficient) -> Self {
        coefficient.range
    }
    fn apply(self, function: &Elementary) -> Self {
        if function.is_defined_on(self) { function.range(self) } else { Self::ALL }
    }
    fn slope(self, function: &Elementary) -> Self {
        if function.is_defined_on(self) { function.slopes(self) } else { Self::ALL }
    }
}
