//! Points of a polyhedron: in its relative interior, and of least norm.

use malachite::Rational;

use super::lemke;
use super::tableau::{Tableau, Unknown};
use crate::collecting::Collect;
use crate::{Bounds, Control, Polynomial, Result};

/// The points at which affine forms are zero, non-negative and positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Polyhedron<'a> {
    pub variables: usize,
    pub equations: &'a [Polynomial],
    pub nonnegative: &'a [Polynomial],
    pub positive: &'a [Polynomial],
}

impl Polyhedron<'_> {
    /// A point of the relative interior and the dimension, or `None` if there is no point.
    pub fn interior(&self, control: &Control) -> Result<Option<(Vec<Rational>, usize)>> {
        let Some(mut tableau) = self.closure(control)? else { return Ok(None) };
        let (mut tight, mut loose) = (Vec::new(), Vec::new());
        for (slack, form) in self.inequalities().enumerate() {
            control.check_every(slack)?;
            if tableau.can_be_positive(slack, control)? {
                loose.push(form);
            } else if slack < self.positive.len() {
                return Ok(None);
            } else {
                tableau.force_zero(slack, control)?;
                tight.push(form);
            }
        }
        let dimension = tableau.columns.len();
        if dimension > 0 {
            // Maximise a margin, of at most 1, by which all the loose inequalities hold.
            let margin = Polynomial::variable(self.variables);
            let mut slacks = vec![1 - &margin];
            slacks.extend(loose.into_iter().map(|form| form - &margin));
            let variables = Vec::from_iter(0..=self.variables);
            let equations = self.equations.iter().chain(tight);
            let lifted =
                Tableau::feasible(&variables, equations, slacks.iter().enumerate(), control)?;
            let Some(lifted) = lifted else { return Ok(None) };
            tableau = lifted;
            if let Some(r) = tableau.row(Unknown::Slack(0)) {
                tableau.approach_zero(r, control)?;
            }
        }
        let point = (0..self.variables).map(|i| tableau.value(Unknown::Variable(i))).collect_vec();
        Ok(Some((point, dimension)))
    }

    /// A minimiser of the sum of squares of the affine `coordinates`, with `positive` read as
    /// non-negative, or `None` if there is no point. All minimisers have the same `coordinates`.
    pub fn nearest(
        &self,
        coordinates: &[Polynomial],
        control: &Control,
    ) -> Result<Option<Vec<Rational>>> {
        let Some(tableau) = self.closure(control)? else { return Ok(None) };
        let expression = |label| control.check().map(|()| tableau.expression(label));
        let x = (0..self.variables).map(Unknown::Variable).map(expression);
        let x = x.try_collect_vec()?;

        // The optimality conditions, in the columns and a multiplier for each slack row, are a
        // monotone complementarity problem.
        let mut functions = vec![Polynomial::default(); tableau.columns.len()];
        let mut add_gradient = |form: &Polynomial, weight: &Polynomial| {
            for j in form.occurring() {
                control.check()?;
                functions[j] += form.derivative(j) * weight;
            }
            control.check()
        };
        for coordinate in coordinates {
            let coordinate = coordinate.compose(|i| x[i].clone());
            add_gradient(&coordinate, &coordinate)?;
        }
        let binding = tableau.slacks().filter(|(_, row)| row.entries.iter().any(|a| *a < 0));
        let slacks = binding.map(|(_, row)| Ok(expression(row.label)?.primitive()));
        let slacks = slacks.try_collect_vec()?;
        for (k, slack) in slacks.iter().enumerate() {
            add_gradient(slack, &-Polynomial::variable(tableau.columns.len() + k))?;
        }
        functions.extend(slacks);
        let is_line = |j| matches!(tableau.columns.get(j), Some(Unknown::Variable(_)));
        let range = |j| if is_line(j) { Bounds::free() } else { Bounds::default() };
        let bounds = (0..functions.len()).map(range).collect_vec();
        let optimum = lemke::solve_monotone(&functions, &bounds, control)?;
        Ok(optimum.map(|columns| x.iter().map(|x| x.at(&columns)).collect_vec()))
    }

    /// The infimum of an affine form, given one `point` of the polyhedron; `None` if there is no lower bound.
    pub fn infimum(
        &self,
        form: &Polynomial,
        point: &[Rational],
        control: &Control,
    ) -> Result<Option<Rational>> {
        let slopes = |list: &[Polynomial]| list.iter().map(|p| p.homogeneous_part(1)).collect_vec();
        let equations = [slopes(self.equations), vec![form.homogeneous_part(1) + 1]].concat();
        let nonnegative = [slopes(self.nonnegative), slopes(self.positive)].concat();
        if (Polyhedron { equations: &equations, nonnegative: &nonnegative, positive: &[], ..*self })
            .closure(control)?
            .is_some()
        {
            return Ok(None);
        }
        // One more inequality holds the form above a level that falls, until the form cannot reach it.
        let (variables, mut depth) =
            (Vec::from_iter(0..self.variables), Rational::from(1u64 << 32));
        loop {
            let above = form - form.at(point) + &depth;
            let slacks = [&above].into_iter().chain(self.inequalities()).enumerate();
            let Some(mut tableau) = Tableau::feasible(&variables, self.equations, slacks, control)?
            else {
                return Ok(None);
            };
            if let Some(r) = tableau.row(Unknown::Slack(0))
                && !tableau.approach_zero(r, control)?
            {
                return Ok(Some(tableau.value(Unknown::Slack(0)) + form.at(point) - depth));
            }
            depth = &depth * &depth;
        }
    }

    fn inequalities(&self) -> impl Iterator<Item = &Polynomial> {
        self.positive.iter().chain(self.nonnegative)
    }

    fn closure(&self, control: &Control) -> Result<Option<Tableau>> {
        let variables = Vec::from_iter(0..self.variables);
        Tableau::feasible(&variables, self.equations, self.inequalities().enumerate(), control)
    }
}
