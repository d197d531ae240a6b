//! The ways to solve. None calls a sibling to take over: each returns what it found and what it
//! left open, and `solve` chooses what runs next.

pub(crate) mod dense;
pub(crate) mod linear;
pub(crate) mod local;
pub(crate) mod presolve;
pub(crate) mod propagation;
pub(crate) mod region;
pub(crate) mod resume;
mod roots;
mod search;
mod simplex;
pub(crate) mod unique;

pub(crate) use roots::{FaceRoots, is_solution};
pub(crate) use search::{Outcome, Search, Searcher};
