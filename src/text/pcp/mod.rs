//! Reading and writing problem files. `docs/reference/file-format.md` states the rules.

mod display;
mod interval;
mod label;
mod layout;
mod parameters;
#[cfg(test)]
mod tests;

use self::label::Label;
use self::layout::Entry;
use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::{Refusal, Sharing};
use crate::poly::Arithmetic;
use crate::problem::Sense;
use crate::problem::{Bounds, Problem, Statement};
use crate::text::{Names, Scope, Source, decode, nfg, nl, plain, quote};
use crate::{Error, Result};

impl Statement {
    /// Reads an `.nl` file, or a problem file in any encoding that [`decode`] knows.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if nl::is_nl(bytes) {
            nl::File::new(bytes)?.statement(nl::PairBounds::Flagged)
        } else {
            Self::read(&decode(bytes)?, Sharing::WhereItPays)
        }
    }

    pub fn read(text: &str, sharing: Sharing) -> Result<Self> {
        Self::read_lifting(text, sharing, &[])
    }

    /// The parameters in `lifted` become free variables. The text has been read without that before.
    fn read_lifting(text: &str, sharing: Sharing, lifted: &[usize]) -> Result<Self> {
        let source = Source::new(text)?;
        nfg::refuse_extensive(source)?;
        let entries = layout::entries(source)?;
        let pairs = entries.iter().filter(|entry| entry.label.is_pair()).collect_vec();
        let functions = vec![Default::default(); pairs.len()];
        let (mut problem, names) = match pairs.first().map(|entry| &entry.label) {
            Some(Label::Variable(..)) => {
                let (names, table) = declare_variables(source, &pairs)?;
                let bounds = vec![Bounds::default(); pairs.len()];
                (Problem { names, functions, bounds, ..Problem::default() }, table)
            }
            Some(_) => (Problem::new(functions), Names::numbered(pairs.len())),
            None => {
                let hint = "write a line like `x: x^2 - 2` for each variable";
                return Err(source.error(0, "the file is empty: it has no function", hint));
            }
        };
        let declared = parameters::declared(source, &entries)?;
        let mut scope = parameters::scope(source, names, &declared, lifted, &mut problem)?;
        read_lets(source, &entries, &mut scope)?;
        let mut is_taken = vec![false; pairs.len()];
        for (position, entry) in pairs.iter().enumerate() {
            let index = match (&pairs[0].label, &entry.label) {
                (Label::Variable(..), Label::Variable(_, range)) if !lifted.is_empty() => {
                    parameters::pair_within(
                        range,
                        position,
                        scope.expression(entry.body)?,
                        &mut scope,
                        &mut problem,
                    )?;
                    continue;
                }
                (Label::Variable(..), Label::Variable(name, range)) => {
                    problem.bounds[position] = range.bounds(*name, &mut scope)?;
                    position
                }
                (Label::None, Label::None) => position,
                (Label::Function(_), Label::Function(number)) => {
                    take_number(source, entry, *number, &mut is_taken)?
                }
                _ => return Err(mixed(source, entry)),
            };
            problem.functions[index] = scope.expression(entry.body)?;
        }
        for entry in entries.iter().filter(|entry| matches!(entry.label, Label::Where)) {
            for (difference, relation) in scope.chain(entry.body)? {
                problem.selection.require(difference, relation);
            }
        }
        if lifted.is_empty() {
            problem.start = read_start(source, &entries, &mut scope)?;
        }
        debug_assert!(!problem.bounds.iter().any(Bounds::is_empty));
        let objective = read_objective(source, &entries, &mut scope)?;
        let parameters =
            parameters::record(source, declared, &problem).filter(|_| lifted.is_empty());
        let statement = Self::with_objective(problem, scope.builder.finish(), objective, sharing);
        let mut statement = statement.map_err(|Refusal { error, at }| source.locate(at, error))?;
        statement.parameters = parameters;
        Ok(statement)
    }
}

#[cfg(test)]
impl std::str::FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Statement::read(text, Sharing::None).map(|statement| (**statement.shared()).clone())
    }
}

/// The names in the labels, as a list and as a table.
fn declare_variables(source: Source<'_>, pairs: &[&Entry<'_>]) -> Result<(Vec<String>, Names)> {
    let (mut list, mut names) =
        (Vec::with_capacity(pairs.len()), Names::with_capacity(pairs.len()));
    for entry in pairs {
        let Label::Variable(name, _) = &entry.label else { return Err(mixed(source, entry)) };
        if let Some(first) = names.declare(name.text) {
            let (line, _) = source.position(pairs[first].at);
            let hint = format!("line {line} has it already; give each variable one function");
            let cause = format!("repeated variable {}", quote(name.text));
            return Err(source.error(entry.at, cause, hint));
        }
        list.push(plain(name.text));
    }
    Ok((list, names))
}

/// All names are declared first, so that none is ever read as a product of others.
fn read_lets(source: Source<'_>, entries: &[Entry<'_>], scope: &mut Scope) -> Result<()> {
    let lets = entries.iter().filter_map(|entry| match entry.label {
        Label::Let(name) => Some((name, entry.body)),
        _ => None,
    });
    for (name, _) in lets.clone() {
        if let Some(index) = scope.names.declare(name.text) {
            let holder = if index < scope.variables { "a variable" } else { "another `let`" };
            let cause = format!("{} is the name of {holder}", quote(name.text));
            return Err(source.error(name.at, cause, "choose a new name"));
        }
    }
    for (name, body) in lets {
        let value = scope.expression(body)?;
        scope.builder.at = name.at;
        scope.values.push(scope.builder.share(value, Some(&plain(name.text))));
    }
    Ok(())
}

fn read_objective(
    source: Source<'_>,
    entries: &[Entry<'_>],
    scope: &mut Scope,
) -> Result<Option<(Sense, Polynomial)>> {
    let mut objectives = entries.iter().filter_map(|entry| {
        if let Label::Objective(sense) = entry.label { Some((sense, entry)) } else { None }
    });
    match (objectives.next(), objectives.next()) {
        (_, Some((_, second))) => Err(source.error(
            second.at,
            "a second objective",
            "keep one `minimize` or `maximize` line",
        )),
        (first, None) => {
            first.map(|(sense, entry)| Ok((sense, scope.expression(entry.body)?))).transpose()
        }
    }
}

/// A variable without a `start` line starts at 0.
fn read_start(
    source: Source<'_>,
    entries: &[Entry<'_>],
    scope: &mut Scope,
) -> Result<Option<Vec<f64>>> {
    let mut start = vec![None; scope.variables];
    for entry in entries {
        let Label::Start(name) = entry.label else { continue };
        let refuse = |cause: &str| {
            source.error(
                name.at,
                format!("{} {cause}", quote(name.text)),
                "write a line like `start x = 1.5`, once for a variable",
            )
        };
        let place = scope
            .names
            .find(name.text)
            .and_then(|i| start.get_mut(i))
            .ok_or_else(|| refuse("is no variable"))?;
        let value =
            scope.expression(entry.body)?.to_constant().map(|value| f64::rounded(&value, 0));
        let value = value
            .filter(|value| value.abs() < f64::MAX)
            .ok_or_else(|| refuse("has to start at a number within the range of doubles"))?;
        if place.replace(value).is_some() {
            return Err(refuse("has a start already"));
        }
    }
    Ok(start
        .iter()
        .any(Option::is_some)
        .then(|| start.into_iter().map(Option::unwrap_or_default).collect_vec()))
}

/// The index of the function f`number`, which no other line may have.
fn take_number(
    source: Source<'_>,
    entry: &Entry<'_>,
    number: usize,
    is_taken: &mut [bool],
) -> Result<usize> {
    let cause = match number.checked_sub(1).and_then(|index| is_taken.get_mut(index)) {
        Some(taken @ false) => {
            *taken = true;
            return Ok(number - 1);
        }
        Some(true) => format!("f{number} is repeated"),
        None => "this number leaves a gap".to_owned(),
    };
    let hint = format!("number the functions from f1 to f{}, each once", is_taken.len());
    Err(source.error(entry.at, cause, hint))
}

fn mixed(source: Source<'_>, entry: &Entry<'_>) -> Error {
    let hint = "label all functions alike, or none; to go on with a line, end it with an operator";
    source.error(entry.at, "this function is not labelled as the first one is", hint)
}
