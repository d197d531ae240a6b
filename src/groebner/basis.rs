//! Reduced Gröbner bases over Q.

use std::fmt;

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::buchberger::Buchberger;
use super::quotient::QuotientPlan;
use super::trace::Trace;
use super::{F4, Ideal, staircase};
use crate::collecting::Collect;
use crate::modular::{Field, Lanes, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Control, Polynomial, Result};

/// For each element of a basis, its leading monomial and its other monomials.
pub(super) type Shape = Vec<(Monomial, Vec<Monomial>)>;

/// The reduced Gröbner basis of an [`Ideal`] in one order. Printing gives one element a line.
///
/// ```
/// use polycp::{groebner::Ideal, order::Order};
///
/// let [x, y] = polycp::variables();
/// let basis = Ideal::new([&x * &y - 2, &x - &y]).prove().groebner_basis(Order::Lex)?;
/// assert_eq!(basis.to_string(), "x2^2 - 2\nx1 - x2");
/// assert_eq!(basis.polynomials()[1], &x - &y);
/// assert_eq!((basis.order(), basis.variable_count()), (Order::Lex, 2));
/// assert_eq!(basis.normal_form(&x.pow(3)), 2 * &y);
/// assert!(basis.contains(&(x.pow(2) - 2)) && basis.is_proved());
/// assert_eq!(basis.dimension(), Some(0));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GroebnerBasis {
    polynomials: Vec<Polynomial>,
    order: Order,
    variables: usize,
    is_proved: bool,
}

/// The [example above](GroebnerBasis) shows each method.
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

    /// Whether it rests on exact arithmetic alone, as after [`Ideal::prove`]. If not, it is probable.
    pub fn is_proved(&self) -> bool {
        self.is_proved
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
        let leading = self.leading_monomials();
        staircase::dimension(&leading, self.variables, &Control::new()).ok().flatten()
    }

    fn leading_monomials(&self) -> Vec<Monomial> {
        let leading = self.polynomials.iter().filter_map(|p| p.leading_term(self.order));
        leading.map(|term| term.0.clone()).collect()
    }

    /// [`normal_form`](Self::normal_form), which `control` can stop.
    pub(crate) fn reduce(&self, polynomial: &Polynomial, control: &Control) -> Result<Polynomial> {
        Ok(polynomial.divide(&self.polynomials, self.order, control)?.1)
    }

    pub(crate) fn ideal(&self, control: &Control) -> Ideal {
        Ideal::derived(self.polynomials.clone(), self.variables, control)
    }
}

/// Bases are equal whether they are proved or not.
impl PartialEq for GroebnerBasis {
    fn eq(&self, other: &Self) -> bool {
        (&self.polynomials, self.order, self.variables)
            == (&other.polynomials, other.order, other.variables)
    }
}

impl Eq for GroebnerBasis {}

impl fmt::Display for GroebnerBasis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.polynomials.split_first() else { return f.write_str("0") };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|polynomial| write!(f, "\n{polynomial}"))
    }
}

type BasisPlan = (Shape, BasisMethod);

enum BasisMethod {
    /// F4 in the order asked for.
    Direct(Trace),
    /// F4 in grevlex, where the powers of the last variable span the quotient.
    InShapePosition(QuotientPlan),
    /// F4 in grevlex, then a general change of order.
    Converted(QuotientPlan),
}

pub(super) fn reduced_basis(ideal: &Ideal, order: Order) -> Result<GroebnerBasis> {
    // Unless a proof is insisted on, the modular basis comes first and earns its budget.
    let probable = (!ideal.control.insists_on_proof).then(|| lifted(ideal, order)).transpose()?;
    match (ideal.control.try_proof(|| exact(ideal, order))?, probable) {
        (Some(polynomials), _) => {
            let Ideal { variables, is_proved, .. } = *ideal;
            Ok(GroebnerBasis { polynomials, order, variables, is_proved })
        }
        (None, probable) => probable.map_or_else(|| lifted(ideal, order), Ok),
    }
}

fn exact(ideal: &Ideal, order: Order) -> Result<Vec<Polynomial>> {
    if order == Order::Lex {
        let mut grevlex = Buchberger::basis(ideal, Order::Grevlex)?;
        if staircase::is_finite(&grevlex.leading_monomials(), ideal.variables) {
            return confirmed_lex(ideal, &mut grevlex);
        }
    }
    Ok(Buchberger::basis(ideal, order)?.polynomials())
}

/// Polynomials of the ideal are a basis if they leave as few standard monomials as another does.
fn confirmed_lex(ideal: &Ideal, grevlex: &mut Buchberger<'_>) -> Result<Vec<Polynomial>> {
    let leading = grevlex.leading_monomials();
    let roots = staircase::standard_monomials(&leading, ideal.variables, ideal.max_roots)?.len();
    let mut attempt = ideal.clone();
    loop {
        let basis = lifted(&attempt, Order::Lex)?;
        let mut holds =
            staircase::count(&basis.leading_monomials(), ideal.variables, roots).is_some();
        for polynomial in &basis.polynomials {
            holds = holds && grevlex.remainder(polynomial)?.is_zero();
        }
        if holds {
            return Ok(basis.polynomials);
        }
        attempt.control = attempt.control.reseeded();
    }
}

fn learn(
    &(ideal, order): &(&Ideal, Order),
    field: &Field,
) -> Result<Option<(BasisPlan, Vec<Lanes>)>> {
    if order == Order::Lex {
        let mut f4 = ideal.f4(Order::Grevlex, field)?;
        if !f4.is_unit() && staircase::is_finite(&f4.leading_monomials(), ideal.variables) {
            let quotient = f4.quotient(ideal, |i| i + 1 == ideal.variables)?;
            if let Some((shape, values)) = quotient.basis_in_shape_position()? {
                return Ok(Some(((shape, BasisMethod::InShapePosition(quotient.plan())), values)));
            }
            let quotient = f4.quotient(ideal, |_| true)?;
            let (shape, values) = quotient.basis_in(order)?;
            return Ok(Some(((shape, BasisMethod::Converted(quotient.plan())), values)));
        }
    }
    let mut f4: F4<'_> = ideal.f4(order, field)?;
    let leading = f4.leading_monomials();
    let forms = f4.normal_forms(&leading)?;
    let tail = |columns: &Vec<u32>| {
        columns.iter().map(|&column| forms.monomials[column as usize].clone()).collect()
    };
    let shape =
        leading.into_iter().zip(forms.trace.normal_forms.supports.iter().map(tail)).collect_vec();
    Ok(Some(((shape, BasisMethod::Direct(forms.trace)), tails(forms.values, field))))
}

fn replay(
    &(ideal, order): &(&Ideal, Order),
    (shape, route): &BasisPlan,
    field: &Field,
) -> Result<Option<Vec<Lanes>>> {
    let Ideal { generators, control, .. } = ideal;
    let converted = match route {
        BasisMethod::Direct(trace) => {
            return Ok(trace.replay(generators, field, control)?.map(|forms| tails(forms, field)));
        }
        BasisMethod::InShapePosition(plan) => {
            let quotient = plan.replay(generators, field, control)?;
            quotient.map(|quotient| quotient.basis_in_shape_position()).transpose()?.flatten()
        }
        BasisMethod::Converted(plan) => {
            let quotient = plan.replay(generators, field, control)?;
            quotient.map(|quotient| quotient.basis_in(order)).transpose()?
        }
    };
    Ok(converted.filter(|basis| basis.0 == *shape).map(|basis| basis.1))
}

fn lifted(ideal: &Ideal, order: Order) -> Result<GroebnerBasis> {
    let control = &ideal.control;
    ideal.check_limits()?;
    let ((shape, _), lifted) = lift_traced(&(ideal, order), control, learn, replay)?;
    let mut coefficients = lifted.rationals();
    let polynomials = shape.into_iter().map(|(leading, tail)| {
        control.check()?;
        let tail = tail.into_iter().zip(&mut coefficients);
        Ok(Polynomial::from_terms(tail.chain([(leading, Rational::ONE)])))
    });
    let polynomials = polynomials.try_collect_vec()?;
    Ok(GroebnerBasis { polynomials, order, variables: ideal.variables, is_proved: false })
}

/// An element of the reduced basis is its leading monomial less that monomial's normal form.
fn tails(normal_forms: Vec<Vec<Lanes>>, field: &Field) -> Vec<Lanes> {
    normal_forms.into_iter().flatten().map(|value| field.neg(value)).collect()
}
