//! Sparse linear algebra: in doubles to guide, with proved bounds, and exact.

mod cholesky;
mod components;
mod cone;
mod echelon;
mod krylov;
mod lifted;
mod lu;
mod solver;
mod sparse;
mod symmetric;
#[cfg(test)]
mod tests;

pub(crate) use crate::vector::dot;
pub(crate) use cholesky::{least_eigenvalue, solve_definite};
pub(crate) use components::strong_components;
pub(crate) use cone::{Cone, Cuts, Space};
pub(crate) use echelon::Echelon;
pub(crate) use lifted::solve_by_lifting;
pub(crate) use lu::{Lu, Pivoting};
pub(crate) use solver::{LinearSolver, Ordering, least_squares};
pub(crate) use sparse::{Matrix, largest, power_of_two};
pub(crate) use symmetric::{Definiteness, Symmetric};
