//! Linear algebra on lanes: the loops where the engine spends its time.

use super::field::{LANES, Reducer};
use super::simd::{Simd, with_simd};
use super::{Field, Lanes};

/// How many products below 2^56 a folded sum, itself below 2^60, takes without overflow.
const PRODUCTS_PER_FOLD: usize = 232;

/// An unreduced sum of products for each prime.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Sum(pub(super) [u64; LANES]);

/// Entries of a matrix row, with the column of each.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SparseRow {
    pub columns: Vec<u32>,
    pub values: Vec<Lanes>,
}

#[derive(Clone, Copy)]
pub(crate) struct SparseSlice<'a> {
    pub columns: &'a [u32],
    pub values: &'a [Lanes],
}

impl SparseRow {
    pub fn as_slice(&self) -> SparseSlice<'_> {
        SparseSlice { columns: &self.columns, values: &self.values }
    }

    /// The values in these ascending `columns`, if they hold all of the row's.
    pub fn padded(self, columns: &[u32]) -> Option<Vec<Lanes>> {
        if self.columns == columns {
            return Some(self.values);
        }
        let mut entries = self.columns.iter().zip(self.values).peekable();
        let value = |column| entries.next_if(|entry| entry.0 == column).map(|entry| entry.1);
        let values = columns.iter().map(value).map(Option::unwrap_or_default).collect();
        entries.peek().is_none().then_some(values)
    }
}

impl SparseSlice<'_> {
    /// All but the leading entry.
    pub fn tail(self) -> Self {
        Self { columns: &self.columns[1..], values: &self.values[1..] }
    }
}

/// The products of `N` rows with one vector, which is then loaded once for all of them.
#[inline(always)]
fn dots<S: Simd, const N: usize>(
    s: S,
    reducer: Reducer<S>,
    rows: [&[Lanes]; N],
    vector: &[Lanes],
) -> [Lanes; N] {
    let mut sums = [s.load(&Lanes::default()); N];
    for (index, block) in vector.chunks(PRODUCTS_PER_FOLD).enumerate() {
        let mut parts = rows;
        for k in 0..N {
            parts[k] = &rows[k][index * PRODUCTS_PER_FOLD..][..block.len()];
        }
        for (j, entry) in block.iter().enumerate() {
            let entry = s.load(entry);
            for k in 0..N {
                sums[k] = s.add(sums[k], s.mul(s.load(&parts[k][j]), entry));
            }
        }
        for sum in &mut sums {
            *sum = reducer.fold(*sum);
        }
    }
    let mut results = [Lanes::default(); N];
    for k in 0..N {
        results[k] = reducer.element(sums[k]);
    }
    results
}

impl Field {
    /// The sum of products over the length of the shorter.
    pub fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        let b = &b[..a.len().min(b.len())];
        with_simd!(self.isa, s => dots(s, self.reducer(s), [a], b)[0])
    }

    /// Appends to `products` the product of a row-major matrix with a non-empty vector.
    pub fn matrix_times(&self, matrix: &[Lanes], vector: &[Lanes], products: &mut Vec<Lanes>) {
        let width = vector.len();
        with_simd!(self.isa, s => {
            let reducer = self.reducer(s);
            let mut blocks = matrix.chunks_exact(4 * width);
            for block in &mut blocks {
                let rows = [block, &block[width..], &block[2 * width..], &block[3 * width..]];
                products.extend_from_slice(&dots(s, reducer, rows, vector));
            }
            for row in blocks.remainder().chunks_exact(width) {
                products.push(dots(s, reducer, [row], vector)[0]);
            }
        });
    }

    /// Appends to `products` the product of each row with `vector`. With a `lane`, the rows belong
    /// to the field that this one is [`of_lane`](Self::of_lane), and the vector is eight vectors.
    pub fn sparse_dots(
        &self,
        rows: &[SparseSlice<'_>],
        lane: Option<usize>,
        vector: &[Lanes],
        products: &mut Vec<Lanes>,
    ) {
        with_simd!(self.isa, s => {
            let reducer = self.reducer(s);
            // Neighbours with the same list of columns share the loads from the vector.
            for run in rows.chunk_by(|a, b| std::ptr::eq(a.columns, b.columns)) {
                let (blocks, rest) = run.as_chunks::<4>();
                for block in blocks {
                    products.extend_from_slice(&sparse_dots(s, reducer, block, lane, vector));
                }
                for row in rest {
                    products.push(sparse_dots(s, reducer, &[*row], lane, vector)[0]);
                }
            }
        });
    }

    /// `target += factor · source`, over the length of the shorter.
    pub fn add_multiple(&self, target: &mut [Lanes], factor: Lanes, source: &[Lanes]) {
        with_simd!(self.isa, s => {
            let (reducer, factor) = (self.reducer(s), s.load(&factor));
            for (entry, other) in target.iter_mut().zip(source) {
                *entry = reducer.add(*entry, reducer.element(s.mul(factor, s.load(other))));
            }
        });
    }

    /// Two [`add_multiple`](Self::add_multiple)s with one reduction, over the length of the shortest.
    pub fn add_two_multiples(&self, target: &mut [Lanes], terms: [(Lanes, &[Lanes]); 2]) {
        let [(a, first), (b, second)] = terms;
        with_simd!(self.isa, s => {
            let (reducer, a, b) = (self.reducer(s), s.load(&a), s.load(&b));
            for (entry, (x, y)) in target.iter_mut().zip(first.iter().zip(second)) {
                let sum = s.add(s.mul(a, s.load(x)), s.mul(b, s.load(y)));
                *entry = reducer.add(*entry, reducer.element(sum));
            }
        });
    }

    pub fn add_all(&self, target: &mut [Lanes], source: &[Lanes]) {
        target.iter_mut().zip(source).for_each(|(entry, &other)| *entry = self.add(*entry, other));
    }

    pub fn scale(&self, target: &mut [Lanes], factor: Lanes) {
        with_simd!(self.isa, s => {
            let (reducer, factor) = (self.reducer(s), s.load(&factor));
            for entry in target.iter_mut() {
                *entry = reducer.element(s.mul(factor, s.load(entry)));
            }
        });
    }
}

/// [`dots`] for rows with the same columns.
#[inline(always)]
fn sparse_dots<S: Simd, const N: usize>(
    s: S,
    reducer: Reducer<S>,
    rows: &[SparseSlice<'_>; N],
    lane: Option<usize>,
    vector: &[Lanes],
) -> [Lanes; N] {
    let mut sums = [s.splat(0); N];
    for (index, columns) in rows[0].columns.chunks(PRODUCTS_PER_FOLD).enumerate() {
        let mut parts = [vector; N];
        for k in 0..N {
            parts[k] = &rows[k].values[index * PRODUCTS_PER_FOLD..][..columns.len()];
        }
        if let Some(lane) = lane {
            for (j, &column) in columns.iter().enumerate() {
                let entry = s.load(&vector[column as usize]);
                for k in 0..N {
                    let value = s.splat_factor(parts[k][j].0[lane % LANES]);
                    sums[k] = s.add(sums[k], s.mul(value, entry));
                }
            }
        } else {
            for (j, &column) in columns.iter().enumerate() {
                let entry = s.load(&vector[column as usize]);
                for k in 0..N {
                    sums[k] = s.add(sums[k], s.mul(s.load(&parts[k][j]), entry));
                }
            }
        }
        for sum in &mut sums {
            *sum = reducer.fold(*sum);
        }
    }
    let mut results = [Lanes::default(); N];
    for k in 0..N {
        results[k] = reducer.element(sums[k]);
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;

    #[test]
    fn products_agree_with_one_step_at_a_time_even_on_the_largest_residues() {
        let mut random = crate::control::Random::new(2, ());
        for field in Primes::field_on_each_isa() {
            let largest = Lanes(field.primes.0.map(|p| p - 1));
            for (length, extreme) in [(1, false), (232, true), (233, false), (900, true)] {
                let mut draw = |count: usize| -> Vec<_> {
                    (0..count)
                        .map(|_| if extreme { largest } else { field.random(&mut random) })
                        .collect()
                };
                let (matrix, vector) = (draw(6 * length), draw(length));
                let naive = |row: &[Lanes]| {
                    let products = row.iter().zip(&vector).map(|(&a, &b)| field.mul(a, b));
                    products.fold(Lanes::default(), |sum, product| field.add(sum, product))
                };
                let mut products = Vec::new();
                field.matrix_times(&matrix, &vector, &mut products);
                assert_eq!(products, matrix.chunks(length).map(naive).collect::<Vec<_>>());
                let columns: Vec<_> = (0..length as u32).collect();
                let row = SparseSlice { columns: &columns, values: &matrix[..length] };
                assert_eq!(field.dot(&matrix, &vector), products[0]);
                let mut sparse = Vec::new();
                let rows = matrix.chunks(length).map(|values| SparseSlice { values, ..row });
                let rows: Vec<_> = rows.collect();
                field.sparse_dots(&rows, None, &vector, &mut sparse);
                assert_eq!(sparse, products);
                sparse.clear();
                let spread = |list: &[Lanes]| Vec::from_iter(list.iter().map(|x| x.spread(5)));
                field.of_lane(5).sparse_dots(&rows, Some(5), &spread(&vector), &mut sparse);
                assert_eq!(sparse, spread(&products));
                let (mut sum, factors) = (vector.clone(), [matrix[1], matrix[2]]);
                field.add_two_multiples(&mut sum, [(factors[0], &matrix), (factors[1], &vector)]);
                for j in 0..length {
                    let both = field.dot(&factors, &[matrix[j], vector[j]]);
                    assert_eq!(sum[j], field.add(vector[j], both));
                }
            }
        }
    }

    #[test]
    fn a_padded_row_has_zeros_in_its_other_columns() {
        let [a, b] = [1, 2].map(|value| Lanes([value; LANES]));
        let row = SparseRow { columns: vec![2, 5], values: vec![a, b] };
        assert_eq!(row.clone().padded(&[2, 3, 5]), Some(vec![a, Lanes::default(), b]));
        assert_eq!(row.padded(&[2, 3, 6]), None);
    }
}
