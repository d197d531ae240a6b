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
//! assert_eq!(least.minimizers_with(&polycp::Control::new())?, least.minimizers());
//! assert_eq!(least.phi_with(&polycp::Control::new())?, least.phi());
//! let d = least.representation().denominator();
//! assert!((least.phi() * d - least.phi_numerator()).div_rem(&least.representation().w())?.1.is_zero());
//! assert_eq!(least.phi().evaluate(&t.to_rational().unwrap()), 2);
//! # Ok::<(), polycp::Error>(())
//! ```

use std::fmt;
use std::sync::Arc;

use malachite::Rational;
use malachite::base::polynomial::Polynomial as _;

use super::below::point_below;
use super::findings::Findings;
use super::{Driver, Piece, Solver};
use crate::collecting::Collect;
use crate::poly::Univariate;
use crate::problem::{Goal, Problem};
use crate::real::{least, to_the_end};
use crate::representation::Representation;
use crate::shape::Parametrization;
use crate::{Control, Error, Polynomial, Real, Result, parallel};

/// A representation with φ = v1² + … + vn² modulo w. The least-norm solutions are the images of the
/// real roots of w at which φ is least. Printing gives a summary. The [module's example](self) shows
/// the methods.
#[derive(Clone, Debug, PartialEq)]
pub struct LeastNormRepresentation {
    pub(crate) representation: Representation,
    /// The same w, with φ as the one coordinate.
    phi: Parametrization,
}

impl LeastNormRepresentation {
    /// Algorithm 2, on the factors of w one at a time.
    pub(crate) fn new(representation: Representation, control: &Control) -> Result<Self> {
        let (norm, control) = ([squared_norm(&representation)], &representation.insisting(control));
        let parts = parallel::try_map(representation.factors(), |factor| {
            factor.locus().map(&norm, control)
        });
        let phi = Parametrization::join(&parts?, 1, control)?;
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
        Ok(self
            .phi
            .locus()
            .polynomials(&self.representation.insisting(control))?
            .pop()
            .unwrap_or_default())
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
        let norms = points.iter_mut().filter_map(|(_, values)| values.pop()).collect_vec();
        Ok(points
            .into_iter()
            .zip(least(&norms, control)?)
            .filter_map(|(point, keep)| keep.then_some(point))
            .collect_vec())
    }
}

impl fmt::Display for LeastNormRepresentation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nφ  = ({}) / d", self.representation, self.phi_numerator().summary())
    }
}

fn squared_norm(representation: &Representation) -> Polynomial {
    representation.coordinates().iter().map(|x| x.pow(2)).sum()
}

/// The candidates for the least norm, from `all` the solutions of a problem whose set may be open.
pub(super) fn nearest_of_open_set(solver: Solver<'_>, mut all: Findings) -> Findings {
    if !all.is_infinite() || all.stop.is_some() {
        all.goal = Goal::LeastNorm;
        return all;
    }
    let (solver, pieces) = (Solver { is_job: false, ..solver }, all.pieces());
    let mut findings = Driver::new(solver, &all.problem).finish();
    findings.proof.doubt(all.proof.is_probable());
    findings.glimpsed.extend(all.points);
    if let Err(reason) = check_attained(solver, &all.problem, &pieces, &mut findings) {
        findings.abandon(reason);
    }
    findings
}

/// Fails unless the nearest of `findings` are as near as every point of `pieces`. Each point of a
/// finite face is among the findings already.
fn check_attained(
    solver: Solver<'_>,
    problem: &Problem,
    pieces: &[Piece],
    findings: &mut Findings,
) -> Result<()> {
    findings.keep_optimal(solver.control)?;
    if findings.stop.is_some() {
        return Ok(());
    } else if !problem.is_algebraic() {
        return Err(Error::NotAlgebraic);
    }
    let norm: Polynomial = (0..problem.shown()).map(|i| Polynomial::variable(i).pow(2)).sum();
    let best = findings.samples().next().map(|best| best.value(&Arc::new(norm.clone())));
    for piece in pieces {
        if point_below(
            solver,
            &problem.conditions(piece.sides.clone()),
            &norm,
            best.as_ref(),
            &mut findings.proof,
        )?
        .is_some()
        {
            (findings.points, findings.glimpsed) = Default::default();
            return Err(Error::Invalid("no solution has the least norm: the norm falls towards a point that a strict side \
                 condition or a quotient excludes".into()));
        }
    }
    Ok(())
}
