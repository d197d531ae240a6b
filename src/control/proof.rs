//! How much work may go into proving a modular result.
//!
//! Exact arithmetic spends steps, and modular arithmetic earns as many as it takes. Every
//! computation on an ideal asks for its proof through [`Control::try_proof`], so a piece of work is
//! proved exactly if its control still [`wants_proof`](Control::wants_proof) at the end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::Control;
use crate::limits::Limit;
use crate::{Error, Result};

/// What any proof may take. A step is about a nanosecond, so this is some 50 ms.
pub(crate) const PROOF_STEPS: u64 = 50_000_000;

/// Ends an exact computation, and goes no further than [`Control::try_proof`].
const BUDGET: Limit = Limit::new("the steps of a proof", PROOF_STEPS);

/// Belongs to one piece of work on one thread, so that its outcome does not depend on others.
pub(super) struct ProofBudget {
    steps: AtomicU64,
    is_abandoned: AtomicBool,
}

impl Control {
    /// With a new budget of `steps` for proofs, in place of any other wish for them.
    pub(crate) fn with_proof_budget(&self, steps: u64) -> Self {
        let budget = ProofBudget { steps: steps.into(), is_abandoned: false.into() };
        Self { insists_on_proof: false, budget: Some(Arc::new(budget)), ..self.clone() }
    }

    /// With a new budget of the default size, unless proofs are insisted on.
    pub(crate) fn seeking_proof(&self) -> Self {
        if self.insists_on_proof { self.clone() } else { self.with_proof_budget(PROOF_STEPS) }
    }

    /// With budgets that modular arithmetic adds nothing to, for work that has little use for a proof.
    pub(crate) fn earning_nothing(&self) -> Self {
        Self { earns_nothing: true, ..self.clone() }
    }

    /// Whether proofs are asked for, and none has been given up.
    pub(crate) fn wants_proof(&self) -> bool {
        self.insists_on_proof || self.budget.as_ref().is_some_and(|b| !b.is_abandoned.load(Relaxed))
    }

    /// The result of an exact computation; `None` if none is wanted or the budget runs out.
    pub(crate) fn try_proof<T>(&self, exact: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        match (self.wants_proof().then(exact).transpose(), &self.budget) {
            (Err(Error::Limit(_)), Some(budget)) if !self.insists_on_proof => {
                budget.is_abandoned.store(true, Relaxed);
                Ok(None)
            }
            (outcome, _) => outcome,
        }
    }

    /// Pays for exact arithmetic before it is done, and polls.
    pub(crate) fn spend(&self, steps: u64) -> Result<()> {
        if let Some(budget) = self.budget.as_ref().filter(|_| !self.insists_on_proof) {
            let left = self.steps_left().checked_sub(steps).ok_or(Error::Limit(BUDGET))?;
            budget.steps.store(left, Relaxed);
        }
        self.check()
    }

    /// Credits modular arithmetic. `steps` must not depend on the number of threads.
    pub(crate) fn earn(&self, steps: u64) {
        if let Some(budget) = self.budget.as_ref().filter(|_| !self.earns_nothing) {
            budget.steps.store(self.steps_left().saturating_add(steps), Relaxed);
        }
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.budget.as_ref().map_or(0, |budget| budget.steps.load(Relaxed))
    }
}
