//! Rigorous enclosures, Newton tests, and branch and prune. `docs/search.md` has the argument.

mod ball;
mod cell;
mod chart;
mod exclusion;
mod explore;
mod float;
mod form;
mod jacobian;
mod ledger;
mod newton;
mod root;
mod row;
mod search;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use ball::Ball;
pub(crate) use jacobian::{has_full_rank, newton_step};
pub(crate) use root::CertifiedRoot;
pub(crate) use search::Search;
