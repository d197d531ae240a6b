//! The matrices of F4: their layout, which a trace keeps, and their reduction at given primes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use smallvec::SmallVec;

use crate::modular::{Accumulator, Field, Lanes, SparseRow, SparseSlice};
use crate::{Control, Result};

/// Matrices with fewer entries than this are reduced on one thread.
const PARALLEL_ENTRIES: usize = 20_000;

/// The coefficients of every polynomial of a computation, by index.
pub(super) type Store = Vec<Vec<Lanes>>;

/// A multiple of a stored polynomial.
#[derive(Clone, Copy)]
pub(super) struct PlacedMultiple {
    pub polynomial: u32,
    /// The column of its first term.
    pub lead: u32,
    /// The strip that its other terms lie in.
    pub strip: u32,
}

/// The columns that the tails of several rows share, since they are the same multiple of
/// polynomials with the same tail monomials. The rows are listed once, and subtracted together.
#[derive(Default)]
pub(super) struct Strip {
    pub columns: Box<[u32]>,
    /// The reducers among them, in order. All lead before the first of `columns`.
    pub reducers: SmallVec<[u32; 4]>,
}

/// Columns with a reducer come first. Within both parts, monomials descend.
pub(super) struct MacaulayMatrix {
    pub width: usize,
    pub strips: Vec<Strip>,
    /// Reducer `c` is monic and leads at column `c`. It counts only while its strip lists it.
    pub reducers: Vec<PlacedMultiple>,
    pub targets: Vec<PlacedMultiple>,
}

impl MacaulayMatrix {
    /// The number of entries of the reducers.
    pub fn entries(&self) -> usize {
        self.strips.iter().map(|strip| strip.reducers.len() * (strip.columns.len() + 1)).sum()
    }

    pub fn is_large(&self) -> bool {
        self.entries() >= PARALLEL_ENTRIES
    }

    pub fn tail<'a>(&'a self, row: PlacedMultiple, store: &'a Store) -> SparseSlice<'a> {
        let columns = &self.strips[row.strip as usize].columns;
        SparseSlice { columns, values: &store[row.polynomial as usize][1..] }
    }

    /// The reducers of the strip whose last reducer leads at `column`, if there is one.
    pub fn strip_ending_at(&self, column: usize) -> &[u32] {
        let reducers = &self.strips[self.reducers[column].strip as usize].reducers;
        if reducers.last() == Some(&(column as u32)) { reducers } else { &[] }
    }

    /// Each target modulo the reducers, and for each reducer whether it was used.
    pub fn reduce(
        &self,
        store: &Store,
        field: &Field,
        control: &Control,
        parallel: bool,
    ) -> Result<(Vec<SparseRow>, Vec<bool>)> {
        let is_used = Vec::from_iter(self.reducers.iter().map(|_| AtomicBool::new(false)));
        let workspace = || (Accumulator::new(field, self.width), vec![None; self.reducers.len()]);
        let reduce = |(sums, factors): &mut (_, Vec<_>), &target: &PlacedMultiple| {
            control.check()?;
            Ok(self.remainder(target, store, field, sums, factors, &is_used))
        };
        let rows: Result<_> = if parallel && self.is_large() {
            self.targets.par_iter().map_init(workspace, reduce).collect()
        } else {
            let mut workspace = workspace();
            self.targets.iter().map(|target| reduce(&mut workspace, target)).collect()
        };
        Ok((rows?, is_used.into_iter().map(AtomicBool::into_inner).collect()))
    }

    /// `sums` and `factors` are empty before and after. An entry whose reducer was dropped remains.
    fn remainder(
        &self,
        target: PlacedMultiple,
        store: &Store,
        field: &Field,
        sums: &mut Accumulator<'_>,
        factors: &mut [Option<Lanes>],
        is_used: &[AtomicBool],
    ) -> SparseRow {
        let lead =
            SparseSlice { columns: &[target.lead], values: &store[target.polynomial as usize] };
        let tail = self.tail(target, store);
        sums.add(&[(field.one(), lead), (field.one(), tail)]);
        let start = tail.columns.iter().fold(target.lead, |least, &c| least.min(c)) as usize;
        let (mut terms, mut waiting) = (Vec::new(), 0);
        for column in start..self.reducers.len() {
            if let Some(value) = sums.take(column) {
                (factors[column], waiting) = (Some(value), waiting + 1);
            } else if waiting == 0 {
                continue;
            }
            for &reducer in self.strip_ending_at(column) {
                if let Some(value) = factors[reducer as usize].take() {
                    is_used[reducer as usize].store(true, Relaxed);
                    terms.push((
                        field.neg(value),
                        self.tail(self.reducers[reducer as usize], store),
                    ));
                }
            }
            if !terms.is_empty() {
                sums.add(&terms);
                waiting -= terms.len();
                terms.clear();
            }
        }
        let mut rest = SparseRow::default();
        for (column, factor) in factors.iter_mut().enumerate().skip(start).filter(|_| waiting > 0) {
            rest.columns.extend(factor.map(|_| column as u32));
            rest.values.extend(factor.take());
        }
        sums.drain(self.reducers.len(), &mut rest);
        rest
    }

    /// Drops the reducers that were not used, so that a trace does not hold them.
    pub fn keep_reducers(&mut self, is_used: &[bool]) {
        let mut has_target = vec![false; self.strips.len()];
        self.targets.iter().for_each(|target| has_target[target.strip as usize] = true);
        for (strip, has_target) in self.strips.iter_mut().zip(has_target) {
            strip.reducers.retain(|reducer| is_used[*reducer as usize]);
            if strip.reducers.is_empty() && !has_target {
                *strip = Strip::default();
            }
        }
        self.strips.shrink_to_fit();
        self.targets.shrink_to_fit();
    }
}
