//! What the dense search has spent.

use std::sync::Arc;

use super::cell::Sides;
use super::chart::CubeChart;
use super::root::CertifiedRoot;
use super::row::members;
use crate::method::Harvest;
use crate::method::accounts::Accounts;

/// Overdrawing a shared account loses nothing, so it gets only this share of a budget.
const SHARED_SHARE: f64 = 0.25;

/// Who pays for a step: the largest face that its cell touches. Cells that touch several have an
/// account of their own, and overdrawing that only makes them branch on complementarity at once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Account {
    face: Sides,
    shared: bool,
}

/// The results of exploring one cell.
#[derive(Default)]
pub(super) struct CellReport {
    pub roots: Vec<CertifiedRoot>,
    pub unsettled: Vec<Sides>,
    charges: Vec<(Account, u64)>,
}

pub(super) struct DenseLedger {
    /// No wanted solution has a larger squared norm.
    pub squared_norm: Option<f64>,
    pub steps: u64,
    pub accounts: Accounts<Account>,
}

impl Account {
    pub fn of(sides: Sides) -> Self {
        Self { face: sides.within(sides.inside), shared: sides.undecided() != 0 }
    }

    /// The steps that take about as long as algebra on the face. `chart` is the finite one.
    fn budget(self, chart: &CubeChart) -> u64 {
        let size = f64::from(self.face.inside.count_ones());
        let (mut bezout, mut present, mut possible, mut pure) = (1.0, 1.0, 1.0, 1.0);
        for lane in members(self.face.inside) {
            let terms = chart.places[lane].iter().map(|place| &chart.terms[place.monomial]);
            let kept = terms.filter(|t| t.variables & !(self.face.inside | self.face.upper) == 0);
            let own_powers = kept.clone().filter(|t| t.variables == 1 << lane);
            pure *= f64::from(own_powers.map(|t| t.degree).fold(1, u32::max));
            let (count, degree) = kept.fold((0, 1), |all, t| (all.0 + 1, t.degree.max(all.1)));
            bezout *= f64::from(degree);
            present += f64::from(count);
            possible += (1..=degree).map(|d| 1.0 + size / f64::from(d)).product::<f64>();
        }
        // Microseconds, fitted to dense faces; `cargo bench --bench stages cost/algebra` times some.
        // Sparse ones have far fewer roots than Bézout allows, but as many as the powers of their own
        // variables give.
        let roots = f64::max(bezout * f64::min(present / possible, 1.0).sqrt(), pure);
        let algebra = 150.0 + 10.0 * size * size + 0.6 * roots * roots * f64::sqrt(roots);
        (algebra / step_cost(chart) * if self.shared { SHARED_SHARE } else { 1.0 }) as u64
    }
}

/// About the microseconds that one step takes.
pub(super) fn step_cost(chart: &CubeChart) -> f64 {
    1.0 + (chart.terms.len() * chart.places.len()) as f64 / 1000.0
}

impl CellReport {
    pub fn charge(&mut self, account: Account, count: u64) {
        match self.charges.last_mut() {
            Some((last, steps)) if *last == account => *steps += count,
            _ => self.charges.push((account, count)),
        }
    }
}

impl DenseLedger {
    pub fn new() -> Self {
        Self { squared_norm: None, steps: 0, accounts: Accounts::new() }
    }

    /// Whether the account that pays for cells with these sides has run out.
    pub fn is_closed(&self, sides: Sides) -> bool {
        self.accounts.is_closed(&Account::of(sides))
    }

    /// The steps left for cells with these sides, unless the account is closed.
    pub fn credit(&self, sides: Sides, chart: &CubeChart) -> Option<u64> {
        let account = Account::of(sides);
        let left = || self.accounts.credit(&account).unwrap_or_else(|| account.budget(chart));
        (!self.is_closed(sides)).then(left)
    }

    pub fn record(&mut self, explored: CellReport, chart: &CubeChart, harvest: &mut Harvest) {
        for (account, steps) in explored.charges {
            self.steps += steps;
            self.accounts.charge(account, steps, |account| account.budget(chart));
        }
        explored.unsettled.into_iter().for_each(|sides| self.accounts.close(Account::of(sides)));
        let closed = self.accounts.newly_closed.drain(..).filter(|account| !account.shared);
        harvest.faces.extend(closed.map(|account| chart.system.original.face(account.face)));
        harvest.roots.extend(explored.roots.into_iter().map(|root| Arc::new(root) as _));
    }
}
