//! Narrows a bounded cell by all facts at once, with centred enclosures of sums that a linear program proposes.
//!
//! Each monomial of the offsets from the centre is a column of its own, as it is a term of its own to the checker.

use std::collections::HashMap;

use super::cell::{Cell, Part, on_grid, permitted};
use super::reason::{Reason, Shaving};
use crate::certificate::node::Node;
use crate::certificate::step::Enclosure;
use crate::interval::Interval;
use crate::matrix::{largest, power_of_two};
use crate::method::simplex::Simplex;
use crate::order::Monomial;
use crate::{Control, Result};

/// The tableau is dense, so a node whose facts have more monomials and divisors of them is left to their terms.
const MAX_MONOMIALS: usize = 2_000;
const MAX_FACTS: usize = 300;

/// A shaving costs the checker an expansion, so it must take this share of a range.
const LEAST_SHAVING: f64 = 0.15;

/// A multiplier keeps this many bits, beside the largest of its sum.
const MULTIPLIER_BITS: i32 = 26;

/// The cost of one product of intervals and of one entry of a pivot, in steps of a proof.
const PRODUCT_STEPS: u64 = 12;

pub(super) struct Centred {
    /// Those of the facts and all their divisors. The first is 1, and the variables follow in order.
    monomials: Vec<Monomial>,
    /// For each monomial, its binomial expansion: the part in the offsets, the part in the centre, and the coefficient.
    expansions: Vec<Vec<(usize, usize, Interval)>>,
    facts: Vec<Vec<(usize, Interval)>>,
}

/// The value of each monomial at the centre of a cell, and its range in the offsets.
struct Frame {
    at_centre: Vec<Interval>,
    in_offsets: Vec<Interval>,
}

/// The facts that say something, as rows in the monomials that vary. Each of those is scaled to at most 1.
struct Program {
    simplex: Simplex,
    /// The monomial of each column.
    columns: Vec<usize>,
    /// The fact of each row, and the factor that it was scaled by.
    rows: Vec<(usize, f64)>,
}

impl Centred {
    pub fn new(node: &Node) -> Option<Self> {
        let variables = (0..node.ranges.len()).map(|i| Monomial::power(i, 1));
        let mut monomials = Vec::from_iter([Monomial::default()].into_iter().chain(variables));
        let mut places = HashMap::<_, _>::from_iter(monomials.iter().cloned().zip(0..));
        let mut place = |monomial: Monomial, monomials: &mut Vec<Monomial>| {
            *places.entry(monomial).or_insert_with_key(|monomial| {
                monomials.push(monomial.clone());
                monomials.len() - 1
            })
        };
        let mut facts = Vec::new();
        for fact in Some(&node.facts).filter(|facts| facts.len() <= MAX_FACTS)? {
            facts.push(
                fact.terms()
                    .map(|(m, c)| (place(m.clone(), &mut monomials), Interval::of(c)))
                    .collect(),
            );
        }
        let mut expansions = Vec::new();
        while let Some(monomial) = monomials.get(expansions.len()).cloned() {
            let count: f64 = monomial.powers().map(|(_, e)| f64::from(e) + 1.0).product();
            (monomials.len() <= MAX_MONOMIALS && count <= MAX_MONOMIALS as f64).then_some(())?;
            let entry = |(divisor, binomial): (Monomial, Interval)| {
                let quotient = monomial.checked_div(&divisor).unwrap_or_default();
                (place(divisor, &mut monomials), place(quotient, &mut monomials), binomial)
            };
            expansions.push(divisors(&monomial).into_iter().map(entry).collect());
        }
        Some(Self { monomials, expansions, facts })
    }

    /// Minimises and maximises each variable, and shaves what that rules out. Gives the reason if nothing is left.
    pub fn narrow(
        &self,
        cell: &mut Cell,
        log: &mut Vec<Shaving>,
        control: &Control,
    ) -> Result<Option<Reason>> {
        let (whole, frame) = (cell.clone(), self.frame(cell));
        let mut program = self.program(cell, &frame);
        let size: usize = self.expansions.iter().map(Vec::len).sum();
        let mut expansions = program.rows.len() as u64;
        let (width, mut refutation) = (program.columns.len(), None);
        let mut is_feasible = true;
        for row in width..width + program.rows.len() {
            let shortfall = program.simplex.shortfall(row);
            if shortfall != 0.0
                && !program.push(row, program.simplex.values[row] + shortfall, control)
            {
                refutation = program
                    .reason(cell, row, shortfall.signum())
                    .filter(|reason| self.holds(reason, cell));
                is_feasible = false;
                break;
            }
        }
        let linear =
            program.columns.iter().take_while(|&&m| m <= cell.ranges.len() && is_feasible).count();
        let mut reached =
            Vec::from_iter(program.simplex.values[..linear].iter().map(|&u| Interval::point(u)));
        for (sign, column) in
            [1.0, -1.0].into_iter().flat_map(|sign| (0..linear).map(move |j| (sign, j)))
        {
            let goal = 1.0 - 2.0 * LEAST_SHAVING;
            if (reached[column] * sign).high >= goal {
                continue;
            }
            let is_there = program.push(column, sign * goal, control);
            let values = &program.simplex.values;
            reached
                .iter_mut()
                .zip(values)
                .for_each(|(range, &u)| *range = range.hull(Interval::point(u)));
            let Some(reason) = program.reason(cell, column, sign).filter(|_| !is_there) else {
                continue;
            };
            let variable = program.columns[column] - 1;
            let (before, now) = (whole.ranges[variable], cell.ranges[variable]);
            let step = sign * before.width() / 512.0;
            let at = on_grid(before.middle() + 0.5 * before.width() * values[column] + step, step);
            let part = if sign > 0.0 { Part::Above(at) } else { Part::Below(at) };
            expansions += 2;
            if now.low < at && at < now.high {
                if self.holds(&reason, &cell.with(variable, part)) {
                    cell.keep(variable, part.opposite());
                    log.push(Shaving { variable, part, reason });
                }
            } else if self.holds(&reason, cell) {
                refutation = Some(reason);
                break;
            }
        }
        control.spend(PRODUCT_STEPS * size as u64 * (expansions + 2) / 2 + program.simplex.work)?;
        Ok(refutation)
    }

    /// For each variable, its share of what the facts have beyond their linear parts.
    pub fn curvatures(&self, cell: &Cell) -> Vec<f64> {
        let (frame, mut shares) = (self.frame(cell), vec![0.0; cell.ranges.len()]);
        for (k, fact) in self.facts.iter().enumerate() {
            let terms = self.expanded(fact, &frame);
            let sizes =
                Vec::from_iter(terms.iter().zip(&frame.in_offsets).map(|(c, m)| (*c * *m).width()));
            let total = sizes.iter().sum::<f64>() * if cell.says(k).is_some() { 1.0 } else { 4.0 };
            for (monomial, size) in self
                .monomials
                .iter()
                .zip(sizes)
                .filter(|own| own.0.degree() > 1 && own.1 > 0.0 && total.is_finite())
            {
                monomial.powers().for_each(|(i, e)| shares[i] += f64::from(e) * size / total);
            }
        }
        shares
    }

    fn frame(&self, cell: &Cell) -> Frame {
        // The exact ends are within a unit in the last place of these, and so is the exact middle.
        let place = |(range, &is_fixed): (&Interval, &bool)| match is_fixed {
            true => (*range, Interval::ZERO),
            // A fact that has it is left out of the program.
            false if !range.is_bounded() => (Interval::ZERO, Interval::ALL),
            false => (
                Interval::around(range.middle(), 4.0 * f64::EPSILON * range.size()),
                Interval::around(0.0, (0.5 * range.width()).next_up()),
            ),
        };
        let (centre, offsets): (Vec<_>, Vec<_>) =
            cell.ranges.iter().zip(&cell.is_fixed).map(place).unzip();
        let all_at = |point: &[Interval]| {
            let value =
                |m: &Monomial| m.powers().map(|(i, e)| point[i].pow(e)).reduce(|a, b| a * b);
            Vec::from_iter(self.monomials.iter().map(|m| value(m).unwrap_or(Interval::point(1.0))))
        };
        Frame { at_centre: all_at(&centre), in_offsets: all_at(&offsets) }
    }

    /// The coefficient of each monomial in the offsets.
    fn expanded(&self, terms: &[(usize, Interval)], frame: &Frame) -> Vec<Interval> {
        let mut coefficients = vec![Interval::ZERO; self.monomials.len()];
        for &(monomial, coefficient) in terms {
            for &(divisor, quotient, binomial) in &self.expansions[monomial] {
                if frame.in_offsets[divisor] != Interval::ZERO
                    && frame.at_centre[quotient] != Interval::ZERO
                {
                    coefficients[divisor] =
                        coefficients[divisor] + coefficient * binomial * frame.at_centre[quotient];
                }
            }
        }
        coefficients
    }

    /// Whether an enclosure that holds the checker's is below zero.
    fn holds(&self, reason: &Reason, cell: &Cell) -> bool {
        let mut sum = vec![Interval::ZERO; self.monomials.len()];
        for &(fact, multiplier) in &reason.multipliers {
            self.facts[fact]
                .iter()
                .for_each(|&(m, coefficient)| sum[m] = sum[m] + coefficient * multiplier);
        }
        let terms =
            Vec::from_iter(sum.into_iter().enumerate().filter(|term| term.1 != Interval::ZERO));
        let frame = self.frame(cell);
        let terms = self.expanded(&terms, &frame).into_iter().zip(frame.in_offsets);
        terms.fold(Interval::ZERO, |sum, (coefficient, range)| sum + coefficient * range).high < 0.0
    }

    fn program(&self, cell: &Cell, frame: &Frame) -> Program {
        let sizes = Vec::from_iter(frame.in_offsets.iter().map(|range| range.size()));
        let columns = Vec::from_iter((1..sizes.len()).filter(|&m| sizes[m].is_normal()));
        let range = |&m: &usize| Interval {
            low: if frame.in_offsets[m].low < 0.0 { -1.0 } else { 0.0 },
            high: 1.0,
        };
        let mut ranges = Vec::from_iter(columns.iter().map(range));
        let (mut tableau, mut constants, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for (k, fact) in self.facts.iter().enumerate().filter(|(k, _)| cell.says(*k).is_some()) {
            if fact.iter().any(|&(m, _)| {
                self.monomials[m].powers().any(|(i, _)| !cell.ranges[i].is_bounded())
            }) {
                continue;
            }
            let coefficients = self.expanded(fact, frame);
            let entries =
                Vec::from_iter(columns.iter().map(|&m| coefficients[m].middle() * sizes[m]));
            let (total, constant) =
                (entries.iter().map(|entry| entry.abs()).sum::<f64>(), coefficients[0].middle());
            let allowed = permitted(cell.says(k));
            if total.is_normal() && !allowed.contains(Interval::around(constant, total)) {
                let scale = power_of_two(total).recip();
                tableau.extend(entries.iter().map(|entry| entry * scale));
                constants.push(constant * scale);
                ranges.push(allowed);
                rows.push((k, scale));
            }
        }
        Program { simplex: Simplex::new(tableau, constants, ranges), columns, rows }
    }
}

impl Program {
    fn push(&mut self, target: usize, goal: f64, control: &Control) -> bool {
        self.simplex.push(target, goal, 2 * (self.columns.len() + self.rows.len()), control)
    }

    /// The sum that seems to keep a column or a row from moving in the direction of `sign`.
    fn reason(&self, cell: &Cell, target: usize, sign: f64) -> Option<Reason> {
        let slopes = self.simplex.nonbasic.iter().zip(self.simplex.slopes(target)?);
        let shares =
            slopes.map(|(&variable, slope)| (variable, -sign * slope)).chain([(target, sign)]);
        let shares =
            Vec::from_iter(shares.filter_map(|(k, share)| {
                Some((self.rows[k.checked_sub(self.columns.len())?], share))
            }));
        let step =
            power_of_two(largest(shares.iter().map(|own| own.1))) * 2f64.powi(-MULTIPLIER_BITS);
        let unit = shares.iter().map(|((_, scale), _)| *scale).reduce(f64::min)?;
        let multipliers = shares
            .into_iter()
            .map(|((fact, scale), share)| (fact, (share / step).round() * (scale / unit)));
        let is_usable = |&(fact, multiplier): &(usize, f64)| {
            multiplier.is_normal() && (permitted(cell.says(fact)) * multiplier).low == 0.0
        };
        Some(Reason {
            enclosure: Enclosure::Centred,
            multipliers: multipliers.filter(is_usable).collect(),
        })
    }
}

/// Each divisor, with the product of the binomial coefficients of its exponents.
fn divisors(monomial: &Monomial) -> Vec<(Monomial, Interval)> {
    let mut all = vec![(Monomial::default(), Interval::point(1.0))];
    for (variable, exponent) in monomial.powers() {
        let (mut binomial, lower) = (malachite::Rational::from(1), std::mem::take(&mut all));
        for k in 0..=exponent {
            let (power, factor) = (Monomial::power(variable, k), Interval::of(&binomial));
            all.extend(lower.iter().map(|(divisor, own)| (divisor * &power, *own * factor)));
            binomial *= malachite::Rational::from_unsigneds(exponent - k, k + 1);
        }
    }
    all
}
