//! From a search for the least cost to bounds on an optimum.
//! `docs/proofs/objectives.md` has the argument.

use std::sync::Arc;
use std::time::Duration;

use malachite::Rational;

use super::below::point_below;
use super::findings::Findings;
use super::frame::Frame;
use super::{Solver, State, near, strategy};
use crate::answer::gate::Claim;
use crate::answer::{Optimality, Optimum, Sample, Solutions};
use crate::collecting::Collect;
use crate::expr::Sharing;
use crate::interval::Interval;
use crate::method::region::{Escape, Simplified};
use crate::problem::{Gap, Goal, Problem, Sense, Statement};
use crate::{Control, Error, Polynomial, Real, Result};

/// A best point that has a coordinate above this, or a strict condition below its reciprocal, may be running off.
const FAR: f64 = 1e3;

/// How long the algebra may take to tell whether it is.
const SECOND_LOOK: Duration = Duration::from_secs(2);

/// The curves that are followed on one face, each to a lower limit than the last.
const ESCAPES: usize = 4;

/// What one run has shown.
struct CostSurvey {
    findings: Findings,
    /// The least cost at a listed point.
    attained: Option<Real>,
    /// Whether the algebra has found those points, so that it has found all of that cost on its faces.
    is_algebraic: bool,
    /// A lower cost that solutions are proved to approach.
    escape: Option<Escape>,
    /// No solution on a face that went to the algebra costs less, unless it is listed or costs more than `escape`.
    floor: f64,
}

impl Solver<'_> {
    /// `problem` is the statement's [minimized](Statement::minimized) one. With a `state`, only what a job has found is looked at.
    pub fn optimum(
        self,
        statement: &Arc<Statement>,
        problem: &Arc<Problem>,
        state: Option<&State>,
        stop: Option<Error>,
    ) -> Result<Optimum> {
        let is_exact = state.is_none() && strategy::is_cheap_exactly(problem);
        let mut outcome = Self { gap: if is_exact { Gap(0.0) } else { self.gap }, ..self }
            .run(problem, state, stop);
        if state.is_none()
            && !is_exact
            && !self.gap.is_exact()
            && problem.is_algebraic()
            && outcome.may_run_off()
        {
            let control = &self.control.share_of_time(0.5).within(Some(SECOND_LOOK));
            let exact = Solver { gap: Gap(0.0), control, ..self }.run(problem, None, None);
            outcome = if exact.findings.stop.is_none() { exact } else { outcome };
        }
        self.conclude(outcome, statement)
    }

    fn run(self, problem: &Arc<Problem>, state: Option<&State>, stop: Option<Error>) -> CostSurvey {
        let mut findings = self.findings(problem, state);
        stop.into_iter().for_each(|reason| findings.abandon(reason));
        let mut outcome = CostSurvey {
            floor: findings.floors.handed,
            findings,
            attained: None,
            is_algebraic: false,
            escape: None,
        };
        outcome.keep_best(self.control);
        if outcome.findings.stop.is_none() {
            match outcome.examine_open_ends(self) {
                Ok(floor) => outcome.floor = floor,
                Err(reason) => outcome.findings.abandon(reason),
            }
            outcome.keep_best(self.control);
        }
        outcome
    }

    fn conclude(self, outcome: CostSurvey, statement: &Arc<Statement>) -> Result<Optimum> {
        let CostSurvey { mut findings, attained, is_algebraic, escape, floor } = outcome;
        let (problem, sense) =
            (Arc::clone(&findings.problem), findings.problem.sense.unwrap_or(Sense::Minimize));
        let (floor, is_stopped) = (floor.min(findings.floors.searched), findings.stop.is_some());
        let best = match &escape {
            Some(Escape::Finite(limit)) => Some(Real::from(limit.clone())),
            Some(Escape::MinusInfinity) => None,
            None => attained.clone().map(|cost| {
                cost.evident_rational(&Control::new()).ok().flatten().map_or(cost, Real::from)
            }),
        };
        let beyond = if escape.is_some() { f64::NEG_INFINITY } else { f64::INFINITY };
        let (low, upper) =
            best.as_ref().map_or(Ok((beyond, beyond)), |best| best.doubles(&Control::new()))?;
        let (lower, is_exact) = (floor.min(low), floor >= upper);
        let is_near_best = |cost: &Option<Real>| {
            cost.iter().any(|cost| {
                cost.doubles(&Control::new()).is_ok_and(|ends| self.gap.is_closed(lower, ends.1))
            })
        };
        let status = match (&escape, &best) {
            (Some(Escape::MinusInfinity), _) => Optimality::Unbounded,
            (Some(_), _) if floor > upper && !is_stopped => Optimality::Unattained,
            (Some(_), _) if is_near_best(&attained) => Optimality::Optimal,
            (None, None) if !is_stopped && floor == f64::INFINITY => Optimality::Infeasible,
            (None, Some(_))
                if self.gap.is_closed(lower, upper) && !self.gap.is_exact()
                    || is_exact && !is_stopped =>
            {
                Optimality::Optimal
            }
            _ => Optimality::Undecided,
        };
        let is_whole = status == Optimality::Infeasible
            || status == Optimality::Optimal && is_algebraic && !is_stopped && floor > upper;
        if status == Optimality::Undecided && !is_stopped {
            findings.abandon(Error::Invalid("no point within the gap could be proved".into()));
        } else if status != Optimality::Undecided && !is_whole {
            findings.stop.take_if(|stop| !matches!(stop.reason, Error::Contradiction(_)));
            findings.goal = Goal::Any;
        }
        let (is_probable, is_infinite, unproved) = (
            findings.proof.is_probable(),
            is_whole && findings.is_infinite(),
            findings.floors.unproved.take(),
        );
        let mut solutions = findings.conclude_optimal(self.control).of(&problem).consistent()?;
        let mut found = solutions.clone();
        found.goal = Goal::Least;
        let flipped = |cost: Real| if sense == Sense::Minimize { cost } else { -cost };
        let (value, attained) = (best.filter(|_| is_exact).map(flipped), attained.map(flipped));
        if is_infinite && let Some(value) = &value {
            solutions = if self.gap.is_exact() {
                self.level_set(statement, value)?
            } else {
                solutions.into_first()
            };
        } else if solutions.points.is_empty()
            && !(solutions.is_empty() && statement.objective_restricts())
        {
            solutions.near = near::beside_optimum(statement, unproved, self.control);
        }
        solutions.statement.get_or_insert_with(|| Arc::clone(statement));
        let status = if status == Optimality::Optimal && solutions.stopped_by.is_some() {
            Optimality::Undecided
        } else {
            status
        };
        let (lower, upper) = sense.bounds(lower, upper);
        Ok(Optimum {
            status,
            sense,
            lower,
            upper,
            value,
            attained,
            is_probable,
            solutions,
            best: Box::new(found),
        })
    }

    /// All solutions at which the objective has this value, in the symbols that users see.
    fn level_set(self, statement: &Statement, value: &Real) -> Result<Solutions> {
        let (mut written, control) = (statement.written().clone(), self.control);
        let Some(objective) = &statement.objective else {
            return Err(Error::Invalid("the problem has no objective".into()));
        };
        for (condition, relation) in super::below::equal_to(&objective.written, value, control)? {
            written.selection.require(condition, relation);
        }
        let level = Statement::new(written, objective.graph.clone(), Sharing::WhereItPays)
            .map_err(|refusal| refusal.error)?;
        Solver::new(Goal::All, control).solve_stated(&Arc::new(level), &[]).solutions.consistent()
    }
}

impl CostSurvey {
    /// Leaves the points of the least cost that the algebra has found, unless another is better.
    fn keep_best(&mut self, control: &Control) {
        let (findings, cost) = (&mut self.findings, |sample: &Sample| {
            sample.coordinates.last().cloned().unwrap_or_default()
        });
        if let Err(reason) = findings.keep_optimal(control) {
            findings.abandon(reason);
        }
        let high = |sample: &Sample| {
            cost(sample).doubles(&Control::new()).map_or(f64::INFINITY, |ends| ends.1)
        };
        // After a stop, the points are in no order.
        if findings.stop.is_some() {
            findings.glimpsed.append(&mut findings.points);
        }
        let other = findings
            .glimpsed
            .drain(..)
            .min_by(|a, b| high(a.sample()).total_cmp(&high(b.sample())));
        let is_better = |other: &Sample, own: &Sample| {
            cost(other).compare(&cost(own), control).is_ok_and(|order| order.is_lt())
        };
        self.is_algebraic |= self.attained.is_none();
        if let Some(other) = other.filter(|other| {
            findings.samples().next().is_none_or(|own| is_better(other.sample(), own))
        }) {
            (findings.points, self.is_algebraic) = (vec![other], false);
        }
        self.attained = findings.samples().next().map(cost);
    }

    /// Looks below the best cost on each face that need not hold its own least one. Gives what is then proved of all
    /// the faces that went to the algebra.
    fn examine_open_ends(&mut self, solver: Solver<'_>) -> Result<f64> {
        let (problem, control) = (Arc::clone(&self.findings.problem), solver.control);
        let (faces, mut level, mut floor) = (
            std::mem::take(&mut self.findings.floors.open_ended),
            self.attained.clone(),
            f64::INFINITY,
        );
        // A point that was only located may have a cost of a high degree.
        if let Some(cost) = level.as_ref().filter(|cost| {
            !faces.is_empty()
                && !self.is_algebraic
                && !solver.gap.is_exact()
                && cost.known_rational().is_none()
        }) {
            floor = solver.gap.cutoff(cost.doubles(control)?.1);
            level = Some(Rational::try_from(floor).unwrap_or_default().into());
        }
        for face in faces {
            let (conditions, mut turns) = (problem.conditions(face), 0..ESCAPES);
            while let Some(sample) = point_below(
                solver,
                &conditions,
                &Polynomial::variable(problem.cost()),
                level.as_ref(),
                &mut self.findings.proof,
            )? {
                let near = sample
                    .coordinates
                    .iter()
                    .map(|x| x.simple_rational(control)?.map_or_else(|| x.floor(20, control), Ok))
                    .try_collect_vec()?;
                let frame = Frame::new(Arc::clone(&problem), Goal::Least);
                self.findings.glimpsed.extend(self.findings.accept(
                    &frame,
                    sample,
                    Claim::Solution,
                    control,
                )?);
                let escape = Simplified::new(&conditions, control)?
                    .map(|region| region.escape(&near, control))
                    .transpose()?
                    .flatten();
                match escape.filter(|_| turns.next().is_some()) {
                    Some(Escape::MinusInfinity) => {
                        self.escape = Some(Escape::MinusInfinity);
                        return Ok(f64::NEG_INFINITY);
                    }
                    Some(Escape::Finite(limit))
                        if level.as_ref().map_or(Ok(true), |level| {
                            level.compare(&limit.clone().into(), control).map(|order| order.is_gt())
                        })? =>
                    {
                        (level, floor, self.escape) = (
                            Some(limit.clone().into()),
                            f64::INFINITY,
                            Some(Escape::Finite(limit)),
                        );
                    }
                    _ => {
                        self.escape = None;
                        return Err(Error::Invalid(
                            "the objective has no best value, and its limit was not found".into(),
                        ));
                    }
                }
            }
        }
        Ok(floor)
    }

    /// Whether the gap may have closed only because the best point is far out, or near what a strict condition excludes.
    fn may_run_off(&self) -> bool {
        let Some(Ok(point)) =
            self.findings.samples().next().map(|best| best.enclosure(&Control::new()))
        else {
            return false;
        };
        let (problem, is_open) = (
            &self.findings.problem,
            point.last().is_some_and(|cost| self.findings.floors.searched < cost.high),
        );
        let is_far = (0..problem.cost()).any(|i| {
            point[i].size() > FAR && !Interval::of_bounds(&problem.bounds[i]).is_bounded()
        });
        let is_near_edge = problem
            .selection
            .positive
            .iter()
            .any(|g| Interval::evaluate(g, |i| point[i]).low < FAR.recip());
        self.findings.stop.is_none()
            && (self.escape.is_some() && self.findings.floors.searched.is_finite()
                || is_open && (is_far || is_near_edge))
    }
}
