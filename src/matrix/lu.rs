//! Gaussian elimination row by row, after Gilbert and Peierls, in time proportional to its arithmetic.

use std::mem::take;

use super::Matrix;
use crate::{Control, Result, limits};

const NO_STEP: u32 = u32::MAX;

/// A pivot that is used again may have sunk to this part of the share that it needed, so that one near the
/// threshold does not cause a new search each time.
const SLACK: f64 = 0.1;

/// How a row's pivot is chosen.
#[derive(Clone, Copy)]
pub(crate) struct Pivoting {
    /// The diagonal is the pivot if it has this share of the row's largest entry, since the ordering
    /// counts on it to keep the factors sparse.
    pub diagonal_share: f64,
    /// A row that is reduced to at most this gets no pivot.
    pub negligible: f64,
}

impl Pivoting {
    /// Loses about three digits at worst.
    pub const STABLE: Self = Self { diagonal_share: 1e-3, negligible: 0.0 };

    /// May lose half the digits, which a step of Newton's method can spare.
    pub const SPARSE: Self = Self { diagonal_share: 1e-8, negligible: 0.0 };
}

/// The factors L and U of the rows that got a pivot. L has ones on its diagonal, and U the exact inverses of the `reciprocals`.
#[derive(Clone)]
pub(crate) struct Lu {
    /// The row and the column of each step's pivot.
    pub pivots: Vec<(usize, usize)>,
    pub reciprocals: Vec<f64>,
    /// For each step, the multiples of earlier steps that were taken from its row.
    lower: Matrix,
    /// What was left of each step's row, without the pivot.
    upper: Matrix,
}

/// Finds the steps that reach a row.
struct Reach {
    step_of_column: Vec<u32>,
    /// For each step, the first entries of its upper row that reach as much as all do, if known.
    pruned: Vec<Option<usize>>,
    /// The last row that met each column.
    visitor: Vec<usize>,
    stack: Vec<(usize, std::ops::Range<usize>)>,
    /// Each step stands after those that it changes.
    steps: Vec<usize>,
    /// The columns met that have no pivot yet.
    open: Vec<usize>,
}

impl Lu {
    /// Takes the rows in `order`.
    pub fn new(
        matrix: &Matrix,
        order: &[usize],
        pivoting: Pivoting,
        control: &Control,
    ) -> Result<Self> {
        let (lower, upper) =
            (Matrix::like(matrix, order.len()), Matrix::like(matrix, matrix.width));
        let mut lu = Self {
            pivots: Vec::with_capacity(order.len()),
            reciprocals: Vec::with_capacity(order.len()),
            lower,
            upper,
        };
        let mut reach = Reach::new(matrix.width);
        let (mut work, mut multiples) = (vec![0.0; matrix.width], Vec::with_capacity(order.len()));
        for (count, &row) in order.iter().enumerate() {
            control.check_every(count)?;
            limits::FACTOR_ENTRIES.check(lu.entries())?;
            reach.find(matrix, row, &lu.upper);
            matrix.row(row).for_each(|(j, value)| work[j] = value);
            multiples.clear();
            for &step in reach.steps.iter().rev() {
                let multiple = take(&mut work[lu.pivots[step].1]) * lu.reciprocals[step];
                if multiple != 0.0 {
                    lu.upper.row(step).for_each(|(j, value)| work[j] -= multiple * value);
                }
                multiples.push((step, multiple));
            }
            let size =
                |j: usize| work[j].abs() / if j == row { pivoting.diagonal_share } else { 1.0 };
            let usable =
                reach.open.iter().copied().filter(|&j| work[j].abs() > pivoting.negligible);
            if let Some(column) = usable.max_by(|&a, &b| size(a).total_cmp(&size(b))) {
                reach.step_of_column[column] = lu.pivots.len() as u32;
                lu.pivots.push((row, column));
                lu.reciprocals.push(1.0 / work[column]);
                lu.lower.push(multiples.iter().copied());
                lu.upper.push(reach.open.iter().filter(|&&j| j != column).map(|&j| (j, work[j])));
                reach.prune(column, &mut lu.upper);
            }
            reach.open.iter().for_each(|&j| work[j] = 0.0);
        }
        Ok(lu)
    }

    /// The factors of another square matrix with the same pattern, by the same pivots, unless one of them has
    /// become too small. It saves the search for the pattern, which is most of the work on a small matrix.
    pub fn renewed(
        &self,
        matrix: &Matrix,
        pivoting: Pivoting,
        control: &Control,
    ) -> Result<Option<Self>> {
        if self.pivots.len() < matrix.width {
            return Ok(None);
        }
        let (mut lu, mut work) = (self.clone(), vec![0.0; matrix.width]);
        for (step, &(row, column)) in self.pivots.iter().enumerate() {
            control.check_every(step)?;
            matrix.row(row).for_each(|(j, value)| work[j] = value);
            for k in self.lower.span(step) {
                let earlier = self.lower.columns[k] as usize;
                let multiple = take(&mut work[self.pivots[earlier].1]) * lu.reciprocals[earlier];
                lu.upper.row(earlier).for_each(|(j, value)| work[j] -= multiple * value);
                lu.lower.values[k] = multiple;
            }
            let (pivot, mut most) = (take(&mut work[column]), 0.0f64);
            for k in self.upper.span(step) {
                lu.upper.values[k] = take(&mut work[self.upper.columns[k] as usize]);
                most = most.max(lu.upper.values[k].abs());
            }
            if pivot.abs() <= SLACK * pivoting.diagonal_share * most {
                return Ok(None);
            }
            lu.reciprocals[step] = 1.0 / pivot;
        }
        Ok(Some(lu))
    }

    /// The most multiples that were taken from one row.
    pub fn longest_reduction(&self) -> usize {
        self.lower.longest_row()
    }

    /// About |L|·|U|·`vector`, if each row has a pivot.
    pub fn sizes_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut inner = self.upper.sizes_times(vector);
        for (step, &(_, column)) in self.pivots.iter().enumerate() {
            inner[step] += vector[column] / self.reciprocals[step].abs();
        }
        let mut product = vec![0.0; vector.len()];
        for (step, rest) in self.lower.sizes_times(&inner).into_iter().enumerate() {
            product[self.pivots[step].0] = inner[step] + rest;
        }
        product
    }

    /// [`solve`](Self::solve) with every term taken at its size, so that nothing cancels.
    pub fn solve_sizes(&self, right: &[f64]) -> Vec<f64> {
        let mut forward: Vec<f64> = Vec::with_capacity(self.pivots.len());
        for (step, &(row, _)) in self.pivots.iter().enumerate() {
            let terms = self.lower.row(step).map(|(j, value)| value.abs() * forward[j]);
            forward.push(right[row] + terms.sum::<f64>());
        }
        let mut solution = vec![0.0; self.upper.width];
        for (step, &(_, column)) in self.pivots.iter().enumerate().rev() {
            let terms = self.upper.row(step).map(|(j, value)| value.abs() * solution[j]);
            solution[column] = (forward[step] + terms.sum::<f64>()) * self.reciprocals[step].abs();
        }
        solution
    }

    pub fn entries(&self) -> usize {
        self.lower.values.len() + self.upper.values.len() + self.pivots.len()
    }

    /// Solves the rows that have a pivot, for `N` right sides at once. Other unknowns are zero.
    pub fn solve<const N: usize>(&self, right: &[[f64; N]]) -> Vec<[f64; N]> {
        fn reduce<const N: usize>(
            mut sum: [f64; N],
            row: impl Iterator<Item = (usize, f64)>,
            known: &[[f64; N]],
        ) -> [f64; N] {
            row.for_each(|(j, value)| (0..N).for_each(|k| sum[k] -= value * known[j][k]));
            sum
        }
        let mut forward = Vec::with_capacity(self.pivots.len());
        for (step, &(row, _)) in self.pivots.iter().enumerate() {
            forward.push(reduce(right[row], self.lower.row(step), &forward));
        }
        let mut solution = vec![[0.0; N]; self.upper.width];
        for (step, &(_, column)) in self.pivots.iter().enumerate().rev() {
            let sum = reduce(forward[step], self.upper.row(step), &solution);
            solution[column] = sum.map(|x| x * self.reciprocals[step]);
        }
        solution
    }
}

impl Reach {
    fn new(width: usize) -> Self {
        Self {
            step_of_column: vec![NO_STEP; width],
            pruned: vec![None; width],
            visitor: vec![usize::MAX; width],
            stack: Vec::with_capacity(width),
            steps: Vec::with_capacity(width),
            open: Vec::with_capacity(width),
        }
    }

    fn find(&mut self, matrix: &Matrix, row: usize, upper: &Matrix) {
        self.steps.clear();
        self.open.clear();
        for (column, _) in matrix.row(row) {
            self.visit(column, row, upper);
            while let Some((step, rest)) = self.stack.last_mut() {
                match rest.find(|&k| self.visitor[upper.columns[k] as usize] != row) {
                    Some(k) => self.visit(upper.columns[k] as usize, row, upper),
                    None => {
                        self.steps.push(*step);
                        self.stack.pop();
                    }
                }
            }
        }
    }

    fn visit(&mut self, column: usize, row: usize, upper: &Matrix) {
        if std::mem::replace(&mut self.visitor[column], row) == row {
            return;
        }
        match self.step_of_column[column] {
            NO_STEP => self.open.push(column),
            step => {
                let (step, span) = (step as usize, upper.span(step as usize));
                self.stack.push((step, span.start..self.pruned[step].unwrap_or(span.end)));
            }
        }
    }

    /// Eisenstat and Liu: a step that holds the new pivot's column reaches its own open columns
    /// through the new step.
    fn prune(&mut self, column: usize, upper: &mut Matrix) {
        for &step in &self.steps {
            let span = upper.span(step);
            if self.pruned[step].is_none() && upper.columns[span.clone()].contains(&(column as u32))
            {
                let mut end = span.start;
                for k in span {
                    if self.step_of_column[upper.columns[k] as usize] != NO_STEP {
                        upper.columns.swap(k, end);
                        upper.values.swap(k, end);
                        end += 1;
                    }
                }
                self.pruned[step] = Some(end);
            }
        }
    }
}
