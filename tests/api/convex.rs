//! Convex solution sets, determined variables and conflicts.

use polycp::solve::Argument;
use polycp::{Completeness, Control, Method, Side, Solutions, Status};

use crate::{listed, pcp};

fn determined(solutions: &Solutions) -> Vec<&str> {
    solutions.determined().into_iter().map(|i| solutions.variables()[i].as_str()).collect()
}

/// Roads that carry 6 between them, each with the cost that `cost` gives for its number.
fn roads(count: usize, cost: impl Fn(usize) -> String) -> String {
    let total = Vec::from_iter((0..count).map(|k| format!("x{k}"))).join(" + ");
    (0..count).map(|k| format!("x{k}: {} - p;", cost(k))).collect::<String>()
        + &format!("p: {total} - 6")
}

/// Two classes share each of `links` parallel links, whose delay is a function of the flow `v`.
fn shared_links(links: usize, delay: &str, flow: &str) -> String {
    let mut text = String::new();
    for k in 0..links {
        let cost = format!("{} + {}", 1 + k % 2, delay.replace('v', &format!("v{k}")));
        text += &format!("v{k} {flow}: v{k} - a{k} - b{k}; a{k}: {cost} - s; b{k}: {cost} - t;");
    }
    let total = |class| Vec::from_iter((0..links).map(|k| format!("{class}{k}"))).join(" + ");
    text + &format!("s: {} - {links}; t free: {} - {links}", total("a"), total("b"))
}

#[test]
fn a_simplex_of_many_faces_is_one_piece() {
    let problem = pcp(&roads(40, |k| (2 + k / 36).to_string()));
    let all = problem.solutions().unwrap();
    assert_eq!(
        (all.status(), all.completeness(), all.arguments()),
        (Status::Infinite, Completeness::Proved, &[Argument::Monotone][..])
    );
    let [piece] = all.pieces() else { panic!("{all}") };
    assert_eq!(
        (piece.dimension(), piece.sides()[0], piece.sides()[39]),
        (35, Side::Within, Side::Lower)
    );
    assert_eq!(determined(&all), ["x36", "x37", "x38", "x39", "p"]);
    let text = all.to_string();
    assert!(text.starts_with("Infinitely many solutions (proved: monotone), in a set of dimension 35\nThe same in all: x… (4 of 40), p\n"), "{text}");
    assert_eq!(
        problem.least_norm_solutions().unwrap().points()[0].coordinates()[3].to_string(),
        "1/6"
    );
    #[cfg(feature = "serde")]
    {
        let saved: Solutions = serde_json::from_str(&serde_json::to_string(&all).unwrap()).unwrap();
        assert_eq!((&saved, saved.determined()), (&all, all.determined()));
    }
}

#[test]
fn few_faces_keep_a_piece_each() {
    let all = pcp(&roads(40, |k| (2 + k / 3).to_string())).solutions().unwrap();
    assert_eq!((all.pieces().len(), all.points().len(), all.determined().len()), (4, 7, 38));
    assert!(
        all.pieces()
            .iter()
            .all(|piece| piece.is_polyhedron() && !piece.sides().contains(&Side::Within))
    );
}

#[test]
fn many_small_blocks_span_together() {
    let text: String = (0..30)
        .map(|k| format!("a{k}: 1 - p{k}; b{k}: 1 - p{k}; p{k}: a{k} + b{k} - 1;"))
        .collect();
    let all = pcp(&text).solutions().unwrap();
    assert_eq!(
        (all.pieces().len(), all.pieces()[0].dimension(), all.determined().len()),
        (1, 30, 30)
    );
}

#[test]
fn a_tiny_difference_is_no_tie() {
    let costs = pcp(&roads(40, |k| if k < 36 { "2".into() } else { "2 + 1e-30".into() }))
        .solutions()
        .unwrap();
    assert_eq!(costs.pieces().iter().map(|piece| piece.dimension()).max(), Some(35));
    // x0 may move by 1e-30 and no more.
    let text = roads(30, |_| "2".into()).replacen("x0:", "x0 in [0, 1e-30]:", 1);
    let narrow = pcp(&text).timeout(std::time::Duration::from_secs(2)).solutions().unwrap();
    assert!(!determined(&narrow).contains(&"x0"));
}

#[test]
fn a_variable_that_moves_only_from_a_corner_is_not_determined() {
    // The start is a corner at which all but one road are degenerate.
    let all =
        pcp(&(roads(30, |_| "2".into()) + "; start x0 = 6; start p = 2")).solutions().unwrap();
    assert_eq!((all.pieces()[0].dimension(), determined(&all)), (29, vec!["p"]));
    // Here the degenerate pairs hold each other at 0.
    let held =
        pcp(&(roads(30, |_| "2".into())
            + "; u: w + x0 - x0; w: -u + 0*p; y: 0 + 0*p; where y <= 1"))
        .solutions();
    assert!(held.is_ok_and(|held| determined(&held).contains(&"u") && !determined(&held).contains(&"w")));
}

#[test]
fn link_flows_are_determined_and_their_split_is_not() {
    for (delay, flow) in [("v^4", "free"), ("(v/3)^2.5", ""), ("exp(v)", "free")] {
        let problem = pcp(&shared_links(24, delay, flow));
        let all = problem.solutions().unwrap();
        assert_eq!((all.completeness(), all.pieces().len()), (Completeness::Proved, 1), "{delay}");
        let (used, names) = (
            all.points()[0]
                .coordinates()
                .iter()
                .step_by(3)
                .take(24)
                .filter(|v| v.to_f64() > 0.0)
                .count(),
            determined(&all),
        );
        assert_eq!(all.pieces()[0].dimension(), used - 1, "{delay}");
        assert!(names.contains(&"v0") && names.contains(&"t") && !names.contains(&"a0"), "{delay}");
        let nearest = problem.least_norm_solutions().unwrap();
        let point = nearest.points()[0].to_f64();
        assert_eq!(
            (nearest.completeness(), nearest.points().len()),
            (Completeness::Proved, 1),
            "{delay}"
        );
        assert!((point[1] - point[0] / 2.0).abs() < 1e-12, "{delay}");
    }
}

#[test]
fn small_monotone_sets_agree_with_the_algebra() {
    let (mut random, mut infinite) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..40 {
        let mut draw = || random.i32(-1..2);
        let form = format!("({}*x + {}*y + {}*z)", draw(), draw(), draw());
        let weights: Vec<_> = form[1..form.len() - 1]
            .split(" + ")
            .map(|term| term.split('*').next().unwrap().to_owned())
            .collect();
        let [a, b, c] = [draw(), draw(), draw()];
        let rows = ["x", "y", "z"]
            .iter()
            .zip(&weights)
            .zip([a, b, c])
            .map(|((name, w), k)| format!("{name} in [0, 2]: {w}*({form}^3 - 2) - {k}*m;"));
        let problem =
            pcp(&(rows.collect::<String>() + &format!("m: {a}*x + {b}*y + {c}*z - {}", draw())));
        let by_algebra = problem.clone().method(Method::Algebra);
        let (own, other) = (problem.solutions().unwrap(), by_algebra.solutions().unwrap());
        let faces = |set: &Solutions| {
            Vec::from_iter(
                set.pieces().iter().map(|piece| (piece.sides().to_vec(), piece.dimension())),
            )
        };
        assert_eq!(faces(&own), faces(&other), "{problem}");
        assert!(other.determined().iter().all(|i| own.determined().contains(i)), "{problem}");
        assert!(
            own.determined().iter().all(|&i| other
                .points()
                .iter()
                .all(|point| point.coordinates()[i] == own.points()[0].coordinates()[i])),
            "{problem}"
        );
        assert_eq!(
            listed(&problem.least_norm_solutions().unwrap()),
            listed(&by_algebra.least_norm_solutions().unwrap()),
            "{problem}"
        );
        infinite += usize::from(own.status() == Status::Infinite);
    }
    assert!(infinite >= 10, "{infinite}");
}

#[test]
fn a_large_market_is_proved_on_its_graph() {
    let total = Vec::from_iter((0..200).map(|k| format!("q{k}"))).join(" + ");
    let firms: String = (0..200)
        .map(|k| format!("; q{k}: {} + q{k}^0.8 - p + q{k}*p/(1.1*Q)", 1 + k % 7))
        .collect();
    let all =
        pcp(&format!("let Q = {total}; let p = (50000/Q)^(1/1.1){firms}")).solutions().unwrap();
    assert_eq!((all.points().len(), all.arguments()), (1, &[Argument::Monotone][..]));
}

#[test]
fn a_second_solution_just_inside_the_box_is_found() {
    let all =
        pcp("x in [0.1, 100]: (x^0.5 - 2)*(x^0.5 - 9.9999999); y in [0.1, 100]: y^0.75*x^0.25 - 3")
            .solutions()
            .unwrap();
    assert_eq!((all.points().len(), all.completeness()), (3, Completeness::Proved));
}

#[test]
fn a_conflict_names_only_what_it_needs() {
    let spare: String = (0..20).map(|k| format!("u{k}: u{k} + x - {k};")).collect();
    let none = pcp(&(spare + "x in [0, 5]: x - 7; y: y - x; where y <= 4; where u3 >= 0"))
        .solutions()
        .unwrap();
    assert_eq!(none.conflict(&Control::new()), ["x", "y", "-y + 4 >= 0"]);
    // Without the pair of z, its root does not count either.
    assert_eq!(
        pcp("x free: x + 1; z: z - sqrt(x); w: w").solutions().unwrap().conflict(&Control::new()),
        ["x", "z"]
    );
    assert!(pcp("x: x - 1").solutions().unwrap().conflict(&Control::new()).is_empty());
}

#[test]
fn an_economy_with_real_powers_keeps_each_equilibrium() {
    // The first row holds at three prices, and the others give one point for each.
    for (a, b) in [("0.31371", "0.57123"), ("1/3", "3/7")] {
        let all = pcp(&format!(
            "n in [1, 1]: 0; let c = n^(1 - {a} - {b})*w^({a})*r^({b});
             w free: (w^({a}) - 0.1)*(w^({a}) - 2)*(w^({a}) - 2.001);
             r in [0.001, inf]: 90 - ({b})*y*c/r; y: c - p; p in [1e-9, inf]: y - (80*n + 53*w)/p;
             where r <= 1e4; where y <= 1e6; where p <= 1e4; where w <= 1e4"
        ))
        .solutions()
        .unwrap();
        assert_eq!((all.points().len(), all.completeness()), (3, Completeness::Proved), "{all}");
    }
}

#[test]
fn a_numeraire_may_have_a_rounded_exponent() {
    // With r = 1, costs and incomes balance at y = 100.
    let all = pcp(
        "w in [1, 1]: 0; let c = w^0.2155*r^0.7845; y: c - p; p in [0.001, inf]: y - (21.55*w + 78.45*r)/p;
         r in [0.001, inf]: 78.45 - 0.7845*y*c/r; where y <= 1e4; where p <= 1e4; where r <= 1e4",
    );
    let all = all.solutions().unwrap();
    assert_eq!((all.points().len(), all.completeness()), (1, Completeness::Proved));
    assert!((all.points()[0].to_f64()[1] - 100.0).abs() < 1e-9);
}

#[test]
fn the_nearest_of_many_transport_plans_is_exact() {
    // Every plan costs the same, and the nearest has x(i, j) = (s_i + d_j)/n − total/n².
    let (n, amount) = (12, |i: usize| 40 + i);
    let sum = |name: &dyn Fn(usize) -> String| Vec::from_iter((0..n).map(name)).join(" + ");
    let mut text = String::new();
    for i in 0..n {
        (0..n).for_each(|j| text += &format!("x{i}_{j}: w{i} + 1 - p{j};"));
    }
    for i in 0..n {
        text += &format!("w{i}: {} - ({});", amount(i), sum(&|j| format!("x{i}_{j}")));
        text += &format!("p{i}: {} - {};", sum(&|j| format!("x{j}_{i}")), amount(i));
    }
    let nearest = pcp(&text).least_norm_solutions().unwrap();
    assert_eq!(nearest.completeness(), Completeness::Proved);
    let total: usize = (0..n).map(amount).sum();
    for (k, x) in nearest.points()[0].coordinates()[..n * n].iter().enumerate() {
        let numerator = n * (amount(k / n) + amount(k % n)) - total;
        assert_eq!(x.to_rational(), Some(polycp::Rational::from_unsigneds(numerator, n * n)));
    }
}
