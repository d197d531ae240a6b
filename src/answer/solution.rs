//! One point of a solution set.

use super::VariableNames;
use crate::collecting::Collect;
use crate::problem::support;
use crate::real::to_the_end;
use crate::{Control, Polynomial, Real, Result, Side};

/// One exact solution. The example shows each of its plain accessors.
///
/// ```
/// let pcp: polycp::Pcp = "x: x^2 - 2 + y\ny: x^4 - 4 + 7*y".parse()?;
/// let solutions = pcp.solutions()?;
/// let solution = &solutions.points()[0];
/// assert_eq!(solution.coordinates()[0].to_decimal(6), "1.41421");
/// assert_eq!((solution.coordinate("y"), solution.coordinate("z")), (Some(&0.into()), None));
/// assert_eq!((solution.support(), solution.degenerate_pairs()), (vec![0], vec![1]));
/// assert_eq!(solution.sides(), [polycp::Side::Inside, polycp::Side::Lower]);
/// assert!(solution.values() == [0, 0] && solution.is_isolated());
/// assert_eq!(solution.to_f64(), [std::f64::consts::SQRT_2, 0.0]);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub(crate) coordinates: Vec<Real>,
    pub(crate) values: Vec<Real>,
    pub(crate) sides: Vec<Side>,
    pub(super) is_isolated: bool,
    pub(crate) names: VariableNames,
}

impl Solution {
    /// The point x.
    pub fn coordinates(&self) -> &[Real] {
        &self.coordinates
    }

    /// The coordinate of the variable with this name. It searches the names, so for all coordinates of a
    /// large problem, zip them with [`Solutions::variables`](super::Solutions::variables).
    pub fn coordinate(&self, name: &str) -> Option<&Real> {
        self.names.find(name, &self.coordinates)
    }

    /// The nearest doubles to the coordinates.
    pub fn to_f64(&self) -> Vec<f64> {
        self.coordinates.iter().map(Real::to_f64).collect_vec()
    }

    /// The exact value of a polynomial at the point. It takes time in proportion to the terms, and
    /// computes nothing until the value is asked a question. An expression has an
    /// [`evaluate`](crate::model::Expression::evaluate) of its own.
    ///
    /// # Errors
    /// If the polynomial has a variable that the point has not, or its degree is past the limit.
    ///
    /// ```
    /// let set = "x: x^2 - 2\ny: y^2 - 8".parse::<polycp::Pcp>()?.solutions()?;
    /// let [x, y] = polycp::variables();
    /// assert_eq!(set.points()[0].evaluate(&(x * y + 1))?, 5);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn evaluate(&self, polynomial: &Polynomial) -> Result<Real> {
        polynomial.validate(self.coordinates.len())?;
        Ok(Real::evaluate(polynomial, &self.coordinates))
    }

    /// What `==` tells, where `control` can stop it. One certified root that was found twice is
    /// recognised by its certificate, in the time of refining it to 256 bits.
    ///
    /// # Errors
    /// As for [`Real::cmp_with`].
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: x^9 + y - 3\ny: y^9 + x - 4".parse()?;
    /// let (first, second) = (pcp.solutions()?, pcp.solutions()?);
    /// assert!(first.points()[0].eq_with(&second.points()[0], &Default::default())?);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn eq_with(&self, other: &Self, control: &Control) -> Result<bool> {
        if self.sides != other.sides || self.is_isolated != other.is_isolated {
            return Ok(false);
        }
        let pairs = || self.numbers().zip(other.numbers());
        // A tie costs more than a difference, so a plain difference is looked for first.
        for (a, b) in pairs() {
            let (a, b) = (a.doubles(control)?, b.doubles(control)?);
            if a.1 < b.0 || b.1 < a.0 {
                return Ok(false);
            }
        }
        for (a, b) in pairs() {
            if a.compare(b, control)?.is_ne() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn numbers(&self) -> impl Iterator<Item = &Real> {
        self.coordinates.iter().chain(&self.values)
    }

    /// f(x).
    pub fn values(&self) -> &[Real] {
        &self.values
    }

    /// Where each variable is within its bounds.
    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// The variables strictly between their bounds: on the orthant, the non-zero ones.
    pub fn support(&self) -> Vec<usize> {
        support(&self.sides)
    }

    /// The variables that are at a bound while their function is zero too.
    pub fn degenerate_pairs(&self) -> Vec<usize> {
        (0..self.sides.len())
            .filter(|&i| self.sides[i] != Side::Inside && self.values[i].is_zero())
            .collect_vec()
    }

    /// Whether the point is established to be isolated in its set, as each of a finite set is. In
    /// an infinite set, a point within about 2^-12 of a curved piece is not.
    pub fn is_isolated(&self) -> bool {
        self.is_isolated
    }

    /// Takes away the variables from `first` on.
    pub(crate) fn split_off(&mut self, first: usize) -> Self {
        Self {
            coordinates: self.coordinates.split_off(first),
            values: self.values.split_off(first),
            sides: self.sides.split_off(first),
            is_isolated: self.is_isolated,
            names: VariableNames::default(),
        }
    }

    /// Its set gives it its names.
    pub(super) fn new(
        coordinates: Vec<Real>,
        values: Vec<Real>,
        sides: Vec<Side>,
        is_isolated: bool,
    ) -> Self {
        Self { coordinates, values, sides, is_isolated, names: VariableNames::default() }
    }
}

/// It works on where [`eq_with`](Self::eq_with) is past a limit, and may then not end.
impl PartialEq for Solution {
    fn eq(&self, other: &Self) -> bool {
        to_the_end(|control| self.eq_with(other, control))
    }
}

impl Eq for Solution {}
