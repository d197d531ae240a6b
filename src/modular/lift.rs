//! The multi-modular driver: learn at eight primes, replay at others, lift, confirm.
//!
//! The primes are drawn from a hash of the input, so that no input can be built around them. The
//! computation is passed as plain functions of that input: they capture nothing, and so cannot
//! read anything that was left out of the hash.

use rayon::prelude::*;

use super::field::LANES;
use super::reconstruct::{Image, Reconstruction};
use super::{Field, Lanes, Lifted, Primes};
use crate::control::Fingerprint;
use crate::{Control, Error, Result, Stage};

/// The values of a computation modulo the primes of a field; `None` if these are unlucky.
type Values = Result<Option<Vec<Lanes>>>;

/// The shape that a computation took at the first primes, and its values there.
type Lesson<Plan> = Result<Option<(Plan, Vec<Lanes>)>>;

/// The bits that an image adds, a little less than its eight primes have.
const BITS_PER_IMAGE: u64 = 200;

/// The steps, in the sense of a proof's budget, that one value of one image takes to compute and lift.
const STEPS_PER_VALUE: u64 = 500;

/// With fewer values than this, a second image is tried as the witness of the first.
const SMALL_RESULT: usize = 256;

/// After this many replays in a row that do not fit, it is the plan that was unlucky.
const MISFITS_ALLOWED: usize = 2;

/// Lifts a vector of rationals from its images. `learn` finds the shape of the computation along
/// with the first image; `replay` follows that plan, or gives `None` if it does not fit. The result
/// is confirmed at primes that had no part in it. It takes the fewest if the values with the smallest
/// denominators come first.
pub(crate) fn lift_traced<Input: Fingerprint + Sync, Plan: Sync>(
    input: &Input,
    control: &Control,
    learn: fn(&Input, &Field) -> Lesson<Plan>,
    replay: fn(&Input, &Plan, &Field) -> Values,
) -> Result<(Plan, Lifted)> {
    let driver = Lifter { primes: Primes::new(control, input), control, bound: None };
    driver.run(&|field| learn(input, field), &|plan, field| replay(input, plan, field))
}

/// [`lift_traced`] for a computation that needs no plan.
///
/// With a `bound` the result is proved, for true images of fractions that have a common denominator
/// and numerators of at most that many bits. Cross-multiplying a candidate with the truth gives
/// integers of known size, which are zero once enough primes divide them.
pub(crate) fn lift<Input: Fingerprint + Sync>(
    input: &Input,
    bound: Option<u64>,
    control: &Control,
    image: fn(&Input, &Field, &Control) -> Values,
) -> Result<Lifted> {
    let driver = Lifter { primes: Primes::new(control, input), control, bound };
    let learn = |field: &Field| Ok(image(input, field, control)?.map(|values| ((), values)));
    Ok(driver.run(&learn, &|(), field| image(input, field, control))?.1)
}

/// A computation that follows its plan.
type Replay<'a> = &'a (dyn Fn(&Field) -> Values + Sync);

struct Lifter<'a> {
    primes: Primes,
    control: &'a Control,
    bound: Option<u64>,
}

impl Lifter<'_> {
    fn run<Plan: Sync>(
        mut self,
        learn: &dyn Fn(&Field) -> Lesson<Plan>,
        replay: &(dyn Fn(&Plan, &Field) -> Values + Sync),
    ) -> Result<(Plan, Lifted)> {
        loop {
            self.control.check()?;
            let field = self.primes.field();
            let before = self.control.steps_left();
            let learned = learn(&field);
            let steps = self.control.steps_left().saturating_sub(before);
            // Even an error such as "not zero-dimensional" is a finding of these primes.
            if !field.has_quorum() && !matches!(learned, Err(Error::Interrupted(_))) {
                continue;
            }
            let Some((plan, values)) = learned? else { continue };
            if let Some(lifted) = self.gather(Image { field, values }, &|f| replay(&plan, f))? {
                // The images that the result needs, since those computed depend on the threads.
                let images = 2 + lifted.height() / BITS_PER_IMAGE;
                let values = lifted.numerators.len() as u64;
                self.control.earn(images.saturating_mul(steps + values * STEPS_PER_VALUE));
                return Ok((plan, lifted));
            }
        }
    }

    /// `None` if the replays keep contradicting the plan.
    fn gather(&mut self, first: Image, replay: Replay<'_>) -> Result<Option<Lifted>> {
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
            let count = match known.images().len() {
                // A small result is often known from the first image, and needs only a witness.
                1 if witness.is_none() && length < SMALL_RESULT => 1,
                images => {
                    // An attempt to reconstruct costs about as much whatever the length.
                    let share = if length < SMALL_RESULT { 10 } else { 30 };
                    (1 + images / share).next_multiple_of(rayon::current_num_threads())
                }
            };
            let images = self.images(count, length, replay)?;
            misfits = if images.is_empty() { misfits + 1 } else { 0 };
            for image in images {
                witness.replace(image).into_iter().for_each(|older| known.absorb(older));
            }
            self.control.report(Stage::Lifting, (known.images().len() * LANES) as u64, None);
            let Some(witness) = &witness else { continue };
            let Some(candidate) = known.candidate(self.control)? else { continue };
            if candidate.agrees_with(witness) && self.prove(&candidate, known.images(), replay)? {
                return Ok(Some(candidate));
            }
            known.widen();
        }
        Ok(None)
    }

    /// Whether `candidate` agrees with the `known` images, and with as many more as the bound asks.
    fn prove(&mut self, candidate: &Lifted, known: &[Image], replay: Replay<'_>) -> Result<bool> {
        let Some(bound) = self.bound else { return Ok(true) };
        let mut missing = bound.saturating_add(candidate.height() + 2);
        let mut fresh: Option<Vec<Image>> = None;
        loop {
            let images = fresh.as_deref().unwrap_or(known);
            let control = self.control;
            let agrees = |image: &Image| control.check().is_ok() && candidate.agrees_with(image);
            if !images.par_iter().all(agrees) {
                return control.check().map(|()| false);
            }
            missing = missing.saturating_sub(images.iter().map(Image::bits).sum());
            if missing == 0 {
                debug_assert!(candidate.height() <= bound + 64, "the bound is too small");
                return Ok(true);
            }
            let count = missing.div_ceil(BITS_PER_IMAGE).min(64) as usize;
            fresh = Some(self.images(count, candidate.numerators.len(), replay)?);
        }
    }

    /// Those of `count` fresh images that fit the plan.
    fn images(&mut self, count: usize, length: usize, replay: Replay<'_>) -> Result<Vec<Image>> {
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

    use malachite::Rational;
    use malachite::base::num::arithmetic::traits::Pow;

    use super::*;

    fn images(field: &Field, values: &[Rational]) -> Vec<Lanes> {
        values.iter().map(|value| field.rational(value)).collect()
    }

    fn lifted(values: &[Rational], bound: Option<u64>, control: &Control) -> Vec<Rational> {
        let lifted = lift(&values, bound, control, |values, f, _| Ok(Some(images(f, values))));
        lifted.unwrap().rationals().collect()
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
            assert_eq!(lifted(&values, None, &control), values);
        }
    }

    #[test]
    fn a_long_result_survives_a_lattice_that_is_misled() {
        // Multiples of one fraction give the lattice short vectors that are not the answer.
        let (control, base) = (Control::new(), Rational::from_signeds(1009, 1013).pow(200u64));
        let values: Vec<_> = (0..900).map(|k| &base * Rational::from(k % 3)).collect();
        assert_eq!(lifted(&values, None, &control), values);
    }

    #[test]
    fn denominators_that_grow_along_the_list_take_few_primes() {
        static IMAGES: AtomicUsize = AtomicUsize::new(0);
        // Over their common denominator, the first of these have 4000 bits, which is 18 images.
        let values: Vec<_> = (0..=100u64)
            .map(|k| Rational::from(1_048_573).pow(100 - k) / Rational::from(1_048_571).pow(k))
            .collect();
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let lifted = one_thread.install(|| {
            lift(&&values[..], None, &Control::new(), |values, field, _| {
                IMAGES.fetch_add(1, Relaxed);
                Ok(Some(images(field, values)))
            })
        });
        assert!(lifted.unwrap().rationals().eq(values));
        assert!(IMAGES.load(Relaxed) <= 12);
    }

    #[test]
    fn a_large_denominator_in_the_middle_of_a_long_result_comes_in_lowest_terms() {
        let denominator = Rational::from(1009).pow(300u64);
        let value = |k: u64| match k {
            ..400 => Rational::from_unsigneds(k, 6),
            _ => Rational::from(1013 + 1009 * k).pow(150u64) / &denominator,
        };
        let values: Vec<_> = (0..900).map(value).collect();
        let lifted = lift(&&values[..], None, &Control::new(), |v, f, _| Ok(Some(images(f, v))));
        let lifted = lifted.unwrap();
        assert_eq!(lifted.denominator, denominator * Rational::from(6));
        assert!(lifted.rationals().eq(values));
    }

    #[test]
    fn an_unlucky_lane_is_left_out() {
        let primes = Primes::largest(16);
        let (control, _) = forcing(&primes);
        let values = [Rational::from_unsigneds(1, u64::from(primes[2]) * u64::from(primes[9]))];
        static DROPPED: AtomicUsize = AtomicUsize::new(0);
        let lifted = lift(&&values[..], None, &control, |values, field, _| {
            let values = images(field, values);
            DROPPED.fetch_add(LANES - field.lucky().count(), Relaxed);
            Ok(Some(values))
        });
        assert!(lifted.unwrap().rationals().eq(values));
        assert_eq!(DROPPED.load(Relaxed), 2);
    }

    #[test]
    fn a_plan_from_eight_unlucky_primes_is_learned_again() {
        static LESSONS: AtomicUsize = AtomicUsize::new(0);
        fn image(value: &Rational, field: &Field) -> Vec<Lanes> {
            field.trimmed(images(field, &[Rational::from(1), value.clone()]))
        }
        let (control, value) = forcing(&Primes::largest(8));
        let learn = |value: &Rational, field: &Field| {
            LESSONS.fetch_add(1, Relaxed);
            Ok(Some(((), image(value, field))))
        };
        let outcome = lift_traced(&value, &control, learn, |v, (), f| Ok(Some(image(v, f))));
        assert_eq!(outcome.unwrap().1.rationals().last(), Some(value));
        assert_eq!(LESSONS.load(Relaxed), 2);
    }

    #[test]
    fn a_bound_exposes_a_candidate_that_fooled_its_witness() {
        let (control, multiple) = forcing(&Primes::largest(16));
        let values = [multiple + Rational::from(7)];
        assert_eq!(lifted(&values, None, &control), [7]);
        assert_eq!(lifted(&values, Some(500), &control), values);
    }

    #[test]
    fn a_value_built_from_the_primes_of_another_does_not_meet_them() {
        let control = Control::new();
        let mut primes = Primes::new(&control, &[Rational::from(7)][..]);
        let drawn = [primes.field(), primes.field()].into_iter().flat_map(|field| field.primes.0);
        let values = [drawn.map(Rational::from).product::<Rational>() + Rational::from(7)];
        assert_eq!(lifted(&values, None, &control), values);
    }
}
