//! The box in which a stopped solve has listed every solution. `docs/proofs/search.md` has the argument.

use std::sync::Arc;
use std::time::Duration;

use super::findings::Findings;
use crate::answer::gate::Claim;
use crate::collecting::Collect;
use crate::interval::{Interval, IsolatedRoot};
use crate::method::propagation::SparseSearch;
use crate::method::{FaceRoots, Ledger, Pace, Search, Zone};
use crate::problem::{Goal, Problem};
use crate::{Control, Error, Result};

/// After an interruption all blocks together take so long at most. The answer is due within a second.
const GRACE: Duration = Duration::from_millis(100);

/// No box around a multiple root can be cleared, so a few points get a turn.
const POINTS_TRIED: usize = 3;

/// The cells that are explored in all boxes together: up to half a second.
const EXPLORATIONS: usize = 256;

/// Judging a root costs about one exploration, and so does comparing it with this many points.
const POINTS_COMPARED: usize = 1000;

/// With more variables, the sparse search has no relaxation.
const MAX_SIZE: usize = 600;

/// With more terms, one step of the sparse search outlasts the grace.
const MAX_TERMS: usize = 50_000;

/// The boxes reach from x/(1 + s) to x·(1 + s), or from −s to s around zero.
const SPREADS: [f64; 12] = [1e-6, 1e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 9.0, 99.0, 1e4, 1e8];

/// Stretching a box may compare so many ranges.
const COMPARISONS: usize = 20_000_000;

/// A range for each shown variable.
type Ranges = Vec<Interval>;

/// Searches what the unsettled zones have of a box.
struct Clearing<'a> {
    findings: &'a mut Findings,
    search: SparseSearch,
    ledger: Ledger,
    explorations: &'a mut usize,
    control: &'a Control,
}

/// What one of `blocks` gets after an interruption, if it took `own` of the time so far. Half of the grace goes
/// by that share and half evenly, since a block that never began needs a box too.
pub(super) fn grace(elapsed: Duration, own: Duration, blocks: usize) -> Duration {
    let share = own.div_duration_f64(elapsed).min(1.0).midpoint(1.0 / blocks as f64);
    GRACE.min(elapsed / 4).mul_f64(share)
}

impl Findings {
    /// Any other goal drops cells that hold solutions.
    pub fn may_clear(&self) -> bool {
        let Problem { functions, game, .. } = &*self.problem;
        self.goal == Goal::All
            && game.is_none()
            && functions.len() <= MAX_SIZE
            && functions.iter().map(|f| f.terms().len()).sum::<usize>() <= MAX_TERMS
    }

    /// If the driver was stopped, finds a box with no solution that is not listed.
    pub fn clear_box(&mut self, grace: Duration, control: &Control) {
        let is_worth_it = self.stop.as_ref().is_some_and(|stop| match stop.reason {
            Error::Interrupted(_) => true,
            Error::Contradiction(_) => false,
            _ => self.done.is_some(),
        });
        if !is_worth_it || !self.may_clear() || self.proof.is_probable() {
            return;
        }
        self.list_glimpsed();
        if self.is_infinite() {
            return;
        }
        let mut largest = None;
        match self.grow(&mut largest, &control.or_grace(grace)) {
            Err(reason @ Error::Contradiction(_)) => self.abandon(reason),
            _ => {
                let cleared = largest.and_then(|ranges| self.published(self.stretched(ranges)));
                self.stop.iter_mut().for_each(|stop| stop.cleared = cleared.clone());
            }
        }
    }

    /// Around the first point where that succeeds, or else around the start.
    fn grow(&mut self, largest: &mut Option<Ranges>, control: &Control) -> Result<()> {
        let Problem { start, bounds, .. } = &*self.problem;
        let near_start = bounds[..self.problem.shown()].iter().enumerate().map(|(i, bounds)| {
            let whole = Interval::of_bounds(bounds);
            let x = start.as_ref().map_or(0.0, |start| start[i]);
            Interval::point(x.max(whole.low).min(whole.high))
        });
        let points = self.samples().take(POINTS_TRIED).map(|sample| sample.enclosure(control));
        let mut explorations = 0;
        for centre in points.chain([Ok(near_start.collect_vec())]).try_collect_vec()? {
            if largest.is_none() && explorations < EXPLORATIONS {
                self.grow_around(&centre, largest, &mut explorations, control)?;
            }
        }
        Ok(())
    }

    /// Clears ever larger boxes until one resists. Its search is then of no more use, since it has given faces up.
    fn grow_around(
        &mut self,
        centre: &[Interval],
        largest: &mut Option<Ranges>,
        explorations: &mut usize,
        control: &Control,
    ) -> Result<()> {
        control.check()?;
        let problem = Arc::clone(&self.problem);
        let mut clearing = Clearing {
            search: SparseSearch::new(&problem, false, Goal::All, control)?,
            findings: self,
            ledger: Ledger::default(),
            explorations,
            control,
        };
        for spread in SPREADS {
            let ranges = centre[..problem.shown()].iter().map(|&x| around(x, spread)).collect_vec();
            if !ranges.iter().all(|range| range.is_bounded()) || !clearing.clears(&ranges)? {
                break;
            }
            *largest = Some(ranges);
        }
        Ok(())
    }

    /// Moves each end in turn as far as that brings in no more of any unsettled zone.
    fn stretched(&self, mut ranges: Ranges) -> Ranges {
        let size = ranges.len();
        let affordable = COMPARISONS / (2 * size * self.unsettled.len()).max(1);
        for (i, sign) in (0..size.min(affordable)).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let outward = |x: Interval| if sign < 0.0 { -x } else { x };
            let mut own = outward(ranges[i]);
            let beside = self
                .unsettled
                .iter()
                .filter(|zone| (0..size).all(|j| j == i || zone.ranges[j].meets(ranges[j])));
            let beyond = beside.map(|zone| outward(zone.ranges[i])).filter(|x| x.high > own.high);
            own.high = match beyond.map(|x| x.low).reduce(f64::min) {
                None => f64::INFINITY,
                Some(nearest) => Some(rounded(nearest - 0.01 * nearest.abs(), 3).next_up())
                    .filter(|&end| own.high < end && end < nearest)
                    .unwrap_or(own.high),
            };
            ranges[i] = outward(own);
        }
        ranges
    }

    /// One double further in, so that its shortest decimals are within it too. An end that excludes nothing is infinite.
    fn published(&self, ranges: Ranges) -> Option<Vec<(f64, f64)>> {
        let ends = ranges.into_iter().zip(&self.problem.bounds).map(|(range, bounds)| {
            let whole = Interval::of_bounds(bounds);
            (
                if range.low <= whole.low { f64::NEG_INFINITY } else { range.low.next_up() },
                if range.high >= whole.high { f64::INFINITY } else { range.high.next_down() },
            )
        });
        Some(ends.collect_vec()).filter(|ends| ends.iter().all(|(low, high)| low <= high))
    }
}

impl Clearing<'_> {
    /// Whether each solution in the box is listed, once those that this finds are.
    fn clears(&mut self, ranges: &[Interval]) -> Result<bool> {
        let parts = self.findings.unsettled.iter().filter_map(|zone| zone.within(ranges));
        self.search.resume(parts.reduce(Zone::hull).as_slice());
        while self.search.open_share().is_some() {
            if !self.affords(self.search.round_size())? {
                return Ok(false);
            }
            let harvest =
                self.ledger.sift(self.search.advance(None, Pace::Working, self.control)?);
            for root in harvest.roots {
                if !self.affords(1 + self.findings.points.len() / POINTS_COMPARED)?
                    || !self.lists(root)?
                {
                    return Ok(false);
                }
            }
            if !harvest.faces.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn affords(&mut self, explorations: usize) -> Result<bool> {
        *self.explorations += explorations;
        self.control.check().map(|()| *self.explorations <= EXPLORATIONS)
    }

    /// Lists a root if it is a new solution. False if it cannot be told from a listed one.
    fn lists(&mut self, root: Arc<dyn IsolatedRoot>) -> Result<bool> {
        let (Findings { judge, points, .. }, control) = (&mut *self.findings, self.control);
        let mut is_apart = true;
        for known in points.iter().map(|point| point.sample()).filter(|x| x.face == *root.face()) {
            if known.enclosure(control)?.iter().zip(root.enclosure()).all(|(a, b)| a.meets(*b)) {
                let balls = known.coordinates.iter().map(|x| x.enclose(64, control));
                if root.isolates(&balls.try_collect_vec()?) {
                    return Ok(true);
                }
                is_apart = false;
            }
        }
        if is_apart {
            let sample = FaceRoots::new(judge.system(), root.face()).sample(root);
            sample.location.sharpen()?;
            points.extend(judge.accept(sample, Claim::Root, control)?);
        }
        Ok(is_apart)
    }
}

/// Its ends are one double beyond short decimals.
fn around(centre: Interval, spread: f64) -> Interval {
    let (x, digits) = (centre.middle(), 2 + (0.5 - spread.log10()).max(0.0) as usize);
    let [a, b] = if centre.holds(0.0) {
        [-spread, spread]
    } else {
        [x / (1.0 + spread), x * (1.0 + spread)]
    };
    Interval {
        low: rounded(a.min(b), digits).next_down(),
        high: rounded(a.max(b), digits).next_up(),
    }
}

fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}
