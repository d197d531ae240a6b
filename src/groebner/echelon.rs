//! The reduced row echelon form of sparse rows.

use crate::modular::{Accumulator, Field, SparseRow};
use crate::sorting::Arrange;
use crate::{Control, Result};

/// By leading column. `sums` is as wide as the rows, and is zero before and after.
///
/// Each half is reduced by the finished other, so that every factor is known beforehand and rows
/// with the same columns are subtracted together.
pub(super) fn echelon(
    mut rows: Vec<SparseRow>,
    sums: &mut Accumulator<'_>,
    field: &Field,
    control: &Control,
) -> Result<Vec<SparseRow>> {
    if rows.len() <= 1 {
        return Ok(rows.into_iter().filter_map(|row| monic(row, field)).collect());
    }
    let mut second = rows.split_off(rows.len() / 2);
    let mut first = echelon(rows, sums, field, control)?;
    reduce(&mut second, &first, sums, field, control)?;
    let second = echelon(second, sums, field, control)?;
    reduce(&mut first, &second, sums, field, control)?;
    first.extend(second);
    // Only the loss of every prime empties a row here.
    first.retain(|row| !row.columns.is_empty());
    first.arrange_by_key(|row| row.columns[0]);
    Ok(first)
}

fn monic(mut row: SparseRow, field: &Field) -> Option<SparseRow> {
    // The primes at which an entry was not zero may have been dropped since.
    let lead = row.values.iter().position(|&value| !field.is_zero(value))?;
    row.columns.drain(..lead);
    row.values.drain(..lead);
    let inverse = field.inv(row.values[0]);
    field.scale(&mut row.values, inverse);
    Some(row)
}

/// Clears in `rows` the leading columns of `pivots`, which are in reduced echelon form.
fn reduce(
    rows: &mut [SparseRow],
    pivots: &[SparseRow],
    sums: &mut Accumulator<'_>,
    field: &Field,
    control: &Control,
) -> Result<()> {
    let mut terms = Vec::with_capacity(pivots.len());
    for row in rows {
        control.check()?;
        terms.clear();
        for pivot in pivots {
            if let Ok(k) = row.columns.binary_search(&pivot.columns[0]) {
                if terms.is_empty() {
                    sums.add(&[(field.one(), row.as_slice())]);
                }
                sums.take(pivot.columns[0] as usize);
                terms.push((field.neg(row.values[k]), pivot.as_slice().tail()));
            }
        }
        if !terms.is_empty() {
            sums.add(&terms);
            let start = row.columns[0] as usize;
            row.columns.clear();
            row.values.clear();
            sums.drain(start, row);
        }
    }
    Ok(())
}
