//! The table that stores each monomial of a computation once.

use std::cmp::Ordering;

use hashbrown::HashTable;

use crate::control::Random;
use crate::order::{Monomial, Order};

/// A monomial's place in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Monomials {
    width: usize,
    order: Order,
    exponents: Vec<u32>,
    summaries: Vec<Summary>,
    table: HashTable<Id>,
    /// The hash of a monomial is its scalar product with these.
    weights: Vec<u64>,
    scratch: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Summary {
    hash: u64,
    /// Thresholds that the exponents pass. A divisor's bits are among its multiple's.
    mask: u64,
    degree: u32,
}

impl Monomials {
    pub fn new(width: usize, order: Order) -> Self {
        let mut random = Random::new(0, ());
        Self {
            width,
            order,
            exponents: Vec::new(),
            summaries: Vec::new(),
            table: HashTable::new(),
            weights: (0..width).map(|_| random.word()).collect(),
            scratch: vec![0; width],
        }
    }

    pub fn insert(&mut self, monomial: &Monomial) -> Id {
        self.scratch.fill(0);
        for (variable, exponent) in monomial.powers() {
            self.scratch[variable] = exponent;
        }
        self.intern()
    }

    pub fn get(&self, id: Id) -> Monomial {
        Monomial::new(self.exponents(id).iter().copied())
    }

    pub fn degree(&self, id: Id) -> u32 {
        self.summaries[id.index()].degree
    }

    #[inline]
    pub fn product(&mut self, a: Id, b: Id) -> Id {
        self.known_product(a, b).unwrap_or_else(|| self.combine(a, b, |a, b| a + b))
    }

    /// The product if it is in the table, as most are.
    #[inline]
    fn known_product(&self, a: Id, b: Id) -> Option<Id> {
        let hash = self.summaries[a.index()].hash.wrapping_add(self.summaries[b.index()].hash);
        let sums = || self.exponents(a).iter().zip(self.exponents(b)).map(|(a, b)| a + b);
        let is_product = |&id: &Id| {
            sums().zip(self.exponents(id)).fold(0, |any, (sum, own)| any | sum ^ own) == 0
        };
        self.table.find(hash, is_product).copied()
    }

    /// `a / b`, where `b` divides `a`.
    pub fn quotient(&mut self, a: Id, b: Id) -> Id {
        self.combine(a, b, |a, b| a - b)
    }

    pub fn lcm(&mut self, a: Id, b: Id) -> Id {
        self.combine(a, b, u32::max)
    }

    /// The degree of an lcm. Most are asked about once, and would only fill the table.
    pub fn lcm_degree(&self, a: Id, b: Id) -> u32 {
        self.exponents(a).iter().zip(self.exponents(b)).map(|(a, b)| a.max(b)).sum()
    }

    #[inline]
    pub fn divides_lcm(&self, divisor: Id, a: Id, b: Id) -> bool {
        let mask = |id: Id| self.summaries[id.index()].mask;
        let lcm = || self.exponents(a).iter().zip(self.exponents(b)).map(|(a, b)| a.max(b));
        mask(divisor) & !(mask(a) | mask(b)) == 0
            && self.exponents(divisor).iter().zip(lcm()).all(|(own, most)| own <= most)
    }

    #[inline]
    pub fn divides(&self, a: Id, b: Id) -> bool {
        self.summaries[a.index()].mask & !self.summaries[b.index()].mask == 0
            && self.exponents(a).iter().zip(self.exponents(b)).all(|(a, b)| a <= b)
    }

    /// [`Order::compare`] on exponent vectors.
    pub fn compare(&self, a: Id, b: Id) -> Ordering {
        let by_degree = self.degree(a).cmp(&self.degree(b));
        let (a, b) = (self.exponents(a), self.exponents(b));
        let reverse = |a: &[u32], b: &[u32]| b.iter().rev().cmp(a.iter().rev());
        let grevlex = |a: &[u32], b: &[u32]| {
            a.iter().sum::<u32>().cmp(&b.iter().sum()).then_with(|| reverse(a, b))
        };
        match self.order {
            Order::Lex => a.cmp(b),
            Order::GradedLex => by_degree.then_with(|| a.cmp(b)),
            Order::Grevlex => by_degree.then_with(|| reverse(a, b)),
            Order::Block(size) => {
                let [a, b] = [a, b].map(|e| e.split_at(size.min(self.width)));
                grevlex(a.0, b.0).then_with(|| grevlex(a.1, b.1))
            }
        }
    }

    fn exponents(&self, id: Id) -> &[u32] {
        &self.exponents[id.index() * self.width..][..self.width]
    }

    #[inline]
    fn combine(&mut self, a: Id, b: Id, operation: impl Fn(u32, u32) -> u32) -> Id {
        let [a, b] = [a, b].map(|id| &self.exponents[id.index() * self.width..][..self.width]);
        for (result, (&a, &b)) in self.scratch.iter_mut().zip(a.iter().zip(b)) {
            *result = operation(a, b);
        }
        self.intern()
    }

    /// The monomial in `scratch`.
    fn intern(&mut self) -> Id {
        let terms = self.scratch.iter().zip(&self.weights);
        let hash = terms.fold(0u64, |sum, (&e, w)| sum.wrapping_add(w.wrapping_mul(e.into())));
        if let Some(&id) = self.table.find(hash, |&id| self.exponents(id) == self.scratch) {
            return id;
        }
        let bits = (64 / self.width.max(1)).clamp(1, 16);
        let mask = self.scratch.iter().enumerate().fold(0, |mask, (variable, &exponent)| {
            mask | ((1 << exponent.min(bits as u32)) - 1) << (variable * bits % 64)
        });
        let id = Id(self.summaries.len() as u32);
        self.summaries.push(Summary { hash, mask, degree: self.scratch.iter().sum() });
        self.exponents.extend_from_slice(&self.scratch);
        self.table.insert_unique(hash, id, |id| self.summaries[id.index()].hash);
        id
    }
}
