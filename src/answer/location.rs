//! Exact points, in the ways that they are found.

use std::collections::HashMap;
use std::sync::Arc;

use malachite::Rational;

use super::isolation::Isolation;
use super::relations::choose_square;
use super::square::DENSE_UNKNOWNS;
use super::{Certified, ElementaryRoot, FaceAlgebra, Piece};
use crate::collecting::Collect;
use crate::interval::{Ball, Interval, has_full_rank};
use crate::problem::Face;
use crate::real::Point;
use crate::shape::{AlgebraicPoint, Parametrization, Roots};
use crate::{Control, Polynomial, Real, Result};

/// Up to this many complex points, a polynomial for a coordinate takes a millisecond or so.
const CHEAP_DEGREE: usize = 16;

/// The precision at which a root is seen to be regular.
const RANK_BITS: u64 = 128;

#[derive(Clone)]
pub(crate) enum Location {
    Rational(Vec<Rational>),
    Algebraic(Arc<AlgebraicPoint>),
    Certified(Arc<Certified>),
    Elementary(Arc<ElementaryRoot>),
}

/// The problem's variables as functions of a location's coordinates.
pub(crate) type Embedding = Arc<[Arc<Polynomial>]>;

/// A point that a method offers to the gate.
#[derive(Clone)]
pub(crate) struct Sample {
    pub location: Location,
    pub embedding: Embedding,
    pub coordinates: Vec<Real>,
    pub face: Face,
    /// Of the stratum that it was taken from.
    pub dimension: usize,
    /// The continuum that it was taken from, if any.
    pub piece: Option<Arc<Piece>>,
    /// Whether it is isolated, if its finder knows.
    pub isolation: Option<Isolation>,
    /// Whether the location has the problem's own coordinates.
    is_whole: bool,
}

impl Location {
    /// The real ones among `points`, which are proved to be roots of `equations`. Among many, each
    /// regular root also gets a certificate, by which ties between them are decided far sooner.
    pub fn real_points(
        points: Parametrization,
        equations: &[Polynomial],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let unknowns = (0..points.numerators.len()).collect_vec();
        let is_dear =
            points.degree() > CHEAP_DEGREE && (2..=DENSE_UNKNOWNS).contains(&unknowns.len());
        let mut systems = HashMap::new();
        let mut certify = |point: &Arc<AlgebraicPoint>| -> Result<_> {
            let near = point.enclose(RANK_BITS, control)?;
            let Some([chosen, _]) = choose_square(equations.to_vec(), &near, control)? else {
                return Ok(None);
            };
            if !has_full_rank(&chosen, &unknowns, &near, RANK_BITS, control)? {
                return Ok(None);
            }
            let system = systems
                .entry(chosen)
                .or_insert_with_key(|chosen| Arc::new(FaceAlgebra::free(chosen.clone())));
            let found = system.certify_around(&**point, &unknowns, control)?;
            Ok(found.map(|(_, root)| root.with_algebraic(point)))
        };
        let locations = Roots::new(points, control)?.into_points().map(Arc::new).map(|point| {
            let root = if is_dear { certify(&point)? } else { None };
            Ok(root.map_or(Self::Algebraic(point), Self::Certified))
        });
        locations.try_collect_vec()
    }

    /// Close doubles around the coordinates of a root, which also shows that its refinement works.
    pub fn sharpen(&self) -> Result<Vec<Interval>> {
        match self {
            Self::Certified(point) => point.sharpen(&Control::new()).map(<[_]>::to_vec),
            Self::Elementary(point) => Ok(point
                .enclose(f64::MANTISSA_DIGITS.into(), &Control::new())?
                .iter()
                .map(Ball::doubles)
                .collect_vec()),
            _ => Ok(Vec::new()),
        }
    }

    pub fn value(&self, function: &Arc<Polynomial>) -> Real {
        match self {
            Self::Rational(point) => function.at(point).into(),
            Self::Algebraic(point) => Real::value(point.clone(), Arc::clone(function)),
            Self::Certified(point) => Real::value(point.clone(), Arc::clone(function)),
            Self::Elementary(point) => Real::value(point.clone(), Arc::clone(function)),
        }
    }
}

impl Sample {
    pub fn new(location: Location, embedding: &Embedding, face: Face, dimension: usize) -> Self {
        let coordinates = embedding.iter().map(|x| location.value(x)).collect_vec();
        Self {
            location,
            embedding: Arc::clone(embedding),
            coordinates,
            face,
            dimension,
            piece: None,
            isolation: None,
            is_whole: false,
        }
    }

    pub fn rational(point: &[Rational], face: Face) -> Self {
        let embedding = point.iter().map(|x| Arc::new(x.clone().into())).collect();
        Self::new(Location::Rational(Vec::new()), &embedding, face, 0)
    }

    /// Doubles around each coordinate.
    pub fn enclosure(&self, control: &Control) -> Result<Vec<Interval>> {
        enclosure(&self.coordinates, control)
    }

    /// Bounds on each coordinate that refine no root.
    pub(super) fn known_ranges(&self, control: &Control) -> Result<Vec<Interval>> {
        let ranges = match &self.location {
            Location::Certified(point) => point.known_ranges(),
            Location::Elementary(point) => point.known_ranges(),
            _ => return self.enclosure(control),
        };
        let range = |x: &Arc<Polynomial>| {
            x.as_variable().map_or_else(|| Interval::evaluate(x, |i| ranges[i]), |i| ranges[i])
        };
        Ok(self.embedding.iter().map(range).collect_vec())
    }

    /// An isolated point whose location has the problem's own coordinates.
    pub fn whole(location: Location, embedding: &Embedding, face: Face) -> Self {
        Self { is_whole: true, ..Self::new(location, embedding, face, 0) }
    }

    /// The value of a function of the problem's variables.
    pub fn value(&self, function: &Arc<Polynomial>) -> Real {
        if self.is_whole {
            return self.location.value(function);
        }
        let rest = function.specialize(|i| self.coordinates[i].known_rational());
        self.location.value(&Arc::new(rest.compose(|i| (*self.embedding[i]).clone())))
    }
}

pub(super) fn enclosure(point: &[Real], control: &Control) -> Result<Vec<Interval>> {
    point
        .iter()
        .map(|x| x.doubles(control).map(|(low, high)| Interval { low, high }))
        .try_collect_vec()
}
