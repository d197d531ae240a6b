//! Proved bounds on the inverse of a sparse matrix of doubles, with no table of that inverse.

use crate::matrix::{LinearSolver, Matrix, Ordering, dot, largest, least_eigenvalue};
use crate::{Control, Result};

/// Rows of the inverse that are found together, so that the work fills vector registers.
const BATCH: usize = 8;

/// Up to this size, the rows of the inverse cost least. They also give the sharpest bound.
const SIZE_FOR_ROWS: usize = 48;

/// The products that those rows may take before a normwise bound is tried first: some 50 ms.
const CHEAP_PRODUCTS: usize = 200_000_000;

/// Entries and weights stay within this factor of 1, so that `ABSOLUTE` covers all underflow.
const RANGE: f64 = 1e100;
const ABSOLUTE: f64 = 1e-200;

/// Beside the rounding that the comparison allows for such a load, all underflow is nothing.
const TINIEST_LOAD: f64 = 1e-290;

/// For a regular matrix J: wherever |J·z| ≤ `loads`, entry by entry, |z| ≤ `responses`.
pub(super) struct InverseBound {
    pub loads: Vec<f64>,
    pub responses: Vec<f64>,
}

/// A square matrix, and what a bound on its inverse is asked for.
pub(super) struct Inversion<'a> {
    pub matrix: &'a Matrix,
    pub ordering: &'a Ordering,
    pub solver: &'a LinearSolver,
    /// The bound is for these loads or larger ones.
    pub loads: &'a [f64],
    /// A typical size of each unknown.
    pub scales: &'a [f64],
    pub control: &'a Control,
}

impl Inversion<'_> {
    /// `None` if the matrix is singular, or too nearly so.
    pub fn bound(&self) -> Result<Option<InverseBound>> {
        let size = self.loads.len();
        let weights = self.loads.iter().chain(self.scales).flat_map(|&x| [x, 1.0 / x]);
        if largest(self.matrix.values.iter().chain(self.loads).copied()) > RANGE {
            return Ok(None);
        } else if largest(weights) > RANGE {
            return self.of_tiny_loads();
        }
        if size > SIZE_FOR_ROWS {
            if let Some(bound) = self.by_comparison()? {
                return Ok(Some(bound));
            }
            let factors = self.solver.factors(self.control)?;
            if factors.pivots.len() < size {
                return Ok(None);
            } else if size * factors.entries() > CHEAP_PRODUCTS
                && let Some(bound) = self.by_singular_value()?
            {
                return Ok(Some(bound));
            }
        }
        self.by_rows()
    }

    /// Only the comparison matrix keeps such loads apart. The other bounds need them raised.
    fn of_tiny_loads(&self) -> Result<Option<InverseBound>> {
        if self.loads.iter().all(|&load| load > TINIEST_LOAD)
            && let Some(bound) = self.by_comparison()?
        {
            return Ok(Some(bound));
        }
        let [loads, scales] = [self.loads, self.scales]
            .map(|sizes| Vec::from_iter(sizes.iter().map(|x| x.clamp(1e20 / RANGE, 0.5 * RANGE))));
        let fits = self.loads.iter().zip(&loads).all(|(own, raised)| own <= raised)
            && !self.scales.iter().any(|x| x.is_nan());
        if fits { Inversion { loads: &loads, scales: &scales, ..*self }.bound() } else { Ok(None) }
    }

    /// A relative error that covers any sum of products along a row or a column, several times over.
    fn rounding(&self, longest: usize) -> f64 {
        2.0 * (longest + 4) as f64 * f64::EPSILON
    }

    /// For an H-matrix: a positive v that the comparison matrix takes above the loads is a bound.
    pub fn by_comparison(&self) -> Result<Option<InverseBound>> {
        if (0..self.loads.len()).any(|i| self.matrix.diagonal(i) == 0.0) {
            return Ok(None);
        }
        let comparison = self.matrix.map(|i, j, a| if i == j { a.abs() } else { -a.abs() });
        let mut responses = match comparison.values == self.matrix.values {
            true => self.solver.solve(self.loads, self.control)?,
            false => {
                LinearSolver::new(&comparison, self.ordering).solve(self.loads, self.control)?
            }
        };
        responses.iter_mut().for_each(|v| *v *= 1.5);
        let rounding = self.rounding(comparison.longest_row());
        let (images, sizes) = (comparison.times(&responses), comparison.sizes_times(&responses));
        let holds =
            |i: usize| responses[i] > 0.0 && images[i] - rounding * sizes[i] > self.loads[i];
        Ok((0..responses.len())
            .all(holds)
            .then(|| InverseBound { loads: self.loads.to_vec(), responses }))
    }

    /// From the solver's own factors, with each term taken at its size. It costs about two solves, and is too crude
    /// where their terms cancel much.
    pub fn by_factors(&self) -> Result<Option<InverseBound>> {
        let (LinearSolver { rows, columns, .. }, factors) =
            (self.solver, self.solver.factors(self.control)?);
        if factors.pivots.len() < self.loads.len() {
            return Ok(None);
        }
        let loads = Vec::from_iter(self.loads.iter().zip(rows).map(|(u, unit)| u * unit));
        let mut responses = factors.solve_sizes(&loads);
        responses.iter_mut().for_each(|v| *v *= 1.25);
        let is_in_range = |x: &f64| (1.0 / RANGE..=RANGE).contains(&x.abs());
        let rounding = self.rounding(factors.longest_reduction());
        let holds = [&loads, &responses, columns, &factors.reciprocals]
            .iter()
            .all(|sizes| sizes.iter().all(is_in_range))
            && factors
                .sizes_times(&responses)
                .iter()
                .zip(&loads)
                .all(|(e, u)| rounding * e <= u / 8.0);
        responses.iter_mut().zip(columns).for_each(|(v, unit)| *v *= unit);
        Ok(holds.then(|| InverseBound { loads: self.loads.to_vec(), responses }))
    }

    /// From |z| ≤ |Y|·|J·z| + |I − Y·J|·|z|, with the rows of an approximate inverse Y made and
    /// used a few at a time.
    pub fn by_rows(&self) -> Result<Option<InverseBound>> {
        let (size, transposed) = (self.loads.len(), self.matrix.transposed());
        let solver = LinearSolver::new(&transposed, self.ordering);
        let product_rounding = self.rounding(transposed.longest_row());
        let upward = 1.0 + self.rounding(2 * size);
        let magnitudes = self.matrix.sizes_times(self.scales);
        let (mut direct, mut defects) = (Vec::new(), Vec::new());
        for first in (0..size).step_by(BATCH) {
            self.control.check()?;
            let unit =
                |i: usize| std::array::from_fn::<f64, BATCH, _>(|k| f64::from(i == first + k));
            let rows = solver.solve_many(&(0..size).map(unit).collect::<Vec<_>>(), self.control)?;
            let (mut reach, mut defect) = ([0.0; BATCH], [0.0; BATCH]);
            for j in 0..size {
                let mut product = [0.0; BATCH];
                for (i, a) in transposed.row(j) {
                    (0..BATCH).for_each(|k| product[k] += a * rows[i][k]);
                }
                if let Some(diagonal) = j.checked_sub(first).and_then(|k| product.get_mut(k)) {
                    *diagonal -= 1.0;
                }
                for k in 0..BATCH {
                    reach[k] += rows[j][k].abs() * self.loads[j];
                    defect[k] += product[k].abs() * self.scales[j]
                        + rows[j][k].abs() * (product_rounding * magnitudes[j] + ABSOLUTE);
                }
            }
            direct.extend(reach.map(|x| x * upward + ABSOLUTE).into_iter().take(size - first));
            defects.extend(defect.map(|x| x * upward + ABSOLUTE).into_iter().take(size - first));
            if largest((first..defects.len()).map(|i| defects[i] / self.scales[i])) > 0.49 {
                return Ok(None);
            }
        }
        let relative = 2.0 * largest(direct.iter().zip(self.scales).map(|(x, s)| x / s));
        let responses =
            direct.iter().zip(&defects).map(|(x, defect)| (x + defect * relative) * upward);
        Ok(Some(InverseBound { loads: self.loads.to_vec(), responses: responses.collect() }))
    }

    /// From a lower bound on the least singular value of the equilibrated matrix (Rump).
    pub fn by_singular_value(&self) -> Result<Option<InverseBound>> {
        let (size, (rows, columns)) = (self.loads.len(), self.matrix.equilibration());
        if largest(rows.iter().chain(&columns).flat_map(|&x| [x, 1.0 / x])) > RANGE {
            return Ok(None);
        }
        let scaled = self.matrix.map(|i, j, a| a * (rows[i] * columns[j]));
        let transposed = scaled.transposed();
        let products: usize = (0..size).map(|j| transposed.span(j).len().pow(2)).sum();
        if products > 200 * scaled.values.len() {
            return Ok(None);
        }
        let sums = scaled.sizes_times(&transposed.sizes_times(&vec![1.0; size]));
        let rounding = self.rounding(scaled.longest_row()) * largest(sums) + ABSOLUTE;
        let gram = scaled.gram();
        let estimate = self.least_eigenvalue_estimate(&gram)?;
        for shift in
            [estimate / 4.0, estimate / 256.0].into_iter().filter(|&shift| shift > 4.0 * rounding)
        {
            if let Some(least) = least_eigenvalue(&gram, shift, self.control)?
                .filter(|&least| least > 2.0 * rounding)
            {
                let load = largest(self.loads.iter().zip(&rows).map(|(u, r)| u * r));
                // The least singular value is above √(least/2), and 2 is above √2 by any rounding.
                let response = 2.0 * load * (size as f64 / least).sqrt();
                let loads = rows.iter().map(|r| load / r).collect();
                return Ok(Some(InverseBound {
                    loads,
                    responses: columns.iter().map(|c| c * response).collect(),
                }));
            }
        }
        Ok(None)
    }

    /// By a few steps of inverse iteration.
    fn least_eigenvalue_estimate(&self, matrix: &Matrix) -> Result<f64> {
        let solver = LinearSolver::new(matrix, &Ordering::new(matrix));
        let mut vector: Vec<_> = (0..matrix.width).map(|i| 1.0 + (i * i % 17) as f64).collect();
        let mut length = 1.0;
        for _ in 0..4 {
            vector = solver.solve(&vector, self.control)?;
            length = dot(&vector, &vector).sqrt();
            vector.iter_mut().for_each(|x| *x /= length);
        }
        Ok(1.0 / length)
    }
}
