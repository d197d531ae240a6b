//! One function in standard position, with enclosures of its coefficients at any precision.
//!
//! Exact coefficients would be too long: moving the origin by a number of b bits gives those of a
//! function of degree d about d·b bits.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use malachite::base::num::arithmetic::traits::{BinomialCoefficient, DivExact, Floor, Lcm};
use malachite::base::num::basic::traits::One;
use malachite::{Integer, Natural, Rational};

use super::row::{LaneSet, has};
use crate::collecting::Collect;
use crate::interval::{Ball, Scientific};
use crate::limits::Limit;
use crate::order::Monomial;
use crate::poly::arithmetic::signed_numerator;
use crate::{Control, Polynomial, Result};

/// No Taylor form has more monomials, which keeps a step to milliseconds.
pub(super) const MONOMIALS: Limit = Limit::new("the monomials of a dense search", 1 << 15);

/// The least precision of coefficients, which holds those of most problems exactly.
pub(super) const FIRST_BITS: u64 = 256;

/// Precision doubles from one level to the next, so the last is beyond any memory.
const LEVELS: usize = 32;

/// The change of variable x = `offset` + `unit`·y.
#[derive(Clone)]
pub(super) struct Axis {
    pub offset: Rational,
    pub unit: Rational,
}

/// A multiple of one of the problem's functions, in the variables y.
pub(super) struct ScaledFunction {
    /// Exactly those with a coefficient other than zero.
    pub monomials: Vec<Monomial>,
    /// The coefficients, each as close as after four roundings. Once the function is
    /// [scaled](Self::scale), the largest is between 1/2 and 2 in size.
    pub coefficients: Vec<Scientific>,
    /// The power of two by which scaling has multiplied each term.
    shifts: Vec<i64>,
    /// The terms in x, and the axes before scaling.
    source: Vec<(Monomial, Integer)>,
    axes: Arc<[Axis]>,
    unscaled: [OnceLock<Vec<Ball>>; LEVELS],
    fixed: [OnceLock<FixedPoint>; LEVELS],
}

/// Coefficients as multiples of one power of two.
pub(super) struct FixedPoint {
    pub numerators: Vec<Integer>,
    pub exponent: i64,
    pub is_exact: bool,
}

impl ScaledFunction {
    /// A positive multiple of `original` along `axes`, or a negative one if it is `negated`.
    pub fn new(
        original: &Polynomial,
        negated: bool,
        axes: &Arc<[Axis]>,
        control: &Control,
    ) -> Result<Self> {
        MONOMIALS.check(original.terms().len())?;
        let mut common = Natural::ONE;
        for (index, (_, c)) in original.terms().enumerate() {
            control.check_every(index)?;
            common = common.lcm(c.denominator_ref());
        }
        let mut source = Vec::new();
        for (monomial, c) in original.terms() {
            control.check_every(source.len())?;
            let size = (&common).div_exact(c.denominator_ref()) * c.numerator_ref();
            source.push((monomial.clone(), Integer::from_sign_and_abs((*c < 0) == negated, size)));
        }
        let (monomials, balls): (Vec<_>, Vec<_>) =
            moved(&source, axes, FIRST_BITS, control)?.into_iter().unzip();
        let function = Self {
            coefficients: balls.iter().map(middle).collect(),
            shifts: vec![0; monomials.len()],
            monomials,
            source,
            axes: axes.clone(),
            unscaled: Default::default(),
            fixed: Default::default(),
        };
        function.unscaled[0].get_or_init(|| balls);
        Ok(function)
    }

    /// Puts 2^`scales[i]`·y for each y, and divides by about the largest coefficient.
    pub fn scale(&mut self, scales: &[i64]) {
        self.shifts = self.monomials.iter().map(|monomial| growth(monomial, scales)).collect();
        let exponents = self.coefficients.iter().zip(&self.shifts).map(|(c, s)| c.exponent + s);
        let top = exponents.max().unwrap_or(0);
        for (coefficient, shift) in self.coefficients.iter_mut().zip(&mut self.shifts) {
            *shift -= top;
            coefficient.exponent += *shift;
        }
    }

    /// Each coefficient, with a relative error of at most 2^-`bits`.
    pub fn enclosures(&self, bits: u64, control: &Control) -> Result<Vec<Ball>> {
        let level = level(bits);
        let precision = FIRST_BITS << level;
        let balls = cached(&self.unscaled[level], || {
            let terms = moved(&self.source, &self.axes, precision, control)?;
            Ok(terms.into_iter().map(|term| term.1).collect_vec())
        })?;
        debug_assert_eq!(balls.len(), self.monomials.len());
        let scaled = |(ball, &shift): (&Ball, &i64)| {
            ball.mul(&Ball::dyadic(Integer::ONE, shift), 2 * precision)
        };
        Ok(balls.iter().zip(&self.shifts).map(scaled).collect_vec())
    }

    /// Each coefficient of the scaled function, within 2^(2 − `bits`).
    pub fn fixed_point(&self, bits: u64, control: &Control) -> Result<&FixedPoint> {
        let level = level(bits);
        let precision = FIRST_BITS << level;
        cached(&self.fixed[level], || {
            let (mut numerators, mut is_exact) = (Vec::new(), true);
            for ball in self.enclosures(precision, control)? {
                let value = ball.middle() << precision;
                is_exact &= ball.lower() == ball.upper() && *value.denominator_ref() == 1;
                numerators.push(value.floor());
            }
            let spare = numerators.iter().filter_map(Integer::trailing_zeros).min().unwrap_or(0);
            numerators.iter_mut().for_each(|numerator| *numerator >>= spare);
            Ok(FixedPoint { numerators, exponent: spare as i64 - precision as i64, is_exact })
        })
    }

    /// Whether this is certainly the zero polynomial where the variables in `ones` are 1, and the
    /// others outside `inside` are 0. Those in `ones` must not have been scaled.
    pub fn vanishes(&self, inside: LaneSet, ones: LaneSet) -> bool {
        let terms = self.monomials.iter().zip(self.unscaled[0].get().into_iter().flatten());
        let mut sums = Sums::default();
        for (monomial, ball) in terms {
            if monomial.powers().all(|(i, _)| has(inside | ones, i)) {
                if ones == 0 {
                    return false;
                }
                sums.add(monomial.restricted(|i| !has(ones, i)), ball.clone(), 4 * FIRST_BITS);
            }
        }
        sums.terms.iter().all(|term| is_zero(&term.1))
    }
}

/// The power of two that a monomial gains when each variable gains its own.
pub(super) fn growth(monomial: &Monomial, scales: &[i64]) -> i64 {
    monomial.powers().map(|(i, exponent)| scales[i] * i64::from(exponent)).sum()
}

/// The middle of a ball, after three roundings.
pub(super) fn middle(ball: &Ball) -> Scientific {
    let middle = ball.middle();
    Scientific::quotient(middle < 0, middle.numerator_ref(), middle.denominator_ref())
}

fn level(bits: u64) -> usize {
    (bits.div_ceil(FIRST_BITS).next_power_of_two().ilog2() as usize).min(LEVELS - 1)
}

fn cached<T>(slot: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match slot.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| slot.get_or_init(|| value)),
    }
}

fn is_zero(ball: &Ball) -> bool {
    ball.sign().is_some_and(|sign| sign.is_eq())
}

/// Like terms added up, in the order of their first appearance.
#[derive(Default)]
struct Sums {
    terms: Vec<(Monomial, Ball)>,
    places: HashMap<Monomial, usize>,
}

impl Sums {
    fn add(&mut self, monomial: Monomial, value: Ball, precision: u64) {
        let place = *self.places.entry(monomial.clone()).or_insert(self.terms.len());
        match self.terms.get_mut(place) {
            Some((_, sum)) => *sum = sum.add(&value, precision),
            None => self.terms.push((monomial, value)),
        }
    }
}

/// The terms of a positive multiple of `source` along `axes`, each with `bits` correct bits. The
/// multiple and the order do not depend on `bits`. All numbers are integers, so enough precision
/// makes them exact, and tells which are zero.
fn moved(
    source: &[(Monomial, Integer)],
    axes: &[Axis],
    bits: u64,
    control: &Control,
) -> Result<Vec<(Monomial, Ball)>> {
    let mut precision = bits + 64;
    loop {
        let enclose = |(m, c): &(Monomial, Integer)| (m.clone(), Ball::integer(c, precision));
        let mut terms = source.iter().map(enclose).collect_vec();
        for (variable, axis) in axes.iter().enumerate() {
            if axis.offset != 0 || axis.unit != 1 {
                terms = substitute(&terms, variable, axis, precision, control)?;
            }
        }
        terms.retain(|term| !is_zero(&term.1));
        if terms.iter().all(|(_, c)| c.error_exponent() + bits as i64 + 2 <= c.size_exponent()) {
            return Ok(terms);
        }
        precision *= 2;
    }
}

/// Puts (a + b·y)/d for one variable, and multiplies by the power of d that clears denominators.
fn substitute(
    terms: &[(Monomial, Ball)],
    variable: usize,
    Axis { offset, unit }: &Axis,
    precision: u64,
    control: &Control,
) -> Result<Vec<(Monomial, Ball)>> {
    let degree = terms.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0) as usize;
    let powers = |base: Integer| -> Result<_> {
        let base = Ball::integer(&base, precision);
        let mut powers = vec![Ball::dyadic(Integer::ONE, 0)];
        for k in 0..degree {
            control.check_every(k)?;
            powers.push(powers[k].mul(&base, precision));
        }
        Ok(powers)
    };
    let [below_offset, below_unit] = [offset, unit].map(|x| Integer::from(x.denominator_ref()));
    let a = powers(signed_numerator(offset) * &below_unit)?;
    let b = powers(signed_numerator(unit) * &below_offset)?;
    let d = powers(below_offset * below_unit)?;

    let mut images = vec![Vec::new(); degree + 1];
    let mut sums = Sums::default();
    for (monomial, coefficient) in terms {
        control.check()?;
        let e = monomial.exponent(variable) as usize;
        if images[e].is_empty() {
            for k in (0..=e).filter(|&k| (k == e || *offset != 0) && (k == 0 || *unit != 0)) {
                let ways = Integer::binomial_coefficient(Integer::from(e), Integer::from(k));
                let factors = [&a[e - k], &b[k], &d[degree - e]].into_iter();
                let value = factors.fold(Ball::dyadic(ways, 0), |all, x| all.mul(x, precision));
                images[e].push((Monomial::power(variable, k as u32), value));
            }
        }
        let rest = monomial.restricted(|i| i != variable);
        for (power, value) in &images[e] {
            sums.add(&rest * power, coefficient.mul(value, precision), precision);
        }
        MONOMIALS.check(sums.terms.len())?;
    }
    Ok(sums.terms)
}
