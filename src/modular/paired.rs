//! Matrix products modulo one prime with half the multiplications, by Winograd's identity
//! a·x + b·y = (a + y)(b + x) - a·b - x·y: the last two terms belong to one row or to the vector.
//!
//! The field has the same prime in every lane. Eight rows make a band, in which each has a lane,
//! and a lane holds two neighbouring columns. A band spans only the columns that its rows do.

use std::cmp::Reverse;
use std::ops::Range;

use super::field::{LANES, Reducer};
use super::simd::{Simd, with_simd};
use super::{Field, Lanes, SparseSlice, Sum};
use crate::sorting::Arrange;

/// How many products below 2^58 a folded sum, itself below 2^60, takes without overflow.
const PRODUCTS_PER_FOLD: usize = 56;

/// What the matrices of all primes share.
pub(super) struct PairedLayout<'a> {
    rows: Vec<SparseSlice<'a>>,
    /// The place of each column.
    columns: &'a [u32],
    /// The place of each row.
    places: Vec<usize>,
    bands: Vec<Band>,
}

struct Band {
    /// The pairs of columns that it spans.
    pairs: Range<usize>,
    /// Where its entries start.
    start: usize,
}

pub(super) struct PairedMatrix<'a> {
    bands: &'a [Band],
    entries: Vec<Sum>,
    /// -Σ a·b for each band.
    own: Vec<Lanes>,
}

#[derive(Default)]
pub(super) struct PairedVector {
    pairs: Vec<u64>,
    /// Σ x·y over the pairs before each.
    own: Vec<u128>,
}

impl<'a> PairedLayout<'a> {
    pub fn new(rows: Vec<SparseSlice<'a>>, columns: &'a [u32]) -> Self {
        let span = |row: &SparseSlice<'_>| {
            let pairs = row.columns.iter().map(|&column| columns[column as usize] as usize / 2);
            pairs.clone().min().unwrap_or(0)..pairs.max().map_or(0, |last| last + 1)
        };
        let mut spans = Vec::from_iter(rows.iter().map(span).enumerate());
        spans.arrange_by_key(|(_, span)| Reverse(span.end));
        let (mut places, mut start) = (vec![0; rows.len()], 0);
        spans.iter().enumerate().for_each(|(place, (row, _))| places[*row] = place);
        let bands = spans.chunks(LANES).map(|band| {
            let first = band.iter().map(|(_, span)| span.start).min().unwrap_or(0);
            let band = Band { pairs: first..band[0].1.end, start };
            start += band.pairs.len();
            band
        });
        Self { rows, columns, places, bands: bands.collect() }
    }

    /// The number of rows, with those that fill the last band.
    pub fn height(&self) -> usize {
        self.bands.len() * LANES
    }

    pub fn place_of(&self, row: usize) -> usize {
        self.places[row]
    }
}

impl PairedVector {
    pub fn set(&mut self, residues: &[u32]) {
        let (pairs, rest) = residues.as_chunks::<2>();
        self.pairs.clear();
        self.pairs.extend(pairs.iter().map(|&[x, y]| u64::from(y) | u64::from(x) << 32));
        self.pairs.extend(rest.iter().map(|&x| u64::from(x) << 32));
        self.own.resize(self.pairs.len() + 1, 0);
        let mut sum = 0;
        for (own, pair) in self.own[1..].iter_mut().zip(&self.pairs) {
            sum += u128::from((pair >> 32) * (pair & 0xffff_ffff));
            *own = sum;
        }
    }
}

impl<'a> PairedMatrix<'a> {
    /// The residues in one `lane` of the rows. `field` has that lane's prime.
    pub fn new(layout: &'a PairedLayout<'a>, lane: usize, field: &Field) -> Self {
        let bands = &layout.bands[..];
        let size = bands.last().map_or(0, |band| band.start + band.pairs.len());
        let mut entries = vec![Sum::default(); size];
        // The vector's entries are the same in every lane, so only the results mind the lanes' order.
        let words =
            with_simd!(field.isa, s => s.store_sum(s.load(&Lanes([0, 1, 2, 3, 4, 5, 6, 7]))));
        for (row, &place) in layout.rows.iter().zip(&layout.places) {
            let band = &bands[place / LANES];
            let word = words.0.iter().position(|&own| own as usize == place % LANES).unwrap_or(0);
            for (&column, value) in row.columns.iter().zip(row.values) {
                let column = layout.columns[column as usize] as usize;
                entries[band.start + column / 2 - band.pairs.start].0[word] |=
                    u64::from(value.0[lane]) << (column % 2 * 32);
            }
        }
        let zeros = vec![0; layout.columns.len()];
        let own = bands.iter().map(|band| {
            let entries = &entries[band.start..][..band.pairs.len()];
            field.neg(with_simd!(field.isa, s => products(s, field.reducer(s), 0, entries, &zeros)))
        });
        Self { bands, own: own.collect(), entries }
    }

    /// Puts the product of each row with `vector` at the row's place in `results`.
    pub fn times(
        &self,
        vector: &PairedVector,
        backwards: bool,
        field: &Field,
        results: &mut [u32],
    ) {
        let prime = u64::from(field.primes.0[0]);
        with_simd!(field.isa, s => {
            let reducer = field.reducer(s);
            for step in 0..self.bands.len() {
                let k = if backwards { self.bands.len() - 1 - step } else { step };
                let Band { pairs, start } = &self.bands[k];
                let own = (vector.own[pairs.end] - vector.own[pairs.start]) % u128::from(prime);
                let (entries, pairs) =
                    (&self.entries[*start..][..pairs.len()], &vector.pairs[pairs.clone()]);
                let sums = products(s, reducer, prime - own as u64, entries, pairs);
                results[k * LANES..][..LANES].copy_from_slice(&reducer.add(sums, self.own[k]).0);
            }
        });
    }
}

/// `start` + Σ (a + y)(b + x) for each row of a band.
#[inline(always)]
fn products<S: Simd>(s: S, reducer: Reducer<S>, start: u64, band: &[Sum], pairs: &[u64]) -> Lanes {
    let mut sum = s.splat(start);
    for (entries, pairs) in band.chunks(PRODUCTS_PER_FOLD).zip(pairs.chunks(PRODUCTS_PER_FOLD)) {
        for (entry, &pair) in entries.iter().zip(pairs) {
            let both = s.add(s.load_sum(entry), s.splat(pair));
            sum = s.add(sum, s.mul(both, s.high(both)));
        }
        sum = reducer.fold(sum);
    }
    reducer.element(sum)
}
