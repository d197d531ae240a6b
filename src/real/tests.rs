use malachite::Rational;
use num_traits::ToPrimitive;

use super::{Real, roots};
use crate::poly::Univariate;

fn roots_of(text: &str) -> Vec<Real> {
    roots(&text.parse().unwrap()).unwrap()
}

#[test]
fn planted_roots_are_found_even_on_interval_ends() {
    let mut random = fastrand::Rng::with_seed(8);
    let t = Univariate::variable();
    for _ in 0..150 {
        let mut draw = || {
            let denominator = [1, 2, 4, 8, 3, 1024, 1001][random.usize(..7)];
            Rational::from_signeds(random.i64(-12..13), denominator)
                << [0, 0, 0, 70, -70][random.usize(..5)]
        };
        let mut planted: Vec<_> = (0..12).map(|_| draw()).collect();
        let p = planted.iter().fold(t.pow(2) + &t + 1, |p, root| p * (&t - root));
        planted.sort();
        planted.dedup();
        let found = roots(&p).unwrap();
        assert_eq!(found, planted);
        assert!(found.iter().map(|root| root.to_rational().unwrap()).eq(planted));
    }
}

#[test]
fn close_roots_are_told_apart_and_equal_ones_found_equal() {
    let close = roots_of("t^40 - 2*(1000*t - 1)^2");
    assert_eq!(close.len(), 4);
    assert!(close[1] < close[2]);
    assert_eq!(close[1].to_decimal(50), close[2].to_decimal(50));
    assert_eq!(roots_of("(t^40 - 2*(1000*t - 1)^2)*(t - 7)")[2], close[2]);
    assert_eq!(close[2].to_rational(), None);
}

#[test]
fn many_real_roots_exhaust_the_first_precision() {
    let t = Univariate::variable();
    let planted: Vec<_> = (1..120).map(|k| Rational::from_signeds(100_000 + k, 300_001)).collect();
    let p = planted.iter().fold(Univariate::constant(1), |p, root| p * (&t - root));
    assert_eq!(roots(&p).unwrap(), planted);
}

#[test]
fn digits_are_correctly_rounded() {
    let sqrt2 = &roots_of("t^2 - 2")[0];
    assert_eq!(sqrt2.to_f64(), -std::f64::consts::SQRT_2);
    assert_eq!(sqrt2.to_i64(), Some(-1));
    assert_eq!(format!("{sqrt2:>8.3}"), "   -1.41");
    assert!(sqrt2.to_decimal(1000).ends_with("8229518488472".get(..12).unwrap()));
    // 0.35 is a tie that no bisection lands on.
    let tie = &roots_of("(20*t - 7)*(t^2 - 3)")[1];
    assert_eq!([1, 2, 3].map(|digits| tie.to_decimal(digits)), ["0.4", "0.35", "0.350"]);
    assert_eq!(tie.to_string(), "7/20");
    assert_eq!(roots_of("t^2 - 99.999")[1].to_decimal(3), "10.0");
    assert_eq!(roots_of("t^2 - 2e800")[1].to_f64(), f64::INFINITY);
    assert_eq!(roots_of("t^2 - 2e-800")[1].to_decimal(3), "1.41e-400");
}

#[test]
fn the_zero_polynomial_is_refused() {
    assert!(roots(&Univariate::default()).is_err());
    assert!(roots_of("5").is_empty());
}

#[test]
fn roots_of_very_different_sizes_are_found() {
    let digits: Vec<_> =
        roots_of("t^3 - 1e9000*t - 1").iter().map(|root| root.to_decimal(2)).collect();
    assert_eq!(digits, ["-1.0e4500", "-1.0e-9000", "1.0e4500"]);
}

#[test]
fn doubles_round_as_the_standard_says_at_both_ends() {
    let near = |x: f64, quarters: i64, unit: i64| {
        Real::from(Rational::try_from(x).unwrap() + (Rational::from(quarters) << (unit - 2)))
            .to_f64()
    };
    assert_eq!([near(f64::MAX, 1, 971), near(f64::MAX, 3, 971)], [f64::MAX, f64::INFINITY]);
    assert_eq!([near(0.0, 1, -1074), near(0.0, 3, -1074)], [0.0, 5e-324]);
}
