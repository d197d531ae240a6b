//! Parametrisations that exact arithmetic has confirmed: that their points are roots, and that
//! there is no other. A result that is refuted is computed again at other primes.

use super::parametrize::{Parametrized, Request};
use super::{Form, height};
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::poly::integer;
use crate::{Control, Error, Polynomial, Result};

/// The roots of `ideal` in its variables from `first` on, which must determine those before them.
/// They are proved to be exactly its roots if its control still wants proofs afterwards.
pub(crate) fn all_roots(ideal: &Ideal, first: usize, form: &Form) -> Result<Parametrized> {
    let mut ideal = ideal.clone();
    while ideal.control.wants_proof() {
        // The points can be held against the generators only with all their coordinates.
        match (Request { ideal: &ideal, form, first, first_listed: 0 }).lift() {
            Ok(mut found) if found.is_verified(&ideal.generators, first, &ideal.control)? => {
                let count = || ideal.has_at_most(found.points.degree(), found.multiplicity);
                let is_all = ideal.control.try_proof(count)?;
                if is_all != Some(false) {
                    found.points.numerators.drain(..first);
                    found.points.height = is_all.and_then(|_| height::of_isolated_roots(&ideal));
                    return Ok(found);
                }
            }
            Ok(_) => {}
            // A caller that goes on to an infinite set does not rely on its being infinite.
            Err(Error::NotZeroDimensional)
                if ideal.control.insists_on_proof && ideal.is_finite()? != Some(false) => {}
            Err(error) => return Err(error),
        }
        ideal.control = ideal.control.reseeded();
    }
    Request { ideal: &ideal, form, first, first_listed: first }.lift()
}

/// [`all_roots`], with the points proved to be distinct roots of `equations` in any case.
pub(crate) fn all_verified_roots(
    ideal: &Ideal,
    first: usize,
    equations: &[Polynomial],
) -> Result<Parametrized> {
    let mut ideal = ideal.clone();
    loop {
        // Then `all_roots` has substituted the points into the generators.
        let is_checked = ideal.control.wants_proof() && first == 0;
        let found = all_roots(&ideal, first, &Form::Random)?;
        let is_checked = is_checked && ideal.control.wants_proof();
        let is_new = |e: &&Polynomial| !is_checked || !ideal.generators.contains(&e.primitive());
        let rest = equations.iter().filter(is_new).cloned().collect_vec();
        if found.is_verified(&rest, 0, &ideal.control)? {
            return Ok(found);
        }
        ideal.control = ideal.control.reseeded();
    }
}

/// The roots of `ideal` in its variables from `first` on, proved to be distinct roots of
/// `equations`. That there is no other is probable.
pub(crate) fn verified(
    ideal: &Ideal,
    first: usize,
    equations: &[Polynomial],
) -> Result<Parametrized> {
    let mut ideal = ideal.clone();
    loop {
        let request = Request { ideal: &ideal, form: &Form::Random, first, first_listed: first };
        let mut found = request.lift()?;
        if found.is_verified(equations, 0, &ideal.control)? {
            // The proof of a representation is much shorter with the heights of the points.
            let system =
                Ideal::derived(equations.to_vec(), ideal.variables - first, &ideal.control);
            if ideal.control.insists_on_proof && system.has_no_root_at_infinity()? {
                found.points.height = height::of_isolated_roots(&system);
            }
            return Ok(found);
        }
        ideal.control = ideal.control.reseeded();
    }
}

impl Parametrized {
    /// Whether exact arithmetic shows the points to be distinct roots of all the `equations`. The
    /// form is in the coordinates from `first` on.
    fn is_verified(
        &self,
        equations: &[Polynomial],
        first: usize,
        control: &Control,
    ) -> Result<bool> {
        let Self { points, form, .. } = self;
        let separates = Form::polynomial(form) - Polynomial::variable(form.len());
        let equations = [equations, &[separates.renamed(|i| i + first)]].concat();
        // The denominator is a multiple of w', so w is square-free if the two are coprime.
        Ok(points.satisfy(&equations, control)?
            && integer::degree(&integer::gcd(&points.w, &points.denominator)) == 0)
    }
}

#[cfg(test)]
mod tests {
    use malachite::Rational;

    use super::*;
    use crate::modular::Primes;
    use crate::order::Order;
    use crate::variables;

    /// A control whose first primes all divide the number.
    fn fooled() -> (Control, Rational) {
        let mut control = Control::new();
        control.first_primes = Primes::largest(400);
        let multiple = control.first_primes.iter().map(|&p| Rational::from(p)).product();
        (control, multiple)
    }

    #[test]
    fn a_proof_finds_the_roots_that_the_primes_lose() {
        let ([x, y], (control, m)) = (variables(), fooled());
        // A root at infinity, two roots that meet, and a curve that is not there.
        for (system, probable, proved) in [
            ([x.pow(2) * &m + &x - 1, &y - &x], Ok(1), 2),
            ([x.pow(2) - &x * &m, &y - &x], Ok(1), 2),
            (
                [&x * &y * &m + &x - 1, &x * &y * &m + &x + &y * &m - 1],
                Err(Error::NotZeroDimensional),
                1,
            ),
            ([&x * &m + &y - 1, y.clone()], Ok(0), 1),
        ] {
            let ideal = Ideal::new(system).control(control.clone());
            let count = |ideal: &Ideal| Ok(all_roots(ideal, 0, &Form::Random)?.points.degree());
            assert_eq!(count(&ideal), probable);
            assert_eq!(count(&ideal.prove()), Ok(proved));
        }
    }

    #[test]
    fn a_proved_basis_and_radical_are_right_where_the_probable_ones_are_wrong() {
        let ([x, y], (control, m)) = (variables(), fooled());
        let system = [y.pow(2) - &y * &m, &x - &y];
        let probable = Ideal::new(system.clone()).control(control);
        let lex = |ideal: &Ideal| ideal.groebner_basis(Order::Lex).unwrap().polynomials().to_vec();
        assert_eq!(lex(&probable.radical().unwrap()), [y, x]);
        assert_eq!(lex(&probable.prove().radical().unwrap()), system);
    }

    #[test]
    fn a_proof_that_runs_out_of_steps_is_given_up_and_says_so() {
        let [x, y] = variables();
        let system = [(&x * &y - 2).pow(2), x.pow(2) + &x * &y.pow(3) - 5];
        let ideal = |control: &Control| Ideal::derived(system.clone(), 2, control);
        let (rich, poor) = (Control::new().seeking_proof(), Control::new().with_proof_budget(0));
        assert_eq!(ideal(&rich).dimension(), Ok(Some(0)));
        assert_eq!(ideal(&poor).dimension(), Ok(Some(0)));
        assert!(rich.wants_proof() && !poor.wants_proof());
    }
}
