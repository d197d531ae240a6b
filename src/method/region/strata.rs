//! Regions of positive complex dimension, cut into smooth strata that are sampled one by one.
//! docs/proofs/infinite-sets.md shows that nothing is missed.

use super::rational::RationalGraph;
use super::{FaceSolver, Region};
use crate::answer::Location;
use crate::collecting::Collect;
use crate::control::Random;
use crate::groebner::{GroebnerBasis, Ideal};
use crate::order::Order;
use crate::problem::{Definite, Goal};
use crate::{Control, Error, Polynomial, Result};

/// A gcd cannot be stopped, and takes some milliseconds for a dense polynomial of this many terms.
const DENSE_TERMS: f64 = 5_000.0;

/// Where `minor` is not zero, the variety is smooth and these fields span its tangent space.
struct TangentFrame {
    minor: Polynomial,
    tangents: Vec<Vec<Polynomial>>,
}

impl FaceSolver<'_> {
    pub(super) fn stratify(&mut self, mut region: Region, goal: Goal) -> Result<()> {
        let ideal = region.ideal(self.control);
        let basis = ideal.groebner_basis(Order::Grevlex)?;
        let is_definite = |p: &Polynomial| matches!(region.definite(p), Definite::Strictly(_));
        if basis.polynomials().iter().any(is_definite) {
            return Ok(());
        }
        let gained = self.implied_equations(&region, &ideal, &basis)?;
        if !gained.is_empty() {
            return self.explore(region.with_equations(gained), goal);
        }
        if region.reduce_inequalities(&basis, self.control)? {
            return self.explore(region, goal);
        }
        if basis.polynomials().len() < region.equations.len() {
            region.equations = basis.polynomials().iter().map(Polynomial::primitive).collect_vec();
        }
        self.describe(&region);

        if let Some(inequality) = region.nonnegative.pop() {
            let mut inactive = region.clone();
            inactive.positive.push(inequality.clone());
            self.explore(inactive, goal)?;
            return self.explore(region.with_equations([inequality]), goal);
        }
        let frame = TangentFrame::new(&region, &basis, self.control)?;
        let mut rest = vec![frame.minor.clone()];
        if let Some(function) = self.minimized(&region, goal) {
            self.critical_points_of(&function, &region, &basis, &frame)?;
        } else if !self.sample(&region, &basis, &frame)? {
            rest.extend(region.gradient_unless_smooth(&frame.minor));
        }
        self.explore(region.with_equations(rest), goal)
    }

    /// Equations that hold on the region and make it simpler: linear ones of the basis, or else
    /// those that leave out the components on which a positive polynomial vanishes.
    fn implied_equations(
        &self,
        region: &Region,
        ideal: &Ideal,
        basis: &GroebnerBasis,
    ) -> Result<Vec<Polynomial>> {
        let linear = basis.polynomials().iter().filter(|p| p.degree() == 1);
        let mut gained = linear.cloned().collect_vec();
        for positive in region.all_positive() {
            if !gained.is_empty() || ideal.generators.is_empty() {
                break;
            }
            for generator in ideal.saturated(&positive)?.generators {
                if !basis.reduce(&generator, self.control)?.is_zero() {
                    gained.push(generator);
                }
            }
        }
        Ok(gained)
    }

    /// A point in each connected component of the frame's part of the region: the critical points
    /// of a function that grows without bound towards infinity and towards every boundary.
    /// Returns whether there is any.
    fn sample(
        &mut self,
        region: &Region,
        basis: &GroebnerBasis,
        frame: &TangentFrame,
    ) -> Result<bool> {
        let mut barriers = region.all_positive();
        barriers.extend((frame.minor.degree() > 0).then(|| frame.minor.clone()));
        barriers.iter_mut().for_each(|barrier| *barrier = barrier.cheaply_square_free());
        let points = self.critical_points_of_barrier(region, basis, frame, &barriers)?;
        let (known, dimension) = (self.samples.len(), frame.tangents.len());
        let equations = region.equations.iter().chain(basis.polynomials());
        let graph = RationalGraph::new(equations, region.variables(), dimension);
        for mut point in points {
            if let Some(graph) = &graph
                && let Some(near) = graph.neighbour(&point, &barriers, self.control)?
                && self.own_equations(region).all(|equation| equation.at(&near) == 0)
            {
                point = Location::Rational(near);
            }
            self.admit(region, [point], dimension)?;
        }
        if self.samples.len() > known && dimension > 0 {
            self.record_stratum(region, dimension, Some(&frame.minor));
        }
        Ok(self.samples.len() > known)
    }

    fn critical_points_of_barrier(
        &self,
        region: &Region,
        basis: &GroebnerBasis,
        frame: &TangentFrame,
        barriers: &[Polynomial],
    ) -> Result<Vec<Location>> {
        let shifted = |p: &Polynomial| p.renamed(|i| i + barriers.len());
        // The first variables of this ideal are the reciprocals of the barriers.
        let localized = basis.ideal(self.control).localized(barriers);
        // A fixed stream keeps the samples independent of the seed.
        let (mut random, mut range) = (Random::new(0, ()), 16);
        loop {
            let growth = (0..region.variables()).map(|i| {
                let (x, slope) = (Polynomial::variable(i), random.i64(1..range));
                if region.signed[i] { x * slope } else { x.pow(2) + x * slope }
            });
            let growth: Polynomial = growth.sum();
            let mut critical = Vec::new();
            for tangent in &frame.tangents {
                let along = |p: &Polynomial| {
                    Result::<_>::Ok(shifted(&basis.reduce(&derivative(p, tangent), self.control)?))
                };
                let mut equation = along(&growth)?;
                for (j, barrier) in barriers.iter().enumerate() {
                    equation -= Polynomial::variable(j) * along(barrier)?;
                }
                critical.push(equation);
            }
            match self.roots(region, &localized.plus(critical)) {
                Err(Error::NotZeroDimensional) => range = range.saturating_mul(2),
                outcome => return outcome,
            }
        }
    }

    fn critical_points_of(
        &mut self,
        function: &Polynomial,
        region: &Region,
        basis: &GroebnerBasis,
        frame: &TangentFrame,
    ) -> Result<()> {
        let equations = frame
            .tangents
            .iter()
            .map(|tangent| basis.reduce(&derivative(function, tangent), self.control));
        let critical: Ideal = basis.ideal(self.control).plus(equations.try_collect_vec()?);
        match self.roots(region, &critical.localized(std::slice::from_ref(&frame.minor))) {
            // The function is constant on each component of its critical set, so any sample will do.
            Err(Error::NotZeroDimensional) => {
                let closure = critical.saturated(&frame.minor)?.generators;
                self.explore(region.clone().with_equations(closure), Goal::All)
            }
            points => self.admit(region, points?, 0),
        }
    }
}

impl Region {
    /// More equations for a region on which `minor` vanishes throughout. At a smooth real point of
    /// a hypersurface the two would share a factor, so if they do not, the whole gradient vanishes.
    /// That takes a sum of squares to its terms in one step.
    fn gradient_unless_smooth(&self, minor: &Polynomial) -> Vec<Polynomial> {
        match &self.equations[..] {
            [only] if minor.degree() > 0 && has_no_common_factor(only, minor) => {
                only.occurring().into_iter().map(|i| only.derivative(i)).collect_vec()
            }
            _ => Vec::new(),
        }
    }

    /// Replaces each weak inequality by its remainder, and divides it by the positive polynomials,
    /// where that lowers its degree. One that is in the ideal goes. Returns whether any changed.
    fn reduce_inequalities(&mut self, basis: &GroebnerBasis, control: &Control) -> Result<bool> {
        let mut has_changed = false;
        for inequality in &mut self.nonnegative {
            let remainder = basis.reduce(inequality, control)?;
            let forms = [&*inequality, &remainder].into_iter();
            let quotients =
                forms.flat_map(|p| self.positive.iter().filter_map(|q| p.checked_div(q)));
            let lowest = quotients.chain([remainder.clone()]).min_by_key(Polynomial::degree);
            if let Some(lower) = lowest.filter(|p| p.degree() < inequality.degree()) {
                (*inequality, has_changed) = (lower, true);
            }
        }
        Ok(has_changed)
    }
}

impl TangentFrame {
    /// Bareiss's elimination on the Jacobian, for as long as a pivot lies outside the ideal.
    fn new(region: &Region, basis: &GroebnerBasis, control: &Control) -> Result<Self> {
        let count = region.variables();
        let unit = |k: usize| (0..count).map(|i| Polynomial::constant(i == k)).collect_vec();
        let mut tangents: Vec<Vec<_>> = (0..count).map(unit).collect_vec();
        let (mut determinant, mut minor) = (Polynomial::constant(1), Polynomial::constant(1));
        loop {
            let mut pivots = Vec::new();
            for generator in region.equations.iter().chain(basis.polynomials()) {
                for (k, tangent) in tangents.iter().enumerate() {
                    let pivot = derivative(generator, tangent);
                    let reduced = basis.reduce(&pivot, control)?;
                    if !reduced.is_zero() {
                        pivots
                            .extend([pivot, reduced].map(|p| (region.stripped(&p), generator, k)));
                    }
                }
            }
            // A pivot with no zero in the region leaves nothing for a smaller stratum.
            let can_vanish = |p: &Polynomial| !matches!(region.definite(p), Definite::Strictly(_));
            let simplest = pivots
                .into_iter()
                .min_by_key(|(p, ..)| (can_vanish(p), p.degree(), p.terms().len()));
            let Some((pivot, generator, k)) = simplest else {
                return Ok(Self { minor: minor.cheaply_square_free(), tangents });
            };
            let leaving = tangents.remove(k);
            let next = derivative(generator, &leaving);
            for tangent in &mut tangents {
                let slope = derivative(generator, tangent);
                for (entry, other) in tangent.iter_mut().zip(&leaving) {
                    control.check()?;
                    *entry = Polynomial::bareiss([&next, entry], [&slope, other], &determinant);
                }
            }
            (determinant, minor) = (next, pivot);
        }
    }
}

/// A yes is exact. Polynomials whose gcd would be costly get a no.
fn has_no_common_factor(a: &Polynomial, b: &Polynomial) -> bool {
    let size: f64 = a.occurring().into_iter().map(|i| f64::from(a.degree_in(i)) + 1.0).product();
    size <= DENSE_TERMS && a.gcd(b).degree() == 0
}

/// The derivative of `polynomial` along a vector field.
fn derivative(polynomial: &Polynomial, field: &[Polynomial]) -> Polynomial {
    field
        .iter()
        .enumerate()
        .filter(|(_, v)| !v.is_zero())
        .map(|(i, v)| polynomial.derivative(i) * v)
        .sum()
}
