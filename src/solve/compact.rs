//! Finds the parametrisations that a compact representation is built from.

use std::sync::Arc;

use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;
use rayon::prelude::*;

use super::Solver;
use super::location::{Location, Sample};
use crate::problem::Problem;
use crate::representation::{Chosen, Representation};
use crate::shape::{AlgebraicPoint, Parametrization, Roots};
use crate::{Control, Error, Polynomial, Result};

impl Solver<'_> {
    /// The compact representation of a valid problem. Only faces with a solution meet the algebra.
    pub fn compact(self, problem: &Problem) -> Result<Representation> {
        let findings = self.block(problem);
        if let Some(piece) = findings.pieces.first() {
            let support = piece.support();
            return Err(Error::InfinitelyManySolutions {
                names: problem.names_of(&support),
                support,
            });
        }
        findings.stopped_by.map_or(Ok(()), Err)?;
        let mut samples: Vec<_> = findings.samples.iter().map(|(sample, _)| sample).collect();
        samples.sort_by(|a, b| a.face.cmp(&b.face));
        let faces = samples.par_chunk_by(|a, b| a.face == b.face).map(|samples| {
            let mut groups: Vec<Chosen> = Vec::new();
            for sample in samples {
                let (point, coordinates) = algebraic(sample, self.control)?;
                match groups.iter_mut().find(|group| Arc::ptr_eq(&group.among, &point.among)) {
                    Some(group) => group.solutions.push(Arc::clone(&point.root)),
                    None => {
                        let clearances = problem.conditions(sample.face.clone()).clearances();
                        groups.push(Chosen {
                            among: Arc::clone(&point.among),
                            solutions: vec![Arc::clone(&point.root)],
                            nonzero: clearances.iter().map(|c| c.after(&coordinates)).collect(),
                            coordinates,
                        });
                    }
                }
            }
            Ok(groups)
        });
        let groups: Vec<_> = faces.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        Representation::compact(&groups, problem.size(), self.control)
    }
}

/// The sample as a point of a parametrisation, and its coordinates as functions there.
fn algebraic(sample: &Sample, control: &Control) -> Result<(Arc<AlgebraicPoint>, Vec<Polynomial>)> {
    let embedding = sample.embedding.iter();
    Ok(match &sample.location {
        Location::Algebraic(point) => {
            (Arc::clone(point), embedding.map(|x| (**x).clone()).collect())
        }
        Location::Certified(root) => {
            let (point, inner) = root.algebraic(control)?;
            (point, embedding.map(|x| x.after(&inner)).collect())
        }
        Location::Rational(point) => {
            let origin = Roots::new(Parametrization::of_roots(IntegerPolynomial::x()), control)?;
            let root = origin.into_points().next().ok_or(Error::NotZeroDimensional)?;
            (Arc::new(root), embedding.map(|x| x.at(point).into()).collect())
        }
    })
}
