//! Gröbner bases over Q, by F4 modulo word-size primes.
//!
//! The shape of a computation is learned at eight random primes at once. It is then replayed at
//! others until the coefficients can be lifted to Q and agree with primes that had no part in the
//! lifting. Such a result is *probable*: it is wrong only if all those primes were unlucky together.
//! After [`Ideal::prove`], exact arithmetic computes or confirms each result.
//!
//! ```
//! use polycp::{groebner::Ideal, order::Order};
//!
//! let [x, y] = polycp::variables();
//! let basis = Ideal::new([&x * &y - &x, &x * &y - &y]).groebner_basis(Order::Grevlex)?;
//! assert_eq!(basis.polynomials(), [&x - &y, y.pow(2) - &y]);
//! assert_eq!(basis.normal_form(&x.pow(5)), y);
//! assert_eq!(basis.dimension(), Some(0));
//! # Ok::<(), polycp::Error>(())
//! ```

mod basis;
mod buchberger;
mod echelon;
mod f4;
mod fglm;
mod ideal;
mod independence;
mod krylov;
mod matrix;
mod monomials;
mod pairs;
mod proof;
mod quotient;
mod radical;
mod staircase;
mod symbolic;
mod tails;
#[cfg(test)]
mod tests;
mod trace;

pub use basis::GroebnerBasis;
pub use ideal::Ideal;

pub(crate) use f4::F4;
pub(crate) use krylov::Ratios;
pub(crate) use quotient::{Quotient, QuotientPlan};
