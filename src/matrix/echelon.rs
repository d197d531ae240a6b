//! Exact linear dependence among polynomials.

use std::collections::BTreeMap;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Height;

use crate::collecting::Collect;
use crate::order::Monomial;
use crate::{Control, Polynomial, Result};

/// A basis of a span, in which no two polynomials have the same leading monomial.
#[derive(Clone)]
pub(crate) struct Echelon {
    /// Monic polynomials, by their leading monomials.
    rows: BTreeMap<Monomial, Polynomial>,
    /// The products of machine words that may still be spent.
    budget: u64,
}

impl Echelon {
    pub fn new(budget: u64) -> Self {
        Self { rows: BTreeMap::new(), budget }
    }

    /// Adds a polynomial, and says whether it is outside the span so far; `None` past the budget.
    pub fn insert(&mut self, polynomial: &Polynomial, control: &Control) -> Result<Option<bool>> {
        let mut budget = self.budget;
        let rest = self.reduced(polynomial, 1, &mut budget, control)?;
        self.budget = budget;
        Ok(rest.map(|rest| {
            let leading = rest.terms().next().map(|term| term.0.clone());
            leading.map(|leading| self.rows.insert(leading, rest.monic())).is_some()
        }))
    }

    /// The polynomial less a member of the span, with no leading monomial of that left in it; `None`
    /// past `budget`.
    pub fn remainder(
        &self,
        polynomial: &Polynomial,
        mut budget: u64,
        control: &Control,
    ) -> Result<Option<Polynomial>> {
        self.reduced(polynomial, usize::MAX, &mut budget, control)
    }

    /// Eliminates until none of the first `depth` terms is a leading monomial.
    fn reduced(
        &self,
        polynomial: &Polynomial,
        depth: usize,
        budget: &mut u64,
        control: &Control,
    ) -> Result<Option<Polynomial>> {
        let mut rest = polynomial.clone();
        loop {
            let reducible =
                rest.terms().take(depth).find_map(|(m, c)| Some((self.rows.get(m)?, c)));
            let Some((row, factor)) = reducible else { return Ok(Some(rest)) };
            control.check()?;
            let longest = row
                .terms()
                .map(|term| term.1)
                .chain([factor])
                .max_by_key(|c| c.height_significant_bits())
                .unwrap_or(factor);
            let cost = cost(longest, row.terms().len()) + rest.terms().len() as u64;
            let Some(left) = budget.checked_sub(cost) else {
                *budget = 0;
                return Ok(None);
            };
            (rest, *budget) = (&rest - row * factor, left);
        }
    }

    /// Each of `count` variables where some linear forms are zero, in terms of those that are left
    /// free. Earlier variables are solved for first. `None` past the budget.
    pub fn kernel_of(
        forms: impl Iterator<Item = Polynomial>,
        count: usize,
        budget: u64,
        control: &Control,
    ) -> Result<Option<Vec<Polynomial>>> {
        let mut echelon = Self::new(budget);
        for form in forms {
            if echelon.insert(&form, control)?.is_none() {
                return Ok(None);
            }
        }
        echelon.kernel(count, control)
    }

    fn kernel(mut self, count: usize, control: &Control) -> Result<Option<Vec<Polynomial>>> {
        let mut images = (0..count).map(Polynomial::variable).collect_vec();
        // In increasing order, each row holds only variables whose images are final.
        for (monomial, row) in &self.rows {
            control.check()?;
            let image = -Polynomial { terms: row.terms[1..].to_vec() }.after(&images);
            let spent = image.terms().map(|term| cost(term.1, row.terms().len())).sum();
            let Some(left) = self.budget.checked_sub(spent) else { return Ok(None) };
            self.budget = left;
            monomial.powers().for_each(|(i, _)| images[i] = image.clone());
        }
        Ok(Some(images))
    }
}

/// About the products of words in `count` operations with `factor`.
pub(super) fn cost(factor: &Rational, count: usize) -> u64 {
    (1 + factor.height_significant_bits() / 64).pow(2) * (count as u64 + 1)
}
