//! Digits that are computed while they can still be stopped.

use std::sync::OnceLock;
use std::time::Duration;

use polycp::{Control, Error, Rational, Real, Result, Solutions, Status};
use rayon::prelude::*;

/// How long digits may still take once the time is up. Stopping the work and writing the answer
/// have to fit in the same second.
const GRACE: Duration = Duration::from_millis(100);

/// Points are worked on this many at a time, so that those finished are the first ones.
const POINTS_PER_BATCH: usize = 256;

pub struct Digits {
    pub count: usize,
    control: Control,
    /// Starts when `control` is first found to have stopped.
    grace: OnceLock<Control>,
}

impl Digits {
    pub fn new(count: u16, control: &Control) -> Self {
        Self { count: count.into(), control: control.clone(), grace: OnceLock::new() }
    }

    /// Runs `work` in the time that is left, and then in the grace.
    pub fn in_time<T>(&self, work: impl Fn(&Control) -> Result<T>) -> Result<T> {
        match self.grace.get().map_or_else(|| work(&self.control), &work) {
            Err(Error::Interrupted(_)) => {
                work(self.grace.get_or_init(|| self.control.or_grace(GRACE)))
            }
            outcome => outcome,
        }
    }

    pub fn of(&self, numbers: &[Real]) -> Result<Vec<String>> {
        numbers
            .iter()
            .map(|x| self.in_time(|control| x.to_decimal_with(self.count, control)))
            .collect()
    }

    /// The fraction of each number that is readily known to be one.
    pub fn fractions(&self, numbers: &[Real]) -> Result<Vec<Option<Rational>>> {
        numbers.iter().map(|x| self.in_time(|control| x.evident_rational(control))).collect()
    }

    /// `render(k)` for as many k below `count` as there is time for.
    pub fn first<T: Send>(
        &self,
        count: usize,
        render: impl Fn(usize) -> Result<T> + Sync,
    ) -> Vec<T> {
        let timely = |k| {
            self.in_time(|control| control.interruption().map_or(Ok(()), |why| Err(why.into())))?;
            render(k)
        };
        let mut done = Vec::new();
        for start in (0..count).step_by(POINTS_PER_BATCH) {
            let batch: Vec<_> =
                (start..count.min(start + POINTS_PER_BATCH)).into_par_iter().map(timely).collect();
            done.extend(batch.into_iter().map_while(Result::ok));
            if done.len() < start + POINTS_PER_BATCH {
                break;
            }
        }
        done
    }

    /// Does the work behind a complete table, which the numbers remember. A partial one is short,
    /// and keeps to a time of its own.
    pub fn prepare(&self, solutions: &Solutions) -> Result<()> {
        let points = solutions.points();
        let count = if solutions.status() == Status::Undecided { 0 } else { points.len() };
        let work = |numbers| self.fractions(numbers).and_then(|_| self.of(numbers)).map(drop);
        let done = self.first(count, |k| work(points[k].coordinates())).len();
        self.control.interruption().filter(|_| done < count).map_or(Ok(()), |why| Err(why.into()))
    }
}
