//! Helper variables, which turn quotients, roots and maxima into polynomial conditions.
//!
//! Each helper is paired with a function that leaves it exactly one value where its expression has
//! one, and none elsewhere. `docs/expressions.md` has the argument.

use std::collections::HashSet;
use std::fmt::{self, Write};

use super::{Bounds, Problem, is_plainly_nonnegative};
use crate::Polynomial;

/// A longer name is cut short, since names hold one another and could double at each level.
const NAME_BYTES: usize = 200;

/// What a helper variable stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub operation: Operation,
    /// In the variables before the helper.
    pub argument: Polynomial,
}

/// A function of one number b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    /// 1/b, for b ≠ 0.
    Reciprocal,
    /// b^(1/q), for b ≥ 0.
    Root(u32),
    /// b^(−1/q), for b > 0.
    InverseRoot(u32),
    /// max(b, 0).
    PositivePart,
}

impl Operation {
    /// Its value in doubles, which is not finite where it has none.
    pub fn estimate(self, b: f64) -> f64 {
        match self {
            Self::Reciprocal => b.recip(),
            Self::Root(q) => b.powf(f64::from(q).recip()),
            Self::InverseRoot(q) => b.powf(-f64::from(q).recip()),
            Self::PositivePart if b < 0.0 => 0.0,
            Self::PositivePart => b,
        }
    }
}

impl Definition {
    /// The function that is paired with the helper, which is this `variable`.
    fn function(&self, variable: usize) -> Polynomial {
        let (y, b) = (Polynomial::variable(variable), &self.argument);
        match self.operation {
            Operation::Reciprocal => y * b - 1,
            Operation::Root(q) => y.pow(q) - b,
            Operation::InverseRoot(q) => y.pow(q) * b - 1,
            Operation::PositivePart => y - b,
        }
    }

    /// Writes the expression as a problem file has it.
    pub fn write(&self, out: &mut dyn Write, names: &[String]) -> fmt::Result {
        let b = self.argument.display(names);
        let (open, close) =
            if self.argument.as_variable().is_some() { ("", "") } else { ("(", ")") };
        match self.operation {
            Operation::Reciprocal => write!(out, "1/{open}{b}{close}"),
            Operation::Root(q) => write!(out, "{open}{b}{close}^(1/{q})"),
            Operation::InverseRoot(q) => write!(out, "{open}{b}{close}^(-1/{q})"),
            Operation::PositivePart => write!(out, "max({b}, 0)"),
        }
    }

    /// The expression, fit to stand as a factor with an exponent.
    fn name(&self, names: &[String]) -> String {
        let mut name = ShortName(String::new());
        let written = match self.operation {
            Operation::Root(2) => write!(name, "sqrt({})", self.argument.display(names)),
            Operation::PositivePart => self.write(&mut name, names),
            _ => (name.write_char('('))
                .and_then(|()| self.write(&mut name, names))
                .and_then(|()| name.write_char(')')),
        };
        if written.is_ok() { name.0 } else { name.0 + "...)" }
    }
}

/// Fails once it is full, which ends the writing.
struct ShortName(String);

impl Write for ShortName {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.0.len() >= NAME_BYTES {
                return Err(fmt::Error);
            }
            self.0.push(c);
        }
        Ok(())
    }
}

impl Problem {
    /// Gives the shown variables these helpers, in place of any that they had. What a helper needs
    /// depends on the names and bounds, so this is called again when those change.
    pub fn lift(&mut self, definitions: Vec<Definition>) {
        let shown = self.shown();
        self.names.truncate(shown);
        self.bounds.truncate(shown);
        self.functions.truncate(shown);
        (self.helpers, self.definitions) = (definitions.len(), definitions);
        self.selection.nonnegative = self.stated_nonnegative().cloned().collect();
        let mut domains = HashSet::new();
        for definition in &self.definitions {
            let Definition { operation, argument } = definition;
            let is_signed = is_plainly_nonnegative(argument, &self.bounds);
            if matches!(operation, Operation::Root(_)) && !is_signed && domains.insert(argument) {
                self.selection.nonnegative.push(argument.clone());
            }
            let is_free = *operation == Operation::Reciprocal && !is_signed;
            self.bounds.push(if is_free { Bounds::free() } else { Bounds::default() });
            self.functions.push(definition.function(self.names.len()));
            self.names.push(definition.name(&self.names));
        }
    }

    /// Gives a derived problem these definitions, if they are what its helpers stand for.
    pub fn adopt(&mut self, definitions: Vec<Definition>) {
        let holds = |(i, definition): (usize, &Definition)| {
            definition.argument.variable_count() <= i && definition.function(i) == self.functions[i]
        };
        if definitions.len() == self.helpers && (self.shown()..).zip(&definitions).all(holds) {
            self.definitions = definitions;
        }
    }

    /// Brings the helpers up to date with the names and bounds of the shown variables.
    pub fn lift_again(&mut self) {
        if self.helpers > 0 {
            let definitions = std::mem::take(&mut self.definitions);
            self.lift(definitions);
        }
    }

    /// The side conditions g ≥ 0, but for those that only say where a root has a value.
    pub fn stated_nonnegative(&self) -> impl Iterator<Item = &Polynomial> {
        let roots = self.definitions.iter().filter(|d| matches!(d.operation, Operation::Root(_)));
        let radicands: HashSet<_> = roots.map(|root| &root.argument).collect();
        self.selection.nonnegative.iter().filter(move |g| !radicands.contains(g))
    }
}
