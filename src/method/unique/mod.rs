//! Theorems that rule out a second solution. `docs/proofs/uniqueness.md` has the proofs.

mod binding;
mod calculus;
mod cone;
mod defined;
mod graph;
mod hull;
mod jacobian;
mod minors;
mod monotone;
mod nearest;
mod polyhedron;
mod powers;
mod ranges;
mod row_scales;
mod sums;
mod tensor;
#[cfg(test)]
mod tests;

use binding::{Monotone, Part};
pub(crate) use defined::defines_sums;
pub(crate) use hull::Hull;
use jacobian::Jacobian;
pub(crate) use monotone::Decomposition;
pub(crate) use polyhedron::TOO_LARGE;

use crate::answer::Argument;
use crate::answer::gate::meets;
use crate::collecting::Collect;
use crate::interval::System;
use crate::method::local::Located;
use crate::problem::{Problem, Selection};
use crate::{Control, Result};

/// A hypothesis that is proved of a problem's functions on its whole box.
pub(crate) enum Theorem {
    Monotone(Monotone),
    /// With strictness, every principal minor is positive.
    P0 {
        is_strict: bool,
    },
    MTensor,
}

/// How the functions are read when a theorem is looked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    /// As expressions in the shown variables.
    Graph,
    /// As polynomials in all variables.
    Polynomials,
    /// As on the graph, where each variable that an equation defines as a sum is that sum.
    DefinedSums,
}

/// What a theorem tells of the solution set, given one solution.
pub(crate) enum Extent<'a> {
    /// There is no other.
    Point,
    /// The set is convex and infinite.
    Convex(Box<Hull<'a>>),
    Unknown,
}

impl Theorem {
    /// The first theorem whose hypothesis can be proved. `system` gives the problem's functions.
    pub fn find<'a>(
        problem: &Problem,
        reading: Reading,
        system: impl FnOnce() -> &'a System,
        control: &Control,
    ) -> Result<Option<Self>> {
        match reading {
            Reading::Graph => Ok(graph::prove(problem, control)?.map(Self::Monotone)),
            Reading::DefinedSums => Ok(defined::prove(problem, control)?.map(Self::Monotone)),
            Reading::Polynomials if problem.size() > 1 && problem.is_algebraic() => {
                Self::of_polynomials(problem, system(), control)
            }
            Reading::Polynomials => Ok(None),
        }
    }

    fn of_polynomials(
        problem: &Problem,
        system: &System,
        control: &Control,
    ) -> Result<Option<Self>> {
        if tensor::holds(&problem.functions, &problem.bounds) {
            return Ok(Some(Self::MTensor));
        }
        if let Some(signs) = jacobian::diagonal_signs(system, control)? {
            let jacobian = Jacobian::new(&problem.functions, &problem.bounds, control)?;
            if let Some(found) = monotone::prove(&jacobian, &signs, &[], &problem.bounds, control)?
            {
                let parts = found
                    .parts
                    .into_iter()
                    .filter(|_| !found.is_strict)
                    .map(|(weight, matrix)| Part::new(weight, matrix.forms().collect_vec()));
                return Ok(Some(Self::Monotone(Monotone {
                    parts: parts.collect_vec(),
                    walls: Vec::new(),
                    equations: Vec::new(),
                    is_strict: found.is_strict,
                    sought: problem.size(),
                })));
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
            Self::Monotone(_) => Argument::Monotone,
            Self::P0 { .. } => Argument::P0,
            Self::MTensor => Argument::MTensor,
        }
    }

    /// Whether it still holds when any constants are added to the functions that are `shifted`.
    pub fn bears_shifts(&self, shifted: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Self::Monotone(Monotone { equations, .. }) => !equations.iter().any(|&i| shifted(i)),
            Self::P0 { .. } => true,
            Self::MTensor => false,
        }
    }

    /// Whether anything follows from this solution.
    pub fn applies_at(&self, solution: &Located, control: &Control) -> Result<bool> {
        match self {
            Self::Monotone(Monotone { walls, .. }) if !walls.is_empty() => {
                let (sample, walls) = (
                    solution.sample(),
                    Selection { positive: walls.clone(), ..Selection::default() },
                );
                meets(&walls, &|wall| sample.value(wall), control)
            }
            _ => Ok(true),
        }
    }

    /// From a solution at which it applies.
    pub fn extent<'a>(
        &self,
        problem: &'a Problem,
        solution: &'a Located,
        control: &'a Control,
    ) -> Result<Extent<'a>> {
        match self {
            _ if solution.is_stable() => Ok(Extent::Point),
            Self::MTensor
            | Self::P0 { is_strict: true }
            | Self::Monotone(Monotone { is_strict: true, .. }) => Ok(Extent::Point),
            Self::P0 { .. } => Ok(Extent::Unknown),
            Self::Monotone(monotone) => Hull::extent(problem, monotone, solution, control),
        }
    }
}
