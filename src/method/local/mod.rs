//! One solution at a time: located in doubles, which only guide, and then proved.

mod derivative;
mod descent;
mod exact;
mod improver;
mod interior;
mod locator;
mod near;
mod pivots;
mod polish;
mod scaling;
mod settle;
mod smoothing;

pub(crate) use derivative::derivatives;
pub(crate) use improver::Improver;
pub(crate) use locator::{Guess, Locator};
pub(crate) use near::{Misses, WithConditions, near_by_pivots};
#[cfg(feature = "serde")]
pub(crate) use settle::settle;
pub(crate) use settle::{Located, Position};
