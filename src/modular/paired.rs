//! Matrix products modulo one prime with half the multiplications, by Winograd's identity
//! a·x + b·y = (a + y)(b + x) - a·b - x·y: the last two terms belong to one row or to the vector.
//!
//! The field has the same prime in every lane, and a lane holds two neighbouring columns.

use super::field::{LANES, Reducer};
use super::simd::{Simd, with_simd};
use super::{Field, Sum};

/// How many products below 2^58 a folded sum, itself below 2^60, takes without overflow.
const PRODUCTS_PER_FOLD: usize = 56;

pub(super) struct PairedMatrix {
    entries: Vec<Sum>,
    /// Σ a·b for each row.
    own: Vec<u32>,
}

#[derive(Default)]
pub(super) struct PairedVector {
    entries: Vec<Sum>,
    /// Σ x·y.
    own: u32,
}

/// Pairs of residues, padded with zeros, with the one at `low` in the low half of its lane.
fn pack(residues: &[u32], low: usize) -> impl Iterator<Item = Sum> {
    residues.chunks(2 * LANES).map(move |run| {
        let mut full = [0; 2 * LANES];
        full[..run.len()].copy_from_slice(run);
        Sum(std::array::from_fn(|k| {
            u64::from(full[2 * k + low]) | u64::from(full[2 * k + 1 - low]) << 32
        }))
    })
}

impl PairedVector {
    pub fn set(&mut self, residues: &[u32], field: &Field) {
        self.entries.clear();
        self.entries.extend(pack(residues, 1));
        let zeros = vec![Sum::default(); self.entries.len()];
        self.own = with_simd!(field.isa, s => products(s, field.reducer(s), [&zeros], &self.entries, field)[0]);
    }
}

impl PairedMatrix {
    pub fn new(residues: &[u32], width: usize, field: &Field) -> Self {
        let entries = residues.chunks(width).flat_map(|row| pack(row, 0)).collect();
        let mut matrix = Self { entries, own: vec![0; residues.len() / width] };
        let (zero, mut own) = (
            PairedVector { entries: vec![Sum::default(); width.div_ceil(2 * LANES)], own: 0 },
            Vec::new(),
        );
        matrix.times(&zero, field, &mut own);
        matrix.own = own;
        matrix
    }

    /// Appends the product of each row with `vector`.
    pub fn times(&self, vector: &PairedVector, field: &Field, results: &mut Vec<u32>) {
        let (width, start, p) = (vector.entries.len(), results.len(), field.primes.0[0]);
        with_simd!(field.isa, s => {
            let reducer = field.reducer(s);
            let mut blocks = self.entries.chunks_exact(4 * width);
            for block in &mut blocks {
                let rows = [block, &block[width..], &block[2 * width..], &block[3 * width..]];
                results.extend_from_slice(&products(s, reducer, rows, &vector.entries, field));
            }
            for row in blocks.remainder().chunks_exact(width) {
                results.push(products(s, reducer, [row], &vector.entries, field)[0]);
            }
        });
        for (result, own) in results[start..].iter_mut().zip(&self.own) {
            *result = below(*result + 2 * p - own - vector.own, p, 2);
        }
    }
}

/// `x` modulo `p`, for `x` below 2^`doublings`·`p`.
#[inline(always)]
fn below(x: u32, p: u32, doublings: u32) -> u32 {
    (0..doublings).rev().fold(x, |x, k| x.min(x.wrapping_sub(p << k)))
}

/// Σ (a + y)(b + x) for each row.
#[inline(always)]
fn products<S: Simd, const N: usize>(
    s: S,
    reducer: Reducer<S>,
    rows: [&[Sum]; N],
    vector: &[Sum],
    field: &Field,
) -> [u32; N] {
    let mut sums = [s.load_sum(&Sum::default()); N];
    for (index, block) in vector.chunks(PRODUCTS_PER_FOLD).enumerate() {
        let mut parts = rows;
        for k in 0..N {
            parts[k] = &rows[k][index * PRODUCTS_PER_FOLD..][..block.len()];
        }
        for (j, entry) in block.iter().enumerate() {
            let entry = s.load_sum(entry);
            for k in 0..N {
                let both = s.add(s.load_sum(&parts[k][j]), entry);
                sums[k] = s.add(sums[k], s.mul(both, s.high(both)));
            }
        }
        for sum in &mut sums {
            *sum = reducer.fold(*sum);
        }
    }
    let mut results = [0; N];
    for k in 0..N {
        results[k] = below(s.store(reducer.reduce(sums[k])).0.iter().sum(), field.primes.0[0], 3);
    }
    results
}
