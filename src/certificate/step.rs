//! The steps of a proof, and their JSON.

use std::fmt::{self, Display, Formatter};

use malachite::Rational;

use super::json::{List, Quoted, Terms, Text};
use super::listed::Obligation;
use super::ranges::Cut;
use crate::Polynomial;
use crate::collecting::Collect;
use crate::matrix::Symmetric;
use crate::problem::Relation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Enclosure {
    Termwise,
    Centred,
}

/// Most are doubles, which take a fifth of the memory.
#[derive(Clone)]
pub(super) enum Multiplier {
    Double(f64),
    Polynomial(Polynomial),
}

/// Facts, each with its multiplier.
#[derive(Clone)]
pub(super) struct Combination(Vec<(usize, Multiplier)>);

/// One summand of the symmetric part of a Jacobian: `weight` times `squared`² times `matrix`.
#[derive(Clone)]
pub(super) struct Summand {
    pub weight: Polynomial,
    pub squared: Polynomial,
    pub matrix: Symmetric,
}

#[derive(Clone)]
pub(super) enum Step {
    Split(Cut),
    Empty(Enclosure, Combination),
    Derive(Combination),
    Factors(usize, Vec<(Polynomial, usize)>),
    Rootless(usize),
    Trust(String),
    Point { facts: Vec<usize>, weights: Vec<Rational>, obligation: Box<Obligation> },
    Far(Vec<(usize, Rational)>),
    Dominant { scales: Vec<Rational>, weights: Vec<Rational> },
    Tensor,
    Monotone { scales: Vec<Rational>, summands: Vec<Summand>, around: Option<Box<Obligation>> },
}

impl Combination {
    /// Without the multipliers that are zero.
    pub fn of(multipliers: impl IntoIterator<Item = (usize, Polynomial)>) -> Self {
        let used = multipliers.into_iter().filter(|(_, multiplier)| !multiplier.is_zero());
        Self(
            used.map(|(fact, multiplier)| (fact, Multiplier::Polynomial(multiplier))).collect_vec(),
        )
    }
}

impl Step {
    pub fn empty(enclosure: Enclosure, multipliers: &[(usize, f64)]) -> Self {
        let doubles = multipliers.iter().map(|&(fact, value)| (fact, Multiplier::Double(value)));
        Self::Empty(enclosure, Combination(doubles.collect_vec()))
    }

    pub fn is_trust(&self) -> bool {
        matches!(self, Self::Trust(_))
    }

    /// What it counts on in the entry of a solution.
    pub fn obligation(&self) -> Option<&Obligation> {
        match self {
            Self::Point { obligation, .. } => Some(obligation),
            Self::Monotone { around, .. } => around.as_deref(),
            _ => None,
        }
    }

    /// The solution that it needs as a point.
    pub fn solution(&self) -> Option<usize> {
        let is_theorem =
            matches!(self, Self::Dominant { .. } | Self::Tensor | Self::Monotone { .. });
        self.obligation().map(|obligation| obligation.solution).or(is_theorem.then_some(0))
    }
}

impl Display for Combination {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let entry =
            |f: &mut Formatter<'_>, (fact, multiplier): &(usize, Multiplier)| match multiplier {
                Multiplier::Double(value) => {
                    write!(f, "[{fact}, \"{}\"]", Rational::try_from(*value).unwrap_or_default())
                }
                Multiplier::Polynomial(polynomial) => write!(f, "[{fact}, {}]", Terms(polynomial)),
            };
        List(&self.0, &entry).fmt(f)
    }
}

impl Display for Summand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let entries = self.matrix.entries().filter(|(i, j, _)| i <= j).collect_vec();
        let entries = List(&entries, &|f, (i, j, value)| write!(f, "[{i}, {j}, \"{value}\"]"));
        write!(f, "[{}, {}, {entries}]", Terms(&self.weight), Terms(&self.squared))
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Split(Cut { variable, relation, at }) => {
                let relation = match relation {
                    Relation::Below => "<",
                    Relation::AtMost => "<=",
                    Relation::Equal => "=",
                    Relation::AtLeast => ">=",
                    Relation::Above => ">",
                };
                write!(f, "[\"split\", {variable}, \"{relation}\", \"{at}\"]")
            }
            Self::Empty(Enclosure::Termwise, sum) => write!(f, "[\"empty\", \"termwise\", {sum}]"),
            Self::Empty(Enclosure::Centred, sum) => write!(f, "[\"empty\", \"centred\", {sum}]"),
            Self::Derive(sum) => write!(f, "[\"derive\", {sum}]"),
            Self::Factors(fact, factors) => {
                let factors = List(factors, &|f, (h, power)| write!(f, "[{}, {power}]", Terms(h)));
                write!(f, "[\"factors\", {fact}, {factors}]")
            }
            Self::Rootless(fact) => write!(f, "[\"rootless\", {fact}]"),
            Self::Trust(sentence) => write!(f, "[\"trust\", {}]", Text(sentence)),
            Self::Point { facts, weights, obligation } => {
                write!(f, "[\"point\", {}, {facts:?}, {}]", obligation.solution, Quoted(weights))
            }
            Self::Far(reaches) => {
                write!(f, "[\"far\", {}]", List(reaches, &|f, (j, r)| write!(f, "[{j}, \"{r}\"]")))
            }
            Self::Dominant { scales, weights } => {
                write!(f, "[\"dominant\", {}, {}]", Quoted(scales), Quoted(weights))
            }
            Self::Tensor => f.write_str("[\"tensor\"]"),
            Self::Monotone { scales, summands, around } => {
                let summands = List(summands, &|f, summand| summand.fmt(f));
                write!(f, "[\"monotone\", {}, {summands}, ", Quoted(scales))?;
                match around {
                    Some(around) => {
                        let ends =
                            List(&around.within, &|f, (l, u)| write!(f, "[\"{l}\", \"{u}\"]"));
                        write!(f, "{ends}]")
                    }
                    None => f.write_str("null]"),
                }
            }
        }
    }
}
