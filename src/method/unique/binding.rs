//! What a proof of monotonicity tells of the directions between two solutions.

use super::ranges::{ratio, ridge};
use crate::Polynomial;
use crate::interval::Interval;

/// The functions, with their rows scaled, are monotone where they have values and no wall is negative.
pub(crate) struct Monotone {
    pub(super) parts: Vec<Part>,
    /// Each is at least zero at every solution. The proof holds if all are positive at one.
    pub(super) walls: Vec<Polynomial>,
    /// The functions whose values the proof uses. Of the others it uses only the slopes.
    pub(super) equations: Vec<usize>,
    /// Whether they are strongly monotone, so that there is no second solution.
    pub(super) is_strict: bool,
    /// The variables after these are helpers, which are functions of them.
    pub(super) sought: usize,
}

/// A weight that is never negative times a semidefinite matrix, in the problem's variables.
pub(super) struct Part {
    /// The rows of the matrix.
    pub forms: Vec<Polynomial>,
    /// The weight is not zero where, in one of these lists, nothing is.
    pub factors: Vec<Vec<Polynomial>>,
}

impl Part {
    pub fn new(weight: Polynomial, forms: Vec<Polynomial>) -> Self {
        Self { forms, factors: vec![vec![weight]] }
    }

    /// Whether the forms are zero on each step from a solution in `point` to another. They are if each factor
    /// is not zero there, or is a function of the one linear form that the matrix is made of.
    pub fn binds(&self, point: &[Interval]) -> bool {
        let is_not_zero = |factor: &Polynomial| {
            !Interval::evaluate(factor, |i| point[i]).holds(0.0)
                || ridge(factor).is_some_and(|(form, _)| {
                    self.forms.iter().all(|row| ratio(row, &form).is_some())
                })
        };
        self.factors.iter().any(|factors| factors.iter().all(is_not_zero))
    }
}
