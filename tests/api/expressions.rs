//! Problems with quotients, roots, extrema and side conditions.

mod elementary;
mod fuzz;
mod near;
mod nl;
mod sharing;

use polycp::model::{Expression, Model};
use polycp::solve::Argument;
use polycp::{Bounds, Completeness, Error, Method, Pcp, Rational, Solutions, Status};

const MATHIESEN: &str = "let I = 5*p2 + 3*p3; y: p2 + p3 - p1; p1: y - 0.9*I/p1; \
    p2: 5 - y - 0.1*I/p2; p3: 3 - y; where p2 = 1";

/// The five firms of Murphy, Sherali and Soyster.
fn firms() -> String {
    let firm = |(i, (c, b))| format!("q{i}: {c} + (q{i}/5)^(1/{b}) - p + q{i}*p/(1.1*Q)\n");
    let firms: String = (1..)
        .zip([(10, 1.2), (8, 1.1), (6, 1.0), (4, 0.9), (2, 0.8)])
        .map(|f: (u8, (u8, f64))| firm(f))
        .collect();
    format!("let Q = q1 + q2 + q3 + q4 + q5\nlet p = (5000/Q)^(1/1.1)\n{firms}")
}

fn pcp(text: &str) -> Pcp {
    text.parse().unwrap()
}

fn listed(solutions: polycp::Result<Solutions>) -> String {
    let points: Vec<_> = solutions.unwrap().points().iter().map(|p| format!("{p:.6}")).collect();
    points.join(" ")
}

#[test]
fn a_point_counts_only_where_each_expression_has_a_value() {
    for (text, points) in [
        ("x: 1/x - 2", "(1/2)"),
        ("x free: (x^2-1)/(x-1) - 2", ""),
        ("x: 8 - x^1.5", "(0) (4)"),
        ("x: x/x", ""),
        ("x: x + 0/x", ""),
        ("let unused = 1/x; x: x", ""),
        ("x: x^-0.5 - 2", "(1/4)"),
        ("x free: x^(2/3) - 4", "(8)"),
        ("x free: (x + 1)*sqrt(x)", "(0)"),
        ("x free: sqrt(x^2 - 2)", "(-1.41421) (1.41421)"),
        ("x free: sqrt(x) + sqrt(-x)", "(0)"),
        ("x in [0, 1]: sqrt(1 - x) - 1/2", "(0) (3/4) (1)"),
        ("x: x - sqrt(2); y: y*sqrt(2) - x", "(1.41421, 1)"),
        ("x free: abs(x - 1) - 2", "(-1) (3)"),
        ("x free: max(x, -2*x, x^2) - 4", "(-2) (2)"),
        ("x free: min(x, y) - 1; y free: x + y - 3", "(1, 2) (2, 1)"),
        ("x free: x^3 - x; where 0 < x <= 1", "(1)"),
        ("x free: x^2 - 1; y free: y^2 - 1; where x + y = 0, x > y", "(1, -1)"),
        ("x: x - 1; where sqrt(2) > 1.5", ""),
        (MATHIESEN, "(3, 6, 1, 5)"),
    ] {
        for method in [Method::Automatic, Method::Algebra] {
            let solutions = pcp(text).method(method).solutions();
            assert_eq!(solutions.as_ref().unwrap().status(), Status::Finite, "{text}");
            assert_eq!(listed(solutions), points, "{text}");
        }
        let any = listed(pcp(text).first_solution());
        assert!(points.contains(&any) && any.is_empty() == points.is_empty(), "{text}: {any}");
    }
}

#[test]
fn the_five_firms_have_their_published_equilibrium() {
    assert_eq!(
        listed(pcp(&firms()).first_solution()),
        "(36.9325, 41.8181, 43.7066, 42.6592, 39.1790)"
    );
}

#[test]
fn models_that_are_monotone_as_written_are_proved_unique() {
    // Most of these roads stay empty, where a fractional power has no derivative to certify.
    let road = |i: u32| format!("x{i}: {i} + x{i}^1.5 - u\n");
    let flows: String = (1..=30).map(|i| format!(" + x{i}")).collect();
    let roads = format!("{}u free: {flows} - 5", (1..=30).map(road).collect::<String>());
    for text in [firms(), roads] {
        let solutions = pcp(&text).solutions().unwrap();
        assert_eq!(
            (solutions.points().len(), solutions.arguments()),
            (1, &[Argument::Monotone][..])
        );
        assert_eq!(solutions.completeness(), Completeness::Proved);
    }
    assert!(pcp(&(firms() + "where q1 > 37")).solutions().unwrap().is_empty());

    // Monotone with a segment of solutions, and monotone on each side of a pole.
    let flat = pcp("x: sqrt(x + y) - 1; y: sqrt(x + y) - 1").solutions().unwrap();
    assert_eq!(flat.status(), Status::Infinite);
    assert_eq!(listed(pcp("x free: x - 1/x").solutions()), "(-1) (1)");
}

#[test]
fn norms_and_zeros_are_counted_in_the_users_variables() {
    // The helpers are far larger at the smaller solution.
    let scaled = pcp("x: (x - 1/100)*(x - 2)/x");
    assert_eq!(listed(scaled.least_norm_solutions()), "(1/100)");
    let kinked = pcp("x free: x*(x - 2) + 0*max(1 - x, 0) + 0*max(2 - x, 0)");
    assert_eq!(listed(kinked.sparse_solutions()), "(0)");

    assert_eq!(listed(pcp("x: y - 1/x; y: y - 1/x").least_norm_solutions()), "(1, 1)");

    assert_eq!(listed(pcp("x free: min(abs(x) - 1, 0)").least_norm_solutions()), "(-1) (1)");

    let curve = pcp("x: sqrt(x) + sqrt(y) - 2; y: sqrt(x) + sqrt(y) - 2");
    let solutions = curve.solutions().unwrap();
    assert_eq!((solutions.status(), solutions.variables()), (Status::Infinite, curve.variables()));
    assert!(solutions.to_string().contains("sqrt(x) + sqrt(y) - 2 = 0"), "{solutions}");
    assert_eq!(listed(curve.least_norm_solutions()), "(1, 1)");
    assert_eq!(listed(curve.sparse_solutions()), "(0, 4) (4, 0)");

    let compact = pcp("x: 8 - x^1.5").compact_representation().unwrap();
    let mut points: Vec<_> = compact.real_points().into_iter().map(|point| point.1).collect();
    points.sort();
    assert_eq!(points, [[0], [4]]);
}

#[test]
fn a_least_norm_that_is_not_attained_is_no_answer() {
    for text in ["x free: 0; where x > 0", "x: (x - 5)*max(x - 1, 0)/x"] {
        let solutions = pcp(text).least_norm_solutions().unwrap();
        assert!(solutions.points().is_empty(), "{text}");
        assert!(solutions.stopped_by().unwrap().to_string().contains("least norm"), "{text}");
    }
    assert_eq!(listed(pcp("x free: 0; where 1 <= x < 2").least_norm_solutions()), "(1)");
    assert!(
        pcp("x: 1/x - 2")
            .univariate_representation()
            .unwrap_err()
            .to_string()
            .contains("quotients")
    );
}

#[test]
fn new_bounds_and_names_reach_the_helpers() {
    let freed =
        pcp("x: (x + 1)*sqrt(x); y: 1/y + 1").bounds(0, Bounds::free()).bounds(1, Bounds::free());
    assert_eq!(listed(freed.solutions()), "(0, -1)");
    assert_eq!(freed.clone().names(["a", "b"]).symbols(), ["a", "b", "sqrt(a)", "(1/b)"]);
    assert!(matches!(
        freed.bounds(2, Bounds::free()).solutions(),
        Err(Error::UnknownVariable { .. })
    ));
}

/// A random expression in x, as text, as a value and in doubles, where NaN is no value. Its numbers
/// are such that every test for zero is exact in doubles, or it gives `None`.
fn random_expression(
    random: &mut fastrand::Rng,
    x: (&Expression, f64),
    depth: u32,
) -> Option<(String, Expression, f64)> {
    if depth == 0 {
        let c = random.i64(-2..3);
        return Some((format!("(x + {c})"), x.0 + c, x.1 + c as f64));
    }
    let (s, a, u) = random_expression(random, x, depth - 1)?;
    let (t, b, v) = random_expression(random, x, 0)?;
    let defined = |value: f64| if u.is_nan() || !value.is_finite() { f64::NAN } else { value };
    let (text, expression, value) = match random.u8(..7) {
        0 => (format!("({s} - {t})"), a - b, u - v),
        1 => (format!("({t}/{s})"), b / a, v / u),
        2 => (format!("({s}*{t})"), a * b, u * v),
        3 => (format!("abs({s})"), a.abs(), u.abs()),
        4 => (format!("min({s}, {t})"), a.min(b), u.min(v)),
        5 => (format!("max({s}, {t})"), a.max(b), u.max(v)),
        _ => {
            let (p, q) = [(1, 2), (3, 2), (-1, 2), (2, 3), (-2, 1)][random.usize(..5)];
            let power = a.pow(Rational::from_signeds(p, q));
            (format!("({s}^({p}/{q}))"), power, u.powf(f64::from(p) / f64::from(q)))
        }
    };
    (value == 0.0 || value.is_nan() || value.abs() > 1e-6)
        .then(|| (text, expression, defined(value)))
}

#[test]
fn lifting_agrees_with_evaluating() {
    let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0, 0]);
    for _ in 0..300 {
        let (mut model, at) = (Model::new(), random.i64(-2..3));
        let (x, y) = (model.variable("x", Bounds::free()), model.variable("y", Bounds::free()));
        let Some((text, expression, value)) = random_expression(&mut random, (&x, at as f64), 3)
        else {
            continue;
        };
        let built = model.pair(&x, &x - at).pair(&y, &y - expression).to_pcp();
        let read = format!("x free: x - {at}; y free: y - {text}").parse::<Pcp>();
        let (Ok(built), Ok(read)) = (built, read) else {
            assert!(value.is_nan(), "{text} at {at}");
            continue;
        };
        for problem in [built, pcp(&read.to_string()), read] {
            let solutions = problem.solutions().unwrap();
            let found: Vec<_> = solutions.points().iter().map(|point| point.to_f64()[1]).collect();
            match found[..] {
                [] => assert!(value.is_nan() && solutions.is_empty(), "{text} at {at}"),
                [y] => assert!((y - value).abs() <= 1e-9 * (1.0 + y.abs()), "{text} at {at}: {y}"),
                _ => panic!("{text} at {at}: {found:?}"),
            }
        }
        counts[usize::from(value.is_nan())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

#[test]
fn a_model_reports_its_mistakes() {
    let message = |build: fn(&mut Model, Expression)| {
        let mut model = Model::new();
        let x = model.variable("x", Bounds::default());
        build(&mut model, x);
        model.to_pcp().unwrap_err().to_string()
    };
    assert_eq!(message(|_, _| {}), "x has no function");
    assert_eq!(message(|model, x| _ = model.pair(&x, 1).pair(&x, 2)), "x has two functions");
    assert_eq!(message(|model, x| _ = model.pair(&x, &x / (&x - &x))), "division by zero");
    assert!(message(|model, x| _ = model.pair(&(&x + 1), 1)).contains("only a variable"));
    assert!(message(|model, _| _ = model.variable("x", Bounds::free())).contains("repeated"));
    let foreign =
        message(|model, x| _ = model.pair(&x, Model::new().variable("x", Bounds::free())));
    assert!(foreign.contains("another model"));
}

#[test]
fn deep_and_shared_expressions_take_no_stack_and_linear_time() {
    let mut model = Model::new();
    let x = model.variable("x", Bounds::default());
    let (mut deep, mut doubled) = (Expression::from(0), x.clone());
    (0..200_000).for_each(|_| deep += &x);
    (0..100).for_each(|_| doubled = (&doubled + &doubled) / 2);
    assert_eq!(model.pair(&x, deep - doubled).to_pcp().unwrap().to_string(), "x: 199999*x");
}
