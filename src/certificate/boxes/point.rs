//! Closes a cell near a listed solution, where some of its equations are one-to-one.

use malachite::Rational;

use super::cell::Cell;
use crate::certificate::listed::{Listed, Obligation};
use crate::certificate::regularity::{self, Row};
use crate::certificate::step::Step;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::matrix::power_of_two;
use crate::problem::Relation;
use crate::{Control, Polynomial, Result, Side};

/// A solution outside a cell is tried if it is within this share of each range.
const REACH: f64 = 1.0;

/// The room that is left for the solution's own box, as a share of a range.
const ROOM: f64 = 1e-6;

/// The cost of the derivatives of one term, in steps of a proof.
const TERM_STEPS: u64 = 600;

pub(super) fn close(cell: &Cell, listed: &[Listed], control: &Control) -> Result<Option<Step>> {
    let equations = Vec::from_iter(
        (0..cell.node.facts.len()).filter(|&k| cell.says(k) == Some(Relation::Equal)),
    );
    if equations.len() < cell.unfixed().count() {
        return Ok(None);
    }
    control.spend(10 * listed.len() as u64)?;
    for (solution, point) in listed.iter().enumerate() {
        let is_near = |(range, x): (&Interval, &Interval)| {
            (*range + Interval::around(0.0, REACH * range.width())).meets(*x)
        };
        if cell.ranges.iter().zip(&point.doubles).all(is_near)
            && let Some(step) = around(cell, &equations, solution, point, control)?
        {
            return Ok(Some(step));
        }
    }
    Ok(None)
}

fn around(
    cell: &Cell,
    equations: &[usize],
    solution: usize,
    point: &Listed,
    control: &Control,
) -> Result<Option<Step>> {
    let unfixed = Vec::from_iter(cell.unfixed());
    let mut hull = cell.ranges.clone();
    for &i in &unfixed {
        hull[i] = hull[i].hull(point.doubles[i] + Interval::around(0.0, ROOM * hull[i].width()));
    }
    let ends = |(i, range): (usize, &Interval)| match cell.value(i) {
        Some(value) => Some((value.clone(), value.clone())),
        None => Some((Rational::try_from(range.low).ok()?, Rational::try_from(range.high).ok()?)),
    };
    let Some(within) = hull.iter().enumerate().map(ends).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    if !point.is_within(&within)? {
        return Ok(None);
    }
    let mut zeros = Vec::new();
    for &k in equations {
        let is_own = k < cell.node.pairs.len() && point.sides[k] == Side::Inside;
        if is_own || point.is_zero_of(&cell.node.facts[k])? {
            zeros.push(k);
        }
    }
    let units = Vec::from_iter(unfixed.iter().map(|&i| power_of_two(hull[i].width())));
    let row = |&k: &usize| -> Result<Row> {
        control.spend(TERM_STEPS * cell.node.facts[k].terms().len() as u64)?;
        let entry = |(i, derivative): (usize, Polynomial)| {
            let column = unfixed.binary_search(&i).ok()?;
            Some((column, Interval::evaluate(&derivative, |j| hull[j]) * units[column]))
        };
        Ok(cell.node.facts[k].gradient().into_iter().filter_map(entry).collect())
    };
    let rows = zeros.iter().map(row).try_collect_vec()?;
    let Some(chosen) = regularity::independent(&rows, unfixed.len(), control)? else {
        return Ok(None);
    };
    let square = chosen.iter().map(|&k| rows[k].clone()).collect_vec();
    let Some(weights) = regularity::weights(&square, &vec![0.0; square.len()], control)? else {
        return Ok(None);
    };
    let facts = Vec::from_iter(chosen.iter().map(|&k| zeros[k]));
    let zeros = facts.iter().map(|&k| Polynomial::clone(&cell.node.facts[k])).collect_vec();
    let weights = weights
        .iter()
        .zip(units)
        .filter_map(|(weight, unit)| (weight * unit).try_into().ok())
        .collect_vec();
    Ok(Some(Step::Point {
        facts,
        weights,
        obligation: Box::new(Obligation { solution, zeros, within }),
    }))
}
