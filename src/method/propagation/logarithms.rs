//! A second relaxation, in the logarithms of the positive variables.
//!
//! There a product of powers is linear, and a sum of such products is convex and nearly linear over orders of
//! magnitude. `docs/proofs/search.md` has the argument.

use super::cell::{SparseCell, permitted_values};
use super::network::Network;
use super::relaxation::Relaxation;
use crate::collecting::Collect;
use crate::expr::Elementary::{self, Exp, Log};
use crate::interval::{ElementaryRow, Interval, System};
use crate::problem::{Problem, SideSet};
use crate::{Bounds, Control, Polynomial, Rational, Side};

/// A row costs its terms times its variables, so a longer one is left out.
const MAX_TERMS: usize = 64;

/// A cell is relaxed if the ends of a positive variable differ by this factor. On narrower ranges the plain
/// relaxation is as good.
const WIDE: f64 = 2.0;

/// Weights are multiples of one over this, so that their sum is exact.
const WEIGHT_STEPS: f64 = (1u64 << 30) as f64;

/// The work of one term, which takes three logarithms or exponentials in intervals.
const TERM_WORK: u64 = 30;

/// The functions that are sums of products of powers, each with its row.
pub(super) struct PowerSums(Vec<(usize, PowerSum)>);

struct PowerSum {
    variables: Vec<usize>,
    terms: Vec<Term>,
}

struct Term {
    coefficient: Interval,
    /// Of its size.
    logarithm: Interval,
    /// The place of each of its variables, with the exponent. Last is that exponent again, if it is whole.
    powers: Vec<(usize, Interval, Option<u32>)>,
}

/// An affine function of the offsets of the logarithms from their centre, for the variables of one row.
#[derive(Clone)]
struct Plane {
    height: Interval,
    slopes: Vec<Interval>,
}

/// Whether logarithms pay. With polynomials, quotients and square roots alone they only cost time.
pub(super) fn has_real_powers(problem: &Problem) -> bool {
    problem.elementary.values().any(|function| matches!(function, Elementary::Power(_)))
        || (problem.shown()..problem.size()).any(|i| problem.functions[i].degree_in(i) > 2)
}

impl PowerSums {
    pub fn new(system: &System) -> Self {
        let sum = |row: usize| match system.elementary.get(&row) {
            None => Some(PowerSum::new(&system.functions[row], None)),
            // For a positive y, y − b^r is zero where b − y^(1/r) is.
            Some(ElementaryRow { value, function: Elementary::Power(r), argument })
                if *r.exact != 0 && system.bounds[row] == Bounds::free() =>
            {
                let root = Interval::of(&(Rational::from(1) / &*r.exact));
                Some(PowerSum::new(argument, Some((value.as_variable()?, root))))
            }
            Some(_) => None,
        };
        let short = (0..system.functions.len())
            .filter(|&row| system.functions[row].terms().len() <= MAX_TERMS);
        Self(short.filter_map(|row| Some((row, sum(row)?))).collect())
    }

    /// Narrows the positive variables of a cell; `None` if it holds no solution.
    pub fn narrow(
        &self,
        network: &Network,
        cell: &mut SparseCell,
        work: &mut u64,
        control: &Control,
    ) -> Option<()> {
        let is_positive = (0..cell.ranges.len())
            .map(|i| {
                cell.ranges[i].low > 0.0
                    || cell.options[i] == SideSet::only(Side::Inside)
                        && network.bounds[i][0] == Interval::ZERO
            })
            .collect_vec();
        let is_wide = |i: usize| is_positive[i] && cell.ranges[i].high > WIDE * cell.ranges[i].low;
        if !cell.open_variables().any(is_wide) {
            return Some(());
        }
        let mut logarithms = cell.clone();
        for (range, &is_positive) in logarithms.ranges.iter_mut().zip(&is_positive) {
            *range = if is_positive { Log.range(*range) } else { Interval::ZERO };
        }
        let mut relaxation = Relaxation::new(network, &logarithms, control);
        let mut add_row = |(row, sum): &(usize, PowerSum)| {
            *work += TERM_WORK * sum.terms.len() as u64;
            let permitted = permitted_values(cell.options[*row]);
            sum.relax(permitted, &cell.ranges, &is_positive, &mut relaxation)
        };
        let outcome = self.0.iter().try_for_each(&mut add_row);
        let outcome =
            outcome.and_then(|()| relaxation.restore(0)).and_then(|()| relaxation.narrow(|_| true));
        *work += relaxation.work();
        outcome?;
        for i in (0..is_positive.len()).filter(|&i| is_positive[i]) {
            cell.ranges[i] = cell.ranges[i].intersection(Exp.range(relaxation.range(i)))?;
        }
        Some(())
    }
}

impl PowerSum {
    /// A polynomial, less a real power of one variable if there is one.
    fn new(polynomial: &Polynomial, less: Option<(usize, Interval)>) -> Self {
        let mut variables = polynomial.occurring();
        variables.extend(less.map(|power| power.0).filter(|i| !variables.contains(i)));
        let place = |i: usize| variables.iter().position(|&own| own == i).unwrap_or(0);
        let term = |coefficient: Interval, powers| Term {
            coefficient,
            logarithm: Log.range(coefficient.abs()),
            powers,
        };
        let whole = polynomial.terms().map(|(monomial, c)| {
            let powers =
                monomial.powers().map(|(i, e)| (place(i), Interval::point(e.into()), Some(e)));
            term(Interval::of(c), powers.collect())
        });
        let real = less.map(|(i, r)| term(Interval::point(-1.0), vec![(place(i), r, None)]));
        Self { terms: whole.chain(real).collect(), variables }
    }

    /// Adds what follows if its value is `permitted`: the positive terms outweigh the negative ones, or the reverse.
    fn relax(
        &self,
        permitted: Interval,
        ranges: &[Interval],
        is_positive: &[bool],
        relaxation: &mut Relaxation<'_>,
    ) -> Option<()> {
        let (centre, offsets): (Vec<_>, Vec<_>) =
            self.variables.iter().map(|&i| relaxation.centre_and_offsets(i)).unzip();
        let (mut sides, mut rest) = ([Vec::new(), Vec::new()], Interval::ZERO);
        for term in &self.terms {
            let is_smooth = term.powers.iter().all(|power| is_positive[self.variables[power.0]]);
            if is_smooth && !term.powers.is_empty() && term.logarithm.is_bounded() {
                sides[usize::from(term.coefficient.high < 0.0)].push(term.plane(&centre));
                continue;
            } else if term.powers.iter().any(|power| power.2.is_none()) {
                return Some(());
            }
            let powers =
                term.powers.iter().filter_map(|&(k, _, e)| Some(ranges[self.variables[k]].pow(e?)));
            rest = rest + powers.fold(term.coefficient, |product, power| product * power);
        }
        // The other terms count as one constant, which is the most lenient that they allow.
        let [positive, negative] = sides;
        let mut add = |rest: Interval, wanted: Interval| {
            let mut sides = [positive.clone(), negative.clone()];
            if rest != Interval::ZERO {
                let slopes = vec![Interval::ZERO; centre.len()];
                sides[usize::from(rest.high < 0.0)]
                    .push(Plane { height: Log.range(rest.abs()), slopes });
            }
            if sides.iter().any(Vec::is_empty) || !rest.is_bounded() {
                return Some(());
            }
            let [mut plane, other] = sides.map(|terms| log_of_sum(&terms, &offsets));
            plane.add(&other, -1.0);
            let mut slopes = self.variables.iter().copied().zip(plane.slopes).collect_vec();
            slopes.retain(|slope| slope.1 != Interval::ZERO);
            relaxation.add_row(&mut slopes, wanted - plane.height)
        };
        if positive.is_empty() && negative.is_empty() || permitted == Interval::ALL {
            Some(())
        } else if rest == Interval::ZERO || rest.width() < 1e-12 * rest.size() {
            add(rest, permitted)
        } else {
            let above = Interval { low: 0.0, high: f64::INFINITY };
            let ends = [(rest.high, above), (rest.low, -above)];
            let mut wanted = ends.into_iter().filter(|end| end.1.contains(permitted));
            wanted.try_for_each(|(end, sign)| add(Interval::point(end), sign))
        }
    }
}

impl Term {
    /// The logarithm of its size.
    fn plane(&self, centre: &[f64]) -> Plane {
        let mut plane =
            Plane { height: self.logarithm, slopes: vec![Interval::ZERO; centre.len()] };
        for &(place, exponent, _) in &self.powers {
            plane.height = plane.height + exponent * centre[place];
            plane.slopes[place] = exponent;
        }
        plane
    }
}

impl Plane {
    fn zero(size: usize) -> Self {
        Self { height: Interval::ZERO, slopes: vec![Interval::ZERO; size] }
    }

    fn add(&mut self, other: &Self, factor: f64) {
        self.height = self.height + other.height * factor;
        for (own, &other) in self.slopes.iter_mut().zip(&other.slopes) {
            if other != Interval::ZERO {
                *own = *own + other * factor;
            }
        }
    }

    fn range(&self, offsets: &[Interval]) -> Interval {
        let changes = self.slopes.iter().zip(offsets).map(|(&slope, &offset)| slope * offset);
        changes.fold(self.height, |sum, change| sum + change)
    }
}

/// A plane whose height is wide enough to hold the logarithm of the sum of the exponentials of `terms`.
fn log_of_sum(terms: &[Plane], offsets: &[Interval]) -> Plane {
    if let [only] = terms {
        return only.clone();
    }
    let (mut mean, mut entropy) = (Plane::zero(offsets.len()), Interval::ZERO);
    for (term, weight) in terms.iter().zip(weights(terms)).filter(|own| own.1 > 0.0) {
        mean.add(term, weight);
        entropy = entropy - Log.range(Interval::point(weight)) * weight;
    }
    // Each exponential of a term less the mean lies below its chord.
    let mut chords = Plane::zero(offsets.len());
    for term in terms {
        let mut excess = term.clone();
        excess.add(&mean, -1.0);
        let Interval { low, high } = excess.range(offsets);
        let slope = (high.exp() - low.exp()) / (high - low);
        if !(slope.is_finite() && low.is_finite()) {
            chords.height = chords.height + Exp.range(Interval { low, high });
            continue;
        }
        let lift = |end: f64| Exp.range(Interval::point(end)) - Interval::point(end) * slope;
        chords.add(&excess, slope);
        chords.height = chords.height + lift(low).hull(lift(high));
    }
    let high =
        Some(chords.range(offsets).high).filter(|&high| high >= 1.0).unwrap_or(f64::INFINITY);
    let most = Log.range(Interval { low: 1.0, high }).high;
    mean.height = mean.height + Interval { low: entropy.low, high: most.max(entropy.low) };
    mean
}

/// About each term's share of the sum at the centre. They are not negative, and their sum is exactly 1.
fn weights(terms: &[Plane]) -> Vec<f64> {
    let heights = terms.iter().map(|term| term.height.middle()).collect_vec();
    let top = (0..terms.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0);
    let size = |height: &f64| (height - heights[top]).exp();
    let total: f64 = heights.iter().map(size).sum();
    let share = |height| ((size(height) / total * WEIGHT_STEPS).floor() / WEIGHT_STEPS).max(0.0);
    let mut weights = heights.iter().map(share).collect_vec();
    weights[top] = 0.0;
    weights[top] = 1.0 - weights.iter().sum::<f64>();
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plane_holds_the_logarithm_of_the_sum() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (count, radius) = (random.usize(1..6), 10f64.powi(random.i32(-6..3)));
            let mut draw = |size: f64| size * (2.0 * random.f64() - 1.0);
            let terms = (0..count)
                .map(|_| Plane {
                    height: Interval::point(draw(30.0)),
                    slopes: vec![Interval::point(draw(2.0)), Interval::point(draw(2.0))],
                })
                .collect_vec();
            let plane = log_of_sum(&terms, &[Interval { low: -radius, high: radius }; 2]);
            assert!(radius > 1e-3 || plane.height.width() < 1e-7 + 100.0 * radius * radius);
            for point in
                [[draw(radius), draw(radius)], [radius, radius], [radius, -radius], [0.0; 2]]
            {
                let point = point.map(Interval::point);
                let sum = terms
                    .iter()
                    .fold(Interval::ZERO, |sum, term| sum + Exp.range(term.range(&point)));
                assert!(plane.range(&point).meets(Log.range(sum)));
            }
        }
    }
}
