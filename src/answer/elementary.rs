//! Certified roots of equations with elementary functions. They give any digits, but have no algebra.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use malachite::integer_polynomial::IntegerPolynomial;

use super::square::{DENSE_UNKNOWNS, Square, renumber};
use super::{Certified, FaceAlgebra};
use crate::collecting::Collect;
use crate::interval::{Ball, Interval, IsolatedRoot, System};
use crate::problem::Face;
use crate::real::{Effort, Images, NUMERIC_BITS, Point, Real, simple_guess};
use crate::{Control, Error, Polynomial, Result};

/// What the roots of one face share.
pub(crate) struct ElementaryFace {
    system: Arc<System>,
    /// Of its polynomial equations, with zero for each of the others.
    algebra: FaceAlgebra,
    /// With the sum of its unknowns in place of each equation.
    pattern: OnceLock<Square>,
}

pub(crate) struct ElementaryRoot {
    root: Arc<dyn IsolatedRoot>,
    face: Arc<ElementaryFace>,
    /// The finest enclosure so far, and its bits.
    best: Mutex<(u64, Arc<[Ball]>)>,
    /// The same root in some unknowns that as many polynomial equations hold alone.
    parts: Mutex<HashMap<Vec<usize>, Option<Arc<Certified>>>>,
}

impl ElementaryFace {
    pub fn new(system: &Arc<System>, face: Face) -> Self {
        let algebra = FaceAlgebra::new(system.functions.clone(), Arc::clone(&system.bounds), face);
        Self { system: Arc::clone(system), algebra, pattern: OnceLock::new() }
    }

    pub fn locate(self: &Arc<Self>, root: Arc<dyn IsolatedRoot>) -> Arc<ElementaryRoot> {
        let (best, parts) = Default::default();
        Arc::new(ElementaryRoot { root, face: Arc::clone(self), best, parts })
    }

    fn pattern(&self) -> &Square {
        self.pattern.get_or_init(|| {
            let Square { unknowns, equations, .. } = self.algebra.square();
            let sums = unknowns.iter().zip(equations).map(|(i, equation)| {
                let row =
                    self.system.elementary.get(i).map(|row| row.map(|p| self.algebra.restrict(p)));
                row.map_or_else(|| equation.occurring(), |row| row.occurring())
                    .into_iter()
                    .map(Polynomial::variable)
                    .sum()
            });
            Square::new(unknowns.clone(), sums.collect_vec())
        })
    }
}

impl ElementaryRoot {
    pub(super) fn known_ranges(&self) -> &[Interval] {
        self.root.enclosure()
    }

    /// The value of `function`, if some `unknowns` that determine it are fractions. The equations in
    /// `rows` hold them alone and are as many, so they have no other root in the region.
    fn at_fractions(
        &self,
        function: &Polynomial,
        unknowns: &[usize],
        rows: &[usize],
        control: &Control,
    ) -> Result<Option<Real>> {
        let ElementaryFace { system, algebra, .. } = &*self.face;
        let (mut balls, mut values) =
            (self.enclose(NUMERIC_BITS, control)?.to_vec(), HashMap::new());
        for &i in unknowns {
            let Some(guess) = simple_guess(&balls[i], NUMERIC_BITS) else { return Ok(None) };
            balls[i] = Ball::rational(&guess, NUMERIC_BITS);
            values.insert(i, guess);
        }
        let put_in = |p: &Polynomial| p.specialize(|i| values.get(&i).or(algebra.bound(i)));
        let holds = |row: &usize| {
            put_in(&system.functions[*row]).is_zero()
                && system.elementary.get(row).is_none_or(|row| row.map(put_in).is_zero())
        };
        Ok((rows.iter().all(holds) && self.root.isolates(&balls))
            .then(|| put_in(function).constant_term().into()))
    }
}

impl Point for ElementaryRoot {
    fn enclose(&self, bits: u64, control: &Control) -> Result<Arc<[Ball]>> {
        let best = || self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let (known, balls) = best().clone();
        if known >= bits {
            return Ok(balls);
        }
        let bits = bits.next_multiple_of(64);
        let balls: Arc<[Ball]> = self.root.enclose(bits, control)?.into();
        *best() = (bits, Arc::clone(&balls));
        Ok(balls)
    }

    fn vanishes(&self, _: &Polynomial, _: &Control) -> Result<bool> {
        Err(Error::NotAlgebraic)
    }

    fn annihilator(&self, _: &Polynomial, _: &Control) -> Result<IntegerPolynomial> {
        Err(Error::NotAlgebraic)
    }

    fn approximate(&self, coordinate: usize) -> Option<(f64, f64)> {
        let mut range = self.root.enclosure()[coordinate];
        if !range.is_sharp() {
            let balls = self.enclose(f64::MANTISSA_DIGITS.into(), &Control::new());
            range = balls.map_or(range, |balls| balls[coordinate].doubles());
        }
        Some((range.low, range.high))
    }

    fn is_large(&self) -> bool {
        self.face.algebra.size() > DENSE_UNKNOWNS
    }

    fn is_vast(&self) -> bool {
        self.face.algebra.square().is_vast()
    }

    fn reduce(
        &self,
        function: &Polynomial,
        effort: Effort,
        control: &Control,
    ) -> Result<Option<Real>> {
        let (algebra, function) = (&self.face.algebra, self.face.algebra.restrict(function));
        if let Some(value) = algebra.square().evident_value(&function) {
            return Ok(Some(value.into()));
        } else if (effort == Effort::Full || !self.is_large())
            && let Some(value) = algebra.square().value_of(&function, control)?
        {
            return Ok(Some(value.into()));
        }
        let most = if effort == Effort::Full { usize::MAX } else { DENSE_UNKNOWNS };
        let Some((unknowns, places)) = self.face.pattern().part(function.occurring(), most) else {
            return Ok(None);
        };
        let rows = places.iter().map(|&k| algebra.square().unknowns[k]).collect_vec();
        if rows.iter().any(|row| self.face.system.elementary.contains_key(row)) {
            return self.at_fractions(&function, &unknowns, &rows, control);
        }
        let root = algebra.square().root_of_part(&self.parts, self, &unknowns, &places, control)?;
        Ok(root.map(|root| Real::value(root, Arc::new(renumber(&function, &unknowns)))))
    }

    fn in_terms_of(&self, other: &Arc<dyn Point>, control: &Control) -> Result<Option<Images>> {
        let Some(other) = (&**other as &dyn Any).downcast_ref::<Self>() else { return Ok(None) };
        let [own, theirs] = [self, other].map(|point| {
            let System { functions, elementary, layout, .. } = &*point.face.system;
            (functions, elementary, &layout.bounds, point.root.face())
        });
        let is_same = own == theirs && self.root.coincides(&*other.root, control)? == Some(true);
        Ok(is_same.then(|| (0..own.2.len()).map(Polynomial::variable).collect()))
    }
}
