//! Exact coefficients from text and from floats.

use malachite::Rational;
use malachite::base::num::conversion::traits::FromSciString;

use super::{Source, is_blank, quote};
use crate::expr::{Budget, check_digits};
use crate::poly::exact_double;
use crate::{Error, Result, limits};

/// What a float stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Float {
    /// Its exact binary value: `0.1` is 3602879701896397/2⁵⁵.
    Binary,
    /// The shortest decimal that rounds to it: `0.1` is 1/10.
    Decimal,
}

impl Float {
    /// The number that `value` stands for.
    ///
    /// ```
    /// use polycp::poly::Float;
    ///
    /// assert_eq!(Float::Decimal.to_rational(0.1)?.to_string(), "1/10");
    /// assert_eq!(Float::Binary.to_rational(0.1)?.to_string(), "3602879701896397/36028797018963968");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] for NaN and the infinities.
    #[inline]
    pub fn to_rational(self, value: f64) -> Result<Rational> {
        match self {
            _ if !value.is_finite() => {
                Err(Error::Invalid(format!("{value} is not a finite number")))
            }
            Self::Binary => Ok(exact_double(value)),
            // Up to here every integer is a double, and so its own shortest decimal.
            Self::Decimal if value.fract() == 0.0 && value.abs() < 2f64.powi(53) => {
                Ok(exact_double(value))
            }
            Self::Decimal => rational(&format!("{value:e}")),
        }
    }
}

/// The exact value of an integer, a decimal with or without an exponent, or a fraction of these.
///
/// ```
/// use polycp::poly::rational;
///
/// assert_eq!(rational("-2.5e-1")?, rational("-1/4")?);
/// assert!(rational("1,5").is_err());
/// # Ok::<(), polycp::Error>(())
/// ```
///
/// # Errors
/// [`Error::Parse`] for anything else, for a zero denominator, and past [`limits::DIGITS`].
pub fn rational(text: &str) -> Result<Rational> {
    let source = Source::new(text)?;
    rational_at(source, 0, source.text, &mut Budget::default())
}

/// As [`rational`], for the `text` that stands at `at` in `source`.
pub(super) fn rational_at(
    source: Source<'_>,
    at: usize,
    text: &str,
    budget: &mut Budget,
) -> Result<Rational> {
    let mut part = |at: usize, part: &str| {
        let at = at + part.len() - part.trim_start_matches(is_blank).len();
        let part = part.trim_matches(is_blank);
        let digits = part.strip_prefix(['+', '-', '−', '–']).unwrap_or(part);
        if digits.is_empty() || number_length(digits) < digits.len() {
            let hint = "write a number like 3, -1/4, 0.25 or 1e-3, with a decimal point";
            return Err(source.error(at, format!("{} is not a number", quote(text)), hint));
        }
        let value = paid_number(digits, budget).map_err(|error| source.locate(at, error))?;
        Ok(if part.starts_with(['-', '−', '–']) { -value } else { value })
    };
    let Some((above, below)) = text.split_once('/') else { return part(at, text) };
    let below_at = at + above.len() + 1;
    let (above, below) = (part(at, above)?, part(below_at, below)?);
    budget.divide(above, below).map_err(|error| source.locate(below_at, error))
}

/// The length of the unsigned decimal that `text` starts with, exponent included; 0 for none.
pub(super) fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let whole = digits(0);
    let mantissa =
        if bytes.get(whole) == Some(&b'.') { whole + 1 + digits(whole + 1) } else { whole };
    if whole == 0 && mantissa <= 1 {
        return 0;
    }
    let mark = match bytes[mantissa..] {
        [b'e' | b'E', ..] => mantissa + 1,
        // Mathematica writes 1.5*^-3.
        [b'*', b'^', ..] => mantissa + 2,
        _ => return mantissa,
    };
    let sign = ["+", "-", "−", "–"].into_iter().find(|sign| text[mark..].starts_with(sign));
    let start = mark + sign.map_or(0, str::len);
    match digits(start) {
        0 => mantissa,
        count => start + count,
    }
}

/// The value of a text that [`number_length`] accepts whole.
pub(super) fn number_value(text: &str) -> Result<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E', '*']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let too_long = || Error::Limit(limits::DIGITS);
    limits::DIGITS.check(whole.len() + decimals.len())?;
    let size = exponent.trim_start_matches(|c: char| !c.is_ascii_digit());
    let size = i64::from(size.parse::<u32>().map_err(|_| too_long())?);
    let shift =
        if exponent.contains(['-', '−', '–']) { -size } else { size } - decimals.len() as i64;
    limits::DIGITS.check(shift.unsigned_abs())?;
    // Zero costs the budget nothing, so it must not compute its power of ten.
    if mantissa.bytes().all(|byte| matches!(byte, b'0' | b'.')) {
        return Ok(Rational::default());
    }
    let value =
        Rational::from_sci_string(&format!("{whole}{decimals}e{shift}")).ok_or_else(too_long)?;
    check_digits(&value)?;
    Ok(value)
}

/// The value of an unsigned decimal, paid for from `budget`.
pub(super) fn paid_number(text: &str, budget: &mut Budget) -> Result<Rational> {
    if let Ok(small) = text.parse::<u64>() {
        return Ok(small.into());
    }
    let value = number_value(text)?;
    budget.number(&value, text.len()).map(|()| value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_are_read_as_malachite_reads_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let drawn = (0..2000)
            .map(|_| f64::from_bits(random.u64(..) >> random.u32(0..3) << random.u32(0..40)));
        for value in drawn.chain([0.0, -0.0, 1.0, -6.0, 0.1, 5e-324, f64::MAX, f64::NAN]) {
            assert_eq!(
                Float::Binary.to_rational(value).ok(),
                Rational::try_from(value).ok(),
                "{value:e}"
            );
        }
    }
}
