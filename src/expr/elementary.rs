//! The functions that no polynomial condition can state.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

/// A power is infinitely steep at 0, so its slope is taken no nearer than this.
const LEAST_BASE: f64 = 1e-30;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Elementary {
    Exp,
    /// Of a positive number.
    Log,
    Sin,
    Cos,
    Atan,
    Tanh,
    /// Of a positive number, or with a positive exponent of zero too.
    Power(Exponent),
}

/// A fraction that is no integer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exponent {
    pub exact: Arc<Rational>,
    /// Of the doubles around it.
    bits: [u64; 2],
}

impl Exponent {
    pub fn new(exact: Rational) -> Self {
        let bits = [RoundingMode::Floor, RoundingMode::Ceiling]
            .map(|mode| f64::rounding_from(&exact, mode).0.to_bits());
        Self { exact: Arc::new(exact), bits }
    }

    pub fn doubles(&self) -> [f64; 2] {
        self.bits.map(f64::from_bits)
    }
}

impl Elementary {
    /// Its value in doubles, which is not finite where it has none.
    pub fn estimate(&self, b: f64) -> f64 {
        match self {
            Self::Exp => b.exp(),
            Self::Log => b.ln(),
            Self::Sin => b.sin(),
            Self::Cos => b.cos(),
            Self::Atan => b.atan(),
            Self::Tanh => b.tanh(),
            Self::Power(exponent) => b.powf(exponent.doubles()[0]),
        }
    }

    /// Its derivative in doubles.
    pub fn slope(&self, b: f64) -> f64 {
        match self {
            Self::Exp => b.exp(),
            Self::Log => b.recip(),
            Self::Sin => b.cos(),
            Self::Cos => -b.sin(),
            Self::Atan => (1.0 + b * b).recip(),
            Self::Tanh => b.cosh().powi(-2),
            Self::Power(exponent) => slope_of_power(b, exponent.doubles()[0]),
        }
    }

    /// Whether it has no value below zero.
    pub fn needs_sign(&self) -> bool {
        matches!(self, Self::Log | Self::Power(_))
    }

    pub fn is_defined_at(&self, b: &Rational) -> bool {
        match self {
            Self::Power(exponent) if *exponent.exact > 0 => *b >= 0,
            _ => !self.needs_sign() || *b > 0,
        }
    }

    /// Its value at 0 or at 1, where that is a fraction.
    pub fn exactly(&self, b: &Rational) -> Option<Rational> {
        let value = match (self, u8::try_from(b).ok().filter(|_| self.is_defined_at(b))?) {
            (Self::Exp | Self::Cos, 0) | (Self::Power(_), 1) => 1,
            (Self::Sin | Self::Atan | Self::Tanh | Self::Power(_), 0) | (Self::Log, 1) => 0,
            _ => return None,
        };
        Some(value.into())
    }
}

pub(super) fn slope_of_power(base: f64, exponent: f64) -> f64 {
    exponent * if base > 0.0 { base } else { LEAST_BASE }.powf(exponent - 1.0)
}
