//! Arithmetic that adds nodes to a graph, and expands nothing that could grow.

use std::collections::HashMap;
use std::sync::Arc;

use malachite::Rational;

use super::graph::Vertex;
use super::view::{Roots, View};
use super::{Budget, Extremum, Function, Graph, Node, Term};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Polynomial, Result};

/// Its errors are a [limit](crate::Error::Limit), or say that a constant has no value.
pub(crate) struct Builder {
    pub budget: Budget,
    /// The place in the reader's input that new nodes are given.
    pub at: usize,
    /// Whether products are expanded at once, so that polynomials need no node.
    pub is_expanding: bool,
    graph: Graph,
    symbols: HashMap<Arc<Node>, usize>,
    /// It goes only as far as is needed to tell whether a value is constant.
    expansion: View,
}

/// What a reader without a grammar of sums and products applies to its operands.
#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Sum,
    Product,
    Quotient,
    Power,
    Call(Function),
    Extremum(Extremum),
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        let (budget, at, is_expanding, symbols) = Default::default();
        Self {
            budget,
            at,
            is_expanding,
            graph: Graph { variables, ..Graph::default() },
            symbols,
            expansion: View::new(variables, Roots::Low),
        }
    }

    /// One that goes on from a finished graph.
    pub fn extending(graph: &Graph, variables: usize) -> Self {
        let symbols = graph
            .vertices
            .iter()
            .zip(variables..)
            .map(|(vertex, symbol)| (Arc::clone(&vertex.node), symbol));
        Self {
            graph: Graph { variables, ..graph.clone() },
            symbols: symbols.collect(),
            ..Self::new(variables)
        }
    }

    pub fn finish(self) -> Graph {
        self.graph
    }

    /// What stands for `value` wherever it is used again.
    pub fn share(&mut self, value: Polynomial, label: Option<&str>) -> Polynomial {
        let is_short =
            value.terms.len() < 2 && !value.occurring().into_iter().any(|i| self.graph.is_sum(i));
        let shared = if is_short { value } else { self.symbol(value) };
        if let Some(k) = shared.as_variable().and_then(|i| i.checked_sub(self.graph.variables)) {
            let own = &mut self.graph.vertices[k].label;
            *own = own.take().or(label.map(str::to_owned));
        }
        shared
    }

    pub fn multiply(&mut self, a: Polynomial, b: Polynomial) -> Result<Polynomial> {
        let is_plain_term =
            |p: &Polynomial| p.terms.len() < 2 && p.variable_count() <= self.graph.variables;
        if self.is_expanding || is_plain_term(&a) || is_plain_term(&b) {
            return self.budget.multiply(a, b);
        }
        let [a, b] = [a, b].map(|factor| self.term(factor));
        self.budget.multiply(a, b)
    }

    pub fn divide(&mut self, above: Polynomial, below: Polynomial) -> Result<Polynomial> {
        let inverse = self.power(below, &Rational::from(-1))?;
        self.multiply(above, inverse)
    }

    pub fn power(&mut self, base: Polynomial, exponent: &Rational) -> Result<Polynomial> {
        match i64::try_from(exponent) {
            Ok(1) => Ok(base),
            Ok(natural @ 2..) => {
                let base = if self.is_expanding { base } else { self.term(base) };
                self.budget.power(&base, natural)
            }
            Ok(0) if self.is_expanding => self.expansion.lift(&Node::Power(base, exponent.clone())),
            _ => self.node(Node::Power(base, exponent.clone())),
        }
    }

    /// The value of a node, which is no symbol if it is a fraction.
    pub fn node(&mut self, node: Node) -> Result<Polynomial> {
        if node.arguments().iter().all(|argument| argument.degree() == 0) {
            let value = self.expansion.lift(&node)?;
            if value.degree() == 0 {
                return Ok(value);
            }
        }
        Ok(self.interned(node))
    }

    /// The fraction that `value` is once it is expanded, if it is one.
    pub fn constant(&mut self, value: &Polynomial) -> Result<Option<Rational>> {
        if value.variable_count() <= self.graph.variables {
            return Ok(value.to_constant());
        }
        self.expansion.catch_up(&self.graph)?;
        Ok(self.expansion.rewrite(value)?.to_constant())
    }

    /// Like terms of a sum wait to be merged, so that a long chain of sums takes linear time.
    pub fn apply(
        &mut self,
        operator: &Operator,
        mut operands: Vec<Vec<Term>>,
    ) -> Result<Vec<Term>> {
        if let Operator::Sum = operator {
            operands.arrange_by_key(Vec::len);
            let mut terms = operands.pop().unwrap_or_default();
            terms.extend(operands.into_iter().flatten());
            return Ok(terms);
        }
        let mut values =
            operands.into_iter().map(|terms| self.budget.sum(terms)).try_collect_vec()?;
        let mut last = || values.pop().unwrap_or_default();
        let value = match operator {
            Operator::Extremum(which) => self.node(Node::Extremum(*which, values)),
            Operator::Call(function) => self.call(*function, last()),
            binary => {
                let (right, left) = (last(), last());
                match binary {
                    Operator::Power => self.raise(left, right),
                    Operator::Quotient => self.divide(left, right),
                    _ => self.multiply(left, right),
                }
            }
        };
        Ok(value?.terms)
    }

    /// `value` as one term at most.
    fn term(&mut self, value: Polynomial) -> Polynomial {
        if value.terms.len() < 2 { value } else { self.symbol(value) }
    }

    fn symbol(&mut self, value: Polynomial) -> Polynomial {
        if value.as_variable().is_some() { value } else { self.interned(Node::Sum(value)) }
    }

    fn interned(&mut self, node: Node) -> Polynomial {
        let Graph { variables, vertices } = &mut self.graph;
        Polynomial::variable(*self.symbols.entry(Arc::new(node)).or_insert_with_key(|node| {
            vertices.push(Vertex { node: Arc::clone(node), at: self.at, label: None });
            *variables + vertices.len() - 1
        }))
    }
}
