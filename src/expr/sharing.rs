//! Which sums a view keeps as helpers.

use super::{Graph, Node};
use crate::Polynomial;
use crate::collecting::Collect;
use crate::poly::arithmetic::terms_of_power;

/// Problems with up to this many variables are for the dense search and the algebra, which expand.
const FEW_VARIABLES: usize = 24;

/// A helper costs the local solver and its certificate about as much as this many terms.
const TERMS_PER_HELPER: f64 = 64.0;

/// A problem may be solved twice if sums are kept. So they are kept only if expanding would add this
/// many terms, which take a few milliseconds, and this many times those that are there.
const LEAST_GAIN: f64 = 5000.0;
const LEAST_GROWTH: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sharing {
    None,
    WhereItPays,
    /// Also each sum that is raised to a power, whose range its expansion would hide.
    UnderPowers,
    /// Those with a label, as in the text of a view that has kept them.
    #[cfg(feature = "serde")]
    Labelled,
}

/// How the terms of a problem hold one node.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub terms: u64,
    /// Each term counts double for each other sum that it holds.
    copies: f64,
    highest_power: u32,
}

impl Graph {
    /// Of each node, by the others and by `rows`.
    pub(super) fn usage(&self, rows: &[&Polynomial]) -> Vec<Usage> {
        let mut usage = vec![Usage::default(); self.vertices.len()];
        for (monomial, _) in self.polynomials(rows).flat_map(Polynomial::terms) {
            let sums = monomial.powers().filter(|power| self.is_sum(power.0)).count();
            for (symbol, exponent) in monomial.powers().filter(|power| power.0 >= self.variables) {
                let Usage { terms, copies, highest_power } = &mut usage[symbol - self.variables];
                (*terms, *highest_power) = (*terms + 1, exponent.max(*highest_power));
                *copies += (sums as f64 - 1.0).exp2();
            }
        }
        usage
    }

    /// For each node, whether it is a sum that is kept.
    pub(super) fn kept(
        &self,
        sharing: Sharing,
        usage: &[Usage],
        rows: &[&Polynomial],
    ) -> Vec<bool> {
        let none = vec![false; usage.len()];
        match sharing {
            #[cfg(feature = "serde")]
            Sharing::Labelled => self
                .vertices
                .iter()
                .map(|vertex| vertex.label.is_some() && matches!(*vertex.node, Node::Sum(_)))
                .collect_vec(),
            Sharing::UnderPowers => {
                let pays = self.kept(Sharing::WhereItPays, usage, rows);
                self.nodes()
                    .zip(usage)
                    .zip(pays)
                    .map(|((node, usage), pays)| {
                        pays || usage.highest_power > 1 && matches!(node, Node::Sum(_))
                    })
                    .collect_vec()
            }
            Sharing::WhereItPays if self.variables > FEW_VARIABLES => {
                let gains = self.gains(usage);
                let terms: usize = self.polynomials(rows).map(|p| p.terms().len()).sum();
                let pays = gains.iter().sum::<f64>() > LEAST_GAIN.max(LEAST_GROWTH * terms as f64);
                if pays { gains.iter().map(|&gain| gain > 0.0).collect_vec() } else { none }
            }
            _ => none,
        }
    }

    /// About how many terms keeping each node saves, if that is worth a helper.
    fn gains(&self, usage: &[Usage]) -> Vec<f64> {
        let (mut lengths, mut gains) = (vec![1.0; self.variables], Vec::new());
        for (node, usage) in self.nodes().zip(usage) {
            let length =
                if let Node::Sum(sum) = node { sum.terms_after(|i| lengths[i]) } else { 1.0 };
            let gain = usage.copies * (terms_of_power(length, usage.highest_power) - 1.0) - length;
            gains.push(if gain > TERMS_PER_HELPER { gain } else { 0.0 });
            lengths.push(if gain > TERMS_PER_HELPER { 1.0 } else { length });
        }
        gains
    }

    fn polynomials<'a>(&'a self, rows: &'a [&Polynomial]) -> impl Iterator<Item = &'a Polynomial> {
        self.nodes().flat_map(Node::arguments).chain(rows.iter().copied())
    }
}
