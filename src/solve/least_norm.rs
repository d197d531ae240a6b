//! The solutions of least Euclidean norm, and the paper's Algorithm 2.
//!
//! ```
//! // The paper's running example has the one solution (1, 1).
//! let pcp: polycp::Pcp = "x: y - 1\ny: x - 1".parse()?;
//! assert_eq!(pcp.least_norm_solutions()?.points()[0].coordinates(), [1, 1]);
//!
//! let least = pcp.least_norm_representation()?;
//! let (t, point) = &least.minimizers()[0];
//! assert_eq!(point, &[1, 1]);
//! assert_eq!(least.phi().evaluate(&t.to_rational().unwrap()), 2);
//! # Ok::<(), polycp::Error>(())
//! ```

use malachite::Rational;
use malachite::base::polynomial::Polynomial as _;
use rayon::prelude::*;

use crate::poly::Univariate;
use crate::real::least;
use crate::real::to_the_end;
use crate::representation::Representation;
use crate::shape::Parametrization;
use crate::{Control, Polynomial, Real, Result};

/// A representation with φ = v1² + … + vn² modulo w. The least-norm solutions are the images of the
/// real roots of w at which φ is least.
#[derive(Clone, Debug, PartialEq)]
pub struct LeastNormRepresentation {
    pub(crate) representation: Representation,
    /// The same w, with φ as the one coordinate.
    phi: Parametrization,
}

impl LeastNormRepresentation {
    /// Algorithm 2, on the factors of w one at a time.
    pub(crate) fn new(representation: Representation, control: &Control) -> Result<Self> {
        let norm = [squared_norm(&representation)];
        let parts =
            representation.factors.par_iter().map(|factor| factor.locus().map(&norm, control));
        let phi = Parametrization::join(&parts.collect::<Result<Vec<_>>>()?, 1, control)?;
        Ok(Self { representation, phi })
    }

    /// The representation \[w, v1, …, vn\] of all solutions.
    pub fn representation(&self) -> &Representation {
        &self.representation
    }

    /// The numerator of φ over the representation's denominator.
    pub fn phi_numerator(&self) -> Univariate {
        let [theirs, own] =
            [&self.representation.whole, &self.phi].map(|p| p.denominator.leading_coefficient());
        Univariate::integral(self.phi.numerators[0].clone())
            * Rational::from_integers_ref(theirs, own)
    }

    /// φ as the paper's plain polynomial, which is far larger than its numerator.
    pub fn phi(&self) -> Univariate {
        to_the_end(|control| self.phi_with(control))
    }

    /// [`phi`](Self::phi), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn phi_with(&self, control: &Control) -> Result<Univariate> {
        Ok(self.phi.locus().polynomials(control)?.pop().unwrap_or_default())
    }

    /// Each real root of w at which φ is least, in increasing order, with its solution.
    pub fn minimizers(&self) -> Vec<(Real, Vec<Real>)> {
        to_the_end(|control| self.minimizers_with(control))
    }

    /// [`minimizers`](Self::minimizers), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn minimizers_with(&self, control: &Control) -> Result<Vec<(Real, Vec<Real>)>> {
        let mut functions = self.representation.coordinates();
        functions.push(squared_norm(&self.representation));
        let mut points = self.representation.at_real_roots(functions, control)?;
        let norms: Vec<_> = points.iter_mut().filter_map(|(_, values)| values.pop()).collect();
        Ok(points
            .into_iter()
            .zip(least(&norms, control)?)
            .filter_map(|(point, keep)| keep.then_some(point))
            .collect())
    }
}

fn squared_norm(representation: &Representation) -> Polynomial {
    representation.coordinates().iter().map(|x| x.pow(2)).sum()
}
