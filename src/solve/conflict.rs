//! A few conditions that cannot hold together.
//!
//! Conditions are left out for as long as the solver still proves that the rest have no solution. So the
//! answer is true however soon that stops.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Solver;
use crate::answer::{Completeness, Solutions};
use crate::collecting::Collect;
use crate::expr::Sharing;
use crate::problem::{Goal, Selection, Statement};
use crate::{Bounds, Control, Polynomial};

/// More conditions than this explain nothing.
const MOST_NAMED: usize = 30;

/// One trial may take this share of the time that is left, and this long at most.
const TRIAL_SHARE: f64 = 0.125;
const TRIAL_TIME: Duration = Duration::from_secs(1);

impl Solutions {
    /// If it is proved that there is no solution: up to 30 conditions that cannot hold together. A pair with its
    /// bounds is named by its variable, and a side condition by its row or its text. It is empty if no such few
    /// are found before `control` stops, and for a set that was read from a file.
    ///
    /// It solves smaller problems, about twice for each condition that it names and for each halving of their number.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: x - 2; y: y - x; z: z - 1; where y <= 1; where z <= 5".parse()?;
    /// assert_eq!(pcp.solutions()?.conflict(&polycp::Control::new()), ["x", "y", "-y + 1 >= 0"]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn conflict(&self, control: &Control) -> Vec<String> {
        let is_proved = self.is_empty() && self.completeness() == Completeness::Proved;
        let Some(statement) = self.statement.as_deref().filter(|_| is_proved) else {
            return Vec::new();
        };
        let (mut kept, start) =
            ((0..statement.written().rows().len()).collect_vec(), Instant::now());
        let mut count = kept.len();
        while count > 1
            && control.interruption().is_none()
            && (kept.len() / count <= 2 * MOST_NAMED || start.elapsed() < TRIAL_TIME)
        {
            count = count.div_ceil(2);
            for first in (0..kept.len()).step_by(count).rev() {
                let rest = [&kept[..first], &kept[kept.len().min(first + count)..]].concat();
                if control.interruption().is_none()
                    && statement.is_contradictory(
                        &rest,
                        &control.share_of_time(TRIAL_SHARE).within(Some(TRIAL_TIME)),
                    )
                {
                    kept = rest;
                }
            }
        }
        // A part with no value, in an objective or in a `let` that nothing uses, may be all that is wrong.
        let is_conflict = kept.len() <= MOST_NAMED
            && (kept.len() < statement.written().rows().len()
                || statement.needs_rows_alone()
                || statement.is_contradictory(&kept, &control.clone().within(Some(TRIAL_TIME))));
        kept.iter().filter(|_| is_conflict).map(|&row| statement.condition_name(row)).collect_vec()
    }
}

impl Statement {
    /// Whether these rows alone, with the bounds of their variables, are proved to have no solution.
    fn is_contradictory(&self, rows: &[usize], control: &Control) -> bool {
        let (whole, is_kept) = (self.written(), |row: usize| rows.binary_search(&row).is_ok());
        let mut part = crate::problem::Problem {
            selection: Selection::default(),
            start: None,
            ..whole.clone()
        };
        for i in (0..whole.size()).filter(|&i| !is_kept(i)) {
            (part.functions[i], part.bounds[i]) = (Polynomial::default(), Bounds::free());
        }
        let conditions = whole
            .selection
            .lists()
            .into_iter()
            .enumerate()
            .flat_map(|(kind, list)| list.iter().map(move |g| (kind, g)));
        for ((kind, condition), _) in conditions.zip(whole.size()..).filter(|own| is_kept(own.1)) {
            part.selection.lists_mut()[kind].push(condition.clone());
        }
        let graph = self.graph().only_for(&part.rows());
        Self::new(part, graph, Sharing::WhereItPays).is_ok_and(|part| {
            let found =
                Solver::new(Goal::Any, control).solve_stated(&Arc::new(part), &[]).solutions;
            found.is_empty() && found.completeness() == Completeness::Proved
        })
    }

    fn needs_rows_alone(&self) -> bool {
        !self.objective_restricts()
            && self.graph().only_for(&self.written().rows()).nodes().eq(self.graph().nodes())
    }

    fn condition_name(&self, row: usize) -> String {
        let written = self.written();
        let Some(k) = row.checked_sub(written.size()) else { return written.names[row].clone() };
        let conditions = written.selection.lists().into_iter().zip(["=", ">=", ">"]);
        let text = |(g, relation): (&Polynomial, &str)| match self
            .origin
            .conditions
            .iter()
            .find(|named| named.0 == *g)
        {
            Some((_, name)) => name.clone(),
            None => format!("{} {relation} 0", g.display(&self.graph().names(&written.names))),
        };
        conditions
            .flat_map(|(list, relation)| list.iter().map(move |g| (g, relation)))
            .nth(k)
            .map(text)
            .unwrap_or_default()
    }
}
