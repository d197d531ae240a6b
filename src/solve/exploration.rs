//! A subproblem that a search has taken: its open cells, its roots, and the faces that wait.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::findings::Findings;
use super::frame::Frame;
use super::strategy::Technique;
use super::{Solver, face};
use crate::answer::gate::{Accepted, Claim, Evidence};
use crate::collecting::Collect;
use crate::interval::IsolatedRoot;
use crate::method::{FaceRoots, Harvest, Ledger, Pace, Search, Zone};
use crate::problem::{Face, Goal};
use crate::{Control, Result, Stage, parallel};

/// The faces that are solved side by side. The number is fixed, so that stopping early does not
/// depend on threads.
const FACES_PER_STEP: usize = 256;

/// A search for roots goes on while no more faces wait than this, so that a slow one does not hold it
/// up. Past it, the unsettled faces are not named one by one either.
const WAITING_FACES: usize = 1024;

/// Fewer roots than this are judged before another thread would wake.
const ROOTS_PER_TASK: usize = 32;

pub(super) struct Exploration {
    pub search: Option<Box<dyn Search>>,
    pub technique: Technique,
    /// Whether a limit sends the subproblem on down the strategy.
    pub may_decline: bool,
    pub ledger: Ledger,
    pub waiting: Vec<Face>,
    /// The closed faces that are solved.
    pub settled: BTreeSet<Face>,
    /// The solutions among the roots. Solving a face replaces those on it.
    points: BTreeMap<Face, Vec<Accepted>>,
    pub count: usize,
    shared: HashMap<Face, FaceRoots>,
    pub fingerprint: OnceCell<u64>,
}

impl Exploration {
    pub fn new(search: Box<dyn Search>, technique: Technique, may_decline: bool) -> Self {
        Self {
            search: Some(search),
            technique,
            may_decline,
            waiting: Vec::new(),
            ..Self::of_face(Vec::new())
        }
    }

    pub fn of_face(face: Face) -> Self {
        let (search, may_decline, ledger, settled, points, count, shared, fingerprint) =
            Default::default();
        Self {
            search,
            technique: Technique::Enumeration,
            may_decline,
            ledger,
            waiting: vec![face],
            settled,
            points,
            count,
            shared,
            fingerprint,
        }
    }

    pub fn evidence(&self) -> Evidence {
        match self.technique {
            Technique::Branching => Evidence::Branching,
            Technique::Sparse | Technique::Bounding => Evidence::SparseSearch,
            Technique::Dense => Evidence::DenseSearch,
            _ => Evidence::Faces,
        }
    }

    fn open_share(&self) -> Option<f64> {
        self.search.as_ref()?.open_share()
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty() && self.open_share().is_none()
    }

    /// One round of the search, or one batch of faces. Whatever stops it, nothing is lost.
    pub fn advance(
        &mut self,
        frame: &Frame,
        pace: Pace,
        solver: Solver<'_>,
        findings: &mut Findings,
    ) -> Result<()> {
        let most_waiting = if matches!(self.technique, Technique::Sparse | Technique::Dense) {
            WAITING_FACES
        } else {
            0
        };
        let before = self
            .open_share()
            .filter(|_| pace == Pace::Dividing || self.waiting.len() <= most_waiting);
        let Some((search, before)) = self.search.as_mut().zip(before) else {
            return self.solve_faces(frame, solver, findings);
        };
        let harvest = search.advance(frame.bound(findings.best), pace, solver.control)?;
        let done = findings.done.get_or_insert(0.0);
        *done += (before - search.open_share().unwrap_or(0.0)).max(0.0);
        let (done, floors) = ((1e4 * done.min(1.0)).round() as u64, search.floors());
        let outcome = self.take(harvest, frame, solver.control, findings);
        if self.technique != Technique::Enumeration {
            let best = findings.best.unwrap_or(f64::INFINITY);
            let bounds = floors.zip(frame.problem.sense).map(|(floors, sense)| {
                sense.bounds(floors.searched.min(floors.handed).min(best), best)
            });
            solver.control.report_with(Stage::Search, done, Some(10_000), bounds);
        }
        outcome
    }

    /// Judges the new roots, and puts the new faces in line.
    pub fn take(
        &mut self,
        harvest: Harvest,
        frame: &Frame,
        control: &Control,
        findings: &mut Findings,
    ) -> Result<()> {
        // Enumeration names no face twice, and too many to remember.
        let is_endless = self.technique == Technique::Enumeration
            && harvest.roots.is_empty()
            && self.open_share().is_some();
        let Harvest { mut roots, faces, points } =
            if is_endless { harvest } else { self.ledger.sift(harvest) };
        for (place, sample) in points {
            let Some(point) = findings.accept(frame, sample, Claim::Solution, &Control::new())?
            else {
                continue;
            };
            findings.improve(&point, None);
            findings.log.iter_mut().for_each(|log| log.roots = vec![place.clone()]);
            findings.glimpsed.push(point);
        }
        self.waiting.extend(faces);
        roots.retain(|root| !self.settled.contains(root.face()));
        for root in &roots {
            let system = frame.system();
            self.shared
                .entry(root.face().clone())
                .or_insert_with(|| FaceRoots::new(system, root.face()));
        }
        let (shared, judging) = (&self.shared, &*findings);
        let judge = |root: &Arc<dyn IsolatedRoot>| {
            let sample = shared[root.face()].sample(Arc::clone(root));
            match sample.location.sharpen() {
                Ok(ranges) => {
                    let zone = judging.log.as_ref().map(|_| Zone::on(root.face(), ranges));
                    (zone, judging.accept(frame, sample, Claim::Root, control))
                }
                Err(reason) => (None, Err(reason)),
            }
        };
        let verdicts = parallel::map(&roots.chunks(ROOTS_PER_TASK).collect_vec(), |roots| {
            roots.iter().map(judge).collect_vec()
        });
        let mut outcome = Ok(());
        for (root, (zone, verdict)) in roots.iter().zip(verdicts.into_iter().flatten()) {
            if let Some((log, zone)) =
                findings.log.as_mut().zip(zone).filter(|_| !matches!(verdict, Ok(None)))
            {
                log.roots.push(frame.restore_zone(zone));
            }
            match verdict {
                Ok(None) => {}
                Ok(Some(point)) if frame.goal == Goal::Any => findings.points.push(point),
                Ok(Some(point)) => {
                    findings.improve(&point, None);
                    self.points.entry(root.face().clone()).or_default().push(point);
                    self.count += 1;
                }
                Err(reason) => {
                    self.waiting.extend(self.ledger.close(root.face()));
                    outcome = if reason.is_fatal() { Err(reason) } else { outcome };
                }
            }
        }
        outcome
    }

    fn solve_faces(
        &mut self,
        frame: &Frame,
        solver: Solver<'_>,
        findings: &mut Findings,
    ) -> Result<()> {
        let batch = self.waiting.drain(..self.waiting.len().min(FACES_PER_STEP)).collect_vec();
        let (solver, mut outcome) = (Solver { goal: frame.goal, ..solver }, Ok(()));
        let solved = parallel::map(&batch, |face| face::solve(&frame.problem, face, solver));
        findings.faces_done += batch.len() as u64;
        solver.control.report(Stage::Faces, findings.faces_done, None);
        for (face, solved) in batch.into_iter().zip(solved) {
            match solved.and_then(|found| findings.list_face(frame, &face, found, solver.control)) {
                Ok(()) => self.count -= self.points.remove(&face).map_or(0, |points| points.len()),
                Err(reason) if reason.is_fatal() => {
                    outcome = outcome.and(Err(reason));
                    self.waiting.push(face);
                    continue;
                }
                Err(limit) => findings.give_up_face(frame.restore_face(&face), limit),
            }
            if self.ledger.closed.contains(&face) {
                self.settled.insert(face);
            }
        }
        outcome
    }

    /// The faces that may hold more solutions, if the search is over or only lists faces, and they are few.
    pub fn faces_left(&mut self) -> Option<Vec<Face>> {
        while self.technique == Technique::Enumeration
            && self.open_share().is_some()
            && self.waiting.len() <= WAITING_FACES
        {
            self.waiting.extend(
                self.search.as_mut()?.advance(None, Pace::Working, &Control::new()).ok()?.faces,
            );
        }
        let is_whole = self.open_share().is_none() && !self.waiting.is_empty();
        is_whole.then(|| self.waiting.clone())
    }

    pub fn take_points(&mut self) -> impl Iterator<Item = Accepted> {
        std::mem::take(&mut self.points).into_values().flatten()
    }

    /// Lists the solutions among its roots.
    pub fn wind_up(mut self, findings: &mut Findings) {
        findings.points.extend(self.take_points());
        self.search
            .and_then(|search| search.floors())
            .into_iter()
            .for_each(|floors| findings.floors = floors);
    }
}
