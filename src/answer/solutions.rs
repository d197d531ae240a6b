//! Solution sets.

use std::fmt;
use std::sync::Arc;

use super::{NearSolution, Piece, Solution, VariableNames};
use crate::collecting::Collect;
use crate::problem::{Goal, Problem, Statement};
use crate::real::to_the_end;
use crate::{Control, Error, Result, Side};

/// The answer to a problem: its points, and for an infinite set its pieces too.
///
/// Every listed point is proved to be a solution. Printing gives a table, to the formatter's
/// precision in significant digits, or a list for each point if there are more than 12 variables.
/// The example shows each of its plain accessors.
///
/// ```
/// use polycp::{Pcp, Status};
///
/// let circle: Pcp = "x: x^2 + y^2 - 1\ny: x^2 + y^2 - 1".parse()?;
/// let solutions = circle.solutions()?;
/// assert_eq!(solutions.status(), Status::Infinite);
/// assert_eq!(solutions.pieces()[0].dimension(), 1);
/// assert_eq!(solutions.points()[0].coordinates(), [0, 1]);
/// assert!(solutions.variables() == ["x", "y"] && !solutions.is_empty());
/// assert_eq!(solutions.len(), solutions.iter().count());
///
/// let late = circle.timeout(std::time::Duration::ZERO).solutions()?;
/// assert_eq!(late.completeness(), polycp::Completeness::Partial);
/// assert_eq!(late.stopped_by(), Some(&polycp::Interruption::Deadline.into()));
/// assert!(!late.open_supports().is_empty() && late.arguments().is_empty());
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solutions {
    pub(crate) variables: Vec<String>,
    pub(crate) points: Vec<Solution>,
    pub(crate) pieces: Vec<Piece>,
    pub(super) is_probable: bool,
    pub(crate) open: Vec<Vec<Option<Side>>>,
    pub(crate) stopped_by: Option<Error>,
    /// Whether one solution was all that was asked for, and it was found.
    pub(crate) stops_at_first: bool,
    pub(crate) arguments: Vec<Argument>,
    /// An estimate of the work that was done on an undecided set, from 0 to 1.
    pub(crate) share_done: Option<f64>,
    pub(crate) cleared: Option<Vec<(f64, f64)>>,
    /// What was solved. A set that was read from version 1 of the saved format does not know.
    pub(crate) problem: Option<Arc<Problem>>,
    /// What `problem` is a view of, where that is known.
    pub(crate) statement: Option<Arc<Statement>>,
    pub(crate) near: Option<NearSolution>,
    /// The part of each point in the problem's helper variables, if it has any.
    pub(crate) hidden: Vec<Solution>,
    /// Which solutions were asked for. A set from a file passes for all of them.
    pub(crate) goal: Goal,
    pub(crate) provenance: Provenance,
}

/// On whose word a set lacks no point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Provenance {
    Solved,
    /// That of the file that it was read from.
    #[cfg(feature = "serde")]
    SavedSet,
    /// That of jobs from files, for the work that they call done.
    SavedJobs,
}

impl Provenance {
    /// What is printed after the completeness. Merged jobs print as the one run that they stand for.
    pub fn caveat(self) -> &'static str {
        match self {
            #[cfg(feature = "serde")]
            Self::SavedSet => "; as recorded, not checked again",
            Self::Solved | Self::SavedJobs => "",
        }
    }
}

/// How many solutions there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Those listed, which may be none.
    Finite,
    /// Infinitely many. The list holds each isolated one and a point of each connected component.
    Infinite,
    /// A deadline, a cancellation or a limit stopped the work. The list holds what was found.
    Undecided,
    /// At least the one listed, which is all that was asked for.
    Some,
}

/// A theorem that rules out other solutions with no search. `docs/proofs/uniqueness.md` has the proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Argument {
    /// The function is monotone once its rows are scaled, so the solution set is convex.
    Monotone,
    /// No principal minor of the Jacobian is negative, so an isolated solution is the only one.
    P0,
    /// Each function rises with its own variable alone and grows along rays, as with an M-tensor.
    MTensor,
}

/// What "there is no other solution" rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Completeness {
    /// Rigorous enclosures and exact arithmetic alone.
    Proved,
    /// Also a modular computation that several random primes agreed on.
    Probable,
    /// Nothing: the work was stopped, or one solution was enough.
    Partial,
}

impl Solutions {
    /// Whether the set is finite, infinite or undecided.
    pub fn status(&self) -> Status {
        match (&self.stopped_by, self.pieces.is_empty()) {
            (Some(_), _) => Status::Undecided,
            _ if self.stops_at_first => Status::Some,
            (None, true) => Status::Finite,
            (None, false) => Status::Infinite,
        }
    }

    /// How certain it is that nothing is missing. See also [`is_as_recorded`](Self::is_as_recorded).
    pub fn completeness(&self) -> Completeness {
        match (&self.stopped_by, self.is_probable) {
            (Some(_), _) => Completeness::Partial,
            _ if self.stops_at_first => Completeness::Partial,
            (None, true) => Completeness::Probable,
            (None, false) => Completeness::Proved,
        }
    }

    /// Whether its completeness and its pieces rest on a file, and were not checked again. That is so for a set
    /// that was read back, which also says it when printed, and for one [merged](crate::job::merge) from saved
    /// jobs. Its points have been checked, but one that was deleted from the file goes unnoticed.
    ///
    /// ```
    /// let solved = "x: x - 1".parse::<polycp::Pcp>()?.solutions()?;
    /// assert!(!solved.is_as_recorded());
    /// # #[cfg(feature = "serde")] {
    /// let read: polycp::Solutions = serde_json::from_str(&serde_json::to_string(&solved)?)?;
    /// assert!(read.is_as_recorded() && read == solved);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_as_recorded(&self) -> bool {
        self.provenance != Provenance::Solved
    }

    /// The theorems that ruled out other solutions, in the whole problem or in a part of it. Where
    /// there is none, every face was examined.
    pub fn arguments(&self) -> &[Argument] {
        &self.arguments
    }

    /// How many points are listed. They are all the solutions only if the [`status`](Self::status) is finite.
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The listed [`points`](Self::points).
    pub fn iter(&self) -> std::slice::Iter<'_, Solution> {
        self.points.iter()
    }

    /// Whether there is no solution. An undecided set is not empty, even with no point.
    pub fn is_empty(&self) -> bool {
        self.status() == Status::Finite && self.points.is_empty()
    }

    /// The points, each once and in lexicographic order. Those of an undecided set may be in any
    /// order, and need not be optimal where an optimum was asked for.
    pub fn points(&self) -> &[Solution] {
        &self.points
    }

    /// With no point, a near solution if the local solver found one. It is not saved with the set.
    /// [`NearSolution`] has an example.
    pub fn near(&self) -> Option<&NearSolution> {
        self.near.as_ref()
    }

    /// The faces that hold infinitely many solutions.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The names of the variables.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// What left the set undecided.
    pub fn stopped_by(&self) -> Option<&Error> {
        self.stopped_by.as_ref()
    }

    /// For an undecided set, an estimate from 0 to 1 of the share of the work that was done, where
    /// the method has one.
    ///
    /// ```
    /// assert_eq!("x: x - 1".parse::<polycp::Pcp>()?.solutions()?.share_done(), None);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn share_done(&self) -> Option<f64> {
        self.share_done.filter(|_| self.stopped_by.is_some())
    }

    /// The supports of an undecided set that may hold other solutions: a side for each variable,
    /// where `None` stands for every side.
    pub fn open_supports(&self) -> &[Vec<Option<Side>>] {
        &self.open
    }

    /// For an undecided set of all solutions, a box in which every solution is proved to be listed: the least
    /// and the greatest value of each variable, which are infinite where the box sets no limit. That holds
    /// for these doubles and for the decimals that they print as. It is not saved with the set.
    ///
    /// ```
    /// // The multiples of π, of which only some can be listed.
    /// let some = "x free: sin(x); start x = 3".parse::<polycp::Pcp>()?.solutions()?;
    /// let (low, high) = some.cleared_box().expect("a box")[0];
    /// let within = some.points().iter().map(|point| point.coordinates()[0].to_f64());
    /// let count = (high / std::f64::consts::PI).floor() - (low / std::f64::consts::PI).floor();
    /// assert!(count > 9.0 && within.filter(|x| (low..=high).contains(x)).count() == count as usize);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn cleared_box(&self) -> Option<&[(f64, f64)]> {
        self.cleared.as_deref()
    }

    /// What `==` tells, where `control` can stop it.
    ///
    /// # Errors
    /// As for [`Solution::eq_with`].
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: x^2 - 3*x + 1".parse()?;
    /// assert!(!pcp.solutions()?.eq_with(&pcp.sparse_solutions()?, &Default::default())?);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn eq_with(&self, other: &Self, control: &Control) -> Result<bool> {
        let mut is_equal = self.variables == other.variables
            && self.status() == other.status()
            && self.is_probable == other.is_probable
            && self.stopped_by == other.stopped_by
            && self.open == other.open
            && self.pieces == other.pieces
            && self.points.len() == other.points.len();
        for (a, b) in self.points.iter().zip(&other.points) {
            is_equal = is_equal && a.eq_with(b, control)?;
        }
        Ok(is_equal)
    }

    /// It claims that there is no solution, so only the gate hands one out.
    pub(super) fn blank(variables: Vec<String>) -> Self {
        Self {
            variables,
            points: Vec::new(),
            pieces: Vec::new(),
            is_probable: false,
            open: Vec::new(),
            stopped_by: None,
            stops_at_first: false,
            arguments: Vec::new(),
            share_done: None,
            cleared: None,
            problem: None,
            statement: None,
            near: None,
            hidden: Vec::new(),
            goal: Goal::All,
            provenance: Provenance::Solved,
        }
    }

    /// The answer to `problem` as its user sees it, from a set in all of its variables.
    pub(crate) fn of(mut self, problem: &Arc<Problem>) -> Self {
        let shown = problem.shown();
        if problem.helpers > 0 {
            self.variables.truncate(shown);
            self.hidden = self.points.iter_mut().map(|point| point.split_off(shown)).collect_vec();
            for piece in &mut self.pieces {
                (piece.helpers, piece.has_elementary) = (problem.helpers, !problem.is_algebraic());
            }
            self.open.iter_mut().for_each(|pattern| pattern.truncate(shown));
            self.open.dedup();
            self.cleared.iter_mut().for_each(|ranges| ranges.truncate(shown));
        }
        Self { problem: Some(Arc::clone(problem)), ..self.named_as(problem) }
    }

    pub(crate) fn named_as(mut self, problem: &Arc<Problem>) -> Self {
        self.points.iter_mut().for_each(|point| point.names = VariableNames::of(problem));
        self
    }

    /// A finite set in its first variables alone. It then does not know its problem.
    pub(crate) fn in_first(mut self, count: usize) -> Self {
        self.variables.truncate(count);
        self.points.iter_mut().for_each(|point| drop(point.split_off(count)));
        self
    }

    /// The names for printing the conditions of [`pieces`](Self::pieces): the variables, and then
    /// each expression of the problem that is not a polynomial, such as `sqrt(x)`.
    ///
    /// ```
    /// let set = "x: x + y - 1\ny: x + y - 1".parse::<polycp::Pcp>()?.solutions()?;
    /// let equation = &set.pieces()[0].equations()[0];
    /// assert_eq!(equation.display(set.names()).to_string(), "x + y - 1");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn names(&self) -> &[String] {
        let visible = self
            .statement
            .as_ref()
            .filter(|_| self.pieces.is_empty())
            .map(|statement| statement.visible());
        visible.or(self.problem.as_ref()).map_or(&self.variables, |problem| &problem.names)
    }

    /// An error in its place, if two parts of the crate disagreed over it.
    pub(crate) fn consistent(self) -> Result<Self> {
        match self.stopped_by {
            Some(reason @ Error::Contradiction(_)) => Err(reason),
            _ => Ok(self),
        }
    }

    /// The answer to a question for one solution, which any point settles.
    pub(crate) fn into_first(mut self) -> Self {
        let is_sound = !matches!(self.stopped_by, Some(Error::Contradiction(_)));
        match self.points.pop_if(|_| is_sound) {
            Some(point) => Self {
                points: vec![point],
                hidden: Vec::from_iter(self.hidden.pop()),
                problem: self.problem,
                statement: self.statement,
                stops_at_first: true,
                ..Self::blank(self.variables)
            },
            None => self,
        }
    }

    /// Whether some step rests on a modular computation, even if the set is undecided.
    #[cfg(feature = "serde")]
    pub(crate) fn is_probable(&self) -> bool {
        self.is_probable
    }

    pub(crate) fn abandon(&mut self, reason: Error) {
        self.open = vec![vec![None; self.variables.len()]];
        self.stopped_by.get_or_insert(reason);
    }
}

/// Sets are equal whatever arguments proved them, and whether or not they were saved. It works on where
/// [`eq_with`](Self::eq_with) is past a limit, and may then not end.
impl PartialEq for Solutions {
    fn eq(&self, other: &Self) -> bool {
        to_the_end(|control| self.eq_with(other, control))
    }
}

impl IntoIterator for Solutions {
    type Item = Solution;
    type IntoIter = std::vec::IntoIter<Solution>;

    fn into_iter(self) -> Self::IntoIter {
        self.points.into_iter()
    }
}

impl<'a> IntoIterator for &'a Solutions {
    type Item = &'a Solution;
    type IntoIter = std::slice::Iter<'a, Solution>;

    fn into_iter(self) -> Self::IntoIter {
        self.points.iter()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Finite => "finite",
            Self::Infinite => "infinite",
            Self::Undecided => "undecided",
            Self::Some => "some",
        })
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Monotone => "monotone",
            Self::P0 => "P0",
            Self::MTensor => "M-tensor",
        })
    }
}

impl fmt::Display for Completeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Probable => "probable",
            Self::Partial => "partial",
        })
    }
}
