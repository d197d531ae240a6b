//! Variables that have one value at every solution.

use std::collections::VecDeque;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedRoot, Height};
use malachite::base::num::basic::traits::Zero;

use super::Reduced;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::order::Monomial;
use crate::problem::{Problem, Selection};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// A value is not put in if a power of it would have more bits than this. A chain of squarings
/// doubles them with each link.
const MAX_BITS: u64 = 1 << 16;

pub(crate) enum Forced {
    Nothing,
    NoSolution,
    Some(Box<Reduced>),
}

/// What one variable's own condition says of it.
enum Consequence {
    Open,
    Impossible,
    Value(Rational),
}

struct Fixer<'a> {
    problem: &'a Problem,
    values: Vec<Option<Rational>>,
    ranges: Vec<Interval>,
    selection: Selection,
    degree: u64,
}

/// Fixes variables for as long as their bounds, their own functions or side equations force them.
pub(crate) fn fix_forced(problem: &Problem, control: &Control) -> Result<Forced> {
    let mut users = vec![Vec::new(); problem.size()];
    for (i, function) in problem.functions.iter().enumerate() {
        function.occurring().into_iter().for_each(|j| users[j].push(i));
    }
    let mut fixer = Fixer {
        problem,
        values: vec![None; problem.size()],
        ranges: problem.bounds.iter().map(Interval::of_bounds).collect_vec(),
        selection: problem.selection.clone(),
        degree: problem.functions.iter().map(Polynomial::degree).max().unwrap_or(0).into(),
    };
    if !fixer.use_side_equations() {
        return Ok(Forced::NoSolution);
    }
    let (mut pending, mut is_pending) =
        (VecDeque::from_iter(0..problem.size()), vec![true; problem.size()]);
    while let Some(i) = pending.pop_front() {
        control.check_every(i)?;
        is_pending[i] = false;
        match fixer.consequence(i) {
            Consequence::Impossible => return Ok(Forced::NoSolution),
            Consequence::Value(value) if fixer.fix(i, &value) => {
                pending.extend(
                    users[i]
                        .iter()
                        .filter(|&&user| !std::mem::replace(&mut is_pending[user], true)),
                );
            }
            _ => {}
        }
    }
    Ok(fixer.finish())
}

impl Reduced {
    /// With `values` put for some variables, whose own conditions are known to hold then.
    pub fn fixing(problem: &Problem, selection: &Selection, values: &[Option<Rational>]) -> Self {
        let put_in = |p: &Polynomial| p.specialize(|i| values[i].as_ref());
        let image = |(value, range): (&Option<Rational>, &Bounds)| {
            value.as_ref().map(|value| (value.clone().into(), range.side_of(value)))
        };
        Self::new(
            problem,
            &problem.functions.iter().map(put_in).collect_vec(),
            &selection.map(put_in),
            values.iter().zip(&problem.bounds).map(image).collect_vec(),
        )
    }
}

/// The variable, slope and root of an affine function of one variable.
fn sole_root(function: &Polynomial) -> Option<(usize, Rational, Rational)> {
    let &[variable] = &function.occurring()[..] else { return None };
    let slope = function.coefficient(&Monomial::power(variable, 1));
    (function.degree() == 1).then(|| (variable, slope.clone(), -function.constant_term() / slope))
}

/// The positive root of c·x^k − d, if c and d are positive and it is a fraction. The algebra would take seconds
/// over the root of a numeraire to a power like 0.2155.
fn rational_radical(function: &Polynomial, variable: usize) -> Option<Rational> {
    let (index, constant) = (function.degree(), function.constant_term());
    let c = function.coefficient(&Monomial::power(variable, index));
    (function.terms().len() == 2 && c > 0 && constant < 0).then_some(())?;
    (-constant / c).checked_root(u64::from(index))
}

impl Fixer<'_> {
    /// Says whether the value was taken.
    fn fix(&mut self, variable: usize, value: &Rational) -> bool {
        let is_taken = self.values[variable].is_none()
            && value.height_significant_bits() * self.degree <= MAX_BITS;
        if is_taken {
            (self.ranges[variable], self.values[variable]) =
                (Interval::of(value), Some(value.clone()));
        }
        is_taken
    }

    /// An equation like `x = 1` fixes x, whose own condition becomes a side condition. False if the
    /// value is out of bounds.
    fn use_side_equations(&mut self) -> bool {
        // The list grows as it is read.
        for k in 0.. {
            let Some(equation) = self.selection.equations.get(k) else { break };
            let Some((i, _, value)) = sole_root(&equation.specialize(|j| self.values[j].as_ref()))
            else {
                continue;
            };
            if self.problem.elementary.contains_key(&i) {
                continue;
            }
            let (range, function) = (&self.problem.bounds[i], &self.problem.functions[i]);
            if range.lower().is_some_and(|lower| value < *lower)
                || range.upper().is_some_and(|upper| value > *upper)
            {
                return false;
            } else if self.fix(i, &value) && !range.is_fixed() {
                match range.side_of(&value) {
                    Side::Lower => self.selection.nonnegative.push(function.clone()),
                    Side::Inside | Side::Within => self.selection.equations.push(function.clone()),
                    Side::Upper => self.selection.nonnegative.push(-function),
                }
            }
        }
        true
    }

    /// A value is given only if the variable's condition then holds on all the box that is left.
    fn consequence(&self, i: usize) -> Consequence {
        let (range, function) = (&self.problem.bounds[i], &self.problem.functions[i]);
        let at = |bound: Option<&Rational>| {
            bound.cloned().map_or(Consequence::Impossible, Consequence::Value)
        };
        if self.values[i].is_some() {
            return Consequence::Open;
        } else if range.is_fixed() {
            return at(range.lower());
        } else if let Some(outer) = self.problem.elementary.get(&i) {
            return match (Polynomial::variable(i) - function)
                .specialize(|j| self.values[j].as_ref())
                .to_constant()
            {
                Some(b) if !outer.is_defined_at(&b) => Consequence::Impossible,
                constant => constant
                    .and_then(|b| outer.exactly(&b))
                    .map_or(Consequence::Open, Consequence::Value),
            };
        }
        let values = Interval::evaluate(function, |j| self.ranges[j]);
        if values.low > 0.0 {
            return at(range.lower());
        } else if values.high < 0.0 {
            return at(range.upper());
        } else if values.low == 0.0
            && range.lower() == Some(&Rational::ZERO)
            && self.rises_from_zero(i)
        {
            return at(range.lower());
        }
        let is_known = |j: usize| j == i || self.values[j].is_some();
        let is_dropped =
            |monomial: &Monomial| monomial.powers().any(|(j, _)| self.ranges[j] == Interval::ZERO);
        if !function.terms().all(|(monomial, _)| {
            monomial.powers().all(|(j, _)| is_known(j)) || is_dropped(monomial)
        }) {
            return Consequence::Open;
        }
        let own = function.specialize(|j| self.values[j].as_ref());
        if i >= self.problem.shown()
            && *range == Bounds::default()
            && let Some(root) = rational_radical(&own, i)
        {
            return Consequence::Value(root);
        }
        match sole_root(&own) {
            Some((j, slope, root)) if j == i && (slope > 0 || *range == Bounds::free()) => {
                let root =
                    range.lower().into_iter().fold(root, |root, lower| root.max(lower.clone()));
                Consequence::Value(
                    range.upper().into_iter().fold(root, |root, upper| root.min(upper.clone())),
                )
            }
            _ => Consequence::Open,
        }
    }

    /// Whether no term is negative and one is a power of the function's own variable, so that the
    /// function is positive wherever that variable is.
    fn rises_from_zero(&self, i: usize) -> bool {
        let mut terms = self.problem.functions[i].terms();
        let range = |monomial: &Monomial, c: &Rational| {
            monomial.powers().fold(Interval::of(c), |all, (j, e)| all * self.ranges[j].pow(e))
        };
        terms.clone().all(|(monomial, c)| range(monomial, c).low >= 0.0)
            && terms.any(|(monomial, c)| {
                *c > 0 && !monomial.is_one() && monomial.degree() == monomial.exponent(i)
            })
    }

    fn finish(self) -> Forced {
        match self.values.iter().any(Option::is_some) {
            true => {
                Forced::Some(Box::new(Reduced::fixing(self.problem, &self.selection, &self.values)))
            }
            false => Forced::Nothing,
        }
    }
}
