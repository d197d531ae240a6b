//! From parts to the answer.

use std::collections::BTreeMap;
use std::fmt;

use super::{Job, lineage};
use crate::Optimum;
use crate::answer::Provenance;
use crate::collecting::Collect;
use crate::model::Equilibria;
use crate::solve::State;
use crate::{Control, Error, Interruption, Result, Solutions};

/// What [`merge`] gives. It prints as the answer of one run does.
#[derive(Clone, Debug)]
pub struct Answer(Merged);

#[derive(Clone, Debug)]
enum Merged {
    Problem(Solutions),
    Game(Equilibria),
    Optimum(Optimum),
}

/// The answer of one run, from the parts of a job or from a whole one. The [module](super) has an example.
///
/// A part may be given twice, or beside those that it was split into. If one is missing or
/// unfinished, the set is undecided. Each point is certified again, and each face that has a solution
/// and needed algebra is solved again. That the work which a saved part calls done holds no other solution is
/// [as recorded](Solutions::is_as_recorded).
///
/// # Errors
/// If there is no part, or the parts are not of one problem and one goal.
pub fn merge(parts: &[Job], control: &Control) -> Result<Answer> {
    let first = parts.first().ok_or_else(|| Error::Invalid("there is no part to merge".into()))?;
    if let Some(k) = parts.iter().position(|part| !part.has_question_of(first)) {
        return Err(Error::Invalid(format!(
            "part {} is of another problem or goal than the first",
            k + 1
        )));
    }
    let finished =
        parts.iter().filter(|part| part.is_finished()).map(|part| &part.lineage[..]).collect_vec();
    let states = (0..first.states.len()).map(|block| findings(parts, block)).collect_vec();
    let (solver, is_complete) = (first.solver(control), lineage::cover(&finished));
    let is_recorded = parts.iter().any(|part| part.is_recorded);
    let provenance = if is_recorded { Provenance::SavedJobs } else { Provenance::Solved };
    if let Some((statement, _)) = &first.objective {
        // The cells of a part that is missing may hold any cost.
        let is_covered = lineage::cover(&parts.iter().map(|part| &part.lineage[..]).collect_vec());
        let own = || parts.iter().map(|part| &part.states[0]);
        let is_known = is_covered && own().all(|state| state.waiting.is_empty());
        let open = if is_known {
            own().flat_map(|state| &state.open).cloned().collect_vec()
        } else {
            State::whole(&first.problem).open
        };
        let state = State {
            open: if is_complete { Vec::new() } else { open },
            best: own().filter_map(|state| state.best).reduce(f64::min),
            ..states[0].clone()
        };
        let stop = (!is_complete).then(|| Interruption::Unfinished.into());
        let mut optimum = solver.optimum(statement, &first.problem, Some(&state), stop)?;
        optimum.solutions.provenance = provenance;
        return Ok(Answer(Merged::Optimum(optimum)));
    }
    let mut found = solver.solve_from(&first.problem, &[], &states);
    found.solutions.provenance = provenance;
    if !is_complete {
        let distinct = parts
            .iter()
            .map(|part| (&part.lineage, part.share_done()))
            .collect_ordered::<BTreeMap<_, _>>();
        found.solutions.abandon(Interruption::Unfinished.into());
        found.solutions.share_done = Some(distinct.values().sum::<f64>().min(1.0));
    }
    Ok(Answer(match &first.game {
        Some(game) => Merged::Game(game.equilibria_of(found, solver.goal, control)),
        None => Merged::Problem(found.solutions.consistent()?),
    }))
}

/// What all the parts have found on one block.
fn findings(parts: &[Job], block: usize) -> State {
    let states = || parts.iter().map(|part| &part.states[block]);
    State {
        roots: states().flat_map(|state| &state.roots).cloned().collect_vec(),
        wanted: states().flat_map(|state| &state.wanted).cloned().collect_ordered(),
        probable: states().flat_map(|state| &state.probable).cloned().collect_ordered(),
        is_left_to_merging: states().any(|state| state.is_left_to_merging),
        ..State::default()
    }
}

impl Answer {
    /// The solution set; for a game, that of its probabilities. The [module](super) has an example.
    pub fn solutions(&self) -> &Solutions {
        match &self.0 {
            Merged::Problem(solutions) => solutions,
            Merged::Game(equilibria) => equilibria.solutions(),
            Merged::Optimum(optimum) => optimum.solutions(),
        }
    }

    /// The equilibria, if the job was for a game. [`Job::of_game`] has an example.
    pub fn equilibria(&self) -> Option<&Equilibria> {
        if let Merged::Game(equilibria) = &self.0 { Some(equilibria) } else { None }
    }

    /// The bounds, if the job was for an optimum.
    ///
    /// ```
    /// use polycp::job::{Job, Wanted, merge};
    ///
    /// let (pcp, control) = ("x in [0, 3]: 0; minimize x^3 - 3*x".parse()?, polycp::Control::new());
    /// let mut job = Job::new(&pcp, Wanted::Optimum)?;
    /// job.work(&control)?;
    /// assert_eq!(merge(&[job], &control)?.optimum().unwrap().upper(), -2.0);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn optimum(&self) -> Option<&Optimum> {
        if let Merged::Optimum(optimum) = &self.0 { Some(optimum) } else { None }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Merged::Problem(solutions) => solutions.fmt(f),
            Merged::Game(equilibria) => equilibria.fmt(f),
            Merged::Optimum(optimum) => optimum.fmt(f),
        }
    }
}
