//! The quotient by a zero-dimensional ideal modulo primes, as multiplication tables.

use std::collections::HashMap;
use std::sync::Arc;

use super::staircase::standard_monomials;
use super::staircase::{count, is_finite};
use super::trace::Trace;
use super::{F4, Ideal};
use crate::collecting::Collect;
use crate::limits::{self, Limit};
use crate::modular::{Accumulator, Field, Lanes, SparseRow, SparseSlice};
use crate::order::Monomial;
use crate::{Control, Polynomial, Result};

/// Where the normal form of a monomial is found.
#[derive(Clone, Copy)]
pub(super) enum NormalFormSource {
    /// It is the standard monomial with this index.
    Standard(usize),
    /// It is this row of the computed normal forms.
    Reduced(usize),
}

/// What all primes share.
pub(super) struct Layout {
    /// The standard monomials, from 1 upwards.
    pub basis: Vec<Monomial>,
    pub index: HashMap<Monomial, usize>,
    /// For each variable, its products with the basis: all of them if asked for, else that with 1.
    pub products: Vec<Vec<NormalFormSource>>,
    /// For each normal form, the basis elements that it involves.
    supports: Vec<Vec<u32>>,
    /// The numbers from 0, as the supports of the basis elements themselves.
    positions: Vec<u32>,
    trace: Trace,
}

/// The recipe for a [`Quotient`] at other primes.
pub(crate) struct QuotientPlan(Arc<Layout>);

pub(crate) struct Quotient<'a> {
    pub field: &'a Field,
    pub control: &'a Control,
    pub(super) layout: Arc<Layout>,
    rows: Vec<Vec<Lanes>>,
    one: [Lanes; 1],
}

impl<'a> F4<'a> {
    /// Whether the roots, with their multiplicities, are finitely many and more than `most`.
    pub fn has_more_roots(&self, ideal: &Ideal, most: usize) -> bool {
        let leading = self.leading_monomials();
        is_finite(&leading, ideal.variables) && count(&leading, ideal.variables, most).is_none()
    }

    /// The quotient, able to multiply by the variables that `multiplies` accepts. The ideal must
    /// not be the whole ring.
    pub fn quotient(
        &mut self,
        ideal: &Ideal,
        multiplies: impl Fn(usize) -> bool,
    ) -> Result<Quotient<'a>> {
        let basis =
            standard_monomials(&self.leading_monomials(), ideal.variables, ideal.max_roots)?;
        let index: HashMap<_, _> = basis.iter().cloned().zip(0..).collect();
        let mut border = Vec::new();
        let mut border_index = HashMap::new();
        let mut entry = |monomial: Monomial| match index.get(&monomial) {
            Some(&position) => NormalFormSource::Standard(position),
            None => NormalFormSource::Reduced(*border_index.entry(monomial).or_insert_with_key(
                |monomial| {
                    border.push(monomial.clone());
                    border.len() - 1
                },
            )),
        };
        let products = (0..ideal.variables).map(|i| {
            let count = if multiplies(i) { basis.len() } else { 1 };
            basis.iter().take(count).map(|b| entry(b * &Monomial::power(i, 1))).collect()
        });
        let products = products.collect_vec();
        if ideal.max_roots != Limit::NONE {
            limits::TABLE_SIZE
                .check(border.len().saturating_mul(basis.len() * size_of::<Lanes>()))?;
        }
        let forms = self.normal_forms(&border)?;
        let position = |monomial: &Monomial| index.get(monomial).map_or(0, |&k| k as u32);
        let places: Vec<_> = forms.monomials.iter().map(position).collect();
        let support = |columns: &Vec<u32>| {
            self.control.check().map(|()| columns.iter().map(|&c| places[c as usize]).collect())
        };
        let supports = forms.trace.normal_forms.supports.iter().map(support).try_collect_vec()?;
        let (positions, trace) = ((0..basis.len() as u32).collect(), forms.trace);
        let layout = Arc::new(Layout { basis, index, products, supports, positions, trace });
        Ok(Quotient::new(layout, forms.values, self.field, self.control))
    }
}

impl QuotientPlan {
    pub fn replay<'a>(
        &self,
        generators: &[Polynomial],
        field: &'a Field,
        control: &'a Control,
    ) -> Result<Option<Quotient<'a>>> {
        let values = self.0.trace.replay(generators, field, control)?;
        Ok(values.map(|values| Quotient::new(Arc::clone(&self.0), values, field, control)))
    }
}

impl<'a> Quotient<'a> {
    fn new(
        layout: Arc<Layout>,
        values: Vec<Vec<Lanes>>,
        field: &'a Field,
        control: &'a Control,
    ) -> Self {
        Self { field, control, layout, rows: values, one: [field.one()] }
    }

    pub fn plan(&self) -> QuotientPlan {
        QuotientPlan(Arc::clone(&self.layout))
    }

    /// The number of roots, with multiplicity.
    pub fn dimension(&self) -> usize {
        self.layout.basis.len()
    }

    /// The sum of these normal forms, each times its factor.
    pub(super) fn combination(&self, terms: &[(Lanes, SparseSlice<'_>)]) -> SparseRow {
        let (mut sums, mut row) =
            (Accumulator::new(self.field, self.dimension()), SparseRow::default());
        sums.add(terms);
        sums.drain(0, &mut row);
        row
    }

    /// A normal form, on the basis.
    pub(super) fn entry(&self, source: NormalFormSource) -> SparseSlice<'_> {
        match source {
            NormalFormSource::Standard(k) => {
                SparseSlice { columns: &self.layout.positions[k..=k], values: &self.one }
            }
            NormalFormSource::Reduced(k) => {
                SparseSlice { columns: &self.layout.supports[k], values: &self.rows[k] }
            }
        }
    }
}
