//! Problems in the terms of the fields that they come from: expressions with side conditions, the
//! files of modelling tools, strategic games and polynomial programs here, and matrices and tensors
//! through [`Pcp::linear`](crate::Pcp::linear) and [`Pcp::tensor`](crate::Pcp::tensor).

mod arrays;
mod builder;
mod calculus;
mod doubles;
mod expression;
mod file;
mod game;
mod lowering;
mod nash;
mod nfg;
mod nl;
mod objective;
mod program;
mod sets;
mod value;

pub use builder::Model;
pub use expression::{Condition, Expression};
pub use game::Game;
pub use nash::{Equilibria, Equilibrium};
pub use nl::NlFile;
pub use program::{KktPoint, KktPoints, Program};
