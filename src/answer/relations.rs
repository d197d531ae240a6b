//! Exact relations between the coordinates of certified roots. Each is guessed from enclosures, and
//! proved by showing that the point it describes is a root where the certificate allows only one.

use std::collections::HashMap;
use std::sync::Arc;

use malachite::base::num::arithmetic::traits::{Abs, Floor};
use malachite::{Integer, Rational};

use super::square::{DENSE_UNKNOWNS, independent};
use super::{Certified, FaceAlgebra};
use crate::collecting::Collect;
use crate::interval::{Ball, has_full_rank};
use crate::real::{
    Effort, Images, NUMERIC_BITS, Point, Real, SHORT_FRACTION, looks_rational, simple_guess,
};
use crate::sorting::Arrange;
use crate::{Control, Error, Polynomial, Result};

/// Coordinates that agree in this many bits are guessed to be equal.
const MATCHED_BITS: i64 = 128;

/// A root in terms of fewer unknowns.
pub(super) struct Reduction {
    /// Each coordinate: a fraction, or an unknown of the smaller root up to sign.
    pub images: Vec<Polynomial>,
    /// `None` if every coordinate is a fraction.
    pub root: Option<Arc<Certified>>,
}

/// Variables, to be found again by the sizes of their values.
#[derive(Default)]
struct Sizes(HashMap<(i64, Integer), Polynomial>);

impl Sizes {
    fn key(ball: &Ball) -> (i64, Integer) {
        let size = ball.rounded_copy(NUMERIC_BITS).middle().abs();
        let exponent = if size == 0 { 0 } else { size.floor_log_base_2_abs() };
        (exponent, (size << (MATCHED_BITS - exponent)).floor())
    }

    fn signed(ball: &Ball, polynomial: &Polynomial) -> Polynomial {
        if ball.centre().sign().is_some_and(|sign| sign.is_lt()) {
            -polynomial
        } else {
            polynomial.clone()
        }
    }

    fn insert(&mut self, ball: &Ball, variable: usize) {
        let size = || Self::signed(ball, &Polynomial::variable(variable));
        self.0.entry(Self::key(ball)).or_insert_with(size);
    }

    /// The variable, or its negative, that seems to have this value.
    fn find(&self, ball: &Ball) -> Option<Polynomial> {
        self.0.get(&Self::key(ball)).map(|size| Self::signed(ball, size))
    }
}

impl Certified {
    /// The root with its rational coordinates put in and its equal ones merged, if it has such.
    pub(super) fn find_reduction(&self, control: &Control) -> Result<Option<Reduction>> {
        let (balls, square) = (self.enclose(NUMERIC_BITS, control)?, self.algebra.square());
        let (mut sizes, mut kept, mut images) = (Sizes::default(), Vec::new(), Vec::new());
        for (i, ball) in balls.iter().enumerate() {
            control.check_every(i)?;
            let known = self.likely_fraction(i, ball).map(Polynomial::from);
            images.push(known.or_else(|| sizes.find(ball)).unwrap_or_else(|| {
                sizes.insert(ball, kept.len());
                kept.push(i);
                Polynomial::variable(kept.len() - 1)
            }));
        }
        if kept.len() == square.unknowns.len() {
            return Ok(None);
        }
        let equations = square.equations.iter().map(|e| control.check().map(|()| e.after(&images)));
        let mut equations = equations.try_collect_vec()?;
        equations.retain(|e| !e.is_zero());
        if equations.iter().any(|e| e.degree() == 0) {
            return Ok(None);
        } else if kept.is_empty() {
            return Ok(self
                .is_image(&images, None, control)?
                .then_some(Reduction { images, root: None }));
        }
        let near = kept.iter().map(|&i| balls[i].rounded_copy(NUMERIC_BITS)).collect_vec();
        let Some([chosen, surplus]) = choose_square(equations, &near, control)? else {
            return Ok(None);
        };
        let smaller = Arc::new(FaceAlgebra::free(chosen));
        let Some((_, root)) = smaller.certify_around(self, &kept, control)? else {
            return Ok(None);
        };
        let holds = all_vanish(surplus.into_iter(), &(Arc::clone(&root) as _), control)?
            && self.is_image(&images, Some(&*root), control)?;
        Ok(holds.then_some(Reduction { images, root: Some(root) }))
    }

    /// This root in the coordinates of `other`, if each of its own is a fraction or one of those up
    /// to sign. That covers the same root found twice, and its images under a symmetry.
    pub(super) fn find_images(
        &self,
        other: &Arc<dyn Point>,
        control: &Control,
    ) -> Result<Option<Images>> {
        let (own, theirs) =
            (self.enclose(NUMERIC_BITS, control)?, other.enclose(NUMERIC_BITS, control)?);
        let agree =
            |(a, b): (&Ball, &Ball)| a.sub(b, NUMERIC_BITS).sign().is_none_or(|s| s.is_eq());
        let images: Option<Vec<_>> =
            if own.len() == theirs.len() && own.iter().zip(&*theirs).all(agree) {
                let same =
                    |i| self.algebra.bound(i).cloned().map_or(Polynomial::variable(i), Into::into);
                Some((0..own.len()).map(same).collect_vec())
            } else {
                let mut sizes = Sizes::default();
                theirs.iter().enumerate().for_each(|(i, ball)| sizes.insert(ball, i));
                let image = |(i, ball)| {
                    self.likely_fraction(i, ball).map(Into::into).or_else(|| sizes.find(ball))
                };
                own.iter().enumerate().map(image).collect()
            };
        let Some(images) = images else { return Ok(None) };
        let equations = self.algebra.square().equations.iter().map(|e| e.after(&images));
        let holds = self.is_image(&images, Some(&**other), control)?
            && all_vanish(equations, other, control)?;
        Ok(holds.then(|| images.into()))
    }

    /// The bound that a coordinate is at, or else the fraction that it seems to be.
    fn likely_fraction(&self, coordinate: usize, ball: &Ball) -> Option<Rational> {
        self.algebra.bound(coordinate).cloned().or_else(|| {
            let is_worth_a_try = !self.is_large()
                || self.approximate(coordinate).is_none_or(|x| looks_rational(x, SHORT_FRACTION));
            is_worth_a_try.then(|| simple_guess(ball, NUMERIC_BITS)).flatten()
        })
    }

    /// Whether `images` of `source` lie where this root is the only zero of its equations.
    fn is_image(
        &self,
        images: &[Polynomial],
        source: Option<&dyn Point>,
        control: &Control,
    ) -> Result<bool> {
        let source = source.map(|point| point.enclose(NUMERIC_BITS, control)).transpose()?;
        let image = |x| Ball::evaluate(x, source.as_deref().unwrap_or_default(), NUMERIC_BITS);
        Ok(self.root.isolates(&images.iter().map(image).collect_vec()))
    }
}

/// As many of the `equations` as `near` has coordinates, likely to be regular there; and the others
/// that do not plainly follow from them.
pub(super) fn choose_square(
    mut equations: Vec<Polynomial>,
    near: &[Ball],
    control: &Control,
) -> Result<Option<[Vec<Polynomial>; 2]>> {
    if equations.len() > near.len() {
        equations = independent(&equations, control)?.1;
    }
    if equations.len() == near.len() || near.len() > DENSE_UNKNOWNS {
        return Ok((equations.len() == near.len()).then_some([equations, Vec::new()]));
    }
    // Low degrees make the smaller system's gap wide.
    equations.arrange_by_key(Polynomial::degree);
    let (unknowns, mut chosen, mut surplus) =
        ((0..near.len()).collect_vec(), Vec::new(), Vec::new());
    for equation in equations {
        chosen.push(equation);
        if chosen.len() > near.len()
            || !has_full_rank(&chosen, &unknowns, near, NUMERIC_BITS, control)?
        {
            surplus.extend(chosen.pop());
        }
    }
    Ok((chosen.len() == near.len()).then_some([chosen, surplus]))
}

/// Whether a glance proves that each function is zero at `point`.
fn all_vanish(
    functions: impl Iterator<Item = Polynomial>,
    point: &Arc<dyn Point>,
    control: &Control,
) -> Result<bool> {
    for function in functions {
        control.check()?;
        let value = Real::value(Arc::clone(point), Arc::new(function));
        match value.is(&Rational::default(), Effort::Glance, control) {
            Ok(true) => {}
            Ok(false) | Err(Error::Limit(_)) => return Ok(false),
            Err(error) => return Err(error),
        }
    }
    Ok(true)
}
