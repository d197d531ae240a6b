//! An infinite part of a solution set.

use std::collections::HashSet;
use std::sync::Arc;

use super::Motion;
use super::isolation::Stratum;
use crate::collecting::Collect;
use crate::problem::{Conditions, support};
use crate::{Polynomial, Side};

/// Infinitely many solutions on one face: the points with each variable on its side at which the
/// equations and inequalities hold. In a least-norm set, only those of them that have that norm.
///
/// A convex set that meets very many faces is one piece, whose variables that move are
/// [`Side::Within`] their bounds. Its conditions are the problem's own. Those of other pieces are mostly
/// reduced by the linear equations, and by the others where that lowers a degree.
///
/// ```
/// use polycp::{Pcp, Side, variables};
///
/// let [x, y] = variables();
/// let pcp = Pcp::new([&x + &y - 2, &x + &y - 2, (&x + &y) * (&x - 1)]);
/// let solutions = pcp.solutions()?;
/// let piece = solutions.pieces().iter().find(|piece| piece.support() == [0, 1]).unwrap();
/// assert_eq!(piece.sides(), [Side::Inside, Side::Inside, Side::Lower]);
/// assert_eq!((piece.equations(), piece.inequalities()), (&[&x + &y - 2][..], &[1 - y][..]));
/// assert!(piece.positive().is_empty() && piece.is_polyhedron() && !piece.is_least_norm());
/// assert_eq!(piece.dimension(), 1);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone)]
pub struct Piece {
    pub(crate) sides: Vec<Side>,
    pub(crate) equations: Vec<Polynomial>,
    pub(crate) inequalities: Vec<Polynomial>,
    pub(crate) positive: Vec<Polynomial>,
    pub(crate) dimension: usize,
    pub(crate) is_least_norm: bool,
    /// How many of the last variables are helpers, which no user sees.
    pub(crate) helpers: usize,
    /// Whether some helpers are elementary functions, which only their names state.
    pub(crate) has_elementary: bool,
    /// They hold all but finitely many of its points. There are none where it was not cut up.
    pub(crate) strata: Vec<Arc<Stratum>>,
    /// Where a theorem has told it.
    pub(crate) motion: Option<Arc<Motion>>,
    /// If it is a whole convex set: about the binary logarithm of the faces that it meets, at least.
    pub(crate) log_faces: Option<f64>,
}

/// The [example above](Piece) shows each method.
impl Piece {
    /// Where each variable is within its bounds.
    pub fn sides(&self) -> &[Side] {
        &self.sides[..self.sides.len() - self.helpers]
    }

    /// The variables that are not held at a bound. Only these occur in the conditions, but for
    /// the helpers of a problem that is not polynomial: see [`Solutions::names`](super::Solutions::names).
    pub fn support(&self) -> Vec<usize> {
        support(self.sides())
    }

    /// Polynomials that are zero on the piece.
    pub fn equations(&self) -> &[Polynomial] {
        &self.equations
    }

    /// Polynomials that are at least zero on the piece.
    pub fn inequalities(&self) -> &[Polynomial] {
        &self.inequalities
    }

    /// Polynomials that are above zero on the piece, from strict side conditions.
    pub fn positive(&self) -> &[Polynomial] {
        &self.positive
    }

    /// The real dimension.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether it belongs to a least-norm set, so that having that norm is one more condition.
    pub fn is_least_norm(&self) -> bool {
        self.is_least_norm
    }

    /// Whether all its conditions are affine, and its problem has no elementary function.
    pub fn is_polyhedron(&self) -> bool {
        let mut conditions = self.equations.iter().chain(&self.inequalities).chain(&self.positive);
        !self.is_least_norm && !self.has_elementary && conditions.all(|p| p.degree() <= 1)
    }

    /// A piece with its equations, weak inequalities and strict ones exactly as they are given.
    pub(crate) fn stated(
        sides: Vec<Side>,
        [equations, inequalities, positive]: [Vec<Polynomial>; 3],
        dimension: usize,
        is_least_norm: bool,
    ) -> Self {
        let (helpers, has_elementary, strata, motion, log_faces) = Default::default();
        Self {
            sides,
            equations,
            inequalities,
            positive,
            dimension,
            is_least_norm,
            helpers,
            has_elementary,
            strata,
            motion,
            log_faces,
        }
    }

    pub(crate) fn new(conditions: &Conditions<'_>, dimension: usize) -> Self {
        let tidy = |list: &[Polynomial], are_equations: bool| {
            let tidied = list
                .iter()
                .filter(|p| p.degree() > 0)
                .map(|p| if are_equations { p.monic().primitive() } else { p.primitive() });
            let mut seen = HashSet::new();
            tidied.filter(|p| seen.insert(p.clone())).collect_vec()
        };
        let Conditions { face, equations, inequalities, positive, .. } = conditions;
        let lists = [tidy(equations, true), tidy(inequalities, false), tidy(positive, false)];
        Self::stated(face.clone(), lists, dimension, false)
    }

    pub(crate) fn spans_faces(&self) -> bool {
        self.sides.contains(&Side::Within)
    }

    /// Whether its sides allow those of `face`.
    pub(crate) fn reaches(&self, face: &[Side]) -> bool {
        self.sides.iter().zip(face).all(|(own, side)| own == side || *own == Side::Within)
    }

    /// All that a user can see of it.
    fn described(&self) -> (&[Side], [&[Polynomial]; 3], usize, bool) {
        (self.sides(), self.conditions(), self.dimension, self.is_least_norm)
    }

    /// The equations, the weak inequalities and the strict ones.
    pub(crate) fn conditions(&self) -> [&[Polynomial]; 3] {
        [&self.equations, &self.inequalities, &self.positive]
    }
}

impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        self.sides == other.sides && self.described() == other.described()
    }
}

impl Eq for Piece {}

impl std::fmt::Debug for Piece {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Piece").field(&self.described()).finish()
    }
}
