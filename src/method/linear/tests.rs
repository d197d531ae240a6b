//! Comparisons with naive references, on data small enough to be degenerate most of the time.

use std::sync::Arc;

use fastrand::Rng;
use malachite::Rational;

use super::faces::Tally;
use super::{Branching, Polyhedron, lemke, monotone};
use crate::method::{Pace, Search};
use crate::problem::{Face, Goal, Problem};
use crate::{Bounds, Cancellation, Control, Polynomial, Side};

#[derive(Clone, Debug, Default)]
struct System {
    variables: usize,
    equations: Vec<Polynomial>,
    nonnegative: Vec<Polynomial>,
    positive: Vec<Polynomial>,
}

impl System {
    fn polyhedron(&self) -> Polyhedron<'_> {
        let Self { variables, equations, nonnegative, positive } = self;
        Polyhedron { variables: *variables, equations, nonnegative, positive }
    }

    /// The solutions of `problem` on `face`.
    fn on_face(problem: &Problem, face: &Face) -> Self {
        let mut system = Self { variables: problem.size(), ..Self::default() };
        for (i, (f, bounds)) in problem.functions.iter().zip(&problem.bounds).enumerate() {
            let x = Polynomial::variable(i);
            if let Some(value) = bounds.value(face[i]) {
                system.equations.push(x - value.clone());
                let signed = if face[i] == Side::Lower { f.clone() } else { -f };
                system.nonnegative.extend((!bounds.is_fixed()).then_some(signed));
            } else {
                system.equations.push(f.clone());
                system.positive.extend(bounds.lower().map(|lower| &x - lower.clone()));
                system.positive.extend(bounds.upper().map(|upper| upper.clone() - &x));
            }
        }
        system
    }

    /// Fourier–Motzkin elimination.
    fn is_feasible(&self) -> bool {
        let weak =
            self.equations.iter().flat_map(|f| [f.clone(), -f]).chain(self.nonnegative.clone());
        let strict = self.positive.iter().map(|f| (f.clone(), true));
        let mut rows: Vec<_> = weak.map(|f| (f, false)).chain(strict).collect();
        for i in 0..self.variables {
            let slope = |f: &Polynomial| f.derivative(i).constant_term();
            let mut next: Vec<_> = rows.iter().filter(|row| slope(&row.0) == 0).cloned().collect();
            for (f, f_strict) in rows.iter().filter(|row| slope(&row.0) > 0) {
                for (g, g_strict) in rows.iter().filter(|row| slope(&row.0) < 0) {
                    let row = ((g * slope(f) - f * slope(g)).primitive(), f_strict | g_strict);
                    if !next.contains(&row) {
                        next.push(row);
                    }
                }
            }
            rows = next;
        }
        rows.iter().all(|(f, strict)| f.constant_term() > 0 || !strict && f.is_zero())
    }

    fn with_positive(&self, form: Polynomial) -> Self {
        let mut system = self.clone();
        system.positive.push(form);
        system
    }

    fn closure_contains(&self, point: &[Rational]) -> bool {
        self.equations.iter().all(|f| f.at(point) == 0)
            && self.nonnegative.iter().chain(&self.positive).all(|f| f.at(point) >= 0)
    }
}

fn rank(mut forms: Vec<Polynomial>) -> usize {
    let mut rank = 0;
    while let Some(pivot) = forms.pop() {
        if let Some(&i) = pivot.occurring().first() {
            forms
                .iter_mut()
                .for_each(|f| *f = &*f * pivot.derivative(i) - &pivot * f.derivative(i));
            rank += 1;
        }
    }
    rank
}

fn number(rng: &mut Rng) -> Rational {
    Rational::from_signeds([0, 0, 0, 1, 1, -1, -1, 2, -3][rng.usize(..9)], 1 + rng.i32(0..6) / 5)
}

fn form(rng: &mut Rng, n: usize) -> Polynomial {
    (0..n).map(|i| Polynomial::variable(i) * number(rng)).sum::<Polynomial>() + number(rng)
}

fn system(rng: &mut Rng) -> System {
    let variables = rng.usize(..=3);
    let [equations, nonnegative, positive] =
        [1, 6, 2].map(|most| (0..rng.usize(..=most)).map(|_| form(rng, variables)).collect());
    System { variables, equations, nonnegative, positive }
}

fn problem(rng: &mut Rng, n: usize, monotone: bool) -> Problem {
    let x = Polynomial::variable;
    let mut f: Vec<_> = (0..n).map(|_| form(rng, if monotone { 0 } else { n })).collect();
    if monotone {
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let skew = number(rng);
            f[i] += x(j) * skew.clone();
            f[j] -= x(i) * skew;
        }
        for _ in 0..rng.usize(..3) {
            let root = form(rng, n);
            (0..n).for_each(|i| f[i] += root.derivative(i) * &root);
        }
    }
    let bounds = (0..n).map(|_| match (rng.u8(..9), number(rng)) {
        (0, _) => Bounds::free(),
        (1, value) => Bounds::fixed(value),
        (2, upper) => Bounds::at_most(upper),
        (3, lower) => Bounds::at_least(lower),
        (4 | 5, lower) => Bounds::between(lower.clone(), lower + Rational::from(rng.u8(1..3))),
        _ => Bounds::default(),
    });
    Problem { bounds: bounds.collect(), ..Problem::new(f) }
}

/// The faces that hold a solution, sorted, by trying each.
fn solved_faces(problem: &Problem) -> Vec<Face> {
    let mut faces = problem.bounds.iter().fold(vec![Face::new()], |faces, bounds| {
        let extend = |face: &Face| {
            bounds.sides().iter().map(|&s| [&face[..], &[s]].concat()).collect::<Vec<_>>()
        };
        faces.iter().flat_map(extend).collect()
    });
    faces.retain(|face| interior(&System::on_face(problem, face)).is_some());
    faces.sort();
    faces
}

fn interior(system: &System) -> Option<(Vec<Rational>, usize)> {
    system.polyhedron().interior(&Control::new()).unwrap()
}

fn branching(problem: &Problem, goal: Goal, measured: usize) -> crate::Result<Branching> {
    let target = Arc::new(Problem { helpers: problem.size() - measured, ..problem.clone() });
    Branching::new(&target, problem.clone(), goal, &Control::new())
}

fn faces_of(search: &mut Branching, bound: Option<&Rational>) -> Vec<Face> {
    let (bound, mut faces) =
        (bound.map(|bound| crate::interval::Interval::of(bound).high), Vec::new());
    while search.open_share().is_some() {
        faces.extend(search.advance(bound, Pace::Working, &Control::new()).unwrap().faces);
    }
    faces.sort();
    faces
}

fn visited(problem: &Problem, goal: Goal, measured: usize, bound: Option<&Rational>) -> Vec<Face> {
    faces_of(&mut branching(problem, goal, measured).unwrap(), bound)
}

#[test]
fn interior_agrees_with_fourier_motzkin() {
    let rng = &mut Rng::with_seed(1);
    let (mut empty, mut flattened) = (0, 0);
    for _ in 0..3000 {
        let system = system(rng);
        let found = interior(&system);
        assert_eq!(found.is_some(), system.is_feasible(), "{system:?}");
        let Some((point, dimension)) = found else {
            empty += 1;
            continue;
        };
        assert!(system.closure_contains(&point), "{system:?}");
        let mut tight = system.equations.clone();
        for f in system.nonnegative.iter().chain(&system.positive).filter(|f| f.at(&point) == 0) {
            assert!(!system.with_positive(f.clone()).is_feasible(), "{system:?}");
            tight.push(f.clone());
        }
        assert_eq!(dimension, system.variables - rank(tight), "{system:?}");
        flattened += usize::from(dimension < system.variables - rank(system.equations));
    }
    assert!(empty > 100 && flattened > 20);
}

#[test]
fn nearest_leaves_no_direction_of_descent() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..3000 {
        let mut system = system(rng);
        let coordinates: Vec<_> =
            (0..rng.usize(..5)).map(|_| form(rng, system.variables)).collect();
        let found = system.polyhedron().nearest(&coordinates, &Control::new()).unwrap();
        system.nonnegative.append(&mut system.positive);
        assert_eq!(found.is_some(), system.is_feasible(), "{system:?}");
        if let Some(point) = found {
            assert!(system.closure_contains(&point), "{system:?}");
            let descent = coordinates.iter().map(|c| (c.at(&point) - c) * c.at(&point)).sum();
            assert!(!system.with_positive(descent).is_feasible(), "{system:?} {coordinates:?}");
        }
    }
}

#[test]
fn exactly_the_faces_with_solutions_are_visited() {
    let (rng, control) = (&mut Rng::with_seed(3), &Control::new());
    let (mut rays, mut convex_sets, mut others) = (0, 0, 0);
    for case in 0..2400 {
        let problem = problem(rng, case / 2 % 6, case % 2 == 0);
        let faces = solved_faces(&problem);
        assert_eq!(visited(&problem, Goal::All, problem.size(), None), faces, "{problem:?}");
        if monotone::symmetric_rows(&problem, control).unwrap().is_some() {
            let solution =
                lemke::solve_monotone(&problem.functions, &problem.bounds, control).unwrap();
            assert_eq!(solution.is_none(), faces.is_empty(), "{problem:?}");
            rays += usize::from(solution.is_none());
            convex_sets += usize::from(faces.len() > 1);
        } else {
            assert_eq!(case % 2, 1, "{problem:?} is monotone");
            others += usize::from(faces.len() > 1);
        }
    }
    assert!(rays > 50 && convex_sets > 50 && others > 50);
}

/// The least cost on the closure of the solutions on `face`, and whether the face attains it.
fn optimum(problem: &Problem, face: &Face, goal: Goal, measured: usize) -> (Rational, bool) {
    let system = System::on_face(problem, face);
    let x: Vec<_> = (0..measured).map(Polynomial::variable).collect();
    let allows = |equations: Vec<Polynomial>| {
        let equations = [equations, system.equations.clone()].concat();
        interior(&System { equations, ..system.clone() }).is_some()
    };
    if goal == Goal::LeastNorm {
        let point = system.polyhedron().nearest(&x, &Control::new()).unwrap().unwrap();
        let norm = point[..measured].iter().map(|c| c * c).sum();
        return (norm, allows(x.iter().zip(point).map(|(x, c)| x - c).collect()));
    }
    let zeros = |support: usize| (0..measured).filter(move |i| support >> i & 1 == 0);
    let supports = (0..1 << measured).filter(|&s| allows(zeros(s).map(|i| x[i].clone()).collect()));
    (supports.map(usize::count_ones).min().unwrap().into(), true)
}

#[test]
fn bounds_prune_no_optimal_face() {
    let rng = &mut Rng::with_seed(4);
    for goal in [Goal::LeastNorm, Goal::Sparsest] {
        let mut pruned = 0;
        for case in 0..800 {
            let (problem, measured) = (problem(rng, 4, case % 3 == 0), rng.usize(2..=4));
            let faces = solved_faces(&problem);
            let optima: Vec<_> =
                faces.iter().map(|f| optimum(&problem, f, goal, measured)).collect();
            let best = optima.iter().map(|optimum| &optimum.0).min();
            let kept = visited(&problem, goal, measured, best);
            for (face, (cost, attained)) in faces.iter().zip(&optima) {
                assert!(Some(cost) > best || !attained || kept.contains(face), "{problem:?}");
            }
            pruned += faces.len() - kept.len();
        }
        assert!(pruned > 50);
    }
}

#[test]
fn bounds_spare_exponentially_many_faces() {
    let mut functions = vec![Polynomial::default(); 60];
    functions[0] = Polynomial::variable(1);
    for goal in [Goal::LeastNorm, Goal::Sparsest] {
        let faces = visited(&Problem::new(functions.clone()), goal, 60, Some(&0.into()));
        assert_eq!(faces, [[Side::Lower; 60]]);
    }
}

#[test]
fn a_deep_search_can_be_stopped() {
    let problem = Problem::new((0..1000).map(|i| 1 - Polynomial::variable(i)).collect());
    let handle = Cancellation::new();
    let control = Control::new().cancellation(&handle);
    let mut search = branching(&problem, Goal::Any, 0).unwrap();
    while search.advance(None, Pace::Working, &control).unwrap().faces.is_empty() {}
    let open = search.zones();
    handle.cancel();
    assert!(search.advance(None, Pace::Working, &control).is_err() && search.zones() == open);
}

#[test]
fn lemke_gives_only_solutions() {
    let (rng, control) = (&mut Rng::with_seed(5), &Control::new());
    let (mut found, mut missed) = (0, 0);
    for case in 0..1500 {
        let mut problem = problem(rng, case % 6, false);
        let is_compact = case % 5 == 0;
        if is_compact {
            problem.bounds.fill(Bounds::between(-1, 2));
        }
        let Some(point) = lemke::lemke(&problem, control).unwrap() else {
            assert!(!is_compact, "{problem:?}");
            missed += usize::from(!solved_faces(&problem).is_empty());
            continue;
        };
        for ((x, f), bounds) in point.iter().zip(&problem.functions).zip(&problem.bounds) {
            assert!(bounds.lower().is_none_or(|l| l <= x) && bounds.upper().is_none_or(|u| x <= u));
            assert!(f.at(&point) <= 0 || bounds.lower() == Some(x), "{problem:?}");
            assert!(f.at(&point) >= 0 || bounds.upper() == Some(x), "{problem:?}");
        }
        found += 1;
    }
    assert!(missed > 0 && found > 5 * missed, "{found} {missed}");
}

#[test]
fn a_tableau_too_large_is_refused() {
    let x = |i: usize| Polynomial::variable(i % 20_000);
    let problem = Problem::new((0..20_000).map(|i| 3 * x(i) - x(i + 1) - 1).collect());
    assert!(matches!(lemke::lemke(&problem, &Control::new()), Err(crate::Error::Limit(_))));
    assert!(matches!(branching(&problem, Goal::All, 0), Err(crate::Error::Limit(_))));
}

/// The faces that are visited, sorted, and how the search went.
fn tallied(problem: &Problem) -> (Vec<Face>, Tally) {
    let mut search = branching(problem, Goal::All, 0).unwrap();
    (faces_of(&mut search, None), search.tally)
}

#[test]
fn doubles_close_most_branches_of_a_generic_problem() {
    let rng = &mut Rng::with_seed(6);
    let (mut branches, mut exact) = (0, 0);
    for _ in 0..12 {
        let mut form = |_| -> Polynomial {
            let factors = (0..8).map(Polynomial::variable).chain([Polynomial::constant(1)]);
            factors.map(|x| x * rng.i64(-999..=999)).sum()
        };
        let problem = Problem::new((0..8).map(&mut form).collect());
        let (faces, tally) = tallied(&problem);
        assert_eq!(faces, solved_faces(&problem));
        branches += tally.branches;
        exact += tally.exact_branches - faces.len() as u64;
    }
    assert!(branches > 50 && exact * 10 < branches, "{exact} of {branches}");
}

#[test]
fn ties_that_doubles_cannot_see_are_decided_exactly() {
    let rng = &mut Rng::with_seed(7);
    let mut changed = 0;
    for case in 0..600 {
        let mut problem = problem(rng, 4, false);
        let tied = solved_faces(&problem);
        let bits = [28u32, 45, 53, 70, 400][case % 5];
        for f in &mut problem.functions {
            *f += form(rng, 4) * (Rational::from(1) >> bits);
        }
        let faces = tallied(&problem).0;
        assert_eq!(faces, solved_faces(&problem), "{problem:?}");
        changed += usize::from(faces != tied);
    }
    assert!(changed > 100);
}

#[test]
fn a_search_tells_its_open_share() {
    let problem = Problem::new((0..4).map(|i| 1 - Polynomial::variable(i)).collect());
    let (mut search, mut faces) = (branching(&problem, Goal::All, 0).unwrap(), 0);
    while let Some(share) = search.open_share() {
        assert_eq!(share, 1.0 - faces as f64 / 16.0);
        faces += search.advance(None, Pace::Dividing, &Control::new()).unwrap().faces.len();
    }
    assert_eq!(faces, 16);
}
