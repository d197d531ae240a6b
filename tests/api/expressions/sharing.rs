//! Sums that stay shared, long chains, and pieces in the user's own terms.

use fastrand::Rng;
use polycp::model::{Expression, Model};
use polycp::solve::Argument;
use polycp::{Bounds, Completeness, Error, Pcp, Status};

use super::nl::file;
use super::{listed, pcp};

/// A market of firms q0, q1, … whose total is Q.
fn market(size: usize, firm: impl Fn(usize) -> String) -> Pcp {
    let total = Vec::from_iter((0..size).map(|i| format!("q{i}"))).join(" + ");
    let firms = Vec::from_iter((0..size).map(|i| format!("q{i}: {}", firm(i)))).join("\n");
    pcp(&format!("let Q = {total}\n{firms}"))
}

fn cournot(i: usize) -> String {
    format!("q{i}^2/50 + (Q + q{i})/750 - {}", 40 + i % 50)
}

/// The same problem with no sum to share.
fn expanded(pcp: &Pcp) -> Pcp {
    Pcp::new(pcp.functions().to_vec()).names(pcp.variables())
}

#[test]
fn three_thousand_firms_are_proved_unique_without_expanding() {
    let pcp = market(3000, cournot);
    let set = pcp.solutions().unwrap();
    assert_eq!(
        (set.completeness(), set.arguments()),
        (Completeness::Proved, &[Argument::Monotone][..])
    );
    let [point] = set.points() else { panic!("{set}") };
    let outputs = point.to_f64();
    let total: f64 = outputs.iter().sum();
    for (i, q) in outputs.into_iter().enumerate() {
        let value = q * q / 50.0 + (total + q) / 750.0 - (40 + i % 50) as f64;
        assert!(q >= 0.0 && value > -1e-9 && q * value < 1e-7, "{i}");
    }
    // Too large to expand, so the sum is a symbol.
    assert_eq!(
        (pcp.symbols().len(), set.names().len(), pcp.functions()[0].terms().len()),
        (3001, 3001, 4)
    );
    assert!(matches!(pcp.univariate_representation(), Err(Error::Limit(_))));
    assert_eq!(super::pcp(&pcp.to_string()).functions(), pcp.functions());
}

#[test]
fn a_sum_that_can_be_expanded_is_no_symbol() {
    let pcp = market(100, cournot).bounds(7, Bounds::between(1, 2));
    assert_eq!((pcp.symbols(), pcp.functions()[0].terms().len()), (pcp.variables(), 102));
    let set = pcp.solutions().unwrap();
    assert_eq!((set.names(), set.points()[0].coordinates()[7].to_f64()), (pcp.variables(), 2.0));
    assert_eq!(
        listed(Ok(set)),
        listed(expanded(&pcp).bounds(7, Bounds::between(1, 2)).solutions())
    );
}

#[test]
fn theorems_hold_for_functions_of_a_shared_sum() {
    let firms: [fn(usize) -> String; 4] = [
        |i| format!("q{i} + (Q/900)^3 - {}", 5 + i % 9),
        |i| format!("{}*(q{i}^1.5 + Q/100 - {})", 1 + i % 3, 50 + i % 9),
        |i| format!("q{i} + {} - 900/sqrt(Q)", 1 + i % 9),
        |i| format!("q{i}^3 + q{i} + max(Q - 1000, 0)/100 - {}", 5 + i % 9),
    ];
    for firm in firms {
        let set = market(3000, firm).solutions().unwrap();
        assert_eq!(
            (set.points().len(), set.completeness()),
            (1, Completeness::Proved),
            "{}",
            firm(0)
        );
    }
}

#[test]
fn what_no_theorem_settles_is_solved_in_the_users_symbols() {
    // Each firm makes t + (t − 1)(t − 2)(t − 3), where t is the mean, or nothing if that is negative.
    let pcp = market(80, |i| format!("q{i} - (Q/80 - 1)*(Q/80 - 2)*(Q/80 - 3) - Q/80"));
    let set = pcp.solutions().unwrap();
    assert_eq!(
        Vec::from_iter(set.points().iter().map(|point| point.to_f64()[79])),
        [0.0, 1.0, 2.0, 3.0]
    );

    let simplex = market(80, |i| format!("Q - 1 + {}", u8::from(i > 1)));
    let set = simplex.solutions().unwrap();
    assert_eq!((set.status(), set.names()), (Status::Infinite, simplex.variables()));
    assert_eq!(set.pieces(), expanded(&simplex).solutions().unwrap().pieces());
}

#[test]
fn a_model_shares_what_it_uses_twice() {
    let mut model = Model::new();
    let firms =
        Vec::from_iter((0..3000).map(|i| model.variable(format!("q{i}"), Bounds::default())));
    let total: Expression = firms.iter().sum();
    for (i, q) in firms.iter().enumerate() {
        model.pair(q, q.pow(2) / 50 + (&total + q) / 750 - (40 + i % 50));
    }
    assert_eq!(model.to_pcp().unwrap().functions(), market(3000, cournot).functions());
}

#[cfg(feature = "serde")]
#[test]
fn a_shared_sum_is_saved_with_its_problem_and_its_set() {
    let pcp = market(100, |i| format!("q{i}^1.5 + Q/100 - {}", 5 + i % 9));
    let again: Pcp = serde_json::from_value(serde_json::to_value(&pcp).unwrap()).unwrap();
    assert_eq!((again.to_string(), again.symbols()), (pcp.to_string(), pcp.symbols()));
    let set = pcp.solutions().unwrap();
    let saved = serde_json::to_value(&set).unwrap();
    assert_eq!(saved["version"], 3);
    assert_eq!(listed(serde_json::from_value(saved).map_err(|e| panic!("{e}"))), listed(Ok(set)));
}

#[test]
fn a_long_chain_in_an_nl_file_is_no_nesting() {
    let read = |expression: String| {
        let body = format!("C0; {expression}; r; 5 1 1; b; 2 0; J0 1; 0 0");
        Pcp::from_bytes(file([1, 1, 0, 1, 0], &body).as_bytes()).unwrap().to_string()
    };
    let count = 100_000;
    assert_eq!(read("o0; ".repeat(count) + &"v0; ".repeat(count) + "n-1"), "x1: 100000*x1 - 1");
    assert_eq!(read("o0; v0; ".repeat(count) + "n-1"), "x1: 100000*x1 - 1");
    assert_eq!(read("o1; ".repeat(count) + "n1" + &"; v0".repeat(count)), "x1: -100000*x1 + 1");
    assert_eq!(read("o2; v0; ".repeat(5000) + "n3"), "x1: 3*x1^5000");
    assert_eq!(read("o16; ".repeat(count + 1) + "v0"), "x1: -x1");
}

#[test]
fn the_powers_of_one_denominator_are_one_quotient() {
    let flows = Vec::from_iter((1..=30).map(|k| format!("1/(1 + x)^{k}"))).join(" + ");
    let pcp = pcp(&format!("x free: {flows} - 1"));
    assert_eq!(
        (pcp.symbols().len(), listed(pcp.solutions()).as_str()),
        (31, "(-1.96443) (1.00000)")
    );
}

#[test]
fn quotients_stay_apart_if_merging_would_expand_a_high_power() {
    let text = "let b = x + y + z + w + 1; x: x - 1/b^2 - (1/b^3)^600; y: y - 1/b^2; z: z - 1/b^2; w: w - 1/b^2";
    assert_eq!(listed(pcp(text).first_solution()), "(0.250000, 0.250000, 0.250000, 0.250000)");
}

#[test]
fn a_piece_is_printed_by_the_users_own_functions() {
    let random = &mut Rng::with_seed(1);
    let long = Vec::from_iter((0..9).map(|k| format!("(x + y + z + {k})^3/{}", random.u8(1..))))
        .join(" + ");
    for (function, expected) in [
        ("(x + y + z)^5 - 2", "\n  (x + y + z)^5 - 2 = 0"),
        (&format!("{long} - 9999"), "\n  f[z] = 0"),
    ] {
        let set = pcp(&format!("x: {function}\ny: {function}\nz: {function}")).solutions().unwrap();
        assert!(set.to_string().contains(expected), "{set}");
        assert!(set.pieces().iter().any(|piece| piece.equations()[0].terms().len() > 15));
    }
}
