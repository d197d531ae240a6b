//! Curves of solutions along which the cost falls without end, or towards a value that it need not reach.
//!
//! Each coordinate is a rational function of t, and each condition is checked exactly for all large t. So the
//! curves can be guessed in any way.

use std::cmp::Ordering;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Sign;

use super::rational::RationalGraph;
use super::{Region, Simplified};
use crate::collecting::Collect;
use crate::poly::{Arithmetic, Univariate};
use crate::{Control, Polynomial, Result};

/// A curve is given up once a coordinate has this degree.
const MAX_DEGREE: usize = 40;

/// Up to this many free variables, they move in every combination of ways. Past it they move one at a time.
const MAX_COMBINED: usize = 3;

/// So many variables are each kept free in turn, since the others may be rational functions of that one alone.
const MAX_KEPT: usize = 6;

/// What the cost tends to along some solutions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Escape {
    MinusInfinity,
    Finite(Rational),
}

#[derive(Clone)]
struct Quotient {
    above: Univariate,
    below: Univariate,
}

impl Simplified<'_> {
    /// The lowest limit that is found of the last variable, from a rational point `near` a solution.
    pub fn escape(&self, near: &[Rational], control: &Control) -> Result<Option<Escape>> {
        let region = &self.region;
        let (cost, positive) =
            (region.coordinates.last().cloned().unwrap_or_default(), region.all_positive());
        if region.is_affine() {
            let polyhedron = region.polyhedron(&positive);
            let Some((point, _)) = polyhedron.interior(control)? else { return Ok(None) };
            return Ok(Some(
                polyhedron
                    .infimum(&cost, &point, control)?
                    .map_or(Escape::MinusInfinity, Escape::Finite),
            ));
        }
        let along = |kept| {
            region.escape_along(
                &RationalGraph::of_some(region.equations.iter(), region.variables(), kept),
                near,
                &cost,
                control,
            )
        };
        let limits =
            [None].into_iter().chain((0..region.variables().min(MAX_KEPT)).map(Some)).map(along);
        Ok(limits.try_collect_vec()?.into_iter().flatten().min())
    }
}

impl Region {
    fn escape_along(
        &self,
        graph: &RationalGraph,
        near: &[Rational],
        cost: &Polynomial,
        control: &Control,
    ) -> Result<Option<Escape>> {
        let free = (0..self.variables())
            .filter(|i| graph.dependent.iter().all(|own| own.0 != *i))
            .collect_vec();
        let start = self.origins.iter().map(|origin| origin.at(near)).collect_vec();
        let ways = free.iter().map(|&i| self.ways(i, &start[i])).collect_vec();
        let mut choices = vec![vec![0; free.len()]];
        for k in 0..free.len() {
            let bases =
                choices[..if free.len() <= MAX_COMBINED { choices.len() } else { 1 }].to_vec();
            choices.extend(bases.iter().flat_map(|base| {
                (1..ways[k].len()).map(move |way| [&base[..k], &[way], &base[k + 1..]].concat())
            }));
        }
        choices.push(vec![1; free.len()]);
        let mut lowest = None;
        for choice in choices {
            control.check()?;
            let mut curve = vec![Quotient::rounded(&Rational::default(), 0); self.variables()];
            free.iter()
                .zip(&ways)
                .zip(choice)
                .for_each(|((&i, ways), way)| curve[i] = ways[way].clone());
            let limit = self.completed(curve, graph).and_then(|curve| cost.at(&curve).limit());
            lowest = lowest.into_iter().chain(limit).min();
        }
        Ok(lowest)
    }

    /// What a free variable may do: stay, go outward in proportion, grow either way, or tend to 0 or to a boundary of its own.
    fn ways(&self, variable: usize, start: &Rational) -> Vec<Quotient> {
        let (t, one) = (Univariate::variable(), Univariate::constant(1));
        let whole = |above: Univariate| Quotient { above, below: one.clone() };
        let mut ways = vec![
            whole(Univariate::constant(start.clone())),
            whole(&t * start),
            whole(t.clone()),
            whole(-&t),
            whole(t.pow(2)),
        ];
        let own = self
            .positive
            .iter()
            .chain(&self.nonnegative)
            .filter(|p| p.degree() == 1 && p.occurring() == [variable]);
        for end in own
            .map(|p| -p.constant_term() / p.derivative(variable).constant_term())
            .chain([Rational::default()])
        {
            ways.extend([1, -1].map(|side| Quotient {
                above: &t * &end + Univariate::constant(side),
                below: t.clone(),
            }));
            ways.push(whole(Univariate::constant(end)));
        }
        ways
    }

    /// With the dependent variables too, if it lies in the region for all large t.
    fn completed(&self, mut curve: Vec<Quotient>, graph: &RationalGraph) -> Option<Vec<Quotient>> {
        for (i, quotient) in &graph.dependent {
            let [above, below] = quotient.each_ref().map(|p| p.at(&curve));
            curve[*i] =
                Quotient::reduced(&above.above * &below.below, &above.below * &below.above)?;
        }
        let all = |list: &[Polynomial], test: fn(Ordering) -> bool| {
            list.iter().all(|p| test(p.at(&curve).sign()))
        };
        (all(&self.all_positive(), Ordering::is_gt)
            && all(&self.nonnegative, Ordering::is_ge)
            && all(&self.equations, Ordering::is_eq))
        .then_some(curve)
    }
}

impl Quotient {
    fn reduced(above: Univariate, below: Univariate) -> Option<Self> {
        let common = (!below.is_zero()).then(|| above.gcd(&below))?;
        let [above, below] = [above, below].map(|part| {
            part.div_rem(&common)
                .ok()
                .map(|division| division.0)
                .filter(|part| part.degree() <= MAX_DEGREE)
        });
        Some(Self { above: above?, below: below? })
    }

    fn leading(&self) -> Rational {
        self.above.coefficient(self.above.degree()) / self.below.coefficient(self.below.degree())
    }

    /// For all large t.
    fn sign(&self) -> Ordering {
        self.leading().sign()
    }

    /// Unless it grows without bound.
    fn limit(&self) -> Option<Escape> {
        match self.above.degree().cmp(&self.below.degree()) {
            Ordering::Less => Some(Escape::Finite(Rational::default())),
            Ordering::Equal => Some(Escape::Finite(self.leading())),
            Ordering::Greater => self.sign().is_lt().then_some(Escape::MinusInfinity),
        }
    }
}

impl Arithmetic for Quotient {
    fn rounded(value: &Rational, _: u64) -> Self {
        Self { above: Univariate::constant(value.clone()), below: Univariate::constant(1) }
    }

    fn plus(self, other: &Self, _: u64) -> Self {
        match self.below == other.below {
            true => Self { above: self.above + &other.above, ..self },
            false => Self {
                above: self.above * &other.below + &other.above * &self.below,
                below: self.below * &other.below,
            },
        }
    }

    fn times_power(self, base: &Self, exponent: u32, _: u64) -> Self {
        Self {
            above: self.above * base.above.pow(exponent),
            below: self.below * base.below.pow(exponent),
        }
    }
}
