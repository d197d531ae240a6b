//! The product of eight prime fields, treated as one field.
//!
//! An element counts as zero when it is zero modulo every prime. Inverting one that is zero modulo
//! only some shows those primes to be unlucky: their lanes are dropped, and the others go on.

use std::array::from_fn;
use std::sync::atomic::{AtomicU8, Ordering};

use malachite::{Integer, Natural, Rational};

use super::simd::{Simd, with_simd};
use crate::control::{Fingerprint, Random};
use crate::vector::Isa;

pub(super) const LANES: usize = 8;

/// Primes are below 2^28, so that a 64-bit sum takes many products with no correction.
pub(super) const PRIME_BITS: u32 = 28;

/// The words of 32 bits in a limb: one or two, as malachite's features choose.
const LIMB_WORDS: usize = size_of::<malachite::platform::Limb>() / 4;

/// One residue for each prime, in Montgomery's form x·2^32.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub(crate) struct Lanes(pub(super) [u32; LANES]);

#[derive(Debug)]
pub(crate) struct Field {
    pub(super) isa: Isa,
    pub(super) primes: Lanes,
    /// -1/p modulo 2^32.
    negated_inverses: Lanes,
    /// 2^32, 2^64, … modulo p, as plain numbers.
    powers: [Lanes; 11],
    /// A bit for each lane that was dropped.
    unlucky: AtomicU8,
}

/// A field's constants in vector registers.
#[derive(Clone, Copy)]
pub(super) struct Reducer<S: Simd> {
    simd: S,
    primes: S::Wide,
    packed_primes: Lanes,
    negated_inverses: S::Wide,
    pub one: S::Wide,
}

impl<S: Simd> Reducer<S> {
    /// A congruent number below 2^32·p.
    #[inline(always)]
    pub fn fold(self, x: S::Wide) -> S::Wide {
        let s = self.simd;
        s.add(s.mul(s.high(x), self.one), s.low(x))
    }

    /// 2^35·p. A sum that is corrected by it stays below 2^63, with room for many more products.
    #[inline(always)]
    pub fn ceiling(self) -> S::Wide {
        let s = self.simd;
        let eightfold = s.mul(self.primes, s.splat(8));
        let half = s.mul(eightfold, s.splat(1 << 31));
        s.add(half, half)
    }

    /// x/2^32 modulo p, for x below 2^32·p.
    #[inline(always)]
    pub fn reduce(self, x: S::Wide) -> S::Wide {
        let s = self.simd;
        let multiple = s.mul(s.mul(x, self.negated_inverses), self.primes);
        s.correct(s.high(s.add(x, multiple)), self.primes)
    }

    /// [`reduce`](Self::reduce), with the last step done on half as many bits.
    #[inline(always)]
    pub fn element(self, x: S::Wide) -> Lanes {
        let s = self.simd;
        let multiple = s.mul(s.mul(x, self.negated_inverses), self.primes);
        self.add(s.store_high(s.add(x, multiple)), Lanes::default())
    }

    #[inline(always)]
    pub fn add(self, a: Lanes, b: Lanes) -> Lanes {
        self.simd.add_modulo(a, b, self.packed_primes)
    }

    /// The element that a sum of products stands for.
    #[inline(always)]
    pub fn finish(self, sum: S::Wide) -> Lanes {
        self.element(self.fold(sum))
    }
}

impl Field {
    /// For distinct odd primes of at most [`PRIME_BITS`] bits.
    pub(super) fn new(primes: [u32; LANES], isa: Isa) -> Self {
        let invert =
            |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        let mut power = [1; LANES];
        let powers = from_fn(|_| {
            power = from_fn(|i| ((u64::from(power[i]) << 32) % u64::from(primes[i])) as u32);
            Lanes(power)
        });
        let negated_inverses = Lanes(primes.map(|p| invert(p).wrapping_neg()));
        Self { isa, primes: Lanes(primes), negated_inverses, powers, unlucky: AtomicU8::new(0) }
    }

    /// The field with the prime of this `lane` in every lane.
    pub fn of_lane(&self, lane: usize) -> Self {
        Self {
            isa: self.isa,
            primes: self.primes.spread(lane),
            negated_inverses: self.negated_inverses.spread(lane),
            powers: self.powers.map(|power| power.spread(lane)),
            unlucky: AtomicU8::new(0),
        }
    }

    #[inline(always)]
    pub(super) fn reducer<S: Simd>(&self, simd: S) -> Reducer<S> {
        Reducer {
            simd,
            primes: simd.load(&self.primes),
            packed_primes: self.primes,
            negated_inverses: simd.load(&self.negated_inverses),
            one: simd.load(&self.powers[0]),
        }
    }

    /// The lanes that no division has shown to be unlucky.
    pub fn lucky(&self) -> impl Iterator<Item = usize> + use<> {
        let unlucky = self.unlucky.load(Ordering::Relaxed);
        (0..LANES).filter(move |lane| unlucky >> lane & 1 == 0)
    }

    /// Whether enough primes are left, most of them, for a finding to rest on.
    pub fn has_quorum(&self) -> bool {
        2 * self.lucky().count() > LANES
    }

    /// All ones in the lucky lanes.
    pub(super) fn mask(&self) -> Lanes {
        let unlucky = self.unlucky.load(Ordering::Relaxed);
        Lanes(from_fn(|lane| if unlucky >> lane & 1 == 0 { u32::MAX } else { 0 }))
    }

    pub fn is_zero(&self, x: Lanes) -> bool {
        x.vanishes_under(&self.mask())
    }

    pub fn one(&self) -> Lanes {
        self.powers[0]
    }

    #[inline]
    pub fn add(&self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| {
            let sum = a.0[i] + b.0[i];
            sum.min(sum.wrapping_sub(self.primes.0[i]))
        }))
    }

    #[inline(always)]
    pub fn sub(&self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| {
            let difference = a.0[i].wrapping_sub(b.0[i]);
            difference.min(difference.wrapping_add(self.primes.0[i]))
        }))
    }

    #[inline(always)]
    pub fn neg(&self, x: Lanes) -> Lanes {
        self.sub(Lanes::default(), x)
    }

    pub fn mul(&self, a: Lanes, b: Lanes) -> Lanes {
        with_simd!(self.isa, s => self.reducer(s).element(s.mul(s.load(&a), s.load(&b))))
    }

    /// The inverse. Lanes where `x` is zero become unlucky.
    pub fn inv(&self, x: Lanes) -> Lanes {
        let zeros = (0..LANES).fold(0, |bits, lane| bits | u8::from(x.0[lane] == 0) << lane);
        self.unlucky.fetch_or(zeros, Ordering::Relaxed);
        // Fermat's x^(p-2), where each lane has its own exponent.
        with_simd!(self.isa, s => {
            let reducer = self.reducer(s);
            let (mut square, mut power) = (s.load(&x), reducer.one);
            for bit in 0..PRIME_BITS {
                let mut factor = s.store(square);
                for lane in 0..LANES {
                    let keep = ((self.primes.0[lane] - 2) >> bit & 1).wrapping_neg();
                    factor.0[lane] = factor.0[lane] & keep | self.one().0[lane] & !keep;
                }
                power = reducer.reduce(s.mul(power, s.load(&factor)));
                square = reducer.reduce(s.mul(square, square));
            }
            s.store(power)
        })
    }

    pub fn small(&self, value: u32) -> Lanes {
        self.mul(Lanes([value; LANES]), self.powers[1])
    }

    /// Random numbers for one `purpose`. They depend on the primes, and so on all that those do.
    pub fn draws(&self, purpose: impl Fingerprint) -> Random {
        Random::new(0, (&self.primes.0[..], purpose))
    }

    pub fn random(&self, random: &mut Random) -> Lanes {
        Lanes(self.primes.0.map(|p| random.u32(1..p)))
    }

    pub fn natural(&self, value: &Natural) -> Lanes {
        with_simd!(self.isa, s => {
            let reducer = self.reducer(s);
            let mut total = s.load(&Lanes::default());
            // Horner's rule in base 2^256: nine products below 2^60 fit one sum.
            for block in value.as_limbs_asc().chunks(8 / LIMB_WORDS).rev() {
                let mut sum = s.mul(total, s.load(&self.powers[8]));
                for (&limb, powers) in block.iter().zip(self.powers[1..].chunks_exact(LIMB_WORDS)) {
                    for (k, power) in powers.iter().enumerate() {
                        let word = Lanes([(limb >> (32 * k)) as u32; LANES]);
                        sum = s.add(sum, s.mul(s.load(&word), s.load(power)));
                    }
                }
                total = reducer.reduce(reducer.fold(sum));
            }
            s.store(total)
        })
    }

    pub fn integer(&self, value: &Integer) -> Lanes {
        let size = self.natural(value.unsigned_abs_ref());
        if *value < 0 { self.neg(size) } else { size }
    }

    /// Primes that divide the denominator become unlucky.
    pub fn rational(&self, value: &Rational) -> Lanes {
        let mut size = self.natural(value.numerator_ref());
        if *value.denominator_ref() != 1 {
            size = self.mul(size, self.inv(self.natural(value.denominator_ref())));
        }
        if *value < 0 { self.neg(size) } else { size }
    }

    /// The residues as ordinary numbers.
    pub(super) fn residues(&self, x: Lanes) -> [u32; LANES] {
        self.mul(x, Lanes([1; LANES])).0
    }
}

impl Lanes {
    pub const COUNT: usize = LANES;

    /// The residue of this `lane` in every lane, for [`Field::of_lane`].
    pub fn spread(self, lane: usize) -> Self {
        Self([self.0[lane]; LANES])
    }

    #[inline(always)]
    pub(super) fn vanishes_under(&self, mask: &Self) -> bool {
        (0..LANES).fold(0, |any, lane| any | self.0[lane] & mask.0[lane]) == 0
    }
}

#[cfg(test)]
mod tests {
    use malachite::base::num::arithmetic::traits::{Mod, Pow};

    use super::*;
    use crate::modular::Primes;

    #[test]
    fn arithmetic_agrees_with_big_integers_on_each_instruction_set() {
        for field in Primes::field_on_each_isa() {
            let naive = |n: &Integer| {
                field.primes.0.map(|p| u32::try_from(&n.mod_op(Integer::from(p))).unwrap())
            };
            for k in 0..60 {
                let (a, b) = (
                    Integer::from(-977).pow(k),
                    (Integer::from(1) << (32 * k + 5)) - Integer::from(1),
                );
                let (x, y) = (field.integer(&a), field.integer(&b));
                assert_eq!(field.residues(field.add(x, y)), naive(&(&a + &b)));
                assert_eq!(field.residues(field.sub(x, y)), naive(&(&a - &b)));
                assert_eq!(field.residues(field.mul(x, y)), naive(&(&a * &b)));
                assert_eq!(field.mul(x, field.inv(x)), field.one());
            }
        }
    }

    #[test]
    fn dividing_by_a_prime_drops_its_lane_alone() {
        for field in Primes::field_on_each_isa() {
            let prime = field.small(field.primes.0[3]);
            assert!(!field.is_zero(prime));
            field.inv(prime);
            assert_eq!(field.lucky().collect::<Vec<_>>(), [0, 1, 2, 4, 5, 6, 7]);
        }
    }
}
