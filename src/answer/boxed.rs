//! A root that is named by a box, and certified there from nothing else.

use std::sync::Arc;

use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural};

use super::{Certified, FaceAlgebra};
use crate::collecting::Collect;
use crate::interval::{Ball, Interval, IsolatedRoot, certify, has_full_rank, newton_step};
use crate::problem::Face;
use crate::real::Point;
use crate::{Control, Error, Result, Side};

/// Dense elimination on balls takes about a second at this many unknowns.
const MOST_DENSE: usize = 128;

/// The precisions of the boxes that are tried. The first serves unless the root is nearly singular.
const BOX_BITS: [u64; 4] = [64, 256, 1024, 4096];

/// Newton's method doubles the bits in each step, so more steps than this mean a fault.
const MOST_STEPS: u32 = 64;

/// One side of a box: the numbers within 2^`exponent` of `middle`·2^`exponent`.
#[derive(Clone)]
pub(crate) struct Edge {
    pub middle: Integer,
    pub exponent: i64,
}

impl Edge {
    /// An edge of about `bits` bits that has `ball` well inside.
    fn around(ball: &Ball, bits: u64) -> Self {
        let is_nonzero = ball.sign().is_some_and(|sign| sign.is_ne());
        let size = if is_nonzero { ball.size_exponent() } else { 0 };
        let exponent = (size - bits as i64).max(ball.error_exponent() + 4);
        let middle = Integer::rounding_from(ball.middle() >> exponent, RoundingMode::Nearest).0;
        Self { middle, exponent }
    }

    fn ball(&self) -> Ball {
        Ball::around(self.middle.clone(), Natural::from(1u32), self.exponent)
    }
}

impl FaceAlgebra {
    /// The root of a [`free`](Self::free) system in a box, if it can be certified.
    pub fn certify(
        self: &Arc<Self>,
        edges: &[Edge],
        control: &Control,
    ) -> Result<Option<Arc<Certified>>> {
        let balls = edges.iter().map(Edge::ball).collect_vec();
        if !self.square().is_small()
            && let Some(root) = self.certify_sparsely(&balls, control)?
        {
            return Ok(Some(root));
        } else if balls.len() > MOST_DENSE {
            return Ok(None);
        }
        let root = BoxedRoot::certify(self, balls, control)?;
        Ok(root.map(|root| self.locate(Arc::new(root))))
    }

    /// The root that the sparse certificate finds from the middle of a box, if it is in that box as
    /// far as doubles tell.
    fn certify_sparsely(
        self: &Arc<Self>,
        balls: &[Ball],
        control: &Control,
    ) -> Result<Option<Arc<Certified>>> {
        let edges = balls.iter().map(Ball::doubles).collect_vec();
        let guess = edges.iter().map(|edge| edge.low.midpoint(edge.high)).collect_vec();
        if !guess.iter().all(|x| x.is_finite()) {
            return Ok(None);
        }
        let root = certify(&self.in_doubles(), self.face().clone(), &guess, control)?;
        let root = root.filter(|root| root.enclosure.iter().zip(&edges).all(|(a, b)| a.meets(*b)));
        Ok(root.map(|root| self.locate(Arc::new(root))))
    }

    /// These `coordinates` of `point`, which are a zero of this [`free`](Self::free) system, as a
    /// certified root of it; and the box that it was certified from.
    pub fn certify_around(
        self: &Arc<Self>,
        point: &dyn Point,
        coordinates: &[usize],
        control: &Control,
    ) -> Result<Option<(Vec<Edge>, Arc<Certified>)>> {
        for bits in BOX_BITS.into_iter().take(if self.square().is_small() { usize::MAX } else { 2 })
        {
            let balls = point.enclose(bits + 64, control)?;
            let edges = coordinates.iter().map(|&i| Edge::around(&balls[i], bits)).collect_vec();
            let own = || coordinates.iter().map(|&i| balls[i].clone()).collect_vec();
            // A small system's box holds no other zero. The sparse certificate has its own region.
            let is_same =
                |root: &Arc<Certified>| self.square().is_small() || root.root.isolates(&own());
            if let Some(root) = self.certify(&edges, control)?.filter(is_same) {
                return Ok(Some((edges, root)));
            }
        }
        Ok(None)
    }
}

/// The root in a box that the interval Newton operator maps into itself.
struct BoxedRoot {
    system: Arc<FaceAlgebra>,
    face: Face,
    /// The image of the box.
    enclosure: Vec<Ball>,
    /// The precision that the certificate was computed with.
    precision: u64,
    doubles: Vec<Interval>,
}

impl BoxedRoot {
    fn certify(
        system: &Arc<FaceAlgebra>,
        balls: Vec<Ball>,
        control: &Control,
    ) -> Result<Option<Self>> {
        let square = system.square();
        let bits = |ball: &Ball| ball.size_exponent().max(0) - ball.error_exponent();
        let precision = 2 * balls.iter().map(bits).max().unwrap_or(0) as u64 + 64;
        let image = newton_step(&square.equations, &square.unknowns, &balls, precision, control)?;
        let is_inside = |image: &Vec<Ball>| balls.iter().zip(image).all(|(a, b)| a.contains(b));
        let Some(enclosure) = image.filter(is_inside) else { return Ok(None) };
        let doubles = enclosure.iter().map(Ball::doubles);
        Ok(Some(Self {
            system: Arc::clone(system),
            face: vec![Side::Inside; balls.len()],
            doubles: doubles.collect_vec(),
            enclosure,
            precision,
        }))
    }
}

impl IsolatedRoot for BoxedRoot {
    fn face(&self) -> &Face {
        &self.face
    }

    fn enclosure(&self) -> &[Interval] {
        &self.doubles
    }

    fn enclose(&self, bits: u64, control: &Control) -> Result<Vec<Ball>> {
        let (square, mut balls) = (self.system.square(), self.enclosure.clone());
        // A coordinate that may be zero has no size of its own to be measured against.
        let is_fine = |ball: &Ball| {
            let size = if ball.sign().is_some() { ball.size_exponent() } else { 0 };
            ball.error_exponent() + bits as i64 <= size
        };
        for step in 1..=u64::from(MOST_STEPS) {
            if balls.iter().all(is_fine) {
                return Ok(balls);
            }
            let precision = bits + step * self.precision;
            let next =
                newton_step(&square.equations, &square.unknowns, &balls, precision, control)?;
            balls = next.unwrap_or(balls);
        }
        Err(Error::Invalid("Newton's method does not converge to a certified root".into()))
    }

    /// No two zeros lie in a box on which every matrix of the Jacobian's enclosure is regular.
    fn isolates(&self, point: &[Ball]) -> bool {
        let hull = self.enclosure.iter().zip(point).map(|(a, b)| {
            Ball::between(&a.lower().min(b.lower()), &a.upper().max(b.upper()), self.precision)
        });
        let (square, hull) = (self.system.square(), hull.collect_vec());
        has_full_rank(&square.equations, &square.unknowns, &hull, self.precision, &Control::new())
            == Ok(true)
    }
}
