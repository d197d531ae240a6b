//! The values of a parameter at which the solutions of a problem change. `docs/proofs/parameters.md` has the argument.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use super::{Solver, face, strategy};
use crate::answer::{Completeness, Solutions};
use crate::collecting::Collect;
use crate::method::region::{OnFace, Simplified};
use crate::problem::{Conditions, Face, Goal, Problem, Relation, faces};
use crate::real::{roots_with, sort};
use crate::sorting::Arrange;
use crate::{Bounds, Control, Error, Polynomial, Rational, Real, Result, Side, limits, parallel};

/// Past this many faces of a problem that is not linear, the whole picture is not tried.
const MAX_FACES: usize = 4096;

/// The whole picture.
pub(crate) struct Changes {
    /// In order, and strictly inside the range.
    pub events: Vec<Real>,
    /// Before, between and after them; `None` for infinitely many.
    pub counts: Vec<Option<usize>>,
    pub completeness: Completeness,
}

/// A value at which something may change.
struct Candidate {
    value: Real,
    /// Whether a solution is isolated there, or in being degenerate or not regular.
    is_special: bool,
}

/// What is compared of two sets: the face of each piece with its dimension, and of each point beside them.
#[derive(PartialEq)]
struct Shape {
    faces: Vec<(Face, usize)>,
    count: Option<usize>,
}

/// Each solve of a sweep passes [`rely_on`](Self::rely_on), so the sweep is no more certain than the least of them.
struct Survey<'a> {
    problem: &'a Problem,
    parameter: usize,
    control: &'a Control,
    is_partial: AtomicBool,
    is_probable: AtomicBool,
}

/// The parameter is the last shown variable of `problem`, and runs between the `ends`.
pub(crate) fn changes(
    problem: &Problem,
    ends: &[Rational; 2],
    control: &Control,
) -> Result<Changes> {
    let survey = Survey::new(problem, control);
    let ends = ends.clone().map(Real::from);
    let candidates = survey.candidates(&ends)?;
    let values = candidates.iter().map(|candidate| &candidate.value);
    let cuts = [&ends[0]].into_iter().chain(values).chain([&ends[1]]).collect_vec();
    let mut stretches = Vec::new();
    for pair in cuts.windows(2) {
        let sample = between(pair[0], pair[1], control)?;
        stretches.push((survey.shape_at(&sample)?, sample));
    }
    let (mut events, mut counts) = (Vec::new(), vec![stretches[0].0.count]);
    for (Candidate { value, is_special }, sides) in candidates.iter().zip(stretches.windows(2)) {
        let ((before, low), (after, high)) = (&sides[0], &sides[1]);
        let fraction = value.to_rational_with(control)?;
        let there = || match &fraction {
            Some(fraction) => survey.shape_at(fraction),
            None => survey.shape_at_root(value, [low, high]),
        };
        if *is_special || before != after || there()? != *before {
            events.push(fraction.map_or_else(|| value.clone(), Real::from));
            counts.push(after.count);
        }
    }
    Ok(Changes { events, counts, completeness: survey.completeness() })
}

impl<'a> Survey<'a> {
    fn new(problem: &'a Problem, control: &'a Control) -> Self {
        let (is_partial, is_probable) = Default::default();
        Self { problem, parameter: problem.shown() - 1, control, is_partial, is_probable }
    }

    /// Takes note of how certain a step is. One that was stopped ends the survey.
    fn rely_on(&self, is_probable: bool, stopped_by: Option<Error>) -> Result<()> {
        self.is_probable.fetch_or(is_probable, Relaxed);
        stopped_by.map_or(Ok(()), Err)
    }

    fn completeness(&self) -> Completeness {
        match (self.is_partial.load(Relaxed), self.is_probable.load(Relaxed)) {
            (true, _) => Completeness::Partial,
            (_, true) => Completeness::Probable,
            _ => Completeness::Proved,
        }
    }

    /// The whole set of a form of the problem, with the sides of its helpers.
    fn solutions(&self, problem: Problem) -> Result<Solutions> {
        let findings = Solver::new(Goal::All, self.control).findings(&Arc::new(problem), None);
        let set = findings.conclude(&[], self.control).solutions;
        self.rely_on(set.completeness() != Completeness::Proved, set.stopped_by.clone())?;
        Ok(set)
    }

    fn shape_at(&self, value: &Rational) -> Result<Shape> {
        let mut fixed = self.problem.clone();
        fixed.bounds[self.parameter] = Bounds::fixed(value.clone());
        Ok(Shape::of(&self.solutions(fixed)?, self.parameter))
    }

    /// At an irrational `value`, none of whose conjugates lies between the fractions `around` it.
    fn shape_at_root(&self, value: &Real, around: [&Rational; 2]) -> Result<Shape> {
        let (mut there, minimal) =
            (self.problem.clone(), value.minimal_polynomial_with(self.control)?);
        there.bounds[self.parameter] = Bounds::between(around[0].clone(), around[1].clone());
        there.selection.require(minimal.to_polynomial(self.parameter), Relation::Equal);
        Ok(Shape::of(&self.solutions(there)?, self.parameter))
    }

    /// In order, each once, and strictly between the `ends`.
    fn candidates(&self, ends: &[Real; 2]) -> Result<Vec<Candidate>> {
        let mut faces = self.faces_to_examine()?;
        faces.retain(|face| face[self.parameter] == Side::Inside);
        faces.arrange();
        faces.dedup();
        let on_faces =
            parallel::try_map(&faces, |face| self.on_face(&self.problem.conditions(face.clone())))?;
        let (all, control) = (on_faces.into_iter().flatten().collect_vec(), self.control);
        let mut kept = Vec::<Candidate>::new();
        for (k, repeats) in sort(&all, |own| std::slice::from_ref(&own.value), control)? {
            let Candidate { value, is_special } = &all[k];
            if value.compare(&ends[0], control)?.is_gt()
                && value.compare(&ends[1], control)?.is_lt()
            {
                match kept.last_mut().filter(|_| repeats) {
                    Some(same) => same.is_special |= is_special,
                    None => kept.push(Candidate { value: value.clone(), is_special: *is_special }),
                }
            }
        }
        Ok(kept)
    }

    fn faces_to_examine(&self) -> Result<Vec<Face>> {
        if !self.problem.is_algebraic() {
            return Err(Error::NotAlgebraic);
        } else if strategy::is_linear(self.problem) {
            let set = self.solutions(self.problem.clone())?;
            let of_pieces = set.pieces().iter().map(|piece| piece.sides().to_vec());
            return Ok(set
                .points()
                .iter()
                .map(|x| x.sides().to_vec())
                .chain(of_pieces)
                .collect_vec());
        }
        let all = faces(&self.problem.bounds).take(3 * MAX_FACES + 1).collect_vec();
        limits::FACES.with_maximum(3 * MAX_FACES as u64).check(all.len()).map(|()| all)
    }

    fn on_face(&self, conditions: &Conditions<'_>) -> Result<Vec<Candidate>> {
        let (control, mut found) = (self.control, Vec::new());
        let Some(simplified) = Simplified::new(conditions, control)? else { return Ok(found) };
        let candidates = simplified.candidates(self.parameter, control)?;
        self.rely_on(candidates.is_probable, None)?;
        self.is_partial.fetch_or(candidates.is_partial, Relaxed);
        for polynomial in candidates.polynomials.iter().filter(|p| p.degree() > 0) {
            let roots = roots_with(polynomial, control)?;
            found.extend(roots.into_iter().map(|value| Candidate { value, is_special: false }));
        }
        if !found.is_empty() {
            let ties = conditions.inequalities.iter().filter(|g| g.degree() > 0);
            // Under a side equation, a point can be isolated and yet regular.
            let alone = (!self.problem.selection.equations.is_empty()).then(Vec::new);
            for equations in ties.map(|g| vec![g.clone()]).chain(candidates.singular).chain(alone) {
                found.extend(self.special(conditions, equations)?);
            }
        }
        Ok(found)
    }

    /// Where some more `equations` hold at an isolated point of a face.
    fn special(
        &self,
        conditions: &Conditions<'_>,
        equations: Vec<Polynomial>,
    ) -> Result<Vec<Candidate>> {
        let mut conditions = conditions.clone();
        conditions.equations.extend(equations);
        let OnFace { samples, is_probable, stopped_by } =
            face::where_met(&conditions, Solver::new(Goal::All, self.control))?;
        self.rely_on(is_probable, stopped_by)?;
        let isolated = samples.iter().filter(|sample| sample.dimension == 0);
        let values = isolated.map(|sample| sample.coordinates[self.parameter].clone());
        Ok(values.map(|value| Candidate { value, is_special: true }).collect_vec())
    }
}

impl Shape {
    fn of(set: &Solutions, parameter: usize) -> Self {
        let pieces = set.pieces().iter().map(|piece| (piece.sides().to_vec(), piece.dimension()));
        let mut faces = pieces.collect_vec();
        faces.arrange();
        // A continuum may have any number of samples.
        let is_on_piece =
            |face: &[Side]| faces.binary_search_by(|piece| piece.0[..].cmp(face)).is_ok();
        let points = set.points().iter().filter(|x| x.is_isolated() || !is_on_piece(x.sides()));
        faces.extend(points.map(|x| (x.sides().to_vec(), 0)).collect_vec());
        faces.iter_mut().for_each(|(face, _)| face[parameter] = Side::Inside);
        faces.arrange();
        Self { faces, count: set.pieces().is_empty().then_some(set.points().len()) }
    }
}

/// A simple fraction strictly between two numbers.
fn between(low: &Real, high: &Real, control: &Control) -> Result<Rational> {
    let mut bits = 4;
    loop {
        let (above, below) =
            (low.floor(bits, control)? + (Rational::from(1) >> bits), high.floor(bits, control)?);
        if above < below {
            return Ok(Rational::simplest_rational_in_open_interval(&above, &below));
        }
        bits *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where `factor` is zero, the solutions are a curve whose proof is past the budget. Near there, there are none.
    fn hard_where_zero(factor: &str) -> Problem {
        let curve = "(x^2 + y^2 + z^2 - 1)^2 + (x*y + z/3 - 1/10)^2";
        format!("x free: {factor}*x + {curve}\ny free: {factor}*y\nz free: {factor}*z\nt free: 0")
            .parse()
            .unwrap()
    }

    #[test]
    fn each_kind_of_solve_passes_on_its_doubt() {
        let (control, problem) = (Control::new(), hard_where_zero("t"));
        let after = |problem: &Problem, step: &dyn Fn(&Survey<'_>)| {
            let survey = Survey::new(problem, &control);
            step(&survey);
            survey.completeness()
        };
        let at =
            |value: i32| after(&problem, &|survey| _ = survey.shape_at(&value.into()).unwrap());
        assert_eq!([at(1), at(0)], [Completeness::Proved, Completeness::Probable]);

        let root = Real::from(2).sqrt().unwrap();
        let at_root = |survey: &Survey<'_>| {
            survey.shape_at_root(&root, [&1.into(), &2.into()]).unwrap();
        };
        assert_eq!(after(&hard_where_zero("(t^2 - 2)"), &at_root), Completeness::Probable);

        let special = |survey: &Survey<'_>| {
            let inside = problem.conditions(vec![Side::Inside; 4]);
            survey.special(&inside, vec![Polynomial::variable(3)]).unwrap();
        };
        assert_eq!(after(&problem, &special), Completeness::Probable);
    }

    #[test]
    fn a_stopped_solve_gives_no_shape() {
        let (late, problem) =
            (Control::new().deadline(std::time::Instant::now()), hard_where_zero("t"));
        let stopped = Survey::new(&problem, &late).shape_at(&1.into());
        assert!(matches!(stopped, Err(Error::Interrupted(_))));
    }
}
