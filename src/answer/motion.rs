//! How the variables, and functions of them, change across a convex set of solutions.

use crate::collecting::Collect;
use crate::order::Monomial;
use crate::{Polynomial, Real};
use malachite::Rational;

/// For each variable, its change from one point of the set as a linear form in some parameters;
/// `None` where that is not known to be linear.
#[derive(Clone)]
pub(crate) struct Motion(pub Vec<Option<Polynomial>>);

impl Motion {
    /// All that is known is which variables are still.
    pub fn of_still(is_still: impl Iterator<Item = bool>) -> Self {
        Self(is_still.map(|is_still| is_still.then(Polynomial::default)).collect_vec())
    }

    pub fn is_still(&self, variable: usize) -> bool {
        self.0[variable].as_ref().is_some_and(Polynomial::is_zero)
    }

    /// The change of a function from `point`, if it is a linear form in the parameters too.
    pub fn change(&self, function: &Polynomial, point: &[Real]) -> Option<Polynomial> {
        let moves = |term: &&(Monomial, Rational)| term.0.powers().any(|(i, _)| !self.is_still(i));
        let moving =
            Polynomial { terms: function.terms.iter().filter(moves).cloned().collect_vec() };
        let rest = moving.specialize(|i| point[i].known_rational().filter(|_| self.is_still(i)));
        // The variables of the point come after the parameters, and have to cancel.
        let along = |(j, slope): (usize, Polynomial)| {
            Some(slope.renamed(|k| k + self.0.len()) * self.0[j].as_ref()?)
        };
        let slopes = rest.gradient().into_iter().filter(|entry| !self.is_still(entry.0));
        slopes.map(along).sum::<Option<Polynomial>>().filter(|change| change.degree() <= 1)
    }
}
