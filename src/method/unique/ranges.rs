//! Sharper bounds on a polynomial over a box than its terms give. `None` stands for no bound, or
//! none that was found.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Height;
use malachite::base::num::basic::traits::{One, Zero};

use crate::collecting::Collect;
use crate::interval::Ball;
use crate::order::Monomial;
use crate::problem::termwise;
use crate::real::roots_with;
use crate::{Bounds, Control, Polynomial, Result};

/// Past these sizes a polynomial is bounded term by term alone.
const MAX_DEGREE: u32 = 40;
const MAX_TERMS: usize = 2000;
const MAX_QUADRATIC_VARIABLES: usize = 30;

/// A number that the polynomial is never below.
pub(super) fn lower_bound(
    polynomial: &Polynomial,
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<Rational>> {
    if polynomial.degree() <= 1
        || polynomial.degree() > MAX_DEGREE
        || polynomial.terms().len() > MAX_TERMS
    {
        return Ok(termwise(polynomial, bounds));
    }
    let mut total = polynomial.constant_term();
    for part in unlinked_parts(polynomial) {
        control.check()?;
        let mut best = termwise(&part, bounds);
        if part.terms().len() > 1 {
            best = best.max(match ridge(&part) {
                Some((form, profile)) => {
                    let range = Bounds {
                        lower: termwise(&form, bounds),
                        upper: termwise(&-form, bounds).map(|x| -x),
                    };
                    univariate(&profile, &range, control)?
                }
                None => by_squares(&part).max(
                    shifted(&part, bounds).and_then(|(moved, bounds)| termwise(&moved, &bounds)),
                ),
            });
        }
        let Some(best) = best else { return Ok(None) };
        total += best;
    }
    Ok(Some(total))
}

/// The terms other than the constant, in sums that share no variable.
fn unlinked_parts(polynomial: &Polynomial) -> Vec<Polynomial> {
    let variables = polynomial.occurring();
    let place = |i: usize| variables.partition_point(|&other| other < i);
    let mut links = vec![Vec::new(); variables.len()];
    for (monomial, _) in polynomial.terms() {
        for ((a, _), (b, _)) in monomial.powers().zip(monomial.powers().skip(1)) {
            links[place(a)].push(place(b));
            links[place(b)].push(place(a));
        }
    }
    let part = |members: Vec<usize>| {
        let belongs = |m: &Monomial| {
            m.powers().next().is_some_and(|(i, _)| members.binary_search(&place(i)).is_ok())
        };
        Polynomial::from_terms(
            polynomial.terms().filter(|term| belongs(term.0)).map(|(m, c)| (m.clone(), c.clone())),
        )
    };
    crate::matrix::strong_components(&links).into_iter().map(part).collect_vec()
}

/// A linear form and a polynomial in the first variable whose composition this is, if there are such.
pub(super) fn ridge(polynomial: &Polynomial) -> Option<(Polynomial, Polynomial)> {
    let derivatives = polynomial.gradient();
    let (first, reference) = derivatives.first()?;
    let summands = derivatives
        .iter()
        .map(|(j, derivative)| Some(Polynomial::variable(*j) * ratio(derivative, reference)?));
    let (form, zero) = (summands.sum::<Option<Polynomial>>()?, Rational::ZERO);
    Some((form, polynomial.specialize(|i| (i != *first).then_some(&zero)).renamed(|_| 0)))
}

/// The constant that takes `b` to `a`, if one does and neither is zero.
pub(super) fn ratio(a: &Polynomial, b: &Polynomial) -> Option<Rational> {
    let factor = a.terms().next()?.1 / b.terms().next()?.1;
    let agrees = a.terms().zip(b.terms()).all(|(a, b)| a.0 == b.0 && *a.1 == b.1 * &factor);
    (a.terms().len() == b.terms().len() && agrees).then_some(factor)
}

/// The least value at the ends and the critical points; a little less where that is irrational.
fn univariate(profile: &Polynomial, range: &Bounds, control: &Control) -> Result<Option<Rational>> {
    const BITS: u64 = 128;
    let rises = profile.terms().next().is_some_and(|term| *term.1 > 0);
    if range.upper().is_none() && !rises
        || range.lower().is_none() && rises == (profile.degree() % 2 == 1)
    {
        return Ok(None);
    }
    let at = |x: &Rational| profile.at(std::slice::from_ref(x));
    let mut values = range.lower().into_iter().chain(range.upper()).map(at).collect_vec();
    for critical in roots_with(&profile.derivative(0).dense(), control)? {
        let ball = critical.enclose(BITS, control)?;
        if range.lower().is_none_or(|l| *l < ball.upper())
            && range.upper().is_none_or(|u| ball.lower() < *u)
        {
            let exact = critical.simple_rational(control)?;
            values.push(
                exact.as_ref().map_or_else(|| Ball::evaluate(profile, &[ball], BITS).lower(), at),
            );
        }
    }
    Ok(values.into_iter().min())
}

/// The least value of a quadratic over all space, by completing squares.
fn by_squares(polynomial: &Polynomial) -> Option<Rational> {
    let variables = polynomial.occurring();
    if polynomial.degree() != 2 || variables.len() > MAX_QUADRATIC_VARIABLES {
        return None;
    }
    let mut rest = polynomial.clone();
    for i in variables {
        let (curvature, slope) = (rest.coefficient(&Monomial::power(i, 2)), rest.derivative(i));
        if curvature > 0 {
            rest -= slope.pow(2) * (Rational::ONE / (curvature << 2u32));
        } else if !slope.is_zero() {
            return None;
        }
    }
    rest.to_constant()
}

/// The point of a range from which its variable is measured: a bound, if it has one.
pub(super) fn origin(range: &Bounds) -> Rational {
    range.lower().or(range.upper()).cloned().unwrap_or_default()
}

/// About the terms that a polynomial has once each variable is measured from its origin.
pub(super) fn shifted_terms(polynomial: &Polynomial, bounds: &[Bounds]) -> f64 {
    let growth = |(i, exponent): (usize, u32)| match origin(&bounds[i]) {
        origin if origin == 0 => 1.0,
        origin => {
            (f64::from(exponent) + 1.0)
                * (1.0 + (origin.height_significant_bits() * u64::from(exponent) / 256) as f64)
        }
    };
    polynomial.terms().map(|term| term.0.powers().map(growth).product::<f64>()).sum()
}

/// A range measured from its origin.
pub(super) fn shifted_range(range: &Bounds) -> Bounds {
    let origin = origin(range);
    Bounds { lower: range.lower().map(|l| l - &origin), upper: range.upper().map(|u| u - &origin) }
}

/// The polynomial in its own variables, measured from their origins, and their ranges.
fn shifted(polynomial: &Polynomial, bounds: &[Bounds]) -> Option<(Polynomial, Vec<Bounds>)> {
    (shifted_terms(polynomial, bounds) <= 10.0 * MAX_TERMS as f64).then(|| {
        let variables = polynomial.occurring();
        let moved = polynomial.compose(|i| {
            Polynomial::variable(variables.partition_point(|&other| other < i)) + origin(&bounds[i])
        });
        (moved, variables.iter().map(|&i| shifted_range(&bounds[i])).collect_vec())
    })
}
