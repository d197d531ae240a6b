//! The driver's state as plain data, in the variables of its block. It names no method and no step
//! of presolve, so any strategy can go on from it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::exploration::Exploration;
use super::frame::Frame;
use super::{Driver, Until};
use crate::collecting::Collect;
use crate::control::Random;
use crate::interval::{Interval, IsolatedRoot, RegularRoot, System, certify};
use crate::method::Floors;
use crate::method::local::Improver;
use crate::method::{Harvest, Pace, Zone};
use crate::problem::Goal;
use crate::problem::{Face, Problem, support};
use crate::{Control, Error, Result, parallel};

/// Dividing takes this many steps for each zone at most. A search may not fan out at all.
const STEPS_PER_ZONE: usize = 4;

/// Each wanted solution that this state answers for is in an open zone, on a waiting or a wanted
/// face, or in the box of a root.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    /// The most urgent last.
    pub open: Vec<Zone>,
    pub waiting: Vec<Face>,
    pub roots: Vec<Zone>,
    /// Faces that hold a solution or are past a limit.
    pub wanted: BTreeSet<Face>,
    /// Faces whose solving is only probable.
    pub probable: BTreeSet<Face>,
    /// Faces that the search with this fingerprint has had solved, here or before a split.
    pub settled: BTreeSet<(u64, Face)>,
    /// An upper bound on the least cost.
    pub best: Option<f64>,
    /// About the share of the whole search that has been done here.
    pub done: f64,
    /// Whether nothing is known, although nothing is open: merging has to search the block.
    pub is_left_to_merging: bool,
}

impl State {
    pub fn whole(problem: &Problem) -> Self {
        Self { open: vec![Zone::whole(&problem.bounds)], ..Self::default() }
    }

    /// Whether each zone and each face is one of the problem's box.
    #[cfg(feature = "serde")]
    pub fn fits(&self, problem: &Problem) -> bool {
        let whole = Zone::whole(&problem.bounds);
        let are_own = |sides: &[crate::problem::SideSet]| {
            sides.len() == whole.sides.len()
                && sides.iter().zip(&whole.sides).all(|(own, all)| own.within(*all) == *own)
        };
        let is_box = |zone: &Zone| {
            zone.ranges.len() == zone.sides.len()
                && zone.ranges.iter().all(|range| range.low <= range.high)
        };
        let mut faces = self
            .waiting
            .iter()
            .chain(&self.wanted)
            .chain(&self.probable)
            .chain(self.settled.iter().map(|settled| &settled.1));
        self.open.iter().chain(&self.roots).all(|zone| is_box(zone) && are_own(&zone.sides))
            && faces.all(|face| are_own(&Zone::on(face, Vec::new()).sides))
    }

    pub fn pending(&self) -> usize {
        self.open.len() + self.waiting.len()
    }
}

impl Driver<'_> {
    /// Goes on from `state`, keeping a log of what it finds.
    pub fn resume(&mut self, state: &State) -> Result<()> {
        self.findings.log = Some(State { open: Vec::new(), waiting: Vec::new(), ..state.clone() });
        self.plan()?;
        (self.findings.best, self.findings.done) = (state.best, Some(state.done));
        let owners = self
            .searches()
            .map(|(frame, own)| own.fingerprint(frame))
            .collect_ordered::<BTreeSet<_>>();
        for (frame, exploration) in self.searches() {
            let own = exploration.fingerprint(frame);
            let zones =
                state.open.iter().filter(|zone| zone.owner == own || !owners.contains(&zone.owner));
            let readable = |mut zone: Zone| {
                zone.bookmark.retain(|_| zone.owner == own);
                zone
            };
            exploration
                .resume(&zones.filter_map(|zone| frame.project(zone)).map(readable).collect_vec());

            let settled =
                state.settled.iter().filter(|settled| settled.0 == own).map(|settled| &settled.1);
            exploration.settled =
                frame.project_faces(settled).into_iter().collect_ordered::<BTreeSet<_>>();
            exploration.ledger.closed = exploration.settled.clone();
            let waiting = frame.project_faces(&state.waiting);
            exploration.waiting =
                waiting.iter().filter_map(|face| exploration.ledger.close(face)).collect_vec();
        }
        self.open.retain(|open| open.exploration.as_ref().is_none_or(|own| !own.is_finished()));
        Ok(())
    }

    /// What it has found and what is open. Fails if some work was given up, which no state can say.
    pub fn into_state(mut self) -> Result<State> {
        if let Some(stop) =
            self.findings.stop.take().filter(|stop| !matches!(stop.reason, Error::Interrupted(_)))
        {
            return Err(stop.reason);
        }
        let mut state = self.findings.log.take().unwrap_or_default();
        (state.best, state.done) = (self.findings.best, self.findings.done.unwrap_or(0.0));
        for (frame, exploration) in self.searches() {
            let owner = exploration.fingerprint(frame);
            state.open.extend(
                exploration
                    .zones()
                    .into_iter()
                    .map(|zone| Zone { owner, ..frame.restore_zone(zone) }),
            );
            state.waiting.extend(exploration.waiting.iter().map(|face| frame.restore_face(face)));
            state
                .settled
                .extend(exploration.settled.iter().map(|face| (owner, frame.restore_face(face))));
        }
        let mut seen = BTreeSet::new();
        state.waiting.retain(|face| seen.insert(face.clone()));
        if state.pending() == 0 {
            state.settled.clear();
        }
        Ok(state)
    }

    /// Replaces the largest open zones by smaller ones, each in its place, until each search has about
    /// `wanted` things pending.
    pub fn divide(&mut self, wanted: usize) -> Result<()> {
        let Self { solver, open, findings } = self;
        for (frame, exploration) in
            open.iter_mut().filter_map(|open| Some((&open.frame, open.exploration.as_mut()?)))
        {
            let (mut zones, mut steps) = (exploration.zones(), 0..wanted * STEPS_PER_ZONE);
            while zones.len() + exploration.waiting.len() < wanted
                && steps.next().is_some()
                && let Some(largest) = zones.iter().map(|zone| zone.share).reduce(f64::max)
            {
                let mut rest = std::mem::take(&mut zones).into_iter();
                while let Some(zone) = rest.next() {
                    let pending = zones.len() + 1 + rest.len() + exploration.waiting.len();
                    if 2.0 * zone.share >= largest && pending < wanted && steps.next().is_some() {
                        solver.control.check()?;
                        exploration.resume(&[zone]);
                        exploration.advance(frame, Pace::Dividing, *solver, findings)?;
                        zones.extend(exploration.zones());
                    } else {
                        zones.push(zone);
                    }
                }
            }
            exploration.resume(&zones);
        }
        Ok(())
    }

    /// Puts what a job has found in the place of every search. Each root is certified again and each
    /// face solved again, so no listed point rests on the state.
    pub(super) fn recall(&mut self, state: &State) {
        if state.is_left_to_merging {
            return;
        }
        self.run(Until::Planned);
        let Self { solver: super::Solver { control, gap, .. }, open, findings } = self;
        let doubtful = state
            .probable
            .iter()
            .filter(|face| control.insists_on_proof || state.wanted.contains(*face));
        findings.proof.doubt(doubtful.clone().count() < state.probable.len());
        for (frame, exploration) in
            open.iter_mut().filter_map(|open| Some((&open.frame, open.exploration.as_mut()?)))
        {
            if exploration.search.take().is_none() {
                continue;
            }
            let mut harvest = Harvest {
                faces: frame.project_faces(state.wanted.iter().chain(doubtful.clone())),
                ..Harvest::default()
            };
            if findings.goal == Goal::Least {
                let improver = Improver::new(&frame.problem);
                harvest.points.extend(state.roots.iter().filter_map(|place| {
                    Some((place.clone(), improver.prove(place, control).ok()??))
                }));
                let closed = state
                    .best
                    .filter(|_| !gap.is_exact())
                    .map_or(f64::INFINITY, |best| gap.cutoff(best));
                let searched = state
                    .open
                    .iter()
                    .map(|zone| zone.ranges[frame.problem.cost()].low)
                    .fold(closed, f64::min);
                let handed =
                    if harvest.faces.is_empty() { f64::INFINITY } else { f64::NEG_INFINITY };
                findings.floors =
                    Floors { searched, handed, open_ended: harvest.faces.clone(), unproved: None };
            }
            let zones = state
                .roots
                .iter()
                .filter(|_| findings.goal != Goal::Least)
                .filter_map(|zone| frame.project(zone))
                .collect_vec();
            for (zone, root) in zones
                .iter()
                .zip(parallel::map(&zones, |zone| root_in(frame.system(), zone, control)))
            {
                match root {
                    Ok(Some(root)) => harvest.roots.push(root),
                    _ => harvest.faces.push(zone.face()),
                }
            }
            if let Err(reason) = exploration.take(harvest, frame, control, findings) {
                findings.abandon(reason);
            }
        }
    }

    /// Runs until a search has taken each open subproblem.
    pub(super) fn plan(&mut self) -> Result<()> {
        self.run(Until::Planned);
        self.findings.stop.take().map_or(Ok(()), |stop| Err(stop.reason))
    }

    pub(super) fn searches(&mut self) -> impl Iterator<Item = (&Arc<Frame>, &mut Exploration)> {
        self.open.iter_mut().filter_map(|open| Some((&open.frame, open.exploration.as_mut()?)))
    }
}

impl Exploration {
    /// Tells the searches of a block apart, and changes with all that their bookmarks depend on.
    fn fingerprint(&self, frame: &Frame) -> u64 {
        *self.fingerprint.get_or_init(|| {
            let (layout, whole) = (
                self.search.as_ref().map_or(0, |search| search.layout()),
                Zone::whole(&frame.problem.bounds),
            );
            let place = frame
                .restore_zone(whole)
                .ranges
                .into_iter()
                .map(|range| (range.low.to_bits(), range.high.to_bits()));
            let method = (format!("{:?}", self.technique), frame.goal as u32);
            Random::new(0, (&*frame.problem, place.collect_vec(), (method, layout))).word()
        })
    }

    pub(super) fn zones(&self) -> Vec<Zone> {
        self.search.iter().flat_map(|search| search.zones()).collect_vec()
    }

    pub(super) fn resume(&mut self, zones: &[Zone]) {
        self.search.iter_mut().for_each(|search| search.resume(zones));
    }
}

impl Frame {
    fn project_faces<'f>(&self, faces: impl IntoIterator<Item = &'f Face>) -> Vec<Face> {
        let zone = |face: &Face| Zone::on(face, vec![Interval::ALL; face.len()]);
        faces.into_iter().filter_map(|face| Some(self.project(&zone(face))?.face())).collect_vec()
    }
}

/// The root of a zone's face, if the zone lies where there is no other.
fn root_in(
    system: &Arc<System>,
    zone: &Zone,
    control: &Control,
) -> Result<Option<Arc<dyn IsolatedRoot>>> {
    control.check()?;
    let (face, guess) = (zone.face(), zone.ranges.iter().map(|range| range.middle()).collect_vec());
    if !zone.ranges.iter().all(|range| range.is_bounded()) {
        return Ok(None);
    }
    let root = certify(system, face.clone(), &guess, control)?;
    let holds_zone = |root: &RegularRoot| {
        support(&face).into_iter().all(|i| root.region[i].contains(zone.ranges[i]))
    };
    Ok(root.filter(holds_zone).map(|root| Arc::new(root) as _))
}
