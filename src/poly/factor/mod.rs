//! Irreducible factors over the rationals: factors modulo a small prime are lifted, and a lattice tells which
//! of them belong together. `docs/proofs/ties.md` says why the result is irreducible.

mod hensel;
mod knapsack;
mod lattice;
mod small;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::base::polynomial::{Derivative, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;

use self::small::{SmallField, SmallPolynomial};
use super::{Univariate, integer};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Control, Error, Result};

/// The primes whose patterns of degrees are compared, and those for a polynomial that is plainly far from irreducible at each.
const PRIMES_TRIED: usize = 5;
const PRIMES_IF_SPLIT: usize = 2;

impl Univariate {
    /// The irreducible factors over the rationals, each with its multiplicity, by degree. They have coprime integer
    /// coefficients, the leading one positive, and their product is this polynomial up to a constant. A constant has none.
    ///
    /// ```
    /// use polycp::poly::Univariate;
    ///
    /// let p = Univariate::new([6, 0, -5, 0, 1]) * Univariate::new([-1, 2]).pow(3);
    /// let factors: Vec<_> = p.factor().iter().map(|(factor, count)| format!("({factor})^{count}")).collect();
    /// assert_eq!(factors, ["(2*t - 1)^3", "(t^2 - 3)^1", "(t^2 - 2)^1"]);
    /// assert_eq!(p.factor_with(&polycp::Control::new())?, p.factor());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn factor(&self) -> Vec<(Self, usize)> {
        self.factor_with(&Control::new()).unwrap_or_default()
    }

    /// [`factor`](Self::factor), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn factor_with(&self, control: &Control) -> Result<Vec<(Self, usize)>> {
        let (mut rest, mut factors) = (self.numerator().clone(), Vec::new());
        let mut distinct = integer::square_free_part(&rest);
        for multiplicity in 1.. {
            if integer::degree(&distinct) == 0 {
                break;
            }
            rest = exact_quotient(&rest, &distinct)?;
            let repeated = integer::gcd(&rest, &distinct);
            let found = irreducible_factors(&exact_quotient(&distinct, &repeated)?, control)?;
            factors.extend(found.into_iter().map(|factor| (factor, multiplicity)));
            distinct = repeated;
        }
        factors.arrange_by(|a, b| {
            (a.0.len(), a.0.coefficients_asc()).cmp(&(b.0.len(), b.0.coefficients_asc()))
        });
        Ok(factors
            .into_iter()
            .map(|(factor, multiplicity)| (Self::integral(factor), multiplicity))
            .collect_vec())
    }
}

fn exact_quotient(a: &IntegerPolynomial, b: &IntegerPolynomial) -> Result<IntegerPolynomial> {
    integer::quotient(a, b)
        .ok_or_else(|| Error::Contradiction("a factor does not divide its polynomial".into()))
}

/// Of a square-free polynomial with coprime coefficients, the leading one positive.
pub(crate) fn irreducible_factors(
    whole: &IntegerPolynomial,
    control: &Control,
) -> Result<Vec<IntegerPolynomial>> {
    let degree = integer::degree(whole);
    if degree <= 1 {
        return Ok(Vec::from_iter((degree == 1).then(|| whole.clone())));
    } else if *whole.coefficient(0) == 0 {
        let others =
            irreducible_factors(&exact_quotient(whole, &IntegerPolynomial::x())?, control)?;
        return Ok([vec![IntegerPolynomial::x()], others].concat());
    }
    let exponents = (0..=degree).filter(|&k| *whole.coefficient(k as u64) != 0);
    let common = exponents.fold(0, Gcd::gcd);
    let Some(step) = (2..=common).find(|&step| common.is_multiple_of(step)) else {
        return by_lifting(whole, control);
    };
    // For g(t^step), the factors of g cut it into parts that have far fewer modular factors each.
    let g = whole.coefficients_asc().iter().step_by(step).cloned().collect_vec();
    let mut factors = Vec::new();
    for part in irreducible_factors(&IntegerPolynomial::from_coefficients_asc(g), control)? {
        let mut spread = vec![Integer::from(0); integer::degree(&part) * step + 1];
        spread
            .iter_mut()
            .step_by(step)
            .zip(part.coefficients_asc())
            .for_each(|(x, c)| x.clone_from(c));
        factors.extend(by_lifting(&IntegerPolynomial::from_coefficients_asc(spread), control)?);
    }
    Ok(factors)
}

/// [`irreducible_factors`], for a degree above 1 and a constant that is not zero.
fn by_lifting(whole: &IntegerPolynomial, control: &Control) -> Result<Vec<IntegerPolynomial>> {
    let degree = integer::degree(whole);
    let (derivative, mut is_possible) = (whole.derivative(), vec![true; degree + 1]);
    let (mut best, mut tried) = (None::<(usize, SmallField, Vec<(SmallPolynomial, usize)>)>, 0);
    for field in (3..u32::MAX).filter(u32::is_prime).map(SmallField::new) {
        control.check()?;
        let image = field.image(whole);
        // The lowest coefficients of a logarithmic derivative need a constant that has an inverse.
        if image.len() <= degree
            || image[0] == 0
            || field.gcd(image.clone(), field.image(&derivative)).len() > 1
        {
            continue;
        }
        let parts = field.by_degrees(field.monic(image), control)?;
        let degrees = Vec::from_iter(
            parts
                .iter()
                .flat_map(|(part, each)| std::iter::repeat_n(*each, (part.len() - 1) / each)),
        );
        is_possible
            .iter_mut()
            .zip(sums(&degrees, degree))
            .for_each(|(is_possible, is_sum)| *is_possible &= is_sum);
        if !is_possible[1..degree].contains(&true) {
            return Ok(vec![whole.clone()]);
        }
        (best, tried) = (
            best.filter(|best| best.0 <= degrees.len()).or(Some((degrees.len(), field, parts))),
            tried + 1,
        );
        let is_split = 3 * is_possible.iter().filter(|&&is_possible| is_possible).count() > degree
            && degrees.len() > 16;
        if tried >= if is_split { PRIMES_IF_SPLIT } else { PRIMES_TRIED } {
            break;
        }
    }
    let (_, field, parts) =
        best.ok_or_else(|| Error::Contradiction("no prime keeps a polynomial square-free".into()))?;
    let (mut modular, mut random) = (Vec::new(), Control::new().random(0));
    for (part, each) in parts {
        field.split(part, each, &mut random, &mut modular, control)?;
    }
    knapsack::recombined(whole, field, &modular, control)
}

/// For each number up to `total`, whether some of `degrees` sum to it.
fn sums(degrees: &[usize], total: usize) -> Vec<bool> {
    let mut is_sum = Vec::from_iter((0..=total).map(|sum| sum == 0));
    for &degree in degrees {
        (degree..=total).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - degree]);
    }
    is_sum
}
