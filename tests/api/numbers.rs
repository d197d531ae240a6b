//! Computing with answers.

use std::collections::BTreeSet;
use std::time::Duration;

use num_traits::{FromPrimitive, One, ToPrimitive, Zero};
use polycp::model::{Game, Program};
use polycp::order::Monomial;
use polycp::poly::{Float, rational};
use polycp::real::roots;
use polycp::{
    Bounds, Control, Error, Interruption, Method, Pcp, Polynomial, Rational, Real, Side, Solution,
    Status, limits, variables,
};

use crate::{listed, pcp};

/// Its face has 28,561 complex roots, which is past the limit of the algebra.
pub const STEEP: &str = "x: x^13+y-3; y: y^13+z-4; z: z^13+u-5; u: u^13+x-6";

fn only(problem: &Pcp) -> Solution {
    let points: Vec<_> = problem.solutions().unwrap().into_iter().collect();
    let [point] = points.try_into().unwrap();
    point
}

fn sqrt(n: i64) -> Real {
    Real::from(n).sqrt().unwrap()
}

fn q(text: &str) -> Rational {
    rational(text).unwrap()
}

/// x_i³ + 3·x_i − x_(i−1) − x_(i+1) = load(i) in free variables, which is monotone.
pub fn chain(size: usize, load: impl Fn(usize) -> i64) -> Pcp {
    let x = |i: usize| if i < size { Polynomial::variable(i) } else { Polynomial::zero() };
    let functions =
        (0..size).map(|i| x(i).pow(3) + 3 * x(i) - x(i.wrapping_sub(1)) - x(i + 1) - load(i));
    (0..size).fold(Pcp::new(functions), |problem, i| problem.bounds(i, Bounds::free()))
}

#[test]
fn identities_hold_and_near_misses_do_not() {
    let tiny = Real::from(q("1e-300"));
    let cube_root = roots(&"t^3 - 2".parse().unwrap()).unwrap().remove(0);
    let nested = (5 + 2 * sqrt(6)).sqrt().unwrap();
    for (a, b) in [
        (sqrt(2) + sqrt(3), nested),
        (sqrt(2) * sqrt(8), 4.into()),
        ((1 / (sqrt(2) - 1)).unwrap(), sqrt(2) + 1),
        ((&cube_root - 1) * (cube_root.pow(2) + &cube_root + 1), Real::one()),
        (-(1 - sqrt(5)).abs(), 1 - roots(&"t^2 - 5".parse().unwrap()).unwrap().remove(1)),
    ] {
        assert_eq!(a, b);
        assert!(&a + &tiny > b && &a - &tiny < b);
        assert_eq!((&a - &b + q("1/3")).to_rational(), Some(q("1/3")));
        assert_eq!((&a - &b + &tiny).to_decimal(3), "1.00e-300");
    }
    assert_eq!((sqrt(2) + sqrt(3)).defining_polynomial().to_string(), "t^4 - 10*t^2 + 1");
    let third = (cube_root.clone() / 3).unwrap();
    assert_eq!((1 / (third * sqrt(2))).unwrap().defining_polynomial().to_string(), "32*t^6 - 729");
    assert_eq!(1 / (sqrt(2).pow(4) - 4), Err(Error::DivisionByZero));
    assert!(matches!((sqrt(2) * sqrt(3) - sqrt(6) - tiny).sqrt(), Err(Error::Invalid(_))));
    assert_eq!((sqrt(2) * sqrt(3) - sqrt(6)).sqrt(), Ok(Real::zero()));
}

#[test]
fn doubles_compare_by_their_exact_values() {
    let (root, nearest) = (sqrt(2), std::f64::consts::SQRT_2);
    assert!(root < nearest && root > nearest.next_down() && root != nearest);
    assert!(root < f64::INFINITY && root > f64::NEG_INFINITY);
    assert_eq!(root.partial_cmp(&f64::NAN), None);
    let tenth = Real::from(q("1/10"));
    assert!(root.pow(2) == 2.0 && tenth != 0.1);
    assert_eq!(Real::from_f64(0.5), Some(q("1/2").into()));
    assert_eq!((root * 10).to_i64(), Some(14));
}

#[test]
fn a_long_chain_of_operations_needs_no_deep_stack() {
    let terms = [sqrt(2), sqrt(3)];
    let mut sum = Real::zero();
    (0..50_000).for_each(|k| sum += &terms[k % 2]);
    assert_eq!(sum.to_decimal(8), "78656.609");
    assert_eq!(sum, 25_000 * terms.iter().sum::<Real>());
}

#[test]
fn sums_over_many_unrelated_numbers_cancel() {
    let terms: Vec<_> = (2..1002).map(sqrt).collect();
    assert_eq!(terms.iter().sum::<Real>(), terms.iter().rev().fold(Real::zero(), |sum, x| sum + x));
    assert_eq!(terms.iter().product::<Real>(), terms.iter().rev().product::<Real>());
}

#[test]
fn a_face_past_the_limit_of_the_algebra_still_answers() {
    let (first, second) = (only(&pcp(STEEP)), only(&pcp(STEEP).seed(7)));
    assert_eq!(first, second);
    let [x, y, z, _] = variables();
    let point = first.coordinates();
    assert_eq!(point[0].to_rational(), None);
    assert_eq!(first.evaluate(&(x.pow(13) + &y)).unwrap().to_rational(), Some(3.into()));
    // No linear combination of the equations, so only the gap shows it.
    assert_eq!(first.evaluate(&((3 - x.pow(13)).pow(2) - y.pow(2))).unwrap(), 0);
    assert_eq!(first.evaluate(&(x * z)).unwrap(), &second.coordinates()[0] * &point[2]);
    assert_ne!(first, only(&pcp(&format!("{STEEP}+1e-200"))));
    assert!(matches!(first.evaluate(&Polynomial::variable(4)), Err(Error::UnknownVariable { .. })));
    let late = Control::new().deadline_in(Duration::ZERO);
    assert_eq!(point[1].to_rational_with(&late), Err(Interruption::Deadline.into()));
    assert_eq!(
        point[1].defining_polynomial_with(&Control::new()),
        Err(Error::Limit(limits::ROOTS))
    );
}

#[test]
fn a_rational_coordinate_with_a_long_denominator_is_found() {
    // x is 3^-200, and no equation holds it alone.
    let point = only(&pcp("x: 3^200*x - 1 + y^3 + y + x - 3; y: y^3 + y + x - 3"));
    let expected = Real::from(q("1/3")).pow(200).to_rational();
    assert_eq!(
        (point.coordinates()[0].to_rational(), point.coordinates()[1].to_rational()),
        (expected, None)
    );
}

#[test]
fn ties_come_from_subsystems_and_symmetries() {
    // Every root has a = ±√2, and the algebra of the whole would have 1,800 roots.
    let shared =
        pcp("a free: a^2 - 2; x free: x^30 + y^29 + x*y - 2 + a/10; y free: y^30 - x^29 + 3*x - 2");
    let solutions = shared.solutions().unwrap();
    assert_eq!((solutions.status(), solutions.points().len()), (Status::Finite, 8));
    assert_eq!(solutions.points()[7].coordinates()[0].defining_polynomial().to_string(), "t^2 - 2");

    // Exchanging y and z keeps x, on a face with 44,100 roots.
    let text =
        "x free: x^49 + x - y*z - 3; y free: y^30 + y*z/9 + x - 5; z free: z^30 + y*z/9 + x - 5";
    let solutions = pcp(text).solutions().unwrap();
    let [a, b, c, d] = solutions.points() else { panic!("{solutions}") };
    assert_eq!(a.coordinates()[0], b.coordinates()[0]);
    assert_eq!(a.coordinates()[1], b.coordinates()[2]);
    assert_eq!(c.coordinates()[1], -&d.coordinates()[2]);
}

#[test]
fn shortcuts_agree_with_the_algebra() {
    let mut random = fastrand::Rng::with_seed(14);
    let mut ties = 0;
    for _ in 0..25 {
        let [a, b, c, d] = [(); 4].map(|()| random.i64(-3..4));
        let text = format!(
            "x free: x^2 + ({a})*y*z + ({b}); y free: y^2 + ({c})*z + x + ({d}); z free: z^2 + ({c})*y + x + ({d})"
        );
        let [fast, slow] = [Method::Automatic, Method::Algebra]
            .map(|method| pcp(&text).method(method).solutions().unwrap());
        assert_eq!(fast.points().len(), slow.points().len(), "{text}");
        let numbers = |set: &polycp::Solutions| -> Vec<_> {
            set.points().iter().flat_map(|point| point.coordinates().to_vec()).collect()
        };
        let (fast, slow) = (numbers(&fast), numbers(&slow));
        for (i, j) in (0..fast.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            assert_eq!(fast[i].cmp(&fast[j]), slow[i].cmp(&slow[j]), "{text}");
            ties += usize::from(fast[i] == fast[j] && fast[i].to_rational().is_none());
        }
        assert!(
            fast.iter().zip(&slow).all(|(a, b)| a == b && a.to_rational() == b.to_rational()),
            "{text}"
        );
    }
    assert!(ties > 20, "{ties}");
}

#[test]
fn a_large_point_prints_compares_and_refuses() {
    // An odd load makes the solution odd, so the middle coordinate is exactly zero.
    let problem = chain(201, |i| (i as i64 - 100).signum() * (1 + (i as i64 - 100).abs() % 3));
    let solutions = problem.solutions().unwrap();
    let text = solutions.to_string();
    assert_eq!((text.lines().count(), text.lines().nth(102)), (203, Some("  x101  0")));
    let point = solutions.points()[0].coordinates();
    assert_eq!(point[3], -&point[197]);
    assert_eq!(point.iter().sum::<Real>(), 0);
    assert_eq!(solutions, problem.seed(3).solutions().unwrap());

    // True, but neither a linear combination of the equations nor within reach of the gap.
    let hidden = (point[0].pow(3) + 3 * &point[0] - &point[1] + 2) * &point[5];
    assert_eq!(hidden.cmp_with(&Real::zero(), &Control::new()), Err(Error::Limit(limits::ROOTS)));
    assert!(hidden.to_string().starts_with("0e-") && hidden.to_f64() == 0.0);
    assert_eq!((hidden + q("0.125")).to_decimal(2), "0.125");
}

#[test]
fn points_that_print_alike_are_marked() {
    let close = pcp("x free: (x^2 - 2)*(x^2 - 2 - 1e-30)").solutions().unwrap();
    assert_eq!(close.to_string().matches("differs from another").count(), 4);
    assert_eq!(format!("{close:.40}").matches("differs from another").count(), 0);
}

#[test]
fn results_print() {
    let wide = pcp("価格: 価格 - 1; y: y - 2").solutions().unwrap().to_string();
    assert!(wide.ends_with("\n  価格  y\n  1     2"), "{wide}");
    let late = pcp(STEEP).timeout(Duration::ZERO).solutions().unwrap().to_string();
    assert!(late.contains("with no solution so far"), "{late}");
    assert_eq!(format!("{} {}", Side::Upper, Monomial::new([0, 2, 1])), "upper x2^2*x3");
    let [x] = variables();
    let kkt = Program::minimize(x.pow(3) - 3 * &x).kkt_points().unwrap();
    assert!(kkt.to_string().ends_with("\n  x1  objective\n  -1  2\n  1   -2"), "{kkt}");
    assert_eq!(kkt.points()[1].to_string(), "x = (1), objective -2");
}

#[test]
fn arrays_and_operators_take_what_people_have() {
    let [x, y] = variables();
    assert_eq!((&x / 4).unwrap() * 4usize, x);
    assert_eq!(&x / 0, Err(Error::DivisionByZero));
    assert_eq!([x.clone(), y.clone()].iter().sum::<Polynomial>(), &x + &y);
    assert_eq!((2 * x).pow(3).to_string(), "8*x1^3");
    let rows = vec![vec![0.5, 0.0], vec![0.1, 1.0]];
    let problem = Pcp::linear_f64(&rows, [-1.0, -0.3], Float::Decimal).unwrap();
    assert_eq!(listed(&problem.solutions().unwrap()), ["(2, 1/10)"]);
    assert!(Pcp::linear_f64([[f64::NAN]], [0.0], Float::Binary).is_err());
    assert!(Pcp::linear_f64([[1.0]], [f64::INFINITY], Float::Binary).is_err());
    assert!(Pcp::linear_f64([&[1.0, 2.0, 3.0][..], &[4.0]], [0.0; 2], Float::Binary).is_err());
    let endless = || std::iter::repeat(1.0);
    assert!(Pcp::linear_f64([endless()], [0.0], Float::Binary).is_err());
    assert!(Pcp::linear_f64(std::iter::repeat([0.0; 0]), [0.0], Float::Binary).is_err());
    assert!(Pcp::linear_f64([[1.0]], endless(), Float::Binary).is_err());
    assert!(matches!(Pcp::sparse_linear([(0, 1, 1)], [0]), Err(Error::UnknownVariable { .. })));
}

#[test]
fn polyhedra_list_their_vertices_and_rays() {
    let generators = |text: &str| {
        let set = pcp(text).solutions().unwrap();
        let piece = set.pieces().iter().max_by_key(|piece| piece.support().len()).unwrap();
        set.vertices_and_rays(piece, &Control::new())
    };
    let (vertices, rays) =
        generators("x in [0, 1]: x + y + z - 2; y in [0, 1]: 0; z in [0, 1]: 0").unwrap().unwrap();
    assert!(vertices == [[0, 1, 1], [1, 0, 1], [1, 1, 0]] && rays.is_empty());
    let (vertices, rays) =
        generators("x free: x - 2*y; y free: 0; z in [3, inf]: 1").unwrap().unwrap();
    assert!(vertices == [[0, 0, 3]] && rays == [[-2, -1, 0], [2, 1, 0]]);
    // Four faces of the pyramid meet at its apex.
    let pyramid =
        "x free: 0; y free: 0; z: 0; a: 1 - z - x; b: 1 - z + x; c: 1 - z - y; d: 1 - z + y";
    let set = pcp(pyramid).solutions().unwrap();
    let solid = set.pieces().iter().find(|piece| piece.support() == [0, 1, 2]).unwrap();
    assert_eq!(set.vertices_and_rays(solid, &Control::new()).unwrap().unwrap().0.len(), 5);
    assert_eq!(generators("x: x^2 + y^2 - 1; y: x^2 + y^2 - 1"), Ok(None));
    let cube: String = (1..=14).map(|i| format!("x{i} free: 0;where 0 <= x{i} <= 1;")).collect();
    assert_eq!(generators(&cube), Err(Error::Limit(limits::VERTICES)));
}

/// The mixtures of two strategies at which the opponent's best replies change, and the pure ones.
fn breakpoints(payoffs: [[i64; 2]; 2]) -> BTreeSet<Rational> {
    let [first, second] = payoffs.map(|row| row[0] - row[1]);
    let tie = (first * second < 0).then(|| Rational::from_signeds(second, second - first));
    [0.into(), 1.into()].into_iter().chain(tie).collect()
}

#[test]
fn extreme_equilibria_are_the_pairs_of_vertices_that_are_equilibria() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut shapes = BTreeSet::new();
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| [(); 2].map(|()| [(); 2].map(|()| random.i64(0..3))));
        let transposed = [0, 1].map(|j| [a[0][j], a[1][j]]);
        let is_best = |own: &Rational, other: &Rational, payoffs: [[i64; 2]; 2]| {
            let [first, second] = payoffs.map(|row| Rational::from(row[0] - row[1]));
            let gain = other * first + (Rational::from(1) - other) * second;
            (gain <= 0 || *own == 1) && (gain >= 0 || *own == 0)
        };
        let pairs = breakpoints(b)
            .into_iter()
            .flat_map(|p| breakpoints(transposed).into_iter().map(move |r| [p.clone(), r]));
        let expected: Vec<_> =
            pairs.filter(|[p, r]| is_best(p, r, transposed) && is_best(r, p, b)).collect();
        let equilibria = Game::bimatrix(a, b).unwrap().equilibria();
        let components = equilibria.extreme().unwrap();
        let firsts = |point: &polycp::model::Equilibrium| {
            [0, 1].map(|k| point.probabilities()[k][0].to_rational().unwrap())
        };
        let mut found: Vec<_> = components.iter().flatten().map(firsts).collect();
        found.sort();
        assert_eq!(found, expected, "{a:?} {b:?}");
        shapes.insert(components.iter().map(Vec::len).collect::<Vec<_>>());
    }
    assert!(
        [vec![1, 1, 1], vec![1, 2], vec![3], vec![4]].iter().all(|shape| shapes.contains(shape)),
        "{shapes:?}"
    );
}

#[test]
fn a_problem_that_is_held_in_doubles_answers_as_its_fractions_do() {
    let mut random = fastrand::Rng::with_seed(1);
    for size in [0, 1, 2, 5, 32, 33, 70] {
        let mut entry = |on_diagonal: bool| match random.u8(..3) {
            _ if on_diagonal => size as f64,
            0 => 0.0,
            _ => random.f64() - 0.5,
        };
        let m: Vec<Vec<_>> =
            (0..size).map(|i| (0..size).map(|j| entry(i == j)).collect()).collect();
        let q = Vec::from_iter((0..size).map(|_| entry(false)));
        let exact =
            Pcp::linear(Float::Binary.matrix(&m).unwrap(), Float::Binary.vector(&q).unwrap());
        let mut pair = [Pcp::linear_f64(&m, &q, Float::Binary).unwrap(), exact.unwrap()];
        // Before its fractions are made, and after.
        for bounds in [polycp::Bounds::free(), polycp::Bounds::between(1, 2)] {
            pair = pair.map(|pcp| if size > 0 { pcp.bounds(0, bounds.clone()) } else { pcp });
            let [held, exact] = pair.each_ref().map(|pcp| pcp.near_solution().unwrap().unwrap());
            assert_eq!(held, exact);
            assert_eq!(pair[0].to_string(), pair[1].to_string());
        }
    }
}
