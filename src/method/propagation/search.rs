//! The sparse search as a whole: rounds of bounded explorations that run in parallel.

use std::sync::Arc;

use super::cell::SparseCell;
use super::explore::{PlacedCell, SparseExplorer};
use super::infinity::confine;
use super::ledger::SparseLedger;
use super::logarithms::{PowerSums, has_real_powers};
use super::network::{Network, Propagator};
use crate::collecting::Collect;
use crate::interval::{ElementaryRow, Interval, System};
use crate::method::accounts::Accounts;
use crate::method::{Harvest, Pace, Search, Zone};
use crate::problem::{Goal, Problem, SideSet};
use crate::{Control, Polynomial, Result, Side, limits, parallel};

/// The work of one exploration: about two milliseconds.
const EXPLORATION_WORK: u64 = 100_000;

/// The explorations in a full round: enough to keep many threads evenly busy.
const ROUND_SIZE: usize = 64;

/// The sparse search of one problem, between two rounds.
pub(crate) struct SparseSearch {
    pub(super) system: Arc<System>,
    pub(super) network: Network,
    /// The most urgent last.
    pub(super) open: Vec<PlacedCell>,
    ledger: SparseLedger,
}

impl SparseSearch {
    /// Of all faces, or of the `interior` one alone.
    pub fn new(problem: &Problem, interior: bool, goal: Goal, control: &Control) -> Result<Self> {
        let Problem { functions, bounds, selection, .. } = problem;
        // The function of a fixed variable has no condition.
        let paired = functions
            .iter()
            .zip(bounds)
            .map(|(f, range)| if range.is_fixed() { Polynomial::default() } else { f.clone() });
        let elementary = ElementaryRow::all_of(problem);
        let domains = elementary
            .values()
            .filter(|row| row.function.needs_sign())
            .map(|row| row.argument.clone());
        let rows = paired.chain(selection.relaxed()).chain(domains).collect_vec();
        let system = Arc::new(System::with(rows, bounds[..].into(), elementary));
        let ends = |i: usize| {
            [Side::Lower, Side::Upper].map(|side| system.bound(i, side).unwrap_or(Interval::ALL))
        };
        let mut network = Network::new(
            &system.functions,
            &system.elementary,
            (0..bounds.len()).map(ends).collect(),
            control,
        )?;
        network.power_sums = has_real_powers(problem).then(|| PowerSums::new(&system));
        let ledger = SparseLedger {
            goal,
            measured: problem.shown(),
            bound: None,
            accounts: Accounts::new(),
        };
        let (mut search, mut whole) =
            (Self { system, network, open: Vec::new(), ledger }, Zone::whole(bounds));
        if interior {
            whole.sides.fill(SideSet::only(Side::Inside));
        }
        search.resume(&[whole]);
        Ok(search)
    }

    /// Whether it can confine all that is open to bounded boxes before any split.
    pub fn is_bounded(&self, control: &Control) -> bool {
        self.open.iter().cloned().all(|PlacedCell { mut cell, .. }| {
            let propagator = &mut Propagator::new(&self.network);
            confine(propagator, &self.system, &mut cell, control) == Ok(None) || cell.is_bounded()
        })
    }

    /// The cells that the next round explores.
    pub fn round_size(&self) -> usize {
        self.open.len().min(ROUND_SIZE)
    }

    /// A bookmark has the depth and the halvings. Without one, propagation may empty the zone at once.
    pub(super) fn placed(&self, zone: &Zone) -> Option<PlacedCell> {
        let within =
            |(range, bounds): (&Interval, _)| range.intersection(Interval::of_bounds(bounds));
        let ranges =
            zone.ranges.iter().zip(self.system.bounds.iter()).map(within).collect::<Option<_>>()?;
        let mut cell = SparseCell { ranges, options: zone.sides.clone() };
        cell.options.resize(self.system.functions.len(), SideSet::only(Side::Lower));
        let [depth, halvings] = match zone.bookmark[..] {
            [depth, halvings] => [depth, halvings].map(|count| count.min(1 << 30) as u32),
            _ => {
                Propagator::new(&self.network).propagate_all(&mut cell)?;
                [(-zone.share.log2()).min(1000.0) as u32, 0]
            }
        };
        Some(PlacedCell { cell, depth, halvings })
    }
}

impl Search for SparseSearch {
    fn open_share(&self) -> Option<f64> {
        self.open.iter().map(PlacedCell::share).reduce(|a, b| a + b)
    }

    fn advance(&mut self, bound: Option<f64>, _: Pace, control: &Control) -> Result<Harvest> {
        let Self { system, network, open, ledger } = self;
        limits::FACES.check(ledger.accounts.closed())?;
        limits::COORDINATES.check(ledger.accounts.closed() * system.size())?;
        ledger.bound = bound;
        let round = open.split_off(open.len().saturating_sub(ROUND_SIZE));
        let explore = |node| {
            SparseExplorer::new(system, network, ledger, control).run(node, EXPLORATION_WORK)
        };
        let mut harvest = Harvest::default();
        for (explored, rest) in parallel::map(&round, explore) {
            open.extend(rest);
            ledger.record(explored, system, &mut harvest);
        }
        Ok(harvest)
    }

    fn zones(&self) -> Vec<Zone> {
        self.open.iter().map(PlacedCell::zone).collect()
    }

    fn resume(&mut self, zones: &[Zone]) {
        self.open = zones.iter().filter_map(|zone| self.placed(zone)).collect();
    }
}
