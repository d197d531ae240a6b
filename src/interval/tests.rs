//! Certificates against planted roots.

use std::sync::Arc;

use fastrand::Rng;
use malachite::Rational;

use super::inverse::Inversion;
use super::*;
use crate::interval::signs::Signs;
use crate::matrix::{LinearSolver, Matrix, Ordering};
use crate::problem::Problem;
use crate::{Bounds, Control, Polynomial, Side};

fn system(text: &str) -> Arc<System> {
    let problem: Problem = text.replace(';', "\n").parse().unwrap();
    Arc::new(System::new(problem.functions.into(), problem.bounds.into()))
}

#[test]
fn enclosures_hold_planted_roots_at_every_size_and_scale() {
    let (mut random, control) = (Rng::with_seed(1), Control::new());
    for (size, spread, diagonal) in
        [(1, 0, 0), (5, 40, 0), (30, 10, 0), (120, 0, 0), (120, 20, 900)]
    {
        let units: Vec<_> =
            (0..size).map(|_| Rational::from(1) << random.i64(-spread..=spread)).collect();
        let root: Vec<_> =
            units.iter().map(|unit| Rational::from_signeds(random.i64(-9..9), 7) * unit).collect();
        let y = |i: usize| Polynomial::variable(i) * (Rational::from(1) / &units[i]);
        let functions = (0..size).map(|i| {
            let [a, b] = [(); 2].map(|()| y(random.usize(..size)));
            let f = y(i) * (diagonal + random.i64(1..30))
                + y((i + 1) % size) * random.i64(1..30)
                + a * b;
            (&f - f.at(&root)) * (Rational::from(1) << random.i64(-spread..=spread))
        });
        let system = Arc::new(System::new(functions.collect(), vec![Bounds::free(); size].into()));
        let guess: Vec<_> = root.iter().map(|x| Interval::of(x).middle() * (1.0 + 1e-7)).collect();
        let found = certify(&system, vec![Side::Inside; size], &guess, &control).unwrap().unwrap();
        assert!(
            found.enclosure.iter().zip(&root).all(|(range, x)| range.low <= *x && *x <= range.high)
        );
        for bits in [10, 300, 100] {
            let balls = found.enclose(bits, &control).unwrap();
            for ((ball, x), unit) in balls.iter().zip(&root).zip(&units) {
                assert!(ball.lower() <= *x && *x <= ball.upper());
                assert!(ball.upper() - ball.lower() < unit >> (bits - 4));
            }
            assert!(bits < 100 || found.isolates(&balls));
        }
    }
}

#[test]
fn a_root_that_follows_another_is_enclosed_after_steps_of_any_size() {
    let (mut random, control, size) = (Rng::with_seed(4), Control::new(), 60);
    let (x, t) = (Polynomial::variable, Polynomial::variable(size));
    let root = |i: usize| &t * Rational::from_unsigneds(i % 5 + 1, 7) + 1;
    let functions = (0..size).map(|i| {
        let [a, b] = [(); 2].map(|()| x(random.usize(..size)));
        let f = x(i).pow(2) * random.i64(1..9) - x((i + 1) % size) * &t + a * b;
        &f - f.compose(|j| if j < size { root(j) } else { t.clone() })
    });
    let functions = functions.chain([Polynomial::default()]).collect();
    let system = System::new(functions, vec![Bounds::free(); size + 1].into());
    let face = Vec::from_iter((0..size).map(|_| Side::Inside).chain([Side::Lower]));
    let mut earlier = None;
    for thousandths in [0, 1, 2, 100, 3000, -700, 50_000] {
        let value = Rational::from_signeds(thousandths, 1000);
        let exact = Vec::from_iter((0..size).map(|i| root(i).at(&vec![value.clone(); size + 1])));
        let guess = exact.iter().map(|x| Interval::of(x).middle() * (1.0 + 1e-5)).chain([0.0]);
        let (fixed, guess) = (Arc::new(system.fixing(&[(size, value)])), Vec::from_iter(guess));
        let found = certify_after(earlier.as_ref(), &fixed, face.clone(), &guess, &control);
        let found = found.unwrap().unwrap();
        let balls = found.enclose(200, &control).unwrap();
        for ((range, ball), x) in found.enclosure.iter().zip(&balls).zip(&exact) {
            assert!(range.low <= *x && *x <= range.high && range.width() < 1e-8 * range.size());
            assert!(ball.lower() <= *x && *x <= ball.upper());
        }
        earlier = Some(found);
    }
}

#[test]
fn the_factors_bound_nothing_where_their_rounding_hides_a_singular_matrix() {
    // The last row is the sum of the others, exactly, and elimination leaves it a tiny pivot.
    let (mut matrix, control) = (Matrix::new(3), Control::new());
    for row in [[3.0, 1.0, 7.0], [1.0, 11.0, 2.0], [4.0, 12.0, 9.0]] {
        matrix.push(row.into_iter().enumerate());
    }
    let ordering = Ordering::new(&matrix);
    let solver = LinearSolver::new(&matrix, &ordering);
    assert_eq!(solver.factors(&control).unwrap().pivots.len(), 3);
    let inversion = Inversion {
        matrix: &matrix,
        ordering: &ordering,
        solver: &solver,
        loads: &[1.0; 3],
        scales: &[1.0; 3],
        control: &control,
    };
    assert!(inversion.by_factors().unwrap().is_none());
}

#[test]
fn no_certificate_is_given_for_a_double_root_or_for_none() {
    for text in [
        "x free: (x - 1)^2",
        "x free: (x - 1)^2 + 1e-40",
        "x free: x + y - 2; y free: 2*x + 2*y - 4",
    ] {
        let system = system(text);
        let (face, guess) = (vec![Side::Inside; system.size()], vec![1.0; system.size()]);
        assert!(certify(&system, face, &guess, &Control::new()).unwrap().is_none(), "{text}");
    }
    let close = certify(
        &system("x free: (x - 1)*(x - 1.00001)"),
        vec![Side::Inside],
        &[0.999999],
        &Control::new(),
    );
    assert!(close.unwrap().unwrap().region[0].high < 1.00001);
}

#[test]
fn each_bound_on_the_inverse_holds_for_the_worst_loads() {
    let (mut random, control, size) = (Rng::with_seed(2), Control::new(), 40);
    for diagonal in [0.0, 3.0] {
        let mut matrix = Matrix::new(size);
        for i in 0..size {
            matrix.push(
                [0, 1, 7]
                    .map(|k| ((i + k) % size, random.f64() - 0.5 + diagonal * f64::from(k == 0))),
            );
        }
        let ordering = Ordering::new(&matrix);
        let solver = LinearSolver::new(&matrix, &ordering);
        let loads: Vec<_> = (0..size).map(|_| 0.1 + random.f64()).collect();
        let inversion = Inversion {
            matrix: &matrix,
            ordering: &ordering,
            solver: &solver,
            loads: &loads,
            scales: &loads,
            control: &control,
        };
        let bounds = [
            inversion.by_comparison(),
            inversion.by_rows(),
            inversion.by_singular_value(),
            inversion.by_factors(),
        ]
        .map(Result::unwrap);
        assert_eq!(bounds.each_ref().map(Option::is_some), [diagonal > 0.0, true, true, true]);
        for bound in bounds.into_iter().flatten() {
            let mut worst = vec![0.0; size];
            for j in 0..size {
                let load: Vec<_> = (0..size).map(|i| f64::from(i == j) * bound.loads[j]).collect();
                worst
                    .iter_mut()
                    .zip(solver.solve(&load, &control).unwrap())
                    .for_each(|(sum, z)| *sum += z.abs());
            }
            assert!((0..size).all(
                |i| loads[i] <= bound.loads[i] && worst[i] <= bound.responses[i] * (1.0 + 1e-9)
            ));
        }
    }
}

#[test]
fn signs_tell_near_misses_from_zeros() {
    let system = system("x: x^2 - 2; a: x^2 - 2 + 1e-40; b: x^4 - 4; c: a*x; d: 1");
    let face = [Side::Inside, Side::Lower, Side::Lower, Side::Lower, Side::Lower];
    let root = certify(&system, face.to_vec(), &[1.4; 5], &Control::new()).unwrap().unwrap();
    let Signs { violated, vanishing, doubtful } =
        system.signs(&face, &root, &Control::new()).unwrap();
    assert_eq!((violated, vanishing, doubtful), (vec![], vec![3], vec![2]));
    let other = self::system("x: x^2 - 2; a: x^2 - 2 - 1e-40; b: 1; c: 1; d: 1");
    assert_eq!(other.signs(&face, &root, &Control::new()).unwrap().violated, [1]);
}

/// Against malachite's correctly rounded floats, which share nothing with the series in doubles.
#[test]
fn elementary_enclosures_hold_precise_values_to_the_edges_of_the_doubles() {
    use crate::expr::{
        Elementary::{self, *},
        Exponent,
    };
    use malachite::Float;

    let precise = |function: &Elementary, x: f64| {
        let x = Float::from(x);
        let value = match function {
            Exp => x.exp_prec(300),
            Log => x.ln_prec(300),
            Sin => x.sin_prec(300),
            Cos => x.cos_prec(300),
            Atan => x.atan_prec(300),
            Tanh => x.tanh_prec(300),
            Power(r) => {
                (x.ln_prec(400).0 * Float::from_rational_prec_ref(&r.exact, 400).0).exp_prec(300)
            }
        };
        value.0
    };
    let mut random = Rng::with_seed(3);
    let mut sizes = vec![
        0.0,
        5e-324,
        f64::MIN_POSITIVE,
        1e-9,
        1.0,
        std::f64::consts::SQRT_2,
        690.0,
        709.78,
        745.2,
        1e14,
        1e22,
        f64::MAX,
    ];
    sizes.extend((1..9).map(|k| f64::from(k) * std::f64::consts::FRAC_PI_2));
    sizes.extend((0..200).map(|_| (random.f64() * 30.0 - 20.0).exp()));
    let points = sizes.iter().flat_map(|x| [x.next_down(), *x, x.next_up()]).flat_map(|x| [x, -x]);
    let points = Vec::from_iter(points.filter(|x| x.is_finite()));
    let powers = [(1234567, 1000000), (1, 1001), (-31415, 10000)]
        .map(|(p, q)| Power(Exponent::new(Rational::from_signeds(p, q))));
    for function in [Exp, Log, Sin, Cos, Atan, Tanh].into_iter().chain(powers) {
        let is_wanted = |x: &f64| {
            function.is_defined_on(Interval::point(*x))
                && !(matches!(function, Exp | Tanh) && x.abs() > 1e5)
        };
        for x in points.iter().copied().filter(is_wanted) {
            let value = precise(&function, x);
            let wide = Interval { low: x - 2.0 * random.f64(), high: x + 2.0 * random.f64() };
            for range in [Interval::point(x), wide].map(|b| function.range(b)) {
                assert!(range.low <= value && value <= range.high, "{function:?} at {x:e}");
            }
            if (1e-3..20.0).contains(&x.abs()) {
                let range = function.range(Interval::point(x));
                assert!(range.width() < 1e-12 * range.size().max(1.0), "{function:?} at {x:e}");
                let ball =
                    function.on_ball(&Ball::rational(&x.try_into().unwrap(), 200), 200).unwrap();
                assert!(
                    ball.lower() <= value && value <= ball.upper() && ball.error_exponent() < -150
                );
            }
        }
    }
}
