//! Polynomial programs and their Karush–Kuhn–Tucker points.

use std::collections::BTreeMap;
use std::fmt;

use super::sets::set_methods;
use crate::Optimum;
use crate::answer::VariableNames;
use crate::answer::display::{number, tuple};
use crate::answer::gate::Observed;
use crate::collecting::Collect;
use crate::control::{Settings, settings_methods};
use crate::problem::Goal;
use crate::problem::{Problem, Relation, Statement};
use crate::{Bounds, Control, Pcp, Polynomial, Real, Result, Solutions, limits};

/// The problem of minimising a polynomial subject to equalities h = 0 and inequalities g ≥ 0, in
/// variables that are free unless they are given bounds. [`global_minimum`](Self::global_minimum) needs no hypothesis.
///
/// The least value at a KKT point is the global minimum if two things hold:
/// - The minimum is attained, as it is where the feasible set is bounded and not empty, or where the
///   objective grows without bound in every feasible direction.
/// - A constraint qualification holds at a minimiser, as it does where the constraints are affine or
///   the gradients of the active ones are independent.
///
/// Neither is checked. x³ − 3x has the least critical value −2 and no minimum, and the minimum of x
/// subject to x³ ≥ 0 is at no KKT point. For a convex program, every KKT point is a global minimiser.
///
/// ```
/// use polycp::model::Program;
///
/// // The lowest point of x + y on a half circle, which is bounded and has independent gradients.
/// let [x, y] = polycp::variables();
/// let program = Program::minimize(&x + &y).equality(x.pow(2) + y.pow(2) - 4).inequality(x);
/// let kkt = program.kkt_points()?;
/// let best = kkt.iter().min_by_key(|point| point.objective()).unwrap();
/// assert_eq!(best.x(), [0, -2]);
/// assert_eq!((best.objective(), best.inequality_multipliers()), (&(-2).into(), &[1.into()][..]));
/// assert_eq!(best.to_string(), "x = (0, -2), lambda = (-1/4), mu = (1), objective -2");
/// assert_eq!((kkt.len(), best.equality_multipliers().len()), (3, 1));
/// assert_eq!(kkt.solutions(), &program.to_pcp()?.solutions()?);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    objective: Polynomial,
    equalities: Vec<Polynomial>,
    inequalities: Vec<Polynomial>,
    bounds: BTreeMap<usize, Bounds>,
    settings: Settings,
}

settings_methods!(
    Program,
    r#"let problem = polycp::model::Program::minimize("x1^3 - 6*x1".parse()?);"#,
    ".kkt_points()?"
);

/// The KKT points of a [`Program`], whose page has an example and says when a minimiser is among
/// them. Printing gives a table with the objective's values.
#[derive(Clone, Debug)]
pub struct KktPoints {
    points: Vec<KktPoint>,
    solutions: Solutions,
}

/// A feasible x with ∇f = Σ λ_j ∇h_j + Σ μ_k ∇g_k, where μ ≥ 0 and μ_k·g_k = 0. [`Program`] has
/// an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KktPoint {
    /// x, λ and μ.
    coordinates: Vec<Real>,
    /// Where λ and μ start.
    starts: [usize; 2],
    objective: Real,
    names: VariableNames,
}

set_methods!(
    KktPoints,
    KktPoint,
    r#"let set = polycp::model::Program::minimize("x1^4 - 4*x1^2".parse()?).kkt_points()?;"#,
    "x1"
);

impl Program {
    /// The program with this objective and no constraint yet. To maximise, negate the objective.
    pub fn minimize(objective: Polynomial) -> Self {
        Self {
            objective,
            equalities: Vec::new(),
            inequalities: Vec::new(),
            bounds: BTreeMap::new(),
            settings: Settings::default(),
        }
    }

    /// Adds the constraint `h` = 0.
    #[must_use]
    pub fn equality(mut self, h: Polynomial) -> Self {
        self.equalities.push(h);
        self
    }

    /// Adds the constraint `g` ≥ 0.
    #[must_use]
    pub fn inequality(mut self, g: Polynomial) -> Self {
        self.inequalities.push(g);
        self
    }

    /// Bounds the variable with this index, counted from 0. A bound needs no multiplier. See the example of
    /// [`global_minimum`](Self::global_minimum).
    #[must_use]
    pub fn bounds(mut self, variable: usize, bounds: Bounds) -> Self {
        self.bounds.insert(variable, bounds);
        self
    }

    /// The global minimum to within 1e-6, by branch and bound, whether or not it is at a KKT point.
    ///
    /// ```
    /// use polycp::{Bounds, model::Program, variables};
    ///
    /// let [x, y] = variables();
    /// let program = Program::minimize(&x + &y).inequality(x.pow(3)).bounds(1, Bounds::between(2, 5));
    /// assert!(program.kkt_points()?.points().is_empty());
    /// assert_eq!(program.global_minimum()?.points()[0].coordinates(), [0, 2]);
    /// assert_eq!(program.feasible_set()?.gap(0.0).minimize(&x + &y)?.value().unwrap(), &2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the program is past a [limit](limits), or has an empty range.
    pub fn global_minimum(&self) -> Result<Optimum> {
        self.global_minimum_with(&Control::new())
    }

    /// [`global_minimum`](Self::global_minimum) with a control for one call, which is [added](Self::and_control) to
    /// the program's settings.
    ///
    /// # Errors
    /// As for `global_minimum`.
    pub fn global_minimum_with(&self, control: &Control) -> Result<Optimum> {
        self.feasible_set()?.and_control(control.clone()).minimize(&self.objective)
    }

    /// The problem whose solutions are the feasible points, for another gap or another objective. See the example of
    /// [`global_minimum`](Self::global_minimum).
    ///
    /// # Errors
    /// If there are more variables than [`limits::VARIABLES`].
    pub fn feasible_set(&self) -> Result<Pcp> {
        limits::VARIABLES.check(self.size())?;
        let mut problem = Problem::new(vec![Polynomial::default(); self.size()]);
        problem.bounds = (0..self.size()).map(|i| self.range(i)).collect_vec();
        self.equalities.iter().for_each(|h| problem.selection.require(h.clone(), Relation::Equal));
        self.inequalities
            .iter()
            .for_each(|g| problem.selection.require(g.clone(), Relation::AtLeast));
        Ok(Pcp::stated(Statement::plain(problem)).with_settings(&self.settings))
    }

    fn range(&self, variable: usize) -> Bounds {
        self.bounds.get(&variable).cloned().unwrap_or_else(Bounds::free)
    }

    /// The KKT conditions as a mixed problem in (x, λ, μ), which are named `x1`, `lambda1`, `mu1` and so on.
    ///
    /// # Errors
    /// If there are more variables and constraints than [`limits::VARIABLES`].
    pub fn to_pcp(&self) -> Result<Pcp> {
        let (size, free) = (self.size(), self.size().saturating_add(self.equalities.len()));
        limits::VARIABLES.check(free.saturating_add(self.inequalities.len()))?;
        let constraints = || self.equalities.iter().chain(&self.inequalities);
        let weighted = constraints().zip(size..).map(|(c, j)| c * Polynomial::variable(j));
        let lagrangian = &self.objective - weighted.sum::<Polynomial>();
        let mut gradient = vec![Polynomial::default(); size];
        lagrangian
            .gradient()
            .into_iter()
            .filter(|entry| entry.0 < size)
            .for_each(|(i, slope)| gradient[i] = slope);
        let functions = gradient.into_iter().chain(constraints().cloned());
        let counts =
            [("x", size), ("lambda", self.equalities.len()), ("mu", self.inequalities.len())];
        let names = counts
            .into_iter()
            .flat_map(|(stem, count)| (1..=count).map(move |k| format!("{stem}{k}")));
        let pcp = Pcp::new(functions).names(names).with_settings(&self.settings);
        Ok((0..free).fold(pcp, |pcp, i| pcp.bounds(i, self.range(i))))
    }

    /// All KKT points, with their multipliers and objective values, as in the [example](Self). It costs
    /// what [`Pcp::solutions`] does, with one more variable for each constraint.
    ///
    /// # Errors
    /// If the program is past a [limit](limits).
    pub fn kkt_points(&self) -> Result<KktPoints> {
        self.kkt_points_with(&Control::new())
    }

    /// [`kkt_points`](Self::kkt_points) with a control for one call, which is [added](Self::and_control) to the
    /// program's settings. [`timeout`](Self::timeout) and its kin are simpler.
    ///
    /// # Errors
    /// If the program is past a [limit](limits).
    ///
    /// ```
    /// let [x] = polycp::variables();
    /// let kkt = polycp::model::Program::minimize(x.pow(2) - 4 * x).kkt_points_with(&Default::default())?;
    /// assert_eq!(kkt.points()[0].x(), [2]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn kkt_points_with(&self, control: &Control) -> Result<KktPoints> {
        let pcp = self.to_pcp()?.and_control(control.clone());
        let Observed { solutions, values } =
            pcp.observe(Goal::All, std::slice::from_ref(&self.objective))?;
        let starts = [self.size(), self.size() + self.equalities.len()];
        let points =
            solutions.iter().zip(values.into_iter().flatten()).map(|(point, objective)| {
                let (coordinates, names) = (point.coordinates.clone(), point.names.clone());
                KktPoint { coordinates, starts, objective, names }
            });
        Ok(KktPoints { points: points.collect_vec(), solutions })
    }

    fn size(&self) -> usize {
        let all = self.equalities.iter().chain(&self.inequalities).chain([&self.objective]);
        all.map(Polynomial::variable_count)
            .chain(self.bounds.keys().map(|i| i.saturating_add(1)))
            .max()
            .unwrap_or(0)
    }
}

impl KktPoints {
    /// The points, in the order of [`solutions`](Self::solutions); samples if the set is infinite.
    pub fn points(&self) -> &[KktPoint] {
        &self.points
    }

    /// The same set in (x, λ, μ), with its infinite pieces.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}

impl KktPoint {
    /// The point, without its multipliers.
    pub fn x(&self) -> &[Real] {
        &self.coordinates[..self.starts[0]]
    }

    /// λ, one for each equality.
    pub fn equality_multipliers(&self) -> &[Real] {
        &self.coordinates[self.starts[0]..self.starts[1]]
    }

    /// μ, one for each inequality.
    pub fn inequality_multipliers(&self) -> &[Real] {
        &self.coordinates[self.starts[1]..]
    }

    /// The objective's value.
    pub fn objective(&self) -> &Real {
        &self.objective
    }
}

impl fmt::Display for KktPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.solutions.write_summary(f, ["KKT point", "KKT points"])?;
        let objectives = self.points.iter().map(|point| point.objective.clone()).collect_vec();
        self.solutions.write_points(f, Some(("objective", &objectives)))?;
        self.solutions.write_rest(f)
    }
}

impl fmt::Display for KktPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, values) in [
            ("x", self.x()),
            ("lambda", self.equality_multipliers()),
            ("mu", self.inequality_multipliers()),
        ] {
            if !values.is_empty() {
                write!(f, "{name} = {}, ", tuple(f, values))?;
            }
        }
        write!(f, "objective {}", number(f, &self.objective))
    }
}
