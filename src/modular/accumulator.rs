//! A dense row to which multiples of sparse rows are added, and which is reduced only when read.

use super::field::{LANES, Reducer};
use super::simd::{Simd, with_simd};
use super::{Field, Lanes, SparseRow, SparseSlice, Sum};

/// Rows with the same columns are added this many at a time. Their factors fill half the registers.
const ROWS_PER_PASS: usize = 4;

pub(crate) struct Accumulator<'a> {
    field: &'a Field,
    sums: Vec<Sum>,
}

impl<'a> Accumulator<'a> {
    /// A row of zeros.
    pub fn new(field: &'a Field, width: usize) -> Self {
        Self { field, sums: vec![Sum::default(); width] }
    }

    /// Adds each row times its factor. Neighbours that have the same columns cost far less.
    pub fn add(&mut self, terms: &[(Lanes, SparseSlice<'_>)]) {
        let alike = |a: &[u32], b: &[u32]| std::ptr::eq(a, b) || a == b;
        let runs = terms.chunk_by(|a, b| alike(a.1.columns, b.1.columns));
        for pass in runs.flat_map(|run| run.chunks(ROWS_PER_PASS)) {
            match pass.len() {
                1 => self.add_alike::<1>(pass),
                2 => self.add_alike::<2>(pass),
                3 => self.add_alike::<3>(pass),
                _ => self.add_alike::<ROWS_PER_PASS>(pass),
            }
        }
    }

    fn add_alike<const N: usize>(&mut self, terms: &[(Lanes, SparseSlice<'_>)]) {
        let (field, sums) = (self.field, &mut self.sums[..]);
        with_simd!(field.isa, s => scatter::<_, N>(s, field.reducer(s), sums, terms));
    }

    /// Clears one entry, and returns it unless it is zero.
    #[inline]
    pub fn take(&mut self, column: usize) -> Option<Lanes> {
        let (field, sum) = (self.field, &mut self.sums[column]);
        if sum.is_empty() {
            return None;
        }
        let value = with_simd!(field.isa, s => {
            field.reducer(s).finish(s.load_sum(&std::mem::take(sum)))
        });
        (!field.is_zero(value)).then_some(value)
    }

    /// Clears the entries from column `start` on, and appends to `row` those that are not zero.
    pub fn drain(&mut self, start: usize, row: &mut SparseRow) {
        let (field, sums, mask) = (self.field, &mut self.sums[start..], self.field.mask());
        with_simd!(field.isa, s => {
            let reducer = field.reducer(s);
            // Growing a list of lanes copies it, since they are aligned.
            let count = sums.iter().filter(|sum| !sum.is_empty()).count();
            row.columns.reserve_exact(count);
            row.values.reserve_exact(count);
            for (sum, column) in sums.iter_mut().zip(start as u32..) {
                if sum.is_empty() {
                    continue;
                }
                let value = reducer.finish(s.load_sum(&std::mem::take(sum)));
                if !value.vanishes_under(&mask) {
                    row.columns.push(column);
                    row.values.push(value);
                }
            }
        });
    }
}

impl Sum {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        (0..LANES).fold(0, |any, lane| any | self.0[lane]) == 0
    }
}

#[inline(always)]
fn scatter<S: Simd, const N: usize>(
    s: S,
    reducer: Reducer<S>,
    sums: &mut [Sum],
    terms: &[(Lanes, SparseSlice<'_>)],
) {
    let (columns, ceiling) = (terms[0].1.columns, reducer.ceiling());
    let (mut factors, mut rows) = ([ceiling; N], [&[][..]; N]);
    for k in 0..N {
        (factors[k], rows[k]) = (s.load(&terms[k].0), &terms[k].1.values[..columns.len()]);
    }
    for (j, &column) in columns.iter().enumerate() {
        let entry = &mut sums[column as usize];
        let mut sum = s.load_sum(entry);
        for k in 0..N {
            sum = s.add(sum, s.mul(factors[k], s.load(&rows[k][j])));
        }
        *entry = s.store_sum(s.correct(sum, ceiling));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;

    #[test]
    fn sums_agree_with_dense_row_operations_even_on_the_largest_residues() {
        let mut random = crate::control::Random::new(3, ());
        for field in Primes::field_on_each_isa() {
            let largest = Lanes(field.primes.0.map(|p| p - 1));
            let values = [largest, field.random(&mut random), largest];
            let (mut terms, mut dense) = (Vec::new(), [Lanes::default(); 6]);
            // Runs of every length up to 40, which add far more than a sum could hold uncorrected.
            for run in 1..=40 {
                let columns = if run % 2 == 0 { &[0, 2, 5] } else { &[0, 3, 5] };
                for k in 0..run {
                    let factor = if k % 9 == 1 { field.random(&mut random) } else { largest };
                    terms.push((factor, SparseSlice { columns, values: &values }));
                    for (&column, &value) in columns.iter().zip(&values) {
                        field.add_multiple(&mut dense[column as usize..], factor, &[value]);
                    }
                }
            }
            let (mut sums, mut rest) = (Accumulator::new(&field, 6), SparseRow::default());
            sums.add(&terms);
            assert_eq!([sums.take(0), sums.take(0)], [Some(dense[0]), None]);
            sums.drain(0, &mut rest);
            assert_eq!(rest.columns, [2, 3, 5]);
            assert_eq!(rest.values, [dense[2], dense[3], dense[5]]);
        }
    }
}
