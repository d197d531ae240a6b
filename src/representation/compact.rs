//! The compact representation: one slack in place of 2n.
//!
//! On a face, a polynomial h(t) with a short rational root between each solution and a neighbouring
//! real root that is none is positive exactly at the solutions. Then t ± √h is real only there.

use std::sync::Arc;

use malachite::Rational;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use rayon::prelude::*;

use super::Representation;
use crate::real::Root;
use crate::shape::{Cover, Locus, Roots};
use crate::{Control, Polynomial, Result};

/// Some real points of a parametrisation.
pub(crate) struct Chosen {
    pub among: Arc<Roots>,
    pub solutions: Vec<Arc<Root>>,
    /// The problem's variables as functions of the points.
    pub coordinates: Vec<Polynomial>,
    /// Points where one of these vanishes belong to other faces.
    pub nonzero: Vec<Polynomial>,
}

impl Representation {
    pub(crate) fn compact(groups: &[Chosen], size: usize, control: &Control) -> Result<Self> {
        let factors =
            groups.iter().map(|g| g.among.points.locus().without_zeros_of(&g.nonzero, control));
        let factors = factors.collect::<Result<Vec<_>>>()?;
        let mut random = control.random(());
        let mut range = 2 * groups.len() as i64 + 2;
        loop {
            let covers = groups.iter().zip(&factors).map(|(group, factor)| {
                let t = Polynomial::variable(group.among.points.numerators.len());
                let radicand = group.sign_polynomial(factor, &t).map(|h| h * random.i64(1..range));
                let locus = Locus { points: &group.among.points, factor };
                Cover {
                    locus,
                    shift: t + random.i64(-range..range),
                    radicands: Vec::from_iter(radicand),
                }
            });
            let covers: Vec<_> = covers.collect();
            if Cover::separate(&covers, control)? {
                let parts = covers.par_iter().zip(groups).with_max_len(1);
                let parts =
                    parts.map(|(cover, group)| cover.parametrize(&group.coordinates, control));
                return Self::new(parts.collect::<Result<_>>()?, size, None, control);
            }
            range = range.saturating_mul(4);
        }
    }
}

impl Chosen {
    /// h, unless every real root of `factor` is a solution.
    fn sign_polynomial(&self, factor: &IntegerPolynomial, t: &Polynomial) -> Option<Polynomial> {
        let roots: Vec<_> = self.among.real.iter().filter(|root| root.is_root_of(factor)).collect();
        let is_solution =
            |root: &Arc<Root>| self.solutions.iter().any(|own| Arc::ptr_eq(own, root));
        let changes = roots.windows(2).filter(|pair| is_solution(pair[0]) != is_solution(pair[1]));
        let h = changes.map(|pair| match (&pair[0].isolating().1, &pair[1].isolating().0) {
            (low, high) if low < high => {
                t - Rational::simplest_rational_in_open_interval(low, high)
            }
            (shared, _) => t - shared,
        });
        let h = h.product::<Polynomial>().primitive();
        (h.degree() > 0)
            .then(|| if roots.last().is_some_and(|root| is_solution(root)) { h } else { -h })
    }
}
