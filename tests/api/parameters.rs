//! Parameters: prepared solves, derivatives and sweeps.

use polycp::{Bounds, Completeness, Pcp, Rational};

use crate::{listed, pcp};

#[test]
fn a_prepared_problem_answers_as_a_fresh_one() {
    for text in [
        "param t = 0; x: 2*x + y - t; y: x + 3*y^3 - 1 - t^2",
        "param t = 0; x: x^2 - 3*x + t",
        "param t = 0; x in [t - 1, 2]: x - 1/2; y in [t, t]: y; z: z - x*y",
        "param t = 1; x: x - 1/t; y: y^t - 2",
        "param t = 0; x: x - t; where x <= 1",
        "param t = 1; x: Q^2 - 1 + atan(x)/100; Q free: Q - x - 2 + t",
        "param t = 1; x free: x - 1/(x - 1) + atan(x)/100; where x > 2 - t",
    ] {
        let (problem, mut kept) = (pcp(text), pcp(text).prepare().unwrap());
        for value in (-4..14).map(|k| Rational::from_signeds(k, 4)) {
            kept.set("t", value.clone()).unwrap();
            let Ok(fresh) = problem.set("t", value.clone()) else {
                assert!(
                    kept.any_solution().is_err() && kept.solutions().is_err(),
                    "{text} at {value}"
                );
                continue;
            };
            let all = listed(&fresh.solutions().unwrap());
            assert_eq!(listed(&kept.solutions().unwrap()), all, "{text} at {value}");
            let Ok(one) = kept.any_solution() else {
                assert!(fresh.any_solution().is_err(), "{text} at {value}");
                continue;
            };
            // Through exp and log, a rational coordinate is not known to be one.
            let points = fresh.solutions().unwrap().points().to_vec();
            let is_listed =
                |one: polycp::Solution| points.iter().any(|own| own.to_f64() == one.to_f64());
            assert!(one.map_or(all.is_empty(), is_listed), "{text} at {value}");
            assert!(
                kept.near_solution().unwrap().is_some() || fresh.near_solution().unwrap().is_none(),
                "{text} at {value}"
            );
        }
    }
}

#[test]
fn a_parameter_survives_printing_and_keeps_later_changes() {
    let problem = pcp("param a = 1 # first; param b = 2*3; x: x - a*b")
        .set("b", Rational::from_signeds(-1, 2))
        .unwrap()
        .set("a", -8)
        .unwrap();
    assert_eq!(problem.to_string().parse::<Pcp>().unwrap().parameters(), problem.parameters());
    assert_eq!(
        listed(
            &problem
                .clone()
                .bounds(0, Bounds::between(0, 3))
                .set("a", -10)
                .unwrap()
                .solutions()
                .unwrap()
        ),
        ["(3)"]
    );
    assert!(
        problem.set("c", 1).is_err()
            && "param x = 1\nx: x".parse::<Pcp>().is_err()
            && "param t = x\nx: x".parse::<Pcp>().is_err()
    );
    #[cfg(feature = "serde")]
    assert_eq!(
        serde_json::from_str::<Pcp>(&serde_json::to_string(&problem).unwrap())
            .unwrap()
            .parameters(),
        problem.parameters()
    );
}

#[test]
fn derivatives_agree_with_differences() {
    for function in [
        "x^3 - t",
        "exp(x) - 3*t",
        "log(1 + x) - t",
        "x + sin(t*x) - 2",
        "x - cos(t*x)",
        "atan(x) - t/2",
        "tanh(x*t) - 1/2",
        "x^1.23456789 - t",
        "x^t - 3",
        "x - max(t, 1/2)/sqrt(1 + x)",
    ] {
        let problem = pcp(&format!(
            "param t = 1; x in [0.1, 5]: {function}; y: y - x^2*t; z: 1 + z + x; w in [0, t]: -1"
        ));
        let at = |step: i32| {
            problem
                .set("t", Rational::from_signeds(100_000 + step, 100_000))
                .unwrap()
                .any_solution()
                .unwrap()
                .unwrap()
        };
        let rates =
            problem.sensitivity(&at(0)).unwrap().remove(0).unwrap_or_else(|| panic!("{function}"));
        for ((rate, above), below) in rates.iter().zip(at(1).to_f64()).zip(at(-1).to_f64()) {
            assert!(
                (rate.to_f64() - (above - below) / 2e-5).abs() < 1e-6 * (1.0 + rate.to_f64().abs()),
                "{function}"
            );
        }
    }
    let root = pcp("param t = 2; x: x^2 - t");
    assert_eq!(
        root.sensitivity(&root.any_solution().unwrap().unwrap()).unwrap()[0].as_ref().unwrap()[0]
            .to_decimal(30),
        "0.353553390593273762200422181052"
    );
}

#[test]
fn derivatives_follow_a_later_change_of_the_bounds() {
    let rate = |problem: &Pcp| {
        let rates = problem.sensitivity(&problem.any_solution().unwrap().unwrap()).unwrap();
        rates[0].as_ref().unwrap()[0].to_f64()
    };
    let problem = pcp("param t = 1; x: x - 3*t");
    assert_eq!(rate(&problem), 3.0);
    assert_eq!(rate(&problem.bounds(0, Bounds::between(0, 2))), 0.0);
}

#[test]
fn a_corner_a_fold_and_a_tight_condition_have_no_derivative() {
    for text in [
        "param t = 0; x: x - t",
        "param t = 0; x free: x^2 - t",
        "param t = 1; x: x - t; where x <= 1",
        "param t = 0; x free: x - abs(t)",
    ] {
        let problem = pcp(text);
        assert!(
            problem.sensitivity(&problem.any_solution().unwrap().unwrap()).unwrap()[0].is_none(),
            "{text}"
        );
    }
}

#[test]
fn a_sweep_finds_each_kind_of_event() {
    for (text, events, counts) in [
        ("x: x^2 - 3*x + t", "0 9/4", "1 3 1"),
        ("x free: x^2 - t^2", "0", "2 2"),
        ("x free: x^3 - 3*x - t", "2", "3 1"),
        ("x free: t*x - 1", "0", "1 1"),
        ("x free: t^2*x - 1", "0", "1 1"),
        ("x: x*(x - t)", "0", "1 2"),
        ("x: x - (t^2 - 2)^2", "1.41421", "1 1"),
        ("x in [0, 1]: x - t; y: y - x", "0 1", "1 1 1"),
        ("x in [0, t + 1]: x - 2", "1", "1 1"),
        ("x: t - 1", "1", "0 1"),
        ("x in [t, 1]: x - 2", "1", "1 0"),
        ("x in [t, 2]: x^2 - 1", "1 2", "1 1 0"),
        ("x free: (t + 2)*x*(x - t^2 + 2)", "1.41421", "2 2"),
        ("x free: (t - 1)*x*(x - t^2 + 2)", "1 1.41421", "2 2 2"),
        ("x free: (x^2 - 1)*x; y: y - x*(t^2 - 2)", "1.41421", "3 3"),
        ("x free: x - 1; where t^2 = 2", "1.41421", "0 0"),
        ("x free: (t^2 - 2)*x", "1.41421", "1 1"),
        ("x free: (t^2 - 2)*x - 1", "1.41421", "1 1"),
        ("x free: x^2 - 1; y free: y - x*(t^2 - 2); where y > 0", "1.41421", "1 1"),
        ("x in [0, 1]: 0; where x >= t", "0 1", "inf inf 0"),
        ("x free: x^2 + t^2 + 1 - 0*t", "", "0"),
        ("x free: (x^2 + 1)*(x - t)", "", "1"),
        ("x free: x^2 + y^2 - 4; y free: y - t; where x > 0", "2", "1 0"),
    ] {
        let sweep = pcp(&format!("param t = 1/2; {text}")).sweep("t", -1, 3).unwrap();
        let found =
            Vec::from_iter(sweep.events().iter().map(|event| format!("{:.6}", event.value())))
                .join(" ");
        let between = Vec::from_iter(
            sweep
                .counts()
                .iter()
                .map(|count| count.map_or("inf".into(), |count| count.to_string())),
        )
        .join(" ");
        assert_eq!(
            (&*found, &*between, sweep.completeness()),
            (events, counts, Completeness::Proved),
            "{text}"
        );
    }
}

#[test]
fn without_algebra_one_branch_is_followed() {
    let sweep = pcp("param t = 0; x: exp(x) - t").sweep("t", 0, 3).unwrap();
    assert_eq!(
        (sweep.completeness(), sweep.counts(), sweep.events().len()),
        (Completeness::Partial, &[][..], 1)
    );
    assert!(
        !sweep.events()[0].is_exact() && (sweep.events()[0].value().to_f64() - 1.0).abs() < 1e-6
    );
    assert!(
        sweep.branches().unwrap()[0].iter().all(|(t, x)| (x[0] - t.ln().max(0.0)).abs() < 1e-12)
    );
}

#[test]
fn a_sweep_is_only_as_certain_as_the_solve_at_an_event() {
    // At t = 0 the solutions are a curve whose proof is past the budget.
    let problem = pcp("param t = 1; y free: t*y; z free: t*z
        x free: t*x + (x^2 + y^2 + z^2 - 1)^2 + (x*y + z/3 - 1/10)^2");
    let there = problem.set("t", 0).unwrap().solutions().unwrap();
    assert_eq!(there.completeness(), Completeness::Probable);
    assert_eq!(problem.sweep("t", -1, 1).unwrap().completeness(), Completeness::Probable);
}

#[test]
fn a_theorem_is_kept_only_if_the_parameter_has_no_part_in_it() {
    // At t = 1, Q is x + 1, where the first function rises. At t = 3 it is anywhere from 0 up.
    let problem = pcp("param t = 1; x: (Q - 1)^2 - 1/4; Q: Q - x - 2 + t");
    let mut kept = problem.prepare().unwrap();
    assert_eq!(listed(&kept.solutions().unwrap()), ["(1/2, 3/2)"]);
    kept.set("t", 3).unwrap();
    assert_eq!(listed(&kept.solutions().unwrap()), ["(0, 0)", "(3/2, 1/2)", "(5/2, 3/2)"]);

    let mut kept = pcp("param t = 1; x: x^3 + y - t; y: y - x + 1").prepare().unwrap();
    for t in 1..4 {
        let set = kept.set("t", t * t * t + t - 1).unwrap().solutions().unwrap();
        assert_eq!(listed(&set), [format!("({t}, {})", t - 1)]);
    }
}

#[test]
fn a_followed_branch_is_broken_where_it_jumps_or_ends() {
    let follow = |text: &str, high: i32| {
        let sweep = pcp(text).sweep("t", 0, high).unwrap();
        assert!(sweep.events().iter().all(|event| event.breaks_branch()), "{text}");
        let events = Vec::from_iter(sweep.events().iter().map(|event| event.value().to_f64()));
        (events, sweep.branches().unwrap().len())
    };
    // An adiabatic reactor ignites where 8x(1 - x) = 1.
    let x = 0.5 - 0.125f64.sqrt();
    let ignition = 10.0 * x / (1.0 - x) * (-8.0 * x).exp();
    for (text, high, event, stretches) in [
        ("param t = 0; x in [0, 1]: x - t/10*(1 - x)*exp(8*x)", 1, ignition, 2),
        ("param t = 0; x free: x - t*exp(x)", 1, (-1f64).exp(), 1),
        ("param t = 0; x free: exp(x) - t + 1/3", 1, 1.0 / 3.0, 1),
    ] {
        let (events, count) = follow(text, high);
        assert!(matches!(events[..], [own] if (own - event).abs() < 1e-5), "{text}: {events:?}");
        assert_eq!(count, stretches, "{text}");
    }
    assert_eq!(follow("param t = 0; x free: x - tanh(900*(t - 1))", 3), (vec![], 1));
}

#[test]
fn a_lone_point_in_place_of_a_branch_is_an_event() {
    for text in [
        "param t = 1; x free: (t*x - 1)*x; where (t*x - 1)*t = 0",
        "param t = 1; x free: (x - 1)*(x - 2); where (x - 1)*t = 0; where (x - 1)^2 + t^2 > 0",
    ] {
        let sweep = pcp(text).sweep("t", -1, 1).unwrap();
        assert!(matches!(sweep.events(), [event] if *event.value() == 0), "{text}");
        assert_eq!(sweep.counts(), [Some(1), Some(1)], "{text}");
    }
    let steady = pcp("param t = 1; x free: (x - t)*(x^2 + 2); where t*(x - t)*x = 0");
    assert!(steady.sweep("t", -1, 1).unwrap().events().is_empty());
}

#[test]
fn a_bound_that_moves_is_a_bound_to_a_prepared_problem() {
    let mut kept = pcp("param t = 1; x in [t^2, inf]: x + 5").prepare().unwrap();
    for t in [2, 3] {
        let near = kept.set("t", t).unwrap().near_solution().unwrap().unwrap();
        assert_eq!(near.coordinates(), [f64::from(t * t)]);
        let (again, fresh) = (kept.any_solution().unwrap(), kept.to_pcp().unwrap().any_solution());
        assert_eq!(again, fresh.unwrap());
        assert_eq!(again.unwrap().values(), [i64::from(t * t + 5)]);
    }
}
