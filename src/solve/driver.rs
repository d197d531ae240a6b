//! The driver: a list of open subproblems, and the loop that works it off.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Solver;
use super::attempt::{self, Outcome};
use super::convex::Description;
use super::exploration::Exploration;
use super::findings::Findings;
use super::frame::Frame;
use super::strategy::Shape;
use crate::answer::gate::{Duty, Evidence};
use crate::collecting::Collect;
use crate::method::{Pace, Zone};
use crate::problem::{Goal, Problem};
use crate::{Error, Result, limits};

/// The work on one block of a problem.
pub(crate) struct Driver<'a> {
    pub(super) solver: Solver<'a>,
    /// The most urgent last.
    pub(super) open: Vec<Subproblem>,
    pub(super) findings: Findings,
}

pub(super) struct Subproblem {
    pub frame: Arc<Frame>,
    duty: Duty,
    /// The first row of the strategy that it has not been through.
    row: usize,
    /// What is left of it, once a search has taken it. Until then that is all of its frame.
    pub exploration: Option<Exploration>,
}

/// How far a run goes, unless it is stopped.
#[derive(Clone, Copy)]
pub(crate) enum Until {
    /// Until a search has taken each open subproblem.
    Planned,
    /// For one step, and then until this much time has passed.
    Elapsed(Duration),
    Done,
}

enum Step {
    Advanced,
    Closed(Evidence),
}

impl<'a> Driver<'a> {
    pub fn new(solver: Solver<'a>, problem: &Arc<Problem>) -> Self {
        let frame = Arc::new(Frame::new(Arc::clone(problem), solver.goal));
        let (findings, duty) = Findings::new(&frame);
        Self { solver, open: vec![Subproblem { frame, duty, row: 0, exploration: None }], findings }
    }

    /// The main loop.
    pub fn run(&mut self, until: Until) {
        let start = Instant::now();
        while let Some(mut subproblem) = self.next(until) {
            match self.step(&mut subproblem) {
                Ok(Step::Advanced) => self.open.push(subproblem),
                Ok(Step::Closed(evidence)) => self.close(subproblem, evidence),
                Err(reason) if reason.is_fatal() => {
                    self.open.push(subproblem);
                    self.findings.stop(reason, []);
                }
                Err(limit) => self.give_up(subproblem, limit),
            }
            if matches!(until, Until::Elapsed(slice) if start.elapsed() >= slice) {
                break;
            }
        }
    }

    /// Runs to the end, and hands over all that was found.
    pub(super) fn finish(mut self) -> Findings {
        self.run(Until::Done);
        let reason = self.findings.stop.as_ref().map(|stop| stop.reason.clone());
        while let Some((subproblem, reason)) = self.open.pop().zip(reason.clone()) {
            self.give_up(subproblem, reason);
        }
        self.findings
    }

    fn next(&mut self, until: Until) -> Option<Subproblem> {
        let is_due =
            |open: &Subproblem| open.exploration.is_none() || !matches!(until, Until::Planned);
        let place = self.open.iter().rposition(is_due).filter(|_| !self.findings.ends_the_run())?;
        Some(self.open.remove(place))
    }

    fn step(&mut self, subproblem: &mut Subproblem) -> Result<Step> {
        self.solver.control.check()?;
        let Some(exploration) = &mut subproblem.exploration else {
            return self.attempt(subproblem);
        };
        let outcome =
            exploration.advance(&subproblem.frame, Pace::Working, self.solver, &mut self.findings);
        self.open_deferred();
        match outcome {
            Err(Error::Limit(_)) if exploration.may_decline => {
                self.findings.glimpsed.extend(exploration.take_points());
                subproblem.exploration = None;
                return Ok(Step::Advanced);
            }
            outcome => outcome?,
        }
        let count = self.findings.points.len() + exploration.count;
        self.solver.coordinates.check(count * self.findings.problem.size())?;
        Ok(if exploration.is_finished() {
            Step::Closed(exploration.evidence())
        } else {
            Step::Advanced
        })
    }

    /// Gives a subproblem to the next method that applies.
    fn attempt(&mut self, subproblem: &mut Subproblem) -> Result<Step> {
        let (frame, solver) = (&subproblem.frame, self.solver);
        let shape = Shape { frame, problem: &frame.problem, solver };
        let mut rows = solver.strategy.rows.iter().enumerate().skip(subproblem.row);
        let (row, &(technique, _)) = rows.find(|(_, row)| row.1(&shape)).ok_or(NO_METHOD)?;
        let outcome = match attempt::attempt(technique, frame, solver, &mut self.findings)? {
            Outcome::Awaits(part) => {
                let for_all = Solver {
                    goal: Goal::All,
                    is_job: false,
                    description: Description::ByFaces,
                    ..solver
                };
                let found = Driver::new(for_all, &part.problem).finish();
                attempt::after_part(frame, &part, found, solver, &mut self.findings)?
            }
            outcome => outcome,
        };
        subproblem.row = row + 1;
        self.open_deferred();
        match outcome {
            Outcome::Declined | Outcome::Awaits(_) => {}
            Outcome::Searching(exploration) => subproblem.exploration = Some(*exploration),
            Outcome::Replaced(frames, evidence) => {
                frames.into_iter().rev().for_each(|frame| self.open(Arc::new(frame), None));
                return Ok(Step::Closed(evidence));
            }
        }
        Ok(Step::Advanced)
    }

    fn open(&mut self, frame: Arc<Frame>, exploration: Option<Exploration>) {
        self.open.push(Subproblem { frame, duty: self.findings.proof.open(), row: 0, exploration });
    }

    /// Each infinite face that has to be solved again in another frame is a subproblem.
    fn open_deferred(&mut self) {
        for (frame, face) in std::mem::take(&mut self.findings.deferred) {
            self.open(frame, Some(Exploration::of_face(face)));
        }
    }

    fn close(&mut self, subproblem: Subproblem, evidence: Evidence) {
        self.findings.proof.close(subproblem.duty, evidence);
        if let Some(exploration) = subproblem.exploration {
            exploration.wind_up(&mut self.findings);
        }
    }

    /// Its duty stays open, and its points are listed.
    fn give_up(&mut self, subproblem: Subproblem, reason: Error) {
        let Subproblem { frame, mut exploration, .. } = subproblem;
        let faces = exploration.as_mut().and_then(Exploration::faces_left);
        let named = |face| frame.restore_face(face).into_iter().map(Some).collect_vec();
        match &faces {
            Some(faces) => self.findings.stop(reason, faces.iter().map(named)),
            None => self.findings.abandon(reason),
        }
        let Some(exploration) = exploration else {
            self.findings.leave(Zone::whole(&self.findings.problem.bounds));
            self.findings.floors.searched = f64::NEG_INFINITY;
            return;
        };
        if self.findings.may_clear() {
            for zone in exploration.zones() {
                self.findings.leave(frame.restore_zone(zone));
            }
            for face in &exploration.waiting {
                self.findings.leave(self.findings.zone_of(&frame.restore_face(face)));
            }
        }
        exploration.wind_up(&mut self.findings);
    }
}

/// What leaves a subproblem open at the end of a strategy that does not search.
const NO_METHOD: Error = Error::Limit(limits::TERMS);
