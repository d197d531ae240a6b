//! The solutions that a certificate lists, as the steps of its proof see them.

use std::cell::RefCell;
use std::collections::HashMap;

use malachite::Rational;

use crate::collecting::Collect;
use crate::interval::Interval;
use crate::{Bounds, Control, Polynomial, Real, Result, Side};

/// A solution, with its helpers.
pub(super) struct Listed {
    pub coordinates: Vec<Real>,
    pub sides: Vec<Side>,
    /// Around the coordinates.
    pub doubles: Vec<Interval>,
    vanishes: RefCell<HashMap<Polynomial, bool>>,
    /// For exact questions, which the budget of a proof does not pay for.
    control: Control,
}

/// What a step counts on in the entry of a solution, which is written after all the steps.
#[derive(Clone)]
pub(super) struct Obligation {
    pub solution: usize,
    /// Polynomials that must be known to be zero there.
    pub zeros: Vec<Polynomial>,
    /// For each variable, two ends with the point's own box strictly between them, or its value twice.
    pub within: Vec<(Rational, Rational)>,
}

impl Listed {
    pub fn new(coordinates: Vec<Real>, sides: Vec<Side>, control: &Control) -> Result<Self> {
        let around = |x: &Real| x.doubles(control).map(|(low, high)| Interval { low, high });
        let doubles = coordinates.iter().map(around).try_collect_vec()?;
        Ok(Self {
            coordinates,
            sides,
            doubles,
            vanishes: RefCell::default(),
            control: control.clone(),
        })
    }

    /// Whether a polynomial is exactly zero here.
    pub fn is_zero_of(&self, polynomial: &Polynomial) -> Result<bool> {
        if !Interval::evaluate(polynomial, |i| self.doubles[i]).holds(0.0) {
            return Ok(false);
        } else if let Some(&known) = self.vanishes.borrow().get(polynomial) {
            return Ok(known);
        }
        let is_zero =
            Real::evaluate(polynomial, &self.coordinates).try_sign(&self.control)?.is_eq();
        self.vanishes.borrow_mut().insert(polynomial.clone(), is_zero);
        Ok(is_zero)
    }

    /// Whether doubles allow it to be in a box.
    pub fn may_be_in(&self, ranges: &[Bounds]) -> bool {
        ranges.iter().zip(&self.doubles).all(|(range, x)| Interval::of_bounds(range).meets(*x))
    }

    /// Whether it can meet the [`within`](Obligation::within) of an obligation.
    pub fn is_within(&self, within: &[(Rational, Rational)]) -> Result<bool> {
        for ((x, doubles), (low, high)) in self.coordinates.iter().zip(&self.doubles).zip(within) {
            let side = |end: &Rational| x.compare(&end.clone().into(), &self.control);
            let is_met = match low == high {
                true => side(low)?.is_eq(),
                false => {
                    *low < doubles.low && *high > doubles.high
                        || side(low)?.is_gt() && side(high)?.is_lt()
                }
            };
            if !is_met {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
