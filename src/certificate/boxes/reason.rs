//! Why a box is empty, and what is cut from a cell for such a reason.

use super::cell::Part;
use crate::certificate::step::{Enclosure, Step};

/// The enclosure of the sum of some multiples of facts, which should be at least zero, is below zero.
#[derive(Clone, Debug)]
pub(super) struct Reason {
    pub enclosure: Enclosure,
    pub multipliers: Vec<(usize, f64)>,
}

/// A part of a variable's range that is empty.
pub(super) struct Shaving {
    pub variable: usize,
    pub part: Part,
    pub reason: Reason,
}

impl Reason {
    pub fn step(&self) -> Step {
        Step::empty(self.enclosure, &self.multipliers)
    }
}
