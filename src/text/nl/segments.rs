//! The segments of an `.nl` file, checked against its header.

use malachite::Rational;

use super::Header;
use super::expression::{EXACT, Expressions, decimal};
use super::input::{Input, REWRITE};
use crate::collecting::Collect;
use crate::expr::{Builder, Graph, Term};
use crate::order::Monomial;
use crate::problem::Sense;
use crate::text::quote;
use crate::{Bounds, Error, ParseError, Polynomial, Result};

/// A model as the file states it.
pub(super) struct NlModel {
    pub bounds: Vec<Bounds>,
    pub constraints: Vec<(Polynomial, Constraint)>,
    pub start: Option<Vec<f64>>,
    pub objective: Option<(Sense, Polynomial)>,
}

/// What is asked of the body of a constraint.
pub(super) enum Constraint {
    Within(Bounds),
    /// To be the function of `variable`, with those of its bounds that the flags name.
    Complements {
        variable: usize,
        lower: bool,
        upper: bool,
    },
}

/// The two parts of a constraint or an objective, once each has been read.
#[derive(Clone, Default)]
struct Body {
    at: usize,
    is_maximized: bool,
    nonlinear: Option<Polynomial>,
    linear: Option<Vec<Term>>,
}

struct SegmentReader<'a, 'b> {
    input: &'a mut Input<'b>,
    header: &'a Header,
    /// Of the constraints and then the objectives, as far as they are known.
    names: &'a [String],
    expressions: Expressions,
    rows: Vec<Body>,
    objectives: Vec<Body>,
    constraints: Option<Vec<Constraint>>,
    bounds: Option<Vec<Bounds>>,
    start: Option<Vec<f64>>,
}

pub(super) fn read(
    input: &mut Input<'_>,
    header: &Header,
    names: &[String],
) -> Result<(NlModel, Graph)> {
    let mut reader = SegmentReader {
        input,
        header,
        names,
        expressions: Expressions::new(header.variables, header.defined_variables),
        rows: vec![Body::default(); header.constraints],
        objectives: vec![Body::default(); header.objectives],
        constraints: None,
        bounds: None,
        start: None,
    };
    while !reader.input.is_exhausted() {
        reader.segment()?;
    }
    reader.check_complete()?;
    reader.finish()
}

impl SegmentReader<'_, '_> {
    fn segment(&mut self) -> Result<()> {
        let (key, at) = (self.input.key()?, self.input.field());
        let is_repeated = match key {
            b'C' | b'O' => self.nonlinear_part(key == b'O', at)?,
            b'J' | b'G' => self.linear_part(key == b'G')?,
            b'V' => self.defined_variable()?,
            b'r' => self.ranges()?,
            b'b' => self.variable_bounds()?,
            b'x' => self.starting_point()?,
            b'd' | b'k' | b'S' => self.skip(key).map(|()| false)?,
            b'F' => return self.refuse_function(at),
            b'L' => return Err(self.input.unsupported(at, "a logical constraint", EXACT)),
            _ => {
                let found = quote(&char::from(key).to_string());
                return Err(self.input.error(format!("expected a segment, found {found}")));
            }
        };
        if is_repeated {
            Err(self.input.error_at(at, "this segment is repeated", REWRITE))
        } else {
            Ok(())
        }
    }

    /// This and the other readers of a segment tell whether it has been read before.
    fn nonlinear_part(&mut self, is_objective: bool, at: usize) -> Result<bool> {
        let index = self.row_index(is_objective)?;
        let is_maximized = is_objective && self.input.integer()? != 0;
        self.input.end_record()?;
        let name = self.names.get(index + if is_objective { self.header.constraints } else { 0 });
        let value = self.expressions.read(self.input).map_err(|error| {
            match (self.input.locate(error), name) {
                (Error::Parse(error), Some(name)) => {
                    ParseError { cause: format!("{}, in {}", error.cause, quote(name)), ..error }
                        .into()
                }
                (error, _) => error,
            }
        })?;
        let body = self.body(is_objective, index);
        (body.at, body.is_maximized) = (at, is_maximized);
        Ok(body.nonlinear.replace(value).is_some())
    }

    fn linear_part(&mut self, is_objective: bool) -> Result<bool> {
        let (index, count) = (self.row_index(is_objective)?, self.input.count()?);
        let terms = self.records(count, |reader| {
            let variable = reader.input.index("variable", reader.header.variables)?;
            Ok((Monomial::power(variable, 1), reader.coefficient()?))
        })?;
        Ok(self.body(is_objective, index).linear.replace(terms).is_some())
    }

    fn defined_variable(&mut self) -> Result<bool> {
        let Header { variables, defined_variables, .. } = *self.header;
        let index = self.input.index("variable", variables + defined_variables)?;
        let Some(k) = index.checked_sub(variables) else {
            return Err(self.input.error(format!("variable {index} is not a defined one")));
        };
        let (count, _place_of_use) = (self.input.count()?, self.input.integer()?);
        let mut parts = self.records(count, |reader| {
            let (variable, factor) =
                (reader.expressions.variable(reader.input)?, reader.coefficient()?);
            reader.expressions.builder.budget.multiply(variable, factor.into())
        })?;
        parts.push(self.expressions.read(self.input)?);
        let value = self.expressions.builder.budget.total(parts)?;
        Ok(self.expressions.defined[k]
            .replace(self.expressions.builder.share(value, None))
            .is_some())
    }

    fn ranges(&mut self) -> Result<bool> {
        let mut is_paired = vec![false; self.header.variables];
        let constraints = self.records(self.header.constraints, |reader| {
            let kind = reader.input.key()?;
            if kind != b'5' {
                return reader.range(kind).map(Constraint::Within);
            }
            let (flags, number) = (reader.input.count()?, reader.input.count()?);
            match number.checked_sub(1).and_then(|variable| is_paired.get_mut(variable)) {
                _ if flags > 3 => {
                    Err(reader.input.error(format!("{flags} is no kind of complementarity")))
                }
                Some(paired @ false) => {
                    *paired = true;
                    let (lower, upper) = (flags & 1 != 0, flags & 2 != 0);
                    Ok(Constraint::Complements { variable: number - 1, lower, upper })
                }
                Some(true) => Err(reader.input.error("two constraints complement this variable")),
                None => {
                    Err(reader.input.error("this constraint complements no variable of the model"))
                }
            }
        })?;
        Ok(self.constraints.replace(constraints).is_some())
    }

    fn variable_bounds(&mut self) -> Result<bool> {
        let bounds = self.records(self.header.variables, |reader| {
            let kind = reader.input.key()?;
            reader.range(kind)
        })?;
        Ok(self.bounds.replace(bounds).is_some())
    }

    fn starting_point(&mut self) -> Result<bool> {
        let (count, mut start) = (self.input.count()?, vec![0.0; self.header.variables]);
        self.records(count, |reader| {
            let (variable, value) =
                (reader.input.index("variable", start.len())?, reader.input.real()?);
            start[variable] = if value.is_finite() { value } else { 0.0 };
            Ok(())
        })?;
        Ok(count > 0 && self.start.replace(start).is_some())
    }

    /// Initial duals, the lengths of columns and suffixes change no solution.
    fn skip(&mut self, key: u8) -> Result<()> {
        let has_reals = key == b'd' || key == b'S' && self.input.count()? & 4 != 0;
        let count = self.input.count()?;
        if key == b'S' && matches!(self.input.name()?.as_str(), "sos" | "sosno") {
            let hint = "state it by complementarity";
            return Err(self.input.unsupported(self.input.field(), "a special ordered set", hint));
        }
        let skipped = self.records(count, |Self { input, .. }| {
            input.count()?;
            match key {
                b'k' => Ok(()),
                _ if has_reals => input.real().map(drop),
                _ => input.integer().map(drop),
            }
        });
        skipped.map(drop)
    }

    fn refuse_function(&mut self, at: usize) -> Result<()> {
        (0..3).try_for_each(|_| self.input.integer().map(drop))?;
        let what = format!("the imported function {}", quote(&self.input.name()?));
        Err(self.input.unsupported(at, &what, EXACT))
    }

    fn range(&mut self, kind: u8) -> Result<Bounds> {
        let (lower, upper) = match kind {
            b'0' => (self.bound(f64::NEG_INFINITY)?, self.bound(f64::INFINITY)?),
            b'1' => (None, self.bound(f64::INFINITY)?),
            b'2' => (self.bound(f64::NEG_INFINITY)?, None),
            b'3' => (None, None),
            b'4' => return self.coefficient().map(Bounds::fixed),
            _ => {
                let found = quote(&char::from(kind).to_string());
                return Err(self.input.error(format!("expected a kind of bound, found {found}")));
            }
        };
        Ok(Bounds { lower, upper })
    }

    fn bound(&mut self, absent: f64) -> Result<Option<Rational>> {
        let value = self.input.real()?;
        (value != absent).then(|| decimal(value, &mut self.expressions.builder.budget)).transpose()
    }

    fn coefficient(&mut self) -> Result<Rational> {
        decimal(self.input.real()?, &mut self.expressions.builder.budget)
    }

    /// Ends the first record of a segment, and reads the `count` that follow it.
    fn records<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.input.end_record()?;
        let mut items = Vec::new();
        for _ in 0..count {
            self.input.start_record()?;
            items.push(read(self)?);
            self.input.end_record()?;
        }
        Ok(items)
    }

    fn row_index(&mut self, is_objective: bool) -> Result<usize> {
        match is_objective {
            true => self.input.index("objective", self.header.objectives),
            false => self.input.index("constraint", self.header.constraints),
        }
    }

    fn body(&mut self, is_objective: bool, index: usize) -> &mut Body {
        if is_objective { &mut self.objectives[index] } else { &mut self.rows[index] }
    }

    /// A file that is cut off between two segments shows only here.
    fn check_complete(&self) -> Result<()> {
        let fail = |lack: String| {
            Err(self.input.error(format!("the file is cut off or inconsistent: {lack}")))
        };
        for (bodies, key) in [(&self.rows, 'C'), (&self.objectives, 'O')] {
            if let Some(k) = bodies.iter().position(|body| body.nonlinear.is_none()) {
                return fail(format!("it has no segment {key}{k}"));
            }
        }
        if self.constraints.is_none() && self.header.constraints > 0 {
            return fail("it has no segment r, with the ranges of the constraints".into());
        }
        let pairs = self.constraints.iter().flatten();
        if pairs.filter(|c| matches!(c, Constraint::Complements { .. })).count() < self.header.pairs
        {
            return fail("it has fewer complementarity constraints than the header says".into());
        }
        if self.bounds.is_none() {
            return fail("it has no segment b, with the bounds of the variables".into());
        }
        for (bodies, key, expected) in [
            (&self.rows, 'J', self.header.constraint_entries),
            (&self.objectives, 'G', self.header.objective_entries),
        ] {
            let found = bodies.iter().flat_map(|body| &body.linear).map(Vec::len).sum::<usize>();
            if found != expected {
                return fail(format!(
                    "its {key} segments have {found} entries, and the header says {expected}"
                ));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<(NlModel, Graph)> {
        let mut builder = self.expressions.builder;
        let whole = |body: Body, builder: &mut Builder| {
            let mut terms = body.linear.unwrap_or_default();
            builder.budget.gather(&mut terms, body.nonlinear.unwrap_or_default())?;
            builder.budget.sum(terms)
        };
        let mut objective = None;
        for body in self.objectives {
            let (at, sense) =
                (body.at, if body.is_maximized { Sense::Maximize } else { Sense::Minimize });
            let function = whole(body, &mut builder)?;
            if builder.constant(&function)?.is_none()
                && objective.replace((sense, function)).is_some()
            {
                return Err(self.input.unsupported(
                    at,
                    "a second objective that is not constant",
                    "keep one active",
                ));
            }
        }
        let bodies = self.rows.into_iter().map(|row| whole(row, &mut builder)).try_collect_vec()?;
        let constraints =
            bodies.into_iter().zip(self.constraints.unwrap_or_default()).collect_vec();
        Ok((
            NlModel {
                bounds: self.bounds.unwrap_or_default(),
                constraints,
                start: self.start,
                objective,
            },
            builder.finish(),
        ))
    }
}
