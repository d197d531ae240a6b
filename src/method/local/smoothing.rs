//! Newton's method on the smoothed Fischer–Burmeister equations, from seeded starts.
//!
//! With a smoothing μ, the equations say that each gap to a bound times its function is μ². The
//! solver follows their solution as μ falls to zero. Nothing here is proved.

use std::sync::Arc;

use super::scaling::Scaling;
use crate::expr::Operation;
use crate::interval::{Interval, System};
use crate::matrix::{LinearSolver, Ordering, dot};
use crate::problem::{Face, Problem};
use crate::{Bounds, Control, Result, Side};

/// Monotone models take 15 to 50 steps. An attempt that needs more than this rarely ends well.
const MAX_STEPS: usize = 150;

/// Below this smoothing a point is worth settling, once its face is clear or nothing improves it.
const NEAR: f64 = 1e-5;

/// The last smoothing. A pair that is still unclear there is taken to be degenerate.
const FINEST: f64 = 1e-10;

/// A pair is clear once its gap or its function is this many times the smoothing.
const CLEAR: f64 = 300.0;

/// Keeps the step finite where solutions are not isolated.
const REGULARIZATION: f64 = 1e-13;

/// A step may be as bad as the worst of this many before it, which lets it follow a curved valley.
const MEMORY: usize = 4;

/// Where a solution seems to be.
#[derive(Clone)]
pub(crate) struct Guess {
    pub point: Vec<f64>,
    /// A degenerate pair is at its bound.
    pub face: Face,
    /// A typical size of each variable.
    pub units: Vec<f64>,
}

/// What the attempts on one problem share.
pub(crate) struct Locator<'a> {
    /// The function of each variable that is sought, and the argument of each helper that is computed.
    system: Arc<System>,
    /// Of those helpers, which are the last variables.
    operations: Vec<Operation>,
    /// The caller's starting point.
    start: Option<&'a [f64]>,
    ranges: Vec<Interval>,
    ordering: Ordering,
    balanced: Scaling,
}

/// One attempt.
struct SmoothingPath<'a> {
    locator: &'a Locator<'a>,
    scaling: Scaling,
    smoothing: f64,
    /// With a weight of μ², the point is drawn here. That keeps it bounded where the solution set
    /// is not, but slows a path whose end is far away, so the first attempt does without.
    anchor: Option<Vec<f64>>,
    stays_in_box: bool,
}

/// The smoothed equations at a point.
struct PathPoint {
    point: Vec<f64>,
    values: Vec<f64>,
    residuals: Vec<f64>,
    /// The derivative of each residual by its own variable, and by its function, in their units.
    slopes: Vec<(f64, f64)>,
    /// The root mean square of the residuals.
    error: f64,
}

impl<'a> Locator<'a> {
    /// Seeks every variable of `problem`, whose functions `system` has.
    pub fn new(problem: &'a Problem, system: &Arc<System>) -> Self {
        Self::with(problem, Arc::clone(system), Vec::new())
    }

    /// Seeks the shown variables, and computes each helper from them. A helper keeps its own row and
    /// column in Newton's matrix, so a sum that many functions share does not fill it.
    pub fn along_graph(problem: &'a Problem) -> Self {
        let arguments = problem.definitions.iter().map(|definition| &definition.argument);
        let functions = problem.functions[..problem.shown()].iter().chain(arguments).cloned();
        let system = Arc::new(System::new(functions.collect(), problem.bounds[..].into()));
        Self::with(
            problem,
            system,
            problem.definitions.iter().map(|definition| definition.operation).collect(),
        )
    }

    fn with(problem: &'a Problem, system: Arc<System>, operations: Vec<Operation>) -> Self {
        let range = |range: &Bounds| Interval {
            low: range.lower().map_or(f64::NEG_INFINITY, |l| Interval::of(l).middle()),
            high: range.upper().map_or(f64::INFINITY, |u| Interval::of(u).middle()),
        };
        let ranges: Vec<_> =
            problem.bounds[..problem.size() - operations.len()].iter().map(range).collect();
        let start = problem.start.as_ref().and_then(|start| start.get(..ranges.len()));
        let (ordering, balanced) = (
            Ordering::new(&system.pattern),
            Scaling::balanced(&problem.functions, &problem.bounds),
        );
        Self { system, operations, start, ranges, ordering, balanced }
    }

    /// Gives the helpers of a point their values, and says whether each has one.
    fn complete(&self, point: &mut Vec<f64>) -> bool {
        point.truncate(self.ranges.len());
        for operation in &self.operations {
            let (row, argument) = (point.len(), self.system.value(point.len(), point));
            // The box lies on one side of this pole, and a step must not jump it.
            let is_beyond = *operation == Operation::Reciprocal
                && argument < 0.0
                && self.system.bounds[row] != Bounds::free();
            point.push(if is_beyond { f64::NAN } else { operation.estimate(argument) });
        }
        point[self.ranges.len()..].iter().all(|x| x.is_finite())
    }

    /// A guess at the variables that are sought, with the helpers after them if each has a value there.
    fn with_helpers(&self, mut guess: Guess) -> Option<Guess> {
        if self.operations.is_empty() {
            return Some(guess);
        }
        for (i, (x, &side)) in guess.point.iter_mut().zip(&guess.face).enumerate() {
            *x = self.system.bound(i, side).map_or(*x, Interval::middle);
        }
        self.complete(&mut guess.point).then_some(())?;
        for (i, &value) in guess.point.iter().enumerate().skip(self.ranges.len()) {
            let is_at_bound = value == 0.0 && self.system.bounds[i] != Bounds::free();
            guess.face.push(if is_at_bound { Side::Lower } else { Side::Inside });
            guess.units[i] = if value == 0.0 { 1.0 } else { value.abs() };
        }
        Some(guess)
    }

    /// The attempts, counted from 0, differ in their start, units and smoothing. None depends on the seed.
    pub fn attempt(&self, number: u64, control: &Control) -> Result<Option<Guess>> {
        let given = self.start.filter(|_| number < 3);
        let number = if self.start.is_some() && given.is_none() { number - 3 } else { number };
        let scaling =
            if number % 3 == 1 { Scaling::none(self.system.size()) } else { self.balanced.clone() };
        let mut random = Control::new().random(number);
        let point = match given {
            Some(start) => start
                .iter()
                .zip(&self.ranges)
                .map(|(x, range)| x.max(range.low).min(range.high))
                .collect(),
            None => {
                let size = [2.0, 10.0, 0.5, 1.0, 1.0, 30.0, 0.1][number as usize % 7];
                let place = |(range, unit): (&Interval, &f64)| {
                    let [spread, sign] = if number < 3 {
                        [0.5, 1.0]
                    } else {
                        [(); 2].map(|()| f64::from(random.u32(1..1 << 20)) / f64::from(1 << 20))
                    };
                    within(*range, 2.0 * spread * size * unit, sign < 0.5)
                };
                self.ranges.iter().zip(&scaling.variables).map(place).collect::<Vec<_>>()
            }
        };
        let smoothing = match given {
            Some(_) => [1e-4, 1e-2, 1e-1][number as usize],
            None => [1.0, 1.0, 0.1, 1.0, 0.01][number as usize % 5],
        };
        let anchor = (number % 2 == 1).then(|| point.clone());
        SmoothingPath { locator: self, scaling, smoothing, anchor, stays_in_box: number % 4 == 2 }
            .follow(point, control)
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

impl SmoothingPath<'_> {
    fn follow(mut self, start: Vec<f64>, control: &Control) -> Result<Option<Guess>> {
        let mut state = self.state(start);
        let (mut errors, mut steps) = (Vec::new(), 0);
        while steps < MAX_STEPS && state.error.is_finite() {
            if state.error <= self.smoothing {
                if self.smoothing <= FINEST || self.smoothing <= NEAR && self.is_clear(&state) {
                    break;
                }
                // A stage that took one step shows that the path is nearly straight.
                self.smoothing *= if errors.len() <= 1 { 0.03 } else { 0.15 };
                errors.clear();
                state = self.state(state.point);
                continue;
            }
            errors.push(state.error);
            let allowed = errors.iter().rev().take(MEMORY).copied().fold(0.0, f64::max);
            let direction = self.direction(&state, control)?;
            let Some(next) = self.line_search(&state, &direction, allowed) else { break };
            (state, steps) = (next, steps + 1);
        }
        let face = (0..state.values.len()).map(|i| self.side(&state, i)).collect();
        let is_near = self.smoothing <= NEAR && state.error <= 100.0 * NEAR;
        let guess =
            is_near.then_some(Guess { point: state.point, face, units: self.scaling.variables });
        Ok(guess.and_then(|guess| self.locator.with_helpers(guess)))
    }

    fn state(&self, mut point: Vec<f64>) -> PathPoint {
        let has_values = self.locator.complete(&mut point);
        let value = |i| if has_values { self.locator.system.value(i, &point) } else { f64::NAN };
        let mut values: Vec<_> = (0..self.locator.ranges.len()).map(value).collect();
        let (mut residuals, mut slopes) =
            (Vec::with_capacity(point.len()), Vec::with_capacity(point.len()));
        let pull = self.smoothing * self.smoothing;
        for (i, value) in values.iter_mut().enumerate() {
            *value /= self.scaling.functions[i];
            let (mut residual, mut by_variable, mut by_function) = (*value, 0.0, 1.0);
            if let Some(anchor) = &self.anchor {
                residual += pull * (point[i] - anchor[i]) / self.scaling.variables[i];
                by_variable = pull;
            }
            let [lower, upper] = self.gaps(&point, i);
            for (gap, sign) in
                [(upper, -1.0), (lower, 1.0)].into_iter().filter(|bound| bound.0.is_finite())
            {
                let (smoothed, by_gap, by_force) = burmeister(gap, sign * residual, self.smoothing);
                (residual, by_variable, by_function) =
                    (sign * smoothed, by_gap + by_force * by_variable, by_force * by_function);
            }
            if self.locator.ranges[i].width() == 0.0 {
                (residual, by_variable, by_function) = (lower, 1.0, 0.0);
            }
            residuals.push(residual);
            slopes.push((by_variable, by_function));
        }
        let error = (dot(&residuals, &residuals) / values.len().max(1) as f64).sqrt();
        residuals.resize(point.len(), 0.0);
        PathPoint { point, values, residuals, slopes, error }
    }

    /// The distances of a variable to its lower and upper bounds, in its unit.
    fn gaps(&self, point: &[f64], i: usize) -> [f64; 2] {
        let range = self.locator.ranges[i];
        [point[i] - range.low, range.high - point[i]].map(|gap| gap / self.scaling.variables[i])
    }

    fn direction(&self, state: &PathPoint, control: &Control) -> Result<Vec<f64>> {
        let Locator { system, operations, .. } = self.locator;
        let mut matrix = system.pattern.clone();
        system.jacobian(&state.point, &mut matrix.values);
        let own = state
            .slopes
            .iter()
            .zip(&self.scaling.functions)
            .map(|(slopes, unit)| (slopes.0, slopes.1 / unit));
        let of_helpers = (state.slopes.len()..).zip(operations).map(|(i, &operation)| {
            (1.0, -operation.slope(system.value(i, &state.point)) / self.scaling.variables[i])
        });
        for (i, (by_variable, factor)) in own.chain(of_helpers).enumerate() {
            let span = matrix.span(i);
            for k in span.clone() {
                matrix.values[k] *= factor * self.scaling.variables[matrix.columns[k] as usize];
            }
            matrix.values[span.start] += by_variable + REGULARIZATION;
        }
        let step =
            LinearSolver::rough(matrix, &self.locator.ordering).solve(&state.residuals, control)?;
        Ok(step.iter().zip(&self.scaling.variables).map(|(step, unit)| -step * unit).collect())
    }

    fn line_search(
        &mut self,
        state: &PathPoint,
        direction: &[f64],
        allowed: f64,
    ) -> Option<PathPoint> {
        for length in std::iter::successors(Some(1.0), |length| Some(0.5 * length)).take(30) {
            let moved = state.point.iter().zip(direction).zip(&self.locator.ranges).map(
                |((&x, step), range)| {
                    let next = x + length * step;
                    match self.stays_in_box {
                        true => {
                            next.max(x - 0.99 * (x - range.low)).min(x + 0.99 * (range.high - x))
                        }
                        false => next,
                    }
                },
            );
            let next = self.state(moved.collect());
            if next.error <= allowed - 1e-4 * length * state.error {
                return Some(next);
            }
            // A function such as a square root may have no value outside the box.
            self.stays_in_box |= next.error.is_nan();
        }
        None
    }

    fn is_clear(&self, state: &PathPoint) -> bool {
        (0..state.values.len()).all(|i| {
            let [lower, upper] = self.gaps(&state.point, i);
            lower + upper == 0.0
                || lower.min(upper).max(state.values[i].abs()) >= CLEAR * self.smoothing
        })
    }

    fn side(&self, state: &PathPoint, i: usize) -> Side {
        let [lower, upper] = self.gaps(&state.point, i);
        let (gap, side) = if lower <= upper || lower + upper == 0.0 {
            (lower, Side::Lower)
        } else {
            (upper, Side::Upper)
        };
        if gap > state.values[i].abs().max(CLEAR * self.smoothing) { Side::Inside } else { side }
    }
}

/// a + b − √(a² + b² + 2μ²) and its two derivatives, without cancellation.
fn burmeister(a: f64, b: f64, smoothing: f64) -> (f64, f64, f64) {
    let twice = 2.0 * smoothing * smoothing;
    let root = (a * a + b * b + twice).sqrt();
    let value = if a + b > 0.0 { (2.0 * a * b - twice) / (a + b + root) } else { a + b - root };
    let slope = |own: f64, other: f64| {
        if own > 0.0 { (other * other + twice) / (root * (root + own)) } else { 1.0 - own / root }
    };
    (value, slope(a, b), slope(b, a))
}
