//! The parts of a solution set: points and infinite pieces.

use crate::problem::{Conditions, support};
use crate::{Polynomial, Real, Side};

/// One exact solution.
///
/// ```
/// let pcp: polycp::Pcp = "x: x^2 - 2 + y\ny: x^4 - 4 + 7*y".parse()?;
/// let solutions = pcp.solutions()?;
/// let solution = &solutions.points()[0];
/// assert_eq!(solution.coordinates()[0].to_decimal(6), "1.41421");
/// assert_eq!((solution.support(), solution.degenerate_pairs()), (vec![0], vec![1]));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    pub(crate) coordinates: Vec<Real>,
    pub(crate) values: Vec<Real>,
    pub(crate) sides: Vec<Side>,
    pub(crate) is_isolated: bool,
}

impl Solution {
    /// The point x.
    pub fn coordinates(&self) -> &[Real] {
        &self.coordinates
    }

    /// The nearest doubles to the coordinates.
    pub fn to_f64(&self) -> Vec<f64> {
        self.coordinates.iter().map(Real::to_f64).collect()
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
            .collect()
    }

    /// Whether the point is established to be isolated in its set, as each of a finite set is. In
    /// an infinite set, a point within about 2^-12 of a curved piece is not.
    pub fn is_isolated(&self) -> bool {
        self.is_isolated
    }
}

/// Infinitely many solutions on one face: the points with each variable on its side at which the
/// equations and inequalities hold. In a least-norm set, only those of them that have that norm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub(crate) sides: Vec<Side>,
    pub(crate) equations: Vec<Polynomial>,
    pub(crate) inequalities: Vec<Polynomial>,
    pub(crate) dimension: usize,
    pub(crate) is_least_norm: bool,
}

impl Piece {
    /// Where each variable is within its bounds.
    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// The variables strictly between their bounds. Only these occur in the conditions.
    pub fn support(&self) -> Vec<usize> {
        support(&self.sides)
    }

    /// Polynomials that are zero on the piece.
    pub fn equations(&self) -> &[Polynomial] {
        &self.equations
    }

    /// Polynomials that are at least zero on the piece.
    pub fn inequalities(&self) -> &[Polynomial] {
        &self.inequalities
    }

    /// The real dimension.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether it belongs to a least-norm set, so that having that norm is one more condition.
    pub fn is_least_norm(&self) -> bool {
        self.is_least_norm
    }

    /// Whether all its conditions are affine.
    pub fn is_polyhedron(&self) -> bool {
        !self.is_least_norm
            && self.equations.iter().chain(&self.inequalities).all(|p| p.degree() <= 1)
    }

    pub(super) fn new(conditions: &Conditions<'_>, dimension: usize) -> Self {
        let tidy = |list: &[Polynomial], are_equations: bool| {
            let mut kept = Vec::new();
            for polynomial in list.iter().filter(|p| p.degree() > 0).map(Polynomial::primitive) {
                let polynomial =
                    if are_equations { polynomial.monic().primitive() } else { polynomial };
                if !kept.contains(&polynomial) {
                    kept.push(polynomial);
                }
            }
            kept
        };
        let (equations, inequalities) =
            (tidy(&conditions.equations, true), tidy(&conditions.inequalities, false));
        Self {
            sides: conditions.face.clone(),
            equations,
            inequalities,
            dimension,
            is_least_norm: false,
        }
    }
}
