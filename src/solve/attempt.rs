//! One method's turn on a subproblem that no search has taken.

use std::sync::Arc;

use super::Driver;
use super::exploration::Exploration;
use super::findings::Findings;
use super::frame::Frame;
use super::strategy::{self, Shape, Technique};
use super::{Solver, locate};
use crate::answer::Sample;
use crate::answer::gate::{Claim, Evidence};
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::method::dense::DenseSearch;
use crate::method::linear::{Branching, lemke, relaxation};
use crate::method::presolve::{self, Forced, Growth, Reduced};
use crate::method::propagation::BoundingSearch;
use crate::method::propagation::SparseSearch;
use crate::method::propagation::stationary;
use crate::method::{Enumeration, Search};
use crate::problem::{Block, Goal, Problem};
use crate::{Control, Result, Side, Stage};

pub(super) enum Outcome {
    /// The subproblem is as open as it was, though points of it may have been found.
    Declined,
    /// Each of its solutions is listed, or is one of these problems, which may be none.
    Replaced(Vec<Frame>, Evidence),
    /// It splits by the solutions of this part, which the driver is to find.
    Awaits(Block),
    Searching(Box<Exploration>),
}

pub(super) fn attempt(
    technique: Technique,
    frame: &Arc<Frame>,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    let (problem, control) = (&frame.problem, solver.control);
    let reduced = |reduced: Option<Reduced>, mark: &dyn Fn(&mut Frame)| {
        let Some(mut child) = reduced.map(|reduced| frame.child(reduced)) else {
            return Outcome::Declined;
        };
        mark(&mut child);
        Outcome::Replaced(vec![child], Evidence::Presolve)
    };
    let searching = |search: Box<dyn Search>, may_decline| {
        Outcome::Searching(Box::new(Exploration::new(search, technique, may_decline)))
    };
    if matches!(technique, Technique::FixForced | Technique::Substitute) {
        control.report(Stage::Presolve, 0, None);
    }
    Ok(match technique {
        Technique::Pair => reduced(
            problem.mended_pairing().map(|pairing| Reduced::pairing(problem, &pairing)),
            &|_| {},
        ),
        Technique::OtherPairings => by_other_pairings(frame, solver, findings)?,
        Technique::FixForced => match presolve::fix_forced(problem, control)? {
            Forced::Nothing => Outcome::Declined,
            Forced::NoSolution => Outcome::Replaced(Vec::new(), Evidence::Presolve),
            Forced::Some(rest) => reduced(Some(*rest), &|child| child.is_forced = true),
        },
        Technique::MergeQuotients => {
            reduced(presolve::merge_quotients(problem, control)?, &|child| {
                child.defers_pieces =
                    problem.size() - child.problem.size() <= strategy::RESTATED_QUOTIENTS;
            })
        }
        Technique::Substitute => {
            reduced(presolve::substitute(problem, Growth::None, control)?, &|child| {
                child.is_substituted = true
            })
        }
        Technique::ClosedPart => {
            let part = presolve::closed_part(problem);
            part.filter(|part| !solver.is_job || strategy::is_quick(&part.problem))
                .map_or(Outcome::Declined, Outcome::Awaits)
        }
        Technique::Lemke => {
            if let Some(point) = unless_too_hard(lemke(problem, control))? {
                let face = problem
                    .bounds
                    .iter()
                    .zip(&point)
                    .map(|(range, x)| range.side_of(x))
                    .collect_vec();
                findings.list(
                    frame,
                    vec![Sample::rational(&point, face)],
                    Claim::Pairs,
                    control,
                )?;
            }
            Outcome::Declined
        }
        Technique::Locate(growth) => locate::locate(frame, growth, solver, findings)?,
        Technique::Span => locate::span(frame, solver, findings)?,
        Technique::InDoubles => {
            locate::in_doubles(frame, control, findings).map(|()| Outcome::Declined)?
        }
        Technique::Scout => locate::scout(frame, control, findings).map(|()| Outcome::Declined)?,
        Technique::Branching => {
            searching(Box::new(branching(problem, frame.goal, control)?), false)
        }
        Technique::Sparse => {
            searching(Box::new(SparseSearch::new(problem, false, frame.goal, control)?), false)
        }
        Technique::Dense => {
            // A job cannot change its mind.
            let patience = strategy::patience(problem).filter(|_| !solver.is_job);
            let search =
                unless_too_hard(DenseSearch::new(problem, false, frame.goal, control).map(Some))?;
            search.map_or(Outcome::Declined, |search| {
                searching(
                    Box::new(search.within(patience.unwrap_or(f64::INFINITY))),
                    patience.is_some(),
                )
            })
        }
        Technique::Stationary => stationary_points(frame, solver, findings)?,
        Technique::Bounding => searching(
            Box::new(BoundingSearch::new(problem, frame.stronger(), solver.gap, control)?),
            false,
        ),
        Technique::Enumeration => searching(Box::new(Enumeration::new(problem, frame.goal)), false),
    })
}

/// Gives the theorems another turn with each other way to pair the equations.
fn by_other_pairings(
    frame: &Arc<Frame>,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    for pairing in frame.problem.other_pairings() {
        let frame = &Arc::new(frame.child(Reduced::pairing(&frame.problem, &pairing)));
        let shape = Shape { frame, problem: &frame.problem, solver };
        for &(technique, applies) in solver.strategy.rows {
            if matches!(technique, Technique::Span | Technique::Locate(_)) && applies(&shape) {
                match attempt(technique, frame, solver, findings)? {
                    Outcome::Declined => {}
                    closed => return Ok(closed),
                }
            }
        }
    }
    Ok(Outcome::Declined)
}

/// If the solutions of a closed part are a few rational points, each leaves a smaller problem.
pub(super) fn after_part(
    frame: &Arc<Frame>,
    part: &Block,
    found: Findings,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    if let Some(stop) = found.stop {
        return if stop.reason.is_fatal() { Err(stop.reason) } else { Ok(Outcome::Declined) };
    } else if found.is_infinite() || !found.proof.is_whole() {
        return Ok(Outcome::Declined);
    }
    let (problem, mut branches) = (&frame.problem, Vec::new());
    for sample in found.samples() {
        let mut values = vec![None; problem.size()];
        for (&i, x) in part.variables.iter().zip(&sample.coordinates) {
            let Some(value) = x.simple_rational(solver.control)? else {
                return Ok(Outcome::Declined);
            };
            values[i] = Some(value);
        }
        branches.push(frame.child(Reduced::fixing(problem, &problem.selection, &values)));
    }
    findings.proof.doubt(found.proof.is_probable());
    Ok(Outcome::Replaced(branches, Evidence::Presolve))
}

/// Closes a problem with a cost, if its stationary points are worth listing and are finitely many.
fn stationary_points(
    frame: &Frame,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    let objective = frame.problem.objective();
    let is_listed = |square: &Problem| {
        strategy::lists_stationary(square, &objective)
            && (!solver.is_job || strategy::is_quick(square))
    };
    let Some(square) = stationary(&frame.problem, frame.stronger()).filter(is_listed) else {
        return Ok(Outcome::Declined);
    };
    let found = Driver::new(Solver::new(Goal::All, solver.control), &Arc::new(square)).finish();
    let with_cost = |sample: &Sample| {
        let cost = Arc::new(objective.compose(|i| (*sample.embedding[i]).clone()));
        Sample::new(
            sample.location.clone(),
            &sample.embedding.iter().cloned().chain([cost]).collect(),
            [&sample.face[..], &[Side::Inside]].concat(),
            0,
        )
    };
    let (known, is_whole) = (
        findings.points.len(),
        found.stop.is_none() && !found.is_infinite() && found.proof.is_whole(),
    );
    findings.list(
        frame,
        found.samples().map(with_cost).collect_vec(),
        Claim::Solution,
        solver.control,
    )?;
    if !is_whole {
        findings.glimpsed.extend(findings.points.drain(known..));
        return found
            .stop
            .filter(|stop| stop.reason.is_fatal())
            .map_or(Ok(Outcome::Declined), |stop| Err(stop.reason));
    }
    findings.proof.doubt(found.proof.is_probable());
    Ok(Outcome::Replaced(Vec::new(), Evidence::DenseSearch))
}

/// The nearest point of a relaxation need not be a solution, so a relaxation is searched whole.
fn branching(problem: &Arc<Problem>, goal: Goal, control: &Control) -> Result<Branching> {
    let linear =
        problem.game.as_ref().map_or_else(|| relaxation(problem), |game| game.with_free_payoffs());
    let is_exact = problem.game.is_some() || linear.size() == problem.size() && problem.is_plain();
    Branching::new(
        problem,
        linear,
        if goal == Goal::LeastNorm && !is_exact { Goal::All } else { goal },
        control,
    )
}
