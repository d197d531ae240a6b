//! Finitely many points as the roots of one polynomial.

use std::fmt;
use std::sync::Arc;

use malachite::base::num::arithmetic::traits::{CanonicalPrimitivePart, DivExact, Gcd, Lcm};
use malachite::base::num::basic::traits::One;
use malachite::base::polynomial::{Derivative, Polynomial as _};
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Natural};

use super::{Locus, Roots};
use crate::collecting::Collect;
use crate::modular::{Lanes, Lifted};
use crate::parallel;
use crate::poly::{Univariate, integer};
use crate::real::{Real, to_the_end};
use crate::{Control, Polynomial, Result};

/// The points x_i = numerator_i(t) / denominator(t) at the roots t of a square-free w. The
/// denominator is w' up to a constant, which keeps the coefficients about as small as w's.
/// Printing gives a summary of each polynomial.
///
/// ```
/// use polycp::{Control, groebner::Ideal, shape::{Form, parametrize}};
///
/// let [x, y] = polycp::variables();
/// let points = parametrize(&Ideal::new([&x * &y - 1, y.pow(2) - 4]), &Form::Random)?;
/// assert_eq!(points.to_string(), "w  = t^2 - 4\nd  = 2*t\nv1 = (2) / d\nv2 = (8) / d");
/// assert_eq!((points.degree(), points.w().to_string()), (2, "t^2 - 4".into()));
/// assert_eq!(points.denominator(), points.w().derivative());
/// assert_eq!(points.numerators()[1].to_string(), "8");
/// assert_eq!(points.real_points()[1].1[1], 2);
/// assert_eq!(points.real_points_with(&Control::new())?, points.real_points());
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Parametrization {
    /// Primitive, with a positive leading coefficient.
    pub(crate) w: IntegerPolynomial,
    pub(crate) denominator: IntegerPolynomial,
    pub(crate) numerators: Vec<IntegerPolynomial>,
    /// A proved bound in bits on the sum of the heights of the points, where one is known.
    pub(super) height: Option<u64>,
}

/// The [example above](Parametrization) shows each method.
impl Parametrization {
    /// The number of complex points.
    pub fn degree(&self) -> usize {
        integer::degree(&self.w)
    }

    /// The polynomial whose roots stand for the points, with coprime integer coefficients.
    pub fn w(&self) -> Univariate {
        Univariate::integral(self.w.clone())
    }

    /// The denominator of every coordinate.
    pub fn denominator(&self) -> Univariate {
        Univariate::integral(self.denominator.clone())
    }

    /// The numerator of each coordinate.
    pub fn numerators(&self) -> Vec<Univariate> {
        self.numerators.iter().cloned().map(Univariate::integral).collect_vec()
    }

    /// Each real root t of w, in increasing order, with its point.
    pub fn real_points(&self) -> Vec<(Real, Vec<Real>)> {
        to_the_end(|control| self.real_points_with(control))
    }

    /// [`real_points`](Self::real_points), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn real_points_with(&self, control: &Control) -> Result<Vec<(Real, Vec<Real>)>> {
        let coordinates =
            (0..self.numerators.len()).map(Polynomial::variable).map(Arc::new).collect_vec();
        Ok(Roots::new(self.clone(), control)?.values(&coordinates))
    }

    /// Points of which nothing more is known.
    pub(crate) fn new(
        w: IntegerPolynomial,
        denominator: IntegerPolynomial,
        numerators: Vec<IntegerPolynomial>,
    ) -> Self {
        Self { w, denominator, numerators, height: None }
    }

    /// No point, in `count` coordinates.
    pub(crate) fn empty(count: usize) -> Self {
        let one = IntegerPolynomial::one();
        Self::new(one.clone(), one, vec![IntegerPolynomial::default(); count])
    }

    /// The roots of a square-free polynomial themselves. Its denominator is 1, not w'.
    pub(crate) fn of_roots(w: IntegerPolynomial) -> Self {
        Self::new(w, IntegerPolynomial::one(), vec![IntegerPolynomial::x()])
    }

    /// Plain polynomials at the roots of a square-free `w`, over a constant denominator.
    pub(crate) fn of_polynomials(w: &Univariate, coordinates: &[Univariate]) -> Self {
        let common = coordinates.iter().fold(Natural::ONE, |all, u| all.lcm(u.denominator()));
        let numerator = |u: &Univariate| {
            integer::scaled(u.numerator(), &(&common).div_exact(u.denominator()).into())
        };
        let numerators = coordinates.iter().map(numerator).collect_vec();
        Self::new(
            w.numerator().canonical_primitive_part(),
            Integer::from(common).into(),
            numerators,
        )
    }

    /// What is lifted: the lower coefficients of a monic w and those of numerators over w'. They go
    /// by falling degree, the order in which their denominators grow.
    pub(super) fn image(w: &[Lanes], numerators: &[Vec<Lanes>]) -> Vec<Lanes> {
        let mut image = Vec::with_capacity((w.len() - 1) * (numerators.len() + 1));
        for k in (0..w.len() - 1).rev() {
            image.push(w[k]);
            image.extend(numerators.iter().map(|n| n.get(k).copied().unwrap_or_default()));
        }
        image
    }

    /// From an [`image`](Self::image) with `count` numerators.
    pub(super) fn from_lifted(mut lifted: Lifted, count: usize) -> Self {
        if lifted.numerators.is_empty() {
            return Self::empty(count);
        }
        let mut take = |place: usize| {
            let own = lifted.numerators[place..].iter_mut().step_by(count + 1);
            own.rev().map(std::mem::take).collect_vec()
        };
        let numerators =
            (1..=count).map(|i| IntegerPolynomial::from_coefficients_asc(take(i))).collect_vec();
        let mut w = take(0);
        w.push(lifted.denominator.into());
        let w = IntegerPolynomial::from_coefficients_asc(w);
        Self::new((&w).canonical_primitive_part(), w.derivative(), numerators)
    }

    pub(crate) fn locus(&self) -> Locus<'_> {
        Locus { points: self, factor: &self.w }
    }

    /// The union of non-empty sets of points in `count` coordinates, no two with the same t.
    pub(crate) fn join(parts: &[Self], count: usize, control: &Control) -> Result<Self> {
        Ok(match parts {
            [] => Self::empty(count),
            [only] => only.clone(),
            _ => Self::product_tree(parts, control)?.in_lowest_terms(),
        })
    }

    fn product_tree(parts: &[Self], control: &Control) -> Result<Self> {
        if let [only] = parts {
            return Ok(only.clone());
        }
        // Halves of like degree keep the products balanced.
        let mut rest = parts.iter().map(Self::degree).sum::<usize>() / 2;
        let fits = |part: &&Self| rest.checked_sub(part.degree()).map(|left| rest = left).is_some();
        let (a, b) =
            parts.split_at(parts.iter().take_while(fits).count().clamp(1, parts.len() - 1));
        let (a, b) =
            rayon::join(|| Self::product_tree(a, control), || Self::product_tree(b, control));
        let (a, b) = (a?, b?);
        // At a root of a.w, the derivative of the product is a.w'·b.w.
        let scale = a.scale().lcm(b.scale());
        let [for_a, for_b] = [(&a, &b), (&b, &a)]
            .map(|(own, other)| integer::scaled(&other.w, &(&scale).div_exact(own.scale()).into()));
        let pairs = a.numerators.iter().zip(&b.numerators).collect_vec();
        let numerators = parallel::try_map(&pairs, |(x, y)| {
            Ok(integer::product(x, &for_a, control)? + integer::product(y, &for_b, control)?)
        })?;
        let w = integer::product(&a.w, &b.w, control)?;
        let denominator = integer::scaled(&(&w).derivative(), &scale.into());
        Ok(Self::new(w, denominator, numerators))
    }

    /// The denominator over w'.
    fn scale(&self) -> Natural {
        let leading = self.w.leading_coefficient() * Integer::from(self.degree());
        self.denominator.leading_coefficient().div_exact(leading).unsigned_abs_ref().clone()
    }

    fn in_lowest_terms(mut self) -> Self {
        let common = self.numerators.iter().fold(self.scale(), |common, numerator| match common {
            Natural::ONE => common,
            _ => {
                numerator.coefficients_asc().iter().fold(common, |g, c| g.gcd(c.unsigned_abs_ref()))
            }
        });
        for polynomial in
            self.numerators.iter_mut().chain([&mut self.denominator]).filter(|_| common != 1)
        {
            *polynomial = (&*polynomial).div_exact(Integer::from(&common));
        }
        self
    }
}

impl PartialEq for Parametrization {
    fn eq(&self, other: &Self) -> bool {
        (&self.w, &self.denominator, &self.numerators)
            == (&other.w, &other.denominator, &other.numerators)
    }
}

impl Eq for Parametrization {}

impl fmt::Display for Parametrization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "w  = {}\nd  = {}", self.w().summary(), self.denominator().summary())?;
        let mut numerators = self.numerators().into_iter().zip(1..);
        numerators
            .try_for_each(|(numerator, i)| write!(f, "\nv{i} = ({}) / d", numerator.summary()))
    }
}
