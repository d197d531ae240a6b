//! Elimination in doubles on symmetric matrices that are to be definite.
//! `docs/proofs/certified-points.md` derives the bound on eigenvalues.

use super::{Matrix, Ordering, dot, largest};
use crate::{Control, Result, limits};

/// Covers underflow, for entries of the sizes that are accepted.
const UNDERFLOW: f64 = 1e-200;
const MAX_ENTRY: f64 = 1e20;

/// A number a little below `shift` that no eigenvalue of a symmetric matrix is below; `None` if the
/// matrix less `shift` does not look positive definite.
pub(crate) fn least_eigenvalue(
    matrix: &Matrix,
    shift: f64,
    control: &Control,
) -> Result<Option<f64>> {
    let size = matrix.height();
    let entry = largest(matrix.values.iter().copied().chain([shift]));
    if entry > MAX_ENTRY {
        return Ok(None);
    }
    let order = Ordering::new(matrix).order;
    let mut place = vec![0; size];
    order.iter().enumerate().for_each(|(k, &i)| place[i] = k);

    // The factor G by columns, below its diagonal. Each column's first row is its parent in the
    // elimination tree, and the paths up that tree give the pattern of the next row.
    let mut below: Vec<Vec<(u32, f64)>> = vec![Vec::new(); size];
    let (mut diagonal, mut work) = (vec![0.0; size], vec![0.0; size]);
    let (mut visitor, mut pattern) = (vec![usize::MAX; size], Vec::new());
    let (mut longest, mut entries) = (0, 0);
    for k in 0..size {
        control.check_every(k)?;
        for (column, value) in matrix.row(order[k]).filter(|entry| place[entry.0] < k) {
            work[place[column]] = value;
            let mut next = Some(place[column]);
            while let Some(j) = next.filter(|&j| visitor[j] != k) {
                visitor[j] = k;
                pattern.push(j);
                next = below[j].first().map(|parent| parent.0 as usize);
            }
        }
        pattern.sort_unstable();
        (longest, entries) = (longest.max(pattern.len()), entries + pattern.len());
        limits::FACTOR_ENTRIES.check(entries)?;
        let mut rest = matrix.diagonal(order[k]) - shift;
        for j in pattern.drain(..) {
            let value = std::mem::take(&mut work[j]) / diagonal[j];
            below[j].iter().for_each(|&(i, other)| work[i as usize] -= value * other);
            rest -= value * value;
            below[j].push((k as u32, value));
        }
        if rest.is_nan() || rest <= 0.0 {
            return Ok(None);
        }
        diagonal[k] = rest.sqrt();
    }

    // The row sums of |G|·|G'|.
    let mut sums = vec![0.0; size];
    for (j, column) in below.iter().enumerate() {
        let total = diagonal[j] + column.iter().map(|entry| entry.1.abs()).sum::<f64>();
        sums[j] += diagonal[j] * total;
        column.iter().for_each(|&(i, value)| sums[i as usize] += value.abs() * total);
    }
    let error = f64::EPSILON * ((longest + 3) as f64 * largest(sums) + 2.0 * entry) + UNDERFLOW;
    Ok(Some((shift - error).next_down()))
}

/// Solves a dense symmetric system with `shift` added to its diagonal, if that is then positive definite.
/// It only guides. Its caller tries many shifts on small full matrices, where a search for the pattern would be most of the work.
pub(crate) fn solve_definite(
    mut matrix: Vec<f64>,
    shift: f64,
    mut right: Vec<f64>,
) -> Option<Vec<f64>> {
    let size = right.len();
    for k in 0..size {
        let (own, below) = matrix[k * size..].split_at_mut(size);
        own[k] += shift;
        (own[k] > 0.0).then_some(())?;
        for (i, row) in (k + 1..).zip(below.chunks_exact_mut(size)).filter(|(i, _)| own[*i] != 0.0)
        {
            let factor = own[i] / own[k];
            row[i..].iter_mut().zip(&own[i..]).for_each(|(entry, other)| *entry -= factor * other);
            right[i] -= factor * right[k];
        }
    }
    for (k, row) in matrix.chunks_exact(size.max(1)).enumerate().rev() {
        right[k] = (right[k] - dot(&row[k + 1..], &right[k + 1..])) / row[k];
    }
    Some(right)
}
