//! Changes to a problem that keep its solutions must not defeat the search.

use fastrand::Rng;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Floor, Pow};

use super::DenseSearch;
use crate::method::tests::exhaust;
use crate::order::Monomial;
use crate::problem::{Goal, Problem};
use crate::{Bounds, Control, Polynomial};

const SIZE: usize = 5;

/// A changed problem, and the old variables in terms of its own.
type Changed = (Problem, Vec<Polynomial>);

/// A name, by what factor the steps may grow, and the change.
type Change = (&'static str, u64, fn(&Problem, &mut Rng) -> Changed);

const CHANGES: [Change; 15] = [
    ("permuted", 2, permuted),
    ("scaled rows", 2, |problem, random| {
        let mut problem = problem.clone();
        problem.functions.iter_mut().for_each(|f| *f = &*f * ten(random.i64(-400..400)));
        (problem, identity())
    }),
    ("scaled variables", 3, |problem, random| {
        moved(problem, |_| (0.into(), ten(random.i64(-90..90))))
    }),
    ("mirrored", 2, |problem, random| {
        moved(problem, |_| (0.into(), random.choice([-1, 1]).unwrap().into()))
    }),
    ("shifted with the bounds", 2, |problem, random| {
        let is_free = |i: usize| problem.bounds[i] == Bounds::free();
        moved(problem, |i| (ten(random.i64(-40..40)) * Rational::from(!is_free(i)), 1.into()))
    }),
    ("shifted by 1e6", 6, |problem, _| moved(problem, |_| (ten(6), 1.into()))),
    ("shifted by 1e30", 6, |problem, _| moved(problem, |_| (ten(30), 1.into()))),
    ("bounds at 1e4", 6, |problem, _| boxed(problem, &ten(4))),
    ("bounds at 1e30", 6, |problem, _| boxed(problem, &ten(30))),
    ("idle at its bound", 3, |problem, _| with_idle(problem, idle() + 1, 0)),
    ("idle at a root", 4, |problem, _| with_idle(problem, idle() - 3, 3)),
    ("idle without real roots", 4, |problem, _| with_idle(problem, idle().pow(2) - idle() + 1, 0)),
    ("idle by signs", 4, |problem, _| {
        with_idle(problem, idle() + Polynomial::variable(0).pow(2) + 1, 0)
    }),
    ("one tiny coefficient", 3, |problem, random| {
        let mut problem = problem.clone();
        let term = Polynomial::from_terms([(gap(), ten(-random.i64(50..400)))]);
        problem.functions[0] += term;
        (problem, identity())
    }),
    ("a side variable of another size", 8, |problem, _| {
        let mut problem = problem.clone();
        problem.functions.push(idle() - (Polynomial::variable(0) + 1) * ten(40));
        problem.bounds.push(Bounds::default());
        (problem, identity())
    }),
];

fn ten(exponent: i64) -> Rational {
    Rational::from(10).pow(exponent)
}

fn identity() -> Vec<Polynomial> {
    (0..SIZE).map(Polynomial::variable).collect()
}

fn idle() -> Polynomial {
    Polynomial::variable(SIZE)
}

/// The monomial that the first function lacks.
fn gap() -> Monomial {
    Monomial::new([1, 1])
}

fn generic(random: &mut Rng) -> Problem {
    let sum = identity().into_iter().sum::<Polynomial>() + 1;
    let mut function = |i: usize| {
        let square = sum.pow(2);
        let monomials = square.terms().map(|term| term.0).filter(|&m| i > 0 || *m != gap());
        let mut coefficient = || random.i64(1..1000) * random.choice([-1, 1]).unwrap();
        Polynomial::from_terms(monomials.map(|m| (m.clone(), coefficient().into())))
    };
    let mut problem = Problem::new((0..SIZE).map(&mut function).collect());
    problem.bounds[SIZE - 1] = Bounds::free();
    problem
}

fn permuted(problem: &Problem, random: &mut Rng) -> Changed {
    let mut places = Vec::from_iter(0..SIZE);
    random.shuffle(&mut places);
    let old: Vec<_> = places.iter().copied().map(Polynomial::variable).collect();
    let mut changed = problem.clone();
    for (i, &place) in places.iter().enumerate() {
        changed.functions[place] = problem.functions[i].after(&old);
        changed.bounds[place] = problem.bounds[i].clone();
    }
    (changed, old)
}

/// Each new variable is offset + unit·(the old one), which was free or nonnegative.
fn moved(problem: &Problem, axis: impl FnMut(usize) -> (Rational, Rational)) -> Changed {
    let axes: Vec<_> = (0..SIZE).map(axis).collect();
    let old = |(i, (offset, unit)): (usize, &(Rational, Rational))| {
        (Polynomial::variable(i) - offset) * (Rational::from(1) / unit)
    };
    let old: Vec<_> = axes.iter().enumerate().map(old).collect();
    let mut changed = problem.clone();
    for (i, (offset, unit)) in axes.into_iter().enumerate() {
        changed.functions[i] = problem.functions[i].after(&old) * &unit;
        if problem.bounds[i] != Bounds::free() {
            changed.bounds[i] =
                if unit > 0 { Bounds::at_least(offset) } else { Bounds::at_most(offset) };
        }
    }
    (changed, old)
}

fn boxed(problem: &Problem, far: &Rational) -> Changed {
    let mut problem = problem.clone();
    for bounds in &mut problem.bounds {
        *bounds = Bounds::between(bounds.lower().cloned().unwrap_or(-far), far.clone());
    }
    (problem, identity())
}

/// Adds a variable whose `function` forces it to `value`, and whose fourth power is in every other.
fn with_idle(problem: &Problem, function: Polynomial, value: i64) -> Changed {
    let mut problem = problem.clone();
    problem.functions.iter_mut().for_each(|f| *f += idle().pow(4) - value.pow(4));
    problem.functions.push(function);
    problem.bounds.push(Bounds::default());
    (problem, identity())
}

/// The solutions in the `old` variables, sorted, and the steps. Every face has to be settled.
fn solve(name: &str, (problem, old): &Changed) -> (Vec<Vec<Rational>>, u64) {
    let control = Control::new();
    let mut search = DenseSearch::new(problem, false, Goal::All, &control).unwrap();
    let outcome = exhaust(&mut search, problem, Goal::All, &control);
    let steps = search.ledger.steps;
    assert!(outcome.unsettled.is_empty(), "{name}: {:?}", outcome.unsettled);
    let mut points = Vec::new();
    for root in outcome.roots {
        let balls = root.enclose(256, &control).unwrap();
        let point: Vec<_> = balls.iter().map(|ball| ball.middle()).collect();
        points.push(old.iter().map(|x| x.at(&point)).collect::<Vec<_>>());
    }
    // A far bound can hold new solutions.
    points.retain(|point| point.iter().all(|x| x.abs() < 9_999));
    let rounded = |x: &Rational| ((x << 40u8) + Rational::from_signeds(1, 2)).floor().into();
    let mut points: Vec<Vec<_>> = points.iter().map(|p| p.iter().map(rounded).collect()).collect();
    points.sort();
    (points, steps)
}

#[test]
fn harmless_changes_keep_the_solutions_and_about_the_steps() {
    let (random, mut listed) = (&mut Rng::with_seed(1), 0);
    for _ in 0..4 {
        let problem = generic(random);
        let (solutions, steps) = solve("unchanged", &(problem.clone(), identity()));
        listed += solutions.len();
        for (name, factor, change) in CHANGES {
            let (changed_solutions, changed_steps) = solve(name, &change(&problem, random));
            assert_eq!(changed_solutions, solutions, "{name}");
            assert!(changed_steps <= factor * steps, "{name}: {changed_steps} after {steps}");
        }
    }
    assert!(listed >= 4);
}
