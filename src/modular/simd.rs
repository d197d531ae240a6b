//! Eight 64-bit lanes on each instruction set.
#![allow(unsafe_code)]

use super::{Lanes, Sum};

/// The operations that the kernels need. A value of the type shows that the processor has them.
pub(super) trait Simd: Copy {
    type Wide: Copy;

    fn load(self, x: &Lanes) -> Self::Wide;
    /// The low 32 bits of each lane.
    fn store(self, x: Self::Wide) -> Lanes;
    /// The high 32 bits of each lane.
    #[inline(always)]
    fn store_high(self, x: Self::Wide) -> Lanes {
        self.store(self.high(x))
    }
    fn splat(self, x: u64) -> Self::Wide;
    /// Has `x` in the low 32 bits of each lane, which are all that [`mul`](Self::mul) reads.
    #[inline(always)]
    fn splat_factor(self, x: u32) -> Self::Wide {
        self.splat(x.into())
    }
    fn load_sum(self, x: &Sum) -> Self::Wide;
    fn store_sum(self, x: Self::Wide) -> Sum;
    fn add(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    /// The product of the low 32 bits of each.
    fn mul(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn high(self, x: Self::Wide) -> Self::Wide;
    fn low(self, x: Self::Wide) -> Self::Wide;
    /// `x` modulo `p`, for `x` below `2p`, where `p` is below 2^31 or is such a number times 2^32.
    fn correct(self, x: Self::Wide, p: Self::Wide) -> Self::Wide;
    /// `a + b` modulo `p`, for a sum below `2p`.
    #[inline(always)]
    fn add_modulo(self, a: Lanes, b: Lanes, p: Lanes) -> Lanes {
        self.store(self.correct(self.add(self.load(&a), self.load(&b)), self.load(&p)))
    }
}

/// Evaluates `$body` with `$simd` bound to the lanes of `$isa`, compiled for that instruction set.
macro_rules! with_simd {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa {
            $crate::vector::Isa::Portable => {
                let $simd = $crate::modular::simd::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Isa::Avx2(proof) => proof.run(
                #[inline(always)]
                || {
                    let $simd = proof;
                    $body
                },
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Isa::Avx512(proof) => proof.run(
                #[inline(always)]
                || {
                    let $simd = proof;
                    $body
                },
            ),
        }
    };
}
pub(super) use with_simd;

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Simd for Portable {
    type Wide = [u64; 8];

    #[inline(always)]
    fn load(self, x: &Lanes) -> [u64; 8] {
        x.0.map(u64::from)
    }
    #[inline(always)]
    fn store(self, x: [u64; 8]) -> Lanes {
        Lanes(x.map(|lane| lane as u32))
    }
    #[inline(always)]
    fn splat(self, x: u64) -> [u64; 8] {
        [x; 8]
    }
    #[inline(always)]
    fn load_sum(self, x: &Sum) -> [u64; 8] {
        x.0
    }
    #[inline(always)]
    fn store_sum(self, x: [u64; 8]) -> Sum {
        Sum(x)
    }
    #[inline(always)]
    fn add(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        std::array::from_fn(|i| a[i] + b[i])
    }
    #[inline(always)]
    fn mul(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        std::array::from_fn(|i| u64::from(a[i] as u32) * u64::from(b[i] as u32))
    }
    #[inline(always)]
    fn high(self, x: [u64; 8]) -> [u64; 8] {
        x.map(|lane| lane >> 32)
    }
    #[inline(always)]
    fn low(self, x: [u64; 8]) -> [u64; 8] {
        x.map(|lane| lane & 0xffff_ffff)
    }
    #[inline(always)]
    fn correct(self, x: [u64; 8], p: [u64; 8]) -> [u64; 8] {
        std::array::from_fn(|i| x[i].min(x[i].wrapping_sub(p[i])))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Lanes, Simd, Sum};
    use crate::vector::{Avx2, Avx512};

    /// Implements each method as one unsafe expression.
    macro_rules! intrinsics {
        ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
            #[inline(always)]
            fn $name(self, $($argument: $type),*) -> $result {
                // SAFETY: `self` exists only where its instructions do, and each transmute is
                // between plain integer arrays of one size.
                unsafe { $body }
            }
        )*};
    }

    impl Simd for Avx512 {
        type Wide = __m512i;

        intrinsics! {
            load(x: &Lanes) -> __m512i = _mm512_cvtepu32_epi64(transmute::<Lanes, __m256i>(*x));
            store(x: __m512i) -> Lanes = transmute::<__m256i, Lanes>(_mm512_cvtepi64_epi32(x));
            splat(x: u64) -> __m512i = _mm512_set1_epi64(x as i64);
            load_sum(x: &Sum) -> __m512i = transmute::<Sum, __m512i>(*x);
            store_sum(x: __m512i) -> Sum = transmute::<__m512i, Sum>(x);
            add(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi64(a, b);
            mul(a: __m512i, b: __m512i) -> __m512i = _mm512_mul_epu32(a, b);
            high(x: __m512i) -> __m512i = _mm512_srli_epi64::<32>(x);
            low(x: __m512i) -> __m512i = _mm512_and_si512(x, _mm512_set1_epi64(0xffff_ffff));
            correct(x: __m512i, p: __m512i) -> __m512i = _mm512_min_epu32(x, _mm512_sub_epi32(x, p));
        }
    }

    /// The even lanes, then the odd ones: one shift unpacks them.
    type Pair = [__m256i; 2];

    impl Simd for Avx2 {
        type Wide = Pair;

        intrinsics! {
            load(x: &Lanes) -> Pair = {
                let x = transmute::<Lanes, __m256i>(*x);
                [_mm256_and_si256(x, _mm256_set1_epi64x(0xffff_ffff)), _mm256_srli_epi64::<32>(x)]
            };
            store(x: Pair) -> Lanes = transmute::<__m256i, Lanes>(
                _mm256_blend_epi32::<0b1010_1010>(x[0], _mm256_slli_epi64::<32>(x[1])),
            );
            store_high(x: Pair) -> Lanes = transmute::<__m256i, Lanes>(
                _mm256_blend_epi32::<0b1010_1010>(_mm256_srli_epi64::<32>(x[0]), x[1]),
            );
            add_modulo(a: Lanes, b: Lanes, p: Lanes) -> Lanes = {
                let [a, b, p] = transmute::<[Lanes; 3], [__m256i; 3]>([a, b, p]);
                let sum = _mm256_add_epi32(a, b);
                transmute::<__m256i, Lanes>(_mm256_min_epu32(sum, _mm256_sub_epi32(sum, p)))
            };
            splat(x: u64) -> Pair = [_mm256_set1_epi64x(x as i64); 2];
            splat_factor(x: u32) -> Pair = [_mm256_set1_epi32(x as i32); 2];
            load_sum(x: &Sum) -> Pair = transmute::<Sum, Pair>(*x);
            store_sum(x: Pair) -> Sum = transmute::<Pair, Sum>(x);
            add(a: Pair, b: Pair) -> Pair = [_mm256_add_epi64(a[0], b[0]), _mm256_add_epi64(a[1], b[1])];
            mul(a: Pair, b: Pair) -> Pair = [_mm256_mul_epu32(a[0], b[0]), _mm256_mul_epu32(a[1], b[1])];
            high(x: Pair) -> Pair = [_mm256_srli_epi64::<32>(x[0]), _mm256_srli_epi64::<32>(x[1])];
            low(x: Pair) -> Pair = {
                let mask = _mm256_set1_epi64x(0xffff_ffff);
                [_mm256_and_si256(x[0], mask), _mm256_and_si256(x[1], mask)]
            };
            correct(x: Pair, p: Pair) -> Pair = [
                _mm256_min_epu32(x[0], _mm256_sub_epi32(x[0], p[0])),
                _mm256_min_epu32(x[1], _mm256_sub_epi32(x[1], p[1])),
            ];
        }
    }
}
