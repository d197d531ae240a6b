//! What the search has found and spent. It changes only between rounds, in a fixed order, so that
//! no result depends on the threads.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cell::Sides;
use super::root::CertifiedRoot;
use super::row::members;
use super::system::System;
use crate::problem::Goal;

/// Spending is forgotten past this many accounts. A face that resists soon runs up a new bill.
const MAX_ACCOUNTS: usize = 1 << 17;

/// Who pays for a step: the largest face that its cell touches. Cells that touch several have an
/// account of their own, and overdrawing that only makes them branch on complementarity at once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Account {
    face: Sides,
    shared: bool,
}

/// The results of exploring one cell.
#[derive(Default)]
pub(super) struct Findings {
    pub roots: Vec<CertifiedRoot>,
    pub unsettled: Vec<Sides>,
    charges: Vec<(Account, u64)>,
}

#[derive(Default)]
pub(super) struct Ledger {
    pub roots: BTreeMap<Sides, Vec<CertifiedRoot>>,
    /// No wanted solution has a larger squared norm.
    pub squared_norm: Option<f64>,
    pub steps: u64,
    closed: BTreeSet<Account>,
    /// The steps that each account has left.
    credit: HashMap<Account, u64>,
}

impl Account {
    pub fn of(sides: Sides) -> Self {
        Self { face: sides.within(sides.inside), shared: sides.undecided() != 0 }
    }

    /// The steps that take about as long as algebra on the face, for forms of `entries` doubles.
    fn budget(self, system: &System, entries: usize) -> u64 {
        let inside = || members(self.face.inside);
        let degree = |lane: usize| f64::from(system.functions[lane].polynomial.degree().max(1));
        let bezout: f64 = inside().map(degree).product();
        // A fit to measurements: 2 ms at Bézout number 16, and 2 s at 256.
        let algebra = 200.0 + 10.0 * inside().count().pow(2) as f64;
        let algebra = algebra + 2.0 * bezout * bezout * bezout.sqrt();
        let step = 0.4 + entries as f64 / 1000.0;
        (algebra / step) as u64
    }
}

impl Findings {
    pub fn charge(&mut self, account: Account) {
        match self.charges.last_mut() {
            Some((last, steps)) if *last == account => *steps += 1,
            _ => self.charges.push((account, 1)),
        }
    }
}

impl Ledger {
    /// Whether the account that pays for cells with these sides has run out.
    pub fn is_closed(&self, sides: Sides) -> bool {
        self.closed.contains(&Account::of(sides))
    }

    pub fn closed_accounts(&self) -> usize {
        self.closed.len()
    }

    pub fn unsettled(&self) -> impl Iterator<Item = Sides> {
        self.closed.iter().filter(|account| !account.shared).map(|account| account.face)
    }

    pub fn record(&mut self, findings: Findings, system: &System, entries: usize, goal: Goal) {
        if self.credit.len() > MAX_ACCOUNTS {
            self.credit.clear();
        }
        for (account, steps) in findings.charges {
            self.steps += steps;
            let left =
                self.credit.entry(account).or_insert_with(|| account.budget(system, entries));
            *left = left.saturating_sub(steps);
            if *left == 0 {
                self.closed.insert(account);
            }
        }
        self.closed.extend(findings.unsettled.into_iter().map(Account::of));
        for root in findings.roots {
            if goal == Goal::LeastNorm {
                let best = self.squared_norm.unwrap_or(f64::INFINITY);
                self.squared_norm = Some(best.min(root.squared_norm()));
            }
            let known = self.roots.entry(root.sides).or_default();
            match known.iter().map(|other| root.coincides(other)).find(|&same| same != Some(false))
            {
                None => known.push(root),
                Some(None) => drop(self.closed.insert(Account::of(root.sides))),
                Some(Some(_)) => {}
            }
        }
    }
}
