//! The format's regularity test, with room for all that doubles lose.
//!
//! It is made on enclosures that hold the checker's, with an approximate inverse X of their middle. A test that passes so
//! passes with the checker's own matrices too, since |M⁻¹| ≤ (I − |I − X·M|)⁻¹·|X|.

use crate::collecting::Collect;
use crate::interval::{Ball, Interval};
use crate::limits::Limit;
use crate::matrix::{LinearSolver, Lu, Matrix, Ordering, Pivoting, dot, largest, power_of_two};
use crate::{Control, Polynomial, Result};

/// The inverse is dense, here and in the checker.
const UNKNOWNS: Limit = Limit::new("the unknowns of a point in a certificate", 2_000);

/// The share of its weight that the image of a row may have.
const CONTRACTION: f64 = 0.95;

/// Steps of the power method towards the weights that suit best.
const ROUNDS: usize = 12;

/// Beside the size of an entry, this covers the rounding of any product with it.
const ROUNDING: f64 = 1e-12;

/// The enclosures of one polynomial's derivatives, each with its column.
pub(super) type Row = Vec<(usize, Interval)>;

/// The row of a polynomial on `ranges`, and the size of `value`, in a unit that keeps them within doubles.
/// `column` gives the place of a variable and the unit of its weight.
pub(super) fn row_of(
    polynomial: &Polynomial,
    value: &Ball,
    ranges: &[Ball],
    column: &dyn Fn(usize) -> (usize, Ball),
    bits: u64,
) -> (Row, f64) {
    let entries = polynomial
        .gradient()
        .iter()
        .map(|(i, derivative)| {
            let (place, unit) = column(*i);
            (place, Ball::evaluate(derivative, ranges, bits).mul(&unit, bits))
        })
        .collect_vec();
    let size = entries.iter().map(|entry| entry.1.size_exponent()).max().unwrap_or(0);
    let doubles = |ball: &Ball| ball.mul(&Ball::dyadic(1.into(), -size), bits).doubles();
    (
        entries.iter().map(|(place, entry)| (*place, doubles(entry))).collect_vec(),
        doubles(value).size(),
    )
}

/// As many of the rows as there are columns, which seem to be independent.
pub(super) fn independent(
    rows: &[Row],
    width: usize,
    control: &Control,
) -> Result<Option<Vec<usize>>> {
    let mut chosen = (0..rows.len()).collect_vec();
    if rows.len() > width {
        let middle = middles(rows, width);
        let units =
            chosen.iter().map(|&i| largest(middle.row(i).map(|entry| entry.1))).collect_vec();
        let scaled = middle.map(|i, _, value| value / power_of_two(units[i]));
        let pivoting = Pivoting { diagonal_share: 1.0, negligible: 1e-9 };
        chosen = Lu::new(&scaled, &chosen, pivoting, control)?
            .pivots
            .iter()
            .map(|pivot| pivot.0)
            .collect_vec();
    }
    Ok((chosen.len() == width).then_some(chosen))
}

/// Short weights of at most 1 with which a square matrix passes, where `misses` are the numbers e.
pub(super) fn weights(rows: &[Row], misses: &[f64], control: &Control) -> Result<Option<Vec<f64>>> {
    let size = rows.len();
    UNKNOWNS.check(size)?;
    if rows.iter().flatten().any(|entry| !entry.1.is_bounded()) {
        return Ok(None);
    }
    let radius = |entry: Interval| 0.5 * entry.width() + ROUNDING * entry.size();
    let mut radii = Matrix::new(size);
    rows.iter().for_each(|row| radii.push(row.iter().map(|&(j, entry)| (j, radius(entry)))));
    let inverse = inverse_sizes(&middles(rows, size), control)?;
    let mut weights = vec![1.0; size];
    for _ in 0..ROUNDS {
        control.spend((size * size) as u64)?;
        let load = radii.times(&weights).iter().zip(misses).map(|(a, b)| a + b).collect_vec();
        let image = inverse.iter().map(|(row, residual)| dot(row, &load) + residual).collect_vec();
        if image.iter().zip(&weights).all(|(image, weight)| *image < CONTRACTION * weight) {
            return Ok(Some(weights));
        } else if image.iter().zip(&weights).all(|(image, weight)| image > weight) {
            break;
        }
        let top = largest(image.iter().copied());
        weights = image
            .iter()
            .map(|image| ((image / top * 4096.0).floor() + 1.0).min(4096.0) / 4096.0)
            .collect_vec();
    }
    Ok(None)
}

fn middles(rows: &[Row], width: usize) -> Matrix {
    let mut matrix = Matrix::new(width);
    rows.iter().for_each(|row| matrix.push(row.iter().map(|&(j, entry)| (j, entry.middle()))));
    matrix
}

/// Each row of |X|, with the sum of that row of |I − X·M|.
fn inverse_sizes(matrix: &Matrix, control: &Control) -> Result<Vec<(Vec<f64>, f64)>> {
    let (size, transposed) = (matrix.height(), matrix.transposed());
    let solver = LinearSolver::new(&transposed, &Ordering::new(&transposed));
    let work = 500 + 4 * (solver.factors(control)?.entries() + size) as u64;
    let row = |i: usize| {
        control.spend(work)?;
        let unit = (0..size).map(|j| [f64::from(i == j)]).collect_vec();
        let row = solver.solve_many(&unit, control)?.concat();
        let residual = transposed.times(&row).iter().zip(&unit).map(|(a, [b])| (a - b).abs()).sum();
        Ok((row.iter().map(|entry| entry.abs()).collect_vec(), residual))
    };
    (0..size).map(row).try_collect_vec()
}
