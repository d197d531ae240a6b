//! A model as the text of a problem file. That is how one with parameters becomes a problem, so that
//! they mean just what those of a file do.

use std::collections::{HashMap, HashSet};

use super::Model;
use super::expression::{Expression, ExpressionOperator, parts};
use crate::collecting::Collect;
use crate::expr::{Extremum, FUNCTIONS, Operator, Sharing};
use crate::problem::{Relation, Statement};
use crate::{Error, Result, limits};

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
struct Phrase {
    text: String,
    binding: Binding,
    /// Of its brackets.
    depth: u64,
}

struct FileWriter<'a> {
    model: &'a Model,
    /// Of the variables and the parameters.
    names: HashSet<&'a str>,
    /// For each part that will be used again: how often, and its text once that is known.
    parts: HashMap<usize, (usize, Option<Phrase>)>,
}

impl Model {
    /// What its file states. `functions` are those of its variables.
    pub(super) fn read_as_file(&self, functions: &[&Expression]) -> Result<Statement> {
        // The user has seen no file, so a place in it would tell nothing.
        Statement::read(&self.file(functions)?, Sharing::WhereItPays).map_err(|error| match error {
            Error::Parse(error) => {
                error.limit().map_or_else(|| Error::Invalid(error.cause().into()), Error::Limit)
            }
            error => error,
        })
    }

    fn file(&self, functions: &[&Expression]) -> Result<String> {
        let mut ends = vec![[None; 2]; functions.len()];
        for (variable, end, bound) in &self.moving_bounds {
            ends[self.index(variable)?][*end] = Some(bound);
        }
        let mut roots = functions.to_vec();
        roots.extend(ends.iter().flatten().flatten());
        roots.extend(self.conditions.iter().map(|condition| &condition.difference));
        roots.extend(self.objective.iter().map(|objective| &objective.1));

        let mut lines = self
            .parameters
            .iter()
            .map(|(name, value)| format!("param {name} = {value}"))
            .collect_vec();
        let mut writer = FileWriter::new(self, &roots, &mut lines)?;
        for (i, name) in self.names.iter().enumerate() {
            let [lower, upper] =
                [(0, self.bounds[i].lower(), "-inf"), (1, self.bounds[i].upper(), "inf")].map(
                    |(end, fixed, none)| match ends[i][end] {
                        Some(bound) => format!("({})", writer.take(bound).text),
                        None => fixed.map_or(none.into(), ToString::to_string),
                    },
                );
            let range = match (&*lower, &*upper) {
                ("0", "inf") => String::new(),
                ("-inf", "inf") => " free".into(),
                _ => format!(" in [{lower}, {upper}]"),
            };
            lines.push(format!("{name}{range}: {}", writer.take(functions[i]).text));
        }
        for condition in &self.conditions {
            let relation = match condition.relation {
                Relation::Equal => "=",
                Relation::AtLeast => ">=",
                Relation::AtMost => "<=",
                Relation::Above => ">",
                Relation::Below => "<",
            };
            lines.push(format!("where {} {relation} 0", writer.take(&condition.difference).text));
        }
        if let Some((sense, objective)) = &self.objective {
            lines.push(format!("{} {}", sense.keyword(), writer.take(objective).text));
        }
        Ok(lines.join("\n"))
    }
}

impl<'a> FileWriter<'a> {
    /// Finds the text of each root, and adds a `let` to `lines` for each part that is shared or deep.
    fn new(model: &'a Model, roots: &[&Expression], lines: &mut Vec<String>) -> Result<Self> {
        let names = model.names.iter().chain(model.parameters.iter().map(|own| &own.0));
        let mut writer =
            Self { model, names: names.map(String::as_str).collect(), parts: HashMap::new() };
        let runs = writer.names.iter().map(|name| name.bytes().take_while(|&b| b == b'h').count());
        let (stem, first, all) =
            ("h".repeat(runs.max().unwrap_or(0) + 1), lines.len(), parts(roots));
        for used in all.iter().flat_map(|part| &part.0.operands).chain(roots.iter().copied()) {
            writer.parts.entry(used.address()).or_default().0 += 1;
        }
        for part in all {
            let mut phrase = writer.phrase(part)?;
            let (uses, known) = writer.parts.entry(part.address()).or_default();
            if *uses > 1 && !part.0.operands.is_empty()
                || phrase.depth > limits::NESTING.maximum() / 2
            {
                let name = format!("{stem}{}", lines.len() - first + 1);
                lines.push(format!("let {name} = {}", phrase.text));
                phrase = Phrase::new(name, Binding::Atom);
            }
            *known = Some(phrase);
        }
        Ok(writer)
    }

    /// The last use moves the text, so that a long sum is not copied for each term.
    fn take(&mut self, part: &Expression) -> Phrase {
        let (uses, phrase) = self.parts.get_mut(&part.address()).expect("each part is counted");
        *uses -= 1;
        if *uses == 0 { phrase.take() } else { phrase.clone() }.expect("operands come first")
    }

    fn phrase(&mut self, part: &Expression) -> Result<Phrase> {
        let operands = part.0.operands.iter().map(|operand| self.take(operand)).collect_vec();
        Ok(match &part.0.operator {
            ExpressionOperator::Number(value) if *value < 0 => {
                Phrase::new(value.to_string(), Binding::Sum)
            }
            ExpressionOperator::Number(value) => {
                let is_whole = *value.denominator_ref() == 1u32;
                Phrase::new(
                    value.to_string(),
                    if is_whole { Binding::Atom } else { Binding::Product },
                )
            }
            ExpressionOperator::Variable(_) => {
                Phrase::new(self.model.names[self.model.index(part)?].clone(), Binding::Atom)
            }
            ExpressionOperator::Parameter(name) => {
                super::lowering::parameter(&self.model.parameters, name)?;
                Phrase::new(name.clone(), Binding::Atom)
            }
            ExpressionOperator::Polynomial(own) => {
                own.validate(self.model.names.len())?;
                Phrase::new(own.display(&self.model.names).to_string(), Binding::Sum)
            }
            ExpressionOperator::Apply(operator) => self.applied(*operator, operands)?,
        })
    }

    fn applied(&self, operator: Operator, mut operands: Vec<Phrase>) -> Result<Phrase> {
        let mut last = || operands.pop().unwrap_or_else(|| Phrase::new("0".into(), Binding::Atom));
        Ok(match operator {
            Operator::Sum => {
                let first = last();
                operands.into_iter().rev().fold(first, |right, left| left.plus(right))
            }
            Operator::Product => match (last(), last().within(Binding::Product)) {
                (b, a) if b.text == "-1" => {
                    Phrase::new("-".into(), Binding::Sum).then("", a, Binding::Sum)
                }
                (b, a) => a.then("*", b.within(Binding::Product), Binding::Product),
            },
            Operator::Quotient => {
                let b = last().within(Binding::Atom);
                last().within(Binding::Product).then("/", b, Binding::Product)
            }
            Operator::Power => {
                let b = last();
                // A file refuses `x^1/2` as a likely slip.
                let is_plain = b.text.parse::<u32>().is_ok_and(|exponent| exponent != 1);
                let b = if is_plain { b } else { b.in_brackets("") };
                last().within(Binding::Atom).then("^", b, Binding::Product)
            }
            Operator::Call(function) => {
                let name = FUNCTIONS.iter().find(|own| own.0 == function).map_or("", |own| own.1);
                last().in_brackets(&self.spelling(name)?)
            }
            Operator::Extremum(which) => {
                let b = last();
                last().then(", ", b, Binding::Sum).in_brackets(if which == Extremum::Min {
                    "min"
                } else {
                    "max"
                })
            }
        })
    }

    /// A file takes a function in any case, unless a variable is spelled so.
    fn spelling(&self, function: &str) -> Result<String> {
        let mut spellings =
            (0..=function.len()).map(|k| function[..k].to_ascii_uppercase() + &function[k..]);
        spellings.find(|spelling| !self.names.contains(spelling.as_str())).ok_or_else(|| {
            Error::Invalid(format!("the function {function} is hidden by variables of its name"))
        })
    }
}

impl Phrase {
    fn new(text: String, binding: Binding) -> Self {
        Self { text, binding, depth: 0 }
    }

    fn then(mut self, joint: &str, next: Self, binding: Binding) -> Self {
        self.text.extend([joint, &next.text]);
        Self { text: self.text, binding, depth: self.depth.max(next.depth) }
    }

    /// A long text goes first, so that it is not copied.
    fn plus(self, other: Self) -> Self {
        let (first, mut second) = if other.text.len() > self.text.len().max(1000) {
            (other, self)
        } else {
            (self, other)
        };
        let is_negative = second.text.starts_with('-');
        second.text.drain(..usize::from(is_negative));
        first.then(if is_negative { " - " } else { " + " }, second, Binding::Sum)
    }

    fn within(self, binding: Binding) -> Self {
        if self.binding < binding { self.in_brackets("") } else { self }
    }

    fn in_brackets(self, function: &str) -> Self {
        Self {
            text: format!("{function}({})", self.text),
            binding: Binding::Atom,
            depth: self.depth + 1,
        }
    }
}
