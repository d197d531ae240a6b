//! Saved representations.

use malachite::base::polynomial::{Derivative, Polynomial as _};
use serde::{Deserialize, Serialize};

use super::numbers::{integer_polynomial, numbers, texts};
use super::{Saved, require};
use crate::collecting::Collect;
use crate::parallel;
use crate::poly::integer;
use crate::shape::Parametrization;
use crate::solve::least_norm::LeastNormRepresentation;
use crate::solve::sparse::SparseRepresentation;
use crate::{Control, Representation, Result, limits};

#[derive(Serialize, Deserialize)]
pub(super) struct PlainRepresentation {
    w: Vec<String>,
    denominator: Vec<String>,
    numerators: Vec<Vec<String>>,
    form: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    proved: bool,
}

/// A representation with what an algorithm derives from it. Reading derives that again.
#[derive(Serialize, Deserialize)]
pub(super) struct Extended<T> {
    #[serde(flatten)]
    representation: PlainRepresentation,
    #[serde(flatten)]
    derived: T,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct PlainPhi {
    phi: Vec<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct PlainOmega {
    k: String,
    omega: Vec<Vec<usize>>,
    factors: Vec<Vec<String>>,
}

impl Saved for Representation {
    const FORMAT: &str = "polycp representation";
    type Plain = PlainRepresentation;

    fn save(&self, _: &Control) -> Result<PlainRepresentation> {
        let Parametrization { w, denominator, numerators, .. } = &self.whole;
        let all = [w, denominator].into_iter().chain(numerators);
        let mut all =
            all.map(|p| parallel::map(p.coefficients_asc(), ToString::to_string)).collect_vec();
        let (w, denominator) = (all.remove(0), all.remove(0));
        Ok(PlainRepresentation {
            w,
            denominator,
            numerators: all,
            form: self.form().map(texts),
            proved: self.is_proved,
        })
    }

    fn restore(plain: PlainRepresentation, _: u32, control: &Control) -> Result<Self> {
        let (w, denominator) =
            (integer_polynomial(&plain.w)?, integer_polynomial(&plain.denominator)?);
        let numerators =
            plain.numerators.iter().map(|p| integer_polynomial(p)).try_collect_vec()?;
        let form = plain.form.as_deref().map(numbers).transpose()?;
        let size = numerators.len();
        limits::VARIABLES.check(size)?;
        require(
            form.as_ref().is_none_or(|form| form.len() == 3 * size),
            "the form has the wrong length",
        )?;
        require(
            w.len() > 0 && integer::square_free_part(&w) == w,
            "w is not primitive and square-free",
        )?;
        require(
            numerators.iter().all(|p| p.len() < w.len()),
            "a numerator's degree is not below w's",
        )?;
        let derivative = if w.len() == 1 { w.clone() } else { (&w).derivative() };
        let scale = denominator.leading_coefficient() / derivative.leading_coefficient();
        let fits = scale > 0
            && (w.len() > 1 || scale == 1)
            && integer::scaled(&derivative, &scale) == denominator;
        require(fits, "the denominator is not a multiple of w'")?;
        let points = vec![Parametrization::new(w, denominator, numerators)];
        Self::new(points, size, form, control).map(|read| Self {
            is_proved: plain.proved,
            is_recorded: true,
            ..read
        })
    }
}

fn phi(least: &LeastNormRepresentation) -> PlainPhi {
    PlainPhi { phi: texts(&least.phi_numerator().coefficients()) }
}

impl Saved for LeastNormRepresentation {
    const FORMAT: &str = "polycp least-norm representation";
    type Plain = Extended<PlainPhi>;

    fn save(&self, control: &Control) -> Result<Self::Plain> {
        Ok(Extended { representation: self.representation.save(control)?, derived: phi(self) })
    }

    fn restore(plain: Self::Plain, version: u32, control: &Control) -> Result<Self> {
        let least =
            Self::new(Representation::restore(plain.representation, version, control)?, control)?;
        require(phi(&least) == plain.derived, "phi is not the squared norm").map(|()| least)
    }
}

fn omega(sparse: &SparseRepresentation) -> PlainOmega {
    let factors = sparse.factors().iter().map(|w| texts(&w.coefficients())).collect_vec();
    PlainOmega { k: sparse.zeros().to_string(), omega: sparse.omega().to_vec(), factors }
}

impl Saved for SparseRepresentation {
    const FORMAT: &str = "polycp sparse representation";
    type Plain = Extended<PlainOmega>;

    fn save(&self, control: &Control) -> Result<Self::Plain> {
        Ok(Extended { representation: self.representation.save(control)?, derived: omega(self) })
    }

    fn restore(plain: Self::Plain, version: u32, control: &Control) -> Result<Self> {
        let sparse =
            Self::new(Representation::restore(plain.representation, version, control)?, control)?;
        require(omega(&sparse) == plain.derived, "omega does not belong to w and v")
            .map(|()| sparse)
    }
}
