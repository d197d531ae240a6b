//! The digits of a certified root, by iterative refinement: precise residuals, steps in doubles.

use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::{
    IntegerMantissaAndExponent, RoundingFrom, SciMantissaAndExponent,
};
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural};

use super::{Ball, IsolatedRoot, RegularRoot};
use crate::collecting::Collect;
use crate::{Control, Error, Result};

/// Residuals get this many more bits than are asked of the root, since a load is about the 53rd
/// bit of its function's terms.
const GUARD_BITS: u64 = 84;

/// Each step gains dozens of bits, so this many that gain none mean a fault.
const MAX_STALLS: usize = 8;

/// A point of the region, and how near the root it is proved to be.
#[derive(Clone)]
pub(super) struct Iterate {
    /// Exact, for each variable of the support.
    point: Vec<Ball>,
    /// The root is within the responses times 2 to this power.
    error: i64,
}

impl Iterate {
    pub fn new(root: &RegularRoot) -> Self {
        Self {
            point: root.support.iter().map(|&i| dyadic(root.centre[i], 0)).collect_vec(),
            error: 0,
        }
    }

    /// With `bits` bits of each coordinate, or of its response where that is larger.
    pub fn refined(mut self, root: &RegularRoot, bits: u64, control: &Control) -> Result<Self> {
        let known = root
            .support
            .iter()
            .zip(&root.bound.responses)
            .map(|(&i, v)| (root.centre[i].abs() / v).max(1.0));
        let target = known.fold(1e18, f64::min).sci_exponent() - bits as i64;
        let mut stalls = 0;
        while self.error > target {
            // Early steps need no more bits than they can gain.
            let precision = (-target).min(128 - self.error).max(0) as u64 + GUARD_BITS;
            let point = self.whole(root, precision);
            let mut residuals = Vec::with_capacity(root.support.len());
            for (k, &i) in root.support.iter().enumerate() {
                control.check_every(k)?;
                residuals.push(root.system.ball(i, &point, precision).ok_or_else(ill_conditioned)?);
            }
            let sizes = residuals
                .iter()
                .zip(&root.bound.loads)
                .filter(|(r, _)| r.sign().is_none_or(|sign| sign.is_ne()));
            let error = sizes
                .map(|(r, load)| r.size_exponent() - load.sci_exponent())
                .max()
                .unwrap_or(target);
            stalls += usize::from(error >= self.error);
            self.error = error;
            let is_sound = match error <= target {
                true => self.is_in_region(root),
                false => stalls <= MAX_STALLS && self.step(root, &residuals, precision, control)?,
            };
            if !is_sound {
                return Err(ill_conditioned());
            }
        }
        Ok(self)
    }

    /// Balls around the root.
    pub fn balls(&self, root: &RegularRoot, bits: u64) -> Vec<Ball> {
        let mut balls = self.whole(root, bits + 8);
        for (&i, response) in root.support.iter().zip(&root.bound.responses) {
            let spread = Ball::around(
                Integer::ZERO,
                Natural::from(2u32),
                response.sci_exponent() + self.error,
            );
            balls[i] = balls[i].add(&spread, bits + 8);
        }
        balls
    }

    /// The bound on the inverse holds only there.
    fn is_in_region(&self, root: &RegularRoot) -> bool {
        self.point
            .iter()
            .map(Ball::middle)
            .zip(&root.support)
            .all(|(x, &i)| root.region[i].low <= x && x <= root.region[i].high)
    }

    /// Takes one step, unless it is not finite. `error` then belongs to the point before.
    fn step(
        &mut self,
        root: &RegularRoot,
        residuals: &[Ball],
        precision: u64,
        control: &Control,
    ) -> Result<bool> {
        let scaled =
            |r: &Ball| f64::rounding_from(r.middle() >> self.error, RoundingMode::Nearest).0;
        let steps =
            root.solver.solve(&residuals.iter().map(scaled).collect::<Vec<_>>(), control)?;
        let is_finite = steps.iter().all(|step| step.is_finite());
        for (x, step) in self.point.iter_mut().zip(steps).filter(|_| is_finite) {
            *x = x.sub(&dyadic(step, self.error), precision).centre();
        }
        Ok(is_finite)
    }

    /// The point with its variables at a bound.
    fn whole(&self, root: &RegularRoot, precision: u64) -> Vec<Ball> {
        let mut inside = self.point.iter().cloned();
        let bounds =
            root.system.bounds.iter().zip(root.face()).map(|(range, &side)| range.value(side));
        bounds
            .filter_map(|bound| {
                bound.map(|b| Ball::rational(b, precision)).or_else(|| inside.next())
            })
            .collect_vec()
    }
}

/// Exactly `value`·2^`exponent`.
fn dyadic(value: f64, exponent: i64) -> Ball {
    if value == 0.0 {
        return Ball::default();
    }
    let (mantissa, own) = value.abs().integer_mantissa_and_exponent();
    Ball::dyadic(Integer::from_sign_and_abs(value > 0.0, mantissa.into()), own + exponent)
}

fn ill_conditioned() -> Error {
    Error::Invalid("a root is too ill-conditioned to refine".into())
}
