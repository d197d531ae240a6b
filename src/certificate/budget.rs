//! Attempts that may fail, each with its own share of the work.

use crate::error::unless_too_hard;
use crate::{Control, Result};

/// `None` if the attempt gives nothing within so many steps, or within those that `control` has left. That pays for it.
pub(super) fn within_budget<T>(
    steps: u64,
    control: &Control,
    attempt: &dyn Fn(&Control) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let allowed = steps.min(control.steps_left());
    let own = control.with_proof_budget(allowed);
    let outcome = unless_too_hard(attempt(&own))?;
    control.spend(allowed.saturating_sub(own.steps_left()))?;
    Ok(outcome)
}
