//! Krylov sequences: a vector multiplied by one matrix again and again.

use std::borrow::Cow;

use rayon::prelude::*;

use super::field::LANES;
use super::paired::{PairedLayout, PairedMatrix, PairedVector};
use super::{Field, Lanes, SparseRow, SparseSlice};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Control, Result};

/// Past this many entries it pays to take the primes one at a time: the matrix then stays in the
/// cache, and neighbouring columns can share a multiplication.
const ENTRIES_IN_LANES: usize = 1 << 11;

/// A sparse matrix, many of whose rows may be unit vectors.
pub(crate) struct Operator<'a> {
    width: usize,
    /// For each row, where its product with a vector is found: in that vector, or after it, among
    /// the products of `rows`.
    sources: Vec<u32>,
    rows: Vec<Row<'a>>,
}

/// The columns and values of a row that is no unit.
type Row<'a> = (Cow<'a, [u32]>, Cow<'a, [Lanes]>);

impl<'a> Operator<'a> {
    pub fn new(width: usize) -> Self {
        Self { width, sources: Vec::new(), rows: Vec::new() }
    }

    /// Adds the row that has a one in this column.
    pub fn push_unit(&mut self, column: usize) {
        self.sources.push(column as u32);
    }

    pub fn push_sparse(&mut self, row: SparseSlice<'a>) {
        self.push(row.columns.into(), row.values.into());
    }

    pub fn push_owned(&mut self, row: SparseRow) {
        self.push(row.columns.into(), row.values.into());
    }

    pub fn push_dense(&mut self, row: Vec<Lanes>) {
        self.push((0..row.len() as u32).collect(), row.into());
    }

    fn push(&mut self, columns: Cow<'a, [u32]>, values: Cow<'a, [Lanes]>) {
        self.sources.push((self.width + self.rows.len()) as u32);
        self.rows.push((columns, values));
    }

    /// The number of multiplications in a product with a vector.
    pub fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.0.len()).sum()
    }

    fn rows(&self) -> Vec<SparseSlice<'_>> {
        self.rows.iter().map(|(columns, values)| SparseSlice { columns, values }).collect()
    }

    pub fn times(&self, vector: &[Lanes], field: &Field) -> Vec<Lanes> {
        let mut products = Vec::with_capacity(self.rows.len());
        field.sparse_dots(&self.rows(), None, vector, &mut products);
        let value =
            |source: usize| vector.get(source).unwrap_or_else(|| &products[source - self.width]);
        self.sources.iter().map(|&source| *value(source as usize)).collect()
    }

    /// For each row of `probes`, its products with the first `count` powers of this square matrix
    /// times `start`.
    pub fn sequences(
        &self,
        start: Vec<Lanes>,
        probes: &Operator<'_>,
        count: usize,
        field: &Field,
        control: &Control,
    ) -> Result<Vec<Vec<Lanes>>> {
        match self.entries() <= ENTRIES_IN_LANES {
            true => self.sequences_in_lanes(start, probes, count, field, control),
            false => self.sequences_prime_by_prime(&start, probes, count, field, control),
        }
    }

    fn sequences_in_lanes(
        &self,
        mut vector: Vec<Lanes>,
        probes: &Operator<'_>,
        count: usize,
        field: &Field,
        control: &Control,
    ) -> Result<Vec<Vec<Lanes>>> {
        let mut sequences = probes.sources.iter().map(|_| Vec::with_capacity(count)).collect_vec();
        for k in 0..count {
            control.check_every(k)?;
            sequences.iter_mut().zip(probes.times(&vector, field)).for_each(|(s, x)| s.push(x));
            vector = self.times(&vector, field);
        }
        Ok(sequences)
    }

    fn sequences_prime_by_prime(
        &self,
        start: &[Lanes],
        probes: &Operator<'_>,
        count: usize,
        field: &Field,
        control: &Control,
    ) -> Result<Vec<Vec<Lanes>>> {
        let (order, mut places) = (self.columns_by_component(), vec![0; self.width]);
        order.iter().zip(0..).for_each(|(&column, place)| places[column] = place);
        let layouts = [self.rows(), probes.rows()].map(|rows| PairedLayout::new(rows, &places));
        // One list holds the vector in that order, then the products of the two matrices.
        let starts = [self.width, self.width + layouts[0].height()];
        let source = |source: u32, k: usize| match (source as usize).checked_sub(self.width) {
            Some(row) => (starts[k] + layouts[k].place_of(row)) as u32,
            None => places[source as usize],
        };
        let next_sources = Vec::from_iter(order.iter().map(|&row| source(self.sources[row], 0)));
        let probe_sources = Vec::from_iter(probes.sources.iter().map(|&own| source(own, 1)));

        let of_lane = |lane: usize| {
            let single = field.of_lane(lane);
            let matrices =
                layouts.each_ref().map(|layout| PairedMatrix::new(layout, lane, &single));
            let mut known: Vec<_> = order.iter().map(|&column| start[column].0[lane]).collect();
            known.resize(starts[1] + layouts[1].height(), 0);
            let (mut next, mut vector) = (known.clone(), PairedVector::default());
            let mut observed = Vec::with_capacity(count * probe_sources.len());
            for k in 0..count {
                control.check()?;
                vector.set(&known[..self.width]);
                for (matrix, start) in matrices.iter().zip(starts) {
                    // Going back and forth starts with the rows that are still in the cache.
                    matrix.times(&vector, k % 2 == 1, &single, &mut known[start..]);
                }
                observed.extend(probe_sources.iter().map(|&source| known[source as usize]));
                next.iter_mut().zip(&next_sources).for_each(|(x, &from)| *x = known[from as usize]);
                std::mem::swap(&mut known, &mut next);
            }
            Ok(observed)
        };
        let lanes: Vec<Vec<u32>> =
            (0..LANES).into_par_iter().map(of_lane).collect::<Result<_>>()?;
        let width = probes.sources.len();
        let entry = |index: usize| Lanes(std::array::from_fn(|lane| lanes[lane][index]));
        Ok((0..width).map(|j| (0..count).map(|k| entry(k * width + j)).collect()).collect_vec())
    }

    /// The columns, with those that rows connect side by side. A system with a symmetry
    /// x ↦ ζ·x has a grading, and each row then lies within one of several components.
    fn columns_by_component(&self) -> Vec<usize> {
        let mut parents = Vec::from_iter(0..self.width);
        let root = |parents: &mut [usize], mut column: usize| {
            while parents[column] != column {
                parents[column] = parents[parents[column]];
                column = parents[column];
            }
            column
        };
        for (first, others) in self.rows.iter().filter_map(|row| row.0.split_first()) {
            let own = root(&mut parents, *first as usize);
            for &other in others {
                let other = root(&mut parents, other as usize);
                parents[other] = own;
            }
        }
        let roots = Vec::from_iter((0..self.width).map(|column| root(&mut parents, column)));
        let mut order = Vec::from_iter(0..self.width);
        order.arrange_by_key(|&column| roots[column]);
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;

    #[test]
    fn both_layouts_give_the_same_sequence() {
        let (mut random, control) = (crate::control::Random::new(9, ()), Control::new());
        for field in Primes::field_on_each_isa() {
            let largest = Lanes(field.primes.0.map(|p| p - 1));
            for (size, components) in [(1, 1), (16, 1), (21, 2), (300, 1), (301, 7)] {
                let mut sparse = |row: usize| {
                    let columns = (row % components..size.min(9 * row + 1)).step_by(components);
                    let columns: Vec<_> = columns.map(|column| column as u32).collect();
                    let value =
                        |_| if row.is_multiple_of(5) { largest } else { field.random(&mut random) };
                    SparseRow { values: columns.iter().map(value).collect(), columns }
                };
                let [operator, probes] = [size, 4].map(|rows| {
                    let mut operator = Operator::new(size);
                    for row in 0..rows {
                        match row % 3 {
                            1 => operator.push_unit(7 * row % size),
                            _ if row == 8 => operator.push_owned(SparseRow::default()),
                            _ => operator.push_owned(sparse(size - 1 - row % size)),
                        }
                    }
                    operator
                });
                let order = operator.columns_by_component();
                let runs = order.chunk_by(|a, b| a % components == b % components);
                assert_eq!(runs.count(), components);
                let start = vec![largest; size];
                let packed =
                    operator.sequences_prime_by_prime(&start, &probes, 9, &field, &control);
                assert_eq!(
                    packed,
                    operator.sequences_in_lanes(start, &probes, 9, &field, &control)
                );
            }
        }
    }
}
