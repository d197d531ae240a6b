//! The steps that rule out a second solution at once.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use super::boxes;
use super::listed::{Listed, Obligation};
use super::node::Node;
use super::ranges::{Cut, Ranges};
use super::step::{Step, Summand};
use crate::collecting::Collect;
use crate::interval::Interval;
use crate::matrix::{LinearSolver, Matrix, Ordering, largest, power_of_two};
use crate::method::unique::Decomposition;
use crate::poly::nearest_double;
use crate::problem::{Problem, Relation, termwise};
use crate::{Bounds, Control, Polynomial, Result};

/// The box around the solution of a monotone problem, as a share of each coordinate, or of the largest for one near zero.
const NEIGHBOURHOOD: f64 = 1e-9;

/// A weight is expanded around the middle of the box only if that leaves it this many terms.
const MAX_TERMS: f64 = 10_000.0;

/// The whole proof, where `listed` is one solution of the `pairs`, which are a node with no other fact.
pub(super) fn close(
    pairs: &Node,
    listed: &[Listed],
    control: &Control,
) -> Result<Option<Vec<Step>>> {
    if is_tensor(pairs) {
        Ok(Some(vec![Step::Tensor]))
    } else if let Some(step) = dominant(pairs, control)? {
        Ok(Some(vec![step]))
    } else {
        monotone(pairs, listed, control)
    }
}

fn is_tensor(pairs: &Node) -> bool {
    pairs.ranges.unfixed().into_iter().all(|i| {
        let (rising, falling): (Vec<_>, Vec<_>) =
            pairs.facts[i].terms().partition(|term| *term.1 > 0);
        let highest = falling.first().map_or(0, |term| term.0.degree());
        pairs.pairs[i].lower().is_some_and(|lower| *lower >= 0)
            && pairs.facts[i].constant_term() < 0
            && rising.iter().all(|(m, _)| m.exponent(i) == m.degree() && m.degree() >= highest)
    })
}

/// The weights solve the comparison matrix for a right side of ones.
fn dominant(pairs: &Node, control: &Control) -> Result<Option<Step>> {
    let (size, mut scales, mut rows) = (pairs.pairs.len(), Vec::new(), Vec::new());
    let least = |entry: &Polynomial| termwise(entry, &pairs.pairs);
    for (i, function) in pairs.facts.iter().enumerate() {
        control.check()?;
        let own = function.derivative(i);
        let is_flipped =
            pairs.pairs[i] == Bounds::free() && least(&own).is_none_or(|least| least <= 0);
        let entry = |(j, entry): (usize, Polynomial)| match j == i {
            true => Some((
                j,
                least(&if is_flipped { -entry } else { entry }).filter(|least| *least > 0)?,
            )),
            false => Some((j, -least(&entry)?.abs().max(least(&-entry)?.abs()))),
        };
        let row = match pairs.pairs[i].is_fixed() {
            true => Some(vec![(i, Rational::from(1))]),
            false => function
                .gradient()
                .into_iter()
                .map(entry)
                .collect::<Option<Vec<_>>>()
                .filter(|_| !own.is_zero()),
        };
        let Some(row) = row else { return Ok(None) };
        scales.push(Rational::from(if is_flipped { -1 } else { 1 }));
        rows.push(row);
    }
    let mut matrix = Matrix::new(size);
    rows.iter()
        .for_each(|row| matrix.push(row.iter().map(|(j, entry)| (*j, nearest_double(entry).0))));
    let diagonal = (0..size).map(|i| matrix.diagonal(i)).collect_vec();
    let solved = LinearSolver::new(&matrix, &Ordering::new(&matrix)).solve(&diagonal, control)?;
    let weights = solved
        .into_iter()
        .map(|weight| Rational::try_from(weight).unwrap_or_default())
        .collect_vec();
    let is_dominant = |row: &Vec<(usize, Rational)>| {
        row.iter().map(|(j, entry)| entry * &weights[*j]).sum::<Rational>() > 0
    };
    let holds = weights.iter().all(|weight| *weight > 0) && rows.iter().all(is_dominant);
    Ok(holds.then_some(Step::Dominant { scales, weights }))
}

fn monotone(pairs: &Node, listed: &[Listed], control: &Control) -> Result<Option<Vec<Step>>> {
    let functions = pairs.facts.iter().map(|function| Polynomial::clone(function)).collect_vec();
    let problem = Problem { bounds: pairs.pairs.to_vec(), ..Problem::new(functions) };
    let Some(Decomposition { scales: own, parts, is_strict }) =
        Decomposition::of(&problem, control)?
    else {
        return Ok(None);
    };
    let mut scales = vec![Rational::from(1); problem.size()];
    pairs.ranges.unfixed().into_iter().zip(own).for_each(|(i, scale)| scales[i] = scale);
    let summand = |(whole, matrix): (Polynomial, _)| {
        let root = std::iter::once_with(|| whole.checked_div(&whole.cheaply_square_free()));
        let mut roots = [Some(Polynomial::constant(1))].into_iter().chain(root).flatten();
        let (weight, squared) = roots.find_map(|root| {
            Some((
                whole
                    .checked_div(&root.pow(2))
                    .filter(|weight| is_nonnegative(weight, &pairs.ranges))?,
                root,
            ))
        })?;
        Some(Summand { weight, squared, matrix })
    };
    let Some(summands) = parts.into_iter().map(summand).collect() else { return Ok(None) };
    if is_strict {
        return Ok(Some(vec![Step::Monotone { scales, summands, around: None }]));
    }
    let Some(within) = neighbourhood(&listed[0]) else { return Ok(None) };
    let cuts = within.iter().enumerate().flat_map(|(i, (low, high))| {
        [Cut::new(i, Relation::AtLeast, low.clone()), Cut::new(i, Relation::AtMost, high.clone())]
    });
    let Some(node) = cuts.into_iter().try_fold(pairs.clone(), |node, cut| node.part(&cut)) else {
        return Ok(None);
    };
    let around = Some(Box::new(Obligation { solution: 0, zeros: Vec::new(), within }));
    let first = Step::Monotone { scales, summands, around };
    Ok(boxes::close(&node, listed, control)?
        .map(|steps| [first].into_iter().chain(steps).collect_vec()))
}

fn neighbourhood(point: &Listed) -> Option<Vec<(Rational, Rational)>> {
    let floor = 1e-3 * largest(point.doubles.iter().map(|x| x.size())).clamp(1e-100, 1.0);
    let ends = |x: &Interval| {
        let step = power_of_two(NEIGHBOURHOOD * x.size().max(floor));
        let [low, high] = [(x.low / step).floor() - 1.0, (x.high / step).ceil() + 1.0]
            .map(|end| Rational::try_from(end * step).ok());
        low.zip(high)
    };
    point.doubles.iter().map(ends).collect()
}

/// Whether either enclosure has no negative member.
fn is_nonnegative(polynomial: &Polynomial, ranges: &Ranges) -> bool {
    let centred = || {
        let variables = polynomial.occurring();
        let place = |i: usize| variables.partition_point(|&j| j < i);
        let centre = |i: usize| match (ranges.closure[i].lower(), ranges.closure[i].upper()) {
            (Some(lower), Some(upper)) => (lower + upper) >> 1u32,
            (lower, upper) => lower.or(upper).cloned().unwrap_or_default(),
        };
        let offsets = variables.iter().map(|&i| Bounds {
            lower: ranges.closure[i].lower().map(|lower| lower - centre(i)),
            upper: ranges.closure[i].upper().map(|upper| upper - centre(i)),
        });
        let expanded = polynomial.compose(|i| Polynomial::variable(place(i)) + centre(i));
        Ranges::closed(offsets.collect_vec()).floor(&expanded).is_some()
    };
    ranges.floor(polynomial).is_some() || polynomial.terms_after(|_| 2.0) <= MAX_TERMS && centred()
}
