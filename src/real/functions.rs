//! Powers with any fraction for an exponent, and the elementary functions.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Floor};

use super::Real;
use super::formula::Arithmetic;
use super::number::NUMERIC_BITS;
use crate::expr::{Elementary, Exponent};
use crate::{Control, Error, Result, limits};

impl Real {
    /// It has a value where [`Expression::pow`](crate::model::Expression::pow) has.
    pub(crate) fn to_power(&self, exponent: &Rational, control: &Control) -> Result<Self> {
        limits::DEGREE.check(&exponent.abs().floor())?;
        let small = |n| u32::try_from(n).ok().filter(|&n| limits::DEGREE.check(n).is_ok());
        let Some((p, q)) = small(exponent.numerator_ref()).zip(small(exponent.denominator_ref()))
        else {
            return self.call(&Elementary::Power(Exponent::new(exponent.clone())), control);
        };
        let root = match q {
            1 => self.clone(),
            2 => self.sqrt_with(control)?,
            _ => self
                .call(&Elementary::Power(Exponent::new(Rational::from_unsigneds(1, q))), control)?,
        };
        if *exponent < 0 { Self::from(1).div_with(&root.pow(p), control) } else { Ok(root.pow(p)) }
    }

    pub(crate) fn call(&self, function: &Elementary, control: &Control) -> Result<Self> {
        let sign = function.needs_sign().then(|| self.try_sign(control)).transpose()?;
        if sign.is_some_and(|sign| !function.is_defined_at(&(sign as i8).into())) {
            return Err(Error::Invalid("a logarithm or a power has no value here".into()));
        }
        let fraction = match sign {
            Some(sign) if sign.is_eq() => Some(Rational::default()),
            _ => self.evident_rational(control)?,
        };
        if let Some(value) = fraction.as_ref().and_then(|fraction| function.exactly(fraction)) {
            return Ok(value.into());
        }
        let (operand, mut bits) =
            (fraction.map_or_else(|| self.clone(), Self::from), NUMERIC_BITS / 4);
        while limits::PRECISION.check(bits).is_ok() {
            if let Some(value) = function.on_ball(&operand.enclose(bits, control)?, bits) {
                return Ok(Self::formula(Arithmetic::Call(function.clone(), value), vec![operand]));
            }
            bits *= 4;
        }
        Err(Error::Invalid("a function leaves the range of doubles here".into()))
    }
}
