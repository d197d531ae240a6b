//! The values of a graph as polynomials in the variables and in helpers.
//!
//! Users see these helpers, as the symbols of a problem. So their choice and order must not change.

use std::collections::HashMap;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, CheckedRoot, Floor, Reciprocal};
use malachite::base::num::conversion::traits::ExactFrom;

use super::{Budget, Elementary, Exponent, Extremum, Graph, Helper, Node, Operation, Sharing};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Error, Polynomial, Result, limits};

/// Why a graph has no view: a limit, or a constant that has no value.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub error: Error,
    /// Where the reader met the node at fault.
    pub at: usize,
}

/// Which fractional powers are stated by polynomials. The others are elementary functions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Roots {
    All,
    /// Those whose denominator is at most [`LOW_ROOT`].
    Low,
}

const LOW_ROOT: u32 = 12;

pub(super) struct View {
    budget: Budget,
    roots: Roots,
    variables: usize,
    helpers: HashMap<Helper, usize>,
    /// Of the nodes so far.
    images: Vec<Polynomial>,
    /// The last node that was worked on.
    current: usize,
}

impl Graph {
    /// The helpers of a view, and `rows` in terms of them.
    pub fn view(
        &self,
        rows: &[&Polynomial],
        sharing: Sharing,
    ) -> Result<(Vec<Helper>, Vec<Polynomial>), Refusal> {
        match self.view_with(rows, sharing, Roots::All) {
            Err(refusal) if refusal.error == Error::Limit(limits::DEGREE) => {
                self.view_with(rows, sharing, Roots::Low)
            }
            view => view,
        }
    }

    fn view_with(
        &self,
        rows: &[&Polynomial],
        sharing: Sharing,
        roots: Roots,
    ) -> Result<(Vec<Helper>, Vec<Polynomial>), Refusal> {
        let (mut view, usage) = (View::new(self.variables, roots), self.usage(rows));
        let mut rewritten = || {
            for ((node, usage), is_kept) in
                self.nodes().zip(&usage).zip(self.kept(sharing, &usage, rows))
            {
                view.add(node, is_kept, usage.terms)?;
            }
            rows.iter().map(|row| view.rewrite(row)).try_collect_vec()
        };
        let rows = rewritten().map_err(|error| Refusal {
            error,
            at: self.vertices.get(view.current).map_or(0, |vertex| vertex.at),
        })?;
        let mut helpers = Vec::from_iter(view.helpers);
        helpers.arrange_by_key(|helper| helper.1);
        Ok((helpers.into_iter().map(|helper| helper.0).collect_vec(), rows))
    }
}

impl View {
    pub fn new(variables: usize, roots: Roots) -> Self {
        let (budget, helpers, images, current) = Default::default();
        Self { budget, roots, variables, helpers, images, current }
    }

    /// Expands the nodes that it has not seen.
    pub fn catch_up(&mut self, graph: &Graph) -> Result<()> {
        graph.vertices[self.images.len()..]
            .iter()
            .try_for_each(|vertex| self.add(&vertex.node, false, 2))
    }

    /// The copies of its image are paid for at once, so that too many are refused before any is made.
    fn add(&mut self, node: &Node, is_kept: bool, uses: u64) -> Result<()> {
        let mut image = self.lift(node)?;
        if is_kept && image.terms.len() > 1 {
            image = self.helper(Operation::Sum, image)?;
        }
        self.budget.copies(&image, uses.saturating_sub(1))?;
        self.images.push(image);
        Ok(())
    }

    pub fn lift(&mut self, node: &Node) -> Result<Polynomial> {
        let mut arguments =
            node.arguments().iter().map(|argument| self.rewrite(argument)).try_collect_vec()?;
        self.current = self.images.len();
        match node {
            Node::Sum(_) => Ok(arguments.swap_remove(0)),
            Node::Power(_, exponent) => self.power(arguments.swap_remove(0), exponent),
            Node::Call(function, _) => self.elementary(function.clone(), arguments.swap_remove(0)),
            Node::Abs(_) => self.abs(arguments.swap_remove(0)),
            Node::Extremum(which, _) => self.extremum(*which, arguments),
        }
    }

    pub fn rewrite(&mut self, value: &Polynomial) -> Result<Polynomial> {
        let variables = self.variables;
        if value.variable_count() <= variables {
            return Ok(value.clone());
        }
        let mut terms = Vec::new();
        for (monomial, coefficient) in value.terms() {
            let mut product = Polynomial::constant(1);
            for (symbol, exponent) in monomial.powers().filter(|power| power.0 >= variables) {
                self.current = symbol - variables;
                let image = &self.images[self.current];
                let factor = if exponent == 1 {
                    image.clone()
                } else {
                    self.budget.power(image, exponent.into())?
                };
                product = self.budget.multiply(factor, product)?;
            }
            let rest = Polynomial {
                terms: vec![(monomial.restricted(|i| i < variables), coefficient.clone())],
            };
            terms.extend(self.budget.multiply(product, rest)?.terms);
        }
        self.budget.sum(terms)
    }

    fn reciprocal(&mut self, b: Polynomial) -> Result<Polynomial> {
        let Some((monomial, leading)) = b.terms().next() else { return Err(Error::DivisionByZero) };
        let (factor, powers) = (leading.reciprocal(), monomial.powers().take(2).collect_vec());
        let inverse = match (b.terms.len(), &powers[..]) {
            (1, []) => return Ok(factor.into()),
            // All powers of one variable share a helper.
            (1, &[(variable, exponent)]) => {
                self.helper(Operation::Reciprocal, Polynomial::variable(variable))?.pow(exponent)
            }
            _ => {
                let (size, unit) = self.normalized(b)?;
                let inverse = match self.known(Operation::Reciprocal, -&unit) {
                    Some(opposite) => -opposite,
                    None => self.helper(Operation::Reciprocal, unit)?,
                };
                return self.budget.multiply(inverse, size.reciprocal().into());
            }
        };
        self.budget.multiply(inverse, factor.into())
    }

    /// b^(p/q) as t^p with t = b^(1/q). Unlike y^q = b^p, the curve t^q = b has no cusp at 0, needs no
    /// expanding, and stays within the range of doubles.
    fn power(&mut self, base: Polynomial, exponent: &Rational) -> Result<Polynomial> {
        let is_high = *exponent.denominator_ref() > LOW_ROOT;
        if self.roots == Roots::Low
            && is_high
            && (base.degree() > 0 || *exponent.denominator_ref() > limits::DEGREE.maximum())
        {
            limits::DEGREE.check(&exponent.abs().floor())?;
            return self.elementary(Elementary::Power(Exponent::new(exponent.clone())), base);
        }
        let small = |n| i64::try_from(n).map_err(|_| Error::Limit(limits::DEGREE));
        let (p, q) = (small(exponent.numerator_ref())?, small(exponent.denominator_ref())?);
        let is_inverse = *exponent < 0;
        if p == 0 && base.is_zero() {
            return Err(Error::Invalid("0^0 has no agreed value".into()));
        }
        if q == 1 {
            let base = if is_inverse { self.reciprocal(base)? } else { base };
            return self.budget.power(&base, p);
        }
        limits::DEGREE.check(q)?;
        if let Some(value) = base.to_constant() {
            if value < 0 {
                return Err(Error::Invalid("a root of a negative number has no value".into()));
            }
            self.budget.root(&value)?;
            if let Some(root) = value.checked_root(u64::exact_from(q)) {
                return self.budget.power(&root.into(), if is_inverse { -p } else { p });
            }
        }
        // Taking whole powers of a monomial out of the root lowers the degree.
        let splits = !is_inverse && base.terms.len() == 1 && i64::from(base.degree()) < q;
        let (whole, p) = match splits && p > q {
            true => (self.budget.power(&base, p / q)?, p % q),
            false => (Polynomial::constant(1), p),
        };
        let operation = if is_inverse { Operation::InverseRoot } else { Operation::Root };
        let root = self.helper(operation(u32::exact_from(q)), base)?;
        let rest = self.budget.power(&root, p)?;
        self.budget.multiply(whole, rest)
    }

    fn elementary(&mut self, function: Elementary, argument: Polynomial) -> Result<Polynomial> {
        match argument.to_constant() {
            Some(b) if !function.is_defined_at(&b) => {
                Err(Error::Invalid(format!("this logarithm or power has no value at {b}")))
            }
            constant => match constant.and_then(|b| function.exactly(&b)) {
                Some(value) => Ok(value.into()),
                None => self.helper(Operation::Elementary(function), argument),
            },
        }
    }

    fn abs(&mut self, b: Polynomial) -> Result<Polynomial> {
        let copy = self.budget.copy_of(&b)?;
        let positive = self.positive_part(copy)?;
        let twice = self.budget.multiply(positive, Polynomial::constant(2))?;
        self.budget.subtract(twice, b)
    }

    /// Halving the list keeps the sums short.
    fn extremum(&mut self, which: Extremum, mut list: Vec<Polynomial>) -> Result<Polynomial> {
        if list.len() < 2 {
            return list
                .pop()
                .ok_or_else(|| Error::Invalid("an empty list has no extremum".into()));
        }
        let second = list.split_off(list.len() / 2);
        let mut pair = [self.extremum(which, list)?, self.extremum(which, second)?];
        pair.arrange_by_key(|p| (p.degree() > 0, p.terms.len()));
        let [simpler, other] = pair;
        let copy = self.budget.copy_of(&simpler)?;
        let excess = self.budget.subtract(other, copy)?;
        let change = match which {
            Extremum::Max => -self.positive_part(excess)?,
            Extremum::Min => self.positive_part(-excess)?,
        };
        self.budget.subtract(simpler, change)
    }

    fn positive_part(&mut self, b: Polynomial) -> Result<Polynomial> {
        if let Some(value) = b.to_constant() {
            return Ok(if value > 0 { b } else { Polynomial::default() });
        }
        let (size, unit) = self.normalized(b)?;
        let part = match self.known(Operation::PositivePart, -&unit) {
            Some(opposite) => self.budget.subtract(opposite, -unit)?,
            None => self.helper(Operation::PositivePart, unit)?,
        };
        self.budget.multiply(part, size.into())
    }

    /// A non-zero polynomial as a positive number times one whose first coefficient is ±1.
    fn normalized(&mut self, b: Polynomial) -> Result<(Rational, Polynomial)> {
        let size = (&b.terms[0].1).abs();
        let unit = self.budget.multiply(b, (&size).reciprocal().into())?;
        Ok((size, unit))
    }

    fn known(&self, operation: Operation, argument: Polynomial) -> Option<Polynomial> {
        self.helpers.get(&Helper { operation, argument }).copied().map(Polynomial::variable)
    }

    fn helper(&mut self, operation: Operation, argument: Polynomial) -> Result<Polynomial> {
        let added_degree = match operation {
            Operation::Reciprocal => 1,
            Operation::InverseRoot(q) => q,
            _ => 0,
        };
        limits::DEGREE.check(argument.degree() + added_degree)?;
        let next = self.variables + self.helpers.len();
        let variable = *self.helpers.entry(Helper { operation, argument }).or_insert(next);
        limits::VARIABLES.check(variable + 1)?;
        Ok(Polynomial::variable(variable))
    }
}
