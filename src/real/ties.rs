//! Exact equality of numbers that enclosures have not told apart: by structure, then by the gap
//! that their height leaves, and only then by algebra.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::polynomial::Evaluate;

use super::Real;
use super::expansion::Keep;
use super::height::ZeroGap;
use super::number::{NUMERIC_BITS, Repr};
use super::point::Effort;
use crate::collecting::Collect;
use crate::{Control, Error, Result, limits};

/// Where the gap is out of reach, enclosures are still tried up to this many bits.
pub(super) const PATIENT_BITS: u64 = 2048;

/// The error of a question that needs more algebra than it is allowed.
pub(super) const REFUSED: Error = Error::Limit(limits::ROOTS);

impl Real {
    /// Exact equality with a fraction, with no enclosure tried first.
    pub(crate) fn is(
        &self,
        fraction: &Rational,
        effort: Effort,
        control: &Control,
    ) -> Result<bool> {
        self.equals(&fraction.clone().into(), effort, control)
    }

    /// Exact equality, with no enclosure tried first.
    pub(super) fn equals(&self, other: &Self, effort: Effort, control: &Control) -> Result<bool> {
        let (a, b) = (self.or_learned_fraction(), other.or_learned_fraction());
        let is_equal = match (&a.0, &b.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a == b,
            (Repr::Root(a), Repr::Root(b)) => a.equals(b),
            (Repr::Root(root), Repr::Rational(q)) | (Repr::Rational(q), Repr::Root(root)) => {
                let (low, high) = root.interval();
                (&low..=&high).contains(&q) && root.polynomial().evaluate(q) == 0
            }
            _ => match a.equals_by_difference(b, effort, control) {
                Err(Error::NotAlgebraic) => a.tell_apart(b, effort, control).map(|()| false)?,
                outcome => outcome?,
            },
        };
        for (number, twin) in [(a, b), (b, a)] {
            if let Some(learned) =
                number.learned().filter(|_| is_equal && twin.known_rational().is_some())
            {
                learned.resolved.get_or_init(|| Box::new(twin.clone()));
            }
        }
        Ok(is_equal)
    }

    /// Succeeds only if the two differ.
    fn tell_apart(&self, other: &Self, effort: Effort, control: &Control) -> Result<()> {
        let mut bits = NUMERIC_BITS;
        while self
            .enclose(bits, control)?
            .sub(&other.enclose(bits, control)?, bits)
            .sign()
            .is_none_or(|sign| sign.is_eq())
        {
            bits *= 2;
            if effort < Effort::Full
                || !control.lifts_limits && limits::PRECISION.check(bits).is_err()
            {
                return Err(Error::Limit(limits::PRECISION));
            }
        }
        Ok(())
    }

    fn equals_by_difference(
        &self,
        other: &Self,
        effort: Effort,
        control: &Control,
    ) -> Result<bool> {
        let mut difference = (self - other).simplest(Keep::Zeroness, effort, control)?;
        if let Some(value) = difference.known_rational() {
            return Ok(*value == 0);
        }
        let has_formula = self.as_formula().or(other.as_formula()).is_some();
        if has_formula && difference.as_formula().is_some() && effort > Effort::Glance {
            difference = difference.with_bounded_leaves(control)?;
        }
        if let Some(is_zero) = difference.vanishes_by_precision(effort, control)? {
            return Ok(is_zero);
        }
        match &difference.0 {
            Repr::Value(value) if control.lifts_limits || value.point.allows_algebra(effort) => {
                value.point.vanishes(&value.function, control)
            }
            Repr::Value(_) => Err(REFUSED),
            _ if effort == Effort::Glance => Err(REFUSED),
            _ => {
                let resolved = self.resolved_within(effort, control)?;
                resolved.equals(&other.resolved_within(effort, control)?, effort, control)
            }
        }
    }

    /// Whether the number is zero, if an affordable enclosure excludes zero or fits in the gap.
    fn vanishes_by_precision(&self, effort: Effort, control: &Control) -> Result<Option<bool>> {
        if effort < Effort::Full && self.is_at_vast_point() {
            return Ok(None);
        }
        let (gap, most_bits) = match self.gap(1.0, effort, control)? {
            // The slack is for cancellation, which a formula may have any amount of.
            ZeroGap::Bits(gap) => (Some(gap as i64), 4 * gap + PATIENT_BITS),
            ZeroGap::TooFine if control.lifts_limits && effort == Effort::Full => (None, u64::MAX),
            ZeroGap::TooFine if effort > Effort::Glance => (None, PATIENT_BITS),
            _ => return Ok(None),
        };
        let mut bits = NUMERIC_BITS;
        while bits <= most_bits {
            let ball = self.enclose(bits, control)?;
            let missing = gap.map(|gap| ball.size_exponent() + gap);
            match (ball.sign(), missing) {
                (Some(sign), _) => return Ok(Some(sign.is_eq())),
                (None, Some(..=0)) => return Ok(Some(true)),
                (None, Some(missing)) => bits += (missing as u64 + bits / 16).min(3 * bits),
                (None, None) => bits *= 2,
            }
        }
        Ok(None)
    }

    /// The number with like terms cancelled and with as few unknowns as its structure allows.
    pub(super) fn simplest(&self, keep: Keep, effort: Effort, control: &Control) -> Result<Self> {
        if self.as_formula().is_none() {
            return self.reduced(effort, control);
        }
        if let Some(number) = self.expanded(keep, control)? {
            return number.reduced(effort, control);
        }
        // Operands change places, so that this time the earlier point is sought in the later one.
        let rebuilt = self.fold(
            |leaf| leaf.reduced(effort, control),
            |formula, operands| {
                Ok(formula.operation.apply(operands.into_iter().rev().collect_vec()))
            },
            control,
        )?;
        rebuilt.expanded(keep, control)?.unwrap_or(rebuilt).reduced(effort, control)
    }

    /// A value at the point with the fewest unknowns that is known to determine it.
    fn reduced(&self, effort: Effort, control: &Control) -> Result<Self> {
        let mut number = self.or_learned_fraction().clone();
        while let Repr::Value(value) = &number.0
            && let Some(simpler) = value.point.reduce(&value.function, effort, control)?
        {
            number = simpler;
        }
        Ok(number)
    }

    /// With a root in place of each value that has no bound on its height.
    pub(super) fn with_bounded_leaves(&self, control: &Control) -> Result<Self> {
        self.fold(
            |leaf| match &leaf.0 {
                Repr::Value(value) if value.point.height(&value.function).is_none() => {
                    leaf.resolved(control)
                }
                _ => Ok(leaf.clone()),
            },
            |formula, operands| Ok(formula.operation.apply(operands)),
            control,
        )
    }

    pub(super) fn is_at_vast_point(&self) -> bool {
        self.as_value().is_some_and(|value| value.point.is_vast())
    }

    /// Whether the two are the same object.
    pub(super) fn is_shared_with(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Root(a), Repr::Root(b)) => Arc::ptr_eq(a, b),
            (Repr::Value(a), Repr::Value(b)) => Arc::ptr_eq(a, b),
            (Repr::Formula(a), Repr::Formula(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}
