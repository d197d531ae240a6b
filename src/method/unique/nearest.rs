//! The point of least norm in a large polyhedron. Doubles guess which conditions hold it, and exact
//! multipliers prove that it is the nearest.

use std::sync::Arc;

use malachite::Rational;

use super::polyhedron::OffsetPolyhedron;
use crate::answer::Sample;
use crate::collecting::Collect;
use crate::interval::System;
use crate::matrix::solve_by_lifting;
use crate::method::local::{Guess, Locator};
use crate::problem::Problem;
use crate::{Bounds, Polynomial, Result, Side};

/// A guess is wrong only in conditions that are nearly degenerate, and few changes mend that.
const CORRECTIONS: usize = 8;
const ATTEMPTS: u64 = 4;

/// The optimality conditions of half a sum of squares on a polyhedron.
///
/// Their unknowns are t, then each form in several entries of t, and then the multipliers. With those forms put
/// in, the gradient would be dense. The symbols follow the unknowns.
struct LeastSquares<'a> {
    polyhedron: &'a OffsetPolyhedron<'a>,
    /// The forms in t and the symbols that are squared: those in one entry of t, and those in several.
    short: Vec<Polynomial>,
    long: Vec<Polynomial>,
}

impl OffsetPolyhedron<'_> {
    /// The point at which the squares of `measured` have the least sum, if that is found and proved.
    /// They are functions of the problem's variables that tell all its solutions apart.
    pub fn nearest(&mut self, measured: &[Polynomial]) -> Result<Option<Sample>> {
        let forms: Option<Vec<_>> = measured.iter().map(|function| self.affine(function)).collect();
        let Some(forms) = forms else { return Ok(None) };
        let (long, short) = forms
            .into_iter()
            .partition(|form| form.occurring().partition_point(|&j| j < self.dimension) > 1);
        LeastSquares { polyhedron: self, short, long }.solve()
    }
}

impl LeastSquares<'_> {
    fn solve(&self) -> Result<Option<Sample>> {
        let (polyhedron, first) = (self.polyhedron, self.first_multiplier());
        let all = (0..polyhedron.conditions.len()).collect_vec();
        let Some(guess) = self.guess(&all)? else { return Ok(None) };
        let mut active = all.clone();
        active.retain(|&k| guess.face[first + k] == Side::Inside);
        for _ in 0..CORRECTIONS {
            let (equations, unknowns) = (self.equations(&active), first + active.len());
            // A multiplier that the equations leave free keeps its estimate.
            let estimate = |&k: &usize| Rational::try_from(guess.point[first + k] as f32).ok();
            let mut defaults = vec![Rational::default(); first];
            defaults.extend(active.iter().map(|k| estimate(k).unwrap_or_default()));
            let symbol = |j: usize| j - unknowns + polyhedron.dimension;
            let lifted = solve_by_lifting(&equations, &defaults, polyhedron.hull.control)?;
            let values = lifted.iter().map(|value| value.renamed(symbol)).collect_vec();
            let (t, mut next) = (&values[..polyhedron.dimension], Vec::new());
            for &k in &all {
                let slack = polyhedron.sign_of(&polyhedron.at(&polyhedron.slack(k), t))?;
                let holds = match active.binary_search(&k) {
                    Ok(place) if slack.is_eq() => {
                        polyhedron.sign_of(&values[first + place])?.is_ge()
                    }
                    _ => slack.is_lt(),
                };
                next.extend(holds.then_some(k));
            }
            if next == active {
                let value = |j: usize| {
                    values.get(j).cloned().unwrap_or_else(|| Polynomial::variable(symbol(j)))
                };
                for equation in &equations[..first] {
                    if polyhedron.sign_of(&equation.compose(value))?.is_ne() {
                        return Ok(None);
                    }
                }
                return polyhedron.if_feasible(t);
            }
            active = next;
        }
        Ok(None)
    }

    fn first_multiplier(&self) -> usize {
        self.polyhedron.dimension + self.long.len()
    }

    /// One for each unknown, where these conditions have multipliers.
    fn equations(&self, conditions: &[usize]) -> Vec<Polynomial> {
        let (dimension, first) = (self.polyhedron.dimension, self.first_multiplier());
        let unknowns = first + conditions.len();
        let spread = |form: &Polynomial| {
            form.renamed(|j| if j < dimension { j } else { j - dimension + unknowns })
        };
        let mut summands = vec![Vec::new(); dimension];
        let mut add_slopes = |form: &Polynomial, weight: Polynomial| {
            for (j, slope) in form.gradient().into_iter().filter(|entry| entry.0 < dimension) {
                summands[j].push(slope * &weight);
            }
        };
        self.short.iter().for_each(|form| add_slopes(form, spread(form)));
        let mut rest = Vec::new();
        for (unknown, form) in (dimension..).map(Polynomial::variable).zip(&self.long) {
            rest.push(&unknown - spread(form));
            add_slopes(form, unknown);
        }
        for (multiplier, &k) in (first..).map(Polynomial::variable).zip(conditions) {
            rest.push(spread(&self.polyhedron.slack(k)));
            add_slopes(&self.polyhedron.conditions[k].slope, -multiplier);
        }
        summands.into_iter().map(|sum| sum.into_iter().sum()).chain(rest).collect_vec()
    }

    /// Solves them in doubles, with a multiplier for each of `all` the conditions.
    fn guess(&self, all: &[usize]) -> Result<Option<Guess>> {
        let (polyhedron, zero, equations) =
            (self.polyhedron, Rational::default(), self.equations(all));
        let unknowns = equations.len();
        let rounded = |form: &Polynomial| {
            let offset = form.specialize(|j| (j < unknowns).then_some(&zero));
            let value = polyhedron.rough(&offset.renamed(|j| j - unknowns + polyhedron.dimension));
            form - &offset + Rational::try_from(value).unwrap_or_default()
        };
        let mut problem = Problem::new(equations.iter().map(rounded).collect_vec());
        problem.bounds[..self.first_multiplier()].fill(Bounds::free());
        let locator = Locator::new(&problem, &Arc::new(System::of(&problem)));
        (0..ATTEMPTS)
            .find_map(|number| locator.attempt(number, polyhedron.hull.control).transpose())
            .transpose()
    }
}
