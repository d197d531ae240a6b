//! From expressions to the graph.

use std::collections::HashMap;
use std::sync::Arc;

use super::Model;
use super::expression::{Expression, ExpressionOperator};
use crate::expr::{Builder, Term};
use crate::{Error, Polynomial, Rational, Result};

/// Puts expressions into a graph, with no recursion.
pub(super) struct Lowering<'a> {
    /// With none, a variable is known by its place alone.
    pub model: Option<&'a Model>,
    variables: usize,
    parameters: &'a [(String, Rational)],
    pub builder: Builder,
    /// The values of the nodes that may be met again.
    shared: HashMap<usize, Polynomial>,
}

impl<'a> Lowering<'a> {
    pub fn new(builder: Builder, variables: usize, parameters: &'a [(String, Rational)]) -> Self {
        Self { model: None, variables, parameters, builder, shared: HashMap::new() }
    }

    pub fn of(&mut self, expression: &Expression) -> Result<Polynomial> {
        let mut values: Vec<Vec<Term>> = Vec::new();
        let mut stack = vec![(expression, false)];
        while let Some((part, has_operands)) = stack.pop() {
            let node = &part.0;
            if let Some(value) = self.shared.get(&part.address()) {
                values.push(self.builder.budget.copy_of(value)?.terms);
            } else if has_operands {
                let operands = values.split_off(values.len() - node.operands.len());
                let mut terms = match &node.operator {
                    ExpressionOperator::Number(value) => Polynomial::from(value.clone()).terms,
                    ExpressionOperator::Variable(i) => {
                        let variable = Polynomial::variable(
                            self.model.map_or(Ok(*i), |model| model.index(part))?,
                        );
                        variable.validate(self.variables).map(|()| variable.terms)?
                    }
                    ExpressionOperator::Parameter(name) => {
                        Polynomial::from(parameter(self.parameters, name)?.clone()).terms
                    }
                    ExpressionOperator::Polynomial(own) => {
                        own.validate(self.variables)?;
                        self.builder.budget.copy_of(own)?.terms
                    }
                    ExpressionOperator::Apply(operator) => {
                        self.builder.apply(operator, operands)?
                    }
                };
                if Arc::strong_count(node) > 1 && !node.operands.is_empty() {
                    let value = self.builder.budget.sum(terms)?;
                    let value = self.builder.share(value, None);
                    terms = self.builder.budget.copy_of(&value)?.terms;
                    self.shared.insert(part.address(), value);
                }
                values.push(terms);
            } else {
                stack.push((part, true));
                stack.extend(node.operands.iter().rev().map(|operand| (operand, false)));
            }
        }
        self.builder.budget.sum(values.pop().unwrap_or_default())
    }
}

/// The value of the parameter with this name.
pub(super) fn parameter<'a>(
    parameters: &'a [(String, Rational)],
    name: &str,
) -> Result<&'a Rational> {
    let unknown =
        || Error::Invalid(format!("the parameter {name} has no value here; substitute one"));
    parameters.iter().find(|own| own.0 == name).map(|own| &own.1).ok_or_else(unknown)
}
