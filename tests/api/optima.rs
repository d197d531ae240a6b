//! Optima over solution sets.

use std::time::Duration;

use polycp::model::{Game, Program};
use polycp::{Bounds, Cancellation, Control, Optimality, Optimum, Pcp, Polynomial, Status};

use crate::{listed, pcp};

fn optimum(text: &str) -> Optimum {
    pcp(text).optimum().unwrap()
}

#[test]
fn the_bounds_meet_at_the_known_value() {
    for (text, value) in [
        ("x: 0; y: 0; where (1 - x)^3 >= y; minimize (x - 2)^2 + y^2", 1.0),
        ("a: b; b: 0; c free: 0; where c <= 4*a; where c <= 4*b; minimize a + b - c", 0.0),
        ("x in [0, 15]: 0; y: 4*x + 8*y + m - 120; m: 20 - x - y; minimize x^2 + (y - 10)^2", 20.0),
        ("x free: 0; y free: 0; minimize x^4 + y^4 - 4*x*y", -2.0),
        ("x in [0, 6]: 0; maximize sin(x) + x/10", 0.1 * (-0.1f64).acos() + 0.99f64.sqrt()),
        ("x free: 0; y free: 0; where x^2 + y^2 = 2; maximize x + 2*y", 10f64.sqrt()),
        ("t: 0; q: t - 16/(1 + q)^2; maximize t*q", 4.0),
        ("x free: (x - 1)^4; y: y - x + 3; maximize 2*x + 1", 3.0),
        ("x free: (x^2 - 2)^4*(x + 1); y: y - x; maximize x + y", 8f64.sqrt()),
    ] {
        let found = optimum(text);
        assert_eq!(
            (found.status(), found.points().is_empty()),
            (Optimality::Optimal, false),
            "{text}"
        );
        assert!(found.upper() - found.lower() <= 1e-6 * found.upper().abs().max(1.0), "{text}");
        assert!(
            found.lower() <= value + 1e-14 && value - 1e-14 <= found.upper(),
            "{text}: {found}"
        );
    }
}

#[test]
fn what_has_no_optimum_is_told_apart() {
    for (text, status, bound) in [
        ("x: 0; maximize x", Optimality::Unbounded, f64::INFINITY),
        ("x free: 0; minimize x^3 - 3*x", Optimality::Unbounded, f64::NEG_INFINITY),
        ("x: 0; y: y - x^2; minimize x - y", Optimality::Unbounded, f64::NEG_INFINITY),
        ("y: 0; maximize (y + 1)^2", Optimality::Unbounded, f64::INFINITY),
        ("x in [0, 1]: 0; minimize -1/x", Optimality::Unbounded, f64::NEG_INFINITY),
        (
            "x: 0; y in [-2, 3]: x + y - 2 + x*y; maximize x^2 + y",
            Optimality::Unbounded,
            f64::INFINITY,
        ),
        ("x: 0; minimize 1/x", Optimality::Unattained, 0.0),
        ("x: 0; maximize x/(1 + x)", Optimality::Unattained, 1.0),
        ("x: 0; where x > 1; minimize x", Optimality::Unattained, 1.0),
        ("x: 0; minimize 1/(1 + x)", Optimality::Unattained, 0.0),
        ("x: 0; y: 0; where x*y = 1; maximize 2 - x", Optimality::Unattained, 2.0),
        ("x: -1; minimize x", Optimality::Infeasible, f64::INFINITY),
    ] {
        for gap in [1e-6, 0.0] {
            let found = pcp(text).gap(gap).timeout(Duration::from_secs(30)).optimum().unwrap();
            assert_eq!(
                (found.status(), found.lower(), found.upper()),
                (status, bound, bound),
                "{text}"
            );
        }
    }
}

#[test]
fn a_gap_of_zero_gives_every_optimal_point() {
    let two = pcp("x free: 0; minimize (x^2 - 2)^2").gap(0.0).optimum().unwrap();
    assert_eq!(
        (listed(two.solutions()), two.value().unwrap()),
        (vec!["(-1.41421)".into(), "(1.41421)".into()], &0.into())
    );
    let edge = pcp("x: 0; y: 0; where x + y >= 1; minimize x + y").gap(0.0).optimum().unwrap();
    assert_eq!(
        (edge.status(), edge.solutions().status(), edge.solutions().pieces()[0].dimension()),
        (Optimality::Optimal, Status::Infinite, 1)
    );
}

#[test]
fn the_least_norm_is_one_objective() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..25 {
        let mut draw = || random.i32(-3..4);
        let text = format!(
            "x: {}*x*y + {}*y + {}; y: {}*x^2 + {}*y + {}",
            draw(),
            draw(),
            draw(),
            draw(),
            draw(),
            draw()
        );
        let (problem, [x, y]) = (pcp(&text), polycp::variables());
        let (norm, nearest) = (x.pow(2) + y.pow(2), problem.least_norm_solutions().unwrap());
        let (close, exact) =
            (problem.minimize(&norm).unwrap(), problem.clone().gap(0.0).minimize(&norm).unwrap());
        let least = nearest.points().first().map(|point| point.evaluate(&norm).unwrap());
        assert_eq!(
            (exact.value(), listed(exact.solutions())),
            (least.as_ref(), listed(&nearest)),
            "{text}"
        );
        assert!(
            least.map_or(close.status() == Optimality::Infeasible, |least| close.lower()
                <= least.to_f64()
                && least.to_f64() <= close.upper()),
            "{text}"
        );
    }
}

#[test]
fn the_best_equilibrium_of_a_continuum_is_no_sample() {
    let game = Game::from_bytes(
        br#"NFG 1 R "" { "a" "b" "c" } { 2 2 2 } 3 3 1 3 3 2 0 2 1 0 3 0 1 1 0 0 2 3 3 2 1 0 2 2"#,
    )
    .unwrap();
    assert_eq!(
        game.best_equilibria_with(&Control::new()).unwrap().value().unwrap().to_string(),
        "15/2"
    );
}

#[test]
fn a_dense_cubic_on_a_cube_is_quick_and_right() {
    let mut random = fastrand::Rng::with_seed(2);
    let factors = |k: usize| {
        [k % 5, k / 5 % 5, k / 25].map(Polynomial::variable).into_iter().product::<Polynomial>()
    };
    let cubic: Polynomial = (0..125).map(|k| factors(k) * random.i32(-9..10)).sum();
    let found = (0..5)
        .fold(Program::minimize(cubic.clone()), |program, i| {
            program.bounds(i, Bounds::between(-1, 1))
        })
        .global_minimum()
        .unwrap();
    assert_eq!(found.points()[0].evaluate(&cubic).unwrap(), *found.value().unwrap());
    let grid = (0..3125).map(|k: u32| {
        Vec::from_iter(
            (0..5).map(|i| polycp::Rational::from_signeds((k / 5u32.pow(i) % 5) as i32 - 2, 2)),
        )
    });
    assert!(
        grid.map(|point| cubic.evaluate(&point).unwrap())
            .all(|value| *found.value().unwrap() <= value)
    );
}

const WAVES: &str = "x in [0, 9]: 0; y in [0, 9]: 0; z: z - x*y/9 + 1; minimize sin(3*x)*cos(2*y) + z/10 + (x - y)^2/50";

#[test]
fn the_bounds_hold_whenever_it_is_stopped() {
    let whole = optimum(WAVES);
    for reports in 0..4 {
        let (handle, count) = (Cancellation::new(), std::sync::atomic::AtomicUsize::new(0));
        let (stopper, low, high) = (handle.clone(), whole.lower(), whole.upper());
        let stopped = pcp(WAVES).cancellation(&handle).progress(move |progress| {
            assert!(progress.bounds().is_none_or(|(lower, upper)| lower <= high && low <= upper));
            if count.fetch_add(1, std::sync::atomic::Ordering::Relaxed) >= reports {
                stopper.cancel();
            }
        });
        let stopped = stopped.optimum().unwrap();
        assert!(stopped.lower() <= whole.upper() && whole.lower() <= stopped.upper());
        assert!(reports > 0 || stopped.status() == Optimality::Undecided);
    }
    let none = pcp(WAVES).timeout(Duration::ZERO).optimum().unwrap();
    assert_eq!(
        (none.status(), none.lower(), none.upper()),
        (Optimality::Undecided, f64::NEG_INFINITY, f64::INFINITY)
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_job_is_saved_split_and_merged() {
    use polycp::job::{Job, Wanted, merge};
    for (text, gap) in [
        (WAVES, 1e-6),
        ("x in [-2, 2]: 0; y: y - x^2 + 1; minimize y^2 - y + x^2/8", 0.0),
        ("x: 0; y: y - x; maximize y", 1e-6),
    ] {
        let (problem, control) = (pcp(text).gap(gap), Control::new());
        let (whole, mut parts) = (
            problem.optimum().unwrap(),
            Job::new(&problem, Wanted::Optimum).unwrap().split(3, &control).unwrap(),
        );
        for k in 0..3 {
            for some in [&parts[..], &parts[..2]] {
                let partial = merge(some, &control).unwrap().optimum().unwrap().clone();
                assert!(
                    partial.lower() <= whole.upper() && whole.lower() <= partial.upper(),
                    "{text}"
                );
            }
            parts[k] = serde_json::from_str(&serde_json::to_string(&parts[k]).unwrap()).unwrap();
            parts[k].work(&control).unwrap();
        }
        let merged = merge(&parts, &control).unwrap().optimum().unwrap().clone();
        assert_eq!(merged.status(), whole.status(), "{text}: {merged}");
        assert!(merged.lower() <= whole.upper() && whole.lower() <= merged.upper(), "{text}");
    }
}

#[test]
fn the_set_does_not_depend_on_the_objective() {
    let problem = pcp("x: x^2 - x; minimize 1/x");
    assert_eq!(listed(&problem.solutions().unwrap()), ["(0)", "(1)"]);
    let again: Pcp = problem.to_string().parse().unwrap();
    assert_eq!(
        (again.solutions().unwrap().points().len(), again.optimum().unwrap().upper()),
        (2, 1.0)
    );
    let undefined = optimum("x: x - 1; minimize sqrt(x - 2)");
    assert!(
        undefined.status() == Optimality::Infeasible
            && undefined.solutions().conflict(&Control::new()).is_empty()
            && undefined.solutions().near().is_none()
    );
    // A variable may have the name of a keyword.
    assert_eq!(
        listed(
            &pcp("minimize: minimize - 1; param free: param - 2; where 0 < param, minimize <= 1")
                .solutions()
                .unwrap()
        ),
        ["(1, 2)"]
    );
    assert!("x: x\nminimize x\nmaximize x".parse::<Pcp>().is_err());
    assert!(
        pcp("x: x").optimum().is_err() && pcp("x: x").minimize(Polynomial::variable(1)).is_err()
    );
}
