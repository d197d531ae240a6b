//! Solving f + a.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use super::Hypotheses;
use crate::answer::gate::Observed;
use crate::collecting::Collect;
use crate::problem::Problem;
use crate::representation::{check_d0, check_plain};
use crate::solve::{Solution, Solutions, Solver};
use crate::{Control, Error, Polynomial, Real, Result, Side};

/// A random coordinate of a is a multiple of its largest size over this.
const GRID: i64 = 1_000_000;

/// How long the residuals of a partial answer may take.
const GRACE: Duration = Duration::from_millis(200);

/// The vector a that is added to f.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Perturbation {
    /// A seeded random rational a of norm below this radius, drawn again until f + a is D0.
    Within(Rational),
    /// This a.
    By(Vec<Rational>),
}

impl Default for Perturbation {
    /// Within 10^-6.
    fn default() -> Self {
        Self::Within(Rational::from_signeds(1, 1_000_000))
    }
}

/// The exact solutions of f + a, and how far they can be trusted as solutions of f. The
/// [module's example](super) shows the methods.
#[derive(Clone, Debug)]
pub struct Perturbed {
    a: Vec<Rational>,
    solutions: Solutions,
    residuals: Vec<Real>,
    hypotheses: Hypotheses,
}

/// The [module's example](super) shows each method.
impl Perturbed {
    /// The perturbation a.
    pub fn a(&self) -> &[Rational] {
        &self.a
    }

    /// The solutions of f + a.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    /// For each solution, its residual in f: the largest |min(x_i, f_i(x))|, or with other bounds
    /// the largest |mid(x_i - l_i, f_i(x), x_i - u_i)|. It is zero exactly at a solution of f.
    pub fn residuals(&self) -> &[Real] {
        &self.residuals
    }

    /// Only where these [`hold`](Hypotheses::hold) are the solutions known to approach those of f.
    pub fn hypotheses(&self) -> &Hypotheses {
        &self.hypotheses
    }

    pub(crate) fn new(
        problem: &Problem,
        perturbation: &Perturbation,
        solver: Solver<'_>,
    ) -> Result<Self> {
        check_plain(problem)?;
        let control = solver.control;
        let (a, perturbed) = draw(problem, perturbation, control)?;
        // For each variable: -f, f, and its distances to its bounds.
        let observed = problem.functions.iter().zip(&problem.bounds).enumerate().flat_map(
            |(i, (f, bounds))| {
                let x = Polynomial::variable(i);
                let [above, below] =
                    [bounds.lower().map(|l| &x - l), bounds.upper().map(|u| u - &x)];
                [-f, f.clone(), above.unwrap_or_default(), below.unwrap_or_default()]
            },
        );
        let Observed { mut solutions, values } =
            solver.solve(&Arc::new(perturbed), &observed.collect_vec());
        // Points are kept for as long as there is time for their residuals.
        let (patience, mut residuals) = (&control.or_grace(GRACE), Vec::new());
        let outcome = solutions.points.iter().zip(&values).try_for_each(|(point, values)| {
            patience.check()?;
            residual(problem, &a, point, values, patience).map(|residual| residuals.push(residual))
        });
        if let Err(reason) = outcome {
            solutions.points.truncate(residuals.len());
            solutions.abandon(reason);
        }
        Ok(Self { a, solutions, residuals, hypotheses: Hypotheses::of(problem, control) })
    }
}

fn draw(
    problem: &Problem,
    perturbation: &Perturbation,
    control: &Control,
) -> Result<(Vec<Rational>, Problem)> {
    let mut random = control.random(&problem.functions);
    loop {
        let a: Vec<_> = match perturbation {
            Perturbation::By(a) => a.clone(),
            Perturbation::Within(radius) if *radius > 0 => {
                let unit = radius / Rational::from(GRID * problem.size().max(1) as i64);
                problem
                    .functions
                    .iter()
                    .map(|_| &unit * Rational::from(random.i64(1 - GRID..GRID)))
                    .collect_vec()
            }
            Perturbation::Within(_) => {
                return Err(Error::Invalid("the radius must be positive".into()));
            }
        };
        Error::check_size("the length of the perturbation", problem.size(), a.len())?;
        let functions = problem.functions.iter().zip(&a).map(|(f, a)| f + a).collect_vec();
        let perturbed = Problem { functions, ..problem.clone() };
        match (check_d0(&perturbed, control), perturbation) {
            (Err(Error::NotD0 { .. }), Perturbation::Within(_)) => {}
            (outcome, _) => return outcome.map(|()| (a, perturbed)),
        }
    }
}

/// A function that pushes its variable towards a bound counts for no more than the way there.
fn residual(
    problem: &Problem,
    a: &[Rational],
    point: &Solution,
    values: &[Real],
    control: &Control,
) -> Result<Real> {
    let mut largest = Real::default();
    for (i, values) in values.chunks_exact(4).enumerate() {
        let (mut size, pushes_down) = match point.sides()[i] {
            Side::Inside => (Real::from((&a[i]).abs()), a[i] < 0),
            _ if values[1].try_sign(control)?.is_gt() => (values[1].clone(), true),
            _ => (values[0].clone(), false),
        };
        let (bound, way) = match pushes_down {
            true => (problem.bounds[i].lower(), &values[2]),
            false => (problem.bounds[i].upper(), &values[3]),
        };
        if bound.is_some() && way.compare(&size, control)?.is_lt() {
            size = way.clone();
        }
        if size.compare(&largest, control)?.is_gt() {
            largest = size;
        }
    }
    Ok(largest)
}

impl fmt::Display for Perturbed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let a = self.a.iter().map(ToString::to_string).collect_vec();
        writeln!(f, "a = ({})", a.join(", "))?;
        self.solutions.write_summary(f, ["solution of f + a", "solutions of f + a"])?;
        if !self.residuals.is_empty() {
            self.solutions.write_points(f, Some(("residual in f", &self.residuals)))?;
        }
        self.solutions.write_rest(f)?;
        let hypotheses = &self.hypotheses;
        write!(f, "\nSol(f^∞) = {{0}}: {}", hypotheses.is_r0())?;
        write!(f, "\nf^∞ is copositive: {}", hypotheses.leading_form_is_copositive())?;
        writeln!(f, "\nf is copositive: {}", hypotheses.is_copositive())?;
        f.write_str(match hypotheses.hold() {
            true => "The hypotheses hold: as a tends to 0, these solutions approach Sol(f).",
            false => "The hypotheses are not established: these solutions may be far from Sol(f).",
        })
    }
}
