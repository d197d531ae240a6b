//! Expressions in the variables of a [`Model`](super::Model).

use std::collections::HashSet;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::Arc;

use malachite::{Integer, Rational};

use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::{Extremum, Function, Operator};
use crate::problem::Relation;

/// A sum, product, quotient, power, minimum, maximum or elementary function of variables and
/// numbers. A clone shares its parts, and costs nothing.
///
/// `+`, `-`, `*` and `/` take values, references, integers and rationals on either side. A point
/// counts only where each part has a value. [`Float`](crate::poly::Float) says what a double stands for.
///
/// A [`Polynomial`] goes wherever an expression does, in the model's variables by their order. Only to the left of
/// `/`, and where `&Expression` is asked for, does it need `Expression::from`.
///
/// ```
/// use polycp::model::Model;
/// use polycp::{Bounds, Rational};
///
/// let mut model = Model::new();
/// let x = model.variable("x", Bounds::free());
/// let y = model.variable("y", Bounds::free());
/// model.pair(&x, x.abs().pow(Rational::from_signeds(3, 2)) - 8);
/// model.pair(&y, y.max(0).min(9).sqrt() - 6 / (&x - 1));
///
/// // At x = −4 the root would be negative.
/// let solutions = model.to_pcp()?.solutions()?;
/// assert_eq!(solutions.points().len(), 1);
/// assert_eq!(solutions.points()[0].coordinates(), [4, 4]);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone)]
pub struct Expression(pub(super) Arc<ExpressionNode>);

pub(super) struct ExpressionNode {
    pub operator: ExpressionOperator,
    pub operands: Vec<Expression>,
}

pub(super) enum ExpressionOperator {
    Number(Rational),
    Variable(usize),
    Parameter(String),
    /// In the variables of whatever model it is used in.
    Polynomial(Polynomial),
    Apply(Operator),
}

/// A comparison of two expressions, for [`Model::require`](super::Model::require).
///
/// ```
/// use polycp::Bounds;
/// use polycp::model::Model;
///
/// let mut model = Model::new();
/// let x = model.variable("x", Bounds::free());
/// model.pair(&x, x.pow(3) - &x);
/// model.require(x.above(-1)).require(x.at_least(0)).require(x.below(2)).require(x.at_most(1));
/// assert_eq!(model.to_pcp()?.solutions()?.points().len(), 2);
///
/// model.require(x.pow(2).equals(1));
/// assert_eq!(model.to_pcp()?.solutions()?.points()[0].coordinates(), [1]);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Condition {
    pub(super) difference: Expression,
    pub(super) relation: Relation,
}

impl Expression {
    /// This to a rational power. One that is not an integer needs a base of at least 0, and a
    /// negative one a base that is not 0. See the [example](Self).
    #[must_use]
    pub fn pow(&self, exponent: impl Into<Rational>) -> Self {
        self.raised_to(exponent.into())
    }

    /// This to any power. Unless the exponent is a fraction, the base has to be positive. See the
    /// example of [`exp`](Self::exp).
    #[must_use]
    pub fn raised_to(&self, exponent: impl Into<Self>) -> Self {
        Self::apply(Operator::Power, vec![self.clone(), exponent.into()])
    }

    /// The exponential.
    ///
    /// ```
    /// use polycp::model::{Expression, Model};
    ///
    /// let mut model = Model::new();
    /// let [x, y] = ["x", "y"].map(|name| model.variable(name, polycp::Bounds::between(0, 9)));
    /// model.pair(&x, Expression::from(2).raised_to(&x) - 3);
    /// model.pair(&y, y.exp() + y.atan() - x.cos() - 2).start(&y, 1.0);
    /// assert_eq!(format!("{:.5}", model.to_pcp()?.solutions()?.points()[0]), "(1.5850, 0.44778)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn exp(&self) -> Self {
        Self::apply(Operator::Call(Function::Exp), vec![self.clone()])
    }

    /// The square root, which has no value below 0. See the [example](Self).
    #[must_use]
    pub fn sqrt(&self) -> Self {
        self.pow(Rational::from_signeds(1, 2))
    }

    /// The absolute value. See the [example](Self).
    #[must_use]
    pub fn abs(&self) -> Self {
        Self::apply(Operator::Call(Function::Abs), vec![self.clone()])
    }

    /// The smaller of the two. See the [example](Self).
    #[must_use]
    pub fn min(&self, other: impl Into<Self>) -> Self {
        Self::apply(Operator::Extremum(Extremum::Min), vec![self.clone(), other.into()])
    }

    /// The larger of the two. See the [example](Self).
    #[must_use]
    pub fn max(&self, other: impl Into<Self>) -> Self {
        Self::apply(Operator::Extremum(Extremum::Max), vec![self.clone(), other.into()])
    }

    /// The condition `self` = `other`. See the [example](Condition).
    pub fn equals(&self, other: impl Into<Self>) -> Condition {
        Condition { difference: self - other, relation: Relation::Equal }
    }

    /// The condition `self` ≥ `other`. See the [example](Condition).
    pub fn at_least(&self, other: impl Into<Self>) -> Condition {
        Condition { difference: self - other, relation: Relation::AtLeast }
    }

    /// The condition `self` ≤ `other`. See the [example](Condition).
    pub fn at_most(&self, other: impl Into<Self>) -> Condition {
        Condition { difference: self - other, relation: Relation::AtMost }
    }

    /// The condition `self` > `other`. See the [example](Condition).
    pub fn above(&self, other: impl Into<Self>) -> Condition {
        Condition { difference: self - other, relation: Relation::Above }
    }

    /// The condition `self` < `other`. See the [example](Condition).
    pub fn below(&self, other: impl Into<Self>) -> Condition {
        Condition { difference: self - other, relation: Relation::Below }
    }

    /// The index, if this is a variable and nothing more.
    pub(super) fn as_variable(&self) -> Option<usize> {
        match &self.0.operator {
            ExpressionOperator::Variable(i) => Some(*i),
            ExpressionOperator::Polynomial(own) => own.as_variable(),
            _ => None,
        }
    }

    /// What its clones share.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn apply(operator: Operator, operands: Vec<Self>) -> Self {
        Self::new(ExpressionOperator::Apply(operator), operands)
    }

    pub(super) fn new(operator: ExpressionOperator, operands: Vec<Self>) -> Self {
        Self(Arc::new(ExpressionNode { operator, operands }))
    }
}

/// Each part of some expressions once, after its operands.
pub(super) fn parts<'a>(roots: &[&'a Expression]) -> Vec<&'a Expression> {
    let (mut parts, mut seen) = (Vec::new(), HashSet::new());
    let mut stack = roots.iter().rev().map(|&root| (root, false)).collect_vec();
    while let Some((part, is_ready)) = stack.pop() {
        if is_ready {
            parts.push(part);
        } else if seen.insert(part.address()) {
            stack.push((part, true));
            stack.extend(part.0.operands.iter().rev().map(|operand| (operand, false)));
        }
    }
    parts
}

macro_rules! functions {
    ($($method:ident: $function:ident, $summary:literal;)*) => {
        impl Expression {$(
            #[doc = concat!($summary, " See the example of [`exp`](Self::exp).")]
            #[must_use]
            pub fn $method(&self) -> Self {
                Self::apply(Operator::Call(Function::$function), vec![self.clone()])
            }
        )*}
    };
}

functions! {
    ln: Log, "The natural logarithm, which has a value above 0.";
    log10: Log10, "The logarithm to base 10, which has a value above 0.";
    sin: Sin, "The sine.";
    cos: Cos, "The cosine.";
    tan: Tan, "The tangent, which has a value where the cosine is not 0.";
    asin: Asin, "The inverse sine, which has a value from −1 to 1.";
    acos: Acos, "The inverse cosine, which has a value from −1 to 1.";
    atan: Atan, "The inverse tangent.";
    sinh: Sinh, "The hyperbolic sine.";
    cosh: Cosh, "The hyperbolic cosine.";
    tanh: Tanh, "The hyperbolic tangent.";
    asinh: Asinh, "The inverse hyperbolic sine.";
    acosh: Acosh, "The inverse hyperbolic cosine, which has a value from 1 on.";
    atanh: Atanh, "The inverse hyperbolic tangent, which has a value strictly between −1 and 1.";
}

/// A sum that was built term by term is too deep to drop by recursion.
impl Drop for ExpressionNode {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(mut last_owner) = Arc::into_inner(operand.0) {
                self.operands.append(&mut last_owner.operands);
            }
        }
    }
}

/// The parts are left out: shared ones could make the text exponentially long.
impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expression").finish_non_exhaustive()
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Self {
        expression.clone()
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl From<$number> for Expression {
            fn from(value: $number) -> Self {
                Self::new(ExpressionOperator::Number(value.to_owned().into()), Vec::new())
            }
        }
    )*};
}

numbers!(i32, i64, u32, u64, usize, Integer, Rational, &Integer, &Rational);

/// On the left there is one primitive type alone, or `(2 * x).pow(3)` would need an annotation.
macro_rules! operator {
    ($trait:ident, $method:ident, $operator:ident, $right:expr) => {
        impl<T: Into<Expression>> $trait<T> for Expression {
            type Output = Expression;
            fn $method(self, other: T) -> Expression {
                Expression::apply(Operator::$operator, vec![self, $right(other.into())])
            }
        }
        impl<T: Into<Expression>> $trait<T> for &Expression {
            type Output = Expression;
            fn $method(self, other: T) -> Expression {
                self.clone().$method(other)
            }
        }
        operator!($trait, $method: i64, Rational, &Rational);
    };
    ($trait:ident, $method:ident: $($number:ty),*) => {$(
        impl $trait<Expression> for $number {
            type Output = Expression;
            fn $method(self, other: Expression) -> Expression {
                Expression::from(self).$method(other)
            }
        }
        impl $trait<&Expression> for $number {
            type Output = Expression;
            fn $method(self, other: &Expression) -> Expression {
                Expression::from(self).$method(other)
            }
        }
    )*};
}

operator!(Add, add, Sum, std::convert::identity);
operator!(Sub, sub, Sum, Expression::neg);
operator!(Mul, mul, Product, std::convert::identity);
operator!(Div, div, Quotient, std::convert::identity);

// `Polynomial` has one `Div`, and callers rely on that to infer the type of a quotient.
operator!(Add, add: Polynomial, &Polynomial);
operator!(Sub, sub: Polynomial, &Polynomial);
operator!(Mul, mul: Polynomial, &Polynomial);

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        *self = &*self + other;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        *self = &*self - other;
    }
}

impl<T: Into<Expression>> MulAssign<T> for Expression {
    fn mul_assign(&mut self, other: T) {
        *self = &*self * other;
    }
}

impl Neg for Expression {
    type Output = Expression;
    fn neg(self) -> Expression {
        self * -1
    }
}

impl Neg for &Expression {
    type Output = Expression;
    fn neg(self) -> Expression {
        self * -1
    }
}

impl<T: Into<Expression>> std::iter::Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(summands: I) -> Self {
        Self::apply(Operator::Sum, summands.map(Into::into).collect_vec())
    }
}

impl<T: Into<Expression>> std::iter::Product<T> for Expression {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.map(Into::into).reduce(Mul::mul).unwrap_or_else(|| 1.into())
    }
}

/// Its variables are those of the model in which it is used, in their order.
impl From<Polynomial> for Expression {
    fn from(polynomial: Polynomial) -> Self {
        Self::new(ExpressionOperator::Polynomial(polynomial), Vec::new())
    }
}

impl From<&Polynomial> for Expression {
    fn from(polynomial: &Polynomial) -> Self {
        polynomial.clone().into()
    }
}
