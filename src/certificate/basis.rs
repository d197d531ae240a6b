//! Buchberger's algorithm on the equations of a node, with each new element written down as a step.
//!
//! The engine keeps no cofactors, since nothing else needs them. This is for small systems.

use std::collections::HashSet;

use malachite::base::num::arithmetic::traits::{Height, Reciprocal};

use super::node::Node;
use super::step::{Combination, Step};
use crate::collecting::Collect;
use crate::matrix::Echelon;
use crate::order::{Monomial, Order};
use crate::problem::Relation;
use crate::{Control, Polynomial, Result};

/// The cost of one operation on two fractions of a word each, in steps of a proof.
const TERM_STEPS: u64 = 300;

/// A node, with the facts that stand for its equations.
#[derive(Clone)]
pub(super) struct Basis {
    pub node: Node,
    pub members: Vec<usize>,
    /// The pairs of members whose S-polynomial has been reduced.
    settled: HashSet<(usize, usize)>,
}

impl Basis {
    pub fn new(node: Node) -> Self {
        let members =
            node.stated().filter(|fact| fact.2 == Relation::Equal).map(|fact| fact.0).collect_vec();
        Self { node, members, settled: HashSet::new() }
    }

    /// The same members on a part of the node.
    pub fn on(&self, node: Node) -> Self {
        let members =
            self.members.iter().copied().filter(|&k| !node.facts[k].is_zero()).collect_vec();
        Self { node, members, settled: HashSet::new() }
    }

    /// With `factor` in the place of an equation that it divides.
    pub fn with_factor(&self, fact: usize, factor: &Polynomial) -> Self {
        let mut basis = self.clone();
        basis.members.retain(|&member| member != fact);
        basis.members.push(basis.node.learn(factor, Relation::Equal));
        basis
    }

    /// The members and the inequalities, from which the other facts follow.
    pub fn essential(&self) -> Vec<usize> {
        let inequalities = self.node.stated().filter(|fact| fact.2 != Relation::Equal);
        inequalities.map(|fact| fact.0).chain(self.members.iter().copied()).collect_vec()
    }

    /// Derives one more member. There is none once they are a reduced Gröbner basis.
    pub fn advance(&mut self, control: &Control) -> Result<Option<Step>> {
        loop {
            let terms = self.members.iter().map(|&k| 4 + self.node.facts[k].terms().len());
            control.spend(TERM_STEPS / 8 * (self.members.len() * terms.sum::<usize>()) as u64)?;
            let start = if let Some(place) = self.reducible() {
                vec![(self.members.remove(place), Polynomial::constant(1))]
            } else if let Some((lcm, pair)) = self.next_pair() {
                self.settled.insert(pair);
                let to_lcm = |fact: usize, sign: i64| {
                    let leading = self.node.facts[fact].terms().take(1);
                    let shift =
                        leading.filter_map(|(m, c)| Some((lcm.checked_div(m)?, c.reciprocal())));
                    (fact, Polynomial::from_terms(shift) * sign)
                };
                vec![to_lcm(pair.0, 1), to_lcm(pair.1, -1)]
            } else {
                return Ok(None);
            };
            let sum: Polynomial =
                start.iter().map(|(fact, own)| own * &*self.node.facts[*fact]).sum();
            let (quotients, remainder) = self.divide(&sum, control)?;
            let primitive = remainder.primitive();
            let Some((own, scaled)) = remainder.terms().zip(primitive.terms()).next() else {
                continue;
            };
            let scale = scaled.1 / own.1;
            let multipliers =
                start.into_iter().chain(quotients.into_iter().map(|(fact, q)| (fact, -q)));
            let step =
                Step::Derive(Combination::of(multipliers.map(|(fact, own)| (fact, own * &scale))));
            self.members.push(self.node.learn(&primitive, Relation::Equal));
            return Ok(Some(step));
        }
    }

    /// The quotient by each member, and the remainder.
    pub fn divide(
        &self,
        polynomial: &Polynomial,
        control: &Control,
    ) -> Result<(Vec<(usize, Polynomial)>, Polynomial)> {
        let divisors =
            self.members.iter().map(|&k| Polynomial::clone(&self.node.facts[k])).collect_vec();
        let (quotients, remainder) = polynomial.divide(&divisors, Order::Grevlex, control)?;
        let length = divisors.iter().map(|divisor| divisor.terms().len() as u64).max().unwrap_or(0);
        let words = quotients
            .iter()
            .flat_map(Polynomial::terms)
            .map(|term| 1 + term.1.height_significant_bits() / 64);
        let operations = length * words.map(|words| words * words.isqrt()).sum::<u64>();
        let count =
            |list: &[Polynomial]| list.iter().map(|own| own.terms().len() as u64).sum::<u64>();
        let scans = count(&quotients) * (polynomial.terms().len() + remainder.terms().len()) as u64;
        control.spend(TERM_STEPS * (operations + count(&divisors) + scans / 4))?;
        Ok((self.members.iter().copied().zip(quotients).collect_vec(), remainder))
    }

    /// Whether a Gröbner basis has finitely many complex roots.
    pub fn is_finite(&self) -> bool {
        let is_bounded = |i: usize| {
            self.members.iter().any(|&k| self.leading(k).powers().all(|power| power.0 == i))
        };
        self.node.ranges.unfixed().into_iter().all(is_bounded)
    }

    /// The polynomial w of least degree, up to `most`, for which w(`function`) reduces to zero. It is in the first variable.
    pub fn eliminant(
        &self,
        function: &Polynomial,
        most: usize,
        control: &Control,
    ) -> Result<Option<Polynomial>> {
        // Each power's remainder is lifted above a variable that marks it, so a dependence is left in those alone.
        let first = self.node.ranges.len();
        let lift = Polynomial::variable(first).pow(2);
        let (mut span, mut power) =
            (Echelon::new(control.steps_left() / TERM_STEPS), Polynomial::constant(1));
        for k in 1..=most + 1 {
            let marked = &power * &lift + Polynomial::variable(first + k);
            let Some(rest) = span.remainder(&marked, control.steps_left() / TERM_STEPS, control)?
            else {
                break;
            };
            if rest.degree() == 1 {
                return Ok(Some(
                    rest.compose(|i| Polynomial::variable(0).pow((i - first - 1) as u32))
                        .primitive(),
                ));
            } else if span.insert(&rest, control)?.is_none() {
                break;
            }
            power = self.divide(&(power * function), control)?.1;
        }
        Ok(None)
    }

    /// The fact that states a polynomial of the ideal, and the step that derives it if there was none.
    pub fn state(
        &mut self,
        polynomial: &Polynomial,
        control: &Control,
    ) -> Result<Option<(usize, Option<Step>)>> {
        let monic = polynomial.monic();
        let is_same =
            |fact: &Polynomial| fact.terms().len() == monic.terms().len() && fact.monic() == monic;
        if let Some((fact, ..)) =
            self.node.stated().find(|fact| fact.2 == Relation::Equal && is_same(fact.1))
        {
            return Ok(Some((fact, None)));
        }
        let (quotients, remainder) = self.divide(polynomial, control)?;
        let step = Step::Derive(Combination::of(quotients));
        Ok(remainder.is_zero().then(|| (self.node.learn(polynomial, Relation::Equal), Some(step))))
    }

    fn leading(&self, fact: usize) -> &Monomial {
        &self.node.facts[fact].terms[0].0
    }

    /// The place of the least member that another can reduce.
    fn reducible(&self) -> Option<usize> {
        let reduces = |other: usize, own: usize| {
            other != own
                && self.node.facts[own].terms().any(|term| self.leading(other).divides(term.0))
        };
        let places = 0..self.members.len();
        places
            .filter(|&place| self.members.iter().any(|&other| reduces(other, self.members[place])))
            .min_by_key(|&place| self.leading(self.members[place]))
    }

    fn next_pair(&self) -> Option<(Monomial, (usize, usize))> {
        let pairs = self.members.iter().flat_map(|&a| self.members.iter().map(move |&b| (a, b)));
        pairs
            .filter(|&(a, b)| a < b && !self.settled.contains(&(a, b)))
            .filter(|&(a, b)| !self.leading(a).gcd(self.leading(b)).is_one())
            .map(|(a, b)| (self.leading(a).lcm(self.leading(b)), (a, b)))
            .min()
    }
}
