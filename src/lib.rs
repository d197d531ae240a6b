//! Exact solutions of polynomial complementarity problems.

mod control;
mod error;
pub mod limits;
mod vector;

pub mod order;

mod modular;

pub mod poly;

mod problem;

mod linear;

mod interval;

pub mod real;

pub mod groebner;

pub mod shape;

pub mod representation;

pub mod solve;

mod pcp;

pub mod model;

#[cfg(feature = "serde")]
mod saved;

pub use control::{Cancellation, Control, Progress, Stage};
pub use error::{Error, Interruption, ParseError, Result};
pub use malachite::{Integer, Natural, Rational};
pub use pcp::{Method, Pcp};
pub use poly::{Polynomial, variables};
pub use problem::{Bounds, Side};
pub use real::Real;
pub use representation::Representation;
pub use solve::{Completeness, Solution, Solutions, Status};
