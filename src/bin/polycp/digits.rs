//! Digits that are computed while they can still be stopped.

use std::time::Duration;

use polycp::{Control, Real, Result, Solutions, Status};
use rayon::prelude::*;

/// How long the digits of a partial answer may take.
const GRACE: Duration = Duration::from_millis(300);

/// Points are worked on this many at a time, so that those finished are the first ones.
const POINTS_PER_BATCH: usize = 256;

pub struct Digits {
    pub count: usize,
    control: Control,
}

impl Digits {
    pub fn new(count: u16, control: &Control) -> Self {
        let control =
            control.interruption().map_or(control.clone(), |_| Control::new().deadline_in(GRACE));
        Self { count: count.into(), control }
    }

    pub fn of(&self, numbers: &[Real]) -> Result<Vec<String>> {
        numbers.iter().map(|x| x.to_decimal_with(self.count, &self.control)).collect()
    }

    /// `render(k)` for as many k below `count` as there is time for.
    pub fn first<T: Send>(
        &self,
        count: usize,
        render: impl Fn(usize) -> Result<T> + Sync,
    ) -> Vec<T> {
        let mut done = Vec::new();
        for start in (0..count).step_by(POINTS_PER_BATCH) {
            let batch: Vec<_> =
                (start..count.min(start + POINTS_PER_BATCH)).into_par_iter().map(&render).collect();
            done.extend(batch.into_iter().map_while(Result::ok));
            if done.len() < start + POINTS_PER_BATCH || self.control.interruption().is_some() {
                break;
            }
        }
        done
    }

    /// Does the work behind a complete table, which the numbers remember. A partial one is short.
    pub fn prepare(&self, solutions: &Solutions) -> Result<()> {
        let points = solutions.points();
        let count = if solutions.status() == Status::Undecided { 0 } else { points.len() };
        let done = self.first(count, |k| self.of(points[k].coordinates()).map(drop)).len();
        self.control.interruption().filter(|_| done < count).map_or(Ok(()), |why| Err(why.into()))
    }
}
