//! Univariate representations: the solutions as the images of the real roots of one polynomial.
//!
//! ```
//! use polycp::{Pcp, shape::Form};
//!
//! // The paper's worked example, with the form that its printed polynomials belong to.
//! let form = Form::Given([1, -2, -3, -4, -5, -6].map(Into::into).to_vec());
//! let pcp = "x: y - 1\ny: x - 1".parse::<Pcp>()?.form(form);
//! let representation = pcp.univariate_representation()?;
//! let w = "t^8 + 4*t^7 + 78*t^6 + 392*t^5 - 5247*t^4 - 11228*t^3 - 5324*t^2 - 11616*t";
//! assert_eq!(representation.w().to_string(), w);
//! let (roots, points): (Vec<_>, Vec<_>) = representation.real_points().into_iter().unzip();
//! assert_eq!(roots, [-8, -2, 0, 6]);
//! assert!(points.iter().all(|point| point == &[1, 1]));
//! # Ok::<(), polycp::Error>(())
//! ```

mod compact;
mod d0;
mod direct;
mod display;
mod faces;
mod slack;

use std::sync::Arc;

use malachite::Rational;

pub(crate) use compact::Chosen;
pub(crate) use d0::{check_d0, check_plain};
pub use display::Syntax;

use crate::collecting::Collect;
use crate::poly::Univariate;
use crate::real::{sort, to_the_end};
use crate::shape::{Parametrization, Roots};
use crate::{Control, Polynomial, Real, Result};

/// The list \[w, v1, …, vn\]: the solutions are the points v(t) at the real roots t of w.
///
/// Each v_i is held as a numerator over one denominator, which is w' up to a constant. That is far
/// smaller than the paper's plain [`polynomials`](Self::polynomials). It is *probable* as a
/// [Gröbner basis](crate::groebner) is, unless it was asked for with [`Pcp::prove`](crate::Pcp::prove):
/// see [`completeness`](Self::completeness). Printing gives a summary; [`script`](Self::script)
/// gives everything.
///
/// ```
/// use polycp::{Control, Pcp};
///
/// let representation = "x free: x^2 - 2".parse::<Pcp>()?.univariate_representation()?;
/// assert_eq!(representation.to_string(), "w  = t^2 - 2\nd  = 2*t\nv1 = (4) / d");
/// assert_eq!((representation.degree(), representation.w()), (2, "t^2 - 2".parse()?));
/// assert_eq!(representation.denominator(), "2*t".parse()?);
/// assert_eq!(representation.numerators(), ["4".parse()?]);
/// assert_eq!(representation.form().unwrap(), [1, 0, 0]);
/// assert_eq!(representation.polynomials(), ["t".parse()?]);
/// assert_eq!(representation.polynomials_with(&Control::new())?, ["t".parse()?]);
/// assert_eq!(representation.real_points()[1].1[0].to_decimal(4), "1.414");
/// assert_eq!(representation.real_points_with(&Control::new())?.len(), 2);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Representation {
    pub(crate) whole: Parametrization,
    /// Parts of `whole` with coprime w, on which roots and gcds are cheap.
    /// Empty if it is its own only part.
    pub(crate) split: Vec<Parametrization>,
    pub(crate) form: Option<Vec<Rational>>,
    pub(crate) is_proved: bool,
    pub(crate) is_recorded: bool,
}

/// The [example above](Representation) shows each method.
impl Representation {
    /// The degree of w.
    pub fn degree(&self) -> usize {
        self.whole.degree()
    }

    /// w: square-free, with coprime integer coefficients of which the leading one is positive.
    pub fn w(&self) -> Univariate {
        self.whole.w()
    }

    /// The denominator of every v_i.
    pub fn denominator(&self) -> Univariate {
        self.whole.denominator()
    }

    /// The numerator of each v_i.
    pub fn numerators(&self) -> Vec<Univariate> {
        self.whole.numerators()
    }

    /// The coefficients on (x, z) of the linear form whose value is t. A compact representation has
    /// none.
    pub fn form(&self) -> Option<&[Rational]> {
        self.form.as_deref()
    }

    /// The paper's v1, …, vn as plain polynomials of degree below w's. Their coefficients, and
    /// so their cost, are about deg w times those of the numerators.
    pub fn polynomials(&self) -> Vec<Univariate> {
        to_the_end(|control| self.polynomials_with(control))
    }

    /// [`polynomials`](Self::polynomials), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn polynomials_with(&self, control: &Control) -> Result<Vec<Univariate>> {
        self.whole.locus().polynomials(&self.insisting(control))
    }

    /// Each real root of w, in increasing order, with the solution that it maps to. Several roots
    /// may map to one solution.
    pub fn real_points(&self) -> Vec<(Real, Vec<Real>)> {
        to_the_end(|control| self.real_points_with(control))
    }

    /// [`real_points`](Self::real_points), which `control` can stop.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn real_points_with(&self, control: &Control) -> Result<Vec<(Real, Vec<Real>)>> {
        self.at_real_roots(self.coordinates(), control)
    }

    pub(crate) fn new(
        factors: Vec<Parametrization>,
        size: usize,
        form: Option<Vec<Rational>>,
        control: &Control,
    ) -> Result<Self> {
        let mut split = factors.into_iter().filter(|factor| factor.degree() > 0).collect_vec();
        let whole = match split.len() {
            1 => split.remove(0),
            _ => Parametrization::join(&split, size, control)?,
        };
        Ok(Self { whole, split, form, is_proved: control.insists_on_proof, is_recorded: false })
    }

    /// Non-empty parts with coprime w, which together are the whole.
    pub(crate) fn factors(&self) -> &[Parametrization] {
        match self.split.is_empty() && self.degree() > 0 {
            true => std::slice::from_ref(&self.whole),
            false => &self.split,
        }
    }

    /// What is derived from a proved representation is proved too.
    pub(crate) fn insisting(&self, control: &Control) -> Control {
        if self.is_proved { control.clone().prove() } else { control.clone() }
    }

    pub(crate) fn coordinates(&self) -> Vec<Polynomial> {
        (0..self.whole.numerators.len()).map(Polynomial::variable).collect_vec()
    }

    /// Each real root with the values of `functions` at its point.
    pub(crate) fn at_real_roots(
        &self,
        functions: Vec<Polynomial>,
        control: &Control,
    ) -> Result<Vec<(Real, Vec<Real>)>> {
        let functions = functions.into_iter().map(Arc::new).collect_vec();
        let mut points = Vec::new();
        for factor in self.factors() {
            points.extend(Roots::new(factor.clone(), control)?.values(&functions));
        }
        let order = sort(&points, |(t, _)| std::slice::from_ref(t), control)?;
        Ok(order.into_iter().map(|(k, _)| std::mem::take(&mut points[k])).collect_vec())
    }
}

/// How w happens to be factored, and whether it is proved, makes no difference.
impl PartialEq for Representation {
    fn eq(&self, other: &Self) -> bool {
        (&self.whole, &self.form) == (&other.whole, &other.form)
    }
}

impl Eq for Representation {}
