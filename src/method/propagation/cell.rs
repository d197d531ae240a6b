//! A box, with the sides that each variable can still be on.

use crate::Side;
use crate::interval::Interval;
use crate::problem::{Face, SideSet};

/// The solutions in a box whose variables are on permitted sides.
#[derive(Clone, Debug)]
pub(crate) struct SparseCell {
    pub ranges: Vec<Interval>,
    /// For each function. A side condition counts as that of a variable at its lower bound.
    pub options: Vec<SideSet>,
}

/// The values that the function of a variable on these sides can have.
pub(super) fn permitted_values(sides: SideSet) -> Interval {
    Interval {
        low: if sides.has(Side::Upper) { f64::NEG_INFINITY } else { 0.0 },
        high: if sides.has(Side::Lower) { f64::INFINITY } else { 0.0 },
    }
}

impl SparseCell {
    /// The one face that it is on, once every variable is decided.
    pub fn face(&self) -> Option<Face> {
        self.options[..self.ranges.len()]
            .iter()
            .map(|options| options.is_decided().then(|| options.first()))
            .collect()
    }

    pub fn is_bounded(&self) -> bool {
        self.ranges.iter().all(|range| range.is_bounded())
    }

    /// Grows to hold `other` too.
    pub fn include(&mut self, other: &Self) {
        self.ranges.iter_mut().zip(&other.ranges).for_each(|(own, other)| *own = own.hull(*other));
        self.options
            .iter_mut()
            .zip(&other.options)
            .for_each(|(own, other)| *own = own.with(*other));
    }

    /// The shares of their widths that the variables have lost since `before`, summed.
    pub fn gain(&self, before: &Self) -> f64 {
        let lost = |(now, before): (&Interval, &Interval)| match now.width() < before.width() {
            true => 1.0 - now.width() / before.width(),
            false => 0.0,
        };
        self.ranges.iter().zip(&before.ranges).map(lost).sum()
    }

    /// The variables that can still vary.
    pub fn open_variables(&self) -> impl Iterator<Item = usize> {
        (0..self.ranges.len())
            .filter(|&i| self.options[i].has(Side::Inside) || !self.options[i].is_decided())
    }
}
