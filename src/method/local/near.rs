//! Near solutions: points of doubles, each with a proved bound on how far its functions miss.

use std::borrow::Cow;
use std::sync::Arc;

use super::pivots::PivotPath;
use super::polish::{Condition, Steps};
use super::{Guess, Locator};
use crate::expr::{Helper, Operation};
use crate::interval::{Interval, Layout};
use crate::matrix::largest;
use crate::problem::{AffineDoubles, Demand, Problem};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// A coordinate below one of these, in its unit, is tried at zero if the point misses as it is.
const ZERO_SIZES: [f64; 3] = [0.0, 1e-14, 1e-10];

/// A point that misses by more than this share of its terms may still be polished in another way.
const ROUNDING: f64 = 1e-12;

/// How the conditions of a problem hold at one point.
pub(crate) struct Misses {
    pub point: Vec<f64>,
    /// For each variable and then each side condition: a bound on its miss, and whether it is small enough.
    pub rows: Vec<(f64, bool)>,
    /// The first helper that has no value.
    pub undefined: Option<usize>,
}

/// A problem in which each side condition is the value of one more helper.
pub(crate) struct WithConditions<'a> {
    problem: Cow<'a, Problem>,
    conditions: Vec<Condition>,
}

pub(crate) struct NearFinder<'a> {
    conditions: &'a [Condition],
    locator: Locator<'a>,
    tolerance: f64,
}

impl Misses {
    pub fn is_near(&self) -> bool {
        self.undefined.is_none() && self.rows.iter().all(|row| row.1)
    }

    /// `other` if it is near where this is not, or else misses by no more.
    pub fn or_better(self, other: Option<Self>) -> Self {
        let rank = |misses: &Self| (!misses.is_near(), misses.residual());
        other.filter(|other| rank(other) <= rank(&self)).unwrap_or(self)
    }

    pub fn residual(&self) -> f64 {
        largest(self.rows.iter().map(|row| row.0))
    }
}

impl<'a> WithConditions<'a> {
    /// `problem` has a definition for each of its helpers.
    pub fn new(problem: &'a Problem) -> Self {
        let (mut whole, mut conditions) = (Cow::Borrowed(problem), Vec::new());
        for (condition, demand) in problem.selection.demands() {
            let whole = whole.to_mut();
            conditions.push((whole.size(), demand));
            whole.functions.push(Polynomial::variable(whole.size()) - condition);
            whole.bounds.push(Bounds::free());
            whole
                .definitions
                .push(Helper { operation: Operation::Sum, argument: condition.clone() });
            whole.helpers += 1;
        }
        Self { problem: whole, conditions }
    }

    pub fn finder(&self, tolerance: f64) -> NearFinder<'_> {
        NearFinder {
            conditions: &self.conditions,
            locator: Locator::along_graph(&self.problem).for_any_point(),
            tolerance,
        }
    }
}

/// The first attempt on the functions `doubles` with the bounds of `outline`, if that is by pivots and they end.
pub(crate) fn near_by_pivots(
    outline: &Problem,
    doubles: &AffineDoubles,
    tolerance: f64,
    control: &Control,
) -> Result<Option<Misses>> {
    let layout = Arc::new(Layout::of_doubles(doubles, outline.bounds[..].into()));
    let locator = Locator::with(outline, layout, Vec::new()).for_any_point();
    if !locator.starts_with_pivots() {
        return Ok(None);
    }
    let finder = NearFinder { conditions: &[], locator, tolerance };
    let guess = PivotPath::new(&finder.locator).follow(control)?;
    guess.map(|guess| finder.polished(guess, control)).transpose()
}

impl NearFinder<'_> {
    /// Where one attempt ends, polished as far as doubles allow.
    pub fn attempt(&self, number: u64, control: &Control) -> Result<Misses> {
        let (guess, is_near) = self.locator.follow(number, control)?;
        if is_near { self.polished(guess, control) } else { Ok(self.misses(&guess.point)) }
    }

    /// The same from a point that is near already.
    pub fn from(&self, point: &[f64], control: &Control) -> Result<Misses> {
        let face =
            point.iter().zip(&self.locator.ranges).map(|(&x, range)| side_of(x, *range)).collect();
        let units = vec![1.0; self.locator.layout.size()];
        self.polished(Guess { point: point.to_vec(), face, unclear: Vec::new(), units }, control)
    }

    fn polished(&self, guess: Guess, control: &Control) -> Result<Misses> {
        let (mut best, readings) = (None::<Misses>, Vec::from_iter(guess.readings()));
        let newton = readings.iter().map(|start| (Steps::Newton, start));
        for (steps, start) in
            newton.chain(readings.iter().rev().map(|start| (Steps::LeastSquares, start)))
        {
            let (Guess { mut point, units, .. }, miss) =
                self.locator.polish(start.clone(), steps, self.conditions, control)?;
            for size in ZERO_SIZES {
                point
                    .iter_mut()
                    .zip(&units)
                    .filter(|(x, unit)| x.abs() < size * **unit)
                    .for_each(|(x, _)| *x = 0.0);
                let misses = self.misses(&point);
                let is_near = misses.is_near();
                if is_near && (miss <= ROUNDING || size > 0.0) {
                    return Ok(misses);
                }
                best = Some(misses.or_better(best));
                if is_near {
                    break;
                }
            }
        }
        Ok(self.misses(&readings[0].point).or_better(best))
    }

    /// One evaluation in intervals, at the nearest point of the box. A coordinate that is the double
    /// of a bound stands for that bound.
    pub fn misses(&self, point: &[f64]) -> Misses {
        let Locator { layout, operations, ranges, .. } = &self.locator;
        let mut point = Vec::from_iter(
            point.iter().zip(ranges).map(|(x, range)| x.max(range.low).min(range.high)),
        );
        let face = Vec::from_iter(point.iter().zip(ranges).map(|(&x, range)| side_of(x, *range)));
        let mut exact = Vec::from_iter(
            (0..point.len()).map(|i| layout.bound(i, face[i]).unwrap_or(Interval::point(point[i]))),
        );
        // How far each symbol moves if each variable moves by the tolerance of itself.
        let mut moves = Vec::from_iter(point.iter().map(|x| self.tolerance * x.abs()));
        let mut undefined = None;
        for operation in operations {
            let (row, b) = (point.len(), layout.value(point.len(), &point));
            let (value, reach) = (operation.estimate(b), layout.movement(row, &point, &moves));
            exact.push(operation.enclose(layout.enclose(row, &exact)));
            undefined = undefined.or((!exact[row].is_bounded()).then_some(row));
            let changes = [b - reach, b + reach].map(|b| (operation.estimate(b) - value).abs());
            moves.push(changes[0].max(changes[1]).min(operation.slope(b).abs() * reach));
            point.push(value);
        }
        let rounding = |row: usize| self.tolerance * layout.magnitude(row, &point);
        let leeway = |row: usize| rounding(row) + layout.movement(row, &point, &moves);
        let judged = |row: usize, miss: f64| {
            (
                miss.max(0.0),
                miss <= 0.0 || miss.is_finite() && (miss <= rounding(row) || miss <= leeway(row)),
            )
        };
        let pairs = face.iter().enumerate().map(|(i, side)| {
            let value = layout.enclose(i, &exact);
            match side {
                _ if layout.bounds[i].is_fixed() => (0.0, true),
                Side::Lower => judged(i, -value.low),
                Side::Inside | Side::Within => judged(i, value.size()),
                Side::Upper => judged(i, value.high),
            }
        });
        let conditions = self.conditions.iter().map(|&(i, demand)| match demand {
            Demand::Zero => judged(i, exact[i].size()),
            Demand::Weak => judged(i, -exact[i].low),
            Demand::Strict => ((-exact[i].low).max(0.0), exact[i].low > leeway(i)),
        });
        let rows = pairs.chain(conditions).collect();
        point.truncate(face.len());
        Misses { point, rows, undefined }
    }
}

fn side_of(x: f64, range: Interval) -> Side {
    if x <= range.low {
        Side::Lower
    } else if x >= range.high {
        Side::Upper
    } else {
        Side::Inside
    }
}
