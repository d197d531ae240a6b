//! Arithmetic modulo eight primes at once, and the one driver that lifts results to Q.

mod accumulator;
mod crt;
mod field;
mod fractions;
mod kernels;
mod lattice;
mod lift;
mod operator;
mod paired;
mod primes;
mod reconstruct;
mod simd;
mod univariate;

use kernels::Sum;

pub(crate) use accumulator::Accumulator;
pub(crate) use field::{Field, Lanes};
pub(crate) use kernels::{SparseRow, SparseSlice};
pub(crate) use lift::{lift, lift_traced};
pub(crate) use operator::Operator;
pub(crate) use primes::Primes;
pub(crate) use reconstruct::Lifted;
