//! Problems in the terms of the fields that they come from.

mod game;
mod nfg;

pub use game::Game;
