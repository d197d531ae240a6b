//! Every method against the algebra, on problems with exact ties.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::findings::Findings;
use super::strategy::Technique::*;
use super::strategy::{Row, Technique, is_linear};
use super::{Driver, Solver, State, Strategy, Until};
use crate::answer::gate::Evidence;
use crate::method::presolve::Growth;
use crate::method::{Pace, Zone};
use crate::problem::{Goal, Problem};
use crate::{Completeness, Control, Rational, Real, Solutions, Status};

const GOALS: [Goal; 4] = [Goal::All, Goal::LeastNorm, Goal::Sparsest, Goal::Any];

/// Each method first, with the algebra for what it leaves. The last has the searches of single faces.
const FORCED: [&[Row]; 11] = [
    &[(FixForced, |s| !s.frame.is_forced), (Enumeration, |_| true)],
    &[(MergeQuotients, |_| true), (Enumeration, |_| true)],
    &[(Lemke, |s| s.frame.goal == Goal::Any && is_linear(s.problem)), (Enumeration, |_| true)],
    &[(Locate(Growth::Unused), |s| !s.frame.is_linearized), (Enumeration, |_| true)],
    &[(Locate(Growth::Expanding), |s| !s.frame.is_linearized), (Enumeration, |_| true)],
    &[(Substitute, |s| !s.frame.is_substituted), (Enumeration, |_| true)],
    &[(ClosedPart, |_| true), (Enumeration, |_| true)],
    &[(Branching, |_| true)],
    &[(Sparse, |_| true)],
    &[(Dense, |_| true), (Enumeration, |_| true)],
    &[(Enumeration, |_| true)],
];

/// A problem of two or three variables with a root at a point of small integers. That point may be on
/// a bound with its function zero, on the edge of a side condition, or at the end of a segment.
pub(crate) fn tied(random: &mut Rng) -> String {
    let size = random.usize(2..=3);
    let point = Vec::from_iter((0..size).map(|_| random.i32(0..=2)));
    let gap = |i: usize| format!("(x{i} - {})", point[i]);
    let (is_linear, is_increasing, has_segment) =
        (random.u8(..4) == 0, random.u8(..4) == 0, random.u8(..4) == 0);
    let mut lines = Vec::new();
    for (i, at) in point.iter().enumerate() {
        let range = match random.u8(..6) {
            0 | 1 => "free".to_owned(),
            2 => format!("in [{at}, inf]"),
            3 => format!("in [{}, {at}]", at - 2),
            _ => format!("in [{}, {}]", at - 1, at + 2),
        };
        let ([j, k], slope) = ([(); 2].map(|()| gap(random.usize(..size))), random.i32(-2..=2));
        let curved = match random.u8(..6) {
            _ if is_linear => "0".to_owned(),
            0 | 1 => format!("{j}*{k}"),
            2 => format!("{}^3", gap(i)),
            3 if i == 0 => format!("1/(1 + {j}^2) - 2/(1 + {j}^2)^2 + 1"),
            _ => format!("{j}*({k} - {})", random.i32(-1..=1)),
        };
        let function = match i {
            0 | 1 if has_segment => format!(
                "{} - {} + {}*{k}",
                gap(0),
                gap(1),
                if size > 2 && !is_linear { gap(2) } else { "0".into() }
            ),
            _ if is_increasing => format!("3*{0} + {0}^3 + {slope}*{j}", gap(i)),
            _ => format!("{}*{} + {slope}*{k} + {curved}", random.i32(-2..=2), gap(i)),
        };
        lines.push(format!("x{i} {range}: {function}"));
    }
    if let Some(relation) = [">", ">", "<", ">=", "<=", "="].get(random.usize(..8)) {
        lines.push(format!(
            "where {} + {}*{} {relation} 0",
            gap(0),
            random.i32(0..=1),
            gap(size - 1)
        ));
    }
    lines.join("\n")
}

fn parsed(text: &str) -> Arc<Problem> {
    Arc::new(text.parse().unwrap())
}

/// What no method may change: the status, the isolated points, and each infinite face's dimension.
/// Nor may it call any other point isolated.
fn essence(set: &Solutions) -> String {
    let isolated = Vec::from_iter(
        set.points()
            .iter()
            .filter(|point| point.is_isolated())
            .map(|point| (format!("{point:.9}"), point.sides())),
    );
    let pieces =
        Vec::from_iter(set.pieces().iter().map(|piece| (piece.sides(), piece.dimension())));
    format!("{:?} {isolated:?} {pieces:?}", set.status())
}

#[test]
fn each_method_agrees_with_the_algebra_on_exact_ties() {
    let (mut random, control) = (Rng::with_seed(1), Control::new().prove());
    let (mut closed, mut statuses) = ([0; FORCED.len()], Vec::new());
    // The roots of a cycle of high powers are left to the sparse search of one face. Its algebra is
    // slow, so only the strategies that search faces are held to it.
    let cycles = ["> 0", "<= 0"]
        .map(|edge| format!("x free: x^8 - y\ny free: y^8 - z\nz free: z^8 - x\nwhere x {edge}"));
    for text in (0..60).map(|_| tied(&mut random)).chain(cycles) {
        let problem = parsed(&text);
        let solver = |goal, rows, searches_faces| Solver {
            strategy: Strategy { rows, searches_faces },
            ..Solver::new(goal, &control)
        };
        let expected = GOALS
            .map(|goal| solver(goal, Strategy::ALGEBRA.rows, false).solve(&problem, &[]).solutions);
        statuses.push(expected[0].status());
        for (k, rows) in FORCED
            .into_iter()
            .chain([Strategy::AUTOMATIC.rows])
            .enumerate()
            .skip(if text.contains("^8") { FORCED.len() - 1 } else { 0 })
        {
            for (goal, expected) in GOALS.into_iter().zip(&expected) {
                let found = solver(goal, rows, k + 1 >= FORCED.len())
                    .solve(&problem, &[])
                    .solutions
                    .consistent();
                let context = format!("{:?} for {goal:?} on\n{text}", rows[0].0);
                match found.expect(&context) {
                    found if goal == Goal::Any => {
                        assert_eq!(found.points().len(), expected.points().len(), "{context}")
                    }
                    found => assert_eq!(essence(&found), essence(expected), "{context}"),
                }
            }
            let goal = if rows[0].0 == Lemke { Goal::Any } else { Goal::All };
            let mut driver = Driver::new(solver(goal, rows, false), &problem);
            driver.run(Until::Planned);
            let has_searched = driver.searches().any(|(_, own)| own.technique == rows[0].0);
            let has_closed =
                driver.findings.proof.evidence().any(|evidence| evidence != Evidence::Faces);
            let has_run = has_searched || has_closed || driver.findings.is_satisfied();
            closed.get_mut(k).into_iter().for_each(|count| *count += usize::from(has_run));
        }
    }
    assert!(closed.iter().all(|&count| count > 0), "{closed:?}");
    assert!(statuses.iter().filter(|&&status| status == Status::Infinite).count() > 10);
}

/// A later release may choose other methods and read no bookmark.
#[test]
fn any_search_goes_on_from_the_zones_of_any_other() {
    let (mut random, control) = (Rng::with_seed(2), Control::new());
    let searches: Vec<_> =
        FORCED.into_iter().filter(|rows| SEARCHES.contains(&rows[0].0)).collect();
    let solver = |rows| Solver {
        strategy: Strategy { rows, searches_faces: true },
        is_job: true,
        ..Solver::new(Goal::All, &control)
    };
    let mut handed_over = 0;
    for text in (0..24).map(|_| tied(&mut random)) {
        let problem = parsed(&text);
        let expected = essence(
            &Driver::new(Solver::new(Goal::All, &control), &problem)
                .finish()
                .conclude(&[], &control)
                .solutions,
        );
        for (first, second) in searches.iter().flat_map(|a| searches.iter().map(move |b| (*a, *b)))
        {
            let mut driver = Driver::new(solver(first), &problem);
            driver.resume(&State::whole(&problem)).and_then(|()| driver.divide(8)).unwrap();
            let mut state = driver.into_state().unwrap();
            state.open.iter_mut().for_each(|zone| zone.owner = 0);
            handed_over += state.open.len();
            let mut driver = Driver::new(solver(second), &problem);
            driver.resume(&state).unwrap();
            driver.run(Until::Done);
            let (state, mut merging) =
                (driver.into_state().unwrap(), Driver::new(solver(first), &problem));
            merging.recall(&state);
            let found = merging.finish().conclude(&[], &control).solutions;
            assert_eq!(
                essence(&found),
                expected,
                "{:?} after {:?} on\n{text}",
                second[0].0,
                first[0].0
            );
        }
    }
    assert!(handed_over > 500, "{handed_over}");
}

/// Each method is stopped after each of its first steps, and then after ever more.
#[test]
fn a_stop_leaves_no_solution_out_of_its_zones_or_in_its_box() {
    let (mut random, control) = (Rng::with_seed(3), Control::new());
    let solver = |rows| Solver {
        strategy: Strategy { rows, searches_faces: true },
        ..Solver::new(Goal::All, &control)
    };
    let [mut boxes, mut within, mut beyond] = [0; 3];
    for k in 0..8 {
        let text = if k % 4 == 0 { many_roots(&mut random) } else { tied(&mut random) };
        let problem = parsed(&text);
        let all = solver(Strategy::AUTOMATIC.rows).solve(&problem, &[]).solutions;
        let suits = |rows: &&[Row]| k % 4 != 0 || matches!(rows[0].0, Sparse | Dense);
        for rows in FORCED.into_iter().filter(suits).chain([Strategy::AUTOMATIC.rows]) {
            for steps in [0, 1, 3, 8, 21, 55] {
                let Some(mut findings) = stopped_after(steps, Driver::new(solver(rows), &problem))
                else {
                    break;
                };
                let context = format!("{:?} after {steps} steps on\n{text}", rows[0].0);
                let (zones, before) = (findings.unsettled.clone(), places(&findings));
                findings.clear_box(Duration::ZERO, &control);
                let (after, is_finite) = (places(&findings), !findings.is_infinite());
                let set = findings.conclude(&[], &control).solutions.consistent().expect(&context);
                boxes += usize::from(set.cleared_box().is_some());
                for point in all.points().iter().filter(|_| is_finite) {
                    let (x, place) = (point.coordinates(), format!("{point:.9}"));
                    let is_in = |x: &Real, (low, high): (f64, f64)| {
                        let end = |end| Rational::try_from(end).ok().map(Real::from);
                        end(low).is_none_or(|low| low <= *x)
                            && end(high).is_none_or(|high| *x <= high)
                    };
                    let holds = |zone: &Zone| {
                        (0..x.len()).all(|i| {
                            let range = zone.ranges[i];
                            zone.sides[i].has(point.sides()[i])
                                && is_in(&x[i], (range.low, range.high))
                        })
                    };
                    let is_among =
                        |places: &[Vec<Real>]| places.iter().any(|own| own[..x.len()] == *x);
                    assert!(is_among(&before) || zones.iter().any(holds), "{place}: {context}");
                    let Some(ranges) = set.cleared_box() else { continue };
                    let is_within = x.iter().zip(ranges).all(|(x, &range)| is_in(x, range));
                    assert!(!is_within || is_among(&after), "{place} in {ranges:?}: {context}");
                    *if is_within { &mut within } else { &mut beyond } += 1;
                }
            }
        }
    }
    assert!(boxes > 30 && within > 30 && beyond > 5, "{boxes} {within} {beyond}");
}

/// Up to 27 solutions, with a variable that presolve fixes, one that it puts in, and a helper.
fn many_roots(random: &mut Rng) -> String {
    let rows = (0..3).map(|i| {
        let [a, b, c] = [random.u8(1..5), random.u8(5..40), random.u8(1..9)];
        format!("x{i}: (x{i} - {a})*(x{i} - {b})*c + x{}/{c}0\n", (i + 1) % 3)
    });
    rows.collect::<String>() + "c: c - 2\ns free: s - x0 + x1\nq free: q - 1/(1 + x2)"
}

/// What a driver has if it is interrupted after some steps, each as short as its method allows; `None` if it ends first.
fn stopped_after(steps: usize, mut driver: Driver<'_>) -> Option<Findings> {
    for _ in 0..steps {
        let top = driver.open.last_mut()?;
        match top.exploration.as_mut().filter(|own| !own.is_finished() && !own.may_decline) {
            Some(own) if driver.findings.deferred.is_empty() => {
                own.advance(&top.frame, Pace::Dividing, driver.solver, &mut driver.findings).ok()?
            }
            _ => driver.run(Until::Elapsed(Duration::ZERO)),
        }
    }
    driver.findings.stop(crate::Interruption::Cancelled.into(), []);
    (!driver.open.is_empty() && driver.findings.deferred.is_empty()).then(|| driver.finish())
}

fn places(findings: &Findings) -> Vec<Vec<Real>> {
    findings.samples().map(|sample| sample.coordinates.clone()).collect()
}

const SEARCHES: [Technique; 4] = [Branching, Sparse, Dense, Enumeration];

#[test]
fn a_job_that_gives_work_up_saves_nothing_even_if_it_is_then_stopped() {
    let (problem, handle) = (parsed("x: x^2 - 2"), crate::Cancellation::new());
    let control = Control::new().cancellation(&handle);
    let mut driver =
        Driver::new(Solver { is_job: true, ..Solver::new(Goal::All, &control) }, &problem);
    driver.resume(&State::whole(&problem)).unwrap();
    let limit = crate::Error::Limit(crate::limits::FACES);
    driver.findings.abandon(limit.clone());
    handle.cancel();
    driver.run(Until::Done);
    assert_eq!(driver.into_state(), Err(limit));
}

#[test]
fn a_subproblem_that_is_lost_is_never_proved() {
    let (problem, control) = (parsed("x: x^2 - 2"), Control::new());
    let mut driver = Driver::new(Solver::new(Goal::All, &control), &problem);
    driver.open.clear();
    let set = driver.finish().conclude(&[], &control).solutions;
    assert_eq!(set.completeness(), Completeness::Partial);
    assert!(matches!(set.consistent(), Err(crate::Error::Contradiction(_))));
}

#[test]
fn the_gate_refuses_what_a_method_wrongly_vouches_for() {
    use crate::answer::Sample;
    use crate::answer::gate::{Claim, Judge};
    use crate::{Error, Side::*};

    let judge = Judge::new(parsed("x: x - 1\ny: y + 2*x - 2\nwhere x + y > 1"));
    let verdict = |point: [i32; 2], face: [crate::Side; 2], claim| {
        judge
            .accept(Sample::rational(&point.map(Into::into), face.to_vec()), claim, &Control::new())
            .map(|point| point.is_some())
    };
    assert_eq!(verdict([1, 0], [Inside, Lower], Claim::Pairs), Ok(false));
    assert_eq!(verdict([1, 0], [Inside, Inside], Claim::Root), Ok(false));
    assert_eq!(verdict([0, 2], [Lower, Inside], Claim::Root), Ok(false));
    for (point, face, claim) in [
        ([1, 0], [Inside, Lower], Claim::Solution),
        ([0, 2], [Lower, Inside], Claim::Pairs),
        ([2, 0], [Inside, Lower], Claim::Root),
    ] {
        assert!(matches!(verdict(point, face, claim), Err(Error::Contradiction(_))), "{point:?}");
    }
}
