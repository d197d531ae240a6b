//! The cubes that cover an unbounded domain, and the monomials of the functions on each.
//!
//! The finite chart has z = y, with every |y| ≤ 1. Where the unbounded variable `pivot` is the
//! largest and at least 1 in size, its coordinate is t = 1/|y|, every other unbounded variable has
//! z = t·y, and each function is multiplied by the least power of t that clears the denominators of
//! the terms that survive on a cell.

use std::sync::Arc;

use super::cell::Sides;
use super::function::MONOMIALS;
use super::row::{LaneSet, has, members};
use super::system::LaneSystem;
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::order::Monomial;
use crate::{Error, Result};

/// The doubles in one Taylor form at most.
const MAX_ENTRIES: usize = 1 << 18;

/// Near zero, cells shrink this many bits below the size that the coefficients can account for.
const SPARE_DEPTH: u64 = 32;

/// They shrink this many bits at most, so that refining a root is safe from underflow.
const MAX_DEPTH: u64 = 300;

/// Exponents are packed below this bit, and the total degree above, so keys sort by degree.
const DEGREE_SHIFT: u32 = 120;

/// The variable that is largest in a chart, and its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pivot {
    pub variable: usize,
    pub negative: bool,
}

/// Monomials are numbered by degree: 1, then each variable, then the rest. Divisors are included.
pub(super) struct CubeChart {
    pub system: Arc<LaneSystem>,
    pub pivot: Option<Pivot>,
    /// The variables whose coordinate is t·y.
    pub divided: LaneSet,
    pub terms: Vec<ChartMonomial>,
    /// For each variable, the monomials that it divides, highest power first.
    multiples: Vec<Vec<MonomialMultiple>>,
    /// For each term of each function, where it goes if no variable is zero.
    pub places: Vec<Vec<Place>>,
    /// A range with a smaller radius is not split, however near to zero.
    pub min_radius: f64,
    /// The largest total degree, and at least 1. Powers of t can lift it above the system's.
    pub degree: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ChartMonomial {
    pub variables: LaneSet,
    pub degree: u32,
    /// Whether the monomial is a square, and so never negative.
    pub square: bool,
    /// A variable, and the monomial that it multiplies to give this one.
    pub factors: (usize, usize),
    /// The power of t in it, and its quotient by t.
    by_pivot: (u32, u32),
}

/// The monomial that a term has in a chart, and whether its sign changes.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub monomial: usize,
    pub flipped: bool,
}

#[derive(Clone, Copy)]
pub(super) struct MonomialMultiple {
    pub monomial: u32,
    pub quotient: u32,
    pub exponent: u32,
}

impl CubeChart {
    /// The pivots of charts that cover the domain, the finite chart first.
    pub fn pivots(system: &LaneSystem) -> impl Iterator<Item = Option<Pivot>> {
        let side = |negative| move |variable| Some(Pivot { variable, negative });
        let free = system.unbounded() & !system.floored;
        let far = members(system.unbounded()).map(side(false)).chain(members(free).map(side(true)));
        std::iter::once(None).chain(far)
    }

    /// Fails if forms of `lanes` lanes would be too large, or exponents cannot be packed.
    pub fn new(system: &Arc<LaneSystem>, pivot: Option<Pivot>, lanes: usize) -> Result<Self> {
        let limit = MAX_ENTRIES / lanes;
        let size = system.size();
        // No single exponent exceeds the system's degree, not even that of t.
        let width = system.degree.ilog2() + 1;
        if size as u32 * width > DEGREE_SHIFT {
            return Err(Error::Limit(MONOMIALS));
        }
        let key_of = |i: usize| 1u128 << DEGREE_SHIFT | 1 << (i as u32 * width);
        let exponent = |key: u128, i: usize| (key >> (i as u32 * width)) as u32 % (1 << width);
        let unbounded = system.unbounded();
        let far_degree =
            |m: &Monomial| m.powers().filter(|p| has(unbounded, p.0)).map(|p| p.1).sum::<u32>();

        let mut placed = Vec::new();
        for function in &system.functions {
            let monomials = || function.monomials.iter();
            let top = pivot.and_then(|_| monomials().map(far_degree).max()).unwrap_or(0);
            let place = |m: &Monomial| {
                let key: u128 = m.powers().map(|(i, e)| key_of(i) * u128::from(e)).sum();
                let Some(Pivot { variable, negative }) = pivot else { return (key, false) };
                let (old, new) = (exponent(key, variable), top - far_degree(m));
                let step = key_of(variable);
                (key - step * u128::from(old) + step * u128::from(new), negative && old % 2 == 1)
            };
            placed.push(monomials().map(place).collect::<Vec<_>>());
        }

        let mut keys: Vec<u128> = placed.iter().flatten().map(|place| place.0).collect();
        keys.extend((0..size).map(key_of).chain([0]));
        keys.sort_unstable();
        keys.dedup();
        for i in 0..size {
            let known = keys.len();
            for index in 0..known.min(limit) {
                let key = keys[index];
                let divisors = (1..=exponent(key, i)).map(|e| key - key_of(i) * u128::from(e));
                for divisor in divisors {
                    if keys[..known].binary_search(&divisor).is_ok() {
                        break;
                    }
                    keys.push(divisor);
                }
            }
            keys.sort_unstable();
            if keys.len() > limit {
                return Err(Error::Limit(MONOMIALS));
            }
        }

        let index_of = |key: u128| keys.partition_point(|&other| other < key);
        let mut terms =
            vec![ChartMonomial { square: true, ..ChartMonomial::default() }; keys.len()];
        let mut multiples = vec![Vec::new(); size];
        for (monomial, (term, &key)) in terms.iter_mut().zip(&keys).enumerate() {
            for (i, exponent) in (0..size).map(|i| (i, exponent(key, i))).filter(|p| p.1 > 0) {
                let quotient = index_of(key - key_of(i));
                term.variables |= 1 << i;
                term.degree += exponent;
                term.square &= exponent % 2 == 0;
                term.factors = (i, quotient);
                let (monomial, quotient) = (monomial as u32, quotient as u32);
                multiples[i].push(MonomialMultiple { monomial, quotient, exponent });
                if pivot.is_some_and(|pivot| pivot.variable == i) {
                    term.by_pivot = (exponent, quotient);
                }
            }
        }
        for list in &mut multiples {
            let with = |exponent| list.iter().copied().filter(move |m| m.exponent == exponent);
            *list = (1..=system.degree).rev().flat_map(with).collect();
        }
        let locate = |places: &Vec<(u128, bool)>| {
            places
                .iter()
                .map(|&(key, flipped)| Place { monomial: index_of(key), flipped })
                .collect()
        };
        let places = placed.iter().map(locate).collect_vec();
        let divided = pivot.map_or(0, |pivot| unbounded & !(1 << pivot.variable));
        let degree = terms[terms.len() - 1].degree.max(1);
        let depth = (SPARE_DEPTH + system.spread).min(MAX_DEPTH);
        let min_radius = f64::from_bits((1023 - depth) << 52);
        let system = system.clone();
        Ok(Self { system, pivot, divided, terms, multiples, places, min_radius, degree })
    }

    /// The passes of Horner's rule in one variable. Each finishes the lowest power left.
    #[inline(always)]
    pub fn passes(&self, variable: usize) -> impl ExactSizeIterator<Item = &[MonomialMultiple]> {
        let mut rest = &self.multiples[variable][..];
        (0..rest[0].exponent).map(move |done| {
            rest = &rest[..rest.partition_point(|multiple| multiple.exponent > done)];
            rest
        })
    }

    /// The power of t that divides a function once the pinned variables are put in. Unless that is
    /// divided out, all of infinity is a root.
    pub fn surplus(&self, lane: usize, sides: Sides) -> u32 {
        let (zeros, mut least) = (sides.zeros(), None);
        for place in self.pivot.map_or(&[][..], |_| &self.places[lane]) {
            let term = &self.terms[place.monomial];
            if term.variables & zeros == 0 {
                if term.by_pivot.0 == 0 {
                    return 0;
                }
                least = Some(term.by_pivot.0.min(least.unwrap_or(u32::MAX)));
            }
        }
        least.unwrap_or(0)
    }

    /// The index and the place of each term without a variable that is zero, with the
    /// [`surplus`](Self::surplus) divided out.
    pub fn surviving(&self, lane: usize, sides: Sides) -> impl Iterator<Item = (usize, Place)> {
        let (zeros, surplus) = (sides.zeros(), self.surplus(lane, sides));
        let places = self.places[lane].iter().enumerate();
        places.filter(move |(_, place)| self.terms[place.monomial].variables & zeros == 0).map(
            move |(index, &Place { monomial, flipped })| {
                let lower = |monomial: usize, _| self.terms[monomial].by_pivot.1 as usize;
                (index, Place { monomial: (0..surplus).fold(monomial, lower), flipped })
            },
        )
    }

    /// An enclosure of one y on the part of a box where t > 0.
    pub fn standard(&self, variable: usize, local: impl Fn(usize) -> Interval) -> Interval {
        self.exchange(variable, local, false)
    }

    /// An enclosure of one coordinate on a box of y, unless the box leaves the pivot's half-space.
    pub fn local(&self, variable: usize, standard: &[Interval]) -> Option<Interval> {
        let valid = |pivot: Pivot| (standard[pivot.variable] * pivot.sign()).low > 0.0;
        self.pivot.is_none_or(valid).then(|| self.exchange(variable, |i| standard[i], true))
    }

    /// The change of coordinates is its own inverse, up to where the pivot's sign goes.
    fn exchange(&self, i: usize, from: impl Fn(usize) -> Interval, signed: bool) -> Interval {
        let Some(pivot) = self.pivot else { return from(i) };
        let size = if signed { from(pivot.variable) * pivot.sign() } else { from(pivot.variable) };
        match size.positive_reciprocal() {
            factor if has(self.divided, i) => factor * from(i),
            _ if i != pivot.variable => from(i),
            factor if signed => factor,
            factor => factor * pivot.sign(),
        }
    }
}

impl Pivot {
    fn sign(self) -> Interval {
        Interval::point(if self.negative { -1.0 } else { 1.0 })
    }
}
