//! The subproblems of a solve, each with the reason why it holds no solution that is not listed.

use crate::answer::Argument;
use crate::collecting::Collect;
use crate::sorting::Arrange;

/// Why the wanted solutions of a subproblem are listed, or lie in the subproblems below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Exact steps that keep the solutions.
    Presolve,
    Theorem(Argument),
    /// Branch and bound on a linear problem, and the faces that it reached.
    Branching,
    /// Branch and prune, and the faces that it left.
    SparseSearch,
    DenseSearch,
    /// Each face by itself.
    Faces,
}

/// The right to close one subproblem. It cannot be copied, and one that is lost leaves a gap.
pub(crate) struct Duty(usize);

/// The subproblems in the order that they were opened, each with its evidence once it is closed.
pub(crate) struct Proof {
    steps: Vec<Option<Evidence>>,
    /// Whether some step rests on a modular computation.
    is_probable: bool,
}

impl Proof {
    /// A proof of nothing yet, and the duty for the whole problem.
    pub fn new() -> (Self, Duty) {
        (Self { steps: vec![None], is_probable: false }, Duty(0))
    }

    /// One more subproblem.
    pub fn open(&mut self) -> Duty {
        self.steps.push(None);
        Duty(self.steps.len() - 1)
    }

    pub fn close(&mut self, duty: Duty, evidence: Evidence) {
        self.steps[duty.0] = Some(evidence);
    }

    /// Notes that the answer rests on a modular computation, if it does.
    pub fn doubt(&mut self, is_probable: bool) {
        self.is_probable |= is_probable;
    }

    pub fn is_probable(&self) -> bool {
        self.is_probable
    }

    pub fn is_whole(&self) -> bool {
        !self.steps.contains(&None)
    }

    pub fn evidence(&self) -> impl Iterator<Item = Evidence> {
        self.steps.iter().flatten().copied()
    }

    pub(super) fn arguments(&self) -> Vec<Argument> {
        let theorem = |evidence| {
            if let Evidence::Theorem(argument) = evidence { Some(argument) } else { None }
        };
        let mut arguments = self.evidence().filter_map(theorem).collect_vec();
        arguments.arrange();
        arguments.dedup();
        arguments
    }
}
