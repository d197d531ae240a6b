//! The radical of a zero-dimensional ideal, by Seidenberg's lemma: it is the ideal together with
//! the square-free part of each variable's minimal polynomial.

use super::Ideal;
use super::buchberger::Buchberger;
use super::quotient::{Quotient, QuotientPlan};
use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::modular::{Field, Lanes, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Error, Polynomial, Result};

/// Which polynomials in one variable are lifted.
#[derive(Clone, Copy, PartialEq)]
enum Eliminants {
    /// Each minimal polynomial.
    Minimal,
    /// Each minimal polynomial with a repeated root.
    Repeated,
    /// The square-free part of each of those.
    SquareFree,
}

impl Fingerprint for Eliminants {
    fn feed(&self, digest: &mut Digest) {
        (*self as u64).feed(digest);
    }
}

/// The variable and the number of coefficients of each polynomial.
type Lengths = Vec<(usize, usize)>;

/// What the radical has beyond the generators of `ideal`, and whether that is proved.
pub(super) fn missing_generators(ideal: &Ideal) -> Result<(Vec<Polynomial>, bool)> {
    match ideal.control.try_proof(|| proved_parts(ideal))? {
        Some(parts) => Ok((parts, true)),
        None => Ok((lifted(ideal, Eliminants::SquareFree)?, false)),
    }
}

fn proved_parts(ideal: &Ideal) -> Result<Vec<Polynomial>> {
    let mut basis = Buchberger::basis(ideal, Order::Grevlex)?;
    let leading = basis.leading_monomials();
    if !super::staircase::is_finite(&leading, ideal.variables) {
        return Err(Error::NotZeroDimensional);
    }
    let mut attempt = ideal.clone();
    while !leading.iter().any(Monomial::is_one) {
        if let Some(minimal) = confirmed(&attempt, Eliminants::Minimal, &mut basis)?
            && minimal.len() == ideal.variables
        {
            let smaller = |p: &Polynomial| Some(square_free(p)).filter(|s| s.degree() < p.degree());
            return Ok(minimal.iter().filter_map(smaller).collect_vec());
        }
        attempt.control = attempt.control.reseeded();
    }
    Ok(Vec::new())
}

/// Polynomials that are proved to vanish on the roots, as remainders by `basis`. With lucky primes
/// they generate the radical together with it; `None` if the primes are seen to be unlucky.
pub(super) fn repeated_parts(
    ideal: &Ideal,
    basis: &mut Buchberger<'_>,
) -> Result<Option<Vec<Polynomial>>> {
    let repeated = confirmed(ideal, Eliminants::Repeated, basis)?;
    repeated
        .map(|list| list.iter().map(|p| basis.remainder(&square_free(p))).try_collect_vec())
        .transpose()
}

fn square_free(polynomial: &Polynomial) -> Polynomial {
    let variable = polynomial.variable_count().saturating_sub(1);
    polynomial.dense().square_free_part().to_polynomial(variable)
}

/// The lifted polynomials, if exact division by `basis` shows that they lie in the ideal.
fn confirmed(
    ideal: &Ideal,
    wanted: Eliminants,
    basis: &mut Buchberger<'_>,
) -> Result<Option<Vec<Polynomial>>> {
    let polynomials = match lifted(ideal, wanted) {
        Err(Error::NotZeroDimensional) => return Ok(None),
        polynomials => polynomials?,
    };
    for polynomial in &polynomials {
        if !basis.remainder(polynomial)?.is_zero() {
            return Ok(None);
        }
    }
    Ok(Some(polynomials))
}

fn lifted(ideal: &Ideal, wanted: Eliminants) -> Result<Vec<Polynomial>> {
    ideal.check_limits()?;
    let (plan, lifted) = lift_traced(&(ideal, wanted), &ideal.control, learn, replay)?;
    let mut coefficients = lifted.rationals();
    let polynomial = |(variable, length): (usize, usize)| {
        let monomials = (0..length as u32).map(|exponent| Monomial::power(variable, exponent));
        Polynomial::from_terms(monomials.zip(&mut coefficients))
    };
    Ok(plan.into_iter().flat_map(|plan| plan.1).map(polynomial).collect_vec())
}

/// `None` for the whole ring.
type EliminantPlan = Option<(QuotientPlan, Lengths)>;

fn learn(
    &(ideal, wanted): &(&Ideal, Eliminants),
    field: &Field,
) -> Result<Option<(EliminantPlan, Vec<Lanes>)>> {
    let mut f4 = ideal.f4(Order::Grevlex, field)?;
    if f4.is_unit() {
        return Ok(Some((None, Vec::new())));
    }
    let quotient = f4.quotient(ideal, |_| true)?;
    let (lengths, values) = image(&quotient, ideal.variables, wanted)?;
    Ok(Some((Some((quotient.plan(), lengths)), values)))
}

fn replay(
    &(ideal, wanted): &(&Ideal, Eliminants),
    plan: &EliminantPlan,
    field: &Field,
) -> Result<Option<Vec<Lanes>>> {
    let Some((plan, lengths)) = plan else { return Ok(None) };
    let quotient = plan.replay(&ideal.generators, field, &ideal.control)?;
    let found = quotient.map(|quotient| image(&quotient, ideal.variables, wanted)).transpose()?;
    Ok(found.filter(|found| found.0 == *lengths).map(|found| found.1))
}

fn image(
    quotient: &Quotient<'_>,
    variables: usize,
    wanted: Eliminants,
) -> Result<(Lengths, Vec<Lanes>)> {
    let (mut lengths, mut values) = (Vec::new(), Vec::new());
    let mut random = quotient.field.draws(());
    for variable in 0..variables {
        let minimal = quotient.minimal_polynomial(variable, &mut random)?;
        let part = quotient.field.square_free_part(minimal.clone());
        if wanted == Eliminants::Minimal || part.len() < minimal.len() {
            let polynomial = if wanted == Eliminants::SquareFree { part } else { minimal };
            lengths.push((variable, polynomial.len()));
            values.extend(polynomial);
        }
    }
    Ok((lengths, values))
}
