//! The `param` lines of a file, and reading it again with other values or with variables in their place.

use std::sync::Arc;

use malachite::Rational;

use super::interval::Range;
use super::label::Label;
use super::layout::Entry;
use crate::collecting::Collect;
use crate::expr::{Extremum, Node, Sharing};
use crate::poly::Arithmetic;
use crate::problem::{Parameters, Problem, Relation, Statement};
use crate::text::expression::Scope;
use crate::text::lexer::{Kind, Token};
use crate::text::names::{Names, plain};
use crate::text::source::{Source, quote};
use crate::{Bounds, Polynomial, Result};

/// Each with its name, its place and its value.
pub(super) struct Declared<'a> {
    name: Token<'a>,
    span: std::ops::Range<usize>,
    value: Rational,
}

pub(super) fn declared<'a>(source: Source<'_>, entries: &[Entry<'a>]) -> Result<Vec<Declared<'a>>> {
    let read = |entry: &Entry<'a>| {
        let Label::Parameter(name) = entry.label else { return Ok(None) };
        let (mut scope, mut end) = (Scope::new(Names::with_capacity(0)), entry.body);
        let value = scope
            .expression(entry.body)
            .ok()
            .and_then(|value| scope.builder.constant(&value).ok()?);
        let refusal = || {
            source.error(
                name.at,
                format!("{} has to be a rational number", quote(name.text)),
                "write a line like `param tax = 0.1`",
            )
        };
        while end.token.kind != Kind::End {
            end.advance();
        }
        Ok(Some(Declared {
            name,
            span: entry.body.token.at..end.previous.at + end.previous.text.len(),
            value: value.ok_or_else(refusal)?,
        }))
    };
    entries.iter().filter_map(|entry| read(entry).transpose()).try_collect_vec()
}

/// The scope of a problem's variables. The parameters in `lifted` become free variables after them, and the others constants.
pub(super) fn scope(
    source: Source<'_>,
    mut names: Names,
    declared: &[Declared<'_>],
    lifted: &[usize],
    problem: &mut Problem,
) -> Result<Scope> {
    let declare = |names: &mut Names, own: &Declared<'_>| match names.declare(own.name.text) {
        Some(_) => Err(source.error(
            own.name.at,
            format!("{} is the name of a variable or another parameter", quote(own.name.text)),
            "choose a new name",
        )),
        None => Ok(()),
    };
    for own in lifted.iter().map(|&k| &declared[k]) {
        declare(&mut names, own)?;
        problem.names.push(plain(own.name.text));
        problem.bounds.push(Bounds::free());
        problem.functions.push(Polynomial::default());
    }
    let mut scope = Scope::new(names);
    for (_, own) in declared.iter().enumerate().filter(|(k, _)| !lifted.contains(k)) {
        declare(&mut scope.names, own)?;
        scope.values.push(own.value.clone().into());
    }
    Ok(scope)
}

/// Gives a variable its bounds and its function. Between bounds that move, it is free, and equal to the nearest point
/// there to itself less its function.
pub(super) fn pair_within(
    range: &Range<'_>,
    variable: usize,
    function: Polynomial,
    scope: &mut Scope,
    problem: &mut Problem,
) -> Result<()> {
    let (x, [lower, upper]) = (Polynomial::variable(variable), range.expressions(scope)?);
    let constant = |end: &Option<Polynomial>| {
        end.as_ref().map_or(Some(None), |end| end.to_constant().map(Some))
    };
    if let Some((lower, upper)) = constant(&lower).zip(constant(&upper)) {
        (problem.bounds[variable], problem.functions[variable]) =
            (Bounds { lower, upper }, function);
        return Ok(());
    }
    lower
        .iter()
        .zip(&upper)
        .for_each(|(lower, upper)| problem.selection.require(upper - lower, Relation::AtLeast));
    let mut nearest = &x - function;
    for (which, end) in [(Extremum::Max, &lower), (Extremum::Min, &upper)] {
        nearest = match end {
            Some(end) if lower == upper => end.clone(),
            Some(end) => scope.builder.node(Node::Extremum(which, vec![nearest, end.clone()]))?,
            None => nearest,
        };
    }
    (problem.bounds[variable], problem.functions[variable]) = (Bounds::free(), x - nearest);
    Ok(())
}

pub(super) fn record(
    source: Source<'_>,
    declared: Vec<Declared<'_>>,
    problem: &Problem,
) -> Option<Arc<Parameters>> {
    let (values, spans): (Vec<_>, _) =
        declared.into_iter().map(|own| ((plain(own.name.text), own.value), own.span)).unzip();
    (!values.is_empty()).then(|| {
        Arc::new(Parameters {
            text: source.text.into(),
            values,
            spans,
            names: problem.names.clone(),
            bounds: problem.bounds.clone(),
        })
    })
}

impl Statement {
    /// With these values of its parameters, of which those in `lifted` become free variables after the others. What
    /// a caller has changed since it was read stays so.
    pub fn reread(&self, values: &[Rational], lifted: &[usize]) -> Result<Self> {
        let (Some(parameters), old) = (&self.parameters, self.written()) else {
            return Ok(self.clone());
        };
        let mut new =
            Self::read_lifting(&parameters.text_with(values), Sharing::WhereItPays, lifted)?;
        let changed =
            (0..old.size()).filter(|&i| old.bounds[i] != parameters.bounds[i]).collect_vec();
        if !lifted.is_empty()
            && changed.iter().any(|&i| new.written().bounds[i] != parameters.bounds[i])
        {
            return Err(crate::Error::Invalid(
                "a bound that depends on a parameter has been replaced".into(),
            ));
        }
        let start = old.start.as_ref().map(|start| {
            start
                .iter()
                .copied()
                .chain(lifted.iter().map(|&k| f64::rounded(&values[k], 0)))
                .collect_vec()
        });
        if !changed.is_empty() || old.names != parameters.names || start != new.written().start {
            new.change(|problem| {
                changed.iter().for_each(|&i| problem.bounds[i] = old.bounds[i].clone());
                problem.names[..old.size()].clone_from_slice(&old.names);
                problem.start.clone_from(&start);
            });
        }
        Ok(new)
    }
}
