//! Propagation: each function and its complementarity narrow a cell, until little changes.

use std::collections::{BTreeMap, VecDeque};

use super::cell::SparseCell;
use super::logarithms::PowerSums;
use super::part::{Part, SumOfParts};
use crate::collecting::Collect;
use crate::interval::{ElementaryRow, Interval};
use crate::method::propagation::cell::permitted_values;
use crate::problem::SideSet;
use crate::{Control, Polynomial, Result, Side};

/// A range that keeps more than this share of its width wakes no function.
const KEPT_SHARE: f64 = 0.9;

/// One propagation revises each function this many times on average at most. Ranges can creep for ever.
const REVISIONS: usize = 12;

pub(super) struct Network {
    pub functions: Vec<SumOfParts>,
    /// Around the lower and the upper bound of each variable. One that is absent is `Interval::ALL`.
    pub bounds: Vec<[Interval; 2]>,
    /// For each variable, the functions that hold it, and its own.
    pub users: Vec<Vec<usize>>,
    /// For each variable, whether some function is not linear in it.
    pub is_curved: Vec<bool>,
    /// The functions once more, where logarithms are worth a relaxation of their own.
    pub power_sums: Option<PowerSums>,
}

/// Narrows cells. Each method gives `None` if no solution is left in the cell.
pub(super) struct Propagator<'a> {
    pub network: &'a Network,
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
    /// For each part of a function, its range and the sum of those before it.
    ranges: Vec<(Interval, Interval)>,
    narrowed: Vec<(usize, Interval)>,
    /// The parts that have been evaluated, which measures the work.
    pub work: u64,
}

impl Network {
    /// There is a function for each variable, and there may be more.
    pub fn new(
        polynomials: &[Polynomial],
        elementary: &BTreeMap<usize, ElementaryRow>,
        bounds: Vec<[Interval; 2]>,
        control: &Control,
    ) -> Result<Self> {
        let mut users = (0..bounds.len()).map(|i| vec![i]).collect_vec();
        let mut functions = Vec::new();
        for (row, polynomial) in polynomials.iter().enumerate() {
            control.check_every(row)?;
            let own = elementary.get(&row);
            let variables = own.map_or_else(|| polynomial.occurring(), ElementaryRow::occurring);
            variables.into_iter().filter(|&i| i != row).for_each(|i| users[i].push(row));
            let mut sum = SumOfParts::new(own.map_or(polynomial, |own| &own.value), control)?;
            if let Some(ElementaryRow { function, argument, .. }) = own {
                sum.parts.push(Part::Elementary(Box::new((
                    function.clone(),
                    SumOfParts::new(argument, control)?,
                ))));
            }
            functions.push(sum);
        }
        let mut is_curved = vec![false; bounds.len()];
        let curved = functions
            .iter()
            .flat_map(|function| &function.parts)
            .filter(|part| !matches!(part, Part::Linear(..)));
        curved.for_each(|part| part.for_each_variable(|i| is_curved[i] = true));
        Ok(Self { functions, bounds, users, is_curved, power_sums: None })
    }
}

impl<'a> Propagator<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (pending, ranges, narrowed) = Default::default();
        Self {
            network,
            pending,
            is_pending: vec![false; network.functions.len()],
            ranges,
            narrowed,
            work: 0,
        }
    }

    /// Through every function.
    pub fn propagate_all(&mut self, cell: &mut SparseCell) -> Option<()> {
        (0..self.network.functions.len()).for_each(|row| self.wake(row));
        let is_consistent = (0..cell.ranges.len())
            .try_for_each(|i| self.restrict(cell, i, Interval::ALL, cell.options[i]));
        self.finish(cell, is_consistent)
    }

    /// Keeps one variable to a range and to some sides, and propagates that.
    pub fn assume(
        &mut self,
        cell: &mut SparseCell,
        variable: usize,
        range: Interval,
        options: SideSet,
    ) -> Option<()> {
        let is_consistent = self.restrict(cell, variable, range, options);
        self.finish(cell, is_consistent)
    }

    fn finish(&mut self, cell: &mut SparseCell, mut is_consistent: Option<()>) -> Option<()> {
        let mut allowance = REVISIONS * self.network.functions.len();
        while let Some(row) = self.pending.pop_front() {
            self.is_pending[row] = false;
            if is_consistent.is_some() && allowance > 0 {
                allowance -= 1;
                is_consistent = self.revise(cell, row);
            }
        }
        is_consistent
    }

    fn wake(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_pending[row], true) {
            self.pending.push_back(row);
        }
    }

    fn revise(&mut self, cell: &mut SparseCell, row: usize) -> Option<()> {
        let function = &self.network.functions[row];
        self.work += function.parts.len() as u64 + 1;
        self.ranges.clear();
        let mut total = function.constant;
        for part in &function.parts {
            let range = part.range(&cell.ranges);
            self.ranges.push((range, total));
            total = total + range;
        }
        let options = cell.options[row];
        if !total.holds(0.0) {
            let forced = options.within(SideSet::only(if total.low > 0.0 {
                Side::Lower
            } else {
                Side::Upper
            }));
            return match row < cell.ranges.len() {
                true => self.restrict(cell, row, Interval::ALL, forced),
                false => (forced != SideSet::NONE).then_some(()),
            };
        }
        // What is left for the parts up to the current one. No part narrower than the slack loses anything.
        let mut rest = permitted_values(options);
        let slack = (total.high - rest.low).min(rest.high - total.low);
        if rest.contains(total) {
            return Some(());
        }
        self.narrowed.clear();
        for (part, &(range, before)) in function.parts.iter().zip(&self.ranges).rev() {
            if range.width() >= slack && !(rest - before).contains(range) {
                part.project(&cell.ranges, range.intersection(rest - before)?, &mut self.narrowed)?;
            }
            rest = rest - range;
        }
        (0..self.narrowed.len()).try_for_each(|k| {
            let (variable, range) = self.narrowed[k];
            self.restrict(cell, variable, range, cell.options[variable])
        })
    }

    /// Narrows one variable, makes its range and its sides agree, and wakes what that concerns.
    fn restrict(
        &mut self,
        cell: &mut SparseCell,
        variable: usize,
        range: Interval,
        mut options: SideSet,
    ) -> Option<()> {
        let (before, [lower, upper]) = (cell.ranges[variable], self.network.bounds[variable]);
        let mut range = before.intersection(range)?;
        for (side, is_out) in [
            (Side::Lower, !range.meets(lower)),
            (Side::Upper, !range.meets(upper)),
            (Side::Inside, range.high <= lower.low || range.low >= upper.high),
        ] {
            options = if is_out { options.without(side) } else { options };
        }
        if options == SideSet::NONE {
            return None;
        } else if options.is_decided() && !options.has(Side::Inside) {
            range = range.intersection(if options.has(Side::Lower) { lower } else { upper })?;
        }
        cell.ranges[variable] = range;
        if std::mem::replace(&mut cell.options[variable], options) != options {
            self.wake(variable);
        }
        if is_much_narrower(range, before) {
            let network = self.network;
            network.users[variable].iter().for_each(|&row| self.wake(row));
        }
        Some(())
    }
}

fn is_much_narrower(range: Interval, before: Interval) -> bool {
    let has_moved =
        |end: f64, old: f64| end != old && (end - old).abs() >= (1.0 - KEPT_SHARE) * old.abs();
    match before.is_bounded() {
        true => range.width() < KEPT_SHARE * before.width(),
        false => has_moved(range.low, before.low) || has_moved(range.high, before.high),
    }
}
