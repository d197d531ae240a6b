//! The size of each variable, as a power of two: a guess from the coefficients, or a proved bound.

use super::function::{ScaledFunction, growth};
use super::row::{LaneSet, has, members};
use crate::collecting::Collect;
use crate::interval::Scientific;
use crate::order::Monomial;
use crate::sorting::Arrange;

/// Coordinate descent stops once no scale moves by this many bits, or after so many sweeps.
const SETTLED_BITS: f64 = 1e-3;
const MAX_SWEEPS: usize = 500;

/// A term this many bits from the mean of its function would drag least squares far off.
const OUTLIER_BITS: f64 = 16.0;

/// Reweighting so many times brings least squares close enough to least absolute deviations.
const REWEIGHTINGS: usize = 12;

/// The largest terms of random functions differ by less than this many bits for each degree.
const MIN_TILT: f64 = 1.5;

/// A bound at most this many bits above a variable's guessed size is worth taking as its size.
pub(super) const NEAR_BITS: i64 = 4;

/// Changes the scales of the variables in `scalable` so as to even out the sizes of each function's
/// terms: least squares on their logarithms, in which outliers count less.
pub(super) fn balance(functions: &[ScaledFunction], scalable: LaneSet, scales: &mut [i64]) {
    if scalable == 0 {
        return;
    }
    let mut fit: Vec<_> = scales.iter().map(|&scale| scale as f64).collect();
    let mut weights = functions.iter().map(|f| vec![1.0; f.monomials.len()]).collect_vec();
    for _ in 0..=REWEIGHTINGS {
        least_squares(functions, &weights, scalable, &mut fit);
        let mut worst = 0.0;
        for (function, weights) in functions.iter().zip(&mut weights) {
            let sizes = term_sizes(function, &fit);
            let mean = weighted_mean(sizes.iter().copied(), weights);
            for (weight, size) in weights.iter_mut().zip(sizes) {
                worst = (size - mean).abs().max(worst);
                *weight = 1.0 / (size - mean).abs().max(1.0);
            }
        }
        if worst < OUTLIER_BITS {
            break;
        }
    }
    // Many negligible terms of one degree outvote the few that shape a function.
    let mut tilts: Vec<_> = functions.iter().filter_map(|f| tilt(f, scalable, &fit)).collect();
    tilts.arrange_by(f64::total_cmp);
    let median = tilts.get(tilts.len() / 2).filter(|tilt| tilt.abs() >= MIN_TILT).unwrap_or(&0.0);
    members(scalable).for_each(|i| scales[i] = (fit[i] - median).round() as i64);
}

/// About the logarithm of each term, where each variable is 2^`fit`.
fn term_sizes(function: &ScaledFunction, fit: &[f64]) -> Vec<f64> {
    let size = |(monomial, c): (&Monomial, &Scientific)| {
        c.exponent as f64 + monomial.powers().map(|(i, e)| fit[i] * f64::from(e)).sum::<f64>()
    };
    function.monomials.iter().zip(&function.coefficients).map(size).collect()
}

/// The bits that the largest term of each degree in the `scalable` variables gains from one degree
/// to the next, by least squares. `None` if all terms have one degree.
fn tilt(function: &ScaledFunction, scalable: LaneSet, fit: &[f64]) -> Option<f64> {
    let mut largest: Vec<(f64, f64)> = Vec::new();
    for (monomial, size) in function.monomials.iter().zip(term_sizes(function, fit)) {
        let degree = f64::from(monomial.restricted(|i| has(scalable, i)).degree());
        match largest.iter_mut().find(|known| known.0 == degree) {
            Some(known) => known.1 = size.max(known.1),
            None => largest.push((degree, size)),
        }
    }
    let mean = largest.iter().map(|point| point.0).sum::<f64>() / largest.len() as f64;
    let rise: f64 = largest.iter().map(|(degree, size)| (degree - mean) * size).sum();
    let run: f64 = largest.iter().map(|(degree, _)| (degree - mean) * (degree - mean)).sum();
    (largest.len() > 1).then(|| rise / run)
}

fn weighted_mean(values: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
    let total: f64 = values.zip(weights).map(|(value, weight)| value * weight).sum();
    total / weights.iter().sum::<f64>()
}

fn least_squares(
    functions: &[ScaledFunction],
    weights: &[Vec<f64>],
    scalable: LaneSet,
    fit: &mut [f64],
) {
    // The normal equations, with each function's own scale eliminated.
    let count = fit.len();
    let (mut matrix, mut slope) = (vec![0.0; count * count], vec![0.0; count]);
    let mut uncentred = vec![0.0; count];
    for (f, weights) in functions.iter().zip(weights).filter(|pair| !pair.1.is_empty()) {
        let mean = weighted_mean(f.coefficients.iter().map(|c| c.exponent as f64), weights);
        let mut totals = vec![0.0; count];
        for ((monomial, c), weight) in f.monomials.iter().zip(&f.coefficients).zip(weights) {
            for (i, exponent) in monomial.powers() {
                let pull = weight * f64::from(exponent);
                totals[i] += pull;
                uncentred[i] += pull * f64::from(exponent);
                slope[i] += pull * (c.exponent as f64 - mean);
                monomial.powers().for_each(|(j, e)| matrix[i * count + j] += pull * f64::from(e));
            }
        }
        let mass: f64 = weights.iter().sum();
        for (row, total) in matrix.chunks_mut(count).zip(&totals) {
            row.iter_mut().zip(&totals).for_each(|(entry, other)| *entry -= total * other / mass);
        }
    }
    for _ in 0..MAX_SWEEPS {
        let mut moved = 0.0;
        for i in members(scalable) {
            let row = &matrix[i * count..][..count];
            // Only rounding is left on the diagonal if no function has two powers of the variable.
            if row[i] > 1e-10 * uncentred[i] {
                let pull: f64 = row.iter().zip(&*fit).map(|(entry, scale)| entry * scale).sum();
                let step = (slope[i] + pull) / row[i];
                fit[i] -= step;
                moved = step.abs().max(moved);
            }
        }
        if moved < SETTLED_BITS {
            break;
        }
    }
}

/// What is known of the variables at every solution.
pub(super) struct Known {
    pub nonnegative: LaneSet,
    /// The variables that are at most 2^scale in size.
    pub bounded: LaneSet,
    /// The functions that are zero. Each other one is zero unless its variable is zero or `bounded`.
    pub equations: LaneSet,
}

/// The further variables that are proved to be at most 2^scale in size, with their scales changed
/// to make that so. They need no chart at infinity, where they would only add to the degree.
pub(super) fn confine(
    functions: &[ScaledFunction],
    mut known: Known,
    scales: &mut [i64],
) -> LaneSet {
    let given = known.bounded;
    loop {
        let before = known.bounded;
        for variable in (0..scales.len()).filter(|&i| !has(before, i)) {
            let lanes = members(known.equations | 1 << variable);
            let bounds =
                lanes.filter_map(|lane| root_bound(&functions[lane], variable, &known, scales));
            if let Some(scale) = bounds.min() {
                scales[variable] = scale;
                known.bounded |= 1 << variable;
            }
        }
        if known.bounded == before {
            return known.bounded & !given;
        }
    }
}

/// Cauchy's bound: a scale beyond which the highest pure power of `variable` outweighs all the terms
/// that can have the other sign, so that `function` has no zero. `None` if it may be too loose.
fn root_bound(
    function: &ScaledFunction,
    variable: usize,
    known: &Known,
    scales: &[i64],
) -> Option<i64> {
    let terms = || function.monomials.iter().zip(&function.coefficients);
    let is_pure = |monomial: &Monomial| monomial.powers().all(|(i, _)| i == variable);
    let is_nonnegative = |monomial: &Monomial| {
        monomial.powers().all(|(i, e)| e % 2 == 0 || has(known.nonnegative, i))
    };
    let (leader, lead) =
        terms().filter(|term| is_pure(term.0)).max_by_key(|term| term.0.degree())?;

    // Each rival, over the leading term: a mantissa, a power of two, and a power of 1/|y|.
    let mut rivals = Vec::new();
    for (monomial, c) in terms().filter(|term| term.0 != leader) {
        let agrees = (c.mantissa > 0.0) == (lead.mantissa > 0.0);
        if agrees && is_nonnegative(leader) && is_nonnegative(monomial) {
            continue;
        }
        let others = monomial.restricted(|i| i != variable);
        let gap = i64::from(leader.degree()) - i64::from(monomial.exponent(variable));
        if gap <= 0 || others.powers().any(|(i, _)| !has(known.bounded, i)) {
            return None;
        }
        let exponent = c.exponent + growth(&others, scales) - lead.exponent;
        rivals.push(((c.mantissa / lead.mantissa).abs(), exponent, gap));
    }
    // From this scale on no exponent below is positive. The margin covers all rounding.
    let start = rivals.iter().map(|&(_, exponent, gap)| exponent.div_euclid(gap) + 1).max();
    let outweighs = |scale: &i64| {
        let share = |&(mantissa, exponent, gap): &(f64, i64, i64)| {
            Scientific { mantissa, exponent: exponent - gap * scale }.over_power(0)
        };
        rivals.iter().map(share).sum::<f64>() < 0.99
    };
    let scale = (start.unwrap_or(scales[variable])..).find(outweighs)?;
    let is_tight = function.monomials.iter().all(is_pure) || scale <= scales[variable] + NEAR_BITS;
    is_tight.then_some(scale)
}
