//! What the sparse search has spent.

use super::cell::SparseCell;
use super::explore::Explored;
use crate::Side;
use crate::interval::System;
use crate::method::accounts::Accounts;
use crate::method::{Harvest, cost};
use crate::problem::{Face, Goal, support};

/// The parts of functions that are evaluated in a microsecond, roughly. Work is counted in these.
const WORK_PER_MICROSECOND: f64 = 50.0;

pub(super) struct SparseLedger {
    pub goal: Goal,
    /// How many variables the goal measures.
    pub measured: usize,
    /// No wanted solution costs more.
    pub bound: Option<f64>,
    pub accounts: Accounts<Face>,
}

impl SparseLedger {
    /// Whether every point of the cell is worse than a known solution.
    pub fn is_beaten(&self, cell: &SparseCell) -> bool {
        self.bound.is_some_and(|best| cost(self.goal, &cell.ranges[..self.measured]).low > best)
    }

    pub fn record(&mut self, explored: Explored, system: &System, harvest: &mut Harvest) {
        explored.unsettled.into_iter().for_each(|face| self.accounts.close(face));
        for (face, work) in explored.charges {
            self.accounts.charge(face, work, |face| algebra_cost(system, face));
        }
        harvest.faces.append(&mut self.accounts.newly_closed);
        harvest.roots.extend(explored.roots.into_iter().map(|root| root as _));
    }
}

/// The work that takes about as long as the algebra of a face, from its Bézout number.
fn algebra_cost(system: &System, face: &Face) -> u64 {
    if !system.elementary.is_empty() {
        return u64::MAX;
    }
    let is_live = |i: usize| system.bounds[i].value(face[i]).is_none_or(|value| *value != 0);
    let degree = |row: usize| {
        let live =
            system.functions[row].terms().filter(|term| term.0.powers().all(|(i, _)| is_live(i)));
        live.map(|term| {
            term.0.powers().filter(|power| face[power.0] == Side::Inside).map(|power| power.1).sum()
        })
        .fold(1, u32::max)
    };
    let inside = support(face);
    let (size, roots) = (
        inside.len() as f64,
        inside.into_iter().map(|row| f64::from(degree(row))).product::<f64>(),
    );
    (WORK_PER_MICROSECOND * (2000.0 + size.powi(3) + 0.6 * roots.powf(2.5))) as u64
}
