//! Critical pairs, pruned by Gebauer and Möller's criteria.

use super::monomials::{Id, Monomials};
use crate::sorting::Arrange;

/// A basis element: its leading monomial and its index among the polynomials of the computation.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub monomial: Id,
    pub polynomial: u32,
    /// How far its degree would be above its leading monomial's, had the input been homogeneous.
    pub excess: u32,
}

pub(super) struct CriticalPair {
    pub lcm: Id,
    pub members: [Lead; 2],
}

#[derive(Default)]
pub(super) struct CriticalPairs {
    pending: Vec<CriticalPair>,
    /// The elements whose leading monomial no other's divides.
    pub minimal: Vec<Lead>,
}

impl CriticalPairs {
    /// Adds an element whose leading monomial no earlier one's divides, or, among the input, any.
    pub fn insert(&mut self, new: Lead, table: &mut Monomials) {
        self.pending.retain(|pair| {
            !table.divides(new.monomial, pair.lcm)
                || pair
                    .members
                    .iter()
                    .any(|old| table.divides_lcm(pair.lcm, old.monomial, new.monomial))
        });
        let mut candidates = Vec::with_capacity(self.minimal.len());
        for &old in &self.minimal {
            let degree = table.lcm_degree(old.monomial, new.monomial);
            let shares = degree < table.degree(old.monomial) + table.degree(new.monomial);
            candidates.push((degree, shares, old));
        }
        // Coprime pairs reduce to zero, and come first so that they rule out their equals.
        candidates.arrange_by_key(|&(degree, shares, _)| (degree, shares));
        let mut kept: Vec<Id> = Vec::new();
        for (_, shares, old) in candidates {
            if !kept.iter().any(|&smaller| table.divides_lcm(smaller, old.monomial, new.monomial)) {
                let lcm = table.lcm(old.monomial, new.monomial);
                kept.push(lcm);
                if shares {
                    self.pending.push(CriticalPair { lcm, members: [old, new] });
                }
            }
        }
        self.minimal.retain(|old| !table.divides(new.monomial, old.monomial));
        self.minimal.push(new);
    }

    /// Takes the pairs of least sugar degree, and returns that degree too.
    pub fn select(&mut self, table: &Monomials) -> Option<(u32, Vec<CriticalPair>)> {
        let sugar = |pair: &CriticalPair| {
            table.degree(pair.lcm) + pair.members[0].excess.max(pair.members[1].excess)
        };
        let least = self.pending.iter().map(sugar).min()?;
        Some((least, self.pending.extract_if(.., |pair| sugar(pair) == least).collect()))
    }
}
