//! Which variables have one value on a whole set.
//!
//! A variable with finitely many values on each piece is constant on each connected component, and
//! each component has a listed point. So it is enough that those points agree.

use super::{Piece, Solutions};
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::matrix::Echelon;
use crate::problem::support;
use crate::{Completeness, Control, Polynomial, Result, limits};

/// The products of words that the equations of one piece may take.
const BUDGET: u64 = 2_000_000;

/// The vertices through which a polyhedron is examined if its equations do not tell its dimension.
const VERTICES_TRIED: u64 = 256;

impl Solutions {
    /// The indices of the variables that are proved to have one value on the whole set. There are none
    /// unless the set is proved complete and has a point. On a curved piece that no theorem describes,
    /// a variable may have one value and not be among them.
    ///
    /// ```
    /// // Two roads carry 3 between them at one price, in any split.
    /// let pcp: polycp::Pcp = "a: 2 - p; b: 2 - p; p: a + b - 3".parse()?;
    /// assert_eq!(pcp.solutions()?.determined(), [2]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn determined(&self) -> Vec<usize> {
        self.determined_with(&Control::new()).unwrap_or_default()
    }

    /// [`determined`](Self::determined), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn determined_with(&self, control: &Control) -> Result<Vec<usize>> {
        let is_proved = self.completeness() == Completeness::Proved;
        let Some((first, others)) = self.points.split_first().filter(|_| is_proved) else {
            return Ok(Vec::new());
        };
        let mut candidates = (0..self.variables.len()).collect_vec();
        // Doubles tell nearly all differences, so they go first, and exact ties last.
        for point in others {
            keep(&mut candidates, |i| {
                let (own, other) = (
                    first.coordinates[i].doubles(control)?,
                    point.coordinates[i].doubles(control)?,
                );
                Ok(own.0 <= other.1 && other.0 <= own.1)
            })?;
        }
        for piece in &self.pieces {
            self.keep_finitely_valued(&mut candidates, piece, control)?;
        }
        for point in others {
            keep(&mut candidates, |i| {
                Ok(first.coordinates[i].compare(&point.coordinates[i], control)?.is_eq())
            })?;
        }
        Ok(candidates)
    }

    fn keep_finitely_valued(
        &self,
        candidates: &mut Vec<usize>,
        piece: &Piece,
        control: &Control,
    ) -> Result<()> {
        let inside = support(&piece.sides);
        let is_still = |i: usize| {
            inside.binary_search(&i).is_err()
                || piece.motion.as_ref().is_some_and(|motion| motion.is_still(i))
        };
        if piece.spans_faces() || candidates.iter().all(|&i| is_still(i)) {
            return keep(candidates, |i| Ok(is_still(i)));
        }
        let (mut echelon, mut rank) = (Echelon::new(BUDGET), 0);
        for equation in piece.equations.iter().filter(|equation| equation.degree() == 1) {
            rank += usize::from(echelon.insert(equation, control)? == Some(true));
        }
        if piece.is_polyhedron() && rank + piece.dimension < inside.len() {
            let limit = limits::VERTICES.with_maximum(VERTICES_TRIED);
            if let Some((vertices, rays)) = unless_too_hard(self.generators(piece, limit, control))?
            {
                return keep(candidates, |i| {
                    Ok(vertices.iter().all(|x| x[i] == vertices[0][i])
                        && rays.iter().all(|ray| ray[i] == 0))
                });
            }
        }
        let alone = piece
            .equations
            .iter()
            .map(Polynomial::occurring)
            .filter(|own| own.len() == 1)
            .flatten()
            .collect_vec();
        keep(candidates, |i| {
            let is_finite = |rest: Polynomial| rest.occurring().iter().all(|j| alone.contains(j));
            Ok(is_still(i)
                || alone.contains(&i)
                || echelon
                    .remainder(&Polynomial::variable(i), BUDGET, control)?
                    .is_some_and(is_finite))
        })
    }
}

/// A test that is past a limit counts as failed.
fn keep(candidates: &mut Vec<usize>, test: impl Fn(usize) -> Result<bool>) -> Result<()> {
    let kept = candidates.iter().map(|&i| unless_too_hard(test(i).map(|holds| holds.then_some(i))));
    *candidates = kept.filter_map(Result::transpose).try_collect_vec()?;
    Ok(())
}
