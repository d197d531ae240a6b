//! Rigorous enclosures, and the certificate of one root that all methods share.
//! `docs/proofs/certified-points.md` has the arguments.

mod ball;
mod elementary;
mod float;
mod inverse;
mod isolated;
mod jacobian;
mod layout;
mod refinement;
mod regular_root;
mod scientific;
mod series;
mod signs;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use ball::Ball;
pub(crate) use float::Interval;
pub(crate) use isolated::IsolatedRoot;
pub(crate) use jacobian::{has_full_rank, newton_step};
pub(crate) use layout::Layout;
pub(crate) use regular_root::{DOUBLE_BITS, RegularRoot, certify, certify_after};
pub(crate) use scientific::Scientific;
pub(crate) use system::{ElementaryRow, System};
