//! Expressions from expressions: derivatives and substitution.

use std::collections::HashMap;

use malachite::Rational;

use super::expression::{Expression, ExpressionOperator, parts};
use crate::collecting::Collect;
use crate::expr::{Extremum, Function, Operator};
use crate::{Error, Polynomial, Result};

/// What an expression is taken as a function of.
#[derive(Clone, Copy, PartialEq)]
enum Symbol<'a> {
    Variable(usize),
    Parameter(&'a str),
}

impl Expression {
    /// The partial derivative in a variable or a parameter, in time linear in the expression.
    ///
    /// It follows the rules of calculus, so it has no value at a corner of `abs`, `min` or `max`. It may have one
    /// where the expression has none, as 1/x has where the logarithm has not.
    ///
    /// ```
    /// use polycp::{Bounds, model::Model};
    ///
    /// // Each of two firms raises its output until its profit stops rising.
    /// let mut model = Model::new();
    /// let outputs = ["a", "b"].map(|name| model.variable(name, Bounds::default()));
    /// let price = 72 / (&outputs[0] + &outputs[1]);
    /// for (output, cost) in outputs.iter().zip([1, 2]) {
    ///     let profit = (&price - cost) * output;
    ///     model.pair(output, -profit.derivative(output)?);
    /// }
    /// assert_eq!(model.to_pcp()?.solutions()?.points()[0].coordinates(), [16, 8]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if `variable` is neither.
    pub fn derivative(&self, variable: impl Into<Self>) -> Result<Self> {
        let slope = self.rewritten(&variable.into(), &|part, symbol, slopes| {
            Some(match (&part.0.operator, symbol) {
                (ExpressionOperator::Polynomial(own), Symbol::Variable(i)) => {
                    Some(own.derivative(i)).filter(|slope| !slope.is_zero())?.into()
                }
                (ExpressionOperator::Apply(operator), _) => part.chain_rule(operator, slopes)?,
                _ => (part.symbol() == Some(symbol)).then(|| 1.into())?,
            })
        });
        Ok(slope?.unwrap_or_else(|| 0.into()))
    }

    /// The result of putting `value` for a variable or a parameter.
    ///
    /// ```
    /// let mut model = polycp::model::Model::new();
    /// let (x, tax) = (model.variable("x", Default::default()), model.parameter("tax", 0));
    /// assert_eq!((&x * (1 + &tax)).substitute(&tax, 2)?.evaluate_f64(&[5.0])?, 15.0);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if `variable` is neither.
    pub fn substitute(&self, variable: impl Into<Self>, value: impl Into<Self>) -> Result<Self> {
        self.substituted(&variable.into(), &value.into())
    }

    fn substituted(&self, variable: &Self, value: &Self) -> Result<Self> {
        let changed =
            self.rewritten(variable, &|part, symbol, changed| match (&part.0.operator, symbol) {
                (ExpressionOperator::Polynomial(own), Symbol::Variable(i)) => {
                    let terms = own.terms().map(|(monomial, coefficient)| {
                        let rest = (monomial.restricted(|j| j != i), coefficient.clone());
                        value.to_power(monomial.exponent(i).into()) * Polynomial::from_terms([rest])
                    });
                    (own.degree_in(i) > 0).then(|| terms.sum())
                }
                (ExpressionOperator::Apply(operator), _) => {
                    let operands = changed.iter().zip(&part.0.operands);
                    let operands = operands.map(|(new, old)| new.unwrap_or(old).clone());
                    changed
                        .iter()
                        .any(Option::is_some)
                        .then(|| Self::apply(*operator, operands.collect_vec()))
                }
                _ => (part.symbol() == Some(symbol)).then(|| value.clone()),
            });
        Ok(changed?.unwrap_or_else(|| self.clone()))
    }

    /// Applies `rule` to each part once, with its results for the operands. They are `None` for a part that does
    /// not hold `variable`.
    fn rewritten(&self, variable: &Self, rule: &Rule<'_>) -> Result<Option<Self>> {
        let neither = || Error::Invalid("a variable or a parameter is needed here".into());
        let (symbol, mut results) = (variable.symbol().ok_or_else(neither)?, HashMap::new());
        for part in parts(&[self]) {
            let operands = part.0.operands.iter().map(|operand| results.get(&operand.address()));
            if let Some(result) = rule(part, symbol, &operands.collect_vec()) {
                results.insert(part.address(), result);
            }
        }
        Ok(results.remove(&self.address()))
    }

    fn symbol(&self) -> Option<Symbol<'_>> {
        match &self.0.operator {
            ExpressionOperator::Parameter(name) => Some(Symbol::Parameter(name)),
            _ => self.as_variable().map(Symbol::Variable),
        }
    }

    /// The derivative of this part, from those of its operands. `None` stands for zero.
    fn chain_rule(&self, operator: &Operator, slopes: &[Option<&Self>]) -> Option<Self> {
        let terms = slopes.iter().enumerate().filter_map(|(k, &slope)| {
            let slope = slope?;
            let is_one = matches!(&slope.0.operator, ExpressionOperator::Number(n) if *n == 1);
            Some(match self.partial(operator, k) {
                None => slope.clone(),
                Some(factor) if is_one => factor,
                Some(factor) => factor * slope,
            })
        });
        Some(terms.collect_vec())
            .filter(|terms| !terms.is_empty())
            .map(|terms| terms.into_iter().sum())
    }

    /// The derivative of this part in its operand `k`. `None` stands for 1.
    ///
    /// It is written in terms of the part itself where that leaves its domain the same. A new power would be a
    /// new helper, whose tie to the old one the theorems do not see.
    fn partial(&self, operator: &Operator, k: usize) -> Option<Self> {
        let operands = &self.0.operands;
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        Some(match (operator, k) {
            (Operator::Sum, _) => return None,
            (Operator::Product, _) => operands[1 - k].clone(),
            (Operator::Quotient, 0) => 1 / b,
            (Operator::Quotient, _) => -self / b,
            (Operator::Power, 0) => match &b.0.operator {
                ExpressionOperator::Number(e) if *e == 0 => b.clone(),
                ExpressionOperator::Number(e) if *e < 1 => b * self / a,
                ExpressionOperator::Number(e) => b * a.to_power(e - Rational::from(1)),
                _ => b * a.raised_to(b - 1),
            },
            (Operator::Power, _) => self * a.ln(),
            (Operator::Call(function), _) => self.slope_of(*function, a),
            (Operator::Extremum(which), _) => {
                let lead = if (*which == Extremum::Max) == (k == 0) { a - b } else { b - a };
                (1 + &lead / lead.abs()) / 2
            }
        })
    }

    /// The derivative of `function` at `a`, where this is its value.
    fn slope_of(&self, function: Function, a: &Self) -> Self {
        match function {
            Function::Sqrt => 1 / (2 * self),
            Function::Abs => a / self,
            Function::Exp => self.clone(),
            Function::Log => 1 / a,
            Function::Log10 => 1 / (a * Self::from(10).ln()),
            Function::Sin => a.cos(),
            Function::Cos => -a.sin(),
            Function::Tan => 1 + self.pow(2),
            Function::Asin => 1 / (1 - a.pow(2)).sqrt(),
            Function::Acos => -1 / (1 - a.pow(2)).sqrt(),
            Function::Atan => 1 / (1 + a.pow(2)),
            Function::Sinh => a.cosh(),
            Function::Cosh => a.sinh(),
            Function::Tanh => 1 - self.pow(2),
            Function::Asinh => 1 / (a.pow(2) + 1).sqrt(),
            Function::Acosh => 1 / (a.pow(2) - 1).sqrt(),
            Function::Atanh => 1 / (1 - a.pow(2)),
        }
    }

    /// [`pow`](Self::pow), but a power of 0 is 1 whatever its base.
    fn to_power(&self, exponent: Rational) -> Self {
        if exponent == 0 { 1.into() } else { self.pow(exponent) }
    }
}

type Rule<'a> = dyn Fn(&Expression, Symbol<'_>, &[Option<&Expression>]) -> Option<Expression> + 'a;
