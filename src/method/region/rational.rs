//! A rational sample in place of an irrational one, where a stratum is the graph of rational
//! functions near it.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::basic::traits::One;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use crate::answer::Location;
use crate::collecting::Collect;
use crate::interval::Ball;
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result};

/// Cells around the sample are tried with sides of 2 to minus these, so simple fractions come first.
const CELL_BITS: [u32; 8] = [0, 1, 2, 4, 6, 10, 16, 32];

/// The precision of the enclosures on a cell.
const PRECISION: u64 = 96;

/// Variables that are each a quotient of polynomials in the free ones and in those before them.
pub(super) struct RationalGraph {
    variables: usize,
    /// Each with its numerator and its denominator.
    pub dependent: Vec<(usize, [Polynomial; 2])>,
}

impl RationalGraph {
    /// Solves some of `equations` for all but `dimension` variables, if they are linear in those.
    pub fn new<'a>(
        equations: impl Iterator<Item = &'a Polynomial>,
        variables: usize,
        dimension: usize,
    ) -> Option<Self> {
        Some(Self::of_some(equations, variables, None))
            .filter(|graph| graph.dependent.len() + dimension == variables)
    }

    /// Solves as many of `equations` as it can, and none for the variable `kept`.
    pub fn of_some<'a>(
        equations: impl Iterator<Item = &'a Polynomial>,
        variables: usize,
        kept: Option<usize>,
    ) -> Self {
        let mut equations = equations.collect_vec();
        equations.arrange_by_key(|equation| (equation.occurring().len(), equation.terms().len()));
        let (mut dependent, mut is_used) =
            (Vec::new(), (0..variables).map(|i| kept == Some(i)).collect_vec());
        for equation in equations {
            let occurring = equation.occurring();
            let solvable = occurring.iter().filter(|&&i| !is_used[i] && equation.degree_in(i) == 1);
            if let Some(&i) = solvable.min_by_key(|&&i| equation.derivative(i).degree()) {
                let slope = equation.derivative(i);
                dependent.push((i, [&slope * Polynomial::variable(i) - equation, slope]));
                occurring.into_iter().for_each(|j| is_used[j] = true);
            }
        }
        Self { variables, dependent }
    }

    /// A rational point that is joined to `sample` by a path on which no barrier vanishes. The
    /// stratum has the graph's dimension, so it fills the graph above a cell on which no denominator
    /// vanishes.
    pub fn neighbour(
        &self,
        sample: &Location,
        barriers: &[Polynomial],
        control: &Control,
    ) -> Result<Option<Vec<Rational>>> {
        let is_free = |i: &usize| self.dependent.iter().all(|(own, _)| own != i);
        let coordinate = |i: usize| (i, sample.value(&Arc::new(Polynomial::variable(i))));
        let free = (0..self.variables).filter(is_free).map(coordinate).collect_vec();
        'cells: for bits in CELL_BITS {
            let mut cell = vec![Ball::default(); self.variables];
            let mut point = vec![Rational::default(); self.variables];
            for (i, x) in &free {
                let low = x.floor(bits, control)?;
                let high = &low + (Rational::ONE >> bits);
                point[*i] = Rational::simplest_rational_in_closed_interval(&low, &high);
                cell[*i] = Ball::between(&low, &high, PRECISION);
            }
            for (i, quotient) in &self.dependent {
                let [above, below] =
                    quotient.each_ref().map(|p| Ball::evaluate(p, &cell, PRECISION));
                let Some(range) = above.div(&below, PRECISION) else { continue 'cells };
                cell[*i] = range;
                point[*i] = quotient[0].at(&point) / quotient[1].at(&point);
            }
            let keeps_sign = |p: &Polynomial| {
                Ball::evaluate(p, &cell, PRECISION).sign().is_some_and(|s| s.is_ne())
            };
            if barriers.iter().all(keeps_sign) {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}
