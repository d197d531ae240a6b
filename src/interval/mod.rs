//! Rigorous enclosures, Newton tests, and branch and prune.

mod ball;

pub(crate) use ball::Ball;
