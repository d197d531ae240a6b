//! Roots that a certificate has isolated. Their face is solved by algebra only if a question needs
//! that, and nothing else answers it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use malachite::integer_polynomial::IntegerPolynomial;

use super::FaceAlgebra;
use super::relations::Reduction;
use super::square::{DENSE_UNKNOWNS, renumber};
use crate::collecting::Collect;
use crate::interval::{Ball, DOUBLE_BITS, Interval, IsolatedRoot, newton_step};
use crate::real::{Effort, Height, Images, Point, Real, SHORT_FRACTION, address, looks_rational};
use crate::shape::AlgebraicPoint;
use crate::{Control, Error, Polynomial, Rational, Result, limits};

/// A root refines itself at a linear rate, which past this many bits loses to Newton's quadratic one.
const LINEAR_BITS: u64 = 1024;

/// About the bits that each step of that linear refinement gains.
const BITS_PER_STEP: f64 = 40.0;

/// Where the algebra is done already, precision is the better way only for this share of the work.
const HANDICAP: f64 = 64.0;

/// The algebra of a face with this Bézout number takes a few hundredths of a second.
const CHEAP_BEZOUT: f64 = 64.0;

/// The most unknowns of a face whose algebra is tried for the sake of a digit.
const PRINTED_UNKNOWNS: usize = 12;

/// A point of the algebra that still cannot be placed at this precision is not the certified one.
const MOST_MATCHING_BITS: u64 = 1 << 16;

/// Another point, held so that its address is not used again, and this one in terms of it.
type RelatedPoint = (Weak<dyn Point>, Option<Images>);

pub(crate) struct Certified {
    pub(super) root: Arc<dyn IsolatedRoot>,
    pub algebra: Arc<FaceAlgebra>,
    /// Around each coordinate, a few units in the last place apart.
    doubles: OnceLock<Vec<Interval>>,
    /// The finest enclosure so far, and its bits.
    best: Mutex<(u64, Arc<[Ball]>)>,
    /// Made when the first exact question comes, which for most roots is never.
    exact: OnceLock<Box<Exact>>,
}

/// What exact questions have found. No lock is held while an entry is computed, since a waiting
/// rayon thread could be handed work that needs the same lock.
#[derive(Default)]
struct Exact {
    reduction: OnceLock<Option<Reduction>>,
    /// The same root in some unknowns that as many equations hold alone.
    parts: Mutex<HashMap<Vec<usize>, Option<Arc<Certified>>>>,
    /// By the address of the other point.
    relations: Mutex<HashMap<usize, RelatedPoint>>,
    algebraic: OnceLock<Arc<AlgebraicPoint>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Certified {
    pub(super) fn new(root: Arc<dyn IsolatedRoot>, algebra: Arc<FaceAlgebra>) -> Self {
        Self {
            root,
            algebra,
            doubles: OnceLock::new(),
            best: Mutex::default(),
            exact: OnceLock::new(),
        }
    }

    /// Finds close doubles around each coordinate, which also shows that refinement works.
    pub fn sharpen(&self, control: &Control) -> Result<&[Interval]> {
        if let Some(known) = self.doubles.get() {
            return Ok(known);
        }
        // Only for a large point is refining again dearer than a few spare bits.
        let bits = if self.is_large() { DOUBLE_BITS } else { f64::MANTISSA_DIGITS.into() };
        let balls = self.root.enclose(bits, control)?;
        let doubles = balls.iter().map(Ball::doubles);
        Ok(self.doubles.get_or_init(|| doubles.collect_vec()))
    }

    /// The closest bounds on the coordinates that are at hand.
    pub(super) fn known_ranges(&self) -> &[Interval] {
        self.doubles.get().map_or(self.root.enclosure(), |doubles| doubles)
    }

    fn exact(&self) -> &Exact {
        self.exact.get_or_init(Box::default)
    }

    /// With the same point in a parametrisation that is at hand, so that no other is computed.
    pub(super) fn with_algebraic(self: Arc<Self>, point: &Arc<AlgebraicPoint>) -> Arc<Self> {
        self.exact().algebraic.get_or_init(|| Arc::clone(point));
        self
    }

    fn has_algebra(&self) -> bool {
        self.exact().algebraic.get().is_some()
    }

    /// The same point in its face's parametrisation, and this one's coordinates as functions there.
    pub fn algebraic(&self, control: &Control) -> Result<(Arc<AlgebraicPoint>, Vec<Polynomial>)> {
        let (coordinates, known) = (self.algebra.coordinates(), &self.exact().algebraic);
        if let Some(point) = known.get() {
            return Ok((Arc::clone(point), coordinates));
        } else if !control.lifts_limits && !self.allows_algebra(Effort::Full) {
            return Err(Error::Limit(limits::ROOTS));
        }
        let (points, mut bits) = (self.algebra.points(control)?, 64);
        while bits <= MOST_MATCHING_BITS {
            for point in points {
                control.check()?;
                let balls = point.enclose(bits, control)?;
                let image =
                    coordinates.iter().map(|x| Ball::evaluate(x, &balls, bits)).collect_vec();
                if self.root.isolates(&image) {
                    return Ok((Arc::clone(known.get_or_init(|| Arc::clone(point))), coordinates));
                }
            }
            bits *= 2;
        }
        Err(Error::Invalid("a certified root is missing from the algebra of its face".into()))
    }

    fn reduction(&self, control: &Control) -> Result<Option<&Reduction>> {
        let known = &self.exact().reduction;
        let reduction = match known.get() {
            Some(reduction) => reduction,
            None => self.find_reduction(control).map(|found| known.get_or_init(|| found))?,
        };
        Ok(reduction.as_ref())
    }

    /// The value of `function` at the root of a part of the system, if a part determines it.
    fn on_part(
        &self,
        function: &Polynomial,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Real>> {
        let square = self.algebra.square();
        let most = square.unknowns.len().saturating_sub(1);
        let most = if effort == Effort::Glance { most.min(DENSE_UNKNOWNS) } else { most };
        let Some((unknowns, places)) = square.part(function.occurring(), most) else {
            return Ok(None);
        };
        let function = Arc::new(renumber(function, &unknowns));
        let root = square.root_of_part(&self.exact().parts, self, &unknowns, &places, control)?;
        Ok(root.map(|root| Real::value(root, function)))
    }

    /// One step of Newton's method from half the bits, unless that falls short.
    fn polished(&self, bits: u64, control: &Control) -> Result<Option<Vec<Ball>>> {
        let (square, precision) = (self.algebra.square(), bits + 64);
        let half = self.enclose(bits / 2 + 64, control)?;
        let start = half.iter().enumerate().map(|(i, ball)| {
            self.algebra
                .bound(i)
                .map_or_else(|| ball.clone(), |value| Ball::rational(value, precision))
        });
        let start = start.collect_vec();
        let size = start.iter().map(Ball::size_exponent).fold(0, i64::max);
        let is_fine = |ball: &Ball| ball.error_exponent() + (bits - bits / 8) as i64 <= size;
        let step = newton_step(&square.equations, &square.unknowns, &start, precision, control)?;
        Ok(step.filter(|balls| balls.iter().all(is_fine)))
    }
}

impl Point for Certified {
    fn enclose(&self, bits: u64, control: &Control) -> Result<Arc<[Ball]>> {
        let (known, balls) = locked(&self.best).clone();
        if known >= bits {
            return Ok(balls);
        }
        // Spare bits let the next question, a little finer, be answered from the same refinement.
        let bits = if self.is_large() { bits.next_multiple_of(128) } else { bits };
        let is_polished = bits > LINEAR_BITS && self.algebra.square().is_small();
        let polished = if is_polished { self.polished(bits, control)? } else { None };
        let balls: Arc<[Ball]> =
            polished.map_or_else(|| self.root.enclose(bits, control), Ok)?.into();
        let mut best = locked(&self.best);
        if best.0 < bits {
            *best = (bits, Arc::clone(&balls));
        }
        Ok(balls)
    }

    fn vanishes(&self, function: &Polynomial, control: &Control) -> Result<bool> {
        let (point, coordinates) = self.algebraic(control)?;
        point.vanishes(&function.after(&coordinates), control)
    }

    fn annihilator(&self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        let (point, coordinates) = self.algebraic(control)?;
        point.annihilator(&function.after(&coordinates), control)
    }

    fn approximate(&self, coordinate: usize) -> Option<(f64, f64)> {
        let doubles = self
            .sharpen(&Control::new())
            .unwrap_or_else(|_| self.doubles.get_or_init(|| self.root.enclosure().to_vec()));
        doubles.get(coordinate).map(|range| (range.low, range.high))
    }

    fn fractions(&self, control: &Control) -> Result<Option<&[Rational]>> {
        self.algebra.fractions(control)
    }

    fn is_large(&self) -> bool {
        self.algebra.size() > DENSE_UNKNOWNS
    }

    fn is_vast(&self) -> bool {
        self.algebra.square().is_vast()
    }

    /// On a face beyond the algebra, only a point that is rational throughout does.
    fn prints_fractions(&self, control: &Control) -> bool {
        let seems_rational = |x: &Interval| looks_rational((x.low, x.high), SHORT_FRACTION);
        let is_worth_a_try = || {
            !self.is_vast()
                || self.sharpen(control).is_ok_and(|doubles| doubles.iter().all(seems_rational))
        };
        let reduction =
            || is_worth_a_try().then(|| self.reduction(control).ok().flatten()).flatten();
        self.has_algebra()
            || self.algebra.square().height().degree <= limits::ROOTS.maximum() as f64
            || reduction().is_some_and(|reduction| reduction.root.is_none())
    }

    fn allows_algebra(&self, effort: Effort) -> bool {
        let square = self.algebra.square();
        let (unknowns, bezout) = (square.unknowns.len(), square.height().degree);
        match effort {
            _ if self.has_algebra() => true,
            Effort::Glance => unknowns <= PRINTED_UNKNOWNS && bezout <= CHEAP_BEZOUT,
            Effort::Rounding => unknowns <= PRINTED_UNKNOWNS,
            // A sparse system may have far fewer roots than Bézout allows, but for a large one the
            // basis that would show it is itself out of reach.
            Effort::Full => square.is_small() || bezout <= limits::ROOTS.maximum() as f64,
        }
    }

    fn reduce(
        &self,
        function: &Polynomial,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Real>> {
        if let Some(point) = self.fractions(control)? {
            return Ok(Some(function.at(point).into()));
        }
        let function = self.algebra.restrict(function);
        if let Some(value) = self.algebra.square().evident_value(&function) {
            return Ok(Some(value.into()));
        } else if effort < Effort::Full && self.is_vast() {
            return self.on_part(&function, Effort::Glance, control);
        } else if let Some(value) = self.algebra.square().value_of(&function, control)? {
            return Ok(Some(value.into()));
        }
        let Some(Reduction { images, root }) = self.reduction(control)? else {
            return self.on_part(&function, effort, control);
        };
        let function = function.after(images);
        Ok(Some(match root {
            Some(root) => Real::value(Arc::clone(root) as _, Arc::new(function)),
            None => function.constant_term().into(),
        }))
    }

    fn in_terms_of(&self, other: &Arc<dyn Point>, control: &Control) -> Result<Option<Images>> {
        let relations = &self.exact().relations;
        if let Some((_, images)) = locked(relations).get(&address(other)) {
            return Ok(images.clone());
        }
        let images = self.find_images(other, control)?;
        let mut relations = locked(relations);
        relations.retain(|_, relation| relation.0.strong_count() > 0);
        relations.insert(address(other), (Arc::downgrade(other), images.clone()));
        Ok(images)
    }

    fn height(&self, function: &Polynomial) -> Option<Height> {
        Some(self.algebra.square().height().of_value(&self.algebra.restrict(function)))
    }

    fn work(&self, bits: f64) -> f64 {
        let square = self.algebra.square();
        // The many steps of linear refinement mostly multiply by short numbers, which is cheap.
        let steps = if square.is_small() { 1.0 } else { 1.0 + bits / BITS_PER_STEP / 64.0 };
        square.products() * bits * steps * if self.has_algebra() { HANDICAP } else { 1.0 }
    }
}
