//! What the driver has found on one block. Every point here has passed the gate.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::frame::Frame;
use super::{State, sparse};
use crate::answer::Sample;
use crate::answer::gate::{Accepted, Claim, Duty, Judge, Pattern, Proof, Stop, meets};
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::method::region::OnFace;
use crate::method::{Floors, Zone, cost};
use crate::problem::{Face, Goal, Problem};
use crate::{Bounds, Control, Error, Result};

/// How long the gate may take over the points of a face that was solved just before a stop.
const GRACE: Duration = Duration::from_millis(50);

/// Past this many ranges in all, the last unsettled zone grows to hold the further ones.
const UNSETTLED_RANGES: usize = 100_000;

pub(super) struct Findings {
    pub problem: Arc<Problem>,
    pub goal: Goal,
    pub judge: Arc<Judge>,
    pub proof: Proof,
    pub points: Vec<Accepted>,
    /// Solutions that open work will find again. They are listed if it is stopped first.
    pub glimpsed: Vec<Accepted>,
    /// Infinite faces that the driver is to open as subproblems of these frames.
    pub deferred: Vec<(Arc<Frame>, Face)>,
    /// An upper bound on the least cost.
    pub best: Option<f64>,
    /// For the least cost.
    pub floors: Floors,
    pub stop: Option<Stop>,
    /// Where the subproblems and faces that were given up may have solutions that are not listed.
    pub unsettled: Vec<Zone>,
    /// About the share of the search that is done, once one has begun.
    pub done: Option<f64>,
    pub faces_done: u64,
    /// While a job works: where the solutions are, in the form that is saved.
    pub log: Option<State>,
}

impl Findings {
    pub fn new(stated: &Frame) -> (Self, Duty) {
        let (problem, goal, judge) =
            (Arc::clone(&stated.problem), stated.goal, Arc::clone(&stated.judge));
        let (proof, duty) = Proof::new();
        let (points, glimpsed, deferred, best, floors, stop, done, faces_done, log) =
            Default::default();
        (
            Self {
                problem,
                goal,
                judge,
                proof,
                points,
                glimpsed,
                deferred,
                best,
                floors,
                stop,
                unsettled: Vec::new(),
                done,
                faces_done,
                log,
            },
            duty,
        )
    }

    pub fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.points.iter().map(Accepted::sample)
    }

    pub fn is_infinite(&self) -> bool {
        self.samples().any(|sample| sample.piece.is_some())
    }

    pub fn is_satisfied(&self) -> bool {
        self.goal == Goal::Any && !self.points.is_empty()
    }

    /// A job cannot save work that was given up, so there any stop is the end, and its reason stands.
    pub fn ends_the_run(&self) -> bool {
        self.is_satisfied()
            || self.stop.as_ref().is_some_and(|stop| stop.reason.is_fatal() || self.log.is_some())
    }

    /// Takes a point of `frame` to the gate. Presolve turns some equations into side conditions of
    /// the frame, so those are tested first: the claim about the stated problem rests on them.
    pub fn accept(
        &self,
        frame: &Frame,
        sample: Sample,
        claim: Claim,
        control: &Control,
    ) -> Result<Option<Accepted>> {
        let is_reduced = frame.parent.is_some() && claim != Claim::Solution;
        if is_reduced && !meets(&frame.problem.selection, &|g| sample.value(g), control)? {
            return Ok(None);
        }
        let claim = if is_reduced && claim == Claim::Pairs { Claim::Solution } else { claim };
        self.judge.accept(frame.restore(sample), claim, control)
    }

    /// Lists those of `samples` that pass. Of each face with a piece, they are all that it has.
    pub fn list(
        &mut self,
        frame: &Frame,
        samples: Vec<Sample>,
        claim: Claim,
        control: &Control,
    ) -> Result<()> {
        let infinite = samples.iter().filter(|sample| {
            self.goal != Goal::Any
                && sample.piece.as_ref().is_some_and(|piece| piece.log_faces.is_none())
        });
        let infinite = infinite.map(|sample| &sample.face).collect_ordered::<BTreeSet<_>>();
        let deferrals =
            infinite.into_iter().filter_map(|face| Some((face.clone(), frame.deferral(face)?)));
        let (deferred, places): (BTreeSet<_>, Vec<_>) = deferrals.unzip();
        // Merging a job solves each face with a solution again, and so comes here again.
        self.deferred.extend(places.into_iter().filter(|_| self.log.is_none()));
        let control = &control.or_grace(GRACE);
        for mut sample in samples {
            let is_deferred = deferred.contains(&sample.face);
            sample.piece.take_if(|_| is_deferred);
            let Some(point) = self.accept(frame, sample, claim, control)? else { continue };
            self.improve(&point, Some(control));
            self.log.iter_mut().for_each(|log| _ = log.wanted.insert(point.sample().face.clone()));
            if is_deferred { &mut self.glimpsed } else { &mut self.points }.push(point);
        }
        Ok(())
    }

    /// Fails if the face is not settled after all. Its points are then only glimpsed.
    pub fn list_face(
        &mut self,
        frame: &Frame,
        face: &Face,
        found: OnFace,
        control: &Control,
    ) -> Result<()> {
        let known = self.points.len();
        let outcome = self
            .list(frame, found.samples, Claim::Solution, control)
            .and(found.stopped_by.map_or(Ok(()), Err));
        if outcome.is_err() {
            self.glimpsed.extend(self.points.drain(known..));
        } else if let Some(log) = self.log.as_mut().filter(|_| found.is_probable) {
            log.probable.insert(frame.restore_face(face));
        }
        // Whether the cost has a least value there is told only when the parts are merged.
        self.log
            .iter_mut()
            .filter(|_| self.goal == Goal::Least)
            .for_each(|log| _ = log.wanted.insert(face.clone()));
        self.proof.doubt(found.is_probable);
        outcome
    }

    /// Lowers the best cost. Zeros are counted exactly if there is a control for that.
    pub fn improve(&mut self, point: &Accepted, exactly: Option<&Control>) {
        let (sample, measured) = (
            point.sample(),
            if self.goal == Goal::Least { self.problem.size() } else { self.problem.shown() },
        );
        let own = match (self.goal, exactly) {
            (Goal::All | Goal::Any, _) => return,
            (Goal::Sparsest, Some(control)) => {
                sparse::count_nonzero(&sample.coordinates[..measured], control)
                    .map(|count| count as f64)
            }
            (goal, _) => {
                sample.enclosure(&Control::new()).map(|ranges| cost(goal, &ranges[..measured]).high)
            }
        };
        self.best =
            self.best.into_iter().chain(own.ok().filter(|cost| cost.is_finite())).reduce(f64::min);
    }

    /// A job leaves such a face to its merging, which meets the same limit.
    pub fn give_up_face(&mut self, face: Face, limit: Error) {
        match &mut self.log {
            Some(log) => _ = log.wanted.insert(face),
            None => {
                self.leave(self.zone_of(&face));
                self.stop(limit, [face.into_iter().map(Some).collect_vec()]);
            }
        }
    }

    pub fn zone_of(&self, face: &Face) -> Zone {
        let range = |(bounds, &side): (&Bounds, _)| {
            bounds.value(side).map_or_else(|| Interval::of_bounds(bounds), Interval::of)
        };
        Zone::on(face, self.problem.bounds.iter().zip(face).map(range).collect_vec())
    }

    /// Records that a zone is unsettled.
    pub fn leave(&mut self, zone: Zone) {
        let is_full = self.unsettled.len() * self.problem.size() > UNSETTLED_RANGES;
        let last = self.unsettled.pop_if(|_| is_full);
        self.unsettled.push(last.into_iter().fold(zone, Zone::hull));
    }

    /// Records that these faces are unsettled. A contradiction outweighs any other reason, and an
    /// interruption outweighs a limit.
    pub fn stop(&mut self, reason: Error, faces: impl IntoIterator<Item = Pattern>) {
        let rank = |reason: &Error| (matches!(reason, Error::Contradiction(_)), reason.is_fatal());
        let stop = self.stop.get_or_insert_with(|| Stop {
            reason: reason.clone(),
            open: Vec::new(),
            share_done: None,
            cleared: None,
        });
        if rank(&reason) > rank(&stop.reason) {
            stop.reason = reason;
        }
        if !stop.is_anywhere() {
            stop.open.extend(faces);
        }
    }

    /// Records that any face may be unsettled.
    pub fn abandon(&mut self, reason: Error) {
        self.stop(reason, []);
        for stop in self.stop.iter_mut() {
            (stop.open, stop.share_done) =
                (vec![vec![None; self.problem.size()]], self.done.map(|done| done.min(1.0)));
        }
    }
}
