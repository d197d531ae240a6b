//! Solution sets: all solutions, those of least norm, the sparsest, and those of a perturbation.
//!
//! The methods of [`Pcp`](crate::Pcp) compute them. Each works face by face, where a face says of
//! every variable whether it is at a bound or strictly inside.
//!
//! ```
//! use polycp::{Completeness, Pcp};
//!
//! let pcp: Pcp = "x: (x - 1)*(x - 2)\ny: y - x".parse()?;
//! let solutions = pcp.solutions()?;
//! let points: Vec<_> = solutions.points().iter().map(|point| point.to_string()).collect();
//! assert_eq!(points, ["(0, 0)", "(1, 1)", "(2, 2)"]);
//! assert_eq!(solutions.completeness(), Completeness::Proved);
//! # Ok::<(), polycp::Error>(())
//! ```

mod attempt;
mod below;
mod clearing;
mod compact;
mod conclusion;
mod conflict;
mod convex;
pub mod copositive;
mod driver;
pub(crate) mod events;
mod exploration;
mod face;
mod findings;
mod frame;
pub mod least_norm;
mod locate;
pub(crate) mod near;
mod optimum;
mod repeat;
mod solver;
pub mod sparse;
mod state;
mod strategy;
#[cfg(test)]
pub(crate) mod tests;
#[cfg(feature = "serde")]
mod version_1;

pub use crate::answer::{
    Argument, Completeness, Diagnosis, NearSolution, Optimality, Optimum, Piece, Solution,
    Solutions, Status,
};
pub(crate) use driver::{Driver, Until};
pub(crate) use repeat::Repeater;
pub(crate) use solver::Solver;
pub(crate) use state::State;
pub(crate) use strategy::{
    ATTEMPTS_BESIDE_A_PROOF, ATTEMPTS_BESIDE_AN_ANSWER, ATTEMPTS_FOR_NEAR, Strategy,
};
