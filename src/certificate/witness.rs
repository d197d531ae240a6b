//! The entry of a solution: a small system with one root in a box, from which its conditions follow.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

use malachite::Rational;

use super::json::{List, Quoted, Terms};
use super::listed::Listed;
use super::regularity;
use super::step::Combination;
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::interval::Ball;
use crate::order::Order;
use crate::poly::Univariate;
use crate::shape::shape_position;
use crate::{Control, Polynomial, Real, Result};

/// The box has about this many correct bits at first, and twice as many each time, up to the second number.
const BITS: [u64; 2] = [64, 8192];

/// A form in small numbers separates the conjugates of a point with few exceptions, so this many are tried.
const FORMS: i64 = 4;

/// What must follow from the entry.
pub(super) struct Needs {
    pub zeros: Vec<Polynomial>,
    pub positive: Vec<Polynomial>,
    /// As in an [`Obligation`](super::listed::Obligation).
    pub within: Vec<(Rational, Rational)>,
}

#[derive(Clone)]
pub(super) struct Witness {
    coordinates: Vec<Polynomial>,
    equations: Vec<Polynomial>,
    zeros: Vec<Combination>,
    centre: Vec<Rational>,
    radii: Vec<Rational>,
}

/// A witness without its box, and the values of its unknowns.
type Draft = (Witness, Vec<Real>);

impl Witness {
    /// By the point's own equations where they are regular and show all that is needed, and otherwise by one root of one polynomial.
    pub fn find(point: &Listed, needs: &Needs, control: &Control) -> Result<Option<Self>> {
        let fixed =
            needs.within.iter().map(|(low, high)| (low == high).then(|| low.clone())).collect_vec();
        let mut rational = fixed.clone();
        for (value, x) in rational.iter_mut().zip(&point.coordinates).filter(|own| own.0.is_none())
        {
            *value = x.evident_rational(control)?;
        }
        for values in [&rational, &fixed].into_iter().take(1 + usize::from(rational != fixed)) {
            if let Some(draft) = Self::by_equations(point, values, needs)
                && let Some(witness) = Self::enclosed(draft, needs, control)?
            {
                return Ok(Some(witness));
            }
        }
        Self::by_one_root(point, &rational, needs, control)?
            .map_or(Ok(None), |draft| Self::enclosed(draft, needs, control))
    }

    fn unboxed(
        coordinates: Vec<Polynomial>,
        equations: Vec<Polynomial>,
        zeros: Vec<Combination>,
    ) -> Self {
        Self { coordinates, equations, zeros, centre: Vec::new(), radii: Vec::new() }
    }

    /// The unknowns are the coordinates that have none of `values`, and the equations are all the zeros.
    fn by_equations(point: &Listed, values: &[Option<Rational>], needs: &Needs) -> Option<Draft> {
        let (coordinates, unknowns) = unknowns_beside(point, values);
        let equations = distinct(needs.zeros.iter().map(|zero| zero.after(&coordinates)));
        (equations.len() == unknowns.len())
            .then(|| (Self::unboxed(coordinates, equations, Vec::new()), unknowns))
    }

    /// Each coordinate is a polynomial in one root of an irreducible w, which then divides whatever is zero there.
    fn by_one_root(
        point: &Listed,
        values: &[Option<Rational>],
        needs: &Needs,
        control: &Control,
    ) -> Result<Option<Draft>> {
        let (coordinates, unknowns) = unknowns_beside(point, values);
        let Some((w, images, root)) = primitive_element(
            &unknowns,
            distinct(needs.zeros.iter().map(|zero| zero.after(&coordinates))),
            control,
        )?
        else {
            return Ok(None);
        };
        let images = images.iter().map(|image| image.to_polynomial(0)).collect_vec();
        let coordinates = coordinates.iter().map(|x| x.after(&images)).collect_vec();
        let mut zeros = Vec::new();
        for zero in distinct(needs.zeros.iter().map(|zero| zero.after(&coordinates))) {
            control.check()?;
            let (quotient, remainder) = zero.dense().div_rem(&w)?;
            if !remainder.is_zero() {
                return Ok(None);
            }
            zeros.push(Combination::of([(0, quotient.to_polynomial(0))]));
        }
        Ok(Some((Self::unboxed(coordinates, vec![w.to_polynomial(0)], zeros), vec![root])))
    }

    /// With the widest of the boxes tried on which all that is needed follows.
    fn enclosed(
        (witness, unknowns): Draft,
        needs: &Needs,
        control: &Control,
    ) -> Result<Option<Self>> {
        let mut positive =
            needs.positive.iter().map(|g| g.after(&witness.coordinates)).collect_vec();
        for (x, (low, high)) in witness.coordinates.iter().zip(&needs.within) {
            if low != high {
                positive.extend([x - low, high - x]);
            } else if x.to_constant().as_ref() != Some(low) {
                return Ok(None);
            }
        }
        let mut bits = BITS[0];
        while bits <= BITS[1] {
            let enclosure =
                |x: &Real| Ok(x.enclose(2 * bits, control)?.rounded_copy(2 * bits).centre());
            let centre = unknowns.iter().map(enclosure).try_collect_vec()?;
            let radius = |x: &Ball| {
                Ball::dyadic(1.into(), x.size_exponent().max(-(bits as i64) / 2) - bits as i64)
            };
            let radii = centre.iter().map(radius).collect_vec();
            let range = |(x, r): (&Ball, &Ball)| {
                Ball::between(&(x.middle() - r.middle()), &(x.middle() + r.middle()), 4 * bits)
            };
            let ranges = centre.iter().zip(&radii).map(range).collect_vec();
            let is_positive = |g: &Polynomial| {
                Ball::evaluate(g, &ranges, 4 * bits).sign().is_some_and(|sign| sign.is_gt())
            };
            if positive.iter().all(is_positive) {
                let row = |e: &Polynomial| {
                    let value = Ball::evaluate(e, &centre, 4 * bits);
                    regularity::row_of(e, &value, &ranges, &|j| (j, radii[j].clone()), 4 * bits)
                };
                let (rows, misses): (Vec<_>, Vec<_>) = witness.equations.iter().map(row).unzip();
                if let Some(weights) = regularity::weights(&rows, &misses, control)? {
                    let weighted = |(r, w): (&Ball, f64)| {
                        r.middle() * Rational::try_from(w).unwrap_or_default()
                    };
                    let radii = radii.iter().zip(weights).map(weighted).collect_vec();
                    return Ok(Some(Self {
                        centre: centre.iter().map(Ball::middle).collect_vec(),
                        radii,
                        ..witness
                    }));
                } else if unknowns.len() > 1 && bits >= 4 * BITS[0] {
                    // More bits do not mend a matrix that is singular to doubles.
                    break;
                }
            }
            bits *= 2;
        }
        Ok(None)
    }
}

/// Each coordinate as its value or as the next unknown, and the numbers that the unknowns stand for.
fn unknowns_beside(point: &Listed, values: &[Option<Rational>]) -> (Vec<Polynomial>, Vec<Real>) {
    let mut unknowns = Vec::new();
    let coordinate = |(value, x): (&Option<Rational>, &Real)| match value {
        Some(value) => Polynomial::constant(value.clone()),
        None => {
            unknowns.push(x.clone());
            Polynomial::variable(unknowns.len() - 1)
        }
    };
    (values.iter().zip(&point.coordinates).map(coordinate).collect_vec(), unknowns)
}

/// Those that are not zero, with one for all that are multiples of each other.
fn distinct(polynomials: impl Iterator<Item = Polynomial>) -> Vec<Polynomial> {
    let mut seen = HashSet::new();
    polynomials.filter(|p| !p.is_zero() && seen.insert(p.monic())).collect_vec()
}

/// A number in which all of `numbers` are polynomials: its minimal polynomial, those, and itself. `zeros` vanish at them.
fn primitive_element(
    numbers: &[Real],
    mut zeros: Vec<Polynomial>,
    control: &Control,
) -> Result<Option<(Univariate, Vec<Univariate>, Real)>> {
    let last = numbers.len();
    for (i, x) in numbers.iter().enumerate() {
        zeros.push(x.minimal_polynomial_with(control)?.to_polynomial(i));
    }
    for attempt in 0..FORMS {
        let form: Polynomial = (0..last)
            .map(|i| Polynomial::variable(i) * (1 + (i as i64).pow(2) * (3 * attempt + 1)))
            .sum();
        let root = Real::evaluate(&form, numbers);
        let own = [
            root.minimal_polynomial_with(control)?.to_polynomial(last),
            form - Polynomial::variable(last),
        ];
        let ideal = Ideal::derived(zeros.iter().cloned().chain(own), last + 1, control);
        if let Some((w, images)) = shape_position(&ideal.groebner_basis(Order::Lex)?) {
            return Ok(Some((w, images, root)));
        }
    }
    Ok(None)
}

impl Display for Witness {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let terms = |f: &mut Formatter<'_>, polynomial: &Polynomial| Terms(polynomial).fmt(f);
        write!(
            f,
            "{{\"coordinates\": {}, \"equations\": {}, \"centre\": {}, \"radii\": {}, \"zeros\": {}}}",
            List(&self.coordinates, &terms),
            List(&self.equations, &terms),
            Quoted(&self.centre),
            Quoted(&self.radii),
            List(&self.zeros, &|f, zero| zero.fmt(f)),
        )
    }
}
