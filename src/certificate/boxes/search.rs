//! Branch and prune on a bounded node, which keeps only the steps that its proof turns out to need.

use super::cell::{Cell, Part, end, on_grid};
use super::centred::Centred;
use super::point;
use super::reason::{Reason, Shaving};
use super::terms::Terms;
use crate::certificate::listed::Listed;
use crate::certificate::node::Node;
use crate::certificate::step::Step;
use crate::limits::Limit;
use crate::{Control, Result, Side};

/// With the checker's speed, this many take it some minutes.
const STEPS: Limit = Limit::new("the steps of one search in a certificate", 2_000_000);

/// Beyond this depth, or with no range wider than this share of its size and of its first width, a cell holds something that enclosures cannot settle.
const MAX_DEPTH: usize = 300;
const LEAST_WIDTH: f64 = 1e-8;

/// The linear program is run again while it takes this much from the cell, for each variable.
const WORTH_REPEATING: f64 = 0.05;

/// At most this many splits are tried, before one is chosen.
const TRIALS: usize = 128;

/// The weight of a split by sides, where halving the most curved variable has 1. It gave the shortest proofs of 0.45, 0.7, 1 and 2.
const SIDE_WEIGHT: f64 = 0.7;

/// What it is worth, in a trial, that a part is empty.
const EMPTY_PART: f64 = 1e3;

/// The fixed cost of a cell for each variable, in steps of a proof.
const VARIABLE_STEPS: u64 = 100;

/// For each [`End`](super::cell::End), whether a proof counts on it.
type Used = Vec<bool>;

pub(super) struct Search<'a> {
    node: &'a Node,
    /// Of the ranges at first.
    widths: Vec<f64>,
    terms: Terms,
    centred: Option<Centred>,
    listed: &'a [Listed],
    control: &'a Control,
    /// The last first, since a step is known to be needed only after those below it.
    reversed: Vec<Step>,
}

impl<'a> Search<'a> {
    pub fn run(
        node: &'a Node,
        listed: &'a [Listed],
        control: &'a Control,
    ) -> Result<Option<Vec<Step>>> {
        node.charge(control)?;
        let (terms, centred) = (Terms::new(node), Centred::new(node));
        let mut search = Self {
            node,
            widths: Cell::of(node).ranges.iter().map(|range| range.width()).collect(),
            terms,
            centred,
            listed,
            control,
            reversed: Vec::new(),
        };
        Ok(search
            .close(Cell::of(node), None, 0)?
            .map(|_| search.reversed.into_iter().rev().collect()))
    }

    fn close(
        &mut self,
        mut cell: Cell<'a>,
        changed: Option<usize>,
        depth: usize,
    ) -> Result<Option<Used>> {
        STEPS.check(self.reversed.len())?;
        let mut log = Vec::new();
        let used = match self.narrow(&mut cell, changed, &mut log)? {
            None if depth < MAX_DEPTH => self.branch(&cell, depth)?,
            closed => closed,
        };
        let Some(mut used) = used else { return Ok(None) };
        for Shaving { variable, part, reason } in log.into_iter().rev() {
            let (moved, own) =
                (end(variable, !part.moves_upper()), end(variable, part.moves_upper()));
            if std::mem::take(&mut used[moved]) {
                let was_used = used[own];
                self.refute(&reason, &mut used);
                used[own] = was_used;
                self.reversed.push(Step::Split(part.cut(self.node, variable)));
            }
        }
        Ok(Some(used))
    }

    /// Shaves the cell until it is closed or nothing more comes off.
    fn narrow(
        &mut self,
        cell: &mut Cell,
        mut changed: Option<usize>,
        log: &mut Vec<Shaving>,
    ) -> Result<Option<Used>> {
        let size = cell.ranges.len();
        let mut is_stalled = false;
        let reason = loop {
            self.control.spend(VARIABLE_STEPS * size as u64)?;
            if let Some(reason) = self.terms.narrow(cell, changed.take(), log, self.control)? {
                break reason;
            } else if let Some(step) = point::close(cell, self.listed, self.control)? {
                self.reversed.push(step);
                return Ok(Some(vec![true; 2 * size]));
            }
            let Some(centred) = self.centred.as_ref().filter(|_| !is_stalled) else {
                return Ok(None);
            };
            let (before, shavings) = (cell.clone(), log.len());
            if let Some(reason) = centred.narrow(cell, log, self.control)? {
                break reason;
            } else if log.len() == shavings {
                return Ok(None);
            }
            is_stalled = before.loss_in(cell) < WORTH_REPEATING * before.unfixed().count() as f64;
        };
        let mut used = vec![false; 2 * size];
        self.refute(&reason, &mut used);
        Ok(Some(used))
    }

    fn refute(&mut self, reason: &Reason, used: &mut Used) {
        self.terms.ends_used(self.node, reason, &mut |end| used[end] = true);
        self.reversed.push(reason.step());
    }

    /// A proof for one part that does not count on the split is one for the whole cell.
    fn branch(&mut self, cell: &Cell<'a>, depth: usize) -> Result<Option<Used>> {
        let Some((variable, first)) = self.best_split(cell)? else { return Ok(None) };
        let (start, mut both) = (self.reversed.len(), vec![false; 2 * cell.ranges.len()]);
        for part in [first.opposite(), first] {
            let before = self.reversed.len();
            let Some(mut used) =
                self.close(cell.with(variable, part), Some(variable), depth + 1)?
            else {
                return Ok(None);
            };
            if !std::mem::take(&mut used[end(variable, part.moves_upper())]) {
                self.reversed.drain(start..before);
                return Ok(Some(used));
            }
            both.iter_mut().zip(used).for_each(|(both, used)| *both |= used);
        }
        self.reversed.push(Step::Split(first.cut(self.node, variable)));
        Ok(Some(both))
    }

    /// The one after which the terms take most from both parts. A halving counts as far as its variable is curved.
    fn best_split(&self, cell: &Cell) -> Result<Option<(usize, Part)>> {
        let curvatures = self.centred.as_ref().map(|centred| centred.curvatures(cell));
        let most = curvatures.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut candidates = Vec::new();
        for i in cell.unfixed() {
            let (side, range) = (cell.sides[i].first(), cell.ranges[i]);
            let has_sides = side != Side::Inside && !self.node.facts[i].is_zero();
            candidates.extend(has_sides.then_some((i, Part::At(side), SIDE_WEIGHT)));
            let at = on_grid(range.middle(), range.width() / 32.0);
            if range.width() > LEAST_WIDTH * range.size().max(self.widths[i].min(1.0))
                && range.is_bounded()
                && range.low < at
                && at < range.high
                && self.terms.is_curved(cell, i)
            {
                candidates.push((
                    i,
                    Part::Below(at),
                    curvatures.as_ref().map_or(1.0, |all| all[i] / most),
                ));
            }
        }
        let mut best = None;
        for &(variable, part, weight) in candidates.iter().take(TRIALS) {
            let mut score = weight * weight;
            for part in [part, part.opposite()] {
                let mut trial = cell.with(variable, part);
                let is_empty = self
                    .terms
                    .narrow(&mut trial, Some(variable), &mut Vec::new(), self.control)?
                    .is_some();
                self.control.spend(VARIABLE_STEPS * cell.ranges.len() as u64 / 4)?;
                score *= if is_empty { EMPTY_PART } else { cell.loss_in(&trial) };
            }
            if best.is_none_or(|(most, _)| score > most) {
                best = Some((score, (variable, part)));
            }
        }
        Ok(best.map(|best| best.1))
    }
}
