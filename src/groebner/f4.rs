//! Faugère's F4 at eight primes at once, recording a trace as it goes.

use std::sync::Arc;

use super::echelon::echelon;
use super::matrix::{MacaulayMatrix, Store};
use super::monomials::{Id, Monomials};
use super::pairs::{CriticalPair, CriticalPairs, Lead};
use super::tails::shared_tails;
use super::trace::{Trace, TracedMatrix, initial_store};
use crate::control::Random;
use crate::modular::{Accumulator, Field, Lanes, SparseRow};
use crate::order::{Monomial, Order};
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result, Stage};

/// The steps, in the sense of a proof's budget, that finding the column of one entry takes. Using
/// the entry takes about one for each row that is reduced.
const STEPS_PER_ENTRY: u64 = 30;

/// A stored polynomial times a monomial.
pub(super) type Multiple = (u32, Id);

/// A finished Gröbner basis modulo the primes of `field`.
pub(crate) struct F4<'a> {
    pub(super) field: &'a Field,
    pub(super) control: &'a Control,
    order: Order,
    pub(super) table: Monomials,
    /// The first monomial of each stored polynomial, and which of `tails` has its others.
    pub(super) supports: Vec<(Id, u32)>,
    pub(super) tails: Vec<Vec<Id>>,
    store: Store,
    pub(super) pairs: CriticalPairs,
    steps: Vec<Arc<TracedMatrix>>,
    random: Random,
}

/// The coefficients of normal forms, and the trace that gives them at other primes.
pub(super) struct NormalForms {
    /// The monomial of each column in the trace's last step.
    pub monomials: Vec<Monomial>,
    pub values: Vec<Vec<Lanes>>,
    pub trace: Trace,
}

impl<'a> F4<'a> {
    /// The basis of non-zero `generators` in the first `variables` variables.
    pub fn run(
        generators: &[Polynomial],
        variables: usize,
        order: Order,
        field: &'a Field,
        control: &'a Control,
    ) -> Result<Self> {
        let mut table = Monomials::new(variables, order);
        let one = table.insert(&Monomial::default());
        let (mut supports, mut tails) = (vec![(one, 0)], vec![Vec::new()]);
        for generator in generators {
            let mut monomials = generator.terms().map(|term| table.insert(term.0));
            supports.push((monomials.next().unwrap_or(one), tails.len() as u32));
            tails.push(monomials.collect());
        }
        let mut f4 = Self {
            field,
            control,
            order,
            table,
            supports,
            tails,
            store: initial_store(generators, field),
            pairs: CriticalPairs::default(),
            steps: Vec::new(),
            random: field.draws(()),
        };
        let inputs: Vec<_> = (1..=generators.len() as u32).map(|index| (index, one)).collect();
        f4.extend(&[], &inputs, 0)?;
        while let Some((sugar, pairs)) = f4.pairs.select(&f4.table).filter(|_| !f4.is_unit()) {
            let (reducers, targets) = f4.halves(pairs);
            f4.extend(&reducers, &targets, sugar)?;
            control.report(Stage::Groebner, f4.steps.len() as u64, None);
        }
        Ok(f4)
    }

    /// Whether the basis is {1}.
    pub fn is_unit(&self) -> bool {
        self.pairs.minimal.iter().any(|lead| self.table.degree(lead.monomial) == 0)
    }

    /// The minimal generators of the leading ideal, smallest first.
    pub fn leading_monomials(&self) -> Vec<Monomial> {
        let mut ids: Vec<_> = self.pairs.minimal.iter().map(|lead| lead.monomial).collect();
        ids.arrange_by(|&a, &b| self.table.compare(a, b));
        ids.into_iter().map(|id| self.table.get(id)).collect()
    }

    pub(super) fn normal_forms(&mut self, monomials: &[Monomial]) -> Result<NormalForms> {
        let targets: Vec<_> = monomials.iter().map(|m| (0, self.table.insert(m))).collect();
        let (mut matrix, columns) = self.preprocess(&[], &targets)?;
        let (rows, is_used) = self.reduce(&matrix)?;
        matrix.keep_reducers(&is_used);
        let monomials = columns.iter().map(|&id| self.table.get(id)).collect();
        let (occupied, values) = rows.into_iter().map(|row| (row.columns, row.values)).unzip();
        let normal_forms = TracedMatrix { matrix, supports: occupied };
        Ok(NormalForms {
            monomials,
            values,
            trace: Trace { basis: self.steps.clone(), normal_forms },
        })
    }

    /// For each lcm, one of the multiples that lead there reduces the others.
    fn halves(&mut self, pairs: Vec<CriticalPair>) -> (Vec<Multiple>, Vec<Multiple>) {
        let mut halves: Vec<_> =
            pairs.iter().flat_map(|pair| pair.members.map(|lead| (pair.lcm, lead))).collect();
        halves.arrange_by(|a, b| {
            self.table.compare(a.0, b.0).then(a.1.polynomial.cmp(&b.1.polynomial))
        });
        halves.dedup_by_key(|(lcm, lead)| (*lcm, lead.polynomial));
        let (mut reducers, mut targets) = (Vec::new(), Vec::new());
        for group in halves.chunk_by(|a, b| a.0 == b.0) {
            let mut multiples = group
                .iter()
                .map(|&(lcm, lead)| (lead.polynomial, self.table.quotient(lcm, lead.monomial)));
            reducers.extend(multiples.next());
            targets.extend(multiples);
        }
        (reducers, targets)
    }

    /// Adds to the basis what is left of `targets`.
    fn extend(&mut self, reducers: &[Multiple], targets: &[Multiple], sugar: u32) -> Result<()> {
        let (mut matrix, columns) = self.preprocess(reducers, targets)?;
        let rows = self.new_rows(&mut matrix)?;
        let (mut supports, (tails, choices)) = (Vec::new(), shared_tails(&rows));
        let first_tail = self.tails.len();
        // Larger leading monomials come first, so that their divisors then displace them.
        for (row, tail) in rows.into_iter().zip(choices) {
            self.control.check()?;
            let monomial = columns[row.columns[0] as usize];
            let degrees = row.columns.iter().map(|&c| self.table.degree(columns[c as usize]));
            // In a graded order, the degree of the lcm alone is the better guide.
            let excess = match self.order {
                Order::GradedLex | Order::Grevlex => 0,
                Order::Lex | Order::Block(_) => {
                    degrees.fold(sugar, u32::max) - self.table.degree(monomial)
                }
            };
            let lead = Lead { monomial, polynomial: self.store.len() as u32, excess };
            self.pairs.insert(lead, &mut self.table);
            let support = [&row.columns[..1], &tails[tail]].concat();
            self.supports.push((monomial, (first_tail + tail) as u32));
            self.store.extend(row.padded(&support));
            supports.push(support);
        }
        let monomials = |tail: Vec<u32>| tail.into_iter().map(|c| columns[c as usize]).collect();
        self.tails.extend(tails.into_iter().map(monomials));
        if !supports.is_empty() {
            self.steps.push(Arc::new(TracedMatrix { matrix, supports }));
        }
        Ok(())
    }

    /// What the targets add to the reducers, in echelon form. The matrix keeps what that needs.
    fn new_rows(&mut self, matrix: &mut MacaulayMatrix) -> Result<Vec<SparseRow>> {
        let Self { field, control, .. } = *self;
        let mut others =
            matrix.split_off_dependent(&self.store, field, &mut self.random, control)?;
        let mut sums = Accumulator::new(field, matrix.width);
        loop {
            let (rows, is_used) = self.reduce(matrix)?;
            let rows = echelon(rows, &mut sums, field, control)?;
            match matrix.missed(&others, &rows, &self.store, field, &mut self.random) {
                Some(k) => matrix.targets.push(others.remove(k)),
                None => {
                    matrix.keep_reducers(&is_used);
                    return Ok(rows);
                }
            }
        }
    }

    fn reduce(&self, matrix: &MacaulayMatrix) -> Result<(Vec<SparseRow>, Vec<bool>)> {
        let size = (matrix.entries() + matrix.width) as u64;
        self.control.earn(size * (STEPS_PER_ENTRY + matrix.targets.len() as u64));
        matrix.reduce(&self.store, self.field, self.control, true)
    }
}
