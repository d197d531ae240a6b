use malachite::Rational;

use super::Ideal;
use crate::modular::Primes;
use crate::order::{Monomial, Order};
use crate::vector::Isa;
use crate::{Control, Error, Polynomial, variables};

/// Buchberger's algorithm over Q with no criterion, then interreduction.
fn buchberger(generators: &[Polynomial], order: Order) -> Vec<Polynomial> {
    let lead = |p: &Polynomial| p.leading_term(order).unwrap().0.clone();
    let monic = |p: &Polynomial| p * (Rational::from(1) / p.leading_term(order).unwrap().1);
    let mut basis: Vec<_> = generators.iter().filter(|g| !g.is_zero()).map(monic).collect();
    let mut pairs: Vec<_> = (0..basis.len()).flat_map(|j| (0..j).map(move |i| (i, j))).collect();
    while !pairs.is_empty() {
        let lcm = |&(i, j): &(usize, usize)| lead(&basis[i]).lcm(&lead(&basis[j]));
        pairs.sort_by(|a, b| order.compare(&lcm(b), &lcm(a)));
        let pair = pairs.pop().unwrap();
        let half =
            |p: &Polynomial| p.times_term(&lcm(&pair).checked_div(&lead(p)).unwrap(), &1.into());
        let rest = (half(&basis[pair.0]) - half(&basis[pair.1])).div_rem(&basis, order).unwrap().1;
        if !rest.is_zero() {
            pairs.extend((0..basis.len()).map(|i| (i, basis.len())));
            basis.push(monic(&rest));
        }
    }
    basis.sort_by(|a, b| order.compare(&lead(a), &lead(b)));
    let mut reduced: Vec<Polynomial> = Vec::new();
    for element in basis {
        if !reduced.iter().any(|smaller| lead(smaller).divides(&lead(&element))) {
            reduced.push(element.div_rem(&reduced, order).unwrap().1);
        }
    }
    reduced
}

fn sparse(random: &mut fastrand::Rng) -> Polynomial {
    Polynomial::from_terms((0..random.usize(1..5)).map(|_| {
        let factors = (0..random.usize(0..3)).map(|_| Monomial::power(random.usize(0..3), 1));
        let monomial = factors.fold(Monomial::default(), |a, b| &a * &b);
        (monomial, Rational::from_signeds(random.i64(-9..10), random.i64(1..3)))
    }))
}

#[test]
fn f4_agrees_with_buchberger_in_every_order_and_on_every_instruction_set() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut dimensions = std::collections::BTreeSet::new();
    for _ in 0..120 {
        let generators: Vec<_> = (0..random.usize(1..4)).map(|_| sparse(&mut random)).collect();
        for order in [Order::Grevlex, Order::GradedLex, Order::Lex, Order::Block(1)] {
            let expected = buchberger(&generators, order);
            let proved = Ideal::new(generators.clone()).in_variables(3).prove();
            let basis = proved.groebner_basis(order).unwrap();
            assert!(
                basis.is_proved() && basis.polynomials() == expected,
                "{generators:?} {order:?}"
            );
            assert_eq!(basis.dimension(), proved.dimension().unwrap());
            for isa in Isa::available() {
                let mut control = Control::new();
                control.isa = isa;
                let ideal = Ideal::new(generators.clone()).in_variables(3).control(control);
                let basis = ideal.groebner_basis(order).unwrap();
                assert_eq!(basis.polynomials(), expected, "{generators:?} in {order:?}");
                assert_eq!(basis.dimension(), ideal.dimension().unwrap());
                dimensions.insert(basis.dimension());
            }
        }
    }
    assert!(dimensions.is_superset(&[None, Some(0), Some(1), Some(2)].into()));
}

#[test]
fn unlucky_primes_do_not_change_the_basis() {
    let [x, y] = variables();
    let primes = Primes::largest(16);
    // One lane, most lanes and every lane of the lesson, then one lane and every lane of a replay.
    for unlucky in [0..1, 0..6, 0..8, 9..10, 8..16] {
        let multiple: Rational = primes[unlucky].iter().map(|&p| Rational::from(p)).product();
        let generators = [
            x.pow(2) + &x * &y - 5,
            x.pow(2) + (&x * &y + y.pow(2)) * (&multiple + Rational::from(1)) - y.pow(2) - &x,
        ];
        let mut control = Control::new();
        control.first_primes = primes.clone();
        let ideal = Ideal::new(generators.clone()).control(control);

        let mut stream = Primes::new(&ideal.control, &ideal);
        let runs = [stream.field(), stream.field()].map(|field| {
            let leading = ideal.f4(Order::Grevlex, &field).unwrap().leading_monomials();
            (leading, field.lucky().count())
        });
        assert_ne!(runs[0], runs[1], "no prime was unlucky");
        let basis = ideal.groebner_basis(Order::Grevlex).unwrap();
        assert_eq!(basis.polynomials(), buchberger(&generators, Order::Grevlex));
    }
}

#[test]
fn a_row_that_vanishes_at_the_prime_that_chooses_the_rows_is_not_lost() {
    let ([x, y], mut control) = (variables(), Control::new());
    control.first_primes = Primes::largest(8);
    let generators = [&x + &y, &x + &y * (control.first_primes[0] + 1)];
    let ideal = Ideal::new(generators).control(control);
    let field = Primes::new(&ideal.control, ()).field();
    let leading = ideal.f4(Order::Grevlex, &field).unwrap().leading_monomials();
    assert_eq!(leading, [Monomial::power(1, 1), Monomial::power(0, 1)]);
    assert_eq!(Vec::from_iter(field.lucky()), [1, 2, 3, 4, 5, 6, 7]);
}

#[test]
fn zero_and_constant_generators_are_understood() {
    let basis = |g: Polynomial| Ideal::new([g]).in_variables(2).groebner_basis(Order::Lex).unwrap();
    assert_eq!(basis(Polynomial::default()).dimension(), Some(2));
    assert_eq!(basis(Polynomial::constant(7)).polynomials(), [Polynomial::constant(1)]);
    assert_eq!(Ideal::new([]).dimension(), Ok(Some(0)));
}

#[test]
fn the_radical_needs_finitely_many_roots() {
    let [x, y] = variables();
    assert_eq!(Ideal::new([x * y]).radical().unwrap_err(), Error::NotZeroDimensional);
}

#[test]
fn exponents_never_wrap() {
    let [x, y, z, u, w] = variables();
    let tower = Ideal::new([&y - &u, x - u.pow(43), y - z.pow(10_000), z - w.pow(10_000)]);
    assert_eq!(
        tower.groebner_basis(Order::Lex),
        Err(Error::Limit(crate::limits::INTERMEDIATE_DEGREE))
    );
}

#[test]
fn the_dimension_of_many_independent_products_is_quick() {
    let products = (0..60).map(|i| Polynomial::variable(2 * i) * Polynomial::variable(2 * i + 1));
    assert_eq!(Ideal::new(products).dimension(), Ok(Some(60)));
}
