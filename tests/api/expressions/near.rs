//! Near solutions, and the local solver on awkward problems.

use super::pcp;

#[test]
fn a_function_that_is_only_small_has_no_near_solution() {
    for text in ["x: -1/(1 + x)", "x: -1e-7", "x free: exp(x)", "x: x\nwhere x > 0"] {
        assert_eq!(pcp(text).near_solution().unwrap(), None, "{text}");
    }
}

#[test]
fn units_and_signs_of_the_equations_change_nothing() {
    for scale in ["1", "-1", "1e-40", "-1e40"] {
        let text = format!("x free: {scale}*(y^3 + y - 2)\ny free: x^3 + x - 10");
        let near = pcp(&text).near_solution().unwrap().unwrap();
        assert!(
            near.coordinates().iter().zip([2.0, 1.0]).all(|(x, y)| (x - y).abs() < 1e-14),
            "{scale}: {near}"
        );
    }
}

#[test]
fn a_large_ill_conditioned_root_is_certified() {
    // A stiff beam: its condition number is about 10^10, and its matrix is no H-matrix.
    let u = |i: i32| if (0..600).contains(&i) { format!("u{i}") } else { "0".into() };
    let row = |i| {
        format!(
            "u{i} free: 6*u{i} - 4*({} + {}) + {} + {} + (u{i}^3 - 1)/10^9\n",
            u(i - 1),
            u(i + 1),
            u(i - 2),
            u(i + 2)
        )
    };
    let point = pcp(&(0..600).map(row).collect::<String>()).any_solution().unwrap().unwrap();
    let [left, right] = [100, 499].map(|i| point.coordinates()[i].to_decimal(30));
    assert_eq!(left, right);
}

#[test]
fn tiny_positive_values_are_certified() {
    let row = |i: usize| format!("u{i}: 10*u{i} + u{i}^3 - u{}\n", i - 1);
    let text = format!("u0: u0 - 1\n{}", (1..150).map(row).collect::<String>());
    let last = pcp(&text).any_solution().unwrap().unwrap().to_f64()[149];
    assert!((0.99e-149..1e-149).contains(&last), "{last}");
}

#[test]
fn a_multiplier_that_is_zero_does_not_spoil_the_certificate() {
    // The flow on a street that leads nowhere else has a multiplier of exactly zero.
    let text = "g in [0, 9]: 0.3*g^3 + 1.7 - p\nf free: p - q - n\np free: g - f\nq free: f - 2.3\nn free: f - 7.1*t\nt free: 7.1*n";
    assert_eq!(
        format!("{:.5}", pcp(text).any_solution().unwrap().unwrap().coordinates()[5]),
        "23/71"
    );
}
