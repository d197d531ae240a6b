//! Square systems in doubles: by elimination, or by iteration where that is far cheaper.

use std::sync::OnceLock;

use super::{Lu, Matrix, Pivoting, krylov, largest};
use crate::{Control, Result};

/// Up to this size, no order saves as much as finding it costs.
const SIZE_WITHOUT_ORDER: usize = 24;

const REFINEMENTS: usize = 3;

/// An order of elimination for every square matrix with one pattern.
pub(crate) struct Ordering {
    pub order: Vec<usize>,
    /// Whether elimination costs more than an iteration that runs to its end.
    fills_in: bool,
}

impl Ordering {
    fn natural(size: usize) -> Self {
        Self { order: (0..size).collect(), fills_in: false }
    }

    /// If the size is so small that the pattern plays no part.
    pub fn of_small(size: usize) -> Option<Self> {
        (size <= SIZE_WITHOUT_ORDER).then(|| Self::natural(size))
    }

    /// By approximate minimum degree.
    pub fn new(pattern: &Matrix) -> Self {
        let size = pattern.height();
        if let Some(natural) = Self::of_small(size) {
            return natural;
        }
        let sorted = pattern.transposed();
        let starts: Vec<_> = [0].into_iter().chain((0..size).map(|i| sorted.span(i).end)).collect();
        let indices: Vec<_> = sorted.columns.iter().map(|&j| j as usize).collect();
        let Ok((order, _, info)) = amd::order(size, &starts, &indices, &amd::Control::default())
        else {
            return Self::natural(size);
        };
        Self { order, fills_in: info.n_mult_subs_lu > 4 * krylov::MAX_STEPS * indices.len() }
    }
}

/// One square matrix, ready to solve with.
pub(crate) struct LinearSolver {
    /// The matrix after `rows` and `columns` have scaled it.
    scaled: Matrix,
    /// Powers of two.
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    order: Vec<usize>,
    pivoting: Pivoting,
    iterates: bool,
    lu: OnceLock<Lu>,
}

impl LinearSolver {
    pub fn new(matrix: &Matrix, ordering: &Ordering) -> Self {
        let (rows, columns) = matrix.equilibration();
        let scaled = matrix.map(|i, j, value| value * rows[i] * columns[j]);
        Self { rows, columns, pivoting: Pivoting::STABLE, ..Self::rough(scaled, ordering) }
    }

    /// For a matrix with the same pattern and similar entries, by the same units and pivots if they still serve.
    pub fn renewed(&self, matrix: &Matrix, control: &Control) -> Result<Option<Self>> {
        let Some(lu) = self.lu.get().filter(|_| self.scaled.has_pattern_of(matrix)) else {
            return Ok(None);
        };
        let scaled = matrix.map(|i, j, value| value * self.rows[i] * self.columns[j]);
        Ok(lu.renewed(&scaled, self.pivoting, control)?.map(|lu| Self {
            scaled,
            rows: self.rows.clone(),
            columns: self.columns.clone(),
            order: self.order.clone(),
            lu: lu.into(),
            ..*self
        }))
    }

    /// For a matrix that is in good units already, and a solution of half the digits.
    pub fn rough(scaled: Matrix, ordering: &Ordering) -> Self {
        let (rows, columns) = (vec![1.0; scaled.height()], vec![1.0; scaled.width]);
        let (order, iterates) = (ordering.order.clone(), ordering.fills_in);
        Self {
            scaled,
            rows,
            columns,
            order,
            pivoting: Pivoting::SPARSE,
            iterates,
            lu: OnceLock::new(),
        }
    }

    /// Whether it iterates, and has not had to fall back on elimination.
    pub fn is_iterative(&self) -> bool {
        self.iterates && self.lu.get().is_none()
    }

    /// About the solution. The rows of a singular matrix that get no pivot are left out.
    pub fn solve(&self, right: &[f64], control: &Control) -> Result<Vec<f64>> {
        control.check()?;
        if self.is_iterative() {
            let right: Vec<_> = right.iter().zip(&self.rows).map(|(b, r)| b * r).collect();
            if let Some(solution) = krylov::solve(&self.scaled, &right) {
                return Ok(solution.iter().zip(&self.columns).map(|(x, c)| x * c).collect());
            }
        }
        Ok(self.solve_many(right.as_chunks::<1>().0, control)?.into_flattened())
    }

    /// [`solve`](Self::solve) for a [`rough`](Self::rough) matrix, corrected if it misses by much.
    pub fn refined(&self, right: &[f64], control: &Control) -> Result<Vec<f64>> {
        let misses = |solution: &[f64]| {
            Vec::from_iter(
                right.iter().zip(self.scaled.times(solution)).map(|(b, image)| b - image),
            )
        };
        let size = |vector: &[f64]| largest(vector.iter().copied());
        let mut solution = self.solve(right, control)?;
        let mut rest = misses(&solution);
        for _ in 0..REFINEMENTS {
            if size(&rest) <= 1e-8 * size(right) {
                break;
            }
            let better = Vec::from_iter(
                solution.iter().zip(self.solve(&rest, control)?).map(|(x, change)| x + change),
            );
            match misses(&better) {
                less if size(&less) < 0.5 * size(&rest) => (solution, rest) = (better, less),
                _ => break,
            }
        }
        Ok(solution)
    }

    /// [`solve`](Self::solve) by elimination, for `N` right sides at once.
    pub fn solve_many<const N: usize>(
        &self,
        right: &[[f64; N]],
        control: &Control,
    ) -> Result<Vec<[f64; N]>> {
        let scale = |vector: &[[f64; N]], by: &[f64]| -> Vec<_> {
            vector.iter().zip(by).map(|(entry, factor)| entry.map(|x| x * factor)).collect()
        };
        Ok(scale(&self.factors(control)?.solve(&scale(right, &self.rows)), &self.columns))
    }

    pub fn factors(&self, control: &Control) -> Result<&Lu> {
        match self.lu.get() {
            Some(lu) => Ok(lu),
            None => Lu::new(&self.scaled, &self.order, self.pivoting, control)
                .map(|lu| self.lu.get_or_init(|| lu)),
        }
    }
}

/// About the z that minimises |A·z − `right`|² + `damping`²·|z|², for a matrix A of any shape. It solves
/// for z and the residual together, which stays as sparse as A.
pub(crate) fn least_squares(
    matrix: &Matrix,
    right: &[f64],
    damping: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let (height, transposed) = (matrix.height(), matrix.transposed());
    let (mut whole, is_entry) =
        (Matrix::new(height + matrix.width), |entry: &(usize, f64)| entry.1 != 0.0);
    for i in 0..height {
        whole.push(
            [(i, damping)]
                .into_iter()
                .chain(matrix.row(i).filter(is_entry).map(|(j, a)| (height + j, a))),
        );
    }
    for j in 0..matrix.width {
        whole.push([(height + j, -damping)].into_iter().chain(transposed.row(j).filter(is_entry)));
    }
    let (ordering, mut right) = (Ordering::new(&whole), right.to_vec());
    right.resize(whole.width, 0.0);
    let solver = LinearSolver::rough(whole, &ordering);
    Ok(solver.solve_many(right.as_chunks::<1>().0, control)?.into_flattened().split_off(height))
}
