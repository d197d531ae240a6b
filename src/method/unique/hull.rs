//! The solution set of a monotone problem, from a solution that is degenerate or not regular.
//!
//! The set is convex, so it is told by the directions in which it leaves that solution. Linear
//! equations narrow them down, until each condition is known to hold on all that are left.

use std::sync::Arc;

use malachite::Rational;

use super::binding::Monotone;
use super::polyhedron::OffsetPolyhedron;
use super::{Extent, cone};
use crate::answer::{Motion, Piece, Sample};
use crate::collecting::Collect;
use crate::expr::Operation;
use crate::matrix::Echelon;
use crate::method::local::{Located, Position};
use crate::problem::{Problem, Relation};
use crate::sorting::Arrange;
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The products of words that each elimination may take: a few seconds.
const BUDGET: u64 = 40_000_000;

/// An affine space that holds every solution. Each parameter is the step of one variable, and has its number.
pub(crate) struct Hull<'a> {
    pub(super) problem: &'a Problem,
    pub(super) solution: &'a Located,
    pub(super) base: Sample,
    pub(super) motion: Motion,
    sought: usize,
    pub(super) control: &'a Control,
}

impl<'a> Hull<'a> {
    pub(super) fn extent(
        problem: &'a Problem,
        monotone: &Monotone,
        solution: &'a Located,
        control: &'a Control,
    ) -> Result<Extent<'a>> {
        let mut is_moving = solution.face.iter().map(|&side| side == Side::Inside).collect_vec();
        solution.degenerate.iter().for_each(|&i| is_moving[i] = true);
        let step = |i: usize| {
            Some(if is_moving[i] { Polynomial::variable(i) } else { Polynomial::default() })
        };
        let motion = Motion((0..problem.size()).map(step).collect_vec());
        let mut hull = Self {
            problem,
            solution,
            base: solution.sample(),
            motion,
            sought: monotone.sought,
            control,
        };
        hull.follow_helpers();
        // The function of a variable inside is zero at each solution.
        let inside = (0..hull.sought)
            .filter(|&i| solution.face[i] == Side::Inside)
            .map(|i| &problem.functions[i]);
        let (affine, mut curved): (Vec<_>, Vec<_>) = inside.partition(|f| f.degree() <= 1);
        let point = solution.enclosure();
        let binding =
            monotone.parts.iter().filter(|part| part.binds(&point)).flat_map(|part| &part.forms);
        let mut equations = binding.filter_map(|form| hull.change(form)).collect_vec();
        curved.extend(hull.take_flat(affine, &mut equations));
        loop {
            if hull.is_point() {
                return Ok(Extent::Point);
            } else if hull.narrow(std::mem::take(&mut equations))?.is_none() {
                return Ok(Extent::Unknown);
            } else if hull.is_point() {
                return Ok(Extent::Point);
            }
            curved = hull.take_flat(curved, &mut equations);
            if equations.is_empty() {
                match cone::zero_throughout(hull.signed_forms(), control)? {
                    Some(tight) if !tight.is_empty() => equations = tight,
                    Some(_) if curved.is_empty() && hull.keeps_pairs() => {
                        return Ok(Extent::Convex(Box::new(hull)));
                    }
                    _ => return Ok(Extent::Unknown),
                }
            }
        }
    }

    pub(super) fn change(&self, function: &Polynomial) -> Option<Polynomial> {
        self.motion.change(function, &self.base.coordinates)
    }

    /// Adds the changes of those of `functions` that are affine here, and gives the others.
    fn take_flat<'f>(
        &self,
        mut functions: Vec<&'f Polynomial>,
        changes: &mut Vec<Polynomial>,
    ) -> Vec<&'f Polynomial> {
        functions.retain(|f| {
            self.change(f)
                .map(|change| changes.extend((!change.is_zero()).then_some(change)))
                .is_none()
        });
        functions
    }

    /// To where these forms are zero; `None` past the budget.
    fn narrow(&mut self, mut equations: Vec<Polynomial>) -> Result<Option<()>> {
        equations.arrange_by_key(|form| form.terms().len());
        let Some(images) =
            Echelon::kernel_of(equations.into_iter(), self.sought, BUDGET, self.control)?
        else {
            return Ok(None);
        };
        self.motion.0[..self.sought]
            .iter_mut()
            .flatten()
            .for_each(|step| *step = step.after(&images));
        self.follow_helpers();
        Ok(Some(()))
    }

    /// A sum moves as its argument does, and any other helper is still if its argument is.
    fn follow_helpers(&mut self) {
        for i in self.sought..self.problem.size() {
            let helper = &self.problem.definitions[i - self.problem.shown()];
            self.motion.0[i] = self
                .change(&helper.argument)
                .filter(|step| step.is_zero() || helper.operation == Operation::Sum);
        }
    }

    fn is_point(&self) -> bool {
        let stays_on_face = self.solution.degenerate.iter().all(|&i| self.motion.is_still(i));
        stays_on_face && self.solution.is_regular
            || (0..self.sought).all(|i| self.motion.is_still(i))
    }

    fn degenerate(&self) -> impl Iterator<Item = usize> {
        self.solution.degenerate.iter().copied().filter(|&i| i < self.sought)
    }

    /// The changes of the gaps and forces that are zero at the solution, and so cannot fall.
    fn signed_forms(&self) -> Vec<Polynomial> {
        let signed = self.degenerate().flat_map(|i| {
            let sign = if self.solution.face[i] == Side::Lower { 1 } else { -1 };
            [self.motion.0[i].clone(), self.change(&self.problem.functions[i])]
                .into_iter()
                .flatten()
                .map(move |form| form * sign)
        });
        signed.filter(|form| !form.is_zero()).collect_vec()
    }

    /// Whether every helper is affine, and so is each degenerate pair, with its gap or its force zero throughout.
    fn keeps_pairs(&self) -> bool {
        self.motion.0.iter().all(Option::is_some)
            && self.degenerate().all(|i| {
                self.change(&self.problem.functions[i])
                    .is_some_and(|slope| slope.is_zero() || self.motion.is_still(i))
            })
    }

    /// The variables whose steps are the parameters.
    pub(super) fn parameters(&self) -> Vec<usize> {
        (0..self.sought)
            .filter(|&i| self.motion.0[i].as_ref().and_then(Polynomial::as_variable) == Some(i))
            .collect_vec()
    }

    /// Whether the side conditions keep all solutions of the pairs, or none.
    fn has_still_conditions(&self) -> bool {
        self.problem
            .selection
            .demands()
            .all(|(g, _)| self.change(g).is_some_and(|change| change.is_zero()))
    }

    /// For each variable that is held at a bound, the change of its function; `None` unless all are affine.
    pub(super) fn forces(&self) -> Option<Vec<(usize, Polynomial)>> {
        let is_held = |&i: &usize| {
            self.solution.face[i] != Side::Inside
                && !self.problem.bounds[i].is_fixed()
                && self.motion.is_still(i)
        };
        (0..self.sought)
            .filter(is_held)
            .map(|i| Some((i, self.change(&self.problem.functions[i])?)))
            .collect()
    }

    /// The solution, with the whole set as its piece, unless side conditions cut that.
    pub fn spanning_sample(&self, log_faces: f64) -> Option<Sample> {
        self.has_still_conditions().then_some(())?;
        let side =
            |i: usize| match self.motion.is_still(i) || self.problem.bounds[i] == Bounds::free() {
                true => self.solution.face[i],
                false => Side::Within,
            };
        let (conditions, dimension) = (
            self.problem.conditions((0..self.problem.size()).map(side).collect_vec()),
            self.parameters().len(),
        );
        let piece = Piece {
            log_faces: Some(log_faces),
            ..self.with_motion(Piece::new(&conditions, dimension))
        };
        let mut sample = self.base.clone();
        (sample.dimension, sample.piece) = (dimension, Some(Arc::new(piece)));
        Some(sample)
    }

    pub(super) fn with_motion(&self, piece: Piece) -> Piece {
        Piece { motion: Some(Arc::new(self.motion.clone())), ..piece }
    }

    /// The set, if it is a polyhedron that no side condition cuts.
    pub fn polyhedron(&self) -> Option<OffsetPolyhedron<'_>> {
        self.forces()
            .filter(|_| self.has_still_conditions())
            .map(|forces| OffsetPolyhedron::new(self, forces))
    }

    /// If the set is a rational polyhedron before the side conditions select: the value of each variable that is
    /// still, and a problem with no functions that has the same solutions once they are put in.
    pub fn as_linear(&self) -> Option<(Problem, Vec<Option<Rational>>)> {
        let Position::Rational(point) = &self.solution.position else { return None };
        let (mut linear, moved) = (self.problem.clone(), |form: &Polynomial| form - form.at(point));
        for (i, slope) in self.forces()?.into_iter().filter(|force| !force.1.is_zero()) {
            let relation = if self.solution.face[i] == Side::Lower {
                Relation::AtLeast
            } else {
                Relation::AtMost
            };
            linear.selection.require(moved(&slope) + self.problem.functions[i].at(point), relation);
        }
        for i in (0..point.len()).filter(|&i| !self.motion.is_still(i)) {
            linear.selection.require(
                moved(&(Polynomial::variable(i) - self.motion.0[i].as_ref()?)),
                Relation::Equal,
            );
        }
        linear.functions.fill(Polynomial::default());
        Some((
            linear,
            (0..point.len())
                .map(|i| self.motion.is_still(i).then(|| point[i].clone()))
                .collect_vec(),
        ))
    }
}
