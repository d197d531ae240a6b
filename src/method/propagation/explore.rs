//! Depth-first branch and prune below one cell, for a bounded amount of work.

use std::sync::Arc;

use super::cell::SparseCell;
use super::infinity::confine;
use super::ledger::SparseLedger;
use super::network::{Network, Propagator};
use super::relaxation::{MAX_COLUMNS, Relaxation};
use crate::interval::{Interval, RegularRoot, System, certify};
use crate::method::Zone;
use crate::method::propagation::cell::permitted_values;
use crate::problem::{Face, SideSet};
use crate::sorting::Arrange;
use crate::{Control, Result, Side};

/// A step that takes this share off the ranges, on average, is repeated before any split.
pub(super) const GOOD_GAIN: f64 = 0.2;

/// The variables that one step splits in trial. Each trial costs two propagations.
const PROBES: usize = 64;

/// With more variables, the clock is read between those trials. With fewer it costs more than they do.
const POLLED_SIZE: usize = 64;

/// The first splits halve a range even if its variable is undecided, so that faces share the work.
/// On random communities of 30 species, 4 was the quickest of 0, 2, 4 and 10.
const EARLY_HALVINGS: u32 = 4;

/// Before this many halvings, no range waits for the sides of other variables.
const HALVINGS_BEFORE_SIDES: u32 = 10;

/// A range is not halved while it is below this share of another, each beside its own size.
const FAR_NARROWER: f64 = 0.25;

/// A positive range whose ends differ by this factor is cut at the middle of its logarithm.
const GEOMETRIC: f64 = 30.0;

/// A range this narrow beside its own size is not split.
const MIN_WIDTH: f64 = 1e-10;

/// A range this narrow beside the largest coordinate is mostly lost in the rounding of the others.
const TINY_WIDTH: f64 = 1e-7;

/// A cell with its place in the search.
#[derive(Clone, Debug)]
pub(crate) struct PlacedCell {
    pub cell: SparseCell,
    /// The splits that led to it.
    pub depth: u32,
    /// Those of them that halved a range.
    pub halvings: u32,
}

/// What one exploration found.
#[derive(Default)]
pub(super) struct Explored {
    /// Zeros of their faces' equations that account for a cell. They need not be solutions.
    pub roots: Vec<Arc<RegularRoot>>,
    pub unsettled: Vec<Face>,
    /// The work spent on cells of one face.
    pub charges: Vec<(Face, u64)>,
}

pub(super) struct SparseExplorer<'a> {
    system: &'a Arc<System>,
    ledger: &'a SparseLedger,
    propagator: Propagator<'a>,
    /// The last zero that was certified, which the next cells are likely to be near.
    latest: Option<(Face, Arc<RegularRoot>)>,
    found: Explored,
    control: &'a Control,
}

/// What one step did to a cell.
enum SparseStep {
    Finished,
    Narrowed,
    Split(usize),
}

impl PlacedCell {
    pub fn zone(&self) -> Zone {
        let SparseCell { ranges, options } = &self.cell;
        Zone::new(
            options[..ranges.len()].to_vec(),
            ranges.clone(),
            self.share(),
            vec![self.depth.into(), self.halvings.into()],
        )
    }

    /// An estimate of its share of the whole search.
    pub fn share(&self) -> f64 {
        0.5f64.powi(self.depth as i32)
    }
}

impl<'a> SparseExplorer<'a> {
    pub fn new(
        system: &'a Arc<System>,
        network: &'a Network,
        ledger: &'a SparseLedger,
        control: &'a Control,
    ) -> Self {
        Self {
            system,
            ledger,
            propagator: Propagator::new(network),
            latest: None,
            found: Explored::default(),
            control,
        }
    }

    /// What about `allowance` of work finds, and the nodes left to search, the most urgent last.
    pub fn run(mut self, node: &PlacedCell, allowance: u64) -> (Explored, Vec<PlacedCell>) {
        let mut stack = vec![node.clone()];
        while self.propagator.work < allowance && self.control.interruption().is_none() {
            let Some(node) = stack.last_mut() else { break };
            let (face, before) = (node.cell.face(), self.propagator.work);
            self.propagator.work += node.cell.ranges.len() as u64;
            match self.step(node) {
                Ok(SparseStep::Finished) => drop(stack.pop()),
                Ok(SparseStep::Narrowed) => {}
                Ok(SparseStep::Split(variable)) => {
                    let halvings = node.halvings + u32::from(self.is_halved(node, variable));
                    let (depth, cells) = (node.depth + 1, self.split(node, variable));
                    stack.pop();
                    stack.extend(cells.into_iter().flatten().map(|cell| PlacedCell {
                        cell,
                        depth,
                        halvings,
                    }));
                }
                // A face that is too large for a certificate is left to others.
                Err(_) if self.control.interruption().is_none() => {
                    self.found.unsettled.extend(node.cell.face());
                    stack.pop_if(|node| node.cell.face().is_some());
                }
                Err(_) => break,
            }
            self.found.charges.extend(face.map(|face| (face, self.propagator.work - before)));
        }
        (self.found, stack)
    }

    fn step(&mut self, node: &mut PlacedCell) -> Result<SparseStep> {
        let is_given_up = |face: Face| {
            self.ledger.accounts.is_closed(&face) || self.found.unsettled.contains(&face)
        };
        if node.cell.face().is_some_and(is_given_up) || self.ledger.is_beaten(&node.cell) {
            return Ok(SparseStep::Finished);
        }
        let before = node.cell.clone();
        let enough = GOOD_GAIN * before.open_variables().count() as f64;
        if confine(&mut self.propagator, self.system, &mut node.cell, self.control)?
            .and_then(|()| self.relax(&mut node.cell))
            .is_none()
        {
            return Ok(SparseStep::Finished);
        }
        let gain = node.cell.gain(&before);
        if gain >= 3.0 * enough && self.is_explained(&node.cell)? {
            return Ok(SparseStep::Finished);
        } else if gain > enough {
            return Ok(SparseStep::Narrowed);
        }
        let Some(best) = self.probe(node) else { return Ok(SparseStep::Finished) };
        Ok(match best {
            _ if node.cell.gain(&before) > enough => SparseStep::Narrowed,
            _ if node.halvings % 4 == 3 && self.is_explained(&node.cell)? => SparseStep::Finished,
            Some(variable) => SparseStep::Split(variable),
            None => match node.cell.face() {
                Some(face) if !self.is_explained(&node.cell)? => {
                    self.found.unsettled.push(face);
                    SparseStep::Finished
                }
                Some(_) => SparseStep::Finished,
                None => SparseStep::Narrowed,
            },
        })
    }

    fn relax(&mut self, cell: &mut SparseCell) -> Option<()> {
        let network = self.propagator.network;
        if let Some(sums) = &network.power_sums {
            sums.narrow(network, cell, &mut self.propagator.work, self.control)?;
            self.propagator.propagate_all(cell)?;
        }
        let mut relaxation = Relaxation::new(network, cell, self.control);
        let outcome = relaxation.add_functions(cell).and_then(|()| relaxation.narrow(|_| true));
        self.propagator.work += relaxation.work();
        outcome.and_then(|()| relaxation.apply(cell))?;
        self.propagator.propagate_all(cell)
    }

    /// Whether the cell lies where its face's equations have one zero, which is then recorded.
    fn is_explained(&mut self, cell: &SparseCell) -> Result<bool> {
        let Some(face) = cell.face().filter(|_| cell.is_bounded()) else { return Ok(false) };
        let inside = || (0..face.len()).filter(|&i| face[i] == Side::Inside);
        let is_near = |(own, root): &(Face, Arc<RegularRoot>)| {
            *own == face && inside().all(|i| root.region[i].meets(cell.ranges[i]))
        };
        if !self.latest.as_ref().is_some_and(is_near) {
            let guess: Vec<_> = cell.ranges.iter().map(|range| range.middle()).collect();
            self.propagator.work += 40 * self.system.pattern.values.len() as u64;
            self.latest = certify(self.system, face.clone(), &guess, self.control)?
                .map(|root| (face.clone(), Arc::new(root)));
        }
        let covering = self
            .latest
            .iter()
            .map(|latest| &latest.1)
            .find(|root| inside().all(|i| root.region[i].contains(cell.ranges[i])));
        self.found.roots.extend(covering.cloned());
        Ok(covering.is_some())
    }

    /// Splits on each of several variables in trial, and keeps the hull of the two parts each time.
    /// Gives the variable whose parts shrank most, if any can be split; `None` if the cell is empty.
    fn probe(&mut self, node: &mut PlacedCell) -> Option<Option<usize>> {
        let (mut best, mut candidates) = (None, self.candidates(node));
        // Halving the argument of a sine shows no gain until it is within one period.
        if !self.system.elementary.is_empty() && node.halvings % 3 == 2 {
            let width = |i: &usize| node.cell.ranges[*i].width();
            let wide = candidates.iter().copied().filter(|i| {
                !self.system.elementary.contains_key(i)
                    && width(i) > 1.0
                    && self.is_halved(node, *i)
            });
            if let Some(widest) = wide.max_by(|a, b| width(a).total_cmp(&width(b))) {
                return Some(Some(widest));
            }
        }
        candidates.truncate(PROBES);
        for variable in candidates {
            if node.cell.ranges.len() > POLLED_SIZE && self.control.interruption().is_some() {
                break;
            } else if !self.can_split(node, variable) {
                continue;
            }
            node.cell = match self.split(node, variable) {
                [Some(mut first), Some(second)] => {
                    let score = (first.gain(&node.cell) + 1.0) * (second.gain(&node.cell) + 1.0);
                    best = best.filter(|&(most, _)| most >= score).or(Some((score, variable)));
                    first.include(&second);
                    first
                }
                [first, second] => first.or(second)?,
            };
        }
        let best = best.map(|best| best.1).filter(|&variable| self.can_split(node, variable));
        Some(best.or_else(|| self.candidates(node).first().copied()))
    }

    /// The variables that can be split, those first that spread their functions most.
    fn candidates(&self, node: &PlacedCell) -> Vec<usize> {
        let (network, ranges) = (self.propagator.network, &node.cell.ranges);
        let mut blame = vec![0.0; ranges.len()];
        for (function, options) in network.functions.iter().zip(&node.cell.options) {
            let total = function.range(ranges).width();
            let weight = if permitted_values(*options).is_bounded() { 2.0 } else { 1.0 };
            for part in function.parts.iter().filter(|_| total > 0.0) {
                let share = (part.range(ranges).width() / total).min(1.0);
                part.for_each_variable(|i| blame[i] += weight * share);
            }
        }
        let mut candidates: Vec<_> =
            node.cell.open_variables().filter(|&i| self.can_split(node, i)).collect();
        candidates.arrange_by(|&a, &b| blame[b].total_cmp(&blame[a]));
        candidates
    }

    fn can_split(&self, node: &PlacedCell, variable: usize) -> bool {
        !node.cell.options[variable].is_decided() || self.is_halved(node, variable)
    }

    /// Whether a split halves the variable's range, and does not branch on its side. Halving ends
    /// where it has gone on too long, and cannot exhaust a cell that is unbounded. The relaxation is exact
    /// in a variable that only occurs linearly.
    fn is_halved(&self, node: &PlacedCell, variable: usize) -> bool {
        let (range, options) = (node.cell.ranges[variable], node.cell.options[variable]);
        (options == SideSet::only(Side::Inside)
            || node.halvings < EARLY_HALVINGS && !options.is_decided())
            && (self.propagator.network.is_curved[variable] || node.cell.ranges.len() > MAX_COLUMNS)
            && range.width() > MIN_WIDTH * range.size() + f64::MIN_POSITIVE
            && node.halvings < 64 + 4 * node.cell.ranges.len() as u32
            && node.cell.is_bounded()
            && !awaits_sides(node, range)
            && !self.is_far_narrower(&node.cell, range)
    }

    /// Halving a range pays again and again in the ranges that follow it, while those that hold the cell open stay wide.
    fn is_far_narrower(&self, cell: &SparseCell, range: Interval) -> bool {
        let share = |range: Interval| range.width() / range.abs().low.max(0.01 * range.size());
        let own = share(range);
        let others = cell.open_variables().map(|i| {
            if !cell.options[i].is_decided() {
                1.0
            } else if self.propagator.network.is_curved[i] && !cell.ranges[i].holds(0.0) {
                share(cell.ranges[i]).min(1.0 / FAR_NARROWER)
            } else {
                0.0
            }
        });
        own < FAR_NARROWER * others.fold(0.0, f64::max)
    }

    /// The two parts after propagation, where they are not empty.
    fn split(&mut self, node: &PlacedCell, variable: usize) -> [Option<SparseCell>; 2] {
        let (range, options) = (node.cell.ranges[variable], node.cell.options[variable]);
        let parts = match self.is_halved(node, variable) {
            true => [Interval { low: cut(range), ..range }, Interval { high: cut(range), ..range }]
                .map(|half| (half, options)),
            false => [options.without(options.first()), SideSet::only(options.first())]
                .map(|options| (range, options)),
        };
        parts.map(|(range, options)| {
            let mut part = node.cell.clone();
            self.propagator.work += part.ranges.len() as u64 / 8;
            self.propagator.assume(&mut part, variable, range, options).map(|()| part)
        })
    }
}

/// Whether the sides that are open should be decided before `range` is halved again. Around a
/// degenerate solution both halves of a tiny range survive, and only a cell of one face is charged
/// for that.
fn awaits_sides(node: &PlacedCell, range: Interval) -> bool {
    let SparseCell { ranges, options } = &node.cell;
    let is_tiny = ranges.iter().any(|other| range.width() < TINY_WIDTH * other.size());
    node.halvings >= HALVINGS_BEFORE_SIDES
        && (is_tiny || node.halvings >= HALVINGS_BEFORE_SIDES + 2 * ranges.len() as u32)
        && options.iter().any(|options| !options.is_decided())
}

/// A little off the middle, so that a root at a round number is seldom on the cut. Across orders of magnitude,
/// the middle is that of the logarithm.
pub(super) fn cut(range: Interval) -> f64 {
    if range.low > 1e-9 * range.high && range.high > GEOMETRIC * range.low {
        return 1.0159 * range.low.sqrt() * range.high.sqrt();
    }
    (range.low + 0.4921 * range.width()).min(range.high)
}
