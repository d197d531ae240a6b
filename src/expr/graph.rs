//! The nodes of the graph, and their text.

use std::fmt::{self, Write};
use std::sync::Arc;

use malachite::Rational;

use super::Elementary;
use crate::Polynomial;
use crate::collecting::Collect;
use crate::poly::nearest_double;

/// A longer name is cut short, since names hold one another and could double at each level.
const NAME_BYTES: usize = 200;

/// No two nodes are equal. One stays even where its terms cancel, so `x/x` has no value at 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    /// How many symbols come before the nodes.
    pub variables: usize,
    pub(super) vertices: Vec<Vertex>,
}

#[derive(Clone, Debug)]
pub(super) struct Vertex {
    pub node: Arc<Node>,
    /// Where its reader first met it.
    pub at: usize,
    /// What the user calls it.
    pub label: Option<String>,
}

/// An operation on polynomials in the symbols before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A value that is shared, or is a factor of a product that has not been expanded.
    Sum(Polynomial),
    /// The exponent is no positive integer.
    Power(Polynomial, Rational),
    Abs(Polynomial),
    Call(Elementary, Polynomial),
    Extremum(Extremum, Vec<Polynomial>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Extremum {
    Min,
    Max,
}

impl Graph {
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
        self.vertices.iter().map(|vertex| &*vertex.node)
    }

    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    /// A name for each symbol, from those of the variables.
    pub fn names(&self, variables: &[String]) -> Vec<String> {
        let mut names = variables.to_vec();
        for Vertex { node, label, .. } in &self.vertices {
            names.push(label.clone().unwrap_or_else(|| node.name(&names)));
        }
        names
    }

    /// With 0 in place of each node that only the values `dropped` need, and not those `kept`.
    pub fn without(&self, dropped: &[&Polynomial], kept: &[&Polynomial]) -> Self {
        let is_dropped = self.needed(dropped, vec![false; self.vertices.len()]);
        self.keeping(
            &self.needed(kept, is_dropped.iter().map(|is_dropped| !is_dropped).collect_vec()),
        )
    }

    /// With 0 in place of each node that these values do not need.
    pub fn only_for(&self, values: &[&Polynomial]) -> Self {
        self.keeping(&self.needed(values, vec![false; self.vertices.len()]))
    }

    fn keeping(&self, is_kept: &[bool]) -> Self {
        let blank = Vertex { node: Arc::new(Node::Sum(Polynomial::default())), at: 0, label: None };
        let mut vertices = self
            .vertices
            .iter()
            .zip(is_kept)
            .map(|(vertex, &is_kept)| if is_kept { vertex } else { &blank }.clone())
            .collect_vec();
        vertices.truncate(is_kept.iter().rposition(|&is_kept| is_kept).map_or(0, |last| last + 1));
        Self { variables: self.variables, vertices }
    }

    /// Marks also the nodes that `values` or the marked ones depend on.
    fn needed(&self, values: &[&Polynomial], mut marks: Vec<bool>) -> Vec<bool> {
        let mark = |value: &Polynomial, marks: &mut [bool]| {
            value
                .occurring()
                .into_iter()
                .filter_map(|i| i.checked_sub(self.variables))
                .for_each(|k| marks[k] = true)
        };
        values.iter().for_each(|value| mark(value, &mut marks));
        for (k, vertex) in self.vertices.iter().enumerate().rev() {
            if marks[k] {
                vertex.node.arguments().iter().for_each(|argument| mark(argument, &mut marks));
            }
        }
        marks
    }

    pub(super) fn is_sum(&self, symbol: usize) -> bool {
        symbol
            .checked_sub(self.variables)
            .is_some_and(|k| matches!(*self.vertices[k].node, Node::Sum(_)))
    }
}

impl Node {
    pub fn arguments(&self) -> &[Polynomial] {
        match self {
            Self::Sum(argument)
            | Self::Power(argument, _)
            | Self::Abs(argument)
            | Self::Call(_, argument) => std::slice::from_ref(argument),
            Self::Extremum(_, list) => list,
        }
    }

    /// Its value in doubles, from those of the symbols before it; NaN where it has none.
    pub fn estimate(&self, symbols: &[f64]) -> f64 {
        let mut arguments = self.arguments().iter().map(|argument| argument.at(symbols));
        let b = arguments.next().unwrap_or(f64::NAN);
        match self {
            Self::Sum(_) => b,
            Self::Power(_, exponent) if b == 0.0 && *exponent < 0 => f64::NAN,
            Self::Power(_, exponent) => b.powf(nearest_double(exponent).0),
            Self::Abs(_) => b.abs(),
            Self::Call(Elementary::Log, _) if b == 0.0 => f64::NAN,
            Self::Call(function, _) => function.estimate(b),
            Self::Extremum(which, _) => arguments.fold(b, |best, next| {
                let is_better = if *which == Extremum::Min { next < best } else { next > best };
                if is_better || next.is_nan() { next } else { best }
            }),
        }
    }

    /// Writes it as a problem file has it.
    pub fn write(&self, out: &mut dyn Write, names: &[String]) -> fmt::Result {
        match self {
            Self::Sum(sum) => write!(out, "{}", sum.display(names)),
            Self::Power(base, exponent) => {
                let (open, close) =
                    if base.as_variable().is_some() { ("", "") } else { ("(", ")") };
                match base.display(names) {
                    base if *exponent == -1 => write!(out, "1/{open}{base}{close}"),
                    base => write!(out, "{open}{base}{close}^({exponent})"),
                }
            }
            Self::Abs(argument) => write!(out, "abs({})", argument.display(names)),
            Self::Call(function, argument) => {
                let name = match function {
                    Elementary::Power(exponent) => {
                        return Self::Power(argument.clone(), (*exponent.exact).clone())
                            .write(out, names);
                    }
                    Elementary::Exp => "exp",
                    Elementary::Log => "log",
                    Elementary::Sin => "sin",
                    Elementary::Cos => "cos",
                    Elementary::Atan => "atan",
                    Elementary::Tanh => "tanh",
                };
                write!(out, "{name}({})", argument.display(names))
            }
            Self::Extremum(which, list) => {
                let mut joint = if *which == Extremum::Min { "min(" } else { "max(" };
                for argument in list {
                    write!(
                        out,
                        "{}{}",
                        std::mem::replace(&mut joint, ", "),
                        argument.display(names)
                    )?;
                }
                out.write_char(')')
            }
        }
    }

    /// Its text, fit to stand as a factor with an exponent.
    pub fn name(&self, names: &[String]) -> String {
        let mut name = ShortName(String::new());
        let written = match self {
            Self::Power(base, exponent) if exponent << 1u32 == 1u32 => {
                write!(name, "sqrt({})", base.display(names))
            }
            Self::Abs(_) | Self::Call(..) | Self::Extremum(..) => self.write(&mut name, names),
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
