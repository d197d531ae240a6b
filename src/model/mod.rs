//! Problems in the terms of the fields that they come from: strategic games and polynomial
//! programs here, and matrices and tensors through [`Pcp::linear`](crate::Pcp::linear) and
//! [`Pcp::tensor`](crate::Pcp::tensor).

mod arrays;
mod game;
mod nash;
mod nfg;
mod program;
mod supports;

pub use game::Game;
pub use nash::{Equilibria, Equilibrium};
pub use program::{KktPoint, KktPoints, Program};
