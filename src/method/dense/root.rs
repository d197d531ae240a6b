//! A certified root, and its coordinates to any precision.

use std::sync::Arc;

use malachite::base::num::arithmetic::traits::AddMulAssign;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::{
    IntegerMantissaAndExponent, SciMantissaAndExponent,
};
use malachite::{Integer, Natural, Rational};

use super::cell::Sides;
use super::chart::CubeChart;
use super::function::{Axis, FixedPoint};
use super::row::{has, largest, members};
use crate::collecting::Collect;
use crate::interval::{Ball, Interval, IsolatedRoot, Scientific};
use crate::problem::Face;
use crate::{Control, Result};

/// With this rate, and a root this near the centre, refinement stays in the cell and at least
/// halves its error in each step, rounding included.
pub(super) const TIGHT: f64 = 0.125;

/// Iterates carry this many bits more than are wanted, beyond those of the cell's smallest radius.
const GUARD_BITS: i64 = 16;

/// A regular zero of a face's equations.
#[derive(Clone)]
pub(super) struct CertifiedRoot {
    pub chart: Arc<CubeChart>,
    pub sides: Sides,
    pub face: Face,
    /// A box of the chart that holds no other zero of the face's equations.
    pub region: Vec<Interval>,
    /// A coarse enclosure of each y.
    pub standard: Vec<Interval>,
    pub map: Contraction,
    /// How many more bits than asked for make up for small coordinates.
    pub extra_bits: i64,
    /// A coarse enclosure of each x.
    pub enclosure: Vec<Interval>,
}

/// Newton's map on a tiny cell around a root.
#[derive(Clone)]
pub(super) struct Contraction {
    /// The centre and radius of each coordinate.
    pub cell: Vec<(f64, f64)>,
    /// The matrix for the variables inside, row by row.
    pub inverse: Vec<f64>,
    /// The matrix is meant for the equations over these powers of two.
    pub exponents: Vec<i64>,
    /// A Lipschitz constant.
    pub rate: f64,
}

impl CertifiedRoot {
    /// Every coordinate to about `bits` bits.
    fn balls(&self, bits: u64, control: &Control) -> Result<Vec<Ball>> {
        let target = bits as i64 + self.extra_bits;
        let narrowest = members(self.sides.inside).map(|i| self.map.cell[i].1).fold(1.0, f64::min);
        let precision = (target + GUARD_BITS - narrowest.sci_exponent()) as u64;
        let local = self.refine(target, precision, control)?;
        let one = Ball::dyadic(Integer::ONE, 0);
        // The certificate keeps t from zero, and `extra_bits` makes its ball small beside it.
        let far = |variable: usize| one.div(&local[variable], precision).expect("t is positive");
        let far = self.chart.pivot.map(|pivot| (pivot, far(pivot.variable)));
        let original = |(i, axis): (usize, &Axis)| {
            if let Some(bound) = self.bound(i) {
                return Ball::rational(bound, precision);
            }
            let y = match &far {
                Some((_, far)) if has(self.chart.divided, i) => local[i].mul(far, precision),
                Some((pivot, far)) if pivot.variable == i && pivot.negative => far.neg(),
                Some((pivot, far)) if pivot.variable == i => far.clone(),
                _ => local[i].clone(),
            };
            let [offset, unit] = [&axis.offset, &axis.unit].map(|x| Ball::rational(x, precision));
            y.mul(&unit, precision).add(&offset, precision)
        };
        Ok(self.chart.system.axes.iter().enumerate().map(original).collect_vec())
    }

    /// The value of a variable that is at a bound.
    fn bound(&self, variable: usize) -> Option<&Rational> {
        self.chart.system.original.bounds[variable].value(self.face[variable])
    }

    fn is_alone_in(&self, standard: &[Interval]) -> bool {
        let fits = |i| self.chart.local(i, standard).is_some_and(|z| self.region[i].contains(z));
        members(self.sides.inside).all(fits)
    }

    /// The chart's coordinates within 2^-`target`, by iterating Newton's map on multiples of
    /// 2^-`precision`. Residuals are all but exact, so each step gains nearly the bits of a double.
    fn refine(&self, target: i64, precision: u64, control: &Control) -> Result<Vec<Ball>> {
        let equations = self.equations(precision, control)?;
        let mut point = self.map.cell.iter().map(|z| shifted(z.0, precision as i64)).collect_vec();
        let inside = || members(self.sides.inside);
        let count = inside().count();
        let widest = inside().map(|i| self.map.cell[i].1).fold(0.0, f64::max);
        let rounding = (count + 8) as f64 * f64::EPSILON;
        let error = loop {
            control.check()?;
            let residuals = self.residuals(&equations, &point, precision);
            let exponents = residuals.iter().filter(|r| r.mantissa != 0.0).map(|r| r.exponent);
            let Some(scale) = exponents.max() else { break None };
            // Every residual over 2^scale is at most 2, and one is at least 1/2.
            let values: Vec<_> = residuals.iter().map(|r| r.over_power(scale)).collect();
            let mut distance = 0.0;
            for (i, row) in inside().zip(self.map.inverse.chunks(count)) {
                let terms = || row.iter().zip(&values).map(|(entry, value)| entry * value);
                let step: f64 = terms().sum();
                let noise = rounding * terms().map(f64::abs).sum::<f64>() + 1e-200;
                point[i] -= shifted(step * self.map.cell[i].1, scale + precision as i64);
                // |T(u) − root| ≤ rate/(1 − rate)·|T(u) − u|, and the rate is at most `TIGHT`.
                distance = largest(&[distance, 2.0 * (self.map.rate * step.abs() + noise)]);
            }
            let error = (distance * widest).sci_exponent() + 1 + scale;
            if error < -target {
                break Some(error);
            }
        };
        // One more unit covers the truncation of the last step, and one that of the equations.
        let inexact = Natural::from(equations.iter().any(|equation| !equation.is_exact));
        let radius = error.map_or(Natural::ZERO, |error| {
            (Natural::ONE << (error + precision as i64).max(0)) + Natural::ONE
        }) + inexact;
        let ball = |z| Ball::around(z, radius.clone(), -(precision as i64));
        Ok(point.into_iter().map(ball).collect_vec())
    }

    /// The face's equations, so closely that Newton's map moves by less than 2^-`precision`/4.
    fn equations(&self, precision: u64, control: &Control) -> Result<Vec<&FixedPoint>> {
        // No monomial is above 2 on the cell, and a coefficient is within 4 units of its last bit.
        let terms = (self.map.exponents.len() * self.chart.terms.len()) as f64;
        let gain = (largest(&self.map.inverse) * terms).max(1.0).sci_exponent() + 1;
        let equation = |(lane, exponent): (usize, &i64)| {
            let bits = precision + (gain + 5 - exponent).max(0) as u64;
            self.chart.system.functions[lane].fixed_point(bits, control)
        };
        members(self.sides.inside).zip(&self.map.exponents).map(equation).collect()
    }

    /// The `equations` at `point`/2^`precision`, on the scale of Newton's map.
    fn residuals(
        &self,
        equations: &[&FixedPoint],
        point: &[Integer],
        precision: u64,
    ) -> Vec<Scientific> {
        // Each monomial is held times 2^(precision·degree).
        let whole = precision * u64::from(self.chart.degree);
        let mut powers = vec![Integer::ONE << whole];
        for term in &self.chart.terms[1..] {
            let (variable, quotient) = term.factors;
            powers.push((&powers[quotient] >> precision) * &point[variable]);
        }
        let residual = |(k, lane): (usize, usize)| {
            let FixedPoint { numerators, exponent, .. } = equations[k];
            let mut sums = [Integer::ZERO, Integer::ZERO];
            for (index, place) in self.chart.surviving(lane, self.sides) {
                let sum = &mut sums[usize::from(place.flipped)];
                sum.add_mul_assign(&numerators[index], &powers[place.monomial]);
            }
            let sum = &sums[0] - &sums[1];
            let value = Scientific::quotient(sum < 0, sum.unsigned_abs_ref(), &Natural::ONE);
            let exponent = value.exponent + exponent - whole as i64 - self.map.exponents[k];
            Scientific { exponent, ..value }
        };
        members(self.sides.inside).enumerate().map(residual).collect()
    }
}

impl IsolatedRoot for CertifiedRoot {
    fn face(&self) -> &Face {
        &self.face
    }

    fn enclosure(&self) -> &[Interval] {
        &self.enclosure
    }

    fn enclose(&self, bits: u64, control: &Control) -> Result<Vec<Ball>> {
        self.balls(bits, control)
    }

    fn isolates(&self, point: &[Ball]) -> bool {
        let mut standard = self.standard.clone();
        for (i, (ball, axis)) in point.iter().zip(&self.chart.system.axes).enumerate() {
            let ends = [ball.lower(), ball.upper()];
            if let Some(bound) = self.bound(i) {
                if !(&ends[0]..=&ends[1]).contains(&bound) {
                    return false;
                }
            } else {
                let [a, b]: [Rational; 2] = ends.map(|x| (x - &axis.offset) / &axis.unit);
                standard[i] = Interval::between((&a).min(&b), (&a).max(&b));
            }
        }
        self.is_alone_in(&standard)
    }
}

/// `value`·2^`exponent`, rounded to an integer.
fn shifted(value: f64, exponent: i64) -> Integer {
    if value == 0.0 {
        return Integer::ZERO;
    }
    let (mantissa, own) = value.abs().integer_mantissa_and_exponent();
    Integer::from_sign_and_abs(value > 0.0, mantissa.into()) << (own + exponent)
}
