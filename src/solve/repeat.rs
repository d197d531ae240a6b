//! Solving again after some fixed variables have changed, from what the last solve has left.

use std::sync::Arc;

use malachite::Rational;

use super::findings::Findings;
use super::frame::Frame;
use super::{near, strategy};
use crate::answer::Solutions;
use crate::answer::gate::{Claim, Evidence, Judge};
use crate::answer::isolation::Isolation;
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::interval::{RegularRoot, System};
use crate::method::local::{Guess, Located, Locator, Misses, Position};
use crate::method::unique::{Reading, Theorem};
use crate::poly::Arithmetic;
use crate::problem::{Goal, Problem};
use crate::{Bounds, Control, Polynomial, Result};

/// The attempts of the local solver from the last point, where Newton's method on its face fails.
const ATTEMPTS: u64 = 3;

pub(crate) struct Repeater {
    /// Its last shown variables are the parameters.
    problem: Arc<Problem>,
    first: usize,
    system: System,
    last: Option<Guess>,
    /// Of the last point, if it is not a fraction.
    root: Option<Arc<RegularRoot>>,
    /// What led to the last point from the one before, the parameters included.
    step: Vec<f64>,
    /// Once it has been looked for: a theorem that holds for all values.
    theorem: Option<Option<Theorem>>,
}

impl Repeater {
    /// The helpers of `problem` were made with its `count` parameters free, so they suit any values.
    pub fn new(problem: &Problem, count: usize) -> Self {
        Self {
            problem: Arc::new(problem.clone()),
            first: problem.shown() - count,
            system: System::of(problem),
            last: None,
            root: None,
            step: Vec::new(),
            theorem: None,
        }
    }

    /// One solution, or for [`Goal::All`] the only one. `None` if that is not found and proved at once.
    pub fn solve(
        &mut self,
        values: &[Rational],
        goal: Goal,
        control: &Control,
    ) -> Result<Option<Solutions>> {
        let fixed = self.set(values);
        if goal == Goal::All && self.theorem.is_none() {
            self.theorem =
                Some(unless_too_hard(lasting_theorem(&self.problem, self.first, control))?);
        }
        let theorem = self.theorem.as_ref().and_then(Option::as_ref).filter(|_| goal == Goal::All);
        if goal == Goal::All && theorem.is_none() {
            return Ok(None);
        }
        let judge = Judge::with_system(Arc::clone(&self.problem), self.system.fixing(&fixed));
        let frame = Frame::judged_by(judge, Arc::clone(&self.problem), goal);
        let Some(located) = unless_too_hard(self.locate(frame.system(), control))? else {
            return Ok(None);
        };
        let (mut sample, (mut findings, duty)) = (located.sample(), Findings::new(&frame));
        sample.isolation = located.is_stable().then_some(Isolation::Proved);
        findings.points.extend(unless_too_hard(findings.accept(
            &frame,
            sample,
            Claim::Pairs,
            control,
        ))?);
        if let Some(theorem) = theorem {
            if !located.is_stable() || !theorem.applies_at(&located, control)? {
                return Ok(None);
            }
            findings.proof.close(duty, Evidence::Theorem(theorem.argument()));
        }
        let point: Vec<f64>;
        (point, self.root) = match located.position {
            Position::Root(_, root) => (root.centre.clone(), Some(root)),
            Position::Rational(point) => {
                (point.iter().map(|x| f64::rounded(x, 0)).collect_vec(), None)
            }
        };
        let before =
            self.last.iter().filter(|last| last.face == located.face).flat_map(|last| &last.point);
        self.step = before.zip(&point).map(|(before, now)| now - before).collect_vec();
        self.last = Some(Guess {
            units: vec![1.0; point.len()],
            point,
            face: located.face,
            unclear: Vec::new(),
        });
        Ok((!findings.points.is_empty())
            .then(|| findings.conclude(&[], control).solutions.in_first(self.first)))
    }

    pub fn near(
        &mut self,
        values: &[Rational],
        tolerance: f64,
        control: &Control,
    ) -> Result<Option<Misses>> {
        self.set(values);
        let found = near::best_point(
            &self.problem,
            tolerance,
            strategy::ATTEMPTS_BESIDE_AN_ANSWER,
            control,
        )?
        .filter(Misses::is_near);
        found.iter().for_each(|misses| self.start_at(&misses.point[..self.first]));
        Ok(found)
    }

    /// The next solve starts from these variables, if not from a solution that it has found itself.
    pub fn start_at(&mut self, point: &[f64]) {
        let problem = Arc::make_mut(&mut self.problem);
        let mut start = point.to_vec();
        start.resize(problem.shown(), 0.0);
        (problem.start, self.last) = (Some(start), None);
    }

    fn set(&mut self, values: &[Rational]) -> Vec<(usize, Rational)> {
        let problem = Arc::make_mut(&mut self.problem);
        let fixed = (self.first..).zip(values.iter().cloned()).collect_vec();
        fixed.iter().for_each(|(i, value)| problem.bounds[*i] = Bounds::fixed(value.clone()));
        self.last
            .iter()
            .for_each(|last| problem.start = Some(last.point[..problem.shown()].to_vec()));
        fixed
    }

    /// The last point, moved on along its step as far as the parameters have gone on along theirs.
    fn predicted(&self) -> Option<Guess> {
        let mut guess = self.last.clone()?;
        let (mut along, mut length) = (0.0, 0.0);
        for (i, step) in self.step.iter().enumerate().take(self.problem.shown()).skip(self.first) {
            along += step * (f64::rounded(self.problem.bounds[i].lower()?, 0) - guess.point[i]);
            length += step * step;
        }
        if along.abs() < 2.0 * length {
            guess
                .point
                .iter_mut()
                .zip(&self.step)
                .for_each(|(x, step)| *x += along / length * step);
        }
        Some(guess)
    }

    fn locate(&self, system: &Arc<System>, control: &Control) -> Result<Option<Located>> {
        if let Some(located) = self
            .predicted()
            .map(|last| Located::stable_after(self.root.as_deref(), system, last, control))
            .transpose()?
            .flatten()
        {
            return Ok(Some(located));
        }
        let locator = Locator::along_graph(&self.problem).for_any_point();
        let attempt = |number| {
            locator
                .attempt(number, control)?
                .map_or(Ok(None), |guess| locator.settle(system, guess, control))
        };
        (0..ATTEMPTS).find_map(|number| attempt(number).transpose()).transpose()
    }
}

/// A theorem that holds for all values of the parameters, which are the shown variables from `first` on.
///
/// It is proved of a problem in which they do not occur at all, so none can shape its domain. The functions
/// differ from that problem's by constants, and the theorem says whether it bears that.
fn lasting_theorem(problem: &Problem, first: usize, control: &Control) -> Result<Option<Theorem>> {
    let is_parameter = |i: usize| (first..problem.shown()).contains(&i);
    let holds_parameter = |g: &Polynomial| g.occurring().into_iter().any(is_parameter);
    let mut bare = problem.clone();
    bare.bounds[first..problem.shown()].fill(Bounds::fixed(0));
    for function in &mut bare.functions[..first] {
        function
            .terms
            .retain(|term| !term.0.powers().all(|(i, _)| is_parameter(i)) || term.0.is_one());
    }
    if bare.rows().into_iter().any(holds_parameter) {
        return Ok(None);
    }
    let system = System::of(&bare);
    let find = |reading| {
        let found = Theorem::find(&bare, reading, || &system, control)?;
        Ok(found
            .filter(|theorem| theorem.bears_shifts(&|i| holds_parameter(&problem.functions[i]))))
    };
    [Reading::Graph, Reading::Polynomials, Reading::DefinedSums]
        .into_iter()
        .find_map(|reading| find(reading).transpose())
        .transpose()
}
