//! Exact linear algebra over the rationals: polyhedra, and linear complementarity problems.
//!
//! Every polynomial here has degree at most 1.

mod faces;
mod guide;
mod lemke;
mod monotone;
mod node;
mod pairs;
mod polyhedron;

mod relaxation;
mod simplex;
mod tableau;
#[cfg(test)]
mod tests;
mod trail;

pub(crate) use faces::Branching;
pub(crate) use lemke::lemke;
pub(crate) use polyhedron::Polyhedron;

pub(crate) use relaxation::{nonlinear_parts, relaxation};
