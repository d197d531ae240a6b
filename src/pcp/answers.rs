//! The solution sets that can be asked of a problem.

use std::time::{Duration, Instant};

use super::{Method, Pcp};
use crate::Optimum;
use crate::answer::gate::Observed;
use crate::problem::Goal;
use crate::solve::{
    ATTEMPTS_BESIDE_A_PROOF, ATTEMPTS_BESIDE_AN_ANSWER, ATTEMPTS_FOR_NEAR, Diagnosis, NearSolution,
    Solution, Solutions, Solver, Strategy, near,
};
use crate::{Control, Error, Polynomial, Result};

/// After a stop, a near solution is looked for so long at most, and for a quarter of the time before.
const GRACE: Duration = Duration::from_millis(400);

/// With more variables that is too short, so where one solution is asked a near one is found first.
const LOCATED_FIRST: usize = 2000;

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
        self.answer(Goal::All)
    }

    /// The solutions of least Euclidean norm, over the whole set even where it is infinite.
    ///
    /// ```
    /// let segment: polycp::Pcp = "x: x + y - 1\ny: x + y - 1".parse()?;
    /// assert_eq!(segment.least_norm_solutions()?.points()[0].to_string(), "(1/2, 1/2)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn least_norm_solutions(&self) -> Result<Solutions> {
        self.answer(Goal::LeastNorm)
    }

    /// The solutions with the fewest non-zero coordinates, over the whole set.
    ///
    /// ```
    /// let segment: polycp::Pcp = "x: x + y - 1\ny: x + y - 1".parse()?;
    /// assert_eq!(segment.sparse_solutions()?.points().len(), 2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_solutions(&self) -> Result<Solutions> {
        self.answer(Goal::Sparsest)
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
        let Solutions { mut points, stopped_by, .. } = self.observe(Goal::Any, &[])?.solutions;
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
        if self.statement.shared().shown() <= LOCATED_FIRST {
            return Ok(self.answer(Goal::Any)?.into_first());
        }
        let control = self.start()?;
        let near = near::find(&self.statement, self.tolerance, ATTEMPTS_BESIDE_AN_ANSWER, &control)
            .ok()
            .flatten();
        let started = near.iter().fold(self.clone().control(control), |pcp, near| {
            pcp.starting_point(near.coordinates().to_vec())
        });
        let mut solutions = started.observe(Goal::Any, &[])?.solutions;
        solutions.near = near.filter(|_| solutions.points.is_empty());
        Ok(solutions.into_first())
    }

    /// One [`NearSolution`], at the speed of the local solver; `None` if it finds none, which proves
    /// nothing. See the example there.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn near_solution(&self) -> Result<Option<NearSolution>> {
        near::find(&self.statement, self.tolerance, ATTEMPTS_FOR_NEAR, &self.start()?)
    }

    /// The global optimum of the stated objective over all solutions. [`Optimum`] has an example.
    ///
    /// # Errors
    /// If there is no objective. A stop is no error, and leaves bounds that hold.
    pub fn optimum(&self) -> Result<Optimum> {
        let (control, problem) = (self.start()?, self.statement.minimized()?);
        Solver { gap: self.gap, ..Solver::new(Goal::Least, &control) }.optimum(
            &self.statement,
            &problem,
            None,
            None,
        )
    }

    /// Where the local solver gets stuck, for a problem on which nothing is found. [`Diagnosis`] has
    /// an example.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn diagnose(&self) -> Result<Diagnosis> {
        near::diagnose(&self.statement, self.tolerance, &self.start()?)
    }

    /// The set, and if it has no point, a near solution that is quick to find.
    fn answer(&self, goal: Goal) -> Result<Solutions> {
        let (start, control) = (Instant::now(), self.start()?);
        let mut solutions = self.observe(goal, &[])?.solutions;
        if solutions.points.is_empty() {
            let control = control.or_grace((start.elapsed() / 4).min(GRACE));
            let attempts = if solutions.is_empty() {
                ATTEMPTS_BESIDE_A_PROOF
            } else {
                ATTEMPTS_BESIDE_AN_ANSWER
            };
            solutions.near =
                near::find(&self.statement, self.tolerance, attempts, &control).ok().flatten();
        }
        Ok(solutions)
    }

    pub(crate) fn observe(&self, goal: Goal, observed: &[Polynomial]) -> Result<Observed> {
        let control = self.start()?;
        let solver = Solver { clears_box: goal == Goal::All, ..self.solver(goal, &control) };
        let found = solver.solve_stated(&self.statement, observed);
        Ok(Observed { solutions: found.solutions.consistent()?, ..found })
    }

    /// The control for one call on a valid problem.
    pub(super) fn start(&self) -> Result<Control> {
        self.validate()?;
        if self.method != Method::Automatic && !self.statement.shared().is_algebraic() {
            return Err(Error::NotAlgebraic);
        }
        Ok(self.control_for_call())
    }

    pub(super) fn control_for_call(&self) -> Control {
        self.settings.for_call()
    }

    pub(super) fn solver<'a>(&self, goal: Goal, control: &'a Control) -> Solver<'a> {
        let strategy =
            if self.method == Method::Automatic { Strategy::AUTOMATIC } else { Strategy::ALGEBRA };
        Solver { strategy, ..Solver::new(goal, control) }
    }
}
