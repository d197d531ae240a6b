//! Numbers that are kept as the operation that made them. A formula may be as deep as a loop is
//! long, so nothing here recurses.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use malachite::Integer;

use super::Real;
use super::number::Repr;
use super::point::{Learned, address};
use crate::collecting::Collect;
use crate::expr::Elementary;
use crate::interval::Ball;
use crate::{Control, Result};

#[derive(Clone)]
pub(super) enum Arithmetic {
    Sum,
    Product,
    /// With an enclosure of the operand that excludes zero, for when a coarser one does not.
    Reciprocal(Ball),
    /// Of a positive operand, with such an enclosure too.
    SquareRoot(Ball),
    /// Of an operand at which it is smooth. With an enclosure of the value, for when a coarse operand gives none.
    Call(Elementary, Ball),
}

pub(super) struct Formula {
    pub operation: Arithmetic,
    pub operands: Vec<Real>,
    pub learned: Learned,
    /// The finest enclosure so far, and its bits.
    best: Mutex<(u64, Ball)>,
}

impl Formula {
    fn best(&self) -> MutexGuard<'_, (u64, Ball)> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The formulas from which this one is made, each once and after its operands, without entering
    /// those that are `done`.
    fn steps(self: &Arc<Self>, done: impl Fn(&Self) -> bool) -> Vec<&Arc<Self>> {
        let (mut steps, mut seen, mut stack) = (Vec::new(), HashSet::new(), vec![(self, false)]);
        while let Some((formula, is_ready)) = stack.pop() {
            if is_ready {
                steps.push(formula);
            } else if !done(formula) && seen.insert(address(formula)) {
                stack.push((formula, true));
                stack.extend(formula.inner().map(|operand| (operand, false)));
            }
        }
        steps
    }

    /// The operands that are formulas themselves.
    fn inner(&self) -> impl Iterator<Item = &Arc<Self>> {
        self.operands.iter().filter_map(Real::as_formula)
    }

    pub fn enclose(self: &Arc<Self>, bits: u64, control: &Control) -> Result<Ball> {
        for step in self.steps(|formula| formula.best().0 >= bits) {
            let balls = step.operands.iter().map(|operand| match operand.as_formula() {
                Some(formula) => Ok(formula.best().1.clone()),
                None => operand.enclose(bits, control),
            });
            control.check()?;
            let ball = step.operation.enclose(&balls.try_collect_vec()?, bits + 32);
            let mut best = step.best();
            if best.0 < bits {
                *best = (bits, ball);
            }
        }
        Ok(self.best().1.clone())
    }
}

impl Arithmetic {
    /// The q of a q-th root.
    pub fn root_index(&self) -> Option<u32> {
        match self {
            Self::SquareRoot(_) => Some(2),
            Self::Call(Elementary::Power(exponent), _)
                if *exponent.exact > 0 && *exponent.exact.numerator_ref() == 1u32 =>
            {
                u32::try_from(exponent.exact.denominator_ref()).ok()
            }
            _ => None,
        }
    }

    fn enclose(&self, operands: &[Ball], precision: u64) -> Ball {
        let one = Ball::dyadic(Integer::from(1), 0);
        let from_either = |apart: &Ball, apply: &dyn Fn(&Ball) -> Option<Ball>| {
            apply(&operands[0]).or_else(|| apply(apart)).expect("one ball excludes zero")
        };
        match self {
            Self::Sum => operands.iter().fold(Ball::default(), |sum, x| sum.add(x, precision)),
            Self::Product => operands.iter().fold(one, |product, x| product.mul(x, precision)),
            Self::Reciprocal(apart) => from_either(apart, &|x| one.div(x, precision)),
            Self::SquareRoot(apart) => from_either(apart, &|x| x.sqrt(precision)),
            Self::Call(function, known) => {
                function.on_ball(&operands[0], precision).unwrap_or_else(|| known.clone())
            }
        }
    }
}

impl Drop for Formula {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.operands);
        while let Some(Real(orphan)) = orphans.pop() {
            if let Repr::Formula(shared) = orphan
                && let Some(mut formula) = Arc::into_inner(shared)
            {
                orphans.append(&mut formula.operands);
            }
        }
    }
}

impl Real {
    pub(super) fn formula(operation: Arithmetic, operands: Vec<Self>) -> Self {
        let (learned, best) = Default::default();
        Self(Repr::Formula(Arc::new(Formula { operation, operands, learned, best })))
    }

    pub(super) fn as_formula(&self) -> Option<&Arc<Formula>> {
        match &self.0 {
            Repr::Formula(formula) => Some(formula),
            _ => None,
        }
    }

    /// Computes something of the number from the bottom up: by `leaf` for what is not a formula, and
    /// by `node`, once for each formula, from the results for its operands.
    pub(super) fn fold<'a, T: Clone>(
        &'a self,
        mut leaf: impl FnMut(&'a Self) -> Result<T>,
        mut node: impl FnMut(&Formula, Vec<T>) -> Result<T>,
        control: &Control,
    ) -> Result<T> {
        let Some(top) = self.as_formula() else { return leaf(self) };
        let steps = top.steps(|_| false);
        // A result is moved to its last user, which keeps a long chain from holding every link.
        let mut users: HashMap<usize, usize> = HashMap::new();
        for operand in steps.iter().flat_map(|step| step.inner()) {
            *users.entry(address(operand)).or_default() += 1;
        }
        let mut results: HashMap<usize, T> = HashMap::new();
        for step in steps {
            control.check()?;
            let operands = step.operands.iter().map(|operand| {
                let Some(key) = operand.as_formula().map(address) else { return leaf(operand) };
                let left = *users.entry(key).and_modify(|count| *count -= 1).or_default();
                let result =
                    if left == 0 { results.remove(&key) } else { results.get(&key).cloned() };
                Ok(result.expect("operands come first"))
            });
            let result = node(step, operands.try_collect_vec()?)?;
            results.insert(address(step), result);
        }
        Ok(results.remove(&address(top)).expect("the top is the last step"))
    }
}
