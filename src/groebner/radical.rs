//! The radical of a zero-dimensional ideal, by Seidenberg's lemma: it is the ideal together with
//! the square-free part of each variable's minimal polynomial.

use super::Ideal;
use super::quotient::{Quotient, QuotientPlan};
use crate::modular::{Field, Lanes, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Polynomial, Result};

/// The variables whose minimal polynomial has a repeated root, and the length of its square-free part.
type Lengths = Vec<(usize, usize)>;

pub(super) fn missing_generators(ideal: &Ideal) -> Result<Vec<Polynomial>> {
    let control = &ideal.control;
    let parts = |quotient: &Quotient<'_>| -> Result<(Lengths, Vec<Lanes>)> {
        let (mut lengths, mut values) = (Vec::new(), Vec::new());
        let mut random = control.random(());
        for variable in 0..ideal.variables {
            let minimal = quotient.minimal_polynomial(variable, &mut random)?;
            let part = quotient.field.square_free_part(minimal.clone());
            if part.len() < minimal.len() {
                lengths.push((variable, part.len()));
                values.extend(part);
            }
        }
        Ok((lengths, values))
    };
    let learn = |field: &Field| {
        let mut f4 = ideal.f4(Order::Grevlex, field)?;
        if f4.is_unit() {
            return Ok(Some((None, Vec::new())));
        }
        let quotient = f4.quotient(ideal, |_| true)?;
        let (lengths, values) = parts(&quotient)?;
        Ok(Some((Some((quotient.plan(), lengths)), values)))
    };
    let replay = |plan: &Option<(QuotientPlan, Lengths)>, field: &Field| {
        let Some((plan, lengths)) = plan else { return Ok(None) };
        let quotient = plan.replay(&ideal.generators, field, control)?;
        let found = quotient.as_ref().map(parts).transpose()?;
        Ok(found.filter(|found| found.0 == *lengths).map(|found| found.1))
    };
    let (plan, lifted) = lift_traced(ideal.primes()?, control, learn, replay)?;
    let mut coefficients = lifted.rationals();
    let polynomial = |(variable, length): (usize, usize)| {
        let monomials = (0..length as u32).map(|exponent| Monomial::power(variable, exponent));
        Polynomial::from_terms(monomials.zip(&mut coefficients))
    };
    Ok(plan.into_iter().flat_map(|plan| plan.1).map(polynomial).collect())
}
