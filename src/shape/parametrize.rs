//! From a zero-dimensional ideal to its parametrisation, through Krylov sequences.
//!
//! For a functional u = Σ weight(α)·(value at α), the series Σ u(a·ℓ^k)/t^(k+1) has the denominator
//! w = Π (t - ℓ(α)). The numerators for a = x_i and a = 1 have the ratio x_i(α) at each root. A
//! random functional is of that kind when the ideal is radical; the trace always is.
//!
//! At a multiple root, a random functional gives w a multiple root too. The ratio there is still
//! x_i(α) if the powers of ℓ span the quotient, and for most forms even if they do not.

use malachite::Rational;

use super::{Form, Parametrization, all_roots};
use crate::control::{Digest, Fingerprint};
use crate::groebner::{F4, Ideal, Quotient, QuotientPlan, Ratios};
use crate::modular::{Field, Lanes, Operator, lift_traced};
use crate::order::Order;
use crate::{Error, Polynomial, Result};

/// Past this many roots, a form in several variables is made a variable itself.
const EXTENDED_FROM: usize = 96;

/// So many forms are tried in that way. The last random one has 18 bits, and a system that is
/// symmetric in nine variables has been seen to need 12.
const EXTENDED_TRIES: usize = 8;

/// The distinct complex roots of `ideal`, which need not be radical. The result is probable, or
/// proved after [`Ideal::prove`]. It costs a Gröbner basis, and then the cube of the number of roots
/// for each of a number of primes that grows with the size of the coefficients.
///
/// # Errors
/// [`Error::NotZeroDimensional`] for infinitely many roots, and [`Error::FormDoesNotSeparate`] if a
/// given form takes one value at two of them.
///
/// ```
/// use polycp::{groebner::Ideal, shape::{Form, parametrize}};
///
/// let [x, y] = polycp::variables();
/// let sum = Form::Given(vec![1.into(), 1.into()]);
/// let points = parametrize(&Ideal::new([x.pow(2) - 2, y.pow(2) - 3]), &sum)?;
/// assert_eq!(points.w().to_string(), "t^4 - 10*t^2 + 1");
/// # Ok::<(), polycp::Error>(())
/// ```
pub fn parametrize(ideal: &Ideal, form: &Form) -> Result<Parametrization> {
    Ok(all_roots(ideal, 0, form)?.points)
}

pub(crate) struct Parametrized {
    pub points: Parametrization,
    /// The form whose value is t.
    pub form: Vec<Rational>,
    /// The number of roots with multiplicity, modulo the primes.
    pub multiplicity: usize,
}

struct Plan {
    quotient: QuotientPlan,
    /// If the form is one more variable of that quotient, its ideal.
    extended: Option<Ideal>,
    form: Vec<Rational>,
    functional: Functional,
    degree: usize,
    multiplicity: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Functional {
    /// With the degree of the form's minimal polynomial.
    Random(usize),
    /// It costs the multiplication table of every variable.
    Trace,
}

/// A plan, and its image at the first primes.
type Lesson = (Plan, Vec<Lanes>);

/// What is to be parametrised. The variables from `first` on must determine those before them.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub ideal: &'a Ideal,
    /// A form in the variables from `first` on.
    pub form: &'a Form,
    pub first: usize,
    /// The first variable that gets a numerator: `first`, or 0 for all.
    pub first_listed: usize,
}

impl Fingerprint for Request<'_> {
    fn feed(&self, digest: &mut Digest) {
        let Self { ideal, form, first, first_listed } = self;
        (ideal, form, (first, first_listed)).feed(digest);
    }
}

impl Request<'_> {
    /// The probable answer.
    pub fn lift(self) -> Result<Parametrized> {
        self.ideal.check_limits()?;
        let (plan, lifted) = lift_traced(&self, &self.ideal.control, Self::learn, Self::replay)?;
        let points = Parametrization::from_lifted(lifted, self.listed().len());
        Ok(match plan {
            Some(Plan { form, multiplicity, .. }) => Parametrized { points, form, multiplicity },
            None => Parametrized { points, form: self.cheapest_form()?, multiplicity: 0 },
        })
    }

    /// The plan is `None` where there is no root.
    fn learn(&self, field: &Field) -> Result<Option<(Option<Plan>, Vec<Lanes>)>> {
        let cheapest = self.cheapest_form()?;
        let mut f4 = self.ideal.f4(Order::Grevlex, field)?;
        if f4.is_unit() {
            return Ok(Some((None, Vec::new())));
        }
        let (mut lesson, is_large) = (None, f4.has_more_roots(self.ideal, EXTENDED_FROM));
        if !is_large || cheapest.iter().filter(|&c| *c != 0).count() == 1 {
            let terms = self.terms(&cheapest, field);
            lesson = self.by_random_functional(&mut f4, self.ideal, cheapest, &terms, is_large)?;
        }
        let mut longer = self
            .forms()?
            .filter(|form| form.iter().filter(|&c| *c != 0).count() > 1)
            .take(if is_large { EXTENDED_TRIES } else { 0 });
        while lesson.is_none()
            && let Some(form) = longer.next()
        {
            lesson = self.with_form_as_variable(form, field)?;
        }
        let (plan, values) = lesson.map_or_else(|| self.by_traces(&mut f4), Ok)?;
        Ok(Some((Some(plan), values)))
    }

    /// Multiplying by the last variable mostly shifts the staircase, while any other form has a dense matrix.
    fn with_form_as_variable(&self, form: Vec<Rational>, field: &Field) -> Result<Option<Lesson>> {
        let last = self.ideal.variables;
        let definition =
            Polynomial::variable(last) - Form::polynomial(&form).renamed(|i| i + self.first);
        let extended = self.ideal.plus([definition]).in_variables(last + 1);
        let mut f4 = extended.f4(Order::Grevlex, field)?;
        let lesson =
            self.by_random_functional(&mut f4, &extended, form, &[(last, field.one())], true)?;
        Ok(lesson.map(|(plan, values)| (Plan { extended: Some(extended.clone()), ..plan }, values)))
    }

    /// `terms` states the form in the variables of `ideal`. Usually its powers span the quotient. If
    /// they do not, a large ideal with multiple roots is worth asking the trace whether the image is
    /// right all the same, since the other primes then need no trace.
    fn by_random_functional(
        &self,
        f4: &mut F4<'_>,
        ideal: &Ideal,
        form: Vec<Rational>,
        terms: &[(usize, Lanes)],
        is_large: bool,
    ) -> Result<Option<Lesson>> {
        let quotient = f4.quotient(ideal, |i| terms.iter().any(|term| term.0 == i))?;
        let size = quotient.dimension();
        let sequences = Sequences::new(&quotient, self, terms);
        let Some(ratios) = sequences.of_random(size)? else { return Ok(None) };
        let order = ratios.w.len() - 1;
        if order < size && (!is_large || quotient.field.is_square_free(&ratios.w)) {
            return Ok(None);
        }
        let values = sequences.at_distinct_roots(ratios)?;
        if order < size {
            let full = f4.quotient(ideal, |_| true)?;
            let exact = Sequences::new(&full, self, terms).if_separating(&full.trace()?)?;
            let Some(exact) = exact else { return Ok(None) };
            let agree = |(&a, &b)| quotient.field.is_zero(quotient.field.sub(a, b));
            if exact.len() != values.len() || !exact.iter().zip(&values).all(agree) {
                return Ok(Some(self.lesson(&full, form, Functional::Trace, exact)));
            }
        }
        Ok(Some(self.lesson(&quotient, form, Functional::Random(order), values)))
    }

    /// Any other case: the trace sees each root once, and each form is tried in turn.
    fn by_traces(&self, f4: &mut F4<'_>) -> Result<Lesson> {
        let quotient = f4.quotient(self.ideal, |_| true)?;
        let trace = quotient.trace()?;
        for form in self.forms()? {
            let sequences = Sequences::new(&quotient, self, &self.terms(&form, quotient.field));
            if let Some(values) = sequences.if_separating(&trace)? {
                return Ok(self.lesson(&quotient, form, Functional::Trace, values));
            }
        }
        Err(Error::FormDoesNotSeparate)
    }

    fn replay(&self, plan: &Option<Plan>, field: &Field) -> Result<Option<Vec<Lanes>>> {
        let Some(plan) = plan else { return Ok(None) };
        let Ideal { generators, control, .. } = plan.extended.as_ref().unwrap_or(self.ideal);
        let Some(quotient) = plan.quotient.replay(generators, field, control)? else {
            return Ok(None);
        };
        let terms = match plan.extended {
            Some(_) => vec![(self.ideal.variables, field.one())],
            None => self.terms(&plan.form, field),
        };
        let sequences = Sequences::new(&quotient, self, &terms);
        let Functional::Random(order) = plan.functional else {
            return sequences.of_trace(quotient.trace()?, plan.degree);
        };
        let ratios = sequences.of_random(order)?.filter(|ratios| ratios.w.len() > order);
        let image = |ratios| match order == plan.degree {
            true => sequences.image(&ratios),
            false => sequences.at_distinct_roots(ratios),
        };
        ratios.map(image).transpose()
    }

    fn lesson(
        &self,
        quotient: &Quotient<'_>,
        form: Vec<Rational>,
        functional: Functional,
        values: Vec<Lanes>,
    ) -> Lesson {
        let multiplicity = quotient.dimension();
        // A sequence takes the square of the dimension for each of its terms.
        quotient.control.earn((multiplicity as u64).saturating_pow(3));
        let (quotient, degree) = (quotient.plan(), values.len() / (self.listed().len() + 1));
        (Plan { quotient, extended: None, form, functional, degree, multiplicity }, values)
    }

    /// The variables of a form, with their coefficients.
    fn terms(&self, form: &[Rational], field: &Field) -> Vec<(usize, Lanes)> {
        let terms = (self.first..).zip(form).filter(|term| *term.1 != 0);
        terms.map(|(i, c)| (i, field.rational(c))).collect()
    }

    fn forms(&self) -> Result<impl Iterator<Item = Vec<Rational>>> {
        let count = self.ideal.variables - self.first;
        self.form.candidates(count, count, &self.ideal.control)
    }

    fn cheapest_form(&self) -> Result<Vec<Rational>> {
        Ok(self.forms()?.next().unwrap_or_default())
    }

    fn listed(&self) -> std::ops::Range<usize> {
        self.first_listed..self.ideal.variables
    }
}

struct Sequences<'a> {
    quotient: &'a Quotient<'a>,
    variables: std::ops::Range<usize>,
    form: Operator<'a>,
}

impl<'a> Sequences<'a> {
    fn new(quotient: &'a Quotient<'a>, request: &Request<'_>, form: &[(usize, Lanes)]) -> Self {
        Self { quotient, variables: request.listed(), form: quotient.multiplication(form) }
    }

    /// For a form whose minimal polynomial has at most this degree.
    fn of_random(&self, degree: usize) -> Result<Option<Ratios>> {
        let start = self.quotient.random_vector(&mut self.quotient.field.draws(1u64));
        self.quotient.ratios(&self.form, start, self.variables.clone(), degree)
    }

    /// The image, if the form has this many values.
    fn of_trace(&self, trace: Vec<Lanes>, degree: usize) -> Result<Option<Vec<Lanes>>> {
        let ratios = self.quotient.ratios(&self.form, trace, self.variables.clone(), degree)?;
        ratios
            .filter(|ratios| ratios.w.len() > degree)
            .map(|ratios| self.image(&ratios))
            .transpose()
    }

    /// The image, if the form separates. With N_a the numerator of a, it does exactly when
    /// N_ry·N_1 = N_r·N_y modulo w for every element r and linear form y; random ones are tried.
    fn if_separating(&self, trace: &[Lanes]) -> Result<Option<Vec<Lanes>>> {
        let (quotient, field, size) =
            (self.quotient, self.quotient.field, self.quotient.dimension());
        let mut random = field.draws(2u64);
        let mut probes = quotient.probes([]);
        probes.push_dense(quotient.random_vector(&mut random));
        let y: Vec<_> = self.variables.clone().map(|i| (i, field.random(&mut random))).collect();
        let plain = quotient.krylov(&self.form, trace.to_vec(), &probes, 2 * size)?;
        let w = field.recurrence(&plain[..1], quotient.control)?;
        let times_y = quotient.multiplication(&y).times(trace, field);
        let weighted = quotient.krylov(&self.form, times_y, &probes, w.len())?;
        let [[n_1, n_r], [n_y, n_ry]] =
            [plain, weighted].map(|s| [0, 1].map(|k| field.numerator(&w, &s[k])));
        let mut difference = field.product(&n_ry, &n_1);
        field.add_multiple(&mut difference, field.neg(field.one()), &field.product(&n_r, &n_y));
        field.divide(&mut difference, &w);
        if difference.is_empty() { self.of_trace(trace.to_vec(), w.len() - 1) } else { Ok(None) }
    }

    /// The [`image`](Self::image) for the square-free part of w.
    fn at_distinct_roots(&self, mut ratios: Ratios) -> Result<Vec<Lanes>> {
        let part = self.quotient.field.square_free_part(ratios.w.clone());
        if part.len() < ratios.w.len() {
            ratios.restrict(part, self.quotient.field);
        }
        self.image(&ratios)
    }

    /// The image of w, and of each x_i·w' modulo w.
    fn image(&self, ratios: &Ratios) -> Result<Vec<Lanes>> {
        let numerators = ratios.times(&self.quotient.field.derivative(&ratios.w), self.quotient)?;
        Ok(Parametrization::image(&ratios.w, &numerators))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Polynomial, variables};

    #[test]
    fn a_form_that_does_not_separate_is_replaced_or_refused() {
        let [x, y] = variables();
        let ideal = Ideal::new([x.pow(2) - &x, y.pow(2) - &y]);
        let powers = all_roots(&ideal, 0, &Form::Powers).unwrap();
        assert_eq!(powers.form, [1, 2]);
        let random = all_roots(&ideal, 0, &Form::Random).unwrap();
        assert!(random.form[0] != 0 && random.points.degree() == 4);
        let given = parametrize(&ideal, &Form::Given(vec![1.into(), 1.into()]));
        assert_eq!(given.unwrap_err(), Error::FormDoesNotSeparate);
    }

    #[test]
    fn points_whose_variance_is_zero_are_not_merged() {
        // The cube roots of unity have mean 0 and mean square 0.
        let [x, y] = variables();
        let ideal = Ideal::new([x.pow(3) - 1, y.pow(2)]);
        assert_eq!(parametrize(&ideal, &Form::Random).unwrap().degree(), 3);
    }

    #[test]
    fn the_trace_is_replayed_only_where_a_random_functional_is_wrong() {
        let [x, y, z] = variables();
        let (many, control) = (z.pow(50) - &z - 1, crate::Control::new());
        let (gap, square) = (&x - z.pow(2), many.pow(2));
        for (system, functional, multiplicity) in [
            // The powers of z span the quotient.
            (vec![gap.clone(), square.clone()], Functional::Random(100), 100),
            // They do not, but x is a constant on the multiples of the highest that is not zero.
            (vec![gap.pow(2), &gap * &many, square.clone()], Functional::Random(100), 150),
            (vec![gap.pow(2), square.clone()], Functional::Trace, 200),
        ] {
            let system = [system, vec![&y - &x]].concat();
            let ideal = Ideal::new(system.clone());
            let request = Request { ideal: &ideal, form: &Form::Random, first: 0, first_listed: 0 };
            let field = crate::modular::Primes::new(&control, ()).field();
            assert_eq!(request.learn(&field).unwrap().unwrap().0.unwrap().functional, functional);
            let found = request.lift().unwrap();
            assert_eq!((found.points.degree(), found.multiplicity), (50, multiplicity));
            assert!(found.points.satisfy(&system, &control).unwrap());
        }
    }

    #[test]
    fn multiple_points_are_listed_once_and_solve_the_system() {
        let [x, y, z] = variables();
        let system = [(x.pow(2) - 2).pow(2), (&y - &x).pow(2) * (&y + 3), (&z - &x * &y).pow(3)];
        let found = all_roots(&Ideal::new(system.clone()), 0, &Form::Random).unwrap();
        assert_eq!((found.points.degree(), found.multiplicity), (4, 36));
        let control = crate::Control::new();
        assert!(found.points.satisfy(&system, &control).unwrap());
        assert!(!found.points.satisfy(&[x - Polynomial::constant(1)], &control).unwrap());
    }
}
