//! Saved problems. Settings are not saved.

use serde::{Deserialize, Serialize};

use super::numbers::{SavedTerms, number, polynomial, terms};
use super::{Saved, invalid, require};
use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::expr::Sharing;
use crate::problem::{Problem, Statement};
use crate::text::check_names;
use crate::{Bounds, Control, Pcp, Result};
use std::sync::Arc;

/// One of the four: the variables; for a problem with expressions or side conditions, its file; for a view
/// that keeps sums, a file in which every `let` is a helper; or a file with an objective or parameters.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct PlainProblem {
    #[serde(skip_serializing_if = "Option::is_none")]
    variables: Option<Vec<PlainVariable>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifted: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
}

/// A bound that is left out is none, so a misspelt key is refused: it would free a variable.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlainVariable {
    name: String,
    lower: Option<String>,
    upper: Option<String>,
    function: SavedTerms,
}

impl Fingerprint for PlainProblem {
    fn feed(&self, digest: &mut Digest) {
        let variables = self.variables.iter().flatten().map(|variable| {
            (
                &variable.name,
                (Vec::from_iter(&variable.lower), Vec::from_iter(&variable.upper)),
                &variable.function,
            )
        });
        (
            variables.collect_vec(),
            self.text.iter().chain(&self.lifted).chain(&self.source).collect_vec(),
        )
            .feed(digest);
    }
}

impl PlainProblem {
    pub fn new(problem: &Problem) -> Self {
        if problem.keeps_sums() {
            return Self { lifted: Some(problem.to_string()), ..Self::default() };
        } else if !problem.is_plain() {
            return Self { text: Some(problem.to_string()), ..Self::default() };
        }
        let Problem { names, functions, bounds, .. } = problem;
        let variables =
            names.iter().zip(functions).zip(bounds).map(|((name, f), bounds)| PlainVariable {
                name: name.clone(),
                lower: bounds.lower().map(ToString::to_string),
                upper: bounds.upper().map(ToString::to_string),
                function: terms(f),
            });
        Self { variables: Some(variables.collect_vec()), ..Self::default() }
    }

    pub fn of_source(statement: &Statement) -> Self {
        Self { source: Some(statement.to_string()), ..Self::default() }
    }

    /// The very view that was saved.
    pub fn read(&self) -> Result<Arc<Problem>> {
        self.statement(Sharing::None).map(|statement| Arc::clone(statement.shared()))
    }

    pub fn statement(&self, sharing: Sharing) -> Result<Statement> {
        let variables = match (&self.variables, &self.text, &self.lifted, &self.source) {
            (Some(variables), None, None, None) => variables,
            (None, Some(text), None, None) | (None, None, None, Some(text)) => {
                return Statement::read(text, sharing);
            }
            (None, None, Some(text), None) => return Statement::read(text, Sharing::Labelled),
            _ => return Err(invalid("a problem has either `variables` or a `text`")),
        };
        let mut problem = Problem::default();
        for PlainVariable { name, lower, upper, function } in variables {
            let [lower, upper] =
                [lower, upper].map(|bound| bound.as_deref().map(number).transpose());
            problem.names.push(name.clone());
            problem.bounds.push(Bounds { lower: lower?, upper: upper? });
            problem.functions.push(polynomial(function, variables.len())?);
        }
        check_names(&problem.names)?;
        problem.validate().map(|()| Statement::plain(problem))
    }
}

impl Saved for Pcp {
    const FORMAT: &str = "polycp problem";
    const NEWEST: u32 = 3;
    type Plain = PlainProblem;

    /// What version 1 can hold is written as that, so that every release reads it.
    fn version(plain: &PlainProblem) -> u32 {
        if plain.source.is_some() { 3 } else { 1 + u32::from(plain.text.is_some()) }
    }

    fn save(&self, _: &Control) -> Result<PlainProblem> {
        self.validate()?;
        Ok(match self.statement.shared() {
            _ if self.has_objective() || self.statement.parameters.is_some() => {
                PlainProblem::of_source(&self.statement)
            }
            view if view.keeps_sums() => {
                PlainProblem { text: Some(self.to_string()), ..PlainProblem::default() }
            }
            view => PlainProblem::new(view),
        })
    }

    fn restore(plain: PlainProblem, version: u32, _: &Control) -> Result<Self> {
        let complaint = format!("its version is {version}, but its fields are those of another");
        require(version == Self::version(&plain), &complaint)?;
        plain.statement(Sharing::WhereItPays).map(Self::stated)
    }
}
