//! Derivatives and values of expressions, and models with parameters.

use polycp::model::{Expression, Model};
use polycp::{Bounds, Error, Pcp, Rational, Real, variables};

use crate::{listed, pcp};

fn fraction(above: i64, below: i64) -> Rational {
    Rational::from_signeds(above, below)
}

fn free<const N: usize>(model: &mut Model, names: [&str; N]) -> [Expression; N] {
    names.map(|name| model.variable(name, Bounds::free()))
}

/// Each operation, with its value in doubles where x = 3/10 and y = 17/10.
fn every_operation(x: &Expression, y: &Expression) -> Vec<(Expression, f64)> {
    let (u, a, b) = (x * y, 0.3f64, 1.7f64);
    let (v, [p, q]) = (a * b, variables());
    vec![
        (x - y * y + 2, a - b * b + 2.0),
        (-(x - y) / (y * x) / fraction(-2, 3), (a - b) / v * 1.5),
        ((-x).pow(3) - y.pow(-2) + u.pow(0) + u.pow(1), 1.0 + v - a.powi(3) - b.powi(-2)),
        (u.sqrt() + u.pow(fraction(-2, 3)), v.sqrt() + v.powf(-2.0 / 3.0)),
        (u.pow(fraction(7_312_946, 10_000_000)), v.powf(0.731_294_6)),
        (x.raised_to(y) + Expression::from(2).raised_to(u.exp()), a.powf(b) + v.exp().exp2()),
        ((x - y).abs() + x.min(y) * u.max(x) + x.max(y) * u.min(x), b - a + a * v + b * a),
        (u.ln() + u.log10(), v.ln() + v.log10()),
        (u.sin() + 2 * u.cos() + 3 * u.tan(), v.sin() + 2.0 * v.cos() + 3.0 * v.tan()),
        (u.asin() + 2 * u.acos() + 4 * u.atan(), v.asin() + 2.0 * v.acos() + 4.0 * v.atan()),
        (u.sinh() + 2 * u.cosh() + 3 * u.tanh(), v.sinh() + 2.0 * v.cosh() + 3.0 * v.tanh()),
        (u.asinh() + (&u + 1).acosh() + u.atanh(), v.asinh() + (v + 1.0).acosh() + v.atanh()),
        (
            (&p * &q - 1) * x.exp() + (&q - y / &p) + (p + x),
            (v - 1.0) * a.exp() + b - b / a + 2.0 * a,
        ),
        (
            [x, y, &u].into_iter().product::<Expression>() - [x; 0].into_iter().sum::<Expression>(),
            v * v,
        ),
    ]
}

#[test]
fn values_and_derivatives_agree_with_doubles_and_differences() {
    let [x, y] = free(&mut Model::new(), ["x", "y"]);
    let point = [fraction(3, 10), fraction(17, 10)].map(Real::from);
    let step = Rational::from(1) >> 100u32;
    for (k, (expression, expected)) in every_operation(&x, &y).into_iter().enumerate() {
        let exact = expression.evaluate(&point).unwrap();
        for value in [exact.to_f64(), expression.evaluate_f64(&[0.3, 1.7]).unwrap()] {
            assert!((value - expected).abs() < 1e-13, "{k}: {value} {expected}");
        }
        for variable in [&x, &y] {
            let moved = expression.substitute(variable, variable + &step).unwrap();
            let quotient = ((moved.evaluate(&point).unwrap() - &exact) / &step).unwrap();
            let slope = expression.derivative(variable).unwrap().evaluate(&point).unwrap();
            let miss = quotient - slope;
            assert!(miss < 1e-25 && miss > -1e-25, "{k}: {miss}");
        }
    }
}

/// The five firms of Murphy, Sherali and Soyster.
#[test]
fn conditions_that_are_derived_from_profits_are_proved_monotone() {
    let mut model = Model::new().timeout(std::time::Duration::from_secs(600));
    let outputs = ["a", "b", "c", "d", "e"].map(|name| model.variable(name, Bounds::default()));
    let price = (5000 / outputs.iter().sum::<Expression>()).pow(fraction(10, 11));
    for (output, (cost, tenths)) in outputs.iter().zip([(10, 12), (8, 11), (6, 10), (4, 9), (2, 8)])
    {
        let power = fraction(tenths + 10, tenths);
        let profit = output * (&price - cost) - 5 * (output / 5).pow(power.clone()) / power;
        model.pair(output, -profit.derivative(output).unwrap());
    }
    let solutions = model.to_pcp().unwrap().solutions().unwrap();
    assert_eq!(solutions.arguments()[0].to_string(), "monotone");
    assert_eq!(format!("{:.4}", solutions.points()[0]), "(36.93, 41.82, 43.71, 42.66, 39.18)");
}

#[test]
fn values_are_exact() {
    let [x] = free(&mut Model::new(), ["x"]);
    let at_root =
        |expression: Expression| expression.evaluate(&[Real::from(2).sqrt().unwrap()]).unwrap();
    let cube_root = at_root((&x + 1).pow(fraction(1, 3)));
    assert_eq!(cube_root.defining_polynomial().to_string(), "t^6 - 2*t^3 - 1");
    // (1 + √2)³ = 7 + 5√2, and a number very near that is told apart.
    assert_eq!(at_root((7 + 5 * &x).pow(fraction(1, 3)) - &x), 1);
    assert!(at_root((7 + 5 * &x + (Rational::from(1) >> 400u32)).pow(fraction(1, 3)) - &x) > 1);
    assert_eq!(
        at_root((x.pow(2) - 1).ln() + (x.pow(2) - 2).exp() + (x.pow(2) - 2).pow(fraction(1, 3))),
        1
    );

    let power = at_root(x.exp());
    assert_eq!(power.to_decimal(30), "4.11325037878292751717358181514");
    assert!(power.defining_polynomial().is_zero() && power.to_rational().is_none());
    assert!(at_root(x.exp().ln() - &x).to_decimal(5).starts_with("0e-"));
}

#[test]
fn a_part_with_no_value_is_reported() {
    let mut model = Model::new();
    let ([x], tax) = (free(&mut model, ["x"]), model.parameter("tax", 1));
    let corner = x.abs().derivative(&x).unwrap();
    for undefined in [
        &x / &x,
        Expression::from(0) * x.ln(),
        (&x - 1).sqrt(),
        (&x - 1).pow(fraction(1, 3)),
        x.pow(fraction(-1, 3)),
        corner,
    ] {
        assert!(undefined.evaluate(&[0.into()]).is_err());
        assert!(undefined.evaluate_f64(&[0.0]).unwrap().is_nan());
    }
    assert!(matches!(x.exp().evaluate(&[1000.into()]), Err(Error::Invalid(_))));
    assert!(matches!(x.evaluate(&[]), Err(Error::UnknownVariable { .. })));
    assert!(tax.evaluate_f64(&[0.0]).unwrap_err().to_string().contains("tax"));
    assert!(x.derivative(2 * &x).is_err() && x.substitute(1, 2).is_err());
}

#[test]
fn deep_and_shared_expressions_take_linear_time() {
    let mut model = Model::new();
    let ([x], t) = (free(&mut model, ["x"]), model.parameter("t", 1));
    let doubled = (0..80).fold(x.clone(), |sum, _| &sum + &sum);
    let long = (0..20_000).fold(x.clone(), |sum, k| if k % 2 == 0 { sum + &x } else { &x + sum });
    let nested = (0..300).fold(x.clone(), |inner, _| &t - inner);
    for (expression, slope) in [(&doubled, 2f64.powi(80)), (&long, 20_001.0), (&nested, 1.0)] {
        assert_eq!(expression.derivative(&x).unwrap().evaluate_f64(&[0.0]), Ok(slope));
        let built = model.clone().pair(&x, expression - 1).to_pcp().unwrap();
        assert_eq!(built.solutions().unwrap().points()[0].to_f64(), [1.0 / slope]);
    }
}

#[test]
fn a_polynomial_goes_where_an_expression_does() {
    let (mut model, [p, q]) = (Model::new(), variables());
    let [_, y] = free(&mut model, ["x", "y"]);
    model.pair(&p.clone().into(), p.pow(2) - 4).pair(&y, &q * y.abs() - &p).require(y.above(&p));
    assert_eq!(listed(&model.to_pcp().unwrap().solutions().unwrap()), ["(-2, -1.41421)"]);
    assert_eq!(y.pow(2).derivative(&q).unwrap().evaluate_f64(&[0.0, 3.0]), Ok(6.0));

    // The type of a polynomial's quotient is known before that of its divisor.
    let share = |divisor| (&p / divisor).unwrap().degree();
    assert_eq!(share(2), 1);
}

#[test]
fn a_parameter_means_what_its_value_does() {
    let mut model = Model::new();
    let [x, y] = [("x", 3), ("y", 17)]
        .map(|(name, tenths)| model.variable(name, Bounds::fixed(fraction(tenths, 10))));
    let ([z], t) = (free(&mut model, ["z"]), model.parameter("t", fraction(17, 10)));
    model.pair(&x, 0).pair(&y, 0);
    for (k, (expression, expected)) in every_operation(&x, &t).into_iter().enumerate() {
        let built = model.clone().pair(&z, &z - expression).to_pcp().unwrap();
        let value = built.near_solution().unwrap().unwrap().coordinate("z").unwrap();
        assert!((value - expected).abs() < 1e-9, "{k}: {value} {expected}\n{built}");
    }
}

/// Sums, products, quotients and powers in any order, which is where brackets matter.
fn random_expression(leaves: &[Expression], depth: u32, random: &mut fastrand::Rng) -> Expression {
    if depth == 0 {
        return leaves[random.usize(..leaves.len())].clone();
    }
    let [a, b] = [depth - 1, random.u32(..depth)].map(|d| random_expression(leaves, d, random));
    match random.u8(..7) {
        0 => a + b,
        1 => a - b,
        2 => a * b,
        3 => a / b,
        4 => -a,
        5 => a.max(b),
        _ => a.pow(random.i64(-2..4)),
    }
}

#[test]
fn a_parameter_changes_the_meaning_of_no_expression() {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(1));
    let x = model.variable("x", Bounds::fixed(3));
    let ([e], t) = (free(&mut model, ["e"]), model.parameter("t", fraction(-5, 7)));
    let [p] = variables();
    let mut leaves = vec![x.clone(), t.clone(), (fraction(-1, 2) * p.pow(2) + p).into()];
    leaves.extend([(2, 1), (-1, 1), (1, 2), (-2, 3)].map(|(a, b)| fraction(a, b).into()));
    model.pair(&x, 0);
    let mut compared = 0;
    for _ in 0..400 {
        let expression = random_expression(&leaves, 3, &mut random);
        let fixed = expression.substitute(&t, fraction(-5, 7)).unwrap();
        if let Ok(value) = fixed.evaluate(&[3.into()]) {
            let built = model.clone().pair(&e, &e - expression).to_pcp().unwrap();
            assert_eq!(built.any_solution().unwrap().unwrap().coordinates()[1], value, "{built}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn a_model_with_parameters_is_the_problem_of_its_file() {
    let mut model = Model::new();
    let (t, n) = (model.parameter("t", 1), model.parameter("n", 2));
    let [x] = free(&mut model, ["x"]);
    model.pair(&x, x.raised_to(&n) - &t).lower_bound(&x, -&n).require(x.below(5)).maximize(&t * &x);
    let (built, read) = (
        model.to_pcp().unwrap(),
        pcp("param t = 1; param n = 2; x in [-n, inf]: x^n - t; where x < 5"),
    );
    assert_eq!(built.parameters(), read.parameters());
    for (name, value) in [("t", 2), ("t", 9), ("t", 25), ("n", 3)] {
        let solutions = |pcp: &Pcp| pcp.set(name, value).unwrap().solutions().unwrap();
        assert_eq!(solutions(&built), solutions(&read));
        assert_eq!(solutions(&built.to_string().parse().unwrap()), solutions(&read));
        assert_eq!(
            built.prepare().unwrap().set(name, value).unwrap().solutions().unwrap(),
            solutions(&read)
        );
    }
    let counts = |pcp: &Pcp| pcp.sweep("t", -1, 30).unwrap().counts().to_vec();
    assert_eq!((counts(&built), counts(&read).len()), (counts(&read), 4));

    let moved = built.set("t", 4).unwrap().gap(0.0);
    assert_eq!(moved.optimum().unwrap().value(), Some(&8.into()));
    assert_eq!(moved.maximize(&x + &t).unwrap().value(), Some(&6.into()));
}

#[test]
fn names_that_a_file_knows_keep_their_meaning() {
    for name in [
        "exp", "max", "param", "let", "where", "start", "minimize", "free", "in", "inf", "h1",
        "w[a,b]",
    ] {
        for [variable, parameter] in [[name, "t"], ["x", name]] {
            let mut model = Model::new();
            let (x, t) =
                (model.variable(variable, Bounds::default()), model.parameter(parameter, 3));
            let gap = &x - &t;
            model
                .pair(&x, gap.exp() + gap.max(-9) - 2)
                .upper_bound(&x, &t)
                .require(x.above(1))
                .minimize((&x + 1) * 2);
            let built =
                model.to_pcp().unwrap_or_else(|error| panic!("{variable} {parameter}: {error}"));
            assert!(built.has_objective() && built.parameters().len() == 1, "{built}");
            assert_eq!(listed(&built.first_solution().unwrap()), ["(3)"], "{built}");
        }
    }
}

#[test]
fn what_is_wrong_with_parameters_is_reported() {
    let mut model = Model::new();
    let ([x], t) = (free(&mut model, ["x"]), model.parameter("t", 0));
    let (mut other, mut twice) = (Model::new(), model.clone());
    let ([foreign], unknown) = (free(&mut other, ["x"]), other.parameter("s", 1));
    twice.parameter("x", 1);
    for (built, complaint) in [
        (twice.pair(&x, 1).to_pcp(), "repeated"),
        (model.clone().pair(&x, unknown).to_pcp(), "parameter s"),
        (model.clone().pair(&x, foreign).to_pcp(), "another model"),
        (model.clone().pair(&x, 1 / &t).to_pcp(), "division by zero"),
        (model.clone().pair(&x, 1).pair(&t, 1).to_pcp(), "only a variable"),
        (model.clone().pair(&x, 1).upper_bound(&x, &x).to_pcp(), "bound"),
    ] {
        let error = built.unwrap_err();
        assert!(matches!(&error, Error::Invalid(text) if text.contains(complaint)), "{error:?}");
    }
}
