//! The multi-modular driver: learn at eight primes, replay at others, lift, confirm.

use rayon::prelude::*;

use super::field::LANES;
use super::reconstruct::{Image, Reconstruction};
use super::{Field, Lanes, Lifted, Primes};
use crate::{Control, Error, Result, Stage};

const SMALL_RESULT: usize = 256;

/// After this many replays in a row that do not fit, it is the plan that was unlucky.
const MISFITS_ALLOWED: usize = 2;

/// Lifts a vector of rationals from its images. `learn` finds the shape of the computation along
/// with the first image; `replay` follows that plan, or gives `None` if it does not fit. The result
/// is confirmed at primes that had no part in it.
pub(crate) fn lift_traced<Plan: Sync>(
    primes: Primes,
    control: &Control,
    learn: impl Fn(&Field) -> Result<Option<(Plan, Vec<Lanes>)>>,
    replay: impl Fn(&Plan, &Field) -> Result<Option<Vec<Lanes>>> + Sync,
) -> Result<(Plan, Lifted)> {
    Driver { primes, control, bound: None }.run(learn, replay)
}

/// [`lift_traced`] for a computation that needs no plan.
pub(crate) fn lift(
    primes: Primes,
    control: &Control,
    image: impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync,
) -> Result<Lifted> {
    Driver { primes, control, bound: None }.run_unplanned(image)
}

/// [`lift`] with a proof, for true images of fractions that have a common denominator and
/// numerators of at most `bound` bits. Cross-multiplying a candidate with the truth gives integers
/// of known size, which are zero once enough primes divide them.
pub(crate) fn lift_proved(
    primes: Primes,
    control: &Control,
    bound: u64,
    image: impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync,
) -> Result<Lifted> {
    Driver { primes, control, bound: Some(bound) }.run_unplanned(image)
}

struct Driver<'a> {
    primes: Primes,
    control: &'a Control,
    bound: Option<u64>,
}

impl Driver<'_> {
    fn run_unplanned(
        self,
        image: impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync,
    ) -> Result<Lifted> {
        let learn = |field: &Field| Ok(image(field)?.map(|values| ((), values)));
        Ok(self.run(learn, |(), field| image(field))?.1)
    }

    fn run<Plan: Sync>(
        mut self,
        learn: impl Fn(&Field) -> Result<Option<(Plan, Vec<Lanes>)>>,
        replay: impl Fn(&Plan, &Field) -> Result<Option<Vec<Lanes>>> + Sync,
    ) -> Result<(Plan, Lifted)> {
        loop {
            self.control.check()?;
            let field = self.primes.field();
            let learned = learn(&field);
            // Even an error such as "not zero-dimensional" is a finding of these primes.
            if !field.has_quorum() && !matches!(learned, Err(Error::Interrupted(_))) {
                continue;
            }
            let Some((plan, values)) = learned? else { continue };
            if let Some(lifted) = self.gather(Image { field, values }, |f| replay(&plan, f))? {
                return Ok((plan, lifted));
            }
        }
    }

    /// `None` if the replays keep contradicting the plan.
    fn gather(
        &mut self,
        first: Image,
        replay: impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync,
    ) -> Result<Option<Lifted>> {
        let length = first.values.len();
        let mut known = Reconstruction::new(length, self.primes.fork());
        if length == 0 {
            return Ok(Some(Lifted { numerators: Vec::new(), denominator: 1u32.into() }));
        }
        known.absorb(first);
        // The newest image is kept out of the reconstruction, to confirm it.
        let mut witness: Option<Image> = None;
        let mut misfits = 0;
        while misfits < MISFITS_ALLOWED {
            let count = match known.image_count() {
                // A small result is often known from the first image, and needs only a witness.
                1 if witness.is_none() && length < SMALL_RESULT => 1,
                images => (1 + images / 10).next_multiple_of(rayon::current_num_threads()),
            };
            let images = self.images(count, length, &replay)?;
            misfits = if images.is_empty() { misfits + 1 } else { 0 };
            for image in images {
                witness.replace(image).into_iter().for_each(|older| known.absorb(older));
            }
            self.control.report(Stage::Lifting, (known.image_count() * LANES) as u64, None);
            let Some(witness) = &witness else { continue };
            let Some(candidate) = known.candidate(self.control)? else { continue };
            if candidate.agrees_with(witness) && self.prove(&candidate, &replay)? {
                return Ok(Some(candidate));
            }
            known.widen();
        }
        Ok(None)
    }

    fn prove(
        &mut self,
        candidate: &Lifted,
        replay: &(impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync),
    ) -> Result<bool> {
        let mut missing = self.bound.map_or(0, |bound| bound + candidate.height() + 2);
        while missing > 0 {
            let count = missing.div_ceil(200).min(64) as usize;
            for image in self.images(count, candidate.numerators.len(), replay)? {
                if !candidate.agrees_with(&image) {
                    return Ok(false);
                }
                missing = missing.saturating_sub(image.bits());
            }
        }
        Ok(true)
    }

    /// Those of `count` fresh images that fit the plan.
    fn images(
        &mut self,
        count: usize,
        length: usize,
        replay: &(impl Fn(&Field) -> Result<Option<Vec<Lanes>>> + Sync),
    ) -> Result<Vec<Image>> {
        let fields: Vec<_> = (0..count).map(|_| self.primes.field()).collect();
        let images = fields.into_par_iter().map(|field| {
            self.control.check()?;
            let values = replay(&field)?;
            let fits = |values: &Vec<_>| values.len() == length && field.has_quorum();
            Ok(values.filter(fits).map(|values| Image { field, values }))
        });
        images.filter_map(Result::transpose).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use malachite::base::num::arithmetic::traits::Pow;
    use malachite::{Integer, Rational};

    use super::*;

    fn images(field: &Field, values: &[Rational]) -> Vec<Lanes> {
        values.iter().map(|value| field.rational(value)).collect()
    }

    fn forcing(primes: &[u32]) -> (Control, Rational) {
        let mut control = Control::new();
        control.first_primes = primes.to_vec();
        (control, primes.iter().map(|&p| Rational::from(p)).product())
    }

    #[test]
    fn fractions_of_every_size_come_back() {
        for seed in 0..40 {
            let control = Control::new().seed(seed);
            let big = Rational::from_signeds(-1009, 6).pow(seed * seed);
            let values = [
                big,
                Rational::from_signeds(1, 4),
                Rational::from(0),
                Rational::from_signeds(5, 21),
            ];
            let image = |field: &Field| Ok(Some(images(field, &values)));
            let lifted = lift(Primes::new(&control, ()), &control, image).unwrap();
            assert!(lifted.rationals().eq(values));
        }
    }

    #[test]
    fn a_long_result_survives_a_lattice_that_is_misled() {
        // Multiples of one fraction give the lattice short vectors that are not the answer.
        let (control, base) = (Control::new(), Rational::from_signeds(1009, 1013).pow(200u64));
        let values: Vec<_> = (0..900).map(|k| &base * Rational::from(k % 3)).collect();
        let lifted =
            lift(Primes::new(&control, ()), &control, |field| Ok(Some(images(field, &values))));
        assert!(lifted.unwrap().rationals().eq(values));
    }

    #[test]
    fn an_unlucky_lane_is_left_out() {
        let primes = Primes::largest(16);
        let (control, _) = forcing(&primes);
        let values = [Rational::from_unsigneds(1, u64::from(primes[2]) * u64::from(primes[9]))];
        let dropped = AtomicUsize::new(0);
        let lifted = lift(Primes::new(&control, ()), &control, |field| {
            let values = images(field, &values);
            dropped.fetch_add(LANES - field.lucky().count(), Relaxed);
            Ok(Some(values))
        });
        assert!(lifted.unwrap().rationals().eq(values));
        assert_eq!(dropped.into_inner(), 2);
    }

    #[test]
    fn a_plan_from_eight_unlucky_primes_is_learned_again() {
        let (control, value) = forcing(&Primes::largest(8));
        let lessons = AtomicUsize::new(0);
        let image =
            |field: &Field| field.trimmed(images(field, &[Rational::from(1), value.clone()]));
        let learn = |field: &Field| {
            lessons.fetch_add(1, Relaxed);
            Ok(Some(((), image(field))))
        };
        let primes = Primes::new(&control, ());
        let (_, lifted) = lift_traced(primes, &control, learn, |(), f| Ok(Some(image(f)))).unwrap();
        assert_eq!(lifted.rationals().last(), Some(value));
        assert_eq!(lessons.into_inner(), 2);
    }

    #[test]
    fn a_bound_exposes_a_candidate_that_fooled_its_witness() {
        let (control, multiple) = forcing(&Primes::largest(16));
        let values = [multiple + Rational::from(7)];
        let image = |field: &Field| Ok(Some(images(field, &values)));
        let fooled = lift(Primes::new(&control, ()), &control, image).unwrap();
        assert_eq!(fooled.numerators, [Integer::from(7)]);
        let proved = lift_proved(Primes::new(&control, ()), &control, 500, image).unwrap();
        assert!(proved.rationals().eq(values));
    }
}
