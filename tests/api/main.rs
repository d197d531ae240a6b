//! The crate as its users see it.

mod calculus;
mod cleared;
#[cfg(feature = "cli")]
mod command;
mod control;
mod convex;
mod copositive;
mod expressions;
#[path = "../../benches/common/families.rs"]
#[allow(dead_code, reason = "the benchmarks use the other families")]
mod families;
mod infinite;
#[cfg(feature = "serde")]
mod jobs;
mod large;
mod limits;
mod manual;
mod models;
mod numbers;
mod optima;
mod pairing;
mod paper;
mod parameters;
mod polynomials;
mod proofs;
mod properties;
#[cfg(feature = "serde")]
mod saved;
mod settings;
mod traps;

use polycp::{Pcp, Solutions};

/// A problem with `;` between its lines.
fn pcp(text: &str) -> Pcp {
    text.replace(';', "\n").parse().unwrap()
}

/// The points to six digits, or as fractions.
fn listed(solutions: &Solutions) -> Vec<String> {
    solutions.points().iter().map(|point| format!("{point:.6}")).collect()
}
