//! Fractions, polynomials and faces as plain data. Numbers are strings, so that no reader rounds them.

use std::str::FromStr;

use malachite::Rational;
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{invalid, require};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::{Polynomial, Result, Side, limits};

/// Each term's coefficient, and its variables with their exponents.
pub(super) type SavedTerms = Vec<(String, Vec<(usize, u32)>)>;

const SIDES: [(char, Option<Side>); 5] = [
    ('w', Some(Side::Within)),
    ('l', Some(Side::Lower)),
    ('i', Some(Side::Inside)),
    ('u', Some(Side::Upper)),
    ('*', None),
];

pub(super) fn texts(numbers: &[impl ToString]) -> Vec<String> {
    numbers.iter().map(ToString::to_string).collect_vec()
}

pub(super) fn number<T: FromStr>(text: &str) -> Result<T> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_plain = text.strip_prefix('-').unwrap_or(text).splitn(2, '/').all(is_digits);
    is_plain.then(|| text.parse().ok()).flatten().ok_or_else(|| invalid("a number is malformed"))
}

pub(super) fn numbers<T: FromStr>(texts: &[String]) -> Result<Vec<T>> {
    texts.iter().map(|text| number(text)).try_collect_vec()
}

pub(super) fn integer_polynomial(coefficients: &[String]) -> Result<IntegerPolynomial> {
    Ok(IntegerPolynomial::from_coefficients_asc(numbers(coefficients)?))
}

pub(super) fn terms(polynomial: &Polynomial) -> SavedTerms {
    polynomial
        .terms()
        .map(|(monomial, c)| (c.to_string(), monomial.powers().collect_vec()))
        .collect_vec()
}

/// The polynomial, if it is one in `size` variables.
pub(super) fn polynomial(terms: &SavedTerms, size: usize) -> Result<Polynomial> {
    let term = |(coefficient, powers): &(String, Vec<(usize, u32)>)| {
        limits::VARIABLES.check(powers.len())?;
        require(powers.iter().all(|power| power.0 < size), "a term has an unknown variable")?;
        let monomial =
            powers.iter().fold(Monomial::default(), |m, &(i, e)| &m * &Monomial::power(i, e));
        Ok((monomial, number::<Rational>(coefficient)?))
    };
    let polynomial = Polynomial::from_terms(terms.iter().map(term).try_collect_vec()?);
    polynomial.validate(size).map(|()| polynomial)
}

pub(super) fn polynomials(list: &[SavedTerms], size: usize) -> Result<Vec<Polynomial>> {
    list.iter().map(|terms| polynomial(terms, size)).try_collect_vec()
}

pub(super) fn letters(sides: impl IntoIterator<Item = impl Into<Option<Side>>>) -> String {
    let letter =
        |side: Option<Side>| SIDES.iter().find(|entry| entry.1 == side).map(|entry| entry.0);
    sides.into_iter().map(Into::into).filter_map(letter).collect()
}

pub(super) fn pattern(letters: &str, size: usize) -> Result<Vec<Option<Side>>> {
    let sides = any_sides(letters, size)?;
    require(!sides.contains(&Some(Side::Within)), "only a piece can span faces").map(|()| sides)
}

pub(super) fn sides_of_piece(letters: &str, size: usize) -> Result<Vec<Side>> {
    decided(any_sides(letters, size)?)
}

fn any_sides(letters: &str, size: usize) -> Result<Vec<Option<Side>>> {
    let side = |letter: char| SIDES.iter().find(|entry| entry.0 == letter).map(|entry| entry.1);
    let sides: Option<Vec<_>> = letters.chars().map(side).collect();
    sides
        .filter(|sides| sides.len() == size)
        .ok_or_else(|| invalid("the sides do not fit the variables"))
}

pub(super) fn face(letters: &str, size: usize) -> Result<Vec<Side>> {
    decided(pattern(letters, size)?)
}

fn decided(sides: Vec<Option<Side>>) -> Result<Vec<Side>> {
    sides.into_iter().collect::<Option<_>>().ok_or_else(|| invalid("a side is left open"))
}
