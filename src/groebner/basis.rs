//! Reduced Gröbner bases over Q.

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::quotient::QuotientPlan;
use super::trace::Trace;
use super::{F4, Ideal, staircase};
use crate::modular::{Field, Lanes, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Control, Polynomial, Result};

/// For each element of a basis, its leading monomial and its other monomials.
pub(super) type Shape = Vec<(Monomial, Vec<Monomial>)>;

/// The reduced Gröbner basis of an [`Ideal`] in one order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroebnerBasis {
    polynomials: Vec<Polynomial>,
    order: Order,
    variables: usize,
}

impl GroebnerBasis {
    /// The monic elements, by increasing leading monomial.
    pub fn polynomials(&self) -> &[Polynomial] {
        &self.polynomials
    }

    /// The order that this is a basis in.
    pub fn order(&self) -> Order {
        self.order
    }

    /// The number of variables of the ring.
    pub fn variable_count(&self) -> usize {
        self.variables
    }

    /// The one polynomial that is congruent to `polynomial` and has no reducible term.
    pub fn normal_form(&self, polynomial: &Polynomial) -> Polynomial {
        let division = polynomial.div_rem(&self.polynomials, self.order);
        division.map_or_else(|_| polynomial.clone(), |(_, remainder)| remainder)
    }

    /// Whether `polynomial` is in the ideal.
    pub fn contains(&self, polynomial: &Polynomial) -> bool {
        self.normal_form(polynomial).is_zero()
    }

    /// The dimension of the set of complex roots; `None` if there is no root.
    pub fn dimension(&self) -> Option<usize> {
        let leading = self.polynomials.iter().filter_map(|p| p.leading_term(self.order));
        let leading: Vec<_> = leading.map(|term| term.0.clone()).collect();
        staircase::dimension(&leading, self.variables, &Control::new()).ok().flatten()
    }

    /// [`normal_form`](Self::normal_form), which `control` can stop.
    pub(crate) fn reduce(&self, polynomial: &Polynomial, control: &Control) -> Result<Polynomial> {
        Ok(polynomial.divide(&self.polynomials, self.order, control)?.1)
    }

    pub(crate) fn ideal(&self, control: &Control) -> Ideal {
        Ideal::new(self.polynomials.clone()).in_variables(self.variables).control(control.clone())
    }
}

enum Route {
    /// F4 in the order asked for.
    Direct(Trace),
    /// F4 in grevlex, then a change of order.
    Converted(QuotientPlan),
}

pub(super) fn reduced_basis(ideal: &Ideal, order: Order) -> Result<GroebnerBasis> {
    let control = &ideal.control;
    let learn = |field: &Field| {
        if order == Order::Lex {
            let mut f4 = ideal.f4(Order::Grevlex, field)?;
            if !f4.is_unit() && staircase::is_finite(&f4.leading_monomials(), ideal.variables) {
                let quotient = f4.quotient(ideal, |_| true)?;
                let (shape, values) = quotient.basis_in(order)?;
                return Ok(Some(((shape, Route::Converted(quotient.plan())), values)));
            }
        }
        let mut f4: F4<'_> = ideal.f4(order, field)?;
        let leading = f4.leading_monomials();
        let forms = f4.normal_forms(&leading)?;
        let shape: Shape = leading.into_iter().zip(forms.supports).collect();
        Ok(Some(((shape, Route::Direct(forms.trace)), tails(forms.values, field))))
    };
    let replay = |(shape, route): &(Shape, Route), field: &Field| match route {
        Route::Direct(trace) => {
            Ok(trace.replay(&ideal.generators, field, control)?.map(|forms| tails(forms, field)))
        }
        Route::Converted(plan) => {
            let quotient = plan.replay(&ideal.generators, field, control)?;
            let basis = quotient.map(|quotient| quotient.basis_in(order)).transpose()?;
            Ok(basis.filter(|basis| basis.0 == *shape).map(|basis| basis.1))
        }
    };
    let ((shape, _), lifted) = lift_traced(ideal.primes()?, control, learn, replay)?;
    let mut coefficients = lifted.rationals();
    let polynomials = shape.into_iter().map(|(leading, tail)| {
        control.check()?;
        let tail = tail.into_iter().zip(&mut coefficients);
        Ok(Polynomial::from_terms(tail.chain([(leading, Rational::ONE)])))
    });
    let polynomials = polynomials.collect::<Result<_>>()?;
    Ok(GroebnerBasis { polynomials, order, variables: ideal.variables })
}

/// An element of the reduced basis is its leading monomial less that monomial's normal form.
fn tails(normal_forms: Vec<Vec<Lanes>>, field: &Field) -> Vec<Lanes> {
    normal_forms.into_iter().flatten().map(|value| field.neg(value)).collect()
}
