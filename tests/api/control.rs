use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use polycp::groebner::{GroebnerBasis, Ideal};
use polycp::model::{Equilibria, Game, KktPoints, Program};
use polycp::solve::copositive::Perturbed;
use polycp::solve::{least_norm::LeastNormRepresentation, sparse::SparseRepresentation};
use polycp::*;

use crate::families::{crowded, dense, golden, square};
use crate::pcp;

#[test]
fn public_types_cross_threads() {
    // The compiler checks the bounds.
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Pcp, Solutions, Real, Representation, Error, Control, Polynomial)>();
    shared::<(poly::Univariate, Ideal, GroebnerBasis, shape::Parametrization)>();
    shared::<(LeastNormRepresentation, SparseRepresentation)>();
    shared::<(Game, Equilibria, Program, KktPoints, Perturbed)>();
    let problem = pcp("x: x - 2");
    let solutions = std::thread::spawn(move || problem.solutions()).join().unwrap().unwrap();
    assert_eq!(solutions.points()[0].coordinates(), [2]);
}

/// Cancels itself at the first report of `stage` that has counted `done`.
fn cancelled_in(pcp: Pcp, stage: Stage, done: u64) -> Pcp {
    let handle = Cancellation::new();
    pcp.cancellation(&handle.clone()).progress(move |progress| {
        if progress.stage() == stage && progress.done() >= done {
            handle.cancel();
        }
    })
}

#[test]
fn cancelling_stops_the_engine_in_each_stage() {
    for stage in [Stage::Groebner, Stage::Lifting] {
        let outcome = cancelled_in(square(6, 2, 1), stage, 1).univariate_representation();
        assert_eq!(outcome, Err(Interruption::Cancelled.into()));
    }
    let stopped = Control::new().deadline_in(Duration::ZERO);
    assert_eq!(
        real::roots_with(&"t^2 - 2".parse().unwrap(), &stopped),
        Err(Interruption::Deadline.into())
    );
}

#[test]
fn what_was_found_comes_back_marked_partial() {
    let all: Vec<_> =
        crowded(6, 1).solutions().unwrap().points().iter().map(Solution::to_f64).collect();
    let coupled_faces = dense(9, 1, 4).method(Method::Algebra);
    for (pcp, stage, done) in
        [(crowded(6, 1), Stage::Search, 200), (coupled_faces, Stage::Faces, 1)]
    {
        let partial = cancelled_in(pcp, stage, done).solutions().unwrap();
        assert_eq!(
            (partial.status(), partial.completeness()),
            (Status::Undecided, Completeness::Partial)
        );
        assert_eq!(partial.stopped_by(), Some(&Interruption::Cancelled.into()));
        assert!(!partial.open_supports().is_empty() && !partial.is_empty());
        if stage == Stage::Search {
            assert!((1..all.len()).contains(&partial.points().len()));
            assert!(partial.points().iter().all(|point| all.contains(&point.to_f64())));
        }
    }
}

#[test]
fn a_large_game_is_stopped_within_its_first_supports() {
    let mut random = fastrand::Rng::with_seed(1);
    let game =
        Game::new(&[10; 5], (0..100_000).map(|_| [(); 5].map(|()| random.u16(..1000)))).unwrap();
    let (handle, reports) = (Cancellation::new(), Arc::new(Mutex::new(0)));
    let count = Arc::clone(&reports);
    let control = Control::new().cancellation(&handle.clone()).progress(move |progress| {
        if progress.stage() == Stage::Faces {
            *count.lock().unwrap() += 1;
            handle.cancel();
        }
    });
    let stopped = game.equilibria_with(&control);
    assert_eq!((stopped.solutions().status(), *reports.lock().unwrap()), (Status::Undecided, 1));
}

#[test]
fn a_stop_loses_no_point_of_a_very_long_list() {
    // All 3^10 solutions are found by the time of the last report.
    let partial = cancelled_in(crowded(10, 1), Stage::Search, 10_000).solutions().unwrap();
    assert_eq!(partial.stopped_by(), Some(&Interruption::Cancelled.into()));
    assert_eq!(partial.completeness(), Completeness::Partial);
    assert_eq!(partial.points().len(), 59_049);
}

#[test]
fn a_deadline_falls_in_the_middle_of_each_search() {
    // Each takes minutes at least. It is given longer until it gets as far as its search.
    let x = |i: usize| Polynomial::variable(i % 40);
    let linear = Pcp::new((0..40).map(|i| 100 - 100 * x(i) + x(i + 1)));
    for problem in [crowded(13, 1), linear] {
        let is_searching = Arc::new(AtomicBool::new(false));
        let mut timeout = Duration::from_millis(50);
        while !is_searching.load(Ordering::Relaxed) {
            let flag = Arc::clone(&is_searching);
            let watched = problem.clone().timeout(timeout).progress(move |progress| {
                flag.fetch_or(progress.stage() == Stage::Search, Ordering::Relaxed);
            });
            let partial = watched.solutions().unwrap();
            assert_eq!(partial.completeness(), Completeness::Partial);
            assert_eq!(partial.stopped_by(), Some(&Interruption::Deadline.into()));
            timeout *= 2;
        }
    }
}

#[test]
fn work_runs_in_the_callers_pool_and_does_not_depend_on_it() {
    let strayed = Arc::new(AtomicBool::new(false));
    let answers = [1, 3].map(|threads| {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "own".into());
        let strayed = Arc::clone(&strayed);
        let pcp = dense(3, 2, 2).progress(move |_| {
            strayed.fetch_or(std::thread::current().name() != Some("own"), Ordering::Relaxed);
        });
        pool.build().unwrap().install(|| {
            (pcp.solutions(), pcp.univariate_representation(), pcp.compact_representation())
        })
    });
    assert_eq!(answers[0], answers[1]);
    assert!(!strayed.load(Ordering::Relaxed));
}

#[test]
fn concurrent_calls_share_problems_and_numbers() {
    let problem = pcp("x: x^2 + y^2 - 5; y: x*y - 1 - y^3");
    let (shared, seen) = (problem.solutions().unwrap(), Mutex::new(Vec::new()));
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| {
                assert_eq!(problem.solutions().unwrap(), shared);
                let x = &shared.points()[0].coordinates()[0];
                let answer = (x.defining_polynomial(), x.to_decimal(60));
                seen.lock().unwrap().push(answer);
            });
        }
    });
    let seen = seen.into_inner().unwrap();
    assert_eq!(seen, vec![seen[0].clone(); 6]);
}

#[test]
fn a_representation_too_large_is_refused_with_a_way_out() {
    for method in [Method::Automatic, Method::Direct] {
        let message = golden(2)
            .method(method)
            .max_degree(35)
            .univariate_representation()
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("35") && message.contains("compact") && message.contains("max_degree"),
            "{message}"
        );
    }
    assert!(matches!(dense(30, 2, 1).univariate_representation(), Err(Error::Limit(_))));
    assert!(golden(2).max_degree(36).univariate_representation().is_ok());
}
