//! A local minimum of the cost over the solutions, by an augmented Lagrangian and Newton's method.
//!
//! A pair whose side is open becomes an inequality on the product of its gap and its function.
//! Nothing here is proved.

use super::scaling::Scaling;
use crate::interval::{Interval, Layout};
use crate::matrix::{dot, largest, solve_definite};
use crate::{Control, Result};

const STAGES: usize = 30;
const STEPS_PER_STAGE: usize = 60;

/// Conditions that miss by this, in their units, count as met.
const MET: f64 = 1e-11;

const FIRST_PENALTY: f64 = 100.0;
const MAX_PENALTY: f64 = 1e11;

/// A point this far out, in its units, is taken to run off.
const FAR: f64 = 1e9;

/// A function times a constant, and perhaps times the distance of its variable from a bound, plus a margin.
/// That is to be zero, or at most zero.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub row: usize,
    pub factor: f64,
    pub bound: Option<f64>,
    pub margin: f64,
    pub is_equation: bool,
}

pub(super) struct Descent<'a> {
    pub layout: &'a Layout,
    pub scaling: &'a Scaling,
    /// The variables before this one move. Its function is itself less the cost.
    pub cost: usize,
    pub ranges: Vec<Interval>,
    pub constraints: Vec<Constraint>,
    pub control: &'a Control,
}

/// One multiplier for each constraint, and the weights of the squared misses and of the cost.
struct Weights {
    multipliers: Vec<f64>,
    penalty: f64,
    cost: f64,
}

impl Descent<'_> {
    /// Moves `point` downhill, and gives the largest miss that is left.
    pub fn run(&self, point: &mut [f64]) -> Result<f64> {
        point
            .iter_mut()
            .zip(&self.ranges)
            .for_each(|(x, range)| *x = x.max(range.low).min(range.high));
        let slopes =
            self.layout.gradient(self.cost, point).into_iter().filter(|entry| entry.0 != self.cost);
        let steepness = largest(slopes.map(|(j, slope)| slope * self.scaling.variables[j]))
            .max(1e-3 * self.scaling.functions[self.cost]);
        let cost = if steepness.is_finite() { steepness.recip() } else { 1.0 };
        let mut weights = Weights {
            multipliers: vec![0.0; self.constraints.len()],
            penalty: FIRST_PENALTY,
            cost,
        };
        let (mut miss, mut tolerance) =
            (f64::INFINITY, if self.constraints.is_empty() { 1e-12 } else { 1e-3 });
        for _ in 0..STAGES {
            self.minimize(point, &weights, tolerance)?;
            let forces =
                Vec::from_iter((0..self.constraints.len()).map(|k| self.force(k, point, &weights)));
            let change =
                largest(forces.iter().zip(&weights.multipliers).map(|(new, old)| new - old))
                    / weights.penalty;
            let is_far =
                point.iter().zip(&self.scaling.variables).any(|(x, unit)| x.abs() > FAR * unit);
            if change <= MET && tolerance <= 1e-9
                || !change.is_finite()
                || is_far
                || weights.penalty >= MAX_PENALTY
            {
                break;
            }
            // A miss that large weights leave is one that cannot be mended from here.
            if change > 0.9 * miss && change > 1e-5 && weights.penalty > 1e6 {
                break;
            }
            weights.penalty *= if change > 0.03 * miss && change > MET { 10.0 } else { 1.0 };
            (weights.multipliers, miss, tolerance) =
                (forces, change, (0.1 * tolerance).min(change).max(1e-12));
        }
        point[self.cost] -= self.layout.value(self.cost, point);
        Ok(self.miss(point))
    }

    pub fn miss(&self, point: &[f64]) -> f64 {
        let own = |constraint: &Constraint| match self.value(constraint, point) {
            value if value < 0.0 && !constraint.is_equation => 0.0,
            value => value,
        };
        largest(self.constraints.iter().map(own))
    }

    fn value(&self, constraint: &Constraint, point: &[f64]) -> f64 {
        let distance = constraint.bound.map_or(1.0, |bound| point[constraint.row] - bound);
        constraint.factor * distance * self.layout.value(constraint.row, point) + constraint.margin
    }

    /// The slope of the Lagrangian in one constraint.
    fn force(&self, k: usize, point: &[f64], weights: &Weights) -> f64 {
        let force =
            weights.multipliers[k] + weights.penalty * self.value(&self.constraints[k], point);
        if force < 0.0 && !self.constraints[k].is_equation { 0.0 } else { force }
    }

    fn merit(&self, point: &[f64], weights: &Weights) -> f64 {
        let squares = (0..self.constraints.len())
            .map(|k| self.force(k, point, weights).powi(2) - weights.multipliers[k].powi(2));
        weights.cost * (point[self.cost] - self.layout.value(self.cost, point))
            + squares.sum::<f64>() / (2.0 * weights.penalty)
    }

    /// The gradient and the dense Hessian of the merit, in the variables' units.
    fn derivatives(&self, point: &[f64], weights: &Weights) -> (Vec<f64>, Vec<f64>) {
        let (size, units) = (self.cost, &self.scaling.variables);
        let (mut gradient, mut hessian) = (vec![0.0; size], vec![0.0; size * size]);
        let mut add =
            |i: usize, j: usize, entry: f64| hessian[i * size + j] += entry * units[i] * units[j];
        let slopes = |row: usize| {
            Vec::from_iter(
                self.layout
                    .gradient(row, point)
                    .into_iter()
                    .filter(|&(j, slope)| j < size && slope != 0.0),
            )
        };
        slopes(self.cost)
            .into_iter()
            .for_each(|(j, slope)| gradient[j] -= weights.cost * slope * units[j]);
        self.layout.hessian(self.cost, point, |i, j, entry| add(i, j, -weights.cost * entry));
        for (k, &Constraint { row, factor, bound, is_equation, .. }) in
            self.constraints.iter().enumerate()
        {
            let force = self.force(k, point, weights);
            if force == 0.0 && !is_equation {
                continue;
            }
            let (mut own, distance) = (slopes(row), bound.map_or(1.0, |bound| point[row] - bound));
            self.layout
                .hessian(row, point, |i, j, entry| add(i, j, force * factor * distance * entry));
            for (j, slope) in &mut own {
                [(row, *j), (*j, row)]
                    .into_iter()
                    .filter(|_| bound.is_some())
                    .for_each(|(a, b)| add(a, b, force * factor * *slope));
                *slope *= factor * distance;
            }
            own.extend(bound.map(|_| (row, factor * self.layout.value(row, point))));
            for &(i, slope) in &own {
                gradient[i] += force * slope * units[i];
                own.iter().for_each(|&(j, other)| add(i, j, weights.penalty * slope * other));
            }
        }
        (gradient, hessian)
    }

    /// Newton's method on the variables that no bound holds, with steps that are projected onto the box.
    fn minimize(&self, point: &mut [f64], weights: &Weights, tolerance: f64) -> Result<()> {
        let (units, mut merit, mut shift) =
            (&self.scaling.variables, self.merit(point, weights), 0.0);
        for _ in 0..STEPS_PER_STAGE {
            self.control.check()?;
            let (gradient, hessian) = self.derivatives(point, weights);
            let room = |i: usize| if gradient[i] > 0.0 { point[i] - self.ranges[i].low } else { self.ranges[i].high - point[i] } / units[i];
            let error = largest((0..self.cost).map(|i| gradient[i].abs().min(room(i))));
            if error <= tolerance || !error.is_finite() {
                break;
            }
            let free = Vec::from_iter((0..self.cost).filter(|&i| {
                room(i) > error.min(1e-5) || gradient[i] == 0.0 && self.ranges[i].width() > 0.0
            }));
            let mut step =
                Vec::from_iter((0..self.cost).map(|i| -room(i).min(1e-5).copysign(gradient[i])));
            let entries = Vec::from_iter(
                free.iter()
                    .flat_map(|&i| free.iter().map(move |&j| (i, j)))
                    .map(|(i, j)| hessian[i * self.cost + j]),
            );
            let right = Vec::from_iter(free.iter().map(|&i| -gradient[i]));
            let least = 1e-2 * error.min(1.0) + 1e-15 * largest(entries.iter().copied());
            let mut shifts =
                std::iter::successors(Some(least.max(0.1 * shift)), |shift| Some(10.0 * shift))
                    .take(40);
            let Some((used, solution)) = shifts.find_map(|shift| {
                Some((shift, solve_definite(entries.clone(), shift, right.clone())?))
            }) else {
                break;
            };
            free.iter().zip(solution).for_each(|(&i, change)| step[i] = change);
            let trial = |length: f64| {
                let mut next = point.to_vec();
                (0..self.cost).for_each(|i| {
                    next[i] = (point[i] + length * step[i] * units[i])
                        .max(self.ranges[i].low)
                        .min(self.ranges[i].high)
                });
                let value = self.merit(&next, weights);
                // Near the end, the merit has no digits left to tell by.
                let noise = if length == 1.0 && -dot(&gradient, &step) < 1e-13 * (1.0 + merit.abs())
                {
                    1e-13 * (1.0 + merit.abs())
                } else {
                    0.0
                };
                (value < merit + noise).then_some((length, next, value, noise > 0.0))
            };
            let Some((length, next, value, is_last)) =
                std::iter::successors(Some(1.0), |length| Some(0.3 * length))
                    .take(20)
                    .find_map(trial)
            else {
                break;
            };
            point.copy_from_slice(&next);
            (merit, shift) = (value, if length < 0.05 { 100.0 * used } else { used });
            if is_last {
                break;
            }
        }
        Ok(())
    }
}
