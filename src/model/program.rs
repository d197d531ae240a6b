//! Polynomial programs and their Karush–Kuhn–Tucker points.

use crate::problem::Goal;
use crate::solve::Observed;
use crate::{Bounds, Control, Pcp, Polynomial, Real, Result, Solutions, limits};

/// The problem of minimising a polynomial subject to equalities h = 0 and inequalities g ≥ 0, in
/// free variables.
///
/// ```
/// use polycp::model::Program;
///
/// // The lowest point of x + y on a circle, where x ≥ 0.
/// let [x, y] = polycp::variables();
/// let program = Program::minimize(&x + &y).equality(x.pow(2) + y.pow(2) - 4).inequality(x);
/// let kkt = program.kkt_points()?;
/// let best = kkt.points().iter().min_by_key(|point| point.objective()).unwrap();
/// assert_eq!(best.x(), [0, -2]);
/// assert_eq!((best.objective(), best.inequality_multipliers()), (&(-2).into(), &[1.into()][..]));
/// assert_eq!(kkt.points().len(), 3);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    objective: Polynomial,
    equalities: Vec<Polynomial>,
    inequalities: Vec<Polynomial>,
}

/// The KKT points of a [`Program`]. A minimiser is among them if it meets a constraint
/// qualification.
#[derive(Clone, Debug)]
pub struct KktPoints {
    points: Vec<KktPoint>,
    solutions: Solutions,
}

/// A feasible x with ∇f = Σ λ_j ∇h_j + Σ μ_k ∇g_k, where μ ≥ 0 and μ_k·g_k = 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KktPoint {
    x: Vec<Real>,
    lambda: Vec<Real>,
    mu: Vec<Real>,
    objective: Real,
}

impl Program {
    /// The program with this objective and no constraint yet. To maximise, negate the objective.
    pub fn minimize(objective: Polynomial) -> Self {
        Self { objective, equalities: Vec::new(), inequalities: Vec::new() }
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

    /// The KKT conditions as a mixed problem in (x, λ, μ).
    ///
    /// # Errors
    /// If there are more variables and constraints than [`limits::VARIABLES`].
    pub fn to_pcp(&self) -> Result<Pcp> {
        let (size, free) = (self.size(), self.size().saturating_add(self.equalities.len()));
        limits::VARIABLES.check(free.saturating_add(self.inequalities.len()))?;
        let constraints = || self.equalities.iter().chain(&self.inequalities);
        let weighted = constraints().zip(size..).map(|(c, j)| c * Polynomial::variable(j));
        let lagrangian = &self.objective - weighted.sum::<Polynomial>();
        let functions = (0..size).map(|i| lagrangian.derivative(i)).chain(constraints().cloned());
        let counts =
            [("x", size), ("lambda", self.equalities.len()), ("mu", self.inequalities.len())];
        let names = counts
            .into_iter()
            .flat_map(|(stem, count)| (1..=count).map(move |k| format!("{stem}{k}")));
        Ok((0..free).fold(Pcp::new(functions).names(names), |pcp, i| pcp.bounds(i, Bounds::free())))
    }

    /// All KKT points, with their multipliers and objective values.
    ///
    /// # Errors
    /// If the program is past a [limit](limits).
    pub fn kkt_points(&self) -> Result<KktPoints> {
        self.kkt_points_with(&Control::new())
    }

    /// [`kkt_points`](Self::kkt_points), which `control` can stop and so leave undecided.
    ///
    /// # Errors
    /// If the program is past a [limit](limits).
    pub fn kkt_points_with(&self, control: &Control) -> Result<KktPoints> {
        let pcp = self.to_pcp()?.control(control.clone());
        let Observed { solutions, values } =
            pcp.observe(Goal::All, std::slice::from_ref(&self.objective))?;
        let points = solutions.points().iter().zip(values.into_iter().flatten()).map(
            |(point, objective)| {
                let (x, multipliers) = point.coordinates().split_at(self.size());
                let (lambda, mu) = multipliers.split_at(self.equalities.len());
                KktPoint { x: x.to_vec(), lambda: lambda.to_vec(), mu: mu.to_vec(), objective }
            },
        );
        Ok(KktPoints { points: points.collect(), solutions })
    }

    fn size(&self) -> usize {
        let all = self.equalities.iter().chain(&self.inequalities).chain([&self.objective]);
        all.map(Polynomial::variable_count).max().unwrap_or(0)
    }
}

impl KktPoints {
    /// The points, in the order of [`solutions`](Self::solutions); samples if the set is infinite.
    pub fn points(&self) -> &[KktPoint] {
        &self.points
    }

    /// The same set in (x, λ, μ), with its status, completeness and infinite pieces.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}

impl KktPoint {
    /// The point.
    pub fn x(&self) -> &[Real] {
        &self.x
    }

    /// λ, one for each equality.
    pub fn equality_multipliers(&self) -> &[Real] {
        &self.lambda
    }

    /// μ, one for each inequality.
    pub fn inequality_multipliers(&self) -> &[Real] {
        &self.mu
    }

    /// The objective's value.
    pub fn objective(&self) -> &Real {
        &self.objective
    }
}
