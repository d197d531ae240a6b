use polycp::poly::rational;
use polycp::solve::copositive::{Perturbation, Verdict, is_copositive, is_r0};
use polycp::{Control, Error, Rational, Status};

use crate::{listed, pcp};

const CIRCLE: &str = "x: x^2 + y^2 - 1; y: x^2 + y^2 - 1";

fn by(a: &[&str]) -> Perturbation {
    Perturbation::By(a.iter().map(|a| rational(a).unwrap()).collect())
}

#[test]
fn the_papers_example_has_one_perturbed_solution() {
    let perturbed = pcp(CIRCLE).perturbed_solutions(&by(&["1e-6", "1e-5"])).unwrap();
    let root = polycp::real::roots(&"t^2 - 1 + 1e-6".parse().unwrap()).unwrap().remove(1);
    assert_eq!(perturbed.solutions().points()[0].coordinates(), [root, 0.into()]);
    assert!(perturbed.solutions().points().len() == 1 && perturbed.hypotheses().hold());
    assert!(matches!(
        pcp(CIRCLE).perturbed_solutions(&by(&["1e-6", "1e-6"])),
        Err(Error::NotD0 { .. })
    ));
    assert!(matches!(pcp(CIRCLE).perturbed_solutions(&by(&["1"])), Err(Error::Shape { .. })));
}

#[test]
fn a_random_perturbation_follows_the_seed_and_the_radius() {
    let radius = rational("1e-3").unwrap();
    let draw = |seed| {
        pcp(CIRCLE).seed(seed).perturbed_solutions(&Perturbation::Within(radius.clone())).unwrap()
    };
    assert_eq!(draw(1).a(), draw(1).a());
    assert_ne!(draw(1).a(), draw(2).a());
    assert!(draw(1).a().iter().map(|a| a * a).sum::<Rational>() < &radius * &radius);
    assert_eq!(draw(1).solutions().status(), Status::Finite);
    assert!(draw(1).residuals()[0] < radius);
    assert!(pcp(CIRCLE).perturbed_solutions(&Perturbation::Within(0.into())).is_err());
}

#[test]
fn a_residual_is_the_lesser_of_x_and_f() {
    let residuals = |text: &str, a: &str| {
        pcp(text).perturbed_solutions(&by(&[a])).unwrap().residuals().to_vec()
    };
    assert_eq!(residuals("x: 4*x + 1", "-5"), [1]);
    assert_eq!(residuals("x: x - 2", "5"), [2]);
    assert_eq!(residuals("x in [0, 1]: x - 3", "5"), [1]);
    assert_eq!(residuals("x: x + 2", "5"), [0]);
}

#[test]
fn no_closeness_is_promised_without_the_hypotheses() {
    let perturbed = pcp("x: 0; y: y - 1").perturbed_solutions(&by(&["-1e-9", "0"])).unwrap();
    assert!(listed(perturbed.solutions()).is_empty());
    assert_eq!(perturbed.hypotheses().is_r0(), &Verdict::Fails(vec![1.into(), 0.into()]));
    assert!(!perturbed.hypotheses().hold());
}

#[test]
fn copositivity_is_certified_or_refuted_with_a_witness() {
    let verdict = |text: &str| is_copositive(pcp(text).functions(), &Control::new()).unwrap();
    // Horn's matrix is copositive, but no sum of a semidefinite and a non-negative one.
    let horn = "a: a - b + c + d - e; b: b - a - c + d + e; c: a - b + c - d + e; d: a + b - c + d - e; e: b - a + c - d + e";
    assert_eq!(verdict(horn), Verdict::Holds);
    assert_eq!(verdict("x: x^2 - x*y + y^2; y: 1"), Verdict::Holds);
    for text in ["x: x - 3*y; y: 9*y - 3*x - 1e-30*x", "x: 5 - x^2", "x: x - 1e-9"] {
        let Verdict::Fails(witness) = verdict(text) else { panic!("{text} is not copositive") };
        let point: Vec<_> = witness.iter().map(|x| x.to_rational().unwrap()).collect();
        let pcp = pcp(text);
        let products =
            pcp.functions().iter().zip(&point).map(|(f, x)| f.evaluate(&point).unwrap() * x);
        assert!(products.sum::<Rational>() < 0 && point.iter().all(|x| *x >= 0));
    }
}

#[test]
fn a_ray_of_the_leading_form_may_be_irrational() {
    let verdict =
        is_r0(pcp("x: x^2 - 2*y^2 + 1; y: 2*y^2 - x^2").functions(), &Control::new()).unwrap();
    assert_eq!(verdict.to_string(), "fails at (0.585786437627, 0.414213562373)");
}
