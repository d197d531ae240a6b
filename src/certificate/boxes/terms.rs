//! Narrows a cell by one fact at a time, with termwise enclosures.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cell::{Cell, End, Part, end, on_grid, permitted};
use super::reason::{Reason, Shaving};
use crate::certificate::node::{Node, relation_on};
use crate::certificate::step::Enclosure;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::order::Monomial;
use crate::{Control, Polynomial, Result, Side};

/// A range is cut at one of this many places.
const PLACES: u32 = 256;

/// A shaving costs the checker two steps, so it must take this many of the places. With 24, proofs are up to
/// four times as long.
const LEAST_SHAVING: u32 = 80;

/// How often each fact is looked at, on average, before the cell is left as it is.
const VISITS: usize = 6;

/// The cost of the enclosure of one term, in steps of a proof.
const TERM_STEPS: u64 = 25;

/// The facts of a node in doubles.
pub(super) struct Terms {
    facts: Vec<Fact>,
    /// For each variable, the facts that its range or its sides bear on.
    users: Vec<Vec<usize>>,
    /// Whether each variable is never negative in the node.
    is_signed: Vec<bool>,
}

struct Fact {
    terms: Vec<(Monomial, Interval)>,
    /// Each of its variables and that of its pair, with the terms that hold it.
    holders: Vec<(usize, Vec<usize>)>,
}

impl Terms {
    pub fn new(node: &Node) -> Self {
        let mut users = vec![Vec::new(); node.ranges.len()];
        let fact = |(k, polynomial): (usize, &Arc<Polynomial>)| {
            let terms =
                Vec::from_iter(polynomial.terms().map(|(m, c)| (m.clone(), Interval::of(c))));
            let mut variables = polynomial.occurring();
            if let (Err(place), true) = (variables.binary_search(&k), k < node.pairs.len()) {
                variables.insert(place, k);
            }
            let mut holders = variables.iter().map(|&i| (i, Vec::new())).collect_vec();
            for (place, (monomial, _)) in terms.iter().enumerate() {
                for (i, _) in monomial.powers() {
                    holders[variables.partition_point(|&j| j < i)].1.push(place);
                }
            }
            variables.iter().for_each(|&i| users[i].push(k));
            Fact { terms, holders }
        };
        let facts = node.facts.iter().enumerate().map(fact).collect();
        let is_signed =
            node.ranges.closure.iter().map(|range| range.lower().is_some_and(|l| *l >= 0));
        Self { facts, users, is_signed: is_signed.collect() }
    }

    /// Whether a variable occurs beside another or to a power, among those that are not fixed.
    pub fn is_curved(&self, cell: &Cell, variable: usize) -> bool {
        let degree =
            |m: &Monomial| m.powers().filter(|p| !cell.is_fixed[p.0]).map(|p| p.1).sum::<u32>();
        let mut terms = self.users[variable].iter().flat_map(|&k| &self.facts[k].terms);
        terms.any(|(m, _)| m.exponent(variable) > 0 && degree(m) > 1)
    }

    /// Shaves the cell, starting with the facts of one variable or with all. Gives the reason if nothing is left.
    pub fn narrow(
        &self,
        cell: &mut Cell,
        changed: Option<usize>,
        log: &mut Vec<Shaving>,
        control: &Control,
    ) -> Result<Option<Reason>> {
        let mut queue: VecDeque<_> = changed.map_or_else(
            || (0..self.facts.len()).collect(),
            |i| self.users[i].iter().copied().collect(),
        );
        let mut is_queued = vec![false; self.facts.len()];
        queue.iter().for_each(|&k| is_queued[k] = true);
        let (mut work, mut refutation) = (0, None);
        for _ in 0..VISITS * self.facts.len() {
            let Some(k) = queue.pop_front().filter(|_| refutation.is_none()) else { break };
            let first = log.len();
            is_queued[k] = false;
            refutation = self.visit(cell, k, log, &mut work);
            for &user in log[first..].iter().flat_map(|shaving| &self.users[shaving.variable]) {
                if !std::mem::replace(&mut is_queued[user], true) {
                    queue.push_back(user);
                }
            }
        }
        control.spend(TERM_STEPS * work)?;
        Ok(refutation)
    }

    /// Tells each end of a range without which a reason might not hold.
    pub fn ends_used(&self, node: &Node, reason: &Reason, tell: &mut dyn FnMut(End)) {
        for &(k, multiplier) in &reason.multipliers {
            if k < node.pairs.len() {
                tell(end(k, multiplier > 0.0));
            }
            for (monomial, coefficient) in &self.facts[k].terms {
                let rises = (*coefficient * multiplier).low > 0.0;
                let is_monotone = reason.enclosure == Enclosure::Termwise
                    && (rises || (*coefficient * multiplier).high < 0.0)
                    && (monomial.degree() == 1
                        || monomial.powers().all(|(i, _)| self.is_signed[i]));
                for (i, _) in monomial.powers() {
                    tell(end(i, rises));
                    tell(end(i, rises == is_monotone));
                }
            }
        }
    }

    /// Shaves at most one variable by one fact, or gives the reason why that leaves nothing.
    fn visit(
        &self,
        cell: &mut Cell,
        k: usize,
        log: &mut Vec<Shaving>,
        work: &mut u64,
    ) -> Option<Reason> {
        let Fact { terms, holders } = &self.facts[k];
        let reason =
            |sign: f64| Reason { enclosure: Enclosure::Termwise, multipliers: vec![(k, sign)] };
        let term_on = |(monomial, coefficient): &(Monomial, Interval),
                       range: &dyn Fn(usize) -> Interval| {
            monomial.powers().fold(*coefficient, |product, (i, e)| product * range(i).pow(e))
        };
        let mut values =
            Vec::from_iter(terms.iter().map(|term| term_on(term, &|i| cell.ranges[i])));
        let total = values.iter().fold(Interval::ZERO, |sum, value| sum + *value);
        *work += 2 * terms.len() as u64;
        if let Some(sign) = refuting_sign(total, permitted(cell.says(k))) {
            return Some(reason(sign));
        }
        for (variable, own) in holders.iter().map(|(i, own)| (*i, own)) {
            let is_paired = variable == k && k < cell.node.pairs.len();
            let allowed = if is_paired { Interval::ZERO } else { permitted(cell.says(k)) };
            let slack = (total.high - allowed.low).min(allowed.high - total.low);
            if cell.is_fixed[variable]
                || own.iter().map(|&place| values[place].width()).sum::<f64>() < slack
            {
                continue;
            }
            let mut places = own.iter().peekable();
            let others =
                values.iter().enumerate().filter(|(place, _)| places.next_if_eq(&place).is_none());
            let rest = others.fold(Interval::ZERO, |sum, (_, value)| sum + *value);
            *work += values.len() as u64 / 4;
            for is_upper in [true, false] {
                let mut sign_on = |part: Part| {
                    let (range, sides) = cell.in_part(variable, part);
                    let range = |i: usize| if i == variable { range } else { cell.ranges[i] };
                    *work += 1 + own.len() as u64;
                    let value =
                        own.iter().fold(rest, |sum, &place| sum + term_on(&terms[place], &range));
                    refuting_sign(
                        value,
                        if is_paired { permitted(relation_on(sides)) } else { allowed },
                    )
                };
                if let Some((part, sign)) =
                    widest_empty_part(cell, variable, is_upper, &mut sign_on)
                {
                    cell.keep(variable, part.opposite());
                    log.push(Shaving { variable, part, reason: reason(sign) });
                    own.iter().for_each(|&place| {
                        values[place] = term_on(&terms[place], &|i| cell.ranges[i])
                    });
                }
            }
        }
        None
    }
}

/// The multiplier that shows a value to be outside what is allowed.
fn refuting_sign(value: Interval, allowed: Interval) -> Option<f64> {
    (value.high < allowed.low).then_some(1.0).or((value.low > allowed.high).then_some(-1.0))
}

/// The most that `sign_on` refutes at one end of a range, if that is worth a step.
fn widest_empty_part(
    cell: &Cell,
    variable: usize,
    is_upper: bool,
    sign_on: &mut dyn FnMut(Part) -> Option<f64>,
) -> Option<(Part, f64)> {
    let (range, sides) = (cell.ranges[variable], cell.sides[variable]);
    let (near, far) =
        if is_upper { (Side::Upper, Side::Lower) } else { (Side::Lower, Side::Upper) };
    let mut refuted = |part: Option<Part>| part.and_then(|part| Some((part, sign_on(part)?)));
    if cell.is_fixed[variable] {
        return None;
    }
    let (mut low, mut high) = (if range.is_bounded() { LEAST_SHAVING } else { 1 }, PLACES);
    let Some(mut best) = refuted(slab(range, is_upper, low)) else {
        return refuted(sides.has(near).then_some(Part::At(near)));
    };
    if let Some(all) = refuted(sides.has(far).then_some(Part::Off(far))) {
        return Some(all);
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        match refuted(slab(range, is_upper, middle)) {
            Some(wider) => (best, low) = (wider, middle),
            None => high = middle,
        }
    }
    Some(best)
}

/// The part at one end of a range that takes so many of its places. Where it has no end, they are spaced by their logarithms.
fn slab(range: Interval, is_upper: bool, places: u32) -> Option<Part> {
    let own = if is_upper { -range } else { range };
    let share = f64::from(places) / f64::from(PLACES);
    let ladder = |share: f64| (128.0 * share - 16.0).floor().exp2();
    let at = match (own.low.is_finite(), own.high.is_finite()) {
        (true, true) => {
            on_grid(own.low + share * own.width(), -own.width() / f64::from(2 * PLACES))
        }
        (true, false) => on_grid(own.low + ladder(share).max(own.low.abs() / 2.0), -ladder(share)),
        (false, true) => on_grid(own.high - ladder(1.0 - share), -ladder(1.0 - share)),
        (false, false) => ladder((2.0 * share - 1.0).abs()).copysign(share - 0.5),
    };
    (own.low < at && at < own.high).then_some(if is_upper {
        Part::Above(-at)
    } else {
        Part::Below(at)
    })
}
