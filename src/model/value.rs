//! The value of an expression at a point.

use super::Expression;
use super::lowering::Lowering;
use crate::expr::{Builder, Extremum, Graph, Node};
use crate::{Control, Polynomial, Real, Result};

impl Expression {
    /// The exact value at a point, such as the coordinates of a solution. Like any [`Real`] it gives any digits.
    ///
    /// ```
    /// use polycp::{Bounds, Rational, model::Model};
    ///
    /// let mut model = Model::new();
    /// let x = model.variable("x", Bounds::default());
    /// let solutions = model.pair(&x, x.pow(3) - 2).to_pcp()?.solutions()?;
    /// let point = &solutions.points()[0];
    /// assert_eq!((4 / &x).pow(Rational::from_signeds(3, 5)).evaluate(point.coordinates())?, 2);
    /// assert_eq!(x.ln().evaluate(point.coordinates())?.to_decimal(20), "0.23104906018664843647");
    /// assert!((x.ln().evaluate_f64(&point.to_f64())? - 0.231049060186648).abs() < 1e-14);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it has a variable that the point has not, or a parameter: [`substitute`](Self::substitute) its value
    /// first. Also if a part has no value there, if that cannot be decided within the [limits](crate::limits), or
    /// if an elementary function or a root other than the square root leaves the range of doubles.
    pub fn evaluate(&self, point: &[Real]) -> Result<Real> {
        let ((graph, top), mut values) = (self.in_graph(point.len())?, point.to_vec());
        for node in graph.nodes() {
            values.push(exact_value(node, &values, &Control::new())?);
        }
        Ok(Real::evaluate(&top, &values))
    }

    /// The value at a point of doubles, with no bound on its error. It is NaN where a part has no value.
    /// [`evaluate`](Self::evaluate) has an example.
    ///
    /// # Errors
    /// If it has a variable that the point has not, a parameter, or a constant with no value.
    pub fn evaluate_f64(&self, point: &[f64]) -> Result<f64> {
        let ((graph, top), mut values) = (self.in_graph(point.len())?, point.to_vec());
        for node in graph.nodes() {
            match node.estimate(&values) {
                value if value.is_nan() => return Ok(value),
                value => values.push(value),
            }
        }
        Ok(top.at(&values))
    }

    fn in_graph(&self, variables: usize) -> Result<(Graph, Polynomial)> {
        let mut lowering = Lowering::new(Builder::new(variables), variables, &[]);
        lowering.of(self).map(|top| (lowering.builder.finish(), top))
    }
}

/// From the values of the symbols before it.
fn exact_value(node: &Node, symbols: &[Real], control: &Control) -> Result<Real> {
    let mut arguments = node.arguments().iter().map(|argument| Real::evaluate(argument, symbols));
    let first = arguments.next().unwrap_or_default();
    match node {
        Node::Sum(_) => Ok(first),
        Node::Power(_, exponent) => first.to_power(exponent, control),
        Node::Abs(_) => Ok(if first.try_sign(control)?.is_lt() { -first } else { first }),
        Node::Call(function, _) => first.call(function, control),
        Node::Extremum(which, _) => arguments.try_fold(first, |best, next| {
            let is_better = next.compare(&best, control)?.is_gt() == (*which == Extremum::Max);
            Ok(if is_better { next } else { best })
        }),
    }
}
