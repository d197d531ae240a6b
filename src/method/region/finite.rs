//! Regions with finitely many complex points, and those whose roots a search has found.

use std::sync::Arc;

use malachite::Rational;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{FaceSolver, OnFace, Region, Simplified};
use crate::answer::gate::meets;
use crate::answer::{FaceAlgebra, Location};
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::interval::IsolatedRoot;
use crate::poly::integer;
use crate::problem::{Definite, Problem, Selection};
use crate::shape::{Parametrization, all_verified_roots};
use crate::{Bounds, Control, Polynomial, Result, Side};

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
        let own = self.own_equations(region).collect_vec();
        let found = all_verified_roots(ideal, ideal.variables - region.variables(), &own)?;
        Location::real_points(found.points, &own, self.control)
    }
}

impl Simplified<'_> {
    /// A square system, with side conditions, among whose roots strictly inside its bounds are all
    /// the solutions; if there is one that is worth a search.
    pub fn square(&self) -> Option<Problem> {
        let (region, count) = (&self.region, self.region.variables());
        let (square, surplus) = region
            .equations
            .split_at_checked(count)
            .filter(|_| count > 1 && !region.is_affine())?;
        let selection = Selection {
            equations: surplus.to_vec(),
            nonnegative: region.nonnegative.clone(),
            positive: region.positive.clone(),
        };
        let bounds = (0..count).map(|i| region.range(i)).collect_vec();
        Some(Problem { functions: square.to_vec(), bounds, selection, ..Problem::default() })
    }

    /// The solutions, from all those roots of its [`square`](Self::square).
    pub fn among(
        &self,
        square: &Problem,
        roots: Vec<Arc<dyn IsolatedRoot>>,
        control: &Control,
    ) -> Result<OnFace> {
        let inside = vec![Side::Inside; square.size()];
        let algebra = Arc::new(FaceAlgebra::new(
            square.functions[..].into(),
            square.bounds[..].into(),
            inside,
        ));
        let mut solver = FaceSolver::new(self.conditions, control);
        let mut locations = Vec::new();
        for location in roots.into_iter().map(|root| Location::Certified(algebra.locate(root))) {
            if meets(&square.selection, &|g| location.value(g), control)? {
                locations.push(location);
            }
        }
        solver.admit(&self.region, locations, 0)?;
        Ok(OnFace { samples: solver.samples, ..OnFace::default() })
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
