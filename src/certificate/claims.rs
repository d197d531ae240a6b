//! What each kind of answer claims, and how the parts of its certificate are put together.

use malachite::Rational;

use super::budget::within_budget;
use super::entries::{Bound, Entry, entries};
use super::listed::Listed;
use super::node::Node;
use super::prover::Prover;
use super::stated::Stated;
use super::step::Step;
use super::{Certificate, Claim, theorems};
use crate::collecting::Collect;
use crate::problem::{Gap, Goal, Problem, Relation, Sense};
use crate::{Control, Optimality, Optimum, Real, Result, Solutions, Status};

/// What the steps of one certificate may take, unless proofs are insisted on. That is about a minute.
const STEPS: u64 = 60_000_000_000;

/// What is spent on a bound that is attained, before one within the usual gap takes its place.
const STEPS_TO_A_TIE: u64 = 2_000_000_000;

const ELEMENTARY: &str =
    "The whole answer: the format has no rule for an elementary function or a real exponent.";
const NO_PROBLEM: &str = "The whole answer: this set does not hold its problem.";
const NO_ANSWER: &str = "The search was stopped with no solution, so the answer claims nothing.";
const STOPPED: &str = "The search was stopped, so there may be other solutions.";
const UNPROVED_POINT: &str = "A solution that is on trust is the only one in a part of the box.";

pub(super) fn of_set(solutions: &Solutions, control: &Control) -> Result<Certificate> {
    let stated = match stated(solutions) {
        Ok(stated) => stated,
        Err(certificate) => return Ok(*certificate),
    };
    let listed = stated.listed(solutions, control)?;
    let not_proved = match (solutions.status(), solutions.goal) {
        (Status::Undecided, _) if listed.is_empty() => {
            return Ok(Certificate::of_nothing(stated.text, NO_ANSWER));
        }
        (Status::Undecided, _) => Some(STOPPED),
        (Status::Some, _) => None,
        (_, Goal::LeastNorm) if !listed.is_empty() => {
            Some("These are the solutions of least norm.")
        }
        (_, Goal::Sparsest) if !listed.is_empty() => Some("These are the sparsest solutions."),
        _ => {
            let steps = prove(&stated, stated.root(), &listed, solutions, STEPS, control);
            return Ok(assemble(stated, Claim::All, &listed, steps, &[], control));
        }
    };
    let certificate = assemble(stated, Claim::Some, &listed, Vec::new(), &[], control);
    Ok(Certificate { trusted: Vec::from_iter(not_proved.map(String::from)), ..certificate })
}

pub(super) fn of_optimum(optimum: &Optimum, control: &Control) -> Result<Certificate> {
    let solutions = &optimum.best;
    let stated = match stated(solutions) {
        Ok(stated) => stated,
        Err(certificate) => return Ok(*certificate),
    };
    let listed = stated.listed(solutions, control)?;
    if optimum.status == Optimality::Infeasible {
        let steps = prove(&stated, stated.root(), &listed, solutions, STEPS, control);
        return Ok(assemble(stated, Claim::All, &listed, steps, &[], control));
    }
    // From here on the bounds are those of the cost, which is minimised.
    let (cost, sense) = (stated.cost.clone(), optimum.sense);
    let (low, high) = sense.bounds(optimum.lower, optimum.upper);
    let exact = optimum.value.as_ref().and_then(|value| value.known_rational());
    let exact = exact.map(|value| if sense == Sense::Minimize { value.clone() } else { -value });
    let [mut lower, upper] = [low, high].map(|end| exact.clone().or(end.try_into().ok()));
    let mut trusted = Vec::new();

    let below = |lower: &Rational, steps: u64| {
        let mut root = stated.root();
        root.learn(&(lower - &cost), Relation::Above);
        prove(&stated, root, &listed, solutions, steps, control)
    };
    // Only algebra can reach a bound that is attained, but enclosures come within the usual gap.
    let relaxed = Rational::try_from(Gap::DEFAULT.cutoff(high)).ok();
    let relaxed = relaxed.filter(|_| high - low < 0.5 * (high - Gap::DEFAULT.cutoff(high)));
    let budget = if relaxed.is_some() { STEPS_TO_A_TIE } else { STEPS };
    let mut steps = lower.as_ref().map_or(Vec::new(), |lower| below(lower, budget));
    if let Some(relaxed) = relaxed.filter(|_| steps.iter().any(Step::is_trust)) {
        (steps, lower) = (below(&relaxed, STEPS), Some(relaxed));
        trusted.push("The answer's bounds are closer than those stated here.");
    }

    let attains = |upper: &Rational| {
        let gap = Real::evaluate(&(upper - &cost), &listed.first()?.coordinates);
        gap.try_sign(control).ok().filter(|sign| sign.is_ge())
    };
    let upper = upper.filter(|upper| attains(upper).is_some());
    let mut bounds = upper.iter().map(|upper| (0, upper - &cost)).collect_vec();
    bounds.extend(
        lower.iter().flat_map(|lower| (0..listed.len()).map(|k| (k, &cost - lower.clone()))),
    );
    trusted.extend(match optimum.status {
        Optimality::Unattained => Some("The best value is approached, and no solution has it."),
        Optimality::Unbounded => Some("Solutions become arbitrarily good."),
        _ if listed.len() > 1 && optimum.value.is_some() => {
            Some("No other solution is as good as those listed.")
        }
        _ => None,
    });
    let mut certificate = assemble(stated, Claim::Some, &listed, steps, &bounds, control);
    let upper = upper.filter(|_| matches!(certificate.solutions.first(), Some(Entry::Point(_))));
    trusted.extend(
        (upper.is_none() || lower.is_none()).then_some("One of the two bounds is not proved."),
    );
    certificate.claim = match sense {
        Sense::Minimize => Claim::Optimum { lower, upper },
        Sense::Maximize => {
            Claim::Optimum { lower: upper.map(|end| -end), upper: lower.map(|end| -end) }
        }
    };
    Ok(Certificate { trusted: trusted.into_iter().map(String::from).collect_vec(), ..certificate })
}

/// The problem of a set, or the certificate that says why there is nothing to check.
fn stated(solutions: &Solutions) -> Result<Stated, Box<Certificate>> {
    let has_helpers = |problem: &Problem| {
        problem.helpers == 0 || solutions.hidden.len() == solutions.points.len()
    };
    let nothing = |text: String, why: &str| Err(Box::new(Certificate::of_nothing(text, why)));
    match solutions.problem.as_deref().filter(|problem| has_helpers(problem)) {
        None => nothing(String::new(), NO_PROBLEM),
        Some(problem) if !problem.is_algebraic() => nothing(problem.to_string(), ELEMENTARY),
        Some(problem) => Ok(Stated::new(problem)),
    }
}

/// The steps that close `root`, within a budget.
fn prove(
    stated: &Stated,
    root: Node,
    listed: &[Listed],
    solutions: &Solutions,
    steps: u64,
    control: &Control,
) -> Vec<Step> {
    // Some time is kept for the entries of the solutions.
    let control = &control.share_of_time(0.8).with_proof_budget(
        if control.insists_on_proof && steps == STEPS { u64::MAX / 2 } else { steps },
    );
    let by_theorem = |control: &Control| theorems::close(&stated.pairs(), listed, control);
    let is_unique = listed.len() == 1 && solutions.pieces.is_empty();
    let shortcut =
        is_unique.then(|| within_budget(STEPS / 4, control, &by_theorem).ok()?).flatten();
    let pieces = if solutions.goal == Goal::All { &solutions.pieces[..] } else { &[] };
    shortcut.unwrap_or_else(|| Prover { listed, pieces, names: &stated.names, control }.close(root))
}

/// With the entries of the solutions. A step that needs one which could not be written is left on trust too.
fn assemble(
    stated: Stated,
    claim: Claim,
    listed: &[Listed],
    mut steps: Vec<Step>,
    bounds: &[Bound],
    control: &Control,
) -> Certificate {
    let solutions = entries(&stated, listed, &steps, bounds, control);
    let is_unfounded =
        |step: &Step| step.solution().is_some_and(|k| matches!(solutions[k], Entry::Trust(_)));
    if steps.first().is_some_and(is_unfounded) {
        steps.truncate(1);
    }
    steps
        .iter_mut()
        .filter(|step| is_unfounded(step))
        .for_each(|step| *step = Step::Trust(UNPROVED_POINT.into()));
    Certificate { problem: stated.text, claim, trusted: Vec::new(), solutions, steps }
}
