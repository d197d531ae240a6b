//! Whether V(I\[f\]) is finite, decided face by face.

use std::sync::Arc;

use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::problem::{Conditions, Problem, faces, support};
use crate::{Control, Error, Polynomial, Result, limits, parallel};

/// Faces are taken this many at a time, so that a limit stops the work before it has all been done.
pub(super) const FACES_PER_BATCH: usize = 16;

/// Refuses what the paper's ideal I\[f\] says nothing about.
pub(crate) fn check_plain(problem: &Problem) -> Result<()> {
    let feature = match problem.helpers {
        _ if !problem.is_algebraic() => return Err(Error::NotAlgebraic),
        _ if problem.is_plain() => return Ok(()),
        0 => "side conditions",
        _ => "quotients, roots, abs, min or max",
    };
    Err(Error::Invalid(format!(
        "the paper's representation, D0 and its perturbation are defined for polynomials and bounds \
         alone, and this problem has {feature}; solve it, or ask for the compact representation"
    )))
}

/// Refuses a problem that is too large for each of its faces to go to the algebra.
pub(super) fn check_reach(problem: &Problem) -> Result<()> {
    let sides = problem.bounds.iter().map(|range| range.sides().len() as u64);
    limits::FACES.check(sides.fold(1, u64::saturating_mul))?;
    limits::UNKNOWNS.check(problem.size())
}

/// `Ok` if V(I\[f\]) is finite, and else the error that names a face on which it is not.
pub(crate) fn check_d0(problem: &Problem, control: &Control) -> Result<()> {
    check_plain(problem)?;
    let blocks = Arc::new(problem.clone()).blocks(&[]);
    blocks.iter().try_for_each(|block| check_reach(&block.problem))?;
    // The set is the product of the blocks' sets, so one empty block makes it finite.
    let mut infinite = Vec::new();
    let mut any_point = Vec::new();
    for block in blocks {
        let (mut finite_face, mut infinite_face) = (None, None);
        let mut remaining = faces(&block.problem.bounds).peekable();
        while infinite_face.is_none() && remaining.peek().is_some() {
            let batch = remaining.by_ref().take(FACES_PER_BATCH).collect_vec();
            let kinds = parallel::try_map(&batch, |face| {
                is_finite(&block.problem.conditions(face.clone()), control)
            });
            for (face, is_finite) in batch.iter().zip(kinds?) {
                let variables =
                    || support(face).into_iter().map(|i| block.variables[i]).collect_vec();
                match is_finite {
                    None => continue,
                    Some(true) => finite_face.get_or_insert_with(variables),
                    Some(false) => infinite_face.get_or_insert_with(variables),
                };
            }
        }
        match (infinite_face, finite_face) {
            (None, None) => return Ok(()),
            (Some(face), _) => infinite.push(face),
            (None, Some(face)) => any_point.push(face),
        }
    }
    if infinite.is_empty() {
        return Ok(());
    }
    let mut support = [infinite, any_point].concat().concat();
    support.sort_unstable();
    Err(naming_face(Error::NotZeroDimensional, problem, support))
}

pub(super) fn naming_face(error: Error, problem: &Problem, support: Vec<usize>) -> Error {
    match error {
        Error::NotZeroDimensional => Error::NotD0 { names: problem.names_of(&support), support },
        other => other,
    }
}

/// The face's equations in its inside variables, and the distances of those variables to their
/// bounds (their clearances), which must not vanish at a root.
pub(super) fn system(conditions: &Conditions<'_>, control: &Control) -> (Ideal, Vec<Polynomial>) {
    let coordinates = conditions.coordinates();
    let equations = conditions.equations.iter().map(|e| e.after(&coordinates));
    let ideal = Ideal::derived(equations, conditions.equations.len(), control);
    (ideal, conditions.clearances().iter().map(|c| c.after(&coordinates)).collect_vec())
}

/// Whether V(I\[f\]) is finite on a face; `None` if it is empty there. A root on a bound may pass
/// for a point of this face, and is one of a smaller face.
fn is_finite(conditions: &Conditions<'_>, control: &Control) -> Result<Option<bool>> {
    let (ideal, clearances) = system(conditions, control);
    match ideal.is_finite()? {
        Some(false) => ideal.localized(&clearances).is_finite(),
        finite => Ok(finite),
    }
}
