//! The ways to solve. None hands over to another: each returns what it found and what it left open,
//! and `solve` chooses what runs next.

mod accounts;
pub(crate) mod dense;
mod enumeration;
pub(crate) mod linear;
pub(crate) mod local;
pub(crate) mod presolve;
pub(crate) mod propagation;
pub(crate) mod region;
mod roots;
mod search;
pub(crate) mod simplex;
#[cfg(test)]
mod tests;
pub(crate) mod unique;

pub(crate) use enumeration::Enumeration;
pub(crate) use roots::{FaceRoots, Ledger};
pub(crate) use search::{Floors, Harvest, Pace, Search, Zone, cost};
