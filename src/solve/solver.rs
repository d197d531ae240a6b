//! One solve: a driver for each independent block, and the product of their sets.

use std::sync::Arc;
use std::time::Instant;

use super::convex::Description;
use super::findings::Findings;
use super::{Driver, State, Strategy, least_norm};
use super::{clearing, strategy};
use crate::answer::Piece;
use crate::answer::gate::Observed;
use crate::collecting::Collect;
use crate::limits::{self, Limit};
use crate::problem::Gap;
use crate::problem::{Goal, Problem, Statement};
use crate::{Control, Error, Polynomial, parallel};

/// What is asked, and how.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub goal: Goal,
    pub strategy: Strategy,
    pub control: &'a Control,
    /// Whether all long work has to be of a kind that can be saved.
    pub is_job: bool,
    /// What becomes of an infinite convex set.
    pub description: Description,
    /// On the coordinates of the points of one block.
    pub coordinates: Limit,
    /// For the least cost.
    pub gap: Gap,
    /// Whether a set of all solutions that is stopped says where it is complete.
    pub clears_box: bool,
}

impl<'a> Solver<'a> {
    pub fn new(goal: Goal, control: &'a Control) -> Self {
        let strategy = if goal == Goal::Least { Strategy::LEAST } else { Strategy::AUTOMATIC };
        Self {
            goal,
            strategy,
            gap: Gap::DEFAULT,
            control,
            is_job: false,
            clears_box: false,
            description: Description::ByFaces,
            coordinates: limits::COORDINATES,
        }
    }

    /// [`solve`](Self::solve) on the views of a statement. What the methods that keep sums do not
    /// settle is solved anew, and so are the pieces of faces, which are stated in the symbols that users see.
    pub fn solve_stated(self, statement: &Arc<Statement>, observed: &[Polynomial]) -> Observed {
        let description = match self.goal {
            Goal::All if !strategy::is_always_listed(statement.shared(), self.control) => {
                Description::Spanning
            }
            Goal::LeastNorm => Description::Nearest,
            _ => Description::ByFaces,
        };
        Self { description, ..self }.on_views(statement, observed)
    }

    fn on_views(self, statement: &Arc<Statement>, observed: &[Polynomial]) -> Observed {
        let strategy = self.strategy.on_shared_sums().filter(|_| statement.shared().keeps_sums());
        let mut found = match strategy
            .map(|strategy| Self { strategy, ..self }.solve(statement.shared(), observed))
        {
            None => self.solve(statement.visible(), observed),
            Some(first)
                if first.solutions.stopped_by.as_ref().map_or(
                    first.solutions.pieces.iter().all(is_too_wide_to_list),
                    Error::is_fatal,
                ) =>
            {
                first
            }
            Some(mut first) => {
                let mut second = self.solve(statement.visible(), observed);
                let is_poorer = first.solutions.stopped_by.is_none()
                    || second.solutions.points.len() < first.solutions.points.len();
                match second
                    .solutions
                    .stopped_by
                    .take_if(|reason| is_poorer && !matches!(reason, Error::Contradiction(_)))
                {
                    Some(reason) => {
                        first.solutions.stopped_by.iter_mut().for_each(|own| *own = reason.clone());
                        first
                    }
                    None => second,
                }
            }
        };
        found.solutions.statement = Some(Arc::clone(statement));
        found
    }

    /// Solves a valid problem, and evaluates `observed` at each point.
    pub fn solve(self, problem: &Arc<Problem>, observed: &[Polynomial]) -> Observed {
        self.solve_from(problem, observed, &[])
    }

    /// [`solve`](Self::solve), looking only where the state of each block says, if there are `states`.
    pub fn solve_from(
        self,
        problem: &Arc<Problem>,
        observed: &[Polynomial],
        states: &[State],
    ) -> Observed {
        let blocks = problem.blocks(observed);
        let owner = |p: &Polynomial| {
            let first = p.occurring().first().copied().unwrap_or(0);
            blocks.iter().position(|block| block.variables.contains(&first)).unwrap_or(0)
        };
        let owners = observed.iter().map(owner).collect_vec();
        let start = Instant::now();
        let solve_block = |solver: Solver<'_>, k: usize| {
            let own = observed.iter().zip(&owners).filter(|(_, owner)| **owner == k);
            let own = own.map(|(p, _)| blocks[k].localize(p)).collect_vec();
            let own_start = Instant::now();
            let mut findings = solver.findings(&blocks[k].problem, states.get(k));
            if solver.clears_box {
                let grace = clearing::grace(start.elapsed(), own_start.elapsed(), blocks.len());
                findings.clear_box(grace, solver.control);
            }
            findings.conclude(&own, solver.control)
        };
        let combine = |mut parts: Vec<Observed>, control: &Control| match parts.len() {
            1 => parts.swap_remove(0),
            _ => Observed::product(
                problem.names.clone(),
                &blocks,
                &parts,
                &owners,
                self.goal,
                control,
            ),
        };
        let places = (0..blocks.len()).collect_vec();
        let parts = parallel::map(&places, |&k| solve_block(self, k));
        // A convex set was quick to prove as one piece. If its faces are few they are listed, in half the time that is left.
        let by_faces = self.listing(&parts, problem.size()).and_then(|coordinates| {
            let control = &self.control.share_of_time(0.5);
            let solver = Solver {
                description: Description::ByFaces,
                coordinates,
                control,
                clears_box: false,
                ..self
            };
            let again = |&k: &usize| {
                if log_faces(&parts[k]).is_some() {
                    solve_block(solver, k)
                } else {
                    parts[k].clone()
                }
            };
            let whole = combine(parallel::map(&places, again), control);
            whole
                .solutions
                .stopped_by
                .as_ref()
                .is_none_or(|reason| matches!(reason, Error::Contradiction(_)))
                .then_some(whole)
        });
        let whole = by_faces.unwrap_or_else(|| combine(parts, self.control));
        let mut solutions = whole.solutions.of(problem);
        solutions.goal = self.goal;
        Observed { solutions, ..whole }
    }

    /// If some of `parts` have convex sets that are to be listed by faces: where that is given up.
    fn listing(self, parts: &[Observed], size: usize) -> Option<Limit> {
        let (least, allowed) = (
            parts.iter().filter_map(log_faces).reduce(|a, b| a + b)?,
            strategy::log_faces_listed(size),
        );
        let coordinates = (allowed.exp2() * size as f64) as u64;
        (least <= allowed && parts.iter().all(|part| part.solutions.stopped_by.is_none()))
            .then(|| self.coordinates.with_maximum(coordinates.min(self.coordinates.maximum())))
    }

    /// The driver that a block starts with. Where a strict side condition or a quotient can leave the
    /// set open, only the whole set shows whether its norm has a minimum.
    pub fn driver(self, problem: &Arc<Problem>) -> Driver<'a> {
        let may_be_open = self.goal == Goal::LeastNorm && !problem.is_closed();
        Driver::new(if may_be_open { Self { goal: Goal::All, ..self } } else { self }, problem)
    }

    pub(super) fn findings(self, problem: &Arc<Problem>, state: Option<&State>) -> Findings {
        let mut driver = self.driver(problem);
        state.into_iter().for_each(|state| driver.recall(state));
        let findings = driver.finish();
        if findings.goal == self.goal {
            findings
        } else {
            least_norm::nearest_of_open_set(self, findings)
        }
    }
}

/// Of the convex sets that are one piece each, if there are such.
fn log_faces(part: &Observed) -> Option<f64> {
    part.solutions.pieces.iter().filter_map(|piece| piece.log_faces).reduce(f64::max)
}

fn is_too_wide_to_list(piece: &Piece) -> bool {
    piece.log_faces.is_some_and(|least| least > strategy::log_faces_listed(piece.sides().len()))
}
