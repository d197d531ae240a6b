//! Branch and prune for sparse problems, with work in proportion to their terms.
//! `docs/proofs/search.md` has the argument.

mod bounding;
mod branching;
mod cell;
mod curve;
mod cuts;
mod estimator;
mod explore;
mod infinity;
mod ledger;
mod logarithms;
mod network;
mod part;
mod relaxation;
mod rows;

mod search;

#[cfg(test)]
mod tests;

pub(crate) use bounding::BoundingSearch;
pub(crate) use cuts::{stationary, strengthened};
pub(crate) use search::SparseSearch;
