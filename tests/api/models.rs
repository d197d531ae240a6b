use polycp::model::{Game, Program};
use polycp::poly::{Float, rational};
use polycp::{Completeness, Control, Pcp, Rational, Status, variables};

use crate::listed;

#[test]
fn a_shape_that_does_not_fit_names_both_sizes() {
    let message = |result: polycp::Result<Pcp>| result.unwrap_err().to_string();
    assert_eq!(
        message(Pcp::linear([[1, 2]], [1, 2])),
        "the number of rows of M: expected 2, found 1"
    );
    assert_eq!(
        message(Pcp::linear([[1], [2]], [1, 2])),
        "the length of a row of M: expected 2, found 1"
    );
    assert_eq!(
        message(Pcp::tensor(3, [1; 7], [1, 2])),
        "the number of entries of A: expected 8, found 7"
    );
    assert!(message(Pcp::sparse_tensor(3, [([0, 0], 1)], [1])).contains("expected 3, found 2"));
    assert!(message(Pcp::sparse_tensor(2, [([0, 5], 1)], [1])).contains("x6"));
    assert!(Pcp::tensor(0, [1], [1]).is_err() && Pcp::tensor(900, [1], [1, 2]).is_err());
}

#[test]
fn a_float_means_what_the_caller_says() {
    let solve = |meaning: Float| {
        Pcp::linear([[1]], [meaning.to_rational(-0.1).unwrap()]).unwrap().solutions().unwrap()
    };
    assert_eq!(solve(Float::Decimal).points()[0].coordinates()[0], rational("1/10").unwrap());
    assert!(solve(Float::Binary).points()[0].coordinates()[0] > rational("1/10").unwrap());
}

#[test]
fn a_dense_tensor_has_its_last_index_fastest() {
    let [x, y] = variables();
    let pcp = Pcp::tensor(3, 1..=8, [0, 9]).unwrap();
    assert_eq!(pcp.functions()[1], 5 * x.pow(2) + 13 * x * &y + 8 * y.pow(2) + 9);
}

#[test]
fn a_large_monotone_problem_is_solved_by_pivoting() {
    let entry = |i: usize, j: usize| [2, -1, 0][i.abs_diff(j).min(2)];
    let pcp = Pcp::linear((0..40).map(|i| (0..40).map(move |j| entry(i, j))), [-2; 40]).unwrap();
    let solutions = pcp.solutions().unwrap();
    assert_eq!((solutions.points().len(), solutions.completeness()), (1, Completeness::Proved));
    assert!(solutions.points()[0].coordinates().iter().zip(1..).all(|(x, k)| *x == k * (41 - k)));
}

#[test]
fn mckelvey_and_mclennans_game_has_nine_equilibria() {
    let payoffs = [[9, 8, 12], [0; 3], [0; 3], [9, 8, 2], [0; 3], [3, 4, 6], [3, 4, 6], [0; 3]];
    let equilibria = Game::new(&[2, 2, 2], payoffs).unwrap().equilibria();
    assert_eq!((equilibria.points().len(), equilibria.solutions().status()), (9, Status::Finite));
    let mixed = equilibria.solutions().points().iter().filter(|point| point.support().len() == 6);
    assert_eq!(mixed.count(), 2);
}

#[test]
fn equilibria_are_the_solutions_of_the_games_own_problem() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut statuses = std::collections::HashSet::new();
    for range in [3, 1000].repeat(12) {
        let payoffs: Vec<_> = (0..8).map(|_| [(); 3].map(|()| rng.i64(0..range))).collect();
        // With p the probability of a player's second strategy, its function is the first's advantage.
        let p = variables::<3>();
        let advantage = |k: usize| {
            let term = |profile: usize| {
                let weights = (0..3)
                    .filter(|&j| j != k)
                    .map(|j| if profile >> j & 1 == 1 { p[j].clone() } else { 1 - &p[j] });
                weights.product::<polycp::Polynomial>()
                    * payoffs[profile][k]
                    * if profile >> k & 1 == 1 { -1 } else { 1 }
            };
            (0..8).map(term).sum()
        };
        let pcp = (0..3).fold(Pcp::new((0..3).map(advantage)), |pcp, k| {
            pcp.bounds(k, polycp::Bounds::between(0, 1))
        });
        let (expected, found) =
            (pcp.solutions().unwrap(), Game::new(&[2, 2, 2], payoffs).unwrap().equilibria());
        assert_eq!(found.solutions().status(), expected.status());
        statuses.insert(expected.status());
        if expected.status() == Status::Finite {
            let seconds =
                found.points().iter().rev().map(|e| {
                    e.probabilities().iter().map(|own| own[1].clone()).collect::<Vec<_>>()
                });
            assert!(seconds.eq(expected.points().iter().map(|point| point.coordinates())));
        }
    }
    assert_eq!(statuses.len(), 2);
}

#[test]
fn a_continuum_of_equilibria_is_reported_as_one() {
    // The row player is indifferent, and the column player matches.
    let game = Game::bimatrix([[0, 0], [0, 0]], [[1, 0], [0, 1]]).unwrap();
    assert_eq!(game.equilibria().solutions().status(), Status::Infinite);
    let least = game.least_norm_equilibria_with(&Control::new());
    assert_eq!(listed(least.solutions()), ["(1/2, 1/2, 1/2, 1/2)"]);
    assert_eq!(least.points()[0].payoffs()[1], Rational::from_signeds(1, 2));
}

#[test]
fn kkt_points_carry_multipliers_and_objective_values() {
    let [x, y] = variables();
    let program = Program::minimize((&x - 2).pow(2) + (&y - 2).pow(2))
        .inequality(2 - x.pow(2) - y.pow(2))
        .equality(&x - &y);
    let kkt = program.kkt_points().unwrap();
    let [point] = kkt.points() else { panic!("a convex program has one KKT point") };
    assert_eq!(point.x(), [1, 1]);
    assert_eq!(
        [&point.equality_multipliers()[0], &point.inequality_multipliers()[0], point.objective()]
            .map(Clone::clone),
        [0, 1, 2]
    );
    let valley = Program::minimize((x * y - 1).pow(2)).kkt_points().unwrap();
    assert_eq!(valley.solutions().status(), Status::Infinite);
}
