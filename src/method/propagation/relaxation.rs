//! Linear inequalities that every solution in a cell meets, and the bounds that they imply.
//!
//! The simplex method finds multipliers in doubles, and the combination that they give is then
//! bounded rigorously, as Neumaier and Shcherbina do.

use super::cell::SparseCell;
use super::network::Network;
use crate::interval::Interval;
use crate::matrix::power_of_two;
use crate::method::propagation::cell::permitted_values;
use crate::method::simplex::Simplex;
use crate::sorting::Arrange;
use crate::{Control, Side};

/// The tableau is dense, so a cell with more open variables is left to propagation.
pub(super) const MAX_COLUMNS: usize = 600;

/// A bound is not optimised once a feasible point has come this near to it, on a scale of 2.
const NEAR_END: f64 = 0.05;

/// The pivots that one objective may take beyond one for each column.
const SPARE_PIVOTS: usize = 20;

/// The rows, in coordinates u with x = centre + radius·u, where each |u| ≤ 1.
struct Relaxation {
    /// The variable of each column.
    variables: Vec<usize>,
    columns: Vec<Option<usize>>,
    centre: Vec<f64>,
    /// Around x − centre.
    offsets: Vec<Interval>,
    /// The entries of each row, whose sizes sum to at most 2, and the range of its value.
    rows: Vec<(Vec<(usize, f64)>, Interval)>,
}

/// Narrows `cell`, and adds to `work`; `None` if it holds no solution.
pub(super) fn tighten(
    network: &Network,
    cell: &mut SparseCell,
    work: &mut u64,
    control: &Control,
) -> Option<()> {
    let mut relaxation = Relaxation::new(cell);
    let width = relaxation.variables.len();
    if width == 0 || width > MAX_COLUMNS {
        return Some(());
    }
    (0..network.functions.len()).try_for_each(|row| relaxation.add_function(network, cell, row))?;
    let mut simplex = relaxation.simplex();
    let ranges = relaxation.optimize(&mut simplex, control);
    *work +=
        simplex.work / 16 + 4 * relaxation.rows.iter().map(|row| row.0.len() as u64).sum::<u64>();
    for (&i, range) in relaxation.variables.iter().zip(ranges?) {
        let range = range * relaxation.offsets[i].size() + Interval::point(relaxation.centre[i]);
        cell.ranges[i] = cell.ranges[i].intersection(range)?;
    }
    Some(())
}

impl Relaxation {
    fn new(cell: &SparseCell) -> Self {
        let variables: Vec<_> =
            cell.open_variables().filter(|&i| cell.ranges[i].width().is_normal()).collect();
        let mut columns = vec![None; cell.ranges.len()];
        variables.iter().enumerate().for_each(|(column, &i)| columns[i] = Some(column));
        let centre: Vec<_> = cell
            .ranges
            .iter()
            .map(|range| if range.is_bounded() { range.middle() } else { 0.0 })
            .collect();
        let offsets = cell
            .ranges
            .iter()
            .zip(&centre)
            .map(|(&range, &centre)| range - Interval::point(centre))
            .collect();
        Self { variables, columns, centre, offsets, rows: Vec::new() }
    }

    /// The row of a function's sign, and for an undecided variable the hull of its complementarity.
    fn add_function(&mut self, network: &Network, cell: &SparseCell, row: usize) -> Option<()> {
        let (function, options) = (&network.functions[row], cell.options[row]);
        let (mut value, mut slopes) = (function.constant, Vec::new());
        for part in &function.parts {
            value = value
                + match part.is_bounded(&cell.ranges) {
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
    fn add_row(&mut self, slopes: &mut Vec<(usize, Interval)>, mut range: Interval) -> Option<()> {
        slopes.arrange_by_key(|slope| slope.0);
        slopes.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 = kept.1 + next.1;
            }
            alike
        });
        let total: f64 =
            slopes.iter().map(|&(i, slope)| slope.size() * self.offsets[i].size()).sum();
        if !(1e-250..1e250).contains(&total) {
            return Some(());
        }
        let (scale, mut entries, mut reach) =
            (1.0 / power_of_two(total), Vec::new(), Interval::ZERO);
        range = range * scale;
        for &(i, slope) in slopes.iter() {
            let exact = slope * self.offsets[i].size() * scale;
            let entry = self.columns[i].map_or(0.0, |_| exact.middle());
            range = range - (exact - Interval::point(entry)) * Interval { low: -1.0, high: 1.0 };
            reach = reach + Interval { low: -entry.abs(), high: entry.abs() };
            entries.extend(self.columns[i].map(|column| (column, entry)));
        }
        if !range.contains(reach) {
            self.rows.push((entries, range.intersection(reach)?));
        }
        Some(())
    }

    fn simplex(&self) -> Simplex {
        let width = self.variables.len();
        let mut tableau = vec![0.0; width * self.rows.len()];
        for (row, (entries, _)) in tableau.chunks_mut(width).zip(&self.rows) {
            entries.iter().for_each(|&(j, value)| row[j] = value);
        }
        let columns = std::iter::repeat_n(Interval { low: -1.0, high: 1.0 }, width);
        let ranges = columns.chain(self.rows.iter().map(|row| row.1)).collect();
        Simplex::new(tableau, vec![0.0; self.rows.len()], ranges)
    }

    /// The range of each column; `None` if the rows contradict each other.
    fn optimize(&self, simplex: &mut Simplex, control: &Control) -> Option<Vec<Interval>> {
        let width = self.variables.len();
        let mut ranges = simplex.ranges[..width].to_vec();
        for variable in width..width + self.rows.len() {
            let shortfall = simplex.shortfall(variable);
            if control.interruption().is_some() {
                return Some(ranges);
            } else if shortfall != 0.0
                && let Some(multipliers) =
                    obstacle(simplex, variable, simplex.values[variable] + shortfall, control)
            {
                self.combine(&multipliers, None, &mut ranges)?;
            }
        }
        let mut reached: Vec<_> =
            simplex.values[..width].iter().map(|&u| Interval::point(u)).collect();
        for (sign, column) in
            [1.0, -1.0].into_iter().flat_map(|sign| (0..width).map(move |column| (sign, column)))
        {
            if (reached[column] * sign).high < 1.0 - NEAR_END
                && (width < 64 || control.interruption().is_none())
            {
                if let Some(multipliers) =
                    obstacle(simplex, column, sign * (1.0 - NEAR_END), control)
                {
                    self.combine(&multipliers, Some(column), &mut ranges)?;
                }
                reached
                    .iter_mut()
                    .zip(&simplex.values)
                    .for_each(|(range, &u)| *range = range.hull(Interval::point(u)));
            }
        }
        Some(ranges)
    }

    /// Uses one combination of the rows, to narrow `target` or to show that nothing is left.
    fn combine(
        &self,
        multipliers: &[(usize, f64)],
        target: Option<usize>,
        ranges: &mut [Interval],
    ) -> Option<()> {
        let (mut combination, mut rest, mut weight) =
            (vec![0.0; ranges.len()], Interval::ZERO, 0.0);
        if !multipliers.iter().all(|multiplier| multiplier.1.abs() < 1e100) {
            return Some(());
        }
        for &(row, multiplier) in multipliers {
            let (entries, range) = &self.rows[row];
            entries.iter().for_each(|&(column, entry)| combination[column] += multiplier * entry);
            (rest, weight) = (rest + *range * multiplier, weight + multiplier.abs());
        }
        // The errors of the combination's entries sum to less than this, and no |u| is above 1.
        let rounding = 2.0 * (multipliers.len() + 2) as f64 * f64::EPSILON * weight + 1e-290;
        rest = rest + Interval { low: -rounding, high: rounding };
        for (column, &entry) in
            combination.iter().enumerate().filter(|&(column, _)| Some(column) != target)
        {
            rest = rest - ranges[column] * entry;
        }
        let Some(column) = target else { return rest.holds(0.0).then_some(()) };
        ranges[column] =
            ranges[column].intersection(rest.over(Interval::point(combination[column]))?)?;
        Some(())
    }
}

/// If `target` cannot be moved to `goal`: the multipliers of the rows that seem to show it.
fn obstacle(
    simplex: &mut Simplex,
    target: usize,
    goal: f64,
    control: &Control,
) -> Option<Vec<(usize, f64)>> {
    let width = simplex.nonbasic.len();
    if simplex.push(target, goal, width + SPARE_PIVOTS, control) {
        return None;
    }
    let weights = simplex
        .nonbasic
        .iter()
        .zip(simplex.slopes(target)?)
        .map(|(&variable, slope)| (variable, -slope));
    let rows = weights
        .chain([(target, 1.0)])
        .filter(|&(variable, weight)| variable >= width && weight != 0.0);
    Some(rows.map(|(variable, weight)| (variable - width, weight)).collect())
}
