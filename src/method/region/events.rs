//! The values of a parameter at which the solutions on one face may change.
//! `docs/proofs/parameters.md` has the argument.

use super::{Region, Simplified};
use crate::collecting::Collect;
use crate::control::PROOF_STEPS;
use crate::groebner::Ideal;
use crate::method::linear::Polyhedron;
use crate::order::{Monomial, Order};
use crate::poly::Univariate;
use crate::{Control, Polynomial, Rational, Result};

/// A face with more ways to choose a square system from its equations is not examined for branches that meet.
const MAX_MINORS: usize = 40;

#[derive(Default)]
pub(crate) struct Candidates {
    /// Their roots hold each such value.
    pub polynomials: Vec<Univariate>,
    /// Equations in the problem's variables that hold where the face's equations are not regular.
    pub singular: Option<Vec<Polynomial>>,
    /// Whether some may be missing, since the face has curved continua or multiple roots throughout.
    pub is_partial: bool,
    pub is_probable: bool,
}

impl Simplified<'_> {
    pub fn candidates(&self, parameter: usize, control: &Control) -> Result<Candidates> {
        let budgeted = (!control.insists_on_proof).then(|| control.with_proof_budget(PROOF_STEPS));
        let (region, mut found, control) =
            (&self.region, Candidates::default(), budgeted.as_ref().unwrap_or(control));
        let (value, positive) = (&region.coordinates[parameter], region.all_positive());
        if region.is_affine() {
            let polyhedron = region.polyhedron(&positive);
            for ((point, _), sign) in
                polyhedron.interior(control)?.iter().flat_map(|inside| [(inside, 1), (inside, -1)])
            {
                let end = polyhedron.infimum(&(value * sign), point, control)?;
                found
                    .polynomials
                    .extend(end.map(|end| Univariate::new([-end, Rational::from(sign)])));
            }
            return Ok(found);
        }
        // The parameter is one more unknown, and the reciprocals of all that is positive come first.
        let (count, shifted) =
            (region.variables(), |p: &Polynomial| p.renamed(|i| i + positive.len()));
        let equations =
            region.equations.iter().cloned().chain([Polynomial::variable(count) - value]);
        let ideal =
            Ideal::derived(equations.collect_vec(), count + 1, control).localized(&positive);
        if found.add(&ideal)? {
            return Ok(found);
        }
        for inequality in &region.nonnegative {
            found.add(&ideal.plus([shifted(inequality)]))?;
        }
        let minors = region.minors(value, control)?;
        found.is_partial = match &minors {
            Some(minors) => !found.add(&ideal.plus(minors.iter().map(shifted)))?,
            None => true,
        };
        found.singular = minors
            .map(|minors| minors.iter().map(|minor| minor.after(&region.origins)).collect_vec());
        Ok(found)
    }
}

impl Candidates {
    /// The leading coefficients of a basis over the polynomials in the last variable. Away from their roots, the number of
    /// complex solutions is constant and none runs off. Says whether that number is zero.
    fn add(&mut self, ideal: &Ideal) -> Result<bool> {
        let (last, mut is_empty) = (ideal.variables - 1, false);
        let basis = ideal.groebner_basis(Order::Block(last))?;
        let front = |monomial: &Monomial| monomial.restricted(|i| i < last);
        let leading = basis
            .polynomials()
            .iter()
            .filter_map(|p| Some((p, front(p.leading_term(Order::Block(last))?.0))))
            .collect_vec();
        // An element whose leading monomial is a multiple of an earlier one's is not needed where that one's coefficient is not zero.
        let is_needed = |k: usize| {
            !(0..leading.len()).any(|other| {
                leading[other].1.divides(&leading[k].1)
                    && (leading[other].1 != leading[k].1 || other < k)
            })
        };
        for (polynomial, monomial) in
            (0..leading.len()).filter(|&k| is_needed(k)).map(|k| &leading[k])
        {
            let terms = polynomial
                .terms()
                .filter(|term| front(term.0) == *monomial)
                .map(|(m, c)| (Monomial::power(0, m.exponent(last)), c.clone()));
            self.polynomials.push(Polynomial::from_terms(terms).dense());
            is_empty |= monomial.is_one();
        }
        self.is_probable |= !basis.is_proved();
        Ok(is_empty)
    }
}

impl Region {
    /// Of an affine region, with all that is `positive` in it.
    pub(super) fn polyhedron<'a>(&'a self, positive: &'a [Polynomial]) -> Polyhedron<'a> {
        Polyhedron {
            variables: self.variables(),
            equations: &self.equations,
            nonnegative: &self.nonnegative,
            positive,
        }
    }

    /// They are all zero where the gradients of the equations and of `value` do not span the space.
    fn minors(&self, value: &Polynomial, control: &Control) -> Result<Option<Vec<Polynomial>>> {
        let (count, mut choices) = (self.variables(), vec![Vec::new()]);
        for _ in 1..count {
            let longer = choices.iter().flat_map(|rows: &Vec<usize>| {
                (rows.last().map_or(0, |last| last + 1)
                    ..(self.equations.len() + rows.len() + 2).saturating_sub(count))
                    .map(move |next| [&rows[..], &[next]].concat())
            });
            choices = longer.take(MAX_MINORS + 1).collect_vec();
        }
        if choices.is_empty() || choices.len() > MAX_MINORS {
            return Ok(None);
        }
        let gradient = |p: &Polynomial| (0..count).map(|i| p.derivative(i)).collect_vec();
        let minor = |rows: &Vec<usize>| {
            determinant(
                rows.iter().map(|&k| &self.equations[k]).chain([value]).map(gradient).collect_vec(),
                control,
            )
        };
        choices.iter().map(minor).try_collect_vec().map(Some)
    }
}

/// Up to its sign, by Bareiss's elimination.
fn determinant(mut rows: Vec<Vec<Polynomial>>, control: &Control) -> Result<Polynomial> {
    let mut previous = Polynomial::constant(1);
    for k in 0..rows.len() {
        let Some(place) = (0..rows.len())
            .filter(|&r| !rows[r][k].is_zero())
            .min_by_key(|&r| rows[r][k].terms().len())
        else {
            return Ok(Polynomial::default());
        };
        let pivot = rows.swap_remove(place);
        for row in &mut rows {
            control.check()?;
            *row = (0..row.len())
                .map(|j| Polynomial::bareiss([&pivot[k], &row[j]], [&row[k], &pivot[j]], &previous))
                .collect_vec();
        }
        previous = pivot[k].clone();
    }
    Ok(previous)
}
