//! Exact solutions of polynomial complementarity problems.

mod control;
mod error;
pub mod limits;
mod vector;

pub mod order;

pub mod poly;

mod problem;

mod linear;

pub mod model;

mod interval;

pub use control::{Cancellation, Control, Progress, Stage};
pub use error::{Error, Interruption, ParseError, Result};
pub use malachite::{Integer, Natural, Rational};
pub use poly::{Polynomial, variables};
pub use problem::{Bounds, Side};
