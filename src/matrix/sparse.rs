//! Sparse matrices of doubles, row by row.

use std::ops::Range;

/// Rounds of Ruiz's scaling. Each takes the square root of the imbalance that is left.
const EQUILIBRATION_ROUNDS: usize = 6;

/// The entries of each row, in no particular order and with no column twice.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
    pub width: usize,
}

impl Matrix {
    /// A matrix with no row yet.
    pub fn new(width: usize) -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new(), width }
    }

    /// With room for as many rows and entries as `other` has.
    pub fn like(other: &Self, width: usize) -> Self {
        Self::with_room(other.height(), width, other.columns.len())
    }

    pub fn with_room(height: usize, width: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(height + 1);
        starts.push(0);
        Self {
            starts,
            columns: Vec::with_capacity(entries),
            values: Vec::with_capacity(entries),
            width,
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in row {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.columns.len());
    }

    /// A row of `length` zeros, with the column at each of its places.
    pub fn push_pattern(&mut self, length: usize, places: impl Iterator<Item = (u32, u32)>) {
        let start = self.columns.len();
        self.columns.resize(start + length, 0);
        self.values.resize(start + length, 0.0);
        let row = &mut self.columns[start..];
        places.for_each(|(place, column)| row[place as usize] = column);
        self.starts.push(start + length);
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a row is in `columns` and `values`.
    pub fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let entries = self.columns[self.span(row)].iter().zip(&self.values[self.span(row)]);
        entries.map(|(&column, &value)| (column as usize, value))
    }

    pub fn has_pattern_of(&self, other: &Self) -> bool {
        (self.width, &self.starts, &self.columns) == (other.width, &other.starts, &other.columns)
    }

    pub fn diagonal(&self, row: usize) -> f64 {
        self.row(row).find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1)
    }

    /// With `change(row, column, value)` for each entry.
    pub fn map(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let mut changed = self.clone();
        for i in 0..self.height() {
            for k in self.span(i) {
                changed.values[k] = change(i, self.columns[k] as usize, self.values[k]);
            }
        }
        changed
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.height()).map(|i| self.row(i).map(|(j, a)| a * vector[j]).sum()).collect()
    }

    /// The product with the sizes of the entries.
    pub fn sizes_times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.height()).map(|i| self.row(i).map(|(j, a)| a.abs() * vector[j]).sum()).collect()
    }

    pub fn longest_row(&self) -> usize {
        self.starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    /// Its rows come out in the order of their columns.
    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.width + 1];
        self.columns.iter().for_each(|&j| starts[j as usize + 1] += 1);
        (0..self.width).for_each(|j| starts[j + 1] += starts[j]);
        let mut next = starts.clone();
        let (mut columns, mut values) = (self.columns.clone(), self.values.clone());
        for i in 0..self.height() {
            for (j, value) in self.row(i) {
                (columns[next[j]], values[next[j]]) = (i as u32, value);
                next[j] += 1;
            }
        }
        Self { starts, columns, values, width: self.height() }
    }

    /// A·A', with each entry one sum of rounded products.
    pub fn gram(&self) -> Self {
        let (transposed, mut gram) = (self.transposed(), Self::new(self.height()));
        let (mut sums, mut touched) = (vec![None; self.height()], Vec::new());
        for i in 0..self.height() {
            for (k, a) in self.row(i) {
                for (j, b) in transposed.row(k) {
                    touched.extend(sums[j].is_none().then_some(j));
                    sums[j] = Some(sums[j].unwrap_or(0.0) + a * b);
                }
            }
            gram.push(touched.drain(..).map(|j| (j, sums[j].take().unwrap_or(0.0))));
        }
        gram
    }

    /// Powers of two for the rows and the columns, which bring the largest entry of each near 1.
    pub fn equilibration(&self) -> (Vec<f64>, Vec<f64>) {
        let mut scales = [vec![1.0; self.height()], vec![1.0; self.width]];
        for _ in 0..EQUILIBRATION_ROUNDS {
            let mut most = [vec![0.0f64; self.height()], vec![0.0; self.width]];
            for i in 0..self.height() {
                for (j, value) in self.row(i) {
                    let size = value.abs() * scales[0][i] * scales[1][j];
                    (most[0][i], most[1][j]) = (most[0][i].max(size), most[1][j].max(size));
                }
            }
            let mut is_settled = true;
            for (scale, most) in scales.iter_mut().flatten().zip(most.iter().flatten()) {
                let factor = power_of_two(most.sqrt());
                (*scale, is_settled) = (*scale / factor, is_settled && factor == 1.0);
            }
            if is_settled {
                break;
            }
        }
        scales.into()
    }
}

/// A power of two within a factor of √2 of `size`; 1 for zero and what is out of range.
pub(crate) fn power_of_two(size: f64) -> f64 {
    let size = size * std::f64::consts::SQRT_2;
    if size.is_normal() { f64::from_bits(size.to_bits() & f64::INFINITY.to_bits()) } else { 1.0 }
}

/// The largest size of an entry; infinite if one is not a number.
pub(crate) fn largest(vector: impl IntoIterator<Item = f64>) -> f64 {
    vector
        .into_iter()
        .fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { x.abs().max(most) })
}
