//! The builder that most users never leave.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, Instant};

use crate::limits::{self, Limit};
use crate::problem::{Goal, Problem};
use crate::representation::{Representation, check_d0};
use crate::shape::Form;
use crate::solve::copositive::{Perturbation, Perturbed};
use crate::solve::least_norm::LeastNormRepresentation;
use crate::solve::sparse::SparseRepresentation;
use crate::solve::{Observed, Solution, Solutions, Solver};
use crate::{Bounds, Cancellation, Control, Error, Polynomial, Progress, Result};

/// A polynomial complementarity problem, with the settings that it is solved under.
///
/// Building one never fails. What is wrong with it, such as a variable that it does not have or an
/// empty range, is reported by every method that solves it. Work runs in the caller's rayon pool.
///
/// ```
/// use polycp::{Bounds, Pcp, variables};
///
/// let [x, y] = variables();
/// let pcp = Pcp::new([&y - 1, &x - 3]).bounds(0, Bounds::between(0, 2));
/// assert!(pcp.solutions()?.is_empty());
/// assert_eq!(pcp.to_string().parse::<Pcp>()?.all_bounds(), pcp.all_bounds());
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pcp {
    pub(crate) problem: Problem,
    /// The first mistake made while building.
    flaw: Option<Error>,
    control: Control,
    timeout: Option<Duration>,
    form: Form,
    method: Method,
    max_degree: Limit,
}

/// How answers are computed. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Certified search and pruning first, and algebra for what they leave.
    #[default]
    Automatic,
    /// Algebra on every face, with no search.
    Algebra,
    /// Algebra alone, and representations by the paper's literal Algorithm 1 in 3n variables.
    Direct,
}

/// Building.
impl Pcp {
    /// The problem of finding x ≥ 0 with f(x) ≥ 0 and x_i·f_i(x) = 0, where f_i is the i-th of
    /// `functions`.
    pub fn new(functions: impl IntoIterator<Item = Polynomial>) -> Self {
        Self::from_problem(Problem::new(functions.into_iter().collect()))
    }

    /// Reads a problem file in UTF-8, UTF-16 or Windows-1252. For text, use [`str::parse`].
    ///
    /// # Errors
    /// [`Error::Parse`], with the line, the column and a hint.
    ///
    /// ```
    /// assert_eq!(polycp::Pcp::from_bytes(b"p: p\xb2 - 4\r\n")?.variables(), ["p"]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Problem::from_bytes(bytes).map(Self::from_problem)
    }

    /// Gives the variable with this index, counted from 0, other bounds than x ≥ 0.
    #[must_use]
    pub fn bounds(mut self, variable: usize, bounds: Bounds) -> Self {
        let count = self.problem.size();
        match self.problem.bounds.get_mut(variable) {
            Some(own) => *own = bounds,
            None => {
                self.flaw = self.flaw.or(Some(Error::UnknownVariable { index: variable, count }))
            }
        }
        self
    }

    /// Names the variables, in place of x1, x2, … The names must be distinct, and valid in a file.
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let checked = Error::check_size("the number of names", self.problem.size(), names.len());
        match checked.and_then(|()| crate::problem::check_names(&names)) {
            Ok(()) => self.problem.names = names,
            Err(flaw) => self.flaw = self.flaw.or(Some(flaw)),
        }
        self
    }

    /// The functions f.
    pub fn functions(&self) -> &[Polynomial] {
        &self.problem.functions
    }

    /// The names of the variables.
    pub fn variables(&self) -> &[String] {
        &self.problem.names
    }

    /// The bounds of each variable.
    pub fn all_bounds(&self) -> &[Bounds] {
        &self.problem.bounds
    }

    pub(crate) fn from_problem(problem: Problem) -> Self {
        let (flaw, control, timeout, form, method) = Default::default();
        Self { problem, flaw, control, timeout, form, method, max_degree: limits::REPRESENTATION }
    }
}

/// Settings.
impl Pcp {
    /// Seeds primes, separating forms and perturbations; 0 by default. No solution set depends on it.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { control: self.control.seed(seed), ..self }
    }

    /// Chooses the linear form on (x, z), 3n coefficients, whose value is t in the paper's
    /// representation; [`Form::Random`] by default.
    #[must_use]
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Chooses the method; [`Method::Automatic`] by default.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Changes the largest degree of w that is built; [`limits::REPRESENTATION`] by default.
    #[must_use]
    pub fn max_degree(self, degree: u64) -> Self {
        Self { max_degree: self.max_degree.with_maximum(degree), ..self }
    }

    /// Gives each call this much time. A solution set then comes back undecided, with what was
    /// found; any other call fails with [`Error::Interrupted`].
    ///
    /// ```
    /// use std::time::Duration;
    /// use polycp::{Pcp, Status};
    ///
    /// let pcp = "x: x^2 - 2".parse::<Pcp>()?.timeout(Duration::ZERO);
    /// assert_eq!(pcp.solutions()?.status(), Status::Undecided);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops every call at `deadline`, as a [`timeout`](Self::timeout) does.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { control: self.control.deadline(deadline), ..self }
    }

    /// Stops every call once `handle` is cancelled, as a [`timeout`](Self::timeout) does.
    #[must_use]
    pub fn cancellation(self, handle: &Cancellation) -> Self {
        Self { control: self.control.cancellation(handle), ..self }
    }

    /// Calls `report` as work advances, from any thread of the pool.
    #[must_use]
    pub fn progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { control: self.control.progress(report), ..self }
    }

    /// Sets the seed, deadline, cancellation and progress at once.
    #[must_use]
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.flaw.clone().map_or_else(|| self.problem.validate(), Err)
    }

    /// The control for one call on a valid problem.
    fn start(&self) -> Result<Control> {
        self.validate()?;
        Ok(self.control.clone().within(self.timeout))
    }

    fn solver<'a>(&self, goal: Goal, control: &'a Control) -> Solver<'a> {
        Solver { goal, searches: self.method == Method::Automatic, control }
    }
}

/// Solving. Each method fails if the problem is not valid.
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

    /// The solutions of f + a for a small a that makes it D0, as in [`copositive`](crate::solve::copositive).
    ///
    /// # Errors
    /// [`Error::NotD0`] if the caller's a does not.
    pub fn perturbed_solutions(&self, perturbation: &Perturbation) -> Result<Perturbed> {
        Perturbed::new(&self.problem, perturbation, self.solver(Goal::All, &self.start()?))
    }

    /// Whether the x_i·f_i have finitely many common complex roots. This rests on Gröbner bases
    /// modulo random primes.
    ///
    /// ```
    /// assert!(!"x: x - y\ny: x - y".parse::<polycp::Pcp>()?.is_d0()?);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn is_d0(&self) -> Result<bool> {
        match check_d0(&self.problem, &self.start()?) {
            Err(Error::NotD0 { .. }) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// The paper's \[w, v1, …, vn\] (Algorithm 1), with deg w = #V(I\[f, z\]).
    ///
    /// # Errors
    /// [`Error::NotD0`], [`Error::FormDoesNotSeparate`], or [`Error::Limit`] for a degree past
    /// [`max_degree`](Self::max_degree).
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// assert_eq!(polycp::Pcp::new([&y - 1, &x - 1]).univariate_representation()?.degree(), 8);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn univariate_representation(&self) -> Result<Representation> {
        self.represent(&self.start()?)
    }

    /// Algorithm 2, as in [`least_norm`](crate::solve::least_norm).
    ///
    /// # Errors
    /// As for [`univariate_representation`](Self::univariate_representation).
    pub fn least_norm_representation(&self) -> Result<LeastNormRepresentation> {
        let control = self.start()?;
        LeastNormRepresentation::new(self.represent(&control)?, &control)
    }

    /// Algorithm 3, as in [`sparse`](crate::solve::sparse).
    ///
    /// # Errors
    /// As for [`univariate_representation`](Self::univariate_representation).
    pub fn sparse_representation(&self) -> Result<SparseRepresentation> {
        let control = self.start()?;
        SparseRepresentation::new(self.represent(&control)?, &control)
    }

    /// A representation of degree at most 2·#V(I\[f\]), for any problem with finitely many solutions.
    /// With none, w = 1.
    ///
    /// # Errors
    /// [`Error::InfinitelyManySolutions`].
    ///
    /// ```
    /// let compact = "x: y - 1\ny: x - 1".parse::<polycp::Pcp>()?.compact_representation()?;
    /// assert_eq!(compact.degree(), 1);
    /// assert_eq!(compact.real_points()[0].1, [1, 1]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn compact_representation(&self) -> Result<Representation> {
        self.solver(Goal::All, &self.start()?).compact(&self.problem)
    }

    pub(crate) fn observe(&self, goal: Goal, observed: &[Polynomial]) -> Result<Observed> {
        Ok(self.solver(goal, &self.start()?).solve(&self.problem, observed))
    }

    fn represent(&self, control: &Control) -> Result<Representation> {
        let build = if self.method == Method::Direct {
            Representation::direct
        } else {
            Representation::by_faces
        };
        build(&self.problem, &self.form, self.max_degree, control)
    }
}

impl FromStr for Pcp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self::from_problem)
    }
}

/// The problem file, which parses back to the same problem.
impl fmt::Display for Pcp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.problem.fmt(f)
    }
}
