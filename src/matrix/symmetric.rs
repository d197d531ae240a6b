//! Sparse symmetric matrices of fractions, and proofs that they are semidefinite.

use std::collections::{BTreeMap, BTreeSet};

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

use super::echelon::cost;
use super::{Matrix, largest, least_eigenvalue};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::sorting::Arrange;
use crate::{Control, Error, Polynomial, Result};

/// Up to this size, exact elimination is as quick as doubles.
const SIZE_FOR_FRACTIONS: usize = 8;

/// The products of words that exact elimination may take: a second or two.
const BUDGET: u64 = 10_000_000;

/// What is proved of x'Sx, for x on the rows that are not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Definiteness {
    Unproved,
    /// It is never negative.
    Semidefinite,
    /// It is positive unless x is zero.
    Definite,
}

/// The rows that are not zero, with the entries that are not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symmetric {
    rows: Vec<(usize, Vec<(usize, Rational)>)>,
}

impl Symmetric {
    /// A + A', for the matrix A with these entries. Those at one place add up.
    pub fn doubled(entries: impl IntoIterator<Item = (usize, usize, Rational)>) -> Self {
        let both = entries.into_iter().flat_map(|(i, j, a)| [(j, i, a.clone()), (i, j, a)]);
        let mut entries = both.collect_vec();
        entries.arrange_by_key(|entry| (entry.0, entry.1));
        entries.dedup_by(|next, kept| {
            let alike = (next.0, next.1) == (kept.0, kept.1);
            if alike {
                kept.2 += &next.2;
            }
            alike
        });
        let mut rows: Vec<(usize, Vec<_>)> = Vec::new();
        for (i, j, value) in entries.into_iter().filter(|entry| entry.2 != 0) {
            match rows.last_mut().filter(|row| row.0 == i) {
                Some(row) => row.1.push((j, value)),
                None => rows.push((i, vec![(j, value)])),
            }
        }
        Self { rows }
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Rational)> {
        self.rows.iter().flat_map(|(i, row)| row.iter().map(|(j, value)| (*i, *j, value)))
    }

    /// The rows that are not zero, in order.
    pub fn support(&self) -> impl ExactSizeIterator<Item = usize> {
        self.rows.iter().map(|row| row.0)
    }

    /// Those rows as linear forms.
    pub fn forms(&self) -> impl Iterator<Item = Polynomial> {
        let term = |(j, value): &(usize, Rational)| (Monomial::power(*j, 1), value.clone());
        self.rows.iter().map(move |row| Polynomial::from_terms(row.1.iter().map(term)))
    }

    pub fn negated(mut self) -> Self {
        self.rows.iter_mut().flat_map(|row| &mut row.1).for_each(|entry| entry.1 = -&entry.1);
        self
    }

    /// By diagonal dominance, a verified Cholesky factorisation, or exact elimination.
    pub fn definiteness(&self, control: &Control) -> Result<Definiteness> {
        let diagonal = self.rows.iter().map(|(i, row)| row.iter().find(|e| e.0 == *i && e.1 > 0));
        let Some(diagonal) = diagonal.map(|e| e.map(|e| &e.1)).collect::<Option<Vec<_>>>() else {
            return Ok(Definiteness::Unproved);
        };
        let dominance = self.by_dominance(&diagonal);
        if dominance == Definiteness::Definite
            || dominance > Definiteness::Unproved && self.rows.len() > SIZE_FOR_FRACTIONS
        {
            return Ok(dominance);
        }
        if self.rows.len() > SIZE_FOR_FRACTIONS {
            match self.in_doubles(&diagonal, control) {
                Ok(Some(verdict)) => return Ok(verdict),
                Ok(None) => {}
                Err(Error::Limit(_)) => return Ok(Definiteness::Unproved),
                Err(other) => return Err(other),
            }
        }
        Ok(self.by_elimination(control)?.max(dominance))
    }

    fn place(&self, index: usize) -> usize {
        self.rows.partition_point(|row| row.0 < index)
    }

    /// Dominance is definite where every row is linked to one in which it is strict.
    fn by_dominance(&self, diagonal: &[&Rational]) -> Definiteness {
        let mut linked = Vec::new();
        for ((_, row), &own) in self.rows.iter().zip(diagonal) {
            let total: Rational = row.iter().map(|entry| (&entry.1).abs()).sum();
            match total.cmp(&(own << 1u32)) {
                std::cmp::Ordering::Greater => return Definiteness::Unproved,
                order => linked.push(order.is_lt()),
            }
        }
        let mut pending: Vec<_> = (0..linked.len()).filter(|&k| linked[k]).collect();
        while let Some(k) = pending.pop() {
            for place in self.rows[k].1.iter().map(|entry| self.place(entry.0)) {
                pending.extend((!std::mem::replace(&mut linked[place], true)).then_some(place));
            }
        }
        if linked.contains(&false) { Definiteness::Semidefinite } else { Definiteness::Definite }
    }

    /// `None` if the least eigenvalue is too near zero for doubles.
    fn in_doubles(
        &self,
        diagonal: &[&Rational],
        control: &Control,
    ) -> Result<Option<Definiteness>> {
        let halves: Vec<_> = diagonal.iter().map(|d| d.floor_log_base_2_abs() / 2).collect();
        let mut scaled = Matrix::new(self.rows.len());
        for ((_, row), own) in self.rows.iter().zip(&halves) {
            scaled.push(row.iter().map(|(j, value)| {
                let value = value >> (own + halves[self.place(*j)]);
                (self.place(*j), f64::rounding_from(value, RoundingMode::Nearest).0)
            }));
        }
        // Rounding the entries moves no eigenvalue by more than this.
        let rounding = f64::EPSILON * largest(scaled.sizes_times(&vec![1.0; scaled.width]));
        let shift = 64.0 * rounding * (scaled.width as f64 + 3.0).min(4096.0);
        Ok(match least_eigenvalue(&scaled, shift, control)? {
            Some(least) if least > rounding => Some(Definiteness::Definite),
            Some(_) => None,
            None => least_eigenvalue(&scaled, -shift, control)?
                .is_none()
                .then_some(Definiteness::Unproved),
        })
    }

    /// Symmetric elimination, the shortest row first.
    fn by_elimination(&self, control: &Control) -> Result<Definiteness> {
        let local = |row: &[(usize, Rational)]| {
            row.iter().map(|(j, a)| (self.place(*j), a.clone())).collect_ordered()
        };
        let mut rows: Vec<BTreeMap<usize, Rational>> =
            self.rows.iter().map(|row| local(&row.1)).collect_vec();
        let mut queue = BTreeSet::new();
        queue.extend(rows.iter().map(BTreeMap::len).zip(0..));
        let (mut verdict, mut spent) = (Definiteness::Definite, 0);
        while let Some((_, k)) = queue.pop_first() {
            let mut row = std::mem::take(&mut rows[k]);
            let pivot = row.remove(&k).unwrap_or_default();
            if pivot < 0 || pivot == 0 && !row.is_empty() || spent > BUDGET {
                return Ok(Definiteness::Unproved);
            } else if pivot == 0 {
                verdict = Definiteness::Semidefinite;
            }
            for (&i, own) in &row {
                control.check()?;
                queue.remove(&(rows[i].len(), i));
                rows[i].remove(&k);
                let factor = own / &pivot;
                spent += cost(&factor, row.len());
                for (&j, other) in &row {
                    let value = rows[i].remove(&j).unwrap_or(Rational::ZERO) - &factor * other;
                    rows[i].extend((value != 0).then_some((j, value)));
                }
                queue.insert((rows[i].len(), i));
            }
        }
        Ok(verdict)
    }
}
