//! Boxes with exact ends, each open or closed, and the signs that terms show on them.

use std::cmp::Ordering;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Sign;

use crate::collecting::Collect;
use crate::order::Monomial;
use crate::problem::{Demand, Relation, termwise};
use crate::{Bounds, Polynomial};

/// An inequality between a variable and a number.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub variable: usize,
    pub relation: Relation,
    pub at: Rational,
}

#[derive(Clone)]
pub(super) struct Ranges {
    pub closure: Vec<Bounds>,
    /// For the lower end and the upper one.
    is_open: Vec<[bool; 2]>,
}

impl Cut {
    pub fn new(variable: usize, relation: Relation, at: impl Into<Rational>) -> Self {
        Self { variable, relation, at: at.into() }
    }

    pub fn opposite(&self) -> Self {
        let relation = match self.relation {
            Relation::Below => Relation::AtLeast,
            Relation::AtMost => Relation::Above,
            Relation::AtLeast => Relation::Below,
            Relation::Above | Relation::Equal => Relation::AtMost,
        };
        Self { relation, ..self.clone() }
    }
}

impl Ranges {
    pub fn closed(closure: Vec<Bounds>) -> Self {
        Self { is_open: vec![[false; 2]; closure.len()], closure }
    }

    pub fn len(&self) -> usize {
        self.closure.len()
    }

    /// The value of a variable that is fixed.
    pub fn value(&self, variable: usize) -> Option<&Rational> {
        Some(&self.closure[variable]).filter(|range| range.is_fixed())?.lower()
    }

    pub fn unfixed(&self) -> Vec<usize> {
        (0..self.len()).filter(|&i| self.value(i).is_none()).collect_vec()
    }

    pub fn holds(&self, variable: usize, value: &Rational) -> bool {
        [Relation::AtLeast, Relation::AtMost]
            .into_iter()
            .all(|relation| self.reaches(&Cut::new(variable, relation, value.clone())))
    }

    /// Whether some member of the range meets the cut.
    pub fn reaches(&self, cut: &Cut) -> bool {
        let (range, is_open) = (&self.closure[cut.variable], self.is_open[cut.variable]);
        match cut.relation {
            Relation::Below => range.lower().is_none_or(|l| *l < cut.at),
            Relation::Above => range.upper().is_none_or(|u| *u > cut.at),
            Relation::AtMost => {
                range.lower().is_none_or(|l| *l < cut.at || *l == cut.at && !is_open[0])
            }
            Relation::AtLeast => {
                range.upper().is_none_or(|u| *u > cut.at || *u == cut.at && !is_open[1])
            }
            Relation::Equal => self.holds(cut.variable, &cut.at),
        }
    }

    /// Keeps what meets a cut that it [`reaches`](Self::reaches).
    pub fn narrow(&mut self, cut: &Cut) {
        if self.reaches(&cut.opposite()) {
            let (range, at) = (&mut self.closure[cut.variable], Some(cut.at.clone()));
            let is_upper = matches!(cut.relation, Relation::Below | Relation::AtMost);
            *(if is_upper { &mut range.upper } else { &mut range.lower }) = at;
            self.is_open[cut.variable][usize::from(is_upper)] =
                matches!(cut.relation, Relation::Below | Relation::Above);
        }
    }

    /// Gives a variable, which may be the next one, a closed range.
    pub fn reset(&mut self, variable: usize, range: Bounds) {
        let size = self.len().max(variable + 1);
        self.closure.resize(size, Bounds::free());
        self.is_open.resize(size, [false; 2]);
        (self.closure[variable], self.is_open[variable]) = (range, [false; 2]);
    }

    /// Whether the termwise enclosure is above zero, or at least zero, of a polynomial in which no fixed variable occurs.
    pub fn floor(&self, polynomial: &Polynomial) -> Option<Demand> {
        let is_missed = || polynomial.terms().any(|(m, c)| self.misses_least(m, c));
        match termwise(polynomial, &self.closure)?.sign() {
            Ordering::Less => None,
            Ordering::Equal if !is_missed() => Some(Demand::Weak),
            _ => Some(Demand::Strict),
        }
    }

    /// Whether the termwise enclosure has no member that stands in `relation` to zero.
    pub fn refutes(&self, polynomial: &Polynomial, relation: Relation) -> bool {
        let (above, below) = (|| self.floor(polynomial), || self.floor(&-polynomial));
        let strict = Some(Demand::Strict);
        match relation {
            Relation::Below => above().is_some(),
            Relation::AtMost => above() == strict,
            Relation::Equal => above() == strict || below() == strict,
            Relation::AtLeast => below() == strict,
            Relation::Above => below().is_some(),
        }
    }

    /// Whether a term never takes its infimum. One that is not zero can only be taken with each variable at an end.
    fn misses_least(&self, monomial: &Monomial, coefficient: &Rational) -> bool {
        let variables = monomial.powers().map(|power| power.0).collect_vec();
        let place = |i| variables.partition_point(|&j| j < i);
        let term = Polynomial::from_terms([(monomial.renamed(place), coefficient.clone())]);
        let own = variables.iter().map(|&i| self.closure[i].clone()).collect_vec();
        let Some(least) = termwise(&term, &own) else { return true };
        if least == 0 {
            return variables.iter().all(|&i| !self.holds(i, &least));
        }
        variables.iter().enumerate().any(|(k, &i)| {
            let mut ends = own[k].lower().into_iter().chain(own[k].upper());
            ends.all(|end| {
                let mut there = own.clone();
                there[k] = Bounds::fixed(end.clone());
                !self.holds(i, end) || termwise(&term, &there).is_some_and(|value| value > least)
            })
        })
    }
}
