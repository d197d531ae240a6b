use polycp::{Method, Rational, Solutions, Status};

use crate::{listed, pcp};

fn isolated(solutions: &Solutions) -> Vec<String> {
    let points = solutions.points().iter().filter(|point| point.is_isolated());
    points.map(|point| format!("{point:.6}")).collect()
}

fn dimensions(solutions: &Solutions) -> Vec<usize> {
    solutions.pieces().iter().map(|piece| piece.dimension()).collect()
}

/// The real zeros of one polynomial in free variables.
fn zeros(polynomial: &str, names: &[&str]) -> polycp::Pcp {
    pcp(&names.iter().map(|name| format!("{name} free: {polynomial};")).collect::<String>())
}

#[test]
fn complex_curves_can_leave_a_finite_answer() {
    for (text, expected) in [
        ("x: (x^2 + y^2 + 1)*(x - 1); y: (x^2 + y^2 + 1)*(y - 2)", &["(1, 2)"][..]),
        ("x: (x + y + 1)*(x - 3); y: (x + y + 1)*(y^2 - 2)", &["(3, 1.41421)"]),
        ("x: x^2 + y^2 - 1; y: x^2 + y^2 - 1; z: x*y - 1/2 - z", &["(0.707107, 0.707107, 0)"]),
        ("x: (x - 1)^2 + (y - 2)^2; y: (x + 1)*((x - 1)^2 + (y - 2)^2)", &["(0, 0)", "(1, 2)"]),
    ] {
        for method in [Method::Automatic, Method::Algebra] {
            let solutions = pcp(text).method(method).solutions().unwrap();
            assert_eq!(solutions.status(), Status::Finite);
            assert_eq!(listed(&solutions), expected);
        }
    }
}

#[test]
fn isolated_points_survive_beside_a_curve() {
    let solutions =
        pcp("x: (x^2 + y^2 - 9)*(x - 1); y: (x^2 + y^2 - 9)*(y - 1)").solutions().unwrap();
    assert_eq!(isolated(&solutions), ["(0, 0)", "(0, 1)", "(1, 0)", "(1, 1)"]);
    // The acnode of a cubic is isolated, and the node of another is not.
    assert_eq!(isolated(&zeros("y^2 - x^2*(x - 1)", &["x", "y"]).solutions().unwrap()), ["(0, 0)"]);
    assert!(isolated(&zeros("y^2 - x^2*(x + 1)", &["x", "y"]).solutions().unwrap()).is_empty());
}

#[test]
fn every_component_has_a_sample() {
    // Four ovals, one in each quadrant.
    let ovals = zeros("(x^2 - 4)^2 + (y^2 - 4)^2 - 1", &["x", "y"]).solutions().unwrap();
    let signs = ovals
        .points()
        .iter()
        .map(|point| point.coordinates().iter().map(|x| x.sign()).collect::<Vec<_>>());
    assert_eq!(signs.collect::<std::collections::BTreeSet<_>>().len(), 4);
}

#[test]
fn the_dimension_is_the_real_one() {
    let dimension = |p: &str| dimensions(&zeros(p, &["x", "y", "z"]).solutions().unwrap());
    assert_eq!(dimension("x^2 - y^2*z"), [2]);
    assert_eq!(dimension("(x^2 + y^2 - 1)^2 + (z - x)^2"), [1]);
    assert!(dimension("x^2 + y^4 + z^6").is_empty());
}

#[test]
fn affine_pieces_are_polyhedra() {
    let ray = pcp("x: x - y + 1; y: y - x - 1");
    let solutions = ray.solutions().unwrap();
    let [piece] = solutions.pieces() else { panic!("there is one piece") };
    assert!(piece.is_polyhedron());
    assert_eq!((piece.support(), piece.dimension()), (vec![0, 1], 1));
    assert_eq!(piece.equations()[0].display(ray.variables()).to_string(), "x - y + 1");
    assert!(isolated(&solutions).is_empty());
    assert_eq!(listed(&ray.least_norm_solutions().unwrap()), ["(0, 1)"]);
}

#[test]
fn the_least_norm_is_taken_over_the_whole_set() {
    let hyperbola = pcp("x: x*y^2 - 3; y: x*y^2 - 3").least_norm_solutions().unwrap();
    assert_eq!(
        (hyperbola.status(), listed(&hyperbola)),
        (Status::Finite, vec!["(1.14471, 1.61887)".into()])
    );
    let circle = pcp("x: x^2 + y^2 - 1; y: x^2 + y^2 - 1").least_norm_solutions().unwrap();
    assert_eq!((circle.status(), dimensions(&circle)), (Status::Infinite, vec![1]));
    // The nearest points of this ellipsoid are its equator.
    let equator =
        zeros("4*x^2 + 4*y^2 + z^2 - 1", &["x", "y", "z"]).least_norm_solutions().unwrap();
    assert_eq!(dimensions(&equator), [1]);
    assert!(equator.points().iter().all(|point| point.coordinates()[2].is_zero()));
}

#[test]
fn sparsity_counts_zeros_inside_a_range() {
    let circle = zeros("x^2 + y^2 - 1", &["x", "y"]).sparse_solutions().unwrap();
    assert_eq!(circle.status(), Status::Finite);
    assert_eq!(listed(&circle), ["(-1, 0)", "(0, -1)", "(0, 1)", "(1, 0)"]);
    let hyperbolas = zeros("x*y + z^2*x*y - 1", &["x", "y", "z"]).sparse_solutions().unwrap();
    assert_eq!(dimensions(&hyperbolas), [1]);
    assert_eq!(
        listed(&zeros("x + 2*y - 1", &["x", "y"]).sparse_solutions().unwrap()),
        ["(0, 1/2)", "(1, 0)"]
    );
}

#[test]
fn blocks_multiply() {
    let solutions = pcp("x: 0; y: y^2 - 3*y + 2; z in [1, 2]: 0").solutions().unwrap();
    assert_eq!(dimensions(&solutions).iter().filter(|&&dimension| dimension == 2).count(), 2);
    assert!(solutions.points().iter().any(|point| point.coordinates()[1] == Rational::from(2)));
    assert!(pcp("x: 0; y: -1").solutions().unwrap().is_empty());
}

#[test]
fn a_factor_of_one_sign_is_not_taken_for_a_constant() {
    for (text, expected) in [
        ("x: (x + 1)*(y - 1); y: (x + 1)*(x - y)", "(1, 1)"),
        ("x free: (x^2 + 1)*(y - 1); y free: (x^2 + 1)*(x + y)", "(-1, 1)"),
    ] {
        assert_eq!(listed(&pcp(text).method(Method::Algebra).solutions().unwrap()), [expected]);
    }
    assert_eq!(
        pcp("x: (y + 1)*(x - z); y: 0; z: 0").solutions().unwrap().status(),
        Status::Infinite
    );
}

#[test]
fn sparsest_pieces_of_a_product_keep_their_zeros() {
    let [x, y, w] = polycp::variables();
    let zeros = |text: &str| {
        let solutions = pcp(&format!("{text}; z in [1, 2]: 0")).sparse_solutions().unwrap();
        let pieces = solutions
            .pieces()
            .iter()
            .filter(|piece| piece.sides().last() == Some(&polycp::Side::Inside));
        let zeros = pieces.map(|piece| [&x, &y, &w].map(|v| piece.equations().contains(v)));
        zeros.collect::<std::collections::BTreeSet<_>>()
    };
    let expected = [[true, false, false], [false, true, false]].into();
    assert_eq!(zeros("x free: x + y - 1; y free: 0"), expected);
    assert_eq!(zeros("x free: x*(x - 3); y free: x*y; w free: (x - 3)*((y - 2)^2 + (w - 2)^2 - 1) + x*(w - 1)").len(), 2);
}
