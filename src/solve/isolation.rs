//! Which points of an infinite set are isolated.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::location::Sample;
use super::{Piece, region};
use crate::problem::Conditions;
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The neighbourhood that is examined has a radius of about 2^-this.
const NEIGHBOURHOOD_BITS: u64 = 12;

/// Whether some neighbourhood of `sample` is shown to meet each piece in finitely many points.
pub(super) fn is_isolated(
    sample: &Sample,
    pieces: &[Piece],
    bounds: &[Bounds],
    control: &Control,
) -> Result<bool> {
    let mut touched = Vec::new();
    for piece in pieces {
        if is_in_relaxation(sample, piece, control)? {
            if piece.is_polyhedron() {
                return Ok(false);
            }
            touched.push(piece);
        }
    }
    for Piece { sides, equations, inequalities, .. } in touched {
        let (equations, inequalities) = (equations.clone(), inequalities.clone());
        let conditions = Conditions { bounds, face: sides.clone(), equations, inequalities };
        if region::is_infinite_where(&conditions, neighbourhood(sample), control)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the point meets the piece's conditions with its bounds closed, as its limits do.
fn is_in_relaxation(sample: &Sample, piece: &Piece, control: &Control) -> Result<bool> {
    if !piece.sides.iter().zip(&sample.face).all(|(&own, &side)| own == Side::Inside || own == side)
    {
        return Ok(false);
    }
    for (conditions, most) in [(&piece.equations, 0), (&piece.inequalities, 1)] {
        for condition in conditions {
            let sign = sample.value(&Arc::new(condition.clone())).try_sign(control)?;
            if !(0..=most).contains(&(sign as i8)) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// A polynomial that is positive exactly on a small ball around the point.
fn neighbourhood(sample: &Sample) -> Polynomial {
    let count = Rational::from(sample.coordinates.len() + 1);
    let squares = sample.coordinates.iter().enumerate().map(|(i, x)| {
        let centre = x.enclosure(NEIGHBOURHOOD_BITS as u32).0;
        (Polynomial::variable(i) - centre).pow(2)
    });
    count * (Rational::ONE >> (2 * NEIGHBOURHOOD_BITS)) - squares.sum::<Polynomial>()
}
