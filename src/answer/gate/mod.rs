//! The gate: the only code that makes a [`Solution`] or calls a set proved.
//!
//! Methods offer points, and a [`Judge`] accepts those that solve the problem as it was stated. They
//! close subproblems with [`Evidence`], and a [`Proof`] is whole once none is left without.

mod judge;
mod product;
mod proof;

pub(crate) use judge::{Accepted, Claim, Judge, meets};
pub(crate) use proof::{Duty, Evidence, Proof};

use super::{Piece, Solution, Solutions};
use crate::collecting::Collect;
use crate::{Error, Real, Side};

/// Faces named by the side of each variable, where `None` stands for any side.
pub(crate) type Pattern = Vec<Option<Side>>;

/// Why a set is undecided, and where.
pub(crate) struct Stop {
    pub reason: Error,
    pub open: Vec<Pattern>,
    /// If a search was stopped, about the share of it that was done.
    pub share_done: Option<f64>,
    /// A box on the shown variables in which every solution is listed.
    pub cleared: Option<Vec<(f64, f64)>>,
}

/// A solution set, and for each point the values of some further functions.
#[derive(Clone)]
pub(crate) struct Observed {
    pub solutions: Solutions,
    pub values: Vec<Vec<Real>>,
}

/// Why no more points are listed.
pub(crate) enum Ending {
    /// No subproblem is open.
    Exhausted,
    /// One point was asked for, and there is one.
    Satisfied,
    Stopped(Stop),
}

impl Stop {
    pub fn is_anywhere(&self) -> bool {
        self.open.first().is_some_and(|first| first.iter().all(Option::is_none))
    }
}

impl Solutions {
    /// The set of these points, each with whether it is isolated, as far as `proof` supports it.
    pub(crate) fn sealed(
        variables: Vec<String>,
        points: impl Iterator<Item = (Accepted, bool)>,
        pieces: Vec<Piece>,
        proof: &Proof,
        ending: Ending,
    ) -> Self {
        let mut set = Self {
            points: points
                .map(|(point, is_isolated)| point.into_solution(is_isolated))
                .collect_vec(),
            pieces,
            is_probable: proof.is_probable(),
            arguments: proof.arguments(),
            ..Self::blank(variables)
        };
        match ending {
            Ending::Exhausted if proof.is_whole() => {}
            Ending::Exhausted => set
                .abandon(Error::Contradiction("a subproblem was dropped without evidence".into())),
            Ending::Satisfied => set.stops_at_first = true,
            Ending::Stopped(Stop { reason, open, share_done, cleared }) => {
                set.cleared = cleared;
                (set.stopped_by, set.open, set.share_done) = (Some(reason), open, share_done);
            }
        }
        set
    }

    /// A set whose completeness is as a file has recorded it, for the reader of that file to fill.
    #[cfg(feature = "serde")]
    pub(crate) fn as_recorded(variables: Vec<String>, is_probable: bool) -> Self {
        Self { is_probable, provenance: super::Provenance::SavedSet, ..Self::blank(variables) }
    }
}

impl Solution {
    /// A point of a file that does not hold its problem, and so cannot be judged.
    #[cfg(feature = "serde")]
    pub(crate) fn as_recorded(
        coordinates: Vec<Real>,
        values: Vec<Real>,
        sides: Vec<Side>,
        is_isolated: bool,
    ) -> Self {
        Self::new(coordinates, values, sides, is_isolated)
    }
}
