//! The expressions of an `.nl` file, which are in prefix order with one node in each record.

use malachite::Rational;

use super::input::Input;
use crate::expr::{Budget, Builder, Extremum, Operator, Term};
use crate::text::{Float, quote};
use crate::{Error, Polynomial, Result, limits};
use std::ops::Range;

pub(super) const EXACT: &str = "polycp takes + - * /, constant powers, sqrt, abs, min and max";

/// The operators that are refused, by their codes.
#[rustfmt::skip]
const REFUSED: &[(usize, &str)] = &[
    (4, "mod"), (13, "floor"), (14, "ceil"), (20, "or"), (21, "and"), (22, "<"), (23, "<="),
    (24, "="), (28, ">="), (29, ">"), (30, "!="), (34, "not"), (35, "if"), (37, "tanh"),
    (38, "tan"), (40, "sinh"), (41, "sin"), (42, "log10"), (43, "log"), (44, "exp"), (45, "cosh"),
    (46, "cos"), (47, "atanh"), (48, "atan2"), (49, "atan"), (50, "asinh"), (51, "asin"),
    (52, "acosh"), (53, "acos"), (55, "div"), (56, "precision"), (57, "round"), (58, "trunc"),
    (59, "count"), (60, "numberof"), (61, "numberof"), (62, "atleast"), (63, "atmost"),
    (64, "piecewise-linear term"), (65, "if"), (66, "exactly"), (70, "forall"), (71, "exists"),
    (72, "==>"), (73, "<==>"), (74, "alldiff"),
];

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
            5 => {
                let exponent = builder.budget.sum(operands.pop().unwrap_or_default())?;
                let refusal =
                    || input.unsupported(at, "an exponent that is not a rational constant", EXACT);
                let exponent = builder.constant(&exponent)?.ok_or_else(refusal)?;
                let power = builder.apply(&Operator::Power(exponent.clone()), operands);
                return power.map_err(|error| input.locate_power(input.field(), &exponent, error));
            }
            6 => {
                operands = vec![operands.concat(), Vec::new()];
                Operator::Extremum(Extremum::Max)
            }
            11 => Operator::Extremum(Extremum::Min),
            12 => Operator::Extremum(Extremum::Max),
            15 => Operator::Abs,
            39 => Operator::Power(Rational::from_signeds(1, 2)),
            _ => Operator::Sum,
        };
        builder.apply(&operator, operands).map_err(|error| input.locate_at(at, error))
    }
}

impl Pending {
    /// `first` is the place that its first operand will have.
    fn read(input: &mut Input<'_>, role: NumberRole, first: usize) -> Result<Self> {
        let (at, code) = (input.field(), input.count()?);
        input.end_record()?;
        let count = match code {
            15 | 16 | 39 => 1,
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

/// The simplest fraction that rounds to `value`.
fn simplest(value: f64) -> Result<Rational> {
    Rational::try_from_float_simplest(value).or_else(|_| Float::Decimal.to_rational(value))
}
