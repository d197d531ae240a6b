//! The linear form that tells points apart.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::{Control, Error, Polynomial, Result};

/// How to choose the linear form whose value, t, tells the points apart. Whichever is chosen, it is
/// checked to do so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The last variable if that will do, since it is the cheapest; else seeded small integers.
    #[default]
    Random,
    /// The paper's (1, s, s², …) for the first s = 0, 1, 2, … that separates.
    Powers,
    /// These coefficients, one for each variable.
    Given(Vec<Rational>),
}

impl Form {
    /// The forms to try in turn on `length` variables, of which the first `primary` are not slacks.
    pub(crate) fn candidates<'a>(
        &'a self,
        length: usize,
        primary: usize,
        control: &'a Control,
    ) -> Result<impl Iterator<Item = Vec<Rational>> + 'a> {
        if let Self::Given(coefficients) = self {
            Error::check_size(
                "the number of coefficients of the form",
                length,
                coefficients.len(),
            )?;
        }
        Ok((0u64..).map_while(move |attempt| match self {
            Self::Given(coefficients) => (attempt == 0).then(|| coefficients.clone()),
            Self::Powers => {
                Some((0..length as u64).map(|k| Rational::from(attempt).pow(k)).collect_vec())
            }
            Self::Random if attempt == 0 => {
                Some((1..=length).map(|k| Rational::from(k == primary)).collect_vec())
            }
            Self::Random => {
                // Small coefficients keep the result small, but many points need a wide range.
                let (mut random, range) = (control.random(attempt), 4i64 << (2 * attempt).min(60));
                let mut draw =
                    || random.i64(1..range) * if random.word() & 1 == 0 { 1 } else { -1 };
                Some((0..length).map(|_| draw().into()).collect_vec())
            }
        }))
    }

    pub(crate) fn polynomial(coefficients: &[Rational]) -> Polynomial {
        coefficients.iter().enumerate().map(|(i, c)| Polynomial::variable(i) * c).sum()
    }
}

impl Fingerprint for Form {
    fn feed(&self, digest: &mut Digest) {
        match self {
            Self::Random => 0u64.feed(digest),
            Self::Powers => 1u64.feed(digest),
            Self::Given(coefficients) => (2u64, coefficients).feed(digest),
        }
    }
}
