use polycp::order::{Monomial, Order};
use polycp::poly::Univariate;
use polycp::{Error, Integer, Polynomial, Rational, variables};

fn random(rng: &mut fastrand::Rng) -> Polynomial {
    Polynomial::from_terms((0..rng.usize(1..5)).map(|_| {
        (
            Monomial::new([(); 3].map(|()| rng.u32(..3))),
            Rational::from_signeds(rng.i64(-9..10), rng.i64(1..4)),
        )
    }))
}

#[test]
fn operators_take_values_references_and_numbers() {
    let [x, y] = variables();
    let half = Rational::from_signeds(1, 2);
    let mut p = (2 * &x - y.clone()) * &half + Integer::from(3) - 1u8;
    p *= -&y;
    p += &half * x.pow(2);
    assert_eq!(p, "x1^2/2 - x1*x2 + x2^2/2 - 2*x2".parse().unwrap());
}

#[test]
fn arithmetic_commutes_with_evaluation() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (p, q) = (random(&mut rng), random(&mut rng));
        let point = [(); 3].map(|()| Rational::from(rng.i64(-5..6)));
        let at = |p: &Polynomial| p.evaluate(&point).unwrap();
        assert_eq!(at(&(&p * &q - &p)), at(&p) * at(&q) - at(&p));
        assert_eq!(
            at(&p.substitute(0, &q)),
            p.evaluate(&[at(&q), point[1].clone(), point[2].clone()]).unwrap()
        );
        assert_eq!((&p * &q).derivative(1), p.derivative(1) * &q + &p * q.derivative(1));
    }
}

#[test]
fn division_and_gcd_recover_planted_factors() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let [a, b, c] = [(); 3].map(|()| random(&mut rng));
        if c.is_zero() || a.is_zero() {
            continue;
        }
        let (quotients, remainder) = b.div_rem(&[a.clone(), c.clone()], Order::Lex).unwrap();
        assert_eq!(&quotients[0] * &a + &quotients[1] * &c + remainder, b);
        assert_eq!((&a * &c).checked_div(&c), Some(a.clone()));
        // A polynomial and its multiple plus one are coprime.
        let gcd = (&a * &c).gcd(&((&a * &b + 1) * &c));
        assert_eq!(gcd.checked_div(&c).map(|unit| unit.degree()), Some(0));
        assert_eq!((&a * c.pow(2)).square_free_part(), (&a * &c).square_free_part());
    }
}

#[test]
fn univariate_polynomials_divide_and_print() {
    let t = Univariate::variable();
    let (p, q) = (t.pow(5) - 3 * &t + Rational::from_signeds(1, 7), 2 * t.pow(2) + 1);
    let (quotient, remainder) = p.div_rem(&q).unwrap();
    assert!(remainder.degree() < 2 && quotient * &q + remainder == p);
    assert_eq!(p.to_string().parse(), Ok(p.clone()));
    assert_eq!(p.substitute(&q).evaluate(&1.into()), p.evaluate(&3.into()));
    assert_eq!(p.div_rem(&Univariate::default()), Err(Error::DivisionByZero));
    assert!(Polynomial::variable(2).evaluate(&[]).is_err());
}
