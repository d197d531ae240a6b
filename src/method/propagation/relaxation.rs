//! Linear inequalities that every solution in a cell meets, and the bounds that they imply.

use super::cell::{SparseCell, permitted_values};
use super::estimator::Estimator;
use super::network::Network;
use super::part::Part;
use super::rows::{Row, combine};
use crate::interval::Interval;
use crate::matrix::{largest, power_of_two};
use crate::method::simplex::Simplex;
use crate::sorting::Arrange;
use crate::{Control, Side};

/// The tableau is dense, so a cell with more open variables is left to propagation.
pub(super) const MAX_COLUMNS: usize = 600;

/// A bound is not optimised once a feasible point has come this near to it, on a scale of 2.
const NEAR_END: f64 = 0.05;

/// The pivots that one objective may take beyond one for each column.
const SPARE_PIVOTS: usize = 20;

/// A plane is added if it misses by this share of its spread over the cell.
const LEAST_MISS: f64 = 1e-4;

/// A multiplier that is this small beside the largest is taken for rounding.
const NOISE: f64 = 1e-13;

/// The rows, in coordinates u with x = centre + radius·u. Each |u| ≤ 1, unless x has no bound.
pub(super) struct Relaxation<'a> {
    network: &'a Network,
    /// The variable of each column.
    variables: Vec<usize>,
    columns: Vec<Option<usize>>,
    centre: Vec<f64>,
    radii: Vec<f64>,
    /// Around x − centre.
    offsets: Vec<Interval>,
    rows: Vec<Row>,
    /// What is proved of each column.
    ranges: Vec<Interval>,
    simplex: Simplex,
    control: &'a Control,
}

/// Each method that gives `None` has shown that the cell holds no solution.
impl<'a> Relaxation<'a> {
    /// With no row yet. A cell that is too large gets no column.
    pub fn new(network: &'a Network, cell: &SparseCell, control: &'a Control) -> Self {
        let is_open =
            |&i: &usize| cell.ranges[i].width().is_normal() || !cell.ranges[i].is_bounded();
        let mut variables: Vec<_> = cell.open_variables().filter(is_open).collect();
        variables.truncate(if variables.len() > MAX_COLUMNS { 0 } else { MAX_COLUMNS });
        let mut columns = vec![None; cell.ranges.len()];
        variables.iter().enumerate().for_each(|(column, &i)| columns[i] = Some(column));
        let middle = |range: &Interval| {
            if range.is_bounded() { range.middle() } else { 0f64.max(range.low).min(range.high) }
        };
        let centre: Vec<_> = cell.ranges.iter().map(middle).collect();
        let offsets: Vec<_> = cell
            .ranges
            .iter()
            .zip(&centre)
            .map(|(&range, &centre)| range - Interval::point(centre))
            .collect();
        let radius = |(offset, centre): (&Interval, &f64)| {
            if offset.is_bounded() { offset.size() } else { power_of_two(centre.abs().max(1.0)) }
        };
        let radii: Vec<_> = offsets.iter().zip(&centre).map(radius).collect();
        let range = |&i: &usize| {
            if offsets[i].is_bounded() {
                Interval { low: -1.0, high: 1.0 }
            } else {
                offsets[i] * radii[i].recip()
            }
        };
        let ranges: Vec<_> = variables.iter().map(range).collect();
        let simplex = Simplex::new(Vec::new(), Vec::new(), ranges.clone());
        Self {
            network,
            variables,
            columns,
            centre,
            radii,
            offsets,
            rows: Vec::new(),
            ranges,
            simplex,
            control,
        }
    }

    /// Two parallel planes for each function, and a point between all of them.
    pub fn add_functions(&mut self, cell: &SparseCell) -> Option<()> {
        let (network, count) = (
            self.network,
            if self.variables.is_empty() { 0 } else { self.network.functions.len() },
        );
        (0..count).try_for_each(|row| self.add_function(network, cell, row))?;
        self.restore(0)
    }

    /// Adds the planes that are closest at `point` and miss their function's sign there, or with `are_all`
    /// all of them. Says whether there was one.
    pub fn separate(&mut self, cell: &SparseCell, point: &[f64], are_all: bool) -> Option<bool> {
        let (first, centre, network) = (self.rows.len(), self.centre.clone(), self.network);
        let (mut estimator, has_columns) =
            (Estimator::new(&cell.ranges, point, &centre), !self.variables.is_empty());
        for (function, &options) in network
            .functions
            .iter()
            .zip(&cell.options)
            .filter(|own| own.0.is_curved() && has_columns)
        {
            let permitted = permitted_values(options);
            for sign in [1.0, -1.0].into_iter().filter(|&sign| (permitted * sign).high == 0.0) {
                let mut plane = estimator.of_sum(function, sign);
                self.simplex.work += 200 * function.parts.len() as u64;
                let spread: f64 =
                    plane.slopes.iter().map(|&(i, slope)| slope.size() * self.radii[i]).sum();
                if are_all
                    || plane.height
                        > LEAST_MISS
                            * spread.min(
                                1e3 * largest(
                                    plane
                                        .slopes
                                        .iter()
                                        .map(|&(i, slope)| slope.size() * point[i].abs().max(1e-3)),
                                ),
                            )
                {
                    self.add_row(
                        &mut plane.slopes,
                        Interval { low: f64::NEG_INFINITY, high: 0.0 } * sign - plane.value,
                    )?;
                }
            }
        }
        self.restore(first).map(|()| self.rows.len() > first)
    }

    /// Goes to where a variable is least.
    pub fn minimize(&mut self, variable: usize) -> Option<()> {
        self.columns[variable]
            .map_or(Some(()), |column| self.push(column, self.ranges[column].low.max(-1e30)))
    }

    /// Minimises and maximises each variable that is `wanted`.
    pub fn narrow(&mut self, wanted: impl Fn(usize) -> bool) -> Option<()> {
        let width = self.variables.len();
        let mut reached: Vec<_> =
            self.simplex.values[..width].iter().map(|&u| Interval::point(u)).collect();
        for (sign, column) in
            [1.0, -1.0].into_iter().flat_map(|sign| (0..width).map(move |column| (sign, column)))
        {
            let end = (self.simplex.ranges[column] * sign).high;
            let goal = if end.is_finite() { end - NEAR_END } else { 1e9 };
            if (reached[column] * sign).high < goal
                && wanted(self.variables[column])
                && (width < 64 || self.control.interruption().is_none())
            {
                self.push(column, sign * goal)?;
                reached
                    .iter_mut()
                    .zip(&self.simplex.values)
                    .for_each(|(range, &u)| *range = range.hull(Interval::point(u)));
            }
        }
        Some(())
    }

    /// Where the simplex method stands, within the cell.
    pub fn point(&self, cell: &SparseCell) -> Vec<f64> {
        let value = |i: usize| {
            self.centre[i]
                + self.columns[i].map_or(0.0, |column| self.radii[i] * self.simplex.values[column])
        };
        cell.ranges
            .iter()
            .enumerate()
            .map(|(i, range)| value(i).max(range.low).min(range.high))
            .collect()
    }

    /// The point from which the rows measure a variable, and how far from it that may be.
    pub fn centre_and_offsets(&self, variable: usize) -> (f64, Interval) {
        (self.centre[variable], self.offsets[variable])
    }

    /// What is proved of a variable so far.
    pub fn range(&self, variable: usize) -> Interval {
        self.columns[variable].map_or(Interval::ALL, |column| {
            self.ranges[column] * self.radii[variable] + Interval::point(self.centre[variable])
        })
    }

    /// Narrows the cell to that.
    pub fn apply(&self, cell: &mut SparseCell) -> Option<()> {
        self.variables.iter().try_for_each(|&i| {
            cell.ranges[i].intersection(self.range(i)).map(|range| cell.ranges[i] = range)
        })
    }

    pub fn work(&self) -> u64 {
        self.simplex.work / 16
            + 4 * self.rows.iter().map(|row| row.entries.len() as u64).sum::<u64>()
    }

    /// The row of a function's sign, and for an undecided variable the hull of its complementarity.
    fn add_function(&mut self, network: &Network, cell: &SparseCell, row: usize) -> Option<()> {
        let (function, options) = (&network.functions[row], cell.options[row]);
        let (mut value, mut slopes) = (function.constant, Vec::new());
        for part in &function.parts {
            value = value
                + match matches!(part, Part::Linear(..)) || part.is_bounded(&cell.ranges) {
                    true => part.linearize(&self.centre, &self.offsets, &mut slopes),
                    false => part.range(&cell.ranges),
                };
        }
        self.add_row(&mut slopes, permitted_values(options) - value)?;
        if options.is_decided() || !cell.ranges[row].is_bounded() {
            return Some(());
        }
        // Off the lower bound f ≤ 0, so f + κ·(x − high) ≤ 0 for a κ that makes it so on that bound.
        let (values, range, [lower, upper]) =
            (function.range(&cell.ranges), cell.ranges[row], network.bounds[row]);
        for (side, sign, bound, far) in
            [(Side::Lower, 1.0, lower, range.high), (Side::Upper, -1.0, upper, range.low)]
        {
            let distance = (Interval::point(far) - bound) * sign;
            if options.has(side) && distance.low > 0.0 {
                let steepness = (values * sign * distance.positive_reciprocal()).high.max(0.0);
                let shift = (Interval::point(self.centre[row]) - Interval::point(far)) * steepness;
                let mut slopes = [&slopes[..], &[(row, Interval::point(steepness))]].concat();
                if steepness.is_finite() {
                    self.add_row(
                        &mut slopes,
                        Interval { low: f64::NEG_INFINITY, high: 0.0 } * sign - value - shift,
                    )?;
                }
            }
        }
        Some(())
    }

    /// States that the sum of each slope times its variable's offset is in `range`.
    pub fn add_row(
        &mut self,
        slopes: &mut Vec<(usize, Interval)>,
        mut range: Interval,
    ) -> Option<()> {
        slopes.arrange_by_key(|slope| slope.0);
        slopes.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 = kept.1 + next.1;
            }
            alike
        });
        let total: f64 = slopes.iter().map(|&(i, slope)| slope.size() * self.radii[i]).sum();
        if !(1e-250..1e250).contains(&total) {
            return Some(());
        }
        let (scale, mut entries, mut loose, mut reach) =
            (1.0 / power_of_two(total), Vec::new(), Vec::new(), Interval::ZERO);
        range = range * scale;
        for &(i, slope) in slopes.iter() {
            let exact = slope * self.radii[i] * scale;
            match self.columns[i] {
                Some(column) if !self.offsets[i].is_bounded() => {
                    reach = reach + exact * self.ranges[column];
                    loose.push((column, exact));
                }
                Some(column) => {
                    let entry = exact.middle();
                    range = range
                        - (exact - Interval::point(entry)) * Interval { low: -1.0, high: 1.0 };
                    reach = reach + Interval { low: -entry.abs(), high: entry.abs() };
                    entries.push((column, entry));
                }
                None => range = range - slope * self.offsets[i] * scale,
            }
        }
        if !range.contains(reach) {
            let range = range.intersection(reach)?;
            self.simplex.add_row(
                entries
                    .iter()
                    .copied()
                    .chain(loose.iter().map(|&(column, entry)| (column, entry.middle()))),
                range,
            );
            self.rows.push(Row { entries, loose, range });
        }
        Some(())
    }

    /// Brings each row from `first` on within its range.
    pub fn restore(&mut self, first: usize) -> Option<()> {
        let width = self.variables.len();
        for variable in width + first..width + self.rows.len() {
            let shortfall = self.simplex.shortfall(variable);
            if shortfall != 0.0 && self.control.interruption().is_none() {
                self.push(variable, self.simplex.values[variable] + shortfall)?;
            }
        }
        Some(())
    }

    /// Moves a column or a row towards `goal`. If it does not get there, the multipliers that seem to show why are put to the proof.
    fn push(&mut self, target: usize, goal: f64) -> Option<()> {
        let width = self.variables.len();
        let is_there = self.simplex.push(target, goal, width + SPARE_PIVOTS, self.control);
        let Some(slopes) = self.simplex.slopes(target).filter(|_| !is_there) else {
            return Some(());
        };
        let noise = NOISE * largest(slopes.iter().copied()).max(1.0);
        let weights =
            self.simplex.nonbasic.iter().zip(slopes).map(|(&variable, slope)| (variable, -slope));
        let rows = weights
            .chain([(target, 1.0)])
            .filter(|&(variable, weight)| variable >= width && weight.abs() > noise);
        let multipliers = Vec::from_iter(rows.map(|(variable, weight)| (variable - width, weight)));
        combine(&self.rows, &multipliers, (target < width).then_some(target), &mut self.ranges)
    }
}
