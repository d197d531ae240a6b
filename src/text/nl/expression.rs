//! The expressions of an `.nl` file, which are in prefix order with one node in each record.

use malachite::Rational;

use super::input::Input;
use crate::expr::{Budget, Builder, Extremum, FUNCTIONS, Function, Operator, Term};
use crate::text::{Float, quote};
use crate::{Error, Polynomial, Result, limits};
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use std::ops::Range;

pub(super) const EXACT: &str = "polycp takes + - * /, powers, sqrt, abs, min, max, exp, log and the trigonometric and hyperbolic functions";

/// The operators that are refused, by their codes.
#[rustfmt::skip]
const REFUSED: &[(usize, &str)] = &[
    (4, "mod"), (13, "floor"), (14, "ceil"), (20, "or"), (21, "and"), (22, "<"), (23, "<="),
    (24, "="), (28, ">="), (29, ">"), (30, "!="), (34, "not"), (35, "if"), (48, "atan2"),
    (55, "div"), (56, "precision"), (57, "round"), (58, "trunc"), (59, "count"), (60, "numberof"),
    (61, "numberof"), (62, "atleast"), (63, "atmost"), (64, "piecewise-linear term"), (65, "if"),
    (66, "exactly"), (67, "!atleast"), (68, "!atmost"), (69, "!exactly"), (70, "forall"),
    (71, "exists"), (72, "==>"), (73, "<==>"), (74, "alldiff"), (75, "!alldiff"), (80, "signpow"),
];

/// The code of 1/(1 + exp(−x)).
const LOGISTIC: usize = 79;

/// An exponent that has been through a few operations on doubles is this near its fraction.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// One double in a billion is that near a fraction with such a denominator by chance.
const SIMPLE_DENOMINATOR: u32 = 1000;

/// Where a number stands, which decides the fraction that it means.
#[derive(Clone, Copy, PartialEq)]
enum NumberRole {
    Coefficient,
    Exponent,
}

pub(super) struct Expressions {
    pub builder: Builder,
    variables: usize,
    /// The defined variables, which are numbered after the others.
    pub defined: Vec<Option<Polynomial>>,
}

/// An operator that waits for its operands.
struct Pending {
    code: usize,
    at: usize,
    role: NumberRole,
    /// The places of its operands on the stack of values.
    operands: Range<usize>,
}

impl Expressions {
    pub fn new(variables: usize, defined: usize) -> Self {
        Self { builder: Builder::new(variables), variables, defined: vec![None; defined] }
    }

    /// It does not recurse, so a chain of operators may have any length.
    pub fn read(&mut self, input: &mut Input<'_>) -> Result<Polynomial> {
        let (mut pending, mut values) = (Vec::<Pending>::new(), Vec::new());
        loop {
            let role = pending.last().map_or(NumberRole::Coefficient, |last| match last.code {
                5 if values.len() > last.operands.start => NumberRole::Exponent,
                _ => last.role,
            });
            match input.key()? {
                b'o' => pending.push(Pending::read(input, role, values.len())?),
                key => values.push(self.leaf(key, role, input)?.terms),
            }
            limits::TERMS.check(values.len().saturating_sub(1))?;
            while let Some(operator) = pending.pop_if(|last| last.operands.end == values.len()) {
                let operands = values.split_off(operator.operands.start);
                values.push(self.apply(&operator, operands, input)?);
            }
            if pending.is_empty() {
                return self.builder.budget.sum(values.pop().unwrap_or_default());
            }
        }
    }

    /// Takes the number of a variable, which may be a defined one.
    pub fn variable(&mut self, input: &mut Input<'_>) -> Result<Polynomial> {
        let index = input.index("variable", self.variables + self.defined.len())?;
        match index.checked_sub(self.variables).map(|k| &self.defined[k]) {
            None => Ok(Polynomial::variable(index)),
            Some(Some(value)) => self.builder.budget.copy_of(value),
            Some(None) => {
                Err(input.error(format!("variable {index} is used before it is defined")))
            }
        }
    }

    fn leaf(&mut self, key: u8, role: NumberRole, input: &mut Input<'_>) -> Result<Polynomial> {
        let value = match key {
            b'v' => self.variable(input)?,
            b'n' if role == NumberRole::Exponent => simplest(input.real()?)?.into(),
            b'n' => decimal(input.real()?, &mut self.builder.budget)?.into(),
            b's' => Polynomial::constant(input.short_integer()?),
            b'l' => Polynomial::constant(input.integer()?),
            b'f' | b'h' => {
                return Err(input.unsupported(input.field(), "an imported function", EXACT));
            }
            other => {
                let found = quote(&char::from(other).to_string());
                return Err(input.error(format!("expected an expression, found {found}")));
            }
        };
        input.end_record().map(|()| value)
    }

    fn apply(
        &mut self,
        &Pending { code, at, .. }: &Pending,
        mut operands: Vec<Vec<Term>>,
        input: &Input<'_>,
    ) -> Result<Vec<Term>> {
        let builder = &mut self.builder;
        builder.at = if code == 5 { input.field() } else { at };
        if let (1 | 6 | 16, Some(last)) = (code, operands.last_mut()) {
            builder.budget.negate(last)?;
        }
        let operator = match code {
            2 => Operator::Product,
            3 => Operator::Quotient,
            5 => Operator::Power,
            LOGISTIC => {
                let half = builder.apply(
                    &Operator::Quotient,
                    [operands, vec![Polynomial::constant(2).terms]].concat(),
                )?;
                let tangent = builder.apply(&Operator::Call(Function::Tanh), vec![half])?;
                return Ok(
                    ((Polynomial::from_terms(tangent) + 1) * Rational::from_signeds(1, 2)).terms
                );
            }
            6 => {
                operands = vec![operands.concat(), Vec::new()];
                Operator::Extremum(Extremum::Max)
            }
            11 => Operator::Extremum(Extremum::Min),
            12 => Operator::Extremum(Extremum::Max),
            _ => function(code).map_or(Operator::Sum, Operator::Call),
        };
        builder.apply(&operator, operands).map_err(|error| input.locate_at(builder.at, error))
    }
}

impl Pending {
    /// `first` is the place that its first operand will have.
    fn read(input: &mut Input<'_>, role: NumberRole, first: usize) -> Result<Self> {
        let (at, code) = (input.field(), input.count()?);
        input.end_record()?;
        let count = match code {
            16 | LOGISTIC => 1,
            _ if function(code).is_some() => 1,
            0..=3 | 5 | 6 => 2,
            11 | 12 | 54 => {
                input.start_record()?;
                input.count().and_then(|count| input.end_record().map(|()| count))?
            }
            _ => return Err(refusal(input, at, code)),
        };
        Ok(Self { code, at, role, operands: first..first.saturating_add(count) })
    }
}

fn function(code: usize) -> Option<Function> {
    FUNCTIONS.iter().find(|known| known.2 == code).map(|known| known.0)
}

fn refusal(input: &Input<'_>, at: usize, code: usize) -> Error {
    match REFUSED.iter().find(|known| known.0 == code) {
        Some((_, name)) => input.unsupported(at, &format!("the function `{name}`"), EXACT),
        None => input.unsupported(at, &format!("the operator with code {code}"), EXACT),
    }
}

/// The shortest decimal that rounds to `value`.
pub(super) fn decimal(value: f64, budget: &mut Budget) -> Result<Rational> {
    let number = Float::Decimal.to_rational(value)?;
    budget.copy(&number).map(|()| number)
}

/// The simple fraction that rounds to `value`, or is within rounding of it; or else its decimal.
fn simplest(value: f64) -> Result<Rational> {
    let decimal = Float::Decimal.to_rational(value)?;
    let exact = Rational::try_from_float_simplest(value)
        .ok()
        .filter(|q| limits::DEGREE.check(q.denominator_ref()).is_ok());
    let slack = Float::Binary.to_rational(ROUNDING * value.abs().max(1.0))?;
    let near =
        Rational::simplest_rational_in_closed_interval(&(&decimal - &slack), &(&decimal + slack));
    Ok(exact
        .or((near != 0 && *near.denominator_ref() <= SIMPLE_DENOMINATOR).then_some(near))
        .unwrap_or(decimal))
}
