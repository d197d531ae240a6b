//! Small steps of exact arithmetic that several layers share.

use crate::collecting::Collect;
use malachite::rational::rational_vector::RationalVector;
use malachite::{Integer, Natural, Rational};

/// The numerator, with the fraction's sign.
pub(crate) fn signed_numerator(value: &Rational) -> Integer {
    Integer::from_sign_and_abs_ref(*value >= 0, value.numerator_ref())
}

/// The numerators of fractions over their least common denominator, and that denominator.
pub(crate) fn over_common_denominator(
    values: impl IntoIterator<Item = Rational>,
) -> (Vec<Integer>, Natural) {
    // The inner function is compiled once, whatever the iterator.
    fn cleared(values: Vec<Rational>) -> (Vec<Integer>, Natural) {
        let (above, below) = RationalVector::from_iter(values).into_numerators_and_denominator();
        (above.into_iter().collect_vec(), below)
    }
    cleared(values.into_iter().collect_vec())
}

/// `base` to a power by square-and-multiply, with a `product` that may fail. `one` is called only
/// for the exponent 0.
pub(crate) fn try_power<T: Clone, E>(
    base: &T,
    exponent: u32,
    one: impl FnOnce() -> T,
    mut product: impl FnMut(&T, &T) -> Result<T, E>,
) -> Result<T, E> {
    let Some(top) = exponent.checked_ilog2() else { return Ok(one()) };
    let mut power = base.clone();
    for bit in (0..top).rev() {
        power = product(&power, &power)?;
        if exponent >> bit & 1 == 1 {
            power = product(&power, base)?;
        }
    }
    Ok(power)
}

/// [`try_power`] for a product that cannot fail.
pub(crate) fn power<T: Clone>(
    base: &T,
    exponent: u32,
    one: impl FnOnce() -> T,
    product: impl Fn(&T, &T) -> T,
) -> T {
    let Ok(power) =
        try_power(base, exponent, one, |a, b| Ok::<_, std::convert::Infallible>(product(a, b)));
    power
}

/// Of a sum of `length` terms, at most.
pub(crate) fn terms_of_power(length: f64, exponent: u32) -> f64 {
    if length <= 1.0 {
        1.0
    } else {
        (0..exponent).map(f64::from).map(|k| (length + k) / (k + 1.0)).product()
    }
}
