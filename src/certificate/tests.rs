//! That each rule is written where it is meant to be, and that no false answer gets a whole proof. `tests/checker` has the
//! independent checker accept such proofs.

use std::collections::BTreeSet;

use malachite::Rational;

use super::Certificate;
use super::ranges::{Cut, Ranges};
use crate::problem::Relation;
use crate::{Bounds, Control, Pcp, Polynomial, Solutions};

fn solved(text: &str) -> Solutions {
    text.parse::<Pcp>().unwrap().solutions().unwrap()
}

fn certified(solutions: &Solutions) -> Certificate {
    solutions.certificate(&Control::new()).unwrap()
}

/// The name of each step, and of each enclosure.
fn words(certificate: &Certificate) -> BTreeSet<String> {
    let lines = certificate.steps.iter().map(ToString::to_string);
    lines
        .flat_map(|line| {
            Vec::from_iter(line.split('"').skip(1).step_by(2).take(2).map(String::from))
        })
        .collect()
}

#[test]
fn each_rule_is_written_in_a_whole_proof() {
    for (rules, text) in [
        (&["split", "termwise", "point"][..], "x in [0, 9]: x^2 - 3*x + 1"),
        (&["far", "centred"], "x: x^2 - 3*x*y + y - 1; y: 2*y^2 + x*y - 5*x + y - 2"),
        (&["factors", "rootless"], "x: (x^2 - 3)^2; y: (x - y)^2"),
        (&["derive"], "x free: x^2 + y^2 - 2; y free: x*y - 1"),
        (&["tensor"], "x: 3*x^3 - x*y^2 - 1; y: 2*y^3 - x^2*y - 5"),
        (&["dominant"], "x: x^3 + 2*x - y - 1; y free: x - 3*y - y^5"),
        (&["monotone"], "x: x^3 + x + 5*y - 4; y: y - 5*x + 1"),
        (&["monotone", "point"], "x: x^4 - u + 1; y: y^4 - u + 2; u free: x + y - 3"),
    ] {
        let certificate = certified(&solved(text));
        assert!(certificate.is_whole(), "{text}: {certificate:?}");
        assert!(
            rules.iter().all(|rule| words(&certificate).contains(*rule)),
            "{text}: {:?}",
            words(&certificate)
        );
    }
}

#[test]
fn ties_and_expressions_are_proved_whole() {
    for text in [
        "x: x^2 - 2 + y; y: x^4 - 4 + 7*y",
        "x: x^2 - 2 + y; y: x^4 - 4 + 7*y - 1e-25",
        "x: x^14 - 2*(127*x - 1)^2",
        "x free: x^2 - 2; y free: y^2 - 2; where x - y > 0",
        "x free: x^2 - 2; y free: y^2 - 2; where x*y >= 2",
        "x free: x^2 - y; y free: y^2 - z; z free: z^2 - x; where x > 0",
        "x: sqrt(x) - 1/(1 + y); y: max(x, 2*y) - 3",
        "x free: 1/(1 + x) + 1/(1 + x)^2 + 1/(1 + x)^7 - 2",
        "größe in [-1, 2]: größe^2 - 1; max in [3, 3]: größe",
        "x: -x^2 - 1; y: y - x - 1",
    ] {
        let certificate = certified(&solved(text));
        assert!(certificate.is_whole(), "{text}: {certificate:?}");
    }
}

#[test]
fn a_set_without_one_of_its_points_is_not_whole() {
    for text in
        ["x: x^2 - 3*x + 1; y: y^2 - x*y - 1", "x: (x^2 - 3)^2; y: (x - y)^2", "x: x^3 + x - 1"]
    {
        let solutions = solved(text);
        for k in 0..solutions.points.len() {
            let mut forged = solutions.clone();
            forged.points.remove(k);
            assert!(!certified(&forged).is_whole(), "{text} without point {k}");
        }
    }
}

#[test]
fn a_point_on_the_edge_of_a_strict_condition_is_not_proved() {
    let weak = solved("x free: x^2 - 2; y free: y^2 - 2; where x - y >= 0");
    let strict = solved("x free: x^2 - 2; y free: y^2 - 2; where x - y > 0");
    assert_eq!((weak.points.len(), strict.points.len()), (3, 1));
    let mut forged = strict;
    forged.points = weak.points;
    assert_eq!(
        certified(&forged).on_trust().iter().filter(|part| part.starts_with("Point")).count(),
        2
    );
}

#[test]
fn what_has_no_rule_is_named() {
    let least_norm = "x: x^2 - 3*x + 1".parse::<Pcp>().unwrap().least_norm_solutions().unwrap();
    for (solutions, named) in [
        (solved("x: x + y - 1; y: 0"), "dimension 1"),
        (solved("x: exp(x) - 2"), "elementary function"),
        (least_norm, "least norm"),
    ] {
        let certificate = certified(&solutions);
        assert!(certificate.on_trust().iter().any(|part| part.contains(named)), "{certificate:?}");
    }
}

#[test]
fn a_bound_that_only_enclosures_reach_is_relaxed_and_says_so() {
    let optimum = |text: &str| {
        text.parse::<Pcp>().unwrap().optimum().unwrap().certificate(&Control::new()).unwrap()
    };
    assert!(optimum("x in [0, 4]: 0; y: y - x + 1; maximize 2*y - x").is_whole());
    let curved = optimum("x in [0, 2]: 0; minimize x^3 - 2*x");
    assert!(!curved.steps.iter().any(super::Step::is_trust), "{curved:?}");
    assert_eq!(curved.on_trust(), ["The answer's bounds are closer than those stated here."]);
}

#[test]
fn a_deadline_leaves_the_rest_on_trust() {
    let solutions = solved("x: x^2 - 3*x + 2");
    let certificate = solutions.certificate(&Control::new().deadline_in(std::time::Duration::ZERO));
    assert!(certificate.is_err() || certificate.is_ok_and(|certificate| !certificate.is_whole()));
}

#[test]
fn a_refuted_relation_holds_at_no_point_of_the_box() {
    let mut random = fastrand::Rng::with_seed(1);
    let relations = [Relation::Below, Relation::AtMost, Relation::AtLeast, Relation::Above];
    let mut ties = 0;
    for _ in 0..4000 {
        let mut ranges = Ranges::closed(vec![Bounds::free(); 2]);
        for _ in 0..5 {
            let cut = Cut::new(random.usize(..2), relations[random.usize(..4)], random.i64(-1..2));
            if ranges.reaches(&cut) {
                ranges.narrow(&cut);
            }
        }
        let mut term = || {
            Polynomial::variable(0).pow(random.u32(..3))
                * Polynomial::variable(1).pow(random.u32(..3))
                * random.i64(-1..2)
        };
        let polynomial = (term() + term()).specialize(|i| ranges.value(i));
        if ranges.refutes(&polynomial, Relation::AtMost) {
            let members = |i: usize| {
                Vec::from_iter(
                    (-4..5).map(|k| Rational::from_signeds(k, 2)).filter(|x| ranges.holds(i, x)),
                )
            };
            for (x, y) in members(0)
                .into_iter()
                .flat_map(|x| members(1).into_iter().map(move |y| (x.clone(), y)))
            {
                assert!(
                    polynomial.evaluate(&[x, y]).unwrap() > 0,
                    "{polynomial} on {:?}",
                    ranges.closure
                );
            }
            ties += usize::from(
                !Ranges::closed(ranges.closure.clone()).refutes(&polynomial, Relation::AtMost),
            );
        }
    }
    assert!(ties > 50, "open ends decided only {ties}");
}

#[test]
fn a_game_is_stated_with_its_payoffs_and_proved_whole() {
    let coordination = "NFG 1 R \"\" { \"a\" \"b\" } { 2 2 }\n2 1 0 0 0 0 1 2";
    let irrational = "NFG 1 R \"\" { \"a\" \"b\" \"c\" } { 2 2 2 }
        3 0 2 0 1 0 0 2 0 1 0 0 1 0 0 0 3 0 0 1 0 2 0 3";
    for text in [coordination, irrational] {
        let equilibria = crate::model::Game::from_bytes(text.as_bytes()).unwrap().equilibria();
        let certificate = certified(equilibria.solutions());
        assert!(certificate.is_whole(), "{text}: {certificate:?}");
        assert!(certificate.problem.contains("payoff2 free: "), "{}", certificate.problem);
    }
}
