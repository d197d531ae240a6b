//! Multiplying a formula out, so that like terms cancel and the rest may be a value at one point.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use malachite::Rational;

use super::Real;
use super::formula::Arithmetic;
use super::number::Repr;
use super::point::{Images, Point, address};
use crate::expr::Elementary;
use crate::order::Monomial;
use crate::{Control, Error, Polynomial, Result, limits};

/// Each point is compared with at most this many others, so that the work stays linear.
const POINTS_COMPARED: usize = 4;

/// A quotient of polynomials in the atoms. The numerator's terms are not yet merged, so that a long
/// chain of sums takes linear time.
#[derive(Clone)]
struct RationalFunction {
    above: Vec<(Monomial, Rational)>,
    below: Polynomial,
}

impl From<Polynomial> for RationalFunction {
    fn from(above: Polynomial) -> Self {
        Self { above: above.terms, below: Polynomial::constant(1) }
    }
}

impl RationalFunction {
    fn into_parts(self) -> [Polynomial; 2] {
        [Polynomial::from_terms(self.above), self.below]
    }
}

/// What a variable of the expansion stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Atom {
    /// Of the base with this index.
    Coordinate {
        base: usize,
        coordinate: usize,
    },
    /// By its address.
    Root(usize),
    /// Of this quotient.
    SquareRoot([Polynomial; 2]),
    Call(Elementary, [Polynomial; 2]),
}

#[derive(Default)]
struct Expansion {
    /// The points that were not found in terms of another.
    bases: Vec<Arc<dyn Point>>,
    /// For the address of each point, its base and, unless it is that base, its images there.
    points: HashMap<usize, (usize, Option<Images>)>,
    atoms: Vec<Atom>,
    indices: HashMap<Atom, usize>,
    terms_made: usize,
}

impl Expansion {
    fn variable(&mut self, atom: Atom) -> Polynomial {
        Polynomial::variable(*self.indices.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.atoms.len() - 1
        }))
    }

    fn place(
        &mut self,
        point: &Arc<dyn Point>,
        control: &Control,
    ) -> Result<(usize, Option<Images>)> {
        if let Some(place) = self.points.get(&address(point)) {
            return Ok(place.clone());
        }
        let mut place = (self.bases.len(), None);
        for (k, base) in self.bases.iter().enumerate().take(POINTS_COMPARED) {
            if let Some(images) = point.in_terms_of(base, control)? {
                place = (k, Some(images));
                break;
            }
        }
        self.bases.extend(place.1.is_none().then(|| Arc::clone(point)));
        self.points.insert(address(point), place.clone());
        Ok(place)
    }

    fn leaf(&mut self, leaf: &Real, control: &Control) -> Result<Polynomial> {
        Ok(match &leaf.0 {
            Repr::Root(root) => self.variable(Atom::Root(address(root))),
            Repr::Value(value) => {
                let (base, images) = self.place(&value.point, control)?;
                let moved = images.map(|images| value.function.after(&images));
                let function = moved.as_ref().unwrap_or(&value.function);
                let atom =
                    |coordinate| (coordinate, self.variable(Atom::Coordinate { base, coordinate }));
                let atoms: HashMap<_, _> = function.occurring().into_iter().map(atom).collect();
                function.compose(|i| atoms[&i].clone())
            }
            _ => leaf.known_rational().cloned().unwrap_or_default().into(),
        })
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        self.terms_made += a.terms().len() * b.terms().len();
        limits::TERMS.check(self.terms_made)?;
        limits::DEGREE.check(a.degree() + b.degree())?;
        Ok(a * b)
    }

    fn apply(
        &mut self,
        operation: &Arithmetic,
        a: RationalFunction,
        b: RationalFunction,
    ) -> Result<RationalFunction> {
        if matches!(operation, Arithmetic::Sum) && a.below == b.below {
            let (mut long, short) = if a.above.len() < b.above.len() { (b, a) } else { (a, b) };
            self.terms_made += short.above.len();
            long.above.extend(short.above);
            return limits::TERMS.check(self.terms_made).map(|()| long);
        }
        let ([p, q], [r, s]) = (a.into_parts(), b.into_parts());
        let above = match operation {
            Arithmetic::Sum => self.product(&p, &s)? + self.product(&r, &q)?,
            _ => self.product(&p, &r)?,
        };
        Ok(RationalFunction { above: above.terms, below: self.product(&q, &s)? })
    }

    fn node(
        &mut self,
        operation: &Arithmetic,
        mut operands: Vec<RationalFunction>,
    ) -> Result<RationalFunction> {
        let last = operands.pop().expect("a formula has an operand");
        match operation {
            Arithmetic::Reciprocal(_) => {
                let [above, below] = last.into_parts();
                Ok(RationalFunction { above: below.terms, below: above })
            }
            Arithmetic::SquareRoot(_) => {
                Ok(self.variable(Atom::SquareRoot(last.into_parts())).into())
            }
            Arithmetic::Call(function, _) => {
                Ok(self.variable(Atom::Call(function.clone(), last.into_parts())).into())
            }
            _ => operands.into_iter().try_fold(last, |a, b| self.apply(operation, a, b)),
        }
    }

    /// The value of a polynomial in the atoms, if they are all coordinates of one point.
    fn value(&self, polynomial: &Polynomial) -> Option<Real> {
        let (mut only, mut coordinates) = (None, HashMap::new());
        for atom in polynomial.occurring() {
            let Atom::Coordinate { base, coordinate } = self.atoms[atom] else { return None };
            if *only.get_or_insert(base) != base {
                return None;
            }
            coordinates.insert(atom, coordinate);
        }
        let function = polynomial.compose(|atom| Polynomial::variable(coordinates[&atom]));
        Some(match only {
            Some(base) => Real::value(Arc::clone(&self.bases[base]), Arc::new(function)),
            None => function.constant_term().into(),
        })
    }
}

/// What may stand in for a number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Value,
    /// Any multiple that is zero only if the number is.
    Zeroness,
}

impl Real {
    /// A formula as a fraction or as a value at one point, if it multiplies out to that.
    pub(super) fn expanded(&self, keep: Keep, control: &Control) -> Result<Option<Self>> {
        let expansion = RefCell::new(Expansion::default());
        let quotient = self.fold(
            |leaf| expansion.borrow_mut().leaf(leaf, control).map(RationalFunction::from),
            |formula, operands| expansion.borrow_mut().node(&formula.operation, operands),
            control,
        );
        let [above, below] = match quotient {
            Err(Error::Limit(_)) => return Ok(None),
            quotient => quotient?.into_parts(),
        };
        let whole = if keep == Keep::Zeroness { Some(above) } else { above.checked_div(&below) };
        Ok(whole.and_then(|polynomial| expansion.into_inner().value(&polynomial)))
    }
}
