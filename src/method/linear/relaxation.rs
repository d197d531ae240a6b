//! Linear problems that hold the solutions of nearly linear ones.

use std::collections::BTreeSet;

use crate::collecting::Collect;
use crate::interval::Interval;
use crate::order::Monomial;
use crate::problem::Problem;
use crate::{Bounds, Polynomial};

/// The sums of terms that are not linear, each once up to a factor; or their monomials, if those are fewer.
/// If there are more than `most`, the list is longer than that too, but may not be whole.
pub(crate) fn nonlinear_parts(problem: &Problem, most: usize) -> Vec<Polynomial> {
    let mut sums = Vec::new();
    for sum in problem.functions.iter().map(nonlinear_part).filter(|sum| !sum.is_zero()) {
        let sum = sum.monic();
        if !sums.contains(&sum) {
            sums.push(sum);
        }
        if sums.len() > most {
            break;
        }
    }
    let terms = problem.functions.iter().flat_map(Polynomial::terms);
    let monomials: BTreeSet<_> =
        terms.map(|term| term.0).filter(|monomial| monomial.degree() > 1).collect_ordered();
    match monomials.len() <= sums.len() {
        true => monomials
            .into_iter()
            .map(|monomial| Polynomial::from_terms([(monomial.clone(), 1.into())]))
            .collect_vec(),
        false => sums,
    }
}

fn nonlinear_part(function: &Polynomial) -> Polynomial {
    Polynomial::from_terms(
        function.terms().filter(|term| term.0.degree() > 1).map(|(m, c)| (m.clone(), c.clone())),
    )
}

/// A nearly linear problem with one more variable for each part that is not linear, and one for each
/// linear side condition, which is its function. Each solution of `problem` is the start of one of its own.
pub(crate) fn relaxation(problem: &Problem) -> Problem {
    let (parts, size) = (nonlinear_parts(problem, usize::MAX), problem.size());
    let relaxed = |function: &Polynomial| {
        let sum = nonlinear_part(function);
        let multiple = |k: usize, monomial: &Monomial| {
            Polynomial::variable(size + k) * sum.coefficient(monomial)
        };
        let leading = parts
            .iter()
            .enumerate()
            .filter_map(|(k, part)| Some((k, part, part.terms().next()?.0)));
        let own = leading.filter(|(_, part, _)| {
            parts.iter().all(|p| p.terms().len() == 1) || !sum.is_zero() && **part == sum.monic()
        });
        function - &sum + own.map(|(k, _, monomial)| multiple(k, monomial)).sum::<Polynomial>()
    };
    let mut rows =
        problem.functions.iter().map(relaxed).zip(problem.bounds.iter().cloned()).collect_vec();
    for part in &parts {
        let values = Interval::evaluate(part, |i| Interval::of_bounds(&problem.bounds[i]));
        rows.push((
            Polynomial::default(),
            if values.low >= 0.0 { Bounds::default() } else { Bounds::free() },
        ));
    }
    for (conditions, range) in problem.selection.lists().into_iter().zip([
        Bounds::free(),
        Bounds::default(),
        Bounds::default(),
    ]) {
        rows.extend(
            conditions.iter().filter(|p| p.degree() == 1).map(|p| (p.clone(), range.clone())),
        );
    }
    let (functions, bounds) = rows.into_iter().unzip();
    Problem { bounds, ..Problem::new(functions) }
}
