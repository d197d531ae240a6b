//! Exact solutions of polynomial complementarity problems.
//!
//! Given polynomials f = (f1, …, fn) with rational coefficients, the problem is to find every x with
//!
//! ```text
//! x ≥ 0,    f(x) ≥ 0,    x_i · f_i(x) = 0 for each i.
//! ```
//!
//! Equilibria of games, markets and traffic, and the optimality conditions of polynomial programs,
//! have this form. Variables may also be free or boxed: see [`Bounds`].
//!
//! ```
//! use polycp::{Completeness, Pcp, variables};
//!
//! let [x, y] = variables();
//! let pcp = Pcp::new([x.pow(2) + &y - 2, &y + &x - 1]);
//! let solutions = pcp.solutions()?;
//! assert_eq!(solutions.completeness(), Completeness::Proved);
//!
//! // Coordinates are exact algebraic numbers.
//! let point = solutions.points()[0].coordinates();
//! assert_eq!(point[0].to_decimal(20), "1.4142135623730950488");
//! assert_eq!(point[0].defining_polynomial().to_string(), "t^2 - 2");
//! assert!(point[1].is_zero());
//!
//! // The solutions are also the images of the real roots of one polynomial.
//! let pcp: Pcp = "x: y - 1\ny: x - 1".parse()?;
//! assert_eq!(pcp.univariate_representation()?.degree(), 8);
//! # Ok::<(), polycp::Error>(())
//! ```
//!
//! | To get | Use |
//! |---|---|
//! | All solutions, even infinitely many | [`Pcp::solutions`] |
//! | The smallest, the sparsest, or just one | [`Pcp::least_norm_solutions`], [`Pcp::sparse_solutions`], [`Pcp::any_solution`] |
//! | A univariate representation | [`Pcp::univariate_representation`], [`Pcp::compact_representation`] |
//! | A matrix, tensor, game or program solved | [`Pcp::linear`], [`Pcp::sparse_linear`], [`Pcp::tensor`], [`model::Game`], [`model::Program`] |
//! | Quotients, powers, `exp`, derivatives and side conditions | [`model::Model`], or a file through [`str::parse`] |
//! | A point of doubles with a proved residual | [`Pcp::near_solution`] |
//! | The best solution | [`Pcp::minimize`], [`Pcp::maximize`] |
//! | Solutions as a parameter changes | [`model::Model::parameter`], [`Pcp::prepare`], [`Pcp::sensitivity`], [`Pcp::sweep`] |
//! | Arithmetic on an answer | [`Real`], [`Solution::evaluate`], [`model::Expression::evaluate`] |
//! | A proof, however long it takes | [`Pcp::prove`] |
//! | A bound on the time | [`Pcp::timeout`], [`Pcp::cancellation`] |
//! | A long solve saved, or spread over machines | [`job`] |
//! | The algebra on its own | [`poly`], [`groebner`], [`shape`], [`real`] |
//!
//! A model, a game and a program take the same settings as a `Pcp`, and turn into one by `to_pcp`.
//!
//! Monotone, P0 and M-tensor problems take about the time of Newton's method, at thousands of
//! variables. On any other problem, the time to list every solution can grow exponentially.
//!
//! The feature `serde` saves problems and answers, and `cli` builds the `polycp` command. "The paper"
//! in these pages is Hieu, Iusem, Schmölling and Takeda, *Univariate Representations of Solutions to
//! Generic Polynomial Complementarity Problems* (arXiv:2410.21810).

mod collecting;
mod control;
mod error;
pub mod limits;
mod parallel;
mod sorting;

mod vector;

pub mod order;

mod modular;

pub mod poly;

mod expr;

mod problem;

mod text;

mod matrix;

mod interval;

pub mod real;

pub mod groebner;

pub mod shape;

pub mod representation;

mod answer;

mod method;

pub mod solve;

mod certificate;

mod pcp;

pub mod model;

pub mod job;

#[cfg(feature = "serde")]
mod saved;

pub use certificate::Certificate;
pub use control::{Cancellation, Control, Progress, Stage};
pub use error::{Error, Interruption, ParseError, Result};
pub use malachite::{Integer, Natural, Rational};
pub use pcp::{Branch, Event, Method, Pcp, Prepared, Sweep};
pub use poly::{Polynomial, variables};
pub use problem::{Bounds, Side};
pub use real::Real;
pub use representation::Representation;
pub use solve::{Completeness, NearSolution, Optimality, Optimum, Solution, Solutions, Status};

/// Compiles and runs the examples in the README and the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/using/guide.md")]
#[doc = include_str!("../docs/using/checking.md")]
#[doc = include_str!("../docs/reference/numbers.md")]
#[cfg_attr(feature = "serde", doc = include_str!("../docs/reference/saved-data.md"))]
struct Manual;
