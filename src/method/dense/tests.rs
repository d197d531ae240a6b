//! The search against exact arithmetic.

use std::sync::Arc;

use fastrand::Rng;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Pow, Reciprocal};
use malachite::base::num::basic::traits::{One, Zero};

use super::DenseSearch;
use super::chart::CubeChart;
use super::form::TaylorForm;
use super::row::{has, members};
use super::system::{LaneSystem, Original};
use crate::interval::{Ball, Interval};
use crate::method::tests::{Outcome, exhaust, problem};
use crate::method::{Pace, Search};
use crate::order::Monomial;
use crate::problem::{Face, Goal, Problem};
use crate::vector::Isa;
use crate::{Bounds, Cancellation, Control, Polynomial, Side, variables};

fn run(problem: &Problem, goal: Goal, control: &Control) -> Outcome {
    exhaust(&mut DenseSearch::new(problem, false, goal, control).unwrap(), problem, goal, control)
}

fn solve(text: &str) -> Outcome {
    let problem: Problem = text.parse().unwrap();
    run(&problem, Goal::All, &Control::new())
}

fn instruction_sets() -> impl Iterator<Item = Isa> {
    std::iter::repeat_with(Isa::available).flatten()
}

fn exact(value: f64) -> Rational {
    Rational::try_from(value).unwrap()
}

fn fraction(random: &mut Rng, size: i64) -> Rational {
    Rational::from_signeds(random.i64(-3 * size..=3 * size), random.i64(size..=2 * size))
}

fn random_bounds(random: &mut Rng, size: i64) -> Bounds {
    let end = fraction(random, size);
    match random.u8(..9) {
        0 => Bounds::fixed(end),
        1 => Bounds::at_most(end),
        2 => Bounds::at_least(end),
        3 | 4 => Bounds::free(),
        5 | 6 => Bounds::between(end.clone(), end + Rational::from(random.u8(1..5))),
        _ => Bounds::default(),
    }
}

fn holds(balls: &[Ball], point: &[Rational]) -> bool {
    balls.iter().zip(point).all(|(ball, x)| ball.lower() <= *x && *x <= ball.upper())
}

/// A problem whose function `i` is a product of linear factors x_i − (terms in earlier variables),
/// and all its solutions. With a small `size`, degenerate and dyadic ones are common.
fn triangular(random: &mut Rng, count: usize, size: i64) -> (Problem, Vec<(Vec<Rational>, Face)>) {
    let (mut problem, mut solutions) = (Problem::default(), vec![(Vec::new(), Face::new())]);
    for i in 0..count {
        let (bounds, degree) = (random_bounds(random, size), random.usize(1..=3));
        let mut zero = || -> Polynomial {
            let earlier = (0..i).map(Polynomial::variable).chain([Polynomial::constant(2)]);
            earlier.map(|x| x * (fraction(random, size) >> 1u8)).sum()
        };
        let zeros: Vec<_> = (0..degree).map(|_| zero()).collect();
        let f: Polynomial = zeros.iter().map(|zero| Polynomial::variable(i) - zero).product();
        let f = f
            * (Rational::from_signeds(random.choice([-1, 1]).unwrap(), 3)
                << random.i64(-2000..2000));
        for (point, face) in std::mem::take(&mut solutions) {
            let mut values: Vec<_> = zeros.iter().map(|zero| zero.at(&point)).collect();
            values.extend(bounds.lower.iter().chain(&bounds.upper).cloned());
            values.sort();
            values.dedup();
            for x in values {
                let point = [&point[..], std::slice::from_ref(&x)].concat();
                let (side, solves) = match (bounds.lower(), bounds.upper()) {
                    (Some(l), _) if *l == x => {
                        (Side::Lower, bounds.is_fixed() || f.at(&point) >= 0)
                    }
                    (_, Some(u)) if *u == x => (Side::Upper, f.at(&point) <= 0),
                    (l, u) => (Side::Inside, l.is_none_or(|l| *l < x) && u.is_none_or(|u| x < *u)),
                };
                solutions.extend(solves.then(|| (point, [&face[..], &[side]].concat())));
            }
        }
        problem.functions.push(f);
        problem.bounds.push(bounds);
    }
    (problem, solutions)
}

fn dense(random: &mut Rng, count: usize) -> Vec<Polynomial> {
    let factors = || (0..count).map(Polynomial::variable).chain([Polynomial::constant(1)]);
    let products = || factors().flat_map(|x| factors().map(move |y| &x * y));
    (0..count).map(|_| products().map(|m| m * random.i64(-99..=99)).sum()).collect()
}

#[test]
fn taylor_forms_enclose_exact_values() {
    let (mut random, mut lowered) = (Rng::with_seed(1), 0);
    for isa in instruction_sets().take(600) {
        let spread = random.choice([0, 4, 60, 1500]).unwrap();
        let bounds = [(); 3].map(|()| random_bounds(&mut random, 50));
        let mut term = || {
            let coefficient = fraction(&mut random, 1000) << random.i64(-spread..=spread);
            (Monomial::new([(); 3].map(|()| random.u32(..4))), coefficient)
        };
        let functions = [(); 3].map(|()| Polynomial::from_terms([(); 5].map(|()| term())));
        let mut control = Control::new();
        control.isa = isa;
        let original =
            Arc::new(Original::new(&problem(&functions, &bounds), false, &control).unwrap());
        let system = Arc::new(LaneSystem::new(&original, random.bool(), &control).unwrap());
        let pivot = random.choice(CubeChart::pivots(&system).collect::<Vec<_>>()).unwrap();
        let chart = CubeChart::new(&system, pivot, 8).unwrap();
        assert!(chart.terms.iter().all(|term| term.degree <= chart.degree));
        let mut form = TaylorForm::<8>::new(&chart, &chart.whole(), isa);
        let sides = form.cell.sides;
        form.pin(
            &chart,
            sides.undecided() & random.u64(..) & random.u64(..),
            sides.upper & random.u64(..),
        );
        for i in (0..random.u8(..12)).flat_map(|_| members(sides.inside)) {
            let part = Interval::around(random.f64() - 0.5, 0.1 + 0.4 * random.f64());
            if has(form.cell.sides.inside, i) {
                form.restrict(&chart, i, form.cell.cover(i, part));
            }
        }
        match random.u8(..3) {
            0 => form = TaylorForm::new(&chart, &form.cell, isa),
            1 => form = TaylorForm::precise(&chart, &form.cell, &control).unwrap(),
            _ => {}
        }

        let u = [(); 3].map(|()| Rational::from_signeds(random.i64(-3..=3), 3));
        let z = [0, 1, 2].map(|i| exact(form.cell.centre(i)) + exact(form.cell.radius(i)) * &u[i]);
        let t = pivot.map_or(Rational::ONE, |pivot| z[pivot.variable].clone());
        if t <= 0 {
            continue;
        }
        let y = [0, 1, 2].map(|i| match pivot {
            Some(p) if p.variable == i => (if p.negative { -&t } else { t.clone() }).reciprocal(),
            _ if has(chart.divided, i) => &z[i] / &t,
            _ => z[i].clone(),
        });
        let x = [0, 1, 2].map(|i| &system.axes[i].offset + &system.axes[i].unit * &y[i]);
        let mut powers = vec![Rational::ONE];
        for term in &chart.terms[1..] {
            powers.push(&powers[term.factors.1] * &u[term.factors.0]);
        }
        let (ranges, tolerance) = (form.ranges(&chart), form.tolerance(&chart));
        for (lane, function) in system.functions.iter().enumerate() {
            // The function in y is a multiple of the original, up to the rounding of its terms.
            let balls = function.enclosures(4000, &control).unwrap();
            let scaled = function.monomials.iter().cloned().zip(balls.iter().map(Ball::middle));
            let scaled = Polynomial::from_terms(scaled);
            let axis =
                |i: usize| Polynomial::variable(i) * &system.axes[i].unit + &system.axes[i].offset;
            let moved = functions[lane].compose(axis);
            assert!(moved.terms().map(|term| term.0).eq(scaled.terms().map(|term| term.0)));
            let ratios = scaled.terms().zip(moved.terms()).map(|(a, b)| a.1 / b.1);
            let ratios: Vec<_> = ratios.collect();
            let Some(ratio) = ratios.first() else { continue };
            assert!(ratios.iter().all(|other| (other - ratio).abs() < ratio.abs() >> 3990u32));
            assert_eq!(*ratio < 0, system.axes[lane].unit < 0);

            let far = |m: &Monomial| members(system.unbounded()).map(|i| m.exponent(i)).sum();
            let top: u32 = function.monomials.iter().map(far).max().unwrap_or(0);
            let surplus = chart.surplus(lane, form.cell.sides);
            lowered += usize::from(surplus > 0);
            let value = functions[lane].at(&x) * ratio * (&t).pow(u64::from(top - surplus));
            let value = value >> form.exponents[lane];
            let terms = form.rows.iter().zip(&powers).map(|(row, power)| exact(row[lane]) * power);
            assert!((terms.sum::<Rational>() - &value).abs() <= tolerance[lane]);
            assert!((value - exact(ranges.middle[lane])).abs() <= ranges.radius[lane]);
        }
    }
    assert!(lowered > 10, "{lowered}");
}

#[test]
fn every_solution_is_listed_once_or_left_to_algebra() {
    let mut random = Rng::with_seed(2);
    let (mut listed, mut left) = ([0; 2], [0; 2]);
    for (round, isa) in instruction_sets().take(600).enumerate() {
        let generic = round / 3 % 2;
        let (problem, solutions) = triangular(&mut random, round % 5, [1, 10_000][generic]);
        let mut control = Control::new();
        control.isa = isa;
        let outcome = run(&problem, Goal::All, &control);
        let enclosures: Vec<_> =
            outcome.roots.iter().map(|root| root.enclose(150, &Control::new()).unwrap()).collect();
        let settled: Vec<_> =
            solutions.iter().filter(|s| !outcome.unsettled.contains(&s.1)).collect();
        assert_eq!(outcome.roots.len(), settled.len());
        for root in &outcome.on_unsettled {
            let balls = root.enclose(150, &control).unwrap();
            assert!(outcome.unsettled.contains(root.face()));
            assert!(
                solutions.iter().any(|(point, face)| holds(&balls, point) && face == root.face())
            );
        }
        listed[generic] += settled.len();
        left[generic] += solutions.len() - settled.len();
        for (point, face) in settled {
            let index = enclosures.iter().position(|balls| holds(balls, point)).unwrap();
            let balls: Vec<_> = point.iter().map(|x| Ball::rational(x, 100)).collect();
            let root = &outcome.roots[index];
            assert_eq!(root.face(), face);
            assert!(enclosures[index].iter().all(|ball| ball.error_exponent() < -130));
            assert!(holds(&root.enclose(0, &Control::new()).unwrap(), point));
            for (range, x) in root.enclosure().iter().zip(point) {
                assert!(range.low <= *x && *x <= range.high);
            }
            for (other, root) in outcome.roots.iter().enumerate().filter(|r| r.1.face() == face) {
                assert_eq!(root.isolates(&balls), other == index);
            }
        }
    }
    assert!(listed[0] > 300 && left[0] > 30, "{listed:?} {left:?}");
    assert!(listed[1] > 50 * left[1], "{listed:?} {left:?}");
}

#[test]
fn goals_keep_what_they_ask_for() {
    let mut random = Rng::with_seed(3);
    let mut dropped = 0;
    for _ in 0..60 {
        let (problem, solutions) = triangular(&mut random, 4, 1000);
        let nearest = run(&problem, Goal::LeastNorm, &Control::new());
        let covers = |outcome: &Outcome, (point, face): &(Vec<Rational>, Face)| {
            outcome.unsettled.contains(face)
                || outcome
                    .roots
                    .iter()
                    .any(|root| holds(&root.enclose(64, &Control::new()).unwrap(), point))
        };

        let least = solutions.iter().min_by_key(|s| s.0.iter().map(|x| x * x).sum::<Rational>());
        assert!(least.is_none_or(|s| covers(&nearest, s)));
        dropped += solutions.iter().filter(|s| !covers(&nearest, s)).count();
    }
    assert!(dropped > 0);
}

#[test]
fn answers_ignore_threads_and_instruction_sets() {
    let (functions, bounds) = (dense(&mut Rng::with_seed(4), 6), vec![Bounds::free(); 6]);
    let answer = |(threads, isa)| {
        let mut control = Control::new();
        control.isa = isa;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let outcome = pool.install(|| run(&problem(&functions, &bounds), Goal::All, &control));
        assert!(outcome.unsettled.is_empty() && !outcome.roots.is_empty());
        format!(
            "{:?}",
            outcome
                .roots
                .iter()
                .map(|root| root.enclose(64, &Control::new()).unwrap())
                .collect::<Vec<_>>()
        )
    };
    let answers: Vec<_> = (1..).zip(instruction_sets()).take(3).map(answer).collect();
    assert!(answers.iter().all(|answer| *answer == answers[0]));
}

#[test]
fn roots_on_cuts_and_between_charts_count_once() {
    let outcome = solve("x free: (2*x - 1)*(x^2 - 1)*x\ny free: (y^2 - 1)*(y^2 - 4)*y");
    assert_eq!((outcome.roots.len(), outcome.unsettled.len()), (20, 0));
}

#[test]
fn only_faces_that_resist_are_unsettled() {
    for text in ["x: (x^2 - 3)^2", "x: 0", "x: (x - 1)*(x - 1 - 1e-30)"] {
        let outcome = solve(text);
        assert_eq!(outcome.unsettled, [[Side::Inside]]);
        assert!(outcome.roots.iter().map(|root| root.face()).eq([&[Side::Lower]]));
    }
    // Two circles that are too close to tell apart within the budget, and never meet.
    let outcome = solve("x free: x^2 + y^2 - 1\ny free: (x^2 + y^2 - 1)*(x^2 + 2) + 1e-9");
    assert_eq!(outcome.unsettled.len(), 1);
}

#[test]
fn side_conditions_filter_the_interior() {
    let [x, y] = variables();
    let functions = [(3 * &x - 1) * (3 * &x - 2), 5 * &y - 2];
    let bounds = [(); 2].map(|()| Bounds::between(0, 1));
    let counts = |inequalities: &[Polynomial]| {
        let (mut problem, control) = (problem(&functions, &bounds), Control::new());
        problem.selection.nonnegative = inequalities.to_vec();
        let mut search = DenseSearch::new(&problem, true, Goal::All, &control).ok()?;
        let outcome = exhaust(&mut search, &problem, Goal::All, &control);
        Some((outcome.roots.len(), outcome.unsettled.len()))
    };
    assert_eq!(counts(&[Polynomial::default()]), Some((2, 0)));
    assert_eq!(counts(&[3 * &x - 1]), Some((2, 0)));
    // Each count needs rows of another width, and the last is too many.
    for count in [1, 10, 14, 30, 31] {
        assert_eq!(counts(&vec![1 - &x - &y; count]), (count < 31).then_some((1, 0)));
    }
}

#[test]
fn roots_beyond_doubles_are_refined() {
    let outcome = solve("x free: x^2 - 2e1000\ny: 3*y - 1e-400");
    assert_eq!(outcome.roots.len(), 2);
    for root in &outcome.roots {
        let [x, y] = root.enclosure() else { panic!("two coordinates") };
        assert!(!x.is_bounded() && y.low == 0.0 && y.high > 0.0);
        let x = &root.enclose(3000, &Control::new()).unwrap()[0];
        let (square, target) = (x.mul(x, 4000), Rational::from(10).pow(1000u64) << 1u8);
        assert!(holds(&[square], &[target]) && x.error_exponent() < x.size_exponent() - 2990);
    }
    assert!(solve("x: x + 1").roots[0].isolates(&[Ball::rational(&Rational::ZERO, 9)]));
}

#[test]
fn oversized_problems_are_refused() {
    for text in ["x: x^5000 - 2\ny in [0, 1]: y", "x: x^30*y^30*z^35 - 1\ny free: y\nz free: z"] {
        let search = DenseSearch::new(&text.parse().unwrap(), false, Goal::All, &Control::new());
        assert!(matches!(search, Err(crate::Error::Limit(_))));
    }
}

#[test]
fn a_cancelled_round_leaves_its_cells_open() {
    let problem = problem(&dense(&mut Rng::with_seed(5), 14), &vec![Bounds::free(); 14]);
    let mut search = DenseSearch::new(&problem, false, Goal::All, &Control::new()).unwrap();
    let (handle, before) = (Cancellation::new(), search.zones());
    handle.cancel();
    search.advance(None, Pace::Working, &Control::new().cancellation(&handle)).unwrap();
    assert_eq!(search.zones(), before);
}

#[test]
fn roots_are_kept_when_their_face_resists() {
    let outcome = solve("x free: (x + 7)*(x - 2)^2*(x^2 + 1)^5");
    assert_eq!((outcome.roots.len(), outcome.unsettled.len()), (0, 1));
    let [root] = &outcome.on_unsettled[..] else { panic!("one regular root") };
    assert!(holds(&root.enclose(64, &Control::new()).unwrap(), &[Rational::from(-7)]));
}

#[test]
fn awkward_scales_are_settled() {
    let powers: Vec<_> = (0..=60).map(|k| format!("{}*x^{k}", 1 + k * k % 7)).collect();
    let cases = [
        // A bound with a long denominator under a high power.
        ("x in [1e-400, 2]: x^100 + y - 2\ny: y^2 + x - 3", 1),
        // Terms that cancel by more than doubles hold.
        (&format!("x: (3*x - 1)*(3*x - 1 - 1e-9)*({})", powers.join(" + ")), 3),
        // A root, and a value, within 1e-40 of zero.
        ("x: x + y^2 - 2 - 1e-40\ny: y^2 - 2", 1),
        ("x: x + y^2 - 2 + 1e-40\ny: y^2 - 2", 1),
        // A face of lower degree, on which all of infinity would be a root.
        ("x: x^2 - 2 + x*y^3\ny: y^4 + x^4 - x*y + 1", 1),
        // Solutions at far bounds, and between them.
        ("x in [0, 1e6]: 2 - x^2\ny in [0, 1e9]: 3 - y^2 + x/1e21", 9),
    ];
    let counts = |outcome: Outcome| (outcome.roots.len(), outcome.unsettled.len());
    assert_eq!(cases.map(|case| counts(solve(case.0))), cases.map(|case| (case.1, 0)));
}

#[test]
fn the_open_share_falls_to_nothing() {
    let problem = problem(&dense(&mut Rng::with_seed(6), 6), &vec![Bounds::default(); 6]);
    let (control, mut shares) = (Control::new(), Vec::new());
    let mut search = DenseSearch::new(&problem, false, Goal::All, &control).unwrap();
    while let Some(share) = search.open_share() {
        shares.push(share);
        search.advance(None, Pace::Working, &control).unwrap();
    }
    assert!(
        shares.is_sorted_by(|a, b| a + 1e-12 >= *b)
            && shares[1] > 0.8
            && shares[shares.len() - 1] < 0.2
    );
}

#[test]
fn weak_dense_coupling_of_many_variables_is_settled_in_few_steps() {
    let random = &mut Rng::with_seed(7);
    let x = Polynomial::variable;
    let mut function = |i: usize| {
        let pairs = (0..18).flat_map(|a| (0..=a).map(move |b| x(a) * x(b)));
        let coupling: Polynomial = pairs.map(|pair| pair * random.i64(-9..=9)).sum();
        coupling + 40_000 * (x(i).pow(2) + x(i) - random.i64(1..6))
    };
    let (functions, bounds) =
        (Vec::from_iter((0..18).map(&mut function)), vec![Bounds::default(); 18]);
    let (problem, control) = (problem(&functions, &bounds), Control::new());
    let mut search = DenseSearch::new(&problem, false, Goal::All, &control).unwrap().within(1e5);
    let outcome = exhaust(&mut search, &problem, Goal::All, &control);
    assert_eq!((outcome.roots.len(), outcome.unsettled.len()), (1, 0));
}
