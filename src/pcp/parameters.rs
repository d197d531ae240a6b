//! The parameters of a problem, and how a solution moves with them.

use std::sync::Arc;

use malachite::Rational;

use super::Pcp;
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::method::local::derivatives;
use crate::problem::{Parameters, Problem};
use crate::{Bounds, Error, Real, Result, Solution};

/// Parameters, which a file declares by lines like `param tax = 0.1`, and a model by
/// [`parameter`](crate::model::Model::parameter).
impl Pcp {
    /// The name and the value of each. See the example of [`set`](Self::set).
    pub fn parameters(&self) -> &[(String, Rational)] {
        self.statement.parameters.as_deref().map_or(&[], |parameters| &parameters.values)
    }

    /// The problem with another value of one parameter. It costs as much as reading its file;
    /// [`prepare`](Self::prepare) is for many values.
    ///
    /// ```
    /// let pcp = "param cap = 1; x in [0, cap]: x - 5".parse::<polycp::Pcp>()?.set("cap", 3)?;
    /// assert_eq!(pcp.parameters(), [("cap".into(), 3.into())]);
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [3]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is none of this name, or the file cannot be read with this value, as when it is a divisor and 0.
    pub fn set(&self, name: &str, value: impl Into<Rational>) -> Result<Self> {
        self.set_all(&[(name.into(), value.into())])
    }

    /// [`set`](Self::set) for several at once, so that only the last combination has to make sense.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "param a = 0; param b = 1; x in [a, b]: x".parse()?;
    /// assert!(pcp.set("a", 2).is_err());
    /// let moved = pcp.set_all(&[("a".into(), 2.into()), ("b".into(), 3.into())])?;
    /// assert_eq!(moved.solutions()?.points()[0].coordinates(), [2]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `set`.
    pub fn set_all(&self, changes: &[(String, Rational)]) -> Result<Self> {
        let mut values = self.values();
        for (name, value) in changes {
            values[Parameters::place(self.statement.parameters.as_deref(), name)?] = value.clone();
        }
        self.with_values(&values)
    }

    /// For each parameter, the derivative of each coordinate of one of the problem's solutions, with any digits.
    ///
    /// It is `None` where the solution is not proved to lie on a smooth branch: its equations are not regular, or the
    /// parameter reaches a degenerate pair or a side condition that is tight.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "param t = 4; param s = 0; x: x^2 - t; y: y - s".parse()?;
    /// let by = pcp.sensitivity(&pcp.solutions()?.points()[0])?;
    /// assert_eq!(by[0].as_ref().unwrap()[0].to_decimal(5), "0.25000");
    /// // y = max(s, 0) has a corner.
    /// assert!(by[1].is_none());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the solution has another size, or the work is interrupted.
    pub fn sensitivity(&self, solution: &Solution) -> Result<Vec<Option<Vec<Real>>>> {
        let (control, size) = (self.start()?, self.variables().len());
        Error::check_size("the length of the solution", size, solution.coordinates().len())?;
        let lifted = self.statement.by_parameter.get_or_init(|| self.with_each_lifted());
        let by = |problem| unless_too_hard(derivatives(problem, solution, &control));
        lifted.as_ref().map_err(Clone::clone)?.iter().map(by).try_collect_vec()
    }

    fn with_each_lifted(&self) -> Result<Arc<[Problem]>> {
        let (values, size) = (self.values(), self.variables().len());
        let lifted = |k: usize| {
            let mut problem = (**self.statement.reread(&values, &[k])?.shared()).clone();
            problem.bounds[size] = Bounds::fixed(values[k].clone());
            Ok(problem)
        };
        (0..values.len()).map(lifted).collect()
    }

    pub(super) fn values(&self) -> Vec<Rational> {
        self.parameters().iter().map(|own| own.1.clone()).collect_vec()
    }

    pub(super) fn with_values(&self, values: &[Rational]) -> Result<Self> {
        Ok(Self { statement: Arc::new(self.statement.reread(values, &[])?), ..self.clone() })
    }
}
