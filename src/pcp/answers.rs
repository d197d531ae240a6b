//! The solution sets that can be asked of a problem.

use super::{Method, Pcp};
use crate::answer::gate::Observed;
use crate::problem::Goal;
use crate::solve::{Solution, Solutions, Solver, Strategy};
use crate::{Control, Polynomial, Result};

/// Solving. Each method fails if the problem is not valid.
///
/// Where an [`Argument`](crate::solve::Argument) applies, each costs about what Newton's method does.
/// Elsewhere the cost can be exponential in the number of variables, though one solution is often
/// found at once.
impl Pcp {
    /// All solutions: finitely many, or the description of an infinite set.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: x^2 - 3*x + 1".parse()?;
    /// let digits = |point: &polycp::Solution| point.coordinates()[0].to_decimal(4);
    /// let points: Vec<_> = pcp.solutions()?.points().iter().map(digits).collect();
    /// assert_eq!(points, ["0", "0.3820", "2.618"]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn solutions(&self) -> Result<Solutions> {
        Ok(self.observe(Goal::All, &[])?.solutions)
    }

    /// The solutions of least Euclidean norm, over the whole set even where it is infinite.
    ///
    /// ```
    /// let segment: polycp::Pcp = "x: x + y - 1\ny: x + y - 1".parse()?;
    /// assert_eq!(segment.least_norm_solutions()?.points()[0].to_string(), "(1/2, 1/2)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn least_norm_solutions(&self) -> Result<Solutions> {
        Ok(self.observe(Goal::LeastNorm, &[])?.solutions)
    }

    /// The solutions with the fewest non-zero coordinates, over the whole set.
    ///
    /// ```
    /// let segment: polycp::Pcp = "x: x + y - 1\ny: x + y - 1".parse()?;
    /// assert_eq!(segment.sparse_solutions()?.points().len(), 2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_solutions(&self) -> Result<Solutions> {
        Ok(self.observe(Goal::Sparsest, &[])?.solutions)
    }

    /// One solution, or `None` if there is none. It stops at the first that it finds.
    /// Whether a `None` is proved is told by the [`solutions`](Self::solutions), which then cost the same.
    ///
    /// # Errors
    /// If it is stopped before either is known.
    ///
    /// ```
    /// assert_eq!("x: -x^2 - 1".parse::<polycp::Pcp>()?.any_solution()?, None);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn any_solution(&self) -> Result<Option<Solution>> {
        let Solutions { mut points, stopped_by, .. } = self.first_solution()?;
        points.pop().map_or_else(|| stopped_by.map_or(Ok(None), Err), |point| Ok(Some(point)))
    }

    /// What [`any_solution`](Self::any_solution) finds, as a set: its status is
    /// [`Status::Some`](crate::Status::Some), or finite with no point, or undecided.
    ///
    /// ```
    /// let first = "x: x^2 - 3*x + 1".parse::<polycp::Pcp>()?.first_solution()?;
    /// assert_eq!((first.status(), first.points().len()), (polycp::Status::Some, 1));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn first_solution(&self) -> Result<Solutions> {
        Ok(self.observe(Goal::Any, &[])?.solutions.into_first())
    }

    pub(crate) fn observe(&self, goal: Goal, observed: &[Polynomial]) -> Result<Observed> {
        let found = self.solver(goal, &self.start()?).solve_stated(&self.statement, observed);
        Ok(Observed { solutions: found.solutions.consistent()?, ..found })
    }

    /// The control for one call on a valid problem.
    pub(super) fn start(&self) -> Result<Control> {
        self.validate()?;
        Ok(self.control.clone().within(self.timeout))
    }

    pub(super) fn solver<'a>(&self, goal: Goal, control: &'a Control) -> Solver<'a> {
        let strategy =
            if self.method == Method::Automatic { Strategy::AUTOMATIC } else { Strategy::ALGEBRA };
        Solver { strategy, ..Solver::new(goal, control) }
    }
}
