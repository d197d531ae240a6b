//! The compact representation: one slack in place of 2n.
//!
//! On a face, a polynomial h(t) with a short rational root between each solution and a neighbouring
//! real root that is none is positive exactly at the solutions. Then t ± √h is real only there. A
//! rational point needs no slack: it gets a linear factor if it is a solution, and is left out if not.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::polynomial::{Evaluate, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use super::Representation;
use crate::collecting::Collect;
use crate::parallel;
use crate::poly::{Univariate, integer};
use crate::real::Root;
use crate::shape::{Cover, Locus, Parametrization, Roots};
use crate::{Control, Polynomial, Real, Result};

/// Some real points of a parametrisation.
pub(crate) struct Chosen {
    pub among: Arc<Roots>,
    pub solutions: Vec<Arc<Root>>,
    /// The problem's variables as functions of the points.
    pub coordinates: Vec<Polynomial>,
    /// Points where one of these vanishes belong to other faces.
    pub nonzero: Vec<Polynomial>,
    /// Whether only the irreducible factors with a solution are kept.
    pub is_minimal: bool,
}

/// What becomes one factor of w.
struct FactorSource<'a> {
    points: &'a Parametrization,
    factor: IntegerPolynomial,
    coordinates: Vec<Polynomial>,
    h: Option<Polynomial>,
}

impl Representation {
    /// The representation of the chosen points and the `rational` ones, in `size` coordinates.
    pub(crate) fn compact(
        groups: &[Chosen],
        mut rational: Vec<Vec<Rational>>,
        size: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut parts = Vec::new();
        for group in groups {
            parts.extend(group.irrational_part(&mut rational, control)?);
        }
        let origin = Parametrization::of_roots(IntegerPolynomial::x());
        parts.extend(rational.into_iter().map(|point| {
            let coordinates = point.into_iter().map(Polynomial::from).collect_vec();
            FactorSource { points: &origin, factor: origin.w.clone(), coordinates, h: None }
        }));

        let (mut random, mut range) = (control.random(()), 2);
        loop {
            let covers =
                parts.iter().zip(0i64..).map(|(FactorSource { points, factor, h, .. }, k)| Cover {
                    locus: Locus { points, factor },
                    shift: Polynomial::variable(points.numerators.len())
                        + (k * range + random.i64(0..range)),
                    radicands: h.iter().map(|h| h * random.i64(1..range)).collect_vec(),
                });
            let covers = covers.collect_vec();
            if Cover::separate(&covers, control)? {
                let tasks = covers.iter().zip(&parts).collect_vec();
                let factors = parallel::try_map(&tasks, |(cover, part)| {
                    cover.parametrize(&part.coordinates, control)
                });
                return Self::new(factors?, size, None, control);
            }
            range = (4 * range).min(1 << 32);
        }
    }
}

impl Chosen {
    /// Moves the plainly rational solutions to `rational`, and returns the rest if there are any.
    fn irrational_part(
        &self,
        rational: &mut Vec<Vec<Rational>>,
        control: &Control,
    ) -> Result<Option<FactorSource<'_>>> {
        let points = &self.among.points;
        let mut factor = points.locus().without_zeros_of(&self.nonzero, control)?;
        if self.is_minimal {
            let kept = Root::minimal_polynomials(&self.solutions, &factor, control)?;
            factor = kept.into_iter().fold(IntegerPolynomial::one(), |all, factor| all * factor);
        }
        let mut roots = Vec::new();
        for root in &self.among.real {
            if !root.is_root_of(&factor) {
                continue;
            }
            let is_solution = self.solutions.iter().any(|own| Arc::ptr_eq(own, root));
            let Some(t) = Real::root(Arc::clone(root)).simple_rational(control)? else {
                roots.push((&**root, is_solution));
                continue;
            };
            factor = integer::quotient(&factor, (Univariate::variable() - &t).numerator())
                .unwrap_or(factor);
            if is_solution {
                let denominator = (&points.denominator).evaluate(&t);
                let point =
                    points.numerators.iter().map(|n| n.evaluate(&t) / &denominator).collect_vec();
                rational.push(self.coordinates.iter().map(|x| x.at(&point)).collect_vec());
            }
        }
        let h = sign_polynomial(&roots, &Polynomial::variable(points.numerators.len()));
        let part = FactorSource { points, factor, coordinates: self.coordinates.clone(), h };
        Ok(roots.iter().any(|root| root.1).then_some(part))
    }
}

/// An h that is positive at the marked roots and negative at the others, if there are both kinds.
fn sign_polynomial(roots: &[(&Root, bool)], t: &Polynomial) -> Option<Polynomial> {
    let changes = roots.windows(2).filter(|pair| pair[0].1 != pair[1].1);
    let h = changes.map(|pair| match (&pair[0].0.isolating().1, &pair[1].0.isolating().0) {
        (low, high) if low < high => t - Rational::simplest_rational_in_open_interval(low, high),
        (shared, _) => t - shared,
    });
    let h = h.product::<Polynomial>().primitive();
    (h.degree() > 0).then(|| if roots.last().is_some_and(|root| root.1) { h } else { -h })
}
