//! From residues to fractions with one denominator.
//!
//! The values are found in their order as primes arrive. One that brings a large denominator takes
//! twice its bits; where images are costly, a lattice on a few random combinations of the values,
//! the probes, finds that denominator sooner.

use malachite::base::num::arithmetic::traits::{DivExact, DivExactAssign, Gcd};
use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

use super::field::PRIME_BITS;
use super::fractions::Fractions;
use super::lattice::{FRACTIONS, Lattice};
use super::{Field, Lanes};
use crate::control::Random;
use crate::{Control, Result};

/// A wrong fraction passes a reconstruction with this many spare bits about once in 2^bits. That
/// only costs time, since each candidate is then checked at other primes.
const SPARE_BITS: u64 = 32;

/// The lattice repays its upkeep for results of this many values, and up to this many images.
const LATTICE_VALUES: usize = 800;
const LATTICE_IMAGES: usize = 400;

/// The values of one computation modulo the lucky primes of a field.
pub(super) struct Image {
    pub field: Field,
    pub values: Vec<Lanes>,
}

/// The fractions `numerators[i] / denominator`.
#[derive(Debug, PartialEq)]
pub(crate) struct Lifted {
    pub numerators: Vec<Integer>,
    pub denominator: Natural,
}

impl Image {
    /// A lower bound on the bits in the product of the lucky primes.
    pub fn bits(&self) -> u64 {
        self.field.lucky().count() as u64 * u64::from(PRIME_BITS - 1)
    }
}

impl Lifted {
    pub fn rationals(self) -> impl Iterator<Item = Rational> {
        let denominator = Integer::from(self.denominator);
        self.numerators.into_iter().map(move |n| Rational::from_integers(n, denominator.clone()))
    }

    pub(super) fn height(&self) -> u64 {
        let numerators = self.numerators.iter().map(SignificantBits::significant_bits);
        numerators.fold(self.denominator.significant_bits(), u64::max)
    }

    fn into_lowest_terms(mut self) -> Self {
        let mut common = self.denominator.clone();
        for numerator in self.numerators.iter().rev() {
            common = common.gcd(numerator.unsigned_abs_ref());
            if common == 1 {
                return self;
            }
        }
        self.denominator.div_exact_assign(&common);
        let common = Integer::from(common);
        self.numerators.iter_mut().for_each(|numerator| numerator.div_exact_assign(&common));
        self
    }

    pub(super) fn agrees_with(&self, Image { field, values }: &Image) -> bool {
        let denominator = field.natural(&self.denominator);
        self.numerators.iter().zip(values).all(|(numerator, &value)| {
            field.is_zero(field.sub(field.integer(numerator), field.mul(value, denominator)))
        })
    }
}

pub(super) struct Reconstruction {
    images: Vec<Image>,
    length: usize,
    fractions: Fractions,
    spare_bits: u64,
    /// The number of images when a value was last found.
    advanced_at: usize,
    /// Gives the weights of the probes, from its start for each image.
    weights: Random,
    /// With the number of images that it has absorbed.
    lattice: Option<(Lattice, usize)>,
    /// Whether the denominator has a factor from the lattice, which it may not need.
    is_hinted: bool,
}

impl Reconstruction {
    pub fn new(length: usize, weights: Random) -> Self {
        Self {
            images: Vec::new(),
            length,
            fractions: Fractions::new(SPARE_BITS),
            spare_bits: SPARE_BITS,
            advanced_at: 0,
            weights,
            lattice: (length >= LATTICE_VALUES).then(|| (Lattice::new(), 0)),
            is_hinted: false,
        }
    }

    pub fn images(&self) -> &[Image] {
        &self.images
    }

    pub fn absorb(&mut self, image: Image) {
        self.images.push(image);
    }

    /// Asks more of the next candidate, after one that was wrong.
    pub fn widen(&mut self) {
        self.spare_bits *= 2;
        self.fractions = Fractions::new(self.spare_bits);
        self.lattice = None;
    }

    /// The fractions that the images so far suggest, if they suggest any.
    pub fn candidate(&mut self, control: &Control) -> Result<Option<Lifted>> {
        self.advance(Natural::ONE, control)?;
        if let Some(suggested) = self.suggested_denominator(control)? {
            let known = (&suggested).gcd(self.fractions.denominator());
            self.is_hinted = true;
            self.advance(suggested.div_exact(known), control)?;
        }
        if self.fractions.count() < self.length {
            return Ok(None);
        }
        let lifted = std::mem::replace(&mut self.fractions, Fractions::new(self.spare_bits))
            .finish(control)?;
        Ok(Some(if self.is_hinted { lifted.into_lowest_terms() } else { lifted }))
    }

    fn advance(&mut self, hint: Natural, control: &Control) -> Result<()> {
        let before = self.fractions.count();
        self.fractions.extend(&self.images, hint, control)?;
        if self.fractions.count() > before {
            self.advanced_at = self.images.len();
        }
        Ok(())
    }

    /// The lattice's one suggestion. It needs a quarter more primes than the numerators do, so it
    /// rests until so many have come in vain.
    fn suggested_denominator(&mut self, control: &Control) -> Result<Option<Natural>> {
        let count = self.images.len();
        let is_wanted = 4 * count >= 5 * self.advanced_at && count <= LATTICE_IMAGES;
        let Some((lattice, absorbed)) = self.lattice.as_mut().filter(|_| is_wanted) else {
            return Ok(None);
        };
        for Image { field, values } in &self.images[std::mem::replace(absorbed, count)..] {
            control.check()?;
            let mut random = self.weights.clone();
            let mut probe = || {
                let weights: Vec<_> =
                    (0..self.length).map(|_| Lanes([random.u32(1..1 << 12); 8])).collect();
                // The weights are not in Montgomery's form, so the sum is put into it.
                field.mul(field.dot(&weights, values), field.natural(&(Natural::ONE << 32u32)))
            };
            lattice.absorb(field, [(); FRACTIONS].map(|()| probe()));
        }
        let suggestion = lattice.suggestion();
        self.lattice.take_if(|_| suggestion.is_some());
        Ok(suggestion)
    }
}
