//! The real points of one face: cheap arguments first, then linear programming, a parametrisation,
//! and last the strata of a set of positive dimension.

mod describe;
mod escape;
mod events;
mod finite;
mod rational;
mod simplify;
mod strata;

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::basic::traits::Zero;

use super::linear::Polyhedron;
use crate::answer::gate::meets;
use crate::answer::isolation::{Isolation, Stratum};
use crate::answer::{Location, Piece, Sample};
use crate::collecting::Collect;
use crate::control::PROOF_STEPS;
use crate::groebner::Ideal;
use crate::problem::{Conditions, Goal, Selection, support};
use crate::{Control, Error, Polynomial, Result};

pub(crate) use escape::Escape;

/// A system of at most this many terms is reduced in less time than a search takes to start.
const FEW_TERMS: usize = 60;

/// Each face gets the whole budget for proofs if there are at most this many, and else a part that
/// is at least its reciprocal. Many faces that all fail then waste less.
const FACES_AT_FULL_BUDGET: u64 = 16;

/// A set given by polynomial conditions, and its embedding in the problem's space.
#[derive(Clone, Debug)]
struct Region {
    /// For each variable, whether it is positive. The others are free.
    signed: Vec<bool>,
    equations: Vec<Polynomial>,
    nonnegative: Vec<Polynomial>,
    positive: Vec<Polynomial>,
    /// The problem's variables, which are affine in these and determine them.
    coordinates: Vec<Polynomial>,
    /// These variables in terms of the problem's. Each is one of those, or its distance to a bound.
    origins: Vec<Polynomial>,
    /// The problem's variables that linear equations have eliminated.
    eliminated: Vec<usize>,
}

/// What one face holds.
#[derive(Default)]
pub(crate) struct OnFace {
    /// Every isolated point, and a point of each component. For the least norm: candidates among
    /// which that is true of the minimisers.
    pub samples: Vec<Sample>,
    /// Whether "there is no other" rests on a modular computation.
    pub is_probable: bool,
    /// What stopped the proof that was insisted on. The samples are solutions all the same.
    pub stopped_by: Option<Error>,
}

struct FaceSolver<'a> {
    conditions: &'a Conditions<'a>,
    /// It holds the budget for proofs, and so knows whether all has been proved.
    control: &'a Control,
    /// Whether one point that is not isolated is all that is wanted.
    stops_at_continuum: bool,
    samples: Vec<Sample>,
    /// The equations, weak inequalities and strict ones of an infinite set, reduced.
    description: Option<[Vec<Polynomial>; 3]>,
    strata: Vec<Arc<Stratum>>,
}

/// A face that cheap arguments have not emptied.
pub(crate) struct Simplified<'a> {
    conditions: &'a Conditions<'a>,
    region: Region,
    is_reduced: bool,
}

impl OnFace {
    /// The pieces that its samples were taken from.
    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.samples.iter().filter_map(|sample| sample.piece.as_deref())
    }

    pub fn is_infinite(&self) -> bool {
        self.pieces().next().is_some()
    }
}

impl<'a> Simplified<'a> {
    /// `None` if the face holds no solution.
    pub fn new(conditions: &'a Conditions<'a>, control: &Control) -> Result<Option<Self>> {
        control.check()?;
        let region = Region::new(conditions);
        if region.is_affine() {
            return Ok(Some(Self { conditions, region, is_reduced: true }));
        }
        let Some(region) = region.simplified(control)? else { return Ok(None) };
        // Reducing a small system is cheap, and often shows that it is smaller still.
        let is_reduced =
            region.equations.iter().map(|e| e.terms().len()).sum::<usize>() <= FEW_TERMS;
        let region = if is_reduced { region.reduced(control)? } else { Some(region) };
        Ok(region.map(|region| Self { conditions, region, is_reduced }))
    }

    /// By the algebra.
    pub fn solve(self, goal: Goal, control: &Control) -> Result<OnFace> {
        let Self { conditions, region, is_reduced } = self;
        let region = if is_reduced { Some(region) } else { region.reduced(control)? };
        let Some(region) = region else { return Ok(OnFace::default()) };
        let run = |control: &Control| {
            let mut solver = FaceSolver::new(conditions, control);
            solver.settle(&region, goal)?;
            Ok(OnFace {
                is_probable: !control.wants_proof(),
                samples: solver.into_samples(),
                stopped_by: None,
            })
        };
        let faces = conditions.bounds.iter().map(|range| range.sides().len() as u64);
        let parts = faces.fold(1, u64::saturating_mul).div_ceil(FACES_AT_FULL_BUDGET);
        // The probable answer comes first, so that its points are there if a long proof is stopped.
        let found: OnFace =
            run(&control.with_proof_budget(PROOF_STEPS / parts.min(FACES_AT_FULL_BUDGET)))?;
        if found.is_probable && control.insists_on_proof {
            return run(control).or_else(|reason| Ok(OnFace { stopped_by: Some(reason), ..found }));
        }
        Ok(found)
    }
}

/// How certain it is that the face holds only finitely many solutions.
pub(crate) fn finiteness(conditions: &Conditions<'_>, control: &Control) -> Result<Isolation> {
    let run = |control: &Control| {
        let mut solver =
            FaceSolver { stops_at_continuum: true, ..FaceSolver::new(conditions, control) };
        solver.explore(Region::new(conditions), Goal::All)?;
        Ok(match (solver.is_done(Goal::All), control.wants_proof()) {
            (true, _) => Isolation::NotEstablished,
            (false, true) => Isolation::Proved,
            (false, false) => Isolation::Probable,
        })
    };
    match run(&control.with_proof_budget(PROOF_STEPS))? {
        Isolation::Probable if control.insists_on_proof => run(control),
        outcome => Ok(outcome),
    }
}

impl Region {
    /// Each inside variable becomes its distance to a bound, where it has one.
    fn new(conditions: &Conditions<'_>) -> Self {
        let mut coordinates = conditions.coordinates();
        let (mut signed, mut boxed, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        for i in support(&conditions.face) {
            let (x, y, bounds) =
                (Polynomial::variable(i), &mut coordinates[i], &conditions.bounds[i]);
            signed.push(bounds.lower().or(bounds.upper()).is_some());
            if let Some(lower) = bounds.lower() {
                *y += lower;
                boxed.extend(bounds.upper().map(|upper| upper - &*y));
                origins.push(x - lower);
            } else if let Some(upper) = bounds.upper() {
                *y = upper - &*y;
                origins.push(upper - x);
            } else {
                origins.push(x);
            }
        }
        let pull = |list: &[Polynomial]| list.iter().map(|p| p.after(&coordinates)).collect_vec();
        let (equations, nonnegative) =
            (pull(&conditions.equations), pull(&conditions.inequalities));
        boxed.extend(pull(&conditions.positive));

        Self {
            signed,
            equations,
            nonnegative,
            positive: boxed,
            coordinates,
            origins,
            eliminated: Vec::new(),
        }
    }

    fn variables(&self) -> usize {
        self.signed.len()
    }

    /// Everything that is positive on the region, its signed variables included.
    fn all_positive(&self) -> Vec<Polynomial> {
        let variables = (0..self.variables()).filter(|&i| self.signed[i]).map(Polynomial::variable);
        variables.chain(self.positive.iter().cloned()).collect_vec()
    }

    fn is_affine(&self) -> bool {
        self.equations
            .iter()
            .chain(&self.nonnegative)
            .chain(&self.positive)
            .all(|p| p.degree() <= 1)
    }

    fn ideal(&self, control: &Control) -> Ideal {
        Ideal::derived(self.equations.clone(), self.variables(), control)
    }

    fn with_equations(mut self, more: impl IntoIterator<Item = Polynomial>) -> Self {
        self.equations.extend(more);
        self
    }
}

impl<'a> FaceSolver<'a> {
    fn new(conditions: &'a Conditions<'a>, control: &'a Control) -> Self {
        let (samples, description, strata) = Default::default();
        Self { conditions, control, stops_at_continuum: false, samples, description, strata }
    }

    /// Those of positive dimension get their piece.
    fn into_samples(mut self) -> Vec<Sample> {
        if let Some(dimension) =
            self.samples.iter().map(|sample| sample.dimension).max().filter(|&d| d > 0)
        {
            let mut reduced = self.conditions.clone();
            if let Some(description) = self.description {
                [reduced.equations, reduced.inequalities, reduced.positive] = description;
            }
            let piece = Arc::new(Piece { strata: self.strata, ..Piece::new(&reduced, dimension) });
            let on_piece = self.samples.iter_mut().filter(|sample| sample.dimension > 0);
            on_piece.for_each(|sample| sample.piece = Some(Arc::clone(&piece)));
        }
        self.samples
    }

    fn is_done(&self, goal: Goal) -> bool {
        let mut samples = self.samples.iter();
        samples.any(|sample| goal == Goal::Any || (self.stops_at_continuum && sample.dimension > 0))
    }

    /// The face's equations as they were given, in the variables of `region`.
    fn own_equations(&self, region: &Region) -> impl Iterator<Item = Polynomial> {
        self.conditions.equations.iter().map(|equation| equation.after(&region.coordinates))
    }

    fn explore(&mut self, region: Region, goal: Goal) -> Result<()> {
        if self.is_done(goal) {
            return Ok(());
        } else if region.is_affine() {
            return self.polyhedron(&region, goal);
        }
        let Some(region) = region.simplified(self.control)? else { return Ok(()) };
        region.reduced(self.control)?.map_or(Ok(()), |region| self.settle(&region, goal))
    }

    /// A region that no cheap argument simplifies.
    fn settle(&mut self, region: &Region, goal: Goal) -> Result<()> {
        if region.is_affine() {
            return self.polyhedron(region, goal);
        }
        match self.finite(region) {
            Err(Error::NotZeroDimensional) => self.stratify(region.clone(), goal),
            outcome => outcome,
        }
    }

    /// What a goal minimises, if it is the norm or the cost.
    fn minimized(&self, region: &Region, goal: Goal) -> Option<Polynomial> {
        match goal {
            Goal::LeastNorm => Some(self.shown(region).iter().map(|x| x.pow(2)).sum()),
            Goal::Least => region.coordinates.last().cloned(),
            _ => None,
        }
    }

    /// The coordinates that a norm is taken over.
    fn shown<'r>(&self, region: &'r Region) -> &'r [Polynomial] {
        &region.coordinates[..self.conditions.shown]
    }

    fn polyhedron(&mut self, region: &Region, goal: Goal) -> Result<()> {
        let Region { equations, nonnegative, .. } = region;
        let positive = &region.all_positive();
        let polyhedron =
            Polyhedron { variables: region.variables(), equations, nonnegative, positive };
        let found = match polyhedron.interior(self.control)? {
            // A nearest point on the boundary belongs to another region, and is found there.
            Some((_, 1..)) if goal == Goal::LeastNorm => {
                polyhedron.nearest(self.shown(region), self.control)?.map(|point| (point, 0))
            }
            Some((point, 1..)) if goal == Goal::Least => {
                let cost = self.minimized(region, goal).unwrap_or_default();
                let Some(least) = polyhedron.infimum(&cost, &point, self.control)? else {
                    return Ok(());
                };
                return self.polyhedron(&region.clone().with_equations([cost - least]), Goal::All);
            }
            found => found,
        };
        let Some((point, dimension)) = found else { return Ok(()) };
        if self.own_equations(region).all(|equation| equation.at(&point) == Rational::ZERO) {
            self.admit(region, [Location::Rational(point)], dimension)?;
            if dimension > 0 {
                self.record_polyhedron(region, dimension)?;
            }
        }
        Ok(())
    }

    /// Keeps those roots of the face's equations that are in `region`. The face's own inequalities
    /// decide, so that no listed point rests on a modular step.
    fn admit(
        &mut self,
        region: &Region,
        roots: impl IntoIterator<Item = Location>,
        dimension: usize,
    ) -> Result<()> {
        let own =
            |list: &[Polynomial]| list.iter().map(|g| g.after(&region.coordinates)).collect_vec();
        let selection = Selection {
            equations: Vec::new(),
            nonnegative: own(&self.conditions.inequalities),
            positive: [region.all_positive(), own(&self.conditions.positive)].concat(),
        };
        let embedding = region.coordinates.iter().cloned().map(Arc::new).collect();
        for location in roots {
            if meets(&selection, &|g| location.value(g), self.control)? {
                self.samples.push(Sample::new(
                    location,
                    &embedding,
                    self.conditions.face.clone(),
                    dimension,
                ));
            }
        }
        Ok(())
    }
}
