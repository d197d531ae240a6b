//! Functions on parametrised points, computed modulo primes and lifted.

use malachite::base::num::arithmetic::traits::{CanonicalPrimitivePart, Height};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::Parametrization;
use crate::modular::{Field, Lanes, Primes, lift, lift_proved};
use crate::poly::{Univariate, integer};
use crate::{Control, Polynomial, Result};

/// The points at the roots of one factor of w. In a function on them, the variable after the last
/// coordinate stands for t.
#[derive(Clone, Copy)]
pub(crate) struct Locus<'a> {
    pub points: &'a Parametrization,
    pub factor: &'a IntegerPolynomial,
}

/// A locus with each point repeated for every choice of signs in `shift` + Σ ±√`radicands[i]`.
#[derive(Clone)]
pub(crate) struct Cover<'a> {
    pub locus: Locus<'a>,
    pub shift: Polynomial,
    pub radicands: Vec<Polynomial>,
}

/// The functions on a locus modulo primes: polynomials in t modulo the monic factor.
pub(super) struct Algebra<'a> {
    field: &'a Field,
    control: &'a Control,
    modulus: Vec<Lanes>,
    coordinates: Vec<Vec<Lanes>>,
}

impl Locus<'_> {
    pub fn degree(self) -> usize {
        integer::degree(self.factor)
    }

    /// The same t, with these functions as the coordinates.
    pub fn map(self, functions: &[Polynomial], control: &Control) -> Result<Parametrization> {
        let lifted = lift(self.primes(control), control, |field| {
            let Some(algebra) = self.algebra(field, control)? else { return Ok(None) };
            let mut image = algebra.modulus[..self.degree()].to_vec();
            for function in functions {
                image.extend(algebra.padded(algebra.weighted(function)?));
            }
            Ok(Some(image))
        })?;
        Ok(Parametrization::from_lifted(lifted, functions.len()))
    }

    /// Each coordinate as a polynomial in t, with no denominator.
    pub fn polynomials(self, control: &Control) -> Result<Vec<Univariate>> {
        let count = self.points.numerators.len();
        if self.degree() == 0 {
            return Ok(vec![Univariate::default(); count]);
        }
        let lifted = lift(self.primes(control), control, |field| {
            let Some(algebra) = self.algebra(field, control)? else { return Ok(None) };
            let coordinates = algebra.coordinates[..count].iter();
            Ok(Some(coordinates.flat_map(|x| algebra.padded(x.clone())).collect()))
        })?;
        let polynomials = lifted.numerators.chunks(self.degree()).map(|coefficients| {
            control.check()?;
            let numerator = IntegerPolynomial::from_coefficients_asc(coefficients.to_vec());
            Ok(Univariate::fraction(numerator, lifted.denominator.clone()))
        });
        polynomials.collect()
    }

    /// A polynomial that is proved to have exactly the values of `function` as its roots.
    pub fn values_of(self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        // With function = N/M, this is Res(w, M·T - N) up to a constant: Hadamard's bound applies.
        let points = self.points;
        let polynomials = || points.numerators.iter().chain([&points.denominator]);
        let norm = |p: &IntegerPolynomial| p.height_significant_bits() + p.len().significant_bits();
        let coefficients: u64 = function.terms().map(|term| term.1.significant_bits() + 1).sum();
        let degree = u64::from(function.degree());
        let bound = self.degree() as u64
            * (degree * polynomials().map(norm).max().unwrap_or(0) + coefficients + 1)
            + degree
                * polynomials().map(IntegerPolynomial::len).max().unwrap_or(0)
                * norm(self.factor);
        let cover = Cover { locus: self, shift: function.clone(), radicands: Vec::new() };
        let image = |field: &Field| cover.image(&[], field, control);
        let lifted = lift_proved(self.primes(control), control, bound, image)?;
        Ok(Parametrization::from_lifted(lifted, 0).w.canonical_primitive_part())
    }

    fn primes(self, control: &Control) -> Primes {
        Primes::new(control, self.factor)
    }

    /// `None` if the points do not reduce well modulo these primes.
    pub(super) fn algebra<'a>(
        self,
        field: &'a Field,
        control: &'a Control,
    ) -> Result<Option<Algebra<'a>>> {
        let Some(modulus) = field.monic_image(self.factor.coefficients_asc()) else {
            return Ok(None);
        };
        let denominator = field.polynomial(self.points.denominator.coefficients_asc());
        let Some(inverse) = field.inverse_modulo(&denominator, &modulus) else { return Ok(None) };
        let mut coordinates = Vec::new();
        for numerator in &self.points.numerators {
            control.check()?;
            let numerator = field.polynomial(numerator.coefficients_asc());
            coordinates.push(field.product_modulo(&numerator, &inverse, &modulus));
        }
        coordinates.push(field.product_modulo(
            &[Lanes::default(), field.one()],
            &[field.one()],
            &modulus,
        ));
        Ok(Some(Algebra { field, control, modulus, coordinates }))
    }
}

impl Cover<'_> {
    pub fn degree(&self) -> usize {
        self.locus.degree() << self.radicands.len()
    }

    /// The points of the cover by their value, which must be different at each, with these
    /// functions of the point below as the coordinates.
    pub fn parametrize(
        &self,
        functions: &[Polynomial],
        control: &Control,
    ) -> Result<Parametrization> {
        let image = |field: &Field| self.image(functions, field, control);
        Ok(Parametrization::from_lifted(
            lift(self.locus.primes(control), control, image)?,
            functions.len(),
        ))
    }

    /// Whether no two points of these covers have the same value. A yes is a proof.
    pub fn separate(covers: &[Self], control: &Control) -> Result<bool> {
        let mut primes = Primes::new(
            control,
            covers.iter().map(|c| (c.locus.factor, &c.shift)).collect::<Vec<_>>(),
        );
        'fields: loop {
            let field = primes.field();
            let mut product = vec![field.one()];
            for cover in covers {
                let Some(mut w) = cover.image(&[], &field, control)? else { continue 'fields };
                w.push(field.one());
                if !field.is_square_free(&w) || field.gcd(product.clone(), w.clone()).len() > 1 {
                    product.clear();
                    break;
                }
                product = field.product(&product, &w);
            }
            if field.has_quorum() {
                return Ok(!product.is_empty());
            }
        }
    }

    /// Multiplies by the value again and again in the algebra with the square roots adjoined. The
    /// traces are the power sums of w's roots, and with a function inside give its numerator.
    fn image(
        &self,
        functions: &[Polynomial],
        field: &Field,
        control: &Control,
    ) -> Result<Option<Vec<Lanes>>> {
        let Some(algebra) = self.locus.algebra(field, control)? else { return Ok(None) };
        let (size, sheets) = (self.locus.degree(), 1usize << self.radicands.len());
        let shift = algebra.matrix(&self.shift)?;
        let radicands =
            self.radicands.iter().map(|g| algebra.matrix(g)).collect::<Result<Vec<_>>>()?;
        let mut traces = Vec::new();
        for function in [&Polynomial::constant(1)].into_iter().chain(functions) {
            traces.extend(
                field.series(&algebra.padded(algebra.weighted(function)?), &algebra.modulus),
            );
        }
        field.scale(&mut traces, field.small(sheets as u32));

        // Block s holds the coefficient of the product of the square roots in the set s.
        let mut power = vec![Lanes::default(); self.degree()];
        power[0] = field.one();
        let (mut sums, mut next, mut extra) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..=self.degree() {
            control.check()?;
            let block = |set: usize| &power[set * size..][..size];
            field.matrix_times(&traces, block(0), &mut sums);
            next.clear();
            for set in 0..sheets {
                field.matrix_times(&shift, block(set), &mut next);
                for (i, radicand) in radicands.iter().enumerate() {
                    let mut term = block(set ^ 1 << i);
                    if set >> i & 1 == 0 {
                        extra.clear();
                        field.matrix_times(radicand, term, &mut extra);
                        term = &extra;
                    }
                    field.add_all(&mut next[set * size..], term);
                }
            }
            std::mem::swap(&mut power, &mut next);
        }
        let sequence =
            |k: usize| sums[k..].iter().step_by(functions.len() + 1).copied().collect::<Vec<_>>();
        let w = field.with_power_sums(&sequence(0));
        let numerators = (1..=functions.len()).flat_map(|k| field.numerator(&w, &sequence(k)));
        Ok(Some(w[..self.degree()].iter().copied().chain(numerators).collect()))
    }
}

impl Algebra<'_> {
    pub fn is_unit(&self, function: &Polynomial) -> Result<bool> {
        Ok(self.field.gcd(self.modulus.clone(), self.evaluate(function)?).len() == 1)
    }

    fn evaluate(&self, function: &Polynomial) -> Result<Vec<Lanes>> {
        let field = self.field;
        let mut sum = self.padded(Vec::new());
        for (monomial, coefficient) in function.terms() {
            let mut product = vec![field.one()];
            for (variable, exponent) in monomial.powers() {
                product = self.times(&product, &self.power(&self.coordinates[variable], exponent)?);
            }
            field.add_multiple(&mut sum, field.rational(coefficient), &product);
        }
        Ok(field.trimmed(sum))
    }

    fn power(&self, base: &[Lanes], exponent: u32) -> Result<Vec<Lanes>> {
        self.control.check()?;
        if exponent == 1 {
            return Ok(base.to_vec());
        }
        let half = self.power(base, exponent / 2)?;
        let square = self.times(&half, &half);
        Ok(if exponent % 2 == 1 { self.times(&square, base) } else { square })
    }

    fn times(&self, a: &[Lanes], b: &[Lanes]) -> Vec<Lanes> {
        self.field.product_modulo(a, b, &self.modulus)
    }

    /// The numerator of `function` over the derivative of the modulus.
    fn weighted(&self, function: &Polynomial) -> Result<Vec<Lanes>> {
        Ok(self.times(&self.evaluate(function)?, &self.field.derivative(&self.modulus)))
    }

    fn padded(&self, mut element: Vec<Lanes>) -> Vec<Lanes> {
        element.resize(self.modulus.len() - 1, Lanes::default());
        element
    }

    /// Multiplication by `function` on the powers of t, row by row.
    fn matrix(&self, function: &Polynomial) -> Result<Vec<Lanes>> {
        let size = self.modulus.len() - 1;
        let mut column = self.padded(self.evaluate(function)?);
        let mut matrix = vec![Lanes::default(); size * size];
        for j in 0..size {
            matrix[j..]
                .iter_mut()
                .step_by(size)
                .zip(&column)
                .for_each(|(entry, &value)| *entry = value);
            column.rotate_right(1);
            let overflow = self.field.neg(std::mem::take(&mut column[0]));
            self.field.add_multiple(&mut column, overflow, &self.modulus);
        }
        Ok(matrix)
    }
}
