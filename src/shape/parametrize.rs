//! From a zero-dimensional ideal to its parametrisation, through Krylov sequences.
//!
//! For a functional u = Σ weight(α)·(value at α), the series Σ u(a·ℓ^k)/t^(k+1) has the denominator
//! w = Π (t - ℓ(α)). The numerators for a = x_i and a = 1 have the ratio x_i(α) at each root. A
//! random functional is of that kind when the ideal is radical; the trace always is.

use malachite::Rational;
use rayon::prelude::*;

use super::{Form, Parametrization};
use crate::groebner::{Ideal, Quotient, QuotientPlan};
use crate::modular::{Field, Lanes, Operator, lift_traced};
use crate::order::Order;
use crate::{Error, Result};

/// With m random sequences, w needs (1 + 1/m)·deg w terms instead of twice its degree. That saves
/// more than they cost at about one for each of this many roots.
const DEGREE_PER_SEQUENCE: usize = 80;
const MAX_SEQUENCES: usize = 8;

/// The distinct complex roots of `ideal`, which need not be radical.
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
    Ok(parametrize_from(ideal, 0, form)?.points)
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
    form: Vec<Rational>,
    degree: usize,
    multiplicity: usize,
}

/// [`parametrize`] for the variables from `first` on, which must determine those before them.
pub(crate) fn parametrize_from(ideal: &Ideal, first: usize, form: &Form) -> Result<Parametrized> {
    let (control, count) = (&ideal.control, ideal.variables - first);
    let learn = |field: &Field| {
        let mut forms = form.candidates(count, count, control)?.peekable();
        let mut f4 = ideal.f4(Order::Grevlex, field)?;
        if f4.is_unit() {
            return Ok(Some((None, Vec::new())));
        }
        let cheapest = forms.peek().cloned().unwrap_or_default();
        let mut quotient = f4.quotient(ideal, |i| i >= first && cheapest[i - first] != 0)?;
        let mut found =
            Sequences::new(&quotient, first, &cheapest).of_radical()?.map(|v| (cheapest, v));
        if found.is_none() {
            quotient = f4.quotient(ideal, |_| true)?;
            let trace = quotient.trace()?;
            for form in forms {
                if let Some(values) =
                    Sequences::new(&quotient, first, &form).if_separating(&trace)?
                {
                    found = Some((form, values));
                    break;
                }
            }
        }
        let (form, values) = found.ok_or(Error::FormDoesNotSeparate)?;
        let (degree, multiplicity) = (values.len() / (count + 1), quotient.dimension());
        Ok(Some((Some(Plan { quotient: quotient.plan(), form, degree, multiplicity }), values)))
    };
    let replay = |plan: &Option<Plan>, field: &Field| {
        let Some(plan) = plan else { return Ok(None) };
        let Some(quotient) = plan.quotient.replay(&ideal.generators, field, control)? else {
            return Ok(None);
        };
        let sequences = Sequences::new(&quotient, first, &plan.form);
        match plan.degree == plan.multiplicity {
            true => sequences.of_radical(),
            false => sequences.image(quotient.trace()?, plan.degree),
        }
    };
    let (plan, lifted) = lift_traced(ideal.primes()?, control, learn, replay)?;
    let points = Parametrization::from_lifted(lifted, count);
    Ok(match plan {
        Some(Plan { form, multiplicity, .. }) => Parametrized { points, form, multiplicity },
        None => {
            let form = form.candidates(count, count, control)?.next().unwrap_or_default();
            Parametrized { points, form, multiplicity: 0 }
        }
    })
}

struct Sequences<'a> {
    quotient: &'a Quotient<'a>,
    variables: std::ops::Range<usize>,
    form: Operator,
}

impl<'a> Sequences<'a> {
    fn new(quotient: &'a Quotient<'a>, first: usize, form: &[Rational]) -> Self {
        let terms = (first..).zip(form).filter(|term| *term.1 != 0);
        let terms: Vec<_> = terms.map(|(i, c)| (i, quotient.field.rational(c))).collect();
        Self {
            quotient,
            variables: first..first + form.len(),
            form: quotient.multiplication(&terms),
        }
    }

    /// The image, if the form has as many values as the quotient has dimensions.
    fn of_radical(&self) -> Result<Option<Vec<Lanes>>> {
        let size = self.quotient.dimension();
        self.image(self.quotient.random_vector(&mut self.quotient.control.random(size)), size)
    }

    /// The image, if the form separates. With N_a the numerator of a, it does exactly when
    /// N_ry·N_1 = N_r·N_y modulo w for every element r and linear form y; random ones are tried.
    fn if_separating(&self, trace: &[Lanes]) -> Result<Option<Vec<Lanes>>> {
        let (quotient, field, size) =
            (self.quotient, self.quotient.field, self.quotient.dimension());
        let mut random = quotient.control.random(());
        let mut probes = quotient.probes([]);
        probes.push_dense(&quotient.random_vector(&mut random));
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
        if difference.is_empty() { self.image(trace.to_vec(), w.len() - 1) } else { Ok(None) }
    }

    /// The lower coefficients of w, if it has this degree, then those of each x_i·w' modulo w.
    fn image(&self, start: Vec<Lanes>, degree: usize) -> Result<Option<Vec<Lanes>>> {
        let (quotient, field) = (self.quotient, self.quotient.field);
        let (mut probes, mut random) =
            (quotient.probes(self.variables.clone()), quotient.control.random(()));
        let sequences = (degree / DEGREE_PER_SEQUENCE).clamp(1, MAX_SEQUENCES);
        (0..sequences).for_each(|_| probes.push_dense(&quotient.random_vector(&mut random)));
        let mut at_variables =
            quotient.krylov(&self.form, start, &probes, degree + degree / sequences + 1)?;
        let w = field
            .recurrence(&at_variables.split_off(self.variables.len() + 1), quotient.control)?;
        let at_one = at_variables.remove(0);
        if w.len() != degree + 1 || !field.is_square_free(&w) {
            return Ok(None);
        }
        let Some(inverse) = field.inverse_modulo(&field.numerator(&w, &at_one), &w) else {
            return Ok(None);
        };
        let factor = field.product_modulo(&inverse, &field.derivative(&w), &w);
        let per_task = if degree < DEGREE_PER_SEQUENCE { usize::MAX / 2 } else { 1 };
        let numerators = at_variables.par_iter().with_min_len(per_task).map(|sequence| {
            quotient.control.check()?;
            let mut numerator = field.product_modulo(&field.numerator(&w, sequence), &factor, &w);
            numerator.resize(degree, Lanes::default());
            Ok(numerator)
        });
        Ok(Some([w[..degree].to_vec(), numerators.collect::<Result<Vec<_>>>()?.concat()].concat()))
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
        let powers = parametrize_from(&ideal, 0, &Form::Powers).unwrap();
        assert_eq!(powers.form, [1, 2]);
        let random = parametrize_from(&ideal, 0, &Form::Random).unwrap();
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
    fn multiple_points_are_listed_once_and_solve_the_system() {
        let [x, y, z] = variables();
        let system = [(x.pow(2) - 2).pow(2), (&y - &x).pow(2) * (&y + 3), (&z - &x * &y).pow(3)];
        let found = parametrize_from(&Ideal::new(system.clone()), 0, &Form::Random).unwrap();
        assert_eq!((found.points.degree(), found.multiplicity), (4, 36));
        let control = crate::Control::new();
        assert!(found.is_verified(&system, &control).unwrap());
        assert!(!found.is_verified(&[x - Polynomial::constant(1)], &control).unwrap());
    }
}
