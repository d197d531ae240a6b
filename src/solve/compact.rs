//! Finds the parametrisations that a compact representation is built from.

use std::sync::Arc;

use super::Solver;
use crate::answer::{Location, Sample};
use crate::collecting::Collect;
use crate::problem::Problem;
use crate::representation::{Chosen, Representation};
use crate::sorting::Arrange;
use crate::{Error, Result, parallel};

impl Solver<'_> {
    /// The compact representation of a valid problem. Only faces with a solution meet the algebra.
    pub fn compact(self, problem: &Arc<Problem>, is_minimal: bool) -> Result<Representation> {
        if !problem.is_algebraic() {
            return Err(Error::NotAlgebraic);
        }
        // What is lifted is only probable, so a long proof that no root is lost serves only an empty set.
        let thrifty = self.control.earning_nothing();
        let mut findings = Solver { control: &thrifty, ..self }.driver(problem).finish();
        let is_empty = findings.stop.is_none() && findings.samples().next().is_none();
        if is_empty && findings.proof.is_probable() {
            findings = self.driver(problem).finish();
        }
        if let Some(piece) = findings.samples().find_map(|sample| sample.piece.as_ref()) {
            let support =
                piece.support().into_iter().filter(|&i| i < problem.shown()).collect_vec();
            return Err(Error::InfinitelyManySolutions {
                names: problem.names_of(&support),
                support,
            });
        }
        findings.stop.take().map_or(Ok(()), |stop| Err(stop.reason))?;
        let mut samples = findings.samples().collect_vec();
        samples.arrange_by(|a, b| a.face.cmp(&b.face));
        let faces = samples.chunk_by(|a, b| a.face == b.face).collect_vec();
        let groups =
            parallel::try_map(&faces, |samples| self.groups(samples, problem, is_minimal))?
                .into_iter()
                .flatten()
                .collect_vec();
        let rational = samples.iter().filter_map(|sample| match &sample.location {
            Location::Rational(point) => {
                Some(sample.embedding[..problem.shown()].iter().map(|x| x.at(point)).collect_vec())
            }
            _ => None,
        });
        let mut compact = Representation::compact(
            &groups,
            rational.collect_vec(),
            problem.shown(),
            self.control,
        )?;
        // With no solution, nothing was lifted.
        compact.is_proved = findings.proof.is_whole()
            && !findings.proof.is_probable()
            && (self.control.insists_on_proof || samples.is_empty());
        Ok(compact)
    }

    /// The samples that are not held as fractions, by the parametrisation that each belongs to.
    fn groups(
        self,
        samples: &[&Sample],
        problem: &Problem,
        is_minimal: bool,
    ) -> Result<Vec<Chosen>> {
        let mut groups: Vec<Chosen> = Vec::new();
        for sample in samples {
            let embedding = sample.embedding.iter();
            let (point, mut coordinates): (_, Vec<_>) = match &sample.location {
                Location::Rational(_) => continue,
                Location::Algebraic(point) => {
                    (Arc::clone(point), embedding.map(|x| (**x).clone()).collect_vec())
                }
                Location::Elementary(_) => return Err(Error::NotAlgebraic),
                Location::Certified(root) => {
                    let (point, inner) = root.algebraic(self.control)?;
                    (point, embedding.map(|x| x.after(&inner)).collect_vec())
                }
            };
            let root = Arc::clone(&point.root);
            match groups.iter_mut().find(|group| Arc::ptr_eq(&group.among, &point.among)) {
                Some(group) => group.solutions.push(root),
                None => {
                    // A point whose distance to a bound is zero lies on another face.
                    let clearances = problem.conditions(sample.face.clone()).clearances();
                    let nonzero = clearances.iter().map(|c| c.after(&coordinates)).collect_vec();
                    coordinates.truncate(problem.shown());
                    groups.push(Chosen {
                        among: Arc::clone(&point.among),
                        solutions: vec![root],
                        coordinates,
                        nonzero,
                        is_minimal,
                    });
                }
            }
        }
        Ok(groups)
    }
}
