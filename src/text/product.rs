//! A product while it is read. Most are a number and a few powers, and need no polynomial.

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use crate::expr::{Builder, Term};
use crate::order::Monomial;
use crate::{Polynomial, Result, limits};

pub(super) enum Factor {
    Number(Rational),
    /// A variable with a positive exponent.
    Power(usize, u32),
    Polynomial(Polynomial),
}

impl Factor {
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Power(..) => false,
            Self::Polynomial(polynomial) => polynomial.degree() == 0,
        }
    }

    pub fn into_polynomial(self) -> Polynomial {
        match self {
            Self::Number(value) => value.into(),
            Self::Power(variable, exponent) => {
                Polynomial { terms: vec![(Monomial::power(variable, exponent), Rational::ONE)] }
            }
            Self::Polynomial(polynomial) => polynomial,
        }
    }
}

pub(super) struct Product {
    term: Term,
    /// The product of the factors that have several terms.
    sums: Option<Polynomial>,
    degree: u32,
}

impl Product {
    pub fn new() -> Self {
        Self { term: (Monomial::default(), Rational::ONE), sums: None, degree: 0 }
    }

    #[inline]
    pub fn include(&mut self, factor: Factor, builder: &mut Builder) -> Result<()> {
        match factor {
            _ if self.term.1 == 0u32 => Ok(()),
            Factor::Number(value) => builder.budget.times_number(&mut self.term.1, value),
            Factor::Power(variable, exponent) => {
                self.raise_degree(exponent)?;
                builder.budget.times_monomial(&mut self.term.0, Monomial::power(variable, exponent))
            }
            Factor::Polynomial(polynomial) => self.include_polynomial(polynomial, builder),
        }
    }

    /// Appends its terms, or their negatives, to those of a sum.
    #[inline]
    pub fn add_to(self, terms: &mut Vec<Term>, negated: bool, builder: &mut Builder) -> Result<()> {
        let (monomial, coefficient) = self.term;
        let term = (monomial, if negated { -coefficient } else { coefficient });
        match self.sums {
            _ if term.1 == 0u32 => Ok(()),
            None => builder.budget.gather_term(terms, term),
            Some(sums) if term.0.is_one() && term.1 == 1u32 => builder.budget.gather(terms, sums),
            Some(sums) => {
                let product = builder.multiply(sums, Polynomial { terms: vec![term] })?;
                builder.budget.gather(terms, product)
            }
        }
    }

    fn include_polynomial(&mut self, mut factor: Polynomial, builder: &mut Builder) -> Result<()> {
        self.raise_degree(factor.degree())?;
        if factor.terms.len() < 2 {
            let (monomial, coefficient) = factor.terms.pop().unwrap_or_default();
            builder.budget.times_number(&mut self.term.1, coefficient)?;
            return builder.budget.times_monomial(&mut self.term.0, monomial);
        }
        self.sums = Some(match self.sums.take() {
            Some(sums) => builder.multiply(sums, factor)?,
            None => factor,
        });
        Ok(())
    }

    fn raise_degree(&mut self, by: u32) -> Result<()> {
        self.degree += by;
        limits::DEGREE.check(self.degree)
    }
}
