//! The primal simplex method, on a tableau whose slacks are non-negative and variables free.
//!
//! After a degenerate pivot the next follows Bland's rule, so no sequence of them cycles.

use std::cmp::Ordering;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Sign;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::comparison::traits::OrdAbs;

use super::tableau::{BasicRow, Tableau, Unknown};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result};

impl Tableau {
    /// A tableau of the polyhedron whose basic point lies in it, or `None` if it is empty.
    ///
    /// The variables left as columns occur in no slack: they span the polyhedron's lines.
    pub fn feasible<'a>(
        variables: &[usize],
        equations: impl IntoIterator<Item = &'a Polynomial>,
        slacks: impl IntoIterator<Item = (usize, &'a Polynomial)>,
        control: &Control,
    ) -> Result<Option<Self>> {
        const EQUATION: usize = usize::MAX;
        let mut forms = equations.into_iter().map(|f| (EQUATION, f)).chain(slacks).collect_vec();
        // Sparse rows make the cheapest pivots.
        forms.arrange_by_key(|(_, form)| form.terms().len());
        let mut tableau = Self::new(variables, forms, control)?;
        while let Some(r) = tableau.row(Unknown::Slack(EQUATION)) {
            control.check_every(tableau.rows.len())?;
            if !tableau.eliminate(r, control)? {
                return Ok(None);
            }
        }
        for s in 0..tableau.columns.len() {
            control.check_every(s)?;
            let found = tableau.slacks().find(|(_, row)| row.entries[s] != 0);
            if let Some((r, _)) = found {
                tableau.pivot(r, s, control)?;
            }
        }
        loop {
            let Some((r, _)) = tableau.slacks().find(|(_, row)| row.constant < 0) else {
                return Ok(Some(tableau));
            };
            if !tableau.approach_zero(r, control)? {
                return Ok(None);
            }
        }
    }

    /// Brings the slack of row `r` as near to zero as the slacks that are non-negative allow,
    /// and tells whether it got there.
    pub fn approach_zero(&mut self, r: usize, control: &Control) -> Result<bool> {
        let mut stalled = false;
        while self.rows[r].constant != 0 {
            let target = &self.rows[r];
            let towards = target.constant.sign().reverse();
            let entering = if stalled {
                self.least_column(target, towards)
            } else {
                let useful = target.entries.iter().enumerate().filter(|(_, a)| a.sign() == towards);
                useful.max_by(|a, b| a.1.cmp_abs(b.1)).map(|(s, _)| s)
            };
            let Some(s) = entering else { return Ok(false) };
            let blocking = self.slacks().filter(|(_, row)| row.constant >= 0 && row.entries[s] < 0);
            let first =
                blocking.min_by(|a, b| compare_steps(a.1, b.1, s).then(a.1.label.cmp(&b.1.label)));
            let Some((leaving, row)) =
                first.filter(|(_, row)| compare_steps(row, target, s).is_lt())
            else {
                self.pivot(r, s, control)?;
                break;
            };
            stalled = row.constant == 0;
            self.pivot(leaving, s, control)?;
        }
        Ok(true)
    }

    /// Restricts to the face where `slack` is zero and removes it; false if that face is empty.
    pub fn force_zero(&mut self, slack: usize, control: &Control) -> Result<bool> {
        let label = Unknown::Slack(slack);
        if let Some(r) = self.row(label)
            && !self.approach_zero(r, control)?
        {
            return Ok(false);
        }
        if let Some(s) = self.column(label) {
            self.remove_column(s);
        }
        self.row(label).map_or(Ok(true), |r| self.eliminate(r, control))
    }

    /// Whether `slack` is positive somewhere. The basis may change, but not the basic point.
    pub fn can_be_positive(&mut self, slack: usize, control: &Control) -> Result<bool> {
        let label = Unknown::Slack(slack);
        loop {
            let entering = match self.row(label).map(|r| &self.rows[r]) {
                Some(row) if row.constant > 0 => return Ok(true),
                Some(row) => self.least_column(row, Ordering::Greater),
                None => self.column(label),
            };
            let Some(s) = entering else { return Ok(false) };
            let blocking = self.slacks().filter(|(_, row)| row.constant == 0 && row.entries[s] < 0);
            let Some((r, _)) = blocking.min_by_key(|(_, row)| row.label) else { return Ok(true) };
            self.pivot(r, s, control)?;
        }
    }

    /// What the signs in its row tell about `slack`.
    pub fn sign_of(&self, slack: usize) -> SlackSign {
        let label = Unknown::Slack(slack);
        match self.row(label).map(|r| &self.rows[r]) {
            None if self.column(label).is_some() => SlackSign::ZeroHere,
            None => SlackSign::Zero,
            Some(row) if row.constant == 0 && row.entries.iter().all(|a| *a <= 0) => {
                SlackSign::Zero
            }
            Some(row) if row.constant == 0 => SlackSign::ZeroHere,
            Some(row) if row.entries.iter().all(|a| *a >= 0) => SlackSign::Positive,
            Some(_) => SlackSign::PositiveHere,
        }
    }

    /// A lower bound on `slack` that takes no pivot.
    pub fn floor(&self, slack: usize) -> Rational {
        match self.sign_of(slack) {
            SlackSign::Positive => self.value(Unknown::Slack(slack)),
            _ => Rational::ZERO,
        }
    }

    pub fn slacks(&self) -> impl Iterator<Item = (usize, &BasicRow)> {
        self.rows.iter().enumerate().filter(|(_, row)| matches!(row.label, Unknown::Slack(_)))
    }

    fn least_column(&self, row: &BasicRow, sign: Ordering) -> Option<usize> {
        let useful = (0..self.columns.len()).filter(|&s| row.entries[s].sign() == sign);
        useful.min_by_key(|&s| self.columns[s])
    }
}

/// The sign of a slack, on the whole polyhedron or at the basic point alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SlackSign {
    Zero,
    ZeroHere,
    PositiveHere,
    /// Least at the basic point, and positive there.
    Positive,
}

/// Compares how far column `s` moves before each row is zero.
fn compare_steps(a: &BasicRow, b: &BasicRow, s: usize) -> Ordering {
    (&a.constant * &b.entries[s]).cmp_abs(&(&b.constant * &a.entries[s]))
}
