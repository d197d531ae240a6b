//! One branch of solutions across a range, where the whole picture is out of reach.

use malachite::Rational;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use super::{Branch, Prepared};
use crate::error::unless_too_hard;
use crate::poly::Arithmetic;
use crate::{Result, Side, Solution};

/// The halvings that place a change.
const BISECTIONS: usize = 24;

/// A step that moves the point this many times as far as the one before is examined for a jump.
const SUSPECT_GROWTH: f64 = 2.0;

/// It was no jump once halving leaves this share of its length. The branch that ends at a fold turns towards the
/// point that it jumps to, so a true jump shrinks a little too.
const CONTINUOUS_SHARE: f64 = 0.25;

pub(super) struct Follower<'a> {
    pub prepared: Prepared,
    pub name: &'a str,
}

/// A value of the parameter with a proved solution there.
#[derive(Clone)]
struct Station {
    value: Rational,
    point: Vec<f64>,
    face: Vec<Side>,
    is_isolated: bool,
}

/// Where the face changes, or the branch ends.
pub(super) struct Change {
    pub near: Rational,
    pub breaks_branch: bool,
}

impl Follower<'_> {
    /// Solves at each of the `values` from the last. Gives the unbroken stretches, and about where something changes.
    pub fn follow(mut self, values: &[Rational]) -> Result<(Vec<Branch>, Vec<Change>)> {
        let (mut stretches, mut changes) = (Vec::<Branch>::new(), Vec::new());
        let (mut last, mut pace) = (None::<Station>, 0.0);
        for (k, value) in values.iter().enumerate() {
            let here = self.solve(value, Prepared::solution_if_near)?;
            let length = last.as_ref().zip(here.as_ref()).map_or(0.0, |(a, b)| a.distance(b));
            let change = match (&last, &here) {
                (Some(last), Some(here)) => {
                    let may_jump = last.is_isolated && here.is_isolated;
                    match last.face != here.face || may_jump && length > SUSPECT_GROWTH * pace {
                        true => self.between(last, here)?,
                        false => None,
                    }
                }
                (Some(last), None) => Some(self.end(last, value)?),
                (None, Some(here)) if k > 0 => Some(self.end(here, &values[k - 1])?),
                (None, _) => None,
            };
            let is_broken = last.is_none() || change.as_ref().is_some_and(|own| own.breaks_branch);
            changes.extend(change);
            if let Some(here) = &here {
                stretches.extend(is_broken.then(Branch::new));
                let entry = (f64::rounded(value, 0), here.point.clone());
                stretches.last_mut().into_iter().for_each(|own| own.push(entry.clone()));
            }
            (last, pace) = (here, if is_broken { 0.0 } else { length });
        }
        changes.dedup_by(|a, b| a.near == b.near);
        Ok((stretches, changes))
    }

    /// By halving, towards the other face or else the longer half. The next solve goes on from `last`.
    fn between(&mut self, first: &Station, last: &Station) -> Result<Option<Change>> {
        let (mut before, mut after) = (first.clone(), last.clone());
        let is_short =
            |a: &Station, b: &Station| a.distance(b) <= CONTINUOUS_SHARE * first.distance(last);
        let mut beyond = last.value.clone();
        for _ in 0..BISECTIONS {
            if before.face == after.face && is_short(&before, &after) {
                self.prepared.go_on_from(&last.point);
                return Ok(None);
            }
            let middle = (&before.value + &beyond) >> 1u32;
            let is_before = |own: &Station| {
                own.face == before.face
                    && (own.face != after.face || own.distance(&before) < own.distance(&after))
            };
            match self.solve_from(&before, &middle)? {
                Some(own) if is_before(&own) => before = own,
                found => (beyond, after) = (middle, found.unwrap_or(after)),
            }
        }
        self.prepared.go_on_from(&last.point);
        // If the solves on the far side have failed, the two points say nothing of a jump.
        let has_jump = after.value == beyond && after.is_isolated && !is_short(&before, &after);
        let breaks_branch = has_jump || before.face == after.face;
        Ok(Some(Change { near: simplest_between(&before.value, &beyond), breaks_branch }))
    }

    /// How far the branch through `start` goes towards a value at which nothing was found.
    fn end(&mut self, start: &Station, beyond: &Rational) -> Result<Change> {
        let (mut reached, mut beyond) = (start.clone(), beyond.clone());
        for _ in 0..BISECTIONS {
            let middle = (&reached.value + &beyond) >> 1u32;
            match self.solve_from(&reached, &middle)? {
                Some(own) => reached = own,
                None => beyond = middle,
            }
        }
        self.prepared.go_on_from(&start.point);
        Ok(Change { near: simplest_between(&reached.value, &beyond), breaks_branch: true })
    }

    /// By the local solver alone. So near an event, any search would be at its slowest.
    fn solve_from(&mut self, start: &Station, value: &Rational) -> Result<Option<Station>> {
        self.prepared.go_on_from(&start.point);
        self.solve(value, Prepared::solution_nearby)
    }

    fn solve(
        &mut self,
        value: &Rational,
        method: fn(&mut Prepared) -> Result<Option<Solution>>,
    ) -> Result<Option<Station>> {
        let found = unless_too_hard(method(self.prepared.set(self.name, value.clone())?))?;
        Ok(found.map(|solution| Station {
            value: value.clone(),
            point: solution.to_f64(),
            face: solution.sides().to_vec(),
            is_isolated: solution.is_isolated(),
        }))
    }
}

impl Station {
    fn distance(&self, other: &Self) -> f64 {
        distance(&self.point, &other.point)
    }
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

fn simplest_between(a: &Rational, b: &Rational) -> Rational {
    Rational::simplest_rational_in_closed_interval(a.min(b), a.max(b))
}
