//! Theorems that rule out a second solution. `docs/uniqueness.md` has the proofs.

mod calculus;
mod flat;
mod graph;
mod jacobian;
mod minors;
mod monotone;
mod polyhedron;
mod powers;
mod ranges;
mod row_scales;
mod sums;
mod tensor;
#[cfg(test)]
mod tests;

use super::local::Located;
use crate::answer::{Argument, Sample};
use crate::interval::System;
use crate::problem::{Goal, Problem};
use crate::{Control, Result};
use jacobian::Jacobian;
use monotone::Decomposition;

pub(crate) use graph::MonotoneGraph;

/// A hypothesis that is proved of a problem's functions on its whole box.
pub(crate) enum Theorem {
    Monotone(Jacobian, Decomposition),
    /// With strictness, every principal minor is positive.
    P0 {
        is_strict: bool,
    },
    MTensor,
}

/// What a theorem tells of the solution set, given one solution.
#[expect(clippy::large_enum_variant, reason = "one is made for each subproblem, and none is kept")]
pub(crate) enum Extent {
    /// There is no other.
    Point,
    /// The set is that of this linear problem, which has the same variables and bounds.
    Linear(Problem),
    /// The set is convex and infinite. These are a point of each face that it meets, each with the
    /// dimension there, or candidates for the least norm.
    Sampled(Vec<Sample>),
    /// The set is such a polyhedron, with too many vertices to describe.
    TooLarge,
    Unknown,
}

impl Theorem {
    /// The first theorem whose hypothesis can be proved. `system` has the problem's functions.
    pub fn find(problem: &Problem, system: &System, control: &Control) -> Result<Option<Self>> {
        if tensor::holds(&problem.functions, &problem.bounds) {
            return Ok(Some(Self::MTensor));
        }
        if let Some(signs) = jacobian::diagonal_signs(system, control)? {
            let jacobian = Jacobian::new(&problem.functions, &problem.bounds, control)?;
            if let Some(decomposition) =
                monotone::prove(&jacobian, &signs, &[], &problem.bounds, control)?
            {
                return Ok(Some(Self::Monotone(jacobian, decomposition)));
            } else if let Some(is_strict) =
                minors::prove(&jacobian, &signs, &problem.bounds, control)?
            {
                return Ok(Some(Self::P0 { is_strict }));
            }
        }
        Ok(tensor::holds_from_lower_bounds(&problem.functions, &problem.bounds)
            .then_some(Self::MTensor))
    }

    pub fn argument(&self) -> Argument {
        match self {
            Self::Monotone(..) => Argument::Monotone,
            Self::P0 { .. } => Argument::P0,
            Self::MTensor => Argument::MTensor,
        }
    }

    pub fn extent(
        &self,
        problem: &Problem,
        solution: &Located,
        goal: Goal,
        control: &Control,
    ) -> Result<Extent> {
        match self {
            _ if solution.is_stable() => Ok(Extent::Point),
            Self::MTensor | Self::P0 { is_strict: true } => Ok(Extent::Point),
            Self::P0 { .. } => Ok(Extent::Unknown),
            Self::Monotone(_, decomposition) if decomposition.is_strict => Ok(Extent::Point),
            Self::Monotone(jacobian, decomposition) => {
                flat::extent(problem, jacobian, decomposition, solution, goal, control)
            }
        }
    }
}
