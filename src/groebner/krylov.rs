//! Linear functionals on a quotient, and their sequences under multiplication by a linear form.

use std::ops::Range;

use super::quotient::{NormalFormSource, Quotient};
use crate::Result;
use crate::control::Random;
use crate::modular::{Field, Lanes, Operator};
use crate::order::Monomial;

/// With m random sequences, a recurrence of order d needs (1 + 1/m)·d terms instead of 2·d. Finding
/// it costs as much for each sequence as this many dense rows of the matrix do.
const ROWS_PER_SEQUENCE: usize = 3;
const MAX_SEQUENCES: usize = 8;

/// For a functional u and a form ℓ, the series Σ u(a·ℓ^k)/t^(k+1) are fractions N_a/w. This holds
/// the ratios N_x/N_1 modulo w for some variables x.
pub(crate) struct Ratios {
    pub w: Vec<Lanes>,
    /// 1/N_1.
    inverse: Vec<Lanes>,
    sequences: Vec<Vec<Lanes>>,
}

impl Ratios {
    /// Takes the ratios modulo a monic divisor of w.
    pub fn restrict(&mut self, divisor: Vec<Lanes>, field: &Field) {
        let degree = divisor.len() - 1;
        for sequence in &mut self.sequences {
            let mut numerator = field.numerator(&self.w, sequence);
            field.divide(&mut numerator, &divisor);
            numerator.resize(degree, Lanes::default());
            *sequence = field.series(&numerator, &divisor);
        }
        self.w = divisor;
    }

    /// Each ratio times `factor`, modulo w.
    pub fn times(&self, factor: &[Lanes], quotient: &Quotient<'_>) -> Result<Vec<Vec<Lanes>>> {
        let factor = quotient.field.product_modulo(&self.inverse, factor, &self.w);
        quotient.field.scaled_numerators(&self.w, &factor, &self.sequences, quotient.control)
    }
}

impl Quotient<'_> {
    /// Takes a functional u, given on the basis, to a ↦ u(form · a), where the form is the sum of
    /// these variables, each times its factor. For the last variable in grevlex, most rows are units.
    pub fn multiplication(&self, form: &[(usize, Lanes)]) -> Operator<'_> {
        let mut operator = Operator::new(self.dimension());
        (0..self.dimension()).for_each(|row| self.push_product(&mut operator, form, row));
        operator
    }

    /// Takes a functional to its values at 1 and at each of `variables`.
    pub fn probes(&self, variables: impl IntoIterator<Item = usize>) -> Operator<'_> {
        let mut operator = Operator::new(self.dimension());
        operator.push_unit(0);
        for i in variables {
            self.push_product(&mut operator, &[(i, self.field.one())], 0);
        }
        operator
    }

    /// Adds the row of `form` times the basis element `k`.
    fn push_product<'a>(&'a self, operator: &mut Operator<'a>, form: &[(usize, Lanes)], k: usize) {
        match *form {
            [(i, factor)] if factor == self.field.one() => match self.layout.products[i][k] {
                NormalFormSource::Standard(column) => operator.push_unit(column),
                source => operator.push_sparse(self.entry(source)),
            },
            _ => {
                let term =
                    |&(i, factor): &(usize, _)| (factor, self.entry(self.layout.products[i][k]));
                let terms: Vec<_> = form.iter().map(term).collect();
                operator.push_owned(self.combination(&terms));
            }
        }
    }

    pub fn random_vector(&self, random: &mut Random) -> Vec<Lanes> {
        (0..self.dimension()).map(|_| self.field.random(random)).collect()
    }

    /// For each probe, its values on the functionals a ↦ u(form^k · a) with k below `count`.
    pub fn krylov(
        &self,
        form: &Operator<'_>,
        u: Vec<Lanes>,
        probes: &Operator<'_>,
        count: usize,
    ) -> Result<Vec<Vec<Lanes>>> {
        form.sequences(u, probes, count, self.field, self.control)
    }

    /// The degree of w must not exceed `degree`. `None` if N_1 has no inverse, as it nearly always has.
    pub fn ratios(
        &self,
        form: &Operator<'_>,
        u: Vec<Lanes>,
        variables: Range<usize>,
        degree: usize,
    ) -> Result<Option<Ratios>> {
        let (field, count) = (self.field, variables.len());
        let (mut probes, mut random) = (self.probes(variables), field.draws(3u64));
        let rows = form.entries() / self.dimension();
        let extra = (rows / ROWS_PER_SEQUENCE).isqrt().clamp(1, MAX_SEQUENCES);
        (0..extra).for_each(|_| probes.push_dense(self.random_vector(&mut random)));
        let mut sequences = self.krylov(form, u, &probes, degree + degree / extra + 1)?;
        let w = field.recurrence(&sequences.split_off(count + 1), self.control)?;
        if w.len() > degree + 1 {
            return Ok(None);
        }
        let inverse = field.inverse_modulo(&field.numerator(&w, &sequences.remove(0)), &w);
        Ok(inverse.map(|inverse| Ratios { w, inverse, sequences }))
    }

    /// The minimal polynomial of a variable, by Wiedemann's method.
    pub(super) fn minimal_polynomial(
        &self,
        variable: usize,
        random: &mut Random,
    ) -> Result<Vec<Lanes>> {
        let form = self.multiplication(&[(variable, self.field.one())]);
        let start = self.random_vector(random);
        let sequences = self.krylov(&form, start, &self.probes([]), 2 * self.dimension())?;
        self.field.recurrence(&sequences, self.control)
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
            field.add_all(parent, &by[variable].times(&sum, field));
        }
        Ok(Vec::new())
    }
}
