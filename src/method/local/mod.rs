//! One solution at a time: located in doubles, which only guide, and then proved.

mod exact;
mod scaling;
mod settle;
mod smoothing;

pub(crate) use settle::{Located, Position, settle};
pub(crate) use smoothing::{Guess, Locator};
