//! Linear functionals on a quotient, and their sequences under multiplication by a linear form.

use super::quotient::{Entry, Quotient};
use crate::Result;
use crate::modular::{Field, Lanes};
use crate::order::Monomial;

/// Multiplication by a linear form. For the last variable in grevlex, most rows are one shift.
pub(crate) struct Multiplication<'a> {
    field: &'a Field,
    /// Row, column and value.
    shifts: Vec<(usize, usize, Lanes)>,
    dense_rows: Vec<usize>,
    dense: Vec<Lanes>,
}

impl Multiplication<'_> {
    /// The functional a ↦ u(form · a).
    pub fn compose(&self, u: &[Lanes]) -> Vec<Lanes> {
        let field = self.field;
        let mut composed = vec![Lanes::default(); u.len()];
        let mut products = Vec::with_capacity(self.dense_rows.len());
        field.matrix_times(&self.dense, u, &mut products);
        self.dense_rows.iter().zip(products).for_each(|(&row, value)| composed[row] = value);
        for &(row, column, factor) in &self.shifts {
            let term = if factor == field.one() { u[column] } else { field.mul(factor, u[column]) };
            composed[row] = field.add(composed[row], term);
        }
        composed
    }
}

impl<'a> Quotient<'a> {
    /// Multiplication by the sum of these variables, each times its factor.
    pub fn multiplication(&self, form: &[(usize, Lanes)]) -> Multiplication<'a> {
        let (mut shifts, mut dense_rows, mut dense) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..self.dimension() {
            let start = dense.len();
            for &(variable, factor) in form {
                match self.layout.products[variable][row] {
                    Entry::Standard(column) => shifts.push((row, column, factor)),
                    entry => {
                        dense.resize(start + self.dimension(), Lanes::default());
                        self.add_entry(&mut dense[start..], factor, entry);
                    }
                }
            }
            if dense.len() > start {
                dense_rows.push(row);
            }
        }
        Multiplication { field: self.field, shifts, dense_rows, dense }
    }

    pub fn random_vector(&self, random: &mut fastrand::Rng) -> Vec<Lanes> {
        (0..self.dimension()).map(|_| self.field.random(random)).collect()
    }

    /// Shows `visit` the functionals a ↦ u(form^k · a), for k below `count`.
    pub fn krylov(
        &self,
        form: &Multiplication<'_>,
        mut u: Vec<Lanes>,
        count: usize,
        mut visit: impl FnMut(usize, &[Lanes]),
    ) -> Result<()> {
        for k in 0..count {
            self.control.check()?;
            visit(k, &u);
            u = form.compose(&u);
        }
        Ok(())
    }

    /// The minimal polynomial of a variable, by Wiedemann's method.
    pub(super) fn minimal_polynomial(
        &self,
        variable: usize,
        random: &mut fastrand::Rng,
    ) -> Result<Vec<Lanes>> {
        let form = self.multiplication(&[(variable, self.field.one())]);
        let mut sequence = Vec::new();
        let start = self.random_vector(random);
        self.krylov(&form, start, 2 * self.dimension(), |_, u| sequence.push(u[0]))?;
        self.field.recurrence(&sequence, self.control)
    }

    /// The trace a ↦ Σ μ(α) a(α) over the roots α with multiplicities μ, which sees no nilpotent.
    /// It is Σ_j e_j(b_j · a) for the basis b and its dual e: Horner's rule along the staircase.
    /// The quotient must multiply by every variable.
    pub fn trace(&self) -> Result<Vec<Lanes>> {
        let (field, size) = (self.field, self.dimension());
        let variables = 0..self.layout.products.len();
        let by: Vec<_> = variables.map(|i| self.multiplication(&[(i, field.one())])).collect();
        let mut partial = vec![Vec::new(); size];
        for (j, monomial) in self.layout.basis.iter().enumerate().rev() {
            self.control.check()?;
            let mut sum = std::mem::take(&mut partial[j]);
            sum.resize(size, Lanes::default());
            sum[j] = field.add(sum[j], field.one());
            let Some((variable, _)) = monomial.powers().next_back() else { return Ok(sum) };
            let parent = monomial.checked_div(&Monomial::power(variable, 1)).unwrap_or_default();
            let parent = &mut partial[self.layout.index[&parent]];
            parent.resize(size, Lanes::default());
            field.add_all(parent, &by[variable].compose(&sum));
        }
        Ok(Vec::new())
    }
}
