//! Real root isolation and exact real algebraic numbers.
//!
//! ```
//! use polycp::{poly::Univariate, real::roots};
//!
//! let t = Univariate::variable();
//! let sqrt2 = roots(&(t.pow(2) - 2))?.pop().unwrap();
//! let again = roots(&(t.pow(4) - 4))?.pop().unwrap();
//! assert_eq!(sqrt2, again);
//! assert_eq!(sqrt2.to_decimal(20), "1.4142135623730950488");
//! # Ok::<(), polycp::Error>(())
//! ```

mod bernstein;
mod compare;
mod digits;
mod eliminant;
mod expansion;
mod formula;
mod fractions;
mod functions;
mod height;
mod isolate;
mod lists;
mod number;
mod operators;
mod point;
mod root;
#[cfg(test)]
mod tests;
mod ties;

pub use number::{Real, roots, roots_with};

pub(crate) use fractions::{SHORT_FRACTION, looks_rational, simple_guess};
pub(crate) use height::Height;
pub(crate) use isolate::isolate;
pub(crate) use lists::{least, sort};
pub(crate) use number::{NUMERIC_BITS, to_the_end};
pub(crate) use point::{Effort, Images, Point, address};
pub(crate) use root::Root;
