//! From the records of a job of version 1 to a state.
//!
//! Such a job has a record for each search, in the variables that presolve had left it. The record is
//! named by a fingerprint of that problem and of the search, and means nothing to any other.

use std::collections::BTreeMap;

use super::strategy::Technique;
use super::{Driver, State};
use crate::collecting::Collect;
use crate::control::Random;
use crate::interval::Interval;
use crate::method::Zone;
use crate::problem::{Problem, SideSet};
use crate::{Error, Result};

/// The searches in the order that version 1 numbers them.
const SEARCHES: [Technique; 4] =
    [Technique::Branching, Technique::Dense, Technique::Sparse, Technique::Enumeration];

impl Driver<'_> {
    /// The state that `records` come to, whose open zones have only a share and their words. Also
    /// says whether some search has no record, and so has all of its work open.
    pub fn carry_over(mut self, records: &BTreeMap<u64, State>) -> Result<(State, bool)> {
        self.findings.log = Some(State::default());
        self.plan()?;
        let (mut log, mut is_widened) = (self.findings.log.take().unwrap_or_default(), false);
        let (count, mut done, mut best) = (self.open.len(), 0.0, None);
        for (frame, exploration) in self.searches() {
            let (problem, technique) = (frame.problem.spelled_out(), exploration.technique);
            let route = SEARCHES.iter().take_while(|&&known| known != technique).count() as u32;
            let ends = problem
                .bounds
                .iter()
                .map(|range| (Vec::from_iter(range.lower()), Vec::from_iter(range.upper())));
            let conditions = (problem.selection.lists().to_vec(), &problem.helpers);
            let key = Random::new(
                0,
                ((&problem.functions, ends.collect_vec()), conditions, (route, frame.goal as u32)),
            )
            .word();
            let Some(record) = records.get(&key) else {
                is_widened = true;
                continue;
            };
            if !(State { open: Vec::new(), ..record.clone() }).fits(&problem) {
                return Err(Error::Invalid("the job's open work does not fit its problem".into()));
            }
            exploration.resume(
                &record.open.iter().map(|item| zone(item, technique, &problem)).collect_vec(),
            );
            exploration.waiting.clone_from(&record.waiting);
            log.roots.extend(record.roots.iter().map(|root| frame.restore_zone(root.clone())));
            log.wanted.extend(record.wanted.iter().map(|face| frame.restore_face(face)));
            log.probable.extend(record.probable.iter().map(|face| frame.restore_face(face)));
            done += record.done / count as f64;
            best = best.or(record.best.filter(|_| frame.parent.is_none()));
        }
        (self.findings.log, self.findings.done, self.findings.best) = (Some(log), Some(done), best);
        Ok((self.into_state()?, is_widened))
    }
}

/// The words of a branch or of a dense cell are its bookmark. Words that cannot be read leave the whole box.
fn zone(item: &Zone, technique: Technique, problem: &Problem) -> Zone {
    let mut zone =
        Zone { share: item.share, bookmark: item.bookmark.clone(), ..Zone::whole(&problem.bounds) };
    let mut after = |head: usize| zone.bookmark.split_off(head.min(zone.bookmark.len()));
    match technique {
        // The depth and the halvings, then for each variable its two ends and its sides.
        Technique::Sparse => {
            for (i, &[low, high, sides]) in
                after(2).as_chunks().0.iter().take(problem.size()).enumerate()
            {
                let range = Interval { low: f64::from_bits(low), high: f64::from_bits(high) };
                zone.ranges[i] = zone.ranges[i].intersection(range).unwrap_or(zone.ranges[i]);
                zone.sides[i] = zone.sides[i].within(SideSet(sides as u8));
            }
        }
        // The weight, then the first sides, each by its place among those of its variable.
        Technique::Enumeration => {
            for (i, (place, range)) in after(1).into_iter().zip(&problem.bounds).enumerate() {
                zone.sides[i] = range
                    .sides()
                    .get(place as usize)
                    .map_or(zone.sides[i], |&side| SideSet::only(side));
            }
        }
        _ => {}
    }
    zone
}
