//! Proofs that no principal minor of a Jacobian is negative on a box.
//!
//! Each test gives `Some(true)` if all are positive, `Some(false)` if none is negative, and `None`
//! if it proves neither.

use malachite::Rational;

use super::jacobian::Jacobian;
use super::monotone;
use super::ranges::lower_bound;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::matrix::{LinearSolver, Matrix, Ordering};
use crate::{Bounds, Control, Polynomial, Result};

/// The 2^n minors of a constant block are examined up to this size.
const MAX_CONSTANT: usize = 12;

/// The minors of any other block are expanded up to this size, and this many terms in all.
const MAX_EXPANDED: usize = 4;
const MAX_TERMS: usize = 40;

struct DiagonalBlock<'a> {
    jacobian: Jacobian,
    bounds: &'a [Bounds],
    control: &'a Control,
}

/// A minor of a block-triangular matrix is a product of minors of its diagonal blocks. `signs` are
/// those of [`diagonal_signs`](super::jacobian::diagonal_signs).
pub(super) fn prove(
    jacobian: &Jacobian,
    signs: &[i8],
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<bool>> {
    let blocks = jacobian.diagonal_blocks();
    let mut is_strict = true;
    for unsigned in &blocks {
        let flips = unsigned
            .rows
            .iter()
            .map(|row| if signs[row.0] < 0 && bounds[row.0] == Bounds::free() { -1 } else { 1 });
        let block = DiagonalBlock {
            jacobian: unsigned.scaled(&flips.map(Rational::from).collect_vec()),
            bounds,
            control,
        };
        let mut verdict = None;
        for test in [
            DiagonalBlock::by_dominance,
            DiagonalBlock::by_weighted_dominance,
            DiagonalBlock::by_pivoting,
            DiagonalBlock::by_expansion,
        ] {
            if verdict != Some(true) {
                verdict = verdict.max(test(&block)?);
            }
        }
        if verdict != Some(true) && blocks.len() > 1 {
            verdict = verdict.max(
                monotone::prove(unsigned, signs, &[], bounds, control)?
                    .map(|found| found.is_strict),
            );
        }
        let Some(verdict) = verdict else { return Ok(None) };
        is_strict &= verdict;
    }
    Ok(Some(is_strict))
}

impl DiagonalBlock<'_> {
    fn least(&self, polynomial: &Polynomial) -> Result<Option<Rational>> {
        self.control.check()?;
        lower_bound(polynomial, self.bounds, self.control)
    }

    /// Whether none of the polynomials is ever negative, and then whether all are positive.
    fn are_nonnegative(
        &self,
        polynomials: impl Iterator<Item = Polynomial>,
    ) -> Result<Option<bool>> {
        let mut is_strict = true;
        for polynomial in polynomials {
            let Some(least) = self.least(&polynomial)?.filter(|least| *least >= 0) else {
                return Ok(None);
            };
            is_strict &= least > 0;
        }
        Ok(Some(is_strict))
    }

    /// A constant that an entry's size never passes.
    fn ceiling(&self, entry: &Polynomial) -> Result<Option<Rational>> {
        Ok(self.least(entry)?.zip(self.least(&-entry)?).map(|(a, b)| -a.min(b)))
    }

    /// The diagonal outweighs the rest of its row at every point, or the rest of its column.
    fn by_dominance(&self) -> Result<Option<bool>> {
        let mut margins = [(); 2].map(|()| vec![Vec::new(); self.jacobian.rows.len()]);
        for (i, j, entry) in self.jacobian.entries() {
            let summand = if i == j || self.are_nonnegative([-entry].into_iter())?.is_some() {
                entry.clone()
            } else if self.are_nonnegative([entry.clone()].into_iter())?.is_some() {
                -entry
            } else if let Some(ceiling) = self.ceiling(entry)? {
                Polynomial::from(-ceiling)
            } else {
                return Ok(None);
            };
            margins[0][self.jacobian.place(i)].push(summand.clone());
            margins[1][self.jacobian.place(j)].push(summand);
        }
        let [rows, columns] = margins
            .map(|sums| self.are_nonnegative(sums.into_iter().map(|sum| sum.into_iter().sum())));
        Ok(rows?.max(columns?))
    }

    /// The least diagonal outweighs the largest rest of its row, under positive weights that doubles find.
    fn by_weighted_dominance(&self) -> Result<Option<bool>> {
        let (mut exact, mut rough) = (Vec::new(), Matrix::new(self.jacobian.rows.len()));
        for (i, row) in &self.jacobian.rows {
            let mut entries = Vec::new();
            for (j, entry) in row {
                let value = if i == j {
                    self.least(entry)?
                } else {
                    self.ceiling(entry)?.map(|ceiling| -ceiling)
                };
                let Some(value) = value else { return Ok(None) };
                entries.push((self.jacobian.place(*j), value));
            }
            rough.push(entries.iter().map(|(j, value)| (*j, Interval::of(value).middle())));
            exact.push(entries);
        }
        let diagonal = (0..exact.len()).map(|i| rough.diagonal(i)).collect_vec();
        let weights =
            LinearSolver::new(&rough, &Ordering::new(&rough)).solve(&diagonal, self.control)?;
        let weights = weights
            .into_iter()
            .map(|weight| Rational::try_from(weight).ok().filter(|weight| *weight > 0));
        let Some(weights) = weights.collect::<Option<Vec<_>>>() else { return Ok(None) };
        Ok(exact
            .iter()
            .all(|row| row.iter().map(|(j, a)| a * &weights[*j]).sum::<Rational>() > 0)
            .then_some(true))
    }

    /// Only the diagonal varies, and at its least every principal minor is positive.
    fn by_pivoting(&self) -> Result<Option<bool>> {
        let size = self.jacobian.rows.len();
        if size > MAX_CONSTANT {
            return Ok(None);
        }
        let mut matrix = vec![vec![Rational::default(); size]; size];
        for (i, j, entry) in self.jacobian.entries() {
            let Some(value) = (if i == j { self.least(entry)? } else { entry.to_constant() })
            else {
                return Ok(None);
            };
            matrix[self.jacobian.place(i)][self.jacobian.place(j)] = value;
        }
        Ok(is_p_matrix(&matrix, self.control)?.then_some(true))
    }

    fn by_expansion(&self) -> Result<Option<bool>> {
        let variables = self.jacobian.rows.iter().map(|row| row.0).collect_vec();
        if variables.len() > MAX_EXPANDED
            || self.jacobian.entries().map(|entry| entry.2.terms().len()).sum::<usize>() > MAX_TERMS
        {
            return Ok(None);
        }
        self.are_nonnegative((1..1 << variables.len()).map(|set: usize| {
            let chosen = (0..variables.len())
                .filter(|k| set >> k & 1 == 1)
                .map(|k| variables[k])
                .collect_vec();
            self.minor(&chosen, &chosen)
        }))
    }

    fn minor(&self, rows: &[usize], columns: &[usize]) -> Polynomial {
        let Some((&i, rows)) = rows.split_first() else { return Polynomial::constant(1) };
        let cofactors = columns.iter().enumerate().filter_map(|(k, &j)| {
            let term = self.jacobian.entry(i, j)?
                * self.minor(rows, &[&columns[..k], &columns[k + 1..]].concat());
            Some(if k % 2 == 0 { term } else { -term })
        });
        cofactors.sum()
    }
}

/// Tsatsomeros and Li: the minors without the first row are those of the rest, and the minors with
/// it are its pivot times those of its Schur complement.
fn is_p_matrix(matrix: &[Vec<Rational>], control: &Control) -> Result<bool> {
    let Some((first, others)) = matrix.split_first() else { return Ok(true) };
    control.check()?;
    if first[0] <= 0
        || !is_p_matrix(&others.iter().map(|row| row[1..].to_vec()).collect_vec(), control)?
    {
        return Ok(false);
    }
    let eliminated = |row: &Vec<Rational>| {
        (1..row.len()).map(|j| &row[j] - &row[0] * &first[j] / &first[0]).collect_vec()
    };
    is_p_matrix(&others.iter().map(eliminated).collect_vec(), control)
}
