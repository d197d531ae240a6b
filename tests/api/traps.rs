use polycp::{
    Bounds, Completeness, Error, Method, Pcp, Polynomial, Rational, Side, Status, variables,
};

use crate::{listed, pcp};

fn check(text: &str, expected: &[&str]) {
    for method in [Method::Automatic, Method::Algebra] {
        let solutions = pcp(text).method(method).solutions().unwrap();
        assert_eq!(solutions.status(), Status::Finite, "{text}");
        assert_eq!(listed(&solutions), expected, "{text}");
    }
}

#[test]
fn a_zero_at_an_irrational_point_is_exact() {
    let exact = "x: x^2 - 2 + y; y: x^4 - 4 + 7*y";
    check(exact, &["(1.41421, 0)"]);
    assert_eq!(pcp(exact).solutions().unwrap().points()[0].degenerate_pairs(), [1]);
    check(&format!("{exact} - 1e-25"), &["(1.41421, 3.33333e-26)"]);
    check(
        "x free: x^2 - 2 + y; y free: y*(x + 5) + x^2 - 2",
        &["(-4, -14)", "(-1.41421, 0)", "(1.41421, 0)"],
    );
}

#[test]
fn multiple_and_dyadic_roots_are_listed_once() {
    check(
        "x: (x - 1)^2; y: (y - 1)^2; z: (z - x*y)^3",
        &["(0, 0, 0)", "(0, 1, 0)", "(1, 0, 0)", "(1, 1, 1)"],
    );
    check("x: (x^2 - 3)^2; y: (x - y)^2", &["(0, 0)", "(1.73205, 0)", "(1.73205, 1.73205)"]);
    check("x: (1 - 2*x)*(1 - x); y: y - x", &["(0, 0)", "(1/2, 1/2)", "(1, 1)"]);
}

#[test]
fn scale_does_not_matter() {
    check("x: x - 2^100; y: x*y^2 - 3/10^10", &["(1267650600228229401496703205376, 1.53837e-20)"]);
    check("x: 1e400*x^2 - 2 + y; y: y + x + 1e-400", &["(1.41421e-200, 0)"]);
}

#[test]
fn constant_and_absent_functions_are_understood() {
    check("x: x + 2; y: 2", &["(0, 0)"]);
    check("x: x + 2; y: -2", &[]);
    assert_eq!(listed(&Pcp::new([]).solutions().unwrap()), ["()"]);
    assert_eq!(Pcp::new([]).univariate_representation().unwrap().degree(), 1);
}

#[test]
fn equal_norms_tie_and_close_ones_do_not() {
    let least = |text: &str| listed(&pcp(text).least_norm_solutions().unwrap());
    assert_eq!(least("x: x^2 + y^2 - 2; y: x^3 - 3*y").len(), 2);
    assert_eq!(least("x: x^2 + y^2 - 2 - 1e-24*y; y: x^3 - 3*y"), ["(1.41421, 0)"]);
    // Both norms are the irrational 2^(1/3), on different faces.
    assert_eq!(least("x: x^3 + 5*y^3 - 2; y: y^3 + 7*x^3 - 2").len(), 1);
    assert_eq!(
        least("x: x^3 + y^3 + 9*x*y*(x - y) - 2; y: x^3 + y^3 + 7*x*y*(y - x) - 2"),
        ["(0, 1.25992)", "(1.25992, 0)"]
    );
}

#[test]
fn every_kind_of_bound_follows_paths_convention() {
    let text = "a in [2, 2]: a - b; b in [-inf, 1]: b^2 - a + c; c in [-3, -1]: c*b - 3";
    check(
        text,
        &["(2, -2.23607, -3)", "(2, -1.89329, -1.58454)", "(2, -1.73205, -1)", "(2, 1, -1)"],
    );
    let solutions = pcp(text).solutions().unwrap();
    assert_eq!(solutions.points()[3].sides(), [Side::Lower, Side::Upper, Side::Upper]);
    assert_eq!(solutions.points()[3].values(), [1, -2, -4]);
}

#[test]
fn a_searched_solution_is_as_exact_as_any_other() {
    let solutions = pcp("x: x^2 + y^2 + y - 7; y: y^2 - x*y + 2*x^2 - x - 8").solutions().unwrap();
    assert_eq!(solutions.completeness(), Completeness::Proved);
    let inside = solutions.points().iter().find(|point| point.support().len() == 2).unwrap();
    let [x, y] = inside.coordinates() else { panic!("there are two variables") };
    assert_eq!(x.to_rational(), None);
    assert!(polycp::real::roots(&y.defining_polynomial()).unwrap().contains(y));

    // Only one coordinate is rational, and the root lies beside a complex curve.
    let beside =
        pcp("x: (x^2 + y^2 + 1)*(3*x - 1); y: (x^2 + y^2 + 1)*(y^2 - 2*x)").solutions().unwrap();
    let [x, y] = beside.points()[0].coordinates() else { panic!("there are two variables") };
    assert_eq!(x.to_rational(), Some(Rational::from_signeds(1, 3)));
    assert_eq!(y, &polycp::real::roots(&"3*t^2 - 2".parse().unwrap()).unwrap()[1]);
}

#[test]
fn equal_irrational_coordinates_do_not_disturb_the_order() {
    let points = ["(1.41421, 0)", "(1.41421, 0.414214)", "(1.41421, 2.41421)"];
    check("x: x^2 - 2; y: (y - x)^2 - 1", &points);
}

#[test]
fn mistakes_in_building_come_back_as_errors() {
    let [x, y] = variables();
    let error = |pcp: Pcp| pcp.solutions().unwrap_err();
    assert!(matches!(
        error(Pcp::new([y.clone()])),
        Error::UnknownVariable { index: 1, count: 1, .. }
    ));
    assert!(matches!(
        error(Pcp::new([x.clone()]).bounds(3, Bounds::free())),
        Error::UnknownVariable { .. }
    ));
    assert!(matches!(
        error(Pcp::new([x.clone()]).bounds(0, Bounds::between(1, 0))),
        Error::EmptyBounds { .. }
    ));
    assert!(matches!(error(Pcp::new([x.clone(), y]).names(["a", "a"])), Error::Invalid(_)));
    assert!(matches!(error(Pcp::new([x.pow(u32::MAX).pow(2)])), Error::Limit(_)));
    assert!(matches!(
        error(Pcp::new([Polynomial::variable(usize::MAX)])),
        Error::UnknownVariable { .. }
    ));
}

#[test]
fn printing_a_rational_coordinate_does_not_start_the_algebra_of_a_large_face() {
    let text = "x free: x^31 + y*u - 3; y free: y^31 + z - 2; z free: z^31 + x - 5; u free: (u - 1/8)*(1 + x^2 + u^2)";
    assert!(listed(&pcp(text).solutions().unwrap())[0].ends_with("0.125000)"));
}

#[test]
fn many_digits_of_a_searched_root_are_those_of_the_algebra() {
    let digits = |method| {
        let solutions = pcp("x: x^5 + x*y - 3 + z; y: y^5 - x - 1; z in [1/3, 1]: x")
            .method(method)
            .solutions()
            .unwrap();
        solutions.points()[0].coordinates()[0].to_decimal(5000)
    };
    assert_eq!(digits(Method::Automatic), digits(Method::Algebra));
}

#[test]
fn a_root_on_the_edge_of_a_strict_condition_is_no_solution() {
    let cycle = pcp("x free: x^8 - y; y free: y^8 - z; z free: z^8 - x; where x > 0");
    for set in [cycle.solutions(), cycle.least_norm_solutions(), cycle.sparse_solutions()] {
        assert_eq!(listed(&set.unwrap()), ["(1, 1, 1)"]);
    }
}

#[test]
fn the_end_of_a_segment_is_not_isolated() {
    let problem = pcp("w: w - x + 1; x in [0,2]: x - y + w*x^22; y in [0,2]: x - y + 2*w*y^22");
    let set = problem.solutions().unwrap();
    assert_eq!(listed(&set), ["(0, 0, 0)", "(0, 1/2, 1/2)"]);
    assert!(set.points().iter().all(|point| !point.is_isolated()));
}
