//! The proof that a cell holds a regular zero, and a first look at its signs.

use std::sync::Arc;

use malachite::base::num::conversion::traits::SciMantissaAndExponent;

use super::cell::DenseCell;
use super::chart::CubeChart;
use super::form::TaylorForm;
use super::newton::{Newton, margin};
use super::root::{CertifiedRoot, Contraction, TIGHT};
use super::row::{LaneSet, PerLane, has, members};
use crate::interval::Interval;

/// A tiny cell has a radius of so many steps of the grid at least, which keeps the zero central.
const MIN_GRID_STEPS: f64 = 16.0;

/// The only zero of a face's equations on a cell and its margin.
pub(super) struct RegularZero {
    chart: Arc<CubeChart>,
    /// The cell with the margin.
    region: Vec<Interval>,
    tiny: DenseCell,
    /// The zero is within this share of each radius from the centre of `tiny`.
    reach: f64,
    map: Contraction,
    /// The functions that are certainly positive there, and those that are certainly negative.
    signs: (LaneSet, LaneSet),
}

/// What doubles make of the only zero on a cell.
pub(super) enum Glance {
    /// It may be a solution.
    Root(Box<CertifiedRoot>),
    Infeasible,
    /// It may be at infinity.
    Far,
}

impl RegularZero {
    /// Proves that there is a zero near `guess`. Newton's map must contract on the cell of `form`,
    /// where its noise is `noise`.
    pub fn certify<const W: usize>(
        chart: &Arc<CubeChart>,
        form: &TaylorForm<W>,
        guess: &PerLane<W>,
        noise: f64,
    ) -> Option<Self> {
        let (cell, inside, size) = (&form.cell, form.cell.sides.inside, chart.system.size());
        let widened = |i| Interval::around(cell.centre(i), cell.radius(i) * (1.0 + margin(chart)));
        let mut tiny = form.clone();
        for i in members(inside) {
            // Rounding has to stay within the half of the margin that `widened` does not use.
            debug_assert!(cell.radius(i) * margin(chart) > 2.0 * f64::EPSILON * cell.reach(i));
            // The square root balances curvature against noise.
            let radius = noise.sqrt().max(MIN_GRID_STEPS * cell.grid(i) / cell.radius(i));
            let range = cell.cover(i, Interval::around(guess[i], radius));
            if !widened(i).contains(range) {
                return None;
            }
            tiny.restrict(chart, i, range);
        }
        let newton = Newton::new(chart, &tiny).filter(|n| n.rate <= TIGHT && n.reach() <= TIGHT)?;
        let mut inverse = Vec::new();
        for i in members(inside) {
            inverse.extend(members(inside).map(|lane| newton.inverse[lane][i]));
        }
        let map = Contraction {
            cell: (0..size).map(|i| (tiny.cell.centre(i), tiny.cell.radius(i))).collect(),
            inverse,
            exponents: members(inside).map(|lane| tiny.exponents[lane]).collect(),
            rate: newton.rate,
        };
        Some(Self {
            chart: chart.clone(),
            region: (0..size).map(widened).collect(),
            tiny: tiny.cell,
            reach: newton.reach(),
            map,
            signs: tiny.ranges_near_centre(chart, newton.reach()).signs(),
        })
    }

    pub fn glance(self) -> Glance {
        let Self { chart, region, tiny, reach, map, signs: (positive, negative) } = self;
        let (system, sides) = (&chart.system, tiny.sides);
        let local = |i| Interval::around(tiny.centre(i), (tiny.radius(i) * reach).next_up());
        let mut infeasible = positive & !sides.lower | negative & !sides.upper != 0;

        let floored = system.floored | chart.pivot.map_or(0, |pivot| 1 << pivot.variable);
        for i in members(sides.inside) {
            let Interval { low, high } = local(i);
            infeasible |= has(floored, i) && high <= 0.0 || has(system.capped, i) && low >= 1.0;
        }
        if infeasible {
            return Glance::Infeasible;
        } else if chart.pivot.is_some_and(|pivot| local(pivot.variable).low <= 0.0) {
            return Glance::Far;
        }
        let standard: Vec<_> = (0..system.size()).map(|i| chart.standard(i, local)).collect();
        let sizes = members(sides.inside).map(|i| local(i).abs().low).filter(|&size| size > 0.0);
        Glance::Root(Box::new(CertifiedRoot {
            face: system.original.face(sides),
            extra_bits: 2 - sizes.fold(1.0, f64::min).sci_exponent(),
            enclosure: standard
                .iter()
                .enumerate()
                .map(|(i, &y)| system.in_original(i, y))
                .collect(),
            chart,
            sides,
            region,
            standard,
            map,
        }))
    }
}
