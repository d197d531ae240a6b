//! From the cells of a dense search to boxes in the problem's variables, and back.
//!
//! A cell in a chart at infinity is a cone, which a box only encloses. So its bookmark is the cell
//! itself, with a fingerprint of its chart's coordinates.

use super::DenseSearch;
use super::cell::{DenseCell, OpenCell, Sides};
use super::row::{MAX_LANES, has, members};
use crate::Side;
use crate::collecting::Collect;
use crate::control::Random;
use crate::interval::Interval;
use crate::method::Zone;
use crate::problem::SideSet;

/// The words of a bookmark before its ranges: its chart, that chart's fingerprint, and four sets of lanes.
const HEAD: usize = 6;

/// A box becomes cells whose ends are multiples of one over this, and so on every finer grid.
const STEPS_PER_UNIT: f64 = (1u64 << 20) as f64;

impl DenseSearch {
    /// The fingerprint of each chart.
    pub(super) fn frames(&self) -> Vec<u64> {
        let frames = self.charts.iter().map(|chart| {
            let axes =
                chart.system.axes.iter().map(|axis| (&axis.offset, &axis.unit)).collect_vec();
            let pivot =
                chart.pivot.map_or(0, |pivot| 1 + 2 * pivot.variable + usize::from(pivot.negative));
            Random::new(0, (axes, pivot, (chart.system.floored, chart.system.capped))).word()
        });
        frames.collect()
    }

    pub(super) fn zone(&self, open: &OpenCell, frames: &[u64]) -> Zone {
        let DenseCell { low, high, sides, silent, share } = &open.cell;
        let chart = &self.charts[open.chart];
        let (system, size) = (&chart.system, chart.system.size());
        let permitted = |i: usize| {
            let [floor, cap] = system.original.floor_and_cap(i);
            let lanes = [(sides.inside, Side::Inside), (sides.lower, floor), (sides.upper, cap)];
            let own = lanes.into_iter().filter(|own| has(own.0, i)).map(|own| SideSet::only(own.1));
            own.fold(SideSet::NONE, SideSet::with).within(SideSet::of(&system.original.bounds[i]))
        };
        let range = |i| system.in_original(i, chart.standard(i, |j| open.cell.range(j)));
        let head = [
            open.chart as u64,
            frames[open.chart],
            sides.inside,
            sides.lower,
            sides.upper,
            *silent,
        ];
        let doubles = low[..size].iter().chain(&high[..size]).chain(&open.multipliers);
        let bookmark = head.into_iter().chain(doubles.map(|x| x.to_bits())).collect();
        Zone::new(
            (0..size).map(permitted).collect(),
            (0..size).map(range).collect(),
            *share,
            bookmark,
        )
    }

    pub(super) fn bookmarked(&self, zone: &Zone, frames: &[u64]) -> Option<OpenCell> {
        let (&[chart, frame, inside, lower, upper, silent], rest) =
            zone.bookmark.split_first_chunk::<HEAD>()?;
        let (size, lanes) = (zone.sides.len(), self.charts[0].places.len());
        let doubles: Vec<_> = rest.iter().copied().map(f64::from_bits).collect();
        let (ends, multipliers) = doubles.split_at_checked(2 * size)?;
        let (sides, [mut low, mut high]) = (Sides { inside, lower, upper }, [[0.0; MAX_LANES]; 2]);
        low[..size].copy_from_slice(&ends[..size]);
        high[..size].copy_from_slice(&ends[size..]);
        let fits = frames.get(chart as usize) == Some(&frame)
            && inside >> size == 0
            && (lower & upper) >> lanes == u64::MAX >> lanes
            && multipliers.len() <= MAX_LANES
            && doubles.iter().all(|x| x.is_finite())
            && ends.iter().all(|x| x.abs() <= 1.0)
            && members(inside).all(|i| low[i] < high[i]);
        let cell = DenseCell { low, high, sides, silent, share: zone.share };
        fits.then(|| OpenCell { chart: chart as usize, cell, multipliers: multipliers.to_vec() })
    }

    /// Cells that hold all of a zone.
    pub(super) fn covering(&self, zone: &Zone) -> Vec<OpenCell> {
        let mut cells: Vec<_> =
            self.whole.iter().filter_map(|open| self.narrowed(open, zone)).collect();
        let share = zone.share / cells.len() as f64;
        cells.iter_mut().for_each(|open| open.cell.share = share);
        cells
    }

    /// A part of one of the first cells that holds what it has of a zone, unless that is nothing.
    fn narrowed(&self, open: &OpenCell, zone: &Zone) -> Option<OpenCell> {
        let (chart, mut cell) = (&self.charts[open.chart], open.cell);
        let system = &chart.system;
        let mut standard: Vec<_> =
            zone.ranges.iter().enumerate().map(|(i, &x)| system.in_standard(i, x)).collect();
        if let Some(pivot) = chart.pivot {
            let far = Interval { low: 1.0, high: f64::INFINITY };
            let own = &mut standard[pivot.variable];
            *own = own.intersection(if pivot.negative { -far } else { far })?;
        }
        for i in members(cell.sides.inside) {
            let local =
                chart.local(i, &standard).unwrap_or(Interval::ALL).intersection(cell.range(i))?;
            cell.low[i] =
                cell.low[i].max(((local.low * STEPS_PER_UNIT).floor() - 1.0) / STEPS_PER_UNIT);
            cell.high[i] =
                cell.high[i].min(((local.high * STEPS_PER_UNIT).ceil() + 1.0) / STEPS_PER_UNIT);
            let [floor, cap] = system.original.floor_and_cap(i).map(|side| zone.sides[i].has(side));
            let floor = floor && has(cell.sides.lower, i) && cell.low[i] <= 0.0;
            let cap = cap && has(cell.sides.upper, i) && cell.high[i] >= 1.0;
            cell.sides.lower &= !(u64::from(!floor) << i);
            cell.sides.upper &= !(u64::from(!cap) << i);
            if !(zone.sides[i].has(Side::Inside) || floor && cap) {
                (floor || cap).then_some(())?;
                cell.sides = cell.sides.pinned(i, cap);
                (cell.low[i], cell.high[i]) = (f64::from(cap), f64::from(cap));
            }
        }
        Some(OpenCell::new(open.chart, cell))
    }
}
