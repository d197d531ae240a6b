//! Branch and prune for sparse problems, with work in proportion to their terms.
//! `docs/sparse-search.md` has the argument.

mod cell;
mod curve;
mod explore;
mod infinity;
mod ledger;
mod network;
mod part;
mod relaxation;

mod search;

#[cfg(test)]
mod tests;

pub(crate) use search::SparseSearch;
