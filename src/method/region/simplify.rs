//! Exact arguments that shrink a region or show it to be empty.

use std::cmp::Ordering;

use malachite::Rational;

use super::Region;
use crate::matrix::Echelon;
use crate::order::Monomial;
use crate::problem::Definite;
use crate::{Control, Polynomial, Result};

impl Region {
    /// Uses signs of coefficients, monomial factors and linear equations; `None` if it is empty.
    pub(super) fn simplified(mut self, control: &Control) -> Result<Option<Self>> {
        loop {
            control.check()?;
            let Some(tidy) = self.tidied() else { return Ok(None) };
            self = tidy;
            let linear = self.equations.iter().filter(|e| e.degree() == 1);
            let Some(equation) = linear.min_by_key(|e| e.terms().len()).cloned() else {
                return Ok(Some(self));
            };
            self = self.solved_for(&equation, control)?;
        }
    }

    /// Also removes repeated factors and combines equations, for a region that goes to the algebra.
    pub(super) fn reduced(mut self, control: &Control) -> Result<Option<Self>> {
        loop {
            let degrees = |list: &[Polynomial]| list.iter().map(Polynomial::degree).sum::<u32>();
            let before = degrees(&self.equations) + degrees(&self.nonnegative);
            self.remove_squares(control)?;
            let combined = combinations(&self.equations, control)?;
            if combined.iter().any(|e| matches!(self.definite(e), Definite::Strictly(_))) {
                return Ok(None);
            }
            if degrees(&combined) < degrees(&self.equations) {
                self.equations = combined;
            }
            if degrees(&self.equations) + degrees(&self.nonnegative) == before {
                return Ok(Some(self));
            }
            let Some(simpler) = self.simplified(control)? else { return Ok(None) };
            self = simpler;
        }
    }

    pub(super) fn definite(&self, polynomial: &Polynomial) -> Definite {
        Definite::of(polynomial, |i| self.signed[i])
    }

    /// The primitive polynomial with the same signs and no factor in the signed variables.
    pub(super) fn stripped(&self, polynomial: &Polynomial) -> Polynomial {
        let common = polynomial.terms().map(|term| term.0.clone()).reduce(|a, b| a.gcd(&b));
        let factor = common.unwrap_or_default().restricted(|i| self.signed[i]);
        if factor.is_one() {
            return polynomial.primitive();
        }
        let terms =
            polynomial.terms().filter_map(|(m, c)| Some((m.checked_div(&factor)?, c.clone())));
        Polynomial::from_terms(terms).primitive()
    }

    fn tidied(self) -> Option<Self> {
        use {Definite::*, Ordering::*};
        let (mut equations, mut nonnegative, mut positive) = (Vec::new(), Vec::new(), Vec::new());
        let keep = |list: &mut Vec<Polynomial>, polynomial: &Polynomial| {
            let polynomial = self.stripped(polynomial);
            if !polynomial.is_zero() && !list.contains(&polynomial) {
                list.push(polynomial);
            }
        };
        for equation in &self.equations {
            match self.definite(equation) {
                Strictly(_) => return None,
                // Terms of one sign cannot cancel, so each is zero.
                Weakly(_) => equation.terms().for_each(|(monomial, _)| {
                    let variables = monomial.powers().map(|(i, _)| Polynomial::variable(i));
                    keep(&mut equations, &variables.product());
                }),
                Unknown => keep(&mut equations, equation),
            }
        }
        for inequality in &self.nonnegative {
            match self.definite(inequality) {
                Strictly(Less) => return None,
                Weakly(Less) => keep(&mut equations, inequality),
                Strictly(_) | Weakly(_) => {}
                Unknown => keep(&mut nonnegative, inequality),
            }
        }
        for inequality in &self.positive {
            match self.definite(inequality) {
                _ if inequality.is_zero() => return None,
                Strictly(Less) | Weakly(Less) => return None,
                Strictly(_) => {}
                Weakly(_) | Unknown => keep(&mut positive, inequality),
            }
        }
        nonnegative.retain(|inequality| !positive.contains(inequality));
        Some(Self { equations, nonnegative, positive, ..self })
    }

    /// Eliminates a variable of a linear equation: a free one if it can, which leaves no inequality.
    fn solved_for(mut self, equation: &Polynomial, control: &Control) -> Result<Self> {
        let variable =
            equation.occurring().into_iter().min_by_key(|&i| self.signed[i]).unwrap_or(0);
        let x = Polynomial::variable(variable);
        let slope = equation.coefficient(&Monomial::power(variable, 1));
        let value = &x - equation * (Rational::from(1) / slope);
        self.eliminated.extend(self.origins.remove(variable).occurring());
        if self.signed.remove(variable) {
            self.positive.push(x);
        }
        let lists =
            [&mut self.equations, &mut self.nonnegative, &mut self.positive, &mut self.coordinates];
        for polynomial in lists.into_iter().flatten() {
            if polynomial.degree_in(variable) > 0 {
                control.check()?;
                *polynomial = polynomial.substitute(variable, &value);
            }
            *polynomial = polynomial.renamed(|i| i - usize::from(i > variable));
        }
        Ok(self)
    }

    fn remove_squares(&mut self, control: &Control) -> Result<()> {
        for equation in &mut self.equations {
            control.check()?;
            *equation = equation.cheaply_square_free();
        }
        for inequality in std::mem::take(&mut self.nonnegative) {
            control.check()?;
            let root = inequality.cheaply_square_free();
            let is_square = inequality.degree() == 2 * root.degree();
            match is_square.then(|| inequality.checked_div(&root.pow(2))?.to_constant()).flatten() {
                Some(factor) if factor < 0 => self.equations.push(root),
                Some(_) => {}
                None => self.nonnegative.push(inequality),
            }
        }
        Ok(())
    }
}

/// Combinations of the polynomials with the same span, each reduced by those before it.
fn combinations(polynomials: &[Polynomial], control: &Control) -> Result<Vec<Polynomial>> {
    let (mut span, mut rows) = (Echelon::new(u64::MAX), Vec::new());
    for polynomial in polynomials {
        let row =
            span.remainder(polynomial, u64::MAX, control)?.unwrap_or_else(|| polynomial.clone());
        span.insert(&row, control)?;
        rows.extend((!row.is_zero()).then(|| row.primitive()));
    }
    Ok(rows)
}
