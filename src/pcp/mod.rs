//! The builder that most users never leave.

mod answers;
mod follower;
mod parameters;
mod prepared;
mod representations;
mod sweep;

pub use prepared::Prepared;
pub use sweep::{Branch, Event, Sweep};

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::collecting::Collect;
use crate::control::{Settings, settings_methods};
use crate::expr::{Helper, Sharing};
use crate::limits::{self, Limit};
use crate::problem::Gap;
use crate::problem::{Problem, Statement};
use crate::shape::Form;
use crate::solve::near::DEFAULT_TOLERANCE;
use crate::{Bounds, Control, Error, Polynomial, Result};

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
    pub(crate) statement: Arc<Statement>,
    /// The first mistake made while building.
    flaw: Option<Error>,
    pub(crate) settings: Settings,
    form: Form,
    method: Method,
    max_degree: Limit,
    tolerance: f64,
    pub(crate) gap: Gap,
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
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// let pcp = polycp::Pcp::new([&x + &y - 3, &y - 1]);
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [2, 1]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn new(functions: impl IntoIterator<Item = Polynomial>) -> Self {
        Self::stated(Statement::plain(Problem::new(functions.into_iter().collect_vec())))
    }

    /// Reads a problem file in UTF-8, UTF-16 or Windows-1252, or an [`.nl` file](crate::model::NlFile).
    /// For text, use [`str::parse`].
    ///
    /// # Errors
    /// [`Error::Parse`], with the line, the column and a hint.
    ///
    /// ```
    /// assert_eq!(polycp::Pcp::from_bytes(b"p: p\xb2 - 4\r\n")?.variables(), ["p"]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Statement::from_bytes(bytes).map(Self::stated)
    }

    /// Gives the variable with this index, counted from 0, other bounds than x ≥ 0. On a problem
    /// with roots or quotients, each call takes time linear in their size.
    ///
    /// ```
    /// use polycp::{Bounds, Pcp};
    ///
    /// let pcp = "x: x - 9".parse::<Pcp>()?.bounds(0, Bounds::between(1, 5));
    /// assert_eq!(pcp.all_bounds(), [Bounds::between(1, 5)]);
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [5]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn bounds(mut self, variable: usize, bounds: Bounds) -> Self {
        match self.variables().len() {
            count if variable >= count => {
                self.flaw = self.flaw.or(Some(Error::UnknownVariable { index: variable, count }))
            }
            _ => self.change(|problem| problem.bounds[variable] = bounds.clone()),
        }
        self
    }

    /// Names the variables, in place of x1, x2, … The names must be distinct, and valid in a file.
    ///
    /// ```
    /// let [p, q] = polycp::variables();
    /// let pcp = polycp::Pcp::new([q - 1, p - 2]).names(["price", "q"]);
    /// assert_eq!(pcp.to_string(), "price: q - 1\nq: price - 2");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect_vec();
        let checked = Error::check_size("the number of names", self.variables().len(), names.len());
        match checked.and_then(|()| crate::text::check_names(&names)) {
            Ok(()) => {
                self.change(|problem| drop(problem.names.splice(..names.len(), names.clone())))
            }
            Err(flaw) => self.flaw = self.flaw.or(Some(flaw)),
        }
        self
    }

    /// The functions f, as polynomials in the [`symbols`](Self::symbols). See the example there.
    pub fn functions(&self) -> &[Polynomial] {
        &self.statement.visible().functions[..self.variables().len()]
    }

    /// The names of the variables. See the example of [`symbols`](Self::symbols).
    pub fn variables(&self) -> &[String] {
        &self.statement.outline().names
    }

    /// The names of the variables, and after them each part of the problem that is no polynomial.
    /// A problem that is too large to expand also has one for each sum that it shares.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: 3*sqrt(x) - y\ny: y - 6".parse()?;
    /// assert_eq!(pcp.variables(), ["x", "y"]);
    /// assert_eq!(pcp.functions()[0].display(pcp.symbols()).to_string(), "-y + 3*sqrt(x)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn symbols(&self) -> &[String] {
        &self.statement.visible().names
    }

    /// Each of the [`symbols`](Self::symbols) at `point`, in doubles and with no bound on the error,
    /// for drawing. One that has no value there is not finite.
    ///
    /// # Errors
    /// If `point` has not one coordinate for each variable.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: sqrt(x + 5) - 2".parse()?;
    /// assert_eq!(pcp.symbols_at(&[4.0])?, [4.0, 3.0]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn symbols_at(&self, point: &[f64]) -> Result<Vec<f64>> {
        Error::check_size("the length of the point", self.variables().len(), point.len())?;
        let mut values = point.to_vec();
        for Helper { operation, argument } in &self.statement.visible().definitions {
            values.push(operation.estimate(argument.at(&values)));
        }
        Ok(values)
    }

    /// What looks like a slip in a model that was read from an `.nl` file.
    /// [`NlFile::with_names`](crate::model::NlFile::with_names) has an example.
    pub fn warnings(&self) -> &[String] {
        &self.statement.origin.warnings
    }

    /// Whether its file or its model states an objective. Only [`optimum`](Self::optimum) heeds that.
    ///
    /// ```
    /// assert!("x: 0; minimize x".parse::<polycp::Pcp>()?.has_objective());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn has_objective(&self) -> bool {
        self.statement.objective.is_some()
    }

    /// The bounds of each variable. See the example of [`bounds`](Self::bounds).
    pub fn all_bounds(&self) -> &[Bounds] {
        &self.statement.outline().bounds
    }

    pub(crate) fn stated(statement: Statement) -> Self {
        let (flaw, settings, form, method) = Default::default();
        Self {
            statement: Arc::new(statement),
            flaw,
            settings,
            form,
            method,
            max_degree: limits::REPRESENTATION,
            tolerance: DEFAULT_TOLERANCE,
            gap: Gap::DEFAULT,
        }
    }

    pub(crate) fn with_settings(self, settings: &Settings) -> Self {
        Self { settings: settings.clone(), ..self }
    }

    fn change(&mut self, change: impl Fn(&mut Problem)) {
        Arc::make_mut(&mut self.statement).change(change);
    }
}

settings_methods!(Pcp, r#"let problem: polycp::Pcp = "x: x^2 - 2".parse()?;"#, ".solutions()?");

/// Further settings.
impl Pcp {
    /// Chooses the linear form on (x, z), 3n coefficients, whose value is t in the paper's
    /// representation; [`Form::Random`] by default.
    ///
    /// ```
    /// use polycp::{Pcp, Rational, shape::Form};
    ///
    /// let coefficients = [1, -2, -3, -4, -5, -6].map(Rational::from);
    /// let pcp = "x: y - 1\ny: x - 1".parse::<Pcp>()?.form(Form::Given(coefficients.to_vec()));
    /// assert_eq!(pcp.univariate_representation()?.w().coefficient(1), -11616);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Chooses the method; [`Method::Automatic`] by default.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: x^2 - 3*x + 1".parse()?;
    /// assert_eq!(pcp.method(polycp::Method::Algebra).solutions()?.points().len(), 3);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Gives the local solver a point to start from, with a value for each variable. It steers
    /// which solution is found first, and no solution set depends on it.
    ///
    /// ```
    /// let pcp = "x free: x^2 - 4".parse::<polycp::Pcp>()?.starting_point([-3.0]);
    /// assert_eq!(pcp.any_solution()?.unwrap().coordinates(), [-2]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn starting_point(mut self, point: impl IntoIterator<Item = f64>) -> Self {
        let size = self.variables().len();
        let point: Vec<f64> = point.into_iter().take(size + 1).collect_vec();
        let flaw = match point.iter().find(|x| !x.is_finite()) {
            Some(x) => Some(Error::Invalid(format!("{x} in the starting point is not finite"))),
            None => Error::check_size("the length of the starting point", size, point.len()).err(),
        };
        self.flaw = self.flaw.or(flaw);
        self.change(|problem| problem.start = Some(point.clone()));
        self
    }

    /// How small the misses of a [`NearSolution`](crate::NearSolution) have to be, relative to the sizes
    /// of their functions; 1e-9 by default. It decides nothing else.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x free: 3*x - 1\nwhere x = 0.3333".parse()?;
    /// assert!(pcp.near_solution()?.is_none() && pcp.tolerance(1e-3).near_solution()?.is_some());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        if !(0.0..1.0).contains(&tolerance) {
            self.flaw = self.flaw.or(Some(Error::Invalid(format!(
                "the tolerance is {tolerance}, and has to be at least 0 and below 1"
            ))));
        }
        Self { tolerance, ..self }
    }

    /// How far apart the bounds on an [`Optimum`](crate::Optimum) may stay, as a share of its size or of 1 if that
    /// is more; 1e-6 by default. With 0 it is exact, and has all its points. See the example there.
    #[must_use]
    pub fn gap(mut self, gap: f64) -> Self {
        if !(0.0..f64::INFINITY).contains(&gap) {
            self.flaw = self.flaw.or(Some(Error::Invalid(format!(
                "the gap is {gap}, and has to be finite and at least 0"
            ))));
        }
        Self { gap: Gap(gap), ..self }
    }

    /// Changes the largest degree of w that is built; [`limits::REPRESENTATION`] by default.
    ///
    /// ```
    /// let pcp = "x: y - 1\ny: x - 1".parse::<polycp::Pcp>()?.max_degree(7);
    /// assert!(matches!(pcp.univariate_representation(), Err(polycp::Error::Limit(_))));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn max_degree(self, degree: u64) -> Self {
        Self { max_degree: self.max_degree.with_maximum(degree), ..self }
    }

    /// Replaces the seed, deadline, cancellation, progress and demand for a proof with those of
    /// `control`. [`and_control`](Self::and_control) keeps them.
    ///
    /// ```
    /// let control = polycp::Control::new().deadline_in(std::time::Duration::ZERO);
    /// let pcp = "x: x^2 - 2".parse::<polycp::Pcp>()?.control(control);
    /// assert_eq!(pcp.solutions()?.status(), polycp::Status::Undecided);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn control(mut self, control: Control) -> Self {
        self.settings.control = control;
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.flaw.clone().map_or_else(|| self.statement.validate(), Err)
    }
}

impl FromStr for Pcp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Statement::read(text, Sharing::WhereItPays).map(Self::stated)
    }
}

/// The problem file, which parses back to the same problem.
impl fmt::Display for Pcp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.statement.fmt(f)
    }
}
