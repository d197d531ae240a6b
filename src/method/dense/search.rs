//! The search as a whole: rounds of bounded explorations that run in parallel.

use std::sync::Arc;

use super::cell::OpenCell;
use super::chart::CubeChart;
use super::explore::{explore, width};
use super::ledger::{DenseLedger, step_cost};
use super::system::{LaneSystem, Original};
use crate::collecting::Collect;
use crate::limits::Limit;
use crate::method::{Harvest, Pace, Search, Zone};
use crate::problem::{Goal, Problem};
use crate::{Control, Result, limits, parallel};

/// The explorations in a full round: enough to keep many threads evenly busy.
const ROUND_SIZE: u64 = 256;

/// An exploration may take this many steps at least, which repays building its Taylor form.
const MIN_STEPS: u64 = 32;

/// A round has several only if each gets this many, since every cell that they leave is expanded anew.
const SHARED_STEPS: u64 = 128;

/// Its steps times the doubles in a form stay near this, which takes about a millisecond.
const EXPLORATION_WORK: u64 = 1 << 19;

/// Rounds with fewer explorations are over before other threads would wake.
const MIN_PARALLEL: usize = 8;

/// A search that was resumed starts with short rounds, as a new one does. With short explorations
/// too, the parts of a job would spend a fifth more than one run on expanding their cells anew.
const RESUMED_STEPS: u64 = 512;

/// An exploration leaves a cell at each split on its way down, and few more after that. A longer one
/// would do the parts' work on one machine.
const DIVIDING_STEPS: u64 = 32;

/// The dense search of one problem, between two rounds.
pub(crate) struct DenseSearch {
    /// The first is finite. They depend on the problem alone.
    pub(super) charts: Vec<Arc<CubeChart>>,
    /// The cells that are the whole search.
    pub(super) whole: Vec<OpenCell>,
    /// The work that is left, the most urgent last. Each cell can be searched by itself.
    pub(super) open: Vec<OpenCell>,
    pub(super) ledger: DenseLedger,
    goal: Goal,
    fewest_steps: u64,
    /// On the microseconds that its steps are estimated to take.
    patience: Limit,
}

impl DenseSearch {
    /// Of all faces, or of the `interior` one alone. Fails with a limit if the problem is too large.
    pub fn new(problem: &Problem, interior: bool, goal: Goal, control: &Control) -> Result<Self> {
        let original = Arc::new(Original::new(problem, interior, control)?);
        let has_far_faces = !interior && original.far_floors | original.far_caps != 0;
        let (mut charts, mut whole) = (Vec::new(), Vec::new());
        for keeps_far in [false, true].into_iter().take(1 + usize::from(has_far_faces)) {
            let system = Arc::new(LaneSystem::new(&original, keeps_far, control)?);
            for pivot in CubeChart::pivots(&system) {
                control.check()?;
                let chart = CubeChart::new(&system, pivot, width(system.functions.len()))?;
                let cells = if keeps_far { chart.at_far_bounds() } else { vec![chart.whole()] };
                whole.extend(cells.into_iter().map(|cell| OpenCell::new(charts.len(), cell)));
                charts.push(Arc::new(chart));
            }
        }
        let share = 1.0 / whole.len() as f64;
        whole.iter_mut().for_each(|open| open.cell.share = share);
        whole.reverse();
        let (open, ledger) = (whole.clone(), DenseLedger::new());
        Ok(Self {
            charts,
            whole,
            open,
            ledger,
            goal,
            fewest_steps: MIN_STEPS,
            patience: Limit::NONE,
        })
    }

    /// Makes it fail with a limit once it has taken more steps than fit in about `microseconds`.
    pub fn within(self, microseconds: f64) -> Self {
        Self { patience: Limit::new("the patience of a dense search", microseconds as u64), ..self }
    }
}

impl Search for DenseSearch {
    fn open_share(&self) -> Option<f64> {
        self.open.iter().map(|open| open.cell.share).reduce(|a, b| a + b)
    }

    /// Explores the most urgent cells, each for the same number of steps.
    fn advance(&mut self, bound: Option<f64>, pace: Pace, control: &Control) -> Result<Harvest> {
        let Self { charts, open, ledger, .. } = self;
        self.patience.check((ledger.steps as f64 * step_cost(&charts[0])) as u64)?;
        limits::FACES.check(ledger.accounts.closed())?;
        ledger.squared_norm = bound.filter(|_| self.goal == Goal::LeastNorm);
        let Some(next) = open.last() else { return Ok(Harvest::default()) };
        let monomials = charts.iter().map(|chart| chart.terms.len()).fold(1, usize::max);
        let entries = monomials * width(charts[0].places.len());
        // Rounds stay short enough that no budget is far overdrawn.
        let credit = ledger.credit(next.cell.sides, &charts[0]);
        let allowance = credit.unwrap_or(0).min(ledger.steps / 4);
        let count = (allowance / SHARED_STEPS).clamp(1, ROUND_SIZE);
        let steps = match pace {
            Pace::Working => (allowance / count).max(self.fewest_steps),
            Pace::Dividing => DIVIDING_STEPS,
        };
        let steps = steps.min(1 + EXPLORATION_WORK / entries as u64);
        let round = open.split_off(open.len().saturating_sub(count as usize));
        let explore = |cell: &OpenCell| explore(&charts[cell.chart], cell, steps, ledger, control);
        let results: Vec<_> = if round.len() < MIN_PARALLEL {
            round.iter().map(explore).collect_vec()
        } else {
            parallel::map(&round, explore)
        };
        let mut harvest = Harvest::default();
        for (explored, rest) in results {
            ledger.record(explored, &charts[0], &mut harvest);
            open.extend(rest);
        }
        Ok(harvest)
    }

    fn zones(&self) -> Vec<Zone> {
        let frames = self.frames();
        self.open.iter().map(|open| self.zone(open, &frames)).collect()
    }

    fn resume(&mut self, zones: &[Zone]) {
        let frames = self.frames();
        let cells = |zone| {
            self.bookmarked(zone, &frames).map_or_else(|| self.covering(zone), |cell| vec![cell])
        };
        (self.open, self.fewest_steps) = (zones.iter().flat_map(cells).collect(), RESUMED_STEPS);
    }
}
