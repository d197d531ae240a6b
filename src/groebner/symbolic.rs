//! Symbolic preprocessing: finds a reducer for every monomial of a matrix that has one.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::f4::{F4, Multiple};
use super::matrix::{MacaulayMatrix, PlacedMultiple, Strip};
use super::monomials::Id;
use super::pairs::Lead;
use crate::{Result, limits};

/// The monomials of a matrix, numbered as they arrive, and the strips that hold them.
#[derive(Default)]
struct Columns {
    monomials: Vec<Id>,
    arrivals: Vec<Option<u32>>,
    strips: Vec<Strip>,
    /// The strip of a tail times a monomial.
    strip_of: HashMap<(u32, Id), u32, FixedState>,
}

impl Columns {
    fn arrival(&mut self, monomial: Id) -> u32 {
        if self.arrivals.len() <= monomial.index() {
            self.arrivals.resize(2 * monomial.index() + 1, None);
        }
        *self.arrivals[monomial.index()].get_or_insert_with(|| {
            self.monomials.push(monomial);
            self.monomials.len() as u32 - 1
        })
    }
}

impl F4<'_> {
    /// The matrix that starts from these rows, and the monomial of each column.
    pub(super) fn preprocess(
        &mut self,
        reducers: &[Multiple],
        targets: &[Multiple],
    ) -> Result<(MacaulayMatrix, Vec<Id>)> {
        let mut seen = Columns::default();
        let mut rows = self.expand(reducers, &mut seen)?;
        let mut targets = self.expand(targets, &mut seen)?;
        let mut has_reducer = vec![false; seen.monomials.len()];
        rows.iter().for_each(|row| has_reducer[row.lead as usize] = true);
        let mut examined = 0;
        while examined < seen.monomials.len() {
            has_reducer.resize(seen.monomials.len(), false);
            let mut multiples = Vec::new();
            for (k, &monomial) in seen.monomials.iter().enumerate().skip(examined) {
                self.control.check_every(k)?;
                // This keeps every sum of exponents within 32 bits.
                limits::INTERMEDIATE_DEGREE.check(self.table.degree(monomial))?;
                let divides = |lead: &&Lead| self.table.divides(lead.monomial, monomial);
                if !has_reducer[k]
                    && let Some(&lead) = self.pairs.minimal.iter().find(divides)
                {
                    multiples.push((lead.polynomial, self.table.quotient(monomial, lead.monomial)));
                    has_reducer[k] = true;
                }
            }
            examined = seen.monomials.len();
            rows.extend(self.expand(&multiples, &mut seen)?);
        }

        let mut order: Vec<usize> = (0..seen.monomials.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            let descending = || self.table.compare(seen.monomials[b], seen.monomials[a]);
            has_reducer[b].cmp(&has_reducer[a]).then_with(descending)
        });
        let mut place = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&arrival, column)| place[arrival] = column);
        let mut strips = seen.strips;
        let leads = rows.iter_mut().chain(&mut targets).map(|row| &mut row.lead);
        for column in leads.chain(strips.iter_mut().flat_map(|strip| &mut strip.columns)) {
            *column = place[*column as usize];
        }
        let mut reducers = rows.clone();
        rows.into_iter().for_each(|row| reducers[row.lead as usize] = row);
        reducers.iter().for_each(|row| strips[row.strip as usize].reducers.push(row.lead));
        let columns = order.into_iter().map(|arrival| seen.monomials[arrival]).collect();
        Ok((MacaulayMatrix { width: place.len(), strips, reducers, targets }, columns))
    }

    fn expand(
        &mut self,
        multiples: &[Multiple],
        seen: &mut Columns,
    ) -> Result<Vec<PlacedMultiple>> {
        let mut rows = Vec::with_capacity(multiples.len());
        for (k, &(polynomial, multiplier)) in multiples.iter().enumerate() {
            self.control.check_every(k)?;
            let (lead, tail) = self.supports[polynomial as usize];
            let lead = seen.arrival(self.table.product(lead, multiplier));
            let next = seen.strips.len() as u32;
            let strip = *seen.strip_of.entry((tail, multiplier)).or_insert(next);
            if strip == next {
                let column =
                    |&monomial: &Id| seen.arrival(self.table.product(monomial, multiplier));
                let columns = self.tails[tail as usize].iter().map(column).collect();
                seen.strips.push(Strip { columns, ..Strip::default() });
            }
            rows.push(PlacedMultiple { polynomial, lead, strip });
        }
        Ok(rows)
    }
}
