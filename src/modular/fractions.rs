//! Fractions that are found one after another, each over the common denominator of those before.
//!
//! Such a value needs only the primes for its own numerator and for what it adds to that
//! denominator. Where denominators grow along the list, as they do down an eliminant, that is far
//! fewer than the finished numerators need.

use std::iter::successors;

use malachite::base::num::basic::traits::One;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};
use rayon::prelude::*;

use super::Lifted;
use super::crt::Crt;
use super::reconstruct::Image;
use crate::{Control, Result};

/// A factor of the denominator with this many bits is found in a few of Euclid's steps.
const SMALL_FACTOR_BITS: u64 = 64;

/// Values below this count are not worth a task of their own.
const VALUES_PER_TASK: usize = 16;

/// Residues are combined at most this many at a time, since those after a failure are wasted.
const VALUES_PER_BATCH: usize = 512;

pub(super) struct Fractions {
    /// Each is over the denominator as it was when that one was found.
    numerators: Vec<Integer>,
    /// The factors of the denominator, each with the index of the value that brought it.
    factors: Vec<(usize, Natural)>,
    denominator: Natural,
    /// The bits of the largest numerator.
    height: u64,
    /// A wrong fraction passes about once in 2^`spare_bits`.
    spare_bits: u64,
}

impl Fractions {
    pub fn new(spare_bits: u64) -> Self {
        let denominator = Natural::ONE;
        Self { numerators: Vec::new(), factors: Vec::new(), denominator, height: 0, spare_bits }
    }

    pub fn count(&self) -> usize {
        self.numerators.len()
    }

    pub fn denominator(&self) -> &Natural {
        &self.denominator
    }

    /// Adds every value that `images` determine. The first is tried with the denominator times `hint`.
    pub fn extend(&mut self, images: &[Image], mut hint: Natural, control: &Control) -> Result<()> {
        let crt = |count: usize| Crt::new(images[..count].iter().map(|image| &image.field));
        let all = crt(images.len());
        // A large factor takes more primes than the numerators after it, which get their own, fewer.
        let mut few: Option<(usize, Crt<'_>)> = None;
        while self.count() < images[0].values.len() {
            control.check()?;
            let residue = all.combine(images.iter().map(|image| image.values[self.count()]));
            let residue = residue * &self.denominator * &hint % all.modulus();
            let room = all.modulus().significant_bits().saturating_sub(self.spare_bits);
            let small = successors(Some(16), |bits| Some(4 * bits)).take_while(|b| 6 * b < room);
            let mut splits = small.chain([room / 2, room / 3]);
            let found = splits.find_map(|bits| self.fraction(&residue, all.modulus(), bits));
            let Some((numerator, factor)) = found else { break };
            let factor = factor * std::mem::replace(&mut hint, Natural::ONE);
            self.push(numerator, &factor);

            let count = self.images_for_neighbours(images);
            let (fewer, scale) = match few.take() {
                Some((known, fewer)) if known == count => (fewer, &factor),
                _ if count == images.len() => (all.clone(), &self.denominator),
                _ => (crt(count), &self.denominator),
            };
            let (_, fewer) = few.insert((count, fewer));
            fewer.scale(scale);
            self.extend_by_small_factors(&images[..count], fewer, control)?;
        }
        Ok(())
    }

    /// Over one denominator.
    pub fn finish(mut self, control: &Control) -> Result<Lifted> {
        let mut later = Integer::ONE;
        for (index, numerator) in self.numerators.iter_mut().enumerate().rev() {
            control.check_every(index)?;
            *numerator *= &later;
            if let Some((_, factor)) = self.factors.pop_if(|factor| factor.0 == index) {
                later *= Integer::from(factor);
            }
        }
        Ok(Lifted { numerators: self.numerators, denominator: self.denominator })
    }

    /// How many images leave room for a numerator somewhat larger than those so far.
    fn images_for_neighbours(&self, images: &[Image]) -> usize {
        let mut missing = self.height + self.height / 8 + self.spare_bits + 2 * SMALL_FACTOR_BITS;
        let is_enough = |image: &Image| {
            missing = missing.saturating_sub(image.bits());
            missing == 0
        };
        images.iter().position(is_enough).map_or(images.len(), |last| last + 1)
    }

    /// Goes on until a value needs more. `crt` multiplies by the denominator, before and after.
    fn extend_by_small_factors(
        &mut self,
        images: &[Image],
        crt: &mut Crt<'_>,
        control: &Control,
    ) -> Result<()> {
        let (start, length) = (self.count(), images[0].values.len());
        let mut is_stuck = false;
        while self.count() < length && !is_stuck {
            let batch = (self.count() - start).clamp(4, VALUES_PER_BATCH);
            let indices = (self.count()..length.min(self.count() + batch)).into_par_iter();
            let residues = indices.with_min_len(VALUES_PER_TASK).map(|index| {
                control.check()?;
                Ok(crt.combine(images.iter().map(|image| image.values[index])))
            });
            let mut growth = Natural::ONE;
            for residue in residues.collect::<Result<Vec<_>>>()? {
                let residue = residue * &growth % crt.modulus();
                let found = self.fraction(&residue, crt.modulus(), SMALL_FACTOR_BITS);
                let Some((numerator, factor)) = found else {
                    is_stuck = true;
                    break;
                };
                self.push(numerator, &factor);
                growth *= factor;
            }
            if growth != 1 {
                crt.scale(&growth);
            }
        }
        Ok(())
    }

    fn push(&mut self, numerator: Integer, factor: &Natural) {
        if *factor != 1 {
            self.factors.push((self.count(), factor.clone()));
            self.denominator *= factor;
        }
        self.height = self.height.max(numerator.significant_bits());
        self.numerators.push(numerator);
    }

    /// The numerator and denominator congruent to `residue`, with at most `bits` below the line and
    /// enough bits to spare.
    fn fraction(
        &self,
        residue: &Natural,
        modulus: &Natural,
        bits: u64,
    ) -> Option<(Integer, Natural)> {
        let room = modulus.significant_bits().checked_sub(self.spare_bits)?;
        if residue.significant_bits() <= room {
            return Some((residue.into(), Natural::ONE));
        }
        let negated = modulus - residue;
        if negated.significant_bits() <= room {
            // A copy, since the difference keeps the modulus's memory.
            return Some((-Integer::from(&negated), Natural::ONE));
        }
        let [above, below] = [room.checked_sub(bits)?, bits].map(|bits| Natural::ONE << bits);
        let value = Rational::reconstruct_with_bounds_ref(residue, modulus, &above, &below)?;
        let is_positive = value > 0;
        let (numerator, denominator) = value.into_numerator_and_denominator();
        Some((Integer::from_sign_and_abs(is_positive, numerator), denominator))
    }
}
