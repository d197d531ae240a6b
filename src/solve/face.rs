//! The solutions on one face.

use std::sync::Arc;

use super::strategy::{self, Technique};
use super::{Solver, sparse};
use crate::error::unless_too_hard;
use crate::interval::IsolatedRoot;
use crate::method::dense::DenseSearch;
use crate::method::propagation::SparseSearch;
use crate::method::region::{OnFace, Simplified};
use crate::method::{Ledger, Pace, Search};
use crate::problem::{Conditions, Face, Goal, Problem};
use crate::{Control, Error, Result};

pub(super) fn solve(problem: &Problem, face: &Face, solver: Solver<'_>) -> Result<OnFace> {
    solver.control.check()?;
    if !problem.is_algebraic() {
        return Err(Error::NotAlgebraic);
    } else if problem.game.as_ref().is_some_and(|game| game.rules_out(face)) {
        return Ok(OnFace::default());
    }
    let conditions = problem.conditions(face.clone());
    match solver.goal {
        Goal::Sparsest => sparse::on_face(solver, &conditions),
        _ => where_met(&conditions, solver),
    }
}

/// Cheap arguments first, then a search of the square system that they leave, and last the algebra.
pub(super) fn where_met(conditions: &Conditions<'_>, solver: Solver<'_>) -> Result<OnFace> {
    let Solver { goal, strategy, control, .. } = solver;
    let Some(simplified) = Simplified::new(conditions, control)? else {
        return Ok(OnFace::default());
    };
    if let Some(square) = strategy.searches_faces.then(|| simplified.square()).flatten() {
        for &technique in strategy::searches_of_square(&square) {
            let searched = interior_roots(&square, technique, control).and_then(|roots| {
                roots.map(|roots| simplified.among(&square, roots, control)).transpose()
            });
            if let Some(found) = unless_too_hard(searched)? {
                return Ok(found);
            }
        }
    }
    simplified.solve(goal, control)
}

/// The roots of a square system that may meet its conditions, unless the search gives up.
fn interior_roots(
    square: &Problem,
    technique: Technique,
    control: &Control,
) -> Result<Option<Vec<Arc<dyn IsolatedRoot>>>> {
    let mut search: Box<dyn Search> = match technique {
        Technique::Sparse => Box::new(SparseSearch::new(square, true, Goal::All, control)?),
        _ => Box::new(DenseSearch::new(square, true, Goal::All, control)?),
    };
    let (mut ledger, mut roots) = (Ledger::default(), Vec::new());
    while search.open_share().is_some() && ledger.closed.is_empty() {
        control.check()?;
        roots.extend(ledger.sift(search.advance(None, Pace::Working, control)?).roots);
    }
    Ok(ledger.closed.is_empty().then_some(roots))
}
