use polycp::shape::Form;
use polycp::solve::Piece;
use polycp::{Bounds, Method, Pcp, Polynomial, Rational, Real, Solutions, Status};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::families;

fn bounds() -> impl Strategy<Value = Bounds> {
    prop_oneof![
        6 => Just(Bounds::default()),
        1 => Just(Bounds::free()),
        1 => (-1..2).prop_map(Bounds::at_most),
        2 => (-2..1, 0..3).prop_map(|(lower, upper)| Bounds::between(lower, upper)),
    ]
}

/// Few terms with tiny coefficients, so that ties, multiple roots and curves are common.
fn problem(sizes: std::ops::Range<usize>) -> impl Strategy<Value = Pcp> {
    sizes.prop_flat_map(|n| {
        let term = (-2i64..3, prop::collection::vec(0..n, 0..3));
        let term = term.prop_map(|(c, factors)| {
            c * factors.into_iter().map(Polynomial::variable).product::<Polynomial>()
        });
        let function = prop::collection::vec(term, 2..5).prop_map(|terms| terms.into_iter().sum());
        prop::collection::vec((function, bounds()), n).prop_map(|rows| {
            let (functions, bounds): (Vec<Polynomial>, Vec<_>) = rows.into_iter().unzip();
            bounds.into_iter().enumerate().fold(Pcp::new(functions), |pcp, (i, b)| pcp.bounds(i, b))
        })
    })
}

fn three_answers(pcp: &Pcp) -> [Solutions; 3] {
    [pcp.solutions(), pcp.least_norm_solutions(), pcp.sparse_solutions()].map(Result::unwrap)
}

/// What is determined by the set itself, as samples are not.
fn essence(solutions: &Solutions, reversed: bool) -> (Status, Vec<Vec<Real>>, Vec<usize>) {
    let points = solutions.points().iter().filter(|point| point.is_isolated());
    let mut points: Vec<_> = points.map(|point| point.coordinates().to_vec()).collect();
    points.iter_mut().filter(|_| reversed).for_each(|point| point.reverse());
    points.sort();
    let mut dimensions: Vec<_> = solutions.pieces().iter().map(Piece::dimension).collect();
    dimensions.sort();
    (solutions.status(), points, dimensions)
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn search_and_algebra_agree(pcp in problem(1..4)) {
        for (fast, slow) in three_answers(&pcp).iter().zip(three_answers(&pcp.method(Method::Algebra))) {
            prop_assert_ne!(fast.status(), Status::Undecided);
            prop_assert_eq!(essence(fast, false), essence(&slow, false));
        }
    }

    #[test]
    fn order_scale_and_seed_make_no_difference(pcp in problem(2..4), scale in 1i64..50) {
        let last = pcp.functions().len() - 1;
        let functions = pcp.functions().iter().rev().zip(1..).map(|(f, k)| {
            f.compose(|i| Polynomial::variable(last - i)) * Rational::from_signeds(scale, k)
        });
        let bounds = pcp.all_bounds().iter().rev().cloned().enumerate();
        let mirrored = bounds.fold(Pcp::new(functions), |pcp, (i, b)| pcp.bounds(i, b));
        let answers = three_answers(&pcp);
        for (own, other) in answers.iter().zip(three_answers(&mirrored)) {
            prop_assert_eq!(essence(own, false), essence(&other, true));
        }
        prop_assert_eq!(answers, three_answers(&pcp.seed(scale as u64)));
    }

    #[test]
    fn every_point_meets_the_definition(pcp in problem(1..4)) {
        let solutions = pcp.solutions().unwrap();
        prop_assert_eq!(pcp.any_solution().unwrap().is_none(), solutions.is_empty());
        for point in &solutions {
            let near: Vec<_> = point.coordinates().iter().map(|x| x.enclosure(90).0).collect();
            for (i, (x, f)) in point.coordinates().iter().zip(point.values()).enumerate() {
                let (lower, upper) = (pcp.all_bounds()[i].lower(), pcp.all_bounds()[i].upper());
                prop_assert!(lower.is_none_or(|l| x >= l) && upper.is_none_or(|u| x <= u));
                prop_assert!(*f <= 0 || lower.is_some_and(|l| x == l));
                prop_assert!(*f >= 0 || upper.is_some_and(|u| x == u));
                let (value, unit) = (pcp.functions()[i].evaluate(&near).unwrap(), Rational::from(1) >> 40);
                prop_assert!(*f > &value - &unit && *f < value + unit);
            }
        }
    }

    #[test]
    fn representations_map_their_real_roots_onto_the_solutions(pcp in problem(1..3)) {
        let (solutions, paper, compact) = (pcp.solutions().unwrap(), pcp.univariate_representation(), pcp.compact_representation());
        prop_assert_eq!(paper.is_ok(), pcp.is_d0().unwrap());
        prop_assert_eq!(compact.is_ok(), solutions.status() == Status::Finite);
        for representation in [paper, compact].into_iter().flatten() {
            let mut images: Vec<_> = representation.real_points().into_iter().map(|(_, point)| point).collect();
            images.sort();
            images.dedup();
            prop_assert!(images.iter().eq(solutions.points().iter().map(|point| point.coordinates())));
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn the_direct_method_gives_the_same_representation(pcp in problem(1..3), powers: bool) {
        let pcp = pcp.form(if powers { Form::Powers } else { Form::Random });
        let direct = pcp.clone().method(Method::Direct).univariate_representation();
        prop_assert_eq!(pcp.univariate_representation().ok(), direct.ok());
    }
}

#[test]
fn generic_problems_are_proved_both_ways() {
    for pcp in (0..6).flat_map(|seed| {
        [families::dense(4, 2, seed), families::tensor(3, 3, seed), families::dense(6, 1, seed)]
    }) {
        let answers = three_answers(&pcp);
        assert_eq!(answers[0].completeness(), polycp::Completeness::Proved);
        assert_eq!(answers, three_answers(&pcp.method(Method::Algebra)));
    }
}
