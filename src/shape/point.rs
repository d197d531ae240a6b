//! The real points of a parametrisation.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use malachite::integer_polynomial::IntegerPolynomial;

use super::Parametrization;
use crate::collecting::Collect;
use crate::interval::Ball;
use crate::poly::integer;
use crate::real::{Point, Real, Root, isolate};
use crate::{Control, Polynomial, Result};

/// A parametrisation with its real roots, and the algebra that its points share.
pub(crate) struct Roots {
    pub points: Parametrization,
    pub real: Vec<Arc<Root>>,
    zeros: Memo,
    values: Memo,
}

/// The point at one real root.
pub(crate) struct AlgebraicPoint {
    pub among: Arc<Roots>,
    pub root: Arc<Root>,
    /// The best enclosure so far, its bits, and the bits that evaluation lost.
    best: Mutex<(Arc<[Ball]>, u64, u64)>,
}

/// A polynomial for each function asked about. No lock is held while one is computed, since a
/// waiting rayon thread could be handed work that needs the same lock.
#[derive(Default)]
struct Memo(Mutex<HashMap<Polynomial, IntegerPolynomial>>);

impl Memo {
    fn get_or(
        &self,
        function: &Polynomial,
        compute: impl FnOnce() -> Result<IntegerPolynomial>,
    ) -> Result<IntegerPolynomial> {
        let table = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table().get(function) {
            return Ok(known.clone());
        }
        let value = compute()?;
        table().insert(function.clone(), value.clone());
        Ok(value)
    }
}

impl Roots {
    pub fn new(points: Parametrization, control: &Control) -> Result<Self> {
        let real = isolate(&points.w, control)?.into_iter().map(Arc::new).collect_vec();
        Ok(Self { points, real, zeros: Memo::default(), values: Memo::default() })
    }

    /// Each real root with the values of `functions` at its point.
    pub fn values(self, functions: &[Arc<Polynomial>]) -> Vec<(Real, Vec<Real>)> {
        let values = self.into_points().map(Arc::new).map(|point| {
            let value =
                |function: &Arc<Polynomial>| Real::value(point.clone(), Arc::clone(function));
            (Real::root(Arc::clone(&point.root)), functions.iter().map(value).collect_vec())
        });
        values.collect_vec()
    }

    pub fn into_points(self) -> impl Iterator<Item = AlgebraicPoint> {
        let among = Arc::new(self);
        among.real.clone().into_iter().map(move |root| AlgebraicPoint {
            among: Arc::clone(&among),
            root,
            best: Mutex::new((Arc::from([]), 0, 32)),
        })
    }
}

impl Point for AlgebraicPoint {
    fn enclose(&self, bits: u64, control: &Control) -> Result<Arc<[Ball]>> {
        let best = || self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let (balls, known, mut lost) = best().clone();
        if known >= bits {
            return Ok(balls);
        }
        let points = &self.among.points;
        loop {
            let precision = bits + lost;
            let t = self.root.enclose(precision, control)?;
            let at_t = |p: &IntegerPolynomial| t.horner(p.coefficients_asc(), precision);
            let denominator = at_t(&points.denominator);
            let coordinates = points.numerators.iter().map(|numerator| {
                let ball = at_t(numerator).div(&denominator, precision)?;
                (ball.error_exponent() + bits as i64 <= ball.size_exponent().max(0)).then_some(ball)
            });
            if let Some(balls) = coordinates.collect::<Option<Arc<[Ball]>>>() {
                *best() = (Arc::clone(&balls), bits, lost);
                return Ok(balls);
            }
            control.check()?;
            lost *= 3;
        }
    }

    fn vanishes(&self, function: &Polynomial, control: &Control) -> Result<bool> {
        let Roots { points, zeros, .. } = &*self.among;
        Ok(self
            .root
            .is_root_of(&zeros.get_or(function, || points.locus().zeros_of(function, control))?))
    }

    fn annihilator(&self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        let Roots { points, values, .. } = &*self.among;
        values.get_or(function, || {
            Ok(integer::square_free_part(&points.locus().values_of(function, control)?))
        })
    }
}
