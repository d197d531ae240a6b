//! What an infinite region tells of its piece: reduced conditions, and strata.

use std::sync::Arc;

use super::{FaceSolver, Region};
use crate::answer::isolation::{Singular, Stratum};
use crate::collecting::Collect;
use crate::{Polynomial, Result};

/// Substituting dense equations into each other takes the cube of this, in slow steps. A larger
/// polyhedron keeps its conditions as they were given.
const REDUCED_VARIABLES: usize = 48;

impl FaceSolver<'_> {
    /// Takes the conditions of `region` for those of the piece, unless it has some already. Until
    /// it is first cut in two, a region is all of the face's solutions, so each cut calls this first.
    pub(super) fn describe(&mut self, region: &Region) {
        let strict = self.conditions.positive.iter();
        self.description.get_or_insert_with(|| {
            let positive = strict.map(|p| p.after(&region.coordinates)).collect_vec();
            [
                region.stated_equations(),
                region.stated(&region.nonnegative),
                region.stated(&positive),
            ]
        });
    }

    /// Notes an affine region with infinitely many points.
    pub(super) fn record_polyhedron(&mut self, region: &Region, dimension: usize) -> Result<()> {
        if self.description.is_none() {
            let is_small = region.variables() <= REDUCED_VARIABLES;
            let simpler = is_small.then(|| region.clone().simplified(self.control)).transpose()?;
            self.describe(simpler.flatten().as_ref().unwrap_or(region));
        }
        self.record_stratum(region, dimension, None);
        Ok(())
    }

    /// Notes the part of `region` where `minor` is not zero, which has this dimension throughout.
    pub(super) fn record_stratum(
        &mut self,
        region: &Region,
        dimension: usize,
        minor: Option<&Polynomial>,
    ) {
        let singular = minor.filter(|minor| minor.degree() > 0).map(|minor| {
            Singular::new(region.equations.clone(), minor.clone(), region.origins.clone())
        });
        self.strata.push(Arc::new(Stratum {
            equations: region.stated_equations(),
            nonnegative: region.stated(&region.nonnegative),
            positive: region.stated(&region.all_positive()),
            codimension: crate::problem::support(&self.conditions.face).len() - dimension,
            singular,
        }));
    }
}

impl Region {
    /// The same polynomials in the problem's variables.
    fn stated(&self, polynomials: &[Polynomial]) -> Vec<Polynomial> {
        polynomials.iter().map(|p| p.after(&self.origins)).collect_vec()
    }

    /// Its equations in the problem's variables, after the linear ones that eliminated some.
    fn stated_equations(&self) -> Vec<Polynomial> {
        let linear = self
            .eliminated
            .iter()
            .map(|&i| Polynomial::variable(i) - self.coordinates[i].after(&self.origins));
        linear.chain(self.stated(&self.equations)).collect_vec()
    }
}
