//! What every search can do: advance by one round, and put its open work in the problem's terms.

use std::sync::Arc;

use crate::answer::Sample;
use crate::collecting::Collect;
use crate::interval::{Interval, IsolatedRoot};
use crate::problem::{Face, Goal, SideSet};
use crate::{Bounds, Control, Result};

/// The points of a box whose variables are on permitted sides.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zone {
    pub sides: Vec<SideSet>,
    pub ranges: Vec<Interval>,
    /// An estimate of its share of the whole search.
    pub share: f64,
    /// What lets the search that made it go on exactly where it was, in a part of the zone. Any
    /// other reader takes the whole zone.
    pub bookmark: Vec<u64>,
    /// The fingerprint of that search.
    pub owner: u64,
}

/// How far one round goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// For up to some hundredths of a second, on every thread.
    Working,
    /// Just far enough to leave several zones in place of one.
    Dividing,
}

/// Each wanted solution of the work that a round closed is among these roots or on these faces.
#[derive(Default)]
pub(crate) struct Harvest {
    /// They need not be solutions, and another round may find them again.
    pub roots: Vec<Arc<dyn IsolatedRoot>>,
    /// They are to be solved whole.
    pub faces: Vec<Face>,
    /// Solutions that lower the best cost, each with the point on a face from which it was proved.
    pub points: Vec<(Zone, Sample)>,
}

/// What a search knows of the costs of the solutions that are not listed.
#[derive(Clone)]
pub(crate) struct Floors {
    /// No solution in a cell that is open, or was closed within the gap, costs less.
    pub searched: f64,
    /// The same for the cells that went to the algebra.
    pub handed: f64,
    /// Those of their faces on which the cost may fall without end.
    pub open_ended: Vec<Face>,
    /// The best point of doubles that could not be proved.
    pub unproved: Option<Vec<f64>>,
}

impl Default for Floors {
    fn default() -> Self {
        Self {
            searched: f64::INFINITY,
            handed: f64::INFINITY,
            open_ended: Vec::new(),
            unproved: None,
        }
    }
}

pub(crate) trait Search {
    /// An estimate of the share of the whole that is open; `None` once nothing is.
    fn open_share(&self) -> Option<f64>;

    /// Works on the most urgent part. No wanted solution costs more than `bound`. After an error, all
    /// that was open still is.
    fn advance(&mut self, bound: Option<f64>, pace: Pace, control: &Control) -> Result<Harvest>;

    /// The open work, the most urgent last.
    fn zones(&self) -> Vec<Zone>;

    /// Takes these for its open work. A bookmark that it cannot read counts for nothing.
    fn resume(&mut self, zones: &[Zone]);

    /// If it looks for the least cost.
    fn floors(&self) -> Option<Floors> {
        None
    }

    /// A fingerprint of what its bookmarks refer to, beside the problem.
    fn layout(&self) -> u64 {
        0
    }
}

impl Zone {
    pub fn whole(bounds: &[Bounds]) -> Self {
        let ranges = bounds.iter().map(Interval::of_bounds).collect_vec();
        Self::new(bounds.iter().map(SideSet::of).collect_vec(), ranges, 1.0, Vec::new())
    }

    pub fn new(sides: Vec<SideSet>, ranges: Vec<Interval>, share: f64, bookmark: Vec<u64>) -> Self {
        Self { sides, ranges, share, bookmark, owner: 0 }
    }

    /// A box on one face.
    pub fn on(face: &Face, ranges: Vec<Interval>) -> Self {
        Self::new(face.iter().copied().map(SideSet::only).collect_vec(), ranges, 0.0, Vec::new())
    }

    /// What it has of a box on its first variables, unless that is plainly nothing.
    pub fn within(&self, ranges: &[Interval]) -> Option<Self> {
        let mut part = Self::new(self.sides.clone(), self.ranges.clone(), self.share, Vec::new());
        for (own, range) in part.ranges.iter_mut().zip(ranges) {
            *own = own.intersection(*range)?;
        }
        Some(part)
    }

    /// One that holds both.
    pub fn hull(self, other: Self) -> Self {
        let sides = self.sides.iter().zip(other.sides).map(|(own, other)| own.with(other));
        let ranges = self.ranges.iter().zip(other.ranges).map(|(own, other)| own.hull(other));
        Self::new(sides.collect_vec(), ranges.collect_vec(), self.share + other.share, Vec::new())
    }

    /// The first side of each variable, which for a zone on one face is that face.
    pub fn face(&self) -> Face {
        self.sides.iter().map(|sides| sides.first()).collect_vec()
    }
}

/// Bounds on what a goal minimises, over a box.
pub(crate) fn cost(goal: Goal, ranges: &[Interval]) -> Interval {
    let count = |test: fn(&&Interval) -> bool| ranges.iter().filter(test).count() as f64;
    match goal {
        Goal::LeastNorm => ranges.iter().fold(Interval::ZERO, |sum, range| sum + range.pow(2)),
        Goal::Sparsest => {
            Interval { low: count(|x| !x.holds(0.0)), high: count(|x| **x != Interval::ZERO) }
        }
        Goal::Least => ranges.last().copied().unwrap_or(Interval::ALL),
        Goal::All | Goal::Any => Interval::ALL,
    }
}
