//! Every kind of problem is asked in the same way, and every kind of point answers in the same way.

use std::panic::catch_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use polycp::model::{Game, Model, Program};
use polycp::poly::Float;
use polycp::{
    Bounds, Cancellation, Completeness, Control, Error, Method, Optimality, Pcp, Real, Status,
    variables,
};

use crate::pcp;

fn battle() -> Game {
    Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]]).unwrap()
}

#[test]
fn a_timeout_reaches_every_question() {
    let game = battle().timeout(Duration::ZERO);
    for set in [
        game.equilibria(),
        game.least_norm_equilibria(),
        game.sparse_equilibria(),
        game.first_equilibrium(),
        game.equilibria_with(&Control::new()),
    ] {
        assert_eq!((set.status(), set.completeness()), (Status::Undecided, Completeness::Partial));
        assert!(!set.is_empty());
    }
    let [x] = variables();
    let program = Program::minimize(x.pow(4) - 3 * x.pow(2) + &x).timeout(Duration::ZERO);
    for optimum in [game.best_equilibria(), game.worst_equilibria(), program.global_minimum()] {
        assert_eq!(optimum.unwrap().status(), Optimality::Undecided);
    }
    assert_eq!(program.kkt_points_with(&Control::new()).unwrap().status(), Status::Undecided);

    let mut model = Model::new().timeout(Duration::ZERO);
    let (y, t) = (model.variable("y", Bounds::default()), model.parameter("t", 2));
    model.pair(&y, y.pow(2) - t);
    for pcp in [Ok(game.to_pcp()), program.to_pcp(), model.to_pcp()] {
        assert_eq!(pcp.unwrap().solutions().unwrap().status(), Status::Undecided);
    }
}

#[test]
fn a_control_that_is_added_keeps_what_was_asked() {
    let problem = || pcp("x: y - 1; y: x - 1");
    let completeness = |pcp: Pcp| pcp.decide_d0().unwrap().1;
    assert_eq!(completeness(problem().prove().and_control(Control::new())), Completeness::Proved);
    assert_eq!(completeness(problem().and_control(Control::new().prove())), Completeness::Proved);
    assert_eq!(completeness(problem().prove().control(Control::new())), Completeness::Probable);

    let status = |pcp: Pcp| pcp.solutions().unwrap().status();
    let (stopped, idle) = (Cancellation::new(), Cancellation::new());
    stopped.cancel();
    for (own, added) in [(&stopped, &idle), (&idle, &stopped)] {
        let both = problem().cancellation(own).and_control(Control::new().cancellation(added));
        assert_eq!(status(both), Status::Undecided);
    }
    let (now, later) = (Instant::now(), Instant::now() + Duration::from_secs(3600));
    for (own, added) in [(now, later), (later, now)] {
        assert_eq!(
            status(problem().deadline(own).and_control(Control::new().deadline(added))),
            Status::Undecided
        );
    }

    let form = |pcp: Pcp| pcp.univariate_representation().unwrap().form().unwrap().to_vec();
    assert_ne!(form(problem().seed(7)), form(problem()));
    assert_eq!(form(problem().seed(7).and_control(Control::new())), form(problem().seed(7)));
    assert_eq!(
        form(problem().seed(1).and_control(Control::new().seed(7))),
        form(problem().seed(7))
    );

    let counts = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let [first, second] = counts.clone().map(|count| move |_| _ = count.fetch_add(1, Relaxed));
    status(
        problem()
            .method(Method::Algebra)
            .progress(first)
            .and_control(Control::new().progress(second)),
    );
    let [first, second] = counts.map(|count| count.load(Relaxed));
    assert!(first > 0 && first == second);
}

#[test]
fn settings_change_neither_equality_nor_unwind_safety() {
    let (game, model) = (battle().progress(|_| {}), Model::new());
    let program = Program::minimize(variables::<1>()[0].pow(2));
    assert_eq!((&game, &program), (&battle(), &program.clone().prove()));
    let counts = catch_unwind(|| {
        (game.equilibria().len(), program.kkt_points().unwrap().len(), model.clone())
    });
    assert!(matches!(counts, Ok((3, 1, _))));
}

#[test]
fn coordinates_are_found_by_name() {
    let two = Some(&Real::from(2));
    // One block, two blocks, a helper, and a small linear problem.
    for text in [
        "a: a + b - 3; b: b^2 - 4*a",
        "a: a^2 - 3; b: b^2 - 4",
        "b: sqrt(2*b) - 2",
        "a: a - 1; b: b - a - 1",
    ] {
        let pcp = pcp(&format!("param t = 1; {text}"));
        let mut prepared = pcp.prepare().unwrap();
        let all = pcp.solutions().unwrap().iter().next_back().cloned();
        let optimal = pcp.minimize(0).unwrap().points().first().cloned();
        for point in [
            all,
            optimal,
            pcp.any_solution().unwrap(),
            prepared.any_solution().unwrap(),
            prepared.any_solution().unwrap(),
        ] {
            let point = point.unwrap();
            assert_eq!(
                [point.coordinate("b"), point.coordinate("t"), point.coordinate("sqrt(2*b)")],
                [two, None, None],
                "{text}"
            );
        }
        for near in [pcp.near_solution(), prepared.near_solution()] {
            assert!((near.unwrap().unwrap().coordinate("b").unwrap() - 2.0).abs() < 1e-9);
        }
    }
    let doubles = Pcp::linear_f64([[2.0, 1.0], [1.0, 2.0]], [-4.0, -5.0], Float::Binary).unwrap();
    assert_eq!(doubles.any_solution().unwrap().unwrap().coordinate("x2"), two);
    assert!(
        (doubles.near_solution().unwrap().unwrap().coordinate("x2").unwrap() - 2.0).abs() < 1e-9
    );

    let [x] = variables();
    let kkt = Program::minimize(x.pow(2)).inequality(x - 1).kkt_points().unwrap();
    assert_eq!(
        (kkt.points()[0].coordinate("mu1"), kkt.points()[0].to_f64()),
        (two, vec![1.0, 2.0])
    );
    assert_eq!(battle().equilibria().points()[1].coordinate("p2s2").unwrap().to_string(), "3/5");
}

#[test]
fn a_double_that_is_no_number_is_refused_everywhere() {
    let (nan, meaning) = (f64::NAN, Float::Binary);
    for error in [
        Pcp::sparse_linear_f64([(0, 0, 1.0), (0, 0, nan)], [1.0], meaning).err(),
        Pcp::sparse_linear_f64([(0, 0, 1.0)], [nan], meaning).err(),
        Pcp::tensor_f64(2, [f64::INFINITY], [1.0], meaning).err(),
        Game::bimatrix_f64([[1.0]], [[nan]], meaning).err(),
        Game::new_f64(&[1], [[nan]], meaning).err(),
        Bounds::between_f64(0.0, nan, meaning).err(),
        Bounds::between_f64(f64::INFINITY, f64::INFINITY, meaning).err(),
    ] {
        assert!(matches!(error, Some(Error::Invalid(_))), "{error:?}");
    }
}

#[test]
fn exponents_are_printed_as_for_doubles() {
    for value in [0.0, 1.0, -1.5, 1200.0, 0.000244140625, 9.99951171875, -2f64.powi(36), 0.015625] {
        let exact = Real::from(Float::Binary.to_rational(value).unwrap());
        assert_eq!(
            format!("{exact:e} {exact:.0e} {exact:+.3E} {exact:>12.2e} {exact:.20e}"),
            format!("{value:e} {value:.0e} {value:+.3E} {value:>12.2e} {value:.20e}")
        );
    }
    let root = Real::from(2).sqrt().unwrap();
    let tiny = &root * (polycp::Rational::from(1) >> 2000u32);
    assert_eq!(format!("{tiny:.2e} {:e}", &tiny + 1), "1.23e-602 1.00000000000e0");
}
