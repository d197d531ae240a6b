//! The solution set of a monotone problem around a solution that is degenerate or not regular.
//!
//! The set is convex, so it is told by the directions d in which it leaves that solution. They lie
//! in a rational subspace, on which many of the functions are affine.

use malachite::Rational;

use super::Extent;
use super::jacobian::Jacobian;
use super::monotone::Decomposition;
use super::polyhedron::{OffsetPolyhedron, TOO_LARGE};
use super::ranges::{ratio, ridge};
use crate::interval::Interval;
use crate::matrix::{Echelon, Symmetric};
use crate::method::linear::Polyhedron;
use crate::method::local::{Located, Position};
use crate::problem::{Goal, Problem, support};
use crate::{Control, Polynomial, Result, Side};

/// The products of words that each elimination may take: a few seconds.
const BUDGET: u64 = 20_000_000;

/// The cone of directions is examined by a dense tableau up to this many entries.
const MAX_TABLEAU: usize = 250_000;

struct Directions<'a> {
    problem: &'a Problem,
    jacobian: &'a Jacobian,
    solution: &'a Located,
    /// The variables that another solution may have elsewhere.
    is_moving: Vec<bool>,
    /// Each entry of d as a linear form in those that are left free.
    entries: Vec<Polynomial>,
    control: &'a Control,
}

pub(super) fn extent(
    problem: &Problem,
    jacobian: &Jacobian,
    decomposition: &Decomposition,
    solution: &Located,
    goal: Goal,
    control: &Control,
) -> Result<Extent> {
    let (size, inside) = (problem.size(), support(&solution.face));
    let mut is_moving = vec![false; size];
    inside.iter().chain(&solution.degenerate).for_each(|&i| is_moving[i] = true);

    let point = solution.enclosure();
    let binding: Vec<_> = decomposition
        .parts
        .iter()
        .filter(|(weight, matrix)| annihilates(weight, matrix, &point))
        .map(|part| &part.1)
        .collect();
    let held = (0..size).filter(|&i| !is_moving[i]).map(Polynomial::variable);
    let affine = inside
        .iter()
        .map(|&i| &problem.functions[i])
        .filter(|f| f.degree() == 1)
        .map(|f| f.homogeneous_part(1));
    let equations = held.chain(binding.iter().flat_map(|matrix| matrix.forms())).chain(affine);
    let Some(entries) = Echelon::kernel_of(equations, size, BUDGET, control)? else {
        return Ok(Extent::Unknown);
    };

    let mut directions = Directions { problem, jacobian, solution, is_moving, entries, control };
    let stays_on_face = solution.degenerate.iter().all(|&i| directions.entries[i].is_zero());
    if stays_on_face && solution.is_regular || directions.entries.iter().all(Polynomial::is_zero) {
        return Ok(Extent::Point);
    }
    let mut slopes = directions.slopes()?;
    let Some(dimension) = directions.keep_equations(&mut slopes)? else {
        return Ok(Extent::Unknown);
    };
    if directions.cone_is_zero(dimension, &slopes)? {
        return Ok(Extent::Point);
    }
    let Some(slopes) = slopes.into_iter().collect::<Option<Vec<_>>>() else {
        return Ok(Extent::Unknown);
    };
    if let Position::Rational(point) = &solution.position {
        return Ok(Extent::Linear(directions.linearized(point, &decomposition.scales, &binding)));
    }
    // Each product is at least zero on the polyhedron, so if they sum to zero each pair is complementary.
    let products = solution
        .degenerate
        .iter()
        .map(|&i| &directions.entries[i] * &slopes[i] * &decomposition.scales[jacobian.place(i)]);
    if !products.sum::<Polynomial>().is_zero() || !problem.is_plain() {
        return Ok(Extent::Unknown);
    }
    let polyhedron =
        OffsetPolyhedron::new(problem, solution, (dimension, directions.entries, slopes), control)?;
    match polyhedron.samples(goal) {
        Err(TOO_LARGE) => Ok(Extent::TooLarge),
        samples => samples.map(Extent::Sampled),
    }
}

/// Whether S·d = 0 follows from weight·S·d = 0 along a segment from a point of `point`: the weight
/// is not zero there, or it is a function of the one linear form that S is made of.
fn annihilates(weight: &Polynomial, matrix: &Symmetric, point: &[Interval]) -> bool {
    !Interval::evaluate(weight, |i| point[i]).holds(0.0)
        || ridge(weight)
            .is_some_and(|(form, _)| matrix.forms().all(|row| ratio(&row, &form).is_some()))
}

impl Directions<'_> {
    /// For each function, its change along d as a linear form, if it is affine on the subspace.
    fn slopes(&self) -> Result<Vec<Option<Polynomial>>> {
        let held = |i: usize| {
            self.problem.bounds[i].value(self.solution.face[i]).filter(|_| !self.is_moving[i])
        };
        let size = self.problem.size();
        let mut slopes = vec![Some(Polynomial::default()); size];
        for (i, row) in &self.jacobian.rows {
            self.control.check()?;
            // The variables of the point come after those of the direction.
            let moving = row.iter().filter(|(j, _)| !self.entries[*j].is_zero());
            let slope: Polynomial = moving
                .map(|(j, entry)| entry.specialize(held).renamed(|k| k + size) * &self.entries[*j])
                .sum();
            slopes[*i] = (slope.degree() <= 1).then_some(slope);
        }
        Ok(slopes)
    }

    /// Narrows the subspace to where the affine functions of the variables inside stay zero, and
    /// numbers its free entries from 0. Gives their number.
    fn keep_equations(&mut self, slopes: &mut [Option<Polynomial>]) -> Result<Option<usize>> {
        let equations = support(&self.solution.face).into_iter().filter_map(|i| slopes[i].clone());
        let Some(images) = Echelon::kernel_of(equations, slopes.len(), BUDGET, self.control)?
        else {
            return Ok(None);
        };
        let is_free = |&i: &usize| {
            self.entries[i].as_variable() == Some(i) && images[i].as_variable() == Some(i)
        };
        let free: Vec<_> = (0..images.len()).filter(is_free).collect();
        for form in self.entries.iter_mut().chain(slopes.iter_mut().flatten()) {
            *form = form.after(&images).renamed(|k| free.partition_point(|&other| other < k));
        }
        Ok(Some(free.len()))
    }

    /// Whether the bounds and the affine functions of the degenerate pairs leave only d = 0.
    fn cone_is_zero(&self, dimension: usize, slopes: &[Option<Polynomial>]) -> Result<bool> {
        let mut nonnegative = Vec::new();
        for &i in &self.solution.degenerate {
            let sign = if self.solution.face[i] == Side::Lower { 1 } else { -1 };
            let forms = [&self.entries[i]].into_iter().chain(&slopes[i]);
            nonnegative.extend(forms.filter(|form| !form.is_zero()).map(|form| form * sign));
        }
        // A cone that is one point has more inequalities than dimensions.
        if dimension == 0
            || nonnegative.len() <= dimension
            || dimension * nonnegative.len() > MAX_TABLEAU
        {
            return Ok(dimension == 0);
        }
        let cone = Polyhedron {
            variables: dimension,
            equations: &[],
            nonnegative: &nonnegative,
            positive: &[],
        };
        Ok(cone.interior(self.control)?.is_some_and(|(_, dimension)| dimension == 0))
    }

    /// D·f to first order at `point`, plus the `binding` matrices times the distance from it. That
    /// is monotone, has its solutions on the same subspace, and equals D·f there.
    fn linearized(
        &self,
        point: &[Rational],
        scales: &[Rational],
        binding: &[&Symmetric],
    ) -> Problem {
        let distance = |j: usize| Polynomial::variable(j) - &point[j];
        let mut summands = vec![Vec::new(); point.len()];
        for ((i, row), scale) in self.jacobian.rows.iter().zip(scales) {
            summands[*i].push(Polynomial::from(self.problem.functions[*i].at(point) * scale));
            summands[*i]
                .extend(row.iter().map(|(j, entry)| distance(*j) * (entry.at(point) * scale)));
        }
        for (i, j, value) in binding.iter().flat_map(|matrix| matrix.entries()) {
            summands[i].push(distance(j) * value);
        }
        Problem {
            functions: summands.into_iter().map(|sum| sum.into_iter().sum()).collect(),
            ..self.problem.clone()
        }
    }
}
