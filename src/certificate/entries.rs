//! The entries of all solutions, which are written last, when it is known what the steps need of each.

use std::fmt::{self, Display, Formatter};

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::json::Text;
use super::listed::Listed;
use super::stated::Stated;
use super::step::Step;
use super::witness::{Needs, Witness};
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::limits::Limit;
use crate::problem::Demand;
use crate::{Control, Polynomial, Real, Result};

/// Each point's own box stays this near to its doubles, so that only points whose doubles nearly meet need more.
const ROOM: f64 = 1e-15;

const SEPARATION: Limit =
    Limit::new("the bits that tell two points of a certificate apart", 1 << 13);

#[derive(Clone)]
pub(super) enum Entry {
    Point(Witness),
    Trust(String),
}

/// What is asked of some points beside being solutions: the point, and a polynomial that is at least zero there.
pub(super) type Bound = (usize, Polynomial);

pub(super) fn entries(
    stated: &Stated,
    listed: &[Listed],
    steps: &[Step],
    bounds: &[Bound],
    control: &Control,
) -> Vec<Entry> {
    let mut obligations = vec![Vec::new(); listed.len()];
    steps.iter().filter_map(Step::obligation).for_each(|own| obligations[own.solution].push(own));
    let boxes = apart(listed, control);
    let witness = |k: usize| -> Result<Option<Witness>> {
        let point = &listed[k];
        let within = boxes.as_ref().map_err(Clone::clone)?[k].clone();
        let mut needs = Needs { zeros: Vec::new(), positive: Vec::new(), within };
        for (range, (pair, &side)) in
            needs.within.iter_mut().zip(stated.bounds().iter().zip(&point.sides))
        {
            pair.value(side).into_iter().for_each(|end| *range = (end.clone(), end.clone()));
        }
        let own =
            bounds.iter().filter(|bound| bound.0 == k).map(|bound| (bound.1.clone(), Demand::Weak));
        for (g, demand) in stated.conditions_at(point).into_iter().chain(own) {
            let is_zero =
                demand == Demand::Zero || demand == Demand::Weak && point.is_zero_of(&g)?;
            if is_zero { &mut needs.zeros } else { &mut needs.positive }.push(g);
        }
        for obligation in &obligations[k] {
            needs.zeros.extend(obligation.zeros.iter().cloned());
            for (range, (low, high)) in needs.within.iter_mut().zip(&obligation.within) {
                *range = (low.max(&range.0).clone(), high.min(&range.1).clone());
            }
        }
        Witness::find(point, &needs, control)
    };
    let entry = |k: usize| match witness(k) {
        Ok(Some(witness)) => Entry::Point(witness),
        _ => Entry::Trust(format!("Point {} of the answer is a solution.", k + 1)),
    };
    (0..listed.len()).map(entry).collect_vec()
}

/// A box around each point, no two of which meet in their interiors.
fn apart(listed: &[Listed], control: &Control) -> Result<Vec<Vec<(Rational, Rational)>>> {
    let widened = |x: &Interval| *x + Interval::around(0.0, ROOM * x.size().max(ROOM));
    let doubles =
        listed.iter().map(|point| point.doubles.iter().map(widened).collect_vec()).collect_vec();
    let ends = |(x, doubles): (&Real, &Interval)| match (
        doubles.low.try_into(),
        doubles.high.try_into(),
    ) {
        (Ok(low), Ok(high)) => Ok((low, high)),
        // Past the range of doubles, a ball takes their place.
        _ => x
            .enclose(64, control)
            .map(|ball| (ball.lower() - Rational::ONE, ball.upper() + Rational::ONE)),
    };
    let around = |(point, doubles): (&Listed, &Vec<Interval>)| {
        point.coordinates.iter().zip(doubles).map(ends).try_collect_vec()
    };
    let mut boxes: Vec<Vec<(Rational, Rational)>> =
        listed.iter().zip(&doubles).map(around).try_collect_vec()?;
    for k in 0..listed.len() {
        control.check()?;
        for j in (0..k).filter(|&j| doubles[j].iter().zip(&doubles[k]).all(|(a, b)| a.meets(*b))) {
            let (i, [below, above], wall) = wall(listed, [j, k], control)?;
            boxes[below][i].1 = (&wall).min(&boxes[below][i].1).clone();
            boxes[above][i].0 = (&wall).max(&boxes[above][i].0).clone();
        }
    }
    Ok(boxes)
}

/// A coordinate in which two points differ, the points in its order, and a number between them.
fn wall(
    listed: &[Listed],
    [j, k]: [usize; 2],
    control: &Control,
) -> Result<(usize, [usize; 2], Rational)> {
    let mut bits = 128u64;
    loop {
        SEPARATION.check(bits)?;
        for (i, (a, b)) in listed[j].coordinates.iter().zip(&listed[k].coordinates).enumerate() {
            let (a, b) = (a.enclose(bits, control)?, b.enclose(bits, control)?);
            for (order, low, high) in
                [([j, k], a.upper(), b.lower()), ([k, j], b.upper(), a.lower())]
            {
                if low < high {
                    return Ok((i, order, (low + high) >> 1u32));
                }
            }
        }
        bits *= 2;
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Point(witness) => witness.fmt(f),
            Self::Trust(sentence) => write!(f, "{{\"trust\": {}}}", Text(sentence)),
        }
    }
}
