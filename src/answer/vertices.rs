//! The vertices and rays of a polyhedral piece.

use std::cmp::Ordering;

use malachite::base::num::arithmetic::traits::{DivExactAssign, Gcd};
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural, Rational};

use super::square::renumber;
use super::{Piece, Solutions};
use crate::collecting::Collect;
use crate::limits::{self, Limit};
use crate::matrix::{Cone, Cuts, Space};
use crate::poly::arithmetic::signed_numerator;
use crate::problem::{Conditions, support};
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result};

/// The method starts from a dense basis, which takes the cube of this in time.
const SUPPORT: Limit = Limit::new("the support of a piece whose vertices are listed", 500);

/// Past this, a piece that spans faces has far too many vertices as a rule.
const SPANNING_DIMENSION: Limit =
    Limit::new("the dimension of a piece that spans faces and whose vertices are listed", 6);

/// Points or directions, with a coordinate for each variable.
type Vectors = Vec<Vec<Rational>>;

impl Solutions {
    /// The vertices and the rays of the closure of one of this set's [`pieces`](Self::pieces), each
    /// list in lexicographic order. The closure is the convex hull of the first plus the cone of the
    /// second. A line is listed as two opposite rays, and a piece that holds one has a point of each
    /// smallest face in place of vertices.
    ///
    /// It is `None` unless the piece is a polyhedron in the problem's own variables, and for a set
    /// that was read from version 1 of the saved format, which has no bounds. The time may grow as
    /// the cube of the count.
    ///
    /// # Errors
    /// If it is interrupted, past [`limits::VERTICES`], the support has over 500 variables, or
    /// the piece spans faces and has over 6 dimensions.
    ///
    /// ```
    /// let set = "x: x - y - 1\ny: x - y - 1".parse::<polycp::Pcp>()?.solutions()?;
    /// let (vertices, rays) = set.vertices_and_rays(&set.pieces()[0], &Default::default())?.unwrap();
    /// assert!(vertices == [[1, 0]] && rays == [[1, 1]]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn vertices_and_rays(
        &self,
        piece: &Piece,
        control: &Control,
    ) -> Result<Option<(Vectors, Vectors)>> {
        self.generators(piece, limits::VERTICES, control)
    }

    pub(super) fn generators(
        &self,
        piece: &Piece,
        limit: Limit,
        control: &Control,
    ) -> Result<Option<(Vectors, Vectors)>> {
        let fits = |bounds: &&[_]| bounds.len() == piece.sides.len() && piece.is_polyhedron();
        let Some(bounds) = self.problem.as_ref().map(|problem| &problem.bounds[..]).filter(fits)
        else {
            return Ok(None);
        };
        let (face, inside) =
            (Conditions::new(&[], bounds, piece.sides.clone()), support(&piece.sides));
        let is_stated = |i: usize| inside.binary_search(&i).is_ok() || face.value(i).is_some();
        if bounds.len() > self.variables.len() || !(0..bounds.len()).all(is_stated) {
            return Ok(None);
        }
        SUPPORT.check(inside.len())?;
        if piece.spans_faces() {
            SPANNING_DIMENSION.check(piece.dimension)?;
        }
        // The constant term goes with one more coordinate, which is 1 at a point and 0 on a ray.
        let row = |form: &Polynomial| {
            let mut row = vec![Integer::ZERO; inside.len() + 1];
            for (monomial, coefficient) in
                renumber(&face.restrict(form), &inside).primitive().terms()
            {
                let column = monomial.powers().next().map_or(inside.len(), |power| power.0);
                row[column] = signed_numerator(coefficient);
            }
            row
        };
        let axis = |i| (0..=inside.len()).map(|j| Integer::from(i == j)).collect_vec();
        let mut cone = Cone::whole(&Lattice, (0..=inside.len()).map(axis).collect_vec());
        for equation in piece.equations() {
            cone.remove_line(&row(equation), control)?;
        }
        let clearances = [vec![Polynomial::constant(1)], face.clearances()].concat();
        for inequality in clearances.iter().chain(piece.inequalities()).chain(piece.positive()) {
            cone.cut(&row(inequality), limit, control)?;
        }

        let (mut vertices, mut rays) = (Vec::new(), Vec::new());
        let lines = cone.lines.into_iter().flat_map(|line| [Lattice.negated(&line), line]);
        for vector in cone.rays.into_iter().map(|ray| ray.0).chain(lines) {
            let weight = &vector[inside.len()];
            let mut entries = vector.iter();
            let coordinate = |i| match (face.value(i), *weight == 0) {
                (Some(_), true) => Rational::ZERO,
                (Some(bound), false) => bound.clone(),
                (None, true) => entries.next().map(Rational::from).unwrap_or_default(),
                (None, false) => entries
                    .next()
                    .map(|x| Rational::from_integers_ref(x, weight))
                    .unwrap_or_default(),
            };
            let list = if *weight == 0 { &mut rays } else { &mut vertices };
            list.push((0..bounds.len()).map(coordinate).collect_vec());
            limits::COORDINATES.check(list.len() * bounds.len())?;
        }
        vertices.arrange();
        rays.arrange();
        Ok(Some((vertices, rays)))
    }
}

/// Vectors and rows of integers.
struct Lattice;

impl Space for Lattice {
    type Row = [Integer];
    type Vector = Vec<Integer>;

    fn sign(&self, row: &[Integer], vector: &Vec<Integer>) -> Result<Ordering> {
        Ok(dot(row, vector).cmp(&Integer::ZERO))
    }

    fn negated(&self, vector: &Vec<Integer>) -> Vec<Integer> {
        vector.iter().map(|x| -x).collect_vec()
    }

    /// Scaled to coprime integers.
    fn crossing(
        &self,
        row: &[Integer],
        [positive, other]: [&Vec<Integer>; 2],
        _: &Cuts,
    ) -> Result<Vec<Integer>> {
        let (a, b) = (dot(row, positive), dot(row, other));
        let mut sum = positive.iter().zip(other).map(|(p, o)| &a * o - &b * p).collect_vec();
        let content =
            Integer::from(sum.iter().fold(Natural::ZERO, |g, x| g.gcd(x.unsigned_abs_ref())));
        if content > 1 {
            sum.iter_mut().for_each(|x| x.div_exact_assign(&content));
        }
        Ok(sum)
    }
}

fn dot(row: &[Integer], vector: &[Integer]) -> Integer {
    row.iter().zip(vector).filter(|(a, b)| **a != 0 && **b != 0).map(|(a, b)| a * b).sum()
}
