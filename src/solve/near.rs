//! A near solution of a whole problem, or what stands in the way of one.

use super::strategy;
use crate::answer::{Diagnosis, NearSolution};
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::method::linear::lemke;
use crate::method::local::{Misses, WithConditions, near_by_pivots};
use crate::method::presolve::{Forced, Reduced, fix_forced};
use crate::poly::Arithmetic;
use crate::problem::{Problem, Statement};
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result, Stage};

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-9;

const MISSES_NAMED: usize = 5;

/// By up to `attempts` of the local solver. A linear problem also gets exact pivots after the first few.
pub(crate) fn find(
    statement: &Statement,
    tolerance: f64,
    attempts: u64,
    control: &Control,
) -> Result<Option<NearSolution>> {
    let in_doubles = statement.doubles().map_or(Ok(None), |doubles| {
        control.check()?;
        control.report(Stage::Locating, 0, None);
        unless_too_hard(near_by_pivots(statement.outline(), doubles, tolerance, control))
    })?;
    let best = match in_doubles.filter(Misses::is_near) {
        None => {
            let stated = statement.shared();
            let mended = stated.mended_pairing().map(|own| Reduced::pairing(stated, &own).problem);
            best_point(mended.as_ref().unwrap_or(stated), tolerance, attempts, control)?
        }
        found => found,
    };
    Ok(best.filter(Misses::is_near).map(|misses| NearSolution {
        residual: misses.residual(),
        coordinates: misses.point,
        printed: statement.printed_variables(),
    }))
}

/// How long a near solution may take once the search for an optimum is stopped. The answer is due within a second.
const GRACE: std::time::Duration = std::time::Duration::from_millis(200);

/// A near solution for an optimum that has no point: the best that could not be proved, or any. Time may be up.
pub(super) fn beside_optimum(
    statement: &Statement,
    unproved: Option<Vec<f64>>,
    control: &Control,
) -> Option<NearSolution> {
    let (control, mut started) = (&control.or_grace(GRACE), statement.clone());
    unproved
        .into_iter()
        .for_each(|point| started.change(|problem| problem.start = Some(point.clone())));
    find(&started, DEFAULT_TOLERANCE, strategy::ATTEMPTS_BESIDE_A_PROOF, control).ok().flatten()
}

pub(super) fn best_point(
    problem: &Problem,
    tolerance: f64,
    attempts: u64,
    control: &Control,
) -> Result<Option<Misses>> {
    let stated = WithConditions::new(problem);
    let whole = stated.finder(tolerance);
    // A price that a side condition fixes has to be fixed on the way too, or the path runs off along a ray.
    let has_equations = !problem.selection.equations.is_empty();
    let forced = if has_equations { fix_forced(problem, control)? } else { Forced::Nothing };
    let rest = match forced {
        Forced::Some(rest) if rest.problem.definitions.len() == rest.problem.helpers => Some(rest),
        _ => None,
    };
    let fixed = rest.as_ref().map(|rest| (WithConditions::new(&rest.problem), rest));
    let reduced = fixed.as_ref().map(|(stated, rest)| (stated.finder(tolerance), rest));
    let mut best: Option<Misses> = None;
    for number in 0..attempts {
        control.report(Stage::Locating, number, None);
        let pivots = || number == strategy::ATTEMPTS_BEFORE_PIVOTS && strategy::is_linear(problem);
        let attempt = || match (
            &reduced,
            pivots().then(|| unless_too_hard(lemke(problem, control))).transpose()?.flatten(),
        ) {
            (_, Some(exact)) => whole.from(
                &exact[..problem.shown()].iter().map(|x| f64::rounded(x, 0)).collect_vec(),
                control,
            ),
            (Some((finder, rest)), _) => {
                let found = finder.attempt(number, control)?;
                let point = rest.restore_doubles(&found.point, problem.shown());
                if found.is_near() { whole.from(&point, control) } else { Ok(whole.misses(&point)) }
            }
            _ => whole.attempt(number, control),
        };
        match unless_too_hard(attempt().map(Some))? {
            Some(misses) if misses.is_near() => return Ok(Some(misses)),
            Some(misses) => best = Some(misses.or_better(best)),
            None => {}
        }
    }
    Ok(best)
}

pub(crate) fn diagnose(
    statement: &Statement,
    tolerance: f64,
    control: &Control,
) -> Result<Diagnosis> {
    let problem = statement.shared();
    let conditions = problem.selection.demands().map(|demand| demand.0).collect_vec();
    let name = |row: usize| match row.checked_sub(problem.shown()) {
        Some(k) => format!(
            "the side condition on {:.60}",
            conditions[k].display(&problem.names).to_string()
        ),
        None => statement.function_name(row).to_owned(),
    };
    let at_start = problem
        .start
        .as_ref()
        .and_then(|start| WithConditions::new(problem).finder(tolerance).misses(start).undefined);
    let undefined = at_start.filter(|&helper| helper < problem.size()).and_then(|helper| {
        let mut is_affected = vec![false; problem.size()];
        let holds = |p: &Polynomial, marked: &[bool]| p.occurring().into_iter().any(|i| marked[i]);
        (helper..problem.size()).for_each(|i| {
            is_affected[i] = i == helper || holds(&problem.functions[i], &is_affected)
        });
        let mut rows =
            problem.functions[..problem.shown()].iter().chain(conditions.iter().copied());
        Some((name(rows.position(|row| holds(row, &is_affected))?), problem.names[helper].clone()))
    });
    let best = best_point(problem, tolerance, strategy::ATTEMPTS_BESIDE_AN_ANSWER, control)?;
    let mut misses = best
        .iter()
        .flat_map(|best| best.rows.iter().enumerate())
        .filter(|(_, row)| !row.1)
        .collect_vec();
    misses.arrange_by(|a, b| b.1.0.total_cmp(&a.1.0));
    Ok(Diagnosis {
        undefined,
        misses: misses
            .into_iter()
            .take(MISSES_NAMED)
            .map(|(row, miss)| (name(row), miss.0))
            .collect_vec(),
    })
}
