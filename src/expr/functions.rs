//! The functions that a user can call, in terms of the nodes of the graph.

use malachite::Rational;

use super::{Builder, Elementary, Node};
use crate::{Error, Polynomial, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Sqrt,
    Abs,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

/// Each with its name in a problem file, and its code in an `.nl` file.
#[rustfmt::skip]
pub(crate) const FUNCTIONS: [(Function, &str, usize); 18] = {
    use Function::*;
    [
        (Sqrt, "sqrt", 39), (Abs, "abs", 15), (Exp, "exp", 44), (Log, "log", 43), (Log, "ln", 43),
        (Log10, "log10", 42), (Sin, "sin", 41), (Cos, "cos", 46), (Tan, "tan", 38),
        (Asin, "asin", 51), (Acos, "acos", 53), (Atan, "atan", 49), (Sinh, "sinh", 40),
        (Cosh, "cosh", 45), (Tanh, "tanh", 37), (Asinh, "asinh", 50), (Acosh, "acosh", 52),
        (Atanh, "atanh", 47),
    ]
};

impl Builder {
    /// Each formula has a value exactly where its function has one.
    pub fn call(&mut self, function: Function, b: Polynomial) -> Result<Polynomial> {
        let half = Rational::from_signeds(1, 2);
        Ok(match function {
            Function::Sqrt => self.power(b, &half)?,
            Function::Abs => self.node(Node::Abs(b))?,
            Function::Exp => self.node(Node::Call(Elementary::Exp, b))?,
            Function::Log => self.node(Node::Call(Elementary::Log, b))?,
            Function::Sin => self.node(Node::Call(Elementary::Sin, b))?,
            Function::Cos => self.node(Node::Call(Elementary::Cos, b))?,
            Function::Atan => self.node(Node::Call(Elementary::Atan, b))?,
            Function::Tanh => self.node(Node::Call(Elementary::Tanh, b))?,
            Function::Log10 => {
                let (above, below) = (
                    self.call(Function::Log, b)?,
                    self.call(Function::Log, Polynomial::constant(10))?,
                );
                self.divide(above, below)?
            }
            Function::Tan => {
                let (above, below) =
                    (self.call(Function::Sin, b.clone())?, self.call(Function::Cos, b)?);
                self.divide(above, below)?
            }
            Function::Sinh => {
                (self.call(Function::Exp, b.clone())? - self.call(Function::Exp, -b)?) * half
            }
            Function::Cosh => {
                (self.call(Function::Exp, b.clone())? + self.call(Function::Exp, -b)?) * half
            }
            Function::Asin => {
                let square = self.power(b.clone(), &2.into())?;
                let root = self.power(1 - square, &half)?;
                let tangent = self.divide(b, root + 1)?;
                self.call(Function::Atan, tangent)? * 2
            }
            Function::Acos => {
                self.call(Function::Asin, Polynomial::constant(1))?
                    - self.call(Function::Asin, b)?
            }
            Function::Asinh | Function::Acosh => {
                let square = self.power(b.clone(), &2.into())?;
                let root =
                    self.power(square + if function == Function::Asinh { 1 } else { -1 }, &half)?;
                self.call(Function::Log, b + root)?
            }
            Function::Atanh => {
                (self.call(Function::Log, 1 + &b)? - self.call(Function::Log, 1 - b)?) * half
            }
        })
    }

    /// A power whose exponent may be anything. Unless that is a fraction, the base has to be positive.
    pub fn raise(&mut self, base: Polynomial, exponent: Polynomial) -> Result<Polynomial> {
        if let Some(exponent) = self.constant(&exponent)? {
            return self.power(base, &exponent);
        } else if base.to_constant().is_some_and(|base| base <= 0) {
            return Err(Error::Invalid("only a positive number has every power".into()));
        }
        let logarithm = self.call(Function::Log, base)?;
        let product = self.multiply(exponent, logarithm)?;
        self.call(Function::Exp, product)
    }
}
