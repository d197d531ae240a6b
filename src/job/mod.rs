//! Long solves that survive a stop, and spread over many machines.
//!
//! A [`Job`] is a problem, what has been found, and the work that is open. A checkpoint and a part
//! are both jobs, and with the feature `serde` they can be saved.
//! `docs/reference/saved-data.md` has the format.
//!
//! ```
//! use polycp::job::{Job, Wanted, merge};
//! use polycp::{Control, Pcp};
//!
//! let pcp: Pcp = "x: x^2 - 3*x + 1 + y/9\ny: y^2 - 3*y + 1 + x/9".parse()?;
//! let control = Control::new();
//! let mut parts = Job::new(&pcp, Wanted::All)?.split(3, &control)?;
//! assert!(merge(&parts[..2], &control)?.solutions().stopped_by().is_some());
//!
//! // Each part can be worked on anywhere, for any time, and any number of times.
//! for part in &mut parts {
//!     part.work(&control)?;
//!     assert!(part.is_finished());
//! }
//! assert_eq!(merge(&parts, &control)?.solutions(), &pcp.solutions()?);
//! # Ok::<(), polycp::Error>(())
//! ```

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::collecting::Collect;
use crate::control::Random;
use crate::expr::Sharing;
use crate::method::Zone;
use crate::model::Game;
use crate::problem::{Face, Goal, Problem};
use crate::problem::{Gap, Statement};
use crate::solve::{Driver, Solver, State, Until};
use crate::{Control, Error, Pcp, Result, limits};

mod deal;
mod lineage;
mod merge;

pub(crate) use lineage::Fork;
pub use merge::{Answer, merge};

/// Zones differ widely in size, so a split deals this many to each part.
const ZONES_PER_PART: usize = 24;

/// A solve, or a part of one. The [module](self) has an example.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) problem: Arc<Problem>,
    /// What the problem stands for, if that is a game.
    pub(crate) game: Option<Game>,
    pub(crate) wanted: Wanted,
    /// For an optimum: what the problem is the minimized view of, and the gap.
    pub(crate) objective: Option<(Arc<Statement>, Gap)>,
    /// Empty for a whole job.
    pub(crate) lineage: Vec<Fork>,
    /// For each independent block of the problem.
    pub(crate) states: Vec<State>,
    pub(crate) is_widened: bool,
    /// Whether it, or the job that it was split from, was read from a file.
    pub(crate) is_recorded: bool,
}

/// Which solutions a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wanted {
    /// Those of [`Pcp::solutions`].
    All,
    /// Those of [`Pcp::least_norm_solutions`].
    LeastNorm,
    /// Those of [`Pcp::sparse_solutions`].
    Sparsest,
    /// Those of [`Pcp::optimum`], with the gap that the problem has. A game has no objective, so there it means all.
    Optimum,
}

impl Job {
    /// A job on which nothing is done yet. The problem's settings are not part of it.
    ///
    /// # Errors
    /// If the problem is not valid, or an optimum is wanted and it has no objective.
    pub fn new(pcp: &Pcp, wanted: Wanted) -> Result<Self> {
        pcp.validate()?;
        if wanted == Wanted::Optimum {
            return Self::of_optimum(&pcp.statement, pcp.gap);
        }
        Ok(Self::of(Problem { start: None, ..(**pcp.statement.visible()).clone() }, None, wanted))
    }

    /// A job for the equilibria of a game.
    ///
    /// ```
    /// use polycp::job::{Job, Wanted, merge};
    ///
    /// let game = polycp::model::Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]])?;
    /// let mut job = Job::of_game(&game, Wanted::All);
    /// job.work(&Default::default())?;
    /// assert_eq!(job.game(), Some(&game));
    /// assert_eq!(merge(&[job], &Default::default())?.equilibria().unwrap().points().len(), 3);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn of_game(game: &Game, wanted: Wanted) -> Self {
        Self::of(
            game.problem(),
            Some(game.clone()),
            if wanted == Wanted::Optimum { Wanted::All } else { wanted },
        )
    }

    /// Its game, if it was made by [`of_game`](Self::of_game).
    pub fn game(&self) -> Option<&Game> {
        self.game.as_ref()
    }

    /// Works until the job is finished or `control` stops it. A stop loses only the step in hand:
    /// some hundredths of a second of a search, or the faces that are being solved by algebra.
    ///
    /// # Errors
    /// Past a limit, or if the open work does not fit the problem. A stop is no error.
    pub fn work(&mut self, control: &Control) -> Result<()> {
        self.work_for(Duration::MAX, control)
    }

    /// [`work`](Self::work), but it returns between two steps once `slice` has passed, so that the
    /// job can be saved. Unlike a deadline, that always makes progress.
    ///
    /// ```
    /// use polycp::job::{Job, Wanted};
    ///
    /// let mut job = Job::new(&"x: x^2 - 3*y + 1\ny: y^2 - 3*x + 1".parse()?, Wanted::All)?;
    /// while !job.is_finished() {
    ///     job.work_for(std::time::Duration::ZERO, &Default::default())?;
    /// }
    /// assert!(job.share_done() > 0.99);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`work`](Self::work).
    pub fn work_for(&mut self, slice: Duration, control: &Control) -> Result<()> {
        let start = Instant::now();
        let work = |driver: &mut Driver<'_>| {
            driver.run(Until::Elapsed(slice.saturating_sub(start.elapsed())));
            Ok(start.elapsed() < slice)
        };
        match self.advance(work, control) {
            Err(Error::Interrupted(_)) => Ok(()),
            outcome => outcome,
        }
    }

    /// Whether none of its work is open.
    pub fn is_finished(&self) -> bool {
        self.states.iter().all(|state| state.pending() == 0)
    }

    /// Whether it was saved by a release whose open cells this one could not carry over. It then
    /// searches a region that holds them, which takes longer and gives the same answer.
    ///
    /// ```
    /// use polycp::job::{Job, Wanted};
    ///
    /// assert!(!Job::new(&"x: x^2 - 2".parse()?, Wanted::All)?.is_widened());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn is_widened(&self) -> bool {
        self.is_widened
    }

    /// An estimate of the share of the whole job's search that this part has done, from 0 to 1.
    /// [`work_for`](Self::work_for) has an example.
    pub fn share_done(&self) -> f64 {
        (self.states.iter().map(|state| state.done).sum::<f64>() / self.states.len() as f64)
            .min(1.0)
    }

    /// Its place in each split that led to it, counted from 0, with the number of parts there.
    ///
    /// ```
    /// use polycp::job::{Job, Wanted};
    ///
    /// let job = Job::new(&"x: x^2 - 2".parse()?, Wanted::All)?;
    /// let parts = job.split(3, &Default::default())?;
    /// assert_eq!((job.place(), parts[1].place()), (vec![], vec![(1, 3)]));
    /// assert!(job.is_same_part(&job.clone()) && !job.is_same_part(&parts[1]));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn place(&self) -> Vec<(usize, usize)> {
        self.lineage.iter().map(|branch| (branch.index, branch.count)).collect_vec()
    }

    /// Whether both answer for the same work on the same question, however far each has come.
    /// [`place`](Self::place) has an example.
    pub fn is_same_part(&self, other: &Self) -> bool {
        self.has_question_of(other) && self.lineage == other.lineage
    }

    /// Parts that together do what is open in this job, and hold what it has found. It first searches
    /// on for a moment, until there is enough to deal evenly. Parts with nothing to do are finished.
    ///
    /// # Errors
    /// If `count` is zero or past [`limits::PARTS`], if it is interrupted, and as for [`work`](Self::work).
    pub fn split(&self, count: usize, control: &Control) -> Result<Vec<Self>> {
        limits::PARTS.check(count)?;
        if count == 0 {
            return Err(Error::Invalid("a job cannot be split into no parts".into()));
        }
        let (mut job, zones) = (self.clone(), if count > 1 { count * ZONES_PER_PART } else { 0 });
        job.advance(|driver| driver.divide(zones).map(|()| true), control)?;
        let states = std::mem::take(&mut job.states);
        let mut parts = vec![job; count];
        for (turn, state) in states.iter().enumerate() {
            parts
                .iter_mut()
                .zip(deal::deal(state, count, turn))
                .for_each(|(part, own)| part.states.push(own));
        }
        let split =
            Random::new(0, parts.iter().map(Self::pending_fingerprint).collect_vec()).word();
        parts
            .iter_mut()
            .enumerate()
            .for_each(|(index, part)| part.lineage.push(Fork { split, count, index }));
        Ok(parts)
    }

    /// It is read from its own text, so that it has the same helpers after it is saved.
    pub(crate) fn of_optimum(statement: &Statement, gap: Gap) -> Result<Self> {
        let statement = Statement::read(&statement.to_string(), Sharing::WhereItPays)?;
        let problem = Problem { start: None, ..Arc::unwrap_or_clone(statement.minimized()?) };
        Ok(Self {
            objective: Some((Arc::new(statement), gap)),
            ..Self::of(problem, None, Wanted::Optimum)
        })
    }

    fn gap(&self) -> Gap {
        self.objective.as_ref().map_or(Gap::DEFAULT, |objective| objective.1)
    }

    pub(crate) fn of(problem: Problem, game: Option<Game>, wanted: Wanted) -> Self {
        let problem = Arc::new(problem);
        let states =
            problem.blocks(&[]).iter().map(|block| State::whole(&block.problem)).collect_vec();
        Self {
            problem,
            game,
            wanted,
            objective: None,
            lineage: Vec::new(),
            states,
            is_widened: false,
            is_recorded: false,
        }
    }

    fn has_question_of(&self, other: &Self) -> bool {
        self.wanted == other.wanted
            && self.gap() == other.gap()
            && self.game == other.game
            && self.problem == other.problem
    }

    /// Two splits whose parts have the same pending work started from the same ground, so their
    /// parts may be mixed.
    fn pending_fingerprint(&self) -> u64 {
        let letters = |face: &Face| face.iter().map(|&side| side as u32).collect_vec();
        let words = |zone: &Zone| {
            let ends =
                zone.ranges.iter().flat_map(|range| [range.low, range.high]).map(f64::to_bits);
            let sides = zone.sides.iter().map(|sides| u64::from(sides.0));
            ends.chain(sides).chain([zone.owner]).chain(zone.bookmark.iter().copied()).collect_vec()
        };
        let pending = self.states.iter().map(|state| {
            // A part skips a settled face, since the first of its split holds what was found there.
            let settled =
                state.settled.iter().map(|(owner, face)| (owner, letters(face))).collect_vec();
            (
                state.open.iter().map(words).collect_vec(),
                state.waiting.iter().map(letters).collect_vec(),
                settled,
            )
        });
        Random::new(0, pending.collect_vec()).word()
    }

    pub(crate) fn solver<'a>(&self, control: &'a Control) -> Solver<'a> {
        let goal = match self.wanted {
            Wanted::All => Goal::All,
            Wanted::LeastNorm => Goal::LeastNorm,
            Wanted::Sparsest => Goal::Sparsest,
            Wanted::Optimum => Goal::Least,
        };
        Solver { is_job: true, gap: self.gap(), ..Solver::new(goal, control) }
    }

    /// Resumes each block that has pending work, for as long as `act` says to go on.
    fn advance(
        &mut self,
        act: impl Fn(&mut Driver<'_>) -> Result<bool>,
        control: &Control,
    ) -> Result<()> {
        let (solver, blocks) = (self.solver(control), self.problem.blocks(&[]));
        for (block, state) in
            blocks.iter().zip(&mut self.states).filter(|(_, state)| state.pending() > 0)
        {
            let mut driver = solver.driver(&block.problem);
            driver.resume(state)?;
            let goes_on = act(&mut driver)?;
            *state = driver.into_state()?;
            if !goes_on {
                break;
            }
        }
        Ok(())
    }
}
