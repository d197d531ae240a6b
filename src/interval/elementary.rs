//! Enclosures of the elementary functions.
//!
//! In doubles each is a series in interval arithmetic, whose innermost term encloses all that is left
//! out, or is summed in plain doubles with a known error. So nothing rests on the accuracy of a platform's library. Balls use series of their own, or correctly rounded floats.

use std::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};

use malachite::base::num::arithmetic::traits::PowerOf2;
use malachite::base::num::conversion::traits::SciMantissaAndExponent;
use malachite::{Float, Rational};

use super::{Ball, Interval, series};
use crate::expr::{Elementary, Exponent, Operation};

const ONE: Interval = Interval { low: 1.0, high: 1.0 };
const UNIT: Interval = Interval { low: 0.0, high: 1.0 };
const NONNEGATIVE: Interval = Interval { low: 0.0, high: f64::INFINITY };

/// Past this size of its argument, the exponential is near the end of the doubles.
const LARGEST_EXPONENT: f64 = 690.0;

impl Elementary {
    pub(crate) fn is_defined_on(&self, b: Interval) -> bool {
        match self {
            Self::Power(exponent) if *exponent.exact > 0 => b.low >= 0.0,
            _ => !self.needs_sign() || b.low > 0.0,
        }
    }

    /// Holds its values on those members of `b` where it has one.
    pub(crate) fn range(&self, b: Interval) -> Interval {
        match self {
            Self::Exp => increasing(exp, b),
            Self::Log => increasing(log, b),
            Self::Sin => wave(b, 0),
            Self::Cos => wave(b, 1),
            Self::Atan => increasing(|x| odd(atan, x), b),
            Self::Tanh => increasing(|x| odd(tanh, x), b),
            Self::Power(exponent) => power(b, enclosed(exponent)),
        }
    }

    /// Holds its derivative on those members of `b` where it has one.
    pub(crate) fn slopes(&self, b: Interval) -> Interval {
        match self {
            Self::Exp => self.range(b),
            Self::Log => {
                b.intersection(NONNEGATIVE).map_or(Interval::ALL, Interval::positive_reciprocal)
            }
            Self::Sin => wave(b, 1),
            Self::Cos => -wave(b, 0),
            Self::Atan => (b.pow(2) + ONE).positive_reciprocal(),
            Self::Tanh => (ONE - self.range(b).pow(2)).intersection(UNIT).unwrap_or(UNIT),
            Self::Power(exponent) => enclosed(exponent) * power(b, enclosed(exponent) - ONE),
        }
    }

    /// Holds each number at which its value is in `values`; `None` if there is none.
    pub(crate) fn preimage(&self, values: Interval) -> Option<Interval> {
        match self {
            Self::Exp => (values.high > 0.0).then(|| increasing(log, values)),
            Self::Log => Some(increasing(exp, values)),
            Self::Power(exponent) => (values.high >= 0.0)
                .then(|| power(values, ONE.over(enclosed(exponent)).unwrap_or(Interval::ALL))),
            _ => Some(Interval::ALL),
        }
    }

    /// `None` unless it is smooth throughout `b`, and within the range of doubles.
    pub(crate) fn on_ball(&self, b: &Ball, bits: u64) -> Option<Ball> {
        let (middle, doubles) = (b.middle(), b.doubles());
        if let Some(value) = self.exactly(&middle).filter(|_| doubles.width() == 0.0) {
            return Some(Ball::rational(&value, bits));
        } else if !self.is_defined_on(doubles) || !self.range(doubles).is_bounded() {
            return None;
        }
        let by_series = match self {
            // That is below 2^-1,000,000, and its digits would take too long.
            Self::Exp if doubles.high < -7e5 => {
                return Some(Ball::around(0.into(), 1u32.into(), -1_000_000));
            }
            Self::Power(exponent) => {
                let bits = bits + 24;
                let product =
                    Self::Log.on_ball(b, bits)?.mul(&Ball::rational(&exponent.exact, bits), bits);
                return Self::Exp.on_ball(&product, bits);
            }
            _ if bits > series::MAX_BITS || doubles.width() > 1.0 => None,
            Self::Exp => series::exp(b, bits),
            Self::Log => series::log(b, bits),
            _ => None,
        };
        if by_series.is_some() {
            return by_series;
        }
        let (x, steepest) =
            (Float::try_from(middle).ok()?, Rational::try_from(self.slopes(doubles).size()).ok()?);
        let value = match self {
            Self::Exp => x.exp_prec(bits),
            Self::Log => x.ln_prec(bits),
            Self::Sin => x.sin_prec(bits),
            Self::Cos => x.cos_prec(bits),
            Self::Atan => x.atan_prec(bits),
            Self::Tanh => x.tanh_prec(bits),
            Self::Power(_) => return None,
        };
        let value = Rational::try_from(value.0).ok()?;
        let error = &value >> (bits - 1);
        let change = b.sub(&b.centre(), bits).mul(&Ball::rational(&steepest, bits), bits);
        Some(Ball::between(&(&value - &error), &(&value + &error), bits).add(&change, bits))
    }
}

impl Operation {
    /// Holds its values on `b`. It is everything, unless there are values throughout.
    pub(crate) fn enclose(&self, b: Interval) -> Interval {
        match self {
            Self::Sum => b,
            Self::Reciprocal if !b.holds(0.0) => ONE.over(b).unwrap_or(Interval::ALL),
            Self::Root(q) if b.low >= 0.0 => b.root(*q),
            Self::InverseRoot(q) if b.low > 0.0 => b.root(*q).positive_reciprocal(),
            Self::PositivePart => Interval { low: b.low.max(0.0), high: b.high.max(0.0) },
            Self::Elementary(function) if function.is_defined_on(b) => function.range(b),
            _ => Interval::ALL,
        }
    }
}

fn enclosed(exponent: &Exponent) -> Interval {
    let [low, high] = exponent.doubles();
    Interval { low, high }
}

fn increasing(function: impl Fn(f64) -> Interval, b: Interval) -> Interval {
    let at_low = function(b.low);
    Interval {
        low: at_low.low,
        high: if b.high == b.low { at_low.high } else { function(b.high).high },
    }
}

fn odd(of_positive: fn(f64) -> Interval, x: f64) -> Interval {
    if x == 0.0 {
        Interval::ZERO
    } else if x < 0.0 {
        -of_positive(-x)
    } else {
        of_positive(x)
    }
}

/// Around a number of which `nearest` is the nearest double.
fn near(nearest: f64) -> Interval {
    Interval::around(nearest, 0.0)
}

fn exp(x: f64) -> Interval {
    if x == 0.0 {
        return ONE;
    } else if x.abs() > LARGEST_EXPONENT {
        return if x > 0.0 {
            Interval { low: 1e299, high: f64::INFINITY }
        } else {
            Interval { low: 0.0, high: 1e-299 }
        };
    }
    let twos = (x / LN_2).round();
    let rest = Interval::point(x) - near(LN_2) * twos;
    let r = rest.middle();
    let tail = (2..=16).rev().fold(1.0, |inner, n| 1.0 + r / f64::from(n) * inner);
    let series = ONE + rest * around_tail(tail, rest);
    series * f64::power_of_2(twos as i64)
}

/// Minus infinity at zero and below.
fn log(x: f64) -> Interval {
    match x {
        1.0 => return Interval::ZERO,
        ..=0.0 => return Interval { low: f64::NEG_INFINITY, high: -f64::MAX },
        f64::INFINITY => return Interval { low: LARGEST_EXPONENT, high: x },
        _ => {}
    }
    let (mantissa, twos): (f64, i64) = x.sci_mantissa_and_exponent();
    let (m, twos) = if mantissa > SQRT_2 { (0.5 * mantissa, twos + 1) } else { (mantissa, twos) };
    let ratio = Interval::point(m - 1.0) * (Interval::point(m) + ONE).positive_reciprocal();
    ratio * odd_reciprocals(ratio.pow(2)) * 2.0 + near(LN_2) * twos as f64
}

/// The sum of z^k/(2k + 1), for |z| below 1/20.
fn odd_reciprocals(z: Interval) -> Interval {
    let middle = z.middle();
    let tail = (1..=14).rev().fold(0.0, |inner, k| 1.0 / f64::from(2 * k + 1) + middle * inner);
    ONE + z * around_tail(tail, z)
}

/// From what Horner's rule in doubles gives for the tail of a series at the middle of `argument`, its range there.
/// For both such tails the rounding and the terms left out are below 2^-51, and the slope is below 0.7.
fn around_tail(tail: f64, argument: Interval) -> Interval {
    Interval::around(tail, 2.0 * f64::EPSILON + argument.width())
}

fn power(base: Interval, exponent: Interval) -> Interval {
    if base.high <= 0.0 && exponent.low > 0.0 {
        return Interval::ZERO;
    }
    increasing(exp, exponent * increasing(log, base))
}

fn atan(x: f64) -> Interval {
    if x > 1.0 {
        let inverse =
            Interval::point(x.min(f64::MAX)).hull(Interval::point(x)).positive_reciprocal();
        return near(FRAC_PI_2)
            - increasing(|x| odd(atan, x), Interval { high: inverse.high.min(1.0), ..inverse });
    }
    let halved = |t: Interval| t * ((t.pow(2) + ONE).root(2) + ONE).positive_reciprocal();
    let quarter = halved(halved(Interval::point(x)));
    quarter * odd_reciprocals(-quarter.pow(2)) * 4.0
}

fn tanh(x: f64) -> Interval {
    let by_exp = ONE - (exp(2.0 * x) + ONE).positive_reciprocal() * 2.0;
    // That cancels near zero, where x − x³/3 ≤ tanh x ≤ x is sharp.
    let small = Interval::point(x.min(1.0));
    Interval {
        low: by_exp.low.max((small - small.pow(3) * 0.34).low),
        high: by_exp.high.min(x).min(1.0),
    }
}

/// The sine of `b` plus some quarter turns.
fn wave(b: Interval, quarters: i64) -> Interval {
    let whole = Interval { low: -1.0, high: 1.0 };
    if b.width() > 7.0 || b.size() > 1e14 {
        return whole;
    }
    let at = |x: f64| {
        let turns = (x / FRAC_PI_2).round();
        let (rest, phase) =
            (Interval::point(x) - near(FRAC_PI_2) * turns, (turns as i64 + quarters).rem_euclid(4));
        let first = if phase % 2 == 0 { 2 } else { 1 };
        let step = |inner: Interval, n: u32| {
            ONE - rest.pow(2) * near(1.0 / f64::from(n * (n + 1))) * inner
        };
        let series =
            if x == 0.0 { ONE } else { (0..10).rev().map(|k| first + 2 * k).fold(UNIT, step) };
        let size = if phase % 2 == 0 { rest * series } else { series };
        if phase < 2 { size } else { -size }
    };
    let turns = b * near(FRAC_PI_2).positive_reciprocal();
    let passed = (turns.low.ceil() as i64..=turns.high.floor() as i64)
        .map(|turn| (turn + quarters).rem_euclid(4));
    let peaks =
        passed.filter(|phase| phase % 2 == 1).map(|phase| Interval::point(2.0 - phase as f64));
    peaks.fold(at(b.low).hull(at(b.high)), Interval::hull).intersection(whole).unwrap_or(whole)
}
