//! A problem that is solved again and again as its parameters change.

use std::fmt;

use malachite::Rational;

use super::Pcp;
use crate::collecting::Collect;
use crate::problem::{Goal, Parameters};
use crate::solve::Repeater;
use crate::{NearSolution, Result, Solution, Solutions};

/// A problem that keeps its graph, its order of elimination and its last point between solves, and any theorem that its
/// parameters cannot affect. Its answers are those of a fresh solve, but for which single point is given.
///
/// ```
/// use polycp::{Pcp, Rational};
///
/// let market: Pcp = "param tax = 0; q: q + 1 + tax - p; p: q - (9 - p)".parse()?;
/// let mut prepared = market.prepare()?;
/// for tax in 0..8 {
///     prepared.set("tax", tax)?;
///     let quantity = Rational::from_signeds(8 - tax, 2);
///     assert_eq!(prepared.any_solution()?.unwrap().coordinates()[0], quantity);
///     assert!((prepared.near_solution()?.unwrap().coordinates()[0] - f64::from(8 - tax) / 2.0).abs() < 1e-9);
///     assert_eq!(prepared.solutions()?, prepared.to_pcp()?.solutions()?);
/// }
/// # Ok::<(), polycp::Error>(())
/// ```
pub struct Prepared {
    pcp: Pcp,
    values: Vec<Rational>,
    /// With the parameters as variables, unless that is past a limit or they move a bound.
    repeater: Option<Repeater>,
}

impl Pcp {
    /// For many solves with other values of its [`parameters`](Self::parameters). [`Prepared`] has an example.
    ///
    /// # Errors
    /// If the problem is not valid.
    pub fn prepare(&self) -> Result<Prepared> {
        self.validate()?;
        let (values, is_automatic) = (self.values(), self.method == super::Method::Automatic);
        let lifted = self
            .statement
            .reread(&values, &(0..values.len()).collect_vec())
            .ok()
            .filter(|_| is_automatic)
            // A bound that moves is lifted into its function, whose values, sides and residuals are then not the user's.
            .filter(|lifted| lifted.written().bounds.starts_with(&self.statement.written().bounds));
        Ok(Prepared {
            pcp: self.clone(),
            repeater: lifted.map(|lifted| Repeater::new(lifted.shared(), values.len())),
            values,
        })
    }
}

/// The [example above](Prepared) shows each method. One that solves fails as that of [`Pcp`] does, and also if the file
/// cannot be read with the present values.
impl Prepared {
    /// Changes a parameter.
    ///
    /// # Errors
    /// If there is none of this name.
    pub fn set(&mut self, name: &str, value: impl Into<Rational>) -> Result<&mut Self> {
        self.values[Parameters::place(self.pcp.statement.parameters.as_deref(), name)?] =
            value.into();
        Ok(self)
    }

    /// One solution. It is quickest if that is on the face of the last, and near it.
    pub fn any_solution(&mut self) -> Result<Option<Solution>> {
        self.point_again()?.map_or_else(|| self.point_afresh(), |point| Ok(Some(point)))
    }

    /// What the local solver finds from the last point, unless this problem cannot be solved in that way.
    pub(super) fn solution_nearby(&mut self) -> Result<Option<Solution>> {
        if self.repeater.is_some() { self.point_again() } else { self.point_afresh() }
    }

    /// [`any_solution`](Self::any_solution), but with no search where there is not even a near solution.
    pub(super) fn solution_if_near(&mut self) -> Result<Option<Solution>> {
        match self.solution_nearby()? {
            None if self.repeater.is_some() && self.near_solution()?.is_some() => {
                self.any_solution()
            }
            found => Ok(found),
        }
    }

    fn point_again(&mut self) -> Result<Option<Solution>> {
        Ok(self.again(Goal::Any)?.and_then(|mut found| found.points.pop()))
    }

    fn point_afresh(&mut self) -> Result<Option<Solution>> {
        let found = self.to_pcp()?.any_solution()?;
        found.iter().for_each(|solution| self.go_on_from(&solution.to_f64()));
        Ok(found)
    }

    /// One near solution.
    pub fn near_solution(&mut self) -> Result<Option<NearSolution>> {
        let control = self.pcp.control_for_call();
        if let Some(repeater) = &mut self.repeater
            && let Some(mut misses) = repeater.near(&self.values, self.pcp.tolerance, &control)?
        {
            misses.point.truncate(self.pcp.variables().len());
            return Ok(Some(NearSolution {
                residual: misses.residual(),
                coordinates: misses.point,
                printed: self.pcp.statement.printed_variables(),
            }));
        }
        let found = self.to_pcp()?.near_solution()?;
        found.iter().for_each(|near| self.go_on_from(near.coordinates()));
        Ok(found)
    }

    /// All solutions. That costs as little as one if a theorem holds, and the parameters only shift the functions.
    pub fn solutions(&mut self) -> Result<Solutions> {
        match self.again(Goal::All) {
            Ok(Some(found)) => Ok(found),
            _ => self.to_pcp()?.solutions(),
        }
    }

    /// The problem with the present values, for any other question.
    pub fn to_pcp(&self) -> Result<Pcp> {
        self.pcp.with_values(&self.values)
    }

    fn again(&mut self, goal: Goal) -> Result<Option<Solutions>> {
        let control = self.pcp.control_for_call();
        let found = self
            .repeater
            .as_mut()
            .map_or(Ok(None), |repeater| repeater.solve(&self.values, goal, &control))?;
        found.map(|found| found.named_as(self.pcp.statement.shared()).consistent()).transpose()
    }

    /// The next solve starts here.
    pub(super) fn go_on_from(&mut self, point: &[f64]) {
        self.repeater.iter_mut().for_each(|repeater| repeater.start_at(point));
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("pcp", &self.pcp)
            .field("values", &self.values)
            .finish_non_exhaustive()
    }
}
