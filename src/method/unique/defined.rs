//! Variables that stand for sums, as the flow on a link does for those of its routes.
//!
//! Such a model is monotone only in the other variables. For the proof alone, each is made a kept sum.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::Reciprocal;

use super::binding::{Monotone, Part};
use super::graph;
use crate::collecting::Collect;
use crate::expr::{Helper, Operation};
use crate::order::Monomial;
use crate::problem::{Problem, termwise};
use crate::{Bounds, Control, Polynomial, Result};

/// Sums of sums are followed this deep.
const DEPTH: usize = 4;

/// Whether some function is not linear in a variable that stands for a sum.
pub(crate) fn defines_sums(problem: &Problem) -> bool {
    let monomials = problem.functions.iter().flat_map(Polynomial::terms).map(|term| term.0);
    let mut is_curved = vec![false; problem.size()];
    monomials
        .filter(|monomial| monomial.degree() > 1)
        .flat_map(Monomial::powers)
        .for_each(|(i, _)| is_curved[i] = true);
    problem
        .definitions
        .iter()
        .flat_map(|helper| helper.argument.occurring())
        .for_each(|i| is_curved[i] = true);
    problem.definitions.len() == problem.helpers
        && (0..problem.shown()).any(|i| is_curved[i] && definition(problem, i).is_some())
}

/// The affine function of other shown variables that a variable's own condition makes it equal.
fn definition(problem: &Problem, variable: usize) -> Option<Polynomial> {
    let (function, range) = (&problem.functions[variable], &problem.bounds[variable]);
    let is_affine = function.degree() == 1 && function.variable_count() <= problem.shown();
    let slope = is_affine
        .then(|| function.coefficient(&Monomial::power(variable, 1)))
        .filter(|slope| *slope != 0)?;
    let sum = Polynomial::variable(variable) - function * (&slope).reciprocal();
    let stays_within = || {
        slope > 0
            && range.lower().is_none_or(|lower| {
                termwise(&sum, &problem.bounds).is_some_and(|least| least >= *lower)
            })
            && range.upper().is_none_or(|upper| {
                termwise(&-&sum, &problem.bounds).is_some_and(|least| -least <= *upper)
            })
    };
    (sum.degree() == 1 && (*range == Bounds::free() || stays_within())).then_some(sum)
}

/// Each such variable with its sum, in variables that are not among them.
fn definitions(problem: &Problem) -> BTreeMap<usize, Polynomial> {
    let mut pending = (0..problem.shown())
        .filter_map(|i| Some((i, definition(problem, i)?)))
        .collect_ordered::<BTreeMap<_, _>>();
    let mut known = BTreeMap::<usize, Polynomial>::new();
    for _ in 0..DEPTH {
        let is_ready = |sum: &Polynomial| sum.occurring().iter().all(|j| !pending.contains_key(j));
        for i in
            pending.iter().filter(|entry| is_ready(entry.1)).map(|entry| *entry.0).collect_vec()
        {
            let image =
                |j: usize| known.get(&j).cloned().unwrap_or_else(|| Polynomial::variable(j));
            known.insert(i, pending.remove(&i).unwrap_or_default().compose(image));
        }
    }
    known
}

pub(super) fn prove(problem: &Problem, control: &Control) -> Result<Option<Monotone>> {
    if !defines_sums(problem) {
        return Ok(None);
    }
    let sums = definitions(problem);
    let shown = (0..problem.shown()).filter(|i| !sums.contains_key(i)).collect_vec();
    let order = shown
        .iter()
        .chain(sums.keys())
        .copied()
        .chain(problem.shown()..problem.size())
        .collect_vec();
    let mut places = vec![Polynomial::default(); order.len()];
    order.iter().enumerate().for_each(|(place, &i)| places[i] = Polynomial::variable(place));
    let kept =
        sums.values().map(|sum| Helper { operation: Operation::Sum, argument: sum.after(&places) });
    let own = problem.definitions.iter().map(|helper| Helper {
        operation: helper.operation.clone(),
        argument: helper.argument.after(&places),
    });
    let view = Problem {
        functions: order.iter().map(|&i| problem.functions[i].after(&places)).collect_vec(),
        bounds: order.iter().map(|&i| problem.bounds[i].clone()).collect_vec(),
        selection: problem.selection.map(|g| g.after(&places)),
        helpers: order.len() - shown.len(),
        definitions: kept.chain(own).collect_vec(),
        ..Problem::default()
    };
    let Some(mut monotone) = graph::prove(&view, control)? else { return Ok(None) };
    let order = order.into_iter().map(Polynomial::variable).collect_vec();
    let in_parts = monotone
        .parts
        .iter_mut()
        .flat_map(|part| part.forms.iter_mut().chain(part.factors.iter_mut().flatten()));
    in_parts.chain(&mut monotone.walls).for_each(|p| *p = p.after(&order));
    let equations = sums.iter().map(|(&i, sum)| Polynomial::variable(i) - sum.homogeneous_part(1));
    monotone.parts.push(Part::new(Polynomial::constant(1), equations.collect_vec()));
    Ok(Some(Monotone {
        sought: problem.shown(),
        equations: sums.into_keys().collect_vec(),
        ..monotone
    }))
}
