//! Branch and bound for the least cost, the cell of the lowest bound first.
//! `docs/proofs/objectives.md` has the argument.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use super::SparseSearch;
use super::branching::{Split, choose};
use super::cell::SparseCell;
use super::explore::{GOOD_GAIN, PlacedCell};
use super::infinity::confine;
use super::network::Propagator;
use super::relaxation::Relaxation;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::method::local::Improver;
use crate::method::{Floors, Harvest, Pace, Search, Zone};
use crate::problem::{Face, Gap, Goal, Problem};
use crate::sorting::Arrange;
use crate::{Control, Result};

/// The work of one round: about ten milliseconds.
const ROUND_WORK: u64 = 500_000;

/// For the exact optimum, a cell goes to the algebra once its bound is this near to the best cost.
const NEARLY: Gap = Gap(1e-7);

/// The times that planes are added where the relaxation has its least cost.
const SEPARATIONS: usize = 3;

/// A stuck cell whose cost has no bound waits for the others this many steps at most.
const PATIENCE: u64 = 200;

/// A problem of up to so many variables goes to the algebra whole, if it is still running off after so many steps.
const GIVING_WAY: [(usize, u64); 2] = [(8, 200), (16, 4000)];

/// So does one whose best cell has been halved this often, unless free decisions explain that.
const CLUSTER_HALVINGS: u32 = 12;

pub(crate) struct BoundingSearch {
    /// Of the problem with its [cuts](super::cuts).
    sparse: SparseSearch,
    improver: Improver,
    gap: Gap,
    has_strict_conditions: bool,
    open: BinaryHeap<Node>,
    /// Cells that no split helps. They go to the algebra last, if they still matter then.
    stuck: BinaryHeap<Node>,
    /// For each face that has gone there: the least bound of its cells, and whether all were compact.
    handed: BTreeMap<Face, (f64, bool)>,
    /// The least bound of the cells that were closed within the gap.
    floor: f64,
    best: f64,
    /// The best solution, if this search has found it.
    incumbent: Option<Vec<f64>>,
    steps: u64,
    work: u64,
    /// The turns that the local solver has had.
    descents: u64,
}

struct Node(PlacedCell);

enum Step {
    Empty,
    /// With the point of its relaxation.
    Open(Vec<f64>),
}

impl Node {
    fn bound(&self) -> f64 {
        self.0.cell.ranges.last().map_or(f64::INFINITY, |cost| cost.low)
    }
}

/// The greatest is the most urgent: the lowest bound, and then the deepest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound().total_cmp(&self.bound()).then(self.0.depth.cmp(&other.0.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

impl BoundingSearch {
    /// `stronger` is the problem once it is [`strengthened`](super::strengthened).
    pub fn new(problem: &Problem, stronger: &Problem, gap: Gap, control: &Control) -> Result<Self> {
        let mut sparse = SparseSearch::new(stronger, false, Goal::All, control)?;
        let (stuck, handed, incumbent, steps, work, descents) = Default::default();
        Ok(Self {
            open: sparse.open.drain(..).map(Node).collect(),
            sparse,
            improver: Improver::new(problem),
            gap,
            has_strict_conditions: !problem.selection.positive.is_empty(),
            floor: f64::INFINITY,
            best: f64::INFINITY,
            stuck,
            handed,
            incumbent,
            steps,
            work,
            descents,
        })
    }

    fn cost(&self) -> usize {
        self.sparse.system.size() - 1
    }

    fn has_algebra(&self) -> bool {
        self.sparse.system.elementary.is_empty()
    }

    /// Whether the search shows no sign of ending, and the algebra has a chance.
    fn gives_way(&self) -> bool {
        let is_loose = |node: &Node| {
            node.0
                .cell
                .ranges
                .iter()
                .zip(&self.sparse.network.is_curved)
                .any(|(range, &is_curved)| is_curved && !range.is_bounded())
        };
        // Around a multiple root, cells stay alive however small they are, and no point is certified.
        let has_decision = || self.sparse.system.functions.iter().any(crate::Polynomial::is_zero);
        let is_clustered = |node: &Node| {
            node.0.halvings > CLUSTER_HALVINGS && (self.best.is_infinite() || !has_decision())
        };
        self.has_algebra()
            && GIVING_WAY.iter().any(|&(size, steps)| self.cost() <= size && self.steps > steps)
            && (!self.handed.is_empty()
                || self.stuck.peek().is_some_and(|node| node.bound() < self.cutoff())
                || self.open.peek().is_some_and(|node| is_loose(node) || is_clustered(node)))
    }

    /// A cell whose bound is at least this is not split further.
    fn cutoff(&self) -> f64 {
        if self.gap.is_exact() { NEARLY } else { self.gap }.cutoff(self.best)
    }

    /// Keeps a cell, unless its bound shows that it does not matter.
    fn file(&mut self, node: Node) {
        match node.bound() {
            bound if bound > self.best => {}
            bound if bound < self.cutoff() => self.open.push(node),
            _ if self.gap.is_exact() => self.stuck.push(node),
            bound => self.floor = self.floor.min(bound),
        }
    }

    fn step(&mut self, mut node: Node, harvest: &mut Harvest, control: &Control) -> Result<()> {
        self.steps += 1;
        if self.steps == 1 {
            self.descend(&node.0.cell, None, harvest, control)?;
        }
        let before = node.0.cell.clone();
        let Step::Open(point) = self.narrow(&mut node.0, control)? else { return Ok(()) };
        let best = self.best;
        if node.bound() < self.cutoff() && self.is_worth_descending(&point) {
            self.descend(&node.0.cell, Some(&point), harvest, control)?;
        }
        let curved = before.open_variables().filter(|&i| self.sparse.network.is_curved[i]).count();
        let has_gained = node.0.cell.gain(&before)
            > GOOD_GAIN * before.open_variables().count() as f64
            && curved > 0;
        if node.bound() >= self.cutoff() || has_gained || self.best < Gap(1e-3).cutoff(best) {
            self.file(node);
            return Ok(());
        }
        match choose(&self.sparse.network, &node.0, &point, self.has_algebra()) {
            Some(split) => self.split(&node.0, &split).into_iter().for_each(|part| self.file(part)),
            None => self.stuck.push(node),
        }
        Ok(())
    }

    /// By propagation and the relaxation, to the solutions that cost no more than the best.
    fn narrow(&mut self, node: &mut PlacedCell, control: &Control) -> Result<Step> {
        let (SparseSearch { system, network, .. }, cell, cost) =
            (&self.sparse, &mut node.cell, self.cost());
        let mut propagator = Propagator::new(network);
        let mut outcome = propagator.assume(
            cell,
            cost,
            Interval { low: f64::NEG_INFINITY, high: self.best },
            cell.options[cost],
        );
        let is_loose = (0..cost).any(|i| network.is_curved[i] && !cell.ranges[i].is_bounded());
        if outcome.is_some() && is_loose && node.depth == 0 && cell.ranges[cost].low < self.cutoff()
        {
            outcome = confine(&mut propagator, system, cell, control)?;
        }
        let point = outcome.and_then(|()| {
            if cell.ranges[cost].low >= self.cutoff() {
                return Some(Vec::new());
            }
            let mut relaxation = Relaxation::new(network, cell, control);
            let point = self.relax(&mut relaxation, cell);
            propagator.work += relaxation.work();
            point.filter(|_| {
                relaxation.apply(cell).and_then(|()| propagator.propagate_all(cell)).is_some()
            })
        });
        self.work += propagator.work + 100;
        let within = |(x, range): (f64, &Interval)| x.max(range.low).min(range.high);
        Ok(point.map_or(Step::Empty, |point| {
            Step::Open(point.into_iter().zip(&cell.ranges).map(within).collect())
        }))
    }

    /// Gives the point at which the cost is least.
    fn relax(&self, relaxation: &mut Relaxation<'_>, cell: &SparseCell) -> Option<Vec<f64>> {
        let cost = self.cost();
        relaxation.add_functions(cell)?;
        // Tangents at the best solution close a convex part at once.
        if let Some(incumbent) = self.incumbent.as_ref() {
            let nearest = Vec::from_iter(
                incumbent
                    .iter()
                    .zip(&cell.ranges)
                    .map(|(x, range)| x.max(range.low).min(range.high)),
            );
            relaxation.separate(cell, &nearest, true)?;
        }
        relaxation.minimize(cost)?;
        for _ in 0..SEPARATIONS {
            if relaxation.range(cost).low >= self.cutoff()
                || !relaxation.separate(cell, &relaxation.point(cell), false)?
            {
                break;
            }
            relaxation.minimize(cost)?;
        }
        let point = relaxation.point(cell);
        if relaxation.range(cost).low < self.cutoff() {
            relaxation.narrow(|i| self.sparse.network.is_curved[i])?;
        }
        Some(point)
    }

    /// Ever more seldom as the search goes on, but at once from a point that is nearly a better solution.
    fn is_worth_descending(&self, point: &[f64]) -> bool {
        let is_due =
            self.steps >= self.descents * self.descents * if self.best.is_finite() { 8 } else { 1 };
        is_due || self.descents < 4 + self.steps / 8 && self.improver.is_nearly_solved(point)
    }

    fn descend(
        &mut self,
        cell: &SparseCell,
        start: Option<&[f64]>,
        harvest: &mut Harvest,
        control: &Control,
    ) -> Result<()> {
        self.descents += 1;
        let wanted = Gap(0.1 * self.gap.0.max(1e-9)).cutoff(self.best);
        if let Some((place, sample)) =
            self.improver.improve(start, &cell.options, wanted, control)?
        {
            let cost = sample.coordinates[self.cost()].doubles(control)?.1;
            if cost < self.best {
                (self.best, self.incumbent) =
                    (cost, Some(place.ranges.iter().map(|range| range.low).collect()));
                harvest.points.push((place, sample));
            }
        }
        Ok(())
    }

    fn split(&mut self, node: &PlacedCell, split: &Split) -> Vec<Node> {
        let ((variable, parts), mut propagator) =
            (split.parts(&node.cell), Propagator::new(&self.sparse.network));
        let (depth, halvings) =
            (node.depth + 1, node.halvings + u32::from(matches!(split, Split::At(..))));
        let part = |(range, options)| {
            let mut cell = node.cell.clone();
            propagator
                .assume(&mut cell, variable, range, options)
                .map(|()| Node(PlacedCell { cell, depth, halvings }))
        };
        let parts = parts.into_iter().filter_map(part).collect();
        self.work += propagator.work + 10;
        parts
    }

    /// Decides one more side of a cell that is stuck, or hands its face to the algebra.
    fn release(&mut self, mut node: Node, harvest: &mut Harvest) {
        let (cell, cost) = (&mut node.0.cell, self.cost());
        if Propagator::new(&self.sparse.network)
            .assume(
                cell,
                cost,
                Interval { low: f64::NEG_INFINITY, high: self.best },
                cell.options[cost],
            )
            .is_none()
        {
            return;
        }
        let (undecided, is_compact) = (
            (0..cost).find(|&i| !cell.options[i].is_decided()),
            cell.is_bounded() && !self.has_strict_conditions,
        );
        if !self.gap.is_exact() && node.bound() >= self.cutoff() {
            self.file(node);
        } else if let Some(variable) = undecided {
            let parts = self.split(&node.0, &Split::Sides(variable));
            self.stuck.extend(parts);
        } else if let Some(face) = node.0.cell.face() {
            let known = self.handed.entry(face).or_insert_with_key(|face| {
                harvest.faces.push(face.clone());
                (f64::INFINITY, true)
            });
            *known = (known.0.min(node.bound()), known.1 && is_compact);
        }
    }
}

impl Search for BoundingSearch {
    fn open_share(&self) -> Option<f64> {
        self.open.iter().chain(&self.stuck).map(|node| node.0.share()).reduce(|a, b| a + b)
    }

    fn advance(&mut self, bound: Option<f64>, pace: Pace, control: &Control) -> Result<Harvest> {
        self.best = bound.map_or(self.best, |bound| bound.min(self.best));
        let (mut harvest, end) =
            (Harvest::default(), self.work + if pace == Pace::Working { ROUND_WORK } else { 1 });
        while self.work < end && harvest.faces.is_empty() && harvest.points.is_empty() {
            if !self.open.is_empty() && self.gives_way() {
                self.stuck.append(&mut self.open);
            }
            let is_blind = self.steps > PATIENCE
                && self.has_algebra()
                && self.stuck.peek().is_some_and(|node| node.bound() == f64::NEG_INFINITY);
            if let Some(node) = if is_blind { None } else { self.open.pop() } {
                let kept = node.0.clone();
                if let Err(reason) =
                    control.check().and_then(|()| self.step(node, &mut harvest, control))
                {
                    self.open.push(Node(kept));
                    return if harvest.points.is_empty() { Err(reason) } else { Ok(harvest) };
                }
            } else if let Some(node) = self.stuck.pop() {
                self.release(node, &mut harvest);
            } else {
                break;
            }
        }
        Ok(harvest)
    }

    fn zones(&self) -> Vec<Zone> {
        let mut nodes = Vec::from_iter(self.stuck.iter().chain(&self.open));
        nodes.arrange();
        nodes.into_iter().map(|node| node.0.zone()).collect()
    }

    fn resume(&mut self, zones: &[Zone]) {
        self.open = zones.iter().filter_map(|zone| self.sparse.placed(zone)).map(Node).collect();
        self.stuck.clear();
    }

    fn floors(&self) -> Option<Floors> {
        let open = self.open.peek().into_iter().chain(self.stuck.peek()).map(Node::bound);
        Some(Floors {
            searched: open.fold(self.floor, f64::min),
            handed: self.handed.values().map(|known| known.0).fold(f64::INFINITY, f64::min),
            open_ended: self
                .handed
                .iter()
                .filter(|(_, known)| !known.1)
                .map(|(face, _)| face.clone())
                .collect_vec(),
            unproved: self.improver.unproved.clone().map(|unproved| unproved.1),
        })
    }
}
