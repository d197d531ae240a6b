//! Exact order: enclosures tell different numbers apart, and algebra finds equal ones equal.

use std::cmp::Ordering;
use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

use super::Real;
use super::number::{NUMERIC_BITS, Repr, to_the_end};
use crate::{Control, Result};

impl Real {
    /// How the number compares with zero.
    pub fn sign(&self) -> Ordering {
        self.cmp(&Self::default())
    }

    /// Whether the number is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    pub(crate) fn try_sign(&self, control: &Control) -> Result<Ordering> {
        self.compare(&Self::default(), control)
    }

    pub(crate) fn compare(&self, other: &Self, control: &Control) -> Result<Ordering> {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => return Ok(a.cmp(b)),
            (Repr::Value(a), Repr::Value(b)) if Arc::ptr_eq(a, b) => return Ok(Ordering::Equal),
            _ => {}
        }
        let (a, b) = (self.doubles(control)?, other.doubles(control)?);
        if a.1 < b.0 || b.1 < a.0 {
            return Ok(if a.1 < b.0 { Ordering::Less } else { Ordering::Greater });
        }
        let mut bits = NUMERIC_BITS / 2;
        loop {
            let difference = self.enclose(bits, control)?.sub(&other.enclose(bits, control)?, bits);
            if let Some(sign) = difference.sign() {
                return Ok(sign);
            }
            if bits == NUMERIC_BITS && self.equals(other, control)? {
                return Ok(Ordering::Equal);
            }
            bits *= 2;
        }
    }

    fn equals(&self, other: &Self, control: &Control) -> Result<bool> {
        match (&self.0, &other.0) {
            (Repr::Rational(fraction), _) => other.is(fraction, control),
            (_, Repr::Rational(fraction)) => self.is(fraction, control),
            (Repr::Root(a), Repr::Root(b)) => Ok(a.equals(b)),
            (Repr::Value(a), Repr::Value(b)) if Arc::ptr_eq(&a.point, &b.point) => {
                a.point.vanishes(&(&*a.function - &*b.function), control)
            }
            _ => self.resolved(control)?.equals(&other.resolved(control)?, control),
        }
    }

    /// Doubles below and above the number.
    pub(crate) fn doubles(&self, control: &Control) -> Result<(f64, f64)> {
        let outward = |low: &Rational, high: &Rational| {
            (
                f64::rounding_from(low, RoundingMode::Floor).0,
                f64::rounding_from(high, RoundingMode::Ceiling).0,
            )
        };
        let compute =
            || self.enclose(64, control).map(|ball| outward(&ball.lower(), &ball.upper()));
        match &self.0 {
            Repr::Rational(value) => Ok(outward(value, value)),
            Repr::Root(_) => compute(),
            Repr::Value(value) => match value.doubles.get() {
                Some(&doubles) => Ok(doubles),
                None => {
                    let known =
                        value.function.as_variable().and_then(|i| value.point.approximate(i));
                    known
                        .map_or_else(compute, Ok)
                        .map(|doubles| *value.doubles.get_or_init(|| doubles))
                }
            },
        }
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        to_the_end(|control| self.compare(other, control))
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}

macro_rules! compare_with {
    ($($type:ty),*) => {$(
        impl PartialEq<$type> for Real {
            fn eq(&self, other: &$type) -> bool {
                self.partial_cmp(other) == Some(Ordering::Equal)
            }
        }

        impl PartialOrd<$type> for Real {
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                Some(self.cmp(&Self::from(other.to_owned())))
            }
        }
    )*};
}

compare_with!(i64, Rational);
