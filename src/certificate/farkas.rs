//! Multipliers whose sum is refuted term by term, from an exact linear program.

use std::collections::BTreeMap;

use super::node::Node;
use super::step::{Combination, Enclosure, Step};
use crate::collecting::Collect;
use crate::method::linear::Polyhedron;
use crate::order::Monomial;
use crate::problem::{Demand, Relation, monomial_range};
use crate::{Control, Polynomial, Result};

/// The program is dense and exact. With this many entries it takes about a second.
const MAX_ENTRIES: usize = 40_000;

/// The cost of an entry, in steps of a proof.
const ENTRY_STEPS: u64 = 20_000;

/// A fact times a monomial, with the sign that makes the product at least zero.
struct Product {
    fact: usize,
    multiplier: Polynomial,
    relation: Relation,
}

/// A step that closes the node by some of its facts, with multipliers of at most this degree.
pub(super) fn refute(
    node: &Node,
    facts: &[usize],
    degree: u32,
    control: &Control,
) -> Result<Option<Step>> {
    let Some(products) = products(node, facts, degree) else { return Ok(None) };
    // For each monomial, its coefficient in the sum, where unknown k is the share of product k.
    let mut coefficients: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
    for (k, product) in products.iter().enumerate() {
        for (monomial, value) in (&product.multiplier * &*node.facts[product.fact]).terms() {
            *coefficients.entry(monomial.clone()).or_default() += Polynomial::variable(k) * value;
        }
        if products.len() * coefficients.len() > MAX_ENTRIES {
            return Ok(None);
        }
    }
    control.spend(ENTRY_STEPS * (products.len() * coefficients.len()) as u64)?;
    let signed =
        products.iter().enumerate().filter(|(_, product)| product.relation != Relation::Equal);
    let mut nonnegative = signed.map(|(k, _)| Polynomial::variable(k)).collect_vec();
    let (mut equations, mut variables, mut top) =
        (Vec::new(), products.len(), Polynomial::default());
    for (monomial, coefficient) in coefficients {
        let range = monomial_range(&monomial, &node.ranges.closure);
        match (range.lower(), range.upper()) {
            (Some(lower), Some(upper)) if lower == upper => top += coefficient * lower,
            (Some(lower), Some(upper)) => {
                let positive_part = Polynomial::variable(variables);
                variables += 1;
                top += &coefficient * lower + &positive_part * (upper - lower);
                nonnegative.extend([&positive_part - coefficient, positive_part]);
            }
            (Some(lower), None) => {
                top += &coefficient * lower;
                nonnegative.push(-coefficient);
            }
            (None, Some(upper)) => {
                top += &coefficient * upper;
                nonnegative.push(coefficient);
            }
            (None, None) => equations.push(coefficient),
        }
    }
    nonnegative.push(-top);
    // In the relative interior each inequality is strict that can be, so ties at open ends are settled too.
    let cone =
        Polyhedron { variables, equations: &equations, nonnegative: &nonnegative, positive: &[] };
    let Some((shares, _)) = cone.interior(control)? else { return Ok(None) };

    let (mut multipliers, mut relation) =
        (vec![Polynomial::default(); node.facts.len()], Relation::AtLeast);
    for (product, share) in products.iter().zip(&shares).filter(|own| *own.1 != 0) {
        multipliers[product.fact] += &product.multiplier * share;
        relation = if product.relation == Relation::Above { Relation::Above } else { relation };
    }
    let sum: Polynomial =
        multipliers.iter().zip(&node.facts).map(|(own, fact)| own * &**fact).sum();
    let step =
        || Step::Empty(Enclosure::Termwise, Combination::of(multipliers.into_iter().enumerate()));
    Ok(node.ranges.refutes(&sum, relation).then(step))
}

/// `None` if they are too many.
fn products(node: &Node, facts: &[usize], degree: u32) -> Option<Vec<Product>> {
    let (mut monomials, variables) = (vec![Monomial::default()], node.ranges.unfixed());
    for &i in variables.iter().filter(|_| degree > 0) {
        let raised = |m: &Monomial| {
            (0..=degree - m.degree()).map(|e| m * &Monomial::power(i, e)).collect_vec()
        };
        monomials = monomials.iter().flat_map(raised).collect_vec();
        (monomials.len().pow(2) <= MAX_ENTRIES).then_some(())?;
    }
    let mut products = Vec::new();
    for (fact, says) in facts.iter().filter_map(|&fact| Some((fact, node.says(fact)?))) {
        for monomial in &monomials {
            let plain = Polynomial::from_terms([(monomial.clone(), 1.into())]);
            let signed = [plain.clone(), -&plain]
                .into_iter()
                .find_map(|m| Some((node.ranges.floor(&m)?, m)));
            let (multiplier, relation) = match (says, signed) {
                (Relation::Equal, _) => (plain, says),
                (_, None) => continue,
                (Relation::Above, Some((Demand::Strict, m))) => (m, says),
                (Relation::AtMost, Some((_, m))) => (-m, Relation::AtLeast),
                (_, Some((_, m))) => (m, Relation::AtLeast),
            };
            products.push(Product { fact, multiplier, relation });
        }
    }
    Some(products)
}
