//! Branch and prune on dense Taylor forms. `docs/proofs/search.md` has the argument.

mod cell;
mod centre;
mod certificate;
mod chart;
mod exclusion;
mod expansion;
mod explore;
mod form;
mod function;
#[cfg(test)]
mod invariance;
mod ledger;
mod newton;

mod root;
mod row;
mod scales;
mod search;
mod system;
#[cfg(test)]
mod tests;
mod zones;

pub(crate) use search::DenseSearch;
