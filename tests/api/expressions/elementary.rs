//! Real exponents, exp, log and their kin.

use polycp::solve::Argument;
use polycp::{Completeness, Error, Method, Status};

use super::{listed, pcp};

#[test]
fn whole_sets_are_proved() {
    for (text, points) in [
        ("x free: exp(x) - x - 2", "(-1.84141) (1.14619)"),
        ("x in [0, 10]: sin(x)", "(0) (3.14159) (6.28319) (9.42478) (10)"),
        ("x: 2^x - 3", "(1.58496)"),
        ("x: x^1.23456789 - 2", "(1.75321)"),
        ("x: log(x) + 1", "(0.367879)"),
        ("x free: exp(x) + 1", ""),
        ("x in [-2, 2]: asin(x) - 1/2", "(0.479426)"),
        ("x in [-9, 9]: acosh(x) - 1", "(1.54308)"),
    ] {
        let solutions = pcp(text).solutions();
        assert_eq!(solutions.as_ref().unwrap().completeness(), Completeness::Proved, "{text}");
        assert_eq!(listed(solutions), points, "{text}");
    }
}

#[test]
fn a_point_gives_any_digits() {
    for (text, digits) in [
        ("x free: log(x) - 1", "2.7182818284590452353602874713526624977572470937000"),
        ("x in [3, 4]: -sin(x)", "3.1415926535897932384626433832795028841971693993751"),
        ("x: exp(x) - 2", "0.69314718055994530941723212145817656807550013436026"),
    ] {
        let point = pcp(text).any_solution().unwrap().unwrap();
        assert_eq!(point.coordinates()[0].to_decimal(50), digits);
    }
}

#[test]
fn a_monotone_problem_is_proved_unique() {
    let row = |i: usize| {
        format!("u{i}: exp(u{i}) + 2*u{i} - u{} - u{} - {}\n", (i + 1) % 40, (i + 39) % 40, i % 3)
    };
    let solutions = pcp(&(0..40).map(row).collect::<String>()).solutions().unwrap();
    assert_eq!((solutions.points().len(), solutions.arguments()), (1, &[Argument::Monotone][..]));
}

#[test]
fn what_has_no_meaning_or_no_end_says_so() {
    let waves = pcp("x: sin(x)");
    assert_eq!(waves.solutions().unwrap().status(), Status::Undecided);
    assert_eq!(waves.univariate_representation().err(), Some(Error::NotAlgebraic));
    assert_eq!(waves.method(Method::Algebra).solutions().err(), Some(Error::NotAlgebraic));
    // A double root, which no certificate reaches, must not be lost.
    assert_ne!(
        pcp("x free: exp(x) - exp(1)*x").solutions().unwrap().completeness(),
        Completeness::Proved
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_saved_set_is_certified_again() {
    let solutions = pcp("x in [0, 10]: sin(x)").solutions().unwrap();
    let text = serde_json::to_string(&solutions).unwrap();
    let read = |text: &str| serde_json::from_str::<polycp::Solutions>(text);
    let recorded =
        format!("{solutions:.30}").replace("proved)", "proved; as recorded, not checked again)");
    assert_eq!(format!("{:.30}", read(&text).unwrap()), recorded);
    assert!(read(&text.replace("sin(x)", "exp(x)")).is_err());
}

#[test]
fn the_algebra_never_takes_a_function_for_its_argument() {
    let nearest = pcp("z free: z; x in [0, 1]: x*(exp(z) - 1); where x > 0").least_norm_solutions();
    assert_eq!(nearest.unwrap().status(), Status::Undecided);

    let set = pcp("x: 0; y free: exp(y) - 2").solutions().unwrap();
    let piece = &set.pieces()[0];
    let equations = piece.equations().iter().map(|p| p.display(set.names()).to_string());
    assert_eq!(
        (Vec::from_iter(equations), piece.is_polyhedron()),
        (vec!["exp(y) - 2".into()], false)
    );
}

#[test]
fn a_search_splits_an_argument_that_spans_many_periods() {
    let set = pcp("x in [-9, 9]: sin(x) - cos(x)/2").solutions().unwrap();
    assert_eq!((set.points().len(), set.completeness()), (7, Completeness::Proved));
}
