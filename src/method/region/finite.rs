//! Regions with finitely many complex points, and those that search settles.

use std::sync::Arc;

use malachite::Rational;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{FaceSolver, Region};
use crate::answer::{FaceAlgebra, Location};
use crate::groebner::Ideal;
use crate::method::{Search, Searcher};
use crate::poly::integer;
use crate::problem::{Definite, Goal};
use crate::shape::{Parametrization, all_verified_roots};
use crate::{Bounds, Polynomial, Result, Side};

impl FaceSolver<'_> {
    /// Fails with `NotZeroDimensional` if the equations have infinitely many complex roots.
    pub(super) fn finite(&mut self, region: &Region) -> Result<()> {
        if region.variables() == 1 && !region.equations.is_empty() {
            // Equations that a modular step has added are no proof: the face's own join them.
            let own = self.own_equations(region);
            let all = region.equations.iter().cloned().chain(own).map(|e| e.dense());
            let common =
                all.fold(IntegerPolynomial::default(), |g, e| integer::gcd(&g, e.numerator()));
            crate::limits::ROOTS.check(integer::degree(&common))?;
            let points = Parametrization::of_roots(integer::square_free_part(&common));
            return self.admit(region, Location::real_points(points, &[], self.control)?, 0);
        }
        let points = self.roots(region, &region.ideal(self.control))?;
        self.admit(region, points, 0)
    }

    /// The real roots of `ideal`, whose last variables are the region's.
    pub(super) fn roots(&self, region: &Region, ideal: &Ideal) -> Result<Vec<Location>> {
        let own: Vec<_> = self.own_equations(region).collect();
        let found = all_verified_roots(ideal, ideal.variables - region.variables(), &own)?;
        Location::real_points(found.points, &own, self.control)
    }

    /// Whether certified search settles the region.
    pub(super) fn search(&mut self, region: &Region, searcher: Option<Searcher>) -> Result<bool> {
        let Some(searcher) = searcher else { return Ok(false) };
        let count = region.variables();
        let Some((square, surplus)) =
            region.equations.split_at_checked(count).filter(|_| count > 1)
        else {
            return Ok(false);
        };
        let both_ways = surplus.iter().flat_map(|e| [e.clone(), -e]);
        let inequalities: Vec<_> =
            region.nonnegative.iter().chain(&region.positive).cloned().chain(both_ways).collect();
        let bounds: Vec<_> = (0..count).map(|i| region.range(i)).collect();
        let search = Search {
            functions: square,
            bounds: &bounds,
            interior: true,
            inequalities: &inequalities,
            goal: Goal::All,
        };
        let outcome = searcher(search, self.control);
        outcome.stopped_by.map_or(Ok(()), Err)?;
        if !outcome.unsettled.is_empty() {
            return Ok(false);
        }
        let algebra =
            Arc::new(FaceAlgebra::new(square.into(), bounds.into(), vec![Side::Inside; count]));
        let roots = outcome.roots.into_iter().map(|root| Location::Certified(algebra.locate(root)));
        self.admit(region, roots, 0)?;
        Ok(true)
    }
}

impl Region {
    /// Open bounds on one variable. A positive c - Σ a_i x_i bounds each x_i, as in a simplex.
    fn range(&self, variable: usize) -> Bounds {
        if !self.signed[variable] {
            return Bounds::free();
        }
        let caps = self.positive.iter().filter(|p| p.degree() == 1).filter_map(|p| {
            let (constant, slope) = (p.constant_term(), p.derivative(variable).constant_term());
            let rest: Polynomial = p - &constant;
            let falls =
                matches!(self.definite(&-rest), Definite::Strictly(std::cmp::Ordering::Greater));
            (falls && slope < 0 && constant > 0).then(|| -constant / slope)
        });
        Bounds { lower: Some(Rational::default()), upper: caps.min() }
    }
}
