//! A problem as the local solver sees it, and the starts that it tries. Nothing here is proved.

use std::sync::{Arc, OnceLock};

use super::interior::InteriorPath;
use super::pivots::PivotPath;
use super::scaling::Scaling;
use super::smoothing::SmoothingPath;
use crate::expr::Operation;
use crate::interval::{Interval, Layout, System};
use crate::matrix::{Matrix, Ordering};
use crate::poly::Arithmetic;
use crate::problem::{Face, Problem};
use crate::{Bounds, Control, Result, Side};

/// The attempts from a caller's start. The first keeps a start that is nearly a solution, and gives up at
/// once on any other.
const FROM_GIVEN: [Plan; 4] =
    [Plan::Newton, FIRST[0], FIRST[1], Plan::Smoothing { is_scaled: true, first: 1e-2 }];

/// Those that come next. One of the two solves each model that was tried, and each fails on some.
const FIRST: [Plan; 2] = [Plan::Interior { is_scaled: true }, Plan::Interior { is_scaled: false }];

const NEWTON_SMOOTHING: f64 = 1e-5;

/// Pivots on a dense tableau beat a dozen sparse factorisations up to this size, or with this share of
/// the entries.
const PIVOTED_SIZE: usize = 64;
const PIVOTED_DENSITY: f64 = 0.125;

#[derive(Clone, Copy)]
enum Plan {
    /// With hardly any smoothing, for as long as each step halves the error.
    Newton,
    /// Lemke's path, or where that fails the interior one.
    Pivots,
    Interior {
        is_scaled: bool,
    },
    Smoothing {
        is_scaled: bool,
        first: f64,
    },
}

/// Where a solution seems to be.
#[derive(Clone)]
pub(crate) struct Guess {
    pub point: Vec<f64>,
    /// A degenerate pair is at its bound.
    pub face: Face,
    /// The pairs whose gap and function are both too small to tell their side.
    pub unclear: Vec<usize>,
    /// A typical size of each variable.
    pub units: Vec<f64>,
}

/// What the attempts on one problem share.
pub(crate) struct Locator<'a> {
    /// The function of each variable that is sought, and the argument of each helper that is computed.
    pub(super) layout: Arc<Layout>,
    problem: &'a Problem,
    /// Of those helpers, which are the last variables.
    pub(super) operations: Vec<Operation>,

    pub(super) ranges: Vec<Interval>,
    /// The first attempts. Those after them smooth, from starts of all kinds.
    plans: Vec<(Plan, Option<&'a [f64]>)>,
    ordering: OnceLock<Ordering>,
    balanced: OnceLock<Scaling>,
}

impl Guess {
    /// With its unclear pairs inside, since their values may be tiny and positive; and as it is.
    pub(super) fn readings(self) -> impl Iterator<Item = Self> {
        let mut inside = self.clone();
        self.unclear.iter().for_each(|&i| inside.face[i] = Side::Inside);
        let other = (inside.face != self.face).then_some(inside);
        other.into_iter().chain([self])
    }
}

impl<'a> Locator<'a> {
    /// Seeks every variable of `problem`, whose functions `system` has.
    pub fn new(problem: &'a Problem, system: &Arc<System>) -> Self {
        Self::with(problem, Arc::clone(&system.layout), Vec::new())
    }

    /// Seeks the shown variables, and computes each helper from them. A helper keeps its own row and
    /// column in Newton's matrix, so a sum that many functions share does not fill it.
    pub fn along_graph(problem: &'a Problem) -> Self {
        let arguments = problem.definitions.iter().map(|definition| &definition.argument);
        let functions =
            Vec::from_iter(problem.functions[..problem.shown()].iter().chain(arguments));
        Self::with(
            problem,
            Arc::new(Layout::new(&functions, problem.bounds[..].into(), &Default::default())),
            problem.definitions.iter().map(|definition| definition.operation.clone()).collect(),
        )
    }

    pub(super) fn with(
        problem: &'a Problem,
        layout: Arc<Layout>,
        operations: Vec<Operation>,
    ) -> Self {
        let range = |range: &Bounds| Interval {
            low: range.lower().map_or(f64::NEG_INFINITY, |l| f64::rounded(l, 0)),
            high: range.upper().map_or(f64::INFINITY, |u| f64::rounded(u, 0)),
        };
        let ranges: Vec<_> =
            problem.bounds[..problem.size() - operations.len()].iter().map(range).collect();
        let start = problem.start.as_ref().and_then(|start| start.get(..ranges.len()));
        let given = start.into_iter().flat_map(|start| FROM_GIVEN.map(|plan| (plan, Some(start))));
        let plans = given.chain(FIRST.map(|plan| (plan, None))).collect();
        Self {
            layout,
            problem,
            operations,
            ranges,
            plans,
            ordering: OnceLock::new(),
            balanced: OnceLock::new(),
        }
    }

    /// For a caller that takes any solution. Pivots are quickest where they apply, but end at a corner
    /// of a set that the other methods end inside.
    pub fn for_any_point(mut self) -> Self {
        let (size, entries) = (self.ranges.len(), self.layout.pattern.values.len());
        let is_dense =
            size <= PIVOTED_SIZE || entries as f64 >= PIVOTED_DENSITY * (size * size) as f64;
        if is_dense && self.layout.is_affine(size) {
            let start = self.plans[0].1;
            self.plans.insert(usize::from(start.is_some()), (Plan::Pivots, start));
        }
        self
    }

    /// Whether its first attempt is by pivots, which need nothing of the functions but their layout.
    pub(super) fn starts_with_pivots(&self) -> bool {
        matches!(self.plans[0].0, Plan::Pivots)
    }

    pub(super) fn ordering(&self) -> &Ordering {
        self.ordering.get_or_init(|| Ordering::new(&self.layout.pattern))
    }

    /// Gives the helpers of a point their values, and says whether each has one.
    pub(super) fn complete(&self, point: &mut Vec<f64>) -> bool {
        point.truncate(self.ranges.len());
        for operation in &self.operations {
            let (row, argument) = (point.len(), self.layout.value(point.len(), point));
            // The box lies on one side of this pole, and a step must not jump it.
            let is_beyond = *operation == Operation::Reciprocal
                && argument < 0.0
                && self.layout.bounds[row] != Bounds::free();
            point.push(if is_beyond { f64::NAN } else { operation.estimate(argument) });
        }
        point[self.ranges.len()..].iter().all(|x| x.is_finite())
    }

    /// Newton's matrix: each row of a variable that is sought is `own(i)` times its unit vector and its
    /// gradient, and each helper's says how it follows its argument. The columns are in `units`.
    pub(super) fn matrix(
        &self,
        point: &[f64],
        units: &[f64],
        own: impl Fn(usize) -> (f64, f64),
    ) -> Matrix {
        let mut matrix = self.layout.jacobian_matrix(point);
        for i in 0..matrix.height() {
            let (by_variable, factor) = match i.checked_sub(self.ranges.len()) {
                Some(k) => (1.0, -self.operations[k].slope(self.layout.value(i, point)) / units[i]),
                None => own(i),
            };
            let span = matrix.span(i);
            for k in span.clone() {
                matrix.values[k] = if factor == 0.0 {
                    0.0
                } else {
                    matrix.values[k] * factor * units[matrix.columns[k] as usize]
                };
            }
            matrix.values[span.start] += by_variable;
        }
        matrix
    }

    /// A guess at the variables that are sought, with the helpers after them if each has a value there.
    pub(super) fn with_helpers(&self, mut guess: Guess) -> Option<Guess> {
        if self.operations.is_empty() {
            return Some(guess);
        }
        for (i, (x, &side)) in guess.point.iter_mut().zip(&guess.face).enumerate() {
            *x = self.layout.bound(i, side).map_or(*x, Interval::middle);
        }
        self.complete(&mut guess.point).then_some(())?;
        for (i, &value) in guess.point.iter().enumerate().skip(self.ranges.len()) {
            let is_at_bound = value == 0.0 && self.layout.bounds[i] != Bounds::free();
            guess.face.push(if is_at_bound { Side::Lower } else { Side::Inside });
            guess.units[i] = if value == 0.0 { 1.0 } else { value.abs() };
        }
        Some(guess)
    }

    /// The attempts, counted from 0, differ in their start, units and smoothing. None depends on the seed.
    pub fn attempt(&self, number: u64, control: &Control) -> Result<Option<Guess>> {
        let (guess, is_near) = self.follow(number, control)?;
        Ok(is_near.then(|| self.with_helpers(guess)).flatten())
    }

    /// Where an attempt ends, and whether that is near a solution.
    pub(super) fn follow(&self, number: u64, control: &Control) -> Result<(Guess, bool)> {
        let later = number.saturating_sub(self.plans.len() as u64);
        let (plan, start) = self.plans.get(number as usize).copied().unwrap_or_else(|| {
            let first = [1.0, 1.0, 0.1, 1.0, 0.01][later as usize % 5];
            (Plan::Smoothing { is_scaled: later % 3 != 1, first }, None)
        });
        if matches!(plan, Plan::Pivots)
            && let Some(guess) = PivotPath::new(self).follow(control)?
        {
            return Ok((guess, true));
        }
        let scaling = match plan {
            Plan::Interior { is_scaled: false } | Plan::Smoothing { is_scaled: false, .. } => {
                Scaling::none(self.layout.size())
            }
            _ => self
                .balanced
                .get_or_init(|| Scaling::balanced(&self.problem.functions, &self.problem.bounds))
                .clone(),
        };
        let point = match start {
            Some(start) => start
                .iter()
                .zip(&self.ranges)
                .map(|(x, range)| x.max(range.low).min(range.high))
                .collect(),
            None => self.own_start(later, &scaling),
        };
        let smoothing = match plan {
            Plan::Pivots | Plan::Interior { .. } => {
                return InteriorPath { locator: self, scaling }.follow(point, control);
            }
            Plan::Newton => NEWTON_SMOOTHING,
            Plan::Smoothing { first, .. } => first,
        };
        let anchor = (later % 2 == 1).then(|| point.clone());
        let is_patient = !matches!(plan, Plan::Newton);
        SmoothingPath {
            locator: self,
            scaling,
            smoothing,
            anchor,
            stays_in_box: later % 4 == 2,
            is_patient,
        }
        .follow(point, control)
    }

    /// The first three have one size for all variables, and the later ones are spread at random.
    fn own_start(&self, number: u64, scaling: &Scaling) -> Vec<f64> {
        let (size, mut random) = (
            [2.0, 10.0, 0.5, 1.0, 1.0, 30.0, 0.1][number as usize % 7],
            Control::new().random(number),
        );
        let place = |(range, unit): (&Interval, &f64)| {
            let [spread, sign] = if number < 3 {
                [0.5, 1.0]
            } else {
                [(); 2].map(|()| f64::from(random.u32(1..1 << 20)) / f64::from(1 << 20))
            };
            within(*range, 2.0 * spread * size * unit, sign < 0.5)
        };
        self.ranges.iter().zip(&scaling.variables).map(place).collect()
    }
}

/// A point of `range` about `distance` from its point nearest to zero, or its middle if that is nearer.
fn within(range: Interval, distance: f64, prefers_negative: bool) -> f64 {
    let origin = 0f64.max(range.low).min(range.high);
    let (above, below) = (range.high - origin, origin - range.low);
    match above == 0.0 || prefers_negative && below > 0.0 {
        true => origin - distance.min(0.5 * below),
        false => origin + distance.min(0.5 * above),
    }
}
