use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::limits;
use crate::text::tests::{assert_past, assert_refused, fractions, polynomials};

#[track_caller]
fn assert_reads(tidy: &str, texts: &[&str]) {
    for text in texts {
        assert_eq!(text.parse::<Problem>().map(|p| p.to_string()).as_deref(), Ok(tidy), "{text:?}");
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let encode = |text: &str| {
        [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    };
    [encode(text), encode(&format!("\u{feff}{text}"))].concat()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_problem_and_positions() {
    for end in ["\n", "\r\n", "\r", "\u{85}", "\u{2028}"] {
        for bytes in encodings(&["# 价格 𝑥", "é: é² − y", "", "y:\u{a0}1", ""].join(end))
        {
            assert_eq!(Statement::from_bytes(&bytes).unwrap().to_string(), "é: é^2 - y\ny: 1");
        }
        for bytes in encodings(&["# 𝑥", "", "é: é² − z"].join(end)) {
            assert_refused(Statement::from_bytes(&bytes), (3, 9), "unknown variable `z`");
        }
    }
    for bytes in encodings("1") {
        assert_eq!(Statement::from_bytes(&bytes).unwrap().to_string(), "x1: 1");
    }
    let windows =
        Statement::from_bytes(b"# \x80\x85\r\n\x9a: 2\xb7\x9a\xb2\xa0\x96 3\xd7\x9a\r\n\x1a");
    assert_eq!(windows.unwrap().to_string(), "š: 2*š^2 - 3*š");
}

#[test]
fn a_broken_encoding_is_refused() {
    for bytes in [&b"\xef\xbb\xbfx1\xff"[..], b"\xff\xfex\x001\x00+", b"\xff\xfex\x001\x00\x00\xd8"]
    {
        assert_refused(Statement::from_bytes(bytes), (1, 3), "not text");
    }
}

#[test]
fn functions_come_in_lines_or_in_lists() {
    let texts = [
        "x2 - 1\n-x1 + 2",
        "\n  x_2 - 1, # one\n\n  -x_1 + 2,\n",
        "x2 - 1;\n- x1 + 2;;",
        "x2 - 1; 2 - x1",
        "x2 -\n  1\n(2\n - x1)",
        "f1 = x2 - 1\nf2 = 2 - x1",
        "F_2 := 2 - x1;\nf[1] := x2\n  - 1;",
        "f1(x) = x2 - 1\nf_{2}(x_1, x_2) = 2 - x1",
        "f1 = (x2 - 1)\nf2 = [2 - x1]",
        "[x2 - 1, 2 - x1]",
        "(x2 - 1, 2 - x1,)",
        "F := [x[2]-1,-x[1]+2]:",
        "{-1 + x[2],\n 2\n - x[1]};",
        "Matrix([\n[x2 - 1],\n[2 - x1]])",
        r"x_{2} - 1 \\ 2 - x_{1}",
        "x1: x_2\n  - 1\nx2:\n  2 - x[1]",
        "x1 : x2 - 1, x2: 2 - x1",
    ];
    assert_reads("x1: x2 - 1\nx2: -x1 + 2", &texts);
    assert_reads("x1: x1^2 - 1", &["(x1 - 1)(x1 + 1)", "[x1 - 1]*[x1 + 1]", "(x1^2 - 1)"]);
    assert_reads("x[0]: x[0] - lambda_1\nlambda_1: 1", &["x[0]: x0 - \\lambda_1\n\\lambda_{1}: 1"]);
}

#[test]
fn bounds_come_in_any_case_and_with_either_bracket_at_infinity() {
    assert_reads(
        "x: x",
        &["x in [0, inf]: x", "x IN [0, +Inf): x", "x ∈ [0, ∞[: x", "x in[0,oo): x"],
    );
    assert_reads("x free: x", &["x FREE: x", "x in (−∞, ∞): x", r"x \in ]-\infty, Infinity[ : x"]);
    assert_reads("x in [-inf, 1/2]: x", &["x in (-INF, .5]: x", "x in [-inf; 2^-1]: x"]);
    assert_reads("x in [1, 5]: x", &["x in [1,5]: x", "x in [1,\n 5]: x", "x in [(1), (2+3)]: x"]);
    assert_reads("x in [-1, inf]: x", &["x in [-1, inf): x"]);
}

#[test]
fn what_is_ambiguous_or_no_problem_is_refused() {
    let cases = [
        ("", (1, 1), "empty"),
        ("# nothing\n\n", (1, 1), "empty"),
        ("[]", (1, 1), "empty"),
        ("x: x - 1,5", (1, 9), "decimal comma"),
        ("x1 - 1,5", (1, 7), "decimal comma"),
        ("x1 - ,5", (1, 5), "found nothing"),
        ("[x1 - 1,5*x2]", (1, 8), "decimal comma"),
        ("x in [0,5, 2]: x", (1, 8), "decimal comma"),
        ("x in [0; 2,5]: x", (1, 11), "decimal comma"),
        ("x in [2, 1]: x", (1, 1), "the box is empty"),
        ("x in [inf, inf]: x", (1, 7), "the box is empty"),
        ("x in [0, -inf]: x", (1, 10), "the box is empty"),
        ("x in (0, 1]: x", (1, 6), "cannot be open"),
        ("x in [0, 1[: x", (1, 11), "cannot be open"),
        ("x in [0, y]: x\ny: y", (1, 10), "has to be a number"),
        ("x in [1]: x", (1, 8), "two bounds"),
        ("x free x", (1, 8), "expected `:`"),
        ("x >= 0: x", (1, 3), "found `>`"),
        ("x positive: x", (1, 11), "not a label"),
        ("\u{1b}[1mx: x", (1, 1), r"found `\u{1b}`"),
        ("x: x\ny: z", (2, 4), "unknown variable `z`"),
        ("x1 + x3\nx2", (1, 6), "unknown variable `x3`"),
        ("x: 1\nx: 2", (2, 1), "repeated variable `x`"),
        ("x1: 1\nx_1: 2", (2, 1), "repeated variable `x_1`"),
        ("x: x\nx - 1", (2, 1), "not labelled"),
        ("x1\nx2: x2", (2, 1), "not labelled"),
        ("f1 = x1\nx2", (2, 1), "not labelled"),
        ("f1 = x1\nf1 = x2", (2, 1), "f1 is repeated"),
        ("f1 = x1\nf3 = x2", (2, 1), "gap"),
        ("f0 = x1", (1, 1), "gap"),
        ("f1(x2, x1) = x1\nf2 = x2", (1, 4), "expected `x1`"),
        ("x = x - 1", (1, 3), "before `=`"),
        ("x: x - 1 = 0", (1, 10), "found `=`"),
        ("x:", (1, 3), "found nothing"),
        ("x: x +\ny: y", (2, 2), "not a label"),
        ("x: (x\ny: y", (1, 4), "never closed"),
        ("x1\n+ x2", (2, 1), "starts with an operator"),
        ("x1\n- x2", (2, 1), "starts with an operator"),
        ("x1\n  -x2", (2, 3), "starts with an operator"),
        ("[x1 - 1\n x1 - 2]", (2, 2), "no operator"),
        ("[x1,, x2]", (1, 5), "found nothing"),
    ];
    for (text, position, cause) in cases {
        assert_refused(text.parse::<Problem>(), position, cause);
    }
}

#[test]
fn limits_hold_for_the_whole_file() {
    assert_past(Statement::from_bytes(&vec![b' '; (1 << 27) + 1]), limits::FILE_SIZE);
    assert_past(format!("x: {}", "(".repeat(200_000)).parse::<Problem>(), limits::NESTING);
    assert_past("1\n".repeat(100_001).parse::<Problem>(), limits::VARIABLES);
    assert_past("(x1 + x2 + x3 + 1)^60\n".repeat(20).parse::<Problem>(), limits::WORK);
    assert_eq!("x1000\n".repeat(1000).parse::<Problem>().unwrap().size(), 1000);
}

fn problems() -> impl Strategy<Value = Problem> {
    let names =
        ["x", "y", "xy", "e", "e1", "f1", "in", "free", "inf", "x_2", "x[1]", "λ₁", "Matrix", "_"];
    let names = prop::sample::subsequence(names.map(String::from).to_vec(), 4).prop_shuffle();
    let bounds = (prop::option::of(fractions()), prop::option::of(fractions()))
        .prop_map(|(lower, upper)| Bounds { lower, upper })
        .prop_map(|bounds| if bounds.is_empty() { Bounds::default() } else { bounds });
    (names, prop::collection::vec(polynomials(4), 4), prop::collection::vec(bounds, 4)).prop_map(
        |(names, functions, bounds)| Problem { names, functions, bounds, ..Problem::default() },
    )
}

proptest! {
    #[test]
    fn what_is_printed_parses_back(problem in problems()) {
        prop_assert_eq!(problem.to_string().parse(), Ok(problem));
    }
}

#[test]
fn expressions_come_in_many_spellings() {
    let roots = [
        "x: sqrt(x)",
        "x: SQRT{x}",
        "x: √(x)",
        r"x: \sqrt{x}",
        "x: x^0.5",
        "let b = 2; x: x^(1/b)",
    ];
    assert_reads("let h1 = x^(1/2)\nx: h1", &roots);
    assert_reads("let h1 = 1/x\nx: 1/2*h1^2", &["x: 1/(2x^2)", "x: x⁻²/2", r"x: \frac{x^-1}{2x}"]);
    assert_reads("let h1 = max(x - 1, 0)\nx: 2*h1", &["x: max(2x-2,0)", "x: abs(x - 1) + x - 1"]);
    assert_reads("let h1 = 1/(x - 1)\nx: 0", &["x: 1/(x - 1) + 2/(2 - 2x)"]);
    assert_reads(
        "x: 8",
        &["x: 4^1.5", "x: max(1, 8, -2)", "x: abs(-8)", "x: a\nLET a := 16^(3/4)"],
    );
    assert_reads(
        "x in [2, 5]: x^2",
        &["let n = 2\nx in [n, max(n, 5)]: x^n", "x in[sqrt(4),5]: x²"],
    );
    let conditions = [
        "x: x\nwhere 0 < x <= 1",
        "WHERE 1 ≥ x > 0; x: x",
        "x: x\nwhere x > 0, x \\le 1",
        "where 0 <\n x\n <= 1\nwhere 1 == 1\nx: x",
    ];
    assert_reads("x: x\nwhere -x + 1 >= 0\nwhere x > 0", &conditions);
    assert_reads(
        "let h1 = 1/x1\nx1: h1\nwhere x1 = 0",
        &["f1 = 1/x1\nwhere x1 = 0", "1/x1\nwhere x1=0"],
    );
    assert_reads("w[a,1]: w[a,1]*p[1].b\np[1].b: 1", &["w[a,1]: w['a', 1] p_1.b\np[1].b: 1"]);
    assert_reads("x1: x2\nx2: x1", &["Matrix([[x2, x1]])"]);
}

#[test]
fn a_variable_keeps_the_name_of_a_keyword_or_a_function() {
    assert_reads("let: where\nwhere free: let", &["let: where\nwhere free:\nlet"]);
    assert_reads("where in [0, 1]: 2*where", &["where in[0,1]: 2*\nwhere"]);
    assert_reads("sqrt: sqrt^2 + sqrt", &["sqrt: sqrt(sqrt + 1)"]);
    assert_reads("let h1 = max(max, 0)\nmax: max^2 + h1", &["max: max(max) + max(max, 0)"]);
    assert_reads("let hh1 = 1/h1\nh1: hh1", &["h1: 1/h1"]);
}

#[test]
fn an_expression_that_is_ambiguous_or_has_no_value_is_refused() {
    let cases = [
        ("x: x^1/2", (1, 6), "fractional exponent"),
        ("x: x^-1/2", (1, 7), "fractional exponent"),
        ("x: 1/x x", (1, 8), "denominator"),
        ("x: (-2)^x", (1, 9), "positive number"),
        ("x: log(0)", (1, 4), "no value"),
        ("x: erf(x)", (1, 4), "`erf` is no variable"),
        ("x: sqrt(-1)", (1, 4), "no value"),
        ("x: (-8)^(1/3)", (1, 9), "no value"),
        ("x: 1/(1/x - 1/x)", (1, 6), "division by zero"),
        ("x: sqrt(1,5)", (1, 10), "decimal comma"),
        ("x: max(x, 1,5)", (1, 12), "decimal comma"),
        ("x: min(x)", (1, 4), "number of arguments"),
        ("x: x[a]", (1, 5), "may be an index"),
        ("x in [0, sqrt(2)]: x", (1, 10), "rational number"),
        ("let a = x\nx in [0, a]: x", (2, 10), "rational number"),
        ("let a = a + 1\nx: a", (1, 9), "before its `let`"),
        ("let x = 1\nx: x", (1, 5), "name of a variable"),
        ("let x1 = 1\nx1", (1, 5), "name of a variable"),
        ("let a = 1; let a = 2; x: a", (1, 16), "another `let`"),
        ("let a: 1", (1, 6), "expected `=`"),
        ("let a = 1", (1, 1), "empty"),
        ("x: x\nwhere x", (2, 8), "expected =, <"),
        ("x: x\nwhere x != 1", (2, 9), "found `!`"),
        ("x: x\nwhere x < 1,5", (2, 12), "decimal comma"),
        ("x[1]: sum(x[i] for i in 1:2)", (1, 26), "sum over an index"),
        ("x[1]: sum(x[i] for i in range(2))", (1, 7), "over an index"),
        ("EFG 2 R \"t\" { \"A\" }", (1, 1), "extensive game"),
    ];
    for (text, position, cause) in cases {
        assert_refused(text.parse::<Problem>(), position, cause);
    }
}

#[test]
fn expressions_are_within_the_limits() {
    let chain = |step: &str| {
        let line = |k: usize| format!("let a{} = {}\n", k + 1, step.replace('@', &format!("a{k}")));
        format!("x: a200\nlet a0 = x\n{}", (0..200).map(line).collect::<String>())
            .parse::<Problem>()
    };
    assert_past(chain("@*@"), limits::DEGREE);
    assert!(chain("sqrt(@ + @^2)").unwrap().names.iter().all(|name| name.len() < 300));
    assert_past("x: x^10001".parse::<Problem>(), limits::DEGREE);
    assert_past(format!("x: {}x", "abs(".repeat(101)).parse::<Problem>(), limits::NESTING);
    let poles: String = (0..100_000).map(|k| format!("+ 1/(x + {k})")).collect();
    assert_past(format!("x: 1 {poles}").parse::<Problem>(), limits::VARIABLES);
}

#[test]
fn the_largest_sparse_problem_is_read_split_and_printed() {
    let n = limits::VARIABLES.maximum() as usize;
    let line = |i: usize| format!("u{i} free: 99*(4*u{i} - u{} - u{}) + u{i}^3\n", i ^ 1, i ^ 2);
    let problem: Problem = (0..n).map(line).collect::<String>().parse().unwrap();
    assert_eq!(Arc::new(problem.clone()).blocks(&[]).len(), n / 4);
    assert_eq!(crate::problem::faces(&problem.bounds).count(), 1);
    assert_eq!(problem.to_string().lines().count(), n);
}

#[test]
fn blocks_carry_their_helpers_and_conditions() {
    let text = "x: 1/x\ny free: sqrt(y)\nz: z\nw: w\nwhere y < w\nwhere sqrt(2) = 1\nwhere 1 < 0";
    let problem = Problem { start: Some(vec![1.0, 2.0, 3.0, 4.0]), ..text.parse().unwrap() };
    let blocks: Vec<_> =
        Arc::new(problem).blocks(&[]).into_iter().map(|block| (*block.problem).clone()).collect();
    let expected = [
        ("x: 1/x\nwhere sqrt(2) = 1\nwhere 1 < 0", vec![1.0]),
        ("y free: sqrt(y)\nw: w\nwhere y < w", vec![2.0, 4.0]),
        ("z: z", vec![3.0]),
    ];
    assert_eq!(
        blocks,
        expected.map(|(text, x)| Problem { start: Some(x), ..text.parse().unwrap() })
    );
}
