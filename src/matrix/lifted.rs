//! Large sparse systems over Q, by elimination modulo primes.
//!
//! Fractions grow on the way through an exact elimination, and residues do not. The result is confirmed only at
//! other primes, so a proof has to put it back into the equations.

use std::collections::{BTreeMap, BTreeSet};

use malachite::Rational;

use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::limits::Limit;
use crate::modular::{Field, Lanes, lift_traced};
use crate::order::Monomial;
use crate::{Control, Polynomial, Result};

/// Each takes 40 bytes.
const ENTRIES: Limit = Limit::new("the entries of an elimination modulo primes", 5_000_000);

/// The column of the constant term.
const CONSTANT: usize = usize::MAX;

/// In the order of its columns, with no zero.
type Row = Vec<(usize, Lanes)>;

/// For each unknown, the columns that its value has.
type Pattern = Vec<Vec<usize>>;

struct Equations<'a> {
    forms: &'a [Polynomial],
    defaults: &'a [Rational],
    control: &'a Control,
}

/// Values for the first variables at which some affine `forms` are zero, if there are such. Each is affine in the
/// later variables. There is an unknown for each of `defaults`, which it takes if the equations leave it free.
pub(crate) fn solve_by_lifting(
    forms: &[Polynomial],
    defaults: &[Rational],
    control: &Control,
) -> Result<Vec<Polynomial>> {
    let (pattern, lifted) = lift_traced(
        &Equations { forms, defaults, control },
        control,
        |equations, field| equations.solution(field).map(Some),
        |equations, pattern, field| {
            let (own, values) = equations.solution(field)?;
            Ok((own == *pattern).then_some(values))
        },
    )?;
    let mut values = lifted.rationals();
    let monomial =
        |&j: &usize| if j == CONSTANT { Monomial::default() } else { Monomial::power(j, 1) };
    let value = |columns: &Vec<usize>| {
        Polynomial::from_terms(columns.iter().map(monomial).zip(&mut values))
    };
    Ok(pattern.iter().map(value).collect_vec())
}

impl Equations<'_> {
    fn solution(&self, field: &Field) -> Result<(Pattern, Vec<Lanes>)> {
        let constant = |value| vec![(CONSTANT, field.rational(value))];
        let (mut values, mut entries) = (self.defaults.iter().map(constant).collect_vec(), 0);
        for (unknown, row) in self.eliminated(field)?.into_iter().rev() {
            self.control.check()?;
            let mut sum = BTreeMap::new();
            for (j, factor) in row {
                let own = [(j, field.one())];
                for &(k, entry) in values.get(j).map_or(&own[..], Vec::as_slice) {
                    let total: &mut Lanes = sum.entry(k).or_default();
                    *total = field.sub(*total, field.mul(factor, entry));
                }
            }
            values[unknown] = sum.into_iter().filter(|entry| !field.is_zero(entry.1)).collect();
            entries += values[unknown].len();
            ENTRIES.check(entries)?;
        }
        let pattern =
            values.iter().map(|row| row.iter().map(|entry| entry.0).collect()).collect_vec();
        Ok((pattern, values.into_iter().flatten().map(|entry| entry.1).collect()))
    }

    /// Each pivot's unknown, with the rest of its row over the pivot. To keep rows short, the unknown in the fewest
    /// of them goes first, by the shortest.
    fn eliminated(&self, field: &Field) -> Result<Vec<(usize, Row)>> {
        let mut rows = self.forms.iter().map(|form| residues(form, field)).collect_vec();
        let mut users = vec![BTreeSet::new(); self.defaults.len()];
        for (k, row) in rows.iter().enumerate() {
            row.iter().for_each(|entry| _ = users.get_mut(entry.0).map(|own| own.insert(k)));
        }
        let mut queue = users.iter().map(BTreeSet::len).zip(0..).collect_ordered::<BTreeSet<_>>();
        let (mut pivots, mut entries) = (Vec::new(), rows.iter().map(Vec::len).sum::<usize>());
        while let Some((_, unknown)) = queue.pop_first() {
            self.control.check()?;
            let mut others = std::mem::take(&mut users[unknown]);
            let Some(&shortest) = others.iter().min_by_key(|&&k| rows[k].len()) else { continue };
            others.remove(&shortest);
            let mut pivot = std::mem::take(&mut rows[shortest]);
            let inverse = field.inv(remove(&mut pivot, unknown));
            pivot.iter_mut().for_each(|entry| entry.1 = field.mul(entry.1, inverse));
            let touched =
                pivot.iter().map(|entry| entry.0).filter(|&j| j < users.len()).collect_vec();
            for &j in &touched {
                queue.remove(&(users[j].len(), j));
                users[j].remove(&shortest);
            }
            for k in others {
                entries -= rows[k].len();
                let factor = field.neg(remove(&mut rows[k], unknown));
                rows[k] = plus_multiple(&rows[k], factor, &pivot, field, &mut |j, is_there| {
                    let Some(own) = users.get_mut(j) else { return };
                    _ = if is_there { own.insert(k) } else { own.remove(&k) };
                });
                entries += rows[k].len();
                ENTRIES.check(entries)?;
            }
            queue.extend(touched.into_iter().map(|j| (users[j].len(), j)));
            pivots.push((unknown, pivot));
        }
        Ok(pivots)
    }
}

impl Fingerprint for Equations<'_> {
    fn feed(&self, digest: &mut Digest) {
        (self.forms, self.defaults).feed(digest);
    }
}

fn residues(form: &Polynomial, field: &Field) -> Row {
    let column = |monomial: &Monomial| monomial.powers().next().map_or(CONSTANT, |power| power.0);
    let row = form
        .terms()
        .map(|(m, c)| (column(m), field.rational(c)))
        .collect_ordered::<BTreeMap<_, _>>();
    row.into_iter().filter(|entry| !field.is_zero(entry.1)).collect()
}

/// The entry in a column, which the row must have.
fn remove(row: &mut Row, column: usize) -> Lanes {
    row.remove(row.partition_point(|entry| entry.0 < column)).1
}

/// `row` + `factor`·`other`. It tells `changed` of each column that comes or goes.
fn plus_multiple(
    row: &Row,
    factor: Lanes,
    other: &Row,
    field: &Field,
    changed: &mut dyn FnMut(usize, bool),
) -> Row {
    let (mut sum, mut own) = (Vec::with_capacity(row.len()), row.iter().copied().peekable());
    for &(j, entry) in other {
        sum.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < j)));
        let before = own.next_if(|entry| entry.0 == j).map(|entry| entry.1);
        let after = field.add(before.unwrap_or_default(), field.mul(factor, entry));
        let is_there = !field.is_zero(after);
        sum.extend(is_there.then_some((j, after)));
        if is_there != before.is_some() {
            changed(j, is_there);
        }
    }
    sum.extend(own);
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_values_solve_singular_systems_with_symbols() {
        let (mut random, x) = (fastrand::Rng::with_seed(1), Polynomial::variable);
        for size in [1, 2, 5, 12, 40] {
            // The last unknown is in no equation, and two symbols follow it.
            let mut form = |i: usize| {
                let terms = [i, random.usize(..size), random.usize(..size), size + 1 + i % 2];
                let weights = [100, random.i32(-9..9), random.i32(-9..9), random.i32(-1..2)];
                terms.into_iter().zip(weights).map(|(j, c)| x(j) * c).sum::<Polynomial>() - i
            };
            let mut forms = (0..size).map(&mut form).collect_vec();
            forms.push(&forms[0] * 3 - &forms[size / 2]);
            let values =
                solve_by_lifting(&forms, &vec![7.into(); size + 1], &Control::new()).unwrap();
            let at = |form: &Polynomial| form.compose(|j| values.get(j).cloned().unwrap_or(x(j)));
            assert!(forms.iter().all(|form| at(form).is_zero()), "{size}");
            assert_eq!(values[size], Polynomial::constant(7));
            assert!(values.iter().flat_map(Polynomial::occurring).all(|j| j > size));
        }
    }
}
