//! A tableau in doubles, which steers the branch and bound.
//!
//! Its pivots prove nothing. A branch is closed only by a combination of the rows of the first
//! tableau, whose signs are checked with a bound on every rounding.
//! `docs/proofs/search.md` has the argument.

use std::rc::Rc;

use malachite::base::num::basic::traits::One;
use malachite::{Integer, Natural};

use super::tableau::{Tableau, Unknown};
use crate::interval::{Interval, Scientific};
use crate::method::simplex::Simplex;
use crate::{Control, Result};

/// Numbers below this are taken for zero in steering. Rows and columns start with size 1.
const NEGLIGIBLE: f64 = 1e-9;

/// The weight, beside a refuting row, that each basic slack gets in a combination. It is far above
/// rounding, so that multipliers which should be zero come out with a definite sign.
const NUDGE: f64 = 1.0 / (1u64 << 30) as f64;

/// Entries and multipliers are zero, or within this many bits of 1, so no product underflows.
const RANGE_BITS: i64 = 300;

/// Doubles may cycle, so one slack is forced to zero in at most this many pivots for each column.
const PIVOTS_PER_COLUMN: usize = 4;

/// The first tableau. Each of its numbers is the exact one, scaled, after three roundings.
struct Origin {
    /// Row by row: an entry for each column, and then a constant.
    numbers: Vec<f64>,
    /// The problem's slack for each unknown: those of the columns, and then those of the rows.
    slacks: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Guide {
    origin: Rc<Origin>,
    /// Its fixed variables are the unknowns that the branch holds at zero.
    simplex: Simplex,
}

/// What became of the attempt to hold a slack at zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempt {
    /// It seems possible.
    Done,
    /// It is proved to be impossible.
    Refuted,
    /// Doubles cannot tell, and the guide is of no further use.
    Lost,
}

impl Guide {
    /// `None` if the numbers of `tableau`, a feasible one in slacks alone, range too widely.
    pub fn new(tableau: &Tableau, control: &Control) -> Result<Option<Self>> {
        let slack = |label: Unknown| match label {
            Unknown::Slack(slack) => Some(slack),
            Unknown::Variable(_) => None,
        };
        // A variable that is left as a column occurs in no slack.
        let columns = (0..tableau.columns.len()).filter(|&s| slack(tableau.columns[s]).is_some());
        let columns: Vec<_> = columns.collect();
        let mut sizes = Vec::new();
        for row in &tableau.rows {
            control.check()?;
            let numbers = columns.iter().map(|&s| &row.entries[s]).chain([&row.constant]);
            let size =
                |a: &Integer| Scientific::quotient(*a < 0, a.unsigned_abs_ref(), &Natural::ONE);
            sizes.extend(numbers.map(size));
        }
        let stride = columns.len() + 1;
        let Some(numbers) = equilibrated(&mut sizes, stride) else { return Ok(None) };
        let labels =
            tableau.columns.iter().copied().chain(tableau.rows.iter().map(|row| row.label));
        let slacks: Vec<_> = labels.filter_map(slack).collect();
        let rows = || numbers.chunks_exact(stride);
        let simplex = Simplex::new(
            rows().flat_map(|row| &row[..stride - 1]).copied().collect(),
            rows().map(|row| row[stride - 1]).collect(),
            vec![Interval { low: 0.0, high: f64::INFINITY }; slacks.len()],
        );
        Ok(Some(Self { origin: Rc::new(Origin { numbers, slacks }), simplex }))
    }

    /// The problem's slack for each unknown.
    pub fn slacks(&self) -> &[usize] {
        &self.origin.slacks
    }

    pub fn bytes(&self) -> usize {
        self.simplex.bytes()
    }

    /// Roughly, the value at the basic point and the steepest rate at which a column lowers it.
    pub fn value_and_descent(&self, unknown: usize) -> (f64, f64) {
        let simplex = &self.simplex;
        let Some(slopes) = simplex.slopes(unknown) else { return (0.0, 1.0) };
        let descent =
            |(&a, &k): (&f64, &usize)| if a < 0.0 && !simplex.is_fixed(k) { -a } else { 0.0 };
        (simplex.values[unknown], slopes.iter().zip(&simplex.nonbasic).map(descent).sum())
    }

    /// Whether a basic slack seems to be zero. It may then be zero on the whole branch, which
    /// matters and which doubles cannot tell.
    pub fn is_degenerate(&self) -> bool {
        let Simplex { basic, values, .. } = &self.simplex;
        basic
            .iter()
            .any(|&k| (values[k] <= NEGLIGIBLE || values[k].is_nan()) && !self.simplex.is_fixed(k))
    }

    /// Restricts to the face where `unknown` is zero.
    pub fn force_zero(&mut self, unknown: usize, control: &Control) -> Attempt {
        let pivots = PIVOTS_PER_COLUMN * (self.simplex.nonbasic.len() + 1);
        if self.simplex.values[unknown] <= NEGLIGIBLE
            || self.simplex.push(unknown, 0.0, pivots, control)
        {
            self.simplex.fix(unknown);
            Attempt::Done
        } else if self.proves_positive(unknown) {
            Attempt::Refuted
        } else {
            Attempt::Lost
        }
    }

    /// Whether the row of `unknown` yields a proof that it is positive on the whole branch.
    pub fn proves_positive(&self, unknown: usize) -> bool {
        self.simplex.slopes(unknown).is_some_and(|slopes| {
            [NUDGE, 0.0]
                .into_iter()
                .any(|nudge| self.refutes(&self.multipliers(unknown, slopes, nudge), unknown))
        })
    }

    /// A multiplier for each row of the origin: what it counts in the row of `unknown`, which says
    /// value + `slopes`·columns − `unknown` = 0, when `nudge` times the other rows is taken off.
    fn multipliers(&self, unknown: usize, slopes: &[f64], nudge: f64) -> Vec<f64> {
        let (simplex, width, mut row) = (&self.simplex, slopes.len(), slopes.to_vec());
        let size =
            row.iter().fold(simplex.values[unknown].max(1.0), |most, entry| entry.abs().max(most));
        for other in (0..width).filter(|&k| k != unknown).filter_map(|k| simplex.slopes(k)) {
            row.iter_mut().zip(other).for_each(|(entry, a)| *entry -= nudge * size * a);
        }
        let mut multipliers = vec![0.0; simplex.basic.len()];
        for (&k, entry) in simplex.nonbasic.iter().zip(row).chain([(&unknown, -1.0)]) {
            let has_sign = k == unknown || simplex.is_fixed(k) || entry > 0.0;
            if k >= width && has_sign && entry.abs() > 1e-14 * size {
                multipliers[k - width] = entry / size;
            }
        }
        multipliers
    }

    /// Whether the origin's rows times `multipliers` have a sum that is negative, although each is
    /// nonnegative, wherever `unknown` and the fixed ones are zero and the others nonnegative.
    fn refutes(&self, multipliers: &[f64], unknown: usize) -> bool {
        let width = self.simplex.nonbasic.len();
        let is_zero = |k: usize| k == unknown || self.simplex.is_fixed(k);
        // Each rounding counts twice, which covers the terms of second order.
        let rounding = (multipliers.len() + 5) as f64 * f64::EPSILON;
        let mut ceilings = vec![0.0; width + 1];
        for (k, (row, &multiplier)) in
            (width..).zip(self.origin.numbers.chunks_exact(width + 1).zip(multipliers))
        {
            if multiplier == 0.0 {
                continue;
            } else if !(1e-15..1e15).contains(&if is_zero(k) {
                multiplier.abs()
            } else {
                multiplier
            }) {
                return false;
            }
            for (ceiling, entry) in ceilings.iter_mut().zip(row) {
                let term = multiplier * entry;
                *ceiling += term + rounding * term.abs();
            }
        }
        ceilings[width] < 0.0 && (0..width).all(|k| ceilings[k] <= 0.0 || is_zero(k))
    }
}

/// Scales the rows and then the columns by powers of two, so that the largest number
/// of each is near 1. That only changes the units of the slacks. `None` if a number is left too small.
fn equilibrated(sizes: &mut [Scientific], stride: usize) -> Option<Vec<f64>> {
    let level = |line: &mut [Scientific], step: usize| {
        let top = line.iter().step_by(step).map(|size| size.exponent).max().unwrap_or(0);
        let nonzero = line.iter_mut().step_by(step).filter(|size| size.mantissa != 0.0);
        nonzero.for_each(|size| size.exponent -= top);
    };
    sizes.chunks_exact_mut(stride).for_each(|row| level(row, 1));
    (0..stride.min(sizes.len())).for_each(|s| level(&mut sizes[s..], stride));
    let is_in_range = |size: &Scientific| size.mantissa == 0.0 || size.exponent >= -RANGE_BITS;
    sizes.iter().all(is_in_range).then(|| sizes.iter().map(|size| size.over_power(0)).collect())
}
