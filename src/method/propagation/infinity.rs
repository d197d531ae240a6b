//! Bounds for variables that propagation leaves unbounded.

use super::cell::SparseCell;
use super::network::{Network, Propagator};
use crate::collecting::Collect;
use crate::expr::Elementary;
use crate::interval::{ElementaryRow, Interval, System};
use crate::order::Monomial;
use crate::problem::SideSet;
use crate::{Control, Polynomial, Rational, Result, Side};
use malachite::base::num::arithmetic::traits::Floor;
use std::collections::BTreeMap;

/// The radii that are tried, as multiples of the first. A loose one costs little, since propagation
/// then shrinks it.
const RADII: [f64; 5] = [1.0, 16.0, 4096.0, 1e9, 1e30];

/// A first radius past this would make the last overflow.
const FARTHEST: f64 = 1e200;

/// The exponential is held to outgrow polynomials of lower degree than this.
const MAX_ENVELOPE_DEGREE: u32 = 9;

/// Tries to make the cell bounded; `None` if it is empty. `system` has the functions of the propagator.
pub(super) fn confine(
    propagator: &mut Propagator<'_>,
    system: &System,
    cell: &mut SparseCell,
    control: &Control,
) -> Result<Option<()>> {
    if cut_tails(propagator, cell, control).is_none() {
        return Ok(None);
    } else if cell.is_bounded() {
        return Ok(Some(()));
    }
    let Some(radius) = radius(system, propagator.network, cell, &mut propagator.work, control)?
    else {
        return Ok(Some(()));
    };
    for range in cell.ranges.iter_mut().filter(|range| !range.is_bounded()) {
        *range = Interval { low: range.low.max(-radius), high: range.high.min(radius) };
    }
    Ok(propagator.propagate_all(cell))
}

/// Cuts off each tail of a range on which propagation finds a contradiction; `None` if nothing is left.
fn cut_tails(
    propagator: &mut Propagator<'_>,
    cell: &mut SparseCell,
    control: &Control,
) -> Option<()> {
    let mut failures = 0;
    for (i, sign) in directions(cell) {
        let first = first_radius(&cell.ranges[i..=i]);
        if first > FARTHEST || cell.ranges.len() > 64 && control.interruption().is_some() {
            continue;
        }
        let mut is_empty = |radius: f64| {
            let tail = Interval { low: radius, high: f64::INFINITY } * sign;
            propagator.assume(&mut cell.clone(), i, tail, cell.options[i]).is_none()
        };
        if !is_empty(first * RADII[RADII.len() - 1]) {
            // Where a few tails resist, the rest mostly do.
            failures += 1;
            if failures > 8 {
                break;
            }
        } else if let Some(radius) =
            RADII.iter().map(|factor| first * factor).find(|&radius| is_empty(radius))
        {
            propagator.assume(
                cell,
                i,
                Interval { low: f64::NEG_INFINITY, high: radius } * sign,
                cell.options[i],
            )?;
        }
    }
    Some(())
}

/// A number that no unbounded variable passes in size at a solution in the cell, if one is found.
///
/// Where the largest has size 1/t, those variables are z/t with each |z| ≤ 1. Each function times a
/// power of t is a polynomial in z and t, and propagation is to refute each z = ±1 for all small t.
fn radius(
    system: &System,
    original: &Network,
    cell: &SparseCell,
    work: &mut u64,
    control: &Control,
) -> Result<Option<f64>> {
    let size = cell.ranges.len();
    let unbounded: Vec<_> = (0..size).filter(|&i| !cell.ranges[i].is_bounded()).collect();
    let first = first_radius(&unbounded.iter().map(|&i| cell.ranges[i]).collect::<Vec<_>>());
    if first > FARTHEST {
        return Ok(None);
    }
    let envelopes = envelopes(system);
    let mut polynomials = system
        .functions
        .iter()
        .chain(&envelopes)
        .map(|function| homogenized(function, cell))
        .collect_vec();
    polynomials.insert(size, Polynomial::default());
    let bounds = original.bounds.iter().copied().chain([[Interval::ALL; 2]]).collect();
    let mut network = Network::new(&polynomials, &BTreeMap::new(), bounds, control)?;
    *work += 20 * polynomials.iter().map(|p| p.terms().len() as u64).sum::<u64>();

    let mut found = None;
    for radius in RADII.iter().rev().map(|factor| first * factor) {
        let t = Interval { low: 0.0, high: Interval::point(radius).positive_reciprocal().high };
        let mut chart = cell.clone();
        for &i in &unbounded {
            network.bounds[i] = original.bounds[i].map(|bound| bound * t);
            let scaled = cell.ranges[i] * t;
            chart.ranges[i] = Interval { low: scaled.low.max(-1.0), high: scaled.high.min(1.0) };
        }
        chart.ranges.push(t);
        chart.options.insert(size, SideSet::only(Side::Inside));
        chart.options.resize(polynomials.len(), SideSet::only(Side::Lower));
        let mut propagator = Propagator::new(&network);
        let is_empty = propagator.propagate_all(&mut chart).is_none()
            || directions(cell).into_iter().all(|(i, sign)| {
                control.interruption().is_none()
                    && propagator
                        .assume(&mut chart.clone(), i, Interval::point(sign), chart.options[i])
                        .is_none()
            });
        *work += propagator.work;
        if !is_empty {
            break;
        }
        found = Some(radius);
    }
    Ok(found)
}

/// Polynomials that are not negative where the elementary rows are zero, and tell how fast those grow.
fn envelopes(system: &System) -> Vec<Polynomial> {
    let values = system.elementary.values().map(|row| &row.value);
    let highest = system.functions.iter().chain(values).map(Polynomial::degree).fold(1, u32::max);
    // A Taylor polynomial of odd degree lies below the exponential everywhere.
    let below_exp = |b: &Polynomial| {
        let degrees = (1..=((highest + 1) | 1).min(MAX_ENVELOPE_DEGREE)).rev();
        degrees.fold(Polynomial::constant(1), |inner, n| {
            inner * b * Rational::from_unsigneds(1, n) + 1
        })
    };
    let short = system
        .elementary
        .values()
        .filter(|row| row.argument.terms().len() <= 3 && row.argument.degree() <= 4);
    let envelopes =
        short.flat_map(|ElementaryRow { value: y, function, argument: b }| match function {
            Elementary::Exp => vec![y - below_exp(b)],
            Elementary::Log => vec![b - below_exp(y)],
            // With k ≤ 4r ≤ k + 1, b^(4r) is between b^k − 1 and b^(k + 1) + 1.
            Elementary::Power(exponent) => match u32::try_from(&(&*exponent.exact << 2u32).floor())
            {
                Ok(k @ ..=16) => vec![y.pow(4) + 1 - b.pow(k), b.pow(k + 1) + 1 - y.pow(4)],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        });
    envelopes.collect_vec()
}

/// Each variable with the sign of each infinite end that it has.
fn directions(cell: &SparseCell) -> Vec<(usize, f64)> {
    let ends =
        cell.ranges.iter().enumerate().flat_map(|(i, range)| [(i, range.low), (i, range.high)]);
    ends.filter(|end| end.1.is_infinite()).map(|(i, end)| (i, end.signum())).collect()
}

/// Beyond every finite end.
fn first_radius(ranges: &[Interval]) -> f64 {
    let ends =
        ranges.iter().flat_map(|range| [range.low, range.high]).filter(|end| end.is_finite());
    4.0 * ends.map(f64::abs).fold(1.0, f64::max)
}

/// With t as one more variable, and without the terms that are zero on the cell.
fn homogenized(function: &Polynomial, cell: &SparseCell) -> Polynomial {
    let live = || {
        function
            .terms()
            .filter(|term| term.0.powers().all(|(i, _)| cell.ranges[i] != Interval::ZERO))
    };
    let degree = |monomial: &Monomial| {
        monomial
            .powers()
            .filter(|power| !cell.ranges[power.0].is_bounded())
            .map(|power| power.1)
            .sum::<u32>()
    };
    let top = live().map(|term| degree(term.0)).max().unwrap_or(0);
    Polynomial::from_terms(
        live().map(|(m, c)| (m * &Monomial::power(cell.ranges.len(), top - degree(m)), c.clone())),
    )
}
