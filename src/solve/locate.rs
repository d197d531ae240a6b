//! Locate, certify, and prove unique.

use std::sync::Arc;

use super::attempt::Outcome;
use super::findings::Findings;
use super::frame::Frame;
use super::{Solver, convex, strategy};
use crate::answer::gate::{Accepted, Claim, Evidence};
use crate::answer::isolation::Isolation;
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::method::local::{Located, Locator};
use crate::method::presolve::{Growth, substitute};
use crate::method::unique::{Extent, Reading, Theorem};
use crate::problem::Goal;
use crate::{Control, Result, Stage, parallel};

/// The local solver on one frame.
#[derive(Clone, Copy)]
struct Attempts<'a> {
    frame: &'a Frame,
    control: &'a Control,
}

/// Finds one solution if that is the goal, and otherwise closes the frame if a theorem can.
pub(super) fn locate(
    frame: &Arc<Frame>,
    growth: Growth,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    let control = solver.control;
    let reduced =
        if frame.is_substituted { None } else { substitute(&frame.problem, growth, control)? };
    let frame = &match reduced {
        Some(reduced) => Arc::new(frame.child(reduced)),
        None if growth == Growth::Unused => Arc::clone(frame),
        None => return Ok(Outcome::Declined),
    };
    let attempts = Attempts { frame, control };
    if frame.goal == Goal::Any {
        let [along_graph, lifted] = strategy::attempts(&frame.problem, false);
        let accept = |located| attempts.accepted(&located, findings);
        let found = attempts
            .first(true, along_graph, accept)
            .transpose()
            .or_else(|| attempts.first(false, lifted, accept).transpose());
        findings.points.extend(found.transpose()?);
        return Ok(Outcome::Declined);
    }
    control.report(Stage::Theorem, 0, None);
    for reading in [Reading::Graph, Reading::Polynomials, Reading::DefinedSums] {
        match by_theorem(frame, reading, true, solver, findings)? {
            Outcome::Declined => {}
            closed => return Ok(closed),
        }
    }
    Ok(Outcome::Declined)
}

/// Closes a small linear problem only if its set is convex and infinite. Pivots take any other.
pub(super) fn span(
    frame: &Arc<Frame>,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    by_theorem(frame, Reading::Polynomials, false, solver, findings)
}

/// One attempt from the caller's start, and one by pivots in doubles. The end of those is taken only if
/// it is stable, since exact pivots settle a tie sooner than the certificate does.
pub(super) fn in_doubles(frame: &Frame, control: &Control, findings: &mut Findings) -> Result<()> {
    let (attempts, has_start) = (Attempts { frame, control }, frame.problem.start.is_some());
    let locator = Locator::new(&frame.problem, frame.system()).for_any_point();
    let accept = |located| attempts.accepted(&located, findings);
    let mut found = if has_start { attempts.one(&locator, 0, accept)? } else { None };
    if found.is_none()
        && let Some(guess) = locator.attempt(has_start.into(), control)?
    {
        found = unless_too_hard(Located::stable(frame.system(), guess, control))?
            .map_or(Ok(None), accept)?;
    }
    findings.points.extend(found);
    Ok(())
}

/// Glimpses some solutions.
pub(super) fn scout(frame: &Frame, control: &Control, findings: &mut Findings) -> Result<()> {
    let (attempts, problem) = (Attempts { frame, control }, &frame.problem);
    let count = strategy::attempts(problem, false)[0];
    if let Some(point) =
        attempts.first(true, count, |located| attempts.accepted(&located, findings))?
    {
        findings.glimpsed.push(point);
        return Ok(());
    }
    let (locator, known) = (Locator::new(problem, frame.system()), findings.glimpsed.len());
    for number in 0..strategy::scouting_attempts(problem) {
        if number >= 2 && findings.glimpsed.len() > known {
            break;
        }
        let point =
            attempts.one(&locator, number, |located| attempts.accepted(&located, findings))?;
        findings.glimpsed.extend(point);
    }
    Ok(())
}

fn by_theorem(
    frame: &Arc<Frame>,
    reading: Reading,
    takes_point: bool,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    let (problem, control) = (&*frame.problem, solver.control);
    let Some(theorem) =
        unless_too_hard(Theorem::find(problem, reading, || frame.system(), control))?
    else {
        return Ok(Outcome::Declined);
    };
    let (attempts, is_along_graph) = (
        Attempts { frame, control },
        reading != Reading::Polynomials && !problem.definitions.is_empty(),
    );
    let keep = |located: Located| match theorem.applies_at(&located, control)? {
        true if is_along_graph && located.is_stable() => Ok(Some(located)),
        applies => applies.then(|| located.with_fractions(control)).transpose(),
    };
    let count = strategy::attempts(problem, true)[usize::from(!is_along_graph)];
    let Some(located) = attempts.first(is_along_graph, count, keep)? else {
        return Ok(Outcome::Declined);
    };
    let extent = theorem.extent(problem, &located, control);
    if !matches!(extent, Ok(Extent::Point)) {
        findings.glimpsed.extend(unless_too_hard(attempts.accepted(&located, findings))?);
    }
    match unless_too_hard(extent.map(Some))? {
        Some(Extent::Point) if takes_point => {
            findings.list(frame, vec![located.sample()], Claim::Pairs, control)?;
            Ok(Outcome::Replaced(Vec::new(), Evidence::Theorem(theorem.argument())))
        }
        Some(Extent::Convex(hull)) if findings.goal != Goal::Least => {
            convex::describe(&hull, frame, solver, findings)
        }
        _ => Ok(Outcome::Declined),
    }
}

impl Attempts<'_> {
    fn accepted(self, located: &Located, findings: &Findings) -> Result<Option<Accepted>> {
        let mut sample = located.sample();
        sample.isolation = located.is_stable().then_some(Isolation::Proved);
        findings.accept(self.frame, sample, Claim::Pairs, self.control)
    }

    /// What the first attempt that succeeds finds, however many threads run them.
    fn first<T: Send>(
        self,
        is_along_graph: bool,
        count: u64,
        keep: impl Fn(Located) -> Result<Option<T>> + Sync,
    ) -> Result<Option<T>> {
        let problem = &self.frame.problem;
        let locator = match is_along_graph {
            true if problem.definitions.is_empty() => return Ok(None),
            true => Locator::along_graph(problem),
            false => Locator::new(problem, self.frame.system()),
        };
        let locator = if self.frame.goal == Goal::Any { locator.for_any_point() } else { locator };
        let (width, attempt) = (rayon::current_num_threads() as u64, |number| {
            self.one(&locator, number, &keep).transpose()
        });
        let later = || {
            (1..count).step_by(width as usize).find_map(|first| {
                let batch = (first..count.min(first + width)).collect_vec();
                parallel::map(&batch, |&number| attempt(number)).into_iter().flatten().next()
            })
        };
        attempt(0).or_else(later).transpose()
    }

    fn one<T>(
        self,
        locator: &Locator<'_>,
        number: u64,
        keep: impl Fn(Located) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let run = || {
            self.control.report(Stage::Locating, number, None);
            let Some(guess) = locator.attempt(number, self.control)? else { return Ok(None) };
            self.control.report(Stage::Certifying, number, None);
            locator.settle(self.frame.system(), guess, self.control)?.map_or(Ok(None), keep)
        };
        unless_too_hard(run())
    }
}
