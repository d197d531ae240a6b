//! A record of F4's useful linear algebra, to be replayed at other primes.

use std::sync::Arc;

use super::echelon::echelon;
use super::matrix::{MacaulayMatrix, Store};
use crate::collecting::Collect;
use crate::modular::{Accumulator, Field, Lanes, SparseRow};
use crate::{Control, Polynomial, Result};

/// A matrix, and the columns that each row of its result is stored in.
pub(super) struct TracedMatrix {
    pub matrix: MacaulayMatrix,
    pub supports: Vec<Vec<u32>>,
}

/// The steps that build a basis, and a last one that takes normal forms by it.
pub(super) struct Trace {
    pub basis: Vec<Arc<TracedMatrix>>,
    pub normal_forms: TracedMatrix,
}

/// The polynomial 1, whose multiples are monomials, then the generators in the order of their terms.
pub(super) fn initial_store(generators: &[Polynomial], field: &Field) -> Store {
    let image = |g: &Polynomial| g.terms().map(|term| field.rational(term.1)).collect();
    std::iter::once(vec![field.one()]).chain(generators.iter().map(image)).collect_vec()
}

impl Trace {
    /// The coefficients of the normal forms, unless these primes lead somewhere else.
    pub fn replay(
        &self,
        generators: &[Polynomial],
        field: &Field,
        control: &Control,
    ) -> Result<Option<Vec<Vec<Lanes>>>> {
        let mut store = initial_store(generators, field);
        for step in &self.basis {
            let mut sums = Accumulator::new(field, step.matrix.width);
            let rows = echelon(step.rows(&store, field, control)?, &mut sums, field, control)?;
            let leads = rows.iter().map(|row| row.columns[0]);
            let fits = leads.eq(step.supports.iter().map(|support| support[0]));
            let Some(polynomials) = step.padded(rows).filter(|_| fits) else { return Ok(None) };
            store.extend(polynomials);
        }
        let last = &self.normal_forms;
        Ok(last.padded(last.rows(&store, field, control)?))
    }
}

impl TracedMatrix {
    fn rows(&self, store: &Store, field: &Field, control: &Control) -> Result<Vec<SparseRow>> {
        // Other threads are busy with other primes.
        Ok(self.matrix.reduce(store, field, control, false)?.0)
    }

    /// `None` if a row has an entry outside its support.
    fn padded(&self, rows: Vec<SparseRow>) -> Option<Vec<Vec<Lanes>>> {
        rows.into_iter().zip(&self.supports).map(|(row, support)| row.padded(support)).collect()
    }
}
