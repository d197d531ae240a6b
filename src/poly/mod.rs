//! Polynomials over the rationals: sparse in many variables, dense in one.
//!
//! ```
//! use polycp::{Rational, variables};
//!
//! let [x, y] = variables();
//! let p = (&x + &y) * (&x - &y) + 1;
//! assert_eq!(p.to_string(), "x1^2 - x2^2 + 1");
//! assert_eq!(p.evaluate(&[Rational::from(3), Rational::from(2)])?, 6);
//! # Ok::<(), polycp::Error>(())
//! ```

pub(crate) mod arithmetic;
mod display;
mod division;
mod evaluation;
pub(crate) mod factor;
mod gcd;
pub(crate) mod integer;
mod multivariate;
mod operators;
mod univariate;

pub use crate::text::{Float, rational};
pub(crate) use evaluation::{Arithmetic, exact_double, nearest_double};
pub use multivariate::{Polynomial, variables};
pub use univariate::Univariate;

pub(crate) use operators::Scalar;
