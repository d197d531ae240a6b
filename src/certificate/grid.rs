//! Closes a node in which variables are roots of irreducible polynomials, by a narrow range around each real root.

use malachite::Rational;

use super::listed::{Listed, Obligation};
use super::node::Node;
use super::ranges::Cut;
use super::regularity;
use super::step::{Enclosure, Step};
use crate::collecting::Collect;
use crate::interval::Ball;
use crate::problem::Relation;
use crate::real::roots_with;
use crate::{Control, Polynomial, Real, Result};

/// The ranges have about this many correct bits at first, and four times as many each time, up to the second number.
const BITS: [u64; 2] = [32, 8192];

/// The cost of one term of an enclosure at one word, in steps of a proof.
const TERM_STEPS: u64 = 300;

/// A variable with its irreducible equation, and the roots of that within its range.
struct Axis {
    variable: usize,
    fact: usize,
    roots: Vec<Real>,
}

pub(super) struct Grid<'a> {
    node: &'a Node,
    axes: Vec<Axis>,
    listed: &'a [Listed],
    control: &'a Control,
}

impl<'a> Grid<'a> {
    /// `irreducible` has variables, each with a fact of degree 2 or more in it alone. So no root is at an end of a range.
    pub fn new(
        node: &'a Node,
        irreducible: &[(usize, usize)],
        listed: &'a [Listed],
        control: &'a Control,
    ) -> Result<Self> {
        let mut axes = Vec::new();
        for &(variable, fact) in irreducible {
            let (range, mut roots) = (&node.ranges.closure[variable], Vec::new());
            for root in roots_with(&node.facts[fact].dense(), control)? {
                let side = |end: Option<&Rational>| {
                    end.map(|end| root.compare(&end.clone().into(), control)).transpose()
                };
                if side(range.lower())?.is_none_or(|s| s.is_gt())
                    && side(range.upper())?.is_none_or(|s| s.is_lt())
                {
                    roots.push(root);
                }
            }
            axes.push(Axis { variable, fact, roots });
        }
        Ok(Self { node, axes, listed, control })
    }

    /// `None` if some variable has no equation and is needed, or a root meets every condition and is not listed. Unless it
    /// `is_thorough`, only the widest ranges are tried.
    pub fn close(&self, is_thorough: bool) -> Result<Option<Vec<Step>>> {
        if let Some(axis) = self.axes.iter().find(|axis| axis.roots.is_empty()) {
            return Ok(Some(vec![Step::Rootless(axis.fact)]));
        }

        let mut bits = BITS[0];
        while bits <= if is_thorough { BITS[1] } else { BITS[0] } {
            let mut steps = Vec::new();
            if self.descend(self.node, 0, bits, &mut steps)? {
                return Ok(Some(steps));
            }
            bits *= 4;
        }
        Ok(None)
    }

    /// Closes a node whose first `depth` axes are narrow, and says whether it could.
    fn descend(&self, node: &Node, depth: usize, bits: u64, steps: &mut Vec<Step>) -> Result<bool> {
        if let Some(step) = self.refutation(node, depth, bits)? {
            steps.push(step);
            return Ok(true);
        }
        let Some(Axis { variable, fact, roots }) = self.axes.get(depth) else {
            return Ok(self.point(node, bits)?.map(|step| steps.push(step)).is_some());
        };
        let mut rest = node.clone();
        for root in roots {
            let around = root.enclose(bits, self.control)?.rounded_copy(bits);
            let below = Cut::new(*variable, Relation::Below, around.lower());
            let up_to = Cut::new(*variable, Relation::AtMost, around.upper());
            let Ok([_, from]) = <[Node; 2]>::try_from(rest.halves(&below)) else {
                return Ok(false);
            };
            let Ok([narrow, beyond]) = <[Node; 2]>::try_from(from.halves(&up_to)) else {
                return Ok(false);
            };
            steps.extend([Step::Split(below), Step::Rootless(*fact), Step::Split(up_to)]);
            if !self.descend(&narrow, depth + 1, bits, steps)? {
                return Ok(false);
            }
            rest = beyond;
        }
        steps.push(Step::Rootless(*fact));
        Ok(true)
    }

    /// Around the ranges that are bounded.
    fn balls(node: &Node, bits: u64) -> Vec<Ball> {
        let ends = node.ranges.closure.iter().map(|range| range.lower().zip(range.upper()));
        ends.map(|ends| ends.map_or_else(Ball::default, |(l, u)| Ball::between(l, u, 2 * bits)))
            .collect_vec()
    }

    /// A fact that fails on the narrow ranges. Exact ends would be too long for their powers, so balls enclose it.
    fn refutation(&self, node: &Node, depth: usize, bits: u64) -> Result<Option<Step>> {
        let balls = Self::balls(node, bits);
        let is_narrow = |i: &usize| self.axes[..depth].iter().any(|axis| axis.variable == *i);
        for (fact, polynomial, relation) in
            node.stated().filter(|fact| fact.1.occurring().iter().all(is_narrow))
        {
            self.control.spend(TERM_STEPS * polynomial.terms().len() as u64 * bits.div_ceil(64))?;
            let sign = match (Ball::evaluate(polynomial, &balls, 2 * bits).sign(), relation) {
                (Some(sign), Relation::Equal | Relation::AtMost) if sign.is_gt() => -1.0,
                (Some(sign), _) if sign.is_lt() && relation != Relation::AtMost => 1.0,
                _ => continue,
            };
            return Ok(Some(Step::empty(Enclosure::Termwise, &[(fact, sign)])));
        }
        Ok(node.refutation())
    }

    /// The step for the solution that is at these roots.
    fn point(&self, node: &Node, bits: u64) -> Result<Option<Step>> {
        let ends =
            node.ranges.closure.iter().map(|range| range.lower.clone().zip(range.upper.clone()));
        let Some(within) = ends
            .collect::<Option<Vec<_>>>()
            .filter(|_| node.ranges.unfixed().len() == self.axes.len())
        else {
            return Ok(None);
        };
        let (balls, one) = (Self::balls(node, bits), Ball::dyadic(1.into(), 0));
        let zeros =
            self.axes.iter().map(|axis| Polynomial::clone(&node.facts[axis.fact])).collect_vec();
        let row = |(k, zero)| {
            regularity::row_of(zero, &Ball::default(), &balls, &|_| (k, one.clone()), 2 * bits)
        };
        let (rows, misses): (Vec<_>, Vec<_>) = zeros.iter().enumerate().map(row).unzip();
        let Some(weights) = regularity::weights(&rows, &misses, self.control)? else {
            return Ok(None);
        };
        for (solution, point) in self.listed.iter().enumerate() {
            let vanish = || {
                zeros
                    .iter()
                    .try_fold(true, |all, zero| Result::<_>::Ok(all && point.is_zero_of(zero)?))
            };
            if point.may_be_in(&node.ranges.closure) && point.is_within(&within)? && vanish()? {
                let facts = self.axes.iter().map(|axis| axis.fact).collect_vec();
                let weights =
                    weights.into_iter().filter_map(|weight| weight.try_into().ok()).collect_vec();
                let obligation = Box::new(Obligation { solution, zeros, within });
                return Ok(Some(Step::Point { facts, weights, obligation }));
            }
        }
        Ok(None)
    }
}
