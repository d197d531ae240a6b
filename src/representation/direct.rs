//! The paper's Algorithm 1, step by step.

use malachite::Rational;

use super::{Representation, check_d0, slack};
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::limits::Limit;
use crate::order::Order;
use crate::problem::Problem;
use crate::shape::{Form, Parametrization, shape_position};
use crate::{Control, Error, Polynomial, Result};

impl Representation {
    /// The variable that the paper calls y_1, the least in lex, is the last one here.
    pub(crate) fn direct(
        problem: &Problem,
        form: &Form,
        limit: Limit,
        control: &Control,
    ) -> Result<Self> {
        super::d0::check_reach(problem)?;
        let (size, generators) = (problem.size(), slack::generators(problem));
        let forms = form.candidates(3 * size, size, control)?;
        check_d0(problem, control)?;
        for form in forms {
            // Line 3: change variables by (x, z) = H y.
            let h = change_of_variables(&form);
            // Line 4: the reduced lex basis of the radical.
            let mut ideal =
                Ideal::derived(generators.iter().map(|g| g.after(&h)), 3 * size, control);
            if form.iter().all(|c| *c == 0) {
                ideal = ideal.plus([Polynomial::variable(3 * size)]);
            }
            ideal.max_roots =
                limit.with_maximum(limit.maximum().saturating_mul(MULTIPLICITY_ALLOWED));
            let basis = ideal.radical()?.groebner_basis(Order::Lex)?;
            if basis.dimension().is_none() {
                return Self::new(Vec::new(), size, Some(form), control);
            }
            // Line 5: try the next form unless it is in shape position.
            let Some((w, u)) = shape_position(&basis) else { continue };
            limit.check(w.degree())?;
            // Line 6: v is the first n coordinates of H u.
            let v = Parametrization::of_polynomials(&w, &u).locus().map(&h[..size], control)?;
            return Self::new(vec![v], size, Some(form), control);
        }
        Err(Error::FormDoesNotSeparate)
    }
}

/// The ideal has more roots than its radical: each unused slack alone doubles them.
const MULTIPLICITY_ALLOWED: u64 = 16;

/// The old variables in terms of new ones, of which the last is the value of `form`.
fn change_of_variables(form: &[Rational]) -> Vec<Polynomial> {
    let Some(pivot) = form.iter().position(|c| *c != 0) else {
        return (0..form.len()).map(Polynomial::variable).collect_vec();
    };
    let mut h =
        (0..form.len()).map(|i| Polynomial::variable(i - usize::from(i > pivot))).collect_vec();
    let others: Polynomial = (pivot + 1..form.len()).map(|i| &h[i] * &form[i]).sum();
    h[pivot] = (Polynomial::variable(form.len() - 1) - others) * (Rational::from(1) / &form[pivot]);
    h
}
