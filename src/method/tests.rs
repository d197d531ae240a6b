//! What the tests of the searches share.

use std::sync::Arc;

use super::{FaceRoots, Ledger, Pace, Search, cost};
use crate::answer::gate::{Claim, Judge};
use crate::interval::IsolatedRoot;
use crate::problem::{Face, Goal, Problem};
use crate::{Bounds, Control, Polynomial};

/// The solutions among the roots of a search, and the faces that it left.
pub(super) struct Outcome {
    pub roots: Vec<Arc<dyn IsolatedRoot>>,
    pub on_unsettled: Vec<Arc<dyn IsolatedRoot>>,
    pub unsettled: Vec<Face>,
}

pub(super) fn problem(functions: &[Polynomial], bounds: &[Bounds]) -> Problem {
    Problem { bounds: bounds.to_vec(), ..Problem::new(functions.to_vec()) }
}

pub(super) fn exhaust(
    search: &mut dyn Search,
    problem: &Problem,
    goal: Goal,
    control: &Control,
) -> Outcome {
    let (judge, mut ledger) = (Judge::new(Arc::new(problem.clone())), Ledger::default());
    let system = Arc::new(crate::interval::System::of(problem));
    let (mut roots, mut best) = (Vec::new(), None::<f64>);
    while search.open_share().is_some() {
        for root in ledger.sift(search.advance(best, Pace::Working, control).unwrap()).roots {
            let sample = FaceRoots::new(&system, root.face()).sample(Arc::clone(&root));
            if judge.accept(sample, Claim::Root, control).unwrap().is_some() {
                best = Some(cost(goal, root.enclosure()).high.min(best.unwrap_or(f64::INFINITY)));
                roots.push(root);
            }
        }
    }
    let (on_unsettled, roots) =
        roots.into_iter().partition(|root| ledger.closed.contains(root.face()));
    Outcome { roots, on_unsettled, unsettled: ledger.closed.into_iter().collect() }
}
