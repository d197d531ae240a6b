//! Every face in turn, the lightest first.

use std::sync::Arc;

use super::{Harvest, Pace, Search, Zone};
use crate::collecting::Collect;
use crate::problem::{FaceWalk, Goal, Problem};
use crate::{Control, Result};

/// Faces are listed in batches of a fixed size, so that stopping early does not depend on threads.
const FACES_PER_ROUND: usize = 256;

pub(crate) struct Enumeration {
    problem: Arc<Problem>,
    goal: Goal,
    /// Each has its weight for a bookmark. The lightest is last.
    waiting: Vec<Zone>,
    /// The zone in hand.
    current: Option<(Zone, FaceWalk)>,
}

impl Enumeration {
    pub fn new(problem: &Arc<Problem>, goal: Goal) -> Self {
        let mut search =
            Self { problem: Arc::clone(problem), goal, waiting: Vec::new(), current: None };
        search.resume(&[Zone::whole(&problem.bounds)]);
        search
    }
}

impl Search for Enumeration {
    fn open_share(&self) -> Option<f64> {
        let current = self.current.iter().map(|(zone, walk)| zone.share * walk.share_left());
        self.waiting.iter().map(|zone| zone.share).chain(current).reduce(|a, b| a + b)
    }

    fn advance(&mut self, bound: Option<f64>, pace: Pace, _: &Control) -> Result<Harvest> {
        let next = self.current.take().or_else(|| {
            let zone = self.waiting.pop()?;
            let walk = FaceWalk::new(&self.problem, &zone.sides, zone.bookmark[0] as usize);
            Some((zone, walk))
        });
        let is_light = |weight: usize| {
            self.goal != Goal::Sparsest || bound.is_none_or(|best| weight as f64 <= best)
        };
        let Some((zone, mut walk)) = next.filter(|next| is_light(next.1.weight)) else {
            return Ok(Harvest::default());
        };
        let most = if pace == Pace::Dividing { 1 } else { FACES_PER_ROUND };
        let faces = walk.by_ref().take(most).collect_vec();
        self.current = (faces.len() == most).then_some((zone, walk));
        Ok(Harvest { faces, ..Harvest::default() })
    }

    fn zones(&self) -> Vec<Zone> {
        let rest = self.current.iter().flat_map(|(zone, walk)| {
            walk.rest().map(|(sides, share)| Zone {
                sides,
                share: zone.share * share,
                ..zone.clone()
            })
        });
        self.waiting.iter().cloned().chain(rest).collect_vec()
    }

    fn resume(&mut self, zones: &[Zone]) {
        (self.waiting, self.current) = (Vec::new(), None);
        for zone in zones {
            let weights: Vec<_> = match zone.bookmark[..] {
                [weight] => vec![weight],
                _ => FaceWalk::new(&self.problem, &zone.sides, 0)
                    .weights()
                    .rev()
                    .map(|w| w as u64)
                    .collect_vec(),
            };
            let share = zone.share / weights.len() as f64;
            self.waiting.extend(weights.into_iter().map(|weight| Zone {
                share,
                bookmark: vec![weight],
                ..zone.clone()
            }));
        }
    }
}
