use std::fmt::Debug;

use proptest::prelude::*;

use super::names::is_name;
use super::*;
use crate::limits::Limit;
use crate::order::Monomial;
use crate::poly::{Float, rational};
use crate::{ParseError, Rational};

#[track_caller]
fn refusal(result: Result<impl Debug>) -> ParseError {
    match result {
        Err(Error::Parse(error)) => error,
        other => panic!("not refused: {other:?}"),
    }
}

/// Checks the line and column of a refusal, a part of its cause, and that it has a hint.
#[track_caller]
pub fn assert_refused(result: Result<impl Debug>, position: (usize, usize), cause: &str) {
    let error = refusal(result);
    assert_eq!((error.line(), error.column()), position, "{error}");
    assert!(error.cause().contains(cause) && !error.hint().is_empty(), "{cause:?} in {error}");
}

#[track_caller]
pub fn assert_past(result: Result<impl Debug>, limit: Limit) {
    assert_eq!(refusal(result).limit(), Some(limit));
}

pub fn fractions() -> impl Strategy<Value = Rational> {
    let small = (-3..4i64, 1..4i64);
    prop_oneof![small, (any::<i64>(), 1..i64::MAX)].prop_map(|(a, b)| Rational::from_signeds(a, b))
}

pub fn polynomials(variables: usize) -> impl Strategy<Value = Polynomial> {
    let monomial = prop::collection::vec(prop_oneof![0..2u32, 0..30u32], variables);
    let terms = prop::collection::vec((monomial.prop_map(Monomial::new), fractions()), 0..6);
    terms.prop_map(Polynomial::from_terms)
}

fn in_xy(text: &str) -> Result<String> {
    with_names(text, &["x", "y"])
}

fn with_names(text: &str, names: &[&str]) -> Result<String> {
    Ok(Polynomial::parse(text, names)?.display(names).to_string())
}

#[test]
fn every_spelling_gives_the_tidy_value() {
    let cases: &[(&str, &[&str])] = &[
        ("x^2", &["x**2", "x²", "x^{2}", "x^(1+1)", "x ^ +2", "x^2.0", "x x", "x\u{a0}*\u{202f}x"]),
        ("x^23", &["x^23", "x²³", "x^{23}", "(x^23)"]),
        ("-x^2", &["-x^2", "−x²", "–x^2", "0 + -x^2", "x*-x", "---x^2"]),
        ("2*x*y", &["2·x·y", "2×x×y", "2 x y", "2xy", "2x(y)", r"2\cdot x\times y", r"$2\,x\,y$"]),
        ("x^2*y", &["x^2y", "x²y", "yx^2", "x^{2}y"]),
        ("x^2 - 3*x + 2", &["(x-1)(x-2)", r"\left(x-1\right)\left[x-2\right]", "{x-1}*[x-2]"]),
        ("x*y + x", &["x(y+1)", "x (y + 1)", "(y+1)x", "x*y\n+ x # a comment"]),
        ("1/2*x", &[".5x", "5E-1*x", "5e−1 x", "5.*^-1 x", "1/2*x", "1/2 x", "x/2", "x÷2", "2⁻¹x"]),
        ("1/2*x", &[r"\frac{1}{2}x", r"\dfrac{x}{2}", "2^-1x", "x/(y - y + 2)", "3x/2/3"]),
        ("-4", &["-2^2", "(-2)^3/2", "-4x^0", "-004.", "0e5 - 4"]),
        ("64", &["(2^3)^2", "2^(2*3)"]),
    ];
    for (tidy, spellings) in cases {
        for text in *spellings {
            assert_eq!(in_xy(text).as_deref(), Ok(*tidy), "{text}");
        }
    }
}

#[test]
fn an_index_has_many_spellings() {
    let texts = [
        "3x1^2x2",
        "3x_1^2x_2",
        "3x[1]^2x[2]",
        "3x_{1}^{2}x_{2}",
        "3x₁²x₂",
        "3x_2x_1x1",
        "3x2x1^2",
    ];
    for text in texts {
        assert_eq!(text.parse::<Polynomial>().unwrap().to_string(), "3*x1^2*x2", "{text}");
    }
    assert_eq!("x_12".parse(), Ok(Polynomial::variable(11)));
    assert_eq!(with_names("x1_2 + x1[2] + x_12", &["x1_2", "x12"]).unwrap(), "2*x1_2 + x12");
    for text in ["x0", "x[0]", "x01", "x", "y1", "X1"] {
        assert_refused(text.parse::<Polynomial>(), (1, 1), "unknown variable");
    }
}

#[test]
fn names_come_in_any_script() {
    let names = ["цена", "λ_1", "价格", "é", "मूल्य", "mu"];
    let text = "цена·λ₁ + 2价格 + e\u{301} - मूल्य + \\mu";
    assert_eq!(with_names(text, &names).unwrap(), "цена*λ_1 + 2*价格 + é - मूल्य + mu");
    assert!(names.iter().all(|name| is_name(name)) && is_name("x[1]") && is_name("free"));
    for text in ["", "1x", "x y", " x", "x²", "x·y", "x#", "x_{1}", r"\mu", "x\n", "\u{1b}"] {
        assert!(!is_name(text), "{text}");
        assert!(matches!(with_names("1", &[text]), Err(Error::Invalid(_))));
    }
    assert!(matches!(with_names("1", &["x1", "x_1"]), Err(Error::Invalid(_))));
}

#[test]
fn names_run_together_only_with_one_reading() {
    assert_eq!(with_names("xy", &["x", "y", "xy"]).unwrap(), "xy");
    assert_eq!(with_names("pi1u2", &["pi1", "u2"]).unwrap(), "pi1*u2");
    assert_eq!(with_names("min1u2", &["min1", "u2"]).unwrap(), "min1*u2");
    assert_refused(with_names("xy", &["x", "y", "cost"]), (1, 1), "unknown variable");
    assert_refused(with_names("a1b2c", &["a1", "b2", "c", "a1b2"]), (1, 1), "unknown variable");
    assert_refused(with_names("2pi", &["p", "i"]), (1, 2), "constants");
    assert_refused(with_names("sinx", &["s", "i", "n", "x"]), (1, 1), "unknown variable");
    assert_refused(with_names("xsin x", &["s", "i", "n", "x"]), (1, 1), "unknown variable");
    assert_refused(with_names("exp(x)", &["e", "x", "p"]), (1, 1), "functions");
}

#[test]
fn an_exponent_mark_may_not_be_a_variable() {
    for (text, name) in [("2e1", "e"), ("2e-1", "e"), ("2E+1", "E"), ("2e1", "e_1")] {
        assert_refused(with_names(text, &[name]), (1, 1), "may be a number");
    }
    assert_eq!(with_names("2e - 1 + 2E1", &["e"]).unwrap(), "2*e + 19");
    assert_eq!(with_names("2e-1*e1", &["e1"]).unwrap(), "1/5*e1");
}

#[test]
fn what_is_ambiguous_or_no_polynomial_is_refused() {
    let cases = [
        ("x - 1,5", 6, "decimal comma"),
        ("(1,5)*x", 3, "decimal comma"),
        ("x + 1 000", 7, "two numbers side by side"),
        ("1.000.000", 6, "two numbers side by side"),
        (r"2\frac{1}{2}", 2, "two numbers side by side"),
        ("0·5x", 1, "decimal point"),
        ("x 2", 3, "a number after a factor"),
        ("x(1)", 2, "may be an index"),
        ("x[y]", 2, "may be an index"),
        ("0.(3)", 3, "repeating digits"),
        ("x\ty", 3, "no operator"),
        ("1/x", 3, "division by a variable"),
        (r"\frac{1}{x}", 9, "division by a variable"),
        ("1/2x", 4, "denominator"),
        ("1/2(x+1)", 4, "denominator"),
        ("6/2 (1+2)", 5, "denominator"),
        ("x/0", 3, "division by zero"),
        ("x/(y-y)", 3, "division by zero"),
        ("0^-1", 3, "division by zero"),
        ("0^0", 3, "no agreed value"),
        ("x^0.5", 3, "fractional exponent"),
        ("x^(1/2)", 3, "fractional exponent"),
        ("x^1/2", 3, "fractional exponent"),
        ("x^-1", 3, "negative power"),
        ("x⁻¹", 2, "negative power"),
        ("2^x", 3, "not a number"),
        ("2^3^2", 4, "tower of powers"),
        ("x²^3", 3, "tower of powers"),
        (r"x^23 \cdot y", 3, "LaTeX"),
        ("y^{2} + x^23", 11, "LaTeX"),
        ("sin(x)", 1, "functions"),
        ("Sqrt[x]", 1, "functions"),
        ("xy(x+1)", 3, "may be a function"),
        (r"\sqrt{x}", 1, r"found `\sqrt`"),
        ("x + z", 5, "unknown variable `z`"),
        ("xⁿ", 1, "unknown variable"),
        ("é + (x", 1, "unknown variable"),
        ("x + (y", 5, "never closed"),
        ("(x]", 3, "matching bracket"),
        ("x)", 2, "found `)`"),
        ("x +", 4, "found nothing"),
        ("", 1, "found nothing"),
        ("x = 0", 3, "found `=`"),
        ("x // 2", 4, "found `/`"),
        ("x!", 2, "found `!`"),
    ];
    for (text, column, cause) in cases {
        assert_refused(in_xy(text), (1, column), cause);
    }
}

#[test]
fn quoted_text_is_short_and_harmless() {
    assert_refused(in_xy("\u{1b}[2J"), (1, 1), r"`\u{1b}`");
    assert_refused(in_xy("\u{202e}"), (1, 1), r"`\u{202e}`");
    assert!(refusal(in_xy(&"z".repeat(10_000))).to_string().len() < 200);
}

#[test]
fn input_past_a_limit_names_it() {
    let sum = |count, term: fn(u64) -> String| (1..=count).map(term).collect::<Vec<_>>().join("+");
    let cases = [
        (" ".repeat((1 << 27) + 1), limits::FILE_SIZE),
        ("(".repeat(200_000), limits::NESTING),
        (r"\frac{".repeat(200_000), limits::NESTING),
        ("2^(".repeat(200_000), limits::NESTING),
        ("x100001".into(), limits::VARIABLES),
        ("x[99999999999999999999999]".into(), limits::VARIABLES),
        ("x1^4000000000".into(), limits::DEGREE),
        ("((x1^100)^100)^100".into(), limits::DEGREE),
        ("x1^10000*x2".into(), limits::DEGREE),
        ("1e999999999".into(), limits::DIGITS),
        ("1e-99999999999999999999".into(), limits::DIGITS),
        ("9".repeat(100_001), limits::DIGITS),
        ("9^(9^(9^9))".into(), limits::DIGITS),
        ("((9^999)^999)^999".into(), limits::DIGITS),
        ("1e99999*10".into(), limits::DIGITS),
        ("1+".repeat(4_000_001), limits::TERMS),
        ("(x1+x2+x3+x4+x5+x6+1)^900".into(), limits::WORK),
        (sum(10_000, |_| "(x1+x2+x3+1)^12".into()), limits::WORK),
        (sum(10_000, |i| format!("1e99999*x1^{i}")), limits::WORK),
        (sum(500_000, |i| format!("1/{i}")), limits::WORK),
    ];
    for (text, limit) in cases {
        assert_past(text.parse::<Polynomial>(), limit);
    }
}

#[test]
fn input_at_a_limit_is_read_on_a_small_stack() {
    let read = || {
        let nested = |open: &str, close: &str| open.repeat(100) + "1" + &close.repeat(100);
        for text in [nested("(", ")"), nested("1*1^(", ")"), nested(r"\frac{1}{", "}")] {
            assert_eq!(text.parse(), Ok(Polynomial::constant(1)));
        }
        assert_eq!(nested("0 x1^(", ")").parse(), Ok(Polynomial::default()));
        assert_eq!(in_xy(&("-".repeat(100_000) + "x^10000")).unwrap(), "x^10000");
        assert_eq!(
            "(x1 + 1)^1001".parse::<Polynomial>().unwrap().at(&[Rational::from(-3)]),
            -(Rational::from(2) << 1000u32)
        );
        assert_eq!(in_xy(&"9".repeat(100_000)), in_xy("1e99999*9 + (1e99999 - 1)"));
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(read).unwrap().join().unwrap();
}

#[test]
fn coefficients_are_exact() {
    for text in ["-1/4", "−0.25", " -.25 ", "-25E-2", "1 / -4", "-0.5/2", "-0.0025e+2"] {
        assert_eq!(rational(text), Ok(Rational::from_signeds(-1, 4)), "{text}");
    }
    for text in ["", ".", "-", "1,5", "1 2", "1e", "--1", "nan", "inf", "0x10", "1_000"] {
        assert_refused(rational(text), (1, 1), "not a number");
    }
    assert_refused(rational("1/0"), (1, 3), "division by zero");
    assert_past(rational("1e999999999"), limits::DIGITS);
    assert_eq!(Float::Decimal.to_rational(-5e-324), rational("-5e-324"));
    assert_eq!(Float::Decimal.to_rational(1e23), rational("1e23"));
    assert_eq!(Float::Binary.to_rational(1e23), rational("99999999999999991611392"));
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for float in [Float::Binary, Float::Decimal] {
            assert!(matches!(float.to_rational(value), Err(Error::Invalid(_))));
        }
    }
}

proptest! {
    #[test]
    fn what_is_printed_parses_back(p in polynomials(12)) {
        prop_assert_eq!(p.to_string().parse(), Ok(p));
    }

    #[test]
    fn expanding_agrees_with_arithmetic(p in polynomials(2), q in polynomials(2), e in 1..6u32) {
        let text = format!("({q}) ({p})^{e} - ({q})/3");
        prop_assert_eq!(text.parse(), Ok(p.pow(e) * &q - &q * Rational::from_signeds(1, 3)));
    }
}
