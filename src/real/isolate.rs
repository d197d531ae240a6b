//! Real root isolation by Descartes' rule of signs and bisection.

use std::cmp::Ordering;
use std::sync::Arc;

use malachite::base::num::arithmetic::traits::{FloorLogBase2, Reciprocal};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Rational};
use rayon::prelude::*;

use super::bernstein::Bernstein;
use super::root::{Root, sign_at};
use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Control, Result};

/// Below this degree, the four ranges are not worth a task each.
const PARALLEL_DEGREE: usize = 40;

/// A root itself, twice, or an interval around it whose ends are not roots.
type RootInterval = (Rational, Rational);

/// The real roots of a square-free, non-zero polynomial, in increasing order.
pub(crate) fn isolate(polynomial: &IntegerPolynomial, control: &Control) -> Result<Vec<Root>> {
    let coefficients = polynomial.coefficients_asc();
    let mut intervals: Vec<RootInterval> = Vec::new();
    if let [constant, slope] = coefficients {
        let root = -Rational::from_integers_ref(constant, slope);
        intervals.push((root.clone(), root));
    } else {
        let landmarks = [-1, 0, 1].map(Rational::from).into_iter();
        intervals
            .extend(landmarks.filter(|t| sign_at(coefficients, t).is_eq()).map(|t| (t.clone(), t)));
        let ranges = [(false, false), (false, true), (true, false), (true, true)];
        let per_task = if coefficients.len() < PARALLEL_DEGREE { ranges.len() } else { 1 };
        let found = ranges
            .into_par_iter()
            .with_min_len(per_task)
            .map(|(negative, large)| in_range(coefficients, negative, large, control));
        intervals.extend(found.collect::<Result<Vec<_>>>()?.into_iter().flatten());
    }
    intervals.arrange();
    let polynomial = Arc::new(polynomial.clone());
    Ok(intervals
        .into_iter()
        .map(|(low, high)| Root::new(Arc::clone(&polynomial), low, high))
        .collect())
}

/// The roots in (0, 1), (1, ∞) or their mirror images, each range mapped to (0, 1).
fn in_range(
    p: &[Integer],
    negative: bool,
    large: bool,
    control: &Control,
) -> Result<Vec<RootInterval>> {
    let mirrored =
        p.iter().enumerate().map(|(k, c)| if negative && k % 2 == 1 { -c } else { c.clone() });
    let mut mapped = mirrored.skip_while(|c| *c == 0).collect_vec();
    if large {
        mapped.reverse();
    }
    if variations(mapped.iter().map(|c| c.cmp(&Integer::ZERO))) == 0 {
        return Ok(Vec::new());
    }
    let back = |t: Rational| {
        let t = if large { t.reciprocal() } else { t };
        if negative { -t } else { t }
    };
    let ordered = |(a, b): RootInterval| {
        if large == negative { (back(a), back(b)) } else { (back(b), back(a)) }
    };
    Ok(in_unit_interval(&mapped, control)?.into_iter().map(ordered).collect_vec())
}

/// The interval (index, index + 1)/2^depth.
struct DyadicInterval {
    index: Integer,
    depth: u64,
    precision: u64,
    coefficients: Option<Bernstein>,
}

fn in_unit_interval(p: &[Integer], control: &Control) -> Result<Vec<RootInterval>> {
    // Between the roots, values commonly fall below those at the ends by two bits a degree.
    let precision_step = 2 * p.len() as u64 + 64;
    let mut found = Vec::new();
    let mut stack = vec![DyadicInterval {
        index: Integer::ZERO,
        depth: empty_halvings(p),
        precision: 0,
        coefficients: None,
    }];
    while let Some(DyadicInterval { index, depth, mut precision, coefficients }) = stack.pop() {
        control.check()?;
        let inherited = coefficients.map(|coefficients| {
            let signs = coefficients.signs();
            (coefficients, signs)
        });
        let (coefficients, signs) = match inherited.filter(|(_, signs)| are_enough(signs)) {
            Some(inherited) => inherited,
            None => {
                precision += precision_step;
                Bernstein::new(p, (&index, depth), precision, control)?
            }
        };
        let at =
            |offset: i32| Rational::from((&index << 1u32) + Integer::from(offset)) >> (depth + 1);
        match variations(signs.iter().flatten().copied()) {
            0 => {}
            1 => found.push(off_the_ends(p, (at(0), at(2)), &signs, control)?),
            _ => {
                let [left, right] = coefficients.split(control)?;
                if right.signs()[0].is_none() && sign_at(p, &at(1)).is_eq() {
                    found.push((at(1), at(1)));
                }
                for (half, offset) in [(left, Integer::ZERO), (right, Integer::ONE)] {
                    let index = (&index << 1u32) + offset;
                    stack.push(DyadicInterval {
                        index,
                        depth: depth + 1,
                        precision,
                        coefficients: Some(half),
                    });
                }
            }
        }
    }
    Ok(found)
}

/// Whether these signs decide what to do with an interval.
fn are_enough(signs: &[Option<Ordering>]) -> bool {
    signs.iter().all(Option::is_some) || variations(signs.iter().flatten().copied()) > 1
}

fn variations(signs: impl Iterator<Item = Ordering>) -> usize {
    let mut signs = signs.filter(|sign| sign.is_ne());
    let Some(mut last) = signs.next() else { return 0 };
    signs.filter(|&sign| std::mem::replace(&mut last, sign) != sign).count()
}

/// How often (0, 1) can be halved with no root lost. Every root is below twice the largest
/// |p_k / p_n|^(1/(n - k)), by Fujiwara's bound.
fn empty_halvings(p: &[Integer]) -> u64 {
    let leading = p.last().map_or(0, SignificantBits::significant_bits);
    let lower = p.iter().rev().zip(0..).skip(1).filter(|term| *term.0 != 0);
    let rates = lower.map(|(c, gap)| leading.saturating_sub(c.significant_bits() + 1) / gap);
    rates.min().unwrap_or(0).saturating_sub(2)
}

/// Shrinks an interval with one root inside until neither end is another root, and both are of
/// about the same size.
fn off_the_ends(
    p: &[Integer],
    (mut low, mut high): RootInterval,
    signs: &[Option<Ordering>],
    control: &Control,
) -> Result<RootInterval> {
    let below_root = signs.iter().flatten().copied().find(|sign| sign.is_ne());
    let [mut low_is_root, mut high_is_root] =
        [signs.first(), signs.last()].map(|end| end == Some(&Some(Ordering::Equal)));
    loop {
        control.check()?;
        // A tiny root is found by its exponent, which is doubled and then bisected.
        let top = high.floor_log_base_2();
        let middle = match (low != 0).then(|| low.floor_log_base_2()) {
            None => Rational::ONE << (2 * top - 1),
            Some(bottom) if top - bottom > 1 => Rational::ONE << ((top + bottom) >> 1),
            _ if low_is_root || high_is_root => (&low + &high) >> 1u32,
            _ => return Ok((low, high)),
        };
        match sign_at(p, &middle) {
            Ordering::Equal => return Ok((middle.clone(), middle)),
            sign if Some(sign) == below_root => (low, low_is_root) = (middle, false),
            _ => (high, high_is_root) = (middle, false),
        }
    }
}
